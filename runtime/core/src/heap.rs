//! Reference-counted objects. Counts are not atomic: an object belongs to one run, on one thread.

use crate::cycles::Container;
use crate::value::{Handle, tag};
use crate::{Copier, Outcome, Types, Value, checking};
use std::alloc::Layout;
use std::any::{Any, TypeId, type_name};
use std::cell::{Cell, RefCell};
use std::marker::PhantomData;

/// Anything that lives on the heap behind a `Value`. Mutable objects use `Cell` or `RefCell` inside.
pub trait Object: Any {
    fn object_type(&self) -> ObjectType {
        ObjectType(Types::OBJECT)
    }

    /// What messages call it, such as `table:table`.
    fn kind(&self) -> &str {
        "object"
    }

    /// Appends the printed form, asking `printer` for that of the values inside.
    fn print(&self, printer: &mut dyn Printer) {
        printer.text(self.kind());
    }

    /// Whether it equals a different object, asking `equal` about the values inside.
    fn equals(&self, _other: &dyn Object, _equal: &dyn Fn(&Value, &Value) -> bool) -> bool {
        false
    }

    /// Shows `visit` the values that it holds, once for each reference that it owns. See `cycles`.
    fn visit(&self, _visit: &mut dyn FnMut(&Value)) {}

    /// The object for a forked run. One that can come to hold itself must leave out its values, for `fill_copy` to add.
    /// Any other must `visit` those that may nest deeply.
    fn copy(&self, copier: &mut Copier) -> Outcome<Self>
    where
        Self: Sized;

    /// Gives the copy what `copy` left out.
    fn fill_copy(&self, _copy: &Self, _copier: &mut Copier) -> Outcome
    where
        Self: Sized,
    {
        Ok(())
    }

    /// Itself, if it can come to hold itself.
    fn as_container(&self) -> Option<&dyn Container> {
        None
    }
}

/// The one type bit that values of an object have.
pub struct ObjectType(Types);

impl ObjectType {
    /// # Safety
    /// The object must be the body that the handle of this type expects, such as `Text` or `List`.
    #[inline(always)]
    pub const unsafe fn built_in(types: Types) -> ObjectType {
        ObjectType(types)
    }
}

/// How a language prints values, lent to an object so that it can print its contents.
pub trait Printer {
    fn text(&mut self, text: &str);
    fn value(&mut self, value: &Value);
    /// Whether the rest is not wanted, because the text is too long or the run is over.
    fn must_stop(&mut self) -> bool;
    /// Whether the text goes into an exported world.
    fn exporting(&self) -> bool {
        false
    }
}

struct Class {
    identity: TypeId,
    name: fn() -> &'static str,
    as_object: unsafe fn(*mut Header) -> *mut dyn Object,
    free: unsafe fn(*mut Header),
    copy: fn(&Value, &mut Copier) -> Outcome<Value>,
    fill_copy: fn(&Value, &Value, &mut Copier) -> Outcome,
}

#[repr(C)]
pub struct Header {
    pub(crate) count: Cell<u32>,
    pub(crate) types: Types,
    class: &'static Class,
}

impl Header {
    /// The Rust type of the body.
    pub(crate) fn name(&self) -> &'static str {
        (self.class.name)()
    }

    /// Only a debug build looks: reading is too common to pay for it. Elsewhere the poison is what shows.
    #[inline(always)]
    pub(crate) fn expect_alive(&self) {
        if cfg!(debug_assertions) && self.count.get() == checking::FREED {
            checking::used_after_free(self, "read");
        }
    }

    #[inline(always)]
    pub(crate) fn retain(&self) {
        let count = self.count.get().wrapping_add(1);
        self.count.set(count);
        if count == 0 {
            checking::used_after_free(self, "retained");
        }
    }
}

#[repr(C)]
struct Allocation<T> {
    header: Header,
    body: T,
}

