//! Choosing and ordering agents by a reporter. Each routine gets a list of member, key, member, key.

use super::CATEGORY;
use std::cmp::Ordering;

use logoc_core::{Agent, List, Outcome, Value, bounds, fail, primitive, routine};
use logoc_world::{AgentSet, Snapshot, World, type_name};

use super::{MAX_N_OF_COUNT, MIN_N_OF_COUNT, how_many, require_members};

/// The members whose keys are numbers, with those numbers times `sign`.
#[inline(always)]
fn scores(keyed: &List, sign: f64) -> impl Iterator<Item = (Agent, f64)> {
    let pairs = keyed.as_chunks().0.iter();
    pairs.filter_map(move |[member, key]: &[Value; 2]| Some((member.as_agent()?, sign * key.as_number()?)))
}

/// The members with the lowest score, and how many there are.
#[inline(always)]
fn lowest(keyed: &List, sign: f64) -> (impl Iterator<Item = Agent>, usize) {
    let (mut least, mut ties) = (f64::MAX, 0);
    for (_, score) in scores(keyed, sign) {
        ties = if score < least { 0 } else { ties } + usize::from(score <= least);
        least = if score < least { score } else { least };
    }
    (scores(keyed, sign).filter(move |&(_, score)| score == least).map(|(member, _)| member), ties)
}

#[inline(always)]
fn one_lowest(world: &mut World, keyed: &List, sign: f64) -> Option<Agent> {
    let (mut winners, ties) = lowest(keyed, sign);
    if ties == 0 { None } else { winners.nth(world.context.generator.below(ties)) }
}

fn all_lowest(world: &World, set: &AgentSet, keyed: &List, sign: f64) -> Snapshot {
    let (winners, ties) = lowest(keyed, sign);
    world.collect(set.types(), ties, winners.filter(|&member| world.is_alive(member)))
}

#[routine(effects = READS_SPACE)]
fn min_n_of_members(world: &World, number: f64, set: &AgentSet) -> Outcome {
    require_members(world, set, how_many("MIN-N-OF", number)?)
}

#[routine(effects = READS_SPACE)]
fn max_n_of_members(world: &World, number: f64, set: &AgentSet) -> Outcome {
    require_members(world, set, how_many("MAX-N-OF", number)?)
}

/// The count was checked before the keys were gathered, which is never left out.
fn some_lowest(world: &World, number: f64, set: &AgentSet, keyed: &List, sign: f64) -> Snapshot {
    let wanted = number as usize;
    let mut ranked: Vec<_> =
        scores(keyed, sign).zip(0_u32..).map(|((member, score), place)| (score, place, member)).collect();
    let order = |a: &(f64, u32, Agent), b: &(f64, u32, Agent)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
    if wanted < ranked.len() {
        ranked.select_nth_unstable_by(wanted, order);
        ranked.truncate(wanted);
    }
    ranked.sort_unstable_by(order);
    let members = ranked.into_iter().map(|(_, _, member)| member);
    world.collect(set.types(), wanted, members.filter(|&member| world.is_alive(member)))
}

/// Reports the agent of a set for which a reporter is lowest, a random one of any that tie, or nobody.
#[primitive("min-one-of", inputs = [AGENTSET, NUMBER_BLOCK], block = Keys, relation = MemberOf(0), effects = DRAWS)]
fn min_one_of(world: &mut World, _set: &AgentSet, keyed: &List) -> Option<Agent> {
    one_lowest(world, keyed, 1.0)
}

/// Reports the agent of a set for which a reporter is highest, a random one of any that tie, or nobody.
#[primitive("max-one-of", inputs = [AGENTSET, NUMBER_BLOCK], block = Keys, relation = MemberOf(0), effects = DRAWS)]
fn max_one_of(world: &mut World, _set: &AgentSet, keyed: &List) -> Option<Agent> {
    one_lowest(world, keyed, -1.0)
}

/// Reports all the agents of a set for which a reporter is lowest.
#[primitive("with-min", infix = 13, inputs = [AGENTSET, NUMBER_BLOCK], block = Keys, relation = SameAs(0),
    effects = READS_SPACE)]
fn with_min(world: &World, set: &AgentSet, keyed: &List) -> Snapshot {
    all_lowest(world, set, keyed, 1.0)
}

/// Reports all the agents of a set for which a reporter is highest.
#[primitive("with-max", infix = 13, inputs = [AGENTSET, NUMBER_BLOCK], block = Keys, relation = SameAs(0),
    effects = READS_SPACE)]
fn with_max(world: &World, set: &AgentSet, keyed: &List) -> Snapshot {
    all_lowest(world, set, keyed, -1.0)
}

/// Reports this many agents of a set, those for which a reporter is lowest. Ties are broken at random.
#[primitive("min-n-of", inputs = [NUMBER, AGENTSET, NUMBER_BLOCK], block = ShuffledKeys, relation = SameAs(1),
    effects = READS_SPACE, prechecks = [(1, &MIN_N_OF_COUNT), (2, &MIN_N_OF_MEMBERS)])]
fn min_n_of(world: &World, number: f64, set: &AgentSet, keyed: &List) -> Snapshot {
    some_lowest(world, number, set, keyed, 1.0)
}

/// Reports this many agents of a set, those for which a reporter is highest. Ties are broken at random.
#[primitive("max-n-of", inputs = [NUMBER, AGENTSET, NUMBER_BLOCK], block = ShuffledKeys, relation = SameAs(1),
    effects = READS_SPACE, prechecks = [(1, &MAX_N_OF_COUNT), (2, &MAX_N_OF_MEMBERS)])]
fn max_n_of(world: &World, number: f64, set: &AgentSet, keyed: &List) -> Snapshot {
    some_lowest(world, number, set, keyed, -1.0)
}

/// Reports a list of a set's agents, ordered by a reporter that gives numbers, strings or agents of one kind.
#[primitive("sort-on", inputs = [REPORTER_BLOCK, AGENTSET], block = ShuffledKeys, effects = READS_SPACE)]
fn sort_on(world: &World, keyed: &List, _set: &AgentSet) -> Outcome<Vec<Value>> {
    let mut pairs: Vec<&[Value; 2]> = keyed.as_chunks().0.iter().collect();
    if let Some([[_, first], [_, second]]) =
        pairs.array_windows().find(|[a, b]| world.order(&a[1], &b[1]).is_none())
    {
        let (first, second) = (with_article(second), with_article(first));
        fail!(
            "SORT-ON works on numbers, strings, or agents of the same type, but not on {first} and {second}"
        );
    }
    bounds::sort_by(&mut pairs, |[_, first], [_, second]| match first.as_number().zip(second.as_number()) {
        Some((first, second)) => first.total_cmp(&second),
        None => world.order(first, second).unwrap_or(Ordering::Equal),
    })?;
    Ok(pairs.into_iter().map(|[member, _]| member.clone()).collect())
}

fn with_article(value: &Value) -> String {
    let name = type_name(value);
    let article = if name.starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" };
    if value.is_nobody() { name } else { format!("{article} {name}") }
}
