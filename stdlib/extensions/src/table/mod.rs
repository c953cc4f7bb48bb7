//! Mappings from keys to values, in order of arrival.

mod json;
mod map;

use super::{error, limits, object, refuse};
use logoc_core::cycles::{Container, RingNode};
use logoc_core::heap::Printer;
use logoc_core::{
    Agent, Caller, Closure, Copier, Failure, Fork, List, Object, Outcome, Shared, Types, Value, bounds,
    primitive, routine,
};
use logoc_netlogo::extension::stored::{Identity, Objects, Stored};
use logoc_world::{AgentSet, Snapshot, World};
use map::Map;
use std::any::Any;
use std::cell::RefCell;

logoc_netlogo::extension!("table", objects: Some(Objects::of::<Table>()));

#[derive(Default)]
pub struct Table {
    map: RefCell<Map>,
    identity: Identity,
    node: RingNode,
}

impl Object for Table {
    fn kind(&self) -> &str {
        Self::EXTENSION
    }

    fn print(&self, printer: &mut dyn Printer) {
        self.print_reference_or_contents(printer);
    }

    fn equals(&self, other: &dyn Object, equal: &dyn Fn(&Value, &Value) -> bool) -> bool {
        (other as &dyn Any).downcast_ref::<Table>().is_some_and(|other| {
            let (ours, theirs) = (self.map.borrow(), other.map.borrow());
            ours.len() == theirs.len()
                && ours.iter().all(|(key, value)| theirs.get(key).is_some_and(|other| equal(value, other)))
        })
    }

    fn visit(&self, visit: &mut dyn FnMut(&Value)) {
        // `table:from-list` takes any key, even a table.
        self.map.borrow().iter().flat_map(|(key, value)| [key, value]).for_each(visit);
    }

    fn as_container(&self) -> Option<&dyn Container> {
        Some(self)
    }

    fn copy(&self, _: &mut Copier) -> Outcome<Table> {
        Ok(Table { identity: self.identity.clone(), ..Table::default() })
    }

    fn fill_copy(&self, copy: &Table, copier: &mut Copier) -> Outcome {
        copy.map.swap(&self.map.fork(copier)?);
        Ok(())
    }
}

impl Container for Table {
    fn node(&self) -> &RingNode {
        &self.node
    }

    fn empty(&self) {
        self.map.take();
    }
}

impl Stored for Table {
    const EXTENSION: &str = CATEGORY.name;

    fn identity(&self) -> &Identity {
        &self.identity
    }

    fn contents(&self) -> Vec<Value> {
        vec![self.pairs().into()]
    }

    fn fill(&self, world: &World, contents: &[Value]) -> Outcome {
        match contents {
            [pairs] if let Some(pairs) = pairs.as_list() => self.add_pairs(world, pairs),
            _ => refuse!("a table is written as one list of pairs"),
        }
    }
}

impl Table {
    fn new(world: &mut World) -> Shared<Table> {
        Table::default().numbered(&mut world.context)
    }

    /// The alarm cuts this short.
    fn pairs(&self) -> List {
        bounds::until_alarm(self.map.borrow().iter())
            .map(|(key, value)| vec![key.clone(), value.clone()].into())
            .collect()
    }

    /// Takes any key, as `table:from-list` does.
    fn insert(&self, key: &Value, value: Value) -> Outcome {
        *self.map.borrow_mut().place(key, |map| admit(map, key))? = value;
        Ok(())
    }

    fn add_pairs(&self, world: &World, pairs: &List) -> Outcome {
        pairs.iter().try_for_each(|pair| match pair.as_list().map(List::as_slice) {
            Some([key, value, ..]) => world.context.poll().and_then(|()| self.insert(key, value.clone())),
            _ => refuse!("expected a two-element list: {}", world.display(pair)),
        })
    }

