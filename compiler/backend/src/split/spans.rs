//! Where each value is defined and last used, in a function that may have just been cut into parts.
//!
//! Instructions are numbered in order, each before those in its regions, and so is the end of each region.

use super::Parts;
use logoc_ir::agents::AgentOperation;
use logoc_ir::{Function, Operation, Region, ValueId};

#[derive(Clone, Copy, Default)]
pub struct Span {
    pub defined: usize,
    /// The last use itself.
    pub reach: usize,
    /// The instruction that is or holds the last use, and would stand beside the definition if there were no parts.
    pub last_use: usize,
    /// That of the innermost region that holds the definition and all the uses.
    pub depth: usize,
    /// Some use is in another part than the definition.
    pub crosses: bool,
    /// It is a vector, having been defined in a vector loop.
    pub is_vector: bool,
}

struct OpenRegion {
    start: usize,
    /// The instruction that the walk is in.
    current: usize,
    /// The depth of the innermost part, which may be this region.
    part: usize,
    is_vector: bool,
}

struct Survey {
    parts: Parts,
    spans: Vec<Span>,
    path: Vec<OpenRegion>,
    position: usize,
}

pub fn of(function: &Function, parts: Parts) -> Vec<Span> {
    let spans = vec![Span::default(); function.values.len()];
    let mut survey = Survey { parts, spans, path: Vec::new(), position: 0 };
    survey.region(&function.body, 0, false);
    survey.spans
}

impl Survey {
    fn region(&mut self, region: &Region, part: usize, is_vector: bool) {
        let depth = self.path.len();
        self.path.push(OpenRegion { start: self.position, current: 0, part, is_vector });
        region.parameter.iter().for_each(|&parameter| self.define(parameter));
        for instruction in &region.instructions {
            self.step(&instruction.inputs);
            let part = self.parts.label_of(instruction).map_or(part, |_| depth + 1);
            let is_vector = is_vector
                || matches!(instruction.operation, Operation::Agent(AgentOperation::VectorLoop { .. }));
            instruction.regions.iter().for_each(|inner| self.region(inner, part, is_vector));
            instruction.result.iter().for_each(|&result| self.define(result));
        }
        self.step(region.result.as_slice());
        self.path.pop();
    }

    fn define(&mut self, value: ValueId) {
        let (depth, defined) = (self.path.len() - 1, self.position);
        let is_vector = self.path[depth].is_vector;
        self.spans[value.index()] = Span { defined, reach: defined, depth, is_vector, ..Span::default() };
    }

    fn step(&mut self, used: &[ValueId]) {
        self.position += 1;
        let innermost = self.path.len() - 1;
        self.path[innermost].current = self.position;
        for value in used {
            let span = &mut self.spans[value.index()];
            if self.path.get(span.depth).is_none_or(|open| open.start > span.defined) {
                // The part that defined it has ended.
                (span.depth, span.crosses) = (span.depth - 1, true);
            }
            span.crosses |= self.path[innermost].part > span.depth;
            let part_beside = self.path.get(span.depth + 1).filter(|open| open.part == span.depth + 1);
            (span.last_use, span.reach) =
                (part_beside.unwrap_or(&self.path[span.depth]).current, self.position);
        }
    }
}
