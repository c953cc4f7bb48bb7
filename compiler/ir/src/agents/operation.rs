//! The dialect's operations, with their types and their text. The comments give the inputs in order.

use super::{Each, Source};
use crate::{LocalId, Operation};
use logoc_core::value::tag;
use logoc_core::{LiveSet, Types};
use std::fmt::{Display, Formatter};

#[derive(Clone, Copy, Debug)]
pub enum AgentOperation {
    /// Whether the value is anything but nobody or a dead agent.
    Exists,
    /// Runs its region for each member of a source.
    Each(Each),
    /// The address of a column with a word for each patch, and a patch: the number there.
    Cell,
    /// The same, and a value whose bits go there uncounted.
    SetCell,
    /// Runs its region for the patches in order, several at once, from the index in `done` up to the first input, and
    /// leaves in `done` how far it came. It stops short, with nothing half done, of a patch that would fail or reach
    /// `Unreachable`. If the region yields truths they are counted in `tally`, and if there is a second input, the
    /// patches that yield true are listed at that address.
    VectorLoop { done: LocalId, tally: Option<LocalId> },
    /// Within a vector loop: adds one to an integer for each patch that comes here and is done.
    Tally(LocalId),
}

impl From<AgentOperation> for Operation {
    fn from(operation: AgentOperation) -> Operation {
        Operation::Agent(operation)
    }
}

impl AgentOperation {
    /// Whether it has a region, which it runs for agent after agent.
    pub(crate) fn is_loop(self) -> bool {
        matches!(self, Self::Each(_) | Self::VectorLoop { .. })
    }

    /// The types that its inputs must have, when it is given so many.
    pub(crate) fn input_types(self, given: usize) -> Vec<Types> {
        match self {
            Self::Exists => vec![Types::VALUE],
            Self::Each(each) => match each.source {
                Source::Set | Source::Patches => vec![Types::AGENTSET],
                Source::Neighbors(_) => vec![Types::PATCH],
                Source::Here => vec![Types::PATCH, Types::TURTLE_SET],
            },
            Self::Cell => vec![Types::INTEGER, Types::PATCH],
            Self::SetCell => vec![Types::INTEGER, Types::PATCH, Types::VALUE],
            Self::VectorLoop { .. } => vec![Types::INTEGER; given.clamp(1, 2)],
            Self::Tally(_) => Vec::new(),
        }
    }

    /// What a loop gives its region, from the types of its own first input.
    pub(crate) fn parameter_types(self, input: Types) -> Types {
        if let Self::Each(each) = self { each.member_types(input) } else { Types::PATCH }
    }

    /// What a loop's region must yield.
    pub(crate) fn yielded_types(self) -> Option<Types> {
        match self {
            Self::Each(each) => each.yielded_types(),
            Self::VectorLoop { tally, .. } => tally.map(|_| Types::BOOLEAN),
            Self::Exists | Self::Cell | Self::SetCell | Self::Tally(_) => None,
        }
    }

    pub(crate) fn result_types(self, input: &dyn Fn(usize) -> Types) -> Option<Types> {
        match self {
            Self::Exists => Some(Types::BOOLEAN),
            Self::Each(each) => each.result_types(input(0)),
            Self::Cell => Some(Types::NUMBER),
            Self::SetCell | Self::VectorLoop { .. } | Self::Tally(_) => None,
        }
    }

    /// The constant that it gives, if the types of its inputs settle that.
    pub(crate) fn fold(self, input: &dyn Fn(usize) -> Types) -> Option<Operation> {
        let cannot_die = matches!(self, Self::Exists) && !input(0).meets(Types::AGENT | Types::NOBODY);
        cannot_die.then_some(Operation::Immediate(tag::TRUE))
    }
}

impl Display for AgentOperation {
    fn fmt(&self, output: &mut Formatter) -> std::fmt::Result {
        let text = match *self {
            Self::Each(Each { source, order, sink }) => format!("each {source:?} {order:?} {sink:?}"),
            Self::VectorLoop { done, tally: None } => format!("vectorloop local{}", done.0),
            Self::VectorLoop { done, tally: Some(tally) } => {
                format!("vectorloop local{} local{}", done.0, tally.0)
            }
            Self::Tally(local) => format!("tally local{}", local.0),
            Self::Exists | Self::Cell | Self::SetCell => format!("{self:?}"),
        };
        output.write_str(&text.to_lowercase())
    }
}

/// The text of an immediate that is a live set.
pub(crate) fn name_of_immediate(bits: u64) -> Option<String> {
    let whole = [(LiveSet::TURTLES, "turtles"), (LiveSet::PATCHES, "patches"), (LiveSet::LINKS, "links")];
    (bits >= tag::LIVE_SET).then(|| match whole.iter().find(|(set, _)| set.bits() == bits) {
        Some(&(_, name)) => name.to_owned(),
        None => format!("breed {}", bits & ((1 << LiveSet::TYPES_SHIFT) - 1)),
    })
}
