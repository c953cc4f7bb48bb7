//! What a loop does with the values that its body yields.

use super::Plan;
use super::walks::{Walk, snapshot_members};
use crate::agents::*;
use crate::*;
use logoc_core::layout::WORD;
use logoc_core::{Types, Value};
use logoc_world::layout;

pub enum Collector {
    Nothing,
    Filter(Kept),
    /// The members that tie for the best number so far.
    Extreme {
        ties: Kept,
        best: LocalId,
        greatest: bool,
        pick: bool,
    },
    Count(LocalId),
    Any(Label),
    First(Label),
    Collect(ListBuilder),
    Pairs(ListBuilder),
    Sum(LocalId),
}

/// A snapshot that is being filled.
#[derive(Clone, Copy)]
pub struct Kept {
    snapshot: ValueId,
    pub members: ValueId,
    pub length: LocalId,
}

impl Kept {
    fn new(builder: &mut Builder, intrinsics: &Intrinsics, plan: &Plan, walk: Walk) -> Kept {
        let snapshot = if let Source::Set | Source::Patches = plan.each.source {
            builder.report(intrinsics.empty_like, &plan.inputs[..1])
        } else {
            let types = plan.each.member_types(Types::NONE).sets();
            let arguments = [builder.integer(types.0.into()), walk.bound(builder)];
            let snapshot = builder.report(intrinsics.room, &arguments);
            builder.narrow(snapshot, types)
        };
        let zero = builder.integer(0);
        Kept {
            snapshot,
            members: snapshot_members(builder, snapshot),
            length: builder.local_with(Types::INTEGER, zero),
        }
    }

    /// Every member is written, and only those that pass are counted, so there is no branch to mispredict.
    fn add(self, builder: &mut Builder, member: ValueId, passes: ValueId) {
        let (index, bits) = (builder.get(self.length), builder.unary(Unary::Bits, member));
        let slot = builder.element(self.members, index, WORD);
        builder.store(Place::address(0, Content::WORD), Some(slot), bits);
        builder.add_truth(self.length, passes);
    }

    fn finish(self, builder: &mut Builder, intrinsics: &Intrinsics) -> ValueId {
        let length = builder.get(self.length);
        builder.store(Place::object(layout::SNAPSHOT_LENGTH, Content::WORD), Some(self.snapshot), length);
        builder.report(intrinsics.trim, &[self.snapshot])
    }

    /// One of the members, or nobody.
    fn pick(self, builder: &mut Builder) -> ValueId {
        let (length, kinds) = (builder.get(self.length), builder.types(self.snapshot).members());
        let picked = builder.one_of(length, |builder, index| {
            let slot = builder.element(self.members, index, WORD);
            builder.load(Place::address(0, Content::Value(kinds)), Some(slot))
        });
        builder.emit(Operation::KeepAlive, &[self.snapshot]);
        picked
    }
}

impl Collector {
    pub(super) fn new(builder: &mut Builder, intrinsics: &Intrinsics, plan: &Plan, walk: Walk) -> Collector {
        match plan.each.sink {
            Sink::Discard => Collector::Nothing,
            Sink::Filter => Collector::Filter(Kept::new(builder, intrinsics, plan, walk)),
            Sink::Extreme { greatest, pick } => {
                let worst = builder.number(if greatest { f64::MIN } else { f64::MAX });
                let best = builder.local_with(Types::NUMBER, worst);
                Collector::Extreme { ties: Kept::new(builder, intrinsics, plan, walk), best, greatest, pick }
            }
            Sink::Count => {
                let zero = builder.integer(0);
                Collector::Count(builder.local_with(Types::INTEGER, zero))
            }
            Sink::Any => Collector::Any(plan.exit),
            Sink::First => Collector::First(plan.exit),
            Sink::Collect => {
                let room = walk.bound(builder);
                Collector::Collect(ListBuilder::new(builder, room))
            }
            Sink::Pairs => {
                let members = walk.bound(builder);
                let room = builder.binary_with(Binary::Multiply, members, 2);
                Collector::Pairs(ListBuilder::new(builder, room))
            }
            Sink::Sum => {
                let zero = builder.number(0.0);
                Collector::Sum(builder.local_with(Types::NUMBER, zero))
            }
        }
    }

    pub fn add(&self, builder: &mut Builder, member: ValueId, yielded: ValueId) {
        match *self {
            Collector::Nothing => {}
            Collector::Filter(kept) => kept.add(builder, member, yielded),
            Collector::Extreme { ties, best, greatest, .. } => {
                // Whatever is not a number compares as NaN, and so is passed over.
                let before = builder.get(best);
                let (low, high) = if greatest { (before, yielded) } else { (yielded, before) };
                let (beats, ties_or_beats) = (
                    builder.compare(Comparison::Less, low, high),
                    builder.compare(Comparison::LessOrEqual, low, high),
                );
                let (length, zero) = (builder.get(ties.length), builder.integer(0));
                let mut number = yielded;
                if builder.types(yielded) != Types::NUMBER {
                    let bits = builder.unary(Unary::Bits, yielded);
                    number = builder.unary(Unary::FromBits(Types::NUMBER), bits);
                }
                let (after, length) = (
                    builder.value(Operation::Select, &[beats, number, before]),
                    builder.value(Operation::Select, &[beats, zero, length]),
                );
                builder.set(best, after);
                builder.set(ties.length, length);
                ties.add(builder, member, ties_or_beats);
            }
            Collector::Count(count) => builder.add_truth(count, yielded),
            Collector::Any(exit) => builder.when(yielded, |builder| {
                let yes = builder.immediate(true);
                builder.emit(Operation::Break(exit), &[yes]);
            }),
            Collector::First(exit) => {
                builder.when(yielded, |builder| _ = builder.emit(Operation::Break(exit), &[member]))
            }
            Collector::Collect(ref list) => list.add(builder, yielded),
            Collector::Pairs(ref list) => {
                [member, yielded].into_iter().for_each(|item| list.add(builder, item))
            }
            Collector::Sum(total) => {
                let before = builder.get(total);
                let after = builder.binary(Binary::Add, before, yielded);
                builder.set(total, after);
            }
        }
    }

    /// The result when the loop has run to its end.
    pub fn finish(self, builder: &mut Builder, intrinsics: &Intrinsics) -> Option<ValueId> {
        Some(match self {
            Collector::Nothing => return None,
            Collector::Extreme { ties, pick: true, .. } => ties.pick(builder),
            Collector::Filter(kept) | Collector::Extreme { ties: kept, .. } => {
                kept.finish(builder, intrinsics)
            }
            Collector::Count(count) => {
                let count = builder.get(count);
                builder.unary(Unary::ToNumber, count)
            }
            Collector::Any(_) => builder.immediate(false),
            Collector::First(_) => builder.immediate(Value::NOBODY),
            Collector::Collect(list) | Collector::Pairs(list) => list.finish(builder),
            Collector::Sum(total) => builder.get(total),
        })
    }
}
