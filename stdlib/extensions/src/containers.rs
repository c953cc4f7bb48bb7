//! The dictionaries, databases, property lists, stacks and queues of Logo, for models. As in Logo they are found by
//! name, names and keys ignore letter case, and saved files pass between the two languages.

use super::{error, refuse};
use logoc_core::containers::file::{self, Content, Storage};
use logoc_core::containers::{Containers, Dictionary, Key, Record, Table};
use logoc_core::limits::SAVED_NESTING;
use logoc_core::number::printf;
use logoc_core::{Context, Copier, Failure, Fork, List, Object, Outcome, Shared, Value, View, primitive};
use logoc_formats::logo::spelling;
use logoc_formats::paths;
use logoc_netlogo::extension::stored::{Identity, Objects, Stored};
use logoc_world::World;
use std::cell::RefCell;

logoc_netlogo::extension! {
    "containers",
    clear_all: |context| replace(context, None),
    objects: Some(Objects::of::<Store>()),
    export: |context| context.existing_state::<Current>()?.0.clone().map(Value::from),
    import: |context, objects| replace(context, objects.iter().find_map(Value::as_object).cloned()),
}

/// All the containers of a run.
#[derive(Default)]
pub struct Store {
    containers: RefCell<Containers>,
    /// Stacks and queues.
    lists: RefCell<Dictionary>,
    identity: Identity,
}

#[derive(Default)]
struct Current(Option<Shared<Store>>);

impl Fork for Current {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        self.0.fork(copier).map(Current)
    }
}

impl Object for Store {
    fn copy(&self, _: &mut Copier) -> Outcome<Store> {
        Ok(Store { identity: self.identity.clone(), ..Store::default() })
    }

    fn fill_copy(&self, copy: &Store, copier: &mut Copier) -> Outcome {
        copy.containers.swap(&self.containers.fork(copier)?);
        copy.lists.swap(&self.lists.fork(copier)?);
        Ok(())
    }
}

fn store(world: &mut World) -> Shared<Store> {
    world.context.state::<Current>().0.get_or_insert_with(|| Shared::new(Store::default())).clone()
}

fn replace(context: &mut Context, store: Option<Shared<Store>>) {
    context.state::<Current>().0 = store;
}

fn pairs<T>(table: &Table<T>, content: impl Fn(&T) -> Value) -> Value {
    table.iter().flat_map(|(key, it)| [key.clone(), content(it)]).collect::<List>().into()
}

fn from_pairs<T: Default>(pairs: &Value, content: impl Fn(&Value) -> Outcome<T>) -> Outcome<Table<T>> {
    let Some((pairs, [])) = pairs.as_list().map(|list| list.as_chunks()) else {
        refuse!("containers are written as lists of keys and contents")
    };
    let mut table = Table::default();
    for [name, it] in pairs {
        *table.entry(key(name)?, name) = content(it)?;
    }
    Ok(table)
}

fn table_from<T: Content>(pairs: &Value) -> Outcome<Table<T>> {
    from_pairs(pairs, |it| T::from_value(it.clone()).ok_or_else(not_a_record))
}

fn not_a_record() -> Failure {
    error("a record is a list of names and values in turn")
}

impl Stored for Store {
    const EXTENSION: &str = CATEGORY.name;

    fn identity(&self) -> &Identity {
        &self.identity
    }

    fn contents(&self) -> Vec<Value> {
        let Containers { dictionaries, databases, property_lists } = &*self.containers.borrow();
        vec![
            pairs(dictionaries, |it| pairs(it, Value::clone)),
            pairs(databases, |it| pairs(it, Record::to_value)),
            pairs(property_lists, |it| pairs(it, Value::clone)),
            pairs(&self.lists.borrow(), Value::clone),
        ]
    }

    fn fill(&self, _: &World, contents: &[Value]) -> Outcome {
        let [dictionaries, databases, property_lists, lists] = contents else {
            refuse!("containers are written as four lists")
        };
        self.containers.replace(Containers {
            dictionaries: from_pairs(dictionaries, table_from)?,
            databases: from_pairs(databases, table_from)?,
            property_lists: from_pairs(property_lists, table_from)?,
        });
        self.lists.replace(table_from(lists)?);
        Ok(())
    }
}

