//! The turtles and patches at or near a place.

use super::CATEGORY;
use logoc_core::{
    Agent, Breed, Caller, List, LiveSet, Outcome, Patch, Turtle, Types, Value, fail, primitive, routine,
};
use logoc_world::{AgentSet, Snapshot, World};

use crate::errors::wrong_type;
use crate::patch::patch_at;

/// A program that calls any other routine here about turtles must begin with this one.
#[routine(effects = WRITES_STATE)]
fn list_occupants(world: &mut World) {
    world.list_occupants();
}

#[inline(always)]
fn standing_on(world: &World, patch: Option<Patch>, breed: LiveSet) -> Snapshot {
    let mut draft = world.draft(Types::TURTLE_SET, patch.map_or(0, |patch| world.count_here(patch)));
    if let Some(patch) = patch {
        world.add_turtles_here(&mut draft, patch, breed);
    }
    world.finish(draft)
}

/// Reports the turtles on the caller's patch, the caller included.
#[primitive("turtles-here", "<breeds>-here", agents = "-TP-", result = TURTLE_SET, effects = READS_SPACE,
    fresh = true, finds_turtles = true)]
fn turtles_here(world: &World, Caller(patch): Caller<Patch>, Breed(breed): Breed) -> Snapshot {
    standing_on(world, Some(patch), breed)
}

#[routine(effects = READS_SPACE | DRAWS, finds_turtles = true)]
fn one_of_here(world: &mut World, Caller(patch): Caller<Patch>, Breed(breed): Breed) -> Option<Turtle> {
    let count = world.turtles_here(patch, breed).count();
    let rank = (count > 0).then(|| world.context.generator.below(count))?;
    world.turtles_here(patch, breed).nth(rank)
}

/// Reports the turtles on the patch that is some way east and north of the caller.
#[primitive("turtles-at", "<breeds>-at", agents = "-TP-", result = TURTLE_SET, effects = READS_SPACE, wide = true,
    fresh = true, finds_turtles = true)]
fn turtles_at(world: &World, caller: Caller<Agent>, Breed(breed): Breed, dx: f64, dy: f64) -> Snapshot {
    standing_on(world, patch_at(world, caller, dx, dy), breed)
}

/// Reports the turtles on a patch or a set of patches, or on the patches of a turtle or a set of turtles.
#[primitive("turtles-on", "<breeds>-on", inputs = [AGENT | AGENTSET], checks_inputs = true,
    result = TURTLE_SET, effects = READS_SPACE, fresh = true, finds_turtles = true)]
fn turtles_on(world: &World, Breed(breed): Breed, places: &Value) -> Outcome<Snapshot> {
    if let Some(agent) = places.as_agent().filter(|agent| agent.link().is_none()) {
        world.require_alive(agent)?;
        return Ok(standing_on(world, Some(world.patch_of(agent)), breed));
    }
    let Some(set) = places.cast::<AgentSet>().filter(|set| set.types() != Types::LINK_SET) else {
        let links = if breed == LiveSet::TURTLES { Types::NONE } else { Types::LINK | Types::LINK_SET };
        let wanted = (Types::AGENT | Types::AGENTSET).without(links);
        return Err(wrong_type(world, &format!("{}-on", world.plural_name(breed)), wanted, places));
    };
    let (members, limit) = (world.members(set), logoc_world::limits::AGENTS);
    let patches = world.living(&members).map(|agent| world.patch_of(agent));
    // Turtles that share a patch each bring all of its turtles.
    let Some(turtles) = world.turtles_on(patches, members.len(), breed, limit) else {
        fail!("An agentset cannot have more than {limit} members.")
    };
    Ok(turtles)
}

/// Reports the members of a set that are on the patches at the listed `[dx dy]` offsets from the caller. The
/// observer counts from the origin.
#[primitive("at-points", infix = 13, inputs = [TURTLE_SET | PATCH_SET, LIST], relation = SameAs(0), effects = READS_SPACE, wide = true,
    fresh = true, finds_turtles = true)]
