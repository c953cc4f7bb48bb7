//! Ending a run that takes too long or holds too much.
//!
//! An [`Alarm`] only sets a flag, which generated loops and long routines look at. A [`Meter`] counts the run's memory
//! and sets the same flag. It hangs off the run's thread, where the allocator finds it, and so does a routine that has
//! no context: such a one calls [`poll`] every few milliseconds, and [`afford`] before it fills a large block.

mod steps;

use std::cell::Cell;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicIsize};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::{Failure, Outcome, Status};
pub use steps::{STRIDE, collect, sort_by, sort_unstable, until_alarm};

/// Lets another thread end a run the next time that the run looks.
#[derive(Default)]
pub struct Alarm {
    pub(crate) flag: AtomicBool,
    is_answered: AtomicBool,
    reasons: Mutex<Reasons>,
}

#[derive(Default)]
struct Reasons {
    /// For when the flag alone is set.
    prepared: Option<String>,
    raised: Option<String>,
    is_interrupted: bool,
}

impl Alarm {
    /// Ends the run with a fatal error.
    pub fn raise(&self, reason: String) {
        let mut reasons = self.reasons();
        reasons.raised = Some(reason);
        self.flag.store(true, SeqCst);
    }

    /// Gives the reason beforehand, for a meter, which cannot make one inside the allocator.
    pub fn prepare(&self, reason: String) {
        self.reasons().prepared = Some(reason);
    }

    /// Ends the run as interrupted, whatever other reason there is.
    pub fn interrupt(&self) {
        let mut reasons = self.reasons();
        reasons.is_interrupted = true;
        self.flag.store(true, SeqCst);
    }

    /// Lets a run that has answered the alarm go on to its next call.
    pub fn reset(&self) {
        let mut reasons = self.reasons();
        (reasons.raised, reasons.is_interrupted) = (None, false);
        self.is_answered.store(false, Relaxed);
        self.flag.store(false, SeqCst);
    }

    /// Whether the run has noticed, and is on its way out.
    pub fn is_answered(&self) -> bool {
        self.is_answered.load(Relaxed)
    }

    #[inline]
    pub(crate) fn poll(&self) -> Outcome {
        if self.flag.load(Relaxed) { Err(self.answer()) } else { Ok(()) }
    }

    #[cold]
    fn answer(&self) -> Failure {
        self.is_answered.store(true, Relaxed);
        let reasons = self.reasons();
        let reason =
            reasons.raised.as_ref().or(reasons.prepared.as_ref()).filter(|_| !reasons.is_interrupted);
        reason.map_or(Failure::Unwind(Status::Interrupted), Failure::fatal)
    }

    fn reasons(&self) -> MutexGuard<'_, Reasons> {
        self.reasons.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

thread_local! {
    /// The meter of the run on this thread, or null. It owns a count, so `Metering`s may end in any order.
    static METER: Cell<*const Meter> = const { Cell::new(std::ptr::null()) };
}

/// The bytes that a run holds. Only the run's own thread changes the count.
pub struct Meter {
    used: AtomicIsize,
    limit: AtomicIsize,
    /// Goes off when the count passes the limit.
    alarm: Arc<Alarm>,
}

/// While this lives, its meter is that of the thread that made it.
pub struct Metering {
    previous: *const Meter,
}

impl Meter {
    pub fn new(limit: usize, alarm: Arc<Alarm>) -> Arc<Meter> {
        let meter = Arc::new(Meter { used: AtomicIsize::new(0), limit: AtomicIsize::new(0), alarm });
        meter.set_limit(limit);
        meter
    }

    /// Counts this thread's memory for a while. A run's calls may each come on another thread.
    pub fn start(self: &Arc<Meter>) -> Metering {
        Metering { previous: METER.replace(Arc::into_raw(self.clone())) }
    }

    pub fn used(&self) -> usize {
        self.used.load(Relaxed).max(0).unsigned_abs()
    }

    pub fn set_limit(&self, limit: usize) {
        self.limit.store(isize::try_from(limit).unwrap_or(isize::MAX), Relaxed);
    }
}

/// Does work whose memory is not the run's, such as making a value that its client will free.
pub fn unmetered<T>(work: impl FnOnce() -> T) -> T {
    let _paused = Metering { previous: METER.replace(std::ptr::null()) };
    work()
}

impl Drop for Metering {
    fn drop(&mut self) {
        let ended = METER.replace(self.previous);
        if !ended.is_null() {
            // SAFETY: each pointer that `start` made is in one place, the thread's cell or a `previous`.
            drop(unsafe { Arc::from_raw(ended) });
        }
    }
}

#[inline(always)]
fn with_meter<T>(work: impl FnOnce(&Meter) -> T) -> Option<T> {
    // SAFETY: the cell owns a count of its meter.
    unsafe { METER.get().as_ref() }.map(work)
}

/// For the allocator: this thread holds so many more bytes.
#[inline(always)]
pub fn count(change: isize) {
    with_meter(|meter| {
        let used = meter.used.load(Relaxed).wrapping_add(change);
        meter.used.store(used, Relaxed);
        if change > 0 && used > meter.limit.load(Relaxed) {
            meter.alarm.flag.store(true, Relaxed);
        }
    });
}

/// Fails if the alarm of the run on this thread has gone off.
#[inline]
pub fn poll() -> Outcome {
    with_meter(|meter| meter.alarm.poll()).unwrap_or(Ok(()))
}

/// Ends the run on this thread unless it may hold so many more bytes. A small block is left to the allocator's count.
#[inline]
pub fn afford(bytes: usize) -> Outcome {
    #[cold]
    fn afford_large(bytes: usize) -> Outcome {
        with_meter(|meter| {
            if meter.used().saturating_add(bytes) > meter.limit.load(Relaxed).unsigned_abs() {
                meter.alarm.flag.store(true, Relaxed);
            }
        });
        poll()
    }
    if bytes < 1 << 16 { Ok(()) } else { afford_large(bytes) }
}

/// [`afford`], for a row of items.
#[inline]
pub fn afford_items<T>(count: usize) -> Outcome {
    afford(count.saturating_mul(size_of::<T>()))
}
