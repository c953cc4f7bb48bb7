//! Applying a primitive: choosing its lowering, and calling its routine if it has no other.

use logoc_core::abi::{Parameter, Passing, Role};
use logoc_core::declaration::{Block, Primitive};
use logoc_core::{LiveSet, Routine, Types};
use logoc_ir::{Comparison, Operation, ValueId};
use logoc_netlogo::control::concurrent::{END_TURN, STEP_FORWARD};
use logoc_netlogo::control::run::{RUN_SPREAD, RUNRESULT_SPREAD};

use super::{Enclosure, Lowering, live_set};
use crate::netlogo::tree::{Application, Kind, Node};

/// The set that a spelling with no breed stands for.
fn whole_kind(primitive: &Primitive) -> LiveSet {
    if primitive.names.iter().any(|name| name.contains("<link-breed")) {
        LiveSet::LINKS
    } else {
        LiveSet::TURTLES
    }
}

impl Lowering<'_, '_> {
    pub(super) fn application(&mut self, node: &Node, application: &Application) -> Option<ValueId> {
        let primitive = application.primitive;
        self.require(primitive.agents());
        let result = match (self.rewritten(application), primitive.routine) {
            (Some(result), _) => result,
            (None, _) if let Some(patch) = self.patch_ahead_before_turning(application) => Some(patch),
            (None, Some(routine)) => {
                match self.unit.options.inline_primitives.then(|| self.shortcut(application)).flatten() {
                    Some(value) => Some(value),
                    None => self.routine_application(application, routine),
                }
            }
            (None, None) => self.form(node, application),
        };
        let is_stepwise = matches!(primitive.name(), "forward" | "back") && !self.is_short_step(application);
        if primitive.ends_turn() && !is_stepwise {
            self.end_turn();
        }
        result.filter(|_| primitive.is_reporter())
    }

    pub(super) fn end_turn(&mut self) {
        if self.scope.takes_turns {
            self.routine(&END_TURN, &[]);
        }
    }

    fn forward_in_turns(&mut self, distance: ValueId) {
        let (turtle, label, left) =
            (self.scope.agent, self.label(), self.local_with(Types::NUMBER, distance));
        self.begin();
        let distance = self.get(left);
        let (rest, zero) = (self.report(&STEP_FORWARD, &[turtle, distance]), self.number(0.0));
        self.set(left, rest);
        self.end_turn();
        let goes_on = self.compare(Comparison::NotEqual, rest, zero);
        self.break_unless(goes_on, label);
        self.emit(Operation::Poll, &[]);
        self.end_loop(label);
    }

    /// The primitive's name as it was written.
    pub(super) fn spelling(&self, application: &Application) -> String {
        self.unit.sources.text(application.name).to_uppercase()
    }

    fn form(&mut self, node: &Node, application: &Application) -> Option<ValueId> {
        let inputs = &application.inputs[..];
        match application.primitive.name() {
            "turtles" => return Some(self.immediate(LiveSet::TURTLES)),
            "patches" => return Some(self.immediate(LiveSet::PATCHES)),
            "links" => return Some(self.immediate(LiveSet::LINKS)),
            "self" => return Some(self.scope.agent),
            "myself" => return Some(self.myself()),
            "of" => return Some(self.of(&inputs[0], &inputs[1])),
            "all?" => return Some(self.all(&inputs[0], &inputs[1])),
            "ask" => self.ask(&inputs[0], &inputs[1]),
            "ask-concurrent" => self.ask_concurrent(&inputs[0], &inputs[1]),
            "die" => self.die(),
            "if" | "ifelse" | "ifelse-value" => return self.branches(application, inputs),
            "while" => self.repeat_while(Some(&inputs[0]), &inputs[1]),
            "loop" => self.repeat_while(None, &inputs[0]),
            "repeat" => self.repeat(&inputs[0], &inputs[1]),
            "every" => self.every(node, &inputs[0], &inputs[1]),
            "stop" => self.stop(),
            "report" => {
                let value = self.reporter(&inputs[0]);
                self.report_value(value);
            }
            "carefully" => self.carefully(&inputs[0], &inputs[1]),
            "error-message" => return Some(self.scope.error_message.unwrap_or_else(|| self.text(""))),
            "with-local-randomness" => self.with_local_randomness(&inputs[0]),
            "without-interruption" => self.ask_self(&inputs[0]),
            "run" | "runresult" => return self.run(application),
            "foreach" => self.foreach(inputs),
            "map" => return Some(self.map(inputs)),
            "filter" => return Some(self.filter(&inputs[0], &inputs[1])),
            "reduce" => return Some(self.reduce(&inputs[0], &inputs[1])),
            "n-values" => return Some(self.n_values(&inputs[0], &inputs[1])),
            "__symbol" | "__block" | "__reference" => return Some(self.reporter(&inputs[0])),
            name => return Some(self.operator(name, inputs)),
        }
        None
    }

