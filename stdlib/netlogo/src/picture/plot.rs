//! A plot as a chart.

use std::ops::Range;
use std::path::Path;

use logoc_core::Outcome;
use logoc_formats::model::{self, PenMode};
use logoc_raster::chart::{Chart, Marker, Sample, Series, Style};
use logoc_raster::{Color, Rect, Scene, point};
use logoc_world::World;
use logoc_world::plots::{Pen, Plot};

/// Draws the plots with these indices, one below another. Each has a legend if it has pens to tell apart.
pub fn save(world: &mut World, plots: Range<usize>, path: &Path) -> Outcome {
    super::save(world, path, |world, _| {
        let (width, height) = Chart::SIZE;
        let mut scene = Scene::new(width, height * plots.len() as f64, Color::WHITE);
        for (row, index) in plots.enumerate() {
            let plot = &world.plots.all[index];
            let several = plot.pens.iter().filter(|pen| !pen.is_hidden && pen.in_legend).count() > 1;
            let chart = chart(plot, &world.model.plots[index], plot.has_legend || several, 1.5);
            scene.layer(chart.scene(width, height), Rect::new(0.0, row as f64 * height, width, height));
        }
        Ok(scene)
    })
}

pub(super) fn chart(plot: &Plot, widget: &model::Plot, legend: bool, line_width: f64) -> Chart {
    let series = |pen: &Pen| Series {
        name: if legend && pen.in_legend { pen.name.clone() } else { String::new() },
        color: opaque(pen.color),
        style: match pen.mode {
            PenMode::Line => Style::Line { width: line_width },
            PenMode::Bar => Style::Bars { width: pen.interval },
            PenMode::Point => {
                Style::Markers { marker: Marker::Circle { filled: true }, size: 2.2 * line_width }
            }
        },
        samples: (pen.points.iter())
            .map(|sample| Sample {
                at: point(sample.x, sample.y),
                color: opaque(sample.color),
                joined: sample.is_down,
            })
            .collect(),
    };
    Chart {
        title: plot.name.clone(),
        x_label: widget.x_label.clone(),
        y_label: widget.y_label.clone(),
        x_range: Some([plot.x.min, plot.x.max]),
        y_range: Some([plot.y.min, plot.y.max]),
        series: plot.pens.iter().filter(|pen| !pen.is_hidden).map(series).collect(),
        notes: Vec::new(),
    }
}

fn opaque(argb: u32) -> Color {
    Color::from_argb(argb).with_alpha(255)
}
