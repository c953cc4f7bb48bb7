//! Turns loops over agents into plain loops over the world's arrays.
//!
//! ```text
//! each set stored discard v0 |v1| { .. }      becomes      v2 = routine stored_members v0
//!                                                          loop { v1 = the next of v2; continue unless exists v1; .. }
//! ```

mod lazy;
mod outline;
mod polls;
mod sinks;
mod undo;
mod vector_loop;
mod walks;

use super::Level;
use crate::*;
use lazy::Deaths;
use logoc_core::{Effects, Status, Types};
use rustc_hash::FxHashSet;
use sinks::Collector;
use undo::{Undo, Written};
use walks::Walk;

pub fn run(module: &mut Module, level: Level) {
    let Some(toolkit) = module.toolkit else { return };
    let analysis = Analysis::of(module);
    Builder::rewrite_bodies(module, |builder, body| {
        let mut readers = body.count_uses(builder.function().values.len());
        let mut immediates = FxHashSet::default();
        body.visit(&mut |instruction| match instruction.operation {
            Operation::Same => instruction.inputs.iter().for_each(|input| readers[input.index()] -= 1),
            Operation::Immediate(_) => immediates.extend(instruction.result),
            _ => {}
        });
        Expander { builder, toolkit, analysis: &analysis, level, readers, immediates }.region(body)
    });
}

struct Expander<'a> {
    builder: &'a mut Builder,
    toolkit: &'static Toolkit,
    analysis: &'a Analysis,
    level: Level,
    /// How often each value is used for more than its identity.
    readers: Vec<u32>,
    immediates: FxHashSet<ValueId>,
}

/// A loop that is being expanded.
struct Plan<'a> {
    each: Each,
    inputs: &'a [ValueId],
    footprint: Footprint,
    /// Whether its set was made for it alone, and so can be shuffled where it is.
    owns_set: bool,
    /// Whether its set is live, and so lists no dead to begin with.
    is_live: bool,
    /// The label of the block around it all, which gives the result.
    exit: Label,
}

/// Passes on the error of a predrawn loop, with only the draws that a lazy one would have made by then.
fn fail_after(builder: &mut Builder, toolkit: &Toolkit, set: ValueId, begun: ValueId) {
    builder.routine(toolkit.redraw, &[set, begun]);
    builder.emit(Operation::Unwind(Status::Error), &[]);
}

