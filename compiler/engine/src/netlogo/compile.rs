//! From a checked model to machine code.
//!
//! The model is compiled together with all the code that is known to run with it, as one program, so that its types
//! can be inferred. Code that comes later is compiled beside it if it keeps to those types; see `late`. If it does not,
//! the model is compiled again with it. That can be done between the calls of a run too: the world holds plain values,
//! and the new types are wider than the old. Only an anonymous procedure would go on running code that trusts the old
//! ones, so an interactive model that may keep one is compiled with no types, as is any that can `run` a string.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use logoc_backend::{Image, LoadError, Loaded};
use logoc_core::profile::Profile;
use logoc_core::{Entry, Outcome, Types};
use logoc_formats::model::Model;
use logoc_frontend::netlogo::lower::{self, Interface, Root};
use logoc_frontend::netlogo::tree::PlotSlot;
use logoc_frontend::netlogo::{Program, Project, Reach};
use logoc_syntax::Sources;
use logoc_world::World;
use logoc_world::plots::{PlotCode, Stage};
use serde::{Deserialize, Serialize};

use super::checked::Checked;
use super::late::{Key, Late, Parsed};
use super::step::{Fragment, Origin, Step, Unit};
use crate::CompileOptions;
use crate::error::{Error, Result};
use crate::hoc::included::Included;
use crate::limits::WIDENINGS;
use crate::pipeline::{Emitted, Pipeline};

/// What a run will do beyond calling the model's own code.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Demands {
    pub fragments: Vec<Fragment>,
    /// The globals with no widget that will be given values from outside.
    pub set_globals: Vec<usize>,
    /// Whether further fragments may come once the run is under way.
    pub is_interactive: bool,
    /// How often those have had the model compiled again.
    pub widenings: u32,
}

impl Demands {
    pub const INTERACTIVE: Demands =
        Demands { fragments: Vec::new(), set_globals: Vec::new(), is_interactive: true, widenings: 0 };
}

/// How a model is compiled, whatever is demanded of it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Recipe {
    pub pipeline: Pipeline,
    pub profile: bool,
    included: Option<Included>,
}

/// All that an executable carries.
#[derive(Serialize, Deserialize)]
pub struct Stored {
    project: Project,
    pub sources: Sources,
    pub interface: Interface,
    pub recipe: Recipe,
    model: Arc<Model>,
    image: Image,
    plot_code: Vec<PlotSlot>,
    demands: Demands,
    /// The fragments that compiled.
    roots: Vec<(Key, Origin)>,
    reach: Reach,
}

/// A model that is loaded. Any number of runs share one.
pub struct CompiledModel {
    pub stored: Stored,
    pub loaded: Loaded,
    /// An executable checks its source again only if it is given more code.
    program: OnceLock<Program>,
    plot_code: Vec<PlotCode>,
    pub roots: HashMap<Key, Arc<Unit>>,
    pub late: Late,
}

fn root_name(index: usize) -> String {
    format!("fragment {index}")
}

fn plot_code_name(index: usize) -> String {
    format!("plot code {index}")
}

pub fn entry_of(loaded: &Loaded, name: &str) -> Result<Entry> {
    // SAFETY: roots are uniform, are called only with a world, and are kept loaded by whoever hands them out.
    unsafe { loaded.entry::<World>(name) }
        .ok_or_else(|| Error::refused(format!("the compiled code lacks {name}")))
}

impl CompiledModel {
    /// Compiles the model and the fragments as one program. A fragment's own errors wait until it is asked for.
    pub fn new(
        checked: Checked,
        demands: Demands,
        options: &CompileOptions,
        emitted: &mut Emitted,
    ) -> Result<Arc<Self>> {
        let pipeline = Pipeline::new(options);
        let included =
            Included::compile(&checked.project.foreign_files, &checked.sources, pipeline, emitted)?;
        let recipe = Recipe { pipeline, profile: options.profile, included };
        CompiledModel::whole(checked, recipe, demands, None, emitted)
    }

    /// `before` is the model that has run in the world so far, if one has.
    fn whole(
        Checked { project, sources, program }: Checked,
        recipe: Recipe,
        demands: Demands,
        before: Option<&Interface>,
        emitted: &mut Emitted,
    ) -> Result<Arc<Self>> {
        let (mut all_sources, mut parsed) = (sources.clone(), Vec::<Parsed>::new());
        for fragment in &demands.fragments {
            let new = Parsed::new(&program, &mut all_sources, fragment).ok();
            parsed.extend(new.filter(|new| parsed.iter().all(|known| known.key != new.key)));
        }
        let plot_code = program.plot_code.iter().enumerate().map(|(index, (_, code))| Root {
            name: plot_code_name(index),
            title: String::new(),
            code,
            inputs: &[],
            asker: Types::NOBODY,
            is_anonymous: false,
        });
        let fragments = parsed.iter().enumerate().map(|(index, parsed)| parsed.root(root_name(index)));
        let roots: Vec<_> = fragments.chain(plot_code).collect();
        let reach = Reach::of(&program, roots.iter().map(|root| root.code));
        let before = before.map(Interface::without_functions);
        let options = lower::Options {
            inline_primitives: recipe.pipeline.is_optimised,
            profile: recipe.profile,
            set_globals: &demands.set_globals,
            resident: before.as_ref(),
        };
        let mut module = lower::lower(&program, &all_sources, &roots, options);
        let is_last = demands.is_interactive && (reach.keeps_closures || demands.widenings >= WIDENINGS);
        module.open |= is_last || !recipe.pipeline.is_optimised;
        let image = recipe.pipeline.compile(&mut module, emitted)?;
        let stored = Stored {
            interface: Interface::of(&module),
            model: Arc::new(program.model.clone()),
            plot_code: program.plot_code.iter().map(|(slot, _)| *slot).collect(),
            roots: parsed.into_iter().map(|parsed| (parsed.key, parsed.origin)).collect(),
            project,
            sources,
            recipe,
            image,
            demands,
            reach,
        };
        let loaded = stored.image.load(&|_| None).map_err(Error::refused)?;
        CompiledModel::assemble(stored, loaded, program.into())
    }

