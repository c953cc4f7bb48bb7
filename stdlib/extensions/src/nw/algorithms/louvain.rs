//! Modularity, and Blondel and others' method for finding communities that have a lot of it.

use super::Graph;
use crate::hash_order;
use crate::nw::shuffle;
use logoc_core::{Generator, Outcome, bounds};
use rustc_hash::{FxHashMap, FxHashSet};

/// The weights of the arcs within, into and out of a community. An undirected edge is two arcs.
#[derive(Clone, Copy, Default)]
struct Flows {
    within: f64,
    inward: f64,
    outward: f64,
}

impl Flows {
    fn modularity(self, total: f64) -> f64 {
        (self.within - self.inward * self.outward / total) / total
    }

    fn plus(self, within: f64, inward: f64, outward: f64) -> Flows {
        Flows { within: self.within + within, inward: self.inward + inward, outward: self.outward + outward }
    }
}

pub fn modularity(graph: &Graph, communities: &[FxHashSet<u32>]) -> f64 {
    let total = graph.nodes().map(|node| graph.outward(node).len()).sum::<usize>() as f64;
    let flows = |members: &FxHashSet<u32>| {
        members.iter().fold(Flows::default(), |flows, &node| {
            let outward = graph.outward(node);
            let within = outward.iter().filter(|step| members.contains(&step.node)).count();
            flows.plus(within as f64, graph.steps(node, true).len() as f64, outward.len() as f64)
        })
    };
    communities.iter().fold(0.0, |sum, members| sum + flows(members).modularity(total))
}

/// For each node, the other end and the weight of each of its arcs.
type Arcs = Vec<Vec<(usize, f64)>>;

pub fn communities(graph: &Graph, generator: &mut Generator) -> Outcome<Vec<Vec<u32>>> {
    let arcs_of = |node| graph.outward(node).iter().map(|step| (step.node as usize, 1.0)).collect();
    let mut arcs: Arcs = graph.nodes().map(arcs_of).collect();
    let mut groups: Vec<Vec<u32>> = graph.nodes().map(|node| vec![node]).collect();
    loop {
        let community = improve(&arcs, generator)?;
        let mut names = community.clone();
        names.sort_unstable();
        names.dedup();
        let position = |name: usize| names.partition_point(|&other| other < name);
        let mut merged_groups = vec![Vec::new(); names.len()];
        let mut merged_arcs =
            vec![indexmap::IndexMap::<usize, f64, rustc_hash::FxBuildHasher>::default(); names.len()];
        for (node, group) in groups.iter().enumerate() {
            let merged = position(community[node]);
            merged_groups[merged].extend_from_slice(group);
            for &(other, weight) in &arcs[node] {
                *merged_arcs[merged].entry(community[other]).or_default() += weight;
            }
        }
        if names.len() == groups.len() {
            return Ok(merged_groups);
        }
        groups = merged_groups;
        arcs = merged_arcs.into_iter().map(Vec::from_iter).collect();
        for targets in &mut arcs {
            hash_order::sort_as_groups(targets, |&(name, _)| name as u32);
            targets.iter_mut().for_each(|(target, _)| *target = position(*target));
        }
    }
}

/// Moves nodes between communities until no move helps. A community is named for the node that it began with.
fn improve(outward: &Arcs, generator: &mut Generator) -> Outcome<Vec<usize>> {
    let mut inward: Arcs = vec![Vec::new(); outward.len()];
    let mut alone = vec![Flows::default(); outward.len()];
    for (node, arcs) in outward.iter().enumerate() {
        for &(other, weight) in arcs {
            inward[other].push((node, weight));
            alone[node] = alone[node].plus(if other == node { weight } else { 0.0 }, 0.0, weight);
            alone[other].inward += weight;
        }
    }
    let total: f64 = alone.iter().map(|flows| flows.outward).sum();
    let mut score = alone.iter().fold(0.0, |sum, flows| sum + flows.modularity(total));
    let (mut community, mut flows): (Vec<usize>, _) = ((0..outward.len()).collect(), alone.clone());
    let mut ties = FxHashMap::<usize, f64>::default();
    let mut improved = true;
    while std::mem::take(&mut improved) {
        let mut order: Vec<usize> = (0..outward.len()).collect();
        shuffle(&mut order, generator);
        for node in order {
            bounds::poll()?;
            let home = community[node];
            let mut options = Vec::new();
            ties.clear();
            for (index, &(other, weight)) in outward[node].iter().chain(&inward[node]).enumerate() {
                let name = community[other];
                if index < outward[node].len() && name != home && !ties.contains_key(&name) {
                    options.push(name);
                }
                *ties.entry(name).or_default() += if other == node { 0.0 } else { weight };
            }
            shuffle(&mut options, generator);
            // NetLogo counts a node's loop from both of its ends here.
            let tie = |name| ties.get(&name).unwrap_or(&0.0) + 2.0 * alone[node].within;
            let left = flows[home].plus(-tie(home), -alone[node].inward, -alone[node].outward);
            let without = score + (left.modularity(total) - flows[home].modularity(total));
            let mut best = None;
            for name in options {
                let joined = flows[name].plus(tie(name), alone[node].inward, alone[node].outward);
                let moved = without + (joined.modularity(total) - flows[name].modularity(total));
                if moved > score {
                    (score, best) = (moved, Some((name, joined)));
                }
            }
            if let Some((name, joined)) = best {
                (flows[home], flows[name], community[node], improved) = (left, joined, name, true);
            }
        }
    }
    Ok(community)
}
