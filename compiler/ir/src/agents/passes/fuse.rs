//! Joins loops over agents with what makes their sets and what consumes their results, so that neither is built.
//! This is `count neighbors with [ .. ]`:
//!
//! ```text
//! before                                                     after
//! v1: patch_set = routine neighbors v0                       v4: number = each neighbors(8) stored count v0 ..
//! v2: patch_set = each set stored filter v1 |v3: patch| {      ..
//!   ..                                                       }
//! }
//! v4: number = routine count v2
//! ```
//!
//! The joined loop stands where the consumer stood, so the producer must commute with all that lies between them.

use crate::agents::*;
use crate::*;
use logoc_core::{Effects, LiveSet, Status, Types};

pub fn run(module: &mut Module) {
    let Some(Dialect { intrinsics, .. }) = module.agents else { return };
    let analysis = EffectAnalysis::of(module);
    Builder::rewrite_bodies(module, |builder, body| {
        let uses = body.count_uses(builder.function().values.len());
        let mut fuser = Fuser { builder, intrinsics, analysis: &analysis, uses };
        body.visit_regions(&mut |region| fuser.region(region));
    });
}

struct Fuser<'a> {
    builder: &'a mut Builder,
    intrinsics: &'static Intrinsics,
    analysis: &'a EffectAnalysis,
    uses: Vec<u32>,
}

/// How far back a producer is looked for.
const REACH: usize = 12;

/// The longest body that is compiled twice, so that it can be tried in stored order first.
const TWICE: usize = 80;

