//! A loop that runs its body for two patches at once, one in each lane of a vector.
//!
//! A branch becomes a mask of the lanes that take it. Stores wait until the end of the body, so a pair of patches of
//! which either would fail is left untouched for the ordinary loop.

use super::arithmetic::conditions;
use super::{Lowering, Zone};
use crate::signature::WORD;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64X2, I64X2};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use logoc_core::value::tag;
use logoc_core::{Types, layout};
use logoc_ir::agents::AgentOperation;
use logoc_ir::{Binary, Instruction, Label, LocalId, Operation, Place, Region, Unary, ValueId};
use rustc_hash::FxHashMap;

const LANES: i64 = 2;

/// The lanes that take some way out of a region, and the value that they bring.
#[derive(Clone, Copy)]
struct Exit {
    lanes: Value,
    value: Option<Value>,
}

struct VectorLoop<'s, 'a> {
    outer: &'s mut Lowering<'a>,
    patch: Option<ValueId>,
    /// Where the current pair is in a column.
    offset: Value,
    /// Each is a vector of words: all ones or all zeros for a value that can only be a boolean, and otherwise its bits.
    values: FxHashMap<ValueId, Value>,
    locals: FxHashMap<LocalId, Value>,
    /// The address of the column behind each place, and what is to be stored in columns, by their addresses.
    columns: FxHashMap<Place, Value>,
    stores: Vec<(Value, Zone, Value)>,
    /// The lanes that reached each `Tally`.
    tallies: Vec<(LocalId, Value)>,
    all: Value,
    /// The lanes that have reached this point. Those that must be left to the ordinary loop are NaN in `failed`.
    active: Value,
    failed: Option<Value>,
    breaks: FxHashMap<Label, (Types, Option<Exit>)>,
    breaks_taken: usize,
}

impl Lowering<'_> {
    pub(super) fn vector_loop(
        &mut self,
        body: &Region,
        done: LocalId,
        tally: Option<LocalId>,
        inputs: &[ValueId],
    ) {
        let (first, count) = (self.table(logoc_world::layout::FIRST_PATCH), self.boxed(inputs[0]));
        let list = inputs.get(1).copied();
        self.is_reading_ahead = true;
        let mut lanes = VectorLoop::before(self, body);
        lanes.outer.is_reading_ahead = false;
        let [start, commit, end] = [(); 3].map(|()| lanes.outer.builder.create_block());
        lanes.outer.jump(start, &[]);
        lanes.outer.enter_unsealed(start);
        let index = lanes.outer.peek(Place::Local(done), None);
        let next = lanes.outer.builder.ins().iadd_imm_u(index, LANES);
        let is_whole = lanes.outer.builder.ins().icmp(IntCC::UnsignedLessThanOrEqual, next, count);
        lanes.outer.continue_if(is_whole, end);
        lanes.offset = lanes.outer.builder.ins().imul_imm_u(index, layout::WORD as i64);

        let (all, passes) = (lanes.active, lanes.region(body, Types::BOOLEAN).and_then(|exit| exit.value));
        let VectorLoop { failed, stores, tallies, offset, .. } = lanes;
        if let Some(failed) = failed {
            let numbers = self.builder.ins().bitcast(F64X2, MemFlagsData::new(), failed);
            let failed = self.builder.ins().fcmp(FloatCC::Unordered, numbers, numbers);
            let any_failed = self.builder.ins().vhigh_bits(WORD, failed);
            self.branch(any_failed, end, commit);
        } else {
            self.jump(commit, &[]);
        }
        self.enter(commit);
        for (column, zone, value) in stores {
            let (address, flags) = (self.builder.ins().iadd(column, offset), self.unaligned(zone));
            self.builder.ins().store(flags, value, address, 0);
        }
        for (tally, lanes) in tallies {
            let lanes = self.builder.ins().vhigh_bits(WORD, lanes);
            self.add_up(tally, lanes, None, first);
        }
        if let Some(tally) = tally {
            let passes = self.builder.ins().vhigh_bits(WORD, passes.unwrap_or(all));
            let patch = self.builder.ins().iadd(first, index);
            self.add_up(tally, passes, list, patch);
        }
        self.set_counter(done, next);
        self.jump(start, &[]);
        self.builder.seal_block(start);
        self.enter(end);
    }

    /// `passes` has a bit for each lane.
    fn add_up(&mut self, tally: LocalId, passes: Value, list: Option<ValueId>, patch: Value) {
        let mut length = self.peek(Place::Local(tally), None);
        for lane in 0..LANES {
            if let Some(list) = list {
                let (list, offset) =
                    (self.boxed(list), self.builder.ins().imul_imm_u(length, layout::WORD as i64));
                let (slot, member) =
                    (self.builder.ins().iadd(list, offset), self.builder.ins().iadd_imm_u(patch, lane));
                self.store(Zone::Memory, member, slot, 0);
            }
            let shifted = self.builder.ins().ushr_imm_u(passes, lane);
            let bit = self.builder.ins().band_imm_u(shifted, 1);
            length = self.builder.ins().iadd(length, bit);
        }
        self.set_counter(tally, length);
    }

    fn unaligned(&mut self, zone: Zone) -> MemFlagsData {
        MemFlagsData::new().with_notrap().with_alias_region(self.flags(zone).alias_region())
    }

    /// The same bits in every lane, from the function's pool of constants.
    fn lanes_of(&mut self, bits: u64) -> Value {
        let constant =
            self.builder.func.dfg.constants.insert([bits.to_le_bytes(); LANES as usize].concat().into());
        self.builder.ins().vconst(I64X2, constant)
    }
}

