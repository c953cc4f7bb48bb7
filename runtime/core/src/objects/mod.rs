//! Instances of classes, with fields at fixed offsets and reference counts that programs can watch.
//!
//! These counts are kept apart from those of `Value`s because they are part of the language: HOC tells an object
//! each time it loses a reference, so the compiler may not add or remove one as it pleases. Code therefore uses
//! instances that it does not own, and a method can even outlive its own object. That is safe because memory
//! never changes its class: a dead instance stays in its class's pool, empty but well formed, until the run ends.
//! The `'static` in this module means as long as the [`Pool`].

mod array;
mod pool;

use std::cell::{Cell, RefCell};
use std::mem::offset_of;
use std::ptr::NonNull;

pub use array::{Array, DEEPEST_RANK};
pub use pool::{Class, FieldKind, Pool};

use crate::Value;

/// The index of a class in its pool.
pub type ClassId = u32;

/// A variable, a field or an element that refers to an instance, or to none.
pub type Link = &'static Cell<Option<Instance>>;

/// The body of a class that is written in Rust.
///
/// # Safety
/// Every pool must give the class `CLASS` to this type.
pub unsafe trait Native: Default + 'static {
    const CLASS: ClassId;

    /// Hands over the references that a dying instance owns, in the order in which they are to be released.
    fn give_up(self, _references: &mut Vec<Instance>) {}
}

#[repr(C)]
struct Header {
    count: Cell<u32>,
    class: ClassId,
    /// The number in its name.
    index: Cell<u64>,
    /// How many calls are at present telling it of a release. It cannot die during one.
    notices: Cell<u32>,
    is_alive: Cell<bool>,
}

/// An instance, without any claim on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Instance(NonNull<Header>);

/// A field, opened as what it is.
#[derive(Clone, Copy)]
pub enum Field {
    Number(&'static Cell<f64>),
    /// A string, or 0 for the empty one.
    Text(&'static Cell<Value>),
    Object(Link),
    Numbers(&'static Array),
    Objects(&'static Array),
}

impl Instance {
    pub const COUNT: usize = offset_of!(Header, count);
    pub const CLASS: usize = offset_of!(Header, class);

    pub const fn field_offset(field: usize) -> usize {
        size_of::<Header>() + field * size_of::<u64>()
    }

    /// Where the body of a native class lies.
    pub fn native_offset<T: Native>() -> usize {
        let body = RefCell::new(T::default());
        size_of::<Header>() + body.as_ptr().addr() - (&raw const body).addr()
    }

    /// # Safety
    /// The address must be 0 or that of an instance whose pool still exists.
    #[inline(always)]
    pub unsafe fn at(address: usize) -> Option<Instance> {
        NonNull::new(std::ptr::with_exposed_provenance_mut(address)).map(Instance)
    }

    #[inline(always)]
    pub fn address(self) -> usize {
        self.0.as_ptr().expose_provenance()
    }

    #[inline(always)]
    fn header(self) -> &'static Header {
        // SAFETY: the pool keeps the memory, and the header is changed only through cells.
        unsafe { self.0.as_ref() }
    }

    /// # Safety
    /// The instance must have a `T` there.
    #[inline(always)]
    unsafe fn part<T>(self, field: usize) -> &'static T {
        // SAFETY: as the caller promises.
        unsafe { self.0.byte_add(Self::field_offset(field)).cast().as_ref() }
    }

    #[inline(always)]
    pub fn class(self) -> ClassId {
        self.header().class
    }

    pub fn index(self) -> u64 {
        self.header().index.get()
    }

    pub fn count(self) -> u32 {
        self.header().count.get()
    }

    /// Counts one more reference, which its owner must give to [`Pool::let_go`] in the end.
    #[inline(always)]
    pub fn retain(self) -> Instance {
        self.header().count.set(self.count().wrapping_add(1));
        self
    }

    #[inline(always)]
    pub fn native<T: Native>(self) -> Option<&'static RefCell<T>> {
        // SAFETY: that class has this body.
        (self.class() == T::CLASS).then(|| unsafe { self.part(0) })
    }
}
