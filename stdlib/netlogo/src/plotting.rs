//! Plots and their pens.

use logoc_core::{Failure, List, Outcome, Text, Value, fail, limits, number, primitive, routine};
use logoc_formats::model::PenMode;
use logoc_world::World;
use logoc_world::plots::{Pen, Plot, Range};

logoc_core::category!(NetLogo, "plotting");

fn current_plot(world: &mut World) -> Outcome<&mut Plot> {
    world.plots.all.get_mut(world.plots.current).ok_or_else(|| {
        Failure::error(
            "There is no current plot. Please select a current plot using the set-current-plot command.",
        )
    })
}

fn current_pen(world: &mut World) -> Outcome<&mut Pen> {
    let Plot { name, pens, current_pen, .. } = current_plot(world)?;
    pens.get_mut(*current_pen).ok_or_else(|| Failure::error(format!("Plot '{name}' has no pens!")))
}

#[routine(effects = READS_STATE)]
fn require_plot(world: &mut World) -> Outcome {
    current_plot(world).map(drop)
}

#[routine(effects = READS_STATE)]
fn require_pen(world: &mut World) -> Outcome {
    current_pen(world).map(drop)
}

pub fn find_plot(world: &World, name: &str) -> Outcome<usize> {
    world.plots.find(name).ok_or_else(|| Failure::error(format!("no such plot: \"{name}\"")))
}

/// Runs the setup code of every plot and pen.
#[primitive("setup-plots", ends_turn = false)]
fn setup_plots(world: &mut World) -> Outcome {
    world.setup_plots()
}

/// Runs the update code of every plot and pen.
#[primitive("update-plots", ends_turn = false)]
fn update_plots(world: &mut World) -> Outcome {
    world.update_plots()
}

/// Does `clear-plot` for every plot.
#[primitive("clear-all-plots", effects = WRITES_STATE)]
fn clear_all_plots(world: &mut World) {
    world.plots.clear();
}

/// Erases the current plot, removes its temporary pens and restores the settings that it was saved with.
#[primitive("clear-plot", effects = WRITES_STATE)]
fn clear_plot(world: &mut World) -> Outcome {
    current_plot(world).map(Plot::clear)
}

/// Chooses the plot that the plotting primitives act on.
#[primitive("set-current-plot", effects = WRITES_STATE)]
fn set_current_plot(world: &mut World, name: &Text) -> Outcome {
    world.plots.current = world.plots.choose(name).map_or_else(|| find_plot(world, name), Ok)?;
    Ok(())
}

/// Chooses the pen of the current plot that the plotting primitives act on.
#[primitive("set-current-plot-pen", effects = WRITES_STATE)]
fn set_current_plot_pen(world: &mut World, name: &Text) -> Outcome {
    let plot = current_plot(world)?;
    let Some(pen) = plot.choose_pen(name) else {
        fail!("There is no pen named \"{}\" in the current plot", name.as_str())
    };
    plot.current_pen = pen;
    Ok(())
}

/// Makes the pen of this name current, first adding it until the next `clear-plot` if there is none.
#[primitive("create-temporary-plot-pen", effects = WRITES_STATE)]
fn create_temporary_plot_pen(world: &mut World, name: &str) -> Outcome {
    current_plot(world).map(|plot| plot.current_pen = plot.find_or_add_pen(name))
}

/// Adds a point at this height, one interval to the right of the current pen's last point.
#[primitive("plot", effects = WRITES_STATE)]
fn plot(world: &mut World, y: f64) -> Outcome {
    current_plot(world).map(|plot| plot.plot_next(y))
}

/// Adds a point at x and y with the current pen.
#[primitive("plotxy", effects = WRITES_STATE)]
fn plotxy(world: &mut World, x: f64, y: f64) -> Outcome {
    current_plot(world).map(|plot| plot.plot_at(x, y))
}

/// Replaces the current pen's points with the counts of a list's numbers in each interval of the x range.
#[primitive("histogram", effects = WRITES_STATE, unordered = true)]
fn histogram(world: &mut World, values: &List) -> Outcome {
    let interval = current_pen(world)?.interval;
    if interval <= 0.0 {
        fail!("You cannot histogram with a plot-pen-interval of {}.", number::to_string(interval));
    }
    let plot = current_plot(world)?;
    if plot.bar_count() > limits::LIST_ITEMS as f64 {
        fail!("This histogram would have more than the limit of {} bars.", limits::LIST_ITEMS);
    }
    plot.histogram(values.iter().filter_map(Value::as_number));
    Ok(())
}

/// Sets the current pen's interval so that a histogram has this many bars.
#[primitive("set-histogram-num-bars", effects = WRITES_STATE)]
fn set_histogram_num_bars(world: &mut World, bars: f64) -> Outcome {
    let bars = bars as i32;
    if bars < 1 {
        fail!("You cannot make a histogram with {bars} bars.");
    }
    let Range { min, max } = current_plot(world)?.x;
    set_plot_pen_interval(world, (max - min) / f64::from(bars))
}

fn range(min: f64, max: f64) -> Outcome<Range> {
    if min >= max {
        let (min, max) = (number::to_java_string(min), number::to_java_string(max));
        fail!("the minimum must be less than the maximum, but {min} is greater than or equal to {max}");
    }
    Ok(Range { min, max })
}

/// Sets the least and greatest x of the current plot.
#[primitive("set-plot-x-range", effects = WRITES_STATE)]
fn set_plot_x_range(world: &mut World, min: f64, max: f64) -> Outcome {
    current_plot(world)?.x = range(min, max)?;
    Ok(())
}

