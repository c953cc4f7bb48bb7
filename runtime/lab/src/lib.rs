//! Experiments: planning runs, sharing them among threads, and writing what they measured.
//!
//! Threads append what their runs measure to one [journal](journal), in whatever order it comes. Every
//! output is made from the journal read back in run order: the table as the runs end, the others at the
//! finish. So no output depends on the threads, rows that wait for a slow run take no memory, and resuming
//! is only reading the journal again.
//!
//! This crate knows nothing of models. It drives them through [`Trial`].

mod cell;
mod claim;
mod error;
mod findings;
mod journal;
pub mod limits;
mod manifest;
mod merge;
mod notebook;
mod outputs;
mod plan;
mod range;
mod records;
mod study;
mod sweep;
mod trial;
mod writers;

pub use cell::{Cell, CellKind, push_plain};
pub use claim::Claim;
pub use error::{Error, Result};
pub use findings::{DataFile, FailedMetric, Findings, Warning};
pub use manifest::{Origin, digest, file_digest};
pub use merge::{Expected, merge};
pub use notebook::{News, Printer};
pub use outputs::{Kind, Output};
pub use plan::{Axis, Plan, Values};
pub use range::Range;
pub use records::{Ending, RunError};
pub use study::{Measuring, Run, Shard, Study};
pub use sweep::{Opened, Summary, Sweep};
pub use trial::{Closing, Halt, Trial};
