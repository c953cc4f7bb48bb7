//! From a checked model to machine code.
//!
//! The model is compiled together with all the code that is known to run with it, as one program, so that its types
//! can be inferred. Code that comes later is compiled beside it if it keeps to those types. If it does not, and the
//! run has not begun, everything is compiled again; a program that can bring in code during a run infers none.

use std::sync::Arc;

use logoc_backend::{Image, LoadError, Loaded};
use logoc_core::profile::Profile;
use logoc_core::{Entry, Outcome, Types};
use logoc_formats::model::Model;
use logoc_frontend::netlogo::lower::{self, Interface, Root};
use logoc_frontend::netlogo::tree::{PlotSlot, Procedure};
use logoc_frontend::netlogo::{self as frontend, Program, Project};
use logoc_ir::Module;
use logoc_syntax::Sources;
use logoc_world::World;
use logoc_world::plots::{PlotCode, Stage};
use serde::{Deserialize, Serialize};

use super::checked::{Checked, Fragment};
use super::late::{Late, Resident};
use crate::arguments::CompileOptions;
use crate::exit::{Exit, ExitStatus, Result};
use crate::hoc::included::Included;
use crate::pipeline::Pipeline;

/// What a run will do beyond calling the model's own code.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Demands {
    pub fragments: Vec<Fragment>,
    /// The globals with no widget that will be given values from outside.
    pub set_globals: Vec<usize>,
    /// Whether `evaluate` will be called once the run is under way.
    pub is_interactive: bool,
}

/// All that an executable carries.
#[derive(Serialize, Deserialize)]
pub struct Stored {
    pub project: Project,
    pub sources: Sources,
    pub interface: Interface,
    pub pipeline: Pipeline,
    pub profile: bool,
    model: Arc<Model>,
    image: Image,
    included: Option<Included>,
    plot_code: Vec<PlotSlot>,
    demands: Demands,
    /// For each fragment, its errors as they are to be shown if it has any.
    refusals: Vec<Option<String>>,
}

pub struct Compiled {
    resident: Arc<Resident>,
    late: Arc<Late>,
    sources: Sources,
    plot_code: Vec<PlotCode>,
    fragments: Vec<(Fragment, std::result::Result<Entry, String>)>,
    /// The code of the fragments that came after the model was compiled.
    additions: Vec<Loaded>,
}

fn fragment_name(index: usize) -> String {
    format!("fragment {index}")
}

fn plot_code_name(index: usize) -> String {
    format!("plot code {index}")
}

pub fn entry_of(loaded: &Loaded, name: &str) -> Result<Entry> {
    // SAFETY: roots are uniform, are called only with a world, and are kept loaded by whoever hands them out.
    unsafe { loaded.entry::<World>(name) }
        .ok_or_else(|| Exit::refused(format!("the compiled code lacks {name}")))
}

/// Fragments that have been checked against a model.
struct Steps(Vec<std::result::Result<Procedure, String>>);

impl Steps {
    fn check(program: &Program, sources: &mut Sources, fragments: &[Fragment]) -> Steps {
        let check = |fragment: &Fragment| {
            let file = sources.add_excerpt(&*fragment.name, &*fragment.text, fragment.line);
            let kind =
                if fragment.reporter { frontend::Fragment::REPORTER } else { frontend::Fragment::COMMANDS };
            program
                .check_fragment(sources, file, &kind)
                .map_err(|errors| crate::exit::render(&errors, sources))
        };
        Steps(fragments.iter().map(check).collect())
    }

    fn roots(&self) -> impl Iterator<Item = Root<'_>> {
        let sound = self.0.iter().enumerate().filter_map(|(index, code)| Some((index, code.as_ref().ok()?)));
        sound.map(|(index, code)| observer_root(fragment_name(index), code))
    }

    fn refusals(&self) -> Vec<Option<String>> {
        self.0.iter().map(|code| code.as_ref().err().cloned()).collect()
    }
}

fn observer_root(name: String, code: &Procedure) -> Root<'_> {
    Root { name, title: String::new(), code, asker: Types::NOBODY, is_anonymous: false }
}

