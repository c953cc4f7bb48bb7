//! Headings, coordinates and wrapping, with NetLogo's roundings.
//!
//! The common paths use comparisons and additions only: on baseline x86-64, `floor` and `%` are calls.

use std::f64::consts::PI;
use std::hint::{cold_path, select_unpredictable};

use logoc_core::maths;

/// Lengths and direction components below this count as zero.
pub const INFINITESIMAL: f64 = 3.2e-15;

/// Steps right and down to a patch's neighbours, in NetLogo's order: N, E, S, W, NE, SE, SW, NW.
pub const STEPS: [(i32, i32); 8] = [(0, -1), (1, 0), (0, 1), (-1, 0), (1, -1), (1, 1), (-1, 1), (-1, -1)];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

/// One direction of the world.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct Axis {
    /// `min-pxcor` or `min-pycor`.
    pub min: f64,
    pub max: f64,
    /// `world-width` or `world-height`.
    pub size: f64,
    /// Coordinates lie in `low..high`.
    pub low: f64,
    pub high: f64,
    /// The size if the axis wraps, and otherwise infinity.
    pub period: f64,
    /// `min`, `max` and `size` as integers.
    pub first: i32,
    pub last: i32,
    pub count: i32,
    pub wraps: bool,
}

impl Axis {
    pub fn new(first: i32, last: i32, wraps: bool) -> Self {
        let (min, max) = (f64::from(first), f64::from(last));
        let size = max - min + 1.0;
        let period = if wraps { size } else { f64::INFINITY };
        Axis {
            min,
            max,
            size,
            low: min - 0.5,
            high: max + 0.5,
            period,
            first,
            last,
            count: size as i32,
            wraps,
        }
    }

    #[inline(always)]
    pub fn contains(&self, coordinate: f64) -> bool {
        (coordinate >= self.low) & (coordinate < self.high)
    }

    /// The coordinate brought into the world, unless it lies past a closed edge.
    #[inline(always)]
    pub fn confine(&self, coordinate: f64) -> Option<f64> {
        if self.contains(coordinate) {
            return Some(coordinate);
        }
        cold_path();
        (self.wraps && coordinate.is_finite()).then(|| wrap(coordinate, self.low, self.high))
    }

    /// The patch coordinate of a coordinate in the world.
    #[inline(always)]
    pub fn round(&self, coordinate: f64) -> i32 {
        // A sum can round up to the edge itself.
        floor(coordinate + 0.5).min(self.last)
    }

    /// The patch coordinate of a coordinate, less `first`. It is below `count` only for one in the world, and for all
    /// of those but some that round up to the edge.
    #[inline(always)]
    fn place_of(&self, coordinate: f64) -> u64 {
        wide_floor(coordinate + 0.5).wrapping_sub(self.first.into()) as u64
    }

    /// The length of the shortest way to cover `offset`.
    #[inline(always)]
    pub fn gap(&self, offset: f64) -> f64 {
        let direct = offset.abs();
        let around = (self.period - direct).abs();
        if around < direct { around } else { direct }
    }

    /// The offset, or its equivalent round the back of the world if that is nearer zero.
    #[inline(always)]
    pub fn shorten(&self, offset: f64) -> f64 {
        let half = self.period * 0.5;
        if (offset >= -half) & (offset < half) { offset } else { wrap(offset, -half, half) }
    }

    /// The copy of `to`, perhaps outside the world, at which a link from `from` ends.
    pub fn nearest_copy(&self, from: f64, to: f64) -> f64 {
        let direct = (from - to).abs();
        let sign = if from > to { -1.0 } else { 1.0 };
        let around = from - sign * (self.size - direct);
        if self.wraps && direct > (around - from).abs() { around } else { from + sign * direct }
    }

    /// The place `steps` on from `place`, both counted from zero, unless a closed edge is in the way.
    #[inline(always)]
    pub fn step(&self, place: i32, steps: i32) -> Option<i32> {
        let next = place + steps;
        if (next as u32) < self.count as u32 {
            return Some(next);
        }
        self.wraps.then(|| next.rem_euclid(self.count))
    }
}

/// The size and topology of the world.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct Grid {
    pub x: Axis,
    pub y: Axis,
}

impl Grid {
    #[inline(always)]
    pub fn patch_count(&self) -> usize {
        self.x.count as usize * self.y.count as usize
    }

    /// The index of the patch with these coordinates: the top row comes first.
    #[inline(always)]
    pub fn index(&self, pxcor: i32, pycor: i32) -> usize {
        ((self.y.last - pycor) * self.x.count + (pxcor - self.x.first)) as usize
    }

    /// The index of the patch under a point in the world.
    #[inline(always)]
    pub fn index_under(&self, point: Point) -> usize {
        self.index(self.x.round(point.x), self.y.round(point.y))
    }

    /// As `index_under` for any point, but `None` for one outside the world or at its very edge.
    #[inline(always)]
    pub fn index_inside(&self, point: Point) -> Option<usize> {
        let (column, line) = (self.x.place_of(point.x), self.y.place_of(point.y));
        let (width, height) = (u64::from(self.x.count as u32), u64::from(self.y.count as u32));
        (column < width && line < height).then(|| ((height - 1 - line) * width + column) as usize)
    }

    #[inline(always)]
    pub fn confine(&self, point: Point) -> Option<Point> {
        Some(Point { x: self.x.confine(point.x)?, y: self.y.confine(point.y)? })
    }

