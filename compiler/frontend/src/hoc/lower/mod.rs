//! Turns a plan into functions.
//!
//! Numbers are unboxed. Everything else is handled by the address of the variable that holds it, and counted by
//! explicit calls, since a program can watch its counts. A value with no variable gets a slot on the machine's stack;
//! an expression leaves at most one there, for its result, and whoever uses the result releases it.

mod calls;
mod expressions;
mod loops;
mod members;
mod operands;
mod procedures;
mod statements;
mod top_level;
mod variables;

use logoc_core::{Routine, layout};
use logoc_hoc::instances::ClassId;
use logoc_hoc::machine::CLASSES;
use logoc_hoc::machine::symbols::{Member, Symbols};
use logoc_ir::{Binary, Builder, Comparison, Content, FunctionId, Label, LocalId, Operation, Place, ValueId};
use logoc_syntax::Diagnostic;
use rustc_hash::FxHashMap;

use super::plan::{Definition, Plan, Signature};
use super::{Procedure, Unit};

type Lowered<T = ()> = Result<T, Diagnostic>;

struct Lowering<'plan> {
    builder: Builder,
    /// With the kinds that names have at the statement being lowered.
    symbols: Symbols,
    definitions: &'plan [Definition],
    /// The number of the first of them.
    first_definition: usize,
    functions: Vec<FunctionId>,
    /// For each top-level name, the definition that a call most likely reaches.
    likely: FxHashMap<usize, usize>,
    /// For each name, the templates that have such a member.
    members: FxHashMap<&'plan str, Vec<(ClassId, Member)>>,
    /// Where each number in the text starts, if they are passed as arguments.
    numbers: Option<Vec<u32>>,
    /// Whether a `stop` may come out of a top-level statement.
    may_stop: bool,
    function: Function<'plan>,
}

/// The function being built.
struct Function<'plan> {
    /// What a trace calls it.
    name: String,
    signature: &'plan Signature,
    class: Option<ClassId>,
    /// The address of the machine's registers.
    registers: ValueId,
    inputs: Inputs,
    /// The arguments, unless they are in memory.
    arguments: Vec<LocalId>,
    /// The positions of those that are known by now to be numbers.
    checked: Vec<u32>,
    locals: FxHashMap<&'plan str, variables::Local>,
    /// Whether this is the body of a loop over an iterator, and shares the frame of the procedure around it.
    is_loop_body: bool,
    loops: Vec<Loop>,
    /// The marks of the statements around this one that keep something on the stack, outermost first.
    marks: Vec<ValueId>,
    /// How many expressions may have left their result on the stack.
    temporaries: usize,
}

/// The raw words that a procedure works with, where it has them.
#[derive(Clone, Copy, Default)]
struct Inputs {
    object: Option<ValueId>,
    /// Of arguments.
    count: Option<ValueId>,
    /// The address of the arguments' slots.
    arguments: Option<ValueId>,
    /// In an iterator, the slot of the loop's body.
    body: Option<ValueId>,
    /// The address of the locals' slots.
    frame: Option<ValueId>,
}

struct Loop {
    exit: Label,
    next: Label,
    /// How many marks lie outside it.
    marks: usize,
}

impl<'plan> Function<'plan> {
    fn new(name: &str, signature: &'plan Signature, class: Option<ClassId>, registers: ValueId) -> Self {
        Function {
            name: name.to_owned(),
            signature,
            class,
            registers,
            inputs: Inputs::default(),
            arguments: Vec::new(),
            checked: Vec::new(),
            locals: FxHashMap::default(),
            is_loop_body: false,
            loops: Vec::new(),
            marks: Vec::new(),
            temporaries: 0,
        }
    }
}

