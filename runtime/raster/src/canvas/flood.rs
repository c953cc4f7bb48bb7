//! Fills a connected region of one colour.

use std::ops::Range;

use super::Canvas;
use crate::{Color, Point};

/// Pixels side by side in one row.
pub struct Run {
    pub row: usize,
    pub columns: Range<usize>,
}

impl Canvas {
    /// Gives the pixels that were in the region.
    pub(crate) fn flood(&mut self, at: Point, color: Color) -> Vec<Run> {
        let (width, height) = (self.image.width() as usize, self.image.height() as usize);
        let at = at * self.scale;
        let (pixels, new) = (self.image.pixels_mut(), color.premultiplied());
        let mut runs = Vec::new();
        if !((0.0..width as f64).contains(&at.x) && (0.0..height as f64).contains(&at.y)) {
            return runs;
        }
        let old = pixels[at.y as usize * width + at.x as usize];
        let mut seeds = if old == new { Vec::new() } else { vec![(at.x as usize, at.y as usize)] };
        while let Some((x, row)) = seeds.pop() {
            let line = &mut pixels[row * width..][..width];
            if line[x] != old {
                continue;
            }
            let start = line[..x].iter().rposition(|&pixel| pixel != old).map_or(0, |edge| edge + 1);
            let end = line[x..].iter().position(|&pixel| pixel != old).map_or(width, |edge| x + edge);
            line[start..end].fill(new);
            for next in [row.wrapping_sub(1), row + 1].into_iter().filter(|&next| next < height) {
                let line = &pixels[next * width..];
                let starts = (start..end).filter(|&x| line[x] == old && (x == start || line[x - 1] != old));
                seeds.extend(starts.map(|x| (x, next)));
            }
            runs.push(Run { row, columns: start..end });
        }
        tint_border(pixels, width, &runs, old, new);
        runs
    }
}

/// A smooth border is partly the region's old colour, which would stay as a fringe. Its share of each border
/// pixel is judged against the next pixel outward.
fn tint_border(pixels: &mut [[u8; 4]], width: usize, runs: &[Run], old: [u8; 4], new: [u8; 4]) {
    let contrast =
        |pixel: [u8; 4]| (0..4).map(|channel| i32::from(pixel[channel].abs_diff(old[channel]))).sum::<i32>();
    let mut tinted = Vec::new();
    let mut look = |inside: usize, step: isize| {
        let (border, outer) = (inside.wrapping_add_signed(step), inside.wrapping_add_signed(2 * step));
        if let (Some(&pixel), Some(&beyond)) = (pixels.get(border), pixels.get(outer))
            && pixel != new
            && beyond != new
            && contrast(pixel) < contrast(beyond)
        {
            let (kept, whole) = (contrast(beyond) - contrast(pixel), contrast(beyond));
            let mix = |channel: usize| {
                i32::from(pixel[channel]) + (i32::from(new[channel]) - i32::from(old[channel])) * kept / whole
            };
            let alpha = mix(3).clamp(0, 255);
            tinted.push((border, std::array::from_fn(|channel| mix(channel).clamp(0, alpha) as u8)));
        }
    };
    for Run { row, columns } in runs {
        let start = row * width;
        if columns.start >= 2 {
            look(start + columns.start, -1);
        }
        if columns.end + 2 <= width {
            look(start + columns.end - 1, 1);
        }
        for column in columns.clone() {
            look(start + column, width as isize);
            look(start + column, -(width as isize));
        }
    }
    for (index, pixel) in tinted {
        pixels[index] = pixel;
    }
}
