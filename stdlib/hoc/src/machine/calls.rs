//! Calls whose target is not known until the program runs.

use logoc_core::abi::Passing;
use logoc_core::vector::Width;
use logoc_core::{Closure, Context, Entry, Failure, Integer, Outcome, Routine, Value, fail, routine};

use super::stack::{Mark, unwind};
use super::symbols::{Kind, built_in, simulation_refusal};
use super::{Machine, Receiver, Registers, Tagged, variables};
use crate::instances::Instance;

/// A compiled procedure. Its entry takes four raw words: the object, the number of arguments, for an iterator the
/// slot of the loop's body, and the address of the arguments' slots.
#[derive(Clone, Copy)]
pub(super) struct Definition {
    entry: Entry,
    kind: Kind,
    /// How many arguments it may read without asking whether they were given.
    arity: usize,
}

/// An address or a count is the bits of a very small number.
pub(super) fn raw(word: usize) -> Value {
    Value::number(f64::from_bits(word as u64))
}

#[routine]
fn define(context: &mut Context, definition: Integer, kind: Integer, arity: Integer, code: &Closure) {
    Machine::of(context).definitions[definition.0] =
        Some(Definition { entry: code.entry, kind: Kind::ALL[kind.0], arity: arity.0 });
}

/// Makes a definition the one that a top-level name calls.
#[routine]
fn bind(context: &mut Context, global: Integer, kind: Integer, definition: Integer) -> Outcome {
    variables::declare(context, global, kind)?;
    Registers::of(context).globals[global.0].content.set(definition.0 as u64 + 1);
    Ok(())
}

fn enter(
    context: &mut Context,
    definition: usize,
    object: Receiver,
    body: Option<Mark>,
    arguments: &[Value],
) -> Outcome<(Kind, u64)> {
    let Some(Definition { entry, kind, arity }) = Machine::of(context).definitions[definition] else {
        fail!("this procedure has not been defined yet")
    };
    match (kind, body) {
        (Kind::Iterator, None) => fail!("an iterator can only follow `for`"),
        (Kind::Proc | Kind::Func | Kind::Obfunc, Some(_)) => fail!("only an iterator can follow `for`"),
        _ if context.stack_is_low() => fail!("stack overflow (recursion too deep)"),
        _ => {}
    }
    let first = Registers::of(context).push_arguments(arguments, arity)?;
    let inputs =
        [object.0.map_or(0, Instance::address), arguments.len(), body.unwrap_or_default().0, first.0];
    let result = entry.call(context, &inputs.map(raw))?;
    unwind(context, first)?;
    Ok((kind, result.bits()))
}

/// A proc gives 0, and an obfunc a temporary.
#[routine]
pub(crate) fn call_definition(
    context: &mut Context,
    definition: Integer,
    object: Receiver,
    arguments: &[Value],
) -> Outcome<Tagged> {
    match enter(context, definition.0, object, None, arguments)? {
        (Kind::Obfunc, address) => {
            // SAFETY: an obfunc returns the address of an object, with a reference to it.
            Registers::of(context).hold_object(unsafe { Instance::at(address as usize) })
        }
        (_, number) => Ok(f64::from_bits(number).into()),
    }
}

/// Gives the signal with which the loop's body ended it, if it did.
#[routine]
pub(super) fn iterate_definition(
    context: &mut Context,
    definition: Integer,
    object: Receiver,
    body: Mark,
    arguments: &[Value],
) -> Outcome<Integer> {
    enter(context, definition.0, object, Some(body), arguments).map(|(_, signal)| Integer(signal as usize))
}

/// The definition that a top-level name calls at present.
#[routine]
fn find_definition(context: &mut Context, global: Integer) -> Outcome<Integer> {
    let content = Registers::of(context).globals[global.0].content.get();
    match Machine::of(context).symbols.globals.get_index(global.0) {
        Some((_, kind)) if kind.is_procedure() => Ok(Integer(content as usize - 1)),
        entry => Err(undefined_function(entry.map_or("", |(name, _)| name))),
    }
}

