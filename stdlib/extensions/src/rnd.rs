//! Random choices in proportion to weights.

use super::{hash_order, refuse};
use logoc_core::{
    Agent, Caller, Closure, Generator, List, Myself, Outcome, Value, bounds, number, primitive, routine,
};
use logoc_world::{AgentSet, Snapshot, World};

logoc_netlogo::extension!("rnd");

/// Vose's alias method: a fair draw of a column, then a biased coin between the column and its alias.
struct Wheel {
    /// For each column, its own chance and its alias.
    columns: Vec<(f64, usize)>,
    /// With no weight at all, every column is as likely, and no coin is tossed.
    is_fair: bool,
}

impl Wheel {
    fn new(weights: impl Iterator<Item = f64>) -> Wheel {
        let mut columns: Vec<(f64, usize)> = weights.map(|weight| (weight, 0)).collect();
        let (total, count) = (columns.iter().map(|column| column.0).sum::<f64>(), columns.len());
        if total == 0.0 {
            return Wheel { columns, is_fair: true };
        }
        // Two stacks share one array: light columns from its start, and heavy ones from its end.
        let (mut stacks, mut lights, mut heavies) = (vec![0; count], 0, count);
        let share = 1.0 / count as f64;
        let mut unfiled = 0..count;
        columns.iter_mut().for_each(|column| column.0 /= total);
        while let Some(column) = unfiled.next().or_else(|| {
            (lights > 0 && heavies < count).then(|| {
                let (light, heavy) = (stacks[lights - 1], stacks[heavies]);
                (lights, heavies) = (lights - 1, heavies + 1);
                columns[heavy].0 = columns[heavy].0 + columns[light].0 - share;
                columns[light] = (columns[light].0 * count as f64, heavy);
                heavy
            })
        }) {
            if columns[column].0 >= share {
                heavies -= 1;
                stacks[heavies] = column;
            } else {
                stacks[lights] = column;
                lights += 1;
            }
        }
        stacks[..lights].iter().chain(&stacks[heavies..]).for_each(|&column| columns[column].0 = 1.0);
        Wheel { columns, is_fair: false }
    }

    fn spin(&self, generator: &mut Generator) -> usize {
        let column = generator.below(self.columns.len());
        let (chance, alias) = self.columns[column];
        if self.is_fair || generator.double() < chance { column } else { alias }
    }
}

/// Different indices, ascending.
fn distinct(weights: &[f64], wanted: usize, generator: &mut Generator) -> Outcome<Vec<usize>> {
    /// After this many repeats in a row the wheel is made again from those not yet taken.
    const PATIENCE: usize = 64;
    let mut open: Vec<usize> = (0..weights.len()).collect();
    hash_order::sort_as_immutable(&mut open, |&index| index as u32);
    let (mut taken, mut chosen) = (vec![false; weights.len()], Vec::with_capacity(wanted));
    while chosen.len() < wanted {
        bounds::poll()?;
        open.retain(|&index| !taken[index]);
        let (wheel, mut repeats) = (Wheel::new(open.iter().map(|&index| weights[index])), 0);
        while chosen.len() < wanted && repeats <= PATIENCE {
            let index = open[wheel.spin(generator)];
            if std::mem::replace(&mut taken[index], true) {
                repeats += 1;
            } else {
                chosen.push(index);
                repeats = 0;
            }
        }
    }
    chosen.sort_unstable();
    Ok(chosen)
}

/// Indices that may repeat, ascending.
fn repeated(
    weights: &[f64],
    wanted: usize,
    generator: &mut Generator,
) -> Outcome<impl Iterator<Item = usize> + use<>> {
    bounds::afford_items::<Value>(wanted)?;
    let (wheel, mut counts) = (Wheel::new(weights.iter().copied()), vec![0; weights.len()]);
    bounds::until_alarm(0..wanted).for_each(|_| counts[wheel.spin(generator)] += 1);
    bounds::poll()?;
    Ok(counts.into_iter().enumerate().flat_map(|(index, count)| std::iter::repeat_n(index, count)))
}

fn how_many(wanted: f64, name: &str) -> Outcome<usize> {
    if (wanted as i32) < 0 {
        refuse!("First input to {name} can't be negative.");
    }
    logoc_netlogo::list::check_length(wanted as usize)?;
    Ok(wanted as usize)
}

fn require_candidates(count: usize, needed: usize) -> Outcome {
    if count < needed {
        let plural = |count: usize| if count == 1 { "" } else { "s" };
        refuse!("Requested {needed} random item{} from {count} candidate{}.", plural(needed), plural(count));
    }
    Ok(())
}

/// Declares the check of a count, for each primitive's name.
macro_rules! count_checks {
    ($($name:literal: $check:ident;)*) => {$(
        #[routine(effects = PURE)]
        fn $check(wanted: f64) -> Outcome {
            how_many(wanted, $name).map(drop)
        }
    )*};
}

