//! Has a loop look at the alarm once on each turn that can be slow, so that a bound or a signal stops it soon.
//!
//! A loop whose turns are a little plain arithmetic is over in moments whatever its length, and is left alone. So is the quick
//! way through a turn: `map [ [a b] -> a = b ]` looks only before it calls the routine that compares two lists.

use crate::agents::*;
use crate::*;
use logoc_core::list::BLANK_LIST;

/// So many plain instructions make a slow turn too, beside which a poll costs nothing.
const LONG: usize = 100;

/// A list is counted against the bound on memory when it is made, but takes its pages as a loop fills it.
pub fn add_before_filling(region: &mut Region) {
    for index in (0..region.instructions.len()).rev() {
        if region.instructions[index].calls(&BLANK_LIST) {
            insert(region, index + 1);
        }
    }
}

fn insert(region: &mut Region, index: usize) {
    let poll = Instruction::plain(Operation::Poll, &[], region.instructions[index].site);
    region.instructions.insert(index, poll);
}

pub fn add(body: &mut Region) {
    if body.instructions.iter().any(|instruction| matches!(instruction.operation, Operation::Poll)) {
        return;
    }
    if body.size() > LONG {
        return insert(body, 0);
    }
    let mut slow = (0..body.instructions.len()).filter(|&index| is_slow(&body.instructions[index]));
    let (Some(first), second) = (slow.next(), slow.next()) else { return };
    let instruction = &mut body.instructions[first];
    if let (Operation::If { .. } | Operation::Block(_), None) = (instruction.operation, second) {
        let usual = instruction.usual_regions();
        return instruction.regions[usual].iter_mut().for_each(add);
    }
    insert(body, first);
}

fn is_slow(instruction: &Instruction) -> bool {
    match instruction.operation {
        Operation::Agent(AgentOperation::Each(each)) if !matches!(each.source, Source::Neighbors(_)) => true,
        Operation::Loop(_) => true,
        Operation::Routine(routine) | Operation::Spread(routine) => !routine.diverges,
        operation => {
            let regions = &instruction.regions[instruction.usual_regions()];
            operation.runs_code() || regions.iter().any(|region| region.instructions.iter().any(is_slow))
        }
    }
}
