//! Which experiment to run, and how. Messages name each field by the command's flag for it.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;

use logoc_lab::{Expected, Output, Shard};

use crate::{Assignment, Bounds};

/// The choices of `logoc experiment`.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The experiment to run. With none, it is the first in the setup file, or else is made of the sweep alone.
    pub name: Option<String>,
    /// An XML file to take experiments from, instead of the model.
    pub setup_file: Option<PathBuf>,
    /// Changes to the experiment.
    pub sweep: Sweep,
    /// `min-pxcor`, `max-pxcor`, `min-pycor` and `max-pycor`, instead of the model's.
    pub world: Option<[i32; 4]>,
    /// Where the measurements go.
    pub outputs: Vec<Output>,
    /// Run k starts from a seed derived from this and k alone. With none, one is drawn.
    pub seed: Option<i64>,
    /// Does only this run, to replay it.
    pub run: Option<NonZeroU64>,
    /// Does only this share of the runs.
    pub shard: Option<Shard>,
    /// Carries on from an interrupted attempt with the same outputs.
    pub resume: bool,
    /// Does all runs in one world, on one thread, as NetLogo does.
    pub reuse_world: bool,
    /// Runs the plots' code on every tick.
    pub update_plots: bool,
    /// How many runs to do at once; output never depends on it. With none, one for each core.
    pub threads: Option<NonZeroUsize>,
    /// What each run may use.
    pub bounds: Bounds,
    /// Where paths in the model's code start. With none, in its own folder.
    pub directory: Option<PathBuf>,
    /// Hashes that the model and the experiment must have.
    pub expected: Expected,
    /// How the experiment was asked for, which its manifest records.
    pub command: Vec<String>,
    /// Gives the host no progress and no notes but the errors of failed runs.
    pub quiet: bool,
    /// Does not give it those.
    pub suppress_errors: bool,
}

/// An experiment with no XML, or changes to one that has been chosen.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sweep {
    /// The values to try, each written `A,B,C` or `FIRST:STEP:LAST`.
    pub vary: Vec<Assignment>,
    /// Values for widgets in every run.
    pub settings: Vec<Assignment>,
    /// Reporters to measure.
    pub metrics: Vec<String>,
    /// Runs for each combination of values.
    pub repetitions: Option<NonZeroU64>,
    /// Ends a run after so many steps.
    pub ticks: Option<u64>,
    /// Measures after setup and every so many steps.
    pub every: Option<NonZeroU64>,
    /// The commands that begin a run.
    pub setup: Option<String>,
    /// The commands of one step.
    pub go: Option<String>,
}
