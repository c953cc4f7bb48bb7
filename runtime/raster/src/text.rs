//! Text in the embedded DejaVu fonts, which cover Latin, Greek and Cyrillic.

use std::sync::LazyLock;

use ttf_parser::{GlyphId, OutlineBuilder};

use crate::geometry::Step;
use crate::{Color, Outline, Point, point};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Face {
    Sans,
    Mono,
}

impl Face {
    fn tables(self) -> &'static ttf_parser::Face<'static> {
        static FACES: LazyLock<[ttf_parser::Face; 2]> = LazyLock::new(|| {
            [dejavu::sans::regular(), dejavu::sans_mono::regular()]
                .map(|bytes| ttf_parser::Face::parse(bytes, 0).expect("the embedded fonts are sound"))
        });
        &FACES[self as usize]
    }

    /// A box stands for a character that the font lacks.
    fn glyph(self, character: char) -> GlyphId {
        self.tables().glyph_index(printable(character)).unwrap_or_default()
    }
}

/// A space in place of what neither a font nor XML can hold.
pub(crate) fn printable(character: char) -> char {
    if character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}') { ' ' } else { character }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Font {
    pub face: Face,
    /// The height of the em square.
    pub size: f64,
    /// Advances and the heights of letters are whole units, as in a Java program.
    pub on_grid: bool,
}

impl Font {
    pub const fn sans(size: f64) -> Self {
        Self { face: Face::Sans, size, on_grid: false }
    }

    pub const fn mono(size: f64) -> Self {
        Self { face: Face::Mono, ..Self::sans(size) }
    }

    fn unit(self) -> f64 {
        self.size / f64::from(self.face.tables().units_per_em())
    }

    pub fn ascent(self) -> f64 {
        f64::from(self.face.tables().ascender()) * self.unit()
    }

    pub fn descent(self) -> f64 {
        -f64::from(self.face.tables().descender()) * self.unit()
    }

    pub fn line_height(self) -> f64 {
        self.ascent() + self.descent()
    }

    /// How far below the middle of a line of capitals or digits its baseline lies.
    pub fn middle(self) -> f64 {
        0.365 * self.size
    }

    pub(crate) fn advance(self, character: char) -> f64 {
        let advance = self.face.tables().glyph_hor_advance(self.face.glyph(character)).unwrap_or(0);
        let advance = f64::from(advance) * self.unit();
        if self.on_grid { advance.round() } else { advance }
    }

    pub fn width(self, line: &str) -> f64 {
        line.chars().map(|character| self.advance(character)).sum()
    }

    /// The longest start of `line` that is no wider than `room`.
    fn start_within(self, line: &str, room: f64) -> &str {
        let mut width = 0.0;
        let end = line.find(|character| {
            width += self.advance(character);
            width > room + 1e-6
        });
        &line[..end.unwrap_or(line.len())]
    }

    /// `line`, or as much of it as fits in `room` with an ellipsis.
    pub fn shorten(self, line: &str, room: f64) -> String {
        if self.start_within(line, room).len() == line.len() {
            return line.to_owned();
        }
        format!("{}…", self.start_within(line, room - self.advance('…')).trim_end())
    }

    /// This font or a smaller one, of size `least` at least, in which `line` fits in `room`.
    pub fn shrunk_to_fit(self, line: &str, room: f64, least: f64) -> Self {
        let size = self.size * room / self.width(line).max(1e-9);
        Self { size: size.max(least).min(self.size), ..self }
    }

    /// Breaks text at its line ends, and at spaces where a line would be wider than `room`.
    pub fn wrap(self, text: &str, room: f64) -> Vec<&str> {
        let mut lines = Vec::new();
        for mut rest in text.lines() {
            loop {
                let fitting = self.start_within(rest, room).len().max(rest.ceil_char_boundary(1));
                let end = if fitting == rest.len() || rest[fitting..].starts_with(' ') {
                    fitting
                } else {
                    rest[..fitting].rfind([' ', '-']).map_or(fitting, |gap| gap + 1)
                };
                lines.push(rest[..end].trim_end());
                rest = rest[end..].trim_start();
                if rest.is_empty() {
                    break;
                }
            }
        }
        lines
    }

