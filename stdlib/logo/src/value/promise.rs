//! The result of a turtle's part in an `@`, which may not be there yet and may be an error.

use std::cell::{Cell, OnceCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use logoc_core::{Copier, Failure, Fork, Object, Outcome, RuntimeError, Shared, Status, Value};

pub type Answer = Result<Value, Arc<Fault>>;

/// How a turtle failed.
pub struct Fault {
    cause: Result<RuntimeError, Status>,
    is_seen: AtomicBool,
}

impl Fault {
    pub fn new(failure: Failure) -> Arc<Fault> {
        let cause = match failure {
            Failure::Error(error) => Ok(*error),
            Failure::Unwind(status) => Err(status),
        };
        Arc::new(Fault { cause, is_seen: AtomicBool::new(false) })
    }

    pub fn raise(&self) -> Failure {
        self.is_seen.store(true, Relaxed);
        self.cause.clone().map_or_else(Failure::Unwind, Failure::from)
    }

    pub fn is_seen(&self) -> bool {
        self.is_seen.load(Relaxed)
    }

    pub fn bug(&self) -> Option<&RuntimeError> {
        self.cause.as_ref().ok().filter(|error| error.is_bug)
    }

    /// Whether it stops the other turtles too.
    pub fn ends_the_run(&self) -> bool {
        self.cause.as_ref().map_or(true, |error| error.fatal)
    }

    /// The one that stands for it in a forked run.
    pub(crate) fn forked(&self, copier: &mut Copier) -> Arc<Fault> {
        copier.once(self, || Arc::new(Fault { cause: self.cause.clone(), is_seen: self.is_seen().into() }))
    }
}

pub struct Promise {
    wait: Cell<Option<Box<dyn FnOnce() -> Answer>>>,
    answer: OnceCell<Answer>,
}

impl Object for Promise {
    fn copy(&self, _: &mut Copier) -> Outcome<Promise> {
        Ok(Promise { wait: Cell::new(None), answer: OnceCell::new() })
    }

    /// This does not wait, because no run is forked while it has a task.
    fn fill_copy(&self, copy: &Promise, copier: &mut Copier) -> Outcome {
        let answer = match self.answer() {
            Ok(value) => Ok(value.fork(copier)?),
            Err(fault) => Err(fault.forked(copier)),
        };
        _ = copy.answer.set(answer);
        Ok(())
    }
}

impl Promise {
    pub fn of(wait: impl FnOnce() -> Answer + 'static) -> Value {
        Shared::new(Promise { wait: Cell::new(Some(Box::new(wait))), answer: OnceCell::new() }).into()
    }

    pub fn failed(fault: Arc<Fault>) -> Value {
        Shared::new(Promise { wait: Cell::new(None), answer: OnceCell::from(Err(fault)) }).into()
    }

    pub fn answer(&self) -> &Answer {
        self.answer.get_or_init(|| self.wait.take().expect("a promise has an answer or a way to get it")())
    }

    pub fn value(&self) -> Outcome<&Value> {
        self.answer().as_ref().map_err(|fault| fault.raise())
    }
}