impl<'s, 'a> VectorLoop<'s, 'a> {
    /// Fetches, ahead of the loop, all that is the same for every patch.
    fn before(outer: &'s mut Lowering<'a>, body: &Region) -> Self {
        let (offset, all) = (outer.word(0), outer.lanes_of(u64::MAX));
        let (values, locals, columns, breaks) = Default::default();
        let mut lanes = VectorLoop {
            outer,
            patch: body.parameter,
            offset,
            values,
            locals,
            columns,
            stores: Vec::new(),
            tallies: Vec::new(),
            all,
            active: all,
            failed: None,
            breaks,
            breaks_taken: 0,
        };
        let mut own_locals = Vec::new();
        body.visit(&mut |instruction| match (instruction.operation, instruction.inputs.first().copied()) {
            (Operation::Store(Place::Local(local)), _) => own_locals.push(local),
            (Operation::Load(Place::Local(local)), _) if own_locals.contains(&local) => {}
            (
                Operation::Load(place @ Place::Variable(variable))
                | Operation::Store(place @ Place::Variable(variable)),
                base,
            ) if base == lanes.patch => {
                if let Some(column) = lanes.outer.module[variable].storage.patch_column() {
                    lanes.columns.entry(place).or_insert_with(|| lanes.outer.patch_column(column));
                }
            }
            (Operation::Load(place), base) => {
                let value = lanes.outer.peek(place, base);
                lanes.define_for_all(instruction, value);
            }
            (Operation::Agent(AgentOperation::Exists), Some(agent)) => {
                let value = lanes.outer.exists(agent);
                lanes.define_for_all(instruction, value);
            }
            _ => {}
        });
        lanes
    }

    fn define_for_all(&mut self, instruction: &Instruction, scalar: Value) {
        let bits = self.splat(scalar);
        instruction.result.iter().for_each(|&result| self.define(result, bits, Types::VALUE));
    }

    fn splat(&mut self, scalar: Value) -> Value {
        let bits = self.outer.convert(scalar, WORD);
        self.outer.builder.ins().splat(I64X2, bits)
    }

