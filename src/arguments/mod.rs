//! The command line.

mod experiment;
mod job;
mod values;

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

pub use experiment::{Experiment, Merge, Outputs, Sweep, normalise};
pub use job::{Bounds, CompileOptions, Emit, Exports, Job};
pub use logoc_engine::Assignment;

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
    /// Run a BehaviorSpace experiment or a sweep, with the flags of netlogo-headless.sh and more
    Experiment(Experiment),
    /// Join the shards of an experiment
    Merge(Merge),
    /// List a source's parameters, procedures, plots and experiments
    #[command(after_help = "Example:\n  logoc info fire.nlogo --json")]
    Info {
        source: PathBuf,
        /// Print it as JSON
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        options: CompileOptions,
    },
    /// Type code at a prompt, in the source's language or else NetLogo
    #[command(
        after_help = "Examples:\n  logoc repl fire.nlogo --set density=60\n  logoc repl --language logo"
    )]
    Repl(Prompt),
    /// List the primitives, or describe one
    #[command(after_help = "Examples:\n  logoc primitives in-radius\n  logoc primitives --language logo")]
    Primitives(Primitives),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(logoc completions bash)")]
    Completions { shell: clap_complete::Shell },
    /// Write the man pages into a folder
    #[command(after_help = "Example:\n  logoc man ~/.local/share/man/man1")]
    Man { folder: PathBuf },
}

#[derive(Args)]
pub struct Prompt {
    /// A program to load first
    pub source: Option<PathBuf>,
    /// Give a slider, switch, chooser or input box a value
    #[arg(long = "set", value_name = "NAME=VALUE")]
    pub settings: Vec<Assignment>,
    /// Seed the generator [default: drawn]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub seed: Option<i32>,
    /// Where paths in the model's code start from [default: the model's folder]
    #[arg(long, value_name = "DIR")]
    pub directory: Option<PathBuf>,
    #[command(flatten)]
    pub bounds: Bounds,
    #[command(flatten)]
    pub options: CompileOptions,
}

#[derive(Args)]
pub struct Primitives {
    #[arg(allow_hyphen_values = true)]
    pub name: Option<String>,
    /// Only those of netlogo, logo or hoc
    #[arg(long, value_name = "NAME")]
    pub language: Option<String>,
    /// Print the reference page
    #[arg(long, conflicts_with = "name")]
    pub markdown: bool,
}

/// A program compiled by logoc
#[derive(Parser)]
#[command(version, args_override_self = true, args_conflicts_with_subcommands = true)]
pub struct Built {
    #[command(subcommand)]
    pub command: Option<BuiltCommand>,
    #[command(flatten)]
    pub job: Job,
}

#[derive(Subcommand)]
#[expect(clippy::large_enum_variant, reason = "a process has only one")]
pub enum BuiltCommand {
    /// Run one of the model's experiments, or a sweep
    Experiment(Experiment),
    /// Join the shards of an experiment
    Merge(Merge),
}