    pub(super) fn routine_application(
        &mut self,
        application: &Application,
        routine: &'static Routine,
    ) -> Option<ValueId> {
        let primitive = application.primitive;
        let (inputs, creation) = match (primitive.block, application.inputs.split_last()) {
            (Block::Creation, Some((block, inputs))) => (inputs, Some(block)),
            _ => (&application.inputs[..], None),
        };
        let values = self.written_inputs(application, routine, inputs);
        match (primitive.name(), creation) {
            (_, Some(block)) => self.create(application, routine, &values, block),
            ("forward" | "back", _) if self.scope.takes_turns => {
                let distance = if primitive.name() == "back" {
                    self.unary(logoc_ir::Unary::Negate, values[0])
                } else {
                    values[0]
                };
                self.forward_in_turns(distance);
            }
            _ => {
                let arguments = self.arguments(application, routine, &values);
                let inlined = self
                    .unit
                    .options
                    .inline_primitives
                    .then(|| self.inlined(application, routine, &arguments))
                    .flatten();
                let runs_commands = primitive.inputs().contains(&Types::COMMAND);
                let call = |this: &mut Self| this.routine(routine, &arguments);
                return inlined.or_else(|| {
                    if runs_commands { self.catching_exits(Enclosure::Anonymous, call) } else { call(self) }
                });
            }
        }
        None
    }

    /// The routine's arguments, given the written ones.
    pub(super) fn arguments(
        &mut self,
        application: &Application,
        routine: &Routine,
        written: &[ValueId],
    ) -> Vec<ValueId> {
        let (mut arguments, mut written) = (Vec::new(), written.iter().copied());
        for &Parameter { role, passing, types } in routine.parameters {
            match role {
                Role::Input if passing == Passing::Rest => arguments.extend(&mut written),
                Role::Input | Role::Reference => arguments.extend(written.next()),
                Role::Caller if types == Types::PATCH => arguments.push(self.own_patch()),
                Role::Caller => arguments.push(self.require(logoc_core::AgentKinds::from_types(types))),
                Role::Myself => arguments.push(self.scope.asker),
                Role::Breed => arguments.push(self.immediate(
                    application.breed.map_or_else(|| whole_kind(application.primitive), live_set),
                )),
            }
        }
        arguments
    }

    /// A variadic primitive applied to the items of a list, if it has a routine.
    pub(super) fn spread(
        &mut self,
        body: &Node,
        list: impl FnOnce(&mut Self) -> ValueId,
    ) -> Option<Option<ValueId>> {
        let Kind::Apply(application) = &body.kind else { return None };
        let routine = match application.primitive.name() {
            "run" => &RUN_SPREAD,
            "runresult" => &RUNRESULT_SPREAD,
            _ => application.primitive.routine.filter(|routine| {
                routine.parameters.iter().filter(|each| each.role == Role::Input).count() == 1
            })?,
        };
        let list = list(self);
        let mut written =
            if routine.is(&RUNRESULT_SPREAD) { self.locals_as_lists().to_vec() } else { Vec::new() };
        written.push(list);
        let arguments = self.arguments(application, routine, &written);
        let call = |this: &mut Self| this.emit(Operation::Spread(routine), &arguments);
        Some(if routine.is(&RUN_SPREAD) {
            self.catching_exits(Enclosure::Anonymous, call)
        } else {
            call(self)
        })
    }
}
