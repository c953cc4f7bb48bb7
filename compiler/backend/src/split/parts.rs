//! Cuts each long region into parts. A jump out of a part becomes a number that it yields, and is made after it.
//!
//! ```text
//! ..                                 v8 = block @9 { ..; if v0 { store local7 v1; break @9 1 } {}; ..; yield 0 }
//! if v0 { return v1 } {}   becomes   if v8 = 1 { v9 = load local7; return v9 } {}
//! ..
//! ```
//!
//! Values still cross between the parts afterwards, until they are spilled.

use super::Parts;
use super::spans::{self, Span};
use logoc_core::Types;
use logoc_ir::agents::AgentOperation;
use logoc_ir::{
    Comparison, Function, Instruction, Label, LocalId, Operation, Place, Region, SiteId, ValueId,
};

/// A part has about this many instructions, so that calling it costs little beside them.
const PART: usize = 1000;

struct Cutter<'a> {
    function: &'a mut Function,
    parts: Parts,
    spans: Vec<Span>,
    /// As `spans` counts.
    position: usize,
}

/// An instruction of a region that may be cut.
struct Measure {
    size: usize,
    /// Where it ends.
    position: usize,
}

/// One way out of a part, and the locals that carry its inputs.
struct Exit {
    jump: Instruction,
    locals: Vec<LocalId>,
}

pub fn cut(function: &mut Function, parts: Parts) {
    let (spans, mut body) = (spans::of(function, parts), std::mem::take(&mut function.body));
    Cutter { function, parts, spans, position: 0 }.region(&mut body, None, true);
    function.body = body;
}

fn agent_named_by(instruction: &Instruction) -> Option<ValueId> {
    matches!(instruction.operation, Operation::Blame).then(|| instruction.inputs[0])
}

fn is_same_jump(one: Operation, other: Operation) -> bool {
    match (one, other) {
        (Operation::Break(one), Operation::Break(other))
        | (Operation::Continue(one), Operation::Continue(other)) => one == other,
        (Operation::TailCall(one), Operation::TailCall(other)) => one == other,
        (Operation::Return, Operation::Return) => true,
        _ => false,
    }
}

