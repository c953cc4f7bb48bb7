//! Finding the members of a set near a point: `in-radius` and `in-cone`.
//!
//! Results come in the order in which NetLogo visits patches, which depends on the radius. Patches that the
//! circle cannot reach are left out of the visit, as that changes no answer.

use std::ops::Range;

use logoc_core::{Agent, LiveSet, Outcome, Patch, Turtle, Types, fail};
use smallvec::SmallVec;

use crate::agentset::{AgentSet, Form, Snapshot};
use crate::geometry::{Axis, Grid, Point, STEPS, floor};
use crate::{TurtleRow, World, limits};

/// Covers rounding when deciding what is out of reach.
const SLACK: f64 = 1e-6;

/// Steps right and down to the patches that a radius of up to 2 visits, in order.
#[rustfmt::skip]
const BLOCK: [(i32, i32); 25] = [
    (0, 0), (0, -1), (1, 0), (0, 1), (-1, 0), (1, -1), (1, 1), (-1, 1), (-1, -1),
    (0, -2), (2, 0), (0, 2), (-2, 0), (1, -2), (2, -2), (2, -1), (2, 1), (2, 2), (1, 2),
    (-1, 2), (-2, 2), (-2, 1), (-2, -1), (-2, -2), (-1, -2),
];
/// Indices into `STEPS`, clockwise from north.
const CLOCKWISE: [usize; 8] = [0, 4, 1, 5, 2, 6, 3, 7];

#[derive(Clone, Copy)]
struct Circle {
    center: Point,
    patch: Patch,
    radius: f64,
}

/// The places from `middle - reach` to `middle + reach`, wrapped or clipped, in ascending order.
#[inline(always)]
fn places(axis: &Axis, middle: f64, reach: f64) -> [Range<usize>; 2] {
    let reach = if reach < axis.size { reach } else { axis.size };
    let (start, end, count) = (-floor(reach - middle), floor(middle + reach) + 1, axis.count);
    let [first, second] = if !axis.wraps || (start >= 0 && end <= count) {
        [start.max(0)..end.min(count), 0..0]
    } else if end - start >= count {
        [0..count, 0..0]
    } else if start < 0 {
        [0..end, start + count..count]
    } else {
        [0..end - count, start..count]
    };
    [first, second].map(|range| range.start as usize..range.end as usize)
}

/// For each step from -2 to 2: the place it leads to, and the square of the gap to what stands there.
#[inline(always)]
fn five_places(axis: &Axis, place: i32, offset: f64, spread: f64) -> Option<([i32; 5], [f64; 5])> {
    let mut places = [place - 2, place - 1, place, place + 1, place + 2];
    if place < 2 || place + 2 >= axis.count {
        if !axis.wraps || axis.count < 5 {
            return None;
        }
        places =
            places.map(|place| place + axis.count * (i32::from(place < 0) - i32::from(place >= axis.count)));
    }
    let gaps = [-2.0, -1.0, 0.0, 1.0, 2.0].map(|step: f64| {
        let gap = (step - offset).abs() - spread;
        if gap > 0.0 { gap * gap } else { 0.0 }
    });
    Some((places, gaps))
}

impl World {
    /// Visits patch indices in order, each with whether the circle can reach something that stands within
    /// `spread` of the patch's centre along each axis.
    #[inline(always)]
    fn visit_patches(
        &self,
        circle: Circle,
        source: &AgentSet,
        spread: f64,
        mut visit: impl FnMut(usize, bool),
    ) {
        let Circle { center, patch, radius } = circle;
        let Grid { x, y } = &self.grid;
        let (across, down) = (center.x - x.min, y.max - center.y);
        if radius > 2.0 {
            let reach = radius + spread + SLACK;
            let (columns, rows) = (places(x, across, reach), places(y, down, reach));
            let area = (columns[0].len() + columns[1].len()) * (rows[0].len() + rows[1].len());
            if area > 8 * self.places_in(source) + 64 {
                return self
                    .patches_of_members(circle, source)
                    .into_iter()
                    .for_each(|index| visit(index, true));
            }
            for rows in rows {
                for start in rows.map(|row| row * x.count as usize) {
                    columns[0].clone().for_each(|column| visit(start + column, true));
                    columns[1].clone().for_each(|column| visit(start + column, true));
                }
            }
        } else if radius > 0.0 && radius <= 1.0 {
            visit(patch.slot(), true);
            self.neighbors(patch, true).for_each(|patch| visit(patch.slot(), true));
        } else {
            let (column, row) = (x.round(center.x) - x.first, y.last - y.round(center.y));
            let columns = five_places(x, column, across - f64::from(column), spread);
            let Some(((columns, gaps_across), (rows, gaps_down))) =
                columns.zip(five_places(y, row, down - f64::from(row), spread))
            else {
                return self.cut_block(patch).into_iter().for_each(|patch| visit(patch.slot(), true));
            };
            let bound = radius * radius + SLACK;
            for (right, down) in BLOCK.map(|(right, down)| ((right + 2) as usize, (down + 2) as usize)) {
                visit(
                    (rows[down] * x.count + columns[right]) as usize,
                    gaps_across[right] + gaps_down[down] <= bound,
                );
            }
        }
    }

