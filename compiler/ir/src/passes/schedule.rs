//! Chooses the cheapest order that each shuffled loop can run in without anyone being able to tell.

use super::effects::Summaries;
use crate::*;
use logoc_core::{Effects, Status};
use rustc_hash::FxHashMap;

/// What a lazy shuffle's draws, or its view of who is alive, could be mixed up with.
const DISTURBS_SHUFFLE: Effects = Effects::DRAWS.or(Effects::KILLS).or(Effects::CREATES).or(Effects::CALLS);

pub fn run(module: &mut Module) {
    let summaries = Summaries::of(module);
    for function in &mut module.functions {
        let mut mentions = vec![0; function.locals.len()];
        count_locals(&function.body, &mut mentions);
        function.body.visit_regions(&mut |region| {
            for instruction in &mut region.instructions {
                if let Operation::Each(each @ Each { order: Order::Shuffled, .. }) =
                    &mut instruction.operation
                {
                    each.order = order(*each, &instruction.regions[0], &summaries, &mentions);
                }
            }
        });
    }
}

fn order(each: Each, body: &Region, summaries: &Summaries, mentions: &[u32]) -> Order {
    let summary = summaries.region(body);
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
    let commutes = each.sink == Sink::Discard
        && only_variables
        && !loops()
        && keeps_to_itself(body, summaries)
        && owns_its_locals(body, mentions);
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

/// The globals that the body only ever adds one and the same constant to, which comes to the same in any order.
fn counters(body: &Region) -> Vec<VariableId> {
    let (mut makers, mut uses, mut loads, mut steps) =
        (FxHashMap::default(), FxHashMap::<_, u32>::default(), Vec::new(), Vec::new());
    body.visit(&mut |instruction| {
        makers.extend(instruction.result.map(|result| (result, instruction)));
        let yielded = instruction.regions.iter().filter_map(|region| region.result.as_ref());
        instruction.inputs.iter().chain(yielded).for_each(|&input| *uses.entry(input).or_default() += 1);
        if let (Operation::Load(Place::Variable(variable)), true) =
            (instruction.operation, instruction.inputs.is_empty())
        {
            loads.push(variable);
        }
    });
    let maker = |value: ValueId| makers.get(&value).copied();
    let sole = |value: ValueId| maker(value).filter(|_| uses[&value] == 1);
    let step = |variable: VariableId, stored: ValueId, region: &Region| {
        let sum = sole(stored).filter(|sum| matches!(sum.operation, Operation::Binary(Binary::Add)))?;
        let (load, Operation::Number(step)) = (sole(sum.inputs[0])?, maker(sum.inputs[1])?.operation) else {
            return None;
        };
        // Nothing may come between the load and the store but the addition.
        let start = region.instructions.iter().position(|instruction| std::ptr::eq(instruction, load))?;
        let is_whole = region.instructions.get(start + 3).is_some_and(|store| store.inputs[..] == [stored]);
        (is_whole && matches!(load.operation, Operation::Load(Place::Variable(loaded)) if loaded == variable))
            .then_some(step.to_bits())
    };
    let mut regions = vec![body];
    body.visit(&mut |instruction| regions.extend(&instruction.regions));
    for region in regions {
        for instruction in &region.instructions {
            if let (Operation::Store(Place::Variable(variable)), &[stored]) =
                (instruction.operation, &instruction.inputs[..])
            {
                steps.push((variable, step(variable, stored, region)));
            }
        }
    }
    let is_counter = |&(variable, step): &(VariableId, Option<u64>)| {
        let own: Vec<_> = steps.iter().filter(|(other, _)| *other == variable).collect();
        step.is_some()
            && own.iter().all(|(_, other)| *other == step)
            && own.len() == loads.iter().filter(|&&loaded| loaded == variable).count()
    };
    steps.iter().filter(|step| is_counter(step)).map(|(variable, _)| *variable).collect()
}

/// Whether each member writes only its own variables, and reads those of no other member.
fn keeps_to_itself(body: &Region, summaries: &Summaries) -> bool {
    let (written, counters) = (written_variables(body), counters(body));
    !body.any(&mut |instruction| match instruction.operation {
        Operation::Load(Place::Variable(variable)) | Operation::Store(Place::Variable(variable))
            if counters.contains(&variable) =>
        {
            false
        }
        Operation::Store(Place::Variable(_)) => {
            instruction.inputs.len() < 2 || Some(instruction.inputs[0]) != body.parameter
        }
        Operation::Load(Place::Variable(variable)) => {
            written.contains(&variable) && instruction.inputs.first().copied() != body.parameter
        }
        // What only words an error is run again in the right order.
        Operation::Routine(routine) if routine.diverges => false,
        operation => {
            summaries.operation(operation).effects.meets(Effects::READS_VARIABLES | Effects::WRITES_VARIABLES)
        }
    })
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

/// Whether every local that the body stores to is unknown outside it, and so carries nothing from member to member.
fn owns_its_locals(body: &Region, everywhere: &[u32]) -> bool {
    let mut inside = vec![0; everywhere.len()];
    count_locals(body, &mut inside);
    !body.any(&mut |instruction| matches!(instruction.operation, Operation::Store(Place::Local(local)) if inside[local.index()] != everywhere[local.index()]))
}
