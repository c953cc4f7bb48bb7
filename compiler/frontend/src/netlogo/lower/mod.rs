//! From the checked tree to IR.
//!
//! Every function takes `self` and `myself` before its own inputs. A command procedure gives whether it ended by
//! `stop`, which is how a run knows that `go` is over.

mod agents;
mod analysis;
mod anonymous;
mod control;
mod foreign;
mod inline;
mod inputs;
mod interface;
mod intrinsics;
mod lists;
mod operators;
mod primitives;
mod procedures;
mod rewrites;
mod shortcuts;
mod space;
mod variables;

use logoc_core::{AgentKinds, LiveSet, Types};
use logoc_ir::agents::Dialect;
use logoc_ir::{Builder, FunctionId, Label, LocalId, Module, Operation, Region, Unary, ValueId};
use logoc_netlogo::agentset::forms::WRONG_AGENT;
use logoc_netlogo::errors::RAISE_WRONG_TYPE;
use logoc_syntax::Sources;
use rustc_hash::FxHashMap;

use super::Program;
use super::tree::{BreedId, Kind, Node, Procedure};
pub(super) use analysis::anonymous_input;
pub use interface::Interface;
pub use procedures::ASKER;
use variables::Variables;

/// Code that Rust will call, by its name, with `self`, `myself` and its inputs.
pub struct Root<'a> {
    pub name: String,
    /// What a trace calls it.
    pub title: String,
    pub code: &'a Procedure,
    /// The types of its first inputs; the rest may be anything. One that is only a number must be finite.
    pub inputs: &'a [Types],
    /// The types of `myself`: nobody, for code that starts a job of its own.
    pub asker: Types,
    /// Whether its spans mean nothing to whoever will see its errors.
    pub is_anonymous: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Options<'a> {
    /// Whether the hottest primitives are written out in place of their routines.
    pub inline_primitives: bool,
    pub profile: bool,
    /// The globals that will be given any value from outside.
    pub set_globals: &'a [usize],
    /// The code that this module is to be loaded beside, in the same world.
    pub resident: Option<&'a Interface>,
}

/// The module of these roots and the procedures that they can reach.
pub fn lower(program: &Program, sources: &Sources, roots: &[Root], options: Options) -> Module {
    let mut builder = Builder::default();
    builder.module.agents = Some(Dialect::new(&program.model.schema, &intrinsics::INTRINSICS));
    builder.module.checks_overflow = true;
    let variables = Variables::declare(&mut builder, &program.model.schema, options);
    let uses = |name| {
        program
            .procedures
            .iter()
            .chain(roots.iter().map(|root| root.code))
            .flat_map(|code| code.body.nodes())
            .any(|node| analysis::uses(node, name))
    };
    let mut unit = Unit {
        program,
        sources,
        options: Options {
            profile: options.profile || program.model.schema.extensions.iter().any(|name| name == "profiler"),
            ..options
        },
        uses_every: uses("every"),
        uses_turns: uses("ask-concurrent"),
        killers: analysis::killers(&program.procedures),
        builder,
        variables,
        functions: FxHashMap::default(),
        worklist: Vec::new(),
    };
    roots.iter().for_each(|root| unit.root(root));
    while let Some((procedure, takes_turns, function)) = unit.worklist.pop() {
        unit.procedure(procedure, takes_turns, function);
    }
    intrinsics::ask_for_occupants(
        &mut unit.builder.module,
        options.resident.is_some_and(|resident| resident.needs_occupants),
    );
    unit.builder.module
}

/// What all the functions of a module share.
struct Unit<'a> {
    program: &'a Program,
    sources: &'a Sources,
    options: Options<'a>,
    uses_every: bool,
    uses_turns: bool,
    /// For each procedure, whether running it may kill an agent.
    killers: Vec<bool>,
    builder: Builder,
    variables: Variables,
    /// By procedure, whether it is the version that takes turns under `ask-concurrent`, and whether it is imported.
    functions: FxHashMap<(usize, bool, bool), FunctionId>,
    worklist: Vec<(usize, bool, FunctionId)>,
}

/// The lowering of one function.
struct Lowering<'u, 'a> {
    unit: &'u mut Unit<'a>,
    code: &'u Procedure,
    title: &'u str,
    is_anonymous: bool,
    /// Whether this is a closure's function, which leaves its procedure by unwinding.
    is_closure: bool,
    /// For each local of the procedure: whether a closure shares it, and where it is now.
    shared: &'u [bool],
    bindings: Vec<Option<Binding>>,
    scope: Scope,
}

#[derive(Clone, Copy)]
enum Binding {
    /// It is never assigned.
    Value(ValueId),
    Local(LocalId),
    /// A `SharedVariable`.
    Shared(ValueId),
}

#[derive(Clone, Copy, PartialEq)]
enum Enclosure {
    Anonymous,
    Job,
}

/// What a block may change for the code within it.
#[derive(Clone, Copy)]
struct Scope {
    agent: ValueId,
    asker: ValueId,
    /// The end of this agent's turn, within an `ask` or the like.
    turn: Option<Label>,
    /// Within an anonymous procedure: which is nearer, it or a job that it has started.
    anonymous: Option<Enclosure>,
    /// Whether `run` can see the procedure's locals from here.
    sees_locals: bool,
    takes_turns: bool,
    error_message: Option<ValueId>,
    /// The last number that was made to be a colour, and so needs no wrapping.
    color: Option<ValueId>,
    /// At the top of a root: whether the last procedure called ended by `stop`.
    stopped: Option<LocalId>,
}

