//! Turtles: moving, measuring, being born, and their pens.

pub mod creation;
pub mod measuring;
pub mod motion;

use logoc_core::{
    Breed, Caller, Effects, LiveSet, Outcome, Patch, Text, Turtle, Types, Value, fail, number, primitive,
};
use logoc_formats::model::TurtleVariable;
use logoc_world::{AgentSet, World};

use super::errors::whole;

logoc_core::category!(NetLogo, "turtle");

/// What any move or turn may do. A lowered pen reads its turtle's colour, and ties move other turtles.
pub(super) const MOTION: Effects = Effects::MOVES.or(Effects::READS_SPACE).or(Effects::READS_AGENT_VARIABLES);

/// Reports the turtle with this who number, or nobody. With a breed's name, the turtle must be of that breed.
#[primitive("turtle", "<breed>", effects = READS_SPACE)]
fn turtle(world: &World, Breed(breed): Breed, who: f64) -> Outcome<Option<Turtle>> {
    let number = whole(who)?;
    if number as f64 != who {
        fail!("{} is not an integer", number::to_java_string(who));
    }
    let found = u64::try_from(number).ok().and_then(|who| world.turtle_numbered(who));
    if let Some(turtle) =
        found.filter(|&turtle| breed != LiveSet::TURTLES && world.turtle(turtle).breed != breed)
    {
        fail!("{} is not a {}", world.agent_name(turtle.into()), world.singular_name(breed).to_uppercase());
    }
    Ok(found)
}

/// Reports the patch that the turtle stands on.
#[primitive("patch-here", effects = READS_SPACE)]
fn patch_here(world: &World, Caller(turtle): Caller<Turtle>) -> Patch {
    world.turtle(turtle).patch
}

/// Leaves the turtle out of the view.
#[primitive("hide-turtle", "ht", effects = WRITES_AGENT_VARIABLES)]
fn hide_turtle(world: &mut World, Caller(turtle): Caller<Turtle>) {
    _ = world.set_turtle_built_in(turtle, TurtleVariable::Hidden, Value::TRUE);
}

/// Puts the turtle back in the view.
#[primitive("show-turtle", "st", effects = WRITES_AGENT_VARIABLES)]
fn show_turtle(world: &mut World, Caller(turtle): Caller<Turtle>) {
    _ = world.set_turtle_built_in(turtle, TurtleVariable::Hidden, Value::FALSE);
}

/// Makes the turtle draw a line wherever it goes.
#[primitive("pen-down", "pd", "pendown", effects = WRITES_AGENT_VARIABLES)]
fn pen_down(world: &mut World, Caller(turtle): Caller<Turtle>) {
    world.set_pen_mode(turtle, "down");
}

/// Stops the turtle drawing or erasing.
#[primitive("pen-up", "pu", "penup", effects = WRITES_AGENT_VARIABLES)]
fn pen_up(world: &mut World, Caller(turtle): Caller<Turtle>) {
    world.set_pen_mode(turtle, "up");
}

/// Makes the turtle rub out the drawing wherever it goes.
#[primitive("pen-erase", "pe", effects = WRITES_AGENT_VARIABLES)]
fn pen_erase(world: &mut World, Caller(turtle): Caller<Turtle>) {
    world.set_pen_mode(turtle, "erase");
}

/// Sets the width, in patches, of the lines in the turtle's shape.
#[primitive("__set-line-thickness", effects = WRITES_STATE, ends_turn = true)]
fn set_line_thickness(world: &mut World, Caller(turtle): Caller<Turtle>, thickness: f64) {
    world.set_line_thickness(turtle, thickness);
}

/// Sets the shape that new members of `turtles`, `links` or a breed get.
#[primitive("set-default-shape", agents = "O---", inputs = [TURTLE_SET | LINK_SET, STRING], effects = WRITES_STATE)]
fn set_default_shape(world: &mut World, set: &AgentSet, shape: &str) -> Outcome {
    let patches = (set.types() == Types::PATCH_SET).then_some(LiveSet::PATCHES);
    let Some(breed) = patches.or(set.as_ref().as_live_set()) else {
        fail!("Can only set the default shape of all turtles , all links, or an entire breed.")
    };
    world.set_default_shape(breed, shape)
}

/// Reports the names of the model's turtle shapes.
#[primitive("shapes", effects = PURE)]
fn shapes(world: &World) -> Vec<Value> {
    world.turtle_shapes().names().into_iter().map(Text::into).collect()
}
