//! What generated code calls when it cannot store into a variable directly, and the errors of variables.
//!
//! Indices are those of `logoc_world::layout`.

use logoc_core::{Agent, Effects, Failure, Integer, Link, Outcome, Patch, Turtle, Value, routine};
use logoc_formats::model::TurtleVariable;
use logoc_world::World;

/// Any variable, where even `breed` and `xcor` may be meant.
const SETTING: Effects =
    super::turtle::MOTION.or(Effects::WRITES_AGENT_VARIABLES).or(Effects::CREATES).or(Effects::READS_STATE);

#[routine(effects = self::SETTING)]
fn set_turtle_variable(world: &mut World, turtle: Turtle, Integer(index): Integer, value: Value) -> Outcome {
    world.set_turtle_variable(turtle, index, value)
}

/// A variable other than `heading`, `xcor`, `ycor` and `breed`.
#[routine(effects = READS_SPACE | WRITES_AGENT_VARIABLES)]
fn set_turtle_look(world: &mut World, turtle: Turtle, Integer(index): Integer, value: Value) -> Outcome {
    world.set_turtle_variable(turtle, index, value)
}

#[routine(effects = super::turtle::MOTION)]
fn set_heading(world: &mut World, turtle: Turtle, value: &Value) -> Outcome {
    world.set_turtle_built_in(turtle, TurtleVariable::Heading, value.clone())
}

/// `set_heading` for a value that is known to be a number.
#[routine(effects = super::turtle::MOTION, wide = true)]
fn set_heading_to_number(world: &mut World, turtle: Turtle, heading: f64) {
    world.set_heading(turtle, heading);
}

#[routine(effects = super::turtle::MOTION)]
fn set_xcor(world: &mut World, turtle: Turtle, value: &Value) -> Outcome {
    world.set_turtle_built_in(turtle, TurtleVariable::Xcor, value.clone())
}

#[routine(effects = super::turtle::MOTION)]
fn set_ycor(world: &mut World, turtle: Turtle, value: &Value) -> Outcome {
    world.set_turtle_built_in(turtle, TurtleVariable::Ycor, value.clone())
}

#[routine(effects = READS_SPACE | WRITES_AGENT_VARIABLES)]
fn set_patch_variable(world: &mut World, patch: Patch, Integer(index): Integer, value: Value) -> Outcome {
    world.set_patch_variable(patch, index, value)
}

#[routine(effects = READS_SPACE | READS_STATE | WRITES_AGENT_VARIABLES | CREATES)]
fn set_link_variable(world: &mut World, link: Link, Integer(index): Integer, value: Value) -> Outcome {
    world.set_link_variable(link, index, value)
}

/// A variable other than `breed`.
#[routine(effects = READS_SPACE | WRITES_AGENT_VARIABLES)]
fn set_link_look(world: &mut World, link: Link, Integer(index): Integer, value: Value) -> Outcome {
    world.set_link_variable(link, index, value)
}

#[routine(range = LikeInputs)]
fn wrapped_color(color: f64) -> f64 {
    logoc_world::color::wrap(color)
}

/// Fails unless the value is a list that a colour variable can hold.
#[routine(effects = READS_SPACE)]
fn check_color_list(world: &World, agent: Agent, variable: &str, value: &Value) -> Outcome {
    world.checked_color(agent, variable, value.clone()).map(drop)
}

/// Fails if the global's widget cannot hold the value.
#[routine(effects = READS_SPACE)]
fn check_global(world: &World, Integer(index): Integer, value: &Value) -> Outcome {
    world.check_global(index, value)
}

#[routine]
fn dead_agent(world: &World, agent: Agent) -> Failure {
    world.dead_agent(agent)
}

/// For a turtle or link whose breed lacks the variable.
#[routine]
fn not_owned(world: &World, agent: Agent, Integer(index): Integer) -> Failure {
    world.not_owned(agent, index)
}
