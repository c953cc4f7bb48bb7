//! Loops, and the ways of leaving them.
//!
//! The body of a loop over an iterator becomes a closure that shares its procedure's frame. It returns a signal, which
//! `iterator_statement` passes back to the loop by returning it at once unless it is `GO_ON`.

use logoc_core::Types;
use logoc_hoc::machine::symbols::{Home, Kind};
use logoc_hoc::machine::{calls, members, stack};
use logoc_hoc::section;
use logoc_ir::{Binary, Comparison, Convention, Linkage, Operation, Region, Unary, ValueId};
use logoc_syntax::Diagnostic;
use logoc_syntax::hoc::{Expression, ExpressionKind, Operator, Statement, StatementKind, Step};

use super::variables::Meaning;
use super::{Inputs, Loop, Lowered, Lowering};

pub const GO_ON: usize = 0;
const BREAK: usize = 1;
/// The procedure is to return, with the result that is in the first slot of its frame.
pub const RETURN: usize = 2;

impl Lowering<'_> {
    /// Repeats `head`, which gives the condition for going on, then `body`, then `step`, where `continue` leads.
    fn repeat(
        &mut self,
        head: impl FnOnce(&mut Self) -> Lowered<ValueId>,
        body: impl FnOnce(&mut Self) -> Lowered,
        step: impl FnOnce(&mut Self) -> Lowered,
    ) -> Lowered {
        let (exit, next) = (self.builder.label(), self.builder.label());
        self.builder.begin();
        let condition = head(self)?;
        self.builder.break_unless(condition, exit);
        self.builder.emit(Operation::Poll, &[]);
        let checked = self.function.checked.len();
        self.function.loops.push(Loop { exit, next, marks: self.function.marks.len() });
        self.builder.begin();
        body(self)?;
        self.end_block(next, None);
        self.function.loops.pop();
        self.function.checked.truncate(checked);
        step(self)?;
        self.function.checked.truncate(checked);
        self.builder.end_loop(exit);
        Ok(())
    }

    pub(super) fn conditional_loop(
        &mut self,
        start: Option<&Statement>,
        condition: &Expression,
        step: Option<&Statement>,
        body: &Statement,
    ) -> Lowered {
        start.map_or(Ok(()), |start| self.statement(start))?;
        self.repeat(
            |this| this.condition(condition),
            |this| this.statement(body),
            |this| step.map_or(Ok(()), |step| this.statement(step)),
        )
    }

    /// The bound is evaluated once, but the body may change the variable.
    pub(super) fn range_loop(
        &mut self,
        variable: &Expression,
        first: &Expression,
        last: &Expression,
        body: &Statement,
    ) -> Lowered {
        let counter = self.reference(variable)?;
        let (first, last, epsilon) = (self.number(first)?, self.number(last)?, self.epsilon());
        let (bound, location) = (self.builder.binary(Binary::Add, last, epsilon), self.locate(&counter));
        self.write_number(location, first);
        let head = |this: &mut Self| {
            let location = this.locate(&counter);
            let value = this.read(location);
            let value = this.as_number(value);
            Ok(this.builder.compare(Comparison::LessOrEqual, value, bound))
        };
        self.repeat(
            head,
            |this| this.statement(body),
            |this| {
                let (location, one) = (this.locate(&counter), this.builder.number(1.0));
                this.update(location, Some(Operator::Add), one);
                Ok(())
            },
        )
    }

    pub(super) fn section_loop(&mut self, pattern: Option<&Expression>, body: &Statement) -> Lowered {
        let (mark, zero) = (self.open_scope().mark, self.integer(0));
        let from = self.builder.local_with(Types::INTEGER, zero);
        let head = |this: &mut Self| {
            let inputs = [this.builder.get(from), this.own_object()];
            let next = this.builder.report(&section::ENTER_NEXT, &inputs);
            this.builder.set(from, next);
            Ok(this.compare_with(Comparison::NotEqual, next, 0))
        };
        let visit = |this: &mut Self| {
            this.holding(mark, |this| match pattern {
                Some(pattern) => this.if_section(pattern, body),
                None => this.statement(body),
            })
        };
        self.repeat(head, visit, |_| Ok(()))
    }

    /// `break` or `continue`
    pub(super) fn jump(&mut self, statement: &Statement) -> Lowered {
        let leaves = matches!(statement.kind, StatementKind::Break);
        match self.function.loops.last() {
            Some(&Loop { exit, next, marks }) => {
                self.function.marks.get(marks).copied().inspect(|&mark| self.unwind(mark));
                self.builder.emit(Operation::Break(if leaves { exit } else { next }), &[]);
            }
            None if self.function.is_loop_body => self.signal(if leaves { BREAK } else { GO_ON }),
            None => {
                let keyword = if leaves { "break" } else { "continue" };
                return Err(Diagnostic::error(format!("{keyword} used outside a loop")).at(statement.span));
            }
        }
        Ok(())
    }

    /// Leaves the body of a loop over an iterator.
    pub(super) fn signal(&mut self, signal: usize) {
        self.function.marks.first().copied().inspect(|&mark| self.unwind(mark));
        let signal = self.integer(signal);
        let signal = self.number_with_bits(signal);
        self.builder.emit(Operation::Return, &[signal]);
    }

    pub(super) fn iterator_statement(&mut self, statement: &Statement) -> Lowered {
        let Some(body) = self.function.inputs.body else {
            return Err(Diagnostic::error("iterator_statement used outside an iterator declaration")
                .at(statement.span));
        };
        let signal = self.builder.report(&calls::RUN_BODY, &[body]);
        let goes_on = self.compare_with(Comparison::Equal, signal, GO_ON as u64);
        self.ensure(goes_on, |this| this.leave(Some(signal)));
        Ok(())
    }

    pub(super) fn iterator_loop(&mut self, call: &Expression, body: &Statement) -> Lowered {
        let scope = self.open_scope();
        let closure = self.loop_body(body)?;
        let body = self.builder.report(&stack::HOLD_BODY, &[closure]);
        let (routine, first, arguments) = match &call.kind {
            ExpressionKind::Member(object, step @ Step { arguments: Some(arguments), .. }) => {
                let dot = self.begin_dot(object, step)?;
                (&members::ITERATE_MEMBER, [dot.object, dot.selector, body], arguments)
            }
            ExpressionKind::Named(Step { name, arguments: Some(arguments), .. }) => {
                let (definition, object) = match self.meaning(name)? {
                    Meaning::Declared(Kind::Iterator | Kind::Undeclared, Home::Global(global)) => {
                        let global = self.integer(global);
                        (self.builder.report(&calls::FIND_DEFINITION, &[global]), self.integer(0))
                    }
                    Meaning::Declared(Kind::Iterator, Home::Definition(definition)) => {
                        (self.integer(definition), self.own_object())
                    }
                    _ => {
                        return Err(
                            Diagnostic::error(format!("{} is not an iterator", name.text)).at(name.span)
                        );
                    }
                };
                (&calls::ITERATE_DEFINITION, [definition, object, body], arguments)
            }
            _ => {
                return Err(Diagnostic::error(
                    "syntax error: `for` needs a range, or an iterator with its arguments",
                )
                .at(call.span));
            }
        };
        let arguments = self.operands(arguments)?;
        let values = self.as_values(&arguments);
        let signal = self.report_with(routine, &first, &values);
        self.take_temporaries(scope);
        self.unwind(scope.mark);
        if let Some(frame) = self.function.inputs.frame {
            let returns = self.compare_with(Comparison::Equal, signal, RETURN as u64);
            self.builder.begin();
            let word = self.load_word(frame, 0);
            let result = self.result_in(word);
            self.leave(result);
            let then = self.builder.end(None);
            self.builder.branch(returns, then, Region::default());
        }
        Ok(())
    }

    fn loop_body(&mut self, body: &Statement) -> Lowered<ValueId> {
        let Inputs { object, count, arguments, body: outer_body, frame } = self.function.inputs;
        let shared = [object, count, arguments, outer_body, frame];
        let mut inputs = vec![self.builder.text("")];
        inputs
            .extend(shared.into_iter().flatten().map(|word| self.number_with_bits(word)).collect::<Vec<_>>());

        let (name, locals) = (self.function.name.clone(), self.function.locals.clone());
        let function = self.builder.declare(
            self.unique(&name),
            Convention::Uniform,
            Linkage::Internal,
            &[],
            Some(Types::NUMBER),
        );
        let (_, outer) = self.begin_function(function, &name, self.function.signature, self.function.class);
        let mut captures = 0..;
        let [object, count, arguments, outer_body, frame] = shared.map(|word| {
            let capture = self.builder.value(Operation::Capture(word.and_then(|_| captures.next())?), &[]);
            Some(self.builder.unary(Unary::Bits, capture))
        });
        self.function.inputs = Inputs { object, count, arguments, body: outer_body, frame };
        (self.function.locals, self.function.is_loop_body) = (locals, true);
        self.statement(body)?;
        self.signal(GO_ON);
        self.end_function(None, outer);
        Ok(self.builder.value(Operation::MakeClosure { function, kind: Types::REPORTER, inputs: 0 }, &inputs))
    }
}
