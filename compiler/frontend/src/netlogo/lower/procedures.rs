//! Procedures, roots and calls.

use logoc_core::{Status, Types, Value, profile};
use logoc_ir::{Convention, FunctionId, Linkage, Operation, Region, ValueId};
use logoc_netlogo::control::every::{BEGIN_JOB, END_JOB};

use super::{Lowering, Root, Scope, Unit, analysis};
use crate::netlogo::tree::{Body, LocalId, Node, Procedure};

/// What `myself` can be. It is nobody at the top level.
pub const ASKER: Types = Types::AGENT.or(Types::OBSERVER).or(Types::NOBODY);

fn signature(code: &Procedure, asker: Types) -> (Vec<Types>, Types) {
    let parameters = [code.agents.types(), asker].into_iter().chain(vec![Types::ANY; code.inputs]).collect();
    (parameters, if code.reporter { Types::ANY } else { Types::BOOLEAN })
}

impl Unit<'_> {
    /// Begins a function, binds its inputs, and ends it with what `body` gives.
    fn define(
        &mut self,
        function: FunctionId,
        code: &Procedure,
        title: &str,
        is_anonymous: bool,
        body: impl FnOnce(&mut Lowering) -> ValueId,
    ) {
        let (parameters, shared) =
            (self.builder.begin_function(function, title), analysis::shared_locals(code));
        let (scope, bindings) = (Scope::new(parameters[0], parameters[1]), vec![None; code.locals.len()]);
        let mut lowering = Lowering {
            unit: self,
            code,
            title,
            is_anonymous,
            is_closure: false,
            shared: &shared,
            bindings,
            scope,
        };
        lowering.at(if is_anonymous { Default::default() } else { code.span });
        lowering.emit(Operation::Blame, &parameters[..1]);
        for (index, &value) in parameters[2..].iter().enumerate() {
            if lowering.types(value) == Types::NUMBER {
                // A root's number. The check tells the passes what they could have seen of a literal.
                lowering.finite(value);
            }
            lowering.bind(LocalId(index), value);
        }
        let result = body(&mut lowering);
        self.builder.end_function(Some(result));
    }

    pub(super) fn root(&mut self, root: &Root) {
        let (mut parameters, result) = signature(root.code, root.asker);
        parameters[2..].iter_mut().zip(root.inputs).for_each(|(parameter, &types)| *parameter = types);
        let function = self.builder.declare(
            &root.name,
            Convention::Uniform,
            Linkage::Exported,
            &parameters,
            Some(result),
        );
        let starts_job = root.asker == Types::NOBODY;
        self.define(function, root.code, &root.title, root.is_anonymous, |this| {
            let job = (starts_job && this.unit.uses_every).then(|| this.report(&BEGIN_JOB, &[]));
            let result = match &root.code.body {
                Body::Reporter(reporter) => this.reporter(reporter),
                Body::Commands(commands) => {
                    let no = this.immediate(false);
                    let stopped = this.local_with(Types::BOOLEAN, no);
                    this.scope.stopped = Some(stopped);
                    let body = this.nested(|this| {
                        this.commands(commands);
                        None
                    });
                    // A string that was given to `run` can stop the observer.
                    let handler = this.region(|builder| {
                        let yes = builder.immediate(true);
                        builder.set(stopped, yes);
                        None
                    });
                    this.structure(
                        Operation::Try(if starts_job { Status::Died as u8 } else { 0 }),
                        &[],
                        vec![body, handler],
                    );
                    this.get(stopped)
                }
            };
            job.into_iter().for_each(|depth| _ = this.routine(&END_JOB, &[depth]));
            result
        });
    }

    pub(super) fn procedure(&mut self, index: usize, takes_turns: bool, function: FunctionId) {
        let code = &self.program.procedures[index];
        let (title, may_die) = (code.name.to_uppercase(), self.killers[index]);
        self.define(function, code, &title, false, |this| {
            this.scope.takes_turns = takes_turns;
            if !code.reporter {
                this.commands(code.body.nodes());
                return this.immediate(false);
            }
            if this.unit.uses_turns {
                // Agents take turns only at the top level, which a reporter is not.
                let (asker, observer) = (this.scope.asker, this.immediate(Value::OBSERVER));
                let is_top = this.is(asker, Types::NOBODY);
                this.scope.asker = this.value(Operation::Select, &[is_top, observer, asker]);
            }
            let body = this.nested(|this| {
                this.commands(code.body.nodes());
                this.at(code.end);
                this.raise("Reached end of reporter procedure without REPORT being called.");
                None
            });
            let handler = this.nested(|this| {
                this.fail_to_report();
                None
            });
            this.structure(
                Operation::Try(if may_die { Status::Died as u8 } else { 0 }),
                &[],
                vec![body, handler],
            );
            this.unreachable()
        });
    }

    /// The function to call with arguments of these types.
    fn function_of(&mut self, index: usize, takes_turns: bool, given: &[Types]) -> FunctionId {
        let code = &self.program.procedures[index];
        let name = if takes_turns { format!("{} (by turns)", code.name) } else { code.name.clone() };
        let resident = self.options.resident.and_then(|resident| resident.function(&name, given));
        *self.functions.entry((index, takes_turns, resident.is_some())).or_insert_with(|| {
            let function = match resident {
                Some(resident) => resident.import(&mut self.builder, name),
                None => {
                    let (parameters, result) = signature(code, ASKER);
                    self.builder.declare(
                        name,
                        Convention::Direct,
                        Linkage::Internal,
                        &parameters,
                        Some(result),
                    )
                }
            };
            self.worklist.extend(resident.is_none().then_some((index, takes_turns, function)));
            function
        })
    }
}

impl Lowering<'_, '_> {
    pub(super) fn call(&mut self, index: usize, inputs: &[Node]) -> Option<ValueId> {
        let callee = &self.unit.program.procedures[index];
        let mut arguments = vec![self.require(callee.agents), self.scope.asker];
        arguments.extend(inputs.iter().map(|input| self.reporter(input)));
        let given: Vec<_> = arguments.iter().map(|&argument| self.types(argument)).collect();
        let call =
            Operation::Call(self.unit.function_of(index, self.scope.takes_turns && !callee.reporter, &given));
        let result = if self.unit.options.profile {
            let (number, name) = (self.integer(index as i64), self.text(&callee.name.to_uppercase()));
            let depth = self.report(&profile::ENTER, &[number, name]);
            let body = self.nested(|this| this.emit(call, &arguments));
            self.finally(body, |this| _ = this.routine(&profile::LEAVE, &[depth]))?
        } else {
            self.value(call, &arguments)
        };
        if let (false, Some(stopped)) = (callee.reporter, self.scope.stopped) {
            self.set(stopped, result);
        }
        callee.reporter.then_some(result)
    }

    /// Runs a region that nothing jumps out of, and then `after`, even if the region unwinds.
    pub(super) fn finally(&mut self, body: Region, after: impl Fn(&mut Self)) -> Option<ValueId> {
        let status = self.begin_with(Types::INTEGER);
        after(self);
        self.emit(Operation::Resume, &[status]);
        let handler = self.end(None);
        let result = self.structure(Operation::Try(u8::MAX), &[], vec![body, handler]);
        after(self);
        result
    }
}