fn entries(
    loaded: &Loaded,
    fragments: &[Fragment],
    refusals: &[Option<String>],
) -> Result<Vec<(Fragment, std::result::Result<Entry, String>)>> {
    let entry = |(index, (fragment, refusal)): (usize, (&Fragment, &Option<String>))| match refusal {
        Some(errors) => Ok((fragment.clone(), Err(errors.clone()))),
        None => Ok((fragment.clone(), Ok(entry_of(loaded, &fragment_name(index))?))),
    };
    fragments.iter().zip(refusals).enumerate().map(entry).collect()
}

impl Compiled {
    /// Compiles the model and the fragments as one program. A fragment's own errors wait for [`Compiled::entry`].
    pub fn new(checked: Checked, demands: &Demands, options: &CompileOptions) -> Result<Compiled> {
        let pipeline = Pipeline::new(options);
        let included = Included::compile(&checked.project.foreign_files, &checked.sources, pipeline)?;
        Compiled::whole(checked, included, demands.clone(), pipeline, options.profile)
    }

    fn whole(
        Checked { project, mut sources, program }: Checked,
        included: Option<Included>,
        demands: Demands,
        pipeline: Pipeline,
        profile: bool,
    ) -> Result<Compiled> {
        let steps = Steps::check(&program, &mut sources, &demands.fragments);
        let plot_code = program
            .plot_code
            .iter()
            .enumerate()
            .map(|(index, (_, code))| observer_root(plot_code_name(index), code));
        let roots: Vec<_> = steps.roots().chain(plot_code).collect();
        let options = lower::Options {
            inline_primitives: pipeline.is_optimised,
            profile,
            set_globals: &demands.set_globals,
            resident: None,
        };
        let mut module = lower::lower(&program, &sources, &roots, options);
        module.open = demands.is_interactive || !pipeline.is_optimised;
        let image = pipeline.compile(&mut module)?;
        let stored = Stored {
            interface: Interface::of(&module),
            pipeline: pipeline.silent(),
            model: Arc::new(program.model.clone()),
            plot_code: program.plot_code.iter().map(|(slot, _)| *slot).collect(),
            refusals: steps.refusals(),
            project,
            sources,
            profile,
            image,
            included,
            demands,
        };
        let loaded = stored.image.load(&|_| None).map_err(Exit::refused)?;
        Compiled::assemble(Resident { stored, loaded, program: program.into() })
    }

    fn assemble(resident: Resident) -> Result<Compiled> {
        let Resident { stored, loaded, .. } = &resident;
        let plot_code = stored.plot_code.iter().enumerate().map(|(index, &PlotSlot { plot, pen, setup })| {
            let stage = if setup { Stage::Setup } else { Stage::Update };
            Ok(PlotCode { stage, plot, pen, entry: entry_of(loaded, &plot_code_name(index))? })
        });
        let (plot_code, sources) = (plot_code.collect::<Result<_>>()?, stored.sources.clone());
        let fragments = entries(loaded, &stored.demands.fragments, &stored.refusals)?;
        let resident = Arc::new(resident);
        Ok(Compiled {
            late: Arc::new(Late::new(resident.clone())),
            resident,
            sources,
            plot_code,
            fragments,
            additions: Vec::new(),
        })
    }

    fn again(stored: &Stored, demands: Demands) -> Result<Compiled> {
        let checked = Checked::new(stored.project.clone(), stored.sources.clone())?;
        Compiled::whole(checked, stored.included.clone(), demands, stored.pipeline, stored.profile)
    }

