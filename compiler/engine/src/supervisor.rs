//! Watches over runs, and ends them when they are interrupted, take too long or hold too much.
//!
//! A run ends itself when its alarm goes off. The supervisor only sets alarms, and says when one goes unanswered.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use logoc_core::Context;
use logoc_core::bounds::{Alarm, Meter, Metering};
use logoc_os::{memory, stack};

use crate::Bounds;
use crate::error::{Error, Kind, Result};
use crate::limits::{COMPILER_STACK_BYTES, GRACE, MEMORY_TO_RECOVER, PATIENCE};
use crate::threads::lock;

/// Holds runs to their [`Bounds`], and interrupts them together.
///
/// The default one starts a thread when a run first has a timeout. A client with a thread to spare can make one with
/// [`Supervisor::inspected`] instead, and so also hear of runs that do not answer.
#[derive(Default)]
pub struct Supervisor {
    interrupted_at: Mutex<Option<Instant>>,
    runs: Mutex<Vec<Watched>>,
    holds: AtomicUsize,
    ceiling: OnceLock<usize>,
    is_inspected: AtomicBool,
}

/// One run's alarm and its count of memory, which last from call to call.
#[derive(Clone)]
pub(crate) struct Budget {
    alarm: Arc<Alarm>,
    meter: Arc<Meter>,
    bounds: Bounds,
    /// The bound of memory, or a lower one that the system sets.
    limit: usize,
}

struct Watched {
    budget: Budget,
    started: Instant,
}

/// One call under watch, on the thread that does it.
pub(crate) struct Watch<'a> {
    supervisor: &'a Supervisor,
    budget: Budget,
    held_before: usize,
    _metering: Metering,
}

/// While this lives, [`Supervisor::inspect`] gives up on no run: the work will see to an interrupt itself.
pub struct Hold<'a>(&'a Supervisor);

impl Supervisor {
    /// How often [`Supervisor::inspect`] should be called.
    pub const PERIOD: Duration = Duration::from_millis(10);

    /// A supervisor whose client calls [`Supervisor::inspect`].
    pub fn inspected() -> Supervisor {
        Supervisor { is_inspected: true.into(), ..Supervisor::default() }
    }

    /// Interrupts every run, and each that begins before [`Supervisor::forget_interrupt`].
    pub fn interrupt(&self) {
        lock(&self.interrupted_at).get_or_insert_with(Instant::now);
        lock(&self.runs).iter().for_each(|run| run.budget.alarm.interrupt());
    }

    /// When the interrupt came, if one has.
    pub fn interrupted_at(&self) -> Option<Instant> {
        *lock(&self.interrupted_at)
    }

    /// For a prompt, where an interrupt ends one entry only.
    pub fn forget_interrupt(&self) {
        *lock(&self.interrupted_at) = None;
    }

    /// See [`Hold`].
    pub fn hold(&self) -> Hold<'_> {
        self.holds.fetch_add(1, SeqCst);
        Hold(self)
    }

    /// Starts the clock and the count of memory for a call on this thread.
    pub(crate) fn watch(self: &Arc<Self>, budget: &Budget) -> Watch<'_> {
        if budget.bounds.timeout.is_some() && !self.is_inspected.swap(true, SeqCst) {
            self.start_inspecting(budget);
        }
        lock(&self.runs).push(Watched { budget: budget.clone(), started: Instant::now() });
        if self.interrupted_at().is_some() {
            budget.alarm.interrupt();
        }
        let held_before = budget.meter.used();
        let is_over = held_before > budget.limit;
        budget.meter.set_limit(if is_over { held_before + MEMORY_TO_RECOVER } else { budget.limit });
        Watch { supervisor: self, budget: budget.clone(), held_before, _metering: budget.meter.start() }
    }

    fn start_inspecting(self: &Arc<Self>, budget: &Budget) {
        let supervisor = Arc::downgrade(self);
        let inspect = move || {
            while supervisor.upgrade().map(|supervisor| supervisor.inspect()).is_some() {
                std::thread::sleep(Supervisor::PERIOD);
            }
        };
        if let Err(cause) = std::thread::Builder::new().spawn(inspect) {
            self.is_inspected.store(false, SeqCst);
            budget.alarm.raise(format!("cannot start a thread to time the run: {cause}"));
        }
    }

    /// Sets the alarms of runs that are past their bounds, or that together hold more than the machine can spare.
    ///
    /// It fails if a run has not answered in good time, being blocked on input perhaps. Only ending the process stops that.
    pub fn inspect(&self) -> Result {
        let (interrupted_at, runs) = (self.interrupted_at(), lock(&self.runs));
        let is_held = self.holds.load(SeqCst) > 0;
        if let Some(since) = interrupted_at {
            let is_overdue = !is_held && runs.iter().all(|run| since.elapsed() > run.leeway());
            return if is_overdue { Err(Error::interrupted()) } else { Ok(()) };
        }
        let mut overdue = None;
        for run in runs.iter() {
            let Budget { alarm, bounds, .. } = &run.budget;
            if let Some(timeout) = bounds.timeout.filter(|&timeout| run.started.elapsed() > timeout) {
                let reason = format!("The run took longer than the {timeout:?} that --timeout allows.");
                if run.started.elapsed() > timeout + run.leeway() {
                    overdue = Some(reason.clone());
                }
                alarm.raise(reason);
            }
            overdue =
                overdue.or(bounds.max_memory.filter(|&limit| run.is_running_past(limit)).map(over_memory));
        }
        /// No machine is short of this much, so a small job never asks for the ceiling.
        const MODEST: usize = 64 << 20;
        let budgets = || runs.iter().map(|run| &run.budget);
        let used: usize = budgets().map(|budget| budget.meter.used()).sum();
        if used > MODEST
            && used > *self.ceiling.get_or_init(memory::ceiling)
            && let Some(largest) = budgets().max_by_key(|budget| budget.meter.used())
        {
            let used = size_in_words(largest.meter.used());
            let advice = if runs.len() > 1 { " Fewer --threads leave more for each run." } else { "" };
            largest.alarm.raise(format!(
                "The run is out of memory: it holds {used}, and no more can be spared.{advice}"
            ));
        }
        overdue.filter(|_| !is_held).map_or(Ok(()), |reason| Err(Error::new(Kind::Fatal, reason)))
    }
}

