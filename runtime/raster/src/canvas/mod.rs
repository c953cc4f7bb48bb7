//! Turns scenes into pixels.

mod blocks;
mod flood;
mod lines;
mod outlines;
mod stencils;

use std::sync::Arc;

use tiny_skia::FillRule;

use crate::color::multiply;
use crate::scene::Item;
use crate::{Blend, Color, Error, Fit, Image, Paint, Rect, Sampling, Scene};
pub(crate) use flood::Run;
use stencils::Stencils;

/// An image that scenes are drawn on, one over another.
pub struct Canvas {
    image: Image,
    scale: f64,
    stencils: Stencils,
}

impl Clone for Canvas {
    fn clone(&self) -> Self {
        Self { image: self.image.clone(), scale: self.scale, stencils: Stencils::default() }
    }
}

impl Canvas {
    /// For scenes of `width` by `height`, with `scale` pixels to their unit.
    pub fn new(width: f64, height: f64, scale: f64, background: Color) -> Result<Self, Error> {
        let image = Image::transparent(width * scale, height * scale)?;
        let mut canvas = Self { image, scale, stencils: Stencils::default() };
        if background.alpha > 0 {
            canvas.clear(background);
        }
        Ok(canvas)
    }

    pub fn clear(&mut self, background: Color) {
        self.image.pixels_mut().fill(background.premultiplied());
    }

    pub fn image(&self) -> &Image {
        &self.image
    }

    pub fn into_image(self) -> Image {
        self.image
    }

    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// Draws what the scene holds, without its background.
    pub fn draw(&mut self, scene: &Scene) -> Result<(), Error> {
        let draw = |item| if (scene.is_cancelled)() { Err(Error::Cancelled) } else { self.draw_item(item) };
        scene.items.iter().try_for_each(draw)
    }

    pub(crate) fn draw_item(&mut self, item: &Item) -> Result<(), Error> {
        let (image, scale) = (&mut self.image, self.scale);
        let scaled = |area: &Rect| {
            Rect::new(area.left * scale, area.top * scale, area.width() * scale, area.height() * scale)
        };
        match item {
            Item::Line { from, to, width, cap, paint } => {
                lines::line(image, *from * scale, *to * scale, width * scale, *cap, Brush::new(*paint));
            }
            Item::Stroke(outline, pen, paint) => outlines::stroke(image, outline, scale, pen, *paint),
            Item::Fill(outline, paint) => outlines::fill(image, outline, scale, FillRule::EvenOdd, *paint),
            Item::Rectangle(area, paint) => lines::rectangle(image, scaled(area), Brush::new(*paint)),
            Item::Flood(at, color) => drop(self.flood(*at, *color)),
            Item::Text(text) => self.stencils.text(image, text, scale)?,
            Item::Symbol(symbol) => match symbol.fit {
                Fit::Sprite { side } if scale == 1.0 && symbol.paint.blend == Blend::Over => {
                    self.stencils.sprite(image, symbol, side)?
                }
                _ => self.draw(&symbol.parts())?,
            },
            Item::Image(source, area, sampling) => blocks::stretch(image, source, scaled(area), *sampling),
            Item::Layer(scene, area) => self.layer(scene, scaled(area))?,
        }
        Ok(())
    }

    fn layer(&mut self, scene: &Arc<Scene>, area: Rect) -> Result<(), Error> {
        let sheet = scene.render(area.width() / scene.width)?;
        let area =
            Rect::new(area.left.round(), area.top.round(), sheet.width().into(), sheet.height().into());
        blocks::stretch(&mut self.image, &sheet, area, Sampling::Blocks);
        Ok(())
    }
}

/// A paint, ready to be put on single pixels.
#[derive(Clone, Copy)]
struct Brush {
    color: [u8; 4],
    blend: Blend,
}

impl Brush {
    fn new(paint: Paint) -> Self {
        Self { color: paint.color.premultiplied(), blend: paint.blend }
    }

    /// `coverage` is the share of the pixel that is painted, out of 255.
    #[inline]
    fn touch(self, pixel: &mut [u8; 4], coverage: u8) {
        match self.blend {
            Blend::Over => over(pixel, self.color.map(|channel| multiply(channel, coverage))),
            Blend::Erase => *pixel = pixel.map(|channel| multiply(channel, 255 - coverage)),
            // All or nothing, or a second stroke would not undo the first.
            Blend::Reverse if coverage >= 128 => {
                let [red, green, blue] =
                    [0, 1, 2].map(|channel| pixel[channel].abs_diff(self.color[channel]));
                *pixel = [red, green, blue, 255];
            }
            Blend::Cut if coverage >= 128 => *pixel = [0; 4],
            Blend::Reverse | Blend::Cut => {}
        }
    }
}

#[inline]
fn over(pixel: &mut [u8; 4], source: [u8; 4]) {
    match source[3] {
        0 => {}
        255 => *pixel = source,
        alpha => {
            *pixel = std::array::from_fn(|channel| {
                source[channel].saturating_add(multiply(pixel[channel], 255 - alpha))
            })
        }
    }
}

/// The pixels out of `count` that the stretch from `low` to `high` touches.
#[inline]
fn touched(low: f64, high: f64, count: u32) -> std::ops::Range<usize> {
    low as usize..(high.ceil() as usize).min(count as usize)
}
