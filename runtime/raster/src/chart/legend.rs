//! The names of a chart's series, in a column beside it.

use super::{INK, SMALLEST_TEXT, Series};
use crate::{Font, Point, Rect, Scene, Text, point};

pub struct Legend<'a> {
    entries: Vec<&'a Series>,
    /// How many more there was no room for.
    left_out: usize,
    font: Font,
    name_width: f64,
}

impl<'a> Legend<'a> {
    pub fn new(series: &'a [Series], font: Font, width: f64, height: f64) -> Self {
        let mut entries: Vec<&Series> = series.iter().filter(|series| !series.name.is_empty()).collect();
        let room = width - 2.0 * font.size;
        let mut font = entries
            .iter()
            .fold(font, |font, series| font.shrunk_to_fit(&series.name, room, font.size.min(8.0)));
        font.size = font.size.min(height / entries.len() as f64 / Self::SPACING).max(SMALLEST_TEXT);
        let rows = (height / (font.size * Self::SPACING) + 1e-6) as usize;
        let left_out = if entries.len() > rows { entries.split_off(rows.saturating_sub(1)).len() } else { 0 };
        let name_width = entries.iter().map(|series| font.width(&series.name)).fold(0.0, f64::max).min(room);
        Self { entries, left_out, font, name_width }
    }

    /// From one row to the next, in sizes of the font.
    const SPACING: f64 = 1.35;

    pub fn width(&self) -> f64 {
        if self.entries.is_empty() { 0.0 } else { self.name_width + 2.0 * self.font.size }
    }

    pub fn draw(&self, scene: &mut Scene, corner: Point) {
        let font = self.font;
        let row = |index: usize| corner + point(2.0, 0.4 + index as f64 * Self::SPACING) * font.size;
        for (index, series) in self.entries.iter().enumerate() {
            let swatch = Rect::square(row(index) - point(0.85 * font.size, 0.0), 0.8 * font.size);
            let [left, top, side] = [swatch.left, swatch.top, swatch.width()].map(f64::round);
            scene.rectangle(Rect::new(left, top, side, side), series.color);
            let name = font.shorten(&series.name, self.name_width);
            scene.text(Text::new(name, row(index) + point(0.0, font.middle()), font, INK));
        }
        if self.left_out > 0 && !self.entries.is_empty() {
            let at = row(self.entries.len()) + point(-1.25 * font.size, font.middle());
            scene.text(Text::new(format!("+{}", self.left_out), at, font, INK));
        }
    }
}
