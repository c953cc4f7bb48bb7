//! The options of compiling and of a run.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};
use logoc_engine::{self as engine, Assignment, Language};

use super::values::{memory_size, positive_number, seconds};
use crate::exit::{Exit, Result};

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Compiling")]
pub struct CompileOptions {
    /// The source's language, whatever its extension: netlogo, logo or hoc
    #[arg(long, value_name = "NAME")]
    pub language: Option<String>,
    /// For Logo: whose meaning wins where UCBLogo and turtleSpaces differ
    #[arg(long, value_name = "NAME", value_parser = ["ucb", "turtlespaces"])]
    pub dialect: Option<String>,
    /// 0 runs no optimisation pass; results are the same
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = clap::value_parser!(u8).range(0..=3))]
    pub opt_level: u8,
    /// Print the program at this stage of compiling, or with `build` write it as an object file
    #[arg(long, value_name = "STAGE")]
    pub emit: Option<Emit>,
    /// Time a model's procedures, and print a table of them on standard error at the end
    #[arg(long)]
    pub profile: bool,
}

impl CompileOptions {
    pub fn parsed(&self) -> Result<engine::CompileOptions> {
        let emit = self.emit.map(|stage| match stage {
            Emit::Ir => engine::Emit::Ir,
            Emit::Clif => engine::Emit::Clif,
            Emit::Asm => engine::Emit::Asm,
            Emit::Obj => engine::Emit::Object,
        });
        let (language, dialect) =
            (self.language.as_deref().map(Language::named).transpose()?, self.dialect.clone());
        Ok(engine::CompileOptions {
            language,
            dialect,
            unoptimised: self.opt_level == 0,
            emit,
            profile: self.profile,
        })
    }

    /// For a command that prints what is emitted.
    pub fn listed(&self) -> Result<engine::CompileOptions> {
        match self.emit {
            Some(Emit::Obj) => Err(Exit::refused("--emit obj writes a file, and so is for `logoc build`")),
            _ => self.parsed(),
        }
    }
}

#[derive(ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Emit {
    Ir,
    Clif,
    Asm,
    Obj,
}

/// What one run is to do.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "The run")]
pub struct Job {
    /// Give a slider, switch, chooser or input box a value, before anything else
    #[arg(long = "set", value_name = "NAME=VALUE")]
    pub settings: Vec<Assignment>,
    /// Seed the generator before the first step [default: drawn]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub seed: Option<i32>,
    /// A step: commands for the observer, or a line of Logo or HOC. Steps run in order
    #[arg(short = 'e', long = "eval", value_name = "CODE", allow_hyphen_values = true)]
    pub steps: Vec<String>,
    /// Go on to the next step when one fails or does not compile
    #[arg(long)]
    pub keep_going: bool,
    /// With no -e: run `setup`, then `go` until it stops or has run N times
    #[arg(long, value_name = "N", conflicts_with = "steps")]
    pub ticks: Option<u64>,
    /// Print a value at the end
    #[arg(long = "report", value_name = "EXPR", allow_hyphen_values = true)]
    pub reports: Vec<String>,
    /// Print the reports as a CSV row, and save a frame, every N ticks
    #[arg(long, value_name = "N")]
    pub every: Option<NonZeroU64>,
    /// Where paths in the model's code start from [default: the model's or executable's folder]
    #[arg(long, value_name = "DIR")]
    pub directory: Option<PathBuf>,
    /// Threads to use; output never depends on it [default: the cores this process may use]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// No progress bar and no notes
    #[arg(long)]
    pub quiet: bool,
    #[command(flatten)]
    pub bounds: Bounds,
    #[command(flatten)]
    pub exports: Exports,
}

/// What a run may use before it is ended with an error.
#[derive(Args, Clone, Copy, Debug, Default)]
pub struct Bounds {
    /// End a run that takes more than this much memory, such as 500M or 2G (a bare number is MiB)
    #[arg(long, value_name = "SIZE", value_parser = memory_size)]
    pub max_memory: Option<usize>,
    /// End a run that takes longer than this, such as 90, 90s, 15m or 2h
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
}

#[derive(Args, Clone, Debug, Default, PartialEq)]
#[command(next_help_heading = "Exports")]
pub struct Exports {
    /// Save the world as CSV after the last step
    #[arg(long, value_name = "FILE")]
    pub export_world: Option<PathBuf>,
    /// Save the view, a Logo drawing or a HOC graph as PNG after the last step
    #[arg(long, value_name = "FILE")]
    pub export_view: Option<PathBuf>,
    /// Save each plot in this folder, as PNG and CSV
    #[arg(long, value_name = "DIR")]
    pub export_plots: Option<PathBuf>,
    /// Save the whole interface as one PNG
    #[arg(long, value_name = "FILE")]
    pub export_interface: Option<PathBuf>,
    /// Save the view every tick, or every --every N ticks: PNGs in a folder, a .gif or an .apng
    #[arg(long, value_name = "DIR|FILE")]
    pub frames: Option<PathBuf>,
    /// Multiply the size of pictures
    #[arg(long, value_name = "K", value_parser = positive_number)]
    pub scale: Option<f64>,
}

impl From<Bounds> for engine::Bounds {
    fn from(Bounds { max_memory, timeout }: Bounds) -> engine::Bounds {
        engine::Bounds { max_memory, timeout }
    }
}

impl Job {
    /// The part that says what to do, and not what the run starts with.
    pub fn job(&self) -> engine::Job {
        let Job { steps, keep_going, ticks, reports, every, quiet, exports, .. } = self.clone();
        let Exports {
            export_world: world,
            export_view: view,
            export_plots: plots,
            export_interface: interface,
            frames,
            ..
        } = exports;
        let exports = engine::Exports { world, view, plots, interface };
        engine::Job { steps, keep_going, ticks, reports, every, frames, exports, quiet }
    }
}
