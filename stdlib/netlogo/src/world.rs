//! The world as a whole: its size, its clock, and clearing it.

use logoc_core::{Effects, Outcome, fail, primitive};
use logoc_formats::model::Dimensions;
use logoc_world::World;
use logoc_world::layout::TICKS_UNSET;

logoc_core::category!(NetLogo, "world");

const CLEARING: Effects = Effects::READS.or(Effects::WRITES);

/// Removes all turtles and links, resets the patches and the globals that no widget holds, and clears the
/// tick counter, the drawing, the plots and the output area.
#[primitive("clear-all", "ca", agents = "O---", effects = self::CLEARING)]
fn clear_all(world: &mut World) {
    world.clear_all();
    crate::extension::clear(world);
}

/// Does `clear-all`, then `reset-ticks`.
#[primitive("__clear-all-and-reset-ticks", agents = "O---")]
fn clear_all_and_reset_ticks(world: &mut World) -> Outcome {
    clear_all(world);
    reset_ticks(world)
}

/// Sets every global that no widget holds to 0.
#[primitive("clear-globals", agents = "O---", effects = WRITES_GLOBALS)]
fn clear_globals(world: &mut World) {
    world.clear_globals();
}

/// Gives every patch its first colour, label and variables again.
#[primitive("clear-patches", "cp", agents = "O---", effects = WRITES_AGENT_VARIABLES)]
fn clear_patches(world: &mut World) {
    world.clear_patches();
}

/// Kills all turtles, and starts who numbers from 0 again.
#[primitive("clear-turtles", "ct", agents = "O---", effects = KILLS | WRITES_STATE)]
fn clear_turtles(world: &mut World) {
    world.clear_turtles();
}

/// Kills all links.
#[primitive("clear-links", agents = "O---", effects = KILLS)]
fn clear_links(world: &mut World) {
    world.clear_links();
}

/// Stops the tick counter until the next `reset-ticks`.
#[primitive("clear-ticks", agents = "O---", effects = WRITES_STATE, ends_turn = true)]
fn clear_ticks(world: &mut World) {
    world.ticks = TICKS_UNSET;
}

/// Starts the tick counter at 0, then sets up and updates the plots.
#[primitive("reset-ticks", agents = "O---")]
fn reset_ticks(world: &mut World) -> Outcome {
    start_ticks(world)?;
    announce_tick(world)
}

/// As `reset-ticks`, but `--every` and `--frames` take no row or frame.
#[primitive("__start-ticks", agents = "O---")]
fn start_ticks(world: &mut World) -> Outcome {
    world.ticks = 0.0;
    world.setup_plots()?;
    world.update_plots()
}

/// Lets `--every` and `--frames` take their row or frame. `system-dynamics-setup` ends with it, once the stocks are set.
#[primitive("__announce-tick", agents = "O---")]
fn announce_tick(world: &mut World) -> Outcome {
    world.announce_tick()
}

/// Reports the tick counter.
#[primitive("ticks", effects = READS_STATE)]
fn ticks(world: &World) -> Outcome<f64> {
    if world.ticks == TICKS_UNSET {
        fail!("The tick counter has not been started yet. Use RESET-TICKS.");
    }
    Ok(world.ticks)
}

/// Adds 1 to the tick counter, then updates the plots.
#[primitive("tick", agents = "O---")]
fn tick(world: &mut World) -> Outcome {
    world.ticks = ticks(world)? + 1.0;
    if world.plots.update_on_tick {
        world.update_plots()?;
    }
    world.announce_tick()
}

/// Adds any amount that is not negative to the tick counter, without updating the plots.
#[primitive("tick-advance", agents = "O---")]
fn tick_advance(world: &mut World, amount: f64) -> Outcome {
    if amount < 0.0 {
        fail!("Cannot advance the tick counter by a negative amount.");
    }
    let before = ticks(world)?;
    world.ticks = super::errors::finite(before + amount)?;
    if world.ticks.floor() > before.floor() { world.announce_tick() } else { Ok(()) }
}