    /// From how values of one set of types are held to how those of another are.
    fn convert(&mut self, vector: Value, from: Types, to: Types) -> Value {
        match (from == Types::BOOLEAN, to == Types::BOOLEAN) {
            (true, false) => {
                // A true lane is minus one, and true follows false.
                let falsehood = self.outer.lanes_of(tag::FALSE);
                self.outer.builder.ins().isub(falsehood, vector)
            }
            (false, true) => self.equals(vector, tag::TRUE),
            _ => vector,
        }
    }

    fn equals(&mut self, vector: Value, bits: u64) -> Value {
        let wanted = self.outer.lanes_of(bits);
        self.outer.builder.ins().icmp(IntCC::Equal, vector, wanted)
    }

    fn define(&mut self, id: ValueId, vector: Value, held_as: Types) {
        let vector = self.convert(vector, held_as, self.outer.types(id));
        self.values.insert(id, vector);
    }

    fn get(&mut self, id: ValueId, wanted: Types) -> Value {
        match self.values.get(&id) {
            Some(&vector) => self.convert(vector, self.outer.types(id), wanted),
            None => {
                let scalar = self.outer.boxed(id);
                let bits = self.splat(scalar);
                self.convert(bits, Types::VALUE, wanted)
            }
        }
    }

    fn numbers(&mut self, id: ValueId) -> Value {
        let bits = self.get(id, Types::VALUE);
        self.outer.builder.ins().bitcast(F64X2, MemFlagsData::new(), bits)
    }

    fn bits(&mut self, numbers: Value) -> Value {
        self.outer.builder.ins().bitcast(I64X2, MemFlagsData::new(), numbers)
    }

    /// Cranelift does not see through masks of all lanes or none, here and in the next two.
    fn blend(&mut self, lanes: Value, yes: Value, no: Value) -> Value {
        if lanes == self.all { yes } else { self.outer.builder.ins().blendv(lanes, yes, no) }
    }

    fn among_active(&mut self, lanes: Value) -> Value {
        if self.active == self.all { lanes } else { self.outer.builder.ins().band(lanes, self.active) }
    }

    /// Those lanes must hold the bits of a NaN, as a mask does, and the others zero.
    fn fail_where(&mut self, lanes: Value) {
        let lanes = self.among_active(lanes);
        self.failed = Some(self.failed.map_or(lanes, |failed| self.outer.builder.ins().bor(failed, lanes)));
    }

    /// A counted value would need its count changed.
    fn fail_where_counted(&mut self, bits: Value, types: Types) {
        if types.meets(Types::COUNTED) {
            let tags = self.outer.builder.ins().ushr_imm_u(bits, i64::from(tag::SHIFT));
            let is_counted = self.equals(tags, tag::COUNTED >> tag::SHIFT);
            self.fail_where(is_counted);
        }
    }

    fn read(&mut self, column: Value, zone: Zone) -> Value {
        self.stores.iter().find(|(stored, ..)| *stored == column).map(|&(.., value)| value).unwrap_or_else(
            || {
                let (address, flags) =
                    (self.outer.builder.ins().iadd(column, self.offset), self.outer.unaligned(zone));
                self.outer.builder.ins().load(I64X2, flags, address, 0)
            },
        )
    }

    fn write(&mut self, column: Value, zone: Zone, value: Value) {
        self.stores.retain(|(stored, ..)| *stored != column);
        self.stores.push((column, zone, value));
    }

    fn is(&mut self, id: ValueId, wanted: Types) -> Value {
        let (wanted, mut lanes) = (wanted & self.outer.types(id), self.outer.lanes_of(0));
        if wanted.meets(Types::NUMBER) {
            // Vectors compare only signed, so the tags are moved clear of the sign. NaN is a number too.
            let (bits, special) = (self.get(id, Types::VALUE), self.outer.lanes_of(tag::SPECIAL >> 1));
            let halved = self.outer.builder.ins().ushr_imm_u(bits, 1);
            lanes = self.outer.builder.ins().icmp(IntCC::SignedLessThan, halved, special);
        }
        if wanted.meets(Types::BOOLEAN) {
            let (bits, one) = (self.get(id, Types::VALUE), self.outer.lanes_of(1));
            let either = self.outer.builder.ins().bor(bits, one);
            let booleans = self.equals(either, tag::TRUE);
            lanes = self.outer.builder.ins().bor(lanes, booleans);
        }
        lanes
    }