fn at_points(world: &World, caller: Caller<Agent>, set: &AgentSet, points: &List) -> Outcome<Snapshot> {
    let mut patches = world.draft(Types::PATCH_SET, points.len());
    for point in points.iter() {
        let pair = point.as_list().filter(|pair| pair.len() == 2);
        let Some((dx, dy)) = pair.and_then(|pair| pair[0].as_number().zip(pair[1].as_number())) else {
            fail!("Invalid list of points: {}", world.display(points.as_ref()))
        };
        if let Some(patch) =
            patch_at(world, caller, dx, dy).filter(|_| caller.0.link().is_none()).map(Agent::from)
        {
            patches.push(patch);
        }
    }
    world.remove_repeats(&mut patches);
    let mut found = world.open_draft(set.types());
    for &patch in patches.iter() {
        match set.types() {
            Types::PATCH_SET => found.push(patch),
            Types::TURTLE_SET => world.add_turtles_here(&mut found, world.patch_of(patch), LiveSet::TURTLES),
            _ => {}
        }
    }
    if set.as_ref().as_live_set() != Some(LiveSet::PATCHES) {
        found.edit(|found| found.retain(|&agent| world.contains(set, agent)));
    }
    Ok(world.finish(found))
}

#[inline(always)]
fn check_search(name: &str, set: &AgentSet, radius: f64, angle: f64) -> Outcome {
    if set.types() == Types::LINK_SET {
        fail!("Expected a turtle or a patch but got a link.");
    } else if radius < 0.0 {
        fail!("{name} cannot take a negative radius.");
    } else if angle < 0.0 {
        fail!("{name} cannot take a negative angle.");
    } else if angle > 360.0 {
        fail!("{name} cannot take an angle greater than 360.");
    }
    Ok(())
}

/// Reports the members of a set that are no further from the caller than a distance.
#[primitive("in-radius", infix = 13, agents = "-TP-", inputs = [TURTLE_SET | PATCH_SET, NUMBER],
    result = TURTLE_SET | PATCH_SET, relation = SameAs(0), effects = READS_SPACE, wide = true, fresh = true,
    finds_turtles = true)]
fn in_radius(world: &World, Caller(agent): Caller<Agent>, set: &AgentSet, radius: f64) -> Outcome<Snapshot> {
    check_search("IN-RADIUS", set, radius, 0.0)?;
    Ok(world.in_radius(agent, set, radius))
}

/// As `in-radius`, measuring as if the world did not wrap.
#[primitive("in-radius-nowrap", infix = 12, agents = "-TP-", relation = SameAs(0), effects = READS_SPACE,
    finds_turtles = true)]
fn in_radius_nowrap(
    world: &World,
    Caller(agent): Caller<Agent>,
    set: &AgentSet,
    radius: f64,
) -> Outcome<Snapshot> {
    check_search("IN-RADIUS-NOWRAP", set, radius, 0.0)?;
    Ok(world.in_radius_unwrapped(agent, set, radius))
}

/// Reports the members of a set within a distance of the turtle and within an angle centred on its heading.
#[primitive("in-cone", infix = 13, inputs = [TURTLE_SET | PATCH_SET, NUMBER, NUMBER],
    result = TURTLE_SET | PATCH_SET, relation = SameAs(0), effects = READS_SPACE, wide = true, fresh = true,
    finds_turtles = true)]
fn in_cone(
    world: &World,
    caller: Caller<Turtle>,
    set: &AgentSet,
    radius: f64,
    angle: f64,
) -> Outcome<Snapshot> {
    check_search("IN-CONE", set, radius, angle)?;
    world.in_cone(caller.0, set, radius, angle, true)
}

/// As `in-cone`, measuring as if the world did not wrap.
#[primitive("in-cone-nowrap", infix = 12, relation = SameAs(0), effects = READS_SPACE, finds_turtles = true)]
fn in_cone_nowrap(
    world: &World,
    caller: Caller<Turtle>,
    set: &AgentSet,
    radius: f64,
    angle: f64,
) -> Outcome<Snapshot> {
    check_search("IN-CONE-NOWRAP", set, radius, angle)?;
    world.in_cone(caller.0, set, radius, angle, false)
}
