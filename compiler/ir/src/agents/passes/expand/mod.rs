//! Turns loops over agents into plain loops over the world's arrays.
//!
//! ```text
//! before                                          after
//! each set commuting discard v0 |v1: turtle| {    v3: turtle_set = routine stored_members v0
//!   blame v1                                      ..
//!   ..                                            loop @2 {
//!   store age v1 v2                                 ..
//! }                                                 v4: integer = load address+0 v5
//!                                                   v1: turtle = frombits v4
//!                                                   blame v1
//!                                                   ..
//!                                                   store age v1 v2
//!                                                 }
//!                                                 keepalive v3
//!                                                 routine skip_shuffle v0
//! ```
//!
//! `walks` goes through a source's members, `lazy` shuffles them, and `sinks` takes what the body yields. `undo`
//! lets a reordered loop fail as NetLogo's would. A short loop over all patches gets a `vector_loop` before it,
//! which `outline` shares among threads. `polls` has slow loops look at the alarm.

mod lazy;
mod outline;
mod polls;
mod sinks;
mod undo;
mod vector_loop;
mod walks;

use super::reductions::{self, Reductions};
use crate::agents::*;
use crate::passes::Level;
use crate::*;
use lazy::Deaths;
use logoc_core::{Effects, Status, Types};
use rustc_hash::FxHashSet;
use sinks::Collector;
use undo::UndoLog;
use walks::Walk;

pub fn run(module: &mut Module, level: Level) {
    let Some(Dialect { intrinsics, .. }) = module.agents else { return };
    let analysis = EffectAnalysis::of(module);
    Builder::rewrite_bodies(module, |builder, body| {
        let mut readers = body.count_uses(builder.function().values.len());
        let mut immediates = FxHashSet::default();
        body.visit(&mut |instruction| match instruction.operation {
            Operation::Same => instruction.inputs.iter().for_each(|input| readers[input.index()] -= 1),
            Operation::Immediate(_) => immediates.extend(instruction.result),
            _ => {}
        });
        Expander { builder, intrinsics, analysis: &analysis, level, readers, immediates }.region(body)
    });
}

struct Expander<'a> {
    builder: &'a mut Builder,
    intrinsics: &'static Intrinsics,
    analysis: &'a EffectAnalysis,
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
    /// Only of a loop that may run out of order or several members at once.
    reductions: Reductions,
    /// Whether its set was made for it alone, and so can be shuffled where it is.
    owns_set: bool,
    /// Whether its set is live, and so lists no dead to begin with.
    is_live: bool,
    /// The label of the block around it all, which gives the result.
    exit: Label,
}

/// Passes on the error of a predrawn loop, with only the draws that a lazy one would have made by then.
fn fail_after(builder: &mut Builder, intrinsics: &Intrinsics, set: ValueId, begun: ValueId) {
    builder.routine(intrinsics.redraw, &[set, begun]);
    builder.emit(Operation::Unwind(Status::Error), &[]);
}

