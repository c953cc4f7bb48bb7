//! Everything that one run owns. Generated code holds a pointer to it, and passes it to every routine.

use crate::bounds::Alarm;
use crate::console::Console;
use crate::cycles::Ring;
use crate::late::LateCompiler;
use crate::{Copier, Exposed, Failure, Fork, Generator, Outcome, RuntimeError, Status, Value, fork, panics};
use logoc_os::stack;
use std::any::{Any, TypeId};
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// Stack kept free below the limit, for the routines that generated code calls.
const STACK_RESERVE: usize = 1 << 20;

#[repr(C)]
pub struct Context {
    pub(crate) status: Status,
    /// The kind of state that the code now running was given. A poisoned run has none.
    pub(crate) running: Option<StateKind>,
    /// Generated code raises an error rather than let the stack pointer go below this.
    pub(crate) stack_limit: usize,
    /// The flag inside `alarm`, which loops poll.
    pub(crate) alarm_flag: *const AtomicBool,
    pub globals: Globals,
    pub(crate) resident: usize,
    /// What `Status::Report` or `Status::Throw` carries.
    pub payload: Value,
    /// The generator in use.
    pub generator: Generator,
    pub(crate) error: Option<Box<RuntimeError>>,
    /// The bug that has poisoned the run.
    bug: Option<Box<RuntimeError>>,
    alarm: Arc<Alarm>,
    pub console: Console,
    /// Where relative paths in the program start.
    pub directory: PathBuf,
    pub late: Option<Arc<dyn LateCompiler>>,
    states: Vec<(TypeId, Box<dyn Extra>)>,
    /// The objects that could be part of a cycle.
    pub containers: Ring,
    /// Last, so that it outlives the values that point into it.
    pinned: HashMap<usize, Arc<dyn Any + Send + Sync>>,
}

/// Generated code finds each by its index, so their number is fixed.
#[repr(transparent)]
pub struct Globals(Exposed<Value>);

impl std::ops::Deref for Globals {
    type Target = [Value];

    #[inline(always)]
    fn deref(&self) -> &[Value] {
        &self.0
    }
}

impl std::ops::DerefMut for Globals {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Value] {
        &mut self.0
    }
}

/// What `Context::state` keeps.
trait Extra: Any {
    fn fork_boxed(&self, copier: &mut Copier) -> Outcome<Box<dyn Extra>>;
}

impl<T: Any + Fork> Extra for T {
    fn fork_boxed(&self, copier: &mut Copier) -> Outcome<Box<dyn Extra>> {
        Ok(Box::new(self.fork(copier)?))
    }
}

/// The state of a run in some language: a `Context`, and perhaps more after it.
///
/// # Safety
/// The type must be `repr(C)` with a `Context` as its first field, and no other type may have its `KIND`.
pub unsafe trait RunState: Sized {
    const KIND: StateKind;

    #[inline(always)]
    fn context(&mut self) -> &mut Context {
        // SAFETY: the context comes first.
        unsafe { &mut *std::ptr::from_mut(self).cast() }
    }

    /// Does `work` unless the run is poisoned. A panic in it poisons the run, and is given as an error.
    fn guard<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.context().refuse_if_poisoned()?;
        let outcome = panics::catch(|| work(self)).unwrap_or_else(|bug| Err(Failure::Error(bug)));
        outcome.inspect_err(|failure| self.context().poison_if_bug(failure))
    }
}

// SAFETY: a context begins with itself.
unsafe impl RunState for Context {
    const KIND: StateKind = StateKind::Context;
}

/// What follows a context. Compiled code reads that in place, so it must be given the kind that it was compiled for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum StateKind {
    /// Nothing. Code for this can run in any state, as HOC does in a model's.
    Context,
    World,
    LogoMachine,
}

impl StateKind {
    #[inline(always)]
    pub(crate) fn serves(self, wanted: StateKind) -> bool {
        wanted == self || wanted == StateKind::Context
    }
}

