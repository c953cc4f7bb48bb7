//! Watches over runs, and ends them on Ctrl-C, on `--timeout` and when they take too much memory.
//!
//! The work goes to a thread with a large stack, and the process's first thread does the watching. A run normally ends
//! itself when its alarm goes off. If it does not notice, and nothing else would be lost, the process ends instead.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::HumanBytes;
use logoc_core::Context;
use logoc_core::bounds::{Alarm, Meter, Metering};
use logoc_os::memory;
use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};

use crate::arguments::Bounds;
use crate::exit::{Exit, Result};
use crate::limits::{COMPILER_STACK_BYTES, GRACE, PATIENCE};
use crate::{allocator, threads};

const WATCH_PERIOD: Duration = Duration::from_millis(10);

/// A second interrupt ends the process at once, unless it comes sooner than this: `timeout` sends two for one.
const REPEAT_DELAY: Duration = Duration::from_secs(2);

#[derive(Default)]
pub struct Supervisor {
    /// Set by a signal, and taken by the watcher.
    signalled: Arc<AtomicBool>,
    interrupted: AtomicBool,
    runs: Mutex<Vec<Watched>>,
    holds: AtomicUsize,
    ceiling: OnceLock<usize>,
}

struct Watched {
    alarm: Arc<Alarm>,
    meter: Arc<Meter>,
    started: Instant,
    bounds: Bounds,
}

/// One run under watch, on the thread that does it.
pub struct Watch<'a> {
    supervisor: &'a Supervisor,
    alarm: Arc<Alarm>,
    /// How deep it may recurse, in bytes.
    stack: usize,
    _metering: Metering,
}

/// While this lives, a first interrupt does not end the process from outside: the work will see to it.
pub struct Hold<'a>(&'a Supervisor);

impl Supervisor {
    /// Takes over the process's signals.
    pub fn listen(&self) {
        // Without a handler a signal keeps its usual effect, which is no reason to refuse the job.
        for signal in [SIGINT, SIGTERM] {
            let _ = signal_hook::flag::register(signal, Arc::clone(&self.signalled));
        }
        // A file that outgrows `ulimit -f` is then an ordinary failure to write.
        let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
        allocator::report_refusals();
        threads::restrain_helpers();
    }

    /// Does `work` on a thread with a large stack, and watches its runs meanwhile.
    pub fn supervise(&self, work: impl FnOnce() -> Result + Send) -> Result {
        thread::scope(|scope| {
            let (sender, receiver) = channel();
            threads::start_main(scope, move || _ = sender.send(work()))?;
            let mut interrupted_at = None;
            loop {
                match receiver.recv_timeout(WATCH_PERIOD) {
                    Ok(result) => return result,
                    Err(RecvTimeoutError::Timeout) => self.inspect(&mut interrupted_at),
                    // The thread panicked, and the scope passes that on.
                    Err(RecvTimeoutError::Disconnected) => return Ok(()),
                }
            }
        })
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(SeqCst)
    }

    /// For the prompt, where an interrupt ends one entry only.
    pub fn forget_interrupt(&self) {
        self.interrupted.store(false, SeqCst);
    }

