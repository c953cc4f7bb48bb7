//! The crate as its users see it.

mod drawing;
mod frames;
mod photos;

use proptest::test_runner::{Config, RngSeed};

use crate::Color;

const RED: Color = Color::rgb(255, 0, 0);
const BLUE: Color = Color::rgb(0, 0, 255);

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
