//! Charts: series of points between labelled axes, with a title and a legend, laid out for any size.

mod axis;
mod legend;
mod series;

use crate::{Align, Cap, Color, Font, Outline, Pen, Point, Rect, Scene, Text, point};
use axis::Axis;
use legend::Legend;
pub use series::{Marker, Sample, Series, Style};

const INK: Color = Color::rgb(32, 32, 32);
const FRAME: Color = Color::rgb(110, 110, 110);
const GRID: Color = Color::rgb(234, 234, 234);
/// Text is shrunk to fit down to this size, and then cut short.
const SMALLEST_TEXT: f64 = 7.0;

/// Text inside the axes.
#[derive(Clone, Debug, PartialEq)]
pub struct Note {
    pub text: String,
    /// The start of the baseline, in shares of the plotting area from its bottom left corner.
    pub at: Point,
    pub color: Color,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Chart {
    pub title: String,
    pub x_label: String,
    pub y_label: String,
    /// The least and greatest value shown. Without it the axis spans the samples.
    pub x_range: Option<[f64; 2]>,
    pub y_range: Option<[f64; 2]>,
    pub series: Vec<Series>,
    pub notes: Vec<Note>,
}

impl Chart {
    /// The size that suits a chart on its own.
    pub const SIZE: (f64, f64) = (720.0, 450.0);

    pub fn scene(&self, width: f64, height: f64) -> Scene {
        let mut scene = Scene::new(width, height, Color::WHITE);
        let font = Font::sans((width.min(1.5 * height) / 40.0 + 3.5).round().clamp(8.0, 13.0));
        let title_font = Font::sans(font.size + 2.0);
        let gap = (font.size - 6.0).max(2.0);
        let mut area = scene.area().inset(gap + 1.0);

        if !self.title.is_empty() {
            let baseline = point(width / 2.0, area.top + title_font.ascent());
            scene.text(fitted(&self.title, baseline, title_font, area.width()));
            area.top += title_font.line_height();
        }
        area.top += font.middle() + 1.0;
        let x_label_baseline = area.bottom - font.descent();
        let has_x_label = !self.x_label.is_empty() && area.height() > 5.0 * font.line_height();
        area.bottom -= (font.line_height() + gap / 2.0) * if has_x_label { 2.0 } else { 1.0 } + gap / 2.0;
        let y_label_baseline = area.left + font.ascent() - 1.0;
        if !self.y_label.is_empty() {
            area.left += font.line_height() + gap / 2.0;
        }
        let legend = Legend::new(&self.series, font, area.width() * 0.35, height - area.top - gap);
        area.right -= legend.width();

        let y_range = self.y_range.unwrap_or_else(|| self.span(|at| at.y));
        let y_axis = Axis::new(y_range, area.height(), |_| 2.0 * font.line_height());
        area.left += y_axis.ticks.iter().map(|tick| font.width(&tick.label)).fold(0.0, f64::max) + gap + 2.0;
        let x_range = self.x_range.unwrap_or_else(|| self.span(|at| at.x));
        let x_axis =
            Axis::new(x_range, area.width() - font.size, |label| font.width(label) + 1.5 * font.size);
        if let Some(last) = x_axis.ticks.last() {
            let overhang = font.width(&last.label) / 2.0 - (1.0 - x_axis.share(last.value)) * area.width();
            area.right -= (overhang - legend.width()).max(0.0);
        }
        if area.width() < 8.0 || area.height() < 8.0 {
            return scene;
        }
        // On the middles of pixels, so that the frame is sharp.
        let area = Rect::spanning(
            point(area.left, area.top).pixel_center(),
            point(area.right, area.bottom).pixel_center(),
        );
        let place = |at: Point| {
            point(
                area.left + x_axis.share(at.x) * area.width(),
                area.bottom - y_axis.share(at.y) * area.height(),
            )
        };

        for tick in &x_axis.ticks {
            let x = place(point(tick.value, 0.0)).pixel_center().x;
            scene.line(point(x, area.top), point(x, area.bottom), 1.0, Cap::Butt, GRID);
            scene.line(point(x, area.bottom), point(x, area.bottom + gap / 2.0 + 1.5), 1.0, Cap::Butt, FRAME);
            let at =
                point(x.max(font.width(&tick.label) / 2.0), area.bottom + gap / 2.0 + 2.0 + font.ascent());
            scene.text(Text::new(&tick.label, at, font, INK).aligned(Align::Center));
        }
        for tick in &y_axis.ticks {
            let y = place(point(0.0, tick.value)).pixel_center().y;
            scene.line(point(area.left, y), point(area.right, y), 1.0, Cap::Butt, GRID);
            scene.line(point(area.left - gap / 2.0 - 1.5, y), point(area.left, y), 1.0, Cap::Butt, FRAME);
            let at = point(area.left - gap - 2.0, y + font.middle());
            scene.text(Text::new(&tick.label, at, font, INK).aligned(Align::Right));
        }
        scene.stroke(Outline::rectangle(area), Pen::solid(1.0, Cap::Square), FRAME);
        if has_x_label {
            let room = 2.0 * (width - gap - area.center().x).min(area.center().x - gap);
            scene.text(fitted(&self.x_label, point(area.center().x, x_label_baseline), font, room));
        }
        if !self.y_label.is_empty() {
            let room = 2.0 * (area.center().y - gap).min(height - gap - area.center().y);
            scene.text(
                fitted(&self.y_label, point(y_label_baseline, area.center().y), font, room).rotated(-90.0),
            );
        }
        for series in &self.series {
            series.draw(&mut scene, area, &place);
        }
        for note in &self.notes {
            let at = point(area.left + note.at.x * area.width(), area.bottom - note.at.y * area.height());
            scene.text(Text::new(&note.text, at, font, note.color));
        }
        legend.draw(&mut scene, point(area.right, area.top));
        scene
    }

    fn span(&self, coordinate: fn(Point) -> f64) -> [f64; 2] {
        let values =
            self.series.iter().flat_map(|series| &series.samples).map(|sample| coordinate(sample.at));
        let ends = values.filter(|value| value.is_finite()).map(|value| [value; 2]);
        ends.reduce(|[low, high], [value, _]| [low.min(value), high.max(value)]).unwrap_or([0.0, 1.0])
    }
}

/// Centred text, no wider than `room`.
fn fitted(line: &str, at: Point, font: Font, room: f64) -> Text {
    let font = font.shrunk_to_fit(line, room, SMALLEST_TEXT);
    Text::new(font.shorten(line, room), at, font, INK).aligned(Align::Center)
}
