//! Loads and stores: locals, variables and raw memory.

use super::Lowering;
use crate::signature::{WORD, representation};
use crate::split::{Frame, Home};
use cranelift_codegen::ir::{
    AliasRegionData, InstBuilder, MemFlagsData, StackSlotData, StackSlotKind, Type, Value, types,
};
use cranelift_frontend::Variable;
use logoc_core::{Types, layout};
use logoc_ir::agents::{Field, Owner};
use logoc_ir::{Base, Content, Instruction, LocalId, Place, Storage, ValueId};

/// Up to this many counted locals are released in line, and more by a routine.
const FEW_LOCALS: usize = 4;

/// Kinds of memory that never overlap, so that a store to one does not make Cranelift reload another.
#[derive(Clone, Copy, Debug)]
pub enum Zone {
    /// What only routines change, such as where the arrays are.
    Tables,
    Turtles,
    Patches,
    Links,
    Counts,
    Generator,
    Status,
    Locals,
    Memory,
}

type Location = (Zone, Value, usize);

impl Lowering<'_> {
    pub(super) fn flags(&mut self, zone: Zone) -> MemFlagsData {
        let regions = &mut self.builder.func.dfg.alias_regions;
        let region = regions.get(zone as u32).unwrap_or_else(|| {
            regions.insert(AliasRegionData { user_id: zone as u32, description: format!("{zone:?}").into() })
        });
        MemFlagsData::trusted().with_alias_region(Some(region))
    }

    pub(super) fn load(&mut self, register: Type, zone: Zone, base: Value, offset: usize) -> Value {
        let flags = self.flags(zone);
        self.builder.ins().load(register, flags, base, offset as i32)
    }

    pub(super) fn store(&mut self, zone: Zone, value: Value, base: Value, offset: usize) {
        let flags = self.flags(zone);
        self.builder.ins().store(flags, value, base, offset as i32);
    }

    /// A word of the context that only routines change.
    pub(super) fn table(&mut self, offset: usize) -> Value {
        self.load(WORD, Zone::Tables, self.context(), offset)
    }

    pub(super) fn make_frame(&mut self) {
        let Frame { counted, words, .. } = self.split.frame;
        if words > 0 {
            let slot = StackSlotData::new(StackSlotKind::ExplicitSlot, (words * layout::WORD) as u32, 3);
            self.frame = Some(self.builder.create_sized_stack_slot(slot));
        }
        for index in 0..counted {
            let (zero, (zone, base, offset)) = (self.word(0), self.frame_location(index));
            self.store(zone, zero, base, offset);
        }
    }

    pub(super) fn frame_address(&mut self) -> Value {
        match self.frame {
            Some(slot) => self.builder.ins().stack_addr(WORD, slot, 0),
            None if self.is_part => self.incoming[self.incoming.len() - 1],
            None => self.word(0),
        }
    }

    fn frame_location(&mut self, index: usize) -> Location {
        (Zone::Locals, self.frame_address(), index * layout::WORD)
    }

    pub(super) fn release_locals(&mut self) {
        let count = self.split.frame.counted;
        if count > FEW_LOCALS {
            let ((_, first, _), count) = (self.frame_location(0), self.word(count as u64));
            self.call_routine(&logoc_core::support::RELEASE_ALL, &[first, count]);
            return;
        }
        for index in 0..count {
            let (zone, base, offset) = self.frame_location(index);
            let held = self.load(WORD, zone, base, offset);
            self.release(held);
        }
    }

    pub(super) fn forget(&mut self, local: LocalId) {
        if let Home::Frame(index) = self.split.frame.homes[local.index()]
            && index < self.split.frame.counted
        {
            let (zero, location) = (self.word(0), self.frame_location(index));
            self.replace(location, zero);
        }
    }

    fn replace(&mut self, (zone, base, offset): Location, value: Value) {
        let old = self.load(WORD, zone, base, offset);
        self.store(zone, value, base, offset);
        self.release(old);
    }

    fn locate_local(&mut self, local: LocalId) -> Result<Location, Variable> {
        if let Home::Frame(index) = self.split.frame.homes[local.index()] {
            return Ok(self.frame_location(index));
        }
        let register = representation(self.function.locals[local.index()]);
        Err(*self.variables.entry(local).or_insert_with(|| self.builder.declare_var(register)))
    }

    /// Stores to a local that holds an integer.
    pub(super) fn set_counter(&mut self, local: LocalId, value: Value) {
        match self.locate_local(local) {
            Ok((zone, base, offset)) => self.store(zone, value, base, offset),
            Err(variable) => self.builder.def_var(variable, value),
        }
    }

    /// Where a place is, or the register variable that stands for it.
    fn locate(&mut self, place: Place, base: Option<ValueId>) -> Result<Location, Variable> {
        let base = base.map_or(self.context(), |base| self.boxed(base));
        Ok(match place {
            Place::Local(local) => self.locate_local(local)?,
            Place::Variable(variable) => match self.module[variable].storage {
                Storage::Global(index) => (Zone::Memory, self.table(layout::GLOBALS), index * layout::WORD),
                Storage::Agent(Field { owner, position, .. }) => match owner {
                    Owner::Turtle => (Zone::Turtles, self.turtle_row(base), position),
                    Owner::Link => (Zone::Links, self.link_row(base), position),
                    Owner::Patch => (Zone::Patches, self.patch_cell(base, position), 0),
                },
            },
            Place::Memory { base: Base::Object, offset, .. } => {
                (Zone::Memory, self.pointer(base), offset as usize)
            }
            Place::Memory { offset, .. } => (Zone::Memory, base, offset as usize),
        })
    }

    /// What a place holds, with no reference of its own.
    pub(super) fn peek(&mut self, place: Place, base: Option<ValueId>) -> Value {
        let (zone, address, offset) = match self.locate(place, base) {
            Ok(location) => location,
            Err(variable) => return self.builder.use_var(variable),
        };
        let register = self.stored_as(place);
        let value = self.load(register, zone, address, offset);
        if register.bytes() < WORD.bytes() { self.builder.ins().uextend(WORD, value) } else { value }
    }

    fn stored_as(&self, place: Place) -> Type {
        match place {
            Place::Memory { content: Content::Integer(bytes), .. } => {
                Type::int_with_byte_size(bytes.into()).unwrap_or(WORD)
            }
            _ if self.module.place_types(self.function, place) == Types::NUMBER => types::F64,
            _ => WORD,
        }
    }

    pub(super) fn load_place(&mut self, place: Place, instruction: &Instruction) {
        let Some(result) = instruction.result else { return };
        let base = instruction.inputs.first().copied();
        let value = self.peek(place, base);
        self.define(result, value);
        if self.types(result).meets(Types::COUNTED) {
            self.origins.insert(result, place);
            if !self.lifetimes.borrows(result) {
                self.retain(value);
                self.own(result);
            }
        }
    }

    pub(super) fn store_place(&mut self, place: Place, inputs: &[ValueId]) {
        let (stored, base) = (inputs[inputs.len() - 1], inputs[..inputs.len() - 1].first().copied());
        let types = self.module.place_types(self.function, place);
        if types.meets(Types::COUNTED) {
            let value = self.take(stored, inputs);
            return self.locate(place, base).into_iter().for_each(|location| self.replace(location, value));
        }
        match self.locate(place, base) {
            Err(variable) => {
                let value = self.get(stored, representation(types));
                self.builder.def_var(variable, value);
            }
            Ok((zone, address, offset)) => {
                let register = self.stored_as(place);
                let value = if register.bytes() < WORD.bytes() {
                    let whole = self.boxed(stored);
                    self.builder.ins().ireduce(register, whole)
                } else {
                    self.get(stored, register)
                };
                self.store(zone, value, address, offset);
            }
        }
    }

    pub(super) fn item(&mut self, list: ValueId, index: ValueId) -> Value {
        let (list, index) = (self.boxed(list), self.boxed(index));
        let object = self.pointer(list);
        let items = self.load(WORD, Zone::Tables, object, layout::LIST_ITEMS);
        let offset = self.builder.ins().imul_imm_u(index, layout::WORD as i64);
        let address = self.builder.ins().iadd(items, offset);
        self.load(WORD, Zone::Tables, address, 0)
    }
}
