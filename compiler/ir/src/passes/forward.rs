//! Store-to-load forwarding: gives a load the value that was last loaded from, or stored to, the same place, so
//! that it is not checked again.
//!
//! ```text
//! before                      after
//! store energy v0             store energy v0
//! v1: number = load energy
//! routine print v1            routine print v0
//! ```
//!
//! Counted values are left alone: holding one for longer would keep it from being updated in place.

use crate::*;
use logoc_core::{Effects, Types};

/// Values that are remembered stay in registers, or on the stack, so only the latest few are.
const REMEMBERED: usize = 12;

/// A value that a place is known to hold.
#[derive(Clone, Copy)]
struct Available {
    place: Place,
    base: Option<ValueId>,
    value: ValueId,
}

pub fn run(module: &mut Module) {
    let analysis = EffectAnalysis::of(module);
    for function in &mut module.functions {
        let replacements = (0..function.values.len()).map(ValueId::new).collect();
        Forwarder { analysis: &analysis, values: &function.values, replacements }
            .region(&mut function.body, Vec::new());
    }
}

struct Forwarder<'a> {
    analysis: &'a EffectAnalysis,
    values: &'a [Types],
    replacements: Vec<ValueId>,
}

impl Forwarder<'_> {
    fn is_plain(&self, value: ValueId) -> bool {
        !self.values[value.index()].meets(Types::COUNTED)
    }

    /// Drops the values that an instruction, or anything within it, may make stale.
    fn invalidate(&self, instruction: &Instruction, available: &mut Vec<Available>) {
        if available.is_empty() {
            return;
        }
        let footprint = self.analysis.instruction(instruction);
        // To keep a variable's value across a routine costs as much as to load it again.
        let keeps_variables = !footprint.unnamed.meets(Effects::WRITES);
        available.retain(|entry| {
            (keeps_variables || matches!(entry.place, Place::Local(_)))
                && !self.analysis.changes(&footprint, entry.place)
        });
    }

    fn region(&mut self, region: &mut Region, mut available: Vec<Available>) {
        region.instructions.retain_mut(|instruction| {
            instruction.inputs.iter_mut().for_each(|input| *input = self.replacements[input.index()]);
            let first = instruction.inputs.first().copied();
            let runs_once = matches!(instruction.operation, Operation::If { .. } | Operation::Block(_));
            let before = if runs_once { available.clone() } else { Vec::new() };
            self.invalidate(instruction, &mut available);
            for inner in &mut instruction.regions {
                // A loop of the dialect is easier to move and to vectorise if it reads for itself.
                let available = if instruction.operation.is_dialect_loop() { &before } else { &available };
                self.region(inner, if runs_once { before.clone() } else { available.clone() });
            }
            match (instruction.operation, instruction.result) {
                (Operation::Load(place @ (Place::Variable(_) | Place::Local(_))), Some(value)) => {
                    let known = available.iter().rfind(|entry| {
                        (entry.place, entry.base) == (place, first) && self.is_plain(entry.value)
                    });
                    if let Some(known) = known {
                        self.replacements[value.index()] = known.value;
                        return false;
                    }
                    available.push(Available { place, base: first, value });
                }
                (Operation::Store(place @ (Place::Variable(_) | Place::Local(_))), _) => {
                    let (&value, base) = instruction.inputs.split_last().expect("a store has a value");
                    available.push(Available { place, base: base.first().copied(), value });
                }
                (Operation::Check { .. } | Operation::Narrow(_), Some(narrowed)) => {
                    available
                        .iter_mut()
                        .filter(|entry| Some(entry.value) == first)
                        .for_each(|entry| entry.value = narrowed);
                }
                _ => {}
            }
            available.drain(..available.len().saturating_sub(REMEMBERED));
            true
        });
        region.result.iter_mut().for_each(|result| *result = self.replacements[result.index()]);
    }
}
