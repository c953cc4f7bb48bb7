//! The allocator, which counts what each run holds.
//!
//! mimalloc keeps freed blocks for a while, never gives address space back, and grows a block by copying it. That is
//! fast, but near a bound it doubles what a run takes. So under a bound the large blocks come from the C library,
//! which maps each by itself and grows it by moving the mapping.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ffi::{c_int, c_long};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use logoc_core::bounds::count;
use logoc_os::memory;
use mimalloc::MiMalloc;

/// A smaller block is always mimalloc's.
const LARGE: usize = 1 << 20;

/// The size from which new blocks are the C library's.
static MAPPED_FROM: AtomicUsize = AtomicUsize::new(usize::MAX);

thread_local! {
    static WAS_REFUSED: Cell<bool> = const { Cell::new(false) };
}

// The bindings declare these only with a feature that needs another crate.
unsafe extern "C" {
    safe fn mi_option_set(option: c_int, value: c_long);
    safe fn mi_collect(force: bool);
    safe fn mi_is_in_heap_region(block: *const u8) -> bool;
}

/// `mi_option_arena_reserve`: how many KiB of address space mimalloc takes at a time.
const ARENA_RESERVE: c_int = 23;

/// The command's allocator. A program that makes it the global one can bound its runs by memory.
pub struct Allocator;

impl Allocator {
    /// Under `ulimit -v` or `-d`, keeps the allocators from reserving what the stacks and the runs will need. It must
    /// come before the first allocation.
    pub fn fit_address_space(&self) {
        let Some(space) = memory::address_space() else { return };
        mi_option_set(ARENA_RESERVE, ((space / 32).min(1 << 30) >> 10) as c_long);
        expect_bound(memory::address_space_for_runs());
    }
}

/// For when runs are about to start.
pub fn expect(bounds: logoc_engine::Bounds) {
    bounds.max_memory.into_iter().for_each(expect_bound);
}

/// Keeps what the process takes close to what a run with this bound holds.
fn expect_bound(bytes: usize) {
    if MAPPED_FROM.fetch_min((bytes / 16).max(LARGE), Relaxed) == usize::MAX {
        #[cfg(target_env = "gnu")]
        // SAFETY: the calls only change settings.
        unsafe {
            libc::mallopt(libc::M_MMAP_THRESHOLD, LARGE as c_int);
            // Each thread would reserve 64 MiB otherwise.
            libc::mallopt(libc::M_ARENA_MAX, 1);
        }
    }
}

#[inline(always)]
fn should_map(size: usize) -> bool {
    size >= MAPPED_FROM.load(Relaxed)
}

#[inline(always)]
fn is_mapped(block: *mut u8, layout: Layout) -> bool {
    layout.size() >= LARGE && !mi_is_in_heap_region(block)
}

/// A block from the C library. Failing that it is from mimalloc, which may have reserved what the system now lacks.
#[cold]
#[inline(never)]
fn from_either(ask: impl Fn(&dyn GlobalAlloc) -> *mut u8) -> *mut u8 {
    // The pages that mimalloc has kept for reuse would otherwise come on top of the new ones.
    mi_collect(true);
    Some(ask(&System)).filter(|block| !block.is_null()).unwrap_or_else(|| ask(&MiMalloc))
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

// SAFETY: every block goes back to the allocator that gave it, and counting does not allocate.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on, here and in the next three.
        let block = unsafe {
            if should_map(layout.size()) {
                from_either(move |source| source.alloc(layout))
            } else if layout.align() <= size_of::<usize>() {
                // Every block is aligned to a word, and asking for an alignment is slower.
                libmimalloc_sys::mi_malloc(layout.size()).cast()
            } else {
                MiMalloc.alloc(layout)
            }
        };
        granted(block, layout.size() as isize)
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        let ask = move |source: &dyn GlobalAlloc| unsafe { source.alloc_zeroed(layout) };
        let block = if should_map(layout.size()) { from_either(ask) } else { ask(&MiMalloc) };
        granted(block, layout.size() as isize)
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let change = size as isize - layout.size() as isize;
        // SAFETY: as above, and a new block is as large as what is copied to it.
        unsafe {
            match (is_mapped(block, layout), should_map(size)) {
                (false, false) => granted(MiMalloc.realloc(block, layout, size), change),
                (true, true) => granted(System.realloc(block, layout, size), change),
                _ => {
                    // Only the difference counts, as in the other cases.
                    count(-(layout.size() as isize));
                    let new = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                    if !new.is_null() {
                        new.copy_from_nonoverlapping(block, size.min(layout.size()));
                        release(block, layout);
                    } else {
                        count(layout.size() as isize);
                    }
                    new
                }
            }
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        // SAFETY: as above.
        unsafe { release(block, layout) }
    }
}

/// # Safety
/// As for `dealloc`.
#[inline(always)]
unsafe fn release(block: *mut u8, layout: Layout) {
    #[cold]
    #[inline(never)]
    unsafe fn release_large(block: *mut u8, layout: Layout) {
        let source: &dyn GlobalAlloc = if is_mapped(block, layout) { &System } else { &MiMalloc };
        // SAFETY: that is where the block came from.
        unsafe { source.dealloc(block, layout) }
    }
    // SAFETY: the caller's promises are passed on.
    unsafe {
        if layout.size() < LARGE { MiMalloc.dealloc(block, layout) } else { release_large(block, layout) }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_option_is_the_one_whose_default_is_a_gibibyte() {
        unsafe extern "C" {
            safe fn mi_option_get(option: c_int) -> c_long;
        }
        assert_eq!(mi_option_get(ARENA_RESERVE), 1 << 20);
    }

    #[test]
    fn a_block_keeps_its_contents_as_it_passes_between_the_allocators() {
        let layout = |size| Layout::from_size_align(size, 8).unwrap();
        // SAFETY: each call is given the layout that the block has, and the first word is always there.
        unsafe {
            let (mut block, mut size) = (Allocator.alloc(layout(3 * LARGE)), 3 * LARGE);
            block.cast::<u64>().write(12345);
            expect_bound(32 * LARGE);
            assert!(!is_mapped(block, layout(size)));
            for next in [4 * LARGE, 40 * LARGE, 2 * LARGE, LARGE, 64, 5 * LARGE] {
                (block, size) = (Allocator.realloc(block, layout(size), next), next);
                assert_eq!(block.cast::<u64>().read(), 12345);
                assert_eq!(is_mapped(block, layout(size)), size >= 2 * LARGE);
            }
            Allocator.dealloc(block, layout(size));
        }
    }
}
