//! A panic is a bug of ours, and ends only the run that met it.
//!
//! Generated code tests no status after a routine that cannot fail, and its handlers must not run on what a panic left
//! half done. So a panic is not made into a status. It unwinds through routines and generated code alike (see
//! `logoc_os::unwind`), as far as the call that entered the run:
//!
//! ```text
//! Entry::call ─> generated ─> sort-by ─> Entry::call ─> generated ─> routine ─> panic
//!   gives Err <────────────────────────── unwinds ────────────────────────────────┘
//! ```
//!
//! Code on another stack, such as an agent of `ask-concurrent` or a Logo task, catches its own panic. The routine that
//! waits for it fails with the bug, and unwinds in turn.
//!
//! The run is then *poisoned*: it runs no more code, and is fit only to be dropped. What generated frames held is leaked.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::{RuntimeError, checking};

pub type Payload = Box<dyn Any + Send>;

impl RuntimeError {
    /// A fatal error that is no fault of the program's.
    #[cold]
    pub fn bug(what: impl std::fmt::Display) -> RuntimeError {
        let message = format!("this is a bug in logoc, and not in your program: {what}");
        RuntimeError { message, fatal: true, is_bug: true, ..RuntimeError::default() }
    }

    #[cold]
    pub fn of_panic(payload: Payload) -> RuntimeError {
        checking::excuse_leaks();
        let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref().copied());
        let passed_on = payload.downcast_ref::<RuntimeError>().cloned();
        passed_on.unwrap_or_else(|| RuntimeError::bug(text.unwrap_or("a panic with no message")))
    }
}

/// Gives a panic as an error. Whatever `work` changed may be half done; for a run, use `RunState::guard`.
pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, Box<RuntimeError>> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| RuntimeError::of_panic(payload).into())
}
