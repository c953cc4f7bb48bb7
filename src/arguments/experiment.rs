//! The options of `experiment` and `merge`.

use std::ffi::OsString;
use std::num::{NonZeroU64, NonZeroUsize};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::PathBuf;

use clap::{ArgMatches, Args, Command, FromArgMatches};
use logoc_engine::experiment::{self, Expected, Output, OutputKind as Kind, Shard};

use super::{Assignment, Bounds};

#[derive(Args, Clone, Debug)]
#[command(args_override_self = true, disable_version_flag = true)]
#[command(after_help = "Examples:
  logoc experiment --model fire.nlogo --experiment 'density sweep' --table table.csv
  logoc experiment --model fire.nlogo --seed 5 --vary density=56:1:65 --repetitions 60 \\
      --metric burned-trees --tidy runs.csv")]
pub struct Experiment {
    /// The model. A built executable takes its own
    #[arg(long, value_name = "FILE")]
    pub model: Option<PathBuf>,
    /// The experiment to run [default: the first in the setup file]
    #[arg(long = "experiment", value_name = "NAME")]
    pub name: Option<String>,
    /// Take experiments from this XML file instead of the model
    #[arg(long, value_name = "FILE")]
    pub setup_file: Option<PathBuf>,
    /// How many runs to do at once; output never depends on it [default: the cores this process may use]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// Run the plots' code on every tick
    #[arg(long)]
    pub update_plots: bool,
    /// Do not show the errors of failed runs
    #[arg(long)]
    pub suppress_errors: bool,
    /// Run k starts from a seed derived from N and k alone [default: drawn]
    #[arg(long, value_name = "N")]
    pub seed: Option<i64>,
    /// Do only run K, to replay it
    #[arg(long, value_name = "K", conflicts_with_all = ["shard", "slurm"])]
    pub run: Option<NonZeroU64>,
    /// Carry on from an interrupted run of the same command
    #[arg(long)]
    pub resume: bool,
    /// Do all runs in one world, on one thread, as NetLogo does
    #[arg(long, conflicts_with_all = ["run", "shard", "slurm"])]
    pub reuse_world: bool,
    /// Where paths in the model's code start from [default: the model's or executable's folder]
    #[arg(long, value_name = "DIR")]
    pub directory: Option<PathBuf>,
    /// No progress bar and no notes
    #[arg(long)]
    pub quiet: bool,
    /// 0 runs no optimisation pass; results are the same
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(0..=3))]
    pub opt_level: Option<u8>,
    #[command(flatten)]
    pub bounds: Bounds,
    #[command(flatten)]
    pub outputs: Outputs,
    #[command(flatten)]
    pub sweep: Sweep,
    #[command(flatten)]
    pub cluster: Cluster,
    #[command(flatten)]
    pub hashes: Hashes,
    #[command(flatten)]
    pub headless: Headless,
}

impl Experiment {
    pub fn options(&self) -> experiment::Options {
        let Sweep { vary, settings, metrics, repetitions, ticks, every, setup, go } = self.sweep.clone();
        experiment::Options {
            name: self.name.clone(),
            setup_file: self.setup_file.clone(),
            sweep: experiment::Sweep { vary, settings, metrics, repetitions, ticks, every, setup, go },
            world: self.headless.world(),
            outputs: self.outputs.0.clone(),
            seed: self.seed,
            run: self.run,
            shard: self.cluster.shard,
            resume: self.resume,
            reuse_world: self.reuse_world,
            update_plots: self.update_plots,
            threads: self.threads,
            bounds: self.bounds.into(),
            directory: self.directory.clone(),
            expected: self.hashes.expected(None),
            command: std::env::args_os().map(|word| word.to_string_lossy().into_owned()).collect(),
            quiet: self.quiet,
            suppress_errors: self.suppress_errors,
        }
    }
}

