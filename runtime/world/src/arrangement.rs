//! The `layout-` commands: ways of arranging turtles that are joined by links.

use logoc_core::vector::Width;
use logoc_core::{Agent, Failure, Generator, Outcome, Turtle, fail};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::geometry::{Axis, Point, direction};
use crate::{AgentSet, World};

/// Repulsions are worked out this many at a time.
const LANES: usize = 4;
/// The farthest that a Tutte layout moves a turtle along each axis.
const LONGEST_STEP: f64 = 100.0;

/// The nodes of a spring layout, a column for each quantity. Each column has `LANES` spare places at its end.
struct Nodes {
    count: usize,
    x: Vec<f64>,
    y: Vec<f64>,
    degree: Vec<f64>,
    force_x: Vec<f64>,
    force_y: Vec<f64>,
}

/// Forces between well-connected nodes are divided by this.
#[inline(always)]
fn damping(first_degree: f64, second_degree: f64) -> f64 {
    let mean = (first_degree + second_degree) / 2.0;
    if mean > 1.0 { mean } else { 1.0 }
}

impl Nodes {
    /// Adds the repulsion between a node and each later one. `pushes` is working space.
    #[inline(always)]
    fn repel(&mut self, node: usize, strength: f64, pushes: &mut [Vec<f64>; 2], generator: &mut Generator) {
        let (x, y, degree, later) = (self.x[node], self.y[node], self.degree[node], node + 1..self.count);
        let (count, padded) = (later.len(), later.len().next_multiple_of(LANES));
        let [xs, ys, degrees] =
            [&self.x, &self.y, &self.degree].map(|column| &column[later.start..][..padded]);
        let [push_x, push_y] = pushes.each_mut().map(|pushes| &mut pushes[..padded]);
        // The divisions are a loop of their own so that they are vectorised; the sums must stay in order.
        for first in (0..padded).step_by(LANES) {
            let lanes = |column: &[f64]| *column[first..].first_chunk::<LANES>().unwrap_or(&[0.0; LANES]);
            let (xs, ys, degrees, mut across, mut down) =
                (lanes(xs), lanes(ys), lanes(degrees), [0.0; LANES], [0.0; LANES]);
            for lane in 0..LANES {
                let (dx, dy) = (xs[lane] - x, ys[lane] - y);
                let distance = (dx * dx + dy * dy).sqrt();
                let force = strength / (distance * distance) / damping(degree, degrees[lane]);
                (across[lane], down[lane]) = (-(force * dx / distance), -(force * dy / distance));
            }
            push_x[first..first + LANES].copy_from_slice(&across);
            push_y[first..first + LANES].copy_from_slice(&down);
        }
        let (push_x, push_y) = (&mut push_x[..count], &mut push_y[..count]);
        let add_up = |start: (f64, f64), across: &[f64], down: &[f64]| {
            across.iter().zip(down).fold(start, |(x, y), (dx, dy)| (x + dx, y + dy))
        };
        let before = (self.force_x[node], self.force_y[node]);
        let mut total = add_up(before, push_x, push_y);
        if total.0.is_nan() {
            // Nodes in the same place push each other in a random direction.
            for other in (0..count).filter(|&other| (xs[other], ys[other]) == (x, y)) {
                let (sine, cosine) = direction(360.0 * generator.double());
                let force = strength / damping(degree, degrees[other]);
                (push_x[other], push_y[other]) = (-(force * sine), -(force * cosine));
            }
            total = add_up(before, push_x, push_y);
        }
        (self.force_x[node], self.force_y[node]) = total;
        for (forces, pushes) in [(&mut self.force_x, push_x), (&mut self.force_y, push_y)] {
            forces[later.clone()].iter_mut().zip(pushes).for_each(|(force, push)| *force -= *push);
        }
    }
}

/// A turtle in the tree of a radial layout. Parents come before their children.
struct Branch {
    turtle: Turtle,
    depth: f64,
    children: std::ops::Range<usize>,
    weight: f64,
    arc: (f64, f64),
}

impl World {
    fn shuffled_turtles(&mut self, set: &AgentSet) -> Vec<Turtle> {
        self.shuffled_members(set).iter().filter_map(|agent| agent.turtle()).collect()
    }

    fn ends_of(&self, links: &AgentSet) -> Vec<[Turtle; 2]> {
        let links = self.members(links);
        self.living(&links)
            .filter_map(Agent::link)
            .map(|link| [self.link(link).end1, self.link(link).end2])
            .collect()
    }