fn key(value: &Value) -> Outcome<Key> {
    Ok(match value.view() {
        View::Text(text) => Key::word(text),
        // As Logo spells it, so that a loaded file has the same keys.
        View::Number(number) => Key::word(&printf::general(number, 15)),
        View::Boolean(truth) => Key::word(&truth.to_string()),
        View::List(list) if list.height() as usize <= SAVED_NESTING => {
            Key::List(list.iter().map(key).collect::<Outcome<_>>()?)
        }
        _ => refuse!("a key must be a string, a number, true, false or a list of them"),
    })
}

struct ModelValues;

impl Storage for ModelValues {
    fn store(&self, value: &Value, _: &dyn Fn(&Value) -> Outcome<file::Stored>) -> Outcome<file::Stored> {
        Ok(match value.view() {
            View::Number(number) => file::Stored::Number(number),
            View::Boolean(truth) => file::Stored::Boolean(truth),
            View::Text(text) => file::Stored::Word(text.to_string()),
            _ => refuse!("only strings, numbers, true, false and lists of them can be saved"),
        })
    }

    fn restore(&self, stored: &file::Stored) -> Outcome<Value> {
        Ok(match stored {
            file::Stored::Number(number) if number.is_finite() => Value::number(*number),
            file::Stored::Number(number) => refuse!("{number} is not a number that a model can hold"),
            file::Stored::Boolean(truth) => Value::boolean(*truth),
            file::Stored::Word(word) => spelling::plain_text(word).into_owned().into(),
            file::Stored::List(members) | file::Stored::Array(members, _) => {
                members.iter().map(|member| self.restore(member)).collect::<Outcome<List>>()?.into()
            }
        })
    }

    fn key(&self, value: &Value) -> Outcome<Key> {
        key(value)
    }
}

/// The dictionaries, or the databases.
struct Kind<T>(fn(&mut Containers) -> &mut Table<Table<T>>);

const DICTIONARIES: Kind<Value> = Kind(|containers| &mut containers.dictionaries);
const DATABASES: Kind<Record> = Kind(|containers| &mut containers.databases);

impl<T: Content + Clone> Kind<T> {
    fn missing(name: &str) -> Failure {
        error(format_args!("there is no {} named {name}", T::KIND))
    }

    fn with<R>(
        &self,
        world: &mut World,
        name: &str,
        work: impl FnOnce(&mut Table<T>) -> Outcome<R>,
    ) -> Outcome<R> {
        let store = store(world);
        let mut containers = store.containers.borrow_mut();
        work(self.0(&mut containers).get_mut(&Key::word(name)).ok_or_else(|| Self::missing(name))?)
    }

    fn put(&self, world: &mut World, name: &str, table: Table<T>) {
        *self.0(&mut store(world).containers.borrow_mut()).entry(Key::word(name), &name.into()) = table;
    }

    fn exists(&self, world: &mut World, name: &str) -> bool {
        self.with(world, name, |_| Ok(())).is_ok()
    }

    fn clear(&self, world: &mut World, name: &str) -> Outcome {
        self.with(world, name, |table| Ok(std::mem::take(table))).map(drop)
    }

    fn erase(&self, world: &mut World, name: &str) -> Outcome {
        let erased = self.0(&mut store(world).containers.borrow_mut()).remove(&Key::word(name));
        erased.map(drop).ok_or_else(|| Self::missing(name))
    }

    fn copy(&self, world: &mut World, from: &str, to: &str) -> Outcome {
        self.with(world, from, |table| Ok(table.clone())).map(|copy| self.put(world, to, copy))
    }

    fn save(&self, world: &mut World, name: &str, file: &str) -> Outcome {
        let path = paths::find_for_writing(&world.context.directory, file).map_err(error)?;
        logoc_core::file_log::note_write(&world.context, &path);
        self.with(world, name, |table| table.save(&path, &ModelValues))
    }

    fn load(&self, world: &mut World, name: &str, file: &str) -> Outcome {
        let path = paths::find(&world.context.directory, file).map_err(error)?;
        logoc_core::file_log::note_read(&world.context, &path);
        Table::load(&path, &ModelValues).map(|table| self.put(world, name, table))
    }
}

/// Makes an empty dictionary, replacing any of that name.
#[primitive("containers:newdictionary", effects = READS_STATE | WRITES_STATE)]
fn newdictionary(world: &mut World, name: &str) {
    DICTIONARIES.put(world, name, Table::default());
}

