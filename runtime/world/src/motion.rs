//! Moving and turning turtles. A dead turtle stays as it is.

use std::hint::cold_path;

use logoc_core::{Agent, Failure, Patch, Turtle};

use crate::drawing::{Mark, Trail};
use crate::geometry::{Axis, INFINITESIMAL, Point, normal_heading, snapped, subtract_headings};
use crate::turtles::STALE_SINE;
use crate::{World, color};

/// A longer walk looks at the alarm as it goes.
const LONGEST_UNWATCHED_WALK: f64 = 100.0;

/// A move that would have crossed a closed edge, and did not happen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Blocked;

impl From<Blocked> for Failure {
    #[cold]
    fn from(_: Blocked) -> Failure {
        Failure::error("Cannot move turtle beyond the world's edge.")
    }
}

impl World {
    /// Where a turtle stands, a patch's centre, or the origin for anyone else.
    #[inline(always)]
    pub fn position(&self, agent: Agent) -> Point {
        match (agent.turtle(), agent.patch()) {
            (Some(turtle), _) => self.turtle(turtle).position(),
            (_, Some(patch)) => self.patch_center(patch),
            _ => Point { x: 0.0, y: 0.0 },
        }
    }

    /// The patch that a turtle is on, a patch itself, or the one at the origin for anyone else.
    #[inline(always)]
    pub fn patch_of(&self, agent: Agent) -> Patch {
        match (agent.turtle(), agent.patch()) {
            (Some(turtle), _) => self.turtle(turtle).patch,
            (_, Some(patch)) => patch,
            _ => self.patches.patch(self.grid.index(0, 0)),
        }
    }

    /// The sine and cosine by which a turtle moves.
    #[inline(always)]
    pub fn step(&mut self, turtle: Turtle) -> (f64, f64) {
        let row = self.turtles.row_mut(turtle.slot());
        if row.sine == STALE_SINE {
            (row.sine, row.cosine) = self.compass.step(row.heading);
        }
        (row.sine, row.cosine)
    }

    #[inline(always)]
    pub fn patch_ahead(&mut self, turtle: Turtle, distance: f64) -> Option<Patch> {
        let direction = snapped(self.step(turtle));
        self.patch_at(self.turtle(turtle).position().ahead(direction, distance))
    }

    #[inline(always)]
    pub fn patch_in_direction(&self, from: Point, angle: f64, distance: f64) -> Option<Patch> {
        self.patch_at(from.ahead(snapped(self.compass.step(normal_heading(angle))), distance))
    }

    #[inline(always)]
    pub fn set_heading(&mut self, turtle: Turtle, angle: f64) {
        if !self.turtle_is_alive(turtle) {
            return cold_path();
        }
        let old = self.turtle(turtle).heading;
        self.point(turtle, angle);
        if self.has_pens_or_ties {
            cold_path();
            self.swing_followers(turtle, subtract_headings(angle, old));
        }
    }

    /// Turns a turtle alone.
    #[inline(always)]
    pub(crate) fn point(&mut self, turtle: Turtle, angle: f64) {
        let row = self.turtle_mut(turtle);
        (row.heading, row.sine) = (normal_heading(angle), STALE_SINE);
    }

    /// Moves a turtle alone, leaving no trail, to a point in the world.
    #[inline(always)]
    pub(crate) fn place(&mut self, turtle: Turtle, point: Point) {
        let index = self.grid.index_under(point);
        self.place_on(turtle, point, self.patches.patch(index));
    }

    #[inline(always)]
    fn place_on(&mut self, turtle: Turtle, point: Point, patch: Patch) {
        let row = self.turtle_mut(turtle);
        (row.xcor, row.ycor) = (point.x, point.y);
        let old = std::mem::replace(&mut row.patch, patch);
        self.note_move(turtle, old, patch, old != patch);
    }

    #[inline(always)]
    pub fn pen_is_up(&self, turtle: Turtle) -> bool {
        self.turtle(turtle).pen_mode.as_ref().bits() == self.texts.up.as_ref().bits()
    }

    #[inline]
    fn leave_trail(&mut self, turtle: Turtle, from: Point, to: Point) {
        self.draw(|world| {
            let row = world.turtle(turtle);
            Mark::Trail(Trail {
                from: [from.x, from.y],
                to: [to.x, to.y],
                width: (row.pen_size.max(1.0) / world.patch_size) as f32,
                color: color::of_variable(&row.color),
                erases: &*row.pen_mode == "erase",
            })
        });
    }

