//! Links: making them, and getting from turtles to links and back.

use logoc_core::{
    Agent, Breed, Caller, Effects, Link, LiveSet, Myself, Outcome, Text, Turtle, Types, Value, fail,
    primitive, routine,
};
use logoc_formats::model::LinkVariable;
use logoc_world::{AgentSet, Attachment, Snapshot, World};

use super::errors::wrong_type;

logoc_core::category!(NetLogo, "link");

/// New links take their breed's default shape.
const LINKING: Effects = Effects::CREATES.or(Effects::READS_SPACE).or(Effects::READS_STATE);

/// Which way a link leads, as the calling turtle sees it.
#[derive(Clone, Copy, PartialEq)]
enum Way {
    Either,
    Out,
    In,
}

fn join(world: &mut World, turtle: Turtle, other: Turtle, breed: LiveSet, way: Way) -> Outcome<Option<Link>> {
    if way == Way::In {
        world.create_link(other, turtle, breed)
    } else {
        world.create_link(turtle, other, breed)
    }
}

#[routine(effects = self::LINKING)]
fn prepare_undirected(world: &mut World, Breed(breed): Breed) -> Outcome {
    world.prepare_links(breed, false)
}

#[routine(effects = self::LINKING)]
fn prepare_directed(world: &mut World, Breed(breed): Breed) -> Outcome {
    world.prepare_links(breed, true)
}

fn link_one(world: &mut World, turtle: Turtle, other: Turtle, breed: LiveSet, way: Way) -> Outcome<Snapshot> {
    world.prepare_links(breed, way != Way::Either)?;
    let link = join(world, turtle, other, breed, way)?;
    Ok(world.collect(Types::LINK_SET, 1, link))
}

fn link_many(
    world: &mut World,
    turtle: Turtle,
    others: &AgentSet,
    breed: LiveSet,
    way: Way,
) -> Outcome<Snapshot> {
    world.prepare_links(breed, way != Way::Either)?;
    if others.types() != Types::TURTLE_SET {
        let word = ["with", "to", "from"][way as usize];
        let name = format!("create-{}-{word}", world.plural_name(breed));
        return Err(wrong_type(world, &name, Types::TURTLE_SET, others.as_ref()));
    }
    let mut links = world.draft(Types::LINK_SET, world.places_in(others));
    let cursor = world.begin_shuffle(others);
    while let Some(other) = world.next_shuffled(&cursor).and_then(Agent::turtle) {
        if let Some(link) = join(world, turtle, other, breed, way)? {
            links.push(link.into());
            world.context.poll()?;
        }
    }
    Ok(world.finish(links))
}

/// Makes an undirected link with a turtle, unless there is one, and has it run the commands.
#[primitive("create-link-with", "create-<link-breed>-with", block_agents = "---L", block = Creation,
    inputs = [TURTLE, COMMAND_BLOCK | OPTIONAL], result = NONE, effects = self::LINKING,
    prechecks = [(0, &PREPARE_UNDIRECTED)])]
fn create_link_with(
    world: &mut World,
    caller: Caller<Turtle>,
    breed: Breed,
    other: Turtle,
) -> Outcome<Snapshot> {
    link_one(world, caller.0, other, breed.0, Way::Either)
}

/// Makes a directed link to a turtle, unless there is one, and has it run the commands.
#[primitive("create-link-to", "create-<link-breed>-to", block_agents = "---L", block = Creation,
    inputs = [TURTLE, COMMAND_BLOCK | OPTIONAL], result = NONE, effects = self::LINKING,
    prechecks = [(0, &PREPARE_DIRECTED)])]
fn create_link_to(
    world: &mut World,
    caller: Caller<Turtle>,
    breed: Breed,
    other: Turtle,
) -> Outcome<Snapshot> {
    link_one(world, caller.0, other, breed.0, Way::Out)
}

/// Makes a directed link from a turtle, unless there is one, and has it run the commands.
#[primitive("create-link-from", "create-<link-breed>-from", block_agents = "---L", block = Creation,
    inputs = [TURTLE, COMMAND_BLOCK | OPTIONAL], result = NONE, effects = self::LINKING,
    prechecks = [(0, &PREPARE_DIRECTED)])]
fn create_link_from(
    world: &mut World,
    caller: Caller<Turtle>,
    breed: Breed,
    other: Turtle,
) -> Outcome<Snapshot> {
    link_one(world, caller.0, other, breed.0, Way::In)
}