count_checks! {
    "WEIGHTED-N-OF": count_of_agents;
    "WEIGHTED-N-OF-WITH-REPEATS": count_of_repeated_agents;
    "WEIGHTED-N-OF-LIST": count_of_items;
    "WEIGHTED-N-OF-LIST-WITH-REPEATS": count_of_repeated_items;
}

#[routine(effects = PURE)]
fn require_an_item(items: &List) -> Outcome {
    require_candidates(items.len(), 1)
}

#[routine(effects = PURE)]
fn require_items(wanted: f64, items: &List) -> Outcome {
    require_candidates(items.len(), how_many(wanted, "WEIGHTED-N-OF-LIST")?)
}

#[routine(effects = PURE)]
fn require_items_to_repeat(wanted: f64, items: &List) -> Outcome {
    require_candidates(items.len(), how_many(wanted, "WEIGHTED-N-OF-LIST-WITH-REPEATS")?.min(1))
}

/// Weighs `count` candidates, of which there must be at least `needed`.
fn weigh(
    world: &mut World,
    count: usize,
    needed: usize,
    mut weight: impl FnMut(&mut World, usize) -> Outcome<Value>,
) -> Outcome<Vec<f64>> {
    require_candidates(count, needed)?;
    let mut weights = Vec::with_capacity(count);
    for index in 0..count {
        let value = weight(world, index)?;
        match value.as_number() {
            None => refuse!("Got {} as a weight but all weights must be numbers.", world.display(&value)),
            Some(weight) if weight < 0.0 => {
                refuse!("Got {} as a weight but all weights must be >= 0.0.", number::to_java_string(weight))
            }
            Some(weight) => weights.push(weight),
        }
    }
    Ok(weights)
}

/// The members in shuffled order, and their weights. The whole shuffle comes before the first weight.
fn weigh_agents(
    world: &mut World,
    Caller(caller): Caller<Agent>,
    agents: &AgentSet,
    block: &Closure,
    needed: usize,
) -> Outcome<(Snapshot, Vec<f64>)> {
    let members = world.shuffled_members(agents);
    let weight = |world: &mut World, index: usize| block.call(world, &[members[index].into(), caller.into()]);
    let weights = weigh(world, members.len(), needed, weight)?;
    Ok((members, weights))
}

fn weigh_items(
    world: &mut World,
    (Caller(caller), Myself(myself)): (Caller<Agent>, Myself),
    items: &List,
    reporter: &Closure,
    needed: usize,
) -> Outcome<Vec<f64>> {
    weigh(world, items.len(), needed, |world, index| match reporter.inputs {
        0 | 1 => reporter.call(world, &[caller.into(), myself.into(), items[index].clone()]),
        inputs => refuse!("Task expected only 1 input but got {inputs}."),
    })
}

/// One agent, with a chance in proportion to the number that it reports; nobody from an empty set.
#[primitive("rnd:weighted-one-of", inputs = [AGENTSET, NUMBER_BLOCK], block_agents = "-TPL", relation = MemberOf(0))]
fn weighted_one_of(
    world: &mut World,
    caller: Caller<Agent>,
    agents: &AgentSet,
    block: &Closure,
) -> Outcome<Option<Agent>> {
    if !world.any(agents) {
        return Ok(None);
    }
    let (members, weights) = weigh_agents(world, caller, agents, block, 1)?;
    Ok(Some(members[Wheel::new(weights.into_iter()).spin(&mut world.context.generator)]))
}

/// An agentset of so many different agents, chosen in proportion to the numbers that they report.
#[primitive("rnd:weighted-n-of", inputs = [NUMBER, AGENTSET, NUMBER_BLOCK], block_agents = "-TPL",
    prechecks = [(1, &COUNT_OF_AGENTS)])]
fn weighted_n_of(
    world: &mut World,
    caller: Caller<Agent>,
    wanted: f64,
    agents: &AgentSet,
    block: &Closure,
) -> Outcome<Snapshot> {
    let wanted = how_many(wanted, "WEIGHTED-N-OF")?;
    let (members, weights) = weigh_agents(world, caller, agents, block, wanted)?;
    let chosen = distinct(&weights, wanted, &mut world.context.generator)?;
    Ok(Snapshot::new(agents.types(), chosen.into_iter().map(|index| members[index]).collect()))
}

/// A list of so many agents, which may repeat, chosen in proportion to the numbers that they report.
#[primitive("rnd:weighted-n-of-with-repeats", inputs = [NUMBER, AGENTSET, NUMBER_BLOCK], block_agents = "-TPL",
    prechecks = [(1, &COUNT_OF_REPEATED_AGENTS)])]
fn weighted_n_of_with_repeats(
    world: &mut World,
    caller: Caller<Agent>,
    wanted: f64,
    agents: &AgentSet,
    block: &Closure,
) -> Outcome<List> {
    let wanted = how_many(wanted, "WEIGHTED-N-OF-WITH-REPEATS")?;
    let (members, weights) = weigh_agents(world, caller, agents, block, wanted.min(1))?;
    Ok(repeated(&weights, wanted, &mut world.context.generator)?.map(|index| members[index].into()).collect())
}

