//! Watches over runs, and ends them on Ctrl-C, on `--timeout` and when they take too much memory.
//!
//! The work goes to a thread with a large stack, and the process's first thread does the watching.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::HumanBytes;
use logoc_core::Context;
use logoc_core::context::Alarm;
use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};

use crate::arguments::Bounds;
use crate::exit::{Exit, Result};
use crate::limits::{COMPILER_STACK_BYTES, GRACE, STACK_BYTES};
use crate::memory::{self, Meter, Metering};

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
    timeout: Option<Duration>,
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
        memory::report_refusals();
    }

    /// Does `work` on a thread with a large stack, and watches its runs meanwhile.
    pub fn supervise(&self, work: impl FnOnce() -> Result + Send) -> Result {
        thread::scope(|scope| {
            let (sender, receiver) = channel();
            let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || {
                let _ = sender.send(work());
            });
            worker.map_err(|cause| Exit::failed(format!("cannot start a thread for the run: {cause}")))?;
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
        if let Some(limit) = bounds.max_memory {
            // The allocator can only set the flag, so the reason has to be waiting.
            let limit = HumanBytes(limit as u64);
            alarm.raise(format!("The run needs more than the {limit} of memory that --max-memory allows."));
            alarm.flag.store(false, SeqCst);
        }
        let metering = Meter::start(bounds.max_memory, Arc::clone(&alarm.flag));
        let (meter, timeout) = (Arc::clone(&metering.meter), bounds.timeout);
        self.runs().push(Watched { alarm: Arc::clone(&alarm), meter, started: Instant::now(), timeout });
        // The allocator does not see the stack, so that gets the same bound on its own.
        let most = STACK_BYTES - COMPILER_STACK_BYTES;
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
            if is_insistent || !is_held && (runs.is_empty() || since.elapsed() > GRACE) {
                abandon(&Exit::interrupted());
            }
            return runs.iter().for_each(|run| run.alarm.interrupt());
        }
        for run in runs.iter() {
            let Some(timeout) = run.timeout.filter(|&timeout| run.started.elapsed() > timeout) else {
                continue;
            };
            let reason = format!("The run took longer than the {timeout:?} that --timeout allows.");
            if !is_held && run.started.elapsed() > timeout + GRACE {
                abandon(&Exit::failed(&reason));
            }
            run.alarm.raise(reason);
        }
        /// No machine is short of this much, so a small job never asks for the ceiling.
        const MODEST: usize = 64 << 20;
        let used: usize = runs.iter().map(|run| run.meter.used()).sum();
        if used > MODEST
            && used > *self.ceiling.get_or_init(memory::ceiling)
            && let Some(largest) = runs.iter().max_by_key(|run| run.meter.used())
        {
            let used = HumanBytes(largest.meter.used() as u64);
            largest
                .alarm
                .raise(format!("The run is out of memory: it holds {used}, and no more can be spared."));
        }
    }
}

/// Ends the process, whatever its other threads are doing.
fn abandon(exit: &Exit) -> ! {
    exit.show();
    signal_hook::low_level::exit(exit.status as i32)
}

impl Watch<'_> {
    /// Gives a context the run's alarm and this thread's stack, which must be of [`STACK_BYTES`] and all but empty.
    pub fn attach(&self, context: &mut Context) {
        context.set_alarm(Arc::clone(&self.alarm));
        context.allow_stack(self.stack);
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
