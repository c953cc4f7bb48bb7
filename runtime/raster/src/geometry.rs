//! Points, rectangles and outlines.

use std::ops::{Add, Mul, Sub};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

pub const fn point(x: f64, y: f64) -> Point {
    Point { x, y }
}

impl Point {
    pub fn length(self) -> f64 {
        (self.x * self.x + self.y * self.y).sqrt()
    }

    /// Turned clockwise about the origin.
    pub fn rotated(self, degrees: f64) -> Self {
        let (sine, cosine) = degrees.to_radians().sin_cos();
        point(self.x * cosine - self.y * sine, self.x * sine + self.y * cosine)
    }

    /// The middle of the pixel that holds this point.
    pub fn pixel_center(self) -> Self {
        point(self.x.floor() + 0.5, self.y.floor() + 0.5)
    }
}

impl Add for Point {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        point(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        point(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        point(self.x * factor, self.y * factor)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub fn new(left: f64, top: f64, width: f64, height: f64) -> Self {
        Self { left, top, right: left + width, bottom: top + height }
    }

    /// From two opposite corners, in either order.
    pub fn spanning(from: Point, to: Point) -> Self {
        Self {
            left: from.x.min(to.x),
            top: from.y.min(to.y),
            right: from.x.max(to.x),
            bottom: from.y.max(to.y),
        }
    }

    pub fn square(center: Point, side: f64) -> Self {
        Self::new(center.x - side / 2.0, center.y - side / 2.0, side, side)
    }

    pub fn width(self) -> f64 {
        self.right - self.left
    }

    pub fn height(self) -> f64 {
        self.bottom - self.top
    }

    pub fn center(self) -> Point {
        point((self.left + self.right) / 2.0, (self.top + self.bottom) / 2.0)
    }

    /// Smaller by `margin` on every side.
    pub fn inset(self, margin: f64) -> Self {
        let Self { left, top, right, bottom } = self;
        Self { left: left + margin, top: top + margin, right: right - margin, bottom: bottom - margin }
    }

    pub fn contains(self, at: Point) -> bool {
        (self.left..=self.right).contains(&at.x) && (self.top..=self.bottom).contains(&at.y)
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }

    /// The largest rectangle of the given proportions in the middle of this one.
    pub fn fitting(self, width: f64, height: f64) -> Self {
        let half = point(width, height) * ((self.width() / width).min(self.height() / height) / 2.0);
        Self::spanning(self.center() - half, self.center() + half)
    }

    /// The part of a line that lies inside.
    pub fn clip(self, from: Point, to: Point) -> Option<(Point, Point)> {
        if self.contains(from) && self.contains(to) {
            return Some((from, to));
        }
        let step = to - from;
        let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
        for (start, step, low, high) in
            [(from.x, step.x, self.left, self.right), (from.y, step.y, self.top, self.bottom)]
        {
            if !step.is_finite() || step == 0.0 && !(low..=high).contains(&start) {
                return None;
            }
            if step != 0.0 {
                let (at_low, at_high) = ((low - start) / step, (high - start) / step);
                enter = enter.max(at_low.min(at_high));
                leave = leave.min(at_low.max(at_high));
            }
        }
        // Rounding can leave an end of a very long line far outside.
        let inside =
            |at: Point| point(at.x.max(self.left).min(self.right), at.y.max(self.top).min(self.bottom));
        (enter <= leave).then(|| (inside(from + step * enter), inside(from + step * leave)))
    }

    pub(crate) fn corners(self) -> [Point; 4] {
        let Self { left, top, right, bottom } = self;
        [point(left, top), point(right, top), point(right, bottom), point(left, bottom)]
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Step {
    Move(Point),
    Line(Point),
    Quadratic(Point, Point),
    Cubic(Point, Point, Point),
    Close,
}

/// Lines and curves, to be stroked or filled.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outline {
    pub(crate) steps: Vec<Step>,
}

/// How far along its tangents the control points of a quarter circle of radius 1 lie.
const QUARTER_CIRCLE: f64 = 0.552_284_749_830_793;

impl Outline {
    pub fn polyline(points: impl IntoIterator<Item = Point>) -> Self {
        let mut points = points.into_iter();
        Self { steps: points.next().map(Step::Move).into_iter().chain(points.map(Step::Line)).collect() }
    }

    pub fn polygon(points: impl IntoIterator<Item = Point>) -> Self {
        let mut outline = Self::polyline(points);
        if !outline.steps.is_empty() {
            outline.steps.push(Step::Close);
        }
        outline
    }

    pub fn rectangle(area: Rect) -> Self {
        Self::polygon(area.corners())
    }

    pub fn curve(from: Point, control: Point, to: Point) -> Self {
        Self { steps: vec![Step::Move(from), Step::Quadratic(control, to)] }
    }

    pub fn circle(center: Point, radius: f64) -> Self {
        Self::rounded(Rect::square(center, 2.0 * radius), radius)
    }

    /// A rectangle with round corners.
    pub fn rounded(area: Rect, radius: f64) -> Self {
        let mut steps = Vec::with_capacity(9);
        let mut toward = point(-radius, 0.0);
        for center in area.inset(radius).corners() {
            let next = point(-toward.y, toward.x);
            steps.push(if steps.is_empty() {
                Step::Move(center + toward)
            } else {
                Step::Line(center + toward)
            });
            steps.push(Step::Cubic(
                center + toward + next * QUARTER_CIRCLE,
                center + next + toward * QUARTER_CIRCLE,
                center + next,
            ));
            toward = next;
        }
        steps.push(Step::Close);
        Self { steps }
    }

    /// Both outlines as one. Filling leaves a hole where they overlap.
    pub fn and(mut self, other: Self) -> Self {
        self.steps.extend(other.steps);
        self
    }

    pub(crate) fn map(mut self, place: impl Fn(Point) -> Point) -> Self {
        for step in &mut self.steps {
            *step = match *step {
                Step::Move(to) => Step::Move(place(to)),
                Step::Line(to) => Step::Line(place(to)),
                Step::Quadratic(control, to) => Step::Quadratic(place(control), place(to)),
                Step::Cubic(first, second, to) => Step::Cubic(place(first), place(second), place(to)),
                Step::Close => Step::Close,
            };
        }
        self
    }

    /// With the ends of its steps at the middles of pixels, which keeps thin strokes crisp.
    pub(crate) fn snapped(mut self) -> Self {
        let mut shift = Point::default();
        for step in &mut self.steps {
            let earlier = shift;
            let mut snap = |to: Point| {
                shift = to.pixel_center() - to;
                to + shift
            };
            *step = match *step {
                Step::Move(to) => Step::Move(snap(to)),
                Step::Line(to) => Step::Line(snap(to)),
                Step::Quadratic(control, to) => Step::Quadratic(control + earlier, snap(to)),
                Step::Cubic(first, second, to) => {
                    Step::Cubic(first + earlier, second + (to.pixel_center() - to), snap(to))
                }
                Step::Close => Step::Close,
            };
        }
        self
    }
}