/// Sets the least and greatest pxcor, then pycor. If they change, the world is emptied and gets new patches.
#[primitive("resize-world", agents = "O---", effects = self::CLEARING)]
fn resize_world(world: &mut World, left: f64, right: f64, bottom: f64, top: f64) -> Outcome {
    let [min_pxcor, max_pxcor, min_pycor, max_pycor] = [left, right, bottom, top].map(|bound| bound as i32);
    let dimensions = Dimensions { min_pxcor, max_pxcor, min_pycor, max_pycor, ..world.dimensions() };
    if dimensions == world.dimensions() { Ok(()) } else { world.resize(dimensions) }
}

/// Sets whether the world wraps from side to side, and from top to bottom.
#[primitive("__change-topology", effects = MOVES | READS_SPACE | WRITES_STATE, ends_turn = false)]
fn change_topology(world: &mut World, wraps_x: bool, wraps_y: bool) {
    world.set_topology(wraps_x, wraps_y);
}

/// Sets the side of a patch in pixels. If it changes, the world is emptied, as in NetLogo without a window.
#[primitive("set-patch-size", agents = "O---", effects = self::CLEARING)]
fn set_patch_size(world: &mut World, size: f64) -> Outcome {
    if size == world.patch_size {
        return Ok(());
    }
    world.patch_size = size;
    world.resize(world.dimensions())
}

/// Reports the side of a patch in pixels.
#[primitive("patch-size", effects = READS_STATE)]
fn patch_size(world: &World) -> f64 {
    world.patch_size
}

/// Reports the pxcor of the leftmost patches.
#[primitive("min-pxcor", effects = READS_SPACE)]
fn min_pxcor(world: &World) -> f64 {
    world.grid().x.min
}

/// Reports the pxcor of the rightmost patches.
#[primitive("max-pxcor", effects = READS_SPACE)]
fn max_pxcor(world: &World) -> f64 {
    world.grid().x.max
}

/// Reports the pycor of the lowest patches.
#[primitive("min-pycor", effects = READS_SPACE)]
fn min_pycor(world: &World) -> f64 {
    world.grid().y.min
}

/// Reports the pycor of the highest patches.
#[primitive("max-pycor", effects = READS_SPACE)]
fn max_pycor(world: &World) -> f64 {
    world.grid().y.max
}

/// Reports how many patches are in a row.
#[primitive("world-width", effects = READS_SPACE)]
fn world_width(world: &World) -> f64 {
    world.grid().x.size
}

/// Reports how many patches are in a column.
#[primitive("world-height", effects = READS_SPACE)]
fn world_height(world: &World) -> f64 {
    world.grid().y.size
}

/// Reports a random xcor that a turtle can have.
#[primitive("random-xcor", effects = READS_SPACE | DRAWS, range = Finite)]
fn random_xcor(world: &mut World) -> f64 {
    world.grid().x.low + world.context.generator.double() * world.grid().x.size
}

/// Reports a random ycor that a turtle can have.
#[primitive("random-ycor", effects = READS_SPACE | DRAWS, range = Finite)]
fn random_ycor(world: &mut World) -> f64 {
    world.grid().y.low + world.context.generator.double() * world.grid().y.size
}

/// Reports the pxcor of a random column of patches.
#[primitive("random-pxcor", effects = READS_SPACE | DRAWS, range = Finite)]
fn random_pxcor(world: &mut World) -> f64 {
    let axis = world.grid().x;
    f64::from(axis.first + world.context.generator.below(axis.count as usize) as i32)
}

/// Reports the pycor of a random row of patches.
#[primitive("random-pycor", effects = READS_SPACE | DRAWS, range = Finite)]
fn random_pycor(world: &mut World) -> f64 {
    let axis = world.grid().y;
    f64::from(axis.first + world.context.generator.below(axis.count as usize) as i32)
}
