//! Making networks of well-known shapes.

use super::CATEGORY;
use super::algorithms::shapes::{self, Lattice, Pair};
use super::checks::{self, at_least, link_breed, neighborhood, turtle_breed};
use crate::{hash_order, refuse};
use logoc_core::{
    Agent, Caller, Closure, Failure, LiveSet, Outcome, Status, Turtle, Types, Value, primitive,
};
use logoc_world::{AgentSet, Snapshot, World};

/// A network in the making.
pub struct Builder {
    pub turtle_breed: LiveSet,
    pub link_breed: LiveSet,
    pub turtles: Vec<Turtle>,
}

impl Builder {
    pub fn new(turtles: &AgentSet, links: &AgentSet) -> Outcome<Builder> {
        Ok(Builder {
            turtle_breed: turtle_breed(turtles)?,
            link_breed: link_breed(links)?,
            turtles: Vec::new(),
        })
    }

    fn is_directed(&self, world: &World) -> bool {
        world.directedness(self.link_breed) == Some(true)
    }

    pub fn add_turtle(&mut self, world: &mut World, breed: LiveSet) -> Outcome<Turtle> {
        world.context.poll()?;
        let turtle = world.create_random_turtle(breed, world.patch_of(Agent::OBSERVER))?;
        self.turtles.push(turtle);
        Ok(turtle)
    }

    pub fn add_turtles(&mut self, world: &mut World, count: usize) -> Outcome {
        world.make_room_for_turtles(count)?;
        (0..count).try_for_each(|_| self.add_turtle(world, self.turtle_breed).map(drop))
    }

    pub fn add_links(&self, world: &mut World, pairs: impl IntoIterator<Item = Pair>) -> Outcome {
        for (from, to) in pairs {
            world.context.poll()?;
            world.create_link_as_given(self.turtles[from], self.turtles[to], self.link_breed)?;
        }
        Ok(())
    }

    /// Puts the turtles in the order that NetLogo has them in after a lattice or a matrix, given the node of each.
    pub fn order_by_hash(&mut self, nodes: impl IntoIterator<Item = usize>) {
        let mut filed: Vec<(usize, Turtle)> = nodes.into_iter().zip(self.turtles.drain(..)).collect();
        hash_order::sort_as_immutable(&mut filed, |(node, _)| shapes::node_hash(node));
        self.turtles.extend(filed.into_iter().map(|(_, turtle)| turtle));
    }

    /// Asks the new turtles to run the block. They are shuffled even if there is none.
    pub fn finish(self, world: &mut World, Caller(caller): Caller<Agent>, block: &Value) -> Outcome {
        let turtles = Snapshot::new(Types::TURTLE_SET, self.turtles.into_iter().map(Agent::from).collect());
        let cursor = world.begin_shuffle(turtles.as_set());
        while let Some(turtle) = world.next_shuffled(&cursor) {
            match block.cast::<Closure>().map(|block| block.call(world, &[turtle.into(), caller.into()])) {
                Some(Err(Failure::Unwind(Status::Died | Status::Stop)) | Ok(_)) | None => {}
                Some(Err(failure)) => return Err(failure),
            }
        }
        if world.is_alive(caller) { Ok(()) } else { Err(Failure::Unwind(Status::Died)) }
    }
}

fn probability(chance: f64, name: &str) -> Outcome<f64> {
    if !(0.0..=1.0).contains(&chance) {
        refuse!("The {name} probability must be between 0 and 1.");
    }
    Ok(chance)
}

/// Makes so many turtles, and links each pair with the given probability (Erdős and Rényi).
#[primitive("nw:generate-random", inputs = [TURTLE_SET, LINK_SET, NUMBER, NUMBER, COMMAND_BLOCK | OPTIONAL], block_agents = "-T--",
    prechecks = checks::BY_COUNT)]
fn generate_random(
    world: &mut World,
    caller: Caller<Agent>,
    turtles: &AgentSet,
    links: &AgentSet,
    count: f64,
    chance: f64,
    block: &Value,
) -> Outcome {
    let mut builder = Builder::new(turtles, links)?;
    let (count, chance) = (at_least(count, 1, "nodes")?, probability(chance, "connexion")?);
    builder.add_turtles(world, count)?;
    for from in 0..count {
        world.context.poll()?;
        let targets = if builder.is_directed(world) { 0..count } else { from..count };
        let linked = |&to: &usize| to != from && world.context.generator.double() < chance;
        let pairs: Vec<Pair> = targets.filter(linked).map(|to| (from, to)).collect();
        builder.add_links(world, pairs)?;
    }
    builder.finish(world, caller, block)
}

