//! How central each node is. Sums are taken in NetLogo's order, which fixes their last bits.

use super::heap::Heap;
use super::{Graph, components};
use logoc_core::{Outcome, bounds};

/// How many times the iterative measures refine their scores.
const ROUNDS: usize = 100;

#[derive(Clone)]
pub struct Betweenness {
    pub nodes: Vec<f64>,
    pub edges: Vec<f64>,
}

/// Brandes's algorithm.
pub fn betweenness(graph: &Graph) -> Outcome<Betweenness> {
    #[derive(Clone, Copy)]
    struct Visit {
        distance: u32,
        paths: f64,
        dependency: f64,
    }
    const UNSEEN: Visit = Visit { distance: u32::MAX, paths: 0.0, dependency: 0.0 };

    let mut scores = Betweenness { nodes: vec![0.0; graph.size()], edges: vec![0.0; graph.edges.len()] };
    let (mut visits, mut order) = (vec![UNSEEN; graph.size()], Vec::new());
    for origin in graph.nodes() {
        bounds::poll()?;
        visits[origin as usize] = Visit { distance: 0, paths: 1.0, dependency: 0.0 };
        order.push(origin);
        let mut next = 0;
        while let Some(&node) = order.get(next) {
            next += 1;
            let here = visits[node as usize];
            for step in graph.outward(node) {
                let there = &mut visits[step.node as usize];
                if there.distance == UNSEEN.distance {
                    there.distance = here.distance + 1;
                    order.push(step.node);
                }
                if there.distance == here.distance + 1 {
                    there.paths += here.paths;
                }
            }
        }
        for &node in order[1..].iter().rev() {
            let here = visits[node as usize];
            for step in graph.steps(node, true) {
                let before = &mut visits[step.node as usize];
                if before.distance == here.distance - 1 {
                    let share = before.paths / here.paths * (1.0 + here.dependency);
                    before.dependency += share;
                    scores.edges[step.edge as usize] += share;
                }
            }
            scores.nodes[node as usize] += here.dependency;
        }
        order.drain(..).for_each(|node| visits[node as usize] = UNSEEN);
    }
    if !graph.is_directed() {
        scores.nodes.iter_mut().chain(&mut scores.edges).for_each(|score| *score /= 2.0);
    }
    Ok(scores)
}

/// The inverse of the mean distance to the nodes that can be reached, or 0 if there are none.
pub fn closeness(graph: &Graph, origin: u32) -> f64 {
    let (count, total) = graph.reach(origin);
    inverse_mean(total as f64, count)
}

/// As `closeness`. It fails with an edge that it met whose weight is negative or NaN.
pub fn weighted_closeness(graph: &Graph, weights: &[f64], origin: u32) -> Result<f64, u32> {
    let mut distances = vec![f64::INFINITY; graph.size()];
    let mut candidates = Heap::new();
    distances[origin as usize] = 0.0;
    candidates.push(0.0, origin);
    while let Some((distance, node)) = candidates.pop() {
        if distance > distances[node as usize] {
            continue;
        }
        for step in graph.outward(node) {
            let weight = weights[step.edge as usize];
            if weight < 0.0 || weight.is_nan() {
                return Err(step.edge);
            }
            if distance + weight < distances[step.node as usize] {
                distances[step.node as usize] = distance + weight;
                candidates.push(distance + weight, step.node);
            }
        }
    }
    distances.retain(|distance| distance.is_finite());
    Ok(inverse_mean(distances.iter().sum(), distances.len() - 1))
}

fn inverse_mean(total: f64, count: usize) -> f64 {
    if count == 0 { 0.0 } else { 1.0 / (total / count as f64) }
}

/// Power iteration from the in-degrees, scaled so that the best node of each component has 1.
pub fn eigenvector(graph: &Graph) -> Outcome<Vec<f64>> {
    let mut scores: Vec<f64> = graph.nodes().map(|node| graph.steps(node, true).len() as f64).collect();
    let mut raised = Vec::new();
    for component in components::weak(graph) {
        for _ in 0..ROUNDS {
            bounds::poll()?;
            raised.clear();
            raised.extend(component.iter().map(|&node| {
                let incoming = graph.steps(node, true).iter().map(|step| scores[step.node as usize]);
                scores[node as usize] + incoming.sum::<f64>()
            }));
            let best = raised.iter().copied().fold(0.0, f64::max);
            for (&node, score) in component.iter().zip(&raised) {
                scores[node as usize] = if best > 0.0 { score / best } else { 1.0 };
            }
        }
    }
    Ok(scores)
}

/// PageRank, with every edge taken as undirected.
pub fn page_rank(graph: &Graph) -> Outcome<Vec<f64>> {
    const RESTART: f64 = 0.15;
    /// Only a first round that changes every score by less than this ends the iteration early.
    const SETTLED: f64 = 0.001;
    let prior = 1.0 / graph.size() as f64;
    let degrees: Vec<usize> = graph.nodes().map(|node| graph.incident(node).count()).collect();
    let mut scores = vec![prior; graph.size()];
    for round in 0..ROUNDS {
        bounds::poll()?;
        let with_degrees = || scores.iter().zip(&degrees);
        let shares: Vec<f64> = with_degrees().map(|(score, &degree)| score * (1.0 / degree as f64)).collect();
        let stranded: f64 = with_degrees().filter(|(_, degree)| **degree == 0).map(|(score, _)| score).sum();
        let mut settled = round == 0;
        for node in graph.nodes() {
            let incoming: f64 = graph.incident(node).map(|step| shares[step.node as usize]).sum();
            let score = incoming * (1.0 - RESTART) + prior * RESTART;
            settled &= (score - prior).abs() < SETTLED;
            scores[node as usize] = score + (1.0 - RESTART) * (stranded * prior);
        }
        if settled {
            break;
        }
    }
    Ok(scores)
}

/// The share of the possible edges among a node's out-neighbours that exist.
pub fn clustering(graph: &Graph, node: u32) -> f64 {
    let steps = graph.outward(node);
    if steps.len() < 2 {
        return 0.0;
    }
    let neighbours: rustc_hash::FxHashSet<u32> = steps.iter().map(|step| step.node).collect();
    let onward = steps.iter().flat_map(|step| graph.outward(step.node));
    onward.filter(|step| neighbours.contains(&step.node)).count() as f64
        / (steps.len() * (steps.len() - 1)) as f64
}
