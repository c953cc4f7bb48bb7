//! A panic is a bug of ours, and ends only the run that met it.
//!
//! Generated code tests no status after a routine that cannot fail, and its handlers must not run on what a panic left
//! half done. So it never goes on. Rust's frames unwind as usual, and generated ones are skipped:
//!
//! ```text
//! Entry::call ─> generated ─> shim ─> sort-by ─> Entry::call ─> generated ─> shim ─> panic
//!   gives Err <─── escape ─── catches <─ unwinds ─ panics again <─ escape ── catches
//! ```
//!
//! The run is then *poisoned*: it runs no more code, and is fit only to be dropped. What generated frames held is leaked.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use logoc_os::escape;

use crate::context::Running;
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

/// Poisons the run whose code called a routine, and leaves that code. If Rust called the routine, it goes on unwinding.
///
/// # Safety
/// Only a shim may call this, once its routine has ended.
#[cold]
#[inline(never)]
pub(crate) unsafe fn leave_routine(payload: Payload) -> ! {
    let Some(running) = Running::innermost() else { resume_unwind(payload) };
    // SAFETY: the routine has given the context back. Only generated code lies between a shim and the escape point.
    unsafe {
        (*running.context()).abandon_code(RuntimeError::of_panic(payload));
        escape::escape()
    }
}
