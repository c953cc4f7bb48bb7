//! Compiled code as a value.

use logoc_os::unwind;

use crate::cycles::{Container, RingNode};
use crate::{
    Context, Copier, Exposed, Fork, Object, ObjectType, Outcome, RunState, RuntimeError, Shared, StateKind,
    Types, Value,
};

type RawEntry = unsafe extern "C" fn(*mut Context, *const Value, *const Value, usize) -> u64;

/// A compiled function that takes the context, its captures, its arguments and their number, all borrowed.
/// NetLogo code takes `self` and `myself` (or nobody) as its first two arguments.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Entry {
    /// First, for generated code to find in a closure.
    function: RawEntry,
    state: StateKind,
}

impl Entry {
    /// Code for runs whose state is an `S`. Calling it in another kind of state is refused.
    ///
    /// # Safety
    /// The address must be that of such a function. Generated code checks nothing that its compiler has proved, so
    /// whoever makes an entry vouches for every call of it, and of the closures that it makes:
    /// - The code stays loaded while it, or any value that it gave, is in use.
    /// - The state was made for its program, and holds only values of the types inferred, and only its own agents.
    /// - The arguments and captures are those that it was compiled for.
    pub unsafe fn from_address<S: RunState>(address: *const u8) -> Entry {
        // SAFETY: as the caller promises.
        unsafe { Entry::of_kind(address, S::KIND) }
    }

    /// # Safety
    /// As for `from_address`.
    #[inline]
    pub(crate) unsafe fn of_kind(address: *const u8, state: StateKind) -> Entry {
        // SAFETY: as the caller promises.
        Entry { function: unsafe { std::mem::transmute::<*const u8, RawEntry>(address) }, state }
    }

    /// Runs code that captures nothing. Code with no result gives `Value::UNSET`.
    #[inline]
    pub fn call(self, state: &mut impl RunState, arguments: &[Value]) -> Outcome<Value> {
        self.call_with(state, &[], arguments)
    }

    /// Runs code that gives an integer, without touching the context itself.
    ///
    /// # Safety
    /// The code must call no routine and be unable to fail. The context must be that of a living state of its kind,
    /// and the arguments those that the code takes.
    #[inline]
    pub unsafe fn call_bare(self, context: *mut Context, arguments: &[u64]) -> u64 {
        // SAFETY: as the caller promises. Such code has no captures.
        unsafe { (self.function)(context, std::ptr::null(), arguments.as_ptr().cast(), arguments.len()) }
    }

    #[inline]
    pub fn call_with<S: RunState>(
        self,
        state: &mut S,
        captures: &[Value],
        arguments: &[Value],
    ) -> Outcome<Value> {
        if state.context().running != Some(S::KIND) || !S::KIND.serves(self.state) {
            return self.enter(state, captures, arguments);
        }
        // SAFETY: the state is of the right kind.
        unsafe { self.run(state, captures, arguments) }
    }

    /// For a call that is not from a routine of code of the same kind. The outermost catches panics; see [`crate::panics`].
    #[inline(never)]
    fn enter<S: RunState>(self, state: &mut S, captures: &[Value], arguments: &[Value]) -> Outcome<Value> {
        if !S::KIND.serves(self.state) {
            let (wanted, given) = (self.state, S::KIND);
            return Err(RuntimeError::bug(format_args!("code for a {wanted:?} was given a {given:?}")).into());
        }
        let outer = state.context().running;
        let run = |state: &mut S| {
            state.context().running = Some(S::KIND);
            // SAFETY: the state is of the right kind.
            let outcome = unsafe { self.run(state, captures, arguments) };
            let context = state.context();
            context.running = outer.filter(|_| !context.is_poisoned());
            outcome
        };
        if outer.is_some() { run(state) } else { state.guard(run) }
    }

    /// # Safety
    /// The state must serve this code.
    #[inline(always)]
    unsafe fn run(
        self,
        state: &mut impl RunState,
        captures: &[Value],
        arguments: &[Value],
    ) -> Outcome<Value> {
        let (context, function) = (std::ptr::from_mut(state).cast(), self.function as *const u8);
        let [captures, first] = [captures, arguments].map(|values| values.as_ptr().cast());
        // SAFETY: `from_address` vouches for the code, which returns an owned value unless it fails.
        unsafe {
            let result = unwind::call(context, captures, first, arguments.len(), function);
            state.context().outcome().map(|()| Value::from_bits(result))
        }
    }
}

