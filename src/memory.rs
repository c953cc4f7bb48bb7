//! The allocator, which counts what each run holds.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicIsize};

use mimalloc::MiMalloc;

thread_local! {
    /// The meter of the run on this thread, or null.
    static METER: Cell<*const Meter> = const { Cell::new(std::ptr::null()) };
    static WAS_REFUSED: Cell<bool> = const { Cell::new(false) };
}

/// The bytes that a run holds. Only the run's own thread changes the count.
pub struct Meter {
    used: AtomicIsize,
    limit: isize,
    /// Set when the count passes the limit.
    alarm: Arc<AtomicBool>,
}

/// While this lives, its meter counts the allocations of the thread that made it.
pub struct Metering {
    pub meter: Arc<Meter>,
    previous: *const Meter,
}

impl Meter {
    pub fn start(limit: Option<usize>, alarm: Arc<AtomicBool>) -> Metering {
        let limit = limit.and_then(|limit| isize::try_from(limit).ok()).unwrap_or(isize::MAX);
        let meter = Arc::new(Meter { used: AtomicIsize::new(0), limit, alarm });
        Metering { previous: METER.replace(Arc::as_ptr(&meter)), meter }
    }

    pub fn used(&self) -> usize {
        self.used.load(Relaxed).max(0).unsigned_abs()
    }
}

impl Drop for Metering {
    fn drop(&mut self) {
        METER.set(self.previous);
    }
}

#[inline(always)]
fn count(change: isize) {
    // SAFETY: the pointer is set only while a `Metering` of this thread keeps its meter alive.
    if let Some(meter) = unsafe { METER.get().as_ref() } {
        let used = meter.used.load(Relaxed).wrapping_add(change);
        meter.used.store(used, Relaxed);
        if change > 0 && used > meter.limit {
            meter.alarm.store(true, Relaxed);
        }
    }
}

#[inline(always)]
fn granted(block: *mut u8, change: isize) -> *mut u8 {
    if block.is_null() {
        WAS_REFUSED.set(true)
    } else {
        count(change)
    }
    block
}

pub struct Allocator;

// SAFETY: every call goes to mimalloc, and counting does not allocate.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on, here and in the next three.
        let block = unsafe {
            // Every block is aligned to a word, and asking for an alignment is slower.
            match layout.align() <= size_of::<usize>() {
                true => libmimalloc_sys::mi_malloc(layout.size()).cast(),
                false => MiMalloc.alloc(layout),
            }
        };
        granted(block, layout.size() as isize)
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        granted(unsafe { MiMalloc.alloc_zeroed(layout) }, layout.size() as isize)
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        granted(unsafe { MiMalloc.realloc(block, layout, size) }, size as isize - layout.size() as isize)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        // SAFETY: as above.
        unsafe { MiMalloc.dealloc(block, layout) }
    }
}

/// Rust aborts when the system refuses it memory. This turns that abort into an error and status 1.
pub fn report_refusals() {
    let on_abort = || {
        const MESSAGE: &str = "error: out of memory: the system would give no more\n";
        if WAS_REFUSED.get() {
            // SAFETY: the message is valid for its length.
            unsafe { libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len()) };
            signal_hook::low_level::exit(1);
        }
    };
    // SAFETY: the handler calls only `write` and `_exit`, which a signal handler may.
    let _ = unsafe { signal_hook::low_level::register(libc::SIGABRT, on_abort) };
}

/// What all runs together may hold: a safe share of the machine, the control group or the address space.
pub fn ceiling() -> usize {
    // SAFETY: these calls only read settings.
    let [pages, page_size] =
        unsafe { [libc::sysconf(libc::_SC_PHYS_PAGES), libc::sysconf(libc::_SC_PAGESIZE)] };
    let physical = (pages as usize).saturating_mul(page_size as usize);
    // Stacks and the allocator's reserves take address space too, and a growing vector needs its size twice.
    (physical.min(control_group_limit()) / 4 * 3).min(address_space() / 3)
}

/// How many stacks of this size can be afforded; at least one.
pub fn room_for(stack: usize) -> usize {
    (address_space() / 3 / stack).max(1)
}

/// As `ulimit -v` sets it.
fn address_space() -> usize {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
    // SAFETY: the call only fills in a structure that is ours.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) };
    limit.rlim_cur as usize
}

/// The tightest limit of this process's control group and its ancestors, in either version's layout.
fn control_group_limit() -> usize {
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let groups = groups.lines().filter_map(|line| line.split_once(":/")).map(|(_, group)| Path::new(group));
    let root = Path::new("/sys/fs/cgroup");
    let files = groups.flat_map(Path::ancestors).flat_map(|group| {
        [root.join(group).join("memory.max"), root.join("memory").join(group).join("memory.limit_in_bytes")]
    });
    files
        .filter_map(|file| std::fs::read_to_string(file).ok()?.trim().parse().ok())
        .min()
        .unwrap_or(usize::MAX)
}