/// Calls whatever a top-level name has been defined as.
#[routine]
fn call_global(context: &mut Context, global: Integer, arguments: &[Value]) -> Outcome<Tagged> {
    let definition = find_definition(context, global)?;
    call_definition(context, definition, Receiver(None), arguments)
}

#[routine]
fn undefined_function(name: &str) -> Failure {
    Failure::error(simulation_refusal(name).unwrap_or_else(|| format!("{name} undefined function")))
}

/// `iterator_statement`
#[routine]
fn run_body(context: &mut Context, body: Mark) -> Outcome<Integer> {
    // SAFETY: the slot holds the body's closure until the loop is over.
    let body = unsafe { &*std::ptr::with_exposed_provenance::<Closure>(body.0) };
    body.call(context, &[]).map(|signal| Integer(signal.bits() as usize))
}

/// Calls a method of a built-in class.
pub(super) fn call_built_in(
    context: &mut Context,
    method: &Routine,
    object: Receiver,
    arguments: &[Value],
) -> Outcome<Tagged> {
    type Method<Result> = unsafe extern "C-unwind" fn(*mut Context, Receiver, *const Value, usize) -> Result;
    let (address, first, count) = ((method.address)(Width::Portable), arguments.as_ptr(), arguments.len());
    // SAFETY: every method takes a receiver and a slice, and gives a number or a `Tagged`. A test sees to that.
    let result = unsafe {
        match method.returning {
            Some(Passing::Number) => {
                std::mem::transmute::<*const u8, Method<f64>>(address)(context, object, first, count).into()
            }
            _ => std::mem::transmute::<*const u8, Method<Tagged>>(address)(context, object, first, count),
        }
    };
    context.outcome().map(|()| result)
}

/// A function of one number, named by a string.
#[derive(Clone, Copy)]
pub(crate) enum Function {
    Defined(usize, Receiver),
    BuiltIn(unsafe extern "C-unwind" fn(*mut Context, f64) -> f64),
}

impl Function {
    /// Looks in the object whose code is running, and then at the top level.
    pub fn named(context: &mut Context, name: &str) -> Outcome<Function> {
        let running = Receiver(Registers::of(context).applying.get());
        let symbols = &Machine::of(context).symbols;
        let method = running.0.and_then(|object| symbols.template(object.class())?.method(name));
        if let (None, Some((global, _, Kind::Func))) = (method, symbols.globals.get_full(name)) {
            return Ok(Function::Defined(find_definition(context, Integer(global))?.0, Receiver(None)));
        }
        match (method, built_in(name)) {
            (Some(method), _) => Ok(Function::Defined(method, running)),
            (_, Some(routine)) if matches!(routine.parameters, [only] if only.passing == Passing::Number) => {
                // SAFETY: a built-in function of one number gives a number.
                Ok(Function::BuiltIn(unsafe {
                    std::mem::transmute::<*const u8, unsafe extern "C-unwind" fn(*mut Context, f64) -> f64>(
                        (routine.address)(Width::Portable),
                    )
                }))
            }
            _ => fail!("{name} is undefined"),
        }
    }

    pub fn call(self, context: &mut Context, number: f64) -> Outcome<f64> {
        match self {
            Function::Defined(definition, object) => {
                call_definition(context, Integer(definition), object, &[number.into()])?.number()
            }
            Function::BuiltIn(function) => {
                // SAFETY: `named` checked the signature.
                let result = unsafe { function(context, number) };
                context.outcome().map(|()| result)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use logoc_core::declaration::{Language, Primitive};

    use super::*;

    #[test]
    fn built_in_methods_and_functions_have_the_signatures_that_calls_assume() {
        let routines =
            Primitive::of(Language::Hoc).filter_map(|primitive| Some((primitive.name(), primitive.routine?)));
        for (name, routine) in routines {
            let passing: Vec<_> = routine.parameters.iter().map(|parameter| parameter.passing).collect();
            assert!(
                matches!(routine.returning, Some(Passing::Number | Passing::Integer)) || routine.diverges,
                "{name}"
            );
            assert!(!name.contains('.') || passing == [Passing::Integer, Passing::Rest], "{name}");
            assert!(passing != [Passing::Number] || routine.returning == Some(Passing::Number), "{name}");
        }
    }
}