impl Context {
    /// A context whose globals are all 0, and which may use 512 KiB of stack until `allow_stack` gives it more.
    pub fn new(globals: usize) -> Context {
        let alarm = Arc::new(Alarm::default());
        Context {
            status: Status::Running,
            running: None,
            stack_limit: stack::position().saturating_sub(STACK_RESERVE / 2),
            alarm_flag: &alarm.flag,
            globals: Globals(vec![Value::ZERO; globals].into()),
            resident: 0,
            payload: Value::ZERO,
            generator: Generator::new(0),
            error: None,
            bug: None,
            alarm,
            console: Console::captured(),
            directory: PathBuf::new(),
            late: None,
            states: Vec::new(),
            containers: Ring::default(),
            pinned: HashMap::new(),
        }
    }

    /// A copy of a run that is only a context, with an alarm of its own and a console that keeps what is printed. None
    /// of the run's code may be on the stack. See [`fork`].
    pub fn fork(&self) -> Outcome<Context> {
        self.fork_with(|context, _| Ok(context))
    }

    /// As `fork`, for a state with more to it, which `build` makes around the new context.
    pub fn fork_with<S: RunState>(
        &self,
        build: impl FnOnce(Context, &mut Copier) -> Outcome<S>,
    ) -> Outcome<S> {
        self.refuse_if_poisoned()?;
        if self.running.is_some() {
            return Err(fork::refusal("its code is running"));
        }
        let (mut copier, alarm) = (Copier::new(self)?, Arc::new(Alarm::default()));
        let states =
            self.states.iter().map(|(identity, state)| Ok((*identity, (**state).fork_boxed(&mut copier)?)));
        let context = Context {
            states: states.collect::<Outcome<_>>()?,
            status: self.status,
            running: None,
            stack_limit: stack::position().saturating_sub(STACK_RESERVE / 2),
            alarm_flag: &alarm.flag,
            globals: Globals(self.globals.0.fork(&mut copier)?),
            // Its owner sets it at the end.
            resident: 0,
            payload: self.payload.fork(&mut copier)?,
            generator: self.generator.clone(),
            error: self.error.clone(),
            bug: None,
            alarm,
            console: Console::captured(),
            directory: self.directory.clone(),
            late: self.late.clone(),
            containers: Ring::default(),
            pinned: self.pinned.clone(),
        };
        let mut state = build(context, &mut copier)?;
        copier.finish(state.context()).map(|()| state)
    }

    /// Lets the run use `bytes` of stack from here.
    ///
    /// # Safety
    /// The thread must have that much left. Generated code can step over a guard page.
    pub unsafe fn allow_stack(&mut self, bytes: usize) {
        self.stack_limit = limit_after(bytes);
    }

    /// As `allow_stack`, unless that would allow more than before.
    pub fn restrict_stack(&mut self, bytes: usize) {
        self.stack_limit = self.stack_limit.max(limit_after(bytes));
    }

    #[inline(always)]
    pub fn stack_limit(&self) -> usize {
        self.stack_limit
    }

    /// # Safety
    /// It must lie in the stack on which code runs next, with room below it for routines.
    #[inline(always)]
    pub unsafe fn set_stack_limit(&mut self, limit: usize) {
        self.stack_limit = limit;
    }

    /// The address of further state that generated code reads, or 0. It belongs to HOC, which can run beside a model.
    #[inline(always)]
    pub fn resident(&self) -> usize {
        self.resident
    }

    /// # Safety
    /// The address must be that of HOC's registers, which this context must own.
    pub unsafe fn set_resident(&mut self, address: usize) {
        self.resident = address;
    }

    /// For recursive Rust code: whether the stack is used up.
    pub fn stack_is_low(&self) -> bool {
        stack::position() < self.stack_limit
    }

    /// How much deeper the run may recurse from here, in bytes.
    pub fn stack_left(&self) -> usize {
        stack::position().saturating_sub(self.stack_limit)
    }

