//! Networks of turtles and links.

mod algorithms;
mod checks;
mod context;
mod files;
mod generators;
mod measures;
mod paths;

pub(super) use context::clear;
use logoc_core::Generator;
pub use paths::NOTE_LINK_ASSIGNMENT;

fn shuffle<T>(items: &mut [T], generator: &mut Generator) {
    (2..=items.len()).rev().for_each(|count| items.swap(count - 1, generator.below(count)));
}