/// One item of a list, with a chance in proportion to the number that a reporter gives for it.
#[primitive("rnd:weighted-one-of-list", inputs = [LIST, REPORTER], prechecks = [(1, &REQUIRE_AN_ITEM)])]
fn weighted_one_of_list(
    world: &mut World,
    caller: Caller<Agent>,
    myself: Myself,
    items: &List,
    reporter: &Closure,
) -> Outcome<Value> {
    let weights = weigh_items(world, (caller, myself), items, reporter, 1)?;
    Ok(items[Wheel::new(weights.into_iter()).spin(&mut world.context.generator)].clone())
}

/// So many items from different places of a list, in its order, chosen in proportion to a reporter's numbers.
#[primitive("rnd:weighted-n-of-list", inputs = [NUMBER, LIST, REPORTER],
    prechecks = [(1, &COUNT_OF_ITEMS), (2, &REQUIRE_ITEMS)])]
fn weighted_n_of_list(
    world: &mut World,
    caller: Caller<Agent>,
    myself: Myself,
    wanted: f64,
    items: &List,
    reporter: &Closure,
) -> Outcome<List> {
    let wanted = how_many(wanted, "WEIGHTED-N-OF-LIST")?;
    let weights = weigh_items(world, (caller, myself), items, reporter, wanted)?;
    Ok(distinct(&weights, wanted, &mut world.context.generator)?
        .into_iter()
        .map(|index| items[index].clone())
        .collect())
}

/// So many items of a list, which may repeat, in its order, chosen in proportion to a reporter's numbers.
#[primitive("rnd:weighted-n-of-list-with-repeats", inputs = [NUMBER, LIST, REPORTER],
    prechecks = [(1, &COUNT_OF_REPEATED_ITEMS), (2, &REQUIRE_ITEMS_TO_REPEAT)])]
fn weighted_n_of_list_with_repeats(
    world: &mut World,
    caller: Caller<Agent>,
    myself: Myself,
    wanted: f64,
    items: &List,
    reporter: &Closure,
) -> Outcome<List> {
    let wanted = how_many(wanted, "WEIGHTED-N-OF-LIST-WITH-REPEATS")?;
    let weights = weigh_items(world, (caller, myself), items, reporter, wanted.min(1))?;
    Ok(repeated(&weights, wanted, &mut world.context.generator)?.map(|index| items[index].clone()).collect())
}

/// What the first `rnd`, for NetLogo 5, chose among: the items of a list, or the members of a set in shuffled order.
fn candidates(world: &mut World, source: &Value) -> List {
    match source.cast::<AgentSet>() {
        Some(set) => world.shuffled_members(set).iter().copied().map(Value::from).collect(),
        None => source.as_list().cloned().unwrap_or_else(List::empty),
    }
}

/// `rnd:weighted-one-of` as NetLogo 5 had it: for a list or an agentset, with a task that is given each candidate.
#[primitive("rnd:__weighted-one-of-old", inputs = [LIST | AGENTSET, REPORTER])]
fn weighted_one_of_old(
    world: &mut World,
    caller: Caller<Agent>,
    myself: Myself,
    source: &Value,
    task: &Closure,
) -> Outcome<Value> {
    if source.cast::<AgentSet>().is_some_and(|set| !world.any(set)) {
        return Ok(Value::NOBODY);
    }
    let items = candidates(world, source);
    weighted_one_of_list(world, caller, myself, &items, task)
}

/// `rnd:weighted-n-of` as NetLogo 5 had it.
#[primitive("rnd:__weighted-n-of-old", inputs = [NUMBER, LIST | AGENTSET, REPORTER], result = LIST | AGENTSET,
    prechecks = [(1, &COUNT_OF_AGENTS)])]
fn weighted_n_of_old(
    world: &mut World,
    caller: Caller<Agent>,
    myself: Myself,
    wanted: f64,
    source: &Value,
    task: &Closure,
) -> Outcome<Value> {
    count_of_agents(wanted)?;
    let items = candidates(world, source);
    let chosen = weighted_n_of_list(world, caller, myself, wanted, &items, task)?;
    Ok(match source.cast::<AgentSet>() {
        Some(set) => Snapshot::new(set.types(), chosen.iter().filter_map(Value::as_agent).collect()).into(),
        None => chosen.into(),
    })
}

/// `rnd:weighted-n-of-with-repeats` as NetLogo 5 had it.
#[primitive("rnd:__weighted-n-of-with-repeats-old", inputs = [NUMBER, LIST | AGENTSET, REPORTER],
    prechecks = [(1, &COUNT_OF_REPEATED_AGENTS)])]
fn weighted_n_of_with_repeats_old(
    world: &mut World,
    caller: Caller<Agent>,
    myself: Myself,
    wanted: f64,
    source: &Value,
    task: &Closure,
) -> Outcome<List> {
    count_of_repeated_agents(wanted)?;
    let items = candidates(world, source);
    weighted_n_of_list_with_repeats(world, caller, myself, wanted, &items, task)
}
