//! Finds the loops over all patches whose bodies can run for several patches at once.
//!
//! Such a body takes every branch and keeps the results that apply, so it must be short and made of arithmetic on the
//! patch's own variables. Its rare paths are cut off: a patch that needs one is left to the ordinary loop.

use super::{Collector, Expander, Level, Plan, UndoLog, Walk, outline};
use crate::agents::passes::reductions::Change;
use crate::agents::*;
use crate::*;
use logoc_core::Types;
use logoc_core::value::tag;
use rustc_hash::FxHashSet;

/// Past this many operations, taking every branch costs more than the vectors save.
const LONGEST: usize = 140;
/// The types that can be told apart within a vector.
const TESTABLE: Types = Types::NUMBER.or(Types::BOOLEAN);

impl Expander<'_> {
    /// Adds a vector loop that does as much of the loop as it can, and counts that in `done`.
    pub(super) fn vector_loop(
        &mut self,
        plan: &Plan,
        body: &Region,
        done: LocalId,
        collector: &Collector,
        undo: Option<&UndoLog>,
    ) {
        let (tally, list) = match *collector {
            _ if self.level == Level::None => return,
            Collector::Nothing => (None, None),
            Collector::Count(count) => (Some(count), None),
            Collector::Filter(kept) => (Some(kept.length), Some(kept.members)),
            _ => return,
        };
        let builder = &mut *self.builder;
        let mut copy = body.duplicate(builder.function_mut());
        let Some(patch) = copy.parameter.filter(|&patch| builder.types(patch) == Types::PATCH) else {
            return;
        };
        let zero = builder.integer(0);
        let counted = |&(place, change)| (place, change, builder.local_with(Types::INTEGER, zero));
        let tallies: Vec<_> = plan.reductions.iter().map(counted).collect();
        let (own, is_commuting) = (copy.definitions(), tally.is_none());
        let mut vectoriser = Vectoriser { builder, patch, own, is_commuting, tallies: &tallies, cost: 0 };
        if !vectoriser.region(&mut copy) || vectoriser.cost > LONGEST || copy.diverges() {
            return;
        }
        let saving = builder.region(|builder| {
            undo.iter().for_each(|undo| undo.save_patch(builder, patch));
            None
        });
        copy.instructions.splice(0..0, saving.instructions);
        if tally.is_none() && tallies.is_empty() {
            let reached = outline::share(builder, self.intrinsics, copy, &plan.footprint, undo);
            return builder.set(done, reached);
        }
        let end = Walk::Patches.bound(builder);
        builder.add(
            AgentOperation::VectorLoop { done, tally }.into(),
            &[&[end], list.as_slice()].concat(),
            vec![copy],
            None,
        );
        tallies.into_iter().for_each(|(place, change, times)| settle(builder, place, change, times));
    }
}

/// Makes a change as many times as a vector loop has tallied it.
fn settle(builder: &mut Builder, place: Place, change: Change, times: LocalId) {
    let (label, times) = (builder.label(), builder.get(times));
    builder.begin_counting(label, times);
    let value = match change {
        Change::Step(bits) => {
            let (before, step) = (builder.load(place, None), builder.number(f64::from_bits(bits)));
            builder.binary(Binary::Add, before, step)
        }
        Change::Flag(bits) if bits < tag::SPECIAL => builder.number(f64::from_bits(bits)),
        Change::Flag(bits) => builder.value(Operation::Immediate(bits), &[]),
    };
    builder.store(place, None, value);
    if let Change::Flag(_) = change {
        builder.emit(Operation::Break(label), &[]);
    }
    builder.end_loop(label);
}

/// Tells whether a body can run for several patches at once, and cuts off the rare paths that cannot.
struct Vectoriser<'a> {
    builder: &'a Builder,
    patch: ValueId,
    own: FxHashSet<ValueId>,
    /// Only such a body is known to keep its stores to itself.
    is_commuting: bool,
    tallies: &'a [(Place, Change, LocalId)],
    cost: usize,
}

impl Vectoriser<'_> {
    fn region(&mut self, region: &mut Region) -> bool {
        // Only what is cut off can use an integer, and a vector loop is over too soon to need a poll.
        let is_idle = |operation| matches!(operation, Operation::Integer(_) | Operation::Poll);
        region.instructions.retain(|instruction| !is_idle(instruction.operation));
        region.result != Some(self.patch)
            && region.instructions.iter_mut().all(|instruction| self.instruction(instruction))
    }

    fn instruction(&mut self, instruction: &mut Instruction) -> bool {
        if let Operation::Store(stored) = instruction.operation
            && let Some(&(.., times)) = self.tallies.iter().find(|(place, ..)| *place == stored)
        {
            (instruction.operation, instruction.inputs) =
                (AgentOperation::Tally(times).into(), Default::default());
            return self.is_commuting;
        }
        let usual = instruction.usual_regions();
        for (index, region) in instruction.regions.iter_mut().enumerate() {
            let cost = self.cost;
            if !self.region(region) {
                if usual.contains(&index) {
                    return false;
                }
                let exit = Instruction::plain(Operation::Unreachable, &[], instruction.site);
                (*region, self.cost) = (Region { instructions: vec![exit], ..Region::default() }, cost);
            }
        }
        self.cost += usize::from(!matches!(
            instruction.operation,
            Operation::Number(_) | Operation::Immediate(_) | Operation::Blame | Operation::Block(_)
        ));
        self.is_supported(instruction)
    }

    fn is_supported(&self, Instruction { operation, inputs, result, .. }: &Instruction) -> bool {
        let types = |index: usize| self.builder.types(inputs[index]);
        let is_value = |value: &ValueId| *value != self.patch && self.builder.types(*value) != Types::INTEGER;
        let (on_patch, is_outside) =
            (inputs.first() == Some(&self.patch), !inputs.iter().any(|input| self.own.contains(input)));
        let is_supported = match *operation {
            Operation::Blame | Operation::Forget(_) => return true,
            Operation::Load(Place::Variable(_)) => return on_patch || is_outside,
            Operation::Store(Place::Variable(_)) => {
                return self.is_commuting
                    && on_patch
                    && is_value(&inputs[1])
                    && !types(1).meets(Types::COUNTED);
            }
            Operation::Agent(AgentOperation::Exists) => return is_outside,
            Operation::Agent(AgentOperation::Cell) => return inputs[1] == self.patch,
            Operation::Agent(AgentOperation::SetCell) => {
                return inputs[1] == self.patch && is_value(&inputs[2]);
            }
            Operation::Store(Place::Local(_)) => self.is_commuting,
            Operation::Is(wanted) | Operation::Check { types: wanted, .. } => {
                (wanted & types(0)).within(TESTABLE)
            }
            Operation::Unary(unary) => !matches!(unary, Unary::FromBits(_)),
            Operation::Load(Place::Local(_) | Place::Memory { base: Base::Context, .. })
            | Operation::Number(_)
            | Operation::Immediate(_)
            | Operation::Binary(_)
            | Operation::Compare(_)
            | Operation::Same
            | Operation::Select
            | Operation::Narrow(_)
            | Operation::Finite(_)
            | Operation::If { .. }
            | Operation::Block(_)
            | Operation::Break(_)
            | Operation::Unreachable => true,
            _ => false,
        };
        is_supported && inputs.iter().chain(result).all(is_value)
    }
}
