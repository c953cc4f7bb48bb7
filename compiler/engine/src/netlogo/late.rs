//! Compiling code beside a model that is already loaded: fragments, and the strings that `run` is given.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use logoc_core::constants::Interner;
use logoc_core::late::{LateCode, LateCompiler, LateRequest};
use logoc_core::{AgentKinds, Types, Value};
use logoc_formats::{FileId, Literal};
use logoc_frontend::netlogo::lower::{self, Root};
use logoc_frontend::netlogo::tree::Procedure;
use logoc_frontend::netlogo::{self as frontend, Program, Reach, shape};
use logoc_syntax::{Shape, Sources};
use serde::{Deserialize, Serialize};

use super::compile::{CompiledModel, Stored, entry_of};
use super::step::{Fragment, Origin, Setting, Step, Unit};
use crate::error::{Error, Result};
use crate::late::Cache;
use crate::limits::{CACHED_LITERAL_BYTES, CACHED_SHAPES, CACHED_TEXTS, WIDENINGS};
use crate::pipeline::Emitted;

const ROOT: &str = "run";

/// Texts with one key have the same code.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Key {
    shape: String,
    setting: Setting,
}

impl Key {
    fn new(shape: &Shape, setting: &Setting) -> Key {
        // Whether literals were to be lifted is no matter once the shape is known.
        Key {
            shape: shape.key.trim_ascii_end().to_owned(),
            setting: Setting { lifts_literals: false, ..setting.clone() },
        }
    }
}

/// A text that has come before.
struct Known {
    text: Arc<str>,
    setting: Setting,
    shape: Arc<Shape>,
    /// For `run`, it may be the compiler's message instead.
    unit: std::result::Result<Arc<Unit>, String>,
}

pub struct Late {
    units: Cache<Key, Arc<Unit>>,
    /// By a hash of the request, so that a text that comes again is not even parsed.
    texts: Cache<u64, Known>,
    hasher: RandomState,
    /// It lasts as long as the model, which every world keeps.
    strings: Interner,
    /// By the fragment that needed them, so that the runs of one program share these too.
    pub successors: Cache<(Arc<str>, Setting), Arc<CompiledModel>>,
    next_file: AtomicU32,
}

impl Late {
    /// `files` is how many the model and its own fragments have.
    pub fn new(files: usize) -> Late {
        Late {
            units: Cache::with_room(CACHED_SHAPES),
            texts: Cache::with_room(CACHED_TEXTS),
            hasher: RandomState::new(),
            strings: Interner::default(),
            successors: Cache::with_room(WIDENINGS as usize),
            next_file: AtomicU32::new(files as u32),
        }
    }
}

/// Late code that has been checked against the model.
pub struct Parsed {
    pub key: Key,
    pub origin: Origin,
    shape: Shape,
    code: Procedure,
    inputs: Vec<Types>,
}

impl Parsed {
    /// The text is added to the sources.
    pub fn new(program: &Program, sources: &mut Sources, fragment: &Fragment) -> Result<Parsed> {
        let Fragment { name, line, text, setting } = fragment;
        let file = sources.add_excerpt(name.clone(), text.clone(), *line);
        let check = |holes: &[_]| {
            let agents = setting.runner.map_or(AgentKinds::OBSERVER, AgentKinds::from_types);
            let how =
                frontend::Fragment { reporter: setting.reporter, agents, inputs: &setting.names, holes };
            program
                .check_fragment(sources, file, &how)
                .map_err(|errors| Error::of_diagnostics(&errors, sources))
        };
        let (shape, code) = if setting.runner.is_some() {
            let shape = shape(text, None);
            let code = check(&shape.holes)?;
            (shape, code)
        } else {
            // With its literals, so that `sqrt -1` is refused as it would be in the model.
            let whole = check(&[])?;
            let shape =
                if setting.lifts_literals { shape(text, Some(&whole)) } else { Shape::without(text, []) };
            let code = if shape.holes.is_empty() { whole } else { check(&shape.holes)? };
            (shape, code)
        };
        let of_literals = shape.literals.iter().map(|literal| match literal {
            Literal::Number(_) => Types::NUMBER,
            Literal::Text(_) => Types::STRING,
            _ => Types::LIST,
        });
        let of_names =
            (0..setting.names.len()).map(|index| setting.types.get(index).copied().unwrap_or(Types::ANY));
        let origin = Origin { file, holes: shape.holes.clone(), reach: Reach::of(program, [&code]) };
        Ok(Parsed {
            key: Key::new(&shape, setting),
            inputs: of_names.chain(of_literals).collect(),
            origin,
            shape,
            code,
        })
    }

    pub fn root(&self, name: String) -> Root<'_> {
        let (title, asker) = match self.key.setting {
            Setting { runner: None, .. } => ("", Types::NOBODY),
            Setting { reporter: true, .. } => ("RUNRESULT", lower::ASKER),
            Setting { reporter: false, .. } => ("RUN", lower::ASKER),
        };
        let (code, inputs, is_anonymous) = (&self.code, &*self.inputs, self.key.setting.runner.is_some());
        Root { name, title: title.to_owned(), code, inputs, asker, is_anonymous }
    }
}

