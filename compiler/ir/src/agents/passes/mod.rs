//! The passes over loops of agents, which follow the general ones. They leave a module without the dialect alone.

mod expand;
mod flatten;
mod fuse;
mod hoist;
mod reductions;
mod schedule;
mod stencil;

use crate::passes::{Level, Pass};

pub const OPTIMISATIONS: &[Pass] = &[
    Pass::new("flatten", flatten::run),
    Pass::new("fuse", fuse::run),
    Pass::new("hoist", hoist::run),
    Pass::new("schedule", schedule::run),
    Pass::new("stencil", stencil::run),
];

/// The one that runs at every level, and last.
pub fn expansion(level: Level) -> Pass {
    match level {
        Level::None => Pass::new("expand", |module| expand::run(module, Level::None)),
        Level::Full => Pass::new("expand", |module| expand::run(module, Level::Full)),
    }
}
