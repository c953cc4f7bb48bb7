//! Templates inside a NetLogo model: the words `T:new`, `T:method`, `T:field` and `T:set-field`.
//!
//! A NetLogo value owns one reference to its object. Dropping a value can run no code, so the reference waits in a
//! queue, which is emptied before any HOC runs and, if the program has an `unref`, between NetLogo's commands.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use logoc_core::heap::Printer;
use logoc_core::{
    Context, Copier, Failure, Integer, Object, Outcome, Shared, Status, Value, View, fail, routine,
};
use serde::{Deserialize, Serialize};

use super::machine::calls::call_definition;
use super::machine::late::{self, Compiled};
use super::machine::members::{Assignment, assign_member, use_member};
use super::machine::stack::{release_lingering, within};
use super::machine::{Machine, Operand, Receiver, Registers, Tagged, objects, read_text};
use super::{section, vector};
use crate::instances::{ClassId, Instance, Moves};

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Action {
    New,
    Call,
    Get,
    Set,
}

/// What one of the model's words does.
#[derive(Clone, Serialize, Deserialize)]
pub struct Binding {
    pub word: String,
    pub class: ClassId,
    pub member: String,
    pub action: Action,
}

type Departures = Rc<RefCell<Vec<Instance>>>;

#[derive(Default)]
pub struct Bridge {
    /// The top level of the included files, until the model first uses one of their words.
    waiting: Option<Compiled>,
    bindings: Arc<[Binding]>,
    /// For each binding.
    selectors: Vec<usize>,
    departures: Departures,
}

impl Bridge {
    /// The object that a value stands for, unless it came from another run, whose pool may be gone.
    fn instance_in(&self, value: &Value) -> Option<Instance> {
        let owner = value.as_object::<Owner>()?;
        Rc::ptr_eq(&owner.departures, &self.departures).then_some(owner.instance.get())
    }

    pub(crate) fn fork(&self, moves: Moves, copier: &mut Copier) -> Bridge {
        let departures = copier.once(&*self.departures, Departures::default);
        departures.replace(moves.all(&*self.departures.borrow()));
        // For the values that stand for objects, which know their run only by its departures.
        copier.once(&*self.departures, || Rc::new(moves));
        Bridge {
            waiting: self.waiting.clone(),
            bindings: self.bindings.clone(),
            selectors: self.selectors.clone(),
            departures,
        }
    }
}

/// An object as a NetLogo value.
struct Owner {
    instance: Cell<Instance>,
    /// Kept here because a value can outlive the machine.
    class: Rc<str>,
    index: u64,
    departures: Departures,
}

impl Object for Owner {
    fn kind(&self) -> &str {
        &self.class
    }

    fn print(&self, printer: &mut dyn Printer) {
        printer.text(&format!("{}[{}]", self.class, self.index));
    }

    fn equals(&self, other: &dyn Object, _: &dyn Fn(&Value, &Value) -> bool) -> bool {
        (other as &dyn Any).downcast_ref::<Owner>().is_some_and(|other| other.instance == self.instance)
    }

    /// The pool may not have been copied yet, so the instance is the original's until `fill_copy`.
    fn copy(&self, copier: &mut Copier) -> Outcome<Owner> {
        let departures = copier.once(&*self.departures, Departures::default);
        Ok(Owner {
            instance: self.instance.clone(),
            class: Rc::from(&*self.class),
            index: self.index,
            departures,
        })
    }

    fn fill_copy(&self, copy: &Owner, copier: &mut Copier) -> Outcome {
        if let Some(moves) = copier.known::<_, Rc<Moves>>(&*self.departures) {
            copy.instance.set(moves.instance(self.instance.get()));
        }
        Ok(())
    }
}

impl Drop for Owner {
    fn drop(&mut self) {
        self.departures.borrow_mut().push(self.instance.get());
    }
}

/// Gives a model's run its included HOC.
pub fn attach(context: &mut Context, code: Compiled, bindings: Arc<[Binding]>) {
    Machine::of(context).bridge = Bridge { waiting: Some(code), bindings, ..Bridge::default() };
}

#[cold]
fn start(context: &mut Context, code: &Compiled) -> Outcome {
    let outcome = late::run(context, code, Receiver(None), &[]);
    let Machine { bridge, symbols, .. } = Machine::of(context);
    bridge.selectors = bridge
        .bindings
        .iter()
        .map(|binding| symbols.selectors.insert_full(binding.member.clone()).0)
        .collect();
    outcome
}

/// Releases the references of the values that NetLogo has dropped.
#[routine]
#[inline]
fn settle(context: &mut Context) -> Outcome {
    let departures = &Machine::of(context).bridge.departures;
    if departures.borrow().is_empty() {
        return Ok(());
    }
    let departed = departures.take();
    without_stop(objects::release_all(context, departed.into_iter()))
}

/// Ends the run of a model, which need not have included any HOC.
pub fn finish(context: &mut Context) -> Outcome {
    if context.resident() == 0 { Ok(()) } else { settle(context).and(objects::finish_run(context)) }
}

/// HOC's `stop` must not pass for NetLogo's.
fn without_stop<T>(outcome: Outcome<T>) -> Outcome<T> {
    outcome.map_err(|failure| match failure {
        Failure::Unwind(Status::Stop) => Failure::error("HOC code that a model has called cannot stop"),
        other => other,
    })
}