impl CompiledModel {
    /// The code of a fragment, which is compiled now if need be. `None` if it does not keep to the model's types.
    pub fn find(&self, fragment: &Fragment) -> Result<Option<Step>> {
        let Fragment { text, setting, .. } = fragment;
        let step = |shape, unit| Step { source: fragment.source(), shape, unit };
        let hash = self.late.hasher.hash_one((text, setting));
        let recognise = |known: &Known| {
            let unit =
                known.unit.clone().ok().filter(|_| (&known.text, &known.setting) == (text, setting))?;
            Some(step(known.shape.clone(), unit))
        };
        if let Some(step) = self.late.texts.find(&hash, recognise) {
            return Ok(Some(step));
        }
        let whole = Shape::without(text, []);
        let (shape, unit) = match self.roots.get(&Key::new(&whole, setting)) {
            Some(unit) => (whole, unit.clone()),
            None => match self.compile_beside(fragment)? {
                Some(compiled) => compiled,
                None => return Ok(None),
            },
        };
        let shape = Arc::new(shape);
        if text.len() < shape.key.len() + CACHED_LITERAL_BYTES {
            let (text, setting, shape, unit) =
                (text.clone(), setting.clone(), shape.clone(), Ok(unit.clone()));
            self.late.texts.insert(hash, Known { text, setting, shape, unit });
        }
        Ok(Some(step(shape, unit)))
    }

    /// Checks a text, and gives its shape and that shape's code. `None` if it does not keep to the model's types.
    fn compile_beside(&self, fragment: &Fragment) -> Result<Option<(Shape, Arc<Unit>)>> {
        let mut sources = self.stored.sources.clone();
        let parsed = Parsed::new(self.program()?, &mut sources, fragment)?;
        if let Some(unit) = self.roots.get(&parsed.key).cloned().or_else(|| self.late.units.get(&parsed.key))
        {
            return Ok(Some((parsed.shape, unit)));
        }
        let Stored { recipe, interface, .. } = &self.stored;
        let options = lower::Options {
            inline_primitives: recipe.pipeline.is_optimised,
            profile: recipe.profile,
            set_globals: &[],
            resident: Some(interface),
        };
        let mut module = lower::lower(self.program()?, &sources, &[parsed.root(ROOT.to_owned())], options);
        recipe.pipeline.optimise(&mut module);
        if !interface.is_open() && !interface.admits(&module) {
            return Ok(None);
        }
        // Its anonymous procedures may fail long after, when they must still be told from those of other units.
        let file = FileId(self.late.next_file.fetch_add(1, Relaxed));
        let own_sites = module.sites.sites.iter_mut().filter(|site| site.span.file == parsed.origin.file);
        own_sites.for_each(|site| site.span.file = file);
        let image = recipe.pipeline.generate(&mut module, &mut Emitted::default())?;
        let loaded = image.load_interning(&|name| self.loaded.address(name), Some(&self.late.strings));
        let loaded = loaded.map_err(Error::refused)?;
        let (entry, origin) = (entry_of(&loaded, ROOT)?, Origin { file, ..parsed.origin });
        let unit = Arc::new(Unit { entry, owner: Some(Arc::new(loaded)), origin });
        self.late.units.insert(parsed.key, unit.clone());
        Ok(Some((parsed.shape, unit)))
    }

    /// For `run`, whose program has no types to keep to.
    fn compile_string(&self, fragment: &Fragment) -> Result<Arc<Unit>> {
        let unit = self.compile_beside(fragment)?.map(|(_, unit)| unit);
        unit.ok_or_else(|| Error::refused("this program was compiled without `run`"))
    }
}

impl Known {
    fn is_that_of(&self, request: &LateRequest) -> bool {
        let Setting { reporter, runner, names, .. } = &self.setting;
        (&*self.text, *reporter, *runner) == (request.text, request.reporter, Some(request.agent))
            && names.iter().map(|name| Some(&**name)).eq(request.names.iter().map(Value::as_str))
    }

    fn code(&self) -> std::result::Result<LateCode, String> {
        let unit = self.unit.as_ref()?;
        let owner = unit.owner.clone().expect("a string is never compiled as part of its model");
        let literals = self.shape.literals.iter().map(Value::from).collect();
        Ok(LateCode { entry: unit.entry, literals, escapes: owner.escapes(), owner })
    }
}

impl LateCompiler for CompiledModel {
    fn compile(&self, request: &LateRequest) -> std::result::Result<LateCode, String> {
        let LateRequest { text, reporter, agent, names } = *request;
        let hash = self.late.hasher.hash_one((text, reporter, agent, names.as_ptr()));
        if let Some(code) =
            self.late.texts.find(&hash, |known| known.is_that_of(request).then(|| known.code()))
        {
            return code;
        }
        let names = names.iter().filter_map(Value::as_str).map(str::to_owned).collect();
        let setting =
            Setting { reporter, runner: Some(agent), names, types: Vec::new(), lifts_literals: true };
        let (fragment, shape) =
            (Fragment { setting, ..Fragment::commands("<run>", text) }, shape(text, None));
        let cached = self.late.units.get(&Key::new(&shape, &fragment.setting));
        let unit = cached.map_or_else(|| self.compile_string(&fragment), Ok).map_err(|error| {
            error
                .message
                .strip_prefix("Runtime error: ")
                .filter(|_| reporter)
                .unwrap_or(&error.message)
                .to_owned()
        });
        let known = Known { text: fragment.text, setting: fragment.setting, shape: Arc::new(shape), unit };
        let code = known.code();
        self.late.texts.insert(hash, known);
        code
    }
}
