//! Agentsets made from agents, sets and lists.

use super::CATEGORY;
use logoc_core::{Agent, List, Outcome, Types, Value, fail, primitive};
use logoc_world::{AgentSet, Draft, Snapshot, World};
use rustc_hash::FxHashSet;

use crate::errors::wrong_type;

/// Repeats are removed at the end, and whenever this many agents have been added.
const BATCH: usize = 1 << 20;

struct Union<'a> {
    world: &'a World,
    types: Types,
    /// `turtle`, `patch` or `link`.
    kind: &'static str,
    members: Draft,
    /// The length at which repeats are next removed.
    bound: usize,
    dead: FxHashSet<Agent>,
}

impl Union<'_> {
    /// Adds an input or an item of a list. False if it is of the wrong type.
    fn add_value(&mut self, value: &Value) -> Outcome<bool> {
        let world = self.world;
        if let Some(agent) = value.as_agent().filter(|agent| agent.types() == self.types.members()) {
            // A dead agent keeps a place, which a shuffle counts.
            if world.is_alive(agent) || self.dead.insert(agent) {
                self.members.push(agent);
            }
        } else if let Some(set) = value.cast::<AgentSet>().filter(|set| set.types() == self.types) {
            let members = world.members(set);
            self.members.sift(members.len(), |sieve| {
                world.living(&members).for_each(|agent| sieve.offer(agent, true))
            });
        } else if let Some(list) = value.as_list() {
            self.add_list(list)?;
        } else {
            return Ok(value.is_nobody());
        }
        if self.members.len() > self.bound {
            world.remove_repeats(&mut self.members);
            self.bound = 2 * self.members.len() + BATCH;
        }
        Ok(true)
    }

    fn add_list(&mut self, list: &List) -> Outcome {
        if self.world.context.stack_is_low() {
            fail!("stack overflow (recursion too deep)");
        }
        self.world.context.poll()?;
        for item in list.iter() {
            if !self.add_value(item)? {
                let (kind, shown) = (self.kind, self.world.readable(item));
                let fault = match item.cast::<AgentSet>() {
                    Some(_) => format!("a different type agentset: {shown}"),
                    None => format!("{shown} which is NOT a {kind} or {kind} agentset"),
                };
                fail!(
                    "List inputs to {}-SET must only contain {kind}, {kind} agentset, or list elements.  \
                     The list {} contained {fault}.",
                    kind.to_uppercase(),
                    self.world.readable(list.as_ref()),
                );
            }
        }
        Ok(())
    }
}

fn union(world: &World, types: Types, kind: &'static str, inputs: &[Value]) -> Outcome<Snapshot> {
    let members = world.open_draft(types);
    let mut union = Union { world, types, kind, members, bound: BATCH, dead: FxHashSet::default() };
    for input in inputs {
        if !union.add_value(input)? {
            return Err(wrong_type(world, &format!("{kind}-set"), types | types.members(), input));
        }
    }
    world.remove_repeats(&mut union.members);
    Ok(if union.dead.is_empty() {
        world.finish(union.members)
    } else {
        Snapshot::new(types, union.members.to_vec())
    })
}

/// Reports the set of all the turtles in the inputs, which may be turtles, sets of them, nobody, or lists of these.
#[primitive("turtle-set", inputs = [TURTLE | TURTLE_SET | NOBODY | LIST | REPEATABLE], default_inputs = 1,
    minimum_inputs = 0, checks_inputs = true, result = TURTLE_SET, effects = READS_SPACE,
    settles_all_but = TURTLE | NOBODY)]
fn turtle_set(world: &World, inputs: &[Value]) -> Outcome<Snapshot> {
    union(world, Types::TURTLE_SET, "turtle", inputs)
}

/// Reports the set of all the patches in the inputs, which may be patches, sets of them, nobody, or lists of these.
#[primitive("patch-set", inputs = [PATCH | PATCH_SET | NOBODY | LIST | REPEATABLE], default_inputs = 1,
    minimum_inputs = 0, checks_inputs = true, result = PATCH_SET, effects = READS_SPACE,
    settles_all_but = PATCH | NOBODY)]
fn patch_set(world: &World, inputs: &[Value]) -> Outcome<Snapshot> {
    union(world, Types::PATCH_SET, "patch", inputs)
}

/// Reports the set of all the links in the inputs, which may be links, sets of them, nobody, or lists of these.
#[primitive("link-set", inputs = [LINK | LINK_SET | NOBODY | LIST | REPEATABLE], default_inputs = 1,
    minimum_inputs = 0, checks_inputs = true, result = LINK_SET, effects = READS_SPACE,
    settles_all_but = LINK | NOBODY)]
fn link_set(world: &World, inputs: &[Value]) -> Outcome<Snapshot> {
    union(world, Types::LINK_SET, "link", inputs)
}

/// Reports an empty set of turtles.
#[primitive("no-turtles", result = TURTLE_SET, effects = READS_SPACE)]
fn no_turtles(world: &World) -> Snapshot {
    world.finish(world.draft(Types::TURTLE_SET, 0))
}

/// Reports an empty set of patches.
#[primitive("no-patches", result = PATCH_SET, effects = READS_SPACE)]
fn no_patches(world: &World) -> Snapshot {
    world.finish(world.draft(Types::PATCH_SET, 0))
}

/// Reports an empty set of links.
#[primitive("no-links", result = LINK_SET, effects = READS_SPACE)]
fn no_links(world: &World) -> Snapshot {
    world.finish(world.draft(Types::LINK_SET, 0))
}