pub fn lower(
    plan: Plan,
    before: &Symbols,
    class: Option<ClassId>,
    numbers: Option<Vec<u32>>,
) -> Lowered<Unit> {
    let mut symbols = plan.symbols.clone();
    symbols.globals.iter_mut().for_each(|(name, kind)| *kind = before.kind(name));
    let mut members = FxHashMap::<_, Vec<_>>::default();
    for (template, class) in plan.symbols.templates.iter().zip(CLASSES.len() as ClassId..) {
        template
            .members
            .iter()
            .for_each(|(name, member)| members.entry(name.as_str()).or_default().push((class, *member)));
    }
    let top_level = Signature::default();
    let mut lowering = Lowering {
        builder: Builder::default(),
        symbols,
        definitions: &plan.definitions,
        first_definition: before.definitions,
        functions: Vec::new(),
        likely: FxHashMap::default(),
        members,
        numbers,
        may_stop: top_level::may_stop(&plan),
        function: Function::new("", &top_level, class, ValueId(0)),
    };
    let adds_symbols = lowering.unit(&plan, before)?;
    let summary = |Definition { procedure, signature, class }: &Definition| Procedure {
        name: procedure.name.text.clone(),
        class: *class,
        kind: signature.kind,
        arity: signature.arity,
        is_variadic: signature.counts_arguments,
    };
    let procedures = plan.definitions.iter().map(summary).collect();
    Ok(Unit {
        module: lowering.builder.module,
        symbols: lowering.symbols,
        adds_symbols,
        reaches_outside: plan.reaches_outside,
        procedures,
    })
}

impl<'plan> Lowering<'plan> {
    /// Begins a function inside the present one, which is given back for `end_function`.
    fn begin_function(
        &mut self,
        function: FunctionId,
        name: &str,
        signature: &'plan Signature,
        class: Option<ClassId>,
    ) -> (Vec<ValueId>, Function<'plan>) {
        let parameters = self.builder.begin_function(function, name);
        let registers = self.builder.load(Place::context(layout::RESIDENT, Content::WORD), None);
        (parameters, std::mem::replace(&mut self.function, Function::new(name, signature, class, registers)))
    }

    fn end_function(&mut self, result: Option<ValueId>, outer: Function<'plan>) {
        self.builder.end_function(result);
        self.function = outer;
    }

    /// A function's name in the IR, which must be unique.
    fn unique(&self, name: &str) -> String {
        format!("{name}#{}", self.builder.module.functions.len())
    }

    fn integer(&mut self, integer: usize) -> ValueId {
        self.builder.integer(integer as i64)
    }

    fn load_word(&mut self, base: ValueId, offset: usize) -> ValueId {
        self.builder.load(Place::address(offset, Content::WORD), Some(base))
    }

    fn store_word(&mut self, base: ValueId, offset: usize, word: ValueId) {
        self.builder.store(Place::address(offset, Content::WORD), Some(base), word);
    }

    fn offset(&mut self, base: ValueId, offset: usize) -> ValueId {
        self.builder.binary_with(Binary::Add, base, offset as i64)
    }

    fn compare_with(&mut self, comparison: Comparison, integer: ValueId, constant: u64) -> ValueId {
        let constant = self.builder.integer(constant as i64);
        self.builder.compare(comparison, integer, constant)
    }

    /// The object whose code this is, or 0.
    fn own_object(&mut self) -> ValueId {
        self.function.inputs.object.unwrap_or_else(|| self.builder.integer(0))
    }

    /// Runs what `rare` adds unless the condition holds.
    fn ensure(&mut self, condition: ValueId, rare: impl FnOnce(&mut Self)) {
        self.builder.begin();
        rare(self);
        let otherwise = self.builder.end(None);
        self.builder.branch_likely(condition, Default::default(), otherwise);
    }

    /// `usual` if the condition holds, and otherwise what `rare` works out.
    fn unless_rarely(
        &mut self,
        condition: ValueId,
        usual: ValueId,
        rare: impl FnOnce(&mut Self) -> ValueId,
    ) -> ValueId {
        let then = self.builder.region(|_| Some(usual));
        self.builder.begin();
        let result = rare(self);
        let otherwise = self.builder.end(Some(result));
        self.builder.branch_likely(condition, then, otherwise).unwrap_or(usual)
    }

    fn end_block(&mut self, label: Label, result: Option<ValueId>) -> Option<ValueId> {
        let region = self.builder.end(result);
        self.builder.structure(Operation::Block(label), &[], vec![region])
    }

    /// Calls a routine whose last inputs are a row of values.
    fn routine_with(
        &mut self,
        routine: &'static Routine,
        first: &[ValueId],
        rest: &[ValueId],
    ) -> Option<ValueId> {
        self.builder.routine(routine, &[first, rest].concat())
    }

    fn report_with(&mut self, routine: &'static Routine, first: &[ValueId], rest: &[ValueId]) -> ValueId {
        self.builder.report(routine, &[first, rest].concat())
    }

    fn member_of(&self, class: ClassId, name: &str) -> Option<Member> {
        let owners = self.members.get(name)?;
        owners.binary_search_by_key(&class, |(owner, _)| *owner).ok().map(|place| owners[place].1)
    }
}
