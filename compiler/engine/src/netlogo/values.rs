//! A model's values as a client has them, and back. Agents cross by name, so no handle ever leaves its world.

use logoc_core::{self as core, Failure, List, LiveSet, Outcome, Types, View, fail};
use logoc_world::geometry::Point;
use logoc_world::{AgentSet as Set, Snapshot, Style, World};

use crate::value::{Agent, AgentKind, AgentSet, Value, deeper};

const KINDS: [(AgentKind, Types, Types); 3] = [
    (AgentKind::Turtle, Types::TURTLE, Types::TURTLE_SET),
    (AgentKind::Patch, Types::PATCH, Types::PATCH_SET),
    (AgentKind::Link, Types::LINK, Types::LINK_SET),
];

pub fn outwards(world: &World, value: &core::Value, depth: usize) -> Outcome<Value> {
    if let Some(agent) = value.as_agent() {
        return Ok(name_of(world, agent).map_or(Value::Nobody, Value::Agent));
    }
    if let Some(set) = value.cast::<Set>()
        && let Some(&(kind, ..)) = KINDS.iter().find(|(.., types)| *types == set.types())
    {
        let members =
            world.living_members(set).into_iter().filter_map(|agent| name_of(world, agent)).collect();
        return Ok(AgentSet { kind, members }.into());
    }
    Ok(match value.view() {
        View::Number(number) => number.into(),
        View::Boolean(truth) => truth.into(),
        View::Text(text) => Value::Text(text.to_string()),
        View::Nobody => Value::Nobody,
        View::List(items) => {
            let depth = deeper(depth)?;
            Value::List(items.iter().map(|item| outwards(world, item, depth)).collect::<Outcome<_>>()?)
        }
        _ => {
            let mut text = String::new();
            world.write_value(&mut text, value, Style::Readable)?;
            Value::Other(text)
        }
    })
}

fn name_of(world: &World, agent: core::Agent) -> Option<Agent> {
    let who = |turtle| world.turtle(turtle).who as u64;
    if !world.is_alive(agent) {
        None
    } else if let Some(link) = agent.link().map(|link| world.link(link)) {
        let breed = world.plural_name(link.breed).to_owned();
        Some(Agent::Link { end1: who(link.end1), end2: who(link.end2), breed })
    } else if let Some(Point { x, y }) = agent.patch().map(|patch| world.patch_center(patch)) {
        Some(Agent::Patch { x: x as i32, y: y as i32 })
    } else {
        agent.turtle().map(|turtle| Agent::Turtle { who: who(turtle) })
    }
}

pub fn inwards(world: &World, value: &Value, depth: usize) -> Outcome<core::Value> {
    Ok(match value {
        Value::Number(number) if !number.is_finite() => {
            fail!("{number} is not a number that a model can hold")
        }
        Value::Number(number) => core::Value::number(*number),
        Value::Boolean(truth) => core::Value::boolean(*truth),
        Value::Text(text) => core::Text::new(text).into(),
        Value::Nobody => core::Value::NOBODY,
        Value::List(items) => {
            let depth = deeper(depth)?;
            items.iter().map(|item| inwards(world, item, depth)).collect::<Outcome<List>>()?.into()
        }
        Value::Agent(agent) => find(world, agent)?.into(),
        Value::AgentSet(set) => snapshot(world, set)?.into(),
        Value::Other(text) => fail!("{text} has left its run as text, and cannot go back in"),
    })
}

fn snapshot(world: &World, AgentSet { kind, members }: &AgentSet) -> Outcome<Snapshot> {
    let (_, of_members, of_set) = KINDS[*kind as usize];
    let (mut agents, mut seen) = (Vec::with_capacity(members.len()), std::collections::HashSet::new());
    for member in members {
        let agent = find(world, member)?;
        if agent.types() != of_members {
            fail!("{} is in an agentset of another kind", world.agent_name(agent));
        }
        agents.extend(seen.insert(agent).then_some(agent));
    }
    Ok(Snapshot::new(of_set, agents))
}

fn find(world: &World, agent: &Agent) -> Outcome<core::Agent> {
    let found = match agent {
        &Agent::Turtle { who } => world.turtle_numbered(who).map(Into::into),
        &Agent::Patch { x, y } => {
            // Outside the world there is no patch, even where it wraps.
            let point = Point { x: x.into(), y: y.into() };
            world.patch_at(point).filter(|&patch| world.patch_center(patch) == point).map(Into::into)
        }
        Agent::Link { end1, end2, breed } => {
            let breeds = (0..world.schema().link_breeds.len()).map(LiveSet::link_breed);
            let breed = breeds.chain([LiveSet::LINKS]).find(|&set| world.plural_name(set) == breed);
            let ends = world.turtle_numbered(*end1).zip(world.turtle_numbered(*end2));
            ends.zip(breed).and_then(|((from, to), breed)| world.find_link(from, to, breed)).map(Into::into)
        }
    };
    found.ok_or_else(|| {
        Failure::error(match agent {
            Agent::Turtle { who } => format!("this run has no turtle {who}"),
            Agent::Patch { x, y } => format!("this run has no patch {x} {y}"),
            Agent::Link { end1, end2, breed } => {
                format!("this run has none of {breed} from {end1} to {end2}")
            }
        })
    })
}
