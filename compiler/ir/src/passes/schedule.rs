//! Chooses the cheapest order that each shuffled loop can run in without anyone being able to tell.
//!
//! ```text
//! ask turtles [ set age age + 1 ]     commuting: in stored order, and the generator skips the shuffle's draws
//! ask turtles [ print who ]           predrawn: shuffled all at once
//! ask turtles [ rt random 10 ]        shuffled, a member at a time
//! ```

use super::tallies;
use crate::*;
use logoc_core::{Effects, Status};

/// What a lazy shuffle's draws, or its view of who is alive, could be mixed up with.
const DISTURBS_SHUFFLE: Effects = Effects::DRAWS.or(Effects::KILLS).or(Effects::CREATES).or(Effects::CALLS);

pub fn run(module: &mut Module) {
    let Some(toolkit) = module.toolkit else { return };
    let analysis = Analysis::of(module);
    let storage: Vec<_> = module.variables.iter().map(|variable| variable.storage).collect();
    for function in &mut module.functions {
        let mut mentions = vec![0; function.locals.len()];
        count_locals(&function.body, &mut mentions);
        let judge = Judge { analysis: &analysis, toolkit, storage: &storage, mentions };
        function.body.visit_regions(&mut |region| {
            for instruction in &mut region.instructions {
                if let Operation::Each(each @ Each { order: Order::Shuffled, .. }) =
                    &mut instruction.operation
                {
                    each.order = order(*each, &instruction.regions[0], &judge);
                }
            }
        });
    }
}

struct Judge<'a> {
    analysis: &'a Analysis,
    toolkit: &'static Toolkit,
    /// Of each variable.
    storage: &'a [Storage],
    /// How often the function loads or stores each local.
    mentions: Vec<u32>,
}

fn order(each: Each, body: &Region, judge: &Judge) -> Order {
    let footprint = judge.analysis.region(body);
    let leaves_early = Status::Died as u8 | Status::Stop as u8 | Status::Report as u8;
    if footprint.effects.meets(DISTURBS_SHUFFLE)
        || footprint.raises & leaves_early != 0
        || footprint.jumps_out()
        || matches!(each.sink, Sink::Any | Sink::First)
    {
        return Order::Shuffled;
    }
    let only_variables = footprint.effects.within(Effects::READS | Effects::WRITES_VARIABLES);
    // A body that may never end must meet the others' errors in the right order.
    let commutes = each.sink == Sink::Discard && only_variables && !footprint.may_not_end && {
        let tallies: Vec<_> = tallies::of(body).into_iter().map(|(place, _)| place).collect();
        judge.keeps_to_itself(body, &footprint, &tallies) && judge.owns_its_locals(body, &tallies)
    };
    if commutes { Order::Commuting } else { Order::Predrawn }
}

impl Judge<'_> {
    /// Whether each member writes only its own variables, and reads those of no other member.
    fn keeps_to_itself(&self, body: &Region, footprint: &Footprint, tallies: &[Place]) -> bool {
        let written: Vec<_> = footprint.written_variables().collect();
        !body.any(&mut |instruction| match instruction.operation {
            Operation::Load(place) | Operation::Store(place) if tallies.contains(&place) => false,
            Operation::Store(Place::Variable(_)) => {
                instruction.inputs.len() < 2 || Some(instruction.inputs[0]) != body.parameter
            }
            Operation::Load(Place::Variable(variable)) => {
                written.contains(&variable) && instruction.inputs.first().copied() != body.parameter
            }
            // What only words an error is run again in the right order.
            Operation::Routine(routine) if routine.diverges => false,
            Operation::Routine(_) if instruction.calls(self.toolkit.neighbor_sum) => {
                let is_elsewhere = |variable: &VariableId| match self.storage[variable.index()] {
                    Storage::Patch(column) => body.any(&mut |maker| {
                        maker.result == Some(instruction.inputs[1])
                            && matches!(maker.operation, Operation::Integer(summed) if summed as usize != column)
                    }),
                    _ => true,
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
    fn owns_its_locals(&self, body: &Region, tallies: &[Place]) -> bool {
        let mut inside = vec![0; self.mentions.len()];
        count_locals(body, &mut inside);
        !body.any(&mut |instruction| match instruction.operation {
            Operation::Store(place @ Place::Local(local)) => {
                inside[local.index()] != self.mentions[local.index()] && !tallies.contains(&place)
            }
            _ => false,
        })
    }
}

fn count_locals(region: &Region, mentions: &mut [u32]) {
    region.visit(&mut |instruction| {
        if let Operation::Load(Place::Local(local)) | Operation::Store(Place::Local(local)) =
            instruction.operation
        {
            mentions[local.index()] += 1;
        }
    });
}