/// Makes an undirected link with each turtle of a set, and has the new links run the commands.
#[primitive("create-links-with", "create-<link-breeds>-with", block_agents = "---L", block = Creation,
    inputs = [TURTLE_SET, COMMAND_BLOCK | OPTIONAL], result = NONE, effects = self::LINKING | DRAWS,
    prechecks = [(0, &PREPARE_UNDIRECTED)])]
fn create_links_with(
    world: &mut World,
    caller: Caller<Turtle>,
    breed: Breed,
    others: &AgentSet,
) -> Outcome<Snapshot> {
    link_many(world, caller.0, others, breed.0, Way::Either)
}

/// Makes a directed link to each turtle of a set, and has the new links run the commands.
#[primitive("create-links-to", "create-<link-breeds>-to", block_agents = "---L", block = Creation,
    inputs = [TURTLE_SET, COMMAND_BLOCK | OPTIONAL], result = NONE, effects = self::LINKING | DRAWS,
    prechecks = [(0, &PREPARE_DIRECTED)])]
fn create_links_to(
    world: &mut World,
    caller: Caller<Turtle>,
    breed: Breed,
    others: &AgentSet,
) -> Outcome<Snapshot> {
    link_many(world, caller.0, others, breed.0, Way::Out)
}

/// Makes a directed link from each turtle of a set, and has the new links run the commands.
#[primitive("create-links-from", "create-<link-breeds>-from", block_agents = "---L", block = Creation,
    inputs = [TURTLE_SET, COMMAND_BLOCK | OPTIONAL], result = NONE, effects = self::LINKING | DRAWS,
    prechecks = [(0, &PREPARE_DIRECTED)])]
fn create_links_from(
    world: &mut World,
    caller: Caller<Turtle>,
    breed: Breed,
    others: &AgentSet,
) -> Outcome<Snapshot> {
    link_many(world, caller.0, others, breed.0, Way::In)
}

/// The links of a turtle that have a breed and lead some way, each turned into an agent.
#[inline(always)]
fn attached(world: &World, turtle: Turtle, breed: LiveSet, way: Way, types: Types) -> Snapshot {
    let attachments = if world.turtle_is_alive(turtle) { world.attachments(turtle) } else { &[] };
    let mut draft = world.draft(types, attachments.len());
    draft.sift(attachments.len(), |sieve| {
        for attachment in attachments {
            let &Attachment { link, other, leads_in, leads_out, .. } = attachment;
            let agent = if types == Types::LINK_SET { link.into() } else { other.into() };
            sieve.offer(agent, [true, leads_out, leads_in][way as usize] & attachment.is_of(breed));
        }
    });
    if types == Types::TURTLE_SET && drops_repeats(world, breed) {
        world.remove_repeats(&mut draft);
    }
    world.finish(draft)
}

/// NetLogo lists a neighbour once for each link, unless the model has several breeds of link and none is named.
#[inline(always)]
fn drops_repeats(world: &World, breed: LiveSet) -> bool {
    breed == LiveSet::LINKS && world.has_parallel_links() && world.schema().link_breeds.len() > 1
}

#[routine(effects = READS_SPACE)]
#[inline(always)]
fn count_my_links(world: &World, Caller(turtle): Caller<Turtle>, Breed(breed): Breed) -> f64 {
    let attachments = if world.turtle_is_alive(turtle) { world.attachments(turtle) } else { &[] };
    let all = world.count_live(breed) == world.count_live(LiveSet::LINKS);
    let count =
        if all { attachments.len() } else { attachments.iter().filter(|each| each.is_of(breed)).count() };
    f64::from(count as u32)
}

#[routine(effects = READS_SPACE)]
fn count_link_neighbors(world: &World, caller: Caller<Turtle>, breed: Breed) -> f64 {
    if drops_repeats(world, breed.0) {
        link_neighbors(world, caller, breed).len() as f64
    } else {
        count_my_links(world, caller, breed)
    }
}

/// Reports all the links that end at this turtle.
#[primitive("my-links", "my-<link-breeds>", result = LINK_SET, effects = READS_SPACE, fresh = true)]
fn my_links(world: &World, Caller(turtle): Caller<Turtle>, Breed(breed): Breed) -> Snapshot {
    attached(world, turtle, breed, Way::Either, Types::LINK_SET)
}

/// Reports this turtle's incoming and undirected links.
#[primitive("my-in-links", "my-in-<link-breeds>", result = LINK_SET, effects = READS_SPACE, fresh = true)]
fn my_in_links(world: &World, Caller(turtle): Caller<Turtle>, Breed(breed): Breed) -> Snapshot {
    attached(world, turtle, breed, Way::In, Types::LINK_SET)
}

