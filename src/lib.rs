//! The `logoc` command: arguments, jobs, executables, and the wiring of each language to them.

mod allocator;
pub mod arguments;
mod commands;
mod executable;
pub mod exit;
pub mod hoc;
mod job;
mod limits;
pub mod logo;
pub mod netlogo;
pub mod pictures;
pub mod pipeline;
mod profile;
pub mod program;
mod progress;
mod supervisor;
mod threads;

use std::ffi::OsString;

pub use allocator::Allocator;
use exit::{Exit, ExitStatus};
use logoc_core::checking;
use supervisor::Supervisor;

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
        logoc_backend::turn_on_perf_map();
    }
    let supervisor = Supervisor::default();
    supervisor.listen();
    let outcome = supervisor.supervise(|| commands::dispatch(arguments, &supervisor)).inspect_err(Exit::show);
    if checking::is_on() {
        // SAFETY: the work is over, and has dropped all that it made.
        unsafe { checking::expect_no_leak() };
    }
    outcome.map_or_else(|exit| exit.status, |()| ExitStatus::Finished)
}
