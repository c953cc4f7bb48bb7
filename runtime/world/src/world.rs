//! The state of one run of a NetLogo model.

use std::cell::RefCell;
use std::sync::Arc;
use std::time::Instant;

use logoc_core::{
    Agent, Context, Copier, Exposed, Fork, Generator, Outcome, RunState, StateKind, Text, Turtle, Value, fail,
};
use logoc_formats::model::{Dimensions, Model, Schema};
use rustc_hash::FxHashMap;

use crate::drawing::Drawing;
use crate::geometry::{Axis, Compass, Grid};
use crate::layout::{self, TICKS_UNSET};
use crate::links::{LinkRow, Network};
use crate::memo::Memos;
use crate::patches::Patches;
use crate::plots::Plots;
use crate::population::Population;
use crate::recycler::{Marks, Recycler};
use crate::shapes::Shapes;
use crate::turtles::TurtleRow;

pub type TickObserver = Box<dyn FnMut(&mut World) -> Outcome>;

#[repr(C)]
pub struct World {
    pub context: Context,
    /// `layout::TICKS_UNSET` until `reset-ticks`.
    pub ticks: f64,
    pub(crate) grid: Grid,
    /// Whether any pen has been lowered or link tied since the turtles were last cleared.
    pub(crate) has_pens_or_ties: bool,
    /// Whether each patch has its list of turtles. If not, `arrivals` is the clock that orders them.
    pub(crate) lists_occupants: bool,
    pub(crate) arrivals: u64,
    pub(crate) patches: Patches,
    pub(crate) turtles: Population<TurtleRow>,
    pub(crate) links: Population<LinkRow>,
    /// For turtles, patches and links, a number that changes whenever one dies.
    pub(crate) deaths: [u64; 3],
    pub(crate) next_who: u64,
    pub(crate) network: Network,
    pub(crate) texts: Texts,
    pub(crate) recycler: RefCell<Recycler>,
    /// Working space for searches by distance.
    pub(crate) found: RefCell<Exposed<u32>>,
    pub(crate) marks: RefCell<Marks>,
    pub(crate) compass: Compass,
    pub(crate) memos: Memos,
    pub(crate) line_thicknesses: FxHashMap<Turtle, f64>,
    pub(crate) perspective: Perspective,
    /// Pixels along the side of a patch.
    pub patch_size: f64,
    pub model: Arc<Model>,
    /// It changes places with the context's generator while plot code runs, and is then among the displaced.
    pub(crate) plot_generator: Option<Box<Generator>>,
    #[allow(clippy::vec_box, reason = "generators are large, and move to and from here")]
    pub(crate) displaced_generators: Vec<Box<Generator>>,
    /// The last seed that the model itself gave to `random-seed`.
    pub chosen_seed: Option<i32>,
    pub started: Instant,
    /// When `timer` was zero.
    pub timer: Instant,
    scheduler: usize,
    pub plots: Plots,
    pub output: String,
    pub drawing: Drawing,
    /// Called after `reset-ticks` and `tick` have updated the plots, and when `tick-advance` passes a whole tick.
    pub tick_observer: Option<TickObserver>,
}

// SAFETY: the struct is `repr(C)` and begins with its context.
unsafe impl RunState for World {
    const KIND: StateKind = StateKind::World;
}

/// Strings that many agents hold, made once.
pub(crate) struct Texts {
    pub empty: Text,
    pub up: Text,
    pub down: Text,
    pub erase: Text,
    pub none: Text,
    pub fixed: Text,
}

