//! Telling agents and agentsets from other values. A dead agent is no longer one.

use super::CATEGORY;
use logoc_core::{Breed, Types, Value, primitive};
use logoc_world::World;

/// Reports whether a value is a living turtle, patch or link.
#[primitive("is-agent?", effects = READS_SPACE)]
fn is_agent(world: &World, value: &Value) -> bool {
    value.as_agent().is_some_and(|agent| world.is_alive(agent))
}

/// Reports whether a value is a living turtle. With a breed's name, it must be of that breed.
#[primitive("is-turtle?", "is-<breed>?", effects = READS_SPACE)]
fn is_turtle(world: &World, Breed(breed): Breed, value: &Value) -> bool {
    value.as_turtle().is_some_and(|turtle| world.contains(&breed.into(), turtle.into()))
}

/// Reports whether a value is a patch.
#[primitive("is-patch?", effects = READS_SPACE)]
fn is_patch(world: &World, value: &Value) -> bool {
    value.as_patch().is_some_and(|patch| world.patch_is_alive(patch))
}

/// Reports whether a value is a living link. With a breed's name, it must be of that breed.
#[primitive("is-link?", "is-<link-breed>?", effects = READS_SPACE)]
fn is_link(world: &World, Breed(breed): Breed, value: &Value) -> bool {
    value.as_link().is_some_and(|link| world.contains(&breed.into(), link.into()))
}

/// Reports whether a value is a directed link.
#[primitive("is-directed-link?", effects = READS_SPACE)]
fn is_directed_link(world: &World, value: &Value) -> bool {
    value.as_link().is_some_and(|link| world.directedness(world.last_breed(link.into())) == Some(true))
}

/// Reports whether a value is an undirected link.
#[primitive("is-undirected-link?", effects = READS_SPACE)]
fn is_undirected_link(world: &World, value: &Value) -> bool {
    value.as_link().is_some_and(|link| world.directedness(world.last_breed(link.into())) == Some(false))
}

/// Reports whether a value is a set of turtles, patches or links.
#[primitive("is-agentset?")]
fn is_agentset(value: &Value) -> bool {
    value.types().meets(Types::AGENTSET)
}

/// Reports whether a value is a set of turtles.
#[primitive("is-turtle-set?")]
fn is_turtle_set(value: &Value) -> bool {
    value.types() == Types::TURTLE_SET
}

/// Reports whether a value is a set of patches.
#[primitive("is-patch-set?")]
fn is_patch_set(value: &Value) -> bool {
    value.types() == Types::PATCH_SET
}

/// Reports whether a value is a set of links.
#[primitive("is-link-set?")]
fn is_link_set(value: &Value) -> bool {
    value.types() == Types::LINK_SET
}
