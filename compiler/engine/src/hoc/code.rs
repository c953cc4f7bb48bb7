//! From HOC to machine code, ahead of time and while a program runs.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use logoc_backend::{Image, LoadError};
use logoc_core::error::Frame;
use logoc_core::{Context, Failure, Outcome, RuntimeError, Value};
use logoc_formats::FileId;
use logoc_frontend::hoc::{self, ENTRY, Input, Unit};
use logoc_hoc::instances::ClassId;
use logoc_hoc::machine::Controls;
use logoc_hoc::machine::late::{Compiled, Compiler, Origin, Request};
use logoc_hoc::machine::symbols::Symbols;
use logoc_syntax::{Diagnostic, Shape, Sources};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::late::{EpochCache, Scratch};
use crate::limits::CACHED_SHAPES;
use crate::pipeline::{Emitted, Pipeline};
use crate::threads::lock;

/// The machine code of the files that a run starts with.
#[derive(Clone, Serialize, Deserialize)]
pub struct EarlyCode {
    files: Vec<FileId>,
    image: Image,
    pipeline: Pipeline,
    #[serde(skip)]
    loaded: OnceLock<Result<Compiled>>,
}

pub fn lower(files: &[FileId], sources: &mut Sources) -> std::result::Result<Unit, Diagnostic> {
    hoc::compile(Input::Files(files), &Symbols::default(), None, sources)
}

/// For sources that have been lowered before, and so hold all the files that they load.
pub fn lower_again(files: &[FileId], sources: &Sources) -> Result<Unit> {
    lower(files, &mut sources.clone()).map_err(|error| Error::of_diagnostics(&[error], sources))
}

fn load(image: &Image, adds_symbols: bool, defines: bool) -> std::result::Result<Compiled, LoadError> {
    let loaded = image.load(&|_| None)?;
    // SAFETY: the entry is uniform, and only the machine calls it, which keeps the owner for as long as it must.
    let entry = unsafe { loaded.entry::<Context>(ENTRY) }
        .ok_or_else(|| LoadError::Other("it has no entry".to_owned()))?;
    Ok(Compiled { entry, owner: Arc::new(loaded), adds_symbols, defines })
}

impl EarlyCode {
    pub fn new(
        files: Vec<FileId>,
        mut unit: Unit,
        pipeline: Pipeline,
        emitted: &mut Emitted,
    ) -> Result<EarlyCode> {
        let image = pipeline.compile(&mut unit.module, emitted)?;
        Ok(EarlyCode { files, image, pipeline, loaded: OnceLock::new() })
    }

    /// Maps the code once for all runs, compiling it again if it was made for a processor with more features.
    pub fn loaded(&self, sources: &Sources) -> Result<Compiled> {
        let load = || match load(&self.image, true, true) {
            Err(LoadError::LacksFeature(_)) => {
                let image = self
                    .pipeline
                    .compile(&mut lower_again(&self.files, sources)?.module, &mut Emitted::default())?;
                load(&image, true, true).map_err(Error::refused)
            }
            loaded => loaded.map_err(Error::refused),
        };
        self.loaded.get_or_init(load).clone()
    }

    /// `shows_sources` tells whether errors will be shown with [`LateCompiler::sources`].
    pub fn late_compiler(&self, sources: &Sources, shows_sources: bool) -> Arc<LateCompiler> {
        Arc::new(LateCompiler {
            sources: Mutex::new(sources.clone()),
            pipeline: self.pipeline,
            shows_sources,
            shapes: EpochCache::with_room(CACHED_SHAPES).into(),
        })
    }
}

/// Compiles for one run.
pub struct LateCompiler {
    sources: Mutex<Sources>,
    pipeline: Pipeline,
    shows_sources: bool,
    shapes: Mutex<EpochCache<Key, Compiled>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    /// The shape of a text from `execute`, and the template inside which it runs.
    Block(String, Option<ClassId>),
    /// The whole text of a step, and the file that its errors point into.
    Step(String, FileId),
}