/// These make an experiment with no XML, or change one that has been chosen.
#[derive(Args, Clone, Debug, Default, PartialEq)]
#[command(next_help_heading = "A sweep with no XML")]
pub struct Sweep {
    /// Try each of these values: NAME=A,B,C or NAME=FIRST:STEP:LAST
    #[arg(long, value_name = "NAME=VALUES")]
    pub vary: Vec<Assignment>,
    /// Give a widget this value in every run
    #[arg(long = "set", value_name = "NAME=VALUE")]
    pub settings: Vec<Assignment>,
    /// Measure this
    #[arg(long = "metric", value_name = "EXPR")]
    pub metrics: Vec<String>,
    /// Runs for each combination of values [default: 1]
    #[arg(long, value_name = "N")]
    pub repetitions: Option<NonZeroU64>,
    /// End a run after N steps [default: when `go` stops]
    #[arg(long, value_name = "N")]
    pub ticks: Option<u64>,
    /// Measure after setup and every N steps [default: at the end]
    #[arg(long, value_name = "N")]
    pub every: Option<NonZeroU64>,
    /// The commands that begin a run [default: setup]
    #[arg(long, value_name = "CODE")]
    pub setup: Option<String>,
    /// The commands of one step [default: go]
    #[arg(long, value_name = "CODE")]
    pub go: Option<String>,
}

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Clusters")]
pub struct Cluster {
    /// Do the Ith of N shares of the runs, I from 1; `logoc merge` joins them
    #[arg(long, value_name = "I/N", value_parser = shard, conflicts_with = "slurm")]
    pub shard: Option<Shard>,
    /// Submit N shards as a Slurm job array, and their merge after them
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=crate::slurm::MOST_SHARDS))]
    pub slurm: Option<u64>,
    /// An option for sbatch, such as --slurm-option=--time=2:00:00
    #[arg(long = "slurm-option", value_name = "OPT", requires = "slurm")]
    pub slurm_options: Vec<String>,
    /// Print the Slurm scripts and submit nothing
    #[arg(long, requires = "slurm")]
    pub dry_run: bool,
}

/// For a job that waits in a queue, while the files may change.
#[derive(Args, Clone, Debug)]
pub struct Hashes {
    /// Refuse unless the model has this hash, as a manifest gives it
    #[arg(long, value_name = "HASH")]
    model_hash: Option<String>,
    /// Refuse unless the experiment has this hash
    #[arg(long, value_name = "HASH")]
    experiment_hash: Option<String>,
}

impl Hashes {
    pub fn expected(&self, base_seed: Option<i64>) -> Expected {
        Expected {
            model_hash: self.model_hash.clone(),
            experiment_hash: self.experiment_hash.clone(),
            base_seed,
        }
    }
}

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "As in netlogo-headless.sh")]
pub struct Headless {
    /// The world's size, instead of the model's. Give all four or none
    #[arg(long, value_name = "N", requires = "max_pxcor")]
    pub min_pxcor: Option<i32>,
    #[arg(long, value_name = "N", requires = "min_pycor")]
    pub max_pxcor: Option<i32>,
    #[arg(long, value_name = "N", requires = "max_pycor")]
    pub min_pycor: Option<i32>,
    #[arg(long, value_name = "N", requires = "min_pxcor")]
    pub max_pycor: Option<i32>,
    /// Has no effect
    #[arg(long = "headless")]
    pub no_effect: bool,
    /// Refused: 3D models are not supported
    #[arg(long = "3d")]
    pub three_dimensions: bool,
    /// Print the release of NetLogo whose results logoc gives
    #[arg(long = "version")]
    pub netlogo_version: bool,
    /// Print that release, its date and logoc's own version
    #[arg(long)]
    pub fullversion: bool,
    /// Print that release's date
    #[arg(long)]
    pub builddate: bool,
    /// Print that release's extension API version
    #[arg(long)]
    pub extension_api_version: bool,
}

impl Headless {
    pub fn world(&self) -> Option<[i32; 4]> {
        Some([self.min_pxcor?, self.max_pxcor?, self.min_pycor?, self.max_pycor?])
    }

    /// The answer to a question about versions, which scripts ask before they trust the command.
    pub fn version(&self) -> Option<String> {
        let (release, date) = ("NetLogo 6.4.0", "November 14, 2023");
        let full = format!("{release} ({date}), as implemented by logoc {}", env!("CARGO_PKG_VERSION"));
        let answers = [
            (self.netlogo_version, release),
            (self.fullversion, &full),
            (self.builddate, date),
            (self.extension_api_version, "6.1"),
        ];
        answers.into_iter().find_map(|(is_asked, answer)| is_asked.then(|| format!("{answer}\n")))
    }
}

