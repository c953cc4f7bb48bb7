//! Links: their lines, direction marks and labels.

use logoc_raster::{Cap, Color, Fit, Outline, Paint, Pen, Point, Rect, Symbol, point};
use logoc_world::drawing::LinkLook;

use super::{LinkShape, Painter};

const SOLID: [f32; 2] = [1.0, 0.0];

impl LinkShape {
    fn is_plain(&self) -> bool {
        self.curviness == 0.0
            && matches!(&self.lines[..], [line] if line.offset == 0.0 && line.dashes == SOLID)
    }
}

impl Painter {
    pub fn link(&mut self, look: &LinkLook) {
        self.link_in(look, Color::from_argb(look.color).into(), false);
    }

    /// With `crisp`, the ends go to the middles of pixels.
    pub(super) fn link_in(&mut self, look: &LinkLook, paint: Paint, crisp: bool) {
        let shapes = self.shapes.clone();
        let Some(shape) = shapes.links.get(look.shape).filter(|_| look.from != look.to) else { return };
        let [from, to] = [look.from, look.to]
            .map(|end| self.place(end))
            .map(|end| if crisp { end.pixel_center() } else { end });
        let width = (look.thickness * self.patch_size).max(1.0);
        // One patch long, and at a right angle to the link.
        let aside = point(to.y - from.y, from.x - to.x) * (self.patch_size / (to - from).length().max(1e-9));
        let control = (from + to) * 0.5 + aside * shape.curviness;
        let mark = look.target_size.and_then(|size| self.direction_mark(shape, [from, control, to], size));
        let mark_size = (look.thickness * (self.patch_size / 2.0).sqrt() + 2.0)
            * (shape.lines.len() as f64 / 1.5).max(1.0);
        for shift in self.copies(Rect::spanning(from, to).inset(-width)) {
            if shape.is_plain() {
                let width = if self.on_grid() { width.floor() } else { width };
                self.scene.line(from + shift, to + shift, width, Cap::Square, paint);
            } else {
                for line in &shape.lines {
                    let shift = shift + aside * (line.offset * width);
                    let dashes = if line.dashes == SOLID { Vec::new() } else { line.dashes.clone() };
                    let curve = Outline::curve(from + shift, control + shift, to + shift);
                    self.scene.stroke(curve, Pen { width, cap: Cap::Round, dashes }, paint);
                }
            }
            if let Some((at, toward)) = mark {
                let heading = toward.x.atan2(-toward.y).to_degrees().rem_euclid(360.0);
                self.scene.symbol(Symbol {
                    shape: shape.indicator.clone(),
                    center: at + shift,
                    size: mark_size * self.patch_size,
                    angle: if self.on_grid() { (heading + 1e-9).trunc() } else { heading },
                    paint,
                    line_width: self.line_width(look.thickness),
                    fit: Fit::Exact,
                });
            }
        }
    }

    /// Where the mark lies, just short of the turtle that the link leads to, and which way it points.
    fn direction_mark(
        &self,
        shape: &LinkShape,
        [from, control, to]: [Point; 3],
        target_size: f64,
    ) -> Option<(Point, Point)> {
        if shape.is_plain() {
            let share = target_size * self.patch_size * 2.0 / 3.0 / (to - from).length().max(1e-9);
            // NetLogo stops the mark halfway only on a slanting link.
            let slants = from.x != to.x && from.y != to.y;
            return Some((to + (from - to) * if slants { share.min(0.5) } else { share }, to - from));
        }
        let back = |share: f64| {
            to * (1.0 - share).powi(2) + control * (2.0 * share * (1.0 - share)) + from * share.powi(2)
        };
        let is_clear = |share: f64| (back(share) - to).length() > (target_size + 1.0) * self.patch_size / 2.0;
        let (mut inside, mut outside) =
            (0.0, (1..=16).map(|step| f64::from(step) / 16.0).find(|&share| is_clear(share))?);
        for _ in 0..16 {
            let middle = (inside + outside) / 2.0;
            *(if is_clear(middle) { &mut outside } else { &mut inside }) = middle;
        }
        Some((back(outside), back(outside - 1e-3) - back(outside)))
    }

    pub fn link_label(&mut self, look: &LinkLook, text: &str, color: u32, font_size: f64) {
        let [from, to] = [look.from, look.to].map(|[x, y]| point(x, y));
        let middle = (from + to) * 0.5;
        let (at, offset) = match look.target_size {
            None => (middle, point(0.0, 0.0)),
            Some(size) => {
                let direction =
                    if from == to { point(0.0, 1.0) } else { (to - from) * (1.0 / (to - from).length()) };
                ((middle + to - direction * (size - 1.0)) * 0.5, point(1.0, 0.0))
            }
        };
        let wrap = |position: f64, least: i32, patches: usize| {
            let edge = f64::from(least) - 0.5;
            edge + (position - edge).rem_euclid(patches as f64)
        };
        let x = wrap(at.x, self.dimensions.min_pxcor, self.dimensions.width());
        let y = wrap(at.y, self.dimensions.min_pycor, self.dimensions.height());
        self.label(text, color, [x + offset.x, y + offset.y], 0.0, font_size);
    }
}