    /// Adds a member to the list under a key.
    fn add_to_group(&self, world: &World, key: &Value, member: Value) -> Outcome {
        check_key(world, key)?;
        let mut map = self.map.borrow_mut();
        let place = map.place(key, |map| admit(map, key))?;
        let mut group = std::mem::take(place).into_handle().unwrap_or_else(|_| List::empty());
        group.push(member);
        *place = group.into();
        Ok(())
    }
}

#[inline(always)]
fn table<'a>(world: &World, input: &'a Value) -> Outcome<&'a Shared<Table>> {
    object(world, input, "a table")
}

/// Whether every item that is not a list passes, within the limit on nesting.
fn all_leaves(key: &Value, depth: usize, passes: fn(&Value) -> bool) -> bool {
    match key.as_list() {
        Some(items) => {
            // A list that was built by doubling has countless leaves.
            depth < limits::NESTING
                && bounds::poll().is_ok()
                && items.iter().all(|item| all_leaves(item, depth + 1, passes))
        }
        None => passes(key),
    }
}

/// Checks the limits for a new key, whose value begins as 0.
fn admit(map: &Map, key: &Value) -> Outcome<Value> {
    if map.len() == limits::TABLE_ENTRIES {
        refuse!("A table cannot have more than {} keys.", limits::TABLE_ENTRIES);
    }
    if !all_leaves(key, 0, |_| true) {
        refuse!("The lists in a table key cannot be nested more than {} deep.", limits::NESTING);
    }
    Ok(Value::ZERO)
}

#[inline(always)]
fn check_key(world: &World, key: &Value) -> Outcome {
    #[inline(always)]
    fn is_plain(key: &Value) -> bool {
        key.is_number() || key.types().meets(Types::STRING | Types::BOOLEAN)
    }
    if is_plain(key) || all_leaves(key, 0, is_plain) {
        return Ok(());
    }
    admit(&Map::default(), key)?;
    refuse!(
        "{} is not a valid table key (a table key may only be a number, a string, true or false, \
         or a list whose items are valid keys)",
        world.display(key)
    )
}

#[routine(effects = PURE)]
fn require_table(world: &World, input: &Value) -> Outcome {
    table(world, input).map(drop)
}

#[routine(effects = PURE)]
fn require_key(world: &World, input: &Value, key: &Value) -> Outcome {
    require_table(world, input)?;
    check_key(world, key)
}

#[cold]
fn missing(world: &World, key: &Value) -> Failure {
    error(format_args!("No value for {} in table.", world.display(key)))
}

/// A new table with nothing in it.
#[primitive("table:make", effects = WRITES_STATE)]
fn make(world: &mut World) -> Shared<Table> {
    Table::new(world)
}

/// The value under a key. It is an error if there is none.
#[primitive("table:get", effects = READS_STATE, prechecks = [(1, &REQUIRE_TABLE)])]
fn get(world: &World, input: &Value, key: &Value) -> Outcome<Value> {
    table(world, input)?.map.borrow().get(key).cloned().ok_or_else(|| missing(world, key))
}

/// The value under a key, or the last input if there is none.
#[primitive("table:get-or-default", effects = READS_STATE, prechecks = [(1, &REQUIRE_TABLE)])]
fn get_or_default(world: &World, input: &Value, key: &Value, default: &Value) -> Outcome<Value> {
    Ok(table(world, input)?.map.borrow().get(key).unwrap_or(default).clone())
}

/// Whether a table has a value under a key.
#[primitive("table:has-key?", effects = READS_STATE, prechecks = [(1, &REQUIRE_TABLE)])]
fn has_key(world: &World, input: &Value, key: &Value) -> Outcome<bool> {
    Ok(table(world, input)?.map.borrow().get(key).is_some())
}

/// Stores a value under a key: a number, a string, true, false or a list of such.
#[primitive("table:put", effects = READS_STATE | WRITES_STATE,
    prechecks = [(1, &REQUIRE_TABLE), (2, &REQUIRE_KEY)])]
fn put(world: &World, input: &Value, key: &Value, value: Value) -> Outcome {
    let table = table(world, input)?;
    check_key(world, key)?;
    table.insert(key, value)
}

