//! From HOC to machine code, ahead of time and while a program runs.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use logoc_backend::{Image, LoadError};
use logoc_core::error::Frame;
use logoc_core::{Failure, Outcome, RuntimeError};
use logoc_formats::FileId;
use logoc_frontend::hoc::{self, ENTRY, Input, Unit};
use logoc_hoc::machine::late::{Compiled, Compiler, Origin, Request};
use logoc_hoc::machine::symbols::Symbols;
use logoc_syntax::{Diagnostic, Sources};
use serde::{Deserialize, Serialize};

use crate::exit::{Exit, Result};
use crate::pipeline::Pipeline;

/// The machine code of the files that a run starts with.
#[derive(Clone, Serialize, Deserialize)]
pub struct Code {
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
    lower(files, &mut sources.clone()).map_err(|error| Exit::of_diagnostics(&[error], sources))
}

/// The message of a failure to generate or load code, for where it must become another kind of error.
pub fn headline(exit: &Exit) -> &str {
    exit.text.trim_start_matches("error: ").trim_end()
}

fn load(image: &Image, adds_symbols: bool, defines: bool) -> std::result::Result<Compiled, LoadError> {
    let loaded = image.load(&|_| None)?;
    // SAFETY: the entry is uniform, and only the machine calls it, which keeps the owner for as long as it must.
    let entry = unsafe { loaded.entry::<logoc_core::Context>(ENTRY) }
        .ok_or_else(|| LoadError::Other("it has no entry".to_owned()))?;
    Ok(Compiled { entry, owner: Arc::new(loaded), adds_symbols, defines })
}

impl Code {
    pub fn new(files: Vec<FileId>, mut unit: Unit, pipeline: Pipeline) -> Result<Code> {
        let image = pipeline.compile(&mut unit.module)?;
        Ok(Code { files, image, pipeline: pipeline.silent(), loaded: OnceLock::new() })
    }

    /// Maps the code once for all runs, compiling it again if it was made for a processor with more features.
    pub fn loaded(&self, sources: &Sources) -> Result<Compiled> {
        let load = || match load(&self.image, true, true) {
            Err(LoadError::LacksFeature(_)) => {
                let image = self.pipeline.compile(&mut lower_again(&self.files, sources)?.module)?;
                load(&image, true, true).map_err(Exit::refused)
            }
            loaded => loaded.map_err(Exit::refused),
        };
        self.loaded.get_or_init(load).clone()
    }

    /// `shows_sources` tells whether errors will be shown with [`LateCompiler::sources`].
    pub fn late_compiler(&self, sources: &Sources, shows_sources: bool) -> Arc<LateCompiler> {
        Arc::new(LateCompiler {
            sources: Mutex::new(sources.clone()),
            pipeline: self.pipeline,
            shows_sources,
        })
    }
}

/// Compiles for one run.
pub struct LateCompiler {
    sources: Mutex<Sources>,
    pipeline: Pipeline,
    shows_sources: bool,
}

impl LateCompiler {
    /// The program's own, and those that it has loaded since.
    pub fn sources(&self) -> MutexGuard<'_, Sources> {
        self.sources.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn translate(&self, request: &Request) -> std::result::Result<Compiled, Diagnostic> {
        let (sources, file) = (&mut *self.sources(), &mut [FileId::default()]);
        let input = match request.origin {
            Origin::Block => Input::Block(request.text),
            Origin::Lines => Input::Lines(request.text),
            Origin::File { name, first_line } => {
                // A file that is loaded over and over is kept once.
                let known = sources.iter().position(|known| {
                    (&*known.name, known.first_line, &*known.text) == (name, first_line, request.text)
                });
                file[0] = known.map_or_else(
                    || sources.add_excerpt(name, request.text, first_line),
                    |known| FileId(known as u32),
                );
                Input::Files(file)
            }
        };
        let mut unit = hoc::compile(input, request.symbols, request.class, sources)?;
        if !self.shows_sources {
            unit.module.sites.sites.iter_mut().for_each(|site| site.span = Default::default());
        }
        let image =
            self.pipeline.compile(&mut unit.module).map_err(|exit| Diagnostic::error(headline(&exit)))?;
        load(&image, unit.adds_symbols, !unit.procedures.is_empty())
            .map_err(|error| Diagnostic::error(error.to_string()))
    }
}

impl Compiler for LateCompiler {
    fn shape(&self, text: &str) -> (String, Vec<f64>) {
        let shape = logoc_syntax::hoc::shape(text);
        (shape.text, shape.numbers.into_iter().map(|(_, number)| number).collect())
    }

    fn compile(&self, request: &Request) -> Outcome<Compiled> {
        self.translate(request).map_err(|error| {
            let frame = error
                .span
                .filter(|_| self.shows_sources)
                .map(|span| Frame { procedure: String::new(), span });
            Failure::from(RuntimeError {
                message: error.message,
                trace: Vec::from_iter(frame),
                ..RuntimeError::default()
            })
        })
    }
}