/// Runs the word with this number. A command gives 0.
#[routine(result = NUMBER | STRING | NOBODY | OBJECT)]
fn call(context: &mut Context, word: Integer, inputs: &[Value]) -> Outcome<Value> {
    if let Some(code) = Machine::of(context).bridge.waiting.take() {
        start(context, &code)?;
    }
    settle(context)?;
    let result = within(context, |context| perform(context, word.0, inputs));
    without_stop(result.and_then(|result| release_lingering(context).map(|()| result)))
}

fn perform(context: &mut Context, word: usize, inputs: &[Value]) -> Outcome<Value> {
    let Machine { bridge, symbols, .. } = Machine::of(context);
    let (&Binding { class, action, .. }, selector) =
        (&bridge.bindings[word], Integer(bridge.selectors[word]));
    let init = (action == Action::New).then(|| symbols.template(class)?.method("init")).flatten();
    let (object, inputs) = match (action, inputs.split_first()) {
        (Action::New, _) | (_, None) => (None, inputs),
        (_, Some((first, rest))) => {
            match bridge.instance_in(first).filter(|instance| instance.class() == class) {
                Some(instance) => (Some(instance), rest),
                None => {
                    let wanted =
                        format!("a {}", symbols.template(class).map_or("", |template| &template.name));
                    return Err(wrong_input(context, word, &wanted, first));
                }
            }
        }
    };
    let mut few = [const { Value::ZERO }; 8];
    let mut many = Vec::new();
    let arguments = few.get_mut(..inputs.len()).unwrap_or_else(|| {
        many.resize(inputs.len(), Value::ZERO);
        &mut many
    });
    for (argument, input) in arguments.iter_mut().zip(inputs) {
        *argument = to_hoc(context, word, input)?.to_value();
    }
    let (object, mark) = (Receiver(object), Registers::of(context).mark());
    let result = match (action, arguments.split_last()) {
        (Action::New, _) => {
            let objref = objects::create(context, Integer(class as usize))?.objref()?;
            section::create_declared(context, Receiver(objref.get()))?;
            init.map(|init| call_definition(context, Integer(init), Receiver(objref.get()), arguments))
                .transpose()?;
            return Ok(own(context, objref.take()));
        }
        (Action::Set, Some((value, subscripts))) => {
            let (how, value) = (Integer(Assignment::Copy as usize), Tagged::of(value));
            return assign_member(context, object, selector, how, value, mark, subscripts)
                .map(|_| Value::ZERO);
        }
        (Action::Call, _) => use_member(context, object, selector, Integer(0), arguments)?,
        _ => use_member(context, object, selector, Integer(arguments.len()), arguments)?,
    };
    match result.open() {
        Operand::Number(number) if number.is_finite() => Ok(number.into()),
        // The result of an obfunc is a temporary, whose reference the value takes over.
        Operand::Object(objref) if action == Action::Call => Ok(own(context, objref.take())),
        Operand::Object(objref) => Ok(own(context, objref.get().map(Instance::retain))),
        Operand::Text(text) => Ok(read_text(text).into()),
        _ => fail!(
            "{} produced a number that NetLogo cannot hold.",
            Machine::of(context).bridge.bindings[word].word.to_uppercase()
        ),
    }
}

fn own(context: &mut Context, instance: Option<Instance>) -> Value {
    let Some(instance) = instance else { return Value::NOBODY };
    let Machine { bridge, pool, .. } = Machine::of(context);
    let (class, departures) = (pool.class(instance.class()).name.as_str().into(), bridge.departures.clone());
    Shared::new(Owner { instance: instance.into(), class, index: instance.index(), departures }).into()
}

fn to_hoc(context: &mut Context, word: usize, input: &Value) -> Outcome<Tagged> {
    let registers = Registers::of(context);
    let numbers = input.as_list().and_then(|list| list.as_slice().iter().map(Value::as_number).collect());
    match (input.view(), Machine::of(context).bridge.instance_in(input), numbers) {
        (View::Number(number), ..) => Ok(number.into()),
        (View::Boolean(truth), ..) => Ok(f64::from(truth).into()),
        (View::Text(text), ..) => registers.hold_text(text.clone()),
        (View::Nobody, ..) => registers.hold_object(None),
        (_, Some(instance), _) => registers.hold_object(Some(instance.retain())),
        (.., Some(numbers)) => vector::make(context, numbers),
        _ => Err(wrong_input(
            context,
            word,
            "a number, true or false, a string, a list of numbers, an object or nobody",
            input,
        )),
    }
}

#[cold]
fn wrong_input(context: &mut Context, word: usize, wanted: &str, input: &Value) -> Failure {
    let found = match input.view() {
        View::Number(number) => format!("the number {}", logoc_core::number::to_string(number)),
        View::Text(text) => format!("the string {:?}", text.as_str()),
        View::Nobody => "NOBODY".to_owned(),
        View::Object(object) => format!("a {}", object.kind()),
        _ => format!("a {}", input.types().to_string().replace('_', " ")),
    };
    let word = Machine::of(context).bridge.bindings[word].word.to_uppercase();
    Failure::error(format!("{word} expected input to be {wanted} but got {found} instead."))
}
