//! Variables by name. Where the name is written out, the frontend needs none of these routines.

use logoc_core::{Outcome, Value, form, primitive};

use super::effects::{ASSIGNING, OWN, READING};
use super::errors::dislike;
use super::machine::Machine;
use super::machine::memory::{Cell, State};
use super::value::{Thing, look, one_or_many, to_list};

logoc_core::category!(Logo, "variables");

form! {
    /// Is `make`, with the value first.
    "name", inputs = [ANY, SYMBOL];
    /// Makes a local and gives it a value.
    "localmake", inputs = [SYMBOL, ANY];
}

/// Gives a variable a value, making a global if there is no such variable. With a list of names it assigns a list
/// of as many values pairwise.
#[primitive("make", inputs = [SYMBOL, ANY], effects = (ASSIGNING))]
fn make(machine: &mut Machine, name: &Value, value: Value) -> Outcome {
    let Thing::List(names) = look(name)? else {
        let symbol = machine.symbol(name)?;
        return machine.write(symbol, value);
    };
    let symbols = names.iter().map(|name| machine.symbol(name)).collect::<Outcome<Vec<_>>>()?;
    let values = to_list(&value).ok().filter(|values| values.len() == names.len());
    // With a value that is no list, the names are what UCBLogo objects to.
    let values = values.ok_or_else(|| dislike(if value.as_list().is_some() { &value } else { name }))?;
    symbols
        .into_iter()
        .zip(values.iter())
        .try_for_each(|(symbol, value)| machine.write(symbol, value.clone()))
}

/// Gives the value of a variable; `:x` is short for `thing "x`.
#[primitive("thing", inputs = [SYMBOL], effects = (READING))]
fn thing(machine: &mut Machine, name: &Value) -> Outcome<Value> {
    let symbol = machine.symbol(name)?;
    machine.read(symbol)
}

/// Makes variables, named by words or lists, that last until the procedure ends and that its callees see too.
#[primitive("local", inputs = [SYMBOL, SYMBOL | REPEATABLE], effects = (ASSIGNING))]
fn local(machine: &mut Machine, names: &[Value]) -> Outcome {
    for names in names {
        for name in one_or_many(names)? {
            let symbol = machine.symbol(name)?;
            machine.memory.bind(symbol, Cell::DECLARED);
        }
    }
    Ok(())
}

/// Makes globals, named by words or lists, without giving them values.
#[primitive("global", inputs = [STRING, STRING | REPEATABLE], effects = (OWN))]
fn global(machine: &mut Machine, names: &[Value]) -> Outcome {
    for names in names {
        for name in one_or_many(names)? {
            let symbol = machine.symbol(name)?;
            let cell = machine.memory.global(symbol);
            if cell.is_absent() {
                *cell = Cell::DECLARED;
            }
        }
    }
    Ok(())
}

/// Tells whether a word names a variable that has a value.
#[primitive("namep", "name?", inputs = [SYMBOL], effects = (READING))]
pub fn namep(machine: &mut Machine, name: &Value) -> Outcome<bool> {
    let Some(symbol) = look(name)?.word().and_then(|name| machine.visible(&name)) else { return Ok(false) };
    Ok(matches!(machine.contents(symbol)?.state(), State::Holding(_) | State::Live(_)))
}
