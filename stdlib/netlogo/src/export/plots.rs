//! A plot as three blocks: its settings, its pens, and their points side by side.

use std::io;

use logoc_core::Value;
use logoc_world::plots::Plot;
use logoc_world::{World, color};
use rustc_hash::FxHashMap;

use super::sheet::Sheet;

const POINT_COLUMNS: [&str; 4] = ["x", "y", "color", "pen down?"];

/// NetLogo looks each plot up by its name, so of several with one name it exports the first each time.
pub fn by_name(world: &World) -> impl Iterator<Item = &Plot> {
    let plots = &world.plots;
    plots.all.iter().map(|plot| plots.find(&plot.name).map_or(plot, |first| &plots.all[first]))
}

pub fn write(sheet: &mut Sheet, plot: &Plot) -> io::Result<()> {
    sheet.values([&plot.name.as_str().into()])?;
    sheet.names([
        "x min",
        "x max",
        "y min",
        "y max",
        "autoplot?",
        "current pen",
        "legend open?",
        "number of pens",
    ])?;
    [plot.x.min, plot.x.max, plot.y.min, plot.y.max].into_iter().for_each(|bound| sheet.number(bound));
    let current_pen = plot.pens.get(plot.current_pen).map_or("", |pen| &pen.name);
    sheet.values(&[
        plot.grows.into(),
        current_pen.into(),
        plot.has_legend.into(),
        Value::from(plot.pens.len() as f64),
    ])?;
    sheet.end_row()?;

    sheet.names(["pen name", "pen down?", "mode", "interval", "color", "x"])?;
    for pen in &plot.pens {
        sheet.value(&pen.name.as_str().into())?;
        sheet.value(&pen.is_down.into())?;
        sheet.values(
            &[f64::from(pen.mode as u8), pen.interval, color::from_argb(pen.color), pen.x].map(Value::from),
        )?;
    }
    sheet.end_row()?;
    points(sheet, plot)
}

fn points(sheet: &mut Sheet, plot: &Plot) -> io::Result<()> {
    for (index, pen) in plot.pens.iter().enumerate() {
        if index > 0 {
            POINT_COLUMNS[1..].iter().for_each(|_| sheet.skip());
        }
        sheet.value(&pen.name.as_str().into())?;
    }
    sheet.end_row()?;
    sheet.names(plot.pens.iter().flat_map(|_| POINT_COLUMNS))?;
    // The nearest colour number may take a search of the whole palette.
    let mut numbers = FxHashMap::default();
    for row in 0..plot.pens.iter().map(|pen| pen.points.len()).max().unwrap_or(0) {
        for pen in &plot.pens {
            let Some(point) = pen.points.get(row) else {
                POINT_COLUMNS.iter().for_each(|_| sheet.skip());
                continue;
            };
            let color = *numbers.entry(point.color).or_insert_with(|| color::from_argb(point.color));
            [point.x, point.y, color].into_iter().for_each(|number| sheet.number(number));
            sheet.value(&point.is_down.into())?;
        }
        sheet.end_row()?;
    }
    Ok(())
}
