//! Everything that the outputs say about an experiment, apart from what its runs measured.

use std::ops::RangeInclusive;

use logoc_formats::Literal;
use serde::{Deserialize, Serialize};

use crate::{Cell, Plan};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Study {
    /// The model's path, as it was given.
    pub model: String,
    pub name: String,
    /// As [`Study::now`] gives it.
    pub started: String,
    /// `min-pxcor`, `max-pxcor`, `min-pycor` and `max-pycor`, before any variable changes them.
    pub world: [i32; 4],
    pub plan: Plan,
    /// The source text of each.
    pub metrics: Vec<String>,
    pub measuring: Measuring,
    pub step_limit: Option<u64>,
    pub base_seed: i64,
    pub seed_was_drawn: bool,
    pub model_digest: String,
    /// Of all that decides the results, other than the model and the seed.
    pub experiment_digest: String,
    pub shard: Option<Shard>,
    /// The only run to do, if it is being replayed.
    pub only_run: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Measuring {
    AtTheEnd,
    /// After setup, and after each step whose number is a multiple of this.
    Every(u64),
    /// After setup and each step, if the experiment's condition holds.
    OnCondition,
}

/// One of several shares of the runs, each a stretch of consecutive numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// From 1.
    pub index: u64,
    pub of: u64,
}

/// What one run starts from.
#[derive(Clone, Debug)]
pub struct Run {
    pub number: u64,
    /// Derived from the base seed and the number alone.
    pub seed: i32,
    /// One for each of the plan's variables.
    pub values: Vec<Literal>,
}

impl Study {
    pub fn now() -> String {
        chrono::Local::now().format("%m/%d/%Y %H:%M:%S:%3f %z").to_string()
    }

    /// The numbers of the runs to do.
    pub fn runs(&self) -> RangeInclusive<u64> {
        let total = self.plan.runs();
        let end_of = |index: u64, of: u64| (u128::from(total) * u128::from(index) / u128::from(of)) as u64;
        match (self.only_run, self.shard) {
            (Some(run), _) => run..=run,
            (None, Some(Shard { index, of })) => end_of(index - 1, of) + 1..=end_of(index, of),
            (None, None) => 1..=total,
        }
    }

    pub fn run_count(&self) -> u64 {
        self.runs().end() + 1 - self.runs().start()
    }

    /// The commands that come before and after all runs have that of run 0.
    pub fn run_seed(&self, number: u64) -> i32 {
        run_seed(self.base_seed, number)
    }

    pub(crate) fn run(&self, number: u64) -> Run {
        Run { number, seed: self.run_seed(number), values: self.plan.values(number) }
    }

    /// The values of a run's variables, as the outputs show them.
    pub fn cells(&self, run: u64) -> Vec<Cell> {
        self.plan.values(run).iter().map(Cell::of).collect()
    }
}

/// A permutation of the 32-bit numbers, keyed by the base seed: no two of 2^32 runs share a seed, and
/// neighbouring base seeds have nothing to do with each other. Recorded seeds rest on it, so it never changes.
fn run_seed(base: i64, run: u64) -> i32 {
    let mut key = (base as u64).wrapping_add(0x9E37_79B9_7F4A_7C15u64.wrapping_mul((run >> 32) + 1));
    key = (key ^ (key >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    key = (key ^ (key >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    key ^= key >> 31;
    let round = |word: u32, key: u32| {
        let word = word.wrapping_add(key);
        let word = (word ^ (word >> 16)).wrapping_mul(0x85EB_CA6B);
        let word = (word ^ (word >> 13)).wrapping_mul(0xC2B2_AE35);
        word ^ (word >> 16)
    };
    round(round(run as u32, key as u32), (key >> 32) as u32) as i32
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn runs_never_share_a_seed() {
        let seeds: HashSet<i32> = (1..=200_000).map(|run| run_seed(5, run)).collect();
        assert_eq!(seeds.len(), 200_000);
        assert!((1..=100).all(|run| !seeds.contains(&run_seed(6, run))));
    }
}
