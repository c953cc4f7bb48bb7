//! Has a loop look at the alarm on each turn if a turn can be slow, so that a bound or a signal stops it soon.
//!
//! A loop whose turns are plain arithmetic is over in moments whatever its length, and is left alone.

use crate::*;

/// Whether the body needs a poll, and has none of its own.
pub fn is_needed(body: &Region) -> bool {
    !body.instructions.iter().any(|instruction| matches!(instruction.operation, Operation::Poll))
        && is_slow(body)
}

pub fn add(body: &mut Region) {
    let site = body.instructions[0].site;
    body.instructions.insert(0, Instruction::plain(Operation::Poll, &[], site));
}

fn is_slow(region: &Region) -> bool {
    region.instructions.iter().any(|instruction| match instruction.operation {
        Operation::If { likely: Some(usual) } => is_slow(&instruction.regions[usize::from(!usual)]),
        Operation::Each(Each { source: Source::Neighbors(_), .. }) => is_slow(&instruction.regions[0]),
        Operation::Each(_) | Operation::Loop(_) => true,
        Operation::Routine(routine) | Operation::Spread(routine) => !routine.diverges,
        operation => operation.runs_code() || instruction.regions.iter().any(is_slow),
    })
}
