//! Distances and shortest paths.

use super::CATEGORY;
use super::algorithms::Graph;
use super::algorithms::search::{BadWeight, Latest, Searches};
use super::context::{Network, Weight};
use crate::refuse;
use logoc_core::{Caller, Context, Generator, Integer, Outcome, Turtle, Types, Value, primitive, routine};
use logoc_world::{Snapshot, World};

/// What earlier questions have found out about a network's paths.
#[derive(Clone, Default)]
pub struct Routes {
    unweighted: Option<Searches>,
    /// Each with the index of its variable, and the `Assignments` to that when it began.
    weighted: Vec<(Option<usize>, u64, Searches)>,
    latest: Latest,
    mean_length: Option<Option<f64>>,
    /// `nw:mean-path-length` took a short cut, so the searches are not yet as NetLogo would have left them.
    owes_sweep: bool,
}

/// How often each link variable has been set, in any link.
#[derive(Clone, Default)]
struct Assignments(Vec<u64>);

logoc_core::fork_by_cloning!(Assignments);

impl Assignments {
    fn of(context: &Context, variable: Option<usize>) -> u64 {
        let counts = context.existing_state::<Assignments>().zip(variable);
        counts.and_then(|(counts, variable)| counts.0.get(variable).copied()).unwrap_or(0)
    }
}

/// A model that names `nw` calls this whenever it sets a link variable, which may hold weights.
#[routine(effects = WRITES_STATE)]
fn note_link_assignment(context: &mut Context, Integer(variable): Integer) {
    let Assignments(counts) = context.state();
    counts.resize(counts.len().max(variable + 1), 0);
    counts[variable] += 1;
}

/// One question to the searches of a network.
struct Inquiry<'a> {
    graph: &'a Graph,
    searches: &'a mut Searches,
    latest: &'a mut Latest,
    generator: &'a mut Generator,
}

impl Inquiry<'_> {
    fn distance(&mut self, source: u32, target: u32) -> Result<Option<f64>, BadWeight> {
        self.searches.distance(self.graph, self.latest, source, target)
    }

    /// The sum of `total` and the distances from a node to each other one, unless one cannot be reached.
    fn add_distances(&mut self, source: u32, mut total: f64) -> Result<Option<f64>, BadWeight> {
        for target in self.graph.nodes().filter(|&target| target != source) {
            let Some(distance) = self.distance(source, target)? else { return Ok(None) };
            total += distance;
        }
        Ok(Some(total))
    }
}

impl Network {
    /// Drops the searches whose weights have been set since.
    fn refresh(&mut self, world: &mut World) -> Outcome {
        if std::mem::take(&mut self.routes.owes_sweep) {
            self.mean_distance(world, None)?;
        }
        self.routes
            .weighted
            .retain(|(index, version, _)| *version == Assignments::of(&world.context, *index));
        Ok(())
    }

    fn inquire<T>(
        &mut self,
        world: &mut World,
        weight: Option<Weight>,
        question: impl FnOnce(&mut Inquiry) -> Result<T, BadWeight>,
    ) -> Outcome<T> {
        let (graph, Routes { unweighted, weighted, latest, .. }) = (&self.graph, &mut self.routes);
        let searches = match weight {
            None => unweighted.get_or_insert_with(|| Searches::new(graph, None)),
            Some(weight) => {
                let place =
                    weighted.iter().position(|(index, ..)| *index == weight.index).unwrap_or_else(|| {
                        let searches =
                            Searches::new(graph, Some(weight.of_all(world, &self.links).collect()));
                        weighted.push((
                            weight.index,
                            Assignments::of(&world.context, weight.index),
                            searches,
                        ));
                        weighted.len() - 1
                    });
                &mut weighted[place].2
            }
        };
        question(&mut Inquiry { graph, searches, latest, generator: &mut world.context.generator }).map_err(
            |BadWeight(edge)| {
                self.routes.weighted.clear();
                weight.expect("only weights can be bad").fault(world, self.links[edge as usize])
            },
        )
    }