    /// Moves a turtle to a point, or as near as the centres of the outermost patches allow.
    fn settle(&mut self, turtle: Turtle, x: f64, y: f64) -> Outcome {
        if x.is_nan() || y.is_nan() {
            fail!("The layout has no position for {}.", self.agent_name(turtle.into()));
        }
        let target = Point {
            x: x.clamp(self.grid.x.min, self.grid.x.max),
            y: y.clamp(self.grid.y.min, self.grid.y.max),
        };
        self.move_straight(turtle, target).map_err(Failure::from)
    }

    /// Spaces turtles round a circle, facing outward. A `None` leaves a gap.
    pub fn layout_circle(&mut self, turtles: &[Option<Turtle>], radius: f64) -> Outcome {
        let middle = |axis: &Axis| f64::from(axis.first + axis.count / 2);
        let center = Point { x: middle(&self.grid.x), y: middle(&self.grid.y) };
        for (place, turtle) in turtles.iter().enumerate() {
            let Some(turtle) = *turtle else { continue };
            let heading = place as f64 * 360.0 / turtles.len() as f64;
            if self.patch_in_direction(center, heading, radius).is_none() {
                fail!("Cannot access patches beyond the limits of current world.");
            }
            if self.turtle_is_alive(turtle) {
                self.move_straight(turtle, center)?;
                self.set_heading(turtle, heading);
                self.jump(turtle, radius)?;
            }
        }
        Ok(())
    }

    pub fn layout_spring(
        &mut self,
        turtles: &AgentSet,
        links: &AgentSet,
        stiffness: f64,
        length: f64,
        repulsion: f64,
    ) -> Outcome {
        if !self.any(turtles) {
            return Ok(());
        }
        let turtles = self.shuffled_turtles(turtles);
        let (count, zeros) = (turtles.len(), vec![0.0; turtles.len() + LANES]);
        let [x, y, degree, force_x, force_y] = std::array::from_fn(|_| zeros.clone());
        let mut nodes = Nodes { count, x, y, degree, force_x, force_y };
        for (node, &turtle) in turtles.iter().enumerate() {
            Point { x: nodes.x[node], y: nodes.y[node] } = self.turtle(turtle).position();
        }
        let mut places = FxHashMap::with_capacity_and_hasher(2 * turtles.len(), Default::default());
        places.extend(turtles.iter().copied().zip(0_usize..));
        let placed = |end: Turtle| (self.turtle(end).position(), places.get(&end).copied());
        let springs: Vec<_> =
            self.ends_of(links).into_iter().map(|[from, to]| [placed(from), placed(to)]).collect();
        springs.iter().flatten().filter_map(|end| end.1).for_each(|node| nodes.degree[node] += 1.0);
        for [(from, first), (to, second)] in springs {
            let degree = |node: Option<usize>| node.map_or(0.0, |node| nodes.degree[node]);
            let (distance, damping) = (from.distance_unwrapped(to), damping(degree(first), degree(second)));
            let force = stiffness * (distance - length) / damping;
            let (dx, dy) = if distance == 0.0 {
                (stiffness * length / damping, 0.0)
            } else {
                (force * (to.x - from.x) / distance, force * (to.y - from.y) / distance)
            };
            for (node, sign) in [(first, 1.0), (second, -1.0)] {
                if let Some(node) = node {
                    nodes.force_x[node] += sign * dx;
                    nodes.force_y[node] += sign * dy;
                }
            }
        }
        let (mut pushes, vectors) = ([zeros.clone(), zeros], Width::best());
        for node in 0..turtles.len() {
            self.context.poll()?;
            vectors.run(
                #[inline(always)]
                || nodes.repel(node, repulsion, &mut pushes, &mut self.context.generator),
            );
        }
        let span = self.grid.x.size + self.grid.y.size;
        if turtles.len() > 1 {
            // A nudge, so that nodes on one line do not stay there.
            let nudge = span / 1e10;
            nodes.force_x[0] += self.context.generator.double() * nudge - nudge / 2.0;
            nodes.force_y[0] += self.context.generator.double() * nudge - nudge / 2.0;
        }
        let limited = |force: f64| force.clamp(-span / 50.0, span / 50.0);
        for (node, &turtle) in turtles.iter().enumerate() {
            let Point { x, y } = self.turtle(turtle).position();
            self.settle(turtle, x + limited(nodes.force_x[node]), y + limited(nodes.force_y[node]))?;
        }
        Ok(())
    }