    pub fn hold(&self) -> Hold<'_> {
        self.holds.fetch_add(1, SeqCst);
        Hold(self)
    }

    /// Starts the clock and the count of memory for a run on this thread.
    pub fn watch(&self, bounds: Bounds) -> Watch<'_> {
        let alarm = Arc::new(Alarm::default());
        let room = memory::address_space_for_runs();
        let limit = bounds.max_memory.map_or(room, |limit| limit.min(room));
        if bounds.max_memory == Some(limit) {
            alarm.prepare(over_memory(limit));
            allocator::expect_bound(limit);
        } else if limit < usize::MAX {
            let limit = HumanBytes(limit as u64);
            alarm.prepare(format!(
                "The run is out of memory: it needs more than the {limit} that ulimit leaves it."
            ));
        }
        let metering = Meter::start(limit, Arc::clone(&alarm));
        let meter = Arc::clone(metering.meter());
        self.runs().push(Watched { alarm: Arc::clone(&alarm), meter, started: Instant::now(), bounds });
        // The allocator does not see the stack, so that gets the same bound on its own.
        let most = threads::own_stack() - COMPILER_STACK_BYTES;
        let stack = bounds.max_memory.map_or(most, |limit| limit.clamp(COMPILER_STACK_BYTES, most));
        Watch { supervisor: self, stack, alarm, _metering: metering }
    }

    fn runs(&self) -> MutexGuard<'_, Vec<Watched>> {
        self.runs.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn inspect(&self, interrupted_at: &mut Option<Instant>) {
        let (runs, is_held) = (self.runs(), self.holds.load(SeqCst) > 0);
        let is_signalled = self.signalled.swap(false, SeqCst);
        self.interrupted.fetch_or(is_signalled, SeqCst);
        *interrupted_at = self.is_interrupted().then(|| interrupted_at.unwrap_or_else(Instant::now));
        if let Some(since) = interrupted_at {
            let is_insistent = is_signalled && since.elapsed() > REPEAT_DELAY;
            if is_insistent || !is_held && runs.iter().all(|run| since.elapsed() > run.leeway()) {
                abandon(&Exit::interrupted());
            }
            return runs.iter().for_each(|run| run.alarm.interrupt());
        }
        for run in runs.iter() {
            if let Some(timeout) = run.bounds.timeout.filter(|&timeout| run.started.elapsed() > timeout) {
                let reason = format!("The run took longer than the {timeout:?} that --timeout allows.");
                if !is_held && run.started.elapsed() > timeout + run.leeway() {
                    abandon(&Exit::failed(&reason));
                }
                run.alarm.raise(reason);
            }
            if let Some(limit) = run.bounds.max_memory.filter(|&limit| !is_held && run.is_running_past(limit))
            {
                abandon(&Exit::failed(over_memory(limit)));
            }
        }
        /// No machine is short of this much, so a small job never asks for the ceiling.
        const MODEST: usize = 64 << 20;
        let used: usize = runs.iter().map(|run| run.meter.used()).sum();
        if used > MODEST
            && used > *self.ceiling.get_or_init(memory::ceiling)
            && let Some(largest) = runs.iter().max_by_key(|run| run.meter.used())
        {
            let used = HumanBytes(largest.meter.used() as u64);
            let advice = if runs.len() > 1 { " Fewer --threads leave more for each run." } else { "" };
            largest.alarm.raise(format!(
                "The run is out of memory: it holds {used}, and no more can be spared.{advice}"
            ));
        }
    }
}

impl Watched {
    /// How long after its alarm the run may still be there.
    fn leeway(&self) -> Duration {
        if self.alarm.is_answered() { GRACE } else { PATIENCE }
    }

    /// Whether it is filling memory well beyond its bound without having noticed.
    fn is_running_past(&self, limit: usize) -> bool {
        /// What the process needs beside the run, which would be more than a small bound.
        const OVERHEAD: usize = 64 << 20;
        let most = limit.saturating_add(limit / 4);
        self.meter.used() > most && memory::resident() > most.max(OVERHEAD) && !self.alarm.is_answered()
    }
}

fn over_memory(limit: usize) -> String {
    format!("The run needs more than the {} of memory that --max-memory allows.", HumanBytes(limit as u64))
}

/// Ends the process, whatever its other threads are doing.
fn abandon(exit: &Exit) -> ! {
    exit.show();
    signal_hook::low_level::exit(exit.status as i32)
}

impl Watch<'_> {
    /// Gives a context the run's alarm and this thread's stack, which must be all but empty.
    pub fn attach(&self, context: &mut Context) {
        context.set_alarm(Arc::clone(&self.alarm));
        // SAFETY: the thread was started with this much.
        unsafe { context.allow_stack(self.stack) };
    }
}

impl Drop for Watch<'_> {
    fn drop(&mut self) {
        self.supervisor.runs().retain(|run| !Arc::ptr_eq(&run.alarm, &self.alarm));
    }
}

impl Drop for Hold<'_> {
    fn drop(&mut self) {
        self.0.holds.fetch_sub(1, SeqCst);
    }
}