impl Scope {
    fn new(agent: ValueId, asker: ValueId) -> Scope {
        Scope {
            agent,
            asker,
            turn: None,
            anonymous: None,
            sees_locals: true,
            takes_turns: false,
            error_message: None,
            color: None,
            stopped: None,
        }
    }
}

// Lowering is mostly building, so the builder's methods are its own.
impl std::ops::Deref for Lowering<'_, '_> {
    type Target = Builder;

    fn deref(&self) -> &Builder {
        &self.unit.builder
    }
}

impl std::ops::DerefMut for Lowering<'_, '_> {
    fn deref_mut(&mut self) -> &mut Builder {
        &mut self.unit.builder
    }
}

fn live_set(breed: BreedId) -> LiveSet {
    match breed {
        BreedId::Turtles(index) => LiveSet::turtle_breed(index),
        BreedId::Links(index) => LiveSet::link_breed(index),
    }
}

impl Lowering<'_, '_> {
    /// The region of what `build` adds and yields. What it learns or binds ends with it.
    fn nested(&mut self, build: impl FnOnce(&mut Self) -> Option<ValueId>) -> Region {
        self.begin();
        self.rest_of_region(build)
    }

    fn rest_of_region(&mut self, build: impl FnOnce(&mut Self) -> Option<ValueId>) -> Region {
        let scope = self.scope;
        let result = build(self);
        self.scope = scope;
        self.end(result)
    }

    /// Chooses between two values, of which the first is the usual one if `likely`.
    fn choose(
        &mut self,
        condition: ValueId,
        likely: bool,
        then: impl FnOnce(&mut Self) -> ValueId,
        otherwise: impl FnOnce(&mut Self) -> ValueId,
    ) -> ValueId {
        let regions = vec![self.nested(|this| Some(then(this))), self.nested(|this| Some(otherwise(this)))];
        let result = self.structure(Operation::If { likely: likely.then_some(true) }, &[condition], regions);
        result.unwrap_or_else(|| self.unreachable())
    }

    fn failure(&mut self, message: &str) -> ValueId {
        self.raise(message);
        self.unreachable()
    }

    fn not(&mut self, truth: ValueId) -> ValueId {
        self.unary(Unary::Not, truth)
    }

    /// Makes sure that the running agent is of one of these kinds, and gives it.
    fn require(&mut self, kinds: AgentKinds) -> ValueId {
        let agent = self.scope.agent;
        self.scope.agent = self.check(agent, kinds.types(), &WRONG_AGENT, "");
        self.scope.agent
    }

    /// An input of the word called `name`, which must have one of these types.
    fn input(&mut self, node: &Node, wanted: Types, name: &str) -> ValueId {
        let value = self.reporter(node);
        self.check(value, wanted, &RAISE_WRONG_TYPE, name)
    }

    fn commands(&mut self, commands: &[Node]) {
        for command in commands {
            self.located(command, |this| {
                this.require(command.agents);
                this.settle_objects();
                this.node(command);
                this.settle_objects();
            });
        }
    }

    fn reporter(&mut self, node: &Node) -> ValueId {
        self.located(node, |this| this.node(node)).unwrap_or_else(|| self.unreachable())
    }

    fn located<R>(&mut self, node: &Node, lower: impl FnOnce(&mut Self) -> R) -> R {
        let span = if self.is_anonymous { Default::default() } else { node.span };
        let outer = self.at(span);
        let result = lower(self);
        self.at(outer);
        result
    }

    /// Gives the value of a reporter.
    fn node(&mut self, node: &Node) -> Option<ValueId> {
        match &node.kind {
            Kind::Literal(literal) => return Some(self.literal(literal)),
            Kind::Local(local) => return Some(self.read_local(*local)),
            Kind::Variable(variable) => return Some(self.read(*variable)),
            Kind::Breed(breed) => return Some(self.immediate(live_set(*breed))),
            Kind::Call { procedure, inputs } => return self.call(*procedure, inputs),
            Kind::ForeignCall { word, inputs } => return self.foreign_call(*word, inputs),
            Kind::Apply(application) => return self.application(node, application),
            Kind::Negate(input) => {
                let number = self.input(input, Types::NUMBER, "-");
                return Some(self.unary(Unary::Negate, number));
            }
            Kind::CommandBlock(commands) => self.commands(commands),
            Kind::ReporterBlock(reporter) => return Some(self.reporter(reporter)),
            Kind::Anonymous(anonymous) => return Some(self.anonymous_closure(node, anonymous)),
            Kind::Let(assignment) | Kind::Set(assignment) => {
                let value = self.reporter(&assignment.value);
                self.assign(&assignment.target, value, matches!(node.kind, Kind::Let(_)));
            }
            Kind::LetEach(destructuring) => self.destructure(destructuring, true),
            Kind::SetEach(destructuring) => self.destructure(destructuring, false),
            Kind::Symbol(text) | Kind::CodeBlock(text) => return Some(self.text(text)),
            Kind::Reference(variable) => return Some(self.describe_variable(*variable)),
        }
        None
    }
}
