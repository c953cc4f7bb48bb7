//! The three languages, and what the rest of the engine needs from each.

use std::path::Path;
use std::sync::Arc;

use logoc_core::bounds::Alarm;
use logoc_core::{Context, Outcome};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Problem, Result};
use crate::{
    Code, CompileOptions, Ending, Exports, Job, Procedure, RunOptions, Source, Value, hoc, logo, netlogo,
};

/// The language of a source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Language {
    /// `.nlogo`, `.nlogox` and `.nls`.
    NetLogo,
    /// `.logo` and `.lg`.
    Logo,
    /// `.hoc`.
    Hoc,
}

const ALL: [Language; 3] = [Language::NetLogo, Language::Logo, Language::Hoc];

/// A language's entry points.
pub(crate) struct Driver {
    pub name: &'static str,
    /// The file extensions that select it, in lower case.
    pub extensions: &'static [&'static str],
    /// A program with no code.
    pub blank: Source<'static>,
    /// Finds the compile errors of a source, and gives its warnings.
    pub check: fn(Source, &CompileOptions) -> Result<Vec<Problem>>,
    pub compile: fn(Source, &CompileOptions, Purpose) -> Result<Compilation>,
    /// The reverse of [`Compiled::store`]. It parses nothing and generates no code, unless this processor lacks a
    /// feature that the stored code uses.
    pub load: unsafe fn(&[u8]) -> Result<Arc<dyn Compiled>>,
    pub is_unfinished: fn(&str) -> bool,
}

/// What a program is compiled together with, so that it starts at once and its types are known.
#[derive(Clone, Copy)]
pub(crate) enum Purpose<'a> {
    /// Runs that may be given any code.
    Interactive,
    Job(&'a Job),
    /// The default job and the model's own experiments.
    Executable,
}

pub(crate) struct Compilation {
    pub compiled: Arc<dyn Compiled>,
    pub warnings: Vec<Problem>,
    pub listing: Vec<u8>,
}

/// A compiled source.
pub(crate) trait Compiled: Send + Sync {
    /// The bytes that an executable carries: the machine code, and the sources for error messages.
    fn store(&self) -> Result<Vec<u8>>;

    fn procedures(&self) -> Vec<Procedure>;

    fn variables(&self) -> Vec<String>;

    /// Only a model has parameters and experiments.
    fn as_model(&self) -> Option<&netlogo::ModelProgram> {
        None
    }

    /// This program, or one compiled again, that is ready for a job or with none for any code.
    fn prepare(self: Arc<Self>, job: Option<&Job>) -> Result<Arc<dyn Compiled>>;

    /// Makes a run's state and seeds it, but runs none of the program.
    fn start(self: Arc<Self>, start: Start) -> Result<Box<dyn Session>>;
}

#[derive(Clone, Copy)]
pub(crate) struct Start<'a> {
    pub options: &'a RunOptions,
    /// All that the run will do, if that is known.
    pub job: Option<&'a Job>,
    /// The source's or the executable's folder, unless the options name another.
    pub directory: &'a Path,
}

/// The state of one run, which owns all that it touches.
pub(crate) trait Session {
    fn context(&mut self) -> &mut Context;

    /// What the source does by itself, before any step: its top level, or a model's default job.
    fn run_main(&mut self) -> Result;

    fn command(&mut self, code: &Code) -> Result<Ending>;

    /// Runs what was typed at a prompt, and prints its value if it has one.
    fn enter(&mut self, code: &Code) -> Result {
        self.command(code).map(drop)
    }

    /// `may_draw` tells whether it advances a model's generator.
    fn report(&mut self, code: &Code, may_draw: bool) -> Result<Value>;

    /// A reporter's value as the language prints it, for the end of a job.
    fn report_text(&mut self, code: &Code) -> Result<String>;

    fn export(&mut self, exports: &Exports) -> Result;

    /// A copy that shares nothing which can change, and that answers to this alarm.
    fn fork(&mut self, alarm: &Arc<Alarm>) -> Outcome<Box<dyn Session>>;

    /// Ends the run, whether or not it failed: closes files and raises any error still owed.
    fn finish(&mut self) -> Result;
}

impl Language {
    pub(crate) fn driver(self) -> &'static Driver {
        match self {
            Language::NetLogo => &netlogo::DRIVER,
            Language::Logo => &logo::DRIVER,
            Language::Hoc => &hoc::DRIVER,
        }
    }

    /// `netlogo`, `logo` or `hoc`.
    pub fn name(self) -> &'static str {
        self.driver().name
    }

    /// The language with this name, in any letter case.
    pub fn named(name: &str) -> Result<Language> {
        ALL.into_iter().find(|language| language.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            Error::refused(format!("there is no language called {name}; choose from {}", Language::names()))
        })
    }

    /// The one that the options name, or else that of the source's extension.
    pub fn of(source: Source, options: &CompileOptions) -> Result<Language> {
        let extension = source.path().extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let by_extension =
            ALL.into_iter().find(|language| language.driver().extensions.contains(&&*extension));
        options.language.or(by_extension).ok_or_else(|| {
            Error::refused(format!(
                "cannot tell the language of {} from its extension",
                source.path().display()
            ))
            .with_help(format!("name it with --language: {}", Language::names()))
        })
    }

    /// A program with no code, for a prompt.
    pub fn blank(self) -> Source<'static> {
        self.driver().blank
    }

    /// Whether text typed at a prompt needs more lines: an open bracket or definition, say.
    pub fn is_unfinished(self, text: &str) -> bool {
        (self.driver().is_unfinished)(text)
    }

    fn names() -> String {
        ALL.map(Language::name).join(", ")
    }
}