impl Fuser<'_> {
    fn region(&mut self, region: &mut Region) {
        let mut done: Vec<Instruction> = Vec::with_capacity(region.instructions.len());
        for instruction in std::mem::take(&mut region.instructions) {
            self.add(&mut done, instruction);
        }
        region.instructions = done;
    }

    fn add(&mut self, done: &mut Vec<Instruction>, instruction: Instruction) {
        let intrinsics = self.intrinsics;
        self.builder.at_site(instruction.site);
        if let Some((index, fused)) = self.fused_routine(done, &instruction) {
            let inputs = done.remove(index).inputs;
            return done.push(Instruction { operation: Operation::Routine(fused), inputs, ..instruction });
        }
        if let Some(each @ Each { source: Source::Set, .. }) = instruction.each() {
            return self.add_loop(done, instruction, each);
        }
        match instruction.operation {
            _ if instruction.calls(intrinsics.count) => self.add_count(done, instruction, Sink::Count),
            _ if instruction.calls(intrinsics.any) => self.add_count(done, instruction, Sink::Any),
            _ if instruction.calls_any(&[intrinsics.sum, intrinsics.mean]) => {
                match self.in_stored_order(done, instruction.inputs[0], true) {
                    true => done.push(instruction),
                    false => self.add_sum(done, instruction),
                }
            }
            Operation::Routine(routine) if routine.unordered => {
                self.in_stored_order(done, instruction.inputs[0], false);
                done.push(instruction);
            }
            _ => done.push(instruction),
        }
    }

    /// Where the value is made, if nothing else uses it.
    fn definition(&self, done: &[Instruction], value: ValueId) -> Option<usize> {
        let index = (0..done.len()).rev().take(REACH).find(|&index| done[index].result == Some(value))?;
        self.uses.get(value.index()).is_none_or(|&uses| uses == 1).then_some(index)
    }

    /// The same, if making it can be put off until now.
    fn producer(&self, done: &[Instruction], value: ValueId) -> Option<usize> {
        let index = self.definition(done, value)?;
        let footprint = self.analysis.instruction(&done[index]);
        let lets_it_pass = |later| {
            let later = self.analysis.instruction(later);
            // Passing a command would gain little, and would lean on every routine's declaring all that it reads.
            later.effects.within(Effects::READS) && footprint.commutes_with(&later)
        };
        done[index + 1..].iter().all(lets_it_pass).then_some(index)
    }

    /// Where the instruction's set is made, and the routine that does the work of both.
    fn fused_routine(
        &self,
        done: &[Instruction],
        instruction: &Instruction,
    ) -> Option<(usize, &'static logoc_core::Routine)> {
        let mut candidates =
            self.intrinsics.fusions.iter().filter(|[consumer, ..]| instruction.calls(consumer)).peekable();
        let index = candidates.peek().and_then(|_| self.producer(done, instruction.inputs[0]))?;
        candidates.find(|[_, producer, _]| done[index].calls(producer)).map(|[.., fused]| (index, *fused))
    }

    /// The source that can be walked in place of the set that an instruction makes.
    fn source_of(&self, made: &Instruction) -> Option<Source> {
        let Intrinsics { neighbors, neighbors4, here, .. } = self.intrinsics;
        let sources =
            [(neighbors, Source::Neighbors(8)), (neighbors4, Source::Neighbors(4)), (here, Source::Here)];
        sources.into_iter().find_map(|(routine, source)| made.calls(routine).then_some(source))
    }

    fn add_loop(&mut self, done: &mut Vec<Instruction>, mut instruction: Instruction, mut each: Each) {
        let Some(index) = self.producer(done, instruction.inputs[0]) else { return done.push(instruction) };
        let footprint = self.analysis.region(&instruction.regions[0]);
        let is_walk = each.order == Order::Stored && footprint.stands_still();
        if matches!(done[index].operation, Operation::Immediate(bits) if bits == LiveSet::PATCHES.bits()) {
            // Code that the body runs for the observer, such as a plot's, may resize the world.
            if !footprint.effects.meets(Effects::CALLS) {
                each.source = Source::Patches;
            }
        } else if done[index].calls(self.intrinsics.singleton) && each.sink == Sink::Discard {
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
        } else if done[index].calls(self.intrinsics.other)
            && is_walk
            && matches!(each.sink, Sink::Count | Sink::Any)
        {
            let other = done.remove(index);
            instruction.inputs[0] = other.inputs[1];
            self.skip_caller(&mut instruction.regions[0], other.inputs[0]);
            return self.add_loop(done, instruction, each);
        }
        done.push(Instruction { operation: each.into(), ..instruction });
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
        if let Some(each @ Each { sink: Sink::Filter, .. }) = made.each() {
            let body = self.analysis.region(&made.regions[0]);
            // Stopping at the first match would pass over what the other members' tests do.
            if !body.effects.meets(Effects::KILLS) && (sink == Sink::Count || body.is_removable()) {
                let operation = Each { sink, ..each }.into();
                let counting = Instruction { operation, result: instruction.result, ..done.remove(index) };
                return self.add(done, counting);
            }
        } else if self.is_walkable(done, index) {
            self.builder.begin_with(self.builder.types(instruction.inputs[0]).members());
            let always = self.builder.immediate(true);
            let each = Each { source: Source::Set, order: Order::Stored, sink };
            let regions = vec![self.builder.end(Some(always))];
            return self.add_loop(done, Instruction { operation: each.into(), regions, ..instruction }, each);
        }
        done.push(instruction);
    }

    /// Whether the set made at `index` is the turtles on a patch, perhaps without the caller.
    fn is_walkable(&self, done: &[Instruction], index: usize) -> bool {
        let made = &done[index];
        if made.calls(self.intrinsics.other) {
            return self
                .producer(&done[..index], made.inputs[1])
                .is_some_and(|inner| done[inner].calls(self.intrinsics.here));
        }
        made.calls(self.intrinsics.here)
    }

    /// If `of` makes this list and only reads, has it go in stored order and shuffle afterwards if that matters.
    fn in_stored_order(&mut self, done: &mut [Instruction], list: ValueId, is_summed: bool) -> bool {
        let Some(index) = self.definition(done, list) else { return false };
        let made = &done[index];
        let Some(each @ Each { order: Order::Shuffled, sink: Sink::Collect, .. }) = made.each() else {
            return false;
        };
        let (set, body) = (made.inputs[0], &made.regions[0]);
        let footprint = self.analysis.region(body);
        // For a few members, a list costs more than summing them as they come.
        let is_live = |maker: &Instruction| {
            maker.result == Some(set) && matches!(maker.operation, Operation::Immediate(_))
        };
        if is_summed && !done[..index].iter().rev().take(REACH).any(is_live)
            || !footprint.effects.within(Effects::READS)
            || footprint.raises & !ERRORS != 0
            || footprint.raises != 0 && body.size() > TWICE
            || footprint.calls
            || footprint.jumps_out()
        {
            return false;
        }
        let (builder, intrinsics) = (&mut *self.builder, self.intrinsics);
        let body = body.duplicate(builder.function_mut());
        let attempt = builder.region(|builder| {
            let stored = Each { order: Order::Stored, ..each }.into();
            let values = builder.add(stored, &[set], vec![body], Some(Types::LIST))?;
            let is_summed = builder.immediate(is_summed);
            builder.routine(intrinsics.shuffle_if_it_matters, &[set, values, is_summed])
        });
        let (operation, regions) = if footprint.raises == 0 {
            (Operation::Block(builder.label()), vec![attempt])
        } else {
            // Only the shuffled loop meets the error that NetLogo would.
            let result = Some(builder.function_mut().new_value(Types::LIST));
            let again = Region {
                parameter: None,
                instructions: vec![Instruction { result, ..made.clone() }],
                result,
            };
            (Operation::Try(Status::Error as u8), vec![attempt, again])
        };
        done[index] = Instruction {
            result: Some(list),
            operation,
            inputs: Default::default(),
            regions,
            site: made.site,
        };
        true
    }

    /// `sum` or `mean`.
    fn add_sum(&mut self, done: &mut Vec<Instruction>, instruction: Instruction) {
        let is_sum = instruction.calls(self.intrinsics.sum);
        let fusable = self.producer(done, instruction.inputs[0]).filter(|&index| {
            let made = &done[index];
            matches!(made.each(), Some(Each { sink: Sink::Collect, source: Source::Set | Source::Patches, .. }))
                && made.regions[0].result.is_some_and(|term| self.builder.types(term) == Types::NUMBER)
                // A mean counts the set after the loop.
                && (is_sum || self.analysis.region(&made.regions[0]).keeps_population())
        });
        let Some(index) = fusable else { return done.push(instruction) };
        let mut summing = done.remove(index);
        let (set, total) = (summing.inputs[0], self.builder.function_mut().new_value(Types::NUMBER));
        if let Some(each) = summing.each() {
            (summing.operation, summing.result) = (Each { sink: Sink::Sum, ..each }.into(), Some(total));
        }
        let intrinsics = self.intrinsics;
        let body = self.builder.region(|builder| {
            builder.push(summing);
            builder.emit(Operation::Finite(intrinsics.not_finite), &[total]);
            if is_sum {
                return Some(total);
            }
            let (count, zero) = (builder.report(intrinsics.count, &[set]), builder.number(0.0));
            let is_defined = builder.compare(Comparison::Greater, count, zero);
            builder.ensure(is_defined, |builder| {
                let nothing = builder.literal(&logoc_formats::Literal::List(Vec::new()));
                builder.routine(intrinsics.mean, &[nothing]);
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
