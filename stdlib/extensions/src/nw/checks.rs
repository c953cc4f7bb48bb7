//! The checks on the inputs of the primitives that make networks, each of which comes before the next input.

use crate::refuse;
use logoc_core::{LiveSet, Outcome, Routine, Types, routine};
use logoc_world::{AgentSet, Form, World};

type Prechecks<const COUNT: usize> = [(usize, &'static Routine); COUNT];

pub const BY_COUNT: Prechecks<3> = [(1, &FIRST_BREED), (2, &BREEDS), (3, &NODES)];
pub const BY_NEIGHBORHOOD: Prechecks<4> = [(1, &FIRST_BREED), (2, &BREEDS), (3, &NODES), (4, &NEIGHBORS)];
pub const BY_GRID: Prechecks<4> = [(1, &FIRST_BREED), (2, &BREEDS), (3, &ROWS), (4, &COLUMNS)];
/// For `nw:load`, which evaluates the breeds before the name of the file.
pub const BEFORE_NAME: Prechecks<2> = [(2, &FIRST_BREED), (0, &BREEDS)];

pub fn turtle_breed(turtles: &AgentSet) -> Outcome<LiveSet> {
    match turtles.form() {
        Form::Live(breed) if breed.types() == Types::TURTLE_SET => Ok(breed),
        _ => refuse!("Expected input to be a turtle breed"),
    }
}

pub fn link_breed(links: &AgentSet) -> Outcome<LiveSet> {
    match links.form() {
        Form::Live(breed) if breed.types() == Types::LINK_SET => Ok(breed),
        _ => refuse!("Expected the last input to be a link breed."),
    }
}

pub fn at_least(count: f64, least: i32, things: &str) -> Outcome<usize> {
    if (count as i32) < least {
        refuse!("The number of {things} in the generated network must be at least {least}.");
    }
    Ok(count as i32 as usize)
}

/// How many neighbours each of `count` turtles in a ring has on either side.
pub fn neighborhood(count: usize, reach: f64) -> Outcome<usize> {
    let reach = reach as i32 as usize;
    if reach > (count - 1) / 2 {
        refuse!("Neighborhood size must be less than half the number of turtles.");
    }
    Ok(reach)
}

#[routine(effects = PURE)]
fn first_breed(turtles: &AgentSet) -> Outcome {
    turtle_breed(turtles).map(drop)
}

#[routine(effects = PURE)]
fn breed_after_name(_name: &str, turtles: &AgentSet) -> Outcome {
    first_breed(turtles)
}

#[routine(effects = PURE)]
fn breeds(turtles: &AgentSet, links: &AgentSet) -> Outcome {
    first_breed(turtles)?;
    link_breed(links).map(drop)
}

#[routine(effects = READS_SPACE)]
pub fn directed_breeds(world: &World, turtles: &AgentSet, links: &AgentSet) -> Outcome {
    first_breed(turtles)?;
    if !link_breed(links).is_ok_and(|breed| world.directedness(breed) == Some(true)) {
        refuse!("Expected input to be a directed link breed");
    }
    Ok(())
}

#[routine(effects = READS_SPACE)]
pub fn undirected_breeds(world: &World, turtles: &AgentSet, links: &AgentSet) -> Outcome {
    first_breed(turtles)?;
    if !link_breed(links).is_ok_and(|breed| world.directedness(breed) != Some(true)) {
        refuse!("Expected input to be an undirected link breed");
    }
    Ok(())
}

#[routine(effects = PURE)]
fn nodes(turtles: &AgentSet, links: &AgentSet, count: f64) -> Outcome {
    breeds(turtles, links)?;
    at_least(count, 1, "nodes").map(drop)
}

#[routine(effects = PURE)]
fn neighbors(turtles: &AgentSet, links: &AgentSet, count: f64, reach: f64) -> Outcome {
    breeds(turtles, links)?;
    neighborhood(at_least(count, 1, "nodes")?, reach).map(drop)
}

#[routine(effects = PURE)]
fn rows(turtles: &AgentSet, links: &AgentSet, count: f64) -> Outcome {
    breeds(turtles, links)?;
    at_least(count, 2, "rows").map(drop)
}

#[routine(effects = PURE)]
fn columns(turtles: &AgentSet, links: &AgentSet, row_count: f64, count: f64) -> Outcome {
    rows(turtles, links, row_count)?;
    at_least(count, 2, "columns").map(drop)
}
