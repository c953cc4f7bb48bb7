//! The words that run an anonymous procedure over lists. The compiler makes loops of them.

use super::CATEGORY;
use logoc_core::{Failure, Integer, List, Outcome, Value, bounds, fail, form, routine};
use logoc_world::World;

form! {
    /// Runs a command for each item of a list. In parentheses it takes several lists, side by side.
    "foreach", inputs = [LIST | REPEATABLE, COMMAND], default_inputs = 2;
    /// The list of a reporter's values for the items of a list. In parentheses it takes several lists, side by side.
    "map", inputs = [REPORTER, LIST | REPEATABLE], default_inputs = 2, result = LIST;
    /// The items of a list for which a reporter is true.
    "filter", inputs = [REPORTER, LIST], result = LIST;
    /// Combines the items of a list from left to right, with a reporter of two inputs.
    "reduce", inputs = [REPORTER, LIST], result = ANY;
    /// A list of so many items, each a reporter's value for its position.
    "n-values", inputs = [NUMBER, REPORTER], result = LIST;
}

/// How many items `n-values` is to make.
#[routine]
fn count_of_values(count: f64) -> Outcome<Integer> {
    if count <= -1.0 {
        fail!("N-VALUES cannot take a negative number.");
    }
    super::check_length(count as usize)?;
    bounds::afford_items::<Value>(count as usize).map(|()| Integer(count as usize))
}

#[routine]
fn too_few_values(world: &World, name: &str, Integer(needed): Integer, list: &List) -> Failure {
    let (given, list) = (list.len(), world.display(AsRef::<Value>::as_ref(list)));
    Failure::error(format!(
        "The list of values for {name} must be at least as long as the list of names.  \
         We need {needed} value(s) but only got {given} from the list {list}."
    ))
}
