//! The list of things to draw, independent of size and file format.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use logoc_os::files;

use crate::{Canvas, Color, Error, Image, Outline, Point, Rect, Symbol, Text, svg};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Blend {
    Over,
    /// Makes pixels transparent, the background included. Use [`Scene::layer`] to keep what lies beneath.
    Erase,
    /// Erases whole pixels only, those that are at least half covered.
    Cut,
    /// Leaves the difference from what was there, so that drawing in white twice changes nothing.
    Reverse,
}

impl Blend {
    pub(crate) fn erases(self) -> bool {
        matches!(self, Self::Erase | Self::Cut)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Paint {
    pub color: Color,
    pub blend: Blend,
}

impl Paint {
    pub const ERASE: Self = Self { color: Color::BLACK, blend: Blend::Erase };
}

impl From<Color> for Paint {
    fn from(color: Color) -> Self {
        Self { color, blend: Blend::Over }
    }
}

/// The ends of a stroke. A round one also has round corners.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cap {
    Butt,
    Round,
    Square,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Pen {
    pub width: f64,
    pub cap: Cap,
    /// Lengths drawn and skipped in turn; empty for a solid stroke.
    pub dashes: Vec<f32>,
}

impl Pen {
    pub fn solid(width: f64, cap: Cap) -> Self {
        Self { width, cap, dashes: Vec::new() }
    }
}

/// How an image is stretched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sampling {
    /// Each of its pixels becomes a sharp block.
    Blocks,
    Smooth,
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    Line { from: Point, to: Point, width: f64, cap: Cap, paint: Paint },
    Stroke(Outline, Pen, Paint),
    Fill(Outline, Paint),
    Rectangle(Rect, Paint),
    Flood(Point, Color),
    Text(Box<Text>),
    Symbol(Symbol),
    Image(Arc<Image>, Rect, Sampling),
    Layer(Arc<Scene>, Rect),
}

#[derive(Clone, Debug)]
pub struct Scene {
    pub width: f64,
    pub height: f64,
    pub background: Color,
    pub(crate) items: Vec<Item>,
    /// Asked before each item is drawn.
    pub is_cancelled: fn() -> bool,
}

impl Scene {
    pub fn new(width: f64, height: f64, background: Color) -> Self {
        Self { width, height, background, items: Vec::new(), is_cancelled: || false }
    }

    pub fn area(&self) -> Rect {
        Rect::new(0.0, 0.0, self.width, self.height)
    }

    /// How many things have been drawn.
    pub fn len(&self) -> usize {
        self.items.len()
    }

    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    pub fn clear(&mut self) {
        self.items.clear();
    }

    /// Moves everything in `other` on top of this scene.
    pub fn append(&mut self, other: &mut Scene) {
        self.items.append(&mut other.items);
    }

    pub fn line(&mut self, from: Point, to: Point, width: f64, cap: Cap, paint: impl Into<Paint>) {
        self.items.push(Item::Line { from, to, width, cap, paint: paint.into() });
    }

    pub fn stroke(&mut self, outline: Outline, pen: Pen, paint: impl Into<Paint>) {
        self.items.push(Item::Stroke(outline, pen, paint.into()));
    }

    /// Fills by the even-odd rule.
    pub fn fill(&mut self, outline: Outline, paint: impl Into<Paint>) {
        self.items.push(Item::Fill(outline, paint.into()));
    }

    pub fn rectangle(&mut self, area: Rect, paint: impl Into<Paint>) {
        self.items.push(Item::Rectangle(area, paint.into()));
    }

    /// Recolours the connected region of one colour around a point.
    pub fn flood(&mut self, at: Point, color: Color) {
        self.items.push(Item::Flood(at, color));
    }

    pub fn text(&mut self, text: Text) {
        self.items.push(Item::Text(Box::new(text)));
    }

    pub fn symbol(&mut self, symbol: Symbol) {
        self.items.push(Item::Symbol(symbol));
    }

    pub fn image(&mut self, image: impl Into<Arc<Image>>, area: Rect, sampling: Sampling) {
        self.items.push(Item::Image(image.into(), area, sampling));
    }

    /// Draws another scene on a sheet of its own, which is then scaled to `area` and cut off there.
    pub fn layer(&mut self, scene: impl Into<Arc<Scene>>, area: Rect) {
        self.items.push(Item::Layer(scene.into(), area));
    }

    pub fn render(&self, scale: f64) -> Result<Image, Error> {
        let mut canvas = Canvas::new(self.width, self.height, scale, self.background)?;
        canvas.draw(self)?;
        Ok(canvas.into_image())
    }

    /// Whether [`Scene::save`] writes SVG to this path.
    pub fn is_vector_file(path: &Path) -> bool {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg"))
    }

    /// Writes SVG if the name ends in `.svg` and otherwise PNG. A failure leaves an earlier file as it was.
    pub fn save(&self, path: &Path, scale: f64) -> Result<(), Error> {
        let bytes = if Self::is_vector_file(path) {
            svg::document(self, scale)?.into_bytes()
        } else {
            self.render(scale)?.to_png()
        };
        files::replace(path, |file| file.write_all(&bytes)).map_err(Error::writing(path))
    }
}
