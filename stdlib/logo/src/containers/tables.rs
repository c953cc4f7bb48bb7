//! Dictionaries and databases.

use super::CATEGORY;
use logoc_core::containers::file::{Content, Storage, Stored};
use logoc_core::containers::{Containers, Key, Record, Table};
use logoc_core::{Failure, Outcome, Value, primitive};

use crate::effects::{ASSIGNING, OUTSIDE, OWN, READING};
use crate::errors::{Code, dislike};
use crate::machine::Machine;
use crate::value::*;

struct LogoValues;

impl Storage for LogoValues {
    fn store(&self, value: &Value, store: &dyn Fn(&Value) -> Outcome<Stored>) -> Outcome<Stored> {
        Ok(match look(value)? {
            Thing::Number(number) => Stored::Number(number),
            Thing::Boolean(truth) => Stored::Boolean(truth),
            Thing::Word(word) => Stored::Word(word.to_string()),
            Thing::List(list) => store(list.as_ref())?,
            Thing::Array(array) => Stored::Array(
                array.to_list()?.iter().map(store).collect::<Outcome<_>>()?,
                array.origin() as i32,
            ),
        })
    }

    fn restore(&self, stored: &Stored) -> Outcome<Value> {
        let all = |members: &[Stored]| {
            members.iter().map(|member| self.restore(member)).collect::<Outcome<Vec<_>>>()
        };
        Ok(match stored {
            Stored::Number(number) => Value::number(*number),
            Stored::Boolean(truth) => Value::boolean(*truth),
            Stored::Word(word) => Word::checked(word)?.into(),
            Stored::List(members) => all(members)?.into(),
            Stored::Array(members, origin) => Array::of(all(members)?, (*origin).into()),
        })
    }

    fn key(&self, value: &Value) -> Outcome<Key> {
        to_key(value, true)
    }
}

/// What a dictionary or a database holds under a key.
trait Kind: Content + Clone {
    fn among(containers: &mut Containers) -> &mut Table<Table<Self>>;

    fn all(machine: &mut Machine) -> &mut Table<Table<Self>> {
        Self::among(&mut machine.memory.extras().containers)
    }

    fn named<'a>(machine: &'a mut Machine, name: &Value) -> Outcome<&'a mut Table<Self>> {
        Self::all(machine).get_mut(&name_key(name)?).ok_or_else(|| dislike(name))
    }

    fn put(machine: &mut Machine, name: &Value, table: Table<Self>) -> Outcome {
        name_key(name).map(|key| *Self::all(machine).entry(key, name) = table)
    }

    fn exists(machine: &mut Machine, name: &Value) -> Outcome<bool> {
        Ok(look(name)?.word().is_some_and(|name| Self::all(machine).get(&Key::word(&name)).is_some()))
    }

    fn clear(machine: &mut Machine, name: &Value) -> Outcome {
        Self::named(machine, name).map(|table| *table = Table::default())
    }

    fn erase(machine: &mut Machine, name: &Value) -> Outcome {
        Self::all(machine).remove(&name_key(name)?).map(drop).ok_or_else(|| dislike(name))
    }

    fn copy(machine: &mut Machine, from: &Value, to: &Value) -> Outcome {
        let copy = Self::named(machine, from)?.clone();
        Self::put(machine, to, copy)
    }

    fn save(machine: &mut Machine, name: &Value, file: &Value) -> Outcome {
        let path = machine.path(file)?;
        Self::named(machine, name)?.save(&path, &LogoValues)
    }

    fn load(machine: &mut Machine, name: &Value, file: &Value) -> Outcome {
        let path = machine.path_to_read(file)?;
        if !path.exists() {
            return Err(dislike(file));
        }
        let table = Table::load(&path, &LogoValues).map_err(|failure| match failure {
            Failure::Error(error) => Code::BadInput.saying(error.message),
            other => other,
        });
        Self::put(machine, name, table?)
    }
}

impl Kind for Value {
    fn among(containers: &mut Containers) -> &mut Table<Table<Value>> {
        &mut containers.dictionaries
    }
}

impl Kind for Record {
    fn among(containers: &mut Containers) -> &mut Table<Table<Record>> {
        &mut containers.databases
    }
}

/// Makes an empty dictionary, replacing any of that name.
#[primitive("newdictionary", effects = (OWN))]
fn newdictionary(machine: &mut Machine, name: &Value) -> Outcome {
    Value::put(machine, name, Table::default())
}

/// Enters a value in a dictionary under a key, which is a word or a list.
#[primitive("enter", effects = (OWN))]
fn enter(machine: &mut Machine, name: &Value, key: &Value, value: Value) -> Outcome {
    *Value::named(machine, name)?.entry(to_key(key, true)?, key) = value;
    Ok(())
}

/// Gives the value under a key in a dictionary, or the empty list.
#[primitive("lookup", effects = (OWN))]
fn lookup(machine: &mut Machine, name: &Value, key: &Value) -> Outcome<Value> {
    Ok(Value::named(machine, name)?.get(&to_key(key, true)?).cloned().unwrap_or_else(empty_list))
}

