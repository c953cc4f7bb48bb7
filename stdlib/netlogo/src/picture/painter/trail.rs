//! Pen trails.

use logoc_raster::{Blend, Cap, Point, Rect, point};
use logoc_world::drawing::Trail;

use super::{Painter, paint};

/// A move that goes around the world more often than this leaves no trail after that.
const MOST_WRAPS: usize = 2_000;

impl Painter {
    /// Draws a move in pieces, one for each time it crosses the world.
    pub(super) fn trail(&mut self, trail: &Trail) {
        let (width, height) = (self.dimensions.width() as f64, self.dimensions.height() as f64);
        let world = Rect::new(0.0, 0.0, width * self.patch_size, height * self.patch_size);
        let (mut from, mut to) = (self.place(trail.from), self.place(trail.to));
        for _ in 0..MOST_WRAPS {
            let Some((_, end)) = world.inset(-1e-9).clip(from, to) else { break };
            if (end - from).length() > 1e-6 || end == to {
                self.stroke(from, end, trail);
            }
            let wrap = |wraps: bool, end: f64, to: f64, length: f64| match wraps {
                true if end >= length && to > end => -length,
                true if end <= 0.0 && to < end => length,
                _ => 0.0,
            };
            let shift = point(
                wrap(self.dimensions.wraps_x, end.x, to.x, world.right),
                wrap(self.dimensions.wraps_y, end.y, to.y, world.bottom),
            );
            if shift == Point::default() {
                break;
            }
            (from, to) = (end + shift, to + shift);
        }
    }

    fn stroke(&mut self, mut from: Point, mut to: Point, trail: &Trail) {
        let width = f64::from(trail.width) * self.patch_size;
        let mut paint = paint(trail.color, trail.erases);
        if self.on_grid() && trail.erases {
            // NetLogo erases without smoothing, for which Java rounds differently.
            let within = if width < 1.001 { 0.5 } else { 0.25 };
            [from, to] =
                [from, to].map(|end| point((end.x - 0.25).floor() + within, (end.y - 0.25).floor() + within));
            paint.blend = Blend::Cut;
        } else if self.on_grid() {
            [from, to] = [from, to].map(|end| (end - point(0.5, 0.5)).pixel_center());
        }
        if width < 1.001 {
            return self.scene.line(from, to, width, Cap::Round, paint);
        }
        for shift in self.copies(Rect::spanning(from, to).inset(-width / 2.0)) {
            self.scene.line(from + shift, to + shift, width, Cap::Round, paint);
        }
    }
}
