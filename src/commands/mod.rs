//! From a command line to the work that it asks for.

mod built;
mod experiment;
mod prompt;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::{CommandFactory, Parser};
use logoc_engine::{
    Emit, Info, Language, Program, RunOptions, Source, Supervisor, executable, reference, threads,
};
use logoc_os::files;

use crate::allocator;
use crate::arguments::{self, Command, CompileOptions, Compiler, Job, Primitives};
use crate::exit::{Exit, ExitStatus, Result, print, warn};
use crate::terminal::Terminal;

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

pub fn dispatch(mut arguments: Vec<OsString>, supervisor: &Arc<Supervisor>) -> Result {
    if is_meant_for_netlogo(&arguments) {
        arguments.insert(1, "experiment".into());
    }
    if arguments.get(1).is_some_and(|first| first == "experiment") {
        let words = arguments::normalise(arguments.drain(2..));
        arguments.extend(words);
    }
    if let Some(carried) = executable::carried()? {
        return built::run(&carried, &arguments, supervisor);
    }
    match Compiler::try_parse_from(&arguments).map_err(usage)?.command {
        Command::Build { source, output, options } => build(&source, output, &options),
        Command::Run { source, job, options } => run(&source, &job, &options, supervisor),
        Command::Check { sources, options } => check(&sources, &options),
        Command::Experiment(options) => experiment::run(&options, &arguments, supervisor, None),
        Command::Merge(options) => experiment::merge(options),
        Command::Info { source, json, options } => {
            let info = Info::of(Source::File(&source), &options.parsed()?)?;
            print(if json { info.to_json() } else { info.to_text() })
        }
        Command::Repl(options) => prompt::run(options, supervisor),
        Command::Primitives(options) => primitives(&options),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Compiler::command(), "logoc", &mut script);
            print(script)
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
    let options = options.parsed()?;
    let is_object = options.emit == Some(Emit::Object);
    let mut name = source.file_stem().unwrap_or_default().to_owned();
    name.push(if is_object { ".o" } else { "" });
    let output = output.unwrap_or(name.into());
    Language::of(Source::File(source), &options)?;
    if output.canonicalize().is_ok_and(|output| source.canonicalize().is_ok_and(|source| source == output)) {
        let what = if is_object { "object file" } else { "executable" };
        return Err(Exit::refused(format!("the {what} would replace its source, {}", source.display()))
            .with_help("name another file with -o"));
    }
    let program = Program::compile_for_executable(Source::File(source), &options)?;
    if is_object {
        warn(program.warnings());
        let written = files::replace(&output, |file| std::io::Write::write_all(file, program.listing()));
        return written.map_err(|cause| Exit::cannot_write(&output, &cause));
    }
    print(program.listing())?;
    warn(program.warnings());
    Ok(executable::write(&program, &output)?)
}

fn run(source: &Path, request: &Job, options: &CompileOptions, supervisor: &Arc<Supervisor>) -> Result {
    let options = options.listed()?;
    start_helpers(request);
    let program = Program::compile_for(&request.job(), Source::File(source), &options)?;
    print(program.listing())?;
    if !request.quiet {
        warn(program.warnings());
    }
    if options.emit.is_some() { Ok(()) } else { do_job(&program, request, supervisor) }
}

fn start_helpers(request: &Job) {
    request.threads.into_iter().for_each(|count| threads::start_helpers(count.get()));
}

fn do_job(program: &Program, request: &Job, supervisor: &Arc<Supervisor>) -> Result {
    let mut status = ExitStatus::Finished;
    program.run(&request.job(), &run_options(request, supervisor), &mut |error| {
        let exit = Exit::from(error);
        exit.show();
        status = exit.status;
    })?;
    Err(Exit::quiet(status))
}

fn run_options(request: &Job, supervisor: &Arc<Supervisor>) -> RunOptions {
    allocator::expect(request.bounds.into());
    RunOptions {
        settings: request.settings.clone(),
        seed: request.seed,
        directory: request.directory.clone(),
        threads: request.threads,
        bounds: request.bounds.into(),
        scale: request.exports.scale.unwrap_or(1.0),
        draws: false,
        host: Terminal::host(),
        supervisor: supervisor.clone(),
    }
}

fn check(sources: &[PathBuf], options: &CompileOptions) -> Result {
    let (options, mut status) = (options.parsed()?, ExitStatus::Finished);
    for source in sources {
        match Program::check(Source::File(source), &options).map_err(Exit::from) {
            Ok(warnings) => warn(&warnings),
            Err(exit) => {
                exit.show();
                status = exit.status;
            }
        }
    }
    Err(Exit::quiet(status))
}

fn primitives(Primitives { name, language, markdown }: &Primitives) -> Result {
    let language = language.as_deref().map(Language::named).transpose()?;
    print(match name {
        Some(name) => reference::describe(name, language)?,
        None if *markdown => reference::markdown(language),
        None => reference::list(language),
    })
}
