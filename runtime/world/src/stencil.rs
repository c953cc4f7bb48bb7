//! Kernels that compute each patch's number from those around it: diffusion and neighbour sums.
//!
//! One loop is compiled for each vector width. It treats the world as one long row, which is right except
//! on the border; the border is then done again with the topology in mind.

use logoc_core::vector::Width;
use rayon::prelude::*;

use crate::geometry::{Axis, Grid, STEPS};
use crate::neighbors::Neighborhoods;

/// Fewer patches than this are not worth waking other threads for.
pub(crate) const PATCHES_PER_TASK: usize = 1 << 16;

/// A worker of the pool that waited for the others could pick up a whole run of an experiment meanwhile.
pub(crate) fn is_worth_sharing(patches: usize) -> bool {
    patches >= 2 * PATCHES_PER_TASK
        && rayon::current_num_threads() > 1
        && rayon::current_thread_index().is_none()
}

trait Stencil: Copy + Sync {
    fn apply(self, own: f64, around: [f64; 8]) -> f64;
}

#[derive(Clone, Copy)]
struct Diffusion<const CORNERS: bool> {
    rate: f64,
}

impl<const CORNERS: bool> Stencil for Diffusion<CORNERS> {
    #[inline(always)]
    fn apply(self, own: f64, [a, b, c, d, e, f, g, h]: [f64; 8]) -> f64 {
        let sides = sorted_sum(a, b, c, d);
        let mean = if CORNERS { (sides + sorted_sum(e, f, g, h)) * 0.125 } else { sides * 0.25 };
        let new = own + self.rate * (mean - own);
        // A zero keeps its sign.
        if new == own { own } else { new }
    }
}

/// The two smallest added, plus the two largest added, so that diffusion favours no direction.
#[inline(always)]
fn sorted_sum(a: f64, b: f64, c: f64, d: f64) -> f64 {
    let order = |x: f64, y: f64| (if x < y { x } else { y }, if x > y { x } else { y });
    let ((a, b), (c, d)) = (order(a, b), order(c, d));
    let ((least, a), (b, greatest)) = (order(a, c), order(b, d));
    let (second, third) = order(a, b);
    (least + second) + (third + greatest)
}

#[derive(Clone, Copy)]
struct Sum<const CORNERS: bool>;

impl<const CORNERS: bool> Stencil for Sum<CORNERS> {
    #[inline(always)]
    fn apply(self, _: f64, [a, b, c, d, e, f, g, h]: [f64; 8]) -> f64 {
        let sides = 0.0 + a + b + c + d;
        if CORNERS { sides + e + f + g + h } else { sides }
    }
}

/// Fills `target` from slices that begin at its first patch and at that patch's neighbours.
/// Says whether every result is finite.
#[inline(always)]
fn apply(stencil: impl Stencil, own: &[f64], around: [&[f64]; 8], target: &mut [f64]) -> bool {
    let length = target.len();
    let own = &own[..length];
    let [a, b, c, d, e, f, g, h] = around;
    let (a, b, c, d) = (&a[..length], &b[..length], &c[..length], &d[..length]);
    let (e, f, g, h) = (&e[..length], &f[..length], &g[..length], &h[..length]);
    let mut faults = 0;
    for i in 0..length {
        let result = stencil.apply(own[i], [a[i], b[i], c[i], d[i], e[i], f[i], g[i], h[i]]);
        target[i] = result;
        // Zero for a finite number and NaN otherwise; unlike a test, this needs no narrowing of lanes.
        faults |= (result * 0.0).to_bits();
    }
    faults << 1 == 0
}

/// The inputs of a kernel: one number a patch, in which any other value reads as NaN.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub grid: &'a Grid,
    pub numbers: &'a [f64],
    pub vectors: Width,
}

