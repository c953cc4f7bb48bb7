//! One plot: its ranges, its pens and their points.

use logoc_core::{Text, maths};
use logoc_formats::model::{self, PenMode};

use super::Alias;
use crate::color;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub min: f64,
    pub max: f64,
}

impl Range {
    #[inline]
    fn holds(&self, value: f64) -> bool {
        self.min <= value && value <= self.max
    }

    /// Moves the bound that `value` lies beyond, so that the span is `room` times what is needed.
    #[cold]
    fn reach(&mut self, value: f64, room: f64) {
        if value > self.max {
            let span = (value - self.min) * room;
            self.max = round_bound(self.min + span, span);
        }
        if value < self.min {
            let span = (self.max - value) * room;
            self.min = round_bound(self.max - span, span);
        }
    }
}

fn round_bound(bound: f64, span: f64) -> f64 {
    maths::precision(bound, (2.0 - maths::floor(maths::log(span) / maths::log(10.0))) as i32)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
    /// Packed, as in [`color`].
    pub color: u32,
    pub is_down: bool,
}

#[derive(Clone, Debug)]
pub struct Pen {
    pub name: String,
    pub mode: PenMode,
    pub interval: f64,
    /// Packed, as in [`color`].
    pub color: u32,
    pub x: f64,
    pub is_down: bool,
    pub is_hidden: bool,
    pub in_legend: bool,
    pub points: Vec<Point>,
    /// Stands for `points` being non-empty, which it may not be when points are not kept.
    pub has_plotted: bool,
    /// The mode, interval and colour that the model file gives. A temporary pen has none.
    saved: Option<(PenMode, f64, u32)>,
    alias: Alias,
}

impl Pen {
    pub fn temporary(name: &str) -> Pen {
        Pen {
            name: name.to_owned(),
            mode: PenMode::Line,
            interval: 1.0,
            color: color::OPAQUE,
            x: 0.0,
            is_down: true,
            is_hidden: false,
            in_legend: true,
            points: Vec::new(),
            has_plotted: false,
            saved: None,
            alias: Alias::default(),
        }
    }

    fn new(pen: &model::Pen) -> Pen {
        let saved = Some((pen.mode, pen.interval, pen.color));
        Pen { in_legend: pen.in_legend, saved, ..Pen::temporary(&pen.name) }
    }

    /// Erases the points and restores the settings of the model file.
    pub fn reset(&mut self) {
        self.erase();
        if let Some(saved) = self.saved {
            (self.mode, self.interval, self.color) = saved;
        }
    }

    fn erase(&mut self) {
        (self.x, self.is_down, self.has_plotted) = (0.0, true, false);
        self.points.clear();
    }
}

#[derive(Clone, Debug)]
pub struct Plot {
    pub name: String,
    pub x: Range,
    pub y: Range,
    pub grows: bool,
    pub has_legend: bool,
    /// Packed, as in [`color`].
    pub background: u32,
    /// Those of the model file, then the temporary ones.
    pub pens: Vec<Pen>,
    /// An index into `pens`, unless there are none.
    pub current_pen: usize,
    pub(super) keeps_points: bool,
    saved: (Range, Range, bool),
    pub(super) alias: Alias,
}

impl Plot {
    pub(super) fn new(widget: &model::Plot) -> Plot {
        let x = Range { min: widget.x_min, max: widget.x_max };
        let y = Range { min: widget.y_min, max: widget.y_max };
        let mut plot = Plot {
            name: widget.name.clone(),
            x,
            y,
            grows: widget.auto_plot,
            has_legend: widget.legend,
            background: 0,
            pens: widget.pens.iter().map(Pen::new).collect(),
            current_pen: 0,
            keeps_points: true,
            saved: (x, y, widget.auto_plot),
            alias: Alias::default(),
        };
        plot.clear();
        plot
    }

    pub fn clear(&mut self) {
        self.pens.retain(|pen| pen.saved.is_some());
        self.pens.iter_mut().for_each(Pen::reset);
        self.current_pen = 0;
        (self.x, self.y, self.grows) = self.saved;
        self.background = color::to_argb(color::WHITE);
    }

