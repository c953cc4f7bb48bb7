//! Compiles NetLogo models, Logo and HOC to machine code, and runs them inside your program.
//!
//! A [`Program`] is compiled once and shared between threads. Each [`Run`] of it owns its world.
//!
//! ```
//! use logoc::{Code, CompileOptions, Program, RunOptions, Source, Value};
//!
//! let text = "to setup [n] clear-all create-turtles n reset-ticks end  to go ask turtles [ fd 1 ] tick end";
//! let program = Program::compile(Source::Text { name: "walk.nls", text }, &CompileOptions::default())?;
//! let mut run = program.start(&RunOptions::seeded(1))?;
//! run.command(Code::new("setup walkers").with("walkers", 20))?;
//! run.command("go")?;
//! assert_eq!(run.report("list ticks count turtles")?, Value::from(vec![1, 20]));
//!
//! let error = run.report("1 / (ticks - 1)").unwrap_err();
//! assert_eq!((&*error.message, error.tick), ("Division by zero.", Some(1.0)));
//! # Ok::<(), logoc::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | See what a run prints, and answer its questions | [`Host`] |
//! | Stop a run from another thread, or bound it | [`Run::interrupter`], [`Bounds`] |
//! | Try two futures from one state | [`Run::fork`] |
//! | Do what `logoc run` does | [`Job`] |
//! | Sweep over parameters | [`experiment`] |
//!
//! The `logoc` command is a client of all this, and is [`main`].

mod allocator;
#[doc(hidden)]
pub mod arguments;
mod commands;
#[doc(hidden)]
pub mod exit;
mod signals;
mod slurm;
mod terminal;

use std::ffi::OsString;
use std::sync::Arc;

pub use allocator::Allocator;
use exit::Exit;
pub use exit::ExitStatus;
use logoc_core::checking;
#[doc(inline)]
pub use logoc_engine::*;

/// The environment variable that turns the checking mode on.
const CHECK_MEMORY: &str = "LOGOC_CHECK_MEMORY";
/// The one that has generated functions named for `perf`.
const PERF_MAP: &str = "LOGOC_PERF_MAP";

/// Does what a command line asks, as the whole work of this process. The first argument is the command's name.
pub fn main(arguments: Vec<OsString>) -> ExitStatus {
    if std::env::var_os(CHECK_MEMORY).is_some_and(|setting| !setting.is_empty()) {
        checking::turn_on();
    }
    if std::env::var_os(PERF_MAP).is_some() {
        turn_on_perf_map();
    }
    allocator::report_refusals();
    threads::restrain_helpers();
    let supervisor = Arc::new(Supervisor::inspected());
    let outcome = signals::supervise(&supervisor, || commands::dispatch(arguments, &supervisor))
        .inspect_err(Exit::show);
    if checking::is_on() {
        // SAFETY: the work is over, and has dropped all that it made.
        unsafe { checking::expect_no_leak() };
    }
    outcome.map_or_else(|exit| exit.status, |()| ExitStatus::Finished)
}
