//! Centralities, clusters and communities.

use super::CATEGORY;
use super::algorithms::{centrality, components, louvain};
use super::context::{Network, Weight};
use super::shuffle;
use crate::refuse;

use logoc_core::{Agent, Caller, List, Outcome, Turtle, Types, primitive};
use logoc_world::{AgentSet, World, type_name};
use rustc_hash::FxHashMap;

/// The centralities of a network that have been asked for.
#[derive(Clone, Default)]
pub struct Scores {
    betweenness: Option<FxHashMap<Agent, f64>>,
    closeness: FxHashMap<u32, f64>,
    eigenvector: Option<Vec<f64>>,
    page_rank: Option<Vec<f64>>,
}

fn once<T>(known: &mut Option<T>, work: impl FnOnce() -> Outcome<T>) -> Outcome<&T> {
    match known {
        Some(known) => Ok(known),
        unknown => Ok(unknown.insert(work()?)),
    }
}

/// How many shortest paths between other turtles pass through this turtle or link. Equal paths share their count.
#[primitive("nw:betweenness-centrality", agents = "-T-L", effects = READS_SPACE | READS_STATE)]
fn betweenness_centrality(world: &mut World, Caller(agent): Caller<Agent>) -> Outcome<f64> {
    Network::with(world, |_, network| {
        let scores = match &mut network.scores.betweenness {
            Some(scores) => scores,
            unknown => {
                let scores = centrality::betweenness(&network.graph)?;
                let turtles = network.turtles.iter().map(|&turtle| turtle.into()).zip(scores.nodes);
                unknown.insert(
                    turtles.chain(network.links.iter().map(|&link| link.into()).zip(scores.edges)).collect(),
                )
            }
        };
        Ok(scores.get(&agent).copied().unwrap_or(0.0))
    })
}

/// The inverse of this turtle's mean distance to those that it can reach, or 0 if there are none.
#[primitive("nw:closeness-centrality", effects = READS_SPACE | READS_STATE)]
fn closeness_centrality(world: &mut World, Caller(turtle): Caller<Turtle>) -> Outcome<f64> {
    Network::with(world, |world, network| {
        let node = network.member(world, turtle)?;
        Ok(*network
            .scores
            .closeness
            .entry(node)
            .or_insert_with(|| centrality::closeness(&network.graph, node)))
    })
}

/// As `nw:closeness-centrality`, with the length of each link given by a link variable.
#[primitive("nw:weighted-closeness-centrality", inputs = [STRING | SYMBOL], effects = READS)]
fn weighted_closeness_centrality(
    world: &mut World,
    Caller(turtle): Caller<Turtle>,
    weight: &str,
) -> Outcome<f64> {
    let weight = Weight::named(world, weight);
    Network::with(world, |world, network| {
        let weights: Vec<f64> = weight.of_all(world, &network.links).collect();
        centrality::weighted_closeness(&network.graph, &weights, network.member(world, turtle)?)
            .map_err(|edge| weight.fault(world, network.links[edge as usize]))
    })
}

/// How well this turtle is reached from turtles that are themselves well reached. The best of a component has 1.
#[primitive("nw:eigenvector-centrality", effects = READS_SPACE | READS_STATE)]
fn eigenvector_centrality(world: &mut World, Caller(turtle): Caller<Turtle>) -> Outcome<f64> {
    Network::with(world, |world, network| {
        let node = network.member(world, turtle)? as usize;
        Ok(once(&mut network.scores.eigenvector, || centrality::eigenvector(&network.graph))?[node])
    })
}

/// The share of its time that a random walk spends on this turtle. Every link counts as undirected.
#[primitive("nw:page-rank", effects = READS_SPACE | READS_STATE)]
fn page_rank(world: &mut World, Caller(turtle): Caller<Turtle>) -> Outcome<f64> {
    Network::with(world, |world, network| {
        let node = network.member(world, turtle)? as usize;
        Ok(once(&mut network.scores.page_rank, || centrality::page_rank(&network.graph))?[node])
    })
}