impl Expander<'_> {
    /// Whether the instruction gives a snapshot that only one other will read, given those that have done so.
    fn makes_own_set(&self, instruction: &Instruction, own_sets: &FxHashSet<ValueId>) -> bool {
        let is_new = match instruction.operation {
            Operation::Agent(AgentOperation::Each(each)) => {
                matches!(each.sink, Sink::Filter | Sink::Extreme { pick: false, .. })
            }
            Operation::Narrow(_) | Operation::Check { .. } => own_sets.contains(&instruction.inputs[0]),
            operation => operation.routine().is_some_and(|routine| routine.fresh),
        };
        is_new
            && self.level == Level::Full
            && instruction.result.is_some_and(|set| self.readers[set.index()] == 1)
    }

    fn region(&mut self, region: &mut Region) {
        polls::add_before_filling(region);
        let mut own_sets = FxHashSet::default();
        for instruction in &mut region.instructions {
            if self.makes_own_set(instruction, &own_sets) {
                own_sets.extend(instruction.result);
            }
            if let Operation::Loop(_) = instruction.operation {
                polls::add(&mut instruction.regions[0]);
            }
            let Some(each) = instruction.each() else {
                instruction.regions.iter_mut().for_each(|inner| self.region(inner));
                continue;
            };
            let mut body = instruction.regions.remove(0);
            let footprint = self.analysis.region(&body);
            // The alarm ends the run, so the loop is planned as if it had no poll.
            if !matches!(each.source, Source::Neighbors(_)) {
                polls::add(&mut body);
            }
            let is_reordered = each.order == Order::Commuting || each.source == Source::Patches;
            let plan = Plan {
                each,
                inputs: &instruction.inputs,
                footprint,
                reductions: if is_reordered { reductions::of(&body) } else { Vec::new() },
                owns_set: own_sets.contains(&instruction.inputs[0]),
                is_live: self.level == Level::Full && self.immediates.contains(&instruction.inputs[0]),
                exit: self.builder.label(),
            };
            self.region(&mut body);
            self.builder.at_site(instruction.site);
            self.builder.begin();
            let result = self.expand(&plan, body);
            instruction.operation = Operation::Block(plan.exit);
            instruction.regions = vec![self.builder.end(result)];
            instruction.inputs.clear();
        }
    }

    fn expand(&mut self, plan: &Plan, body: Region) -> Option<ValueId> {
        let (intrinsics, set) = (self.intrinsics, plan.inputs[0]);
        let can_fail = plan.footprint.raises & Status::Error as u8 != 0;
        let kills = self.level == Level::None || plan.footprint.effects.meets(Effects::KILLS);
        let deaths = Deaths { before: !plan.is_live, during: kills };
        let walk = match (plan.each.order, plan.each.source) {
            (Order::Commuting, _) if can_fail => return self.commute_or_retry(plan, body),
            (Order::Shuffled, _) if plan.owns_set => Walk::Lazy { set, copy: set, deaths },
            (Order::Predrawn, _) if plan.owns_set => {
                Walk::Living(self.builder.report(intrinsics.predraw_in_place, &[set]))
            }
            (Order::Shuffled, _) => {
                Walk::Lazy { set, copy: self.builder.report(intrinsics.copy, &[set]), deaths }
            }
            (Order::Predrawn, _) => Walk::Living(self.builder.report(intrinsics.predraw, &[set])),
            (_, Source::Set) if plan.is_live && !kills => {
                Walk::Living(self.builder.report(intrinsics.stored, &[set]))
            }
            (_, Source::Set) => Walk::Snapshot(self.builder.report(intrinsics.stored, &[set])),
            (_, Source::Patches) => Walk::Patches,
            (_, Source::Neighbors(count)) => Walk::Neighbors(set, count),
            (_, Source::Here) => Walk::Here(set, plan.inputs[1]),
        };
        let collector = Collector::new(self.builder, intrinsics, plan, walk);
        let begun = self.counter();
        if plan.each.order == Order::Predrawn && can_fail {
            self.guarded(walk, begun, body, &collector, None, |builder, begun| {
                fail_after(builder, intrinsics, set, begun)
            });
        } else {
            if let Walk::Patches = walk {
                self.vector_loop(plan, &body, begun, &collector, None);
            }
            self.walk(walk, begun, body, &collector, None);
        }
        if plan.each.order == Order::Commuting {
            self.builder.routine(intrinsics.skip_shuffle, &[set]);
        }
        collector.finish(self.builder, intrinsics)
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
        undo: Option<&UndoLog>,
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
    fn commute_or_retry(&mut self, plan: &Plan, body: Region) -> Option<ValueId> {
        let (intrinsics, set, retry) = (self.intrinsics, plan.inputs[0], self.builder.label());
        let builder = &mut *self.builder;
        let (stored, no) = (builder.report(intrinsics.stored, &[set]), builder.immediate(false));
        let undo = UndoLog::new(builder, stored, plan);
        let (order, is_shuffled) =
            (builder.local_with(builder.types(stored), stored), builder.local_with(Types::BOOLEAN, no));
        let begun = self.counter();
        if plan.each.source == Source::Patches {
            self.vector_loop(plan, &body, begun, &Collector::Nothing, Some(&undo));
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
                builder.when(is_final, |builder| fail_after(builder, intrinsics, set, turns));
                undo.restore(builder, members, turns);
                let zero = builder.integer(0);
                builder.set(begun, zero);
                let (shuffled, yes) = (builder.report(intrinsics.predraw, &[set]), builder.immediate(true));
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
        builder.when(owes_draws, |builder| _ = builder.routine(intrinsics.skip_shuffle, &[set]));
        None
    }
}