    fn merge(&mut self, one: Option<Exit>, other: Option<Exit>) -> Option<Exit> {
        let (Some(one), Some(other)) = (one, other) else { return one.or(other) };
        let value = one.value.zip(other.value).map(|(first, second)| self.blend(one.lanes, first, second));
        Some(Exit { lanes: self.outer.builder.ins().bor(one.lanes, other.lanes), value })
    }

    /// Gives the lanes that reach its end, with its value held as `types`.
    fn region(&mut self, region: &Region, types: Types) -> Option<Exit> {
        for instruction in &region.instructions {
            self.instruction(instruction)?;
        }
        Some(Exit { lanes: self.active, value: region.result.map(|result| self.get(result, types)) })
    }

    fn structure(&mut self, instruction: &Instruction) -> Option<()> {
        let types = instruction.result.map_or(Types::NONE, |result| self.outer.types(result));
        let (before, breaks_taken) = (self.active, self.breaks_taken);
        let exits = if let Operation::Block(label) = instruction.operation {
            self.breaks.insert(label, (types, None));
            [self.region(&instruction.regions[0], types), self.breaks.remove(&label)?.1]
        } else {
            let condition = self.get(instruction.inputs[0], Types::BOOLEAN);
            let otherwise = self.outer.builder.ins().band_not(before, condition);
            let arms = [self.among_active(condition), otherwise];
            [0, 1].map(|arm| {
                self.active = arms[arm];
                self.region(&instruction.regions[arm], types)
            })
        };
        let Exit { lanes, value } = self.merge(exits[0], exits[1])?;
        // Lanes that failed on the way no longer matter.
        self.active = if self.breaks_taken == breaks_taken { before } else { lanes };
        self.values.extend(instruction.result.zip(value));
        Some(())
    }

    /// `None` if no lane goes on.
    fn instruction(&mut self, instruction: &Instruction) -> Option<()> {
        let inputs = &instruction.inputs;
        match instruction.operation {
            Operation::If { .. } | Operation::Block(_) => return self.structure(instruction),
            Operation::Break(label) => {
                let (types, earlier) = self.breaks[&label];
                let exit =
                    Exit { lanes: self.active, value: inputs.first().map(|&value| self.get(value, types)) };
                let merged = self.merge(Some(exit), earlier);
                self.breaks.insert(label, (types, merged));
                self.breaks_taken += 1;
                return None;
            }
            Operation::Unreachable => {
                self.fail_where(self.active);
                return None;
            }
            Operation::Agent(AgentOperation::Tally(tally)) => self.tallies.push((tally, self.active)),
            Operation::Finite(_) => {
                let numbers = self.numbers(inputs[0]);
                let difference = self.outer.builder.ins().fsub(numbers, numbers);
                let faults = self.bits(difference);
                self.fail_where(faults);
            }
            Operation::Store(Place::Local(local)) => {
                let new = self.get(inputs[0], Types::VALUE);
                let merged =
                    self.locals.get(&local).copied().map_or(new, |old| self.blend(self.active, new, old));
                self.locals.insert(local, merged);
            }
            Operation::Store(place) => {
                let column = self.columns[&place];
                let (old, new) = (self.read(column, Zone::Patches), self.get(inputs[1], Types::VALUE));
                self.fail_where_counted(old, self.outer.module.place_types(self.outer.function, place));
                let merged = self.blend(self.active, new, old);
                self.write(column, Zone::Patches, merged);
            }
            Operation::Agent(AgentOperation::SetCell) => {
                let (column, bits) = (self.outer.boxed(inputs[0]), self.get(inputs[2], Types::VALUE));
                self.fail_where_counted(bits, self.outer.types(inputs[2]));
                self.write(column, Zone::Memory, bits);
            }
            _ => {
                if let Some(result) = instruction.result.filter(|result| !self.values.contains_key(result)) {
                    let (vector, held_as) = self.value(instruction);
                    self.define(result, vector, held_as);
                }
            }
        }
        Some(())
    }

