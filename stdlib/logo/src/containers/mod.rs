//! The containers of turtleSpaces: more ways with variables, surnames and shares, and in `tables` dictionaries
//! and databases.

mod tables;

use chrono::{Local, Timelike};
use logoc_core::containers::Key;
use logoc_core::{Outcome, Value, form, primitive};

use super::effects::{ASSIGNING, OUTSIDE, OUTSIDE_READING, OWN, READING};
use super::machine::Machine;
use super::machine::memory::{Cell, State};
use super::machine::symbols::Symbol;
use super::turtle::{xcor, ycor};
use super::value::{Word, look, name_key, one_or_many, words};

logoc_core::category!(Logo, "containers");

const FIRST_SURNAME: &str = "default";

form! {
    /// Gives its input, as in `put 5 in "x`.
    "in", inputs = [ANY], result = ANY;
    /// Is `make`, with the value first: `put 5 in "x`. So is `"x := 5`, with the name first.
    "put", inputs = [ANY, SYMBOL];
    /// Makes a variable live: the expression is evaluated whenever the variable is read, until it is next assigned.
    "make!", inputs = [SYMBOL, ANY];
    /// Is `make!`, with the expression first.
    "name!", "put!", inputs = [ANY, SYMBOL];
    /// Makes a local that this turtle keeps from one call of the procedure to the next.
    "private", inputs = [SYMBOL];
    /// Forgets a private.
    "eraseprivate", inputs = [SYMBOL];
    /// Runs the list as another turtle, waits, and gives its value if it has one.
    "query", inputs = [ANY, LIST], result = ANY;
    /// Gives the list of a template's values for the members of a list or array.
    "iterate", inputs = [ANY, ANY], result = LIST;
}

/// A variable that has a value, and its contents.
fn filled(machine: &mut Machine, name: &Value) -> Outcome<(Symbol, Cell)> {
    let symbol = machine.symbol(name)?;
    let contents = machine.contents(symbol)?;
    if !matches!(contents.state(), State::Live(_)) {
        machine.evaluate(symbol, &contents)?;
    }
    Ok((symbol, contents))
}

/// Adds 1 to a variable, unless it holds something other than a number.
#[primitive("inc", inputs = [SYMBOL], effects = (ASSIGNING))]
fn inc(machine: &mut Machine, name: &Value) -> Outcome {
    let symbol = machine.symbol(name)?;
    let number = look(&machine.read(symbol)?)?.number();
    number.map_or(Ok(()), |number| machine.write(symbol, (number + 1.0).into()))
}

/// Exchanges the contents of two variables.
#[primitive("swap", inputs = [SYMBOL, SYMBOL], effects = (ASSIGNING))]
fn swap(machine: &mut Machine, one: &Value, other: &Value) -> Outcome {
    let ((one, ones), (other, others)) = (filled(machine, one)?, filled(machine, other)?);
    machine.replace(one, others)?;
    machine.replace(other, ones)
}

/// Moves the contents of a variable to a new name, replacing what was there.
#[primitive("rename", inputs = [SYMBOL, SYMBOL], effects = (ASSIGNING))]
fn rename(machine: &mut Machine, old: &Value, new: &Value) -> Outcome {
    let ((old, contents), new) = (filled(machine, old)?, machine.symbol(new)?);
    // A local that has lost its value still hides what it hid.
    let left = if machine.memory.is_local(old) { Cell::DECLARED } else { Cell::ABSENT };
    machine.replace(old, left)?;
    machine.replace(new, contents)
}

/// Drops a local of the current call, uncovering what it hid.
#[primitive("eraselocal", inputs = [SYMBOL], effects = (ASSIGNING))]
fn eraselocal(machine: &mut Machine, name: &Value) -> Outcome {
    let symbol = machine.symbol(name)?;
    if machine.memory.unbind(symbol) { Ok(()) } else { machine.evaluate(symbol, &Cell::ABSENT).map(drop) }
}

/// Gives the name of the table of globals that the running turtle is using, which is `default` at first.
#[primitive("surname", effects = (OWN))]
fn surname(machine: &mut Machine) -> Value {
    machine.memory.extras().surname.clone().unwrap_or_else(|| Word::new(FIRST_SURNAME).into())
}

/// The key of a surname, unless it is the one in use.
fn other_family(machine: &mut Machine, name: &Value) -> Outcome<Option<Key>> {
    let current = name_key(&surname(machine))?;
    Ok(Some(name_key(name)?).filter(|key| *key != current))
}

/// Changes to another table of globals, which is empty when it is first named.
#[primitive("setsurname", effects = (OWN))]
fn setsurname(machine: &mut Machine, name: &Value) -> Outcome {
    let Some(family) = other_family(machine, name)? else { return Ok(()) };
    let (old, extras) = (name_key(&surname(machine))?, machine.memory.extras());
    let mut globals = extras.families.remove(&family).unwrap_or_default();
    extras.surname = Some(name.clone());
    machine.memory.with_globals(|cells| {
        globals.resize(globals.len().max(cells.len()), Cell::ABSENT);
        std::mem::swap(cells, &mut globals);
    });
    machine.memory.extras().families.insert(old, globals);
    Ok(())
}

