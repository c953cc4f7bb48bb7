//! Which agent the view attends to.

use logoc_core::{Agent, Caller, Outcome, Turtle, primitive};
use logoc_world::{Perspective, World};

logoc_core::category!(NetLogo, "perspective");

fn attend(world: &mut World, perspective: Perspective) -> Outcome {
    perspective.subject().map_or(Ok(()), |subject| world.require_alive(subject))?;
    world.set_perspective(perspective);
    Ok(())
}

/// Keeps the view centred on a turtle.
#[primitive("follow", agents = "O---", effects = READS_SPACE | WRITES_STATE, ends_turn = true)]
fn follow(world: &mut World, turtle: Turtle) -> Outcome {
    attend(world, Perspective::Follow(turtle))
}

/// Keeps the view centred on this turtle.
#[primitive("follow-me", effects = WRITES_STATE, ends_turn = true)]
fn follow_me(world: &mut World, Caller(turtle): Caller<Turtle>) {
    world.set_perspective(Perspective::Follow(turtle));
}

/// Has the observer ride a turtle, which in two dimensions looks the same as following it.
#[primitive("ride", agents = "O---", effects = READS_SPACE | WRITES_STATE, ends_turn = true)]
fn ride(world: &mut World, turtle: Turtle) -> Outcome {
    attend(world, Perspective::Ride(turtle))
}

/// Has the observer ride this turtle.
#[primitive("ride-me", effects = WRITES_STATE, ends_turn = true)]
fn ride_me(world: &mut World, Caller(turtle): Caller<Turtle>) {
    world.set_perspective(Perspective::Ride(turtle));
}

/// Puts a spotlight on an agent.
#[primitive("watch", agents = "O---", effects = READS_SPACE | WRITES_STATE, ends_turn = true)]
fn watch(world: &mut World, agent: Agent) -> Outcome {
    attend(world, Perspective::Watch(agent))
}

/// Puts a spotlight on this agent.
#[primitive("watch-me", agents = "-TPL", effects = WRITES_STATE, ends_turn = true)]
fn watch_me(world: &mut World, Caller(agent): Caller<Agent>) {
    world.set_perspective(Perspective::Watch(agent));
}

/// Stops watching, following or riding.
#[primitive("reset-perspective", "rp", effects = WRITES_STATE, ends_turn = true)]
fn reset_perspective(world: &mut World) {
    world.set_perspective(Perspective::Observe);
}

/// Reports the agent that is being watched, followed or ridden, or nobody.
#[primitive("subject", effects = READS_SPACE | READS_STATE)]
fn subject(world: &World) -> Option<Agent> {
    world.perspective().subject().filter(|&agent| world.is_alive(agent))
}