    /// Meets further demands, before any world is made. It does nothing if they are all met already.
    pub fn extend(&mut self, demands: &Demands) -> Result {
        let stored = &self.resident.stored;
        let is_new = |fragment: &&Fragment| !self.fragments.iter().any(|(known, _)| known == *fragment);
        let fragments: Vec<_> = demands.fragments.iter().filter(is_new).cloned().collect();
        let is_settable = |global: &usize| stored.demands.set_globals.contains(global);
        if fragments.is_empty() && demands.set_globals.iter().all(is_settable) {
            return Ok(());
        }
        let program = self.resident.program()?;
        let steps = Steps::check(program, &mut self.sources, &fragments);
        let mut module = self.resident.lower(&self.sources, &steps.roots().collect::<Vec<_>>())?;
        if stored.interface.admits(&module) && demands.set_globals.iter().all(is_settable) {
            let loaded = self.resident.load(&mut module)?;
            self.fragments.extend(entries(&loaded, &fragments, &steps.refusals())?);
            self.additions.push(loaded);
        } else {
            let known = self.fragments.iter().map(|(fragment, _)| fragment.clone());
            let set_globals = [&stored.demands.set_globals[..], &demands.set_globals].concat();
            *self = Compiled::again(
                stored,
                Demands { fragments: known.chain(fragments).collect(), set_globals, ..stored.demands },
            )?;
        }
        Ok(())
    }

    pub fn store(&self) -> Result<Vec<u8>> {
        postcard::to_stdvec(&self.resident.stored).map_err(Exit::failed)
    }

    pub fn load(bytes: &[u8]) -> Result<Compiled> {
        let stored: Stored = postcard::from_bytes(bytes).map_err(Exit::refused)?;
        match stored.image.load(&|_| None) {
            Ok(loaded) => Compiled::assemble(Resident { stored, loaded, program: Default::default() }),
            Err(LoadError::LacksFeature(_)) => Compiled::again(&stored, stored.demands.clone()),
            Err(error) => Err(Exit::refused(error)),
        }
    }

    /// Those of the fragments too.
    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    pub fn model(&self) -> &Arc<Model> {
        &self.resident.stored.model
    }

    /// Whether it was compiled with `--profile`.
    pub fn is_profiled(&self) -> bool {
        self.resident.stored.profile
    }

    /// A world with its plot code and its late compiler, which keeps this code loaded.
    pub fn new_world(&self) -> Outcome<Box<World>> {
        let mut world = World::new(Arc::clone(self.model()))?;
        world.set_plot_code(self.plot_code.clone());
        world.context.late = Some(self.late.clone());
        if let Some(included) = &self.resident.stored.included {
            included.attach(&mut world.context, &self.sources)?;
        }
        if self.is_profiled() {
            world.context.state::<Profile>().enabled = true;
        }
        Ok(world)
    }

    /// Of a fragment that was demanded. It takes the observer and nobody. Commands give true if they end by `stop`.
    pub fn entry(&self, fragment: &Fragment) -> Result<Entry> {
        let found = self.fragments.iter().find(|(known, _)| known == fragment);
        let (_, entry) = found.ok_or_else(|| Exit::refused(format!("{} was not compiled", fragment.name)))?;
        entry.clone().map_err(|errors| Exit::rendered(ExitStatus::Refused, errors))
    }

    /// Compiles a fragment for a run that is under way. Gives the sources that its errors refer to.
    pub fn evaluate(&self, world: &mut World, fragment: &Fragment) -> Result<(Entry, Sources)> {
        // Closures from earlier entries keep spans in their sources.
        let Typed(typed) = world.context.state();
        let sources = typed.get_or_insert_with(|| self.sources.clone());
        let steps = Steps::check(self.resident.program()?, sources, std::slice::from_ref(fragment));
        let sources = sources.clone();
        steps.0[0].as_ref().map_err(|errors| Exit::rendered(ExitStatus::Refused, errors))?;
        let mut module: Module = self.resident.lower(&sources, &steps.roots().collect::<Vec<_>>())?;
        let loaded = self.resident.load(&mut module)?;
        let entry = entry_of(&loaded, &fragment_name(0))?;
        world.context.pin(&(Arc::new(loaded) as _));
        Ok((entry, sources))
    }
}

/// The model's sources, and what has been typed at the prompt.
#[derive(Clone, Default)]
struct Typed(Option<Sources>);

logoc_core::fork_by_cloning!(Typed);
