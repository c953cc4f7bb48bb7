//! Copies one image onto another.

use std::ops::Range;

use ::image::imageops::{self, FilterType};
use ::image::{ImageBuffer, Rgba};

use super::{over, touched};
use crate::{Image, Rect, Sampling};

/// Lays `source` over `area` of the target, whose edges go to the nearest whole pixels.
pub fn stretch(target: &mut Image, source: &Image, area: Rect, sampling: Sampling) {
    let Ok((width, height)) = Image::checked_size(area.width(), area.height()) else { return };
    let area = Rect::new(area.left.round(), area.top.round(), width.into(), height.into());
    if (width, height) == (source.width(), source.height()) {
        return copy(target, source.pixels(), width as usize, area.left as i64, area.top as i64);
    }
    match sampling {
        Sampling::Blocks => blocks(target, source, area),
        Sampling::Smooth => {
            let buffer =
                ImageBuffer::<Rgba<u8>, _>::from_raw(source.width(), source.height(), source.pixmap.data());
            let resized =
                imageops::resize(&buffer.expect("four bytes a pixel"), width, height, FilterType::Triangle);
            copy(target, resized.as_chunks().0, width as usize, area.left as i64, area.top as i64);
        }
    }
}

/// Calls `row` with each row of the target under a block of `source`, and the part of `source` over it.
pub fn overlay<T>(
    target: &mut Image,
    source: &[T],
    width: usize,
    left: i64,
    top: i64,
    row: impl Fn(&mut [[u8; 4]], &[T]),
) {
    let within = |start: i64, length: usize, limit: u32| -> Range<usize> {
        start.clamp(0, limit.into()) as usize
            ..start.saturating_add(length as i64).clamp(0, limit.into()) as usize
    };
    let (stride, columns) = (target.width() as usize, within(left, width, target.width()));
    if columns.is_empty() {
        return;
    }
    for y in within(top, source.len() / width, target.height()) {
        let start = (y as i64 - top) as usize * width + (columns.start as i64 - left) as usize;
        row(&mut target.pixels_mut()[y * stride..][columns.clone()], &source[start..][..columns.len()]);
    }
}

pub fn copy(target: &mut Image, source: &[[u8; 4]], width: usize, left: i64, top: i64) {
    overlay(target, source, width, left, top, lay);
}

fn lay(target: &mut [[u8; 4]], source: &[[u8; 4]]) {
    target.iter_mut().zip(source).for_each(|(pixel, &source)| over(pixel, source));
}

fn blocks(target: &mut Image, source: &Image, area: Rect) {
    // A pixel takes the colour under its middle.
    let under = |pixel: usize, start: f64, length: f64, count: u32| {
        (((pixel as f64 + 0.5 - start) * f64::from(count) / length) as usize).min(count as usize - 1)
    };
    let columns = touched(area.left, area.right, target.width());
    if columns.is_empty() {
        return;
    }
    let sources: Vec<usize> =
        columns.clone().map(|x| under(x, area.left, area.width(), source.width())).collect();
    let (stride, opaque) = (target.width() as usize, source.is_opaque());
    let (mut stretched, mut stretched_row) = (Vec::new(), None);
    for y in touched(area.top, area.bottom, target.height()) {
        let row = under(y, area.top, area.height(), source.height());
        if stretched_row.replace(row) != Some(row) {
            let pixels = &source.pixels()[row * source.width() as usize..];
            stretched.clear();
            stretched.extend(sources.iter().map(|&x| pixels[x]));
        }
        let line = &mut target.pixels_mut()[y * stride..][columns.clone()];
        if opaque { line.copy_from_slice(&stretched) } else { lay(line, &stretched) }
    }
}
