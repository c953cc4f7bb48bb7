//! Calls of procedures, and the functions that other turtles run.

use logoc_core::{Routine, Types, Value};
use logoc_formats::Literal;
use logoc_ir::{Linkage, Operation, ValueId};
use logoc_logo::classes::{PERFORM_AT, PROMISE_AT};
use logoc_logo::data::LIST;
use logoc_logo::machine::calls::{CALL_IN_THIS_FRAME, CALL_PROCEDURE, LEAVE_TAIL_CALL};
use logoc_logo::machine::variables::{CLOSE_FRAME, OPEN_FRAME};
use logoc_logo::machine::workspace::ProcedureId;

use super::{Lowering, Want};
use crate::logo::analysis::Analysis;
use crate::logo::tree::Node;

impl Lowering<'_> {
    /// The function of a procedure that the current one calls directly.
    fn sealed_callee(&self, procedure: ProcedureId) -> Option<usize> {
        self.analysis.procedures.get(&procedure).copied().filter(|_| !self.function().facts.is_open)
    }

    /// Gives `None` for a tail call, after which control does not go on.
    pub(super) fn call(
        &mut self,
        procedure: ProcedureId,
        inputs: &[Node],
        want: &Want,
        is_last: bool,
    ) -> Option<Option<ValueId>> {
        let Analysis { procedures, cycle, may_output, .. } = self.analysis;
        // A call that cannot lead back here takes little stack, and is better seen in a trace.
        let is_tail = match self.sealed_callee(procedure) {
            Some(callee) => {
                cycle[callee] == cycle[self.current.index]
                    && !(matches!(want, Want::Nothing) && may_output[callee])
            }
            None => procedures.get(&procedure).is_none_or(|&callee| self.functions[callee].facts.is_open),
        };
        if !(is_last && is_tail && self.current.cleanups.is_empty()) {
            return Some(self.ordinary_call(procedure, inputs, true));
        }
        let arguments = self.values(inputs);
        let Some(callee) = self.sealed_callee(procedure) else {
            let needs_value = self.builder.immediate(match want {
                Want::Value(_) => Value::TRUE,
                Want::Nothing => Value::FALSE,
                Want::Either => Value::UNSET,
            });
            self.by_name(&LEAVE_TAIL_CALL, procedure, &[&[needs_value], &arguments[..]].concat());
            let nothing = self.unset();
            self.builder.emit(Operation::Return, &[nothing]);
            return None;
        };
        let (arguments, target) = (self.spread(procedure, arguments), self.direct(callee));
        self.builder.emit(Operation::Poll, &[]);
        match self.current.again.clone().filter(|_| callee == self.current.index) {
            Some((label, locals)) => {
                locals.into_iter().zip(arguments).for_each(|(local, value)| self.builder.set(local, value));
                self.builder.emit(Operation::Continue(label), &[])
            }
            None => self.builder.emit(Operation::TailCall(target), &arguments),
        };
        None
    }

    pub(super) fn ordinary_call(
        &mut self,
        procedure: ProcedureId,
        inputs: &[Node],
        opens_frame: bool,
    ) -> Option<ValueId> {
        let arguments = self.values(inputs);
        let Some(callee) = self.sealed_callee(procedure) else {
            return self.by_name(
                if opens_frame { &CALL_PROCEDURE } else { &CALL_IN_THIS_FRAME },
                procedure,
                &arguments,
            );
        };
        let (arguments, target) = (self.spread(procedure, arguments), self.direct(callee));
        let frame =
            (opens_frame && self.analysis.binds[callee]).then(|| self.builder.report(&OPEN_FRAME, &[]));
        let result = self.builder.emit(Operation::Call(target), &arguments);
        frame.into_iter().for_each(|frame| _ = self.builder.routine(&CLOSE_FRAME, &[frame]));
        result
    }

    fn by_name(
        &mut self,
        routine: &'static Routine,
        procedure: ProcedureId,
        inputs: &[ValueId],
    ) -> Option<ValueId> {
        self.called_by_name.push(procedure);
        let id = self.builder.integer(procedure.0.into());
        self.builder.routine(routine, &[&[id], inputs].concat())
    }

    /// Every named input, unset if it is left out, then the list of the rest if the procedure takes one.
    fn spread(&mut self, procedure: ProcedureId, mut arguments: Vec<ValueId>) -> Vec<ValueId> {
        let Some(definition) = self.workspace[procedure].meaning.definition() else { return arguments };
        let named = definition.inputs.required.len() + definition.inputs.optional.len();
        let rest = arguments.split_off(named.min(arguments.len()));
        arguments.resize_with(named, || self.unset());
        arguments.extend(definition.inputs.rest.as_ref().map(|_| self.builder.report(&LIST, &rest)));
        arguments
    }

    pub(super) fn closure(&mut self, index: usize, want: &Want) -> ValueId {
        let parameters = self.functions[index].parameters.len();
        let name = format!("operation {}", self.builder.module.functions.len());
        let function = self.declare_uniform(name, Linkage::Internal, parameters);
        let arguments = self.builder.begin_function(function, &self.function().name);
        let lifted = self.current.lifted.map(|_| {
            let constants = self.builder.value(Operation::Capture(0), &[]);
            self.builder.narrow(constants, Types::LIST)
        });
        let result = self.body(index, &arguments, lifted, want);
        let result = if matches!(want, Want::Nothing) {
            self.unset()
        } else {
            result.unwrap_or_else(|| self.builder.unreachable())
        };
        self.builder.end_function(Some(result));
        let captures: Vec<ValueId> =
            [self.builder.number(0.0)].into_iter().chain(self.current.lifted).collect();
        self.builder
            .value(Operation::MakeClosure { function, kind: Types::REPORTER, inputs: parameters }, &captures)
    }

    pub(super) fn side_effects(&mut self, function: usize) -> ValueId {
        let numbers = self
            .analysis
            .side_effects(self.functions, function)
            .map(|side_effects| side_effects.to_numbers());
        let list = |numbers: Vec<u32>| {
            Literal::List(numbers.into_iter().map(|it| Literal::Number(it.into())).collect())
        };
        self.builder.literal(&numbers.map_or(Literal::Boolean(false), list))
    }

    /// `@`
    pub(super) fn send(&mut self, function: usize, inputs: &[Node], want: &Want) -> ValueId {
        let mut values = self.values(inputs);
        values.rotate_right(1);
        let (routine, want) = match want {
            Want::Value(_) => (&PROMISE_AT, &Want::Value("@".into())),
            _ => (&PERFORM_AT, want),
        };
        let leading = [self.closure(function, want), self.side_effects(function)];
        self.builder.report(routine, &[&leading, &values[..]].concat())
    }
}