    /// The order for a radius of up to 2 where the block of 5 by 5 patches does not fit.
    #[inline(never)]
    fn cut_block(&self, center: Patch) -> SmallVec<[Patch; 25]> {
        let mut block = SmallVec::new();
        for patch in [center].into_iter().chain(self.neighbors(center, true)) {
            let around =
                CLOCKWISE.into_iter().filter_map(|way| self.patch_beside(patch, STEPS[way].0, STEPS[way].1));
            for patch in [patch].into_iter().chain(around) {
                if !block.contains(&patch) {
                    block.push(patch);
                }
            }
        }
        block
    }

    /// For a set that is sparse in the circle: the indices of the patches where its members in reach are.
    #[inline(never)]
    fn patches_of_members(&self, circle: Circle, source: &AgentSet) -> SmallVec<[usize; 32]> {
        let members = self.members(source);
        let near =
            |&agent: &Agent| self.grid.distance(circle.center, self.position(agent)) <= circle.radius + SLACK;
        let mut indices: SmallVec<[usize; 32]> =
            self.living(&members).filter(near).map(|agent| self.patch_of(agent).slot()).collect();
        indices.sort_unstable();
        indices.dedup();
        indices
    }

    /// The members of a set of turtles or patches that pass a test, which nothing outside the circle may pass.
    #[inline(always)]
    fn search(&self, circle: Circle, source: &AgentSet, test: impl Fn(Point, Patch) -> bool) -> Snapshot {
        let mut found = self.found.borrow_mut();
        found.clear();
        let mut draft = self.open_draft(source.types());
        if source.types() == Types::PATCH_SET {
            self.visit_patches(circle, source, 0.0, |index, near| found.push_if(index as u32, near));
            for patch in found.iter().map(|&index| self.patch(index as usize)) {
                draft.push_if(patch.into(), test(self.patch_center(patch), patch));
            }
        } else {
            let occupants = &*self.patches.occupants;
            self.visit_patches(circle, source, 0.5, |index, near| {
                let first = occupants[index].first;
                found.push_if(first, near & (first != 0));
            });
            let breed = source.as_ref().as_live_set().filter(|&breed| breed != LiveSet::TURTLES);
            let wanted = |row: &TurtleRow| {
                breed.is_none_or(|breed| row.breed == breed) && test(row.position(), row.patch)
            };
            for &first in found.iter() {
                self.rows_from(first).for_each(|row| draft.push_if(row.turtle().into(), wanted(row)));
            }
        }
        if let Form::Snapshot(source) = source.form() {
            draft.edit(|agents| agents.retain(|&agent| source.holds(agent)));
        }
        self.finish(draft)
    }

    #[inline(always)]
    fn circle(&self, agent: Agent, radius: f64) -> Circle {
        Circle { center: self.position(agent), patch: self.patch_of(agent), radius }
    }

    /// The source holds turtles or patches, here and below, and the radius is not negative.
    pub fn in_radius(&self, agent: Agent, source: &AgentSet, radius: f64) -> Snapshot {
        let (circle, grid) = (self.circle(agent, radius), self.grid);
        self.search(circle, source, |point, _| grid.distance(point, circle.center) <= radius)
    }

    pub fn in_radius_unwrapped(&self, agent: Agent, source: &AgentSet, radius: f64) -> Snapshot {
        let circle = self.circle(agent, radius);
        // NetLogo accepts the turtles of a patch well inside the circle unmeasured, even round an edge.
        let well_inside = |patch| {
            let distance = self.grid.distance(self.patch_center(patch), self.patch_center(circle.patch));
            source.types() == Types::TURTLE_SET && distance <= radius - 1.415
        };
        self.search(circle, source, |point, patch| {
            point.distance_unwrapped(circle.center) <= radius || well_inside(patch)
        })
    }

    pub fn in_cone(
        &self,
        turtle: Turtle,
        source: &AgentSet,
        radius: f64,
        angle: f64,
        wraps: bool,
    ) -> Outcome<Snapshot> {
        let circle = self.circle(turtle.into(), radius);
        let (center, heading, half) = (circle.center, self.turtle(turtle).heading, angle / 2.0);
        let Grid { x, y } = &self.grid;
        let worlds = |axis: &Axis| if wraps { radius / axis.period } else { 0.0 };
        if worlds(x).max(worlds(y)) > limits::CONE_WRAPS {
            fail!("A cone cannot reach round the world more than {} times.", limits::CONE_WRAPS);
        }
        let (columns, rows) = (-floor(-worlds(x)), -floor(-worlds(y)));
        let in_cone = |point: Point| {
            center.distance_unwrapped(point) <= radius
                && center.towards_unwrapped(point).is_none_or(|bearing| {
                    let turn = (bearing - heading).abs();
                    turn <= half || 360.0 - turn <= half
                })
        };
        let copies = |axis: &Axis, reach: i32, from: f64, coordinate: f64| {
            let size = axis.size;
            let copies = (-reach..reach + 1).map(move |shift| coordinate + size * f64::from(shift));
            copies.filter(move |copy| (copy - from).abs() <= radius + SLACK)
        };
        let found = self.search(circle, source, |point, _| {
            copies(x, columns, center.x, point.x)
                .any(|x| copies(y, rows, center.y, point.y).any(|y| in_cone(Point { x, y })))
        });
        Ok(found)
    }
}
