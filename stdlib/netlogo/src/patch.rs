//! Patches: finding them, their neighbours, and diffusion.

use logoc_core::{Agent, Caller, Failure, Outcome, Patch, Reference, Types, fail, primitive, routine};
use logoc_world::geometry::Axis;
use logoc_world::{Point, Snapshot, World, type_name};

use super::errors::{grouped, not_finite};

logoc_core::category!(NetLogo, "patch");

/// Reports the patch under a point, or nobody past a closed edge.
#[primitive("patch", effects = READS_SPACE, wide = true)]
fn patch(world: &World, x: f64, y: f64) -> Option<Patch> {
    world.patch_at(Point { x, y })
}

/// Reports the patch that is some way east and north of the caller, or nobody past a closed edge.
#[primitive("patch-at", agents = "-TP-", effects = READS_SPACE, wide = true)]
pub(super) fn patch_at(world: &World, Caller(agent): Caller<Agent>, dx: f64, dy: f64) -> Option<Patch> {
    let Point { x, y } = world.position(agent);
    world.patch_at(Point { x: x + dx, y: y + dy })
}

/// `patch-at` with offsets that are each a literal -1, 0 or 1, which NetLogo counts from the caller's patch.
#[routine(effects = READS_SPACE)]
fn patch_next_door(world: &World, Caller(patch): Caller<Patch>, dx: f64, dy: f64) -> Option<Patch> {
    world.patch_beside(patch, dx as i32, -dy as i32)
}

/// Reports the up to eight patches around the caller's.
#[primitive("neighbors", agents = "-TP-", result = PATCH_SET, effects = READS_SPACE, wide = true, fresh = true)]
fn neighbors(world: &World, Caller(patch): Caller<Patch>) -> Snapshot {
    world.neighbor_set(patch, true)
}

/// Reports the up to four patches that share a side with the caller's.
#[primitive("neighbors4", agents = "-TP-", result = PATCH_SET, effects = READS_SPACE, wide = true, fresh = true)]
fn neighbors4(world: &World, Caller(patch): Caller<Patch>) -> Snapshot {
    world.neighbor_set(patch, false)
}

/// `sum [variable] of neighbors`, or of `neighbors4` without the corners.
#[routine(effects = READS_SPACE | READS_AGENT_VARIABLES, range = Finite)]
fn neighbor_sum(
    world: &World,
    Caller(patch): Caller<Patch>,
    Reference(variable): Reference,
    corners: bool,
) -> Outcome<f64> {
    let sum = world.neighbor_sum(patch, variable, corners);
    if sum.is_finite() { Ok(sum) } else { Err(no_sum(world, patch, variable, corners)) }
}

#[cold]
#[inline(never)]
fn no_sum(world: &World, patch: Patch, variable: usize, corners: bool) -> Failure {
    let mut values = world.neighbors(patch, corners).map(|neighbor| world.patch_variable(neighbor, variable));
    let Some(value) = values.find(|value| !value.is_number()) else { return not_finite(f64::INFINITY) };
    let (shown, kind) = (world.display(value), type_name(value));
    Failure::error(format!("Can't find the sum of a list that contains non-numbers {shown} is a {kind}."))
}

/// The patches on a line, if `coordinate` is one of those along `across`.
fn line(
    world: &World,
    across: &Axis,
    coordinate: f64,
    along: &Axis,
    index: impl Fn(i32, i32) -> usize,
) -> Snapshot {
    let fixed = coordinate as i32;
    let exists = f64::from(fixed) == coordinate && across.contains(coordinate);
    let places = along.first..if exists { along.last + 1 } else { along.first };
    world.collect(Types::PATCH_SET, places.len(), places.map(|place| world.patch(index(fixed, place))))
}

/// `patches with [pxcor = k]`, from the bottom up.
#[routine(result = PATCH_SET, effects = READS_SPACE, fresh = true)]
fn patch_column(world: &World, pxcor: f64) -> Snapshot {
    let grid = world.grid();
    line(world, &grid.x, pxcor, &grid.y, |pxcor, pycor| grid.index(pxcor, pycor))
}

/// `patches with [pycor = k]`.
#[routine(result = PATCH_SET, effects = READS_SPACE, fresh = true)]
fn patch_row(world: &World, pycor: f64) -> Snapshot {
    let grid = world.grid();
    line(world, &grid.y, pycor, &grid.x, |pycor, pxcor| grid.index(pxcor, pycor))
}

fn checked_rate(rate: f64) -> Outcome<f64> {
    if !(0.0..=1.0).contains(&rate) {
        fail!("{} is not in the range 0.0 to 1.0", grouped(rate));
    }
    Ok(rate)
}

/// Has every patch share a fraction of a variable equally among its eight neighbours, keeping the shares of
/// any that it lacks.
#[primitive("diffuse", agents = "O---", effects = READS_SPACE | READS_AGENT_VARIABLES | WRITES_AGENT_VARIABLES)]
fn diffuse(world: &mut World, Reference(variable): Reference, rate: f64) -> Outcome {
    world.diffuse(variable, checked_rate(rate)?, true)
}

/// As `diffuse`, among the four patches that share a side with each.
#[primitive("diffuse4", agents = "O---", effects = READS_SPACE | READS_AGENT_VARIABLES | WRITES_AGENT_VARIABLES)]
fn diffuse4(world: &mut World, Reference(variable): Reference, rate: f64) -> Outcome {
    world.diffuse(variable, checked_rate(rate)?, false)
}
