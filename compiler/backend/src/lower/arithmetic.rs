//! Arithmetic, comparisons and draws.

use super::{Lowering, Zone};
use crate::signature::{WORD, representation};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{
    Block, InstBuilder, InstructionData, StackSlotData, StackSlotKind, Value, types,
};
use logoc_core::generator::WORDS;
use logoc_core::{Routine, Types, layout, support};
use logoc_ir::{Binary, Comparison, Instruction, Unary, ValueId};

/// So many operations in a row may wait for something to need their result.
const LONGEST_CHAIN: u32 = 32;

/// This and `of_two` serve vectors too.
pub fn of_number<'f>(instructions: impl InstBuilder<'f>, unary: Unary, value: Value) -> Value {
    match unary {
        Unary::Negate => instructions.fneg(value),
        Unary::Absolute => instructions.fabs(value),
        Unary::SquareRoot => instructions.sqrt(value),
        Unary::Floor => instructions.floor(value),
        Unary::Ceiling => instructions.ceil(value),
        Unary::Truncate => instructions.trunc(value),
        other => unreachable!("{other:?} is not from a number to a number"),
    }
}

pub fn of_two<'f>(
    instructions: impl InstBuilder<'f>,
    binary: Binary,
    is_number: bool,
    left: Value,
    right: Value,
) -> Value {
    match binary {
        Binary::Add if is_number => instructions.fadd(left, right),
        Binary::Subtract if is_number => instructions.fsub(left, right),
        Binary::Multiply if is_number => instructions.fmul(left, right),
        Binary::Divide if is_number => instructions.fdiv(left, right),
        Binary::Add => instructions.iadd(left, right),
        Binary::Subtract => instructions.isub(left, right),
        Binary::Multiply => instructions.imul(left, right),
        Binary::Divide => instructions.udiv(left, right),
        Binary::Remainder => instructions.urem(left, right),
        Binary::And => instructions.band(left, right),
        Binary::Or => instructions.bor(left, right),
        Binary::Xor => instructions.bxor(left, right),
        Binary::ShiftLeft => instructions.ishl(left, right),
        Binary::ShiftRight => instructions.ushr(left, right),
    }
}

pub fn conditions(comparison: Comparison) -> (IntCC, FloatCC) {
    match comparison {
        Comparison::Equal => (IntCC::Equal, FloatCC::Equal),
        Comparison::NotEqual => (IntCC::NotEqual, FloatCC::NotEqual),
        Comparison::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
        Comparison::LessOrEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
        Comparison::Greater => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
        Comparison::GreaterOrEqual => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
        Comparison::Below => (IntCC::UnsignedLessThan, FloatCC::LessThan),
    }
}

