//! The general cases of the comparison operators. Generated code compares two numbers by itself.

use logoc_core::types::with_article;
use logoc_core::{Outcome, Value, fail, routine};
use logoc_world::{World, type_name};

#[routine(effects = READS_SPACE | READS_STATE)]
fn equal(world: &World, first: &Value, second: &Value) -> bool {
    match (first.as_str(), second.as_str()) {
        (Some(first), Some(second)) => first == second,
        _ => world.equal(first, second),
    }
}

/// `=` with a literal string, which depends on nothing else and so can be moved out of loops.
#[routine]
fn is_text(value: &Value, text: &str) -> bool {
    value.as_str() == Some(text)
}

/// -1, 0 or 1 as `first` comes before, with or after `second`. The operator's name is for the error.
#[routine(effects = READS_SPACE)]
fn order(world: &World, operator: &str, first: &Value, second: &Value) -> Outcome<f64> {
    if let Some(order) = world.order(first, second) {
        return Ok(f64::from(order as i8));
    }
    let [first, second] = [first, second].map(|value| with_article(&type_name(value)));
    fail!(
        "The {operator} operator can only be used on two numbers, two strings, or two agents of the same type, \
         but not on {first} and {second}."
    )
}