/// Makes so many turtles, each of which links to so many earlier ones, in proportion to their links (Barabási and Albert).
#[primitive("nw:generate-preferential-attachment", inputs = [TURTLE_SET, LINK_SET, NUMBER, NUMBER, COMMAND_BLOCK | OPTIONAL], block_agents = "-T--",
    prechecks = checks::BY_COUNT)]
fn generate_preferential_attachment(
    world: &mut World,
    caller: Caller<Agent>,
    turtles: &AgentSet,
    links: &AgentSet,
    count: f64,
    degree: f64,
    block: &Value,
) -> Outcome {
    let mut builder = Builder::new(turtles, links)?;
    let (count, degree) = (at_least(count, 1, "nodes")?, at_least(degree, 1, "nodes")?);
    if count <= degree {
        refuse!("The number of turtles must be larger than the minimum degree.");
    }
    world.make_room_for_turtles(count)?;
    builder.add_turtles(world, degree + 1)?;
    let core = (0..degree).flat_map(|from| (from + 1..=degree).map(move |to| (from, to)));
    builder.add_links(world, core.clone())?;
    let mut pairs: Vec<Pair> = core.collect();
    for from in degree + 1..count {
        builder.add_turtles(world, 1)?;
        let (earlier, generator) = (pairs.len(), &mut world.context.generator);
        while pairs.len() < earlier + degree {
            let ends = pairs[generator.below(earlier)];
            let pair = (from, if generator.below(2) == 1 { ends.0 } else { ends.1 });
            if !pairs[earlier..].contains(&pair) {
                pairs.push(pair);
            }
        }
        builder.add_links(world, pairs[earlier..].iter().copied())?;
    }
    builder.finish(world, caller, block)
}

/// Makes a ring of turtles, each linked to so many on either side, and moves each link with the given probability.
#[primitive("nw:generate-watts-strogatz", inputs = [TURTLE_SET, LINK_SET, NUMBER, NUMBER, NUMBER, COMMAND_BLOCK | OPTIONAL], block_agents = "-T--",
    prechecks = checks::BY_NEIGHBORHOOD)]
#[expect(clippy::too_many_arguments, reason = "they are the primitive's inputs")]
fn generate_watts_strogatz(
    world: &mut World,
    caller: Caller<Agent>,
    turtles: &AgentSet,
    links: &AgentSet,
    count: f64,
    reach: f64,
    chance: f64,
    block: &Value,
) -> Outcome {
    let mut builder = Builder::new(turtles, links)?;
    let count = at_least(count, 1, "nodes")?;
    let reach = neighborhood(count, reach)?;
    let chance = probability(chance, "rewire")?;
    if count * reach > logoc_world::limits::AGENTS {
        refuse!("A network of {} links is over the limit of {}.", count * reach, logoc_world::limits::AGENTS);
    }
    world.make_room_for_turtles(count)?;
    for index in 0..count {
        world.context.poll()?;
        let (color, heading) = ((index % 14 * 10 + 5) as f64, 360.0 * index as f64 / count as f64);
        builder.turtles.push(world.create_turtle(
            builder.turtle_breed,
            world.patch_of(Agent::OBSERVER),
            color,
            heading,
        )?);
    }
    let pairs = shapes::rewired_ring(count, reach, chance, &mut world.context.generator)?;
    builder.add_links(world, pairs)?;
    builder.finish(world, caller, block)
}

fn lattice(rows: f64, columns: f64, wraps: bool) -> Outcome<Lattice> {
    Ok(Lattice { rows: at_least(rows, 2, "rows")?, columns: at_least(columns, 2, "columns")?, wraps })
}

/// Makes a grid of so many rows and columns of turtles, each linked to its four neighbours. True joins its edges.
#[primitive("nw:generate-lattice-2d", inputs = [TURTLE_SET, LINK_SET, NUMBER, NUMBER, BOOLEAN, COMMAND_BLOCK | OPTIONAL], block_agents = "-T--",
    prechecks = checks::BY_GRID)]
#[expect(clippy::too_many_arguments, reason = "they are the primitive's inputs")]
fn generate_lattice(
    world: &mut World,
    caller: Caller<Agent>,
    turtles: &AgentSet,
    links: &AgentSet,
    rows: f64,
    columns: f64,
    wraps: bool,
    block: &Value,
) -> Outcome {
    let (mut builder, lattice) = (Builder::new(turtles, links)?, lattice(rows, columns, wraps)?);
    builder.add_turtles(world, lattice.size())?;
    builder.add_links(world, lattice.edges())?;
    if builder.is_directed(world) {
        builder.add_links(world, lattice.edges().map(|(from, to)| (to, from)))?;
    }
    builder.order_by_hash(0..lattice.size());
    builder.finish(world, caller, block)
}