impl Budget {
    pub fn new(bounds: Bounds) -> Budget {
        let (alarm, room) = (Arc::new(Alarm::default()), memory::address_space_for_runs());
        let limit = bounds.max_memory.map_or(room, |limit| limit.min(room));
        if bounds.max_memory == Some(limit) {
            alarm.prepare(over_memory(limit));
        } else if limit < usize::MAX {
            let limit = size_in_words(limit);
            alarm.prepare(format!(
                "The run is out of memory: it needs more than the {limit} that ulimit leaves it."
            ));
        }
        Budget { meter: Meter::new(limit, alarm.clone()), alarm, bounds, limit }
    }

    pub fn alarm(&self) -> &Arc<Alarm> {
        &self.alarm
    }

    /// Counts this thread's memory as the run's, outside any call of its own.
    pub fn start_counting(&self) -> Metering {
        self.meter.start()
    }

    /// Whether a count that drifts could end the run.
    pub fn counts_memory(&self) -> bool {
        self.limit < usize::MAX
    }
}

impl Watched {
    /// How long after its alarm the run may still be there.
    fn leeway(&self) -> Duration {
        if self.budget.alarm.is_answered() { GRACE } else { PATIENCE }
    }

    /// Whether it is filling memory well beyond its bound without having noticed.
    fn is_running_past(&self, limit: usize) -> bool {
        /// What the process needs beside the run, which would be more than a small bound.
        const OVERHEAD: usize = 64 << 20;
        let (Budget { meter, alarm, .. }, most) = (&self.budget, limit.saturating_add(limit / 4));
        meter.used() > most && memory::resident() > most.max(OVERHEAD) && !alarm.is_answered()
    }
}

fn over_memory(limit: usize) -> String {
    format!("The run needs more than the {} of memory that --max-memory allows.", size_in_words(limit))
}

/// Such as `1.50 GiB`.
fn size_in_words(bytes: usize) -> String {
    let units = ["KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
    match bytes.checked_ilog(1024).unwrap_or(0) {
        0 => format!("{bytes} B"),
        power => format!("{:.2} {}", bytes as f64 / 1024f64.powi(power as i32), units[power as usize - 1]),
    }
}

impl Watch<'_> {
    /// Gives a context the run's alarm, and what is left of this thread's large stack.
    pub fn attach(&self, context: &mut Context) {
        context.set_alarm(self.budget.alarm.clone());
        // The allocator does not see the stack, so that gets the same bound on its own.
        let most = stack::left().saturating_sub(COMPILER_STACK_BYTES);
        let bound = self.budget.bounds.max_memory.map_or(most, |limit| limit.max(COMPILER_STACK_BYTES));
        // SAFETY: that much is left, and the context is given its limit again before each call.
        unsafe { context.allow_stack(bound.min(most)) };
    }

    /// A run that began the call over its bound was let off only to free some.
    pub fn end(self) {
        let Budget { alarm, meter, limit, .. } = &self.budget;
        if self.held_before > *limit && meter.used() > self.held_before {
            alarm.raise(over_memory(*limit));
        }
    }
}

impl Drop for Watch<'_> {
    fn drop(&mut self) {
        lock(&self.supervisor.runs).retain(|run| !Arc::ptr_eq(&run.budget.alarm, &self.budget.alarm));
    }
}

impl Drop for Hold<'_> {
    fn drop(&mut self) {
        self.0.holds.fetch_sub(1, SeqCst);
    }
}
