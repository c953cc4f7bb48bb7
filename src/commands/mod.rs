//! From a command line to the work that it asks for.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::Parser;

use crate::arguments::{Built, Command, CompileOptions, Compiler, Job};
use crate::executable::{self, Carried};
use crate::exit::{Exit, ExitStatus, Result, print, tell};
use crate::job;
use crate::program::{Language, Purpose};
use crate::supervisor::Supervisor;

pub fn dispatch(arguments: Vec<OsString>, supervisor: &Supervisor) -> Result {
    if let Some(carried) = executable::carried()? {
        return run_carried(carried, arguments, supervisor);
    }
    match Compiler::try_parse_from(arguments).map_err(usage)?.command {
        Command::Build { source, output, options } => build(&source, output, &options),
        Command::Run { source, job, options } => run(&source, &job, &options, supervisor),
        Command::Check { sources, options } => check(&sources, &options),
    }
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

fn run_carried(mut carried: Carried, arguments: Vec<OsString>, supervisor: &Supervisor) -> Result {
    let Built { job } = Built::try_parse_from(arguments).map_err(usage)?;
    check_options(carried.language, &job)?;
    carried.program.prepare(&job)?;
    job::run(&*carried.program, &job, &carried.path, supervisor)
}

fn check_options(language: &Language, job: &Job) -> Result {
    match job.model_option() {
        Some(option) if language.name != "netlogo" => {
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