    /// The result, and the types that it is held as.
    fn value(&mut self, Instruction { operation, inputs, .. }: &Instruction) -> (Value, Types) {
        let bits = match *operation {
            Operation::Number(number) => self.outer.lanes_of(number.to_bits()),
            Operation::Immediate(bits @ (tag::FALSE | tag::TRUE)) => {
                return (self.outer.lanes_of(tag::FALSE.wrapping_sub(bits)), Types::BOOLEAN);
            }
            Operation::Immediate(bits) => self.outer.lanes_of(bits),
            Operation::Load(Place::Local(local)) => self.locals.get(&local).copied().unwrap_or(self.all),
            Operation::Load(place) => self.read(self.columns[&place], Zone::Patches),
            Operation::Agent(AgentOperation::Cell) => {
                let column = self.outer.boxed(inputs[0]);
                self.read(column, Zone::Memory)
            }
            Operation::Narrow(_) => self.get(inputs[0], Types::VALUE),
            Operation::Check { types, .. } => {
                let passes = self.is(inputs[0], types);
                let faults = self.outer.builder.ins().bnot(passes);
                self.fail_where(faults);
                self.get(inputs[0], Types::VALUE)
            }
            Operation::Select => {
                let (condition, yes, no) = (
                    self.get(inputs[0], Types::BOOLEAN),
                    self.get(inputs[1], Types::VALUE),
                    self.get(inputs[2], Types::VALUE),
                );
                self.blend(condition, yes, no)
            }
            Operation::Unary(Unary::ToNumber) => {
                let (truths, one) =
                    (self.get(inputs[0], Types::BOOLEAN), self.outer.lanes_of(1_f64.to_bits()));
                self.outer.builder.ins().band(truths, one)
            }
            Operation::Unary(unary) if unary != Unary::Not => {
                let numbers = self.numbers(inputs[0]);
                let result = super::arithmetic::of_number(self.outer.builder.ins(), unary, numbers);
                self.bits(result)
            }
            Operation::Binary(binary) if !matches!(binary, Binary::And | Binary::Or | Binary::Xor) => {
                let (left, right) = (self.numbers(inputs[0]), self.numbers(inputs[1]));
                let result = super::arithmetic::of_two(self.outer.builder.ins(), binary, true, left, right);
                self.bits(result)
            }
            _ => return (self.truth(*operation, inputs), Types::BOOLEAN),
        };
        (bits, Types::VALUE)
    }

    fn truth(&mut self, operation: Operation, inputs: &[ValueId]) -> Value {
        match operation {
            Operation::Is(types) => self.is(inputs[0], types),
            Operation::Unary(_) => {
                let truths = self.get(inputs[0], Types::BOOLEAN);
                self.outer.builder.ins().bnot(truths)
            }
            Operation::Binary(binary) => {
                let (left, right) =
                    (self.get(inputs[0], Types::BOOLEAN), self.get(inputs[1], Types::BOOLEAN));
                super::arithmetic::of_two(self.outer.builder.ins(), binary, false, left, right)
            }
            Operation::Compare(comparison) => {
                let (left, right) = (self.numbers(inputs[0]), self.numbers(inputs[1]));
                self.outer.builder.ins().fcmp(conditions(comparison).1, left, right)
            }
            Operation::Same => {
                let (left, right) = (self.get(inputs[0], Types::VALUE), self.get(inputs[1], Types::VALUE));
                self.outer.builder.ins().icmp(IntCC::Equal, left, right)
            }
            other => unreachable!("{other:?} is kept out of vector loops"),
        }
    }
}
