//! The variables that every agent of a kind has.

use crate::Storage;
use logoc_core::{Effects, Types};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub owner: Owner,
    /// A byte offset in a turtle's or a link's row, or the number of a column of patches.
    pub position: usize,
    /// It is part of where agents are, so `Effects::MOVES` and `CREATES` change it and `WRITES_VARIABLES` does not.
    pub spatial: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Owner {
    Turtle,
    Link,
    Patch,
}

impl Field {
    pub(crate) fn owner_types(self) -> Types {
        match self.owner {
            Owner::Turtle => Types::TURTLE,
            Owner::Link => Types::LINK,
            Owner::Patch => Types::PATCH,
        }
    }

    /// The effects of loading it and of storing to it.
    pub(crate) fn effects(self) -> [Effects; 2] {
        match self.spatial {
            true => [Effects::READS_SPACE, Effects::MOVES],
            false => [Effects::READS_AGENT_VARIABLES, Effects::WRITES_AGENT_VARIABLES],
        }
    }

    /// Whether only routines store to it, so that unseen code cannot break its bound.
    pub(crate) fn is_guarded(self) -> bool {
        self.spatial
    }
}

impl Storage {
    /// The column, if this is a variable of patches.
    pub fn patch_column(self) -> Option<usize> {
        match self {
            Storage::Agent(Field { owner: Owner::Patch, position, .. }) => Some(position),
            _ => None,
        }
    }
}
