//! Source to [`Program`] to [`Run`], for NetLogo, Logo and HOC. The `logoc` crate re-exports all of this.
//!
//! The engine knows nothing of arguments, terminals, signals or exit statuses. It reaches its client through a
//! [`Host`], and fails with an [`Error`] that is data.

#![warn(missing_docs)]

mod error;
pub mod executable;
pub mod experiment;
mod hoc;
mod info;
mod job;
mod language;
mod late;
mod limits;
mod logo;
mod netlogo;
mod options;
mod pictures;
mod pipeline;
mod profile;
mod program;
mod progress;
pub mod reference;
mod run;
mod supervisor;
pub mod threads;
mod value;
mod wording;

pub use error::{Call, Error, Kind, Place, Problem, Remark, Result};
pub use info::{Info, Procedure};
pub use job::{Exports, Job};
pub use language::Language;
pub use logoc_backend::turn_on_perf_map;
pub use logoc_core::host::{Headless, Host, Mouse, Progress};
pub use options::{Assignment, Bounds, CompileOptions, Emit, RunOptions, Source};
pub use program::Program;
pub use run::{Code, Ending, Interrupter, Run};
pub use supervisor::{Hold, Supervisor};
pub use value::{Agent, AgentKind, AgentSet, Value};
