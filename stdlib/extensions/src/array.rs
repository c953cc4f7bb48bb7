//! Sequences of fixed length that are changed in place.

use super::{error, object};
use logoc_core::cycles::{Container, RingNode};
use logoc_core::heap::Printer;
use logoc_core::{Copier, Failure, Fork, List, Object, Outcome, Shared, Value, bounds, primitive, routine};
use logoc_netlogo::extension::stored::{Identity, Objects, Stored};
use logoc_world::World;
use std::any::Any;
use std::cell::RefCell;

logoc_netlogo::extension!("array", objects: Some(Objects::of::<Array>()));

#[derive(Default)]
pub struct Array {
    items: RefCell<Vec<Value>>,
    identity: Identity,
    node: RingNode,
}

impl Object for Array {
    fn kind(&self) -> &str {
        Self::EXTENSION
    }

    fn print(&self, printer: &mut dyn Printer) {
        self.print_reference_or_contents(printer);
    }

    fn equals(&self, other: &dyn Object, equal: &dyn Fn(&Value, &Value) -> bool) -> bool {
        (other as &dyn Any).downcast_ref::<Array>().is_some_and(|other| {
            let (ours, theirs) = (self.items.borrow(), other.items.borrow());
            ours.len() == theirs.len() && ours.iter().zip(theirs.iter()).all(|(one, other)| equal(one, other))
        })
    }

    fn visit(&self, visit: &mut dyn FnMut(&Value)) {
        self.items.borrow().iter().for_each(visit);
    }

    fn as_container(&self) -> Option<&dyn Container> {
        Some(self)
    }

    fn copy(&self, _: &mut Copier) -> Outcome<Array> {
        Ok(Array { identity: self.identity.clone(), ..Array::default() })
    }

    fn fill_copy(&self, copy: &Array, copier: &mut Copier) -> Outcome {
        copy.items.swap(&self.items.fork(copier)?);
        Ok(())
    }
}

impl Container for Array {
    fn node(&self) -> &RingNode {
        &self.node
    }

    fn empty(&self) {
        self.items.take();
    }
}

impl Stored for Array {
    const EXTENSION: &str = CATEGORY.name;

    fn identity(&self) -> &Identity {
        &self.identity
    }

    fn contents(&self) -> Vec<Value> {
        self.items.borrow().clone()
    }

    fn fill(&self, _: &World, contents: &[Value]) -> Outcome {
        self.items.replace(contents.to_vec());
        Ok(())
    }
}

#[cold]
fn out_of_range(index: f64, length: usize) -> Failure {
    error(format_args!("{} is not a valid index into an array of length {length}", index as i32))
}

#[routine(effects = PURE)]
fn require_array(world: &World, array: &Value) -> Outcome {
    object::<Array>(world, array, "an array").map(drop)
}

#[routine(effects = READS_STATE)]
fn require_index(world: &World, array: &Value, index: f64) -> Outcome {
    let length = object::<Array>(world, array, "an array")?.items.borrow().len();
    if (index as i32 as usize) < length { Ok(()) } else { Err(out_of_range(index, length)) }
}

/// A new array with the items of a list.
#[primitive("array:from-list", effects = WRITES_STATE)]
fn from_list(world: &mut World, items: &List) -> Outcome<Shared<Array>> {
    let items = bounds::collect(items.iter().cloned())?;
    Ok(Array { items: items.into(), ..Array::default() }.numbered(&mut world.context))
}

/// The item of an array at an index, counted from 0.
#[primitive("array:item", effects = READS_STATE, prechecks = [(1, &REQUIRE_ARRAY)])]
fn item(world: &World, array: &Value, index: f64) -> Outcome<Value> {
    let items = object::<Array>(world, array, "an array")?.items.borrow();
    items.get(index as i32 as usize).cloned().ok_or_else(|| out_of_range(index, items.len()))
}

/// Replaces the item of an array at an index.
#[primitive("array:set", effects = READS_STATE | WRITES_STATE,
    prechecks = [(1, &REQUIRE_ARRAY), (2, &REQUIRE_INDEX)])]
fn set(world: &World, array: &Value, index: f64, value: Value) -> Outcome {
    let mut items = object::<Array>(world, array, "an array")?.items.borrow_mut();
    let length = items.len();
    *items.get_mut(index as i32 as usize).ok_or_else(|| out_of_range(index, length))? = value;
    Ok(())
}

/// How many items an array has.
#[primitive("array:length", effects = READS_STATE)]
fn length(world: &World, array: &Value) -> Outcome<f64> {
    Ok(object::<Array>(world, array, "an array")?.items.borrow().len() as f64)
}

/// A list of the items of an array.
#[primitive("array:to-list", effects = READS_STATE)]
fn to_list(world: &World, array: &Value) -> Outcome<Vec<Value>> {
    bounds::collect(object::<Array>(world, array, "an array")?.items.borrow().iter().cloned())
}