    fn mean_distance(&mut self, world: &mut World, weight: Option<Weight>) -> Outcome<Option<f64>> {
        let mut total = 0.0;
        for source in self.graph.nodes() {
            world.context.poll()?;
            let Some(sum) = self.inquire(world, weight, |inquiry| inquiry.add_distances(source, total))?
            else {
                return Ok(None);
            };
            total = sum;
        }
        Ok(self.per_pair(total))
    }

    fn mean_steps(&self, world: &World) -> Outcome<Option<f64>> {
        let mut total = 0;
        for source in self.graph.nodes() {
            world.context.poll()?;
            let (reached, steps) = self.graph.reach(source);
            if reached + 1 < self.graph.size() {
                return Ok(None);
            }
            total += steps;
        }
        Ok(self.per_pair(total as f64))
    }

    fn per_pair(&self, total: f64) -> Option<f64> {
        let size = self.graph.size();
        (size > 1).then(|| total / (size * (size - 1)) as f64)
    }
}

fn or_false(answer: Option<impl Into<Value>>) -> Value {
    answer.map_or(Value::FALSE, Into::into)
}

#[derive(Clone, Copy, PartialEq)]
enum Answer {
    Distance,
    Turtles,
    Links,
}

fn route(
    world: &mut World,
    source: Turtle,
    target: Turtle,
    weight: Option<&str>,
    answer: Answer,
) -> Outcome<Value> {
    if !world.turtle_is_alive(target) {
        refuse!("Expected this input to be an agent but got NOBODY");
    }
    let weight = weight.map(|name| Weight::named(world, name));
    Network::with(world, |world, network| {
        network.refresh(world)?;
        let Some((from, to)) = network.node(source).zip(network.node(target)) else {
            return Ok(or_false((source == target).then(|| match answer {
                Answer::Distance => Value::ZERO,
                Answer::Turtles => vec![source.into()].into(),
                Answer::Links => Vec::new().into(),
            })));
        };
        if answer == Answer::Distance {
            return network.inquire(world, weight, |inquiry| inquiry.distance(from, to)).map(or_false);
        }
        let path = network.inquire(world, weight, |inquiry| {
            inquiry.searches.path(inquiry.graph, inquiry.latest, from, to, inquiry.generator)
        })?;
        // Any link between two turtles of the path may be drawn, whatever its weight.
        let link = |pair: &[u32]| {
            let mut parallel = network.graph.outward(pair[0]).iter().filter(|step| step.node == pair[1]);
            let chosen = world.context.generator.below(parallel.clone().count());
            parallel.nth(chosen).map(|step| network.links[step.edge as usize].into())
        };
        Ok(or_false(path.map(|path| match answer {
            Answer::Links => path.windows(2).filter_map(link).collect::<Vec<Value>>(),
            _ => path.iter().map(|&node| network.turtles[node as usize].into()).collect(),
        })))
    })
}

/// How many links are on a shortest path to a turtle, or false if there is no path.
#[primitive("nw:distance-to", result = NUMBER | BOOLEAN, effects = READS | WRITES_STATE)]
fn distance_to(world: &mut World, Caller(source): Caller<Turtle>, target: Turtle) -> Outcome<Value> {
    route(world, source, target, None, Answer::Distance)
}

/// The least sum of a link variable along a path to a turtle, or false if there is no path.
#[primitive("nw:weighted-distance-to", inputs = [TURTLE, STRING | SYMBOL], result = NUMBER | BOOLEAN, effects = READS | WRITES_STATE)]
fn weighted_distance_to(
    world: &mut World,
    Caller(source): Caller<Turtle>,
    target: Turtle,
    weight: &str,
) -> Outcome<Value> {
    route(world, source, target, Some(weight), Answer::Distance)
}