/// Takes a key and its value out of a table, if it is there.
#[primitive("table:remove", effects = READS_STATE | WRITES_STATE, prechecks = [(1, &REQUIRE_TABLE)])]
fn remove(world: &World, input: &Value, key: &Value) -> Outcome {
    table(world, input)?.map.borrow_mut().remove(key);
    Ok(())
}

/// Empties a table.
#[primitive("table:clear", effects = READS_STATE | WRITES_STATE)]
fn clear(world: &World, input: &Value) -> Outcome {
    table(world, input)?.map.take();
    Ok(())
}

/// How many keys a table has.
#[primitive("table:length", effects = READS_STATE)]
fn length(world: &World, input: &Value) -> Outcome<f64> {
    Ok(table(world, input)?.map.borrow().len() as f64)
}

/// The keys of a table, oldest first.
#[primitive("table:keys", effects = READS_STATE)]
fn keys(world: &World, input: &Value) -> Outcome<List> {
    Ok(table(world, input)?.map.borrow().iter().map(|(key, _)| key.clone()).collect())
}

/// The values of a table, in the order of its keys.
#[primitive("table:values", effects = READS_STATE)]
fn values(world: &World, input: &Value) -> Outcome<List> {
    Ok(table(world, input)?.map.borrow().iter().map(|(_, value)| value.clone()).collect())
}

/// A table as a list of pairs, each a key and its value.
#[primitive("table:to-list", effects = READS_STATE)]
fn to_list(world: &World, input: &Value) -> Outcome<List> {
    let pairs = table(world, input)?.pairs();
    bounds::poll().map(|()| pairs)
}

/// A new table from a list of pairs, each a key and its value.
#[primitive("table:from-list", effects = WRITES_STATE)]
fn from_list(world: &mut World, pairs: &List) -> Outcome<Shared<Table>> {
    let table = Table::new(world);
    table.add_pairs(world, pairs)?;
    Ok(table)
}

/// A new table of how often each item is in a list.
#[primitive("table:counts", effects = WRITES_STATE)]
fn counts(world: &mut World, items: &List) -> Outcome<Shared<Table>> {
    let table = Table::new(world);
    for item in items.iter() {
        world.context.poll()?;
        let mut map = table.map.borrow_mut();
        let count = map.place(item, |map| admit(map, item))?;
        *count = (count.as_number().unwrap_or(0.0) + 1.0).into();
    }
    Ok(table)
}

/// A new table of lists, which holds each item under the key that a reporter gives for it.
#[primitive("table:group-items", inputs = [LIST, REPORTER])]
fn group_items(
    world: &mut World,
    Caller(caller): Caller<Agent>,
    myself: logoc_core::Myself,
    items: &List,
    reporter: &Closure,
) -> Outcome<Shared<Table>> {
    let table = Table::new(world);
    for item in items.iter() {
        logoc_netlogo::errors::check_input_count(reporter.inputs, 1)?;
        let key = reporter.call(world, &[caller.into(), myself.0.into(), item.clone()])?;
        table.add_to_group(world, &key, item.clone())?;
    }
    Ok(table)
}

/// A new table of agentsets, which holds each agent under the key that it reports.
#[primitive(
    "table:group-agents",
    inputs = [AGENTSET, REPORTER_BLOCK],
    block_agents = "-TPL"
)]
fn group_agents(
    world: &mut World,
    Caller(caller): Caller<Agent>,
    agents: &AgentSet,
    block: &Closure,
) -> Outcome<Shared<Table>> {
    let (table, cursor) = (Table::new(world), world.begin_shuffle(agents));
    while let Some(agent) = world.next_shuffled(&cursor) {
        let key = block.call(world, &[agent.into(), caller.into()])?;
        table.add_to_group(world, &key, agent.into())?;
    }
    for (key, group) in table.map.take().iter() {
        let members = group.as_list().into_iter().flat_map(|list| list.iter()).filter_map(Value::as_agent);
        table.insert(key, Snapshot::new(agents.types(), members.collect()).into())?;
    }
    Ok(table)
}
