//! Everything that one run owns. Generated code holds a pointer to it, and passes it to every routine.

use crate::bounds::Alarm;
use crate::console::Console;
use crate::cycles::Ring;
use crate::late::LateCompiler;
use crate::{Exposed, Failure, Generator, Outcome, RuntimeError, Status, Value};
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
    /// Generated code raises an error rather than let the stack pointer go below this.
    pub stack_limit: usize,
    /// The flag inside `alarm`, which loops poll.
    pub(crate) alarm_flag: *const AtomicBool,
    pub globals: Exposed<Value>,
    /// The address of further state that generated code reads, or 0. It belongs to HOC, which can run beside a model.
    pub resident: usize,
    /// What `Status::Report` or `Status::Throw` carries.
    pub payload: Value,
    /// The generator in use.
    pub generator: Generator,
    pub(crate) error: Option<Box<RuntimeError>>,
    alarm: Arc<Alarm>,
    pub console: Console,
    /// Where relative paths in the program start.
    pub directory: PathBuf,
    pub late: Option<Arc<dyn LateCompiler>>,
    states: Vec<(TypeId, Box<dyn Any>)>,
    /// The objects that could be part of a cycle.
    pub containers: Ring,
    /// Last, so that it outlives the values that point into it.
    pinned: HashMap<usize, Arc<dyn Any + Send + Sync>>,
}

/// The state of a run in some language: a `Context`, and perhaps more after it.
///
/// # Safety
/// The type must be `repr(C)` with a `Context` as its first field.
pub unsafe trait Host: Sized {
    #[inline(always)]
    fn context(&mut self) -> &mut Context {
        // SAFETY: the context comes first.
        unsafe { &mut *std::ptr::from_mut(self).cast() }
    }
}

// SAFETY: a context begins with itself.
unsafe impl Host for Context {}

impl Context {
    /// A context whose globals are all 0, and which may use 512 KiB of stack until `allow_stack` gives it more.
    pub fn new(globals: usize) -> Context {
        let alarm = Arc::new(Alarm::default());
        Context {
            status: Status::Running,
            stack_limit: stack_position().saturating_sub(STACK_RESERVE / 2),
            alarm_flag: &alarm.flag,
            globals: vec![Value::ZERO; globals].into(),
            resident: 0,
            payload: Value::ZERO,
            generator: Generator::new(0),
            error: None,
            alarm,
            console: Console::standard(),
            directory: PathBuf::new(),
            late: None,
            states: Vec::new(),
            containers: Ring::default(),
            pinned: HashMap::new(),
        }
    }

    /// Declares that this thread has `bytes` of stack left from here.
    pub fn allow_stack(&mut self, bytes: usize) {
        self.stack_limit = stack_position().saturating_sub(bytes.saturating_sub(STACK_RESERVE));
    }

    /// For recursive Rust code: whether the stack is used up.
    pub fn stack_is_low(&self) -> bool {
        stack_position() < self.stack_limit
    }

    /// How much deeper the run may recurse from here, in bytes.
    pub fn stack_left(&self) -> usize {
        stack_position().saturating_sub(self.stack_limit)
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
    pub fn state<T: Any + Default>(&mut self) -> &mut T {
        let found = self.states.iter().position(|(identity, _)| *identity == TypeId::of::<T>());
        let index = found.unwrap_or_else(|| self.add_state::<T>());
        // SAFETY: each state is listed beside its type.
        unsafe { &mut *std::ptr::from_mut(&mut *self.states[index].1).cast() }
    }

    #[cold]
    fn add_state<T: Any + Default>(&mut self) -> usize {
        self.states.push((TypeId::of::<T>(), Box::new(T::default())));
        self.states.len() - 1
    }

    pub fn existing_state<T: Any>(&self) -> Option<&T> {
        self.states.iter().find(|(identity, _)| *identity == TypeId::of::<T>())?.1.downcast_ref()
    }

    /// Keeps code alive until the run ends, because its constants or closures may be anywhere by then.
    pub fn pin(&mut self, code: &Arc<dyn Any + Send + Sync>) {
        self.pinned.entry(Arc::as_ptr(code).addr()).or_insert_with(|| code.clone());
    }

    /// Hands a failure to the generated code that called a routine.
    #[cold]
    pub fn raise(&mut self, failure: Failure) {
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
fn stack_position() -> usize {
    let marker = 0_u8;
    std::ptr::from_ref(std::hint::black_box(&marker)).addr()
}
