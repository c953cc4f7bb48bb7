//! What follows a dot, when generated code has not guessed the object's class.
//!
//! A member is found by name once for each class, and after that in a table indexed by its selector.

use logoc_core::{Context, Failure, Integer, Outcome, Routine, Value, fail, routine};

use super::calls::{call_built_in, call_definition, iterate_definition};
use super::stack::{Mark, assign_new, assign_object};
use super::symbols::{Home, Kind, built_in, simulation_refusal};
use super::variables::{assign_text, position};
use super::{CLASSES, Machine, Pointer, Receiver, Registers, SECTION, Tagged, VECTOR};
use crate::instances::{ClassId, Field, Instance};
use crate::{section, vector};

#[derive(Clone, Copy)]
pub enum Target {
    Field(usize),
    Method(usize),
    BuiltIn(&'static Routine),
    /// A Vector's `x`.
    Elements,
}

/// How a member is assigned, by its number in generated code.
#[derive(Clone, Copy, PartialEq)]
pub enum Assignment {
    Copy,
    /// The value is the result of `new`.
    Move,
    Add,
    Subtract,
    Multiply,
    Divide,
}

/// What a name means in a built-in class.
pub fn built_in_target(class: ClassId, name: &str) -> Option<Target> {
    match class {
        VECTOR if name == "x" => Some(Target::Elements),
        SECTION => section::field(name).map(Target::Field),
        _ => built_in(&format!("{}.{name}", CLASSES.get(class as usize)?)).map(Target::BuiltIn),
    }
}

#[inline]
fn target(context: &mut Context, object: Receiver, selector: Integer) -> Outcome<(Instance, Target)> {
    let machine = Machine::of(context);
    let Some(instance) = object.0 else {
        fail!("'{}' object prefix is NULLobject", machine.symbols.selectors[selector.0])
    };
    let known =
        machine.targets.get(instance.class() as usize).and_then(|targets| *targets.get(selector.0)?);
    known.map_or_else(|| look_up(machine, instance.class(), selector.0), Ok).map(|target| (instance, target))
}

#[cold]
fn look_up(machine: &mut Machine, class: ClassId, selector: usize) -> Outcome<Target> {
    let name = &machine.symbols.selectors[selector];
    let template = machine.symbols.template(class);
    let found = match template.map(|template| template.member(name).filter(|member| member.is_public)) {
        Some(Some(member)) if member.kind == Kind::Undeclared => fail!("undefined variable {name}"),
        Some(member) => member.and_then(|member| match member.home {
            Home::Field(field) => Some(Target::Field(field)),
            Home::Definition(definition) => Some(Target::Method(definition)),
            Home::Global(_) => None,
        }),
        None => built_in_target(class, name),
    };
    let Some(found) = found else {
        let refusal = simulation_refusal(name).filter(|_| template.is_none());
        let class = &machine.pool.class(class).name;
        return Err(Failure::error(
            refusal.unwrap_or_else(|| format!("'{name}' not a public member of '{class}'")),
        ));
    };
    machine.targets.resize(machine.targets.len().max(class as usize + 1), Vec::new());
    let targets = &mut machine.targets[class as usize];
    targets.resize(targets.len().max(selector + 1), None);
    targets[selector] = Some(found);
    Ok(found)
}

/// Where a member that is no method keeps its value.
enum Location {
    Number(Pointer),
    /// A string or a reference.
    Other(Tagged),
}

fn locate(
    context: &mut Context,
    object: Receiver,
    selector: Integer,
    subscripts: &[Value],
) -> Outcome<Location> {
    let (instance, target) = target(context, object, selector)?;
    let epsilon = Registers::of(context).epsilon();
    let machine = Machine::of(context);
    let name = &machine.symbols.selectors[selector.0];
    let field = match target {
        Target::Field(field) => machine.pool.field(instance, field),
        Target::Elements => {
            let (elements, length) = vector::elements(object)?;
            let index = position(std::iter::once(length), name, subscripts, epsilon)?;
            return Ok(Location::Number(Pointer::Element(elements, index)));
        }
        Target::Method(_) | Target::BuiltIn(_) => fail!("{name} is a method, and not a variable"),
    };
    Ok(match field {
        Field::Numbers(array) | Field::Objects(array) => {
            let index = position(array.extents(), name, subscripts, epsilon)?;
            match (array.numbers(), array.objrefs().nth(index)) {
                (Some(elements), _) => Location::Number(Pointer::Element(elements, index)),
                (None, Some(objref)) => Location::Other(objref.into()),
                (None, None) => fail!("subscript out of range {name}"),
            }
        }
        _ if !subscripts.is_empty() => fail!("{name} not an array variable"),
        Field::Number(number) => Location::Number(Pointer::Variable(number)),
        Field::Text(text) => Location::Other(Tagged::new(Tagged::TEXT, text)),
        Field::Object(objref) => Location::Other(objref.into()),
    })
}

/// Reads a variable or calls a method. The first `rank` inputs are subscripts, and the rest arguments.
#[routine]
pub(crate) fn use_member(
    context: &mut Context,
    object: Receiver,
    selector: Integer,
    rank: Integer,
    inputs: &[Value],
) -> Outcome<Tagged> {
    let subscripts = match target(context, object, selector)?.1 {
        Target::Method(definition) if rank.0 == 0 => {
            return call_definition(context, Integer(definition), object, inputs);
        }
        Target::BuiltIn(method) if rank.0 == 0 => return call_built_in(context, method, object, inputs),
        // `x(1)` is another way of writing `x[1]`.
        Target::Elements => inputs,
        _ => &inputs[..rank.0],
    };
    match locate(context, object, selector, subscripts)? {
        Location::Number(pointer) => Ok(pointer.reach(0)?.get().into()),
        Location::Other(variable) => Ok(variable),
    }
}

/// Gives the member's new value. The temporaries above `mark` are those of the value.
#[routine]
pub(crate) fn assign_member(
    context: &mut Context,
    object: Receiver,
    selector: Integer,
    how: Integer,
    value: Tagged,
    mark: Mark,
    subscripts: &[Value],
) -> Outcome<Tagged> {
    use Assignment::*;
    let how = [Copy, Move, Add, Subtract, Multiply, Divide][how.0];
    match locate(context, object, selector, subscripts)? {
        Location::Number(pointer) => {
            let (variable, number) = (pointer.reach(0)?, value.number()?);
            variable.set(match how {
                Copy | Move => number,
                Add => variable.get() + number,
                Subtract => variable.get() - number,
                Multiply => variable.get() * number,
                Divide if number == 0.0 => fail!("Divide by 0"),
                Divide => variable.get() / number,
            });
            Ok(variable.get().into())
        }
        Location::Other(variable) => match how {
            Copy | Move if variable.objref().is_err() => assign_text(variable, value),
            Copy => assign_object(context, variable, value, mark),
            Move => assign_new(context, variable, value),
            _ => fail!("Invalid assignment operator. Only '=' allowed."),
        }
        .map(|()| variable),
    }
}

/// `&object.name`
#[routine]
fn point_to_member(
    context: &mut Context,
    object: Receiver,
    selector: Integer,
    subscripts: &[Value],
) -> Outcome<Tagged> {
    match locate(context, object, selector, subscripts)? {
        Location::Number(Pointer::Variable(number)) => Ok(Tagged::new(Tagged::VARIABLE, number)),
        Location::Number(Pointer::Element(elements, index)) => {
            Registers::of(context).hold_element(elements, index)
        }
        Location::Other(variable) => Err(variable.mismatch("a number")),
    }
}

/// `for object.name(arguments) body`
#[routine]
fn iterate_member(
    context: &mut Context,
    object: Receiver,
    selector: Integer,
    body: Mark,
    arguments: &[Value],
) -> Outcome<Integer> {
    match target(context, object, selector)?.1 {
        Target::Method(definition) => {
            iterate_definition(context, Integer(definition), object, body, arguments)
        }
        _ => fail!("only an iterator can follow `for`"),
    }
}
