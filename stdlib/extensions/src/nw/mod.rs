//! Networks of turtles and links.

mod algorithms;
mod checks;
mod context;
mod files;
mod generators;
mod measures;
mod paths;

use logoc_core::Generator;
pub use paths::NOTE_LINK_ASSIGNMENT;

logoc_netlogo::extension!("nw", clear_all: context::clear);

fn shuffle<T>(items: &mut [T], generator: &mut Generator) {
    (2..=items.len()).rev().for_each(|count| items.swap(count - 1, generator.below(count)));
}