#[derive(Clone)]
#[repr(transparent)]
pub struct Closure(Shared<Code>);
crate::handle!(unsafe Closure, Types::CLOSURE);

#[repr(C)]
pub struct Code {
    pub entry: Entry,
    pub captures: Exposed<Value>,
    /// How many inputs it names, and so needs at least.
    pub inputs: usize,
    /// `Types::COMMAND` or `Types::REPORTER`.
    pub kind: Types,
    /// The greatest height of the lists that it captures, which `Closure::new` works out.
    pub height: u32,
    /// What it prints as.
    pub source: Value,
}

impl Object for Code {
    fn object_type(&self) -> ObjectType {
        // SAFETY: this is the body of a `Closure`.
        unsafe {
            ObjectType::built_in(if self.kind == Types::COMMAND { Types::COMMAND } else { Types::REPORTER })
        }
    }

    fn visit(&self, visit: &mut dyn FnMut(&Value)) {
        self.captures.iter().for_each(visit);
    }

    fn copy(&self, copier: &mut Copier) -> Outcome<Code> {
        Ok(Code { captures: self.captures.fork(copier)?, source: self.source.fork(copier)?, ..*self })
    }
}

impl Closure {
    pub fn new(code: Code) -> Closure {
        let height = code.captures.iter().map(crate::list::height_of).max().unwrap_or(0);
        Closure(Shared::new(Code { height, ..code }))
    }

    /// Looks at the alarm first, since a routine may call code that has no loop of its own any number of times.
    #[inline]
    pub fn call(&self, state: &mut impl RunState, arguments: &[Value]) -> Outcome<Value> {
        state.context().poll()?;
        self.entry.call_with(state, &self.captures, arguments)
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

    fn copy(&self, _: &mut Copier) -> Outcome<SharedVariable> {
        Ok(SharedVariable::new(Value::ZERO))
    }

    fn fill_copy(&self, copy: &SharedVariable, copier: &mut Copier) -> Outcome {
        // SAFETY: no generated code runs during a fork, and nothing borrows the copy's value.
        unsafe { *copy.value.get() = (*self.value.get()).fork(copier)? };
        Ok(())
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Failure;

    /// Stands in for a model's world.
    #[repr(C)]
    struct Wider(Context);

    // SAFETY: it begins with its context, and this crate has no other of the kind.
    unsafe impl RunState for Wider {
        const KIND: StateKind = StateKind::World;
    }

    extern "C" fn give_true() -> u64 {
        Value::TRUE.bits()
    }

    fn entry<S: RunState>() -> Entry {
        // SAFETY: the function reads none of its arguments.
        unsafe { Entry::from_address::<S>(give_true as *const u8) }
    }

    fn message(outcome: Outcome<Value>) -> String {
        match outcome {
            Err(Failure::Error(error)) if error.is_bug && error.fatal => error.message,
            other => panic!("{other:?}"),
        }
    }

    #[test]
    fn code_runs_only_in_the_kind_of_state_that_it_was_compiled_for() {
        let mut wider = Wider(Context::new(0));
        for entry in [entry::<Context>(), entry::<Wider>()] {
            assert_eq!(entry.call(&mut wider, &[]).unwrap().as_boolean(), Some(true));
        }
        let refused = message(entry::<Wider>().call(&mut wider.0, &[]));
        assert!(refused.ends_with("code for a World was given a Context"), "{refused}");
    }

    #[test]
    fn a_poisoned_run_refuses_all_code_with_its_first_bug() {
        let mut context = Context::new(0);
        let first = message(context.guard(|_| panic!("first")));
        assert!(first.ends_with(": first") && context.is_poisoned());
        assert_eq!(message(context.guard(|_| panic!("second"))), first);
        assert_eq!(message(entry::<Context>().call(&mut context, &[])), first);
    }
}
