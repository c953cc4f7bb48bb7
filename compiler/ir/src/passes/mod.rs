//! The passes, and the order in which they run. None changes what a program prints or leaves behind.
//!
//! Each opens with a few lines of IR before and after it, in which `..` stands for what is left out. They are taken
//! from one of its programs in `tests/golden`, and a test holds them to that.

mod forward;
mod infer;
mod inline;
mod prune;
mod ranges;
mod simplify;

use crate::{EffectAnalysis, Module, agents};
pub(crate) use prune::callees_first;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Level {
    /// No optimisation pass at all.
    None,
    #[default]
    Full,
}

#[derive(Clone, Copy)]
pub struct Pass {
    /// That of its file, and of its folder of golden files.
    pub name: &'static str,
    rewrite: fn(&mut Module),
}

impl Pass {
    pub(crate) const fn new(name: &'static str, rewrite: fn(&mut Module)) -> Pass {
        Pass { name, rewrite }
    }

    pub fn run(self, module: &mut Module) {
        (self.rewrite)(module);
        check(module, self.name);
    }
}

const OPTIMISATIONS: &[Pass] = &[
    Pass::new("infer", infer::run),
    Pass::new("simplify", simplify::run),
    Pass::new("ranges", ranges::run),
    Pass::new("inline", inline::run),
    Pass::new("infer", infer::run),
    Pass::new("simplify", simplify::run),
    Pass::new("forward", forward::run),
    Pass::new("ranges", ranges::run_within_functions),
    Pass::new("simplify", simplify::run),
];

/// Debug builds, and so all tests, verify the module after every pass.
fn check(module: &Module, stage: &str) {
    if cfg!(debug_assertions)
        && let Err(fault) = crate::verify(module)
    {
        panic!("the IR is malformed after {stage}: {fault}");
    }
}

fn optimisations(level: Level) -> impl Iterator<Item = Pass> {
    let optional = OPTIMISATIONS.iter().chain(agents::OPTIMISATIONS).filter(move |_| level == Level::Full);
    [Pass::new("prune", prune::run)].into_iter().chain(optional.copied())
}

/// The passes that `optimise` and then `finish` run.
pub fn all(level: Level) -> impl Iterator<Item = Pass> {
    optimisations(level).chain([agents::expansion(level)])
}

/// Optimises a frontend's module. The dialect's loops remain as operations.
pub fn optimise(module: &mut Module, level: Level) {
    check(module, "the frontend");
    optimisations(level).for_each(|pass| pass.run(module));
}

/// Leaves only operations that the back end knows.
pub fn finish(module: &mut Module, level: Level) {
    agents::expansion(level).run(module);
    if level == Level::Full {
        EffectAnalysis::of(module).record(module);
    }
}
