//! The dialect's part in a `Footprint`.

use super::AgentOperation;
use crate::{Footprint, LocalId};
use logoc_core::Effects;

const SPACE: Effects = Effects::READS_SPACE.or(Effects::WRITES_SPACE);
const FIELDS: Effects = Effects::READS_AGENT_VARIABLES.or(Effects::WRITES_AGENT_VARIABLES);
const POPULATION: Effects = Effects::CREATES.or(Effects::KILLS);

/// For each kind of change to agents, the effects whose outcome depends on it.
pub const CONFLICTS: [(Effects, Effects); 3] =
    [(Effects::WRITES_AGENT_VARIABLES, FIELDS), (Effects::MOVES, SPACE), (POPULATION, SPACE.or(FIELDS))];

impl AgentOperation {
    /// Apart from its region.
    pub(crate) fn effects(self) -> Effects {
        match self {
            Self::Each(each) if each.draws() => Effects::READS_SPACE | Effects::DRAWS,
            Self::Exists | Self::Each(_) | Self::VectorLoop { .. } => Effects::READS_SPACE,
            Self::Cell => Effects::READS_STATE | Effects::READS_SPACE,
            Self::SetCell => Effects::WRITES_STATE,
            Self::Tally(_) => Effects::PURE,
        }
    }

    pub(crate) fn written_locals(self) -> impl Iterator<Item = LocalId> {
        let locals = match self {
            Self::VectorLoop { done, tally } => [Some(done), tally],
            Self::Tally(local) => [Some(local), None],
            Self::Exists | Self::Each(_) | Self::Cell | Self::SetCell => [None; 2],
        };
        locals.into_iter().flatten()
    }
}

impl Footprint {
    /// Whether it leaves every agent alive, where it is and of its breed.
    pub(super) fn stands_still(&self) -> bool {
        !self.effects.meets(Effects::WRITES_SPACE)
    }

    /// Whether it neither makes nor kills an agent.
    pub(super) fn keeps_population(&self) -> bool {
        !self.effects.meets(POPULATION)
    }
}