    pub fn alarm(&self) -> &Arc<Alarm> {
        &self.alarm
    }

    pub fn set_alarm(&mut self, alarm: Arc<Alarm>) {
        self.alarm_flag = &alarm.flag;
        self.alarm = alarm;
    }

    /// Fails if the alarm has gone off. Routines that can run for long call this.
    #[inline]
    pub fn poll(&self) -> Outcome {
        self.alarm.poll()
    }

    /// A failure as it is, or the alarm's in its place. Work that the alarm cut short may word that as its own error.
    #[cold]
    pub fn overrule(&self, failure: Failure) -> Failure {
        if failure.status() == Status::Error { self.poll().err().unwrap_or(failure) } else { failure }
    }

    /// This run's one `T`, made on first use: open files, an extension's data, another language's tables.
    #[inline]
    pub fn state<T: Any + Default + Fork>(&mut self) -> &mut T {
        let found = self.states.iter().position(|(identity, _)| *identity == TypeId::of::<T>());
        let index = found.unwrap_or_else(|| self.add_state::<T>());
        // SAFETY: each state is listed beside its type.
        unsafe { &mut *std::ptr::from_mut(&mut *self.states[index].1).cast() }
    }

    #[cold]
    fn add_state<T: Any + Default + Fork>(&mut self) -> usize {
        self.states.push((TypeId::of::<T>(), Box::new(T::default())));
        self.states.len() - 1
    }

    pub fn existing_state<T: Any>(&self) -> Option<&T> {
        let (_, state) = self.states.iter().find(|(identity, _)| *identity == TypeId::of::<T>())?;
        (&**state as &dyn Any).downcast_ref()
    }

    /// Keeps code alive until the run ends, because its constants or closures may be anywhere by then.
    pub fn pin(&mut self, code: &Arc<dyn Any + Send + Sync>) {
        self.pinned.entry(Arc::as_ptr(code).addr()).or_insert_with(|| code.clone());
    }

    /// Whether the run has met a bug of ours. If so it runs no more code, and is fit only to be dropped. See [`panics`].
    #[inline(always)]
    pub fn is_poisoned(&self) -> bool {
        self.bug.is_some()
    }

    /// Fails with the bug that poisoned the run, if one has.
    pub fn refuse_if_poisoned(&self) -> Outcome {
        self.bug.clone().map_or(Ok(()), |bug| Err(Failure::Error(bug)))
    }

    /// The first bug is the one that the run keeps.
    pub fn poison(&mut self, bug: &RuntimeError) {
        self.bug.get_or_insert_with(|| bug.clone().into());
        self.running = None;
    }

    pub fn poison_if_bug(&mut self, failure: &Failure) {
        if let Failure::Error(error) = failure
            && error.is_bug
        {
            self.poison(error);
        }
    }

    /// Hands a failure to the generated code that called a routine. In a poisoned run it unwinds past that code instead.
    #[cold]
    pub fn raise(&mut self, failure: Failure) {
        self.poison_if_bug(&failure);
        if let Some(bug) = &self.bug {
            std::panic::resume_unwind(bug.clone());
        }
        let failure = self.overrule(failure);
        self.status = failure.status();
        if let Failure::Error(error) = failure {
            self.error = Some(error);
        }
    }

    /// The error that a handler in generated code has just caught.
    pub fn take_error(&mut self) -> Box<RuntimeError> {
        self.error.take().unwrap_or_default()
    }

    /// Takes over the failure, if any, with which generated code returned.
    #[inline]
    pub fn outcome(&mut self) -> Outcome {
        match std::mem::replace(&mut self.status, Status::Running) {
            Status::Running => Ok(()),
            Status::Error | Status::Fatal => Err(Failure::Error(self.take_error())),
            other => Err(Failure::Unwind(other)),
        }
    }
}

#[inline(always)]
fn limit_after(bytes: usize) -> usize {
    stack::position().saturating_sub(bytes.saturating_sub(STACK_RESERVE))
}
