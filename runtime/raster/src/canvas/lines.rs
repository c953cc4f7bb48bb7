//! Straight lines and upright rectangles, whose coverage of a pixel is worked out directly.
//!
//! They are most of what turtles draw. This is smoother than supersampling, and far quicker for short strokes.

use super::{Brush, touched};
use crate::{Cap, Image, Point, Rect, point};

/// How much of the unit stretch around `middle` lies between `low` and `high`.
#[inline]
fn overlap(middle: f64, low: f64, high: f64) -> f64 {
    ((middle + 0.5).min(high) - (middle - 0.5).max(low)).max(0.0)
}

#[inline]
fn byte(share: f64) -> u8 {
    (share * 255.0 + 0.5) as u8
}

pub fn line(image: &mut Image, from: Point, to: Point, width: f64, cap: Cap, brush: Brush) {
    let half = width / 2.0;
    let reach = if cap == Cap::Round { half + 0.5 } else { (half + 0.5) * std::f64::consts::SQRT_2 };
    let (columns, rows) = (image.width(), image.height());
    let near = Rect::new(0.0, 0.0, columns.into(), rows.into()).inset(-reach - 1.0);
    let Some((from, to)) = near.clip(from, to) else { return };
    let step = to - from;
    let length = step.length();
    let direction = if length > 0.0 { step * (1.0 / length) } else { point(1.0, 0.0) };
    let overhang = if cap == Cap::Square { half } else { 0.0 };
    let bounds = Rect::spanning(from, to).inset(-reach);
    let pixels = image.pixels_mut();
    for row in touched(bounds.top, bounds.bottom, rows) {
        let down = row as f64 + 0.5 - from.y;
        let (mut left, mut right) = (bounds.left, bounds.right);
        if direction.y.abs() > 1e-9 {
            let crossing = from.x + down * direction.x / direction.y;
            let spread = (half + 0.5) / direction.y.abs();
            (left, right) = (left.max(crossing - spread), right.min(crossing + spread));
        }
        for column in touched(left, right, columns) {
            let across = column as f64 + 0.5 - from.x;
            let along = across * direction.x + down * direction.y;
            let aside = across * direction.y - down * direction.x;
            let coverage = if cap == Cap::Round {
                let beyond = (-along).max(along - length);
                overlap(if beyond > 0.0 { point(beyond, aside).length() } else { aside }, -half, half)
            } else {
                overlap(aside, -half, half) * overlap(along, -overhang, length + overhang)
            };
            if coverage > 0.0 {
                brush.touch(&mut pixels[row * columns as usize + column], byte(coverage));
            }
        }
    }
}

pub fn rectangle(image: &mut Image, area: Rect, brush: Brush) {
    let (columns, rows) = (image.width(), image.height());
    let pixels = image.pixels_mut();
    for row in touched(area.top, area.bottom, rows) {
        let tall = overlap(row as f64 + 0.5, area.top, area.bottom);
        for column in touched(area.left, area.right, columns) {
            let coverage = tall * overlap(column as f64 + 0.5, area.left, area.right);
            brush.touch(&mut pixels[row * columns as usize + column], byte(coverage));
        }
    }
}
