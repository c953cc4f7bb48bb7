//! Finding the members of a set near a point: `in-radius` and `in-cone`.
//!
//! Results come in the order in which NetLogo visits patches, which depends on the radius. Patches that the
//! circle cannot reach are left out of the visit, as that changes no answer.

use std::ops::Range;

use logoc_core::exposed::Sieve;
use logoc_core::{Agent, Exposed, LiveSet, Outcome, Patch, Turtle, Types, fail};
use smallvec::SmallVec;

use crate::agentset::{AgentSet, Form, Snapshot};
use crate::geometry::{Axis, Grid, Point, STEPS, floor};
use crate::occupants::Occupants;
use crate::{World, limits};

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

struct Cone {
    center: Point,
    radius: f64,
    heading: f64,
    /// Half the cone's angle.
    half: f64,
    /// The heading's sine and cosine, and the cosine of `half`.
    axis: (f64, f64),
    rim: f64,
}

impl Cone {
    #[inline(always)]
    fn holds(&self, point: Point) -> bool {
        let distance = self.center.distance_unwrapped(point);
        let along = (point.x - self.center.x) * self.axis.0 + (point.y - self.center.y) * self.axis.1;
        // Only near the cone's sides is the answer a matter of how the bearing rounds.
        let lead = along - distance * self.rim;
        let in_angle = if lead.abs() > SLACK * (distance + 1.0) { lead > 0.0 } else { self.spans(point) };
        (distance <= self.radius) & in_angle
    }

