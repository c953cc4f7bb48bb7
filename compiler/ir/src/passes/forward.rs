//! Gives a load the value that was last loaded from, or stored to, the same place, so that it is not checked again.
//!
//! ```text
//! store energy v0 v1; v2 = load energy v0; print v2      becomes      store energy v0 v1; print v1
//! ```
//!
//! Counted values are left alone: holding one for longer would keep it from being updated in place.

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
    let analysis = Analysis::of(module);
    for function in &mut module.functions {
        let replacements = (0..function.values.len()).map(ValueId::new).collect();
        Forwarder { analysis: &analysis, values: &function.values, replacements }
            .region(&mut function.body, Vec::new());
    }
}

struct Forwarder<'a> {
    analysis: &'a Analysis,
    values: &'a [Types],
    replacements: Vec<ValueId>,
}

impl Forwarder<'_> {
    fn is_plain(&self, value: ValueId) -> bool {
        !self.values[value.index()].meets(Types::COUNTED)
    }

    /// Drops the facts that an instruction, or anything within it, may make untrue.
    fn forget(&self, instruction: &Instruction, facts: &mut Vec<Fact>) {
        if facts.is_empty() {
            return;
        }
        let footprint = self.analysis.instruction(instruction);
        // To keep a variable's value across a routine costs as much as to load it again.
        let keeps_variables = !footprint.unnamed.meets(Effects::WRITES);
        facts.retain(|fact| {
            (keeps_variables || matches!(fact.place, Place::Local(_)))
                && !self.analysis.changes(&footprint, fact.place)
        });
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
