//! Making turtles. Each routine reports the new ones, who are then asked to run the block if there is one.

use super::CATEGORY;
use logoc_core::{Agent, Breed, Caller, Effects, Outcome, Patch, Turtle, Types, primitive, routine};
use logoc_world::{Snapshot, World, color};

/// New turtles take their breed's default shape.
const BIRTH: Effects = Effects::CREATES.or(Effects::READS_SPACE).or(Effects::READS_STATE);
const HATCHING: Effects = BIRTH.or(Effects::READS_AGENT_VARIABLES);

/// Makes as many turtles as the whole part of `count`, telling `make` how many came before each.
#[inline(always)]
fn brood(
    world: &mut World,
    count: f64,
    mut make: impl FnMut(&mut World, usize) -> Outcome<Turtle>,
) -> Outcome<Snapshot> {
    let count = count as usize;
    world.make_room_for_turtles(count)?;
    let mut brood = world.draft(Types::TURTLE_SET, count);
    for earlier in 0..count {
        brood.push(make(world, earlier)?.into());
        world.context.poll()?;
    }
    Ok(world.finish(brood))
}

/// Makes turtles at the origin with random colours and headings, and has them run the commands.
#[primitive("create-turtles", "crt", "create-<breeds>", agents = "O---", block_agents = "-T--", block = Creation,
    inputs = [NUMBER, COMMAND_BLOCK | OPTIONAL], result = NONE, effects = self::BIRTH | DRAWS, fresh = true)]
fn create_turtles(world: &mut World, breed: Breed, count: f64) -> Outcome<Snapshot> {
    sprout(world, Caller(world.patch_of(Agent::OBSERVER)), breed, count)
}

/// Makes turtles at the origin with evenly spaced headings and colours in turn, and has them run the commands.
#[primitive("create-ordered-turtles", "cro", "create-ordered-<breeds>", agents = "O---", block_agents = "-T--",
    block = Creation, inputs = [NUMBER, COMMAND_BLOCK | OPTIONAL], result = NONE, effects = self::BIRTH,
    fresh = true)]
fn create_ordered_turtles(world: &mut World, Breed(breed): Breed, count: f64) -> Outcome<Snapshot> {
    let (origin, total) = (world.patch_of(Agent::OBSERVER), count as usize as f64);
    brood(world, count, |world, earlier| {
        let earlier = earlier as f64;
        world.create_turtle(breed, origin, color::wrap(10.0 * earlier + 5.0), 360.0 * earlier / total)
    })
}

/// Makes turtles on this patch with random colours and headings, and has them run the commands.
#[primitive("sprout", "sprout-<breeds>", block_agents = "-T--", block = Creation,
    inputs = [NUMBER, COMMAND_BLOCK | OPTIONAL], result = NONE, effects = self::BIRTH | DRAWS, fresh = true)]
fn sprout(
    world: &mut World,
    Caller(patch): Caller<Patch>,
    Breed(breed): Breed,
    count: f64,
) -> Outcome<Snapshot> {
    brood(world, count, |world, _| world.create_random_turtle(breed, patch))
}

/// Makes copies of this turtle, without its links, and has them run the commands.
#[primitive("hatch", "hatch-<breeds>", block_agents = "-T--", block = Creation,
    inputs = [NUMBER, COMMAND_BLOCK | OPTIONAL], result = NONE, effects = self::HATCHING, fresh = true)]
fn hatch(
    world: &mut World,
    Caller(parent): Caller<Turtle>,
    Breed(breed): Breed,
    count: f64,
) -> Outcome<Snapshot> {
    brood(world, count, |world, _| world.hatch(parent, breed))
}

/// `hatch 1`.
#[routine(effects = self::HATCHING)]
fn hatch_one(world: &mut World, Caller(parent): Caller<Turtle>, Breed(breed): Breed) -> Outcome<Turtle> {
    world.hatch(parent, breed)
}

/// `sprout 1`.
#[routine(effects = self::BIRTH | DRAWS)]
fn sprout_one(world: &mut World, Caller(patch): Caller<Patch>, Breed(breed): Breed) -> Outcome<Turtle> {
    world.create_random_turtle(breed, patch)
}

/// The work of `die`, short of ending the agent's turn.
#[routine(effects = KILLS | READS_SPACE)]
fn kill(world: &mut World, agent: Agent) {
    match (agent.turtle(), agent.link()) {
        (Some(turtle), _) => world.kill_turtle(turtle),
        (_, Some(link)) => world.kill_link(link),
        _ => {}
    }
}

#[routine(effects = WRITES_STATE)]
fn hold_row(world: &mut World, Caller(agent): Caller<Agent>) {
    world.hold_row(agent);
}

#[routine(effects = WRITES_STATE)]
fn release_rows(world: &mut World) {
    world.release_rows();
}
