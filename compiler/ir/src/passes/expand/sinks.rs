//! What a loop does with the values that its body yields.

use super::Plan;
use super::walks::{Walk, snapshot_members};
use crate::*;
use logoc_core::layout::WORD;
use logoc_core::{Types, Value};
use logoc_world::layout;

pub enum Collector {
    Nothing,
    Keep { kept: ValueId, members: ValueId, length: LocalId },
    Count(LocalId),
    Any(Label),
    First(Label),
    Collect(Gathering),
    Pairs(Gathering),
    Sum(LocalId),
}

fn add_truth(builder: &mut Builder, counter: LocalId, truth: ValueId) {
    let (before, step) = (builder.get(counter), builder.unary(Unary::ToInteger, truth));
    let after = builder.binary(Binary::Add, before, step);
    builder.set(counter, after);
}

impl Collector {
    pub(super) fn new(builder: &mut Builder, toolkit: &Toolkit, plan: &Plan, walk: Walk) -> Collector {
        match plan.each.sink {
            Sink::Discard => Collector::Nothing,
            Sink::Keep => {
                let (kept, zero) =
                    (builder.report(toolkit.empty_like, &plan.inputs[..1]), builder.integer(0));
                Collector::Keep {
                    kept,
                    members: snapshot_members(builder, kept),
                    length: builder.local_with(Types::INTEGER, zero),
                }
            }
            Sink::Count => {
                let zero = builder.integer(0);
                Collector::Count(builder.local_with(Types::INTEGER, zero))
            }
            Sink::Any => Collector::Any(plan.exit),
            Sink::First => Collector::First(plan.exit),
            Sink::Collect => {
                let room = walk.bound(builder);
                Collector::Collect(Gathering::new(builder, room))
            }
            Sink::Pairs => {
                let members = walk.bound(builder);
                let room = builder.binary_with(Binary::Multiply, members, 2);
                Collector::Pairs(Gathering::new(builder, room))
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
            Collector::Keep { members, length, .. } => {
                // Every member is written, and only those that pass are counted, so there is no branch to mispredict.
                let (index, bits) = (builder.get(length), builder.unary(Unary::Bits, member));
                let slot = builder.element(members, index, WORD);
                builder.store(Place::address(0, Content::WORD), Some(slot), bits);
                add_truth(builder, length, yielded);
            }
            Collector::Count(count) => add_truth(builder, count, yielded),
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
    pub fn finish(self, builder: &mut Builder, toolkit: &Toolkit) -> Option<ValueId> {
        Some(match self {
            Collector::Nothing => return None,
            Collector::Keep { kept, length, .. } => {
                let length = builder.get(length);
                builder.store(Place::object(layout::SNAPSHOT_LENGTH, Content::WORD), Some(kept), length);
                builder.report(toolkit.trim, &[kept])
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
