//! Compiled code as a value.

use crate::cycles::{Container, RingNode};
use crate::{Context, Exposed, Host, Object, Outcome, Shared, Types, Value};

pub type RawEntry = unsafe extern "C" fn(*mut Context, *const Value, *const Value, usize) -> u64;

/// A compiled function that takes the context, its captures, its arguments and their number, all borrowed.
/// NetLogo code takes `self` and `myself` (or nobody) as its first two arguments.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct Entry(RawEntry);

impl Entry {
    /// # Safety
    /// The address must be that of such a function. While the entry is in use its code must stay loaded, and it
    /// must be called only with the kind of host, and the types of argument, that it was compiled for.
    pub unsafe fn from_address(address: *const u8) -> Entry {
        // SAFETY: as the caller promises.
        Entry(unsafe { std::mem::transmute::<*const u8, RawEntry>(address) })
    }

    /// Runs code that captures nothing. Code with no result gives `Value::UNSET`.
    #[inline]
    pub fn call(self, host: &mut impl Host, arguments: &[Value]) -> Outcome<Value> {
        self.call_with(host, &[], arguments)
    }

    /// Runs code that cannot fail and that gives an integer, without touching the context itself.
    ///
    /// # Safety
    /// The context must be that of a living host, and the arguments those that the code takes.
    #[inline]
    pub unsafe fn call_bare(self, context: *mut Context, arguments: &[u64]) -> u64 {
        // SAFETY: as the caller promises. Such code has no captures.
        unsafe { (self.0)(context, std::ptr::null(), arguments.as_ptr().cast(), arguments.len()) }
    }

    #[inline]
    pub fn call_with(self, host: &mut impl Host, captures: &[Value], arguments: &[Value]) -> Outcome<Value> {
        let context = std::ptr::from_mut(host).cast();
        // SAFETY: `from_address` vouches for the code, which returns an owned value unless it fails.
        unsafe {
            let result = (self.0)(context, captures.as_ptr(), arguments.as_ptr(), arguments.len());
            host.context().outcome().map(|()| Value::from_bits(result))
        }
    }
}

#[derive(Clone)]
#[repr(transparent)]
pub struct Closure(Shared<Code>);
crate::handle!(Closure, Types::CLOSURE);

#[repr(C)]
pub struct Code {
    pub entry: Entry,
    pub captures: Exposed<Value>,
    /// How many inputs it names, and so needs at least.
    pub inputs: usize,
    /// `Types::COMMAND` or `Types::REPORTER`.
    pub kind: Types,
    /// What it prints as.
    pub source: Value,
    /// The greatest height of the lists that it captures, which `Closure::new` works out.
    pub height: u32,
}

impl Object for Code {
    fn types(&self) -> Types {
        if self.kind == Types::COMMAND { Types::COMMAND } else { Types::REPORTER }
    }

    fn visit(&self, visit: &mut dyn FnMut(&Value)) {
        self.captures.iter().for_each(visit);
    }
}

impl Closure {
    pub fn new(code: Code) -> Closure {
        let height = code.captures.iter().map(crate::list::height_of).max().unwrap_or(0);
        Closure(Shared::new(Code { height, ..code }))
    }

    /// Looks at the alarm first, since a routine may call code that has no loop of its own any number of times.
    #[inline]
    pub fn call(&self, host: &mut impl Host, arguments: &[Value]) -> Outcome<Value> {
        host.context().poll()?;
        self.entry.call_with(host, &self.captures, arguments)
    }
}

impl std::ops::Deref for Closure {
    type Target = Code;

    #[inline(always)]
    fn deref(&self) -> &Code {
        &self.0
    }
}

/// A variable that a closure shares with the code that made it. Generated code reads and writes the value in place.
#[repr(C)]
pub struct SharedVariable {
    value: std::cell::UnsafeCell<Value>,
    node: RingNode,
}

impl SharedVariable {
    pub fn new(value: Value) -> SharedVariable {
        SharedVariable { value: value.into(), node: RingNode::default() }
    }
}

impl Object for SharedVariable {
    fn visit(&self, visit: &mut dyn FnMut(&Value)) {
        // SAFETY: no generated code runs during a visit.
        visit(unsafe { &*self.value.get() });
    }

    fn as_container(&self) -> Option<&dyn Container> {
        Some(self)
    }
}

impl Container for SharedVariable {
    fn node(&self) -> &RingNode {
        &self.node
    }

    fn empty(&self) {
        // SAFETY: nothing borrows the value outside a visit.
        drop(unsafe { self.value.get().replace(Value::ZERO) });
    }
}
