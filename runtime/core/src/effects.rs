//! What running a piece of code may touch. Passes reorder and fuse on this knowledge, so too many effects cost
//! speed and too few change results.

use crate::types::bit_set;
use serde::{Deserialize, Serialize};

bit_set! {
    /// Failing is not among these: a routine's signature tells whether it can fail.
    Effects {
        /// Uses, seeds or replaces the generator.
        DRAWS = 0,
        /// Reads agents' variables other than those under `READS_SPACE` (colours and sizes count).
        READS_AGENT_VARIABLES = 1,
        /// Overwrites such variables of existing agents.
        WRITES_AGENT_VARIABLES = 2,
        /// Reads positions, headings, breeds, links, or who is alive.
        READS_SPACE = 3,
        /// Moves or turns turtles.
        MOVES = 4,
        /// Makes turtles or links, or changes their breed.
        CREATES = 5,
        /// Kills agents, which releases their variables too. Resizing the world kills its patches.
        KILLS = 6,
        /// Reads anything else that can change: ticks, plots, files, the clock, tables and other objects.
        READS_STATE = 7,
        /// Changes such state, or prints.
        WRITES_STATE = 8,
        /// Runs compiled code, which may do anything and may unwind with any status.
        CALLS = 9,
        /// Stores anything, even an infinity, in any variable, or runs code that the compiler has not seen.
        OPENS_PROGRAM = 10,
        READS_GLOBALS = 11,
        WRITES_GLOBALS = 12,
        /// Reads the plots' points, which a run keeps only if its code may. It must always be declared.
        EXPORTS_PLOTS = 13,
        /// Likewise for the drawing.
        EXPORTS_DRAWING = 14,
    }
}

impl Effects {
    pub const PURE: Self = Self::NONE;
    pub const READS_VARIABLES: Self = Self::READS_AGENT_VARIABLES.or(Self::READS_GLOBALS);
    pub const WRITES_VARIABLES: Self = Self::WRITES_AGENT_VARIABLES.or(Self::WRITES_GLOBALS);
    /// What changes who is where.
    pub const WRITES_SPACE: Self = Self::MOVES.or(Self::CREATES).or(Self::KILLS);
    pub const READS: Self = Self::READS_VARIABLES.or(Self::READS_SPACE).or(Self::READS_STATE);
    pub const WRITES: Self = Self::WRITES_VARIABLES.or(Self::WRITES_SPACE).or(Self::WRITES_STATE);
    /// All but `OPENS_PROGRAM` and the exports, which must always be declared.
    pub const EVERYTHING: Self = Self::READS.or(Self::WRITES).or(Self::DRAWS).or(Self::CALLS);
}

impl std::fmt::Display for Effects {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.write_names(formatter)
    }
}
