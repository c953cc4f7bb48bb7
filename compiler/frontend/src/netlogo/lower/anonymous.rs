//! Anonymous procedures: making closures of them, writing them out in place, and running them.

use logoc_core::layout::CLOSURE_INPUTS;
use logoc_core::{AgentKinds, Types, support};
use logoc_formats::Literal;
use logoc_ir::{Comparison, Content, Convention, Linkage, Operation, Place, Region, ValueId};
use logoc_netlogo::control::TOO_FEW_INPUTS;
use logoc_netlogo::control::run::RUN_TEXT;

use super::procedures::ASKER;
use super::{Binding, Enclosure, Lowering, Scope, analysis};
use crate::netlogo::tree::{Anonymous, Application, Body, Kind, Node};

/// Something that a form runs, once it is known to need no more inputs than it will get.
#[derive(Clone, Copy)]
pub enum Callable<'n> {
    InPlace(&'n Node, &'n Anonymous),
    /// With whether it is a command or a reporter.
    Closure(ValueId, Types),
}

fn kind_of(anonymous: &Anonymous) -> Types {
    if matches!(anonymous.body, Body::Reporter(_)) { Types::REPORTER } else { Types::COMMAND }
}

/// The fewest inputs that it can do with.
fn arity(anonymous: &Anonymous) -> usize {
    match &anonymous.body.nodes() {
        [Node { kind: Kind::Apply(Application { primitive, .. }), .. }]
            if anonymous.variadic && primitive.routine.is_some() =>
        {
            primitive.minimum_inputs.unwrap_or(anonymous.inputs.len())
        }
        _ => anonymous.inputs.len(),
    }
}

impl Lowering<'_, '_> {
    /// A closure of `node`, whose function is given its own inputs and lowered by `body`.
    fn closure(
        &mut self,
        node: &Node,
        kind: Types,
        needed: usize,
        source: &str,
        body: impl FnOnce(&mut Lowering, &[ValueId]) -> Option<ValueId>,
    ) -> ValueId {
        let sees_locals = self.scope.sees_locals && analysis::shows_locals(node);
        let captured: Vec<_> = analysis::needed_locals(self.code, node, sees_locals)
            .into_iter()
            .filter_map(|local| Some((local, self.bindings[local.0]?)))
            .collect();
        let mut operands = vec![self.text(source)];
        for &(local, binding) in &captured {
            operands.push(if let Binding::Shared(cell) = binding { cell } else { self.read_local(local) });
        }
        operands.extend(self.scope.error_message);
        let types: Vec<_> = operands[1..].iter().map(|&operand| self.types(operand)).collect();

        let parameters: Vec<_> =
            [AgentKinds::ALL.types(), ASKER].into_iter().chain(vec![Types::ANY; needed]).collect();
        let (name, title) =
            (format!("{} (anonymous {})", self.function().name, self.module.functions.len()), self.title);
        let result = (kind == Types::REPORTER).then_some(Types::ANY);
        let function = self.declare(name, Convention::Uniform, Linkage::Internal, &parameters, result);
        let parameters = self.begin_function(function, title);
        let scope = Scope { sees_locals, ..Scope::new(parameters[0], parameters[1]) };
        let (code, shared, is_anonymous, bindings) =
            (self.code, self.shared, self.is_anonymous, vec![None; self.bindings.len()]);
        let mut inner = Lowering {
            unit: &mut *self.unit,
            code,
            title,
            is_anonymous,
            is_closure: true,
            shared,
            bindings,
            scope,
        };
        let result = inner.located(node, |inner| {
            inner.emit(Operation::Blame, &parameters[..1]);
            for (index, &types) in types.iter().enumerate() {
                let value = inner.value(Operation::Capture(index), &[]);
                let value = inner.narrow(value, types);
                match captured.get(index) {
                    Some(&(local, Binding::Shared(_))) => {
                        inner.bindings[local.0] = Some(Binding::Shared(value))
                    }
                    Some(&(local, _)) => inner.bindings[local.0] = Some(Binding::Value(value)),
                    None => inner.scope.error_message = Some(value),
                }
            }
            body(inner, &parameters[2..])
        });
        self.end_function(result);
        self.value(Operation::MakeClosure { function, kind, inputs: needed }, &operands)
    }

    pub(super) fn anonymous_closure(&mut self, node: &Node, anonymous: &Anonymous) -> ValueId {
        let needed = arity(anonymous);
        let sort = if kind_of(anonymous) == Types::REPORTER { "reporter" } else { "command" };
        let source = format!("(anonymous {sort}: {})", anonymous.source);
        self.closure(node, kind_of(anonymous), needed, &source, |inner, inputs| {
            inner.scope.anonymous = Some(Enclosure::Anonymous);
            let spread = anonymous.variadic.then(|| {
                inner.spread(&anonymous.body.nodes()[0], |inner| inner.value(Operation::Arguments(2), &[]))
            });
            spread.flatten().unwrap_or_else(|| inner.anonymous_body(node, anonymous, inputs))
        })
    }

    /// A block that a routine will run, for agents of its choosing.
    pub(super) fn block_closure(&mut self, block: &Node, takes_turns: bool) -> ValueId {
        self.hold_row_through(block);
        let kind =
            if matches!(block.kind, Kind::ReporterBlock(_)) { Types::REPORTER } else { Types::COMMAND };
        self.closure(block, kind, 0, "", |inner, _| {
            if kind == Types::REPORTER {
                return Some(inner.block_value(block));
            }
            inner.scope.takes_turns = takes_turns;
            inner.take_turn(block);
            None
        })
    }

