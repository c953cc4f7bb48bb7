//! What the command needs from a language. `netlogo`, `logo` and `hoc` each supply a [`Language`];
//! everything else in this crate knows them only through the traits here.

use std::path::Path;

use logoc_core::Context;

use crate::arguments::{CompileOptions, Job};
use crate::exit::{Exit, Result};

/// Every language, by name.
pub const LANGUAGES: &[&Language] =
    &[&crate::netlogo::LANGUAGE, &crate::logo::LANGUAGE, &crate::hoc::LANGUAGE];

/// A language's entry points.
pub struct Language {
    /// As `--language` takes it.
    pub name: &'static str,
    /// The file extensions that select it, in lower case.
    pub extensions: &'static [&'static str],
    /// Finds the compile errors of a source, and gives its warnings as they are to be shown.
    pub check: fn(&Path, &CompileOptions) -> Result<String>,
    /// Compiles a source, printing what `--emit` asks for.
    pub compile: fn(&Path, &CompileOptions, Purpose) -> Result<Box<dyn Program>>,
    /// The reverse of [`Program::store`]. It parses nothing and generates no code, unless this CPU
    /// lacks a feature that the stored code uses.
    pub load: fn(&[u8]) -> Result<Box<dyn Program>>,
    /// Whether text typed at the prompt needs more lines: an open bracket or definition, say.
    pub is_unfinished: fn(&str) -> bool,
}

/// What a program is being compiled for.
#[derive(Clone, Copy)]
pub enum Purpose<'a> {
    /// To do this job and nothing else.
    Run(&'a Job),
    /// To be stored in an executable, which will be given any job.
    Build,
    /// To do this job's `--set`s and `--seed`, then whatever is typed. The path is empty if the
    /// prompt was started without a source.
    Prompt(&'a Job),
}

/// A compiled source.
pub trait Program {
    /// The warnings from compiling, as they are to be shown.
    fn warnings(&self) -> String {
        String::new()
    }

    /// The bytes that an executable carries: the machine code, and the sources for error messages.
    fn store(&self) -> Result<Vec<u8>>;

    /// The procedures that the source defines, each with its inputs, for `logoc info`.
    fn procedures(&self) -> Vec<Procedure>;

    /// The names of its variables, for completion at the prompt.
    fn variables(&self) -> Vec<String> {
        Vec::new()
    }

    /// Only a model has parameters and experiments.
    fn as_model(&mut self) -> Option<&mut crate::netlogo::Runnable> {
        None
    }

    /// Makes a loaded program ready for a job that was not known when it was compiled.
    fn prepare(&mut self, _job: &Job) -> Result {
        Ok(())
    }

    /// Makes a run's state and applies `--seed`, but runs none of the program. `directory` is the
    /// source's or the executable's folder, unless `--directory` named another.
    fn start<'a>(&'a self, job: &'a Job, directory: &Path) -> Result<Box<dyn Session + 'a>>;
}

/// One run of a program. A runtime error comes back worded, by [`Exit::of_failure`].
pub trait Session {
    /// The command sets its stack limit and alarm, and flushes its console.
    fn context(&mut self) -> &mut Context;

    /// What the source does by itself, before any `-e`: its top level, or a model's default job.
    fn run_main(&mut self) -> Result;

    /// Runs one `-e`. `label` stands for the file's name in errors.
    fn run_step(&mut self, label: &str, code: &str) -> Result;

    /// Runs what was typed at the prompt.
    fn run_entry(&mut self, label: &str, code: &str) -> Result {
        self.run_step(label, code)
    }

    /// The value of a `--report` expression, as the language prints it.
    fn report(&mut self, code: &str) -> Result<String>;

    /// Writes the exports that the job asks for, after the last step.
    fn export(&mut self) -> Result;

    /// Ends the run, whether or not it failed: closes files and raises any error still owed.
    fn finish(&mut self) -> Result {
        Ok(())
    }
}

/// A procedure as `logoc info` lists it.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Procedure {
    pub name: String,
    pub inputs: Vec<String>,
    /// Whether it gives a value.
    pub reports: bool,
}

impl Language {
    /// The language called `name`, in any letter case.
    pub fn named(name: &str) -> Result<&'static Language> {
        LANGUAGES.iter().copied().find(|language| language.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
            Exit::refused(format!("there is no language called {name}; choose from {}", Self::names()))
        })
    }

    /// The language of a source: the one that `--language` names, or else that of its extension.
    pub fn of(source: &Path, options: &CompileOptions) -> Result<&'static Language> {
        if let Some(name) = &options.language {
            return Self::named(name);
        }
        let extension = source.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        LANGUAGES.iter().copied().find(|language| language.extensions.contains(&&*extension)).ok_or_else(
            || {
                let (source, names) = (source.display(), Self::names());
                Exit::refused(format!("cannot tell the language of {source} from its extension"))
                    .with_help(format!("name it with --language: {names}"))
            },
        )
    }

    fn names() -> String {
        LANGUAGES.iter().map(|language| language.name).collect::<Vec<_>>().join(", ")
    }
}
