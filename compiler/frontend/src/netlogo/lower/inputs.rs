//! Evaluating and checking the inputs of a primitive in NetLogo's order, on which draws and errors depend.

use logoc_core::abi::{Passing, Role};
use logoc_core::declaration::{Block, Primitive};
use logoc_core::{Effects, Routine, Status, Types};
use logoc_formats::model::TurtleVariable;
use logoc_ir::agents::{Order, Sink};
use logoc_ir::{Operation, ValueId};
use logoc_netlogo::errors::{RAISE_FOR_EXTENSION, RAISE_WRONG_TYPE};
use logoc_netlogo::turtle::measuring::{PATCH_AHEAD, PATCH_AT_HEADING_AND_DISTANCE};

use super::inline::CHECK_THEIR_SEQUENCE;
use super::{Lowering, analysis};
use crate::netlogo::tree::{Application, Kind, Node, Variable};

/// The types that each of `count` written inputs must have when the routine is called.
fn wanted_types(primitive: &Primitive, routine: &Routine, count: usize) -> Vec<Types> {
    let declared = primitive.inputs();
    let mut written =
        routine.parameters.iter().filter(|parameter| matches!(parameter.role, Role::Input | Role::Reference));
    let wanted = |index: usize| {
        let declared =
            declared.get(index).or(declared.last()).map_or(Types::ANY, |&types| types & Types::ANY);
        match written.next() {
            // NetLogo's checks at run time go by what the primitive takes, which may be more than it declares.
            Some(parameter) if !Types::ANY.within(parameter.types) => parameter.types,
            _ if primitive.checks_inputs || declared.is_empty() || declared.meets(Types::OBJECT) => {
                Types::ANY
            }
            // `write` and its kin refuse agents only when compiling.
            _ if declared == Types::READABLE => Types::ANY,
            _ => declared,
        }
    };
    (0..count).map(wanted).collect()
}

/// The indices of the inputs, in the order in which they are evaluated.
fn evaluation_order(primitive: &Primitive, inputs: &[Node]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..inputs.len()).collect();
    order.sort_by_key(|&index| {
        let rank = primitive.evaluated_first.iter().position(|&first| first == index);
        // Keys are gathered last, from the set.
        (matches!(inputs[index].kind, Kind::ReporterBlock(_)), rank.unwrap_or(usize::MAX))
    });
    order
}

/// Whether evaluating an input can neither fail nor see what a precheck does.
fn is_inert(input: &Node) -> bool {
    matches!(
        input.kind,
        Kind::Literal(_)
            | Kind::Local(_)
            | Kind::Variable(Variable::Global(_))
            | Kind::Breed(_)
            | Kind::Anonymous(_)
            | Kind::Symbol(_)
    )
}

/// Whether only an error could show that a precheck has not run before an input.
fn can_wait(primitive: &Primitive, precheck: &Routine, input: &Node) -> bool {
    let is_block = |node: &Node| matches!(node.kind, Kind::CommandBlock(_) | Kind::ReporterBlock(_));
    if is_block(input) {
        return primitive.block == Block::Closure;
    }
    // Beside a loop the call costs nothing, and the passes do more for a loop that has no handler.
    let is_plain = || !may_act(input) && !analysis::any(input, &mut |inner| is_block(inner));
    is_inert(input) || precheck.effects.within(Effects::READS) && is_plain()
}

/// Whether evaluating an input may have any of these effects, other than by reading.
fn may_have(effects: Effects, input: &Node) -> bool {
    analysis::any(input, &mut |inner| match &inner.kind {
        Kind::Call { .. } | Kind::ForeignCall { .. } => true,
        Kind::Apply(application @ Application { primitive, .. }) => {
            let shuffles = primitive.name() == "of" || primitive.block == Block::ShuffledKeys;
            shuffles && effects.meets(Effects::DRAWS)
                || primitive.routine.is_some_and(|routine| routine.effects.meets(effects))
                || analysis::anonymous_input(application)
                    .is_some_and(|code| !matches!(code.kind, Kind::Anonymous(_)))
        }
        _ => false,
    })
}

/// Whether evaluating an input may draw or change something.
fn may_act(input: &Node) -> bool {
    may_have(Effects::EVERYTHING.without(Effects::READS), input)
}

