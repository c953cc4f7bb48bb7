//! Regions and jumps.

use super::Lowering;
use super::failure::Handler;
use crate::signature::{WORD, representation};
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, InstructionData, Opcode, TrapCode, Value, types};
use logoc_core::Types;
use logoc_core::value::tag;
use logoc_ir::agents::AgentOperation;
use logoc_ir::{Instruction, Label, Operation, Region, ValueId};

/// Where control, and a value, go when a region ends.
#[derive(Clone, Copy)]
pub enum Destination {
    Merge(Block),
    /// The start of a loop, whose only parameters are those that Cranelift adds for locals.
    Restart(Block),
    /// The value is a condition that is wanted only for choosing between these, so it need never be made.
    Choose {
        yes: Block,
        no: Block,
    },
    Exit,
}

/// An open block or loop.
#[derive(Clone, Copy)]
pub struct Target {
    label: Label,
    /// How many values were owned when it began.
    height: usize,
    start: Block,
    end: Destination,
}

impl Lowering<'_> {
    pub(super) fn cold_block(&mut self) -> Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    /// Goes on in a block to which every jump has been made, if there is any.
    pub(super) fn enter(&mut self, block: Block) -> bool {
        self.is_open = self.reached.contains(&block);
        if self.is_open {
            self.builder.switch_to_block(block);
            self.builder.seal_block(block);
        }
        self.is_open
    }

    /// Goes on in a block to which more jumps may yet be made.
    pub(super) fn enter_unsealed(&mut self, block: Block) {
        self.builder.switch_to_block(block);
        self.is_open = true;
    }

    pub(super) fn jump(&mut self, block: Block, arguments: &[Value]) {
        let arguments: Vec<_> = arguments.iter().copied().map(BlockArg::Value).collect();
        self.builder.ins().jump(block, &arguments);
        self.reached.insert(block);
        self.is_open = false;
    }

    pub(super) fn branch(&mut self, condition: Value, yes: Block, no: Block) {
        self.builder.ins().brif(condition, yes, &[], no, &[]);
        self.reached.extend([yes, no]);
        self.is_open = false;
    }

    pub(super) fn continue_if(&mut self, condition: Value, otherwise: Block) {
        let next = self.builder.create_block();
        self.branch(condition, next, otherwise);
        self.enter(next);
    }

    pub(super) fn trap(&mut self) {
        self.builder.ins().trap(TrapCode::unwrap_user(1));
        self.is_open = false;
    }

    fn choose(&mut self, condition: ValueId, yes: Block, no: Block) {
        let condition = self.get(condition, types::I8);
        match self.maker(condition) {
            Some(InstructionData::UnaryImm { opcode: Opcode::Iconst, imm }) => {
                self.jump(if imm.bits() != 0 { yes } else { no }, &[])
            }
            _ => self.branch(condition, yes, no),
        }
    }

    /// Leaves the regions that own values from `height` on, taking `value` to a destination.
    pub(super) fn deliver(&mut self, height: usize, value: Option<ValueId>, destination: Destination) {
        self.release_down_to(height, value.as_slice());
        let block = match (destination, value) {
            (Destination::Choose { yes, no }, Some(condition)) => return self.choose(condition, yes, no),
            (Destination::Choose { .. }, None) => return self.trap(),
            (Destination::Restart(start), _) => return self.jump(start, &[]),
            (Destination::Merge(block), _) => block,
            (Destination::Exit, _) => self.exit,
        };
        let register = self
            .builder
            .block_params(block)
            .first()
            .map(|&parameter| self.builder.func.dfg.value_type(parameter));
        let argument = register.map(|register| match value {
            Some(value) => self.get(value, register),
            None => {
                let unset = self.word(tag::UNSET);
                self.convert(unset, register)
            }
        });
        self.jump(block, argument.as_slice());
    }

    fn target(&self, label: Label) -> Target {
        *self
            .targets
            .iter()
            .rfind(|target| target.label == label)
            .expect("the verifier keeps jumps inside their targets")
    }

    pub(super) fn leave(&mut self, label: Label, value: Option<ValueId>) {
        let Target { height, end, .. } = self.target(label);
        self.deliver(height, value, end);
    }

    pub(super) fn repeat(&mut self, label: Label) {
        let Target { height, start, .. } = self.target(label);
        self.deliver(height, None, Destination::Restart(start));
    }

    /// Lowers a region that owns the values from `height` on, if control reaches it.
    pub(super) fn region_from(&mut self, height: usize, region: &Region, destination: Destination) {
        let outer = (std::mem::replace(&mut self.region_start, height), self.running);
        let mut chosen = None;
        for (index, instruction) in region.instructions.iter().enumerate() {
            let (position, next) = (self.position, region.instructions.get(index + 1));
            self.site = instruction.site;
            if instruction.regions.is_empty() {
                if self.is_open {
                    self.plain(instruction, next);
                }
            } else if self.is_open || chosen.is_some() {
                let direct = self.direct_destination(instruction, next, region.result, destination);
                self.structure(instruction, chosen.take(), direct);
                chosen = direct.filter(|_| next.is_some());
            }
            if self.is_open {
                self.release_dead(position);
            }
            self.position = self.lifetimes.after(position);
        }
        if self.is_open {
            self.deliver(height, region.result, destination);
        }
        self.owned.truncate(height);
        (self.region_start, self.running) = outer;
    }

    /// The whole of a part's machine function.
    pub(super) fn part(&mut self, label: Label, body: &Region) {
        self.targets.push(Target { label, height: 0, start: self.exit, end: Destination::Exit });
        self.region(body, Destination::Exit);
        if self.enter(self.exit) {
            self.return_from_exit();
        }
    }

    /// Where a structure can send the condition that it yields, if only a branch wants it.
    fn direct_destination(
        &mut self,
        instruction: &Instruction,
        next: Option<&Instruction>,
        yielded: Option<ValueId>,
        outer: Destination,
    ) -> Option<Destination> {
        let result = instruction
            .result
            .filter(|&result| self.types(result) == Types::BOOLEAN && self.lifetimes.is_used_once(result))?;
        match next {
            Some(Instruction { operation: Operation::If { likely }, inputs, .. })
                if inputs[0] == result && !self.anything_dies(self.position) =>
            {
                Some(self.arms(*likely))
            }
            None if yielded == Some(result) && self.owned.len() == self.region_start => {
                Some(outer).filter(|outer| matches!(outer, Destination::Choose { .. }))
            }
            _ => None,
        }
    }

    fn arms(&mut self, likely: Option<bool>) -> Destination {
        let mut arm = |taken_when: bool| {
            if likely == Some(!taken_when) { self.cold_block() } else { self.builder.create_block() }
        };
        Destination::Choose { yes: arm(true), no: arm(false) }
    }

    fn region(&mut self, region: &Region, destination: Destination) {
        self.region_from(self.owned.len(), region, destination);
    }

    /// `chosen` has the arms of an `If` whose condition has already jumped to them.
    fn structure(
        &mut self,
        instruction: &Instruction,
        chosen: Option<Destination>,
        direct: Option<Destination>,
    ) {
        let merge = self.builder.create_block();
        let result = instruction
            .result
            .map(|id| (id, self.builder.append_block_param(merge, representation(self.function.types(id)))));
        let (end, height, regions) =
            (direct.unwrap_or(Destination::Merge(merge)), self.owned.len(), &instruction.regions);
        self.position += 1;
        match instruction.operation {
            Operation::If { likely } => {
                let Destination::Choose { yes, no } = chosen.unwrap_or_else(|| self.arms(likely)) else {
                    return;
                };
                if chosen.is_none() {
                    self.choose(instruction.inputs[0], yes, no);
                }
                for (arm, region) in [yes, no].into_iter().zip(regions) {
                    self.enter(arm);
                    self.region(region, end);
                }
            }
            Operation::Block(_) if let Some(label) = self.split.parts.label_of(instruction) => {
                let way_out = self.call_part(label);
                self.jump(merge, result.map(|_| way_out).as_slice());
            }
            Operation::Block(label) => {
                self.targets.push(Target { label, height, start: merge, end });
                self.region(&regions[0], end);
                self.targets.pop();
            }
            Operation::Loop(label) => {
                let start = self.builder.create_block();
                self.jump(start, &[]);
                self.enter_unsealed(start);
                self.targets.push(Target { label, height, start, end });
                self.region(&regions[0], Destination::Restart(start));
                self.targets.pop();
                self.builder.seal_block(start);
            }
            Operation::Try(catches) => {
                let block = self.cold_block();
                self.handlers.push(Handler { catches, height, block });
                self.region(&regions[0], end);
                self.handlers.pop();
                if self.enter(block) {
                    let status = self.catch();
                    let status = self.builder.ins().uextend(WORD, status);
                    regions[1].parameter.iter().for_each(|&parameter| self.define(parameter, status));
                }
                self.region(&regions[1], end);
            }
            Operation::Agent(AgentOperation::VectorLoop { done, tally }) => {
                self.vector_loop(&regions[0], done, tally, &instruction.inputs);
                self.jump(merge, &[]);
            }
            other => unreachable!("{other:?} is expanded before it reaches the back end"),
        }
        if self.enter(merge)
            && let Some((id, value)) = result
        {
            self.define(id, value);
            self.own(id);
        }
    }
}