/// Reports this turtle's outgoing and undirected links.
#[primitive("my-out-links", "my-out-<link-breeds>", result = LINK_SET, effects = READS_SPACE, fresh = true)]
fn my_out_links(world: &World, Caller(turtle): Caller<Turtle>, Breed(breed): Breed) -> Snapshot {
    attached(world, turtle, breed, Way::Out, Types::LINK_SET)
}

/// Reports the turtles at the other ends of this turtle's links.
#[primitive("link-neighbors", "<link-breed>-neighbors", result = TURTLE_SET, effects = READS_SPACE, fresh = true)]
fn link_neighbors(world: &World, Caller(turtle): Caller<Turtle>, Breed(breed): Breed) -> Snapshot {
    attached(world, turtle, breed, Way::Either, Types::TURTLE_SET)
}

/// Reports the turtles at the other ends of this turtle's incoming and undirected links.
#[primitive("in-link-neighbors", "in-<link-breed>-neighbors", result = TURTLE_SET, effects = READS_SPACE,
    fresh = true)]
fn in_link_neighbors(world: &World, Caller(turtle): Caller<Turtle>, Breed(breed): Breed) -> Snapshot {
    attached(world, turtle, breed, Way::In, Types::TURTLE_SET)
}

/// Reports the turtles at the other ends of this turtle's outgoing and undirected links.
#[primitive("out-link-neighbors", "out-<link-breed>-neighbors", result = TURTLE_SET, effects = READS_SPACE,
    fresh = true)]
fn out_link_neighbors(world: &World, Caller(turtle): Caller<Turtle>, Breed(breed): Breed) -> Snapshot {
    attached(world, turtle, breed, Way::Out, Types::TURTLE_SET)
}

/// Reports whether any link joins this turtle and another.
#[primitive("link-neighbor?", "<link-breed>-neighbor?", inputs = [AGENT], effects = READS_SPACE)]
fn is_link_neighbor(
    world: &World,
    Caller(turtle): Caller<Turtle>,
    Breed(breed): Breed,
    other: Turtle,
) -> bool {
    world.links_between(turtle, other, breed).next().is_some()
}

/// Reports whether a link leads from another turtle to this one. An undirected link leads both ways.
#[primitive("in-link-neighbor?", "in-<link-breed>-neighbor?", inputs = [AGENT], effects = READS_SPACE)]
fn is_in_link_neighbor(
    world: &World,
    Caller(turtle): Caller<Turtle>,
    Breed(breed): Breed,
    other: Turtle,
) -> bool {
    world.links_to(other, turtle, breed).next().is_some()
}

/// Reports whether a link leads from this turtle to another. An undirected link leads both ways.
#[primitive("out-link-neighbor?", "out-<link-breed>-neighbor?", inputs = [AGENT], effects = READS_SPACE)]
fn is_out_link_neighbor(
    world: &World,
    Caller(turtle): Caller<Turtle>,
    Breed(breed): Breed,
    other: Turtle,
) -> bool {
    world.links_to(turtle, other, breed).next().is_some()
}

/// One of the links between two turtles, or from the first to the second. There is a draw only among several.
#[inline(always)]
fn choose_link(
    world: &mut World,
    from: Turtle,
    to: Turtle,
    breed: LiveSet,
    either_way: bool,
) -> Option<Link> {
    let leads = |world: &World, link: Link| either_way || world.leads_from(link, from);
    let mut matches = world.links_between(from, to, breed).filter(|&link| leads(world, link));
    let (first, more) = (matches.next(), matches.count());
    if more == 0 {
        return first;
    }
    let rank = world.context.generator.below(more + 1);
    world.links_between(from, to, breed).filter(|&link| leads(world, link)).nth(rank)
}

/// Reports a link between this turtle and another, or nobody.
#[primitive("link-with", "<link-breed>-with", inputs = [AGENT], effects = READS_SPACE | DRAWS)]
fn link_with(
    world: &mut World,
    Caller(turtle): Caller<Turtle>,
    Breed(breed): Breed,
    other: Turtle,
) -> Option<Link> {
    choose_link(world, turtle, other, breed, true)
}

/// Reports a link that leads from another turtle to this one, or nobody.
#[primitive("in-link-from", "in-<link-breed>-from", inputs = [AGENT], effects = READS_SPACE | DRAWS)]
fn in_link_from(
    world: &mut World,
    Caller(turtle): Caller<Turtle>,
    Breed(breed): Breed,
    other: Turtle,
) -> Option<Link> {
    choose_link(world, other, turtle, breed, false)
}