impl Lowering<'_, '_> {
    /// The values of the written inputs, from left to right.
    pub(super) fn written_inputs(
        &mut self,
        application: &Application,
        routine: &'static Routine,
        inputs: &[Node],
    ) -> Vec<ValueId> {
        let (primitive, name) = (application.primitive, self.spelling(application));
        let on_error = if primitive.extension().is_some() { &RAISE_FOR_EXTENSION } else { &RAISE_WRONG_TYPE };
        let mut wanted = wanted_types(primitive, routine, inputs.len());
        if self.unit.options.inline_primitives && CHECK_THEIR_SEQUENCE.contains(&primitive.name()) {
            wanted[inputs.len() - 1] = Types::ANY;
        }
        let order = evaluation_order(primitive, inputs);
        let (mut values, mut waiting) = (Vec::new(), None);
        let last_to_act = primitive.settles_all_but.and_then(|_| inputs.iter().rposition(may_act));
        for &index in &order {
            let input = &inputs[index];
            let due = primitive.prechecks.iter().find(|&&(before, _)| before == index);
            waiting = due.map(|&(_, precheck)| precheck).or(waiting);
            if let Some(precheck) = waiting.filter(|precheck| !can_wait(primitive, precheck, input)) {
                let arguments = self.arguments(application, precheck, &values);
                self.routine(precheck, &arguments);
                waiting.take_if(|_| precheck.parameters.iter().all(|each| each.passing != Passing::Rest));
            }
            if let Some(value) = self.unevaluated_input(primitive, input, &values) {
                values.push(value);
                continue;
            }
            let wanted = if primitive.checked_last.contains(&index) { Types::ANY } else { wanted[index] };
            let evaluate = |this: &mut Self| {
                let value = this.reporter(input);
                this.check(value, wanted, on_error, &name)
            };
            let value = match waiting.filter(|_| !is_inert(input) || wanted != Types::ANY) {
                Some(precheck) => {
                    let arguments = self.arguments(application, precheck, &values);
                    self.prechecked_on_failure(precheck, &arguments, evaluate)
                }
                None => evaluate(self),
            };
            let unsettled = primitive.settles_all_but.filter(|_| Some(index) < last_to_act);
            values.push(unsettled.map_or(value, |settled| self.settled(routine, value, settled)));
        }
        let mut written: Vec<_> = order.into_iter().zip(values).collect();
        written.sort_by_key(|&(index, _)| index);
        for &index in primitive.checked_last {
            written[index].1 = self.check(written[index].1, wanted[index], on_error, &name);
        }
        written.into_iter().map(|(_, value)| value).collect()
    }

    /// Evaluates an input, and runs a precheck only if that fails, so that the earlier error wins. Otherwise the
    /// primitive makes the same check, and `array:item a (i + 1)` stays one call.
    fn prechecked_on_failure(
        &mut self,
        precheck: &'static Routine,
        arguments: &[ValueId],
        evaluate: impl FnOnce(&mut Self) -> ValueId,
    ) -> ValueId {
        let attempt = self.nested(|this| Some(evaluate(this)));
        let status = self.begin_with(Types::INTEGER);
        self.routine(precheck, arguments);
        self.emit(Operation::Resume, &[status]);
        let handler = self.end(None);
        let value = self.structure(Operation::Try(Status::Error as u8), &[], vec![attempt, handler]);
        value.unwrap_or_else(|| self.unreachable())
    }

    /// What a routine is given for a block or for the name of a variable.
    fn unevaluated_input(
        &mut self,
        primitive: &Primitive,
        input: &Node,
        earlier: &[ValueId],
    ) -> Option<ValueId> {
        let set = earlier.iter().copied().rfind(|&value| self.types(value).within(Types::AGENTSET));
        Some(match (&input.kind, primitive.block, set) {
            (&Kind::Reference(Variable::Patch(index)), ..) => self.integer(index as i64),
            (Kind::ReporterBlock(_), Block::Keys | Block::ShuffledKeys, Some(set)) => {
                let order = if primitive.block == Block::Keys { Order::Stored } else { Order::Shuffled };
                self.over(set, input, order, Sink::Pairs, |this| this.block_value(input))
            }
            (Kind::CommandBlock(_), ..) if input.span.start == input.span.end => {
                self.immediate(logoc_core::Value::UNSET)
            }
            (Kind::CommandBlock(_) | Kind::ReporterBlock(_), ..) => self.block_closure(input, false),
            _ => return None,
        })
    }

    /// An input of a variadic routine in a form that later inputs cannot change, which values of these types have.
    fn settled(&mut self, routine: &'static Routine, value: ValueId, types: Types) -> ValueId {
        if self.types(value).within(types) {
            return value;
        }
        let is_settled = self.is(value, types);
        self.choose(is_settled, true, |this| this.narrow(value, types), |this| this.report(routine, &[value]))
    }

    /// `patch-ahead` reads the heading before it evaluates the distance, in which a procedure may turn the turtle.
    pub(super) fn patch_ahead_before_turning(&mut self, application: &Application) -> Option<ValueId> {
        application.primitive.routine.filter(|routine| routine.is(&PATCH_AHEAD))?;
        let distance = application.inputs.first().filter(|distance| may_have(Effects::CALLS, distance))?;
        let heading = self.read(Variable::Turtle(TurtleVariable::Heading as usize));
        let (heading, distance) =
            (self.narrow(heading, Types::NUMBER), self.input(distance, Types::NUMBER, "patch-ahead"));
        let arguments = [self.scope.agent, heading, distance];
        Some(self.report(&PATCH_AT_HEADING_AND_DISTANCE, &arguments))
    }
}
