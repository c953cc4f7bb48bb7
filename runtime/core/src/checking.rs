//! The checking mode, which ends the process at the first mistake in the handling of memory.
//!
//! Each object is listed from its birth. When it is freed its memory is poisoned and held back, with a count that
//! no living object has, so that the next use is noticed. What is still listed after the last run is a leak.
//!
//! Unlike a run's state, these lists belong to the process: Logo's tasks take objects from thread to thread.

use std::alloc::Layout;
use std::collections::{BTreeMap, VecDeque};
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashSet;

use crate::heap::{self, Header};
use crate::{Agent, Integer, Types, Value, routine};

/// The count of a freed object. One more is zero and one less is negative, so counting notices it at no cost.
pub const FREED: u32 = u32::MAX;
/// Eight of these are no address, and too long for a length.
const POISON: u8 = 0xDB;
/// How many freed objects are held back. Beyond that the oldest is given to the allocator.
const QUARANTINED: usize = 1 << 18;

static IS_ON: AtomicBool = AtomicBool::new(false);

/// Objects, by their addresses.
#[derive(Default)]
struct Register {
    living: FxHashSet<usize>,
    freed: VecDeque<(usize, Layout)>,
    may_leak: bool,
}

fn register() -> MutexGuard<'static, Register> {
    static REGISTER: LazyLock<Mutex<Register>> = LazyLock::new(Mutex::default);
    REGISTER.lock().unwrap_or_else(PoisonError::into_inner)
}

fn header_at(address: usize) -> *mut Header {
    std::ptr::with_exposed_provenance_mut(address)
}

/// Checks the objects that are made, and the code that is compiled, from now on.
pub fn turn_on() {
    IS_ON.store(true, Relaxed);
}

#[inline(always)]
pub fn is_on() -> bool {
    IS_ON.load(Relaxed)
}

/// Aborts, which no error of a program's does, and which leaves a debugger at the place.
#[cold]
#[expect(clippy::disallowed_methods, reason = "memory is already corrupt, so no host can be trusted to run")]
pub fn fault(what: std::fmt::Arguments) -> ! {
    let _ = writeln!(std::io::stderr(), "error: memory check failed: {what}");
    std::process::abort()
}

#[cold]
pub(crate) fn used_after_free(header: &Header, how: &str) -> ! {
    fault(format_args!("a freed object was {how}: {}", header.name()))
}

pub(crate) fn note_birth(header: *mut Header) {
    register().living.insert(header.expose_provenance());
}

/// For a constant, which may rightly last as long as the process.
pub(crate) fn excuse(header: *mut Header) {
    register().living.remove(&header.addr());
}

/// After a panic, which leaks what generated code held.
pub(crate) fn excuse_leaks() {
    register().may_leak = true;
}

/// # Safety
/// The object's body must have been dropped, and its memory, of this layout, is given up.
pub(crate) unsafe fn quarantine(header: *mut Header, layout: Layout) {
    // SAFETY: the memory is ours, and the body follows the header.
    unsafe {
        (*header).count.set(FREED);
        header.add(1).cast::<u8>().write_bytes(POISON, layout.size() - size_of::<Header>());
    }
    let mut register = register();
    register.living.remove(&header.addr());
    register.freed.push_back((header.expose_provenance(), layout));
    if register.freed.len() > QUARANTINED
        && let Some((oldest, layout)) = register.freed.pop_front()
    {
        // SAFETY: it was held back until now.
        unsafe {
            expect_untouched(oldest, layout);
            std::alloc::dealloc(header_at(oldest).cast(), layout);
        }
    }
}

/// # Safety
/// The object must be in quarantine.
unsafe fn expect_untouched(address: usize, layout: Layout) {
    let (header, length) = (header_at(address), layout.size() - size_of::<Header>());
    // SAFETY: its memory is still allocated, and all of the body was written.
    let (header, body) =
        unsafe { (&*header, std::slice::from_raw_parts(header.add(1).cast::<u8>(), length)) };
    if header.count.get() != FREED || body.iter().any(|&byte| byte != POISON) {
        used_after_free(header, "written to");
    }
}

/// Ends the process if any object has a reference that nothing will give up, unless there has been a panic.
///
/// Logo can make a cycle that `cycles` does not know of, such as an array that holds itself. That is no fault of the
/// runtime's, so the objects that could be in one are emptied first. Then nothing should be left.
///
/// # Safety
/// Every run must have been dropped, and no value may be used again.
pub unsafe fn expect_no_leak() {
    if register().may_leak {
        return;
    }
    let survivors = || register().living.iter().copied().map(header_at).collect::<Vec<_>>();
    let mut changeable = survivors();
    // SAFETY: listed objects are alive. The extra reference keeps each from being dropped a second time.
    unsafe {
        changeable.retain(|&header| {
            (*header).types == Types::OBJECT && (*heap::body_of(header)).as_container().is_none()
        });
        changeable.iter().for_each(|&header| (*header).count.update(|count| count + 1));
        changeable.iter().for_each(|&header| heap::body_of(header).drop_in_place());
        changeable.into_iter().filter(|&header| (*header).count.get() == 1).for_each(excuse);
    }
    let mut leaked = BTreeMap::<_, usize>::new();
    // SAFETY: their headers are still there.
    survivors().into_iter().for_each(|header| *leaked.entry(unsafe { &*header }.name()).or_default() += 1);
    if !leaked.is_empty() {
        let kinds: Vec<_> = leaked.iter().map(|(name, count)| format!("{count} of {name}")).collect();
        fault(format_args!("objects were leaked: {}", kinds.join(", ")));
    }
    // SAFETY: these are in quarantine.
    register().freed.iter().for_each(|&(address, layout)| unsafe { expect_untouched(address, layout) });
}

/// Generated code has found that the object at this address is freed.
#[routine(effects = PURE)]
fn report_freed(address: Integer) {
    // SAFETY: the code has just read this header.
    used_after_free(unsafe { &*header_at(address.0) }, "used by generated code")
}

/// Generated code was about to reach a variable through the handle of an agent that is no more.
#[routine(effects = PURE)]
fn report_stale(agent: Agent) {
    fault(format_args!("a variable was reached through a stale handle: {:?}", Value::from(agent)))
}
