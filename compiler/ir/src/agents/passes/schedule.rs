//! Chooses the cheapest order that each shuffled loop can run in without anyone being able to tell.
//!
//! ```text
//! before                                         after
//! each set shuffled discard v0 |v1: turtle| {    each set commuting discard v0 |v1: turtle| {
//!   ..                                             ..
//!   store age v1 v2                                store age v1 v2
//! }                                              }
//! ..                                             ..
//! each set shuffled discard v3 |v4: turtle| {    each set predrawn discard v3 |v4: turtle| {
//!   ..                                             ..
//!   routine print v5                               routine print v5
//! }                                              }
//! ..                                             ..
//! each set shuffled discard v6 |v7: turtle| {    each set shuffled discard v6 |v7: turtle| {
//!   ..                                             ..
//!   v8: number = drawfraction                      v8: number = drawfraction
//! ```
//!
//! The first body keeps to its own turtle, so it runs in stored order and the generator skips the shuffle's draws.
//! The second shows its order but draws nothing, so the set is shuffled all at once. The third draws between the
//! shuffle's own draws, which must be made a member at a time.

use super::reductions;
use crate::agents::*;
use crate::*;
use logoc_core::{Effects, Status};
use rustc_hash::FxHashSet;

/// What a lazy shuffle's draws, or its view of who is alive, could be mixed up with.
const DISTURBS_SHUFFLE: Effects = Effects::DRAWS.or(Effects::KILLS).or(Effects::CREATES).or(Effects::CALLS);

pub fn run(module: &mut Module) {
    let Some(Dialect { intrinsics, .. }) = module.agents else { return };
    let analysis = EffectAnalysis::of(module);
    let storage: Vec<_> = module.variables.iter().map(|variable| variable.storage).collect();
    for function in &mut module.functions {
        let accesses = function.body.count_accesses(function.locals.len());
        let scheduler = Scheduler { analysis: &analysis, intrinsics, storage: &storage, accesses };
        function.body.visit_regions(&mut |region| scheduler.region(region));
    }
}

struct Scheduler<'a> {
    analysis: &'a EffectAnalysis,
    intrinsics: &'static Intrinsics,
    /// Of each variable.
    storage: &'a [Storage],
    /// How often the function loads or stores each local.
    accesses: Vec<u32>,
}

impl Scheduler<'_> {
    fn region(&self, region: &mut Region) {
        let Intrinsics { neighbors, neighbors4, here, .. } = self.intrinsics;
        let mut small_sets = FxHashSet::default();
        for instruction in &mut region.instructions {
            if instruction.calls_any(&[neighbors, neighbors4, here]) {
                small_sets.extend(instruction.result);
            }
            if let Some(each @ Each { order: Order::Shuffled, .. }) = instruction.each() {
                let is_small = small_sets.contains(&instruction.inputs[0]);
                let order = self.order(each.sink, &instruction.regions[0], is_small);
                instruction.operation = Each { order, ..each }.into();
            }
        }
    }

    fn order(&self, sink: Sink, body: &Region, is_small: bool) -> Order {
        let footprint = self.analysis.region(body);
        let leaves_early = Status::Died as u8 | Status::Stop as u8 | Status::Report as u8;
        if footprint.effects.meets(DISTURBS_SHUFFLE)
            || footprint.raises & leaves_early != 0
            || footprint.jumps_out()
            || matches!(sink, Sink::Any | Sink::First)
        {
            return Order::Shuffled;
        }
        // To shuffle a few costs less than to be ready to undo their turns.
        if is_small && footprint.raises != 0 {
            return Order::Predrawn;
        }
        let only_variables = footprint.effects.within(Effects::READS | Effects::WRITES_VARIABLES);
        // A body that may never end must meet the others' errors in the right order.
        let commutes = sink == Sink::Discard && only_variables && !footprint.may_not_end && {
            let reductions: Vec<_> = reductions::of(body).into_iter().map(|(place, _)| place).collect();
            self.keeps_to_itself(body, &footprint, &reductions)
                && self.owns_its_locals(body, &footprint, &reductions)
        };
        if commutes { Order::Commuting } else { Order::Predrawn }
    }

    /// Whether each member writes only its own variables, and reads those of no other member.
    fn keeps_to_itself(&self, body: &Region, footprint: &Footprint, reductions: &[Place]) -> bool {
        let written: Vec<_> = footprint.written_variables().collect();
        !body.any(&mut |instruction| match instruction.operation {
            Operation::Load(place) | Operation::Store(place) if reductions.contains(&place) => false,
            Operation::Store(Place::Variable(_)) => {
                instruction.inputs.len() < 2 || Some(instruction.inputs[0]) != body.parameter
            }
            Operation::Load(Place::Variable(variable)) => {
                written.contains(&variable) && instruction.inputs.first().copied() != body.parameter
            }
            // What only words an error is run again in the right order.
            Operation::Routine(routine) if routine.diverges => false,
            Operation::Routine(_) if instruction.calls(self.intrinsics.neighbor_sum) => {
                let is_elsewhere = |variable: &VariableId| match self.storage[variable.index()].patch_column() {
                    Some(column) => body.any(&mut |maker| {
                        maker.result == Some(instruction.inputs[1])
                            && matches!(maker.operation, Operation::Integer(summed) if summed as usize != column)
                    }),
                    None => true,
                };
                !written.iter().all(is_elsewhere)
            }
            operation => {
                let effects = self.analysis.operation(operation).effects;
                effects.meets(Effects::READS_VARIABLES | Effects::WRITES_VARIABLES)
            }
        })
    }

    /// Whether every local that the body stores to is unknown outside it, and so carries nothing from member to member.
    fn owns_its_locals(&self, body: &Region, footprint: &Footprint, reductions: &[Place]) -> bool {
        let inside = body.count_accesses(self.accesses.len());
        footprint.written_locals().all(|local| {
            inside[local.index()] == self.accesses[local.index()] || reductions.contains(&Place::Local(local))
        })
    }
}