impl<T: Object> Allocation<T> {
    const CLASS: Class = Class {
        identity: TypeId::of::<T>(),
        name: type_name::<T>,
        // SAFETY: this class heads only an `Allocation<T>`, and the caller keeps it alive.
        as_object: |header| unsafe { &raw mut (*header.cast::<Self>()).body },
        // SAFETY: likewise, and the caller held the last reference.
        free: |header| drop(unsafe { Box::from_raw(header.cast::<Self>()) }),
        copy: |original, copier| Self::open(original).copy(copier).map(|copy| copier.ring.share(copy).into()),
        fill_copy: |original, copy, copier| Self::open(original).fill_copy(Self::open(copy), copier),
    };

    /// A class of its own spares `free` from asking whether the checking mode is on.
    const CHECKED_CLASS: Class = Class {
        // SAFETY: as above.
        free: |header| unsafe {
            body_of(header).drop_in_place();
            checking::quarantine(header, Layout::new::<Self>());
        },
        ..Self::CLASS
    };

    fn open(value: &Value) -> &T {
        value.as_object::<T>().expect("a class is asked only about its own objects")
    }
}

/// A counted pointer to a `T`, with the bits of a `Value`.
#[repr(transparent)]
pub struct Shared<T>(Value, PhantomData<T>);

impl<T: Object> Shared<T> {
    #[inline]
    pub fn new(body: T) -> Self {
        const { assert!(align_of::<T>() <= size_of::<Header>(), "generated code finds the body after the header") };
        let header =
            Header { count: Cell::new(1), types: body.object_type().0, class: &Allocation::<T>::CLASS };
        let header = Box::into_raw(Box::new(Allocation { header, body })).cast::<Header>();
        if checking::is_on() {
            // SAFETY: nobody else has seen the object yet.
            unsafe { (*header).class = &Allocation::<T>::CHECKED_CLASS };
            checking::note_birth(header);
        }
        let address = header.expose_provenance() as u64;
        // SAFETY: the new object has the one reference that this value stands for.
        Shared(unsafe { Value::from_bits(tag::COUNTED | address) }, PhantomData)
    }

    #[inline(always)]
    pub(crate) fn body(&self) -> *mut T {
        // SAFETY: this handle keeps an `Allocation<T>` alive.
        unsafe {
            (*self.0.address()).expect_alive();
            &raw mut (*self.0.address().cast::<Allocation<T>>()).body
        }
    }

    /// The object, if this is the only reference to it.
    ///
    /// # Safety
    /// It must not be a container, to which its ring points without a reference.
    #[inline(always)]
    pub unsafe fn unique(&mut self) -> Option<&mut T> {
        // SAFETY: nobody else can reach it.
        (self.0.references() == 1).then(|| unsafe { &mut *self.body() })
    }

    #[inline(always)]
    pub fn as_value(&self) -> &Value {
        &self.0
    }

    /// Whether the two are one object.
    #[inline(always)]
    pub fn is(&self, other: &Self) -> bool {
        self.0.address() == other.0.address()
    }
}

impl<T: Object> std::ops::Deref for Shared<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: the object outlives this handle, and is changed only through a unique one.
        unsafe { &*self.body() }
    }
}

impl<T> Clone for Shared<T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        Shared(self.0.clone(), PhantomData)
    }
}

impl<T> From<Shared<T>> for Value {
    #[inline(always)]
    fn from(shared: Shared<T>) -> Value {
        shared.0
    }
}

// SAFETY: `Shared` is transparent, and the class tells what the body is.
unsafe impl<T: Object> Handle for Shared<T> {
    const TYPES: Types = Types::OBJECT;

    #[inline(always)]
    fn accepts(value: &Value) -> bool {
        value.header().is_some_and(|header| header.class.identity == TypeId::of::<T>())
    }
}

pub(crate) fn object_of(value: &Value) -> Option<&dyn Object> {
    // SAFETY: the object lives as long as the value.
    value.header().map(|_| unsafe { &*body_of(value.address()) })
}

pub(crate) fn copy(original: &Value, copier: &mut Copier) -> Outcome<Value> {
    original.header().map_or_else(|| Ok(original.clone()), |header| (header.class.copy)(original, copier))
}

pub(crate) fn fill_copy(original: &Value, copy: &Value, copier: &mut Copier) -> Outcome {
    original.header().map_or(Ok(()), |header| (header.class.fill_copy)(original, copy, copier))
}

