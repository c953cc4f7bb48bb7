//! A growable array whose address and length generated code can read.

use std::mem::ManuallyDrop;

/// A `Vec` with a fixed layout. It reads as a slice; `edit` lends the whole `Vec`.
#[repr(C)]
pub struct Exposed<T> {
    pointer: *mut T,
    length: usize,
    capacity: usize,
}

impl<T> Exposed<T> {
    pub const POINTER: usize = std::mem::offset_of!(Self, pointer);
    pub const LENGTH: usize = std::mem::offset_of!(Self, length);
    pub const CAPACITY: usize = std::mem::offset_of!(Self, capacity);

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    #[inline(always)]
    pub fn edit<R>(&mut self, change: impl FnOnce(&mut Vec<T>) -> R) -> R {
        let mut items = Vec::from(std::mem::take(self));
        let result = change(&mut items);
        // What is overwritten is the empty array left by `take`, which owns no memory.
        std::mem::forget(std::mem::replace(self, items.into()));
        result
    }

    #[inline(always)]
    pub fn push(&mut self, item: T) {
        if self.length == self.capacity {
            self.reserve(1);
        }
        // SAFETY: there is room for one more.
        unsafe { self.pointer.add(self.length).write(item) };
        self.length += 1;
    }

    /// Adds the item if it is wanted, without branching on that.
    #[inline(always)]
    pub fn push_if(&mut self, item: T, wanted: bool)
    where
        T: Copy,
    {
        self.push(item);
        self.length -= usize::from(!wanted);
    }

    #[inline(never)]
    pub fn reserve(&mut self, more: usize) {
        self.edit(|items| items.reserve(more));
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.edit(Vec::clear);
    }
}

impl<T> From<Vec<T>> for Exposed<T> {
    #[inline(always)]
    fn from(items: Vec<T>) -> Self {
        let mut items = ManuallyDrop::new(items);
        Exposed { pointer: items.as_mut_ptr(), length: items.len(), capacity: items.capacity() }
    }
}

impl<T> From<Exposed<T>> for Vec<T> {
    #[inline(always)]
    fn from(items: Exposed<T>) -> Self {
        let items = ManuallyDrop::new(items);
        // SAFETY: these are the parts of a `Vec`, which now has them back.
        unsafe { Vec::from_raw_parts(items.pointer, items.length, items.capacity) }
    }
}

impl<T> Default for Exposed<T> {
    #[inline(always)]
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<T: Clone> Clone for Exposed<T> {
    fn clone(&self) -> Self {
        self.to_vec().into()
    }
}

impl<T> Drop for Exposed<T> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: these are the parts of a `Vec`, and are not used again.
        drop(unsafe { Vec::from_raw_parts(self.pointer, self.length, self.capacity) });
    }
}

impl<T> std::ops::Deref for Exposed<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: the first `length` items are initialised.
        unsafe { std::slice::from_raw_parts(self.pointer, self.length) }
    }
}

impl<T> std::ops::DerefMut for Exposed<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as above, and the borrow is exclusive.
        unsafe { std::slice::from_raw_parts_mut(self.pointer, self.length) }
    }
}
