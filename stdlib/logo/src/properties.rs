//! Property lists.

use logoc_core::containers::Dictionary;
use logoc_core::{List, Outcome, Value, primitive};

use super::effects::OWN;
use super::machine::Machine;
use super::value::{empty_list, look, name_key, to_key};

logoc_core::category!(Logo, "properties");

fn properties<'a>(machine: &'a mut Machine, name: &Value) -> Outcome<Option<&'a Dictionary>> {
    Ok(machine.memory.extras().containers.property_lists.get(&name_key(name)?))
}

/// Gives a property list a property, whose name is a word or a list, with a value.
#[primitive("pprop", effects = (OWN))]
fn pprop(machine: &mut Machine, name: &Value, property: &Value, value: Value) -> Outcome {
    let (list, key) = (name_key(name)?, to_key(property, machine.ignores_case())?);
    *machine.memory.extras().containers.property_lists.entry(list, name).entry(key, property) = value;
    Ok(())
}

/// Gives the value of a property, or the empty list.
#[primitive("gprop", effects = (OWN))]
fn gprop(machine: &mut Machine, name: &Value, property: &Value) -> Outcome<Value> {
    let key = to_key(property, machine.ignores_case())?;
    Ok(properties(machine, name)?
        .and_then(|properties| properties.get(&key))
        .cloned()
        .unwrap_or_else(empty_list))
}

/// Removes a property.
#[primitive("remprop", effects = (OWN))]
fn remprop(machine: &mut Machine, name: &Value, property: &Value) -> Outcome {
    let (list, key) = (name_key(name)?, to_key(property, machine.ignores_case())?);
    machine.memory.extras().containers.remove_property(&list, &key);
    Ok(())
}

/// Gives the names and values of a property list in turn, the newest property first.
#[primitive("plist", effects = (OWN))]
pub fn plist(machine: &mut Machine, name: &Value) -> Outcome<List> {
    Ok(properties(machine, name)?.map(Dictionary::properties).unwrap_or_default().into())
}

/// Tells whether a word names a property list that has a property.
#[primitive("plistp", "plist?", effects = (OWN))]
pub fn plistp(machine: &mut Machine, name: &Value) -> Outcome<bool> {
    Ok(look(name)?.word().is_some() && properties(machine, name)?.is_some())
}
