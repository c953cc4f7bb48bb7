//! Having agents run blocks.

use logoc_core::{LiveSet, Routine, Status, Types};
use logoc_formats::Literal;
use logoc_ir::agents::{Order, Sink};
use logoc_ir::{Operation, Region, ValueId};
use logoc_netlogo::agentset::forms::{NOT_TRUE_OR_FALSE, RAISE_PLAINLY};
use logoc_netlogo::agentset::iteration;
use logoc_netlogo::control::concurrent::{ASK_IN_TURNS, ASK_WITHIN_TURN};
use logoc_netlogo::control::every::{BEGIN_JOB, END_JOB};
use logoc_netlogo::errors;
use logoc_netlogo::turtle::creation;
use logoc_netlogo::variables::DEAD_AGENT;

use super::{Enclosure, Lowering, Scope, analysis};
use crate::netlogo::tree::{Application, Kind, Node, Variable};

impl Lowering<'_, '_> {
    pub(super) fn myself(&mut self) -> ValueId {
        let asker = self.scope.asker;
        self.check(asker, Types::AGENT, &RAISE_PLAINLY, "There is no agent for MYSELF to refer to.")
    }

    pub(super) fn die(&mut self) {
        let agent = self.scope.agent;
        self.routine(&creation::KILL, &[agent]);
        self.leave_dead();
    }

    fn leave_dead(&mut self) {
        let leaving = self
            .scope
            .turn
            .filter(|_| !self.scope.takes_turns)
            .map_or(Operation::Unwind(Status::Died), Operation::Break);
        self.emit(leaving, &[]);
    }

    /// Before a block after which the running agent goes on even if it has been killed: a reporter block, or one that
    /// fails under `carefully`. Its row must not be given to a newborn meanwhile.
    pub(super) fn hold_row_through(&mut self, block: &Node) {
        let agent = self.scope.agent;
        if self.types(agent) != Types::PATCH && analysis::may_kill(block, &self.unit.killers) {
            if self.types(agent) != Types::OBSERVER {
                self.routine(&creation::HOLD_ROW, &[agent]);
            }
            self.release_rows_if_observer();
        }
    }

    fn release_rows_if_observer(&mut self) {
        let agent = self.scope.agent;
        let is_observer = self.is(agent, Types::OBSERVER);
        self.when(is_observer, |builder| _ = builder.routine(&creation::RELEASE_ROWS, &[]));
    }

    /// From here to the end of the region, `agent` runs the code, asked by the one that was running it.
    fn switch_to(&mut self, agent: ValueId) {
        self.scope =
            Scope { agent, asker: self.scope.agent, takes_turns: false, stopped: None, ..self.scope };
        self.emit(Operation::Blame, &[agent]);
    }

    fn ensure_alive(&mut self, agent: ValueId) {
        let is_alive = self.exists(agent);
        self.ensure(is_alive, |builder| _ = builder.routine(&DEAD_AGENT, &[agent]));
    }

    /// The running agent's turn at a block, which `stop` and its own death end.
    pub(super) fn take_turn(&mut self, block: &Node) {
        let turn = self.label();
        let mut body = self.nested(|this| {
            (this.scope.turn, this.scope.anonymous) =
                (Some(turn), this.scope.anonymous.map(|_| Enclosure::Job));
            this.statement(block)
        });
        if analysis::may_kill(block, &self.unit.killers) {
            body = self.nested(|this| {
                this.structure(Operation::Try(Status::Died as u8), &[], vec![body, Region::default()])
            });
        }
        self.structure(Operation::Block(turn), &[], vec![body]);
    }

    /// Runs what `turns` adds as a job of its own. An asker that was killed meanwhile goes no further.
    fn job(&mut self, block: &Node, turns: impl FnOnce(&mut Self)) {
        let depth = self.unit.uses_every.then(|| self.report(&BEGIN_JOB, &[]));
        turns(self);
        depth.into_iter().for_each(|depth| _ = self.routine(&END_JOB, &[depth]));
        if !analysis::may_kill(block, &self.unit.killers) {
            return;
        }
        self.release_rows_if_observer();
        let agent = self.scope.agent;
        if self.types(agent).meets(Types::TURTLE | Types::LINK) {
            let is_alive = self.exists(agent);
            let dead = self.nested(|this| {
                this.leave_dead();
                None
            });
            self.branch_likely(is_alive, Region::default(), dead);
        }
    }

