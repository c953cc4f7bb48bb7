//! A compiled source, from which runs start.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::{Error, Problem, Result};
use crate::language::{Compilation, Compiled, Purpose};
use crate::threads::contain;
use crate::{CompileOptions, Info, Job, Language, Run, RunOptions, Source, job};

/// A source that has been compiled to machine code.
///
/// It is `Send` and `Sync`, and cloning shares the code. Any number of runs may start from it, on any threads.
#[derive(Clone)]
pub struct Program {
    language: Language,
    pub(crate) compiled: Arc<dyn Compiled>,
    /// The source's, or that of the executable that carried it.
    pub(crate) path: Arc<Path>,
    warnings: Arc<[Problem]>,
    listing: Arc<[u8]>,
}

impl Program {
    /// Compiles a file, with the default options.
    pub fn load(path: impl AsRef<Path>) -> Result<Program> {
        Program::compile(Source::File(path.as_ref()), &CompileOptions::default())
    }

    /// Compiles a source for runs that may be given any code.
    pub fn compile(source: Source, options: &CompileOptions) -> Result<Program> {
        Program::new(source, options, Purpose::Interactive)
    }

    /// Compiles a source together with a job's code, which is the quickest way to do that job.
    pub fn compile_for(job: &Job, source: Source, options: &CompileOptions) -> Result<Program> {
        job.check(Language::of(source, options)?)?;
        Program::new(source, options, Purpose::Job(job))
    }

    /// Compiles a source together with its default job and its experiments, for [`executable::write`](crate::executable::write).
    pub fn compile_for_executable(source: Source, options: &CompileOptions) -> Result<Program> {
        Program::new(source, options, Purpose::Executable)
    }

    /// Finds a source's compile errors without generating code, and gives its warnings.
    pub fn check(source: Source, options: &CompileOptions) -> Result<Vec<Problem>> {
        contain(|| (Language::of(source, options)?.driver().check)(source, options))
    }

    fn new(source: Source, options: &CompileOptions, purpose: Purpose) -> Result<Program> {
        let language = Language::of(source, options)?;
        let Compilation { compiled, warnings, listing } =
            contain(|| (language.driver().compile)(source, options, purpose))?;
        let (path, warnings, listing) = (source.path().into(), warnings.into(), listing.into());
        Ok(Program { language, compiled, path, warnings, listing })
    }

    pub(crate) fn carried(language: Language, compiled: Arc<dyn Compiled>, path: &Path) -> Program {
        Program { language, compiled, path: path.into(), warnings: Arc::default(), listing: Arc::default() }
    }

    /// The language of its source.
    pub fn language(&self) -> Language {
        self.language
    }

    /// The path of its source, or of the executable that carries it.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The warnings and notes from compiling.
    pub fn warnings(&self) -> &[Problem] {
        &self.warnings
    }

    /// What [`CompileOptions::emit`] asked for: text, or the bytes of an object file.
    pub fn listing(&self) -> &[u8] {
        &self.listing
    }

    /// Its procedures, and a model's parameters, plots and experiments.
    pub fn info(&self) -> Info {
        let model = self.compiled.as_model().map(|model| model.compiled.model().clone());
        Info { language: self.language, procedures: self.compiled.procedures(), model }
    }

    /// The names of its variables and breeds.
    pub fn variables(&self) -> Vec<String> {
        self.compiled.variables()
    }

    /// Makes a run, in which nothing has happened yet.
    pub fn start(&self, options: &RunOptions) -> Result<Run> {
        Run::start(self, options)
    }

    /// Does a whole job in a run of its own. `passed_over` is given each error after which the job keeps going.
    pub fn run(&self, job: &Job, options: &RunOptions, passed_over: &mut dyn FnMut(Error)) -> Result {
        contain(|| job::run(self, job, options, passed_over))
    }

    /// Refuses options that make no sense for this program, and gives the folder where paths in its code start.
    pub(crate) fn admit(&self, options: &RunOptions) -> Result<PathBuf> {
        if self.language != Language::NetLogo && !options.settings.is_empty() {
            return Err(Error::refused("--set is for NetLogo models only"));
        }
        if !(options.scale.is_finite() && options.scale > 0.0) {
            return Err(Error::refused(format!("the scale must be a number above 0, not {}", options.scale)));
        }
        directory(options.directory.as_deref(), &self.path)
    }
}

/// Where paths in the code start: the folder that was given, or else that of `file`.
pub(crate) fn directory(given: Option<&Path>, file: &Path) -> Result<PathBuf> {
    match given {
        Some(given) if !given.is_dir() => Err(Error::refused(format!("{} is not a folder", given.display()))),
        Some(given) => Ok(given.to_owned()),
        None => Ok(file.parent().unwrap_or(file).to_owned()),
    }
}
