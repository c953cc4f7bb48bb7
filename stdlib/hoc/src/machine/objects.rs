//! The birth and death of objects.

use logoc_core::{Context, Integer, Outcome, Value, fail, routine};

use super::calls::call_definition;
use super::stack::within;
use super::{FILE, GRAPH, Machine, Receiver, Registers, SECTION, Tagged};
use crate::instances::{ClassId, Instance};
use crate::{file, graph, section};

/// Makes an instance, as a temporary. Generated code calls its `init`.
#[routine]
#[inline]
pub(crate) fn create(context: &mut Context, class: Integer) -> Outcome<Tagged> {
    let instance = Machine::of(context).pool.create(class.0 as ClassId)?;
    Registers::of(context).hold_object(Some(instance))
}

/// Makes the object on which the statements in a template's body run.
#[routine]
fn create_prototype(context: &mut Context, class: Integer) -> Outcome<Receiver> {
    Machine::of(context).pool.create_prototype(class.0 as ClassId).map(|prototype| Receiver(Some(prototype)))
}

/// `Cell[3]`
#[routine]
fn find_instance(context: &mut Context, class: Integer, index: f64) -> Outcome<Tagged> {
    let index = (index + Registers::of(context).epsilon()).trunc();
    let class = Machine::of(context).pool.class(class.0 as ClassId);
    let roll = class.roll();
    let Ok(place) = roll.binary_search_by(|instance| (instance.index() as f64).total_cmp(&(index + 0.0)))
    else {
        fail!("Object ID doesn't exist: {}[{index}]", class.name)
    };
    let instance = roll[place].retain();
    Registers::of(context).hold_object(Some(instance))
}

/// Gives up one reference.
#[routine]
#[inline]
pub(crate) fn release(context: &mut Context, object: Receiver) -> Outcome {
    match object.0 {
        Some(instance) if !Machine::of(context).pool.release_quietly(instance) => {
            release_all(context, std::iter::once(instance))
        }
        _ => Ok(()),
    }
}

/// Gives up references in order. All of them go, even if an `unref` fails.
#[inline(never)]
pub(crate) fn release_all(
    context: &mut Context,
    references: impl DoubleEndedIterator<Item = Instance>,
) -> Outcome {
    let floor = Machine::of(context).pool.let_go(references);
    let mut outcome = Ok(());
    while let Some(instance) = Machine::of(context).pool.release(floor) {
        outcome = outcome.and(notify(context, instance));
        Machine::of(context).pool.noticed(instance);
    }
    outcome
}

fn notify(context: &mut Context, instance: Instance) -> Outcome {
    let template = Machine::of(context).symbols.template(instance.class());
    if let Some(unref) = template.and_then(|template| template.method("unref")) {
        let count = [Value::number(instance.count().into())];
        return within(context, |context| {
            call_definition(context, Integer(unref), Receiver(Some(instance)), &count)
        })
        .map(drop);
    }
    match instance.class() {
        FILE if instance.count() == 0 => file::finish(instance),
        GRAPH if instance.count() == 0 => graph::finish(context, instance),
        SECTION if instance.count() == 0 => section::finish(context, instance),
        _ => Ok(()),
    }
}

/// Ends a run: files are closed and graphs are drawn. No `unref` is called.
pub fn finish_run(context: &mut Context) -> Outcome {
    let pool = &mut Machine::of(context).pool;
    let (files, graphs) = (pool.class(FILE).roll().clone(), pool.class(GRAPH).roll().clone());
    let closed = files.into_iter().map(file::finish).fold(Ok(()), Outcome::and);
    closed.and(graphs.into_iter().try_for_each(|graph| graph::finish(context, graph)))
}

/// Such as `Cell[3]` or `NULLobject`.
pub(crate) fn name(context: &mut Context, object: Option<Instance>) -> String {
    object.map_or_else(|| "NULLobject".to_owned(), |instance| Machine::of(context).pool.name(instance))
}
