//! Distances, directions, and the patches that lie ahead.

use super::CATEGORY;
use logoc_core::{Agent, Caller, Failure, Outcome, Patch, Turtle, fail, primitive};
use logoc_world::geometry::{self, snapped};
use logoc_world::{Point, World};

use crate::errors::{finite, grouped};

/// Where a living turtle or patch is.
#[inline(always)]
pub(super) fn position_of(world: &World, agent: Agent) -> Outcome<Point> {
    world.require_alive(agent)?;
    if agent.link().is_some() {
        fail!("Expected a turtle or a patch but got a link.");
    }
    Ok(world.position(agent))
}

/// Reports how far away a turtle or a patch's centre is, the short way round the world.
#[primitive("distance", agents = "-TP-", inputs = [TURTLE | PATCH], effects = READS_SPACE)]
fn distance(world: &World, Caller(agent): Caller<Agent>, other: Agent) -> Outcome<f64> {
    Ok(world.grid().distance(world.position(agent), position_of(world, other)?))
}

/// Reports how far away a point is, the short way round the world.
#[primitive("distancexy", agents = "-TP-", effects = READS_SPACE)]
fn distancexy(world: &World, Caller(agent): Caller<Agent>, x: f64, y: f64) -> Outcome<f64> {
    finite(world.grid().distance(world.position(agent), Point { x, y }))
}

/// Reports how far away a turtle or a patch's centre is as if the world did not wrap.
#[primitive("distance-nowrap", agents = "-TP-", inputs = [TURTLE | PATCH], effects = READS_SPACE)]
fn distance_nowrap(world: &World, Caller(agent): Caller<Agent>, other: Agent) -> Outcome<f64> {
    Ok(world.position(agent).distance_unwrapped(position_of(world, other)?))
}

/// Reports how far away a point is as if the world did not wrap.
#[primitive("distancexy-nowrap", agents = "-TP-", effects = READS_SPACE)]
fn distancexy_nowrap(world: &World, Caller(agent): Caller<Agent>, x: f64, y: f64) -> Outcome<f64> {
    finite(world.position(agent).distance_unwrapped(Point { x, y }))
}

#[cold]
fn no_heading(world: &World, agent: Agent, other: Option<Agent>) -> Failure {
    if other == Some(agent) {
        return Failure::error("No heading is defined from an agent to itself.");
    }
    let Point { x, y } = world.position(agent);
    Failure::error(format!(
        "No heading is defined from a point ({},{}) to that same point.",
        grouped(x),
        grouped(y)
    ))
}

/// Reports the heading that leads to a turtle or patch, the short way round the world.
#[primitive("towards", agents = "-TP-", inputs = [TURTLE | PATCH], effects = READS_SPACE, wide = true,
    range = Finite)]
fn towards(world: &World, Caller(agent): Caller<Agent>, other: Agent) -> Outcome<f64> {
    let heading = world.towards(world.position(agent), position_of(world, other)?);
    heading.ok_or_else(|| no_heading(world, agent, Some(other)))
}

/// Reports the heading that leads to a point, the short way round the world.
#[primitive("towardsxy", agents = "-TP-", effects = READS_SPACE, wide = true)]
fn towardsxy(world: &World, Caller(agent): Caller<Agent>, x: f64, y: f64) -> Outcome<f64> {
    world.towards(world.position(agent), Point { x, y }).ok_or_else(|| no_heading(world, agent, None))
}

/// Reports the heading that leads to a turtle or patch as if the world did not wrap.
#[primitive("towards-nowrap", agents = "-TP-", inputs = [TURTLE | PATCH], effects = READS_SPACE)]
fn towards_nowrap(world: &World, Caller(agent): Caller<Agent>, other: Agent) -> Outcome<f64> {
    let heading = world.position(agent).towards_unwrapped(position_of(world, other)?);
    heading.ok_or_else(|| no_heading(world, agent, Some(other)))
}

/// Reports the heading that leads to a point as if the world did not wrap.
#[primitive("towardsxy-nowrap", agents = "-TP-", effects = READS_SPACE)]
fn towardsxy_nowrap(world: &World, Caller(agent): Caller<Agent>, x: f64, y: f64) -> Outcome<f64> {
    world.position(agent).towards_unwrapped(Point { x, y }).ok_or_else(|| no_heading(world, agent, None))
}

/// Reports the smallest turn that takes the second heading to the first, positive if clockwise.
#[primitive("subtract-headings")]
fn subtract_headings(to: f64, from: f64) -> f64 {
    geometry::subtract_headings(to, from)
}

/// Reports how much `forward 1` would add to the turtle's xcor.
#[primitive("dx", effects = READS_SPACE, wide = true)]
fn dx(world: &mut World, Caller(turtle): Caller<Turtle>) -> f64 {
    snapped(world.step(turtle)).0
}

/// Reports how much `forward 1` would add to the turtle's ycor.
#[primitive("dy", effects = READS_SPACE, wide = true)]
fn dy(world: &mut World, Caller(turtle): Caller<Turtle>) -> f64 {
    snapped(world.step(turtle)).1
}

/// Reports whether the turtle can go this far ahead without crossing a closed edge.
#[primitive("can-move?", effects = READS_SPACE, wide = true)]
fn can_move(world: &mut World, Caller(turtle): Caller<Turtle>, distance: f64) -> bool {
    world.patch_ahead(turtle, distance).is_some()
}

/// Reports the patch at a distance ahead of the turtle, or nobody past a closed edge.
#[primitive("patch-ahead", effects = READS_SPACE, wide = true)]
fn patch_ahead(world: &mut World, Caller(turtle): Caller<Turtle>, distance: f64) -> Option<Patch> {
    world.patch_ahead(turtle, distance)
}

/// Reports the patch at an angle to the right of the turtle's heading and at a distance, or nobody.
#[primitive("patch-right-and-ahead", effects = READS_SPACE, wide = true)]
fn patch_right_and_ahead(
    world: &World,
    Caller(turtle): Caller<Turtle>,
    angle: f64,
    distance: f64,
) -> Option<Patch> {
    let row = world.turtle(turtle);
    world.patch_in_direction(row.position(), row.heading + angle, distance)
}

/// Reports the patch at an angle to the left of the turtle's heading and at a distance, or nobody.
#[primitive("patch-left-and-ahead", effects = READS_SPACE, wide = true)]
fn patch_left_and_ahead(world: &World, caller: Caller<Turtle>, angle: f64, distance: f64) -> Option<Patch> {
    patch_right_and_ahead(world, caller, -angle, distance)
}

/// Reports the patch at a compass heading and a distance from the caller, or nobody past a closed edge.
#[primitive("patch-at-heading-and-distance", agents = "-TP-", effects = READS_SPACE, wide = true)]
fn patch_at_heading_and_distance(
    world: &World,
    Caller(agent): Caller<Agent>,
    heading: f64,
    distance: f64,
) -> Option<Patch> {
    world.patch_in_direction(world.position(agent), heading, distance)
}