#[derive(Args, Clone, Debug)]
#[command(args_override_self = true)]
#[command(after_help = "Example:\n  logoc merge -o table.csv shard-1.csv shard-2.csv shard-3.csv")]
pub struct Merge {
    /// An output of each shard, all of one kind, with its manifest beside it
    #[arg(required = true, value_name = "SHARD")]
    pub shards: Vec<PathBuf>,
    /// The joined output, of the same kind; - is standard output
    #[arg(short, long, value_name = "OUT", required_unless_present_any = Outputs::KINDS.map(|(flag, ..)| flag))]
    pub output: Option<PathBuf>,
    /// Refuse shards that were run with another seed
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub seed: Option<i64>,
    #[command(flatten)]
    pub hashes: Hashes,
    #[command(flatten)]
    pub outputs: Outputs,
}

/// In the order in which they were given.
#[derive(Clone, Debug)]
pub struct Outputs(pub Vec<Output>);

impl Outputs {
    pub const KINDS: [(&str, Kind, &str); 5] = [
        ("table", Kind::Table, "A row for each measurement"),
        ("spreadsheet", Kind::Spreadsheet, "Runs side by side"),
        ("lists", Kind::Lists, "A row for each measured list"),
        ("stats", Kind::Stats, "Means and deviations over the repetitions"),
        ("tidy", Kind::Tidy, "Plain CSV with one header row and each run's seed, for pandas and R"),
    ];
}

impl Args for Outputs {
    fn augment_args(command: Command) -> Command {
        command.next_help_heading("Outputs (- is standard output)").args(Self::KINDS.map(
            |(flag, _, help)| {
                clap::Arg::new(flag)
                    .long(flag)
                    .value_name("FILE")
                    .value_parser(clap::value_parser!(PathBuf))
                    .help(help)
            },
        ))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Outputs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut kinds = Self::KINDS;
        kinds.sort_by_key(|(flag, ..)| matches.index_of(flag));
        let output = |(flag, kind, _)| Some(Output { kind, path: matches.get_one::<PathBuf>(flag)?.clone() });
        Ok(Outputs(kinds.into_iter().filter_map(output).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|outputs| *self = outputs)
    }
}

fn shard(text: &str) -> Result<Shard, String> {
    let read = || {
        let (index, of) = text.split_once('/')?;
        let (index, of) = (index.trim().parse().ok()?, of.trim().parse().ok()?);
        (1..=of).contains(&index).then_some(Shard { index, of })
    };
    read().ok_or_else(|| "expected I/N, with I from 1 to N".to_owned())
}

/// Rewrites an experiment's arguments as one word for each option, `--flag` or `--flag=value`. As in NetLogo,
/// flags ignore letter case and a value may begin with a hyphen. Properties for Java, `-Dname=value`, are dropped.
pub fn normalise(arguments: impl IntoIterator<Item = OsString>) -> Vec<OsString> {
    let command = Experiment::augment_args(Command::new(""));
    let option = |word: &[u8]| {
        let name = word.strip_prefix(b"--")?;
        command
            .get_arguments()
            .find(|option| option.get_long().is_some_and(|long| long.as_bytes().eq_ignore_ascii_case(name)))
    };
    let mut arguments = arguments.into_iter().peekable();
    let mut words = Vec::new();
    while let Some(word) = arguments.next() {
        let mut word = word.into_vec();
        let end = word.iter().position(|&byte| byte == b'=').unwrap_or(word.len());
        if word.starts_with(b"--") {
            word[..end].make_ascii_lowercase();
        }
        if option(&word).is_some_and(|option| option.get_action().takes_values())
            && let Some(value) = arguments.next_if(|next| option(next.as_bytes()).is_none())
        {
            word.push(b'=');
            word.extend(value.into_vec());
        }
        if !word.starts_with(b"-D") {
            words.push(OsString::from_vec(word));
        }
    }
    words
}