    #[inline(never)]
    fn spans(&self, point: Point) -> bool {
        self.center.towards_unwrapped(point).is_none_or(|bearing| {
            let turn = (bearing - self.heading).abs();
            turn <= self.half || 360.0 - turn <= self.half
        })
    }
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

/// The greatest number whose rounded root does not exceed a radius.
fn greatest_square(radius: f64) -> f64 {
    let mut square = radius * radius;
    while square.is_finite() && square.next_up().sqrt() <= radius {
        square = square.next_up();
    }
    square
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
    /// Appends a number for each patch that the circle reaches, in order, if `pick` wants it. What is sought stands
    /// within `spread` of a patch's centre along each axis.
    #[inline(always)]
    fn pick_patches(
        &self,
        circle: Circle,
        source: &AgentSet,
        spread: f64,
        picked: &mut Exposed<u32>,
        mut pick: impl FnMut(usize) -> (u32, bool),
    ) {
        let mut offer = |sieve: &mut Sieve<u32>, index: usize, near: bool| {
            let (number, wanted) = pick(index);
            sieve.offer(number, wanted & near);
        };
        let Circle { center, patch, radius } = circle;
        let Grid { x, y } = &self.grid;
        let (across, down) = (center.x - x.min, y.max - center.y);
        let listed = if radius > 2.0 {
            let reach = radius + spread + SLACK;
            let ([left, right], [top, bottom]) = (places(x, across, reach), places(y, down, reach));
            let area = (left.len() + right.len()) * (top.len() + bottom.len());
            if area <= 8 * self.places_in(source) + 64 {
                return picked.sift(
                    area,
                    #[inline(always)]
                    |sieve| {
                        for start in top.chain(bottom).map(|row| row * x.count as usize) {
                            for columns in [&left, &right] {
                                for index in start + columns.start..start + columns.end {
                                    offer(sieve, index, true);
                                }
                            }
                        }
                    },
                );
            }
            self.patches_of_members(circle, source)
        } else if radius > 0.0 && radius <= 1.0 {
            return picked.sift(
                9,
                #[inline(always)]
                |sieve| {
                    offer(sieve, patch.slot(), true);
                    self.neighbors(patch, true).for_each(|patch| offer(sieve, patch.slot(), true));
                },
            );
        } else {
            let (column, row) = (x.round(center.x) - x.first, y.last - y.round(center.y));
            let columns = five_places(x, column, across - f64::from(column), spread);
            let rows = five_places(y, row, down - f64::from(row), spread);
            if let (Some((columns, gaps_across)), Some((rows, gaps_down))) = (columns, rows) {
                let (starts, bound) = (rows.map(|row| row * x.count), radius * radius + SLACK);
                return picked.sift(
                    BLOCK.len(),
                    #[inline(always)]
                    |sieve| {
                        for &(right, down) in &BLOCK {
                            let (right, down) = ((right + 2) as usize, (down + 2) as usize);
                            offer(
                                sieve,
                                (starts[down] + columns[right]) as usize,
                                gaps_across[right] + gaps_down[down] <= bound,
                            );
                        }
                    },
                );
            }
            self.cut_block(patch)
        };
        picked.sift(listed.len(), |sieve| listed.iter().for_each(|&index| offer(sieve, index, true)));
    }

    /// The order for a radius of up to 2 where the block of 5 by 5 patches does not fit.
    #[inline(never)]
    fn cut_block(&self, center: Patch) -> SmallVec<[usize; 32]> {
        let mut block = SmallVec::new();
        for patch in [center].into_iter().chain(self.neighbors(center, true)) {
            let around =
                CLOCKWISE.into_iter().filter_map(|way| self.patch_beside(patch, STEPS[way].0, STEPS[way].1));
            for patch in [patch].into_iter().chain(around) {
                if !block.contains(&patch.slot()) {
                    block.push(patch.slot());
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
        let mut draft;
        if source.types() == Types::PATCH_SET {
            self.pick_patches(circle, source, 0.0, &mut found, |index| (index as u32, true));
            draft = self.draft(Types::PATCH_SET, found.len());
            let (first, [xs, ys]) = (self.patches.first, self.patch_coordinates());
            draft.sift(
                found.len(),
                #[inline(always)]
                |sieve| {
                    for index in found.iter().map(|&index| index as usize) {
                        let patch = Patch::new(index, first.generation());
                        sieve.offer(patch.into(), test(Point { x: xs[index], y: ys[index] }, patch));
                    }
                },
            );
        } else {
            let (occupants, mut candidates) = (self.occupants(), 0);
            self.pick_patches(circle, source, 0.5, &mut found, |index| {
                let Occupants { first, count, .. } = occupants[index];
                candidates += count as usize;
                (first, first != 0)
            });
            // In a large world these rows are far apart in memory, and are best waited for together.
            found.iter().for_each(|&first| self.turtles.prefetch(first as usize));
            draft = self.draft(Types::TURTLE_SET, candidates);
            let breed = source.as_ref().as_live_set().unwrap_or(LiveSet::TURTLES);
            // SAFETY: these slots came from the lists.
            unsafe {
                self.sift_occupants(
                    &mut draft,
                    &found,
                    candidates,
                    breed,
                    #[inline(always)]
                    |row| test(row.position(), row.patch),
                )
            };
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
    #[inline(always)]
    pub fn in_radius(&self, agent: Agent, source: &AgentSet, radius: f64) -> Snapshot {
        let (circle, grid) = (self.circle(agent, radius), self.grid);
        if radius > 2.0 && source.as_ref().as_live_set() == Some(LiveSet::PATCHES) {
            return self.disc(circle);
        }
        self.search(circle, source, |point, _| grid.distance(point, circle.center) <= radius)
    }

    /// All the patches in a circle whose radius is over 2, row by row.
    #[inline(never)]
    fn disc(&self, Circle { center, radius, .. }: Circle) -> Snapshot {
        let Grid { x, y } = &self.grid;
        let [left, right] = places(x, center.x - x.min, radius + SLACK);
        let [top, bottom] = places(y, y.max - center.y, radius + SLACK);
        let across = |column: usize| (column, x.gap(x.min + column as i32 as f64 - center.x).powi(2));
        let columns: SmallVec<[(usize, f64); 32]> = left.chain(right).map(across).collect();
        let (area, bound) = (columns.len() * (top.len() + bottom.len()), greatest_square(radius));
        let mut draft = self.draft(Types::PATCH_SET, area);
        draft.sift(
            area,
            #[inline(always)]
            |sieve| {
                for row in top.chain(bottom) {
                    let (start, down) =
                        (row * x.count as usize, y.gap(y.max - row as i32 as f64 - center.y).powi(2));
                    for &(column, across) in &columns {
                        sieve.offer(self.patches.patch(start + column).into(), across + down <= bound);
                    }
                }
            },
        );
        self.finish(draft)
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

    #[inline(always)]
    pub fn in_cone(
        &self,
        turtle: Turtle,
        source: &AgentSet,
        radius: f64,
        angle: f64,
        wraps: bool,
    ) -> Outcome<Snapshot> {
        let circle = self.circle(turtle.into(), radius);
        let heading = self.turtle(turtle).heading;
        let (center, half) = (circle.center, angle / 2.0);
        let cone = Cone {
            center,
            radius,
            heading,
            half,
            axis: self.compass.step(heading),
            rim: self.compass.step(half).1,
        };
        let Grid { x, y } = self.grid;
        let [x_period, y_period] = [x, y].map(|axis| if wraps { axis.period } else { f64::INFINITY });
        if 2.0 * radius + 1.0 < x_period.min(y_period) {
            let nearest = |from: f64, to: f64, period: f64| {
                if to - from > period / 2.0 {
                    to - period
                } else if from - to > period / 2.0 {
                    to + period
                } else {
                    to
                }
            };
            return Ok(self.search(circle, source, |point, _| {
                cone.holds(Point {
                    x: nearest(center.x, point.x, x_period),
                    y: nearest(center.y, point.y, y_period),
                })
            }));
        }
        if radius / x_period.min(y_period) > limits::CONE_WRAPS {
            fail!("A cone cannot reach round the world more than {} times.", limits::CONE_WRAPS);
        }
        let copies = |size: f64, period: f64, from: f64, to: f64| {
            let reach = -floor(-radius / period);
            let copies = (-reach..reach + 1).map(move |shift| to + size * f64::from(shift));
            copies.filter(move |copy| (copy - from).abs() <= radius + SLACK)
        };
        let found = self.search(circle, source, |point, _| {
            let in_column = |across| {
                copies(y.size, y_period, center.y, point.y).any(|y| cone.holds(Point { x: across, y }))
            };
            self.context.poll().is_ok() && copies(x.size, x_period, center.x, point.x).any(in_column)
        });
        self.context.poll().map(|()| found)
    }
}
