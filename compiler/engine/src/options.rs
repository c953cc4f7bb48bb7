//! What to compile, how to compile it, and what a run starts with.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use logoc_core::host::{Headless, Host};
use logoc_formats::FileId;
use logoc_syntax::{Diagnostic, Sources};

use crate::{Language, Supervisor};

/// Where a program's code is.
#[derive(Clone, Copy, Debug)]
pub enum Source<'a> {
    /// In a file, whose extension tells its language.
    File(&'a Path),
    /// In memory.
    Text {
        /// It stands for the file's path: errors name it, and its extension and its folder count.
        name: &'a str,
        /// What the file would hold.
        text: &'a str,
    },
}

impl<'a> Source<'a> {
    pub(crate) fn path(self) -> &'a Path {
        match self {
            Source::File(path) => path,
            Source::Text { name, .. } => Path::new(name),
        }
    }

    pub(crate) fn add_to(self, sources: &mut Sources) -> Result<FileId, Diagnostic> {
        match self {
            Source::File(path) => sources.read(path),
            Source::Text { name, text } => Ok(sources.add(name, text)),
        }
    }
}

/// How to compile. No option but the language and the dialect changes a result.
#[derive(Clone, Debug, Default)]
pub struct CompileOptions {
    /// The source's language, whatever its extension.
    pub language: Option<Language>,
    /// For Logo, whose meaning wins where they differ: `ucb` or `turtlespaces`.
    pub dialect: Option<String>,
    /// Runs no optimisation pass.
    pub unoptimised: bool,
    /// What to keep for [`Program::listing`](crate::Program::listing).
    pub emit: Option<Emit>,
    /// Times a model's procedures. A table of them is the last note of each run.
    pub profile: bool,
}

/// The stages of compiling that can be looked at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Emit {
    /// The optimised IR.
    Ir,
    /// Cranelift's IR.
    Clif,
    /// Assembly.
    Asm,
    /// An object file, for disassemblers.
    Object,
}

/// What a run starts with.
#[derive(Clone)]
pub struct RunOptions {
    /// Values for a model's sliders, switches, choosers and input boxes.
    pub settings: Vec<Assignment>,
    /// As `random-seed`. With none, one is drawn.
    pub seed: Option<i32>,
    /// Where paths in the code start. With none, a model's start in its own folder.
    pub directory: Option<PathBuf>,
    /// The most threads for Logo's turtles. With none, one for each core.
    pub threads: Option<NonZeroUsize>,
    /// What it may use before it is ended with an error.
    pub bounds: Bounds,
    /// What the size of its pictures is multiplied by.
    pub scale: f64,
    /// Whether a Logo run that is no job draws, so that its picture can be exported.
    pub draws: bool,
    /// Where its output goes. By default, nowhere.
    pub host: Arc<dyn Host>,
    /// Runs that share one can be interrupted together.
    pub supervisor: Arc<Supervisor>,
}

impl Default for RunOptions {
    fn default() -> RunOptions {
        let (settings, seed, directory, threads, bounds, supervisor) = Default::default();
        let host = Arc::new(Headless);
        RunOptions { settings, seed, directory, threads, bounds, scale: 1.0, draws: true, host, supervisor }
    }
}

impl RunOptions {
    /// The defaults, with a seed.
    pub fn seeded(seed: i32) -> RunOptions {
        RunOptions { seed: Some(seed), ..RunOptions::default() }
    }
}

/// What a run may use.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bounds {
    /// Bytes that it may hold. They are counted by `logoc::Allocator`; under another allocator, only its stack and
    /// single large blocks are held to this.
    pub max_memory: Option<usize>,
    /// How long one call, one job or one run of an experiment may take.
    pub timeout: Option<Duration>,
}

/// A name and the text of its value: a NetLogo literal, or a bare word where a string is wanted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assignment {
    /// In any letter case.
    pub name: String,
    /// Such as `60`, `true` or `"wolves"`.
    pub value: String,
}

/// From `NAME=VALUE`.
impl FromStr for Assignment {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.split_once('=') {
            Some((name, value)) if !name.trim().is_empty() => {
                Ok(Self { name: name.trim().to_owned(), value: value.to_owned() })
            }
            _ => Err("expected NAME=VALUE".to_owned()),
        }
    }
}
