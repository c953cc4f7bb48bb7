//! The loop over agents: where its members come from, in what order they run, and what becomes of their values.

use super::AgentOperation;
use crate::{Builder, Instruction, Operation, Region, ValueId};
use logoc_core::Types;

/// A loop over agents. Passes fuse and reorder these before they are expanded into plain loops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Each {
    pub source: Source,
    pub order: Order,
    pub sink: Sink,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// The input is an agentset.
    Set,
    /// Every patch; the input is that set.
    Patches,
    /// The input is a patch, and this is 4 or 8.
    Neighbors(u8),
    /// The inputs are a patch and a breed.
    Here,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Stored,
    /// Each position is drawn when the one before it is reached.
    Shuffled,
    /// Shuffled, for a body that neither draws nor kills: all positions are drawn first.
    Predrawn,
    /// Shuffled, for bodies that commute: they run in stored order, and the generator skips the shuffle's draws.
    Commuting,
}

/// What becomes of the values that the region yields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sink {
    /// It yields none.
    Discard,
    /// The agentset of members for which it yields true.
    Filter,
    /// How many of those there are.
    Count,
    /// Whether there is one; the loop ends there.
    Any,
    /// The first of them, or nobody; the loop ends there.
    First,
    /// The list of values.
    Collect,
    /// A list of member, value, member, value.
    Pairs,
    /// The sum of numbers, from zero.
    Sum,
    /// The agentset of members that yield the least number, or the greatest; with `pick`, one of them or nobody.
    Extreme { greatest: bool, pick: bool },
}

impl Each {
    /// Apart from what its body does.
    pub fn draws(self) -> bool {
        self.order != Order::Stored || matches!(self.sink, Sink::Extreme { pick: true, .. })
    }

    /// The types of the members, given those of the first input.
    pub fn member_types(self, input: Types) -> Types {
        match self.source {
            Source::Set => input.members(),
            Source::Patches | Source::Neighbors(_) => Types::PATCH,
            Source::Here => Types::TURTLE,
        }
    }

    pub(super) fn result_types(self, input: Types) -> Option<Types> {
        match self.sink {
            Sink::Discard => None,
            Sink::Filter | Sink::Extreme { pick: false, .. } => Some(self.member_types(input).sets()),
            Sink::Count | Sink::Sum => Some(Types::NUMBER),
            Sink::Any => Some(Types::BOOLEAN),
            Sink::First | Sink::Extreme { pick: true, .. } => Some(self.member_types(input) | Types::NOBODY),
            Sink::Collect | Sink::Pairs => Some(Types::LIST),
        }
    }

    /// What its region must yield.
    pub(super) fn yielded_types(self) -> Option<Types> {
        match self.sink {
            Sink::Discard => None,
            Sink::Collect | Sink::Pairs | Sink::Extreme { .. } => Some(Types::VALUE),
            Sink::Sum => Some(Types::NUMBER),
            Sink::Filter | Sink::Count | Sink::Any | Sink::First => Some(Types::BOOLEAN),
        }
    }
}

impl From<Each> for Operation {
    fn from(each: Each) -> Operation {
        AgentOperation::Each(each).into()
    }
}

impl Instruction {
    /// The loop over agents that it is, if it is one.
    pub(super) fn each(&self) -> Option<Each> {
        match self.operation {
            Operation::Agent(AgentOperation::Each(each)) => Some(each),
            _ => None,
        }
    }
}

impl Builder {
    /// Adds a loop over an agentset. The body was begun with `begin_with`.
    pub fn each(&mut self, set: ValueId, order: Order, sink: Sink, body: Region) -> Option<ValueId> {
        let operation = Each { source: Source::Set, order, sink }.into();
        let types = self.module.result_types(self.function(), operation, &|_| self.types(set));
        self.add(operation, &[set], vec![body], types)
    }
}