    /// Where the other ends of a turtle's `links` are. They come in the order of a shuffle of all the world's links,
    /// which shows in the generator and in the last bit of their sum.
    fn shuffled_neighbors(&mut self, turtle: Turtle, links: &AgentSet) -> Vec<Point> {
        let shuffled = self.shuffled_members(&logoc_core::LiveSet::LINKS.into());
        let far_end = |link| match (self.link(link).end1, self.link(link).end2) {
            (near, far) | (far, near) if near == turtle => self.contains(links, link.into()).then_some(far),
            _ => None,
        };
        shuffled
            .iter()
            .filter_map(|link| far_end(link.link()?))
            .map(|far| self.turtle(far).position())
            .collect()
    }

    /// Puts the linked turtles outside the set on a circle, and each member at the mean of its neighbours.
    pub fn layout_tutte(&mut self, turtles: &AgentSet, links: &AgentSet, radius: f64) -> Outcome {
        let mut seen = FxHashSet::default();
        let ends = self.ends_of(links).into_iter().flatten();
        let anchors: Vec<_> =
            ends.filter(|&end| !self.contains(turtles, end.into()) && seen.insert(end)).map(Some).collect();
        self.layout_circle(&anchors, radius)?;
        let mut moves = Vec::new();
        for turtle in self.shuffled_turtles(turtles) {
            self.context.poll()?;
            let around = self.shuffled_neighbors(turtle, links);
            // NetLogo gives a turtle without links coordinates that are not numbers; here it stays put.
            if !around.is_empty() {
                let from = self.turtle(turtle).position();
                let [x, y] = [|point: &Point| point.x, |point: &Point| point.y].map(|along| {
                    let mean =
                        around.iter().map(along).fold(0.0, |sum, term| sum + term) / around.len() as f64;
                    along(&from) + (mean - along(&from)).clamp(-LONGEST_STEP, LONGEST_STEP)
                });
                moves.push((turtle, x, y));
            }
        }
        moves.into_iter().try_for_each(|(turtle, x, y)| self.settle(turtle, x, y))
    }

    /// Puts the turtles that can be reached from `root` on rings, by their distance from it in links.
    pub fn layout_radial(&mut self, turtles: &AgentSet, links: &AgentSet, root: Turtle) -> Outcome {
        if !self.turtle_is_alive(root) {
            return Ok(());
        }
        let mut tree = self.spanning_tree(turtles, links, root);
        for node in (0..tree.len()).rev() {
            let children = &tree[tree[node].children.clone()];
            let heaviest = children.iter().fold(0.0, |heaviest, child| child.weight.max(heaviest));
            tree[node].weight = (children.len() as f64 + 1.0).max(heaviest * 0.8);
        }
        for node in 0..tree.len() {
            let ((start, end), children) = (tree[node].arc, tree[node].children.clone());
            let total = tree[children.clone()].iter().fold(0.0, |total, child| total + child.weight);
            let mut from = start;
            for child in &mut tree[children] {
                child.arc = (from, from + (end - start) * child.weight / total);
                from = child.arc.1;
            }
        }
        let (x, y) = (self.grid.x, self.grid.y);
        let center = Point { x: (x.min + x.max) / 2.0, y: (y.min + y.max) / 2.0 };
        let rings = tree.last().map_or(0.0, |deepest| deepest.depth + 0.2).max(1.0);
        let gap = (x.max - center.x).min(y.max - center.y) / rings;
        for Branch { turtle, depth, arc, .. } in tree {
            self.set_heading(turtle, (arc.0 + arc.1) / 2.0);
            self.move_straight(turtle, center)?;
            self.jump(turtle, depth * gap)?;
        }
        Ok(())
    }

    /// Breadth first.
    fn spanning_tree(&self, turtles: &AgentSet, links: &AgentSet, root: Turtle) -> Vec<Branch> {
        let branch = |turtle, depth| Branch { turtle, depth, children: 0..0, weight: 0.0, arc: (0.0, 360.0) };
        let (mut tree, mut seen) = (vec![branch(root, 0.0)], FxHashSet::from_iter([root]));
        let mut next = 0;
        while let Some(&Branch { turtle, depth, .. }) = tree.get(next) {
            let first = tree.len();
            for attachment in self.attachments(turtle) {
                let other = attachment.other;
                if self.contains(links, attachment.link.into())
                    && self.contains(turtles, other.into())
                    && seen.insert(other)
                {
                    tree.push(branch(other, depth + 1.0));
                }
            }
            tree[next].children = first..tree.len();
            next += 1;
        }
        tree
    }
}
