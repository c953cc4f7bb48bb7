//! Stacks of their own for pieces of code that take turns on one thread, and switching between them.
//!
//! A coroutine library would go through the scheduler between one and the next, and leave the processor to
//! mispredict two returns on every turn.

use corosensei::stack::{DefaultStack, Stack as _};

/// An odd number of cache lines.
const STAGGER: usize = 7 * 64;
const PAGE: usize = 4096;
/// How many registers `switch` saves.
const SAVED: usize = 6;

/// Where code that is not running left off.
#[derive(Clone, Copy, Default)]
#[repr(transparent)]
pub struct Suspended(usize);

pub struct Stack(DefaultStack);

impl Stack {
    pub fn new(bytes: usize) -> std::io::Result<Stack> {
        DefaultStack::new(bytes).map(Stack)
    }

    /// Its lowest address.
    #[inline]
    pub fn bottom(&self) -> usize {
        self.0.limit().get()
    }

    /// Readies the stack to call `begin` when it is first switched to. Stacks that all began on a page's edge would
    /// fight over the same few lines of the processor's cache, so each `place` starts a different way down.
    pub fn ready<T>(&mut self, place: usize, begin: unsafe extern "C" fn(*mut T) -> !) -> Suspended {
        // The saved registers, where `switch` returns to, and a return address for `begin` that ends a backtrace.
        let mut frame = [0; SAVED + 2];
        frame[SAVED] = begin as *const () as usize;
        let address = self.0.base().get() - place * STAGGER % PAGE - size_of_val(&frame);
        // SAFETY: this is within the stack's top pages, and aligned as a call needs.
        unsafe { std::ptr::with_exposed_provenance_mut::<[usize; SAVED + 2]>(address).write(frame) };
        Suspended(address)
    }
}

/// Notes in `own` where the caller leaves off, and goes on where `other` did. If that has not begun, it gets `argument`.
///
/// # Safety
/// `other` must not have been gone on with since it was noted, and its stack must still be there.
#[unsafe(naked)]
pub unsafe extern "sysv64" fn switch(argument: *mut (), own: *mut Suspended, other: Suspended) {
    std::arch::naked_asm!(
        "push rbp; push rbx; push r12; push r13; push r14; push r15",
        "mov [rsi], rsp",
        "mov rsp, rdx",
        "pop r15; pop r14; pop r13; pop r12; pop rbx; pop rbp",
        "ret",
    )
}
