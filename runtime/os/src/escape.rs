//! Leaving generated code at once, from however deep inside it.
//!
//! The system's unwinder cannot pass generated frames, which have no tables. So each [`call`] of such code is an
//! *escape point*, and [`escape`] goes straight to the innermost one of this thread:
//!
//! ```text
//! Rust ── call ──> generated ──> generated ──> Rust
//!          ^───────────────── escape ───────────┘
//! ```
//!
//! Generated code pays nothing for this. Whatever the skipped frames own is leaked.

use std::arch::asm;
use std::cell::Cell;
use std::ptr::null;

/// What `call` pushes last, after the two registers that assembly cannot declare as overwritten.
#[repr(C)]
struct Point {
    outer: *const Point,
    label: usize,
}

thread_local! {
    /// Null whenever no generated code is running on this stack, so it carries nothing from run to run.
    static INNERMOST: Cell<*const Point> = const { Cell::new(null()) };
}

/// Calls a function of four words. The result is meaningless if it ends by [`escape`].
///
/// # Safety
/// The function must have C's convention, be safe to call with these arguments, and not unwind.
#[inline(always)]
pub unsafe fn call(function: *const u8, arguments: [usize; 4], label: usize) -> u64 {
    let result;
    // SAFETY: the stack is aligned again after four pushes. `escape` comes back with only `r12` as it was, and the
    // other registers that a function must preserve are popped or declared.
    unsafe {
        asm!(
            "push rbx; push rbp; push r8; push qword ptr [r12]",
            "mov [r12], rsp",
            "call rax",
            "pop qword ptr [r12]; pop r8; pop rbp; pop rbx",
            inout("rax") function => result,
            in("rdi") arguments[0],
            in("rsi") arguments[1],
            in("rdx") arguments[2],
            in("rcx") arguments[3],
            in("r8") label,
            in("r12") INNERMOST.with(Cell::as_ptr),
            lateout("r13") _,
            lateout("r14") _,
            lateout("r15") _,
            clobber_abi("sysv64"),
        );
    }
    result
}

/// The label of the innermost escape point, if there is one.
#[inline]
pub fn label() -> Option<usize> {
    // SAFETY: a point is the innermost only while its `call` is on this stack.
    unsafe { INNERMOST.get().as_ref() }.map(|point| point.label)
}

/// Returns from the innermost [`call`].
///
/// # Safety
/// There must be one, and no Rust frame since then may have anything left to drop.
pub unsafe fn escape() -> ! {
    // SAFETY: just below a point lies the address to which its function was to return.
    unsafe {
        asm!("mov rsp, [r12]; sub rsp, 8; ret", in("r12") INNERMOST.with(Cell::as_ptr), options(noreturn))
    }
}

/// Does `work` as if there were no escape point, because Rust frames or another stack lie in the way.
#[inline(always)]
pub fn hidden<T>(work: impl FnOnce() -> T) -> T {
    struct Restore(*const Point);

    impl Drop for Restore {
        #[inline(always)]
        fn drop(&mut self) {
            INNERMOST.set(self.0);
        }
    }

    let _restore = Restore(INNERMOST.replace(null()));
    work()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Calls itself under a point for each depth, and escapes from the call at depth `from`.
    unsafe extern "C" fn descend(depth: usize, from: usize, finished: *mut Vec<usize>) {
        // SAFETY: each call is under a point and has nothing to drop, and only one uses the list at a time.
        unsafe {
            if depth < 3 {
                call(descend as *const u8, [depth + 1, from, finished.expose_provenance(), 0], depth + 1);
            }
            if depth == from {
                escape();
            }
            (*finished).extend(label());
        }
    }

    #[test]
    fn an_escape_leaves_the_innermost_call_alone() {
        for (from, expected) in [(1, [3, 2]), (2, [3, 1]), (3, [2, 1])] {
            let mut finished = Vec::<usize>::new();
            // SAFETY: these are its arguments.
            unsafe { call(descend as *const u8, [1, from, (&raw mut finished).expose_provenance(), 0], 1) };
            assert_eq!((&finished[..], label()), (&expected[..], None));
        }
    }
}
