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
    reason: Mutex<Option<String>>,
}

impl Alarm {
    /// Ends the run with a fatal error.
    pub fn raise(&self, reason: String) {
        self.prepare(reason);
        self.flag.store(true, SeqCst);
    }

    /// Gives the reason beforehand, for a meter, which cannot make one inside the allocator.
    pub fn prepare(&self, reason: String) {
        *self.reason() = Some(reason);
    }

    /// Ends the run as interrupted, whatever reason was given before.
    pub fn interrupt(&self) {
        *self.reason() = None;
        self.flag.store(true, SeqCst);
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
        self.reason().clone().map_or(Failure::Unwind(Status::Interrupted), Failure::fatal)
    }

    fn reason(&self) -> MutexGuard<'_, Option<String>> {
        self.reason.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

thread_local! {
    /// The meter of the run on this thread, or null. It owns a count, so `Metering`s may end in any order.
    static METER: Cell<*const Meter> = const { Cell::new(std::ptr::null()) };
}

/// The bytes that a run holds. Only the run's own thread changes the count.
pub struct Meter {
    used: AtomicIsize,
    limit: isize,
    /// Goes off when the count passes the limit.
    alarm: Arc<Alarm>,
}

/// While this lives, its meter is that of the thread that made it.
pub struct Metering {
    meter: Arc<Meter>,
    previous: *const Meter,
}

impl Meter {
    pub fn start(limit: usize, alarm: Arc<Alarm>) -> Metering {
        let limit = isize::try_from(limit).unwrap_or(isize::MAX);
        let meter = Arc::new(Meter { used: AtomicIsize::new(0), limit, alarm });
        Metering { previous: METER.replace(Arc::into_raw(meter.clone())), meter }
    }

    pub fn used(&self) -> usize {
        self.used.load(Relaxed).max(0).unsigned_abs()
    }
}

impl Metering {
    pub fn meter(&self) -> &Arc<Meter> {
        &self.meter
    }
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
        if change > 0 && used > meter.limit {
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
            if meter.used().saturating_add(bytes) > meter.limit.unsigned_abs() {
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
