//! Arranging turtles that are joined by links.

use logoc_core::{Outcome, Turtle, Types, Value, fail, primitive, routine};
use logoc_world::{AgentSet, World};

use super::errors::wrong_type;

logoc_core::category!(NetLogo, "layout");

fn check_kind(world: &World, name: &str, set: &AgentSet, wanted: Types) -> Outcome {
    if set.types() == wanted { Ok(()) } else { Err(wrong_type(world, name, wanted, set.as_ref())) }
}

/// Declares the checks of a layout's first input, and of its first two.
macro_rules! network_checks {
    ($($name:literal: $turtles:ident, $network:ident;)*) => {$(
        #[routine(effects = PURE)]
        fn $turtles(world: &World, turtles: &AgentSet) -> Outcome {
            check_kind(world, $name, turtles, Types::TURTLE_SET)
        }

        #[routine(effects = PURE)]
        fn $network(world: &World, turtles: &AgentSet, links: &AgentSet) -> Outcome {
            $turtles(world, turtles)?;
            check_kind(world, $name, links, Types::LINK_SET)
        }
    )*};
}

network_checks! {
    "layout-radial": radial_turtles, radial_network;
    "layout-spring": spring_turtles, spring_network;
    "layout-tutte": tutte_turtles, tutte_network;
}

/// Spaces turtles round a circle of some radius, facing outward: a list in its order, or a set in random order.
#[primitive("layout-circle", inputs = [TURTLE_SET | LIST, NUMBER], effects = super::turtle::MOTION | DRAWS,
    checked_last = [0])]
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
#[primitive("layout-radial", inputs = [TURTLE_SET, LINK_SET, TURTLE], effects = super::turtle::MOTION,
    prechecks = [(1, &RADIAL_TURTLES), (2, &RADIAL_NETWORK)])]
fn layout_radial(world: &mut World, turtles: &AgentSet, links: &AgentSet, root: Turtle) -> Outcome {
    radial_network(world, turtles, links)?;
    world.layout_radial(turtles, links, root)
}

/// Moves turtles one step, as if links were springs of some stiffness and length and turtles repelled each other
/// with some strength.
#[primitive("layout-spring", inputs = [TURTLE_SET, LINK_SET, NUMBER, NUMBER, NUMBER],
    effects = super::turtle::MOTION | DRAWS, prechecks = [(1, &SPRING_TURTLES), (2, &SPRING_NETWORK)])]
fn layout_spring(
    world: &mut World,
    turtles: &AgentSet,
    links: &AgentSet,
    stiffness: f64,
    length: f64,
    repulsion: f64,
) -> Outcome {
    spring_network(world, turtles, links)?;
    world.layout_spring(turtles, links, stiffness, length, repulsion)
}

/// Puts the linked turtles outside a set on a circle of some radius, and moves each member of the set to the
/// middle of its neighbours.
#[primitive("layout-tutte", inputs = [TURTLE_SET, LINK_SET, NUMBER], effects = super::turtle::MOTION | DRAWS,
    prechecks = [(1, &TUTTE_TURTLES), (2, &TUTTE_NETWORK)])]
fn layout_tutte(world: &mut World, turtles: &AgentSet, links: &AgentSet, radius: f64) -> Outcome {
    tutte_network(world, turtles, links)?;
    world.layout_tutte(turtles, links, radius)
}