    /// One character's outline, with the start of its baseline at the origin.
    pub(crate) fn outline(self, character: char) -> Outline {
        let mut tracer = Tracer(Outline::default());
        self.face.tables().outline_glyph(self.face.glyph(character), &mut tracer);
        let unit = self.unit();
        let height = |y: f64| if self.on_grid { whole_height(character, y, unit) } else { y * unit };
        tracer.0.map(|at| point(at.x * unit, -height(at.y)))
    }
}

/// A height in the font's units, as pixels, stretched so that a letter's top and bottom strokes fill whole rows.
fn whole_height(character: char, y: f64, unit: f64) -> f64 {
    const OVERSHOOT: f64 = 29.0;
    const STROKE: f64 = 150.0;
    let top = if character.is_lowercase() { 1120.0 } else { 1493.0 };
    let (rows, stroke) = ((top * unit).round(), (STROKE * unit).round().max(1.0));
    if rows < 4.0 || !character.is_alphanumeric() {
        y * unit
    } else if y < 0.0 {
        (y + OVERSHOOT).min(0.0) * unit
    } else if y < STROKE {
        y / STROKE * stroke
    } else if y < top - STROKE {
        stroke + (y - STROKE) / (top - 2.0 * STROKE) * (rows - 2.0 * stroke)
    } else if y < top {
        rows - (top - y) / STROKE * stroke
    } else {
        rows + (y - top - OVERSHOOT).max(0.0) * unit
    }
}

struct Tracer(Outline);

fn widen(x: f32, y: f32) -> Point {
    point(x.into(), y.into())
}

impl OutlineBuilder for Tracer {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.steps.push(Step::Move(widen(x, y)));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.steps.push(Step::Line(widen(x, y)));
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.steps.push(Step::Quadratic(widen(x1, y1), widen(x, y)));
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.steps.push(Step::Cubic(widen(x1, y1), widen(x2, y2), widen(x, y)));
    }

    fn close(&mut self) {
        self.0.steps.push(Step::Close);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    Left,
    Center,
    Right,
}

/// One line of text.
#[derive(Clone, Debug, PartialEq)]
pub struct Text {
    pub content: String,
    /// A point of the baseline: its start, middle or end, as `align` says.
    pub at: Point,
    pub font: Font,
    pub color: Color,
    pub align: Align,
    /// Degrees clockwise about `at`.
    pub angle: f64,
}

impl Text {
    pub fn new(content: impl Into<String>, at: Point, font: Font, color: Color) -> Self {
        Self { content: content.into(), at, font, color, align: Align::Left, angle: 0.0 }
    }

    pub fn aligned(self, align: Align) -> Self {
        Self { align, ..self }
    }

    pub fn rotated(self, angle: f64) -> Self {
        Self { angle, ..self }
    }

    /// Each character, with the start of its baseline.
    pub(crate) fn characters(&self) -> impl Iterator<Item = (char, Point)> {
        let direction = point(1.0, 0.0).rotated(self.angle);
        let mut along = match self.align {
            Align::Left => 0.0,
            Align::Center => -self.font.width(&self.content) / 2.0,
            Align::Right => -self.font.width(&self.content),
        };
        self.content.chars().map(move |character| {
            let at = self.at + direction * along;
            along += self.font.advance(character);
            (character, at)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn latin_greek_and_cyrillic_have_glyphs() {
        for face in [Face::Sans, Face::Mono] {
            assert!("aéłßΩλЖя…".chars().all(|character| face.glyph(character) != GlyphId(0)));
        }
    }

    #[test]
    fn lines_break_at_spaces_and_inside_long_words() {
        let font = Font::mono(10.0);
        let room = font.width("1234567");
        assert_eq!(
            font.wrap("one two three\n\nабвгдежзик", room),
            ["one two", "three", "", "абвгдеж", "зик"]
        );
        assert_eq!(font.wrap("ab", -1.0), ["a", "b"]);
        assert_eq!(font.shorten("population", room), "popula…");
        assert_eq!(font.shorten("turtles", room), "turtles");
    }
}
