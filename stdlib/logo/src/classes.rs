//! The classes of POOL, and `@`.

use logoc_core::{Closure, List, Outcome, Value, form, routine};

use super::errors::{self, CALLER, Code, dislike, stack_overflow};
use super::machine::Machine;
use super::machine::objects::{Name, ObjectId, TURTLE};
use super::machine::symbols::Symbol;
use super::machine::tasks::{Operation, Purpose, SideEffects};
use super::value::{Array, Thing, allow_members, look, natural};

logoc_core::category!(Logo, "classes");

form! {
    /// Makes a turtle, runs a class's procedure (with any further inputs) or a list as that turtle, and gives its name.
    "newt", inputs = [ANY | REPEATABLE], default_inputs = 1, result = STRING;
    /// Makes so many turtles as `newt` does, runs their constructors as one `@`, and gives their list.
    "newturtles", inputs = [NUMBER, ANY | REPEATABLE], default_inputs = 2, result = LIST;
    /// Has a turtle, or each in a list or array, read a variable or make a call: `(size 2) @ :turtles`. The results
    /// have the shape of the collection.
    "@", inputs = [ANY, ANY], result = ANY, infix = 6;
}

/// The stem of the names of turtles that have no class.
const CLASSLESS: &str = "t";

impl SideEffects {
    /// As compiled code passes it: whether each of the three holds, then the symbols assigned.
    pub fn to_numbers(&self) -> Vec<u32> {
        let facts = [self.is_brief, self.writes_arrays, self.assigns.is_none()].map(u32::from);
        facts.into_iter().chain(self.assigns.iter().flatten().map(|symbol| symbol.0)).collect()
    }

    fn read(numbers: &Value) -> Option<SideEffects> {
        let mut numbers = numbers.as_list()?.iter().filter_map(Value::as_number).map(|number| number as u32);
        let [is_brief, writes_arrays, assigns_any] =
            [numbers.next()?, numbers.next()?, numbers.next()?].map(|it| it == 1);
        Some(SideEffects {
            is_brief,
            writes_arrays,
            assigns: (!assigns_any).then(|| numbers.map(Symbol).collect()),
        })
    }
}

/// The form of a collection of turtles.
enum Skeleton {
    Turtle,
    List(Vec<Skeleton>),
    Array(Vec<Skeleton>, i64),
}

impl Skeleton {
    /// Adds the turtles to a list, depth first.
    fn gather(machine: &Machine, collection: &Value, turtles: &mut Vec<ObjectId>) -> Outcome<Skeleton> {
        if machine.context.stack_is_low() {
            return Err(stack_overflow());
        }
        let mut all = |members: &List| {
            machine.context.poll()?;
            allow_members(turtles.len())?;
            members.iter().map(|member| Skeleton::gather(machine, member, turtles)).collect::<Outcome<_>>()
        };
        Ok(match look(collection)? {
            Thing::List(members) => Skeleton::List(all(members)?),
            Thing::Array(array) => Skeleton::Array(all(&array.to_list()?)?, array.origin()),
            _ => {
                turtles.push(machine.turtle_named(collection)?);
                Skeleton::Turtle
            }
        })
    }

    fn fill(&self, results: &mut std::vec::IntoIter<Value>) -> Value {
        let mut all = |skeletons: &[Skeleton]| {
            skeletons.iter().map(|skeleton| skeleton.fill(results)).collect::<Vec<_>>()
        };
        match self {
            Skeleton::List(skeletons) => all(skeletons).into(),
            Skeleton::Array(skeletons, origin) => Array::of(all(skeletons), *origin),
            Skeleton::Turtle => results.next().unwrap_or_default(),
        }
    }
}

/// An `@` that is an input. `side_effects` is a list only if the operation is self-contained.
#[routine]
fn promise_at(
    machine: &mut Machine,
    code: &Closure,
    side_effects: &Value,
    collection: &Value,
    inputs: &[Value],
) -> Outcome<Value> {
    let mut turtles = Vec::new();
    let skeleton = Skeleton::gather(machine, collection, &mut turtles)?;
    let operation =
        Operation { code, inputs, side_effects: SideEffects::read(side_effects), purpose: Purpose::Promise };
    Ok(skeleton.fill(&mut machine.promise(&turtles, &operation)?.into_iter()))
}

/// An `@` that is waited for. It has a value if its turtles have.
#[routine(result = ANY | UNSET)]
fn perform_at(
    machine: &mut Machine,
    code: &Closure,
    side_effects: &Value,
    collection: &Value,
    inputs: &[Value],
) -> Outcome<Value> {
    let mut turtles = Vec::new();
    let skeleton = Skeleton::gather(machine, collection, &mut turtles)?;
    let operation =
        Operation { code, inputs, side_effects: SideEffects::read(side_effects), purpose: Purpose::Wait };
    let results = machine.perform(&turtles, &operation)?;
    match results.iter().filter(|result| !result.is_unset()).count() {
        0 => Ok(Value::UNSET),
        count if count == results.len() => Ok(skeleton.fill(&mut results.into_iter())),
        _ => Err(Code::NoOutput.saying(errors::no_output("a turtle", &CALLER.to_string()))),
    }
}

/// Makes turtles, of a class if that is a word, and has them run their constructor.
#[routine]
fn make_turtles(
    machine: &mut Machine,
    code: &Closure,
    side_effects: &Value,
    count: f64,
    class: &Value,
    inputs: &[Value],
) -> Outcome<List> {
    let (class, stem) = match look(class)? {
        Thing::List(_) => (None, CLASSLESS.to_owned()),
        thing => {
            let id = thing.word().and_then(|name| machine.workspace.find(&name));
            let definition = id.and_then(|id| machine.workspace[id].meaning.definition());
            (id, definition.ok_or_else(|| dislike(class))?.name.clone())
        }
    };
    let count = natural(count)?;
    machine.objects.allow(count)?;
    let mut turtles = Vec::with_capacity(count);
    for _ in 0..count {
        let name = machine.objects.invent_name(&stem);
        let turtle = machine.create(Name::Word(name), TURTLE)?;
        machine.objects[turtle].memory.iter_mut().for_each(|memory| memory.class = class);
        turtles.push(turtle);
    }
    let names = turtles.iter().map(|&turtle| machine.objects[turtle].name()).collect();
    let operation = Operation {
        code,
        inputs,
        side_effects: SideEffects::read(side_effects),
        purpose: Purpose::Construct,
    };
    machine.perform(&turtles, &operation).map(|_| names)
}