    fn ask_one(&mut self, agent: ValueId, block: &Node) {
        let (label, body) = (
            self.label(),
            self.nested(|this| {
                this.switch_to(agent);
                this.take_turn(block);
                None
            }),
        );
        self.structure(Operation::Block(label), &[], vec![body]);
    }

    fn ask_set(&mut self, set: ValueId, block: &Node) {
        let member = self.types(set).members();
        let member = self.begin_with(member);
        let body = self.rest_of_region(|this| {
            this.switch_to(member);
            this.take_turn(block);
            None
        });
        self.each(set, Order::Shuffled, Sink::Discard, body);
    }

    pub(super) fn ask_self(&mut self, block: &Node) {
        self.job(block, |this| this.ask_one(this.scope.agent, block));
    }

    /// Only the observer may ask everyone.
    fn ensure_may_ask(&mut self, set: ValueId) {
        let agent = self.scope.agent;
        let is_agent = self.is(agent, Types::AGENT);
        self.when(is_agent, |builder| {
            for (everyone, name) in [(LiveSet::TURTLES, "turtles"), (LiveSet::PATCHES, "patches")] {
                let everyone = builder.immediate(everyone);
                let is_everyone = builder.value(Operation::Same, &[set, everyone]);
                let is_allowed = builder.unary(logoc_ir::Unary::Not, is_everyone);
                builder.ensure(is_allowed, |builder| {
                    builder.raise(&format!("Only the observer can ASK the set of all {name}."))
                });
            }
        });
    }

    pub(super) fn ask(&mut self, target: &Node, block: &Node) {
        let target = self.input(target, Types::AGENTSET | Types::AGENT, "ask");
        if self.types(target).within(Types::AGENT) {
            self.ensure_alive(target);
            return self.job(block, |this| this.ask_one(target, block));
        }
        self.ensure_may_ask(target);
        let set = self.agent_or_set(
            target,
            |this, agent| this.report(&iteration::SINGLETON, &[agent]),
            |_, set| set,
        );
        self.job(block, |this| this.ask_set(set, block));
    }

    fn agent_or_set(
        &mut self,
        target: ValueId,
        one: impl FnOnce(&mut Self, ValueId) -> ValueId,
        many: impl FnOnce(&mut Self, ValueId) -> ValueId,
    ) -> ValueId {
        let one = |this: &mut Self| {
            let agent = this.narrow(target, Types::AGENT);
            this.ensure_alive(agent);
            one(this, agent)
        };
        let many = |this: &mut Self| {
            let set = this.narrow(target, Types::AGENTSET);
            many(this, set)
        };
        match self.types(target) {
            types if types.within(Types::AGENTSET) => many(self),
            types if types.within(Types::AGENT) => one(self),
            _ => {
                let is_agent = self.is(target, Types::AGENT);
                self.choose(is_agent, false, one, many)
            }
        }
    }

    pub(super) fn ask_concurrent(&mut self, set: &Node, block: &Node) {
        let set = self.input(set, Types::AGENTSET, "ask-concurrent");
        self.ensure_may_ask(set);
        let (closure, Scope { agent, asker, takes_turns, .. }) =
            (self.block_closure(block, true), self.scope);
        self.job(block, |this| match takes_turns {
            true => _ = this.routine(&ASK_WITHIN_TURN, &[agent, set, closure]),
            false => _ = this.routine(&ASK_IN_TURNS, &[agent, asker, set, closure]),
        });
    }

    /// Makes agents and has them run a block. With an empty block they are not shuffled.
    pub(super) fn create(
        &mut self,
        application: &Application,
        routine: &'static Routine,
        inputs: &[ValueId],
        block: &Node,
    ) {
        let just_one =
            match (application.primitive.name(), application.inputs.first().map(|count| &count.kind)) {
                ("hatch", Some(Kind::Literal(Literal::Number(1.0)))) => Some(&creation::HATCH_ONE),
                ("sprout", Some(Kind::Literal(Literal::Number(1.0)))) => Some(&creation::SPROUT_ONE),
                _ => None,
            };
        let routine = just_one.filter(|_| self.unit.options.inline_primitives).unwrap_or(routine);
        let arguments = self.arguments(application, routine, inputs);
        let made = self.report(routine, &arguments);
        if block.children().next().is_none() {
            return;
        }
        if self.types(made).within(Types::AGENT) {
            return self.job(block, |this| this.ask_one(made, block));
        }
        let kinds = application.primitive.block_agents.map_or(Types::AGENTSET, |kinds| kinds.types().sets());
        let made = self.narrow(made, kinds);
        self.job(block, |this| this.ask_set(made, block));
    }