/// A list of the links on a shortest path to a turtle, or false if there is none. Ties are broken at random.
#[primitive("nw:path-to", result = LIST | BOOLEAN, effects = READS | WRITES_STATE | DRAWS)]
fn path_to(world: &mut World, Caller(source): Caller<Turtle>, target: Turtle) -> Outcome<Value> {
    route(world, source, target, None, Answer::Links)
}

/// As `nw:path-to`, with the length of each link given by a link variable.
#[primitive("nw:weighted-path-to", inputs = [TURTLE, STRING | SYMBOL], result = LIST | BOOLEAN, effects = READS | WRITES_STATE | DRAWS)]
fn weighted_path_to(
    world: &mut World,
    Caller(source): Caller<Turtle>,
    target: Turtle,
    weight: &str,
) -> Outcome<Value> {
    route(world, source, target, Some(weight), Answer::Links)
}

/// A list of the turtles on a shortest path to a turtle, both ends included, or false if there is none.
#[primitive("nw:turtles-on-path-to", result = LIST | BOOLEAN, effects = READS | WRITES_STATE | DRAWS)]
fn turtles_on_path_to(world: &mut World, Caller(source): Caller<Turtle>, target: Turtle) -> Outcome<Value> {
    route(world, source, target, None, Answer::Turtles)
}

/// As `nw:turtles-on-path-to`, with the length of each link given by a link variable.
#[primitive("nw:turtles-on-weighted-path-to", inputs = [TURTLE, STRING | SYMBOL], result = LIST | BOOLEAN, effects = READS | WRITES_STATE | DRAWS)]
fn turtles_on_weighted_path_to(
    world: &mut World,
    Caller(source): Caller<Turtle>,
    target: Turtle,
    weight: &str,
) -> Outcome<Value> {
    route(world, source, target, Some(weight), Answer::Turtles)
}

/// The mean distance between two turtles, or false if some pair has no path.
#[primitive("nw:mean-path-length", result = NUMBER | BOOLEAN, effects = READS | WRITES_STATE)]
fn mean_path_length(world: &mut World) -> Outcome<Value> {
    Network::with(world, |world, network| {
        if network.routes.mean_length.is_none() {
            network.routes.mean_length = Some(network.mean_steps(world)?);
            network.routes.owes_sweep = true;
        }
        Ok(or_false(network.routes.mean_length.flatten()))
    })
}

/// As `nw:mean-path-length`, with the length of each link given by a link variable.
#[primitive("nw:mean-weighted-path-length", inputs = [STRING | SYMBOL], result = NUMBER | BOOLEAN, effects = READS | WRITES_STATE)]
fn mean_weighted_path_length(world: &mut World, weight: &str) -> Outcome<Value> {
    let weight = Some(Weight::named(world, weight));
    Network::with(world, |world, network| {
        network.refresh(world)?;
        network.mean_distance(world, weight).map(or_false)
    })
}

fn in_radius(world: &mut World, centre: Turtle, radius: f64, backwards: bool) -> Outcome<Snapshot> {
    if radius <= -1.0 {
        refuse!("radius cannot be negative");
    }
    Ok(Network::with(world, |_, network| match network.node(centre) {
        Some(node) => network.turtle_set(&network.graph.within(node, radius as usize, backwards)),
        None => Snapshot::new(Types::TURTLE_SET, vec![centre.into()]),
    }))
}

/// The turtles that this one can reach over so many links or fewer, itself included.
#[primitive("nw:turtles-in-radius", result = TURTLE_SET, effects = READS_SPACE | READS_STATE)]
fn turtles_in_radius(world: &mut World, Caller(centre): Caller<Turtle>, radius: f64) -> Outcome<Snapshot> {
    in_radius(world, centre, radius, false)
}

/// The turtles that can reach this one over so many links or fewer, itself included.
#[primitive("nw:turtles-in-reverse-radius", result = TURTLE_SET, effects = READS_SPACE | READS_STATE)]
fn turtles_in_reverse_radius(
    world: &mut World,
    Caller(centre): Caller<Turtle>,
    radius: f64,
) -> Outcome<Snapshot> {
    in_radius(world, centre, radius, true)
}
