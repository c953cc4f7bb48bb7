//! The ways of going through members.

use super::{Collector, Deaths, Expander, UndoLog};
use crate::*;
use logoc_core::LiveSet;
use logoc_core::layout::WORD;
use logoc_formats::model::TurtleVariable;
use logoc_world::layout;

#[derive(Clone, Copy)]
pub enum Walk {
    /// A snapshot that may list dead agents.
    Snapshot(ValueId),
    /// One that does not, for a body that kills none.
    Living(ValueId),
    /// A set, and a copy of its members to shuffle.
    Lazy {
        set: ValueId,
        copy: ValueId,
        deaths: Deaths,
    },
    Patches,
    Neighbors(ValueId, u8),
    /// A patch and a breed.
    Here(ValueId, ValueId),
}

pub fn snapshot_members(builder: &mut Builder, snapshot: ValueId) -> ValueId {
    builder.load(Place::object(layout::SNAPSHOT_MEMBERS, Content::WORD), Some(snapshot))
}

pub fn snapshot_length(builder: &mut Builder, snapshot: ValueId) -> ValueId {
    builder.load(Place::object(layout::SNAPSHOT_LENGTH, Content::WORD), Some(snapshot))
}

impl Walk {
    /// An integer that the number of members does not exceed.
    pub fn bound(self, builder: &mut Builder) -> ValueId {
        match self {
            Walk::Snapshot(snapshot) | Walk::Living(snapshot) | Walk::Lazy { copy: snapshot, .. } => {
                snapshot_length(builder, snapshot)
            }
            Walk::Patches => builder.world_word(layout::PATCH_COUNT),
            Walk::Neighbors(patch, count) => builder.neighborhood(patch).count(builder, count == 8),
            Walk::Here(patch, _) => builder.occupant_count(patch),
        }
    }
}

fn continue_unless(builder: &mut Builder, condition: ValueId, label: Label) {
    let skip = builder.region(|builder| builder.emit(Operation::Continue(label), &[]));
    builder.branch(condition, Region::default(), skip);
}

pub fn skip_if_dead(builder: &mut Builder, member: ValueId, label: Label) {
    let is_alive = builder.exists(member);
    builder.ensure(is_alive, |builder| _ = builder.emit(Operation::Continue(label), &[]));
}

/// Begins a loop over the turtles on a patch, and gives the bits of each.
fn begin_here(
    builder: &mut Builder,
    label: Label,
    cursor: LocalId,
    patch: ValueId,
    breed: ValueId,
) -> ValueId {
    let (first, rows) = (builder.first_occupant(patch), builder.world_word(layout::TURTLE_ROWS));
    builder.set(cursor, first);
    builder.begin();
    let (slot, none) = (builder.get(cursor), builder.integer(0));
    let more = builder.compare(Comparison::NotEqual, slot, none);
    builder.break_unless(more, label);
    let row = builder.element(rows, slot, builder.module.dialect().turtle_stride);
    let next = builder.integer_at(row, layout::TURTLE_NEXT_HERE, 4);
    builder.set(cursor, next);
    let (all, offset) =
        (builder.immediate(LiveSet::TURTLES), layout::turtle_variable(TurtleVariable::Breed as usize));
    let (own, wanted) = (builder.integer_at(row, offset, 8), builder.unary(Unary::Bits, breed));
    let (takes_all, matches) =
        (builder.value(Operation::Same, &[breed, all]), builder.compare(Comparison::Equal, own, wanted));
    let belongs = builder.binary(Binary::Or, takes_all, matches);
    continue_unless(builder, belongs, label);
    builder.integer_at(row, layout::TURTLE_HANDLE, 8)
}

impl Expander<'_> {
    /// Adds the loop. `begun` holds how many places a vector loop has done, and in a loop over a snapshot goes on counting.
    pub(super) fn walk(
        &mut self,
        walk: Walk,
        begun: LocalId,
        body: Region,
        collector: &Collector,
        undo: Option<&UndoLog>,
    ) {
        let builder = &mut *self.builder;
        let (label, member) = (builder.label(), body.parameter.expect("a loop over agents has a member"));
        let mut position = None;
        let bits = match walk {
            Walk::Snapshot(snapshot) | Walk::Living(snapshot) => {
                let (members, count) = (snapshot_members(builder, snapshot), walk.bound(builder));
                let index = *position.insert(builder.begin_counting_in(label, begun, count));
                let address = builder.element(members, index, WORD);
                builder.integer_at(address, 0, 8)
            }
            Walk::Lazy { set, copy, deaths } => {
                super::lazy::begin(builder, label, begun, [set, copy], deaths)
            }
            Walk::Patches => {
                let (first, count) = (builder.world_word(layout::FIRST_PATCH), walk.bound(builder));
                let end = builder.binary(Binary::Add, first, count);
                let swept = builder.get(begun);
                let start = builder.binary(Binary::Add, first, swept);
                builder.set(begun, start);
                builder.begin_counting_in(label, begun, end)
            }
            Walk::Neighbors(patch, count) => {
                let around = builder.neighborhood(patch);
                let count = around.count(builder, count == 8);
                let index = builder.begin_counting_in(label, begun, count);
                around.bits_of(builder, index)
            }
            Walk::Here(patch, breed) => begin_here(builder, label, begun, patch, breed),
        };
        builder.define(member, Operation::Unary(Unary::FromBits(builder.types(member))), &[bits]);
        if let Walk::Snapshot(_) = walk {
            skip_if_dead(builder, member, label);
        }
        if let (Some(undo), Some(index)) = (undo, position) {
            undo.save(builder, member, index);
        }
        body.instructions.into_iter().for_each(|instruction| builder.push(instruction));
        body.result.into_iter().for_each(|yielded| collector.add(builder, member, yielded));
        builder.end_loop(label);
        if let Walk::Snapshot(snapshot) | Walk::Living(snapshot) | Walk::Lazy { copy: snapshot, .. } = walk {
            builder.emit(Operation::KeepAlive, &[snapshot]);
        }
    }
}
