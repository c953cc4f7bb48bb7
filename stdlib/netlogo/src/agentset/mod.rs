//! Agentsets: counting, choosing from them, and making one from another.

pub mod building;
pub mod forms;
pub mod iteration;
pub mod keyed;
pub mod kinds;
pub mod spatial;

use logoc_core::{Agent, Caller, List, Outcome, Types, Value, fail, primitive, routine};
use logoc_world::{AgentSet, Snapshot, World, sample};

use super::errors::{grouped, wrong_type};

logoc_core::category!(NetLogo, "agentset");

/// Reports how many agents are in a set.
#[primitive("count", effects = READS_SPACE, range = Finite)]
fn count(world: &World, set: &AgentSet) -> f64 {
    world.count(set) as i64 as f64
}

/// Reports whether a set has any agent in it.
#[primitive("any?", effects = READS_SPACE)]
fn any(world: &World, set: &AgentSet) -> bool {
    world.any(set)
}

/// The living members of a set that pass a test.
#[inline(always)]
fn filtered(world: &World, set: &AgentSet, test: impl Fn(Agent) -> bool) -> Snapshot {
    let members = world.members(set);
    let mut draft = world.draft(set.types(), members.len());
    draft.sift(members.len(), |sieve| {
        world.living(&members).for_each(|agent| sieve.offer(agent, test(agent)))
    });
    world.finish(draft)
}

/// Reports a set without the caller.
#[primitive("other", relation = SameAs(0), effects = READS_SPACE, fresh = true)]
fn other(world: &World, Caller(caller): Caller<Agent>, set: &AgentSet) -> Snapshot {
    filtered(world, set, |agent| agent != caller)
}

/// Reports the set on the left without the agent, or the members of the set, on the right.
#[primitive("who-are-not", infix = 12, inputs = [AGENTSET, AGENT | AGENTSET], relation = SameAs(0), effects = READS_SPACE)]
fn who_are_not(world: &World, set: &AgentSet, unwanted: &Value) -> Outcome<Snapshot> {
    match (unwanted.as_agent(), unwanted.cast::<AgentSet>()) {
        (Some(unwanted), _) => Ok(filtered(world, set, |agent| agent != unwanted)),
        (_, Some(unwanted)) => Ok(filtered(world, set, |agent| !world.contains(unwanted, agent))),
        _ => Err(wrong_type(world, "who-are-not", Types::AGENT | Types::AGENTSET, unwanted)),
    }
}

const COLLECTION: Types = Types::AGENTSET.or(Types::LIST);

/// Reports a random agent of a set, or nobody if it is empty; or a random item of a list.
#[primitive("one-of", inputs = [AGENTSET | LIST], relation = MemberOf(0), effects = READS_SPACE | DRAWS)]
fn one_of(world: &mut World, source: &Value) -> Outcome<Value> {
    match (source.as_list(), source.cast::<AgentSet>()) {
        (Some(list), _) if list.is_empty() => fail!("ONE-OF got an empty list as input."),
        (Some(list), _) => Ok(list[world.context.generator.below(list.len())].clone()),
        (_, Some(set)) => Ok(world.one_of(set).into()),
        _ => Err(wrong_type(world, "one-of", COLLECTION, source)),
    }
}

/// The first input of `n-of` and its kin.
fn how_many(name: &str, number: f64) -> Outcome<usize> {
    match usize::try_from(number as i32) {
        Ok(wanted) => Ok(wanted),
        Err(_) => fail!("First input to {name} can't be negative."),
    }
}

/// Declares the check of such an input, for each primitive's name.
macro_rules! count_checks {
    ($($name:literal: $check:ident;)*) => {$(
        #[routine(effects = PURE)]
        fn $check(number: f64) -> Outcome {
            how_many($name, number).map(drop)
        }
    )*};
}

count_checks! {
    "N-OF": n_of_count;
    "UP-TO-N-OF": up_to_n_of_count;
    "MIN-N-OF": min_n_of_count;
    "MAX-N-OF": max_n_of_count;
}

fn require_members(world: &World, set: &AgentSet, wanted: usize) -> Outcome {
    if wanted > world.count(set) {
        let (wanted, count) = (grouped(wanted as f64), grouped(world.count(set) as f64));
        fail!("Requested {wanted} random agents from a set of only {count} agents.");
    }
    Ok(())
}

/// Some items in their order. Asking for all of them makes no draw.
fn some_items(world: &mut World, list: &List, wanted: usize) -> Value {
    if wanted >= list.len() {
        return list.clone().into();
    }
    let mut items = Vec::with_capacity(wanted);
    sample(&mut world.context.generator, list.len(), wanted, |index| items.push(list[index].clone()));
    items.into()
}

/// Reports this many agents of a set, or items of a list in their order, chosen at random without repeats.
#[primitive("n-of", inputs = [NUMBER, AGENTSET | LIST], result = AGENTSET | LIST, relation = SameAs(1),
    effects = READS_SPACE | DRAWS, prechecks = [(1, &N_OF_COUNT)])]
fn n_of(world: &mut World, number: f64, source: &Value) -> Outcome<Value> {
    let wanted = how_many("N-OF", number)?;
    match (source.as_list(), source.cast::<AgentSet>()) {
        (Some(list), _) if wanted > list.len() => {
            let (wanted, length) = (grouped(wanted as f64), grouped(list.len() as f64));
            fail!("Requested {wanted} random items from a list of length {length}.")
        }
        (Some(list), _) => Ok(some_items(world, list, wanted)),
        (_, Some(set)) => require_members(world, set, wanted).map(|()| world.n_of(set, wanted).into()),
        _ => Err(wrong_type(world, "n-of", COLLECTION, source)),
    }
}

/// As `n-of`, but reports the whole set or list if it has no more than this many.
#[primitive("up-to-n-of", inputs = [NUMBER, AGENTSET | LIST], result = AGENTSET | LIST, relation = SameAs(1),
    effects = READS_SPACE | DRAWS, prechecks = [(1, &UP_TO_N_OF_COUNT)])]
fn up_to_n_of(world: &mut World, number: f64, source: &Value) -> Outcome<Value> {
    let wanted = how_many("UP-TO-N-OF", number)?;
    match (source.as_list(), source.cast::<AgentSet>()) {
        (Some(list), _) => Ok(some_items(world, list, wanted)),
        (_, Some(set)) if wanted >= world.count(set) => Ok(source.clone()),
        (_, Some(set)) => Ok(world.n_of(set, wanted).into()),
        _ => Err(wrong_type(world, "up-to-n-of", COLLECTION, source)),
    }
}