impl Cutter<'_> {
    /// Gives the size of what stays out of parts. `running` is the agent that errors are blamed on.
    fn region(&mut self, region: &mut Region, running: Option<ValueId>, may_cut: bool) -> usize {
        let (mut measures, mut running_here) = (Vec::new(), running);
        for instruction in &mut region.instructions {
            self.position += 1;
            running_here = agent_named_by(instruction).or(running_here);
            let may_cut = may_cut
                && !matches!(instruction.operation, Operation::Agent(AgentOperation::VectorLoop { .. }));
            let inner = instruction.regions.iter_mut().map(|inner| self.region(inner, running_here, may_cut));
            measures.push(Measure { size: 1 + inner.sum::<usize>(), position: self.position });
        }
        self.position += 1;
        let size = measures.iter().map(|measure| measure.size).sum();
        if size > PART && may_cut { self.cut_region(region, &measures, running) } else { size }
    }

    fn cut_region(
        &mut self,
        region: &mut Region,
        measures: &[Measure],
        mut running: Option<ValueId>,
    ) -> usize {
        let (mut run, mut size, mut busy_until, mut left) = (Vec::new(), 0, 0, 0);
        for (instruction, measure) in std::mem::take(&mut region.instructions).into_iter().zip(measures) {
            // A list that is spilled between its load and its update would be copied.
            let counted =
                instruction.result.filter(|&result| self.function.types(result).meets(Types::COUNTED));
            let reach = counted.map_or(0, |result| self.spans[result.index()].reach);
            if reach < measure.position + PART {
                busy_until = busy_until.max(reach);
            }
            run.push(instruction);
            size += measure.size;
            if size >= PART && busy_until <= measure.position || size >= 3 * PART {
                left += self.add_part(std::mem::take(&mut run), &mut running, &mut region.instructions);
                size = 0;
            }
        }
        region.instructions.append(&mut run);
        left + size
    }

    /// Adds a part and what must follow it. Gives the size of all that is outside the part.
    fn add_part(
        &mut self,
        mut instructions: Vec<Instruction>,
        running: &mut Option<ValueId>,
        output: &mut Vec<Instruction>,
    ) -> usize {
        let (label, site, start) = (Label(self.function.labels), instructions[0].site, output.len());
        self.function.labels += 1;
        let run_as = |agent| Instruction::plain(Operation::Blame, &[agent], site);
        let switched = instructions.iter().rev().find_map(agent_named_by);
        instructions.splice(..0, running.map(run_as));
        *running = switched.or(*running);

        let (mut body, mut exits) = (Region { instructions, ..Region::default() }, Vec::new());
        let diverges = body.diverges();
        self.redirect(&mut body, label, &mut Vec::new(), &mut exits);
        let way = (!exits.is_empty()).then(|| self.function.new_value(Types::INTEGER));
        body.result = way.map(|_| self.integer(0, site, &mut body.instructions));
        let block = Instruction::plain(Operation::Block(label), &[], site);
        output.push(Instruction { result: way, regions: vec![body], ..block });
        let mut size = 0;
        for ((exit, number), way) in exits.into_iter().zip(1..).zip(way.into_iter().cycle()) {
            size += self.add_exit(exit, way, number, output);
        }
        output.extend(switched.map(run_as));
        output.extend(diverges.then(|| Instruction::plain(Operation::Unreachable, &[], site)));
        size + output.len() - start
    }

    /// Turns each jump out of the part into a break from it. `inner` has the labels that are open within the part.
    fn redirect(&mut self, region: &mut Region, part: Label, inner: &mut Vec<Label>, exits: &mut Vec<Exit>) {
        for mut instruction in std::mem::take(&mut region.instructions) {
            let (depth, site) = (inner.len(), instruction.site);
            let leaves = match instruction.operation {
                Operation::Break(label) | Operation::Continue(label) => !inner.contains(&label),
                Operation::Return | Operation::TailCall(_) => true,
                Operation::Block(label) | Operation::Loop(label) => {
                    inner.push(label);
                    false
                }
                _ => false,
            };
            if leaves {
                let number = self.store_inputs(instruction, exits, &mut region.instructions);
                let number = self.integer(number, site, &mut region.instructions);
                instruction = Instruction::plain(Operation::Break(part), &[number], site);
            } else if self.parts.label_of(&instruction).is_none() {
                instruction.regions.iter_mut().for_each(|region| self.redirect(region, part, inner, exits));
            }
            inner.truncate(depth);
            region.instructions.push(instruction);
        }
    }

    /// Gives the number of the jump's exit, from 1.
    fn store_inputs(
        &mut self,
        jump: Instruction,
        exits: &mut Vec<Exit>,
        output: &mut Vec<Instruction>,
    ) -> usize {
        let known = exits.iter().position(|exit| is_same_jump(exit.jump.operation, jump.operation));
        let index = known.unwrap_or_else(|| {
            let first = self.function.locals.len();
            self.function.locals.extend(jump.inputs.iter().map(|_| Types::NONE));
            let locals = (first..self.function.locals.len()).map(LocalId::new).collect();
            exits.push(Exit { jump: jump.clone(), locals });
            exits.len() - 1
        });
        for (&input, &local) in jump.inputs.iter().zip(&exits[index].locals) {
            self.function.locals[local.index()] |= self.function.values[input.index()];
            output.push(Instruction::plain(Operation::Store(Place::Local(local)), &[input], jump.site));
        }
        index + 1
    }

    /// Makes the jump if `way` is its number. Gives the size of the region that does so.
    fn add_exit(&mut self, exit: Exit, way: ValueId, number: usize, output: &mut Vec<Instruction>) -> usize {
        let (Exit { mut jump, locals }, mut taken) = (exit, Vec::new());
        let site = jump.site;
        for (input, &local) in jump.inputs.iter_mut().zip(&locals) {
            let load = Instruction::plain(Operation::Load(Place::Local(local)), &[], site);
            *input = self.define(self.function.locals[local.index()], load, &mut taken);
            taken.push(Instruction::plain(Operation::Forget(local), &[], site));
        }
        taken.push(jump);
        let inputs = [way, self.integer(number, site, output)];
        let comparison = Instruction::plain(Operation::Compare(Comparison::Equal), &inputs, site);
        let is_taken = self.define(Types::BOOLEAN, comparison, output);
        let size = taken.len();
        output.push(Instruction {
            regions: vec![Region { instructions: taken, ..Region::default() }, Region::default()],
            ..Instruction::plain(Operation::If { likely: None }, &[is_taken], site)
        });
        size
    }

    fn integer(&mut self, integer: usize, site: SiteId, output: &mut Vec<Instruction>) -> ValueId {
        self.define(Types::INTEGER, Instruction::plain(Operation::Integer(integer as i64), &[], site), output)
    }

    fn define(&mut self, types: Types, instruction: Instruction, output: &mut Vec<Instruction>) -> ValueId {
        let result = self.function.new_value(types);
        output.push(Instruction { result: Some(result), ..instruction });
        result
    }
}
