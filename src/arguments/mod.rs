//! The command line.

mod job;
mod values;

use std::path::PathBuf;

use clap::{Parser, Subcommand};

pub use job::{Bounds, CompileOptions, Emit, Exports, Job};
pub use values::Assignment;

/// Compiles NetLogo models, Logo and HOC to native executables
#[derive(Parser)]
#[command(name = "logoc", version, args_override_self = true)]
#[command(after_help = "Example:
  logoc build fire.nlogo -o fire
  ./fire --set density=60 --seed 1 --ticks 200 --report burned-trees --export-view fire.png")]
pub struct Compiler {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
#[expect(clippy::large_enum_variant, reason = "a process has only one")]
pub enum Command {
    /// Compile a source to one native executable
    #[command(
        after_help = "Example:\n  logoc build fire.nlogo -o fire && ./fire --ticks 200 --report burned-trees"
    )]
    Build {
        /// A .nlogo, .nlogox, .nls, .logo, .lg or .hoc file
        source: PathBuf,
        /// The executable [default: the source's name without its extension]
        #[arg(short, long, value_name = "EXE")]
        output: Option<PathBuf>,
        #[command(flatten)]
        options: CompileOptions,
    },
    /// Compile a source in memory and run it
    #[command(after_help = "Examples:
  logoc run fire.nlogo --set density=60 --seed 1 --ticks 200 --report burned-trees --export-view fire.png
  logoc run fire.nlogo -e setup -e 'repeat 10 [ go ]' -e 'print count fires'")]
    Run {
        /// A .nlogo, .nlogox, .nls, .logo, .lg or .hoc file
        source: PathBuf,
        #[command(flatten)]
        job: Job,
        #[command(flatten)]
        options: CompileOptions,
    },
    /// Report compile errors and warnings, and run nothing
    #[command(after_help = "Example:\n  logoc check models/*.nlogo")]
    Check {
        #[arg(required = true, value_name = "SOURCE")]
        sources: Vec<PathBuf>,
        #[command(flatten)]
        options: CompileOptions,
    },
}

/// The command line of a built executable.
#[derive(Parser)]
#[command(version, args_override_self = true, args_conflicts_with_subcommands = true)]
pub struct Built {
    #[command(flatten)]
    pub job: Job,
}