    /// The index of the patch some columns to the right of another, and some rows below it.
    #[inline(always)]
    pub fn step(&self, column: i32, row: i32, right: i32, down: i32) -> Option<usize> {
        Some((self.y.step(row, down)? * self.x.count + self.x.step(column, right)?) as usize)
    }

    #[inline(always)]
    pub fn distance(&self, from: Point, to: Point) -> f64 {
        length(self.x.gap(to.x - from.x), self.y.gap(to.y - from.y))
    }
}

impl Point {
    #[inline(always)]
    pub fn distance_unwrapped(self, to: Point) -> f64 {
        length(to.x - self.x, to.y - self.y)
    }

    #[inline]
    pub fn towards_unwrapped(self, to: Point) -> Option<f64> {
        (self != to).then(|| bearing(to.x - self.x, to.y - self.y))
    }

    /// The point at `distance` in the direction with this sine and cosine.
    #[inline(always)]
    pub fn ahead(self, (sine, cosine): (f64, f64), distance: f64) -> Point {
        Point { x: self.x + distance * sine, y: self.y + distance * cosine }
    }
}

#[inline(always)]
fn length(dx: f64, dy: f64) -> f64 {
    (dx * dx + dy * dy).sqrt()
}

/// A walk on the grid takes these four at random, which a table serves better than branches.
#[inline(always)]
pub(crate) fn bearing_along_axis(dx: f64, dy: f64) -> f64 {
    const AXES: [f64; 4] = [180.0, 0.0, 270.0, 90.0];
    AXES[2 * usize::from(dy == 0.0) + usize::from(dx + dy > 0.0)]
}

#[inline(always)]
pub(crate) fn bearing(dx: f64, dy: f64) -> f64 {
    if (dx == 0.0) | (dy == 0.0) {
        return bearing_along_axis(dx, dy);
    }
    let heading = 270.0 + maths::to_degrees(PI + maths::atan2(-dy, dx));
    heading - select_unpredictable(heading >= 360.0, 360.0, 0.0)
}

/// For numbers well within the range of `i32`.
#[inline(always)]
pub fn floor(number: f64) -> i32 {
    wide_floor(number) as i32
}

/// Right up to 2^51, and far from zero for any other number.
#[inline(always)]
fn wide_floor(number: f64) -> i64 {
    // The sum's low bits are the nearest integer, which saves a conversion and its range checks.
    const SHIFT: f64 = (3u64 << 51) as f64;
    let shifted = number + SHIFT;
    let nearest = shifted.to_bits().wrapping_sub(SHIFT.to_bits()) as i64;
    nearest.wrapping_sub(i64::from(shifted - SHIFT > number))
}

/// Brings a number into `low..high`.
pub fn wrap(number: f64, low: f64, high: f64) -> f64 {
    let size = high - low;
    let reduce = |excess: f64| if excess < size { excess } else { excess % size };
    if number >= high {
        low + reduce(number - high)
    } else if number < low {
        let wrapped = high - reduce(low - number);
        if wrapped < high { wrapped } else { low }
    } else {
        number
    }
}

/// Brings an angle into `0..360`.
#[inline(always)]
pub fn normal_heading(angle: f64) -> f64 {
    let is_near = (angle - 180.0).abs() < 540.0;
    if !is_near {
        cold_path();
        // In a turtle's row, a NaN with other bits could pass for a reference.
        return if angle.is_nan() { f64::NAN } else { (angle % 360.0 + 360.0) % 360.0 };
    }
    // Subtracting zero, unlike adding it, leaves a negative zero as it is.
    let raised = angle - select_unpredictable(angle < 0.0, -360.0, 0.0);
    raised - select_unpredictable(raised >= 360.0, 360.0, 0.0)
}

/// The smallest turn from `from` to `to`, in `(-180, 180]`.
#[inline]
pub fn subtract_headings(to: f64, from: f64) -> f64 {
    let turn = normal_heading(to) - normal_heading(from);
    if turn > 180.0 {
        turn - 360.0
    } else if turn <= -180.0 {
        turn + 360.0
    } else {
        turn
    }
}

/// Sine and cosine of an angle in degrees.
#[inline(always)]
pub fn direction(angle: f64) -> (f64, f64) {
    maths::sin_cos(maths::to_radians(angle))
}

/// A direction with its rounding errors near zero removed.
#[inline(always)]
pub fn snapped((sine, cosine): (f64, f64)) -> (f64, f64) {
    let snap = |component: f64| if component.abs() < INFINITESIMAL { 0.0 } else { component };
    (snap(sine), snap(cosine))
}

/// The directions in which turtles move.
pub struct Compass([(f64, f64); 360]);

impl Compass {
    pub fn new() -> Self {
        Compass(std::array::from_fn(|heading| snapped(direction(heading as f64))))
    }

    /// Sine and cosine of a heading in `0..360`, snapped only if it is whole.
    #[inline(always)]
    pub fn step(&self, heading: f64) -> (f64, f64) {
        const SHIFT: f64 = (1u64 << 52) as f64;
        let shifted = heading + SHIFT;
        match self.0.get(shifted.to_bits() as u32 as usize) {
            Some(&whole) if shifted - SHIFT == heading => whole,
            _ => direction(heading),
        }
    }
}

impl Default for Compass {
    fn default() -> Self {
        Self::new()
    }
}