/// Gives the keys and values of a dictionary in turn, in the order first entered.
#[primitive("dictionary", effects = (OWN))]
fn dictionary(machine: &mut Machine, name: &Value) -> Outcome<Vec<Value>> {
    Ok(Value::named(machine, name)?.listing())
}

/// Tells whether a word names a dictionary.
#[primitive("dictionaryp", "dictionary?", effects = (OWN))]
fn dictionaryp(machine: &mut Machine, name: &Value) -> Outcome<bool> {
    Value::exists(machine, name)
}

/// Empties a dictionary.
#[primitive("cleardictionary", effects = (OWN))]
fn cleardictionary(machine: &mut Machine, name: &Value) -> Outcome {
    Value::clear(machine, name)
}

/// Erases a dictionary.
#[primitive("erasedictionary", effects = (OWN))]
fn erasedictionary(machine: &mut Machine, name: &Value) -> Outcome {
    Value::erase(machine, name)
}

/// Copies a dictionary to another name.
#[primitive("copydictionary", effects = (OWN))]
fn copydictionary(machine: &mut Machine, from: &Value, to: &Value) -> Outcome {
    Value::copy(machine, from, to)
}

/// Writes a dictionary to a file, which is replaced whole or not at all.
#[primitive("savedictionary", effects = (OUTSIDE))]
fn savedictionary(machine: &mut Machine, name: &Value, file: &Value) -> Outcome {
    Value::save(machine, name, file)
}

/// Makes a dictionary from a file that `savedictionary` wrote.
#[primitive("loaddictionary", effects = (OUTSIDE))]
fn loaddictionary(machine: &mut Machine, name: &Value, file: &Value) -> Outcome {
    Value::load(machine, name, file)
}

/// Makes an empty database, replacing any of that name.
#[primitive("newdatabase", "newdb", effects = (OWN))]
fn newdatabase(machine: &mut Machine, name: &Value) -> Outcome {
    Record::put(machine, name, Table::default())
}

/// Stores the present values of variables, named by a word or a list, in a database as the record under a key.
#[primitive("store", inputs = [STRING, ANY, SYMBOL], effects = (READING))]
fn store(machine: &mut Machine, name: &Value, key: &Value, variables: &Value) -> Outcome {
    Record::named(machine, name)?;
    let field = |variable: &Value| {
        let symbol = machine.symbol(variable)?;
        Ok((variable.clone(), machine.read(symbol)?))
    };
    let record = one_or_many(variables)?.iter().map(field).collect::<Outcome<Record>>()?;
    *Record::named(machine, name)?.entry(to_key(key, true)?, key) = record;
    Ok(())
}

/// Gives the variables of a record the values that they had when it was stored.
#[primitive("retrieve", effects = (ASSIGNING))]
fn retrieve(machine: &mut Machine, name: &Value, key: &Value) -> Outcome {
    let record =
        Record::named(machine, name)?.get(&to_key(key, true)?).cloned().ok_or_else(|| dislike(key))?;
    record.into_iter().try_for_each(|(variable, value)| {
        let symbol = machine.symbol(&variable)?;
        machine.write(symbol, value)
    })
}

/// Gives the keys and records of a database in turn. A record has each name, then its value as a list.
#[primitive("database", effects = (OWN))]
fn database(machine: &mut Machine, name: &Value) -> Outcome<Vec<Value>> {
    Ok(Record::named(machine, name)?.listing())
}

/// Tells whether a word names a database.
#[primitive("databasep", "database?", effects = (OWN))]
fn databasep(machine: &mut Machine, name: &Value) -> Outcome<bool> {
    Record::exists(machine, name)
}

/// Empties a database.
#[primitive("cleardatabase", effects = (OWN))]
fn cleardatabase(machine: &mut Machine, name: &Value) -> Outcome {
    <Record as Kind>::clear(machine, name)
}

/// Erases a database.
#[primitive("erasedatabase", effects = (OWN))]
fn erasedatabase(machine: &mut Machine, name: &Value) -> Outcome {
    Record::erase(machine, name)
}

/// Copies a database to another name.
#[primitive("copydatabase", effects = (OWN))]
fn copydatabase(machine: &mut Machine, from: &Value, to: &Value) -> Outcome {
    Record::copy(machine, from, to)
}

/// Writes a database to a file, which is replaced whole or not at all.
#[primitive("savedatabase", effects = (OUTSIDE))]
fn savedatabase(machine: &mut Machine, name: &Value, file: &Value) -> Outcome {
    Record::save(machine, name, file)
}

/// Makes a database from a file that `savedatabase` wrote.
#[primitive("loaddatabase", effects = (OUTSIDE))]
fn loaddatabase(machine: &mut Machine, name: &Value, file: &Value) -> Outcome {
    Record::load(machine, name, file)
}