    fn anonymous_body(&mut self, node: &Node, anonymous: &Anonymous, inputs: &[ValueId]) -> Option<ValueId> {
        anonymous.inputs.iter().zip(inputs).for_each(|(&local, &value)| self.bind(local, value));
        match &anonymous.body {
            Body::Reporter(reporter) => {
                self.require(node.agents);
                Some(self.reporter(reporter))
            }
            Body::Commands(commands) => {
                self.commands(commands);
                None
            }
        }
    }

    /// Evaluates the input that a form is to run, which must be of this kind.
    pub(super) fn callable<'n>(&mut self, node: &'n Node, kind: Types, name: &str) -> Callable<'n> {
        match &node.kind {
            Kind::Anonymous(anonymous) if kind_of(anonymous) == kind => Callable::InPlace(node, anonymous),
            _ => Callable::Closure(self.input(node, kind, name), kind),
        }
    }

    pub(super) fn ensure_arity(&mut self, callable: Callable, given: usize) {
        let needed = match callable {
            Callable::InPlace(_, anonymous) if arity(anonymous) <= given => return,
            Callable::InPlace(_, anonymous) => self.integer(arity(anonymous) as i64),
            Callable::Closure(closure, _) => {
                self.load(Place::object(CLOSURE_INPUTS, Content::WORD), Some(closure))
            }
        };
        let given = self.integer(given as i64);
        let is_enough = self.compare(Comparison::LessOrEqual, needed, given);
        self.ensure(is_enough, |builder| _ = builder.routine(&TOO_FEW_INPUTS, &[needed, given]));
    }

    /// Gives a value if it is a reporter.
    pub(super) fn invoke(&mut self, callable: Callable, inputs: &[ValueId]) -> Option<ValueId> {
        let (node, anonymous) = match callable {
            Callable::InPlace(node, anonymous) => (node, anonymous),
            Callable::Closure(closure, kind) => {
                let operands = [&[closure, self.scope.agent, self.scope.asker], inputs].concat();
                let call = |this: &mut Self| this.emit(Operation::CallClosure, &operands);
                if kind == Types::COMMAND {
                    return self.catching_exits(Enclosure::Anonymous, call);
                }
                return call(self).map(|result| self.narrow(result, Types::ANY));
            }
        };
        let (label, body) = (
            self.label(),
            self.nested(|this| {
                this.scope = Scope {
                    anonymous: Some(Enclosure::Anonymous),
                    sees_locals: this.scope.sees_locals && kind_of(anonymous) == Types::REPORTER,
                    takes_turns: false,
                    ..this.scope
                };
                let is_spread = anonymous.variadic && inputs.len() != anonymous.inputs.len();
                let spread = is_spread.then(|| {
                    this.spread(&anonymous.body.nodes()[0], |this| this.report(&support::MAKE_LIST, inputs))
                });
                spread.flatten().unwrap_or_else(|| this.anonymous_body(node, anonymous, inputs))
            }),
        );
        let in_place = |this: &mut Self| this.structure(Operation::Block(label), &[], vec![body]);
        if kind_of(anonymous) == Types::COMMAND && analysis::uses(node, "stop") {
            self.catching_exits(Enclosure::Job, in_place)
        } else {
            in_place(self)
        }
    }

    pub(super) fn invoke_reporter(&mut self, callable: Callable, inputs: &[ValueId]) -> ValueId {
        self.invoke(callable, inputs).unwrap_or_else(|| self.unreachable())
    }

    /// `run` and `runresult`.
    pub(super) fn run(&mut self, application: &Application) -> Option<ValueId> {
        let (code, inputs) = application.inputs.split_first()?;
        let (reporter, name) = (application.primitive.is_reporter(), self.spelling(application));
        let kind = if reporter { Types::REPORTER } else { Types::COMMAND };
        let run = |this: &mut Self, callable| {
            this.ensure_arity(callable, inputs.len());
            let inputs: Vec<_> = inputs.iter().map(|input| this.reporter(input)).collect();
            this.invoke(callable, &inputs)
        };
        if let Kind::Anonymous(_) = code.kind {
            let callable = self.callable(code, kind, &name);
            return run(self, callable);
        }
        let code = self.input(code, kind | Types::STRING, &name);
        let is_text = self.is(code, Types::STRING);
        let of_text = self.nested(|this| match inputs.is_empty() {
            true => this.run_text(code, reporter),
            false => Some(this.failure(&format!(
                "{} doesn't accept further inputs if the first is a string",
                this.unit.sources.text(application.name)
            ))),
        });
        let of_closure: Region = self.nested(|this| {
            let closure = this.narrow(code, kind);
            run(this, Callable::Closure(closure, kind))
        });
        self.branch(is_text, of_text, of_closure)
    }

    /// The names and the values of the locals that a string can use from here.
    fn visible_locals(&mut self) -> (ValueId, Vec<ValueId>) {
        let visible: Vec<_> = analysis::frame_locals(self.code)
            .filter(|local| self.scope.sees_locals && self.bindings[local.0].is_some())
            .collect();
        let names = visible.iter().map(|local| Literal::Text(self.code.locals[local.0].name.clone()));
        let names = self.literal(&Literal::List(names.collect()));
        (names, visible.into_iter().map(|local| self.read_local(local)).collect())
    }

    pub(super) fn locals_as_lists(&mut self) -> [ValueId; 2] {
        let (names, values) = self.visible_locals();
        [names, self.report(&support::MAKE_LIST, &values)]
    }

    fn run_text(&mut self, text: ValueId, reporter: bool) -> Option<ValueId> {
        let (names, values) = self.visible_locals();
        let mut arguments = vec![
            self.scope.agent,
            self.scope.asker,
            self.narrow(text, Types::STRING),
            self.immediate(reporter),
            names,
        ];
        arguments.extend(values);
        self.routine(&RUN_TEXT, &arguments).filter(|_| reporter)
    }
}
