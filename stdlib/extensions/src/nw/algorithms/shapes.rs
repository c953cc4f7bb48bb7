//! The edges of generated networks, from a node to a node, in the order in which they are made.

use crate::hash_order;
use logoc_core::{Generator, Outcome, bounds, maths};
use rustc_hash::FxHashSet;
use std::collections::VecDeque;

pub type Pair = (usize, usize);

pub fn ring(nodes: usize) -> impl Iterator<Item = Pair> {
    (0..nodes).map(move |node| (node, (node + 1) % nodes))
}

/// The first node is the centre.
pub fn star(nodes: usize) -> impl Iterator<Item = Pair> {
    (1..nodes).map(|node| (node, 0))
}

/// The last node is the hub.
pub fn wheel(nodes: usize, inward: bool) -> impl Iterator<Item = Pair> {
    let hub = nodes - 1;
    ring(hub).chain((0..hub).map(move |node| if inward { (node, hub) } else { (hub, node) }))
}

/// The hash by which NetLogo files a node of the first lattice or matrix of a run.
pub fn node_hash(node: &usize) -> u32 {
    hash_order::wrapped_number_hash(*node as u32 + 1)
}

/// Nodes numbered row by row.
#[derive(Clone, Copy)]
pub struct Lattice {
    pub rows: usize,
    pub columns: usize,
    pub wraps: bool,
}

impl Lattice {
    pub fn size(self) -> usize {
        self.rows * self.columns
    }

    /// Each node to the one below, and then each to the one on its right.
    pub fn edges(self) -> impl Iterator<Item = Pair> {
        let Lattice { rows, columns, wraps } = self;
        let down = (0..self.size()).filter(move |node| wraps || node / columns + 1 < rows);
        let right = (0..self.size()).filter(move |node| wraps || node % columns + 1 < columns);
        let down = down.map(move |node| (node, (node + columns) % self.size()));
        down.chain(right.map(move |node| (node, node - node % columns + (node + 1) % columns)))
    }

    /// Kleinberg's long edge from a node: its chance falls with a power of its length, which is at least 2.
    pub fn distant_node(self, node: usize, exponent: f64, generator: &mut Generator) -> Option<usize> {
        let gap = |from: usize, to: usize, size: usize| {
            let around = if from < size / 2 { to.abs_diff(from + size) } else { (to + size).abs_diff(from) };
            if self.wraps { from.abs_diff(to).min(around) } else { from.abs_diff(to) }
        };
        // NetLogo finds the row by dividing by the number of rows, which is right only in a square.
        let (row, column) = (node / self.rows, node % self.columns);
        let length =
            |to: usize| gap(row, to / self.columns, self.rows) + gap(column, to % self.columns, self.columns);
        let mut targets: Vec<usize> = (0..self.size()).filter(|&to| length(to) >= 2).collect();
        hash_order::sort_as_hash_map(&mut targets, node_hash);
        let longest = targets.iter().map(|&to| length(to)).max()?;
        let weight_of: Vec<f32> =
            (0..=longest).map(|length| maths::pow(length as f64, -exponent) as f32).collect();
        let weights: Vec<f64> = targets.iter().map(|&to| f64::from(weight_of[length(to)])).collect();
        choose(&weights, generator).map(|index| targets[index])
    }
}

/// Walker's alias method, with light and heavy items paired first come, first served.
fn choose(weights: &[f64], generator: &mut Generator) -> Option<usize> {
    const NEGLIGIBLE: f64 = 1e-11;
    let (total, share) = (weights.iter().sum::<f64>(), 1.0 / weights.len() as f64);
    if !total.is_normal() {
        return None;
    }
    let chances = weights.iter().map(|weight| weight / total).enumerate();
    let (mut lights, mut heavies): (VecDeque<_>, VecDeque<_>) =
        chances.partition(|(_, chance)| *chance < share);
    let mut buckets = Vec::new();
    while !lights.is_empty() || !heavies.is_empty() {
        let (light, heavy) = (lights.pop_front(), heavies.pop_front());
        let filled = light.map_or(0.0, |(_, chance)| chance);
        if let Some((item, chance)) = heavy {
            let left = chance - (share - filled);
            if left > NEGLIGIBLE {
                (if left < share { &mut lights } else { &mut heavies }).push_back((item, left));
            }
        }
        buckets.push((filled * weights.len() as f64, light, heavy));
    }
    let (threshold, light, heavy) = buckets[generator.below(buckets.len())];
    (if generator.double() < threshold { light } else { heavy.or(light) }).map(|(item, _)| item)
}

/// Watts and Strogatz's ring, each edge of which gets a new target with the given chance.
pub fn rewired_ring(
    nodes: usize,
    reach: usize,
    chance: f64,
    generator: &mut Generator,
) -> Outcome<Vec<Pair>> {
    // The edges are held twice, and a set has room to spare.
    bounds::afford_items::<Pair>(3 * nodes * reach)?;
    let mut edges: Vec<Pair> =
        (0..nodes).flat_map(|node| (1..=reach).map(move |step| (node, (node + step) % nodes))).collect();
    let mut present: FxHashSet<Pair> = FxHashSet::with_capacity_and_hasher(edges.len(), Default::default());
    present.extend(bounds::until_alarm(&edges));
    let mut deck: Vec<usize> = (0..nodes).collect();
    for (source, target) in &mut edges {
        bounds::poll()?;
        if generator.double() < chance {
            present.remove(&(*source, *target));
            let is_free = |&node: &usize| {
                node != *source && !present.contains(&(*source, node)) && !present.contains(&(node, *source))
            };
            let mut dealt = (0..nodes).map(|place| {
                deck.swap(place, place + generator.below(nodes - place));
                deck[place]
            });
            *target = dealt.find(is_free).unwrap_or(*target);
            present.insert((*source, *target));
        }
    }
    Ok(edges)
}
