//! Small pictures that are drawn once and copied many times: glyphs and sprites.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use logoc_formats::model::Shape;
use rustc_hash::FxHashMap;
use tiny_skia::FillRule;

use super::{Brush, blocks, outlines};
use crate::geometry::Step;
use crate::{Color, Error, Face, Font, Image, Outline, Paint, Point, Rect, Symbol, Text, point};

/// Everything is forgotten when the stencils hold more pixels than this.
const PIXELS_KEPT: usize = 2 << 20;
/// Larger text is filled as it comes.
const LARGEST_GLYPH: f64 = 64.0;
/// Glyphs are drawn this many times too large and averaged down, and placed to this fraction of a pixel.
const FINE: usize = 4;

#[derive(PartialEq, Eq, Hash)]
struct GlyphKey {
    character: char,
    face: Face,
    on_grid: bool,
    /// The bits of the size, the angle and the position within a pixel.
    measures: [u64; 4],
}

struct Glyph {
    corner: Point,
    width: usize,
    coverage: Vec<u8>,
}

#[derive(PartialEq, Eq, Hash)]
struct SpriteKey {
    shape: usize,
    color: Color,
    /// The bits of the size, the angle and the line width.
    measures: [u64; 3],
}

struct Sprite {
    image: Image,
    /// Keeps the address in the key from being given to another shape.
    _shape: Arc<Shape>,
}

#[derive(Default)]
pub struct Stencils {
    glyphs: FxHashMap<GlyphKey, Glyph>,
    sprites: FxHashMap<SpriteKey, Sprite>,
    pixels: usize,
}

impl Stencils {
    fn make_room(&mut self) {
        if self.pixels > PIXELS_KEPT {
            *self = Self::default();
        }
    }

    pub fn sprite(&mut self, target: &mut Image, symbol: &Symbol, side: u16) -> Result<(), Error> {
        self.make_room();
        let half = point(symbol.size, symbol.size) * 0.5;
        let angle = if symbol.shape.rotatable { symbol.angle } else { 0.0 };
        let key = SpriteKey {
            shape: Arc::as_ptr(&symbol.shape).addr(),
            color: symbol.paint.color,
            measures: [symbol.size, angle, symbol.line_width].map(f64::to_bits),
        };
        let sprite = match self.sprites.entry(key) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let mut scene = Symbol { center: half, ..symbol.clone() }.parts();
                (scene.width, scene.height) = (side.into(), side.into());
                let image = scene.render(1.0)?;
                self.pixels += image.pixels().len() + 32;
                entry.insert(Sprite { image, _shape: symbol.shape.clone() })
            }
        };
        let corner = symbol.center - half;
        let [left, top] = [corner.x, corner.y].map(|edge| (edge - 0.5).ceil() as i64);
        blocks::copy(target, sprite.image.pixels(), sprite.image.width() as usize, left, top);
        Ok(())
    }

    pub fn text(&mut self, target: &mut Image, text: &Text, scale: f64) -> Result<(), Error> {
        self.make_room();
        let font = Font { size: text.font.size * scale, ..text.font };
        let near = Rect::new(0.0, 0.0, target.width().into(), target.height().into()).inset(-2.0 * font.size);
        let paint = Paint::from(text.color);
        for (character, at) in text.characters() {
            let at = at * scale;
            let outline = |origin: Point| font.outline(character).map(|at| origin + at.rotated(text.angle));
            if !near.contains(at) {
                continue;
            } else if font.size > LARGEST_GLYPH {
                outlines::fill(target, &outline(at), 1.0, FillRule::Winding, paint);
                continue;
            }
            // A baseline between two rows of pixels would blur the whole line.
            let fine = |length: f64, whole: bool| {
                if whole { length.round() } else { (length * FINE as f64).round() / FINE as f64 }
            };
            let at = point(fine(at.x, text.angle.abs() == 90.0), fine(at.y, text.angle == 0.0));
            let pixel = point(at.x.floor(), at.y.floor());
            let within = at - pixel;
            let measures = [font.size, text.angle, within.x, within.y].map(f64::to_bits);
            let glyph = match self.glyphs.entry(GlyphKey {
                character,
                face: font.face,
                on_grid: font.on_grid,
                measures,
            }) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => {
                    let glyph = Glyph::new(outline(within))?;
                    self.pixels += glyph.coverage.len() + 32;
                    entry.insert(glyph)
                }
            };
            let (corner, brush) = (pixel + glyph.corner, Brush::new(paint));
            blocks::overlay(
                target,
                &glyph.coverage,
                glyph.width,
                corner.x as i64,
                corner.y as i64,
                |row, coverage| {
                    row.iter_mut().zip(coverage).for_each(|(pixel, &coverage)| brush.touch(pixel, coverage));
                },
            );
        }
        Ok(())
    }
}

impl Glyph {
    fn new(outline: Outline) -> Result<Self, Error> {
        let (mut low, mut high) = (Point::default(), point(1.0, 1.0));
        for &step in &outline.steps {
            let points = match step {
                Step::Move(to) | Step::Line(to) => [to; 3],
                Step::Quadratic(control, to) => [control, to, to],
                Step::Cubic(first, second, to) => [first, second, to],
                Step::Close => continue,
            };
            for at in points {
                low = point(low.x.min(at.x.floor()), low.y.min(at.y.floor()));
                high = point(high.x.max(at.x.ceil()), high.y.max(at.y.ceil()));
            }
        }
        let size = high - low;
        let mut large = Image::transparent(size.x * FINE as f64, size.y * FINE as f64)?;
        outlines::fill(
            &mut large,
            &outline.map(|at| at - low),
            FINE as f64,
            FillRule::Winding,
            Color::WHITE.into(),
        );
        let width = size.x as usize;
        let mut sums = vec![0; width * size.y as usize];
        for (y, row) in large.pixels().chunks(width * FINE).enumerate() {
            for (x, pixel) in row.iter().enumerate() {
                sums[y / FINE * width + x / FINE] += usize::from(pixel[3]);
            }
        }
        Ok(Self {
            corner: low,
            width,
            coverage: sums.into_iter().map(|sum| (sum / (FINE * FINE)) as u8).collect(),
        })
    }
}
