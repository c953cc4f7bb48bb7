//! Listing, burying and erasing what the workspace holds.

use super::CATEGORY;
use std::sync::Arc;

use logoc_core::containers::Key;
use logoc_core::{Outcome, Value, primitive};

use super::lower_case;
use crate::effects::{OPEN, OUTSIDE, OWN};
use crate::errors::dislike;
use crate::machine::Machine;
use crate::machine::memory::{Cell, State};
use crate::machine::symbols::Symbol;
use crate::machine::workspace::{Dialect, Meaning};
use crate::objects::eraseobject;
use crate::value::{Thing, look, one_or_many, to_list, words};

/// Names of three kinds, in lower case.
#[derive(Default)]
pub struct Contents {
    pub procedures: Vec<String>,
    pub variables: Vec<String>,
    pub property_lists: Vec<String>,
}

fn names_in(names: &Value) -> Outcome<Vec<String>> {
    one_or_many(names)?.iter().map(lower_case).collect()
}

impl Contents {
    /// From a procedure's name, a list of such names, or a list of up to three lists.
    pub fn read(contents: &Value) -> Outcome<Contents> {
        let parts = one_or_many(contents)?;
        if parts.first().is_none_or(|first| first.as_list().is_none()) {
            return Ok(Contents { procedures: names_in(contents)?, ..Contents::default() });
        }
        let part =
            |index: usize| parts.get(index).map_or(Ok(Vec::new()), |part| to_list(part).and(names_in(part)));
        Ok(Contents { procedures: part(0)?, variables: part(1)?, property_lists: part(2)? })
    }

    pub fn of_variables(names: &Value) -> Outcome<Contents> {
        Ok(Contents { variables: names_in(names)?, ..Contents::default() })
    }

    pub fn of_property_lists(names: &Value) -> Outcome<Contents> {
        Ok(Contents { property_lists: names_in(names)?, ..Contents::default() })
    }

    /// Everything that is buried, or everything that is not.
    pub fn all(machine: &mut Machine, buried: bool) -> Contents {
        Contents {
            procedures: machine.workspace.defined(buried),
            variables: global_names(machine, buried),
            property_lists: property_list_names(machine, buried),
        }
    }

    pub fn all_procedures(machine: &Machine) -> Contents {
        Contents { procedures: machine.workspace.defined(false), ..Contents::default() }
    }

    pub fn all_variables(machine: &mut Machine) -> Contents {
        Contents { variables: global_names(machine, false), ..Contents::default() }
    }

    pub fn all_property_lists(machine: &mut Machine) -> Contents {
        Contents { property_lists: property_list_names(machine, false), ..Contents::default() }
    }

    /// As a list of its first so many parts.
    fn to_value(&self, parts: usize) -> Value {
        [&self.procedures, &self.variables, &self.property_lists].map(words)[..parts].to_vec().into()
    }

    fn erase(&self, machine: &mut Machine) -> Outcome {
        for name in &self.procedures {
            machine.define(name, Meaning::None)?;
        }
        for name in &self.variables {
            let symbol = machine.symbol_named(name);
            *machine.memory.global(symbol) = Cell::ABSENT;
        }
        let lists = &mut machine.memory.extras().containers.property_lists;
        self.property_lists.iter().for_each(|name| drop(lists.remove(&Key::word(name))));
        Ok(())
    }

    fn bury(&self, machine: &mut Machine, is_buried: bool) {
        for name in &self.procedures {
            let workspace = Arc::make_mut(&mut machine.workspace);
            let id = workspace.intern(name);
            workspace[id].is_buried = is_buried;
        }
        for name in &self.variables {
            let symbol = machine.symbol_named(name);
            let buried = &mut machine.memory.extras().buried_names;
            _ = if is_buried { buried.insert(symbol) } else { buried.remove(&symbol) };
        }
        for key in self.property_lists.iter().map(|name| Key::word(name)) {
            let buried = &mut machine.memory.extras().buried_property_lists;
            _ = if is_buried { buried.insert(key) } else { buried.remove(&key) };
        }
    }
}

/// The running turtle's globals that have a value, sorted.
pub fn global_names(machine: &mut Machine, buried: bool) -> Vec<String> {
    let filled: Vec<Symbol> = machine.memory.with_globals(|cells| {
        let is_filled = |index: &usize| matches!(cells[*index].state(), State::Holding(_) | State::Live(_));
        (0..cells.len()).filter(is_filled).map(|index| Symbol(index as u32)).collect()
    });
    let (symbols, hidden) = (&machine.workspace.symbols, &machine.memory.extras().buried_names);
    let listed =
        filled.into_iter().filter(|symbol| symbols.is_visible(*symbol) && hidden.contains(symbol) == buried);
    let mut names: Vec<String> = listed.map(|symbol| symbols.name(symbol)).collect();
    names.sort();
    names
}

pub fn property_list_names(machine: &mut Machine, buried: bool) -> Vec<String> {
    let extras = machine.memory.extras();
    let names = extras.containers.property_lists.iter().filter_map(|(name, _)| lower_case(name).ok());
    let mut names: Vec<String> =
        names.filter(|name| extras.buried_property_lists.contains(&Key::word(name)) == buried).collect();
    names.sort();
    names
}

/// Gives three lists, of the names of the procedures, globals and property lists that are not buried.
#[primitive("contents", effects = (OWN))]
fn contents(machine: &mut Machine) -> Value {
    Contents::all(machine, false).to_value(3)
}

