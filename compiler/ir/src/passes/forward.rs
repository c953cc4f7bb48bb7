//! Gives a load the value that was last loaded from, or stored to, the same place, so that it is not checked again.
//!
//! Counted values are left alone: holding one for longer would keep it from being updated in place.

use super::effects::Summaries;
use crate::*;
use logoc_core::{Effects, Types};

/// Values that are remembered stay in registers, or on the stack, so only the latest few are.
const REMEMBERED: usize = 12;

#[derive(Clone, Copy)]
struct Fact {
    place: Place,
    base: Option<ValueId>,
    value: ValueId,
}

pub fn run(module: &mut Module) {
    let summaries = Summaries::of(module);
    for function in &mut module.functions {
        let replacements = (0..function.values.len()).map(ValueId::new).collect();
        Forwarder { summaries: &summaries, values: &function.values, replacements }
            .region(&mut function.body, Vec::new());
    }
}

struct Forwarder<'a> {
    summaries: &'a Summaries,
    values: &'a [Types],
    replacements: Vec<ValueId>,
}

impl Forwarder<'_> {
    fn is_plain(&self, value: ValueId) -> bool {
        !self.values[value.index()].meets(Types::COUNTED)
    }

    /// Drops the facts that an instruction, or anything within it, may make untrue.
    fn forget(&self, instruction: &Instruction, facts: &mut Vec<Fact>) {
        match instruction.operation {
            // A raw address may be that of a global.
            Operation::Store(Place::Memory { .. }) => {
                facts.retain(|fact| matches!(fact.place, Place::Local(_)))
            }
            Operation::Store(place) => facts.retain(|fact| fact.place != place),
            Operation::Forget(local) => facts.retain(|fact| fact.place != Place::Local(local)),
            Operation::Routine(routine) if routine.diverges => {}
            operation
                if self.summaries.operation(operation).effects.meets(Effects::WRITES | Effects::CALLS) =>
            {
                facts.clear()
            }
            _ => {}
        }
        for inner in instruction.regions.iter().flat_map(|region| &region.instructions) {
            if !facts.is_empty() {
                self.forget(inner, facts);
            }
        }
    }

    fn region(&mut self, region: &mut Region, mut facts: Vec<Fact>) {
        region.instructions.retain_mut(|instruction| {
            instruction.inputs.iter_mut().for_each(|input| *input = self.replacements[input.index()]);
            let first = instruction.inputs.first().copied();
            let runs_once = matches!(instruction.operation, Operation::If { .. } | Operation::Block(_));
            let before = if runs_once { facts.clone() } else { Vec::new() };
            self.forget(instruction, &mut facts);
            for inner in &mut instruction.regions {
                // A loop over agents is easier to move and to vectorise if it reads for itself.
                let facts = if let Operation::Each(_) = instruction.operation { &before } else { &facts };
                self.region(inner, if runs_once { before.clone() } else { facts.clone() });
            }
            match (instruction.operation, instruction.result) {
                (Operation::Load(place @ (Place::Variable(_) | Place::Local(_))), Some(value)) => {
                    let known = facts
                        .iter()
                        .rfind(|fact| (fact.place, fact.base) == (place, first) && self.is_plain(fact.value));
                    if let Some(known) = known {
                        self.replacements[value.index()] = known.value;
                        return false;
                    }
                    facts.push(Fact { place, base: first, value });
                }
                (Operation::Store(place @ (Place::Variable(_) | Place::Local(_))), _) => {
                    let (&value, base) = instruction.inputs.split_last().expect("a store has a value");
                    facts.push(Fact { place, base: base.first().copied(), value });
                }
                (Operation::Check { .. } | Operation::Narrow(_), Some(narrowed)) => {
                    facts
                        .iter_mut()
                        .filter(|fact| Some(fact.value) == first)
                        .for_each(|fact| fact.value = narrowed);
                }
                _ => {}
            }
            facts.drain(..facts.len().saturating_sub(REMEMBERED));
            true
        });
        region.result.iter_mut().for_each(|result| *result = self.replacements[result.index()]);
    }
}