/// Sets the least and greatest y of the current plot.
#[primitive("set-plot-y-range", effects = WRITES_STATE)]
fn set_plot_y_range(world: &mut World, min: f64, max: f64) -> Outcome {
    current_plot(world)?.y = range(min, max)?;
    Ok(())
}

/// Lets the ranges of the current plot grow to take in new points.
#[primitive("auto-plot-on", effects = WRITES_STATE)]
fn auto_plot_on(world: &mut World) -> Outcome {
    current_plot(world).map(|plot| plot.grows = true)
}

/// Keeps the ranges of the current plot as they are.
#[primitive("auto-plot-off", effects = WRITES_STATE)]
fn auto_plot_off(world: &mut World) -> Outcome {
    current_plot(world).map(|plot| plot.grows = false)
}

/// Sets the colour behind the current plot.
#[primitive("set-plot-background-color", inputs = [NUMBER | LIST], effects = WRITES_STATE)]
fn set_plot_background_color(world: &mut World, color: &Value) -> Outcome {
    current_plot(world)?.background = super::color::packed(color, "SET-PLOT-BACKGROUND-COLOR")?;
    Ok(())
}

/// Whether the ranges of the current plot grow to take in new points.
#[primitive("autoplot?", "auto-plot?", effects = READS_STATE)]
fn is_auto_plot(world: &mut World) -> Outcome<bool> {
    current_plot(world).map(|plot| plot.grows)
}

/// The name of the current plot.
#[primitive("plot-name", effects = READS_STATE)]
fn plot_name(world: &mut World) -> Outcome<String> {
    current_plot(world).map(|plot| plot.name.clone())
}

/// The least x of the current plot.
#[primitive("plot-x-min", effects = READS_STATE)]
fn plot_x_min(world: &mut World) -> Outcome<f64> {
    current_plot(world).map(|plot| plot.x.min)
}

/// The greatest x of the current plot.
#[primitive("plot-x-max", effects = READS_STATE)]
fn plot_x_max(world: &mut World) -> Outcome<f64> {
    current_plot(world).map(|plot| plot.x.max)
}

/// The least y of the current plot.
#[primitive("plot-y-min", effects = READS_STATE)]
fn plot_y_min(world: &mut World) -> Outcome<f64> {
    current_plot(world).map(|plot| plot.y.min)
}

/// The greatest y of the current plot.
#[primitive("plot-y-max", effects = READS_STATE)]
fn plot_y_max(world: &mut World) -> Outcome<f64> {
    current_plot(world).map(|plot| plot.y.max)
}

/// Whether the current plot has a pen of this name.
#[primitive("plot-pen-exists?", effects = READS_STATE, prechecks = [(0, &REQUIRE_PLOT)])]
fn plot_pen_exists(world: &mut World, name: &str) -> Outcome<bool> {
    current_plot(world).map(|plot| plot.find_pen(name).is_some())
}

/// Makes the current pen draw the points that follow.
#[primitive("plot-pen-down", effects = WRITES_STATE)]
fn plot_pen_down(world: &mut World) -> Outcome {
    current_pen(world).map(|pen| pen.is_down = true)
}

/// Makes the current pen move to the points that follow without drawing.
#[primitive("plot-pen-up", effects = WRITES_STATE)]
fn plot_pen_up(world: &mut World) -> Outcome {
    current_pen(world).map(|pen| pen.is_down = false)
}

/// Leaves the current pen out of pictures of its plot.
#[primitive("__plot-pen-hide", effects = WRITES_STATE)]
fn plot_pen_hide(world: &mut World) -> Outcome {
    current_pen(world).map(|pen| pen.is_hidden = true)
}

/// Undoes `__plot-pen-hide`.
#[primitive("__plot-pen-show", effects = WRITES_STATE)]
fn plot_pen_show(world: &mut World) -> Outcome {
    current_pen(world).map(|pen| pen.is_hidden = false)
}

/// Erases the current pen's points and restores the settings that it was saved with.
#[primitive("plot-pen-reset", effects = WRITES_STATE)]
fn plot_pen_reset(world: &mut World) -> Outcome {
    current_pen(world).map(Pen::reset)
}

/// Sets the colour of the points that the current pen draws from now on.
#[primitive("set-plot-pen-color", inputs = [NUMBER | LIST], effects = WRITES_STATE)]
fn set_plot_pen_color(world: &mut World, color: &Value) -> Outcome {
    current_pen(world)?.color = super::color::packed(color, "SET-PLOT-PEN-COLOR")?;
    Ok(())
}

/// Sets how far `plot` moves the current pen, which is also the width of its bars.
#[primitive("set-plot-pen-interval", effects = WRITES_STATE, prechecks = [(0, &REQUIRE_PEN)])]
fn set_plot_pen_interval(world: &mut World, interval: f64) -> Outcome {
    current_pen(world).map(|pen| pen.interval = interval)
}

/// Makes the current pen draw lines (0), bars (1) or points (2).
#[primitive("set-plot-pen-mode", effects = WRITES_STATE)]
fn set_plot_pen_mode(world: &mut World, mode: f64) -> Outcome {
    let Some(mode) = PenMode::from_number(mode as i64) else {
        fail!("{} is not a valid plot pen mode (valid modes are 0, 1, and 2)", mode as i32)
    };
    current_pen(world).map(|pen| pen.mode = mode)
}
