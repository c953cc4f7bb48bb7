//! Arranging turtles that are joined by links.

use logoc_core::{Outcome, Turtle, Types, Value, fail, primitive};
use logoc_world::{AgentSet, World};

use super::complaint::wrong_type;

fn check_network(world: &World, name: &str, turtles: &AgentSet, links: &AgentSet) -> Outcome {
    for (set, wanted) in [(turtles, Types::TURTLE_SET), (links, Types::LINK_SET)] {
        if set.types() != wanted {
            return Err(wrong_type(world, name, wanted, set.as_ref()));
        }
    }
    Ok(())
}

/// Spaces turtles round a circle of some radius, facing outward: a list in its order, or a set in random order.
#[primitive("layout-circle", inputs = [TURTLE_SET | LIST, NUMBER], effects = super::turtle::MOTION | DRAWS)]
fn layout_circle(world: &mut World, turtles: &Value, radius: f64) -> Outcome {
    let turtles: Vec<_> = match (turtles.as_list(), turtles.cast::<AgentSet>()) {
        (Some(list), _) => list.iter().map(Value::as_turtle).collect(),
        (_, Some(set)) if set.types() != Types::TURTLE_SET => fail!("Patches are immovable."),
        (_, Some(set)) => world.shuffled_members(set).iter().map(|agent| agent.turtle()).collect(),
        _ => return Err(wrong_type(world, "layout-circle", Types::TURTLE_SET | Types::LIST, turtles)),
    };
    world.layout_circle(&turtles, radius)
}

/// Puts a root turtle at the centre, and the turtles of a set that links lead to on rings around it.
#[primitive("layout-radial", inputs = [TURTLE_SET, LINK_SET, TURTLE], effects = super::turtle::MOTION)]
fn layout_radial(world: &mut World, turtles: &AgentSet, links: &AgentSet, root: Turtle) -> Outcome {
    check_network(world, "layout-radial", turtles, links)?;
    world.layout_radial(turtles, links, root)
}

/// Moves turtles one step, as if links were springs of some stiffness and length and turtles repelled each other
/// with some strength.
#[primitive("layout-spring", inputs = [TURTLE_SET, LINK_SET, NUMBER, NUMBER, NUMBER],
    effects = super::turtle::MOTION | DRAWS)]
fn layout_spring(
    world: &mut World,
    turtles: &AgentSet,
    links: &AgentSet,
    stiffness: f64,
    length: f64,
    repulsion: f64,
) -> Outcome {
    check_network(world, "layout-spring", turtles, links)?;
    world.layout_spring(turtles, links, stiffness, length, repulsion)
}

/// Puts the linked turtles outside a set on a circle of some radius, and moves each member of the set to the
/// middle of its neighbours.
#[primitive("layout-tutte", inputs = [TURTLE_SET, LINK_SET, NUMBER], effects = super::turtle::MOTION | DRAWS)]
fn layout_tutte(world: &mut World, turtles: &AgentSet, links: &AgentSet, radius: f64) -> Outcome {
    check_network(world, "layout-tutte", turtles, links)?;
    world.layout_tutte(turtles, links, radius)
}