    /// One move along the heading.
    #[inline(always)]
    pub fn jump(&mut self, turtle: Turtle, distance: f64) -> Result<(), Blocked> {
        if !self.turtle_is_alive(turtle) {
            cold_path();
            return Err(Blocked);
        }
        let step = self.step(turtle);
        let target = self.turtle(turtle).position().ahead(step, distance);
        if self.has_pens_or_ties {
            cold_path();
            return self.jump_with_pen_or_ties(turtle, distance, target);
        }
        match self.grid.index_inside(target) {
            Some(index) => self.place_on(turtle, target, self.patches.patch(index)),
            None => self.place_beyond(turtle, target)?,
        }
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn place_beyond(&mut self, turtle: Turtle, target: Point) -> Result<(), Blocked> {
        self.place(turtle, self.grid.confine(target).ok_or(Blocked)?);
        Ok(())
    }

    #[inline(never)]
    fn jump_with_pen_or_ties(&mut self, turtle: Turtle, distance: f64, target: Point) -> Result<(), Blocked> {
        let start = self.turtle(turtle).position();
        let may_mark = self.drawing.is_blank() || self.drawing.is_kept();
        if may_mark
            && !self.pen_is_up(turtle)
            && distance != 0.0
            && self.patch_ahead(turtle, distance).is_some()
        {
            self.leave_trail(turtle, start, target);
        }
        self.place(turtle, self.grid.confine(target).ok_or(Blocked)?);
        self.drag_followers(turtle, start, target);
        Ok(())
    }

    /// Moves along the heading in steps of at most 1, as far as the first that is blocked.
    #[inline(always)]
    pub fn forward(&mut self, turtle: Turtle, distance: f64) {
        if self.has_pens_or_ties || distance.abs() > LONGEST_UNWATCHED_WALK || !self.turtle_is_alive(turtle) {
            return self.forward_step_by_step(turtle, distance);
        }
        let (direction, mut end, mut rest) = (self.step(turtle), self.turtle(turtle).position(), distance);
        while rest.abs() > 1.0 {
            let step = 1_f64.copysign(distance);
            (end, rest) = (end.ahead(direction, step), rest - step);
        }
        end = end.ahead(direction, rest);
        // A straight walk that meets no edge cannot come back to a patch, so only its end matters.
        match self.grid.index_inside(end) {
            Some(index) if rest.abs() > INFINITESIMAL => {
                self.place_on(turtle, end, self.patches.patch(index))
            }
            _ => self.forward_past_edges(turtle, distance),
        }
    }

    /// Nothing sees the patches on the way. All that remains of them is that a turtle which has left its patch is the
    /// last to arrive wherever it ends.
    #[cold]
    #[inline(never)]
    fn forward_past_edges(&mut self, turtle: Turtle, mut distance: f64) {
        let (direction, row) = (self.step(turtle), self.turtle(turtle));
        let (mut point, start, mut has_left) = (row.position(), row.patch, false);
        while distance.abs() > INFINITESIMAL {
            let step = distance.clamp(-1.0, 1.0);
            let Some(next) = self.grid.confine(point.ahead(direction, step)) else { break };
            has_left = has_left || self.grid.index_under(next) != start.slot();
            (point, distance) = (next, distance - step);
        }
        let (end, row) = (self.patches.patch(self.grid.index_under(point)), self.turtle_mut(turtle));
        (row.xcor, row.ycor, row.patch) = (point.x, point.y, end);
        self.note_move(turtle, start, end, has_left);
    }

    /// A walk is cut short by the alarm, which its caller will notice.
    #[inline(never)]
    fn forward_step_by_step(&mut self, turtle: Turtle, mut distance: f64) {
        while distance.abs() > INFINITESIMAL {
            let step = distance.clamp(-1.0, 1.0);
            if self.jump(turtle, step).is_err()
                || (distance.abs() > LONGEST_UNWATCHED_WALK && self.context.poll().is_err())
            {
                return;
            }
            distance -= step;
        }
    }

    /// Moves straight to a point, which may lie beyond an edge that wraps.
    #[inline(always)]
    pub fn move_straight(&mut self, turtle: Turtle, target: Point) -> Result<(), Blocked> {
        let inside = self.grid.confine(target).ok_or(Blocked)?;
        if self.has_pens_or_ties || !self.turtle_is_alive(turtle) {
            cold_path();
            self.move_with_pen_or_ties(turtle, inside, target, target);
        } else {
            self.place(turtle, inside);
        }
        Ok(())
    }

    #[inline(never)]
    fn move_with_pen_or_ties(&mut self, turtle: Turtle, inside: Point, drawn_to: Point, dragged_to: Point) {
        if self.turtle_is_alive(turtle) {
            let start = self.move_alone(turtle, inside, drawn_to);
            self.drag_followers(turtle, start, dragged_to);
        }
    }

    /// Moves a turtle with its pen but without its followers, and gives where it was.
    pub(crate) fn move_alone(&mut self, turtle: Turtle, inside: Point, drawn_to: Point) -> Point {
        let start = self.turtle(turtle).position();
        if !self.pen_is_up(turtle) && start != drawn_to {
            self.leave_trail(turtle, start, drawn_to);
        }
        self.place(turtle, inside);
        start
    }

    /// Moves to a point as `setxy` does: a lowered pen goes the short way round the world.
    #[inline(always)]
    pub fn move_to(&mut self, turtle: Turtle, mut target: Point) -> Result<(), Blocked> {
        if self.has_pens_or_ties {
            cold_path();
            target = self.pen_target(turtle, target)?;
        }
        self.move_straight(turtle, target)
    }

    /// As `move_to`, for the position of a living turtle or patch.
    #[inline(always)]
    pub fn move_to_agent(&mut self, turtle: Turtle, agent: Agent) {
        let target = self.position(agent);
        if self.has_pens_or_ties || !self.turtle_is_alive(turtle) {
            cold_path();
            _ = self.move_to(turtle, target);
        } else {
            self.place_on(turtle, target, self.patch_of(agent));
        }
    }

    /// Moves as setting `xcor` or `ycor` does, where the pen's path has no effect on the result.
    #[inline(always)]
    pub fn set_position(&mut self, turtle: Turtle, target: Point) -> Result<(), Blocked> {
        if !self.has_pens_or_ties {
            return self.move_straight(turtle, target);
        }
        let inside = self.grid.confine(target).ok_or(Blocked)?;
        self.move_with_pen_or_ties(turtle, inside, self.pen_target(turtle, target)?, target);
        Ok(())
    }

    #[inline(never)]
    fn pen_target(&self, turtle: Turtle, target: Point) -> Result<Point, Blocked> {
        let row = self.turtle(turtle);
        if row.pen_mode.as_ref().bits() != self.texts.down.as_ref().bits() {
            return Ok(target);
        }
        let nearest = |axis: &Axis, from: f64, to: f64| {
            let around = if to > from { to - axis.size } else { to + axis.size };
            if axis.wraps && (to - from).abs() > (around - from).abs() { around } else { to }
        };
        let Point { x, y } = self.grid.confine(target).ok_or(Blocked)?;
        Ok(Point { x: nearest(&self.grid.x, row.xcor, x), y: nearest(&self.grid.y, row.ycor, y) })
    }

    /// Turns towards a point, unless the turtle is on it.
    #[inline(always)]
    pub fn face(&mut self, turtle: Turtle, target: Point) {
        if let Some(heading) = self.towards(self.turtle(turtle).position(), target) {
            self.set_heading(turtle, heading);
        }
    }

    /// Centres a turtle on its patch, then moves it to the neighbour where `sign` times a variable is greatest,
    /// if that beats its own patch.
    #[inline]
    pub fn climb(&mut self, turtle: Turtle, variable: usize, corners: bool, sign: f64) {
        let here = self.turtle(turtle).patch;
        let center = self.patch_center(here);
        if self.turtle(turtle).position() != center {
            _ = self.move_straight(turtle, center);
        }
        let column = self.column(variable);
        let height =
            |patch: Patch| column[patch.slot()].as_number().map_or(f64::NEG_INFINITY, |value| sign * value);
        let (mut best, mut winners, mut count) = (f64::MIN, [here; 8], 0);
        for patch in self.neighbors(here, corners) {
            if height(patch) > best {
                (best, count) = (height(patch), 0);
            }
            winners[count % 8] = patch;
            count += usize::from(height(patch) == best);
        }
        if count > 0 && best > height(here) {
            let winner = winners[self.context.generator.below(count)];
            self.face(turtle, self.patch_center(winner));
            self.move_to_agent(turtle, winner.into());
        }
    }
}
