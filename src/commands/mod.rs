//! From a command line to the work that it asks for.

mod built;
mod info;
mod primitives;
mod prompt;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{CommandFactory, Parser};
use logoc_os::files;

use crate::arguments::{self, Command, CompileOptions, Compiler, Experiment, Job};
use crate::exit::{Exit, ExitStatus, Result, print, tell};
use crate::netlogo::checked::Checked;
use crate::netlogo::experiment::{self, Request};
use crate::program::{Language, Purpose};
use crate::supervisor::Supervisor;
use crate::{executable, job, netlogo};

/// Under a name that begins so, `logoc` is `logoc experiment`. nlrx runs a copy with more letters in its name.
const NETLOGO_LAUNCHERS: [&str; 2] = ["netlogo-headless", "NetLogo_Console"];

/// Whether the command line is one for NetLogo's launcher. R's logolink follows links before it runs that, so
/// the flags must tell as well as the name.
fn is_meant_for_netlogo(arguments: &[OsString]) -> bool {
    let [program, rest @ ..] = arguments else { return false };
    let name = Path::new(program).file_name().unwrap_or_default().to_string_lossy();
    let is_launcher = NETLOGO_LAUNCHERS.iter().any(|launcher| name.starts_with(launcher));
    let is_netlogos = |word: &OsString| {
        let word = word.to_string_lossy().to_lowercase();
        word == "--headless" || word.split('=').next() == Some("--model")
    };
    match rest.first() {
        Some(first) if first == "experiment" || first == "merge" => false,
        Some(first) if first.to_string_lossy().starts_with('-') => {
            is_launcher || rest.iter().any(is_netlogos)
        }
        _ => is_launcher,
    }
}

pub fn dispatch(mut arguments: Vec<OsString>, supervisor: &Supervisor) -> Result {
    if is_meant_for_netlogo(&arguments) {
        arguments.insert(1, "experiment".into());
    }
    if arguments.get(1).is_some_and(|first| first == "experiment") {
        let words = arguments::normalise(arguments.drain(2..));
        arguments.extend(words);
    }
    if let Some(carried) = executable::carried()? {
        return built::run(carried, &arguments, supervisor);
    }
    match Compiler::try_parse_from(&arguments).map_err(usage)?.command {
        Command::Build { source, output, options } => build(&source, output, &options),
        Command::Run { source, job, options } => run(&source, &job, &options, supervisor),
        Command::Check { sources, options } => check(&sources, &options),
        Command::Experiment(options) => run_experiment(&options, &arguments, supervisor, None),
        Command::Merge(options) => experiment::merge(options),
        Command::Info { source, json, options } => describe(&source, json, &options),
        Command::Repl(options) => prompt::run(options, supervisor),
        Command::Primitives(options) => primitives::run(&options),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Compiler::command(), "logoc", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
        Command::Man { folder } => write_man_pages(&folder),
    }
}

fn write_man_pages(folder: &Path) -> Result {
    std::fs::create_dir_all(folder).map_err(|cause| Exit::cannot_write(folder, &cause))?;
    let mut compiler = Compiler::command().disable_help_subcommand(true);
    compiler.build();
    compiler.get_subcommands().chain([&compiler]).try_for_each(|command| {
        let page = clap_mangen::Man::new(command.clone());
        let path = folder.join(page.get_filename());
        files::replace(&path, |file| page.render(file)).map_err(|cause| Exit::cannot_write(&path, &cause))
    })
}

/// Wrong usage, or a request for help.
fn usage(error: clap::Error) -> Exit {
    let text = error.render().to_string();
    if error.use_stderr() {
        return Exit::rendered(ExitStatus::Refused, text);
    }
    print(&text).err().unwrap_or(Exit::quiet(ExitStatus::Finished))
}

fn build(source: &Path, output: Option<PathBuf>, options: &CompileOptions) -> Result {
    let language = Language::of(source, options)?;
    let output = output.unwrap_or_else(|| source.file_stem().unwrap_or_default().into());
    if output.canonicalize().is_ok_and(|output| source.canonicalize().is_ok_and(|source| source == output)) {
        return Err(Exit::refused(format!("the executable would replace its source, {}", source.display()))
            .with_help("name another file with -o"));
    }
    let program = (language.compile)(source, options, Purpose::Build)?;
    tell(&program.warnings());
    executable::write(&output, language, &*program)
}

fn run(source: &Path, job: &Job, options: &CompileOptions, supervisor: &Supervisor) -> Result {
    let language = Language::of(source, options)?;
    check_options(language, job)?;
    let program = (language.compile)(source, options, Purpose::Run(job))?;
    if !job.quiet {
        tell(&program.warnings());
    }
    if options.emit.is_some() { Ok(()) } else { job::run(&*program, job, source, supervisor) }
}

/// `own` is the model that this executable carries, and the executable's path.
fn run_experiment(
    options: &Experiment,
    arguments: &[OsString],
    supervisor: &Supervisor,
    own: Option<(&mut netlogo::Runnable, &Path)>,
) -> Result {
    if let Some(answer) = options.headless.version() {
        return print(&answer);
    }
    if options.headless.three_dimensions {
        return Err(Exit::refused("--3d: NetLogo 3D is not supported"));
    }
    let request = Request { options, words: &arguments[2..], supervisor };
    match (&options.model, own) {
        (Some(model), _) => request.run_source(model),
        (None, Some((model, path))) => request.run_built(model, path),
        (None, None) => Err(Exit::refused("You must specify --model.").with_help("try --help")),
    }
}

fn describe(source: &Path, as_json: bool, options: &CompileOptions) -> Result {
    let language = Language::of(source, options)?;
    let (procedures, model) = if language.name == netlogo::LANGUAGE.name {
        let checked = Checked::load(source)?;
        (checked.procedures(), Some(checked.program.model))
    } else {
        ((language.compile)(source, options, Purpose::Build)?.procedures(), None)
    };
    let model = model.as_ref();
    print(&if as_json {
        info::json(language.name, model, &procedures)
    } else {
        info::text(model, &procedures)
    })
}

fn check_options(language: &Language, job: &Job) -> Result {
    match job.model_option(language.name == crate::logo::LANGUAGE.name) {
        Some(option) if language.name != netlogo::LANGUAGE.name => {
            Err(Exit::refused(format!("{option} is for NetLogo models only")))
        }
        _ => Ok(()),
    }
}

fn check(sources: &[PathBuf], options: &CompileOptions) -> Result {
    let mut status = ExitStatus::Finished;
    for source in sources {
        match Language::of(source, options).and_then(|language| (language.check)(source, options)) {
            Ok(warnings) => tell(&warnings),
            Err(exit) => {
                exit.show();
                status = exit.status;
            }
        }
    }
    Err(Exit::quiet(status))
}
