//! The data of a chart, drawn as lines, bars or markers.

use rustc_hash::FxHashSet;

use crate::{Cap, Color, Outline, Pen, Point, Rect, Scene, point};

/// Samples closer than this cannot be told apart even in a much enlarged picture.
const GRAIN: f64 = 0.125;
/// A long line is stroked in pieces of this many points, which keeps the time linear.
const PIECE: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample {
    pub at: Point,
    pub color: Color,
    /// Whether a line leads here from the sample before.
    pub joined: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Marker {
    Circle { filled: bool },
    Square { filled: bool },
    Triangle { filled: bool },
    Plus,
    Cross,
    Upright,
    Level,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    Line {
        width: f64,
    },
    /// From zero to each sample, reaching `width` to the right along the x axis.
    Bars {
        width: f64,
    },
    Markers {
        marker: Marker,
        size: f64,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    /// Empty to stay out of the legend.
    pub name: String,
    /// In the legend.
    pub color: Color,
    pub style: Style,
    pub samples: Vec<Sample>,
}

impl Series {
    /// Draws what `place` puts inside `area`.
    pub(super) fn draw(&self, scene: &mut Scene, area: Rect, place: &dyn Fn(Point) -> Point) {
        let area = area.inset(-1e-6);
        match self.style {
            Style::Line { width } => {
                for run in self.samples.chunk_by(|_, next| next.joined) {
                    draw_line(scene, area, width, run, place);
                }
            }
            Style::Bars { width } => {
                for Sample { at, color, .. } in self.distinct(place) {
                    let bar = Rect::spanning(place(point(at.x, 0.0)), place(point(at.x + width, at.y)));
                    draw_bar(scene, area, bar, color);
                }
            }
            Style::Markers { marker, size } => {
                for sample in self.distinct(place).filter(|sample| area.contains(place(sample.at))) {
                    marker.draw(scene, place(sample.at), size, sample.color);
                }
            }
        }
    }

    /// Without samples that a later one hides.
    fn distinct(&self, place: &dyn Fn(Point) -> Point) -> impl Iterator<Item = Sample> {
        let mut seen = FxHashSet::default();
        let mut kept: Vec<Sample> = Vec::new();
        for &sample in self.samples.iter().rev() {
            let at = place(sample.at) * (0.25 / GRAIN);
            if seen.insert((at.x.floor() as i64, at.y.floor() as i64)) {
                kept.push(sample);
            }
        }
        kept.into_iter().rev()
    }
}

fn draw_line(scene: &mut Scene, area: Rect, width: f64, run: &[Sample], place: &dyn Fn(Point) -> Point) {
    let mut from = place(run[0].at);
    if run.len() == 1 && area.contains(from) {
        scene.line(from, from, width, Cap::Round, run[0].color);
    }
    for stretch in run[1..].chunk_by(|earlier, later| earlier.color == later.color) {
        let mut points: Vec<Point> = Vec::new();
        let mut stroke = |points: &mut Vec<Point>| {
            if !points.is_empty() {
                scene.stroke(
                    Outline::polyline(points.drain(..)),
                    Pen::solid(width, Cap::Round),
                    stretch[0].color,
                );
            }
        };
        for to in thinned(&stretch.iter().map(|sample| place(sample.at)).collect::<Vec<_>>()) {
            if let Some((start, end)) = area.clip(from, to) {
                if points.last() != Some(&start) || points.len() >= PIECE {
                    stroke(&mut points);
                    points.push(start);
                }
                points.push(end);
            }
            from = to;
        }
        stroke(&mut points);
    }
}

/// Of the points in a row that share one narrow column, the first, the highest, the lowest and the last.
fn thinned(points: &[Point]) -> impl Iterator<Item = Point> {
    points.chunk_by(|earlier, later| (earlier.x / GRAIN).floor() == (later.x / GRAIN).floor()).flat_map(
        |column| {
            if column.len() <= 4 {
                return column.to_vec();
            }
            let by_height = |left: &Point, right: &Point| left.y.total_cmp(&right.y);
            let all = || column.iter().copied();
            [all().next(), all().min_by(by_height), all().max_by(by_height), all().next_back()]
                .into_iter()
                .flatten()
                .collect()
        },
    )
}

/// Only tinted, so that the bars of other series show through.
fn draw_bar(scene: &mut Scene, area: Rect, bar: Rect, color: Color) {
    let (left, right) = (bar.left.max(area.left), bar.right.min(area.right));
    let (top, bottom) = (bar.top.max(area.top), bar.bottom.min(area.bottom));
    if left < right && top <= bottom {
        let bar = Rect::spanning(point(left, top).pixel_center(), point(right, bottom).pixel_center());
        scene.rectangle(bar, color.with_alpha(color.alpha / 3));
        scene.stroke(Outline::rectangle(bar), Pen::solid(1.0, Cap::Round), color);
    }
}

impl Marker {
    fn draw(self, scene: &mut Scene, at: Point, size: f64, color: Color) {
        let spoke = |degrees: f64| point(0.0, -size / 2.0).rotated(degrees);
        let mut bars = |angles: &[f64]| {
            angles
                .iter()
                .for_each(|&angle| scene.line(at - spoke(angle), at + spoke(angle), 1.0, Cap::Butt, color));
        };
        let (outline, filled) = match self {
            Self::Circle { filled: true } => return scene.line(at, at, size, Cap::Round, color),
            Self::Circle { filled } => (Outline::circle(at, size / 2.0), filled),
            Self::Square { filled } => (Outline::rectangle(Rect::square(at, size)), filled),
            Self::Triangle { filled } => {
                (Outline::polygon([0.0, 120.0, 240.0].map(|angle| at + spoke(angle))), filled)
            }
            Self::Plus => return bars(&[0.0, 90.0]),
            Self::Cross => return bars(&[45.0, 135.0]),
            Self::Upright => return bars(&[0.0]),
            Self::Level => return bars(&[90.0]),
        };
        if filled {
            scene.fill(outline, color)
        } else {
            scene.stroke(outline, Pen::solid(1.0, Cap::Butt), color)
        }
    }
}