impl Fork for Texts {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        Ok(Texts {
            empty: self.empty.fork(copier)?,
            up: self.up.fork(copier)?,
            down: self.down.fork(copier)?,
            erase: self.erase.fork(copier)?,
            none: self.none.fork(copier)?,
            fixed: self.fixed.fork(copier)?,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Perspective {
    Observe,
    Ride(Turtle),
    Follow(Turtle),
    Watch(Agent),
}

impl Perspective {
    pub fn subject(self) -> Option<Agent> {
        match self {
            Perspective::Observe => None,
            Perspective::Ride(turtle) | Perspective::Follow(turtle) => Some(turtle.into()),
            Perspective::Watch(agent) => Some(agent),
        }
    }
}

impl World {
    /// The world of a model that has just been opened, with both generators seeded with 0.
    pub fn new(model: Arc<Model>) -> Outcome<Box<World>> {
        let schema = &model.schema;
        let mut context = Context::new(schema.globals.len());
        for (value, global) in context.globals.iter_mut().zip(&schema.globals) {
            if let Some(setting) = &global.setting {
                *value = Value::from(&setting.value);
            }
        }
        let turtle_shapes = Shapes::new(model.turtle_shapes.iter().map(|shape| &shape.name), &schema.breeds);
        let link_shapes = Shapes::new(model.link_shapes.iter().map(|shape| &shape.name), &schema.link_breeds);
        let [empty, up, down, erase, none, fixed] =
            ["", "up", "down", "erase", "none", "fixed"].map(Text::new);
        let (turtle_stride, link_stride) = (layout::turtle_stride(schema), layout::link_stride(schema));
        let mut world = Box::new(World {
            context,
            ticks: TICKS_UNSET,
            grid: Grid { x: Axis::new(0, 0, true), y: Axis::new(0, 0, true) },
            has_pens_or_ties: false,
            lists_occupants: false,
            arrivals: 0,
            patches: Patches::new(schema.patch_variables().count()),
            turtles: Population::new(turtle_stride, &schema.breeds, &schema.breed_variables(), turtle_shapes),
            links: Population::new(
                link_stride,
                &schema.link_breeds,
                &schema.link_breed_variables(),
                link_shapes,
            ),
            deaths: [0; 3],
            next_who: 0,
            network: Network::default(),
            texts: Texts { empty, up, down, erase, none, fixed },
            recycler: RefCell::default(),
            found: RefCell::default(),
            marks: RefCell::default(),
            compass: Compass::new(),
            memos: Memos::new(),
            line_thicknesses: FxHashMap::default(),
            perspective: Perspective::Observe,
            patch_size: model.view.patch_size,
            plot_generator: Some(Box::new(Generator::new(0))),
            displaced_generators: Vec::new(),
            chosen_seed: None,
            started: Instant::now(),
            timer: Instant::now(),
            scheduler: 0,
            plots: Plots::new(&model.plots),
            output: String::new(),
            drawing: Drawing::default(),
            tick_observer: None,
            model: model.clone(),
        });
        world.resize(model.view.dimensions)?;
        Ok(world)
    }

    /// The address of what agents that take turns share with their scheduler, or 0 while none does.
    #[inline(always)]
    pub fn scheduler(&self) -> usize {
        self.scheduler
    }

    /// Gives the old address.
    ///
    /// # Safety
    /// Only `ask-concurrent` may set it, since its routines follow the address.
    pub unsafe fn replace_scheduler(&mut self, address: usize) -> usize {
        std::mem::replace(&mut self.scheduler, address)
    }

    /// A copy that goes on exactly as this world would, but has no `tick_observer`. See [`Context::fork`].
    pub fn fork(&self) -> Outcome<Box<World>> {
        let build = |context, copier: &mut Copier| {
            Ok(World {
                context,
                ticks: self.ticks,
                grid: self.grid,
                has_pens_or_ties: self.has_pens_or_ties,
                lists_occupants: self.lists_occupants,
                arrivals: self.arrivals,
                patches: self.patches.fork(copier)?,
                turtles: self.turtles.fork(copier)?,
                links: self.links.fork(copier)?,
                deaths: self.deaths,
                next_who: self.next_who,
                network: self.network.clone(),
                texts: self.texts.fork(copier)?,
                recycler: RefCell::default(),
                found: RefCell::default(),
                marks: RefCell::default(),
                compass: Compass::new(),
                memos: Memos::new(),
                line_thicknesses: self.line_thicknesses.clone(),
                perspective: self.perspective,
                patch_size: self.patch_size,
                model: self.model.clone(),
                plot_generator: self.plot_generator.clone(),
                displaced_generators: self.displaced_generators.clone(),
                chosen_seed: self.chosen_seed,
                started: self.started,
                timer: self.timer,
                scheduler: 0,
                plots: self.plots.fork(copier)?,
                output: self.output.clone(),
                drawing: self.drawing.clone(),
                tick_observer: None,
            })
        };
        self.context.fork_with(build).map(Box::new)
    }

    pub fn schema(&self) -> &Schema {
        &self.model.schema
    }

    #[inline(always)]
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    pub fn dimensions(&self) -> Dimensions {
        let Grid { x, y } = self.grid;
        Dimensions {
            min_pxcor: x.first,
            max_pxcor: x.last,
            min_pycor: y.first,
            max_pycor: y.last,
            wraps_x: x.wraps,
            wraps_y: y.wraps,
        }
    }

    /// Replaces the patches and removes everything that stood on them. Who numbers keep counting.
    pub fn resize(&mut self, dimensions: Dimensions) -> Outcome {
        let Dimensions { min_pxcor, max_pxcor, min_pycor, max_pycor, wraps_x, wraps_y } = dimensions;
        if min_pxcor > 0 || max_pxcor < 0 || min_pycor > 0 || max_pycor < 0 {
            fail!("You must include the point (0, 0) in the world.");
        }
        self.patches.make_room(dimensions.width(), dimensions.height())?;
        let (next_who, old) = (self.next_who, self.dimensions());
        self.clear_turtles();
        self.next_who = next_who;
        self.grid =
            Grid { x: Axis::new(min_pxcor, max_pxcor, wraps_x), y: Axis::new(min_pycor, max_pycor, wraps_y) };
        self.lay_patches(Dimensions { wraps_x, wraps_y, ..old } != dimensions);
        self.drawing.clear();
        Ok(())
    }

    pub fn set_topology(&mut self, wraps_x: bool, wraps_y: bool) {
        let Grid { x, y } = self.grid;
        self.grid = Grid { x: Axis::new(x.first, x.last, wraps_x), y: Axis::new(y.first, y.last, wraps_y) };
        self.patches.neighbors.lay_out(&self.grid);
    }

    pub fn clear_all(&mut self) {
        self.ticks = TICKS_UNSET;
        self.clear_turtles();
        self.clear_patches();
        self.clear_globals();
        self.drawing.clear();
        self.output.clear();
        self.plots.clear();
    }

    /// Zeroes the globals that no widget holds.
    pub fn clear_globals(&mut self) {
        for (value, global) in self.context.globals.iter_mut().zip(&self.model.schema.globals) {
            if global.setting.is_none() {
                *value = Value::ZERO;
            }
        }
    }

    pub fn perspective(&self) -> Perspective {
        match self.perspective.subject().and_then(Agent::turtle) {
            Some(turtle) if !self.turtle_is_alive(turtle) => Perspective::Observe,
            _ => self.perspective,
        }
    }

    pub fn set_perspective(&mut self, perspective: Perspective) {
        self.perspective = perspective;
    }

    /// Lets whoever drives the run see the tick that has just ended.
    pub fn announce_tick(&mut self) -> Outcome {
        let Some(mut observer) = self.tick_observer.take() else { return Ok(()) };
        let outcome = observer(self);
        self.tick_observer = Some(observer);
        outcome
    }
}