/// The share of the possible links among this turtle's neighbours that exist.
#[primitive("nw:clustering-coefficient", effects = READS_SPACE | READS_STATE)]
fn clustering_coefficient(world: &mut World, Caller(turtle): Caller<Turtle>) -> f64 {
    Network::with(world, |_, network| {
        network.node(turtle).map_or(0.0, |node| centrality::clustering(&network.graph, node))
    })
}

/// How much more the turtles of each set in a list are linked among themselves than chance would have it.
#[primitive("nw:modularity", effects = READS_SPACE | READS_STATE)]
fn modularity(world: &mut World, communities: &List) -> Outcome<f64> {
    Network::with(world, |world, network| {
        let mut groups = Vec::new();
        for item in communities.iter() {
            let Some(set) = item.cast::<AgentSet>().filter(|set| set.types() == Types::TURTLE_SET) else {
                refuse!("Expected the items of this list to be turtlesets, but got a {}.", type_name(item));
            };
            groups
                .push(world.members(set).iter().filter_map(|agent| network.node(agent.turtle()?)).collect());
        }
        Ok(louvain::modularity(&network.graph, &groups))
    })
}

impl Network {
    fn turtle_sets(&self, groups: &[Vec<u32>]) -> List {
        groups.iter().map(|group| self.turtle_set(group).into()).collect()
    }

    fn shuffled_sets(&self, world: &mut World, mut groups: Vec<Vec<u32>>) -> List {
        shuffle(&mut groups, &mut world.context.generator);
        self.turtle_sets(&groups)
    }

    fn cliques(&self) -> Outcome<Vec<Vec<u32>>> {
        if self.graph.is_directed() {
            refuse!("Current graph must be undirected");
        }
        components::cliques(&self.graph)
    }
}

/// A list of turtle sets that divides the network into communities of high modularity.
#[primitive("nw:louvain-communities", effects = READS_SPACE | READS_STATE | DRAWS)]
fn louvain_communities(world: &mut World) -> Outcome<List> {
    Network::with(world, |world, network| {
        Ok(network.turtle_sets(&louvain::communities(&network.graph, &mut world.context.generator)?))
    })
}

/// A list, in random order, of the turtle sets that are connected when the direction of links is ignored.
#[primitive("nw:weak-component-clusters", effects = READS_SPACE | READS_STATE | DRAWS)]
fn weak_component_clusters(world: &mut World) -> List {
    Network::with(world, |world, network| network.shuffled_sets(world, components::weak(&network.graph)))
}

/// A list, in random order, of the largest turtle sets that stay connected when any one turtle goes.
#[primitive("nw:bicomponent-clusters", effects = READS_SPACE | READS_STATE | DRAWS)]
fn bicomponent_clusters(world: &mut World) -> List {
    Network::with(world, |world, network| {
        network.shuffled_sets(world, components::biconnected(&network.graph))
    })
}

/// A list, in random order, of the turtle sets in which every pair is linked, and which no turtle could join.
#[primitive("nw:maximal-cliques", effects = READS_SPACE | READS_STATE | DRAWS)]
fn maximal_cliques(world: &mut World) -> Outcome<List> {
    Network::with(world, |world, network| {
        network.cliques().map(|cliques| network.shuffled_sets(world, cliques))
    })
}

/// Those of `nw:maximal-cliques` that have the most turtles.
#[primitive("nw:biggest-maximal-cliques", effects = READS_SPACE | READS_STATE | DRAWS)]
fn biggest_maximal_cliques(world: &mut World) -> Outcome<List> {
    Network::with(world, |world, network| {
        let mut cliques = network.cliques()?;
        let biggest = cliques.iter().map(Vec::len).max();
        cliques.retain(|clique| Some(clique.len()) == biggest);
        Ok(network.shuffled_sets(world, cliques))
    })
}
