//! If-conversion: works out both sides of a short `and`, `or` or choice, so that agents taken in random order cost
//! no mispredicted branch for each.
//!
//! ```text
//! before                        after
//! v4: boolean = if v1 {
//!   v2: number = 9.0            v2: number = 9.0
//!   v3: boolean = less v0 v2    v3: boolean = less v0 v2
//!   yield v3
//! } {
//!   v5: boolean = false         v5: boolean = false
//!   yield v5
//! }                             v4: boolean = and v1 v3
//! ```

use crate::*;
use logoc_core::Types;
use logoc_core::value::tag;

/// The most work that is done for nothing.
const LONGEST: usize = 5;

pub fn run(module: &mut Module) {
    if module.agents.is_none() {
        return;
    }
    for function in &mut module.functions {
        let values = &function.values;
        function.body.visit_regions(&mut |region| {
            for mut instruction in std::mem::take(&mut region.instructions) {
                let is_plain = instruction
                    .result
                    .is_some_and(|result| matches!(values[result.index()], Types::BOOLEAN | Types::NUMBER));
                if let (Operation::If { likely: None }, true) = (instruction.operation, is_plain)
                    && let [Some(yes), Some(no)] = [0, 1].map(|arm| instruction.regions[arm].result)
                    && instruction
                        .regions
                        .iter()
                        .map(|arm| cost(arm, values))
                        .sum::<Option<usize>>()
                        .is_some_and(|cost| cost <= LONGEST)
                {
                    let condition = instruction.inputs[0];
                    (instruction.operation, instruction.inputs) = match [0, 1]
                        .map(|arm| constant(&instruction.regions[arm]))
                    {
                        [_, Some(tag::FALSE)] => {
                            (Operation::Binary(Binary::And), [condition, yes][..].into())
                        }
                        [Some(tag::TRUE), _] => (Operation::Binary(Binary::Or), [condition, no][..].into()),
                        _ => (Operation::Select, [condition, yes, no][..].into()),
                    };
                    region
                        .instructions
                        .extend(instruction.regions.drain(..).flat_map(|arm| arm.instructions));
                }
                region.instructions.push(instruction);
            }
        });
    }
}

fn constant(arm: &Region) -> Option<u64> {
    match arm.instructions.last()? {
        Instruction { operation: Operation::Immediate(bits), result, .. } if *result == arm.result => {
            Some(*bits)
        }
        _ => None,
    }
}

/// `None` unless it is safe to run whatever the condition, and has nothing slow.
fn cost(arm: &Region, values: &[Types]) -> Option<usize> {
    let of_one = |&Instruction { operation, result, .. }: &Instruction| match operation {
        _ if !operation.is_speculable(values[result?.index()]) => None,
        Operation::Number(_) | Operation::Immediate(_) => Some(0),
        Operation::Binary(Binary::Divide)
        | Operation::Unary(Unary::SquareRoot)
        | Operation::Routine(_)
        | Operation::Constant(_)
        | Operation::Is(_) => None,
        _ => Some(1),
    };
    arm.instructions.iter().map(of_one).sum()
}