/// Enters a value in a dictionary under a key.
#[primitive("containers:enter", effects = READS_STATE | WRITES_STATE)]
fn enter(world: &mut World, name: &str, under: &Value, value: Value) -> Outcome {
    DICTIONARIES.with(world, name, |table| key(under).map(|key| *table.entry(key, under) = value))
}

/// Reports the value under a key in a dictionary, or the empty list.
#[primitive("containers:lookup", effects = READS_STATE | WRITES_STATE)]
fn lookup(world: &mut World, name: &str, under: &Value) -> Outcome<Value> {
    DICTIONARIES.with(world, name, |table| {
        Ok(table.get(&key(under)?).cloned().unwrap_or_else(|| List::empty().into()))
    })
}

/// Reports the keys and values of a dictionary in turn, in the order first entered.
#[primitive("containers:dictionary", effects = READS_STATE | WRITES_STATE)]
fn dictionary(world: &mut World, name: &str) -> Outcome<Vec<Value>> {
    DICTIONARIES.with(world, name, |table| Ok(table.listing()))
}

/// Reports whether there is a dictionary of this name.
#[primitive("containers:dictionary?", "containers:dictionaryp", effects = READS_STATE | WRITES_STATE)]
fn dictionary_exists(world: &mut World, name: &str) -> bool {
    DICTIONARIES.exists(world, name)
}

/// Empties a dictionary.
#[primitive("containers:cleardictionary", effects = READS_STATE | WRITES_STATE)]
fn cleardictionary(world: &mut World, name: &str) -> Outcome {
    DICTIONARIES.clear(world, name)
}

/// Erases a dictionary.
#[primitive("containers:erasedictionary", effects = READS_STATE | WRITES_STATE)]
fn erasedictionary(world: &mut World, name: &str) -> Outcome {
    DICTIONARIES.erase(world, name)
}

/// Copies a dictionary to another name.
#[primitive("containers:copydictionary", effects = READS_STATE | WRITES_STATE)]
fn copydictionary(world: &mut World, from: &str, to: &str) -> Outcome {
    DICTIONARIES.copy(world, from, to)
}

/// Writes a dictionary to a file, which is replaced whole or not at all.
#[primitive("containers:savedictionary", effects = READS_STATE | WRITES_STATE)]
fn savedictionary(world: &mut World, name: &str, file: &str) -> Outcome {
    DICTIONARIES.save(world, name, file)
}

/// Makes a dictionary from a file that a model or a Logo program has saved.
#[primitive("containers:loaddictionary", effects = READS_STATE | WRITES_STATE)]
fn loaddictionary(world: &mut World, name: &str, file: &str) -> Outcome {
    DICTIONARIES.load(world, name, file)
}

/// Makes an empty database, replacing any of that name.
#[primitive("containers:newdatabase", "containers:newdb", effects = READS_STATE | WRITES_STATE)]
fn newdatabase(world: &mut World, name: &str) {
    DATABASES.put(world, name, Table::default());
}

/// Stores a record, which is a list of names and values in turn, in a database under a key.
#[primitive("containers:store", effects = READS_STATE | WRITES_STATE)]
fn store_record(world: &mut World, name: &str, under: &Value, record: List) -> Outcome {
    let record = Record::from_value(record.into()).ok_or_else(not_a_record)?;
    DATABASES.with(world, name, |table| key(under).map(|key| *table.entry(key, under) = record))
}

/// Reports the record under a key in a database.
#[primitive("containers:retrieve", effects = READS_STATE | WRITES_STATE)]
fn retrieve(world: &mut World, name: &str, under: &Value) -> Outcome<Value> {
    let record = DATABASES.with(world, name, |table| Ok(table.get(&key(under)?).map(Record::to_value)))?;
    record.ok_or_else(|| error(format_args!("the database {name} has no record {}", world.display(under))))
}

/// Reports the keys and records of a database in turn. A record has each name, then its value as a list.
#[primitive("containers:database", effects = READS_STATE | WRITES_STATE)]
fn database(world: &mut World, name: &str) -> Outcome<Vec<Value>> {
    DATABASES.with(world, name, |table| Ok(table.listing()))
}

/// Reports whether there is a database of this name.
#[primitive("containers:database?", "containers:databasep", effects = READS_STATE | WRITES_STATE)]
fn database_exists(world: &mut World, name: &str) -> bool {
    DATABASES.exists(world, name)
}

