//! Reading the world's tables in place. `logoc_world::layout` describes them.

use super::AgentOperation;
use crate::*;
use logoc_core::agent::SLOT_MASK;
use logoc_core::layout::WORD;
use logoc_core::{Types, Value};
use logoc_world::layout;

impl Builder {
    /// Whether the value is anything but nobody or a dead agent.
    pub fn exists(&mut self, value: ValueId) -> ValueId {
        self.value(AgentOperation::Exists.into(), &[value])
    }

    pub fn world_word(&mut self, offset: usize) -> ValueId {
        self.load(Place::context(offset, Content::WORD), None)
    }

    pub fn integer_at(&mut self, address: ValueId, offset: usize, bytes: u8) -> ValueId {
        self.load(Place::address(offset, Content::Integer(bytes)), Some(address))
    }

    fn slot_of(&mut self, agent: ValueId) -> ValueId {
        let bits = self.unary(Unary::Bits, agent);
        self.binary_with(Binary::And, bits, SLOT_MASK as i64)
    }

    /// The address of an agent's entry in one of the world's tables.
    fn entry_of(&mut self, agent: ValueId, table: usize, stride: usize) -> ValueId {
        let (table, slot) = (self.world_word(table), self.slot_of(agent));
        self.element(table, slot, stride)
    }

    /// How many links end at a turtle.
    pub fn degree(&mut self, turtle: ValueId) -> ValueId {
        let (slot, slots) = (self.slot_of(turtle), self.world_word(layout::DEGREES_COUNT));
        let (is_listed, is_alive) = (self.compare(Comparison::Below, slot, slots), self.exists(turtle));
        let has_entry = self.binary(Binary::And, is_listed, is_alive);
        let listed = self.region(|builder| {
            let entry = builder.entry_of(turtle, layout::DEGREES, size_of::<u32>());
            Some(builder.integer_at(entry, 0, 4))
        });
        let none = self.region(|builder| Some(builder.integer(0)));
        self.branch_likely(has_entry, listed, none).expect("both ways give a count")
    }

    /// The slot of the first turtle on a patch, or 0.
    pub fn first_occupant(&mut self, patch: ValueId) -> ValueId {
        let entry = self.entry_of(patch, layout::OCCUPANTS, layout::OCCUPANTS_STRIDE);
        self.integer_at(entry, layout::OCCUPANTS_FIRST, 4)
    }

    pub fn occupant_count(&mut self, patch: ValueId) -> ValueId {
        let entry = self.entry_of(patch, layout::OCCUPANTS, layout::OCCUPANTS_STRIDE);
        self.integer_at(entry, layout::OCCUPANTS_COUNT, 4)
    }

    pub fn neighborhood(&mut self, patch: ValueId) -> Neighborhood {
        let class = self.entry_of(patch, layout::NEIGHBOR_CLASSES, 1);
        let (class, table) = (self.integer_at(class, 0, 1), self.world_word(layout::NEIGHBORS));
        Neighborhood { patch, entry: self.element(table, class, layout::NEIGHBORS_STRIDE) }
    }

    /// `one-of` so many agents, of which `member` gives the one at an index.
    pub fn one_of(
        &mut self,
        count: ValueId,
        member: impl FnOnce(&mut Builder, ValueId) -> ValueId,
    ) -> ValueId {
        let zero = self.integer(0);
        let has_any = self.compare(Comparison::NotEqual, count, zero);
        let drawn = self.region(|builder| {
            let index = builder.value(Operation::DrawPlace, &[count]);
            Some(member(builder, index))
        });
        let none = self.region(|builder| Some(builder.immediate(Value::NOBODY)));
        self.branch_likely(has_any, drawn, none).expect("both ways give a value")
    }
}

/// The patches around one.
#[derive(Clone, Copy)]
pub struct Neighborhood {
    patch: ValueId,
    entry: ValueId,
}

impl Neighborhood {
    pub fn count(self, builder: &mut Builder, corners: bool) -> ValueId {
        let offset = if corners { layout::NEIGHBORS_COUNT } else { layout::NEIGHBORS4_COUNT };
        builder.integer_at(self.entry, offset, WORD as u8)
    }

    /// The index must be below the count.
    pub fn bits_of(self, builder: &mut Builder, index: ValueId) -> ValueId {
        let address = builder.element(self.entry, index, WORD);
        let offset = builder.integer_at(address, layout::NEIGHBORS_OFFSETS, WORD as u8);
        let bits = builder.unary(Unary::Bits, self.patch);
        builder.binary(Binary::Add, bits, offset)
    }

    pub fn member(self, builder: &mut Builder, index: ValueId) -> ValueId {
        let bits = self.bits_of(builder, index);
        builder.unary(Unary::FromBits(Types::PATCH), bits)
    }
}
