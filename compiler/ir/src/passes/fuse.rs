//! Joins loops over agents with what makes their sets and what consumes their results, so that neither is built.

use super::effects::Summaries;
use crate::*;
use logoc_core::{Effects, LiveSet, Types};

pub fn run(module: &mut Module) {
    let Some(toolkit) = module.toolkit else { return };
    let summaries = Summaries::of(module);
    Builder::rewrite_bodies(module, |builder, body| {
        let uses = body.count_uses(builder.function().values.len());
        let mut fuser = Fuser { builder, toolkit, summaries: &summaries, uses };
        body.visit_regions(&mut |region| fuser.region(region));
    });
}

struct Fuser<'a> {
    builder: &'a mut Builder,
    toolkit: &'static Toolkit,
    summaries: &'a Summaries,
    uses: Vec<u32>,
}

/// How far back a producer is looked for.
const REACH: usize = 12;

fn calls(instruction: &Instruction, routine: &logoc_core::Routine) -> bool {
    instruction.operation.routine().is_some_and(|called| called.is(routine))
}

impl Fuser<'_> {
    fn region(&mut self, region: &mut Region) {
        let mut done: Vec<Instruction> = Vec::with_capacity(region.instructions.len());
        for instruction in std::mem::take(&mut region.instructions) {
            self.add(&mut done, instruction);
        }
        region.instructions = done;
    }

    fn add(&mut self, done: &mut Vec<Instruction>, instruction: Instruction) {
        let toolkit = self.toolkit;
        self.builder.at_site(instruction.site);
        if let Some((index, fused)) = self.fused_routine(done, &instruction) {
            let inputs = done.remove(index).inputs;
            return done.push(Instruction { operation: Operation::Routine(fused), inputs, ..instruction });
        }
        match instruction.operation {
            Operation::Each(each) if each.source == Source::Set => self.add_loop(done, instruction, each),
            _ if calls(&instruction, toolkit.count) => self.add_count(done, instruction, Sink::Count),
            _ if calls(&instruction, toolkit.any) => self.add_count(done, instruction, Sink::Any),
            _ if calls(&instruction, toolkit.sum) || calls(&instruction, toolkit.mean) => {
                self.add_sum(done, instruction)
            }
            _ => done.push(instruction),
        }
    }

    /// Where the value is made, if nothing else uses it and nothing since then has done anything.
    fn producer(&self, done: &[Instruction], value: ValueId) -> Option<usize> {
        let index = (0..done.len()).rev().take(REACH).find(|&index| done[index].result == Some(value))?;
        let is_quiet = |later: &Instruction| {
            later.regions.is_empty() && self.summaries.operation(later.operation).is_removable()
        };
        (self.uses.get(value.index()).is_none_or(|&uses| uses == 1) && done[index + 1..].iter().all(is_quiet))
            .then_some(index)
    }

    /// Where the instruction's set is made, and the routine that does the work of both.
    fn fused_routine(
        &self,
        done: &[Instruction],
        instruction: &Instruction,
    ) -> Option<(usize, &'static logoc_core::Routine)> {
        let mut candidates =
            self.toolkit.fusions.iter().filter(|[consumer, ..]| calls(instruction, consumer)).peekable();
        let index = candidates.peek().and_then(|_| self.producer(done, instruction.inputs[0]))?;
        candidates.find(|[_, producer, _]| calls(&done[index], producer)).map(|[.., fused]| (index, *fused))
    }

    /// The source that can be walked in place of the set that an instruction makes.
    fn source_of(&self, made: &Instruction) -> Option<Source> {
        let Toolkit { neighbors, neighbors4, here, .. } = self.toolkit;
        let sources =
            [(neighbors, Source::Neighbors(8)), (neighbors4, Source::Neighbors(4)), (here, Source::Here)];
        sources.into_iter().find_map(|(routine, source)| calls(made, routine).then_some(source))
    }

    fn add_loop(&mut self, done: &mut Vec<Instruction>, mut instruction: Instruction, mut each: Each) {
        let Some(index) = self.producer(done, instruction.inputs[0]) else { return done.push(instruction) };
        let stands_still = !self
            .summaries
            .region(&instruction.regions[0])
            .effects
            .meets(Effects::MOVES | Effects::CREATES | Effects::KILLS);
        let is_walk = each.order == Order::Stored && stands_still;
        if matches!(done[index].operation, Operation::Immediate(bits) if bits == LiveSet::PATCHES.bits()) {
            each.source = Source::Patches;
        } else if calls(&done[index], self.toolkit.singleton) && each.sink == Sink::Discard {
            let (agent, mut body) = (done.remove(index).inputs[0], instruction.regions.remove(0));
            body.parameter.take().into_iter().for_each(|member| body.substitute(member, agent));
            return done.push(Instruction {
                operation: Operation::Block(self.builder.label()),
                inputs: Default::default(),
                regions: vec![body],
                ..instruction
            });
        } else if let Some(source) = self.source_of(&done[index]).filter(|_| is_walk) {
            (each.source, instruction.inputs) = (source, done.remove(index).inputs);
        } else if calls(&done[index], self.toolkit.other)
            && is_walk
            && matches!(each.sink, Sink::Count | Sink::Any)
        {
            let other = done.remove(index);
            instruction.inputs[0] = other.inputs[1];
            self.skip_caller(&mut instruction.regions[0], other.inputs[0]);
            return self.add_loop(done, instruction, each);
        }
        done.push(Instruction { operation: Operation::Each(each), ..instruction });
    }

    /// Makes a test fail for the caller, without running it.
    fn skip_caller(&mut self, test: &mut Region, caller: ValueId) {
        let Some(member) = test.parameter.take() else { return };
        let inner = std::mem::take(test);
        *test = self.builder.region(|builder| {
            let is_caller = builder.value(Operation::Same, &[member, caller]);
            let never = builder.region(|builder| Some(builder.immediate(false)));
            builder.branch(is_caller, never, inner)
        });
        test.parameter = Some(member);
    }

    /// `count` or `any?`.
    fn add_count(&mut self, done: &mut Vec<Instruction>, instruction: Instruction, sink: Sink) {
        let Some(index) = self.producer(done, instruction.inputs[0]) else { return done.push(instruction) };
        let made = &done[index];
        if let Operation::Each(each @ Each { sink: Sink::Keep, .. }) = made.operation {
            let body = self.summaries.region(&made.regions[0]);
            // Stopping at the first match would pass over what the other members' tests do.
            if !body.effects.meets(Effects::KILLS) && (sink == Sink::Count || body.is_removable()) {
                let operation = Operation::Each(Each { sink, ..each });
                let counting = Instruction { operation, result: instruction.result, ..done.remove(index) };
                return self.add(done, counting);
            }
        } else if self.is_walkable(done, index) {
            self.builder.begin_with(self.builder.types(instruction.inputs[0]).members());
            let always = self.builder.immediate(true);
            let each = Each { source: Source::Set, order: Order::Stored, sink };
            let regions = vec![self.builder.end(Some(always))];
            return self.add_loop(
                done,
                Instruction { operation: Operation::Each(each), regions, ..instruction },
                each,
            );
        }
        done.push(instruction);
    }

    /// Whether the set made at `index` is the turtles on a patch, perhaps without the caller.
    fn is_walkable(&self, done: &[Instruction], index: usize) -> bool {
        let made = &done[index];
        if calls(made, self.toolkit.other) {
            return self
                .producer(&done[..index], made.inputs[1])
                .is_some_and(|inner| calls(&done[inner], self.toolkit.here));
        }
        calls(made, self.toolkit.here)
    }

    /// `sum` or `mean`.
    fn add_sum(&mut self, done: &mut Vec<Instruction>, instruction: Instruction) {
        let is_sum = calls(&instruction, self.toolkit.sum);
        let fusable = self.producer(done, instruction.inputs[0]).filter(|&index| {
            let made = &done[index];
            matches!(
                made.operation,
                Operation::Each(Each { sink: Sink::Collect, source: Source::Set | Source::Patches, .. })
            ) && made.regions[0].result.is_some_and(|term| self.builder.types(term) == Types::NUMBER)
                && (is_sum
                    || !self
                        .summaries
                        .region(&made.regions[0])
                        .effects
                        .meets(Effects::KILLS | Effects::CREATES))
        });
        let Some(index) = fusable else { return done.push(instruction) };
        let mut summing = done.remove(index);
        let (set, total) = (summing.inputs[0], self.builder.function_mut().new_value(Types::NUMBER));
        if let Operation::Each(each) = &mut summing.operation {
            (each.sink, summing.result) = (Sink::Sum, Some(total));
        }
        let toolkit = self.toolkit;
        let body = self.builder.region(|builder| {
            builder.push(summing);
            builder.emit(Operation::Finite(toolkit.not_finite), &[total]);
            if is_sum {
                return Some(total);
            }
            let (count, zero) = (builder.report(toolkit.count, &[set]), builder.number(0.0));
            let is_defined = builder.compare(Comparison::Greater, count, zero);
            builder.ensure(is_defined, |builder| {
                let nothing = builder.literal(&logoc_formats::Literal::List(Vec::new()));
                builder.routine(toolkit.mean, &[nothing]);
                builder.unreachable();
            });
            Some(builder.binary(Binary::Divide, total, count))
        });
        done.push(Instruction {
            operation: Operation::Block(self.builder.label()),
            inputs: Default::default(),
            regions: vec![body],
            ..instruction
        });
    }
}
