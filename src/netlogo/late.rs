//! Compiling code beside a model that is already loaded, and the cache for the strings that `run` is given.

use std::collections::HashMap;
use std::hash::{BuildHasher, Hash, RandomState};
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

use logoc_backend::Loaded;
use logoc_core::late::{LateCode, LateCompiler, LateRequest};
use logoc_core::{AgentKinds, Entry, Types, Value};
use logoc_formats::Literal;
use logoc_frontend::netlogo::lower::{self, Root};
use logoc_frontend::netlogo::{Fragment, Program, Shape};
use logoc_ir::Module;
use logoc_syntax::Sources;

use super::checked::Checked;
use super::compile::{Stored, entry_of};
use crate::exit::{Exit, Result};
use crate::limits::{CACHED_SHAPES, CACHED_TEXTS};

const ROOT: &str = "run";

/// A model that is loaded.
pub struct Resident {
    pub stored: Stored,
    pub loaded: Loaded,
    /// An executable checks its source again only if it is given more code.
    pub program: OnceLock<Program>,
}

impl Resident {
    pub fn program(&self) -> Result<&Program> {
        if let Some(program) = self.program.get() {
            return Ok(program);
        }
        let checked = Checked::new(self.stored.project.clone(), self.stored.sources.clone())?;
        Ok(self.program.get_or_init(|| checked.program))
    }

    /// The optimised module of more code.
    pub fn lower(&self, sources: &Sources, roots: &[Root]) -> Result<Module> {
        let Stored { pipeline, profile, interface, .. } = &self.stored;
        let options = lower::Options {
            inline_primitives: pipeline.is_optimised,
            profile: *profile,
            set_globals: &[],
            resident: Some(interface),
        };
        let mut module = lower::lower(self.program()?, sources, roots, options);
        pipeline.optimise(&mut module);
        Ok(module)
    }

    pub fn load(&self, module: &mut Module) -> Result<Loaded> {
        self.stored.pipeline.generate(module)?.load(&|name| self.loaded.address(name)).map_err(Exit::refused)
    }
}

/// All of a request but its text.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Setting {
    reporter: bool,
    agent: Types,
    names: Vec<String>,
}

impl Setting {
    fn is_that_of(&self, request: &LateRequest) -> bool {
        let names = self.names.iter().map(|name| Some(&**name));
        (self.reporter, self.agent) == (request.reporter, request.agent)
            && names.eq(request.names.iter().map(Value::as_str))
    }
}

/// The entry and its owner, or the compiler's message.
type Verdict = std::result::Result<(Entry, Arc<Loaded>), String>;

struct Known {
    text: String,
    setting: Setting,
    literals: Vec<Literal>,
    verdict: Verdict,
}

pub struct Late {
    resident: Arc<Resident>,
    hasher: RandomState,
    /// By a hash of the request, so that a text that comes again is not even parsed.
    texts: RwLock<HashMap<u64, Known>>,
    shapes: RwLock<HashMap<(String, Setting), Verdict>>,
}

/// Makes room by forgetting an arbitrary entry, which serves a cycle of texts better than forgetting the oldest.
fn remember<Key: Clone + Eq + Hash, Item>(
    cache: &RwLock<HashMap<Key, Item>>,
    room: usize,
    key: Key,
    item: Item,
) {
    let mut cache = cache.write().unwrap_or_else(PoisonError::into_inner);
    if cache.len() >= room
        && let Some(victim) = cache.keys().next().cloned()
    {
        cache.remove(&victim);
    }
    cache.insert(key, item);
}

impl Known {
    fn code(&self) -> std::result::Result<LateCode, String> {
        let (entry, owner) = self.verdict.clone()?;
        Ok(LateCode {
            entry,
            literals: self.literals.iter().map(Value::from).collect(),
            escapes: owner.escapes(),
            owner,
        })
    }
}

impl Late {
    pub fn new(resident: Arc<Resident>) -> Late {
        Late { resident, hasher: RandomState::new(), texts: RwLock::default(), shapes: RwLock::default() }
    }

    fn generate(&self, text: &str, setting: &Setting) -> Verdict {
        let (program, mut sources) =
            (self.resident.program().map_err(|exit| exit.text)?, self.resident.stored.sources.clone());
        let agents = AgentKinds::from_types(setting.agent);
        let fragment =
            Fragment { reporter: setting.reporter, agents, inputs: &setting.names, hide_literals: true };
        let file = sources.add("<run>", text);
        let code = program.check_fragment(&sources, file, &fragment).map_err(|errors| {
            let first = errors.into_iter().next().map(|error| error.message).unwrap_or_default();
            first.strip_prefix("Runtime error: ").filter(|_| setting.reporter).unwrap_or(&first).to_owned()
        })?;
        let title = if setting.reporter { "RUNRESULT" } else { "RUN" }.to_owned();
        let root =
            Root { name: ROOT.to_owned(), title, code: &code, asker: lower::ASKER, is_anonymous: true };
        let loaded =
            self.resident.lower(&sources, &[root]).and_then(|mut module| self.resident.load(&mut module));
        loaded.and_then(|loaded| Ok((entry_of(&loaded, ROOT)?, Arc::new(loaded)))).map_err(|exit| exit.text)
    }
}

impl LateCompiler for Late {
    fn compile(&self, request: &LateRequest) -> std::result::Result<LateCode, String> {
        let hash =
            self.hasher.hash_one((request.text, request.reporter, request.agent, request.names.as_ptr()));
        if let Some(known) = self.texts.read().unwrap_or_else(PoisonError::into_inner).get(&hash)
            && known.text == request.text
            && known.setting.is_that_of(request)
        {
            return known.code();
        }
        let names = request.names.iter().filter_map(Value::as_str).map(str::to_owned).collect();
        let setting = Setting { reporter: request.reporter, agent: request.agent, names };
        let Shape { key, literals } = Shape::of(request.text);
        let key = (key, setting.clone());
        let cached = self.shapes.read().unwrap_or_else(PoisonError::into_inner).get(&key).cloned();
        let verdict = cached.unwrap_or_else(|| {
            let verdict = self.generate(request.text, &setting);
            // A message may quote the literals, so it holds only for its own text.
            if verdict.is_ok() {
                remember(&self.shapes, CACHED_SHAPES, key, verdict.clone());
            }
            verdict
        });
        let known = Known { text: request.text.to_owned(), setting, literals, verdict };
        let code = known.code();
        remember(&self.texts, CACHED_TEXTS, hash, known);
        code
    }
}
