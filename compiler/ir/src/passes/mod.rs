//! The passes, and the order in which they run. None changes what a program prints or leaves in its world.

mod expand;
mod flatten;
mod forward;
mod fuse;
mod hoist;
mod infer;
mod inline;
mod prune;
mod ranges;
mod schedule;
mod simplify;
mod stencil;
mod tallies;

use crate::{Analysis, Module};
pub(crate) use prune::callees_first;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Level {
    /// No optimisation pass at all.
    None,
    #[default]
    Full,
}

type Pass = (&'static str, fn(&mut Module));

const OPTIMISATIONS: &[Pass] = &[
    ("infer", infer::run),
    ("simplify", simplify::run),
    ("ranges", ranges::run),
    ("inline", inline::run),
    ("infer", infer::run),
    ("simplify", simplify::run),
    ("forward", forward::run),
    ("ranges", ranges::run_within_functions),
    ("simplify", simplify::run),
    ("flatten", flatten::run),
    ("fuse", fuse::run),
    ("hoist", hoist::run),
    ("schedule", schedule::run),
    ("stencil", stencil::run),
];

fn run_all(module: &mut Module, passes: &[Pass]) {
    for (name, pass) in passes {
        pass(module);
        check(module, name);
    }
}

/// Debug builds, and so all tests, verify the module after every pass.
fn check(module: &Module, stage: &str) {
    if cfg!(debug_assertions)
        && let Err(fault) = crate::verify(module)
    {
        panic!("the IR is malformed after {stage}: {fault}");
    }
}

/// Optimises a frontend's module, whose loops over agents remain as operations.
pub fn optimise(module: &mut Module, level: Level) {
    check(module, "the frontend");
    run_all(module, &[("prune", prune::run)]);
    if level == Level::Full {
        run_all(module, OPTIMISATIONS);
    }
}

/// Leaves only operations that the back end knows.
pub fn finish(module: &mut Module, level: Level) {
    expand::run(module, level);
    check(module, "expand");
    if level == Level::Full {
        Analysis::of(module).record(module);
    }
}
