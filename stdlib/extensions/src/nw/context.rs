//! Which turtles and links make the network, and the graph of them, which is kept until they change.

use super::CATEGORY;
use super::algorithms::{Edge, Graph};
use super::measures::Scores;
use super::paths::Routes;
use crate::{error, refuse};
use logoc_core::{
    Agent, Caller, Closure, Copier, Failure, Fork, Link, LiveSet, Outcome, Turtle, Types, Value, primitive,
    routine,
};
use logoc_formats::model::canonical_name;
use logoc_world::{AgentSet, Form, Snapshot, World};
use rustc_hash::FxHashMap;

struct Scope {
    turtles: AgentSet,
    links: AgentSet,
    network: Option<Box<Network>>,
}

impl Default for Scope {
    fn default() -> Scope {
        Scope { turtles: LiveSet::TURTLES.into(), links: LiveSet::LINKS.into(), network: None }
    }
}

impl Fork for Scope {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        // How far its searches have gone decides between equal paths, so the network is more than a cache.
        Ok(Scope {
            turtles: self.turtles.fork(copier)?,
            links: self.links.fork(copier)?,
            network: self.network.fork(copier)?,
        })
    }
}

impl Scope {
    fn new(turtles: &AgentSet, links: &AgentSet) -> Outcome<Scope> {
        require_turtles(turtles)?;
        if links.types() != Types::LINK_SET {
            refuse!("Expected input to be a linkset");
        }
        Ok(Scope { turtles: turtles.clone(), links: links.clone(), network: None })
    }
}

#[routine(effects = PURE)]
fn require_turtles(turtles: &AgentSet) -> Outcome {
    if turtles.types() != Types::TURTLE_SET {
        refuse!("Expected input to be a turtleset");
    }
    Ok(())
}

pub fn clear(context: &mut logoc_core::Context) {
    *context.state() = Scope::default();
}

#[derive(Clone)]
pub struct Network {
    pub graph: Graph,
    /// The turtle of each node, in who order.
    pub turtles: Vec<Turtle>,
    /// The link of each edge.
    pub links: Vec<Link>,
    nodes: FxHashMap<Turtle, u32>,
    /// What `version` gave for the two sets.
    versions: [u64; 2],
    pub scores: Scores,
    pub routes: Routes,
}

logoc_core::fork_by_cloning!(Network);

/// A number that changes whenever the members of a set do.
fn version(world: &World, set: &AgentSet) -> u64 {
    match set.form() {
        Form::Live(live) => world.changes(live),
        Form::Snapshot(_) => world.count(set) as u64,
    }
}

impl Network {
    fn new(world: &World, scope: &Scope, versions: [u64; 2]) -> Network {
        let mut turtles: Vec<Turtle> =
            world.sorted(&scope.turtles).into_iter().filter_map(Agent::turtle).collect();
        turtles.dedup();
        let nodes: FxHashMap<Turtle, u32> = turtles.iter().copied().zip(0..).collect();
        let within = |link: Link| {
            let row = world.link(link);
            Some((
                link,
                Edge {
                    ends: [*nodes.get(&row.end1)?, *nodes.get(&row.end2)?],
                    directed: world.is_directed(link),
                },
            ))
        };
        let members = world.members(&scope.links);
        let (links, edges) = world.living(&members).filter_map(Agent::link).filter_map(within).unzip();
        let graph = Graph::new(turtles.len(), edges);
        Network {
            graph,
            turtles,
            links,
            nodes,
            versions,
            scores: Scores::default(),
            routes: Routes::default(),
        }
    }

    /// Lends the current network to `work`, which must not run the model's code.
    pub fn with<T>(world: &mut World, work: impl FnOnce(&mut World, &mut Network) -> T) -> T {
        let mut scope = std::mem::take(world.context.state::<Scope>());
        let versions = [version(world, &scope.turtles), version(world, &scope.links)];
        let current = scope.network.take().filter(|network| network.versions == versions);
        let mut network = current.unwrap_or_else(|| Box::new(Network::new(world, &scope, versions)));
        let result = work(world, &mut network);
        *world.context.state() = Scope { network: Some(network), ..scope };
        result
    }

