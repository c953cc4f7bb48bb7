//! The objects of Terrapin Logo: who is listening, and what kind of thing a value is.

use logoc_core::{Outcome, Value, form, primitive};

use super::arrays::array;
use super::effects::{OUTSIDE, OUTSIDE_READING, OWN};
use super::errors::dislike;
use super::machine::Machine;
use super::machine::memory::Cell;
use super::machine::objects::{Name, ObjectId, TURTLE};
use super::properties::plistp;
use super::value::{Thing, Word, empty_list, look, natural, to_number, to_word, words};
use super::variables::namep;
use super::workspace::{global_names, procedurep, property_list_names};

logoc_core::category!(Logo, "objects");

form! {
    /// Runs the list once with an object or a list of objects listening. The first value in it ends it, and is given.
    "ask", inputs = [ANY, LIST], result = ANY;
    /// Runs the list once for each listener, with that one alone listening.
    "each", inputs = [LIST];
}

/// Makes an object, or a list of objects, obey turtle commands.
#[primitive("tell", effects = (OUTSIDE))]
fn tell(machine: &mut Machine, objects: &Value) -> Outcome {
    machine.objects_named(objects).map(|listeners| machine.listeners = listeners)
}

/// Tells the numbered turtles from one number to another.
#[primitive("tellall", effects = (OUTSIDE))]
fn tellall(machine: &mut Machine, first: f64, last: f64) -> Outcome {
    for end in [first, last] {
        machine.object_named(&end.into())?;
    }
    machine.listeners =
        machine.objects.numbered[first.min(last) as usize..=first.max(last) as usize].to_vec();
    if last < first {
        machine.listeners.reverse();
    }
    Ok(())
}

/// Tells the turtles that have even numbers.
#[primitive("telleven", effects = (OUTSIDE))]
fn telleven(machine: &mut Machine) {
    machine.listeners = machine.objects.numbered.iter().copied().step_by(2).collect();
}

/// Tells the turtles that have odd numbers.
#[primitive("tellodd", effects = (OUTSIDE))]
fn tellodd(machine: &mut Machine) {
    machine.listeners = machine.objects.numbered.iter().copied().skip(1).step_by(2).collect();
}

/// Gives the list of the listeners.
#[primitive(".who", effects = (OWN))]
fn listeners(machine: &mut Machine) -> Vec<Value> {
    machine.listeners.iter().map(|&listener| machine.objects[listener].name()).collect()
}

/// Gives the name of the listener, or their list if there is not just one.
#[primitive("who", effects = (OWN))]
fn who(machine: &mut Machine) -> Value {
    if let [only] = machine.listeners[..] { machine.objects[only].name() } else { listeners(machine).into() }
}

/// Keeps, adds or removes numbered turtles so that there are so many, then tells turtle 0.
#[primitive("setturtles", effects = (OUTSIDE))]
fn setturtles(machine: &mut Machine, count: f64) -> Outcome {
    let wanted = natural(count)?;
    machine.settle()?;
    let (objects, present) = (&machine.objects, machine.objects.numbered.len());
    if objects.numbered.iter().skip(wanted).any(|&turtle| objects[turtle].turns > 0) {
        return Err(dislike(&count.into()));
    }
    objects.allow(wanted.saturating_sub(present))?;
    for number in (wanted..present).rev() {
        machine.objects.remove(machine.objects.numbered[number]);
    }
    machine.listeners = vec![ObjectId::FIRST];
    (present..wanted).try_for_each(|number| machine.create(Name::Number(number), TURTLE).map(drop))
}

/// Gives how many numbered turtles there are.
#[primitive("turtles", effects = (OUTSIDE))]
fn turtles(machine: &mut Machine) -> f64 {
    machine.objects.numbered.len() as f64
}

fn objects_of_kind(machine: &Machine, kind: &str) -> Vec<Value> {
    machine.objects.in_order().filter(|object| *object.kind == *kind).map(|object| object.name()).collect()
}

/// Gives all the turtles: the numbered ones, then the named ones by age.
#[primitive("allturtles", effects = (OUTSIDE))]
fn allturtles(machine: &mut Machine) -> Vec<Value> {
    objects_of_kind(machine, TURTLE)
}