fn in_family<'a>(machine: &'a mut Machine, surname: &Value, symbol: Symbol) -> Outcome<&'a mut Cell> {
    let Some(family) = other_family(machine, surname)? else { return Ok(machine.memory.global(symbol)) };
    let globals = machine.memory.extras().families.entry(family).or_default();
    globals.resize(globals.len().max(symbol.index() + 1), Cell::ABSENT);
    Ok(&mut globals[symbol.index()])
}

/// Gives a value to a global of a surname.
#[primitive("set", inputs = [STRING, SYMBOL, ANY], effects = (READING))]
fn set(machine: &mut Machine, surname: &Value, name: &Value, value: Value) -> Outcome {
    let symbol = machine.symbol(name)?;
    in_family(machine, surname, symbol).map(|cell| *cell = Cell::holding(value))
}

/// Gives the value of a global of a surname.
#[primitive("get", inputs = [STRING, SYMBOL], effects = (READING))]
fn get(machine: &mut Machine, surname: &Value, name: &Value) -> Outcome<Value> {
    let symbol = machine.symbol(name)?;
    let contents = in_family(machine, surname, symbol)?.clone();
    machine.evaluate(symbol, &contents)
}

/// The symbols of the names, each of which must pass the test, or else has no value.
fn symbols(
    machine: &mut Machine,
    names: &Value,
    exists: fn(&mut Machine, Symbol) -> bool,
) -> Outcome<Vec<Symbol>> {
    let check = |name| {
        let symbol = machine.symbol(name)?;
        if exists(machine, symbol) {
            Ok(symbol)
        } else {
            machine.evaluate(symbol, &Cell::ABSENT).map(|_| symbol)
        }
    };
    one_or_many(names)?.iter().map(check).collect()
}

fn is_shared(machine: &mut Machine, symbol: Symbol) -> bool {
    machine.shares.cells.contains_key(&symbol)
}

/// Moves globals, named by a word or a list, to the table that all turtles see.
#[primitive("share", effects = (OUTSIDE))]
fn share(machine: &mut Machine, names: &Value) -> Outcome {
    let exists = |machine: &mut Machine, symbol| {
        !machine.memory.global(symbol).is_absent() || is_shared(machine, symbol)
    };
    for symbol in symbols(machine, names, exists)? {
        let contents = std::mem::replace(machine.memory.global(symbol), Cell::ABSENT);
        if !contents.is_absent() {
            machine.set_share(symbol, &contents)?;
        }
    }
    Ok(())
}

/// Moves shares, named by a word or a list, to the running turtle's globals.
#[primitive("unshare", effects = (OUTSIDE))]
fn unshare(machine: &mut Machine, names: &Value) -> Outcome {
    for symbol in symbols(machine, names, is_shared)? {
        let contents = machine.resolve(symbol, Cell::ABSENT)?;
        if !contents.is_absent() {
            *machine.memory.global(symbol) = contents;
        }
        machine.set_share(symbol, &Cell::ABSENT)?;
    }
    Ok(())
}

/// Gives the names of the shares, sorted.
#[primitive("shares", effects = (OWN))]
fn shares(machine: &mut Machine) -> Value {
    let mut names: Vec<String> =
        machine.shares.cells.keys().map(|&it| machine.workspace.symbols.name(it)).collect();
    names.sort();
    words(names)
}

/// Erases the shares named by a word or a list.
#[primitive("eraseshare", effects = (OUTSIDE))]
fn eraseshare(machine: &mut Machine, names: &Value) -> Outcome {
    symbols(machine, names, is_shared)?
        .into_iter()
        .try_for_each(|symbol| machine.set_share(symbol, &Cell::ABSENT))
}

/// Erases all shares.
#[primitive("eraseshares", effects = (OUTSIDE))]
fn eraseshares(machine: &mut Machine) -> Outcome {
    let names = shares(machine);
    eraseshare(machine, &names)
}

/// Gives a value to a global of a turtle.
#[primitive("setvar", inputs = [ANY, SYMBOL, ANY], effects = (OUTSIDE_READING))]
fn setvar(machine: &mut Machine, turtle: &Value, name: &Value, value: &Value) -> Outcome {
    let (turtle, symbol, value) =
        (machine.turtle_named(turtle)?, machine.symbol(name)?, machine.cross(value)?);
    machine.as_turtle(turtle, |machine| *machine.memory.global(symbol) = Cell::holding(value))
}

/// Is `xcor`.
#[primitive("xpos", effects = (OWN))]
fn xpos(machine: &mut Machine) -> Outcome<f64> {
    xcor(machine)
}

/// Is `ycor`.
#[primitive("ypos", effects = (OWN))]
fn ypos(machine: &mut Machine) -> Outcome<f64> {
    ycor(machine)
}

/// Gives 0, since the canvas is flat.
#[primitive("zpos")]
fn zpos() -> f64 {
    0.0
}

/// Gives the hour of the local time, from 0 to 23.
#[primitive("hours", effects = (OWN))]
fn hours() -> f64 {
    Local::now().hour().into()
}

/// Gives the minute of the local time.
#[primitive("minutes", effects = (OWN))]
fn minutes() -> f64 {
    Local::now().minute().into()
}

/// Gives the second of the local time.
#[primitive("seconds", effects = (OWN))]
fn seconds() -> f64 {
    Local::now().second().into()
}