/// As `nw:generate-lattice-2d`, with one more link from each turtle. The higher the exponent, the nearer it ends (Kleinberg).
#[primitive("nw:generate-small-world", inputs = [TURTLE_SET, LINK_SET, NUMBER, NUMBER, NUMBER, BOOLEAN, COMMAND_BLOCK | OPTIONAL], block_agents = "-T--",
    prechecks = checks::BY_GRID)]
#[expect(clippy::too_many_arguments, reason = "they are the primitive's inputs")]
fn generate_small_world(
    world: &mut World,
    caller: Caller<Agent>,
    turtles: &AgentSet,
    links: &AgentSet,
    rows: f64,
    columns: f64,
    exponent: f64,
    wraps: bool,
    block: &Value,
) -> Outcome {
    let (mut builder, lattice) = (Builder::new(turtles, links)?, lattice(rows, columns, wraps)?);
    world.make_room_for_turtles(lattice.size())?;
    let mut pairs: Vec<Pair> = lattice.edges().collect();
    for from in 0..lattice.size() {
        world.context.poll()?;
        let Some(to) = lattice.distant_node(from, exponent, &mut world.context.generator) else {
            refuse!("With this size and exponent, a turtle has no distant turtle that it could link to.");
        };
        pairs.push((from, to));
    }
    // The shape is undirected even if the breed is not, so two turtles have one link at most.
    let mut joined = rustc_hash::FxHashSet::default();
    pairs.retain(|&(from, to)| joined.insert((from.min(to), from.max(to))));
    builder.add_turtles(world, lattice.size())?;
    builder.add_links(world, pairs)?;
    builder.order_by_hash(0..lattice.size());
    builder.finish(world, caller, block)
}

#[derive(Clone, Copy, PartialEq)]
enum Figure {
    Ring,
    Star,
    /// Whether the spokes point inward, if they are directed.
    Wheel(Option<bool>),
}

impl Figure {
    fn build(self, world: &mut World, turtles: &AgentSet, links: &AgentSet, count: f64) -> Outcome<Builder> {
        let mut builder = Builder::new(turtles, links)?;
        let least = match self {
            Figure::Ring => 3,
            Figure::Star => 1,
            Figure::Wheel(None) => checks::undirected_breeds(world, turtles, links).map(|()| 4)?,
            Figure::Wheel(Some(_)) => checks::directed_breeds(world, turtles, links).map(|()| 4)?,
        };
        let count = at_least(count, least, "nodes")?;
        builder.add_turtles(world, count)?;
        match self {
            Figure::Ring => builder.add_links(world, shapes::ring(count))?,
            Figure::Star => builder.add_links(world, shapes::star(count))?,
            Figure::Wheel(inward) => {
                builder.add_links(world, shapes::wheel(count, inward.unwrap_or(true)))?
            }
        }
        Ok(builder)
    }
}

macro_rules! figures {
    ($($(#[$help:meta])* $function:ident: $name:literal, $figure:expr, $breeds:ident;)*) => {$(
        $(#[$help])*
        #[primitive($name, inputs = [TURTLE_SET, LINK_SET, NUMBER, COMMAND_BLOCK | OPTIONAL], block_agents = "-T--",
            prechecks = [(1, &checks::FIRST_BREED), (2, &checks::$breeds)])]
        fn $function(world: &mut World, caller: Caller<Agent>, turtles: &AgentSet, links: &AgentSet, count: f64, block: &Value) -> Outcome {
            $figure.build(world, turtles, links, count)?.finish(world, caller, block)
        }
    )*};
}

figures! {
    /// Makes so many turtles, each linked to the next and the last to the first.
    generate_ring: "nw:generate-ring", Figure::Ring, BREEDS;
    /// Makes so many turtles, with the first linked to all the others.
    generate_star: "nw:generate-star", Figure::Star, BREEDS;
    /// Makes so many turtles: a ring, and a hub that is linked to all of it.
    generate_wheel: "nw:generate-wheel", Figure::Wheel(None), UNDIRECTED_BREEDS;
    /// As `nw:generate-wheel`, with directed links whose spokes lead to the hub.
    generate_wheel_inward: "nw:generate-wheel-inward", Figure::Wheel(Some(true)), DIRECTED_BREEDS;
    /// As `nw:generate-wheel`, with directed links whose spokes lead from the hub.
    generate_wheel_outward: "nw:generate-wheel-outward", Figure::Wheel(Some(false)), DIRECTED_BREEDS;
}
