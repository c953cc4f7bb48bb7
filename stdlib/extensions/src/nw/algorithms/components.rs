//! Groups of nodes that the edges alone determine. Each group is in ascending order.

use super::Graph;
use crate::{limits, refuse};
use logoc_core::{Outcome, bounds};

/// The sets that are connected when direction is ignored, by their lowest node.
pub fn weak(graph: &Graph) -> Vec<Vec<u32>> {
    let (mut seen, mut components) = (vec![false; graph.size()], Vec::new());
    let mut is_new = |node: &u32| !std::mem::replace(&mut seen[*node as usize], true);
    for first in graph.nodes() {
        if !is_new(&first) {
            continue;
        }
        let (mut members, mut next) = (vec![first], 0);
        while let Some(&node) = members.get(next) {
            members.extend(graph.incident(node).map(|step| step.node).filter(&mut is_new));
            next += 1;
        }
        members.sort_unstable();
        components.push(members);
    }
    components
}

/// The largest sets that stay connected when any one node goes, by Hopcroft and Tarjan's search.
pub fn biconnected(graph: &Graph) -> Vec<Vec<u32>> {
    // When each node was found, from 1, and the earliest node that its subtree has an edge to.
    let (mut found, mut earliest) = (vec![0; graph.size()], vec![0; graph.size()]);
    let (mut components, mut open, mut clock) = (Vec::new(), Vec::new(), 0);
    for root in graph.nodes() {
        if found[root as usize] != 0 {
            continue;
        }
        if graph.incident(root).all(|step| step.node == root) {
            components.push(vec![root]);
        }
        clock += 1;
        (found[root as usize], earliest[root as usize]) = (clock, clock);
        let mut trail = vec![(root as usize, graph.incident(root), 0)];
        while let Some((node, steps, opened)) = trail.last_mut() {
            let (node, opened) = (*node, *opened);
            match steps.next().map(|step| step.node as usize) {
                Some(next) if found[next] == 0 => {
                    clock += 1;
                    (found[next], earliest[next]) = (clock, clock);
                    trail.push((next, graph.incident(next as u32), open.len()));
                    open.push(next as u32);
                }
                Some(next) => earliest[node] = earliest[node].min(found[next]),
                None => {
                    trail.pop();
                    let Some(&(parent, ..)) = trail.last() else { break };
                    earliest[parent] = earliest[parent].min(earliest[node]);
                    if earliest[node] >= found[parent] {
                        let mut members = open.split_off(opened);
                        members.push(parent as u32);
                        members.sort_unstable();
                        components.push(members);
                    }
                }
            }
        }
    }
    components
}

/// The maximal cliques of an undirected graph in ascending order, by Bron and Kerbosch's search with a pivot.
pub fn cliques(graph: &Graph) -> Outcome<Vec<Vec<u32>>> {
    struct Branch {
        clique: Vec<u32>,
        candidates: Vec<u32>,
        excluded: Vec<u32>,
    }
    let sorted_neighbours = |node: u32| {
        let mut others: Vec<u32> = graph.outward(node).iter().map(|step| step.node).collect();
        others.retain(|&other| other != node);
        others.sort_unstable();
        others.dedup();
        others
    };
    let neighbours: Vec<Vec<u32>> = graph.nodes().map(sorted_neighbours).collect();
    let joined = |one: u32, other: &u32| neighbours[one as usize].binary_search(other).is_ok();
    let first_branch = |node: u32| {
        let (excluded, candidates) = neighbours[node as usize].iter().partition(|&&other| other < node);
        Branch { clique: vec![node], candidates, excluded }
    };
    let (mut branches, mut cliques): (Vec<Branch>, _) =
        (graph.nodes().map(first_branch).collect(), Vec::new());
    while let Some(Branch { mut clique, mut candidates, mut excluded }) = branches.pop() {
        bounds::poll()?;
        let coverage = |&node: &u32| candidates.iter().filter(|other| joined(node, other)).count();
        let Some(pivot) = candidates.iter().chain(&excluded).copied().max_by_key(coverage) else {
            if cliques.len() == limits::CLIQUES {
                refuse!("The network has more than {} maximal cliques, which is the limit.", limits::CLIQUES);
            }
            clique.sort_unstable();
            cliques.push(clique);
            continue;
        };
        for node in candidates.clone().into_iter().filter(|node| !joined(pivot, node)) {
            let beside = |nodes: &[u32]| nodes.iter().copied().filter(|other| joined(node, other)).collect();
            let clique = [&clique[..], &[node]].concat();
            branches.push(Branch { clique, candidates: beside(&candidates), excluded: beside(&excluded) });
            candidates.retain(|&other| other != node);
            excluded.push(node);
        }
    }
    bounds::sort_unstable(&mut cliques)?;
    Ok(cliques)
}