impl Field<'_> {
    /// Writes the diffused numbers to `target`, and says whether all of them are finite.
    pub fn diffuse(self, rate: f64, corners: bool, target: &mut [f64]) -> bool {
        if corners {
            self.diffuse_by(Diffusion::<true> { rate }, target)
        } else {
            self.diffuse_by(Diffusion::<false> { rate }, target)
        }
    }

    /// Writes each patch's sum over its neighbours to `target`, and says whether all of them are finite.
    pub fn sum_neighbors(self, table: &Neighborhoods, corners: bool, target: &mut [f64]) -> bool {
        let mut finite =
            if corners { self.interior(Sum::<true>, target) } else { self.interior(Sum::<false>, target) };
        let (width, count) = (self.grid.x.count as usize, target.len());
        let sides = (width..count - width).step_by(width).flat_map(|start| [start, start + width - 1]);
        (0..width).chain(sides).chain(count - width..count).for_each(|index| {
            target[index] = table.sum(index, self.numbers, corners);
            finite &= target[index].is_finite();
        });
        finite || all_finite(target)
    }

    fn diffuse_by(self, stencil: impl Stencil, target: &mut [f64]) -> bool {
        let Grid { x, y } = self.grid;
        let width = x.count as usize;
        // Across a closed axis of one patch, NetLogo takes one side to be the patch's own line.
        let step = |axis: &Axis, place, steps| match (axis.count, steps) {
            (1, 1) => Some(0),
            _ => axis.step(place, steps).map(|place| place as usize),
        };
        let mut finite = self.interior(stencil, target);
        if width > 2 {
            for row in [0, y.count - 1] {
                let start = row as usize * width + 1;
                let own = &self.numbers[start..];
                let around = STEPS.map(|(right, down)| {
                    step(y, row, down).map_or(own, |row| &self.numbers[row * width + (1 + right) as usize..])
                });
                finite &= self.apply(stencil, own, around, &mut target[start..start + width - 2]);
            }
        }
        for column in [0, x.count - 1] {
            let (west, here, east) = (step(x, column, -1), Some(column as usize), step(x, column, 1));
            for row in 0..y.count {
                let (north, level, south) = (step(y, row, -1), Some(row as usize), step(y, row, 1));
                let index = row as usize * width + column as usize;
                let own = self.numbers[index];
                let at = |row: Option<usize>, column: Option<usize>| {
                    row.zip(column).map_or(own, |(row, column)| self.numbers[row * width + column])
                };
                let [a, b, c, d] = [at(north, here), at(level, east), at(south, here), at(level, west)];
                let [e, f, g, h] = [at(north, east), at(south, east), at(south, west), at(north, west)];
                target[index] = stencil.apply(own, [a, b, c, d, e, f, g, h]);
                finite &= target[index].is_finite();
            }
        }
        finite || all_finite(target)
    }

    /// Does every patch that is not on the border, and leaves wrong numbers on the left and right edges.
    fn interior(self, stencil: impl Stencil, target: &mut [f64]) -> bool {
        let width = self.grid.x.count as usize;
        let margin = width + 1;
        let Some(length) = target.len().checked_sub(2 * margin) else { return true };
        let inner = &mut target[margin..margin + length];
        let part = |skipped: usize, target: &mut [f64]| {
            let from = |right: i32, down: i32| {
                &self.numbers[skipped + (1 + down) as usize * width + (1 + right) as usize..]
            };
            self.apply(stencil, from(0, 0), STEPS.map(|(right, down)| from(right, down)), target)
        };
        if !is_worth_sharing(length) {
            return part(0, inner);
        }
        let tasks = inner.par_chunks_mut(PATCHES_PER_TASK).enumerate();
        tasks.map(|(task, target)| part(task * PATCHES_PER_TASK, target)).reduce(|| true, |a, b| a & b)
    }

    fn apply(self, stencil: impl Stencil, own: &[f64], around: [&[f64]; 8], target: &mut [f64]) -> bool {
        self.vectors.run(
            #[inline(always)]
            || apply(stencil, own, around, target),
        )
    }
}

/// The second opinion, for a fault may have been among the wrong numbers since overwritten.
#[cold]
fn all_finite(numbers: &[f64]) -> bool {
    numbers.iter().all(|number| number.is_finite())
}
