//! Moving and turning.
//!
//! The observer may run `face` and `move-to`, which in NetLogo aim the camera of the 3D view. Here they do nothing.

use super::CATEGORY;
use logoc_core::{Agent, Caller, Failure, Outcome, Reference, Turtle, fail, primitive};
use logoc_world::{Point, World};

use super::measuring::position_of;
use crate::errors::grouped;

/// Moves the turtle ahead in steps of at most 1, stopping short of a closed edge.
#[primitive("forward", "fd", effects = super::MOTION, wide = true)]
fn forward(world: &mut World, Caller(turtle): Caller<Turtle>, distance: f64) {
    world.forward(turtle, distance);
}

/// Moves the turtle backward in steps of at most 1, stopping short of a closed edge.
#[primitive("back", "bk", effects = super::MOTION, wide = true)]
fn back(world: &mut World, Caller(turtle): Caller<Turtle>, distance: f64) {
    world.forward(turtle, -distance);
}

/// Moves the turtle ahead in one go, or not at all if that would cross a closed edge.
#[primitive("jump", effects = super::MOTION, wide = true)]
fn jump(world: &mut World, Caller(turtle): Caller<Turtle>, distance: f64) {
    _ = world.jump(turtle, distance);
}

/// Turns the turtle clockwise by some degrees.
#[primitive("right", "rt", effects = super::MOTION, wide = true)]
fn right(world: &mut World, Caller(turtle): Caller<Turtle>, angle: f64) {
    world.set_heading(turtle, world.turtle(turtle).heading + angle);
}

/// Turns the turtle anticlockwise by some degrees.
#[primitive("left", "lt", effects = super::MOTION, wide = true)]
fn left(world: &mut World, Caller(turtle): Caller<Turtle>, angle: f64) {
    world.set_heading(turtle, world.turtle(turtle).heading - angle);
}

/// Moves the turtle to the origin.
#[primitive("home", effects = super::MOTION)]
fn home(world: &mut World, Caller(turtle): Caller<Turtle>) {
    _ = world.move_straight(turtle, Point { x: 0.0, y: 0.0 });
}

/// Moves the turtle to a point.
#[primitive("setxy", effects = super::MOTION, wide = true)]
fn setxy(world: &mut World, Caller(turtle): Caller<Turtle>, x: f64, y: f64) -> Outcome {
    world.move_to(turtle, Point { x, y }).map_err(|_| outside_world(x, y))
}

#[cold]
fn outside_world(x: f64, y: f64) -> Failure {
    let (x, y) = (grouped(x), grouped(y));
    Failure::error(format!(
        "The point [ {x} , {y} ] is outside of the boundaries of the world and wrapping is not permitted in one or \
         both directions."
    ))
}

/// Moves the turtle to where another turtle is, or to the centre of a patch.
#[primitive("move-to", agents = "OT--", inputs = [TURTLE | PATCH], effects = super::MOTION, wide = true)]
fn move_to(world: &mut World, Caller(agent): Caller<Agent>, target: Agent) -> Outcome {
    world.require_alive(target)?;
    if target.link().is_some() {
        fail!("you can't move-to a link");
    }
    if let Some(turtle) = agent.turtle() {
        world.move_to_agent(turtle, target);
    }
    Ok(())
}

/// Turns the turtle towards a turtle or patch, the short way round the world.
#[primitive("face", agents = "OT--", inputs = [TURTLE | PATCH], effects = super::MOTION, wide = true)]
fn face(world: &mut World, Caller(agent): Caller<Agent>, target: Agent) -> Outcome {
    let target = position_of(world, target)?;
    if let Some(turtle) = agent.turtle() {
        world.face(turtle, target);
    }
    Ok(())
}

/// Turns the turtle towards a point, the short way round the world.
#[primitive("facexy", agents = "OT--", effects = super::MOTION, wide = true)]
fn facexy(world: &mut World, Caller(agent): Caller<Agent>, x: f64, y: f64) {
    if let Some(turtle) = agent.turtle() {
        world.face(turtle, Point { x, y });
    }
}

/// Turns the turtle towards a turtle or patch as if the world did not wrap.
#[primitive("face-nowrap", agents = "OT--", inputs = [TURTLE | PATCH], effects = super::MOTION)]
fn face_nowrap(world: &mut World, Caller(agent): Caller<Agent>, target: Agent) -> Outcome {
    world.require_alive(target)?;
    let Point { x, y } =
        target.link().map_or_else(|| world.position(target), |link| world.link_midpoint(link));
    if let Some(turtle) = agent.turtle() {
        facexy_nowrap(world, Caller(turtle), x, y);
    }
    Ok(())
}

/// Turns the turtle towards a point as if the world did not wrap.
#[primitive("facexy-nowrap", effects = super::MOTION)]
fn facexy_nowrap(world: &mut World, Caller(turtle): Caller<Turtle>, x: f64, y: f64) {
    if let Some(heading) = world.turtle(turtle).position().towards_unwrapped(Point { x, y }) {
        world.set_heading(turtle, heading);
    }
}

/// Moves the turtle to the neighbouring patch where a variable is highest, if that is higher than here.
#[primitive("uphill", effects = super::MOTION | DRAWS)]
fn uphill(world: &mut World, Caller(turtle): Caller<Turtle>, Reference(variable): Reference) {
    world.climb(turtle, variable, true, 1.0);
}

/// As `uphill`, among the four patches that share a side with this one.
#[primitive("uphill4", effects = super::MOTION | DRAWS)]
fn uphill4(world: &mut World, Caller(turtle): Caller<Turtle>, Reference(variable): Reference) {
    world.climb(turtle, variable, false, 1.0);
}

/// Moves the turtle to the neighbouring patch where a variable is lowest, if that is lower than here.
#[primitive("downhill", effects = super::MOTION | DRAWS)]
fn downhill(world: &mut World, Caller(turtle): Caller<Turtle>, Reference(variable): Reference) {
    world.climb(turtle, variable, true, -1.0);
}

/// As `downhill`, among the four patches that share a side with this one.
#[primitive("downhill4", effects = super::MOTION | DRAWS)]
fn downhill4(world: &mut World, Caller(turtle): Caller<Turtle>, Reference(variable): Reference) {
    world.climb(turtle, variable, false, -1.0);
}