/// # Safety
/// The object must be alive.
pub(crate) unsafe fn body_of(header: *mut Header) -> *mut dyn Object {
    // SAFETY: the class belongs to this object.
    unsafe { ((*header).class.as_object)(header) }
}

/// # Safety
/// The caller must own a reference to the object, and gives it up.
#[inline(always)]
pub(crate) unsafe fn release(header: *mut Header) {
    // SAFETY: the reference kept the object alive until now.
    unsafe {
        let count = (*header).count.get() - 1;
        (*header).count.set(count);
        if count.cast_signed() <= 0 {
            free_if_unused(header);
        }
    }
}

/// # Safety
/// The object's count must have just gone down.
#[inline(never)]
pub(crate) unsafe fn free_if_unused(header: *mut Header) {
    // SAFETY: the memory is there, if only in quarantine.
    unsafe {
        match (*header).count.get() {
            0 => free(header),
            count if count == checking::FREED - 1 => checking::used_after_free(&*header, "released"),
            _ => {}
        }
    }
}

/// Objects nested deeper than this are freed from a queue, so that a long chain cannot overflow the stack.
const DEEPEST_RECURSION: u32 = 64;

thread_local! {
    // Both are back at rest whenever the outermost `free` returns, so they carry nothing from run to run.
    static DEPTH: Cell<u32> = const { Cell::new(0) };
    static ANY_POSTPONED: Cell<bool> = const { Cell::new(false) };
    static POSTPONED: RefCell<Vec<*mut Header>> = const { RefCell::new(Vec::new()) };
}

/// # Safety
/// The object's count must have just reached zero.
#[inline(always)]
unsafe fn free(header: *mut Header) {
    let depth = DEPTH.get();
    if depth == DEEPEST_RECURSION {
        ANY_POSTPONED.set(true);
        return POSTPONED.with_borrow_mut(|queue| queue.push(header));
    }
    DEPTH.set(depth + 1);
    let on_panic = Unwinding { depth };
    // SAFETY: nothing refers to this object, or to those that were postponed.
    unsafe {
        ((*header).class.free)(header);
        if depth == 0 && ANY_POSTPONED.get() {
            while let Some(next) = POSTPONED.with_borrow_mut(Vec::pop) {
                ((*next).class.free)(next);
            }
            ANY_POSTPONED.set(false);
        }
    }
    std::mem::forget(on_panic);
    DEPTH.set(depth);
}

/// Puts the thread back at rest if an object panics as it is dropped. Those that were postponed are leaked.
struct Unwinding {
    depth: u32,
}

impl Drop for Unwinding {
    fn drop(&mut self) {
        DEPTH.set(self.depth);
        if self.depth == 0 {
            POSTPONED.take();
            ANY_POSTPONED.set(false);
        }
    }
}

/// Makes a `#[repr(transparent)]` wrapper of a `Value` or a `Shared` usable as an input and result of routines,
/// and with `Value::cast`. The `unsafe` vouches that every value of the given types is valid as the wrapper.
#[macro_export]
macro_rules! handle {
    (unsafe $name:ty, $types:expr) => {
        // SAFETY: the user of this macro vouches for the layout.
        unsafe impl $crate::value::Handle for $name {
            const TYPES: $crate::Types = $types;

            #[inline(always)]
            fn accepts(value: &$crate::Value) -> bool {
                !value.is_number() && value.types().meets($types)
            }
        }

        impl From<$name> for $crate::Value {
            #[inline(always)]
            fn from(handle: $name) -> Self {
                // SAFETY: a handle is transparent over a value.
                unsafe { ::std::mem::transmute::<$name, $crate::Value>(handle) }
            }
        }

        impl AsRef<$crate::Value> for $name {
            #[inline(always)]
            fn as_ref(&self) -> &$crate::Value {
                // SAFETY: a handle is transparent over a value.
                unsafe { &*::std::ptr::from_ref(self).cast::<$crate::Value>() }
            }
        }

        impl $crate::Fork for $name {
            fn fork(&self, copier: &mut $crate::Copier) -> $crate::Outcome<Self> {
                copier.handle(self)
            }
        }

        $crate::passed_as_value!($name, $types);
    };
}
