//! Moving values between their representations, and testing their types.

use super::{Lowering, Zone};
use crate::signature::{WORD, representation};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, InstructionData, MemFlagsData, Opcode, Type, Value, types};
use logoc_core::value::tag;
use logoc_core::{LiveSet, Types, layout};
use logoc_ir::{Instruction, ValueId};

impl Lowering<'_> {
    pub(super) fn word(&mut self, bits: u64) -> Value {
        self.builder.ins().iconst(WORD, bits as i64)
    }

    pub(super) fn truth(&mut self, truth: bool) -> Value {
        self.builder.ins().iconst(types::I8, i64::from(truth))
    }

    pub(super) fn compare_with(&mut self, condition: IntCC, value: Value, bits: u64) -> Value {
        self.builder.ins().icmp_imm_s(condition, value, bits as i64)
    }

    /// The instruction that gives a value.
    pub(super) fn maker(&self, value: Value) -> Option<InstructionData> {
        let graph = &self.builder.func.dfg;
        graph.value_def(value).inst().map(|instruction| graph.insts[instruction])
    }

    /// Boxes or unboxes. The caller knows that the value has a type that `wanted` can hold.
    pub(super) fn convert(&mut self, value: Value, wanted: Type) -> Value {
        let flags = MemFlagsData::new();
        match (self.builder.func.dfg.value_type(value), wanted) {
            (found, _) if found == wanted => value,
            // Cranelift would move these from one kind of register to the other and back.
            (types::F64, WORD) | (WORD, types::F64) => match self.maker(value) {
                Some(InstructionData::UnaryIeee64 { imm, .. }) => self.word(imm.bits()),
                Some(InstructionData::LoadNoOffset { opcode: Opcode::Bitcast, arg, .. }) => arg,
                _ => self.builder.ins().bitcast(wanted, flags, value),
            },
            (types::I8, WORD) => {
                let bit = self.builder.ins().uextend(WORD, value);
                self.builder.ins().bor_imm_s(bit, tag::FALSE as i64)
            }
            // False and true differ in their last bit, and the rest of that byte is zero.
            (WORD, types::I8) => self.builder.ins().ireduce(types::I8, value),
            _ => {
                let boxed = self.convert(value, WORD);
                self.convert(boxed, wanted)
            }
        }
    }

    pub(super) fn define(&mut self, id: ValueId, value: Value) {
        let value = self.convert(value, representation(self.types(id)));
        self.values.insert(id, value);
    }

    pub(super) fn get(&mut self, id: ValueId, wanted: Type) -> Value {
        let value = *self.values.get(&id).expect("the verifier lets no value be used before it is defined");
        self.convert(value, wanted)
    }

    pub(super) fn boxed(&mut self, id: ValueId) -> Value {
        self.get(id, WORD)
    }

    /// The address in a heap value.
    pub(super) fn pointer(&mut self, boxed: Value) -> Value {
        let shifted = self.builder.ins().ishl_imm_u(boxed, i64::from(u64::BITS - tag::SHIFT));
        self.builder.ins().ushr_imm_u(shifted, i64::from(u64::BITS - tag::SHIFT))
    }

    /// Compares the top 16 bits, which needs no 64-bit constant.
    pub(super) fn compare_tag(&mut self, condition: IntCC, boxed: Value, tag: u64) -> Value {
        let top = self.builder.ins().ushr_imm_u(boxed, i64::from(tag::SHIFT));
        self.compare_with(condition, top, tag >> tag::SHIFT)
    }

    pub(super) fn narrow(&mut self, instruction: &Instruction) -> Value {
        let input = instruction.inputs[0];
        if instruction.result.is_some_and(|result| !self.types(result).meets(Types::COUNTED)) {
            self.disown_if_dying(input);
        }
        self.get(input, representation(self.types(input)))
    }

    pub(super) fn is(&mut self, id: ValueId, wanted: Types) -> Value {
        let known = self.types(id);
        let (yes, no) = (known & wanted, known.without(wanted));
        if yes.is_empty() || no.is_empty() {
            return self.truth(no.is_empty());
        }
        let boxed = self.boxed(id);
        let cost = |types: Types| {
            types.without(Types::COUNTED).0.count_ones() + u32::from(types.meets(Types::COUNTED))
        };
        if cost(yes) <= cost(no) {
            return self.has_types(boxed, yes, known);
        }
        let other = self.has_types(boxed, no, known);
        self.compare_with(IntCC::Equal, other, 0)
    }

    fn has_types(&mut self, boxed: Value, wanted: Types, known: Types) -> Value {
        let mut tests = Vec::new();
        if wanted.meets(Types::NUMBER) {
            tests.push(self.compare_with(IntCC::UnsignedLessThan, boxed, tag::SPECIAL));
        }
        if wanted.meets(Types::BOOLEAN) {
            let either = self.builder.ins().bor_imm_u(boxed, 1);
            tests.push(self.compare_with(IntCC::Equal, either, tag::TRUE));
        }
        for (types, bits) in
            [(Types::NOBODY, tag::NOBODY), (Types::OBSERVER, tag::OBSERVER), (Types::UNSET, tag::UNSET)]
        {
            tests.extend(wanted.meets(types).then(|| self.compare_with(IntCC::Equal, boxed, bits)));
        }
        for (types, tag) in
            [(Types::TURTLE, tag::TURTLE), (Types::PATCH, tag::PATCH), (Types::LINK, tag::LINK)]
        {
            tests.extend(wanted.meets(types).then(|| self.compare_tag(IntCC::Equal, boxed, tag)));
        }
        if wanted.meets(Types::COUNTED) {
            tests.push(match (known & Types::COUNTED).within(wanted) {
                true => self.compare_tag(IntCC::UnsignedGreaterThanOrEqual, boxed, tag::LIVE_SET),
                false => self.has_heap_types(boxed, wanted & Types::COUNTED),
            });
        }
        tests
            .into_iter()
            .reduce(|one, other| self.builder.ins().bor(one, other))
            .expect("some type is wanted")
    }

    /// Reads the type from an object's header, or from a live set's own bits.
    fn has_heap_types(&mut self, boxed: Value, wanted: Types) -> Value {
        let is_heap = self.compare_tag(IntCC::UnsignedGreaterThanOrEqual, boxed, tag::CONSTANT);
        let (pointer, harmless) = (self.pointer(boxed), self.context());
        let header = self.builder.ins().select(is_heap, pointer, harmless);
        let stored = self.load(types::I32, Zone::Tables, header, layout::TYPES);
        let mut elsewhere = self.builder.ins().iconst(types::I32, 0);
        if wanted.meets(Types::AGENTSET) {
            let is_live = self.compare_tag(IntCC::Equal, boxed, tag::LIVE_SET);
            let high = self.builder.ins().ushr_imm_u(boxed, i64::from(LiveSet::TYPES_SHIFT));
            let own = self.builder.ins().ireduce(types::I32, high);
            elsewhere = self.builder.ins().select(is_live, own, elsewhere);
        }
        let found = self.builder.ins().select(is_heap, stored, elsewhere);
        let common = self.builder.ins().band_imm_u(found, i64::from(wanted.0));
        self.compare_with(IntCC::NotEqual, common, 0)
    }
}