impl Lowering<'_> {
    fn natural(&mut self, id: ValueId) -> Value {
        self.get(id, representation(self.types(id)))
    }

    /// Cranelift puts off arithmetic until its result is needed, so all the terms of a long sum would stay live until
    /// its end. A store that nothing reads makes it add them up as it goes.
    pub(super) fn extend_chain(&mut self, result: ValueId, inputs: &[ValueId]) {
        let longest = inputs.iter().filter_map(|input| self.chains.get(&self.values[input])).max();
        let (value, length) = (self.values[&result], longest.map_or(1, |length| length + 1));
        if length < LONGEST_CHAIN {
            self.chains.insert(value, length);
            return;
        }
        let slot = StackSlotData::new(StackSlotKind::ExplicitSlot, layout::WORD as u32, 3);
        let slot = self.builder.create_sized_stack_slot(slot);
        let address = self.builder.ins().stack_addr(WORD, slot, 0);
        self.store(Zone::Locals, value, address, 0);
    }

    pub(super) fn unary(&mut self, unary: Unary, input: ValueId) -> Value {
        let mut value = self.natural(input);
        if self.types(input) == Types::BOOLEAN && matches!(unary, Unary::ToNumber | Unary::ToInteger) {
            value = self.builder.ins().uextend(WORD, value);
        }
        let instructions = self.builder.ins();
        match unary {
            Unary::Not => instructions.icmp_imm_u(IntCC::Equal, value, 0),
            Unary::ToNumber => instructions.fcvt_from_sint(types::F64, value),
            Unary::ToInteger if self.function.types(input) == Types::BOOLEAN => value,
            Unary::ToInteger => instructions.fcvt_to_sint_sat(WORD, value),
            Unary::Bits | Unary::FromBits(_) => self.boxed(input),
            _ => of_number(instructions, unary, value),
        }
    }

    pub(super) fn binary(&mut self, binary: Binary, left: ValueId, right: ValueId) -> Value {
        let is_number = self.types(left) == Types::NUMBER;
        let (left, right) = (self.natural(left), self.natural(right));
        of_two(self.builder.ins(), binary, is_number, left, right)
    }

    pub(super) fn compare(&mut self, comparison: Comparison, left: ValueId, right: ValueId) -> Value {
        let (of_integers, of_numbers) = conditions(comparison);
        if self.types(left) == Types::INTEGER {
            let (left, right) = (self.boxed(left), self.boxed(right));
            return self.builder.ins().icmp(of_integers, left, right);
        }
        let (left, right) = (self.get(left, types::F64), self.get(right, types::F64));
        self.builder.ins().fcmp(of_numbers, left, right)
    }

    pub(super) fn same(&mut self, left: ValueId, right: ValueId) -> Value {
        let register = if self.types(left) | self.types(right) == Types::BOOLEAN { types::I8 } else { WORD };
        let (left, right) = (self.get(left, register), self.get(right, register));
        self.builder.ins().icmp(IntCC::Equal, left, right)
    }

    /// A choice between two numbers by comparing them, in the form of which Cranelift makes one instruction.
    fn lesser_or_greater(&mut self, inputs: &[ValueId]) -> Option<Value> {
        let [condition, yes, no] = [0, 1, 2].map(|index| self.natural(inputs[index]));
        let InstructionData::FloatCompare { cond, args, .. } = self.maker(condition)? else { return None };
        let [low, high] = match cond {
            FloatCC::LessThan => args,
            FloatCC::GreaterThan => [args[1], args[0]],
            _ => return None,
        };
        ([yes, no] == [low, high] || [yes, no] == [high, low]).then(|| {
            let is_less = self.builder.ins().fcmp(FloatCC::LessThan, low, high);
            self.builder.ins().select(is_less, yes, no)
        })
    }

    pub(super) fn select(&mut self, instruction: &Instruction) -> Value {
        let inputs = &instruction.inputs;
        if let Some(extreme) = self.lesser_or_greater(inputs) {
            return extreme;
        }
        // Cranelift chooses between floats with a branch, and between words without one.
        let register =
            if self.types(inputs[1]) | self.types(inputs[2]) == Types::BOOLEAN { types::I8 } else { WORD };
        let (condition, yes, no) =
            (self.get(inputs[0], types::I8), self.get(inputs[1], register), self.get(inputs[2], register));
        self.builder.ins().select(condition, yes, no)
    }

    /// The generator's next two words, and the position after them, unless its block is running out.
    fn next_words(&mut self, slow: Block) -> (Value, Value, Value) {
        let context = self.context();
        let position = self.load(WORD, Zone::Generator, context, layout::GENERATOR_POSITION);
        let enough = self.compare_with(IntCC::UnsignedLessThan, position, WORDS as u64 - 1);
        self.continue_if(enough, slow);
        let offset = self.builder.ins().imul_imm_u(position, size_of::<u32>() as i64);
        let at = self.builder.ins().iadd(context, offset);
        let first = self.load(types::I32, Zone::Tables, at, layout::GENERATOR_OUTPUT);
        let second = self.load(types::I32, Zone::Tables, at, layout::GENERATOR_OUTPUT + size_of::<u32>());
        (self.builder.ins().uextend(WORD, first), second, self.builder.ins().iadd_imm_u(position, 2))
    }

    fn finish_draw(
        &mut self,
        drawn: Value,
        position: Value,
        slow: Block,
        routine: &'static Routine,
        inputs: &[Value],
    ) -> Value {
        self.store(Zone::Generator, position, self.context(), layout::GENERATOR_POSITION);
        let done = self.builder.create_block();
        let result = self.builder.append_block_param(done, self.builder.func.dfg.value_type(drawn));
        self.jump(done, &[drawn]);
        self.enter(slow);
        let drawn = self.call_routine(routine, inputs);
        self.jump(done, drawn.as_slice());
        self.enter(done);
        result
    }

    /// As `Generator::double`.
    pub(super) fn draw_fraction(&mut self) -> Value {
        let slow = self.cold_block();
        let (first, second, position) = self.next_words(slow);
        let second = self.builder.ins().uextend(WORD, second);
        let (high, low) = (self.builder.ins().ushr_imm_u(first, 6), self.builder.ins().ushr_imm_u(second, 5));
        let high = self.builder.ins().ishl_imm_u(high, 27);
        let bits = self.builder.ins().iadd(high, low);
        let whole = self.builder.ins().fcvt_from_sint(types::F64, bits);
        let unit = self.builder.ins().f64const(1.0 / (1_u64 << 53) as f64);
        let drawn = self.builder.ins().fmul(whole, unit);
        self.finish_draw(drawn, position, slow, &support::DRAW_FRACTION, &[])
    }

    /// As `Generator::below`.
    pub(super) fn draw_place(&mut self, bound: ValueId) -> Value {
        let (slow, bound) = (self.cold_block(), self.boxed(bound));
        let (word, _, after_two) = self.next_words(slow);
        let half = self.builder.ins().ushr_imm_u(word, 1);
        let (half, narrow) =
            (self.builder.ins().ireduce(types::I32, half), self.builder.ins().ireduce(types::I32, bound));
        let headroom = self.builder.ins().iadd(half, narrow);
        let is_safe = self.compare_with(IntCC::SignedGreaterThanOrEqual, headroom, 0);
        self.continue_if(is_safe, slow);
        let (rest, scaled) = (self.builder.ins().urem(half, narrow), self.builder.ins().imul(word, bound));
        let (rest, top_bits) =
            (self.builder.ins().uextend(WORD, rest), self.builder.ins().ushr_imm_u(scaled, 32));
        let less = self.builder.ins().iadd_imm_s(bound, -1);
        let other_bits = self.builder.ins().band(bound, less);
        let (drawn, position) = (
            self.builder.ins().select(other_bits, rest, top_bits),
            self.builder.ins().iadd_imm_s(after_two, -1),
        );
        self.finish_draw(drawn, position, slow, &support::DRAW_PLACE, &[bound])
    }

    /// As `Generator::long_below`.
    pub(super) fn draw_below(&mut self, bound: ValueId) -> Value {
        let (slow, bound) = (self.cold_block(), self.boxed(bound));
        let (first, second, position) = self.next_words(slow);
        let (high, low) =
            (self.builder.ins().ishl_imm_u(first, 32), self.builder.ins().sextend(WORD, second));
        let both = self.builder.ins().iadd(high, low);
        let half = self.builder.ins().ushr_imm_u(both, 1);
        // Only words within the bound of the top can be refused.
        let headroom = self.builder.ins().iadd(half, bound);
        let is_safe = self.compare_with(IntCC::SignedGreaterThanOrEqual, headroom, 0);
        self.continue_if(is_safe, slow);
        let drawn = self.builder.ins().urem(half, bound);
        self.finish_draw(drawn, position, slow, &support::DRAW_BELOW, &[bound])
    }
}
