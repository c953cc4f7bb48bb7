//! General outlines, through tiny-skia.

use tiny_skia::{BlendMode, FillRule, LineCap, LineJoin, Path, PathBuilder, Stroke, StrokeDash, Transform};

use crate::geometry::Step;
use crate::{Blend, Cap, Image, Outline, Paint, Pen, Point};

/// Coordinates are held to this, beyond which the rasteriser's single precision breaks down.
const FAR: f64 = 1e6;

fn narrow(length: f64) -> f32 {
    length.clamp(-FAR, FAR) as f32
}

fn path(outline: &Outline, scale: f64) -> Option<Path> {
    let mut builder = PathBuilder::with_capacity(outline.steps.len(), outline.steps.len() * 2);
    let x = |at: Point| narrow(at.x * scale);
    let y = |at: Point| narrow(at.y * scale);
    for &step in &outline.steps {
        match step {
            Step::Move(to) => builder.move_to(x(to), y(to)),
            Step::Line(to) => builder.line_to(x(to), y(to)),
            Step::Quadratic(control, to) => builder.quad_to(x(control), y(control), x(to), y(to)),
            Step::Cubic(first, second, to) => {
                builder.cubic_to(x(first), y(first), x(second), y(second), x(to), y(to))
            }
            Step::Close => builder.close(),
        }
    }
    builder.finish()
}

fn fill_path(image: &mut Image, path: &Path, rule: FillRule, Paint { color, blend }: Paint) {
    let mut paint =
        tiny_skia::Paint { anti_alias: matches!(blend, Blend::Over | Blend::Erase), ..Default::default() };
    paint.set_color_rgba8(color.red, color.green, color.blue, if blend.erases() { 255 } else { color.alpha });
    paint.blend_mode = match blend {
        Blend::Over => BlendMode::SourceOver,
        Blend::Erase | Blend::Cut => BlendMode::DestinationOut,
        Blend::Reverse => BlendMode::Difference,
    };
    image.pixmap.fill_path(path, &paint, rule, Transform::identity(), None);
}

pub fn fill(image: &mut Image, outline: &Outline, scale: f64, rule: FillRule, paint: Paint) {
    if let Some(path) = path(outline, scale) {
        fill_path(image, &path, rule, paint);
    }
}

pub fn stroke(image: &mut Image, outline: &Outline, scale: f64, pen: &Pen, paint: Paint) {
    let (line_cap, line_join) = match pen.cap {
        Cap::Butt => (LineCap::Butt, LineJoin::Miter),
        Cap::Round => (LineCap::Round, LineJoin::Round),
        Cap::Square => (LineCap::Square, LineJoin::Miter),
    };
    let stroke =
        Stroke { width: narrow(pen.width * scale), miter_limit: 10.0, line_cap, line_join, dash: None };
    let mut path = path(outline, scale);
    if let Some(dashes) =
        StrokeDash::new(pen.dashes.iter().map(|length| length * scale as f32).collect(), 0.0)
    {
        path = path.and_then(|path| path.dash(&dashes, 1.0));
    }
    // Filled as a shape, since tiny-skia's own thin strokes are too faint on a slant.
    if let Some(shape) = path.and_then(|path| path.stroke(&stroke, 1.0)) {
        fill_path(image, &shape, FillRule::Winding, paint);
    }
}
