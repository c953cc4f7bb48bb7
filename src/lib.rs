//! The `logoc` command: arguments, jobs, executables, and the wiring of each language to them.

pub mod arguments;
mod commands;
mod executable;
pub mod exit;
pub mod hoc;
mod job;
mod limits;
pub mod logo;
mod memory;
pub mod netlogo;
pub mod pictures;
pub mod pipeline;
mod profile;
pub mod program;
mod progress;
mod supervisor;

use std::ffi::OsString;

use exit::ExitStatus;
pub use memory::Allocator;
use supervisor::Supervisor;

/// Does what a command line asks, as the whole work of this process. The first argument is the command's name.
pub fn main(arguments: Vec<OsString>) -> ExitStatus {
    let supervisor = Supervisor::default();
    supervisor.listen();
    match supervisor.supervise(|| commands::dispatch(arguments, &supervisor)) {
        Ok(()) => ExitStatus::Finished,
        Err(exit) => {
            exit.show();
            exit.status
        }
    }
}
