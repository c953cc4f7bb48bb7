//! Lists, and the primitives that treat a string as a list of characters.

mod building;
pub mod forms;
mod items;
pub mod searching;
pub mod sorting;
pub mod statistics;
mod timsort;

use logoc_core::{List, Outcome, Text, Value, fail, limits};

logoc_core::category!(NetLogo, "list");

/// An input that the frontend has checked to be a list or a string.
#[derive(Clone, Copy)]
enum Sequence<'a> {
    List(&'a List),
    Text(&'a Text),
}

impl<'a> Sequence<'a> {
    #[inline(always)]
    fn of(value: &'a Value) -> Sequence<'a> {
        match value.as_list() {
            Some(list) => Sequence::List(list),
            None => Sequence::Text(value.as_text().expect("the input is declared as a list or a string")),
        }
    }

    #[inline(always)]
    fn len(self) -> usize {
        match self {
            Sequence::List(list) => list.len(),
            Sequence::Text(text) => super::string::length(text),
        }
    }

    #[inline(always)]
    fn item(self, index: usize) -> Value {
        match self {
            Sequence::List(list) => list[index].clone(),
            Sequence::Text(text) => super::string::part(text, index..index + 1).into_owned().into(),
        }
    }
}

#[inline]
pub fn check_length(items: usize) -> Outcome {
    if items > limits::LIST_ITEMS {
        fail!("This list would have more than the limit of {} items.", limits::LIST_ITEMS);
    }
    Ok(())
}
