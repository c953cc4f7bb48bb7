//! Carrying a turtle's move or turn over to those tied to it.
//!
//! Followers go depth first. A turtle's ancestors and their direct followers are exempt further down, but its
//! cousins are not. The work is kept on a stack of its own, because a chain of ties may be of any length.

use logoc_core::Turtle;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::World;
use crate::geometry::{Point, direction, snapped, subtract_headings};

#[derive(Clone, Copy)]
enum Pull {
    Drag { dx: f64, dy: f64 },
    Swing { root: Turtle, angle: f64 },
}

enum Task {
    Follow(Turtle, Pull),
    Turn(Turtle, f64),
    EndExemption(Turtle),
}

#[derive(Default)]
struct Work {
    tasks: Vec<Task>,
    exempt: FxHashSet<Turtle>,
}

impl World {
    pub(crate) fn drag_followers(&mut self, root: Turtle, from: Point, to: Point) {
        self.pull(root, Pull::Drag { dx: to.x - from.x, dy: to.y - from.y });
    }

    #[inline(never)]
    pub(crate) fn swing_followers(&mut self, root: Turtle, angle: f64) {
        self.pull(root, Pull::Swing { root, angle });
    }

    fn followers(&self, root: Turtle) -> impl Iterator<Item = Turtle> {
        let outgoing = self.attachments(root).iter().filter(|attachment| attachment.leads_out);
        outgoing.filter(|attachment| self.link(attachment.link).is_tied()).map(|attachment| attachment.other)
    }

    fn pull(&mut self, root: Turtle, pull: Pull) {
        if !self.network.has_ties || self.followers(root).next().is_none() {
            return;
        }
        let mut work = Work::default();
        work.exempt.insert(root);
        self.schedule(&mut work, root, pull);
        // A dense web of ties takes exponential time, so the alarm may cut it short.
        while let Some(task) = work.tasks.pop().filter(|_| self.context.poll().is_ok()) {
            match task {
                Task::Follow(turtle, Pull::Drag { dx, dy }) => {
                    let Point { x, y } = self.turtle(turtle).position();
                    if let Some(target) = self.reachable(Point { x: x + dx, y: y + dy }) {
                        self.follow(&mut work, turtle, target);
                    }
                }
                Task::Follow(turtle, Pull::Swing { root, angle }) => {
                    self.swing(&mut work, root, turtle, angle)
                }
                Task::Turn(turtle, angle) => {
                    let old = self.turtle(turtle).heading;
                    self.point(turtle, old + angle);
                    let angle = subtract_headings(old + angle, old);
                    self.schedule(&mut work, turtle, Pull::Swing { root: turtle, angle });
                }
                Task::EndExemption(turtle) => _ = work.exempt.remove(&turtle),
            }
        }
    }

    fn schedule(&self, work: &mut Work, root: Turtle, pull: Pull) {
        let followers: SmallVec<[Turtle; 8]> =
            self.followers(root).filter(|&turtle| work.exempt.insert(turtle)).collect();
        work.tasks.extend(followers.iter().map(|&turtle| Task::EndExemption(turtle)));
        work.tasks.extend(followers.iter().rev().map(|&turtle| Task::Follow(turtle, pull)));
    }

    /// A target and the same point inside the world, unless an edge is in the way.
    fn reachable(&self, target: Point) -> Option<(Point, Point)> {
        Some((target, self.grid.confine(target)?))
    }

    fn follow(&mut self, work: &mut Work, turtle: Turtle, (target, inside): (Point, Point)) {
        let start = self.move_alone(turtle, inside, target);
        self.schedule(work, turtle, Pull::Drag { dx: target.x - start.x, dy: target.y - start.y });
    }

    fn swing(&mut self, work: &mut Work, root: Turtle, turtle: Turtle, angle: f64) {
        let (pivot, start) = (self.turtle(root).position(), self.turtle(turtle).position());
        let radius = self.grid.distance(pivot, start);
        let mut target = None;
        if let Some(bearing) = self.towards(pivot, start).filter(|_| radius != 0.0) {
            target = self.reachable(pivot.ahead(snapped(direction(bearing + angle)), radius));
            if target.is_none() {
                return;
            }
        }
        if self
            .links_to(root, turtle, logoc_core::LiveSet::LINKS)
            .any(|link| &*self.link(link).tie_mode == "fixed")
        {
            work.tasks.push(Task::Turn(turtle, angle));
        }
        if let Some(target) = target {
            self.follow(work, turtle, target);
        }
    }
}
