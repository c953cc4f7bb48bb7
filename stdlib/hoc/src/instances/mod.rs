//! Instances of classes, with fields at fixed offsets and reference counts that programs can watch.
//!
//! These counts are kept apart from those of `Value`s because they are part of the language: HOC tells an object
//! each time it loses a reference, so the compiler may not add or remove one as it pleases. Code therefore uses
//! instances that it does not own, and a method can even outlive its own object. That is safe because memory
//! never changes its class: a dead instance stays in its class's pool, empty but well formed, until the run ends.
//!
//! Other crates see only the layout. They can get no instance, so none outlives its pool; see `RunRef`.

mod array;
mod moves;
mod pool;
mod run_ref;

use std::cell::{Cell, RefCell};
use std::mem::offset_of;
use std::ptr::NonNull;

use logoc_core::{Outcome, Value};

pub use array::{Array, DEEPEST_RANK};
pub(crate) use moves::Moves;
pub(crate) use pool::{Class, FieldKind, Pool};
pub(crate) use run_ref::RunRef;

/// The index of a class in its pool.
pub type ClassId = u32;

/// A variable, a field or an element that refers to an instance, or to none.
pub(crate) type Objref = RunRef<Cell<Option<Instance>>>;

/// The body of a class that is written in Rust.
///
/// # Safety
/// Every pool must give the class `CLASS` to this type.
pub(crate) unsafe trait Native: Default + 'static {
    const CLASS: ClassId;

    /// The body for a forked run.
    fn fork(&self, moves: &Moves) -> Outcome<Self>;

    /// Hands over the references that a dying instance owns, in the order in which they are to be released.
    fn give_up(self, _references: &mut Vec<Instance>) {}
}

#[derive(Clone)]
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
pub(crate) enum Field {
    Number(RunRef<Cell<f64>>),
    /// A string, or 0 for the empty one.
    Text(RunRef<Cell<Value>>),
    Object(Objref),
    Numbers(RunRef<Array>),
    Objects(RunRef<Array>),
}

impl Instance {
    pub const COUNT: usize = offset_of!(Header, count);
    pub const CLASS: usize = offset_of!(Header, class);

    pub const fn field_offset(field: usize) -> usize {
        size_of::<Header>() + field * size_of::<u64>()
    }

    /// Where the body of a native class lies.
    pub(crate) fn native_offset<T: Native>() -> usize {
        let body = RefCell::new(T::default());
        size_of::<Header>() + body.as_ptr().addr() - (&raw const body).addr()
    }

    /// # Safety
    /// The address must be 0 or that of an instance whose pool outlives all uses of the result.
    #[inline(always)]
    pub(crate) unsafe fn at(address: usize) -> Option<Instance> {
        NonNull::new(std::ptr::with_exposed_provenance_mut(address)).map(Instance)
    }

    #[inline(always)]
    pub(crate) fn address(self) -> usize {
        self.0.as_ptr().expose_provenance()
    }

    #[inline(always)]
    fn header(&self) -> &Header {
        // SAFETY: the pool keeps the memory, and the header is changed only through cells.
        unsafe { self.0.as_ref() }
    }

    /// # Safety
    /// The instance must have a `T` there.
    #[inline(always)]
    unsafe fn part<T>(self, field: usize) -> RunRef<T> {
        // SAFETY: as the caller promises, and the pool keeps the memory.
        unsafe { RunRef::new(self.0.byte_add(Self::field_offset(field)).cast().as_ptr()) }
    }

    #[inline(always)]
    pub(crate) fn class(self) -> ClassId {
        self.header().class
    }

    pub(crate) fn index(self) -> u64 {
        self.header().index.get()
    }

    pub(crate) fn count(self) -> u32 {
        self.header().count.get()
    }

    /// Counts one more reference, which its owner must give to [`Pool::let_go`] in the end.
    #[inline(always)]
    pub(crate) fn retain(self) -> Instance {
        self.header().count.set(self.count().wrapping_add(1));
        self
    }

    #[inline(always)]
    pub(crate) fn native<T: Native>(&self) -> Option<&RefCell<T>> {
        // SAFETY: that class has this body.
        (self.class() == T::CLASS).then(|| unsafe { self.0.byte_add(size_of::<Header>()).cast().as_ref() })
    }
}
