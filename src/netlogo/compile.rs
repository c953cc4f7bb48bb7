//! From a checked model to machine code.

use std::sync::Arc;

use logoc_core::{Entry, Outcome};
use logoc_formats::model::Model;
use logoc_frontend::netlogo::Project;
use logoc_syntax::Sources;
use logoc_world::World;

use super::checked::{Checked, Fragment};
use crate::arguments::CompileOptions;
use crate::exit::{Exit, Result};

/// What a run will do beyond calling the model's own code.
#[derive(Default)]
pub struct Demands {
    pub fragments: Vec<Fragment>,
    /// The globals with no widget that will be given values from outside.
    pub set_globals: Vec<usize>,
    /// Whether the world's `tick_observer` will read the world and call reporter fragments.
    pub observes_ticks: bool,
    /// Whether `evaluate` will be called once the run is under way.
    pub is_interactive: bool,
}

pub struct Compiled {
    project: Project,
    sources: Sources,
    model: Arc<Model>,
}

impl Compiled {
    /// Compiles the model and the fragments as one program. A fragment's own errors wait for [`Compiled::entry`].
    pub fn new(checked: Checked, _demands: &Demands, _options: &CompileOptions) -> Result<Compiled> {
        Ok(Compiled {
            project: checked.project,
            sources: checked.sources,
            model: Arc::new(checked.program.model),
        })
    }

    /// Meets further demands, before any world is made. It does nothing if they are all met already.
    pub fn extend(&mut self, _demands: &Demands) -> Result {
        Ok(())
    }

    pub fn store(&self) -> Vec<u8> {
        Vec::new()
    }

    pub fn load(_bytes: &[u8]) -> Result<Compiled> {
        Err(Exit::refused("code generation is not built yet"))
    }

    pub fn project(&self) -> &Project {
        &self.project
    }

    /// Those of the fragments too.
    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    pub fn model(&self) -> &Arc<Model> {
        &self.model
    }

    /// A world with its plot code and its late compiler, which keeps this code loaded.
    pub fn new_world(&self) -> Outcome<Box<World>> {
        World::new(Arc::clone(&self.model))
    }

    /// Of a fragment that was demanded. It takes the observer and nobody. Commands give true if they end by `stop`.
    pub fn entry(&self, _fragment: &Fragment) -> Result<Entry> {
        Err(Exit::refused("code generation is not built yet"))
    }

    /// Compiles a fragment for a run that is under way. Gives the sources that its errors refer to.
    pub fn evaluate(&self, _world: &mut World, _fragment: &Fragment) -> Result<(Entry, Sources)> {
        Err(Exit::refused("code generation is not built yet"))
    }
}