/// Empties a database.
#[primitive("containers:cleardatabase", effects = READS_STATE | WRITES_STATE)]
fn cleardatabase(world: &mut World, name: &str) -> Outcome {
    DATABASES.clear(world, name)
}

/// Erases a database.
#[primitive("containers:erasedatabase", effects = READS_STATE | WRITES_STATE)]
fn erasedatabase(world: &mut World, name: &str) -> Outcome {
    DATABASES.erase(world, name)
}

/// Copies a database to another name.
#[primitive("containers:copydatabase", effects = READS_STATE | WRITES_STATE)]
fn copydatabase(world: &mut World, from: &str, to: &str) -> Outcome {
    DATABASES.copy(world, from, to)
}

/// Writes a database to a file, which is replaced whole or not at all.
#[primitive("containers:savedatabase", effects = READS_STATE | WRITES_STATE)]
fn savedatabase(world: &mut World, name: &str, file: &str) -> Outcome {
    DATABASES.save(world, name, file)
}

/// Makes a database from a file that a model or a Logo program has saved.
#[primitive("containers:loaddatabase", effects = READS_STATE | WRITES_STATE)]
fn loaddatabase(world: &mut World, name: &str, file: &str) -> Outcome {
    DATABASES.load(world, name, file)
}

fn with_properties<R>(
    world: &mut World,
    name: &str,
    read: impl FnOnce(&Dictionary) -> Option<R>,
) -> Option<R> {
    let store = store(world);
    store.containers.borrow().property_lists.get(&Key::word(name)).and_then(read)
}

/// Gives a property list a property with a value.
#[primitive("containers:pprop", effects = READS_STATE | WRITES_STATE)]
fn pprop(world: &mut World, name: &str, property: &Value, value: Value) -> Outcome {
    let (store, key) = (store(world), key(property)?);
    *store.containers.borrow_mut().property_lists.entry(Key::word(name), &name.into()).entry(key, property) =
        value;
    Ok(())
}

/// Reports the value of a property, or the empty list.
#[primitive("containers:gprop", effects = READS_STATE | WRITES_STATE)]
fn gprop(world: &mut World, name: &str, property: &Value) -> Outcome<Value> {
    let key = key(property)?;
    Ok(with_properties(world, name, |properties| properties.get(&key).cloned())
        .unwrap_or_else(|| List::empty().into()))
}

/// Removes a property.
#[primitive("containers:remprop", effects = READS_STATE | WRITES_STATE)]
fn remprop(world: &mut World, name: &str, property: &Value) -> Outcome {
    key(property).map(|key| store(world).containers.borrow_mut().remove_property(&Key::word(name), &key))
}

/// Reports the names and values of a property list in turn, the newest property first.
#[primitive("containers:plist", effects = READS_STATE | WRITES_STATE)]
fn plist(world: &mut World, name: &str) -> Vec<Value> {
    with_properties(world, name, |properties| Some(properties.properties())).unwrap_or_default()
}

/// Reports the items of a stack or queue, the next to be taken first.
#[primitive("containers:items", effects = READS_STATE | WRITES_STATE)]
fn items(world: &mut World, name: &str) -> List {
    let store = store(world);
    store.lists.borrow().get(&Key::word(name)).and_then(Value::as_list).cloned().unwrap_or_else(List::empty)
}

fn set_items(world: &mut World, name: &str, items: List) {
    *store(world).lists.borrow_mut().entry(Key::word(name), &name.into()) = items.into();
}

/// Adds an item at the front of a stack or queue, which is empty when it is first named.
#[primitive("containers:push", effects = READS_STATE | WRITES_STATE)]
fn push(world: &mut World, name: &str, item: Value) {
    let longer = items(world, name).prepended(item);
    set_items(world, name, longer);
}

/// Adds an item at the back of a stack or queue.
#[primitive("containers:queue", effects = READS_STATE | WRITES_STATE)]
fn queue(world: &mut World, name: &str, item: Value) {
    let longer = items(world, name).appended(item);
    set_items(world, name, longer);
}

/// Takes the item at the front of a stack or queue, and reports it.
#[primitive("containers:pop", "containers:dequeue", effects = READS_STATE | WRITES_STATE)]
fn pop(world: &mut World, name: &str) -> Outcome<Value> {
    let items = items(world, name);
    let Some(first) = items.first() else { refuse!("there is nothing in {name}") };
    set_items(world, name, items.slice(1..items.len()));
    Ok(first.clone())
}
