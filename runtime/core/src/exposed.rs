//! A growable array whose address and length generated code can read.

use std::mem::{ManuallyDrop, MaybeUninit};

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

    /// Lends a sieve to which up to `offers` items may be offered, and adds those that it keeps.
    #[inline(always)]
    pub fn sift(&mut self, offers: usize, work: impl FnOnce(&mut Sieve<T>))
    where
        T: Copy,
    {
        if self.capacity - self.length < offers {
            self.reserve(offers);
        }
        // SAFETY: this is spare room, which nothing else refers to.
        let room = unsafe { std::slice::from_raw_parts_mut(self.pointer.add(self.length).cast(), offers) };
        let mut sieve = Sieve { room, kept: 0 };
        work(&mut sieve);
        self.length += sieve.kept;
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

/// Keeps some of the items offered to it, without branching on which, and with its count in a register.
pub struct Sieve<'a, T> {
    room: &'a mut [MaybeUninit<T>],
    kept: usize,
}

impl<T: Copy> Sieve<'_, T> {
    #[inline(always)]
    pub fn offer(&mut self, item: T, wanted: bool) {
        self.room[self.kept].write(item);
        self.kept += usize::from(wanted);
    }

    /// Offers all the items, and keeps the first `wanted` of them.
    #[inline(always)]
    pub fn offer_first<const N: usize>(&mut self, items: [T; N], wanted: usize) {
        self.room[self.kept..][..N].copy_from_slice(&items.map(MaybeUninit::new));
        self.kept += wanted.min(N);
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
