//! Chooses the cheapest order that each shuffled loop can run in without anyone being able to tell.

use super::effects::Summaries;
use super::tallies;
use crate::*;
use logoc_core::{Effects, Status};

/// What a lazy shuffle's draws, or its view of who is alive, could be mixed up with.
const DISTURBS_SHUFFLE: Effects = Effects::DRAWS.or(Effects::KILLS).or(Effects::CREATES).or(Effects::CALLS);

pub fn run(module: &mut Module) {
    let Some(toolkit) = module.toolkit else { return };
    let summaries = Summaries::of(module);
    let storage: Vec<_> = module.variables.iter().map(|variable| variable.storage).collect();
    for function in &mut module.functions {
        let mut mentions = vec![0; function.locals.len()];
        count_locals(&function.body, &mut mentions);
        let judge = Judge { summaries: &summaries, toolkit, storage: &storage, mentions };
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
    summaries: &'a Summaries,
    toolkit: &'static Toolkit,
    /// Of each variable.
    storage: &'a [Storage],
    /// How often the function loads or stores each local.
    mentions: Vec<u32>,
}

fn order(each: Each, body: &Region, judge: &Judge) -> Order {
    let summary = judge.summaries.region(body);
    let leaves_early = Status::Died as u8 | Status::Stop as u8 | Status::Report as u8;
    if summary.effects.meets(DISTURBS_SHUFFLE)
        || summary.raises & leaves_early != 0
        || matches!(each.sink, Sink::Any | Sink::First)
    {
        return Order::Shuffled;
    }
    let only_variables = summary.effects.within(Effects::READS | Effects::WRITES_VARIABLES);
    // A body that may never end must meet the others' errors in the right order.
    let loops = || body.any(&mut |inner| matches!(inner.operation, Operation::Poll));
    let commutes = each.sink == Sink::Discard && only_variables && !loops() && {
        let tallies: Vec<_> = tallies::of(body).into_iter().map(|(place, _)| place).collect();
        judge.keeps_to_itself(body, &tallies) && judge.owns_its_locals(body, &tallies)
    };
    if commutes { Order::Commuting } else { Order::Predrawn }
}

/// The variables that a loop's body stores to, each once.
pub fn written_variables(body: &Region) -> Vec<VariableId> {
    let mut written = Vec::new();
    body.visit(&mut |instruction| {
        if let Operation::Store(Place::Variable(variable)) = instruction.operation {
            written.push(variable);
        }
    });
    written.sort_unstable();
    written.dedup();
    written
}

impl Judge<'_> {
    /// Whether each member writes only its own variables, and reads those of no other member.
    fn keeps_to_itself(&self, body: &Region, tallies: &[Place]) -> bool {
        let written = written_variables(body);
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
                let effects = self.summaries.operation(operation).effects;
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
