//! The cold paths: noticing a failure, recording where it passed, releasing what is held, and finding its handler.
//!
//! Each place that can fail has only a stub that names its site. The rest is shared between all the places that hold
//! the same values under the same handler.

use super::{Destination, Lowering, Zone};
use crate::signature::WORD;
use crate::symbol::Symbol;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{Block, InstBuilder, Value, types};
use logoc_core::value::tag;
use logoc_core::{Routine, Types, layout, support};
use logoc_ir::{ConstantId, ERRORS, Operation, ValueId};

#[derive(Clone, Copy)]
pub struct Handler {
    pub catches: u8,
    /// How many values were owned when its `Try` began.
    pub height: usize,
    pub block: Block,
}

/// What a shared block does, and the state that it does it in.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Landing {
    step: Step,
    owned: Vec<ValueId>,
    handler: Option<Block>,
    statuses: u8,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Step {
    RaiseWith { routine: usize, running: Option<ValueId> },
    Trace { running: Option<ValueId> },
    Unwind,
}

impl Lowering<'_> {
    fn status(&mut self) -> Value {
        self.load(types::I8, Zone::Status, self.context(), layout::STATUS)
    }

    /// Gives the status, and clears it.
    pub(super) fn catch(&mut self) -> Value {
        let (status, running) = (self.status(), self.truth(false));
        self.store(Zone::Status, running, self.context(), layout::STATUS);
        status
    }

    /// Jumps to the shared block for a step, which `fill` writes from its parameters if it is new.
    fn land(
        &mut self,
        step: Step,
        height: usize,
        statuses: u8,
        arguments: &[Value],
        fill: impl FnOnce(&mut Self, &[Value]),
    ) {
        let handler = self
            .handlers
            .iter()
            .rfind(|handler| handler.catches & statuses != 0)
            .map(|handler| handler.block);
        let landing = Landing {
            step,
            owned: self.owned[..height].to_vec(),
            handler,
            statuses: handler.map_or(0, |_| statuses),
        };
        if let Some(&block) = self.landings.get(&landing) {
            return self.jump(block, arguments);
        }
        let block = self.cold_block();
        self.landings.insert(landing, block);
        self.jump(block, arguments);
        let parameters: Vec<_> = arguments
            .iter()
            .map(|&argument| {
                self.builder.append_block_param(block, self.builder.func.dfg.value_type(argument))
            })
            .collect();
        self.enter_unsealed(block);
        fill(self, &parameters);
    }

    /// Releases the first `height` owned values as far as the handler of one of these statuses, or out of the function.
    fn unwind_from(&mut self, height: usize, statuses: u8) {
        let handler = self.handlers.iter().rfind(|handler| handler.catches & statuses != 0).copied();
        if height > handler.map_or(0, |handler| handler.height) {
            return self.land(Step::Unwind, height, statuses, &[], |this, _| {
                this.release_value(this.owned[height - 1]);
                this.unwind_from(height - 1, statuses);
            });
        }
        match handler {
            None => self.deliver(self.owned.len(), None, Destination::Exit),
            Some(handler) if statuses & !handler.catches == 0 => self.jump(handler.block, &[]),
            Some(handler) => self.land(Step::Unwind, height, statuses, &[], |this, _| {
                let (status, onward) = (this.status(), this.cold_block());
                let caught = this.builder.ins().band_imm_u(status, i64::from(handler.catches));
                this.branch(caught, handler.block, onward);
                this.enter(onward);
                this.unwind_from(height, statuses & !handler.catches);
            }),
        }
    }

    pub(super) fn unwind(&mut self, status: Value, statuses: u8) {
        let status = self.builder.ins().ireduce(types::I8, status);
        self.store(Zone::Status, status, self.context(), layout::STATUS);
        self.unwind_from(self.owned.len(), statuses);
    }

    fn trace(&mut self, site: Value, statuses: u8) {
        let height = self.owned.len();
        self.land(Step::Trace { running: self.running }, height, statuses, &[site], |this, site| {
            let agent = match this.running {
                Some(agent) => this.boxed(agent),
                None => this.word(tag::NOBODY),
            };
            let sites = this.address(Symbol::Sites);
            this.call_routine(&support::TRACE, &[sites, site[0], agent]);
            this.unwind_from(height, statuses);
        });
    }

    /// Unwinds from the current instruction, whose status has been set to one of these.
    pub(super) fn fail(&mut self, statuses: u8) {
        if statuses & ERRORS == 0 {
            return self.unwind_from(self.owned.len(), statuses);
        }
        let site = self.word(self.site.0.into());
        self.trace(site, statuses);
    }

    /// Goes on if `condition` is `wanted`. If not, runs what `cold` writes, which must end in a jump.
    fn guard(&mut self, condition: Value, wanted: bool, cold: impl FnOnce(&mut Self)) {
        let (next, stub) = (self.builder.create_block(), self.cold_block());
        if wanted {
            self.branch(condition, next, stub)
        } else {
            self.branch(condition, stub, next)
        }
        self.enter(stub);
        cold(self);
        self.enter(next);
    }

    /// After a call that may have failed with one of these statuses.
    pub(super) fn check_status(&mut self, statuses: u8) {
        if statuses != 0 {
            let status = self.status();
            self.guard(status, false, |this| this.fail(statuses));
        }
    }

    /// After a part, which has traced any error already.
    pub(super) fn pass_on_failure(&mut self) {
        let status = self.status();
        self.guard(status, false, |this| this.unwind_from(this.owned.len(), u8::MAX));
    }

    fn raise_with(&mut self, routine: &'static Routine, mut arguments: Vec<Value>) {
        arguments.push(self.word(self.site.0.into()));
        let step = Step::RaiseWith { routine: std::ptr::from_ref(routine).addr(), running: self.running };
        self.land(step, self.owned.len(), ERRORS, &arguments, |this, parameters| {
            let (inputs, site) = parameters.split_at(parameters.len() - 1);
            this.call_routine(routine, inputs);
            this.trace(site[0], ERRORS);
        });
    }

    pub(super) fn check(&mut self, id: ValueId, wanted: Types, on_error: &'static Routine, name: ConstantId) {
        if !self.types(id).within(wanted) {
            let passes = self.is(id, wanted);
            self.guard(passes, true, |this| {
                let arguments =
                    vec![this.boxed(id), this.word(wanted.0.into()), this.address(Symbol::Constant(name))];
                this.raise_with(on_error, arguments);
            });
        }
    }

    pub(super) fn check_finite(&mut self, id: ValueId, on_error: &'static Routine) {
        let number = self.get(id, types::F64);
        self.chains.remove(&number);
        // This is NaN for an infinity too.
        let difference = self.builder.ins().fsub(number, number);
        let is_finite = self.builder.ins().fcmp(FloatCC::Ordered, difference, difference);
        self.guard(is_finite, true, |this| this.raise_with(on_error, vec![number]));
    }

    pub(super) fn check_stack(&mut self) {
        let (pointer, limit) = (self.builder.ins().get_stack_pointer(WORD), self.table(layout::STACK_LIMIT));
        let has_room = self.builder.ins().icmp(IntCC::UnsignedGreaterThan, pointer, limit);
        self.guard(has_room, true, |this| this.raise_with(&support::STACK_OVERFLOW, Vec::new()));
    }

    pub(super) fn poll(&mut self) {
        let flag = self.table(layout::ALARM_FLAG);
        // Another thread sets the flag, so this load must never be merged with an earlier one.
        let is_set =
            self.builder.ins().atomic_load(types::I8, cranelift_codegen::ir::MemFlagsData::trusted(), flag);
        self.guard(is_set, false, |this| {
            this.call_routine(&support::ANSWER_ALARM, &[]);
            this.fail(Operation::ALARM_RAISES);
        });
    }
}
