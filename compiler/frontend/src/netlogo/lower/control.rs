//! Branches, loops, and the ways of leaving them.

use logoc_core::{Status, Types, support};
use logoc_ir::{Operation, Region, Unary, ValueId};
use logoc_netlogo::control::every::IS_DUE;
use logoc_netlogo::control::{BEGIN_LOCAL_RANDOMNESS, COUNT_OF_REPEATS, END_LOCAL_RANDOMNESS};

use super::{Enclosure, Lowering};
use crate::netlogo::tree::{Application, Node};

impl Lowering<'_, '_> {
    /// A block that the running agent runs, as a region.
    fn block(&mut self, block: &Node) -> Region {
        self.nested(|this| this.statement(block))
    }

    /// Lowers a block in place. The locals that it declares end with it.
    pub(super) fn statement(&mut self, block: &Node) -> Option<ValueId> {
        let result = self.node(block);
        for command in block.children() {
            super::analysis::declared_by(command).for_each(|local| self.bindings[local.0] = None);
        }
        result
    }

    /// Conditions and their blocks, then perhaps a block for when none holds.
    pub(super) fn branches(&mut self, application: &Application, inputs: &[Node]) -> Option<ValueId> {
        let name = self.spelling(application);
        let [condition, then, rest @ ..] = inputs else {
            if inputs.is_empty() && application.primitive.is_reporter() {
                return Some(self.failure(
                    "IFELSE-VALUE found no true conditions and no else branch. If you don't wish to error when no \
                     conditions are true, add a final else branch.",
                ));
            }
            return self.statement(inputs.first()?);
        };
        let condition = self.input(condition, Types::BOOLEAN, &name);
        let (then, otherwise) = (self.block(then), self.nested(|this| this.branches(application, rest)));
        self.branch(condition, then, otherwise)
    }

    pub(super) fn repeat_while(&mut self, condition: Option<&Node>, block: &Node) {
        let label = self.label();
        let body = self.nested(|this| {
            if let Some(condition) = condition {
                let goes_on = this.input(condition, Types::BOOLEAN, "while");
                this.break_unless(goes_on, label);
            }
            this.emit(Operation::Poll, &[]);
            this.statement(block)
        });
        self.structure(Operation::Loop(label), &[], vec![body]);
    }

    /// A loop over the integers below `count`.
    pub(super) fn counting(&mut self, count: ValueId, body: impl FnOnce(&mut Self, ValueId)) {
        let label = self.label();
        let index = self.begin_counting(label, count);
        let body = self.rest_of_region(|this| {
            body(this, index);
            None
        });
        self.structure(Operation::Loop(label), &[], vec![body]);
    }

    pub(super) fn repeat(&mut self, count: &Node, block: &Node) {
        let count = self.input(count, Types::NUMBER, "repeat");
        let is_exact = self.is_exact(count);
        let count = self.choose(
            is_exact,
            true,
            |this| this.unary(Unary::ToInteger, count),
            |this| this.report(&COUNT_OF_REPEATS, &[count]),
        );
        self.counting(count, |this, _| {
            this.emit(Operation::Poll, &[]);
            this.statement(block);
        });
    }

    pub(super) fn every(&mut self, node: &Node, seconds: &Node, block: &Node) {
        let (seconds, agent) = (self.input(seconds, Types::NUMBER, "every"), self.scope.agent);
        let place = self.integer(i64::from(node.span.file.0) << 32 | i64::from(node.span.start));
        let is_due = self.report(&IS_DUE, &[agent, place, seconds]);
        self.end_turn();
        let then = self.block(block);
        self.branch(is_due, then, Region::default());
    }

    pub(super) fn stop(&mut self) {
        match (self.scope.anonymous, self.scope.turn) {
            // Even from within an `ask`, it leaves the procedure that runs the anonymous one.
            (Some(Enclosure::Job), _) => _ = self.emit(Operation::Unwind(Status::Stop), &[]),
            (Some(Enclosure::Anonymous), _) if self.is_closure => {
                _ = self.emit(Operation::Unwind(Status::Stop), &[])
            }
            (Some(Enclosure::Anonymous), _) if self.code.reporter => {
                self.raise("STOP is not allowed inside TO-REPORT.")
            }
            (_, Some(turn)) => _ = self.emit(Operation::Break(turn), &[]),
            // In a string given to `run`, it ends the agent's turn as dying does.
            _ if self.is_anonymous => _ = self.emit(Operation::Unwind(Status::Died), &[]),
            _ => {
                let yes = self.immediate(true);
                self.emit(Operation::Return, &[yes]);
            }
        }
    }

    pub(super) fn report_value(&mut self, value: ValueId) {
        if self.is_closure {
            self.routine(&support::SET_PAYLOAD, &[value]);
            self.emit(Operation::Unwind(Status::Report), &[]);
        } else if !self.code.reporter || self.code.name.is_empty() {
            self.raise("REPORT can only be used inside TO-REPORT.");
        } else if self.scope.turn.is_some() {
            self.fail_to_report();
        } else {
            self.emit(Operation::Return, &[value]);
        }
    }

    pub(super) fn fail_to_report(&mut self) {
        let message = format!("the {} procedure failed to report a result", self.title);
        self.raise(&message);
    }

    /// Around the running of an anonymous command, whose `stop` and `report` act on the procedure that runs it.
    /// `leaving` is what a `stop` that gets this far was directly within.
    pub(super) fn catching_exits(
        &mut self,
        leaving: Enclosure,
        call: impl FnOnce(&mut Self) -> Option<ValueId>,
    ) -> Option<ValueId> {
        let call = self.nested(|this| call(this).and(None));
        let stopping = self.nested(|this| {
            if leaving == Enclosure::Job && this.code.reporter && !this.is_closure {
                this.fail_to_report();
            }
            this.scope.anonymous.get_or_insert(Enclosure::Anonymous);
            this.stop();
            None
        });
        let attempt =
            self.nested(|this| this.structure(Operation::Try(Status::Stop as u8), &[], vec![call, stopping]));
        if leaving == Enclosure::Job {
            let label = self.label();
            return self.structure(Operation::Block(label), &[], vec![attempt]);
        }
        let reporting = self.nested(|this| {
            let value = this.report(&support::TAKE_PAYLOAD, &[]);
            this.report_value(value);
            None
        });
        self.structure(Operation::Try(Status::Report as u8), &[], vec![attempt, reporting])
    }

    pub(super) fn carefully(&mut self, attempt: &Node, recovery: &Node) {
        self.hold_row_through(attempt);
        let attempt = self.nested(|this| {
            this.ask_self(attempt);
            None
        });
        let handler = self.nested(|this| {
            this.scope.error_message = Some(this.report(&support::TAKE_ERROR_MESSAGE, &[]));
            this.statement(recovery)
        });
        self.structure(Operation::Try(Status::Error as u8), &[], vec![attempt, handler]);
    }

    pub(super) fn with_local_randomness(&mut self, block: &Node) {
        self.routine(&BEGIN_LOCAL_RANDOMNESS, &[]);
        let body = self.nested(|this| {
            this.ask_self(block);
            None
        });
        self.finally(body, |this| _ = this.routine(&END_LOCAL_RANDOMNESS, &[]));
    }
}
