//! Running code: the program itself, and text that is compiled while it runs.

use std::any::Any;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use logoc_core::{Context, Copier, Entry, Failure, Fork, Integer, Outcome, Value, fail, routine};

use super::calls::raw;
use super::stack::within;
use super::symbols::Symbols;
use super::{Machine, Receiver, Registers};
use crate::instances::{ClassId, Instance};
use crate::limits;

/// Where a text came from, which decides how it is read and how errors in it are shown.
#[derive(Clone, Copy)]
pub enum Origin<'a> {
    /// From `execute`, to be read as a block. Its numbers are passed to it as arguments.
    Block,
    /// From `execute`, after a `~`.
    Lines,
    /// All or the rest of a file.
    File { name: &'a str, first_line: u32 },
}

pub struct Request<'a> {
    pub text: &'a str,
    pub origin: Origin<'a>,
    pub symbols: &'a Symbols,
    /// The template inside which it runs.
    pub class: Option<ClassId>,
    pub epoch: u64,
}

#[derive(Clone)]
pub struct Compiled {
    /// It takes two raw words: the object, and the address of the slots that hold a block's numbers.
    pub entry: Entry,
    /// Keeps the code loaded.
    pub owner: Arc<dyn Any + Send + Sync>,
    /// Whether it adds to the symbols, and so can run only once.
    pub adds_symbols: bool,
    /// Whether it leaves procedures behind.
    pub defines: bool,
}

/// How a run reaches the compiler.
pub trait Compiler: Send + Sync {
    /// The code of a text, and for a block the numbers that were taken out of it.
    fn compile(&self, request: &Request) -> Outcome<(Compiled, Vec<Value>)>;

    /// One for a forked run. What it keeps depends on a run's names, so two runs cannot share it.
    fn fork(&self) -> Arc<dyn Compiler>;
}

#[derive(Default)]
pub struct Late {
    pub compiler: Option<Arc<dyn Compiler>>,
    /// The folders of the files that are running, the innermost last.
    pub folders: Vec<PathBuf>,
    /// Texts that were compiled in, by the names under which the program loads them.
    pub(crate) files: BTreeMap<String, String>,
    /// It goes up when a name changes its meaning, which makes code compiled before unfit to run again.
    pub epoch: u64,
    depth: usize,
}

impl Fork for Late {
    fn fork(&self, _: &mut Copier) -> Outcome<Self> {
        Ok(Late {
            compiler: self.compiler.as_ref().map(|compiler| compiler.fork()),
            folders: self.folders.clone(),
            files: self.files.clone(),
            ..*self
        })
    }
}

pub fn run(context: &mut Context, code: &Compiled, object: Receiver, numbers: &[Value]) -> Outcome {
    if code.defines {
        context.pin(&code.owner);
    }
    within(context, |context| {
        let first = Registers::of(context).push_arguments(numbers, 0)?;
        code.entry.call(context, &[object.0.map_or(0, Instance::address), first.0].map(raw)).map(drop)
    })
}

/// Compiles a text and runs it, at the top level or inside an object.
pub fn run_text(context: &mut Context, text: &str, origin: Origin, object: Receiver) -> Outcome {
    let Machine { late, symbols, .. } = Machine::of(context);
    let compiler = late.compiler.clone().ok_or_else(|| Failure::error("code cannot be compiled here"))?;
    if late.depth >= limits::LOAD_DEPTH {
        fail!("files and executed texts are nested more than {} deep", limits::LOAD_DEPTH);
    }
    let class = object.0.map(Instance::class);
    let (code, numbers) = compiler.compile(&Request { text, origin, symbols, class, epoch: late.epoch })?;
    // The rest of a file takes its place, and is not inside it.
    let nesting = usize::from(!matches!(origin, Origin::File { first_line: 2.., .. }));
    late.depth += nesting;
    let outcome = run(context, &code, object, &numbers);
    Machine::of(context).late.depth -= nesting;
    outcome
}

/// Runs the rest of a file, which uses names that only running the first part could declare.
#[routine]
fn run_rest(context: &mut Context, name: &str, first_line: Integer, text: &str) -> Outcome {
    run_text(context, text, Origin::File { name, first_line: first_line.0 as u32 }, Receiver(None))
}

/// Notes that `load_file` of this name, which was compiled in, has been reached.
#[routine]
fn note_loaded(context: &mut Context, name: &str) {
    Machine::of(context).symbols.loaded.insert(name.to_owned());
}