/// Reports a link that leads from this turtle to another, or nobody.
#[primitive("out-link-to", "out-<link-breed>-to", inputs = [AGENT], effects = READS_SPACE | DRAWS)]
fn out_link_to(
    world: &mut World,
    Caller(turtle): Caller<Turtle>,
    Breed(breed): Breed,
    other: Turtle,
) -> Option<Link> {
    choose_link(world, turtle, other, breed, false)
}

/// Reports the link between the turtles with these who numbers, or nobody. Links with a breed go by its name.
#[primitive("link", "<link-breed>", effects = READS_SPACE)]
fn link(world: &World, Breed(breed): Breed, from: f64, to: f64) -> Option<Link> {
    let turtle = |who: f64| world.turtle_numbered(who as u64).filter(|_| who as u64 as f64 == who);
    world.find_link(turtle(from)?, turtle(to)?, breed)
}

/// Reports the two turtles that this link joins.
#[primitive("both-ends", result = TURTLE_SET, effects = READS_SPACE)]
fn both_ends(world: &World, Caller(link): Caller<Link>) -> Snapshot {
    let ends = [world.link(link).end1, world.link(link).end2];
    world.collect(Types::TURTLE_SET, 2, ends.into_iter().filter(|&end| world.turtle_is_alive(end)))
}

/// Reports the far end of a link: run by the link when a turtle asked it, or by a turtle when the link asked it.
#[primitive("other-end", agents = "-T-L", effects = READS_SPACE)]
fn other_end(world: &World, Caller(agent): Caller<Agent>, Myself(asker): Myself) -> Outcome<Turtle> {
    let (link, near) =
        match (agent.link(), agent.turtle(), asker.and_then(Agent::link), asker.and_then(Agent::turtle)) {
            (Some(link), _, _, Some(turtle)) | (_, Some(turtle), Some(link), _) => (link, turtle),
            (Some(_), ..) => fail!("Only a turtle can get the OTHER-END of a link."),
            _ => fail!("Only a link can get the OTHER-END from a turtle."),
        };
    let (end1, end2) = (world.link(link).end1, world.link(link).end2);
    if near != end1 && near != end2 {
        fail!("{} is not linked by {}.", world.agent_name(near.into()), world.agent_name(link.into()));
    }
    Ok(if near == end2 { end1 } else { end2 })
}

/// Reports the distance between the link's ends.
#[primitive("link-length", effects = READS_SPACE, range = Finite)]
fn link_length(world: &World, Caller(link): Caller<Link>) -> f64 {
    let row = world.link(link);
    world.grid().distance(world.turtle(row.end1).position(), world.turtle(row.end2).position())
}

/// Reports the heading from the link's end1 to its end2.
#[primitive("link-heading", effects = READS_SPACE)]
fn link_heading(world: &World, Caller(link): Caller<Link>) -> Outcome<f64> {
    let row = world.link(link);
    match world.towards(world.turtle(row.end1).position(), world.turtle(row.end2).position()) {
        Some(heading) => Ok(heading),
        None => fail!("there is no heading of a link whose endpoints are in the same position"),
    }
}

/// Makes the link's end2 move and turn with its end1, and the reverse too if the link is undirected.
#[primitive("tie", effects = WRITES_AGENT_VARIABLES)]
fn tie(world: &mut World, Caller(link): Caller<Link>) {
    world.set_tie_mode(link, "fixed");
}

/// Lets the link's ends move on their own again.
#[primitive("untie", effects = WRITES_AGENT_VARIABLES)]
fn untie(world: &mut World, Caller(link): Caller<Link>) {
    world.set_tie_mode(link, "none");
}

/// Leaves the link out of the view.
#[primitive("hide-link", effects = WRITES_AGENT_VARIABLES)]
fn hide_link(world: &mut World, Caller(link): Caller<Link>) {
    _ = world.set_link_built_in(link, LinkVariable::Hidden, Value::TRUE);
}

/// Puts the link back in the view.
#[primitive("show-link", effects = WRITES_AGENT_VARIABLES)]
fn show_link(world: &mut World, Caller(link): Caller<Link>) {
    _ = world.set_link_built_in(link, LinkVariable::Hidden, Value::FALSE);
}

/// Reports the names of the model's link shapes.
#[primitive("link-shapes", effects = PURE)]
fn link_shapes(world: &World) -> Vec<Value> {
    world.link_shapes().names().into_iter().map(Text::into).collect()
}