    /// As `find_pen`, and quicker the next time.
    #[inline]
    pub fn choose_pen(&mut self, name: &Text) -> Option<usize> {
        super::choose(&mut self.pens, name, |pen| (&pen.name, &mut pen.alias))
    }

    pub fn find_pen(&self, name: &str) -> Option<usize> {
        self.pens.iter().position(|pen| super::same_name(&pen.name, name))
    }

    /// The pen of that name, which is made as a temporary one if there is none.
    pub fn find_or_add_pen(&mut self, name: &str) -> usize {
        self.find_pen(name).unwrap_or_else(|| {
            self.pens.push(Pen::temporary(name));
            self.pens.len() - 1
        })
    }

    /// Gives a cleared plot the pens of an imported one, matched by name. Those that it lacks become temporary.
    pub fn restore_pens(&mut self, pens: Vec<Pen>) {
        let mut unmatched: Vec<usize> = (0..self.pens.len()).collect();
        for mut pen in pens {
            pen.has_plotted = !pen.points.is_empty();
            match unmatched.iter().position(|&index| super::same_name(&self.pens[index].name, &pen.name)) {
                Some(found) => {
                    let old = &mut self.pens[unmatched.remove(found)];
                    *old = Pen { name: old.name.clone(), in_legend: old.in_legend, saved: old.saved, ..pen };
                }
                None => self.pens.push(pen),
            }
        }
    }

    /// Adds a point one interval on from the current pen's last. Like the next two, it does nothing without a pen.
    #[inline]
    pub fn plot_next(&mut self, y: f64) {
        if let Some(pen) = self.pens.get(self.current_pen) {
            self.plot_at(if pen.has_plotted { pen.x + pen.interval } else { pen.x }, y);
        }
    }

    #[inline]
    pub fn plot_at(&mut self, x: f64, y: f64) {
        if self.current_pen < self.pens.len() {
            self.add_point(x, y);
            // Rounding can leave a bound short of the point, and NetLogo tries twice.
            self.grow_to(x, y);
        }
    }

    /// How many bars of the current pen's interval fit the x range.
    pub fn bar_count(&self) -> f64 {
        self.pens
            .get(self.current_pen)
            .map_or(0.0, |pen| maths::floor((self.x.max - self.x.min) / pen.interval))
    }

    /// Replaces the current pen's points with a count for each of the `bar_count` bars that is not empty.
    pub fn histogram(&mut self, values: impl Iterator<Item = f64>) {
        let mut counts = vec![0u32; self.bar_count() as usize];
        let Some(pen) = self.pens.get_mut(self.current_pen) else { return };
        let interval = pen.interval;
        for value in values {
            let bar = (value - self.x.min) / interval * (1.0 + maths::INFINITESIMAL);
            if let Some(count) = counts.get_mut(bar as usize).filter(|_| bar >= 0.0) {
                *count += 1;
            }
        }
        pen.erase();
        if self.grows {
            self.y.reach(counts.iter().copied().max().unwrap_or(0).into(), 1.0);
        }
        for (bar, &count) in counts.iter().enumerate().filter(|(_, count)| **count > 0) {
            self.add_point(self.x.min + bar as f64 * interval, count.into());
        }
    }

    #[inline]
    fn add_point(&mut self, x: f64, y: f64) {
        let pen = &mut self.pens[self.current_pen];
        (pen.x, pen.has_plotted) = (x, true);
        if self.keeps_points {
            pen.points.push(Point { x, y, color: pen.color, is_down: pen.is_down });
        }
        self.grow_to(x, y);
    }

    #[inline]
    fn grow_to(&mut self, x: f64, y: f64) {
        let pen = &self.pens[self.current_pen];
        if self.grows && pen.is_down {
            let far_side = if pen.mode == PenMode::Bar { x + pen.interval } else { x };
            if self.x.holds(x) && self.x.holds(far_side) && self.y.holds(y) {
                return;
            }
            for x in (pen.mode == PenMode::Bar).then_some(far_side).into_iter().chain([x]) {
                self.x.reach(x, 1.25);
                self.y.reach(y, 1.10);
            }
        }
    }
}