/// Is `contents`, for what is buried.
#[primitive("buried", effects = (OWN))]
fn buried(machine: &mut Machine) -> Value {
    Contents::all(machine, true).to_value(3)
}

/// Gives the names of the procedures that are not buried.
#[primitive("procedures", effects = (OWN))]
fn procedures(machine: &mut Machine) -> Value {
    words(machine.workspace.defined(false))
}

/// Gives `[[] [names]]` for the running turtle's globals that are not buried; in the turtlespaces dialect, the names.
#[primitive("names", effects = (OWN))]
fn names(machine: &mut Machine) -> Value {
    match machine.workspace.dialect {
        Dialect::Ucb => Contents::all_variables(machine).to_value(2),
        Dialect::TurtleSpaces => words(global_names(machine, false)),
    }
}

/// Gives `[[] [] [names]]` for the property lists that are not buried.
#[primitive("plists", effects = (OWN))]
fn plists(machine: &mut Machine) -> Value {
    Contents::all_property_lists(machine).to_value(3)
}

/// Gives `[[] [names]]` for a name or a list of names.
#[primitive("namelist")]
fn namelist(names: &Value) -> Outcome<Value> {
    Ok(Contents::of_variables(names)?.to_value(2))
}

/// Gives `[[] [] [names]]` for a name or a list of names.
#[primitive("pllist")]
fn pllist(names: &Value) -> Outcome<Value> {
    Ok(Contents::of_property_lists(names)?.to_value(3))
}

/// Destroys the object that a word names; otherwise erases procedures, or what a list like that of `contents` names.
#[primitive("erase", "er", effects = (OPEN))]
fn erase(machine: &mut Machine, contents: &Value) -> Outcome {
    match look(contents)? {
        Thing::Word(name) if machine.objects.named(name).is_some() => eraseobject(machine, contents),
        _ => Contents::read(contents)?.erase(machine),
    }
}

/// Erases all the procedures, globals and property lists that are not buried.
#[primitive("erall", effects = (OPEN))]
fn erall(machine: &mut Machine) -> Outcome {
    Contents::all(machine, false).erase(machine)
}

/// Erases all the procedures that are not buried.
#[primitive("erps", effects = (OPEN))]
fn erps(machine: &mut Machine) -> Outcome {
    Contents::all_procedures(machine).erase(machine)
}

/// Erases the globals named by a word or a list.
#[primitive("ern", "erasename", effects = (OUTSIDE))]
fn ern(machine: &mut Machine, names: &Value) -> Outcome {
    Contents::of_variables(names)?.erase(machine)
}

/// Erases all the running turtle's globals that are not buried.
#[primitive("erns", "erasenames", effects = (OUTSIDE))]
fn erns(machine: &mut Machine) -> Outcome {
    Contents::all_variables(machine).erase(machine)
}

/// Erases the property lists named by a word or a list.
#[primitive("erpl", effects = (OWN))]
fn erpl(machine: &mut Machine, names: &Value) -> Outcome {
    Contents::of_property_lists(names)?.erase(machine)
}

/// Erases all the property lists that are not buried.
#[primitive("erpls", "erprops", effects = (OWN))]
fn erpls(machine: &mut Machine) -> Outcome {
    Contents::all_property_lists(machine).erase(machine)
}

/// Hides procedures, or what a list like that of `contents` names, from listings and from erasing wholesale.
#[primitive("bury", effects = (OUTSIDE))]
fn bury(machine: &mut Machine, contents: &Value) -> Outcome {
    Contents::read(contents).map(|contents| contents.bury(machine, true))
}

/// Undoes `bury`.
#[primitive("unbury", effects = (OUTSIDE))]
fn unbury(machine: &mut Machine, contents: &Value) -> Outcome {
    Contents::read(contents).map(|contents| contents.bury(machine, false))
}

/// Buries everything.
#[primitive("buryall", effects = (OUTSIDE))]
fn buryall(machine: &mut Machine) {
    Contents::all(machine, false).bury(machine, true);
}

/// Unburies everything.
#[primitive("unburyall", effects = (OUTSIDE))]
fn unburyall(machine: &mut Machine) {
    Contents::all(machine, true).bury(machine, false);
}

/// Buries the globals named by a word or a list.
#[primitive("buryname", effects = (OWN))]
fn buryname(machine: &mut Machine, names: &Value) -> Outcome {
    Contents::of_variables(names).map(|contents| contents.bury(machine, true))
}

/// Unburies the globals named by a word or a list.
#[primitive("unburyname", effects = (OWN))]
fn unburyname(machine: &mut Machine, names: &Value) -> Outcome {
    Contents::of_variables(names).map(|contents| contents.bury(machine, false))
}

/// Tells whether a procedure, or the first thing that a list like that of `contents` names, is buried.
#[primitive("buriedp", "buried?", effects = (OWN))]
fn buriedp(machine: &mut Machine, contents: &Value) -> Outcome<bool> {
    let (asked, buried) = (Contents::read(contents)?, Contents::all(machine, true));
    let kinds = [
        (asked.procedures, buried.procedures),
        (asked.variables, buried.variables),
        (asked.property_lists, buried.property_lists),
    ];
    kinds
        .iter()
        .find_map(|(asked, buried)| Some(buried.contains(asked.first()?)))
        .ok_or_else(|| dislike(contents))
}
