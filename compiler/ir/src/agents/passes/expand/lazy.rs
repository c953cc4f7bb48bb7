//! NetLogo's lazy shuffle, which draws each member before the one ahead of it has had its turn.

use super::walks::{snapshot_length, snapshot_members};
use crate::*;
use logoc_core::layout::WORD;
use logoc_core::value::tag;
use logoc_core::{Types, Value};

/// When members may have died. Patches do when the world is resized.
#[derive(Clone, Copy)]
pub struct Deaths {
    pub before: bool,
    pub during: bool,
}

fn is_present(builder: &mut Builder, member: ValueId, may_be_dead: bool) -> ValueId {
    if may_be_dead { builder.exists(member) } else { builder.is(member, Types::AGENT) }
}

/// Begins the body of the loop, and gives the bits of each living member. `place` holds 0.
pub fn begin(
    builder: &mut Builder,
    label: Label,
    place: LocalId,
    [set, copy]: [ValueId; 2],
    deaths: Deaths,
) -> ValueId {
    let kinds = builder.types(copy).members() | Types::NOBODY;
    let (slot, members, count) = (
        Place::address(0, Content::Value(kinds)),
        snapshot_members(builder, copy),
        snapshot_length(builder, copy),
    );
    // A snapshot passes over its dead at once. A live set gives them their place, and no turn.
    let (bits, live) = (builder.unary(Unary::Bits, set), builder.integer(tag::CONSTANT as i64));
    let is_live = builder.compare(Comparison::Below, bits, live);
    // A drawn member's slot is refilled one turn later, so that the body's loads never wait to learn its address.
    let (nobody, first) = (builder.immediate(Value::NOBODY), builder.load(slot, Some(members)));
    let [ahead, displaced] = [nobody, first].map(|value| builder.local_with(kinds, value));
    let vacated = builder.local_with(Types::INTEGER, members);

    builder.begin();
    let (current, drawing) = (builder.get(ahead), builder.label());
    builder.begin();
    let (address, filler) = (builder.get(vacated), builder.get(displaced));
    builder.store(slot, Some(address), filler);
    let (index, one) = (builder.get(place), builder.integer(1));
    let left = builder.binary(Binary::Subtract, count, index);
    let has_choice = builder.compare(Comparison::Greater, left, one);
    let drawn = builder.region(|builder| builder.emit(Operation::DrawPlace, &[left]));
    let last = builder.region(|builder| {
        let is_over = builder.compare(Comparison::Less, left, one);
        builder.when(is_over, |builder| {
            builder.set(ahead, nobody);
            builder.emit(Operation::Break(drawing), &[]);
        });
        Some(builder.integer(0))
    });
    let offset = builder.branch(has_choice, drawn, last).expect("both ways give an offset");
    let here = builder.element(members, index, WORD);
    let there = builder.element(here, offset, WORD);
    let (next, filler, index) = (
        builder.load(slot, Some(there)),
        builder.load(slot, Some(here)),
        builder.binary_with(Binary::Add, index, 1),
    );
    [(ahead, next), (displaced, filler), (vacated, there), (place, index)]
        .into_iter()
        .for_each(|(local, value)| builder.set(local, value));
    let next = builder.narrow(next, kinds.without(Types::NOBODY));
    // To look at a turtle's or a link's row now also fetches it in time for its turn.
    let has_row = kinds.meets(Types::TURTLE | Types::LINK);
    let is_there = is_present(builder, next, has_row || deaths.before || deaths.during);
    builder.ensure(is_there, |builder| {
        let passes_over = builder.unary(Unary::Not, is_live);
        builder.when(passes_over, |builder| _ = builder.emit(Operation::Continue(drawing), &[]));
    });
    builder.emit(Operation::Break(drawing), &[]);
    builder.end_loop(drawing);

    let has_turn = is_present(builder, current, deaths.during);
    let no_turn = builder.region(|builder| {
        let next = builder.get(ahead);
        let goes_on = builder.is(next, Types::AGENT);
        builder.break_unless(goes_on, label);
        builder.emit(Operation::Continue(label), &[])
    });
    builder.branch(has_turn, Region::default(), no_turn);
    builder.unary(Unary::Bits, current)
}
