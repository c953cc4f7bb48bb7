//! List: references to objects, in order.

use std::collections::VecDeque;

use logoc_core::{Context, Integer, Outcome, Value, fail, primitive};

use super::limits;
use super::machine::{Arguments, LIST, Machine, Receiver, Registers, Tagged, objects};
use crate::instances::{ClassId, Instance, Moves, Native};

logoc_core::category!(Hoc, "list");

#[derive(Default)]
pub struct List {
    items: VecDeque<Instance>,
    /// The class whose living instances it lists, in place of items of its own.
    tracked: Option<ClassId>,
}

// SAFETY: the machine registers it under this number.
unsafe impl Native for List {
    const CLASS: ClassId = LIST;

    fn give_up(self, references: &mut Vec<Instance>) {
        references.extend(self.items);
    }

    fn fork(&self, moves: &Moves) -> Outcome<List> {
        Ok(List { items: moves.all(&self.items), tracked: self.tracked })
    }
}

/// Lends the items of a List that owns them.
fn change<T>(list: Receiver, change: impl FnOnce(&mut VecDeque<Instance>) -> Outcome<T>) -> Outcome<T> {
    let mut list = list.body::<List>()?.borrow_mut();
    if list.tracked.is_some() {
        fail!("a List of all the instances of a template cannot be changed");
    }
    change(&mut list.items)
}

fn insert(
    list: Receiver,
    object: Option<Instance>,
    place: impl FnOnce(usize) -> Outcome<usize>,
) -> Outcome<f64> {
    change(list, |items| {
        let place = place(items.len())?;
        if items.len() >= limits::ELEMENTS || items.try_reserve(1).is_err() {
            fail!("this List is too long: the limit is {} items", limits::ELEMENTS);
        }
        object.inspect(|object| items.insert(place, object.retain()));
        Ok(items.len() as f64)
    })
}

/// `new List()` is empty. `new List("Name")` lists the living instances of a class, without keeping them alive.
#[primitive("List")]
fn new(context: &mut Context, arguments: &[Value]) -> Outcome<Tagged> {
    let mut tracked = None;
    if !arguments.is_empty() {
        let name = arguments.text(0)?;
        let Some(class) = Machine::of(context).symbols.class(&name) else {
            fail!("{} is not a template", &*name)
        };
        tracked = Some(class);
    }
    let list = objects::create(context, Integer(LIST as usize))?;
    Receiver(list.objref()?.get()).body::<List>()?.borrow_mut().tracked = tracked;
    Ok(list)
}

/// `append(object)` adds it at the end, and gives the new count.
#[primitive("List.append", effects = READS_STATE | WRITES_STATE)]
fn append(list: Receiver, arguments: &[Value]) -> Outcome<f64> {
    insert(list, arguments.object(0)?, Ok)
}

/// `prepend(object)` adds it at the start, and gives the new count.
#[primitive("List.prepend", effects = READS_STATE | WRITES_STATE)]
fn prepend(list: Receiver, arguments: &[Value]) -> Outcome<f64> {
    insert(list, arguments.object(0)?, |_| Ok(0))
}

/// `insrt(i, object)` adds it before item `i`, and gives the new count.
#[primitive("List.insrt", effects = READS_STATE | WRITES_STATE)]
fn insrt(list: Receiver, arguments: &[Value]) -> Outcome<f64> {
    insert(list, arguments.object(1)?, |count| arguments.index(0, 0..count + 1))
}

/// `remove(i)` drops item `i`, and gives the new count.
#[primitive("List.remove")]
fn remove(context: &mut Context, list: Receiver, arguments: &[Value]) -> Outcome<f64> {
    let item = change(list, |items| Ok(items.remove(arguments.index(0, 0..items.len())?)))?;
    objects::release(context, Receiver(item))?;
    count(context, list, &[])
}

/// `remove_all()` drops every item.
#[primitive("List.remove_all")]
fn remove_all(context: &mut Context, list: Receiver, _arguments: &[Value]) -> Outcome<f64> {
    let items = change(list, |items| Ok(std::mem::take(items)))?;
    objects::release_all(context, items.into_iter()).map(|()| 0.0)
}

/// `count()` is the number of items.
#[primitive("List.count")]
fn count(context: &mut Context, list: Receiver, _arguments: &[Value]) -> Outcome<f64> {
    let list = list.body::<List>()?.borrow();
    Ok(list.tracked.map_or(list.items.len(), |class| Machine::of(context).pool.class(class).living()) as f64)
}

/// `index(object)` is where it first occurs, or -1.
#[primitive("List.index")]
fn index(context: &mut Context, list: Receiver, arguments: &[Value]) -> Outcome<f64> {
    let (list, wanted) = (list.body::<List>()?.borrow(), arguments.object(0)?);
    let is_wanted = |item: &Instance| Some(*item) == wanted;
    let position = match list.tracked {
        Some(class) => Machine::of(context).pool.class(class).roll().iter().position(is_wanted),
        None => list.items.iter().position(is_wanted),
    };
    Ok(position.map_or(-1.0, |position| position as f64))
}

/// `o(i)` is item `i`, counted from 0.
#[primitive("List.o", "List.object")]
fn object(context: &mut Context, list: Receiver, arguments: &[Value]) -> Outcome<Tagged> {
    let list = list.body::<List>()?.borrow();
    let item = match list.tracked {
        Some(class) => {
            let roll = Machine::of(context).pool.class(class).roll();
            roll[arguments.index(0, 0..roll.len())?]
        }
        None => list.items[arguments.index(0, 0..list.items.len())?],
    };
    Registers::of(context).hold_object(Some(item.retain()))
}
