//! A model's vector shape, placed, turned and coloured.

use std::sync::Arc;

use logoc_formats::model::{Element, Figure, Shape};

use crate::{Cap, Color, Outline, Paint, Pen, Point, Rect, Scene, point};

/// How a symbol meets the pixel grid. NetLogo's own pictures use all three; at other scales only `Exact` makes sense.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fit {
    Exact,
    /// Strokes run through the middles of pixels.
    CrispStrokes,
    /// With crisp strokes, drawn once on a square of `side` pixels, and copied to the nearest whole pixel.
    Sprite {
        side: u16,
    },
}

#[derive(Clone, Debug)]
pub struct Symbol {
    pub shape: Arc<Shape>,
    pub center: Point,
    /// The side of the shape's square.
    pub size: f64,
    /// Degrees clockwise; a shape that is not rotatable ignores it.
    pub angle: f64,
    /// The colour of the parts that are recoloured, and the opacity and blend of all.
    pub paint: Paint,
    pub line_width: f64,
    pub fit: Fit,
}

impl Symbol {
    /// The same picture as lines and outlines.
    pub(crate) fn parts(&self) -> Scene {
        let mut scene = Scene::new(0.0, 0.0, Color::TRANSPARENT);
        for element in &self.shape.elements {
            self.add(element, &mut scene);
        }
        scene
    }

    fn add(&self, element: &Element, scene: &mut Scene) {
        let side = f64::from(Shape::SIDE);
        let unit = self.size / side;
        let across = point(1.0, 0.0).rotated(if self.shape.rotatable { self.angle } else { 0.0 });
        let place = |at: Point| self.center + across * at.x + point(-across.y, across.x) * at.y;
        let local = |[x, y]: [i32; 2]| point(f64::from(x) - side / 2.0, f64::from(y) - side / 2.0) * unit;
        let crisp = self.fit != Fit::Exact;
        let width = self.line_width.max(unit);
        let mut paint = self.paint;
        if !element.recolored {
            paint.color = Color::from_argb(element.color).with_alpha(paint.color.alpha);
        }
        // NetLogo draws hollow circles and rectangles one pixel smaller than filled ones.
        let shrink = if element.filled { 0.0 } else { 1.0 };
        let outline = match &element.figure {
            Figure::Line { from, to } => {
                let [from, to] = [from, to]
                    .map(|&end| place(local(end)))
                    .map(|end| if crisp { end.pixel_center() } else { end });
                return scene.line(from, to, width, Cap::Square, paint);
            }
            Figure::Circle { corner, diameter } => {
                let radius = f64::from(*diameter) * unit / 2.0;
                let center = place(local(*corner) + point(radius, radius)) - point(0.5, 0.5) * shrink;
                Outline::circle(center, (radius - shrink / 2.0).max(0.0))
            }
            Figure::Rectangle { from, to } => {
                let area = Rect::spanning(local(*from), local(*to));
                let (width, height) = (area.width() - shrink, area.height() - shrink);
                if width < 0.0 || height < 0.0 {
                    return;
                }
                Outline::rectangle(Rect::new(area.left, area.top, width, height)).map(place)
            }
            Figure::Polygon(corners) => Outline::polygon(corners.iter().map(|&corner| place(local(corner)))),
        };
        if element.filled {
            scene.fill(outline, paint);
        } else {
            scene.stroke(
                if crisp { outline.snapped() } else { outline },
                Pen::solid(width, Cap::Square),
                paint,
            );
        }
    }
}