/// Makes an object of a kind, with a name. The kinds `array` (with a size, if one follows), `number`, `word`,
/// `boolean` and `node` also make a global of that name. Given only the kind, it is `new`.
#[primitive(
    "declare", "dcl", inputs = [STRING, STRING | OPTIONAL, NUMBER | OPTIONAL], default_inputs = 2,
    result = ANY | UNSET, effects = (OUTSIDE)
)]
fn declare(machine: &mut Machine, kind: &Value, details: &[Value]) -> Outcome<Value> {
    let kind_name = to_word(kind)?.to_uppercase();
    let first_value = match (kind_name.as_str(), details.get(1)) {
        ("ARRAY", size) => Some(array(size.map_or(Ok(0.0), to_number)?, &[])?),
        (_, Some(size)) => return Err(dislike(size)),
        (TURTLE, _) => None,
        ("NUMBER", _) => Some(Value::ZERO),
        ("WORD", _) => Some(Word::new("").into()),
        ("BOOLEAN", _) => Some(Value::FALSE),
        ("NODE", _) => Some(empty_list()),
        _ => return Err(dislike(kind)),
    };
    let name = match details.first().map(|name| look(name).map(|thing| (name, thing))).transpose()? {
        None => machine.objects.invent_name(&format!("{}.", kind_name.to_lowercase())),
        Some((name, thing)) if thing.number().is_some() || machine.objects.find(thing).is_some() => {
            return Err(dislike(name));
        }
        Some((name, _)) => (*to_word(name)?).into(),
    };
    machine.create(Name::Word(name.clone()), &kind_name)?;
    if let Some(value) = first_value {
        let symbol = machine.symbol_named(&name);
        *machine.memory.global(symbol) = Cell::holding(value);
    }
    Ok(if details.is_empty() { Word::new(&name).into() } else { Value::UNSET })
}

/// Makes an object of a kind, and gives the name invented for it, such as `turtle.1`.
#[primitive("new", effects = (OUTSIDE))]
fn new(machine: &mut Machine, kind: &Value) -> Outcome<Value> {
    declare(machine, kind, &[])
}

/// Destroys a named object, unless it is running, and takes it off the list of listeners.
#[primitive("eraseobject", effects = (OUTSIDE))]
pub fn eraseobject(machine: &mut Machine, name: &Value) -> Outcome {
    let id = machine.object_named(name)?;
    machine.settle()?;
    if machine.objects[id].turns > 0 || matches!(machine.objects[id].name, Name::Number(_)) {
        return Err(dislike(name));
    }
    machine.objects.remove(id);
    machine.listeners.retain(|&listener| listener != id);
    Ok(())
}

/// The types that a value fits, the most telling first.
fn types_of(machine: &mut Machine, value: &Value) -> Outcome<Vec<String>> {
    let thing = look(value)?;
    let kind = machine.objects.find(thing).map(|id| machine.objects[id].kind.clone());
    let fits = [
        (matches!(thing, Thing::List(_)), "NODE"),
        (matches!(thing, Thing::Array(_)), "ARRAY"),
        (thing.number().is_some(), "NUMBER"),
        (thing.truth().is_some(), "BOOLEAN"),
        (kind.is_some(), kind.as_deref().unwrap_or_default()),
        (procedurep(machine, value)?, "PROCEDURE"),
        (namep(machine, value)?, "NAME"),
        (plistp(machine, value)?, "PLIST"),
        (thing.word().is_some(), "WORD"),
    ];
    Ok(fits.into_iter().filter(|(fits, _)| *fits).map(|(_, name)| name.to_owned()).collect())
}

/// Gives the first type that a value fits, of `NODE`, `ARRAY`, `NUMBER`, `BOOLEAN`, the kind of the object so named,
/// `PROCEDURE`, `NAME`, `PLIST` and `WORD`.
#[primitive("typeof", inputs = [SYMBOL], effects = (OUTSIDE_READING))]
fn type_of(machine: &mut Machine, value: &Value) -> Outcome<Value> {
    Ok(Word::new(&types_of(machine, value)?[0]).into())
}

/// Tells whether a value fits a type at all.
#[primitive("is.a", inputs = [SYMBOL, STRING], effects = (OUTSIDE_READING))]
fn is_a(machine: &mut Machine, value: &Value, wanted: &Value) -> Outcome<bool> {
    Ok(types_of(machine, value)?.contains(&to_word(wanted)?.to_uppercase()))
}

/// Raises an error unless a value fits a type.
#[primitive("checktype", inputs = [SYMBOL, STRING], effects = (OUTSIDE_READING))]
fn checktype(machine: &mut Machine, value: &Value, wanted: &Value) -> Outcome {
    if is_a(machine, value, wanted)? { Ok(()) } else { Err(dislike(value)) }
}

/// Gives the objects of a kind, or the names of the procedures, globals or property lists that are not buried.
#[primitive("every", effects = (OUTSIDE))]
fn every(machine: &mut Machine, wanted: &Value) -> Outcome<Value> {
    Ok(match to_word(wanted)?.to_uppercase().as_str() {
        "PROCEDURE" => words(machine.workspace.defined(false)),
        "NAME" => words(global_names(machine, false)),
        "PLIST" => words(property_list_names(machine, false)),
        kind => objects_of_kind(machine, kind).into(),
    })
}
