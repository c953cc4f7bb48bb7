//! Pointers into the memory of a run.

use std::ptr::NonNull;

/// Points to something that the machine owns: its registers, an array, or a variable.
///
/// A borrow of the context could not serve, since routines use these while they pass the context on. What keeps them
/// sound is that none leaves this crate, where each is either stored in the machine that owns its target, or is a local
/// of a function that was given that machine's context. The references that it lends last no longer than it does.
#[repr(transparent)]
pub(crate) struct RunRef<T>(NonNull<T>);

impl<T> RunRef<T> {
    /// # Safety
    /// For as long as the result or a copy is used, the target must stay where it is, and change only through cells.
    #[inline(always)]
    pub unsafe fn new(target: *const T) -> Self {
        // SAFETY: there is a target.
        RunRef(unsafe { NonNull::new_unchecked(target.cast_mut()) })
    }

    /// A part of the target, which lasts as long as the whole.
    #[inline(always)]
    pub fn map<Part>(self, part: impl FnOnce(&T) -> &Part) -> RunRef<Part> {
        RunRef(NonNull::from(part(&self)))
    }

    #[inline(always)]
    pub fn try_map<Part>(self, part: impl FnOnce(&T) -> Option<&Part>) -> Option<RunRef<Part>> {
        part(&self).map(|part| RunRef(NonNull::from(part)))
    }

    #[inline(always)]
    pub fn address(self) -> usize {
        self.0.as_ptr().expose_provenance()
    }
}

impl<T> Clone for RunRef<T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for RunRef<T> {}

impl<T> std::ops::Deref for RunRef<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: as `new` was promised.
        unsafe { self.0.as_ref() }
    }
}
