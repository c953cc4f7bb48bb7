//! The reader and the compiler, as a running program reaches them.

use std::any::Any;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard};

use logoc_backend::Loaded;
use logoc_core::{Entry, Failure, Outcome, Value};
use logoc_formats::Span;
use logoc_formats::logo::{self, Datum, Line};
use logoc_formats::text::{self, TextError};
use logoc_frontend::logo::{self as frontend, ENTRY, ShapeKey, Spellings, entry_name};
use logoc_ir::Module;
use logoc_logo::errors::{Code, unknown_procedure};
use logoc_logo::files::cannot_open;
use logoc_logo::machine::Machine;
use logoc_logo::machine::late::{BUILT, Compiler, Ending, Late, placed};
use logoc_logo::machine::workspace::{ProcedureId, Workspace};
use logoc_syntax::logo::{self as reader, Mode};
use logoc_syntax::{Diagnostic, Shape, Sources};

use crate::error::Error;
use crate::late::EpochCache;
use crate::limits::CACHED_LOGO_SHAPES;
use crate::pipeline::{Emitted, Pipeline};
use crate::threads::lock;

type Owner = Arc<dyn Any + Send + Sync>;

/// Compiles for one run.
pub struct LateCompiler {
    pipeline: Pipeline,
    sources: Mutex<Sources>,
    spellings: Mutex<Spellings>,
    shapes: Mutex<EpochCache<ShapeKey, (Entry, Owner)>>,
}

/// # Safety
/// The entry must be given only to the machine whose workspace the code was compiled for, while the code is kept.
pub unsafe fn entry(code: &Loaded, name: &str) -> Outcome<Entry> {
    // SAFETY: every function that the frontend exports is uniform, and the caller promises the rest.
    unsafe { code.entry::<Machine>(name) }
        .ok_or_else(|| Failure::fatal(format!("the compiled code lacks {name}")))
}

impl LateCompiler {
    pub fn new(pipeline: Pipeline, sources: Sources) -> LateCompiler {
        LateCompiler {
            pipeline,
            sources: sources.into(),
            spellings: Mutex::default(),
            shapes: EpochCache::with_room(CACHED_LOGO_SHAPES).into(),
        }
    }

    /// For a forked run, whose workspace will go its own way. The code so far suits both.
    pub fn fork(&self) -> LateCompiler {
        LateCompiler {
            pipeline: self.pipeline,
            sources: self.sources().clone().into(),
            spellings: lock(&self.spellings).clone().into(),
            shapes: lock(&self.shapes).clone().into(),
        }
    }

    /// The program's own, and those that it has been given since.
    pub fn sources(&self) -> MutexGuard<'_, Sources> {
        lock(&self.sources)
    }

    fn parse(&self, name: &str, text: &str) -> Result<Vec<logo::Entry>, Diagnostic> {
        let mut sources = self.sources();
        // A file that is loaded over and over is kept once.
        reader::parse(sources.add_once(name, text, 1), text)
    }

    /// `is_kept` says that the entry may be called at any time from now on.
    fn generate(
        &self,
        machine: &mut Machine,
        lowered: (Module, Vec<Datum>),
        name: &str,
        is_kept: bool,
    ) -> Outcome<(Entry, Owner)> {
        let (mut module, constants) = lowered;
        machine.add_constants(&constants);
        machine.make_room_for_variables();
        let has_closures = module.functions.len() > 1;
        let image =
            self.pipeline.compile(&mut module, &mut Emitted::default()).map_err(Error::into_failure)?;
        let code = image.load(&|_| None).map_err(|error| Failure::fatal(error.to_string()))?;
        // SAFETY: it goes to this machine, with its owner.
        let entry = unsafe { entry(&code, name) }?;
        let owner: Owner = Arc::new(code);
        if is_kept || has_closures {
            machine.context.pin(&owner);
        }
        Ok((entry, owner))
    }

    fn compile_shape(
        &self,
        machine: &mut Machine,
        parse: impl for<'w> FnOnce(&'w mut Workspace, &'w mut Spellings, usize) -> frontend::Late<'w>,
    ) -> Outcome<Late> {
        let (pooled, mut spellings) = (machine.constant_count(), lock(&self.spellings));
        let mut parsed = parse(Arc::make_mut(&mut machine.workspace), &mut spellings, pooled);
        let ((Shape { key, literals, .. }, places), mut shapes) = (parsed.take_apart(), lock(&self.shapes));
        let shapes = shapes.during(parsed.epoch());
        let (entry, owner) = match shapes.get(&key) {
            Some(known) => known,
            None => {
                let lowered = parsed.lower();
                let code = self.generate(machine, lowered, ENTRY, false)?;
                shapes.insert(key, code.clone());
                code
            }
        };
        Ok(Late { entry, constants: literals.into(), places, owner })
    }
}

impl Compiler for LateCompiler {
    fn read(&self, text: &str, is_code: bool) -> Result<Line, String> {
        reader::parse_members(text, if is_code { Mode::Code } else { Mode::Data })
            .map_err(|error| error.message)
    }

    fn is_unfinished(&self, text: &str) -> bool {
        reader::is_unfinished(text, Mode::Data)
    }

    fn split(&self, word: &str) -> Vec<String> {
        let mut words: Vec<String> = Vec::new();
        let mut is_negated = false;
        for (range, piece) in reader::split(word) {
            match words.last_mut() {
                Some(sign) if is_negated && matches!(piece, reader::Piece::Number(_)) => {
                    sign.push_str(&word[range])
                }
                _ => words.push(word[range].to_owned()),
            }
            is_negated = piece == reader::Piece::Negation;
        }
        words
    }

    fn read_file(&self, path: &Path) -> Outcome<Vec<logo::Entry>> {
        let name = path.to_string_lossy();
        let text = text::read_source(path).map_err(|cause| match cause {
            TextError::Io(_) => cannot_open(&name),
            _ => Code::FileSystem.saying(format!("File system error: {name}: {cause}")),
        })?;
        self.parse(&name, &text)
            .map_err(|error| placed(Code::Unreadable.saying(error.message), error.span.unwrap_or_default()))
    }

    fn spelled(&self, span: Span) -> String {
        match span.file {
            BUILT => lock(&self.spellings)
                .get_index(span.start as usize)
                .map(|it| it.to_string())
                .unwrap_or_default(),
            _ => self.sources().text(span).to_owned(),
        }
    }

    fn compile_procedure(&self, machine: &mut Machine, procedure: ProcedureId) -> Outcome<Entry> {
        let (pooled, mut spellings) = (machine.constant_count(), lock(&self.spellings));
        let lowered = frontend::Late::procedure(
            Arc::make_mut(&mut machine.workspace),
            &mut spellings,
            pooled,
            procedure,
        )
        .map(frontend::Late::lower);
        let lowered = lowered.ok_or_else(|| {
            Code::UnknownProcedure.saying(unknown_procedure(machine.workspace.key(procedure)))
        })?;
        self.generate(machine, lowered, &entry_name(procedure), true).map(|(entry, _)| entry)
    }

    fn compile_list(&self, machine: &mut Machine, members: &[Value], ending: Ending) -> Outcome<Late> {
        self.compile_shape(machine, |workspace, spellings, pooled| {
            frontend::Late::list(workspace, spellings, pooled, members, ending)
        })
    }

    fn compile_line(&self, machine: &mut Machine, line: &[Datum]) -> Outcome<Late> {
        self.compile_shape(machine, |workspace, spellings, pooled| {
            frontend::Late::line(workspace, spellings, pooled, line)
        })
    }
}