impl Expander<'_> {
    /// Whether the instruction gives a snapshot that only one other will read, given those that have done so.
    fn makes_own_set(&self, instruction: &Instruction, own_sets: &FxHashSet<ValueId>) -> bool {
        let is_new = match instruction.operation {
            Operation::Each(each) => matches!(each.sink, Sink::Keep | Sink::Extreme { pick: false, .. }),
            Operation::Narrow(_) | Operation::Check { .. } => own_sets.contains(&instruction.inputs[0]),
            operation => operation.routine().is_some_and(|routine| routine.fresh),
        };
        is_new
            && self.level == Level::Full
            && instruction.result.is_some_and(|set| self.readers[set.index()] == 1)
    }

    fn region(&mut self, region: &mut Region) {
        polls::add_before_filling(region);
        let (mut own_sets, mut small_sets) = (FxHashSet::default(), FxHashSet::default());
        for instruction in &mut region.instructions {
            if self.makes_own_set(instruction, &own_sets) {
                own_sets.extend(instruction.result);
            }
            if instruction.calls_any(&[self.toolkit.neighbors, self.toolkit.neighbors4, self.toolkit.here]) {
                small_sets.extend(instruction.result);
            }
            if let Operation::Loop(_) = instruction.operation {
                polls::add(&mut instruction.regions[0]);
            }
            let Operation::Each(mut each) = instruction.operation else {
                instruction.regions.iter_mut().for_each(|inner| self.region(inner));
                continue;
            };
            let mut body = instruction.regions.remove(0);
            let footprint = self.analysis.region(&body);
            // The alarm ends the run, so the loop is planned as if it had no poll.
            if !matches!(each.source, Source::Neighbors(_)) {
                polls::add(&mut body);
            }
            // To shuffle a few costs less than to be ready to undo their turns.
            if each.order == Order::Commuting
                && footprint.raises != 0
                && small_sets.contains(&instruction.inputs[0])
            {
                each.order = Order::Predrawn;
            }
            let plan = Plan {
                each,
                inputs: &instruction.inputs,
                footprint,
                owns_set: own_sets.contains(&instruction.inputs[0]),
                is_live: self.level == Level::Full && self.immediates.contains(&instruction.inputs[0]),
                exit: self.builder.label(),
            };
            let written = if each.order == Order::Commuting {
                Written::by(&body, &plan.footprint)
            } else {
                Written::default()
            };
            self.region(&mut body);
            self.builder.at_site(instruction.site);
            self.builder.begin();
            let result = self.expand(&plan, body, written);
            instruction.operation = Operation::Block(plan.exit);
            instruction.regions = vec![self.builder.end(result)];
            instruction.inputs.clear();
        }
    }

    fn expand(&mut self, plan: &Plan, body: Region, written: Written) -> Option<ValueId> {
        let (toolkit, set) = (self.toolkit, plan.inputs[0]);
        let can_fail = plan.footprint.raises & Status::Error as u8 != 0;
        let kills = self.level == Level::None || plan.footprint.effects.meets(Effects::KILLS);
        let deaths = Deaths { before: !plan.is_live, during: kills };
        let walk = match (plan.each.order, plan.each.source) {
            (Order::Commuting, _) if can_fail => return self.commute_or_retry(plan, body, written),
            (Order::Shuffled, _) if plan.owns_set => Walk::Lazy { set, copy: set, deaths },
            (Order::Predrawn, _) if plan.owns_set => {
                Walk::Living(self.builder.report(toolkit.predraw_in_place, &[set]))
            }
            (Order::Shuffled, _) => {
                Walk::Lazy { set, copy: self.builder.report(toolkit.copy, &[set]), deaths }
            }
            (Order::Predrawn, _) => Walk::Living(self.builder.report(toolkit.predraw, &[set])),
            (_, Source::Set) if plan.is_live && !kills => {
                Walk::Living(self.builder.report(toolkit.stored, &[set]))
            }
            (_, Source::Set) => Walk::Snapshot(self.builder.report(toolkit.stored, &[set])),
            (_, Source::Patches) => Walk::Patches,
            (_, Source::Neighbors(count)) => Walk::Neighbors(set, count),
            (_, Source::Here) => Walk::Here(set, plan.inputs[1]),
        };
        let collector = Collector::new(self.builder, toolkit, plan, walk);
        let begun = self.counter();
        if plan.each.order == Order::Predrawn && can_fail {
            self.guarded(walk, begun, body, &collector, None, |builder, begun| {
                fail_after(builder, toolkit, set, begun)
            });
        } else {
            if let Walk::Patches = walk {
                self.vector_loop(&body, &plan.footprint, begun, &collector, None);
            }
            self.walk(walk, begun, body, &collector, None);
        }
        if plan.each.order == Order::Commuting {
            self.builder.routine(toolkit.skip_shuffle, &[set]);
        }
        collector.finish(self.builder, toolkit)
    }

    fn counter(&mut self) -> LocalId {
        let zero = self.builder.integer(0);
        self.builder.local_with(Types::INTEGER, zero)
    }

    /// A loop, and what to do if it ends in an error, given how many members it had begun.
    fn guarded(
        &mut self,
        walk: Walk,
        begun: LocalId,
        body: Region,
        collector: &Collector,
        undo: Option<&Undo>,
        recover: impl FnOnce(&mut Builder, ValueId),
    ) {
        self.builder.begin();
        self.walk(walk, begun, body, collector, undo);
        let attempt = self.builder.end(None);
        let handler = self.builder.region(|builder| {
            let begun = builder.get(begun);
            recover(builder, begun);
            None
        });
        self.builder.structure(Operation::Try(Status::Error as u8), &[], vec![attempt, handler]);
    }

    /// Runs commuting bodies in stored order. If one fails, puts their variables back and runs them again shuffled,
    /// so that the error and the world are the ones that NetLogo would leave.
    fn commute_or_retry(&mut self, plan: &Plan, body: Region, written: Written) -> Option<ValueId> {
        let (toolkit, set, retry) = (self.toolkit, plan.inputs[0], self.builder.label());
        let builder = &mut *self.builder;
        let (stored, no) = (builder.report(toolkit.stored, &[set]), builder.immediate(false));
        let undo = Undo::new(builder, stored, written);
        let (order, is_shuffled) =
            (builder.local_with(builder.types(stored), stored), builder.local_with(Types::BOOLEAN, no));
        let begun = self.counter();
        if plan.each.source == Source::Patches {
            self.vector_loop(&body, &plan.footprint, begun, &Collector::Nothing, Some(&undo));
        }
        self.builder.begin();
        let members = self.builder.get(order);
        self.guarded(
            if plan.is_live { Walk::Living(members) } else { Walk::Snapshot(members) },
            begun,
            body,
            &Collector::Nothing,
            Some(&undo),
            |builder, turns| {
                let is_final = builder.get(is_shuffled);
                builder.when(is_final, |builder| fail_after(builder, toolkit, set, turns));
                undo.restore(builder, members, turns);
                let zero = builder.integer(0);
                builder.set(begun, zero);
                let (shuffled, yes) = (builder.report(toolkit.predraw, &[set]), builder.immediate(true));
                builder.set(order, shuffled);
                builder.set(is_shuffled, yes);
                builder.emit(Operation::Continue(retry), &[]);
            },
        );
        let builder = &mut *self.builder;
        builder.emit(Operation::Break(retry), &[]);
        builder.end_loop(retry);
        builder.emit(Operation::Forget(order), &[]);
        undo.finish(builder);
        let was_shuffled = builder.get(is_shuffled);
        let owes_draws = builder.unary(Unary::Not, was_shuffled);
        builder.when(owes_draws, |builder| _ = builder.routine(toolkit.skip_shuffle, &[set]));
        None
    }
}