    /// The value of a reporter block for the running agent.
    pub(super) fn block_value(&mut self, block: &Node) -> ValueId {
        self.located(block, |this| this.require(block.agents));
        self.reporter(block)
    }

    /// A loop in which each member gives a value, by way of a block.
    pub(super) fn over(
        &mut self,
        set: ValueId,
        block: &Node,
        order: Order,
        sink: Sink,
        value: impl FnOnce(&mut Self) -> ValueId,
    ) -> ValueId {
        self.hold_row_through(block);
        let member = self.types(set).members();
        let member = self.begin_with(member);
        let body = self.rest_of_region(|this| {
            this.switch_to(member);
            Some(value(this))
        });
        self.each(set, order, sink, body).unwrap_or_else(|| self.unreachable())
    }

    /// The value of a block that must be true or false.
    pub(super) fn test(&mut self, block: &Node, name: &str) -> ValueId {
        let (value, member) = (self.block_value(block), self.scope.agent);
        if !self.types(value).within(Types::BOOLEAN) {
            let is_boolean = self.is(value, Types::BOOLEAN);
            self.ensure(is_boolean, |builder| {
                let name = builder.text(name);
                builder.routine(&NOT_TRUE_OR_FALSE, &[name, member, value]);
            });
        }
        self.narrow(value, Types::BOOLEAN)
    }

    pub(super) fn all(&mut self, set: &Node, block: &Node) -> ValueId {
        let set = self.input(set, Types::AGENTSET, "all?");
        let any_fails = self.over(set, block, Order::Stored, Sink::Any, |this| {
            let passes = this.test(block, "ALL?");
            this.not(passes)
        });
        self.not(any_fails)
    }

    /// Evaluates the agents of an `of`. For a bare variable, NetLogo's message names only those that have it.
    fn owners(&mut self, block: &Node, target: &Node) -> ValueId {
        let reporter = if let Kind::ReporterBlock(reporter) = &block.kind { reporter } else { block };
        let on_error = match reporter.kind {
            Kind::Variable(Variable::Turtle(_) | Variable::TurtleBreed(_)) => &errors::WANT_TURTLES,
            Kind::Variable(Variable::Link(_) | Variable::LinkBreed(_)) => &errors::WANT_LINKS,
            Kind::Variable(Variable::Patch(_)) => &errors::WANT_TURTLES_OR_PATCHES,
            Kind::Variable(Variable::TurtleOrLink { .. }) => &errors::WANT_TURTLES_OR_LINKS,
            _ => &errors::RAISE_WRONG_TYPE,
        };
        let target = self.reporter(target);
        self.check(target, Types::AGENTSET | Types::AGENT, on_error, "of")
    }

    pub(super) fn of(&mut self, block: &Node, target: &Node) -> ValueId {
        let target = self.owners(block, target);
        let collect = |this: &mut Self, set| {
            this.over(set, block, Order::Shuffled, Sink::Collect, |this| this.block_value(block))
        };
        let is_either = self.types(target).meets(Types::AGENT) && self.types(target).meets(Types::AGENTSET);
        if is_either && !analysis::is_small(block) {
            let set = self.agent_or_set(
                target,
                |this, agent| this.report(&iteration::SINGLETON, &[agent]),
                |_, set| set,
            );
            let (values, is_agent, first) =
                (collect(self, set), self.is(target, Types::AGENT), self.integer(0));
            return self.choose(
                is_agent,
                false,
                |this| this.value(Operation::Item, &[values, first]),
                |_| values,
            );
        }
        let single = |this: &mut Self, agent| {
            this.hold_row_through(block);
            let (label, body) = (
                this.label(),
                this.nested(|this| {
                    this.switch_to(agent);
                    Some(this.block_value(block))
                }),
            );
            this.structure(Operation::Block(label), &[], vec![body]).unwrap_or_else(|| this.unreachable())
        };
        self.agent_or_set(target, single, collect)
    }
}