    fn assemble(stored: Stored, loaded: Loaded, program: OnceLock<Program>) -> Result<Arc<Self>> {
        let plot_code = stored.plot_code.iter().enumerate().map(|(index, &PlotSlot { plot, pen, setup })| {
            let stage = if setup { Stage::Setup } else { Stage::Update };
            Ok(PlotCode { stage, plot, pen, entry: entry_of(&loaded, &plot_code_name(index))? })
        });
        let roots = stored.roots.iter().enumerate().map(|(index, (key, origin))| {
            let entry = entry_of(&loaded, &root_name(index))?;
            Ok((key.clone(), Arc::new(Unit { entry, owner: None, origin: origin.clone() })))
        });
        let (plot_code, roots) = (plot_code.collect::<Result<_>>()?, roots.collect::<Result<_>>()?);
        let late = Late::new(stored.sources.iter().count() + stored.demands.fragments.len());
        Ok(Arc::new(CompiledModel { stored, loaded, program, plot_code, roots, late }))
    }

    fn again(stored: &Stored, demands: Demands, before: Option<&Interface>) -> Result<Arc<Self>> {
        let checked = Checked::new(stored.project.clone(), stored.sources.clone())?;
        CompiledModel::whole(checked, stored.recipe.clone(), demands, before, &mut Emitted::default())
    }

    /// This model if it can meet further demands, or else one compiled again. It is for worlds yet to be made.
    pub fn meeting(self: &Arc<Self>, demands: &Demands) -> Result<Arc<Self>> {
        let Stored { demands: own, reach, interface, .. } = &self.stored;
        let can_widen = interface.is_open() || !reach.keeps_closures;
        // One that does not compile is refused when it is asked for.
        let fits = |fragment: &Fragment| !matches!(self.find(fragment), Ok(None));
        if (can_widen || !demands.is_interactive)
            && demands.set_globals.iter().all(|global| own.set_globals.contains(global))
            && demands.fragments.iter().all(fits)
        {
            return Ok(self.clone());
        }
        let all = Demands {
            fragments: [&own.fragments[..], &demands.fragments].concat(),
            set_globals: [&own.set_globals[..], &demands.set_globals].concat(),
            is_interactive: demands.is_interactive,
            widenings: 0,
        };
        CompiledModel::again(&self.stored, all, None)
    }

    /// The model that takes this one's place in a run, which has been given a fragment that does not fit.
    pub fn widened_for(&self, fragment: &Fragment) -> Result<Arc<Self>> {
        let mut demands = Demands { is_interactive: true, ..self.stored.demands.clone() };
        demands.fragments.push(fragment.clone());
        demands.widenings += 1;
        let key = (fragment.text.clone(), fragment.setting.clone());
        let compile = || CompiledModel::again(&self.stored, demands, Some(&self.stored.interface));
        self.late.successors.get_or_compile(key, compile)
    }

    /// Of a fragment that was demanded.
    pub fn step(&self, fragment: &Fragment) -> Result<Step> {
        self.find(fragment)?.ok_or_else(|| Error::refused(format!("{} was not compiled", fragment.name)))
    }

    pub fn store(&self) -> Result<Vec<u8>> {
        postcard::to_stdvec(&self.stored).map_err(Error::failed)
    }

    /// # Safety
    /// The bytes must be those that this build stored.
    pub unsafe fn load(bytes: &[u8]) -> Result<Arc<Self>> {
        let stored: Stored = postcard::from_bytes(bytes).map_err(Error::refused)?;
        match stored.image.load(&|_| None) {
            Ok(loaded) => CompiledModel::assemble(stored, loaded, OnceLock::new()),
            Err(LoadError::LacksFeature(_)) => CompiledModel::again(&stored, stored.demands.clone(), None),
            Err(error) => Err(Error::refused(error)),
        }
    }

    pub fn program(&self) -> Result<&Program> {
        if let Some(program) = self.program.get() {
            return Ok(program);
        }
        let checked = Checked::new(self.stored.project.clone(), self.stored.sources.clone())?;
        Ok(self.program.get_or_init(|| checked.program))
    }

    pub fn model(&self) -> &Arc<Model> {
        &self.stored.model
    }

    /// Whether a run of these steps could read its plots' points or its drawing.
    pub fn may_export<'a>(&self, mut steps: impl Iterator<Item = &'a Step>) -> bool {
        self.stored.reach.may_export || steps.any(|step| step.unit.origin.reach.may_export)
    }

    pub fn new_world(self: &Arc<Self>) -> Outcome<Box<World>> {
        let mut world = World::new(Arc::clone(self.model()))?;
        self.take_over(&mut world);
        if let Some(included) = &self.stored.recipe.included {
            included.attach(&mut world.context, &self.stored.sources)?;
        }
        if self.stored.recipe.profile {
            world.context.state::<Profile>().enabled = true;
        }
        Ok(world)
    }

    /// Gives a world this model's plot code and late compiler. It keeps the code loaded for good, since the model's
    /// literals may be anywhere in it.
    pub fn take_over(self: &Arc<Self>, world: &mut World) {
        world.set_plot_code(self.plot_code.clone());
        if let Some(before) = world.context.late.replace(self.clone()) {
            world.context.pin(&(before as _));
        }
    }
}
