//! A large stack for work that recurses deeply, whatever thread it comes on.

use std::cell::Cell;
use std::io;
use std::ops::Range;

use corosensei::stack::{DefaultStack, Stack};

thread_local! {
    /// The addresses of the large stack that this thread is working on.
    static IN_USE: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
    /// Kept from the last piece of work, since mapping one costs far more than a short call does.
    static SPARE: Cell<Option<DefaultStack>> = const { Cell::new(None) };
}

/// Does `work` on this thread's large stack, which is made of `bytes` when first needed. Only the part that is used
/// takes memory. Work that is already on it stays there.
pub fn on_large_stack<T>(bytes: impl FnOnce() -> usize, work: impl FnOnce() -> T) -> io::Result<T> {
    if in_use().contains(&position()) {
        return Ok(work());
    }
    // A thread that is ending may have lost its spare already.
    let spare = SPARE.try_with(Cell::take).ok().flatten();
    let mut stack = spare.map_or_else(|| DefaultStack::new(bytes()), Ok)?;
    /// Its lowest page is the guard.
    const GUARD: usize = 64 << 10;
    let outer = Restore(IN_USE.replace((stack.limit().get() + GUARD, stack.base().get())));
    let result = corosensei::on_stack(&mut stack, work);
    drop(outer);
    _ = SPARE.try_with(|spare| spare.set(Some(stack)));
    Ok(result)
}

/// How much of the large stack lies below the caller, or 0 if it is on no such stack.
pub fn left() -> usize {
    let (stack, here) = (in_use(), position());
    if stack.contains(&here) { here - stack.start } else { 0 }
}

struct Restore((usize, usize));

impl Drop for Restore {
    fn drop(&mut self) {
        IN_USE.set(self.0);
    }
}

fn in_use() -> Range<usize> {
    let (bottom, top) = IN_USE.get();
    bottom..top
}

/// About where the caller's frame is.
#[inline(always)]
pub fn position() -> usize {
    let marker = 0_u8;
    std::ptr::from_ref(std::hint::black_box(&marker)).addr()
}
