//! What optimised code calls in place of the costly functions of numbers. The results are the same.

use logoc_core::{Turtle, routine};
use logoc_world::World;

use super::math;

#[routine(effects = PURE, wide = true, range = LikeInputs)]
fn sine(world: &World, degrees: f64) -> f64 {
    world.direction(degrees).0
}

#[routine(effects = PURE, wide = true, range = LikeInputs)]
fn cosine(world: &World, degrees: f64) -> f64 {
    world.direction(degrees).1
}

/// `sin heading`, which the turtle keeps for its moves unless it has been rounded to zero.
#[routine(effects = READS_SPACE, wide = true)]
fn heading_sine(world: &mut World, turtle: Turtle) -> f64 {
    let (sine, _) = world.step(turtle);
    if sine == 0.0 { math::sin(world.turtle(turtle).heading) } else { sine }
}

#[routine(effects = READS_SPACE, wide = true)]
fn heading_cosine(world: &mut World, turtle: Turtle) -> f64 {
    let (_, cosine) = world.step(turtle);
    if cosine == 0.0 { math::cos(world.turtle(turtle).heading) } else { cosine }
}

/// This and `power` never fail, so that they can be moved out of loops. The caller checks that the result is finite.
#[routine(effects = PURE)]
fn exponential(world: &World, exponent: f64) -> f64 {
    world.exponential(exponent)
}

#[routine(effects = PURE)]
fn power(world: &World, base: f64, exponent: f64) -> f64 {
    world.power(base, exponent)
}