    pub fn node(&self, turtle: Turtle) -> Option<u32> {
        self.nodes.get(&turtle).copied()
    }

    pub fn member(&self, world: &World, turtle: Turtle) -> Outcome<u32> {
        let name = || world.agent_name(turtle.into());
        self.node(turtle)
            .ok_or_else(|| error(format_args!("{} is not a member of the current graph context.", name())))
    }

    pub fn turtle_set(&self, nodes: &[u32]) -> Snapshot {
        Snapshot::new(
            Types::TURTLE_SET,
            nodes.iter().map(|&node| self.turtles[node as usize].into()).collect(),
        )
    }
}

/// The link variable that holds the weights.
#[derive(Clone, Copy)]
pub struct Weight<'a> {
    name: &'a str,
    pub index: Option<usize>,
}

impl<'a> Weight<'a> {
    pub fn named(world: &World, name: &'a str) -> Weight<'a> {
        let (schema, canonical) = (world.schema(), canonical_name(name));
        let of_breeds = || {
            schema.link_variables().chain(schema.link_breed_variables()).position(|other| other == canonical)
        };
        Weight {
            name,
            index: schema.link_variables().position(|other| other == canonical).or_else(of_breeds),
        }
    }

    fn value(self, world: &World, link: Link) -> Option<&Value> {
        self.index.filter(|&index| world.link_owns(link, index)).map(|index| world.link_variable(link, index))
    }

    /// The weight of each link, or NaN where it has none.
    pub fn of_all(self, world: &World, links: &[Link]) -> impl Iterator<Item = f64> {
        links.iter().map(move |&link| self.value(world, link).and_then(Value::as_number).unwrap_or(f64::NAN))
    }

    /// Why a search could not use this link's weight.
    #[cold]
    pub fn fault(self, world: &World, link: Link) -> Failure {
        match self.value(world, link) {
            Some(value) if value.is_number() => error("Edges weights must be non-negative"),
            Some(_) => error("Weights must be numbers."),
            None => {
                let (breed, name) =
                    (world.plural_name(world.link(link).breed).to_uppercase(), self.name.to_uppercase());
                error(format_args!("{breed} breed does not own variable {name}"))
            }
        }
    }
}

/// Makes these turtles, and those of these links that join two of them, the network that `nw` works on.
#[primitive("nw:set-context", effects = WRITES_STATE, prechecks = [(1, &REQUIRE_TURTLES)])]
fn set_context(world: &mut World, turtles: &AgentSet, links: &AgentSet) -> Outcome {
    *world.context.state() = Scope::new(turtles, links)?;
    Ok(())
}

/// A list of the turtles and the links that make the network.
#[primitive("nw:get-context", effects = READS_STATE)]
fn get_context(world: &mut World) -> Vec<Value> {
    let scope = world.context.state::<Scope>();
    vec![scope.turtles.clone().into(), scope.links.clone().into()]
}

/// Runs commands with these turtles and links as the network, and then goes back to the one before.
#[primitive("nw:with-context", inputs = [AGENTSET, AGENTSET, COMMAND_BLOCK], block_agents = "OTPL",
    prechecks = [(1, &REQUIRE_TURTLES)])]
fn with_context(
    world: &mut World,
    Caller(caller): Caller<Agent>,
    turtles: &AgentSet,
    links: &AgentSet,
    block: &Closure,
) -> Outcome {
    let outer = std::mem::replace(world.context.state(), Scope::new(turtles, links)?);
    let outcome = block.call(world, &[caller.into(), caller.into()]);
    *world.context.state() = outer;
    outcome.map(drop)
}
