//! Which locals stay in registers, and where the others are in the function's frame.

use super::Parts;
use logoc_core::Types;
use logoc_ir::agents::AgentOperation;
use logoc_ir::{Function, Label, LocalId, Operation, Place, Region};

#[derive(Clone, Copy)]
pub enum Home {
    Register,
    /// The index of its word in the frame.
    Frame(usize),
}

pub struct Frame {
    pub homes: Vec<Home>,
    /// The counted locals come first. They are always in the frame, where every way out of the function can find them.
    pub counted: usize,
    pub words: usize,
}

/// What the walk has seen of a local.
#[derive(Clone, Copy, Default)]
struct Usage {
    /// The part that last named it, or `Some(None)` for the root.
    unit: Option<Option<Label>>,
    /// Whether every way to this point has stored it.
    is_stored: bool,
    /// Its value may have to outlast a part, or reach one.
    is_shared: bool,
}

impl Frame {
    /// `spilled` is the first of the locals that were made to keep values out of registers.
    pub fn of(function: &Function, parts: Parts, spilled: LocalId) -> Frame {
        let mut usages = vec![Usage::default(); function.locals.len()];
        survey(&function.body, None, parts, &mut usages);
        usages[spilled.index()..].iter_mut().for_each(|usage| usage.is_shared = true);
        let counted = function.locals.iter().filter(|types| types.meets(Types::COUNTED)).count();
        let mut next = [0, counted];
        let home = |(types, usage): (&Types, Usage)| {
            let is_plain = !types.meets(Types::COUNTED);
            if is_plain && !usage.is_shared {
                return Home::Register;
            }
            next[usize::from(is_plain)] += 1;
            Home::Frame(next[usize::from(is_plain)] - 1)
        };
        let homes = function.locals.iter().zip(usages).map(home).collect();
        Frame { homes, counted, words: next[1] }
    }
}

fn survey(region: &Region, unit: Option<Label>, parts: Parts, usages: &mut [Usage]) {
    let mut stored_here = Vec::new();
    for instruction in &region.instructions {
        let (named, stores) = match instruction.operation {
            Operation::Store(Place::Local(local)) => ([Some(local), None], true),
            Operation::Load(Place::Local(local)) | Operation::Agent(AgentOperation::Tally(local)) => {
                ([Some(local), None], false)
            }
            Operation::Agent(AgentOperation::VectorLoop { done, tally }) => ([Some(done), tally], false),
            _ => ([None; 2], false),
        };
        for local in named.into_iter().flatten() {
            let usage = &mut usages[local.index()];
            usage.is_shared |= usage.unit.replace(unit).is_some_and(|before| before != unit);
            if !stores {
                // The value may be from the last time that the part ran.
                usage.is_shared |= unit.is_some() && !usage.is_stored;
            } else if !std::mem::replace(&mut usage.is_stored, true) {
                stored_here.push(local);
            }
        }
        let inner = parts.label_of(instruction).or(unit);
        instruction.regions.iter().for_each(|region| survey(region, inner, parts, usages));
    }
    stored_here.into_iter().for_each(|local| usages[local.index()].is_stored = false);
}
