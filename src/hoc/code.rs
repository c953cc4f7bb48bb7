//! From HOC to machine code, ahead of time and while a program runs.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use logoc_backend::{Image, Listing, LoadError, Options};
use logoc_core::error::Frame;
use logoc_core::{Failure, Outcome, RuntimeError};
use logoc_formats::FileId;
use logoc_frontend::hoc::{self, ENTRY, Input, Unit};
use logoc_ir::Module;
use logoc_ir::passes::{self, Level};
use logoc_stdlib::hoc::machine::late::{Compiled, Compiler, Origin, Request};
use logoc_stdlib::hoc::machine::symbols::Symbols;
use logoc_syntax::{Diagnostic, Sources};
use serde::{Deserialize, Serialize};

use crate::arguments::{CompileOptions, Emit};
use crate::exit::{Exit, Result, print};

/// The machine code of the files that a run starts with.
#[derive(Clone, Serialize, Deserialize)]
pub struct Code {
    files: Vec<FileId>,
    image: Image,
    is_optimised: bool,
    #[serde(skip)]
    loaded: OnceLock<Result<Compiled>>,
}

pub fn lower(files: &[FileId], sources: &mut Sources) -> std::result::Result<Unit, Diagnostic> {
    hoc::compile(Input::Files(files), &Symbols::default(), None, sources)
}

fn level(is_optimised: bool) -> Level {
    if is_optimised { Level::default() } else { Level::None }
}

fn generate(
    module: &mut Module,
    level: Level,
    listing: Option<Listing>,
) -> std::result::Result<Image, String> {
    passes::optimise(module, level);
    passes::finish(module, level);
    logoc_backend::compile(module, &Options { level, listing })
}

fn load(image: &Image, adds_symbols: bool, defines: bool) -> std::result::Result<Compiled, LoadError> {
    let loaded = image.load(&|_| None)?;
    // SAFETY: the entry is uniform, and only the machine calls it, which keeps the owner for as long as it must.
    let entry =
        unsafe { loaded.entry(ENTRY) }.ok_or_else(|| LoadError::Other("it has no entry".to_owned()))?;
    Ok(Compiled { entry, owner: Arc::new(loaded), adds_symbols, defines })
}

impl Code {
    pub fn new(files: Vec<FileId>, mut unit: Unit, options: &CompileOptions) -> Result<Code> {
        let listing = match options.emit {
            Some(Emit::Clif) => Some(Listing::Cranelift),
            Some(Emit::Asm) => Some(Listing::Assembly),
            _ => None,
        };
        let is_optimised = options.opt_level > 0;
        let image = generate(&mut unit.module, level(is_optimised), listing).map_err(Exit::refused)?;
        match options.emit {
            Some(Emit::Ir) => print(&unit.module.to_string())?,
            Some(_) => print(&image.listing)?,
            None => {}
        }
        Ok(Code { files, image, is_optimised, loaded: OnceLock::new() })
    }

    /// Maps the code once for all runs, compiling it again if it was made for a processor with more features.
    pub fn loaded(&self, sources: &Sources) -> Result<Compiled> {
        let load = || match load(&self.image, true, true) {
            Err(LoadError::LacksFeature(_)) => {
                let mut unit = lower(&self.files, &mut sources.clone())
                    .map_err(|error| Exit::of_diagnostics(&[error], sources))?;
                let image =
                    generate(&mut unit.module, level(self.is_optimised), None).map_err(Exit::refused)?;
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
            level: level(self.is_optimised),
            shows_sources,
        })
    }
}

/// Compiles for one run.
pub struct LateCompiler {
    sources: Mutex<Sources>,
    level: Level,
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
        let image = generate(&mut unit.module, self.level, None).map_err(Diagnostic::error)?;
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