impl LateCompiler {
    /// For a forked run, whose names will go their own way. The code so far suits both.
    pub fn forked(&self) -> Arc<LateCompiler> {
        Arc::new(LateCompiler {
            sources: self.sources().clone().into(),
            shapes: self.shapes().clone().into(),
            ..*self
        })
    }

    /// The program's own, and those that it has loaded since.
    pub fn sources(&self) -> MutexGuard<'_, Sources> {
        lock(&self.sources)
    }

    /// The code of a step from the run's client.
    pub fn step(&self, code: &crate::Code, machine: Controls, scratch: &mut Scratch) -> Result<Compiled> {
        let (sources, shapes) = (&mut *self.sources(), &mut *self.shapes());
        let (file, shapes) = (scratch.put(sources, code), shapes.during(machine.late.epoch));
        let key = Key::Step(code.text.to_owned(), file);
        if let Some(compiled) = shapes.get(&key) {
            return Ok(compiled);
        }
        let translated = self.translate(Input::Files(&[file]), machine.symbols, None, sources);
        let (compiled, reaches_outside) =
            translated.map_err(|error| Error::of_diagnostics(&[error], sources))?;
        if compiled.defines {
            scratch.keep();
        } else if !(compiled.adds_symbols || reaches_outside) {
            shapes.insert(key, compiled.clone());
        }
        Ok(compiled)
    }

    fn shapes(&self) -> MutexGuard<'_, EpochCache<Key, Compiled>> {
        lock(&self.shapes)
    }

    /// Gives the unit's `reaches_outside` too.
    fn translate(
        &self,
        input: Input,
        symbols: &Symbols,
        class: Option<ClassId>,
        sources: &mut Sources,
    ) -> std::result::Result<(Compiled, bool), Diagnostic> {
        let mut unit = hoc::compile(input, symbols, class, sources)?;
        if !self.shows_sources {
            unit.module.sites.sites.iter_mut().for_each(|site| site.span = Default::default());
        }
        let image = self.pipeline.compile(&mut unit.module, &mut Emitted::default());
        let image = image.map_err(|error| Diagnostic::error(&error.message))?;
        let compiled = load(&image, unit.adds_symbols, !unit.procedures.is_empty());
        Ok((compiled.map_err(|error| Diagnostic::error(error.to_string()))?, unit.reaches_outside))
    }

    fn failure(&self, error: Diagnostic) -> Failure {
        let frame =
            error.span.filter(|_| self.shows_sources).map(|span| Frame { procedure: String::new(), span });
        RuntimeError { message: error.message, trace: Vec::from_iter(frame), ..RuntimeError::default() }
            .into()
    }
}

impl Compiler for LateCompiler {
    fn compile(
        &self,
        &Request { text, origin, symbols, class, epoch }: &Request,
    ) -> Outcome<(Compiled, Vec<Value>)> {
        let translate = |input: Input| {
            let translated = self.translate(input, symbols, class, &mut self.sources());
            translated.map(|(compiled, _)| compiled).map_err(|error| self.failure(error))
        };
        match origin {
            Origin::Lines => Ok((translate(Input::Lines(text))?, Vec::new())),
            Origin::File { name, first_line } => {
                // A file that is loaded over and over is kept once.
                let file = self.sources().add_once(name, text, first_line);
                Ok((translate(Input::Files(&[file]))?, Vec::new()))
            }
            Origin::Block => {
                let (Shape { key, literals, .. }, mut shapes) =
                    (logoc_syntax::hoc::shape(text), self.shapes());
                let (key, shapes) = (Key::Block(key, class), shapes.during(epoch));
                let compiled = match shapes.get(&key) {
                    Some(compiled) => compiled,
                    None => {
                        let compiled = translate(Input::Block(text))?;
                        if !compiled.adds_symbols {
                            shapes.insert(key, compiled.clone());
                        }
                        compiled
                    }
                };
                Ok((compiled, literals.iter().map(Value::from).collect()))
            }
        }
    }

    fn fork(&self) -> Arc<dyn Compiler> {
        self.forked()
    }
}
