//! Declarations, arrays, strings and pointers.

use std::cell::Cell;

use logoc_core::{Context, Failure, Integer, Outcome, Value, fail, routine};

use super::objects::{release, release_all};
use super::symbols::{Additions, Home, Kind, Template, simulation_refusal};
use super::{Arguments, Machine, Operand, Receiver, Registers, Tagged, passed_as_integer, read_text};
use crate::instances::{Array, Class, DEEPEST_RANK, FieldKind, Instance, RunRef};
use crate::limits;

/// An array, as generated code passes it.
#[derive(Clone, Copy, Default)]
#[repr(transparent)]
pub struct ArrayAddress(Option<RunRef<Array>>);
passed_as_integer!(ArrayAddress);

impl ArrayAddress {
    pub(crate) fn get(self) -> Outcome<RunRef<Array>> {
        self.0.ok_or_else(|| Failure::error("this array has not been declared"))
    }
}

/// Enters the [`Additions`] of the code that is about to run.
#[routine]
fn install(context: &mut Context, additions: &str) -> Outcome {
    let additions: Additions =
        serde_json::from_str(additions).map_err(|error| Failure::fatal(error.to_string()))?;
    let Machine { symbols, pool, late, definitions, .. } = Machine::of(context);
    symbols.globals.extend(additions.globals.into_iter().map(|name| (name, Kind::Undeclared)));
    symbols.selectors.extend(additions.selectors);
    for template in additions.templates {
        pool.add(class_of(&template));
        symbols.add_template(template);
    }
    symbols.definitions += additions.definitions;
    symbols.watches_deaths |= additions.watches_deaths;
    definitions.resize(symbols.definitions, None);
    late.files.extend(additions.files);
    Ok(())
}

fn class_of(template: &Template) -> Class {
    let fields = template.members.iter().filter(|(_, member)| matches!(member.home, Home::Field(_)));
    let kinds = fields.map(|(name, member)| match member.kind {
        Kind::Numbers => FieldKind::Numbers,
        Kind::Text => FieldKind::Text,
        Kind::Object if name == "this" => FieldKind::This,
        Kind::Object => FieldKind::Object,
        Kind::Objects | Kind::Section | Kind::Sections => FieldKind::Objects,
        _ => FieldKind::Number,
    });
    let mut class = Class::with_fields(&template.name, kinds.collect());
    class.is_watched = template.method("unref").is_some();
    class
}

/// Gives a top-level name its kind.
#[routine]
pub(super) fn declare(context: &mut Context, global: Integer, kind: Integer) -> Outcome {
    let (variable, kind) = (Registers::of(context).map(|all| &all.globals[global.0]), Kind::ALL[kind.0]);
    let machine = Machine::of(context);
    let Some((name, known)) = machine.symbols.globals.get_index_mut(global.0) else { return Ok(()) };
    if !known.may_become(kind) {
        fail!("{name} already declared");
    }
    let old = std::mem::replace(known, kind);
    if old == kind {
        return Ok(());
    }
    machine.late.epoch += 1;
    variable.is_number.set(kind == Kind::Number);
    if kind.is_array() && !old.is_array() {
        variable.array.set(Some(machine.pool.array(kind != Kind::Numbers)?));
    }
    let object =
        if old == Kind::Object { Tagged::new(Tagged::OBJECT, variable).objref()?.take() } else { None };
    release(context, Receiver(object))
}

/// The address of a number that was not declared yet when the code that uses it was compiled.
#[routine]
fn find_number(context: &mut Context, global: Integer) -> Outcome<Integer> {
    let array = Registers::of(context).globals[global.0].array.get();
    match (Machine::of(context).symbols.globals.get_index(global.0), array.and_then(|array| array.numbers()))
    {
        (_, Some(elements)) => super::Pointer::Element(elements, 0).reach(0).map(address_of),
        (Some((name, &kind)), _) if kind != Kind::Undeclared => fail!("{name} is not a number"),
        (entry, _) => Err(undefined_variable(entry.map_or("", |(name, _)| name))),
    }
}

fn address_of(number: RunRef<Cell<f64>>) -> Integer {
    Integer(number.address())
}

#[routine]
fn undefined_variable(name: &str) -> Failure {
    Failure::error(simulation_refusal(name).unwrap_or_else(|| format!("undefined variable {name}")))
}

/// Resizes and clears an array.
#[routine]
pub(crate) fn dimension(
    context: &mut Context,
    array: ArrayAddress,
    name: &str,
    extents: &[Value],
) -> Outcome {
    let (array, epsilon) = (array.get()?, Registers::of(context).epsilon());
    let mut sizes = [1; DEEPEST_RANK];
    for (position, size) in sizes.iter_mut().enumerate().take(extents.len()) {
        *size = (extents.number(position)? + epsilon) as usize;
        if *size < 1 {
            fail!("subscript < 1 {name}");
        }
    }
    if sizes.iter().fold(1_usize, |length, &size| length.saturating_mul(size)) > limits::ELEMENTS {
        fail!("the array {name} is too large: the limit is {} elements", limits::ELEMENTS);
    }
    let old: Vec<Instance> = array.objrefs().filter_map(|objref| objref.take()).collect();
    let reshaped = array.reshape(&sizes[..extents.len().clamp(1, DEEPEST_RANK)]);
    release_all(context, old.into_iter())?;
    reshaped.ok_or_else(|| Failure::error(format!("there is not enough memory for the array {name}")))
}

/// The position of an element among all of them. With no subscripts it is the first.
pub(super) fn position(
    extents: impl ExactSizeIterator<Item = usize>,
    name: &str,
    subscripts: &[Value],
    epsilon: f64,
) -> Outcome<usize> {
    if !subscripts.is_empty() && subscripts.len() != extents.len() {
        fail!("wrong # of subscripts {name}");
    }
    extents.enumerate().try_fold(0, |position, (dimension, extent)| {
        let subscript = if subscripts.is_empty() { 0.0 } else { subscripts.number(dimension)? };
        let index = (subscript + epsilon).trunc();
        if !(0.0..extent as f64).contains(&index) {
            fail!("subscript {dimension} index {index} of {name} out of range {extent}");
        }
        Ok(position * extent + index as usize)
    })
}

/// Says what is wrong with subscripts that generated code has found to be bad.
#[routine]
fn bad_subscripts(context: &mut Context, array: ArrayAddress, name: &str, subscripts: &[Value]) -> Failure {
    let epsilon = Registers::of(context).epsilon();
    let verdict = array.get().and_then(|array| position(array.extents(), name, subscripts, epsilon));
    verdict.err().unwrap_or_else(|| Failure::error(format!("subscript out of range {name}")))
}

/// `&name[...]`
#[routine]
fn point_to_element(
    context: &mut Context,
    array: ArrayAddress,
    name: &str,
    subscripts: &[Value],
) -> Outcome<Tagged> {
    let (array, registers) = (array.get()?, Registers::of(context));
    let index = position(array.extents(), name, subscripts, registers.epsilon())?;
    let Some(elements) = array.numbers() else { fail!("{name} is not an array of numbers") };
    registers.hold_element(elements, index)
}

/// The address of `$&1[subscript]`.
#[routine]
fn follow_pointer(context: &mut Context, pointer: Tagged, subscript: f64) -> Outcome<Integer> {
    let further = (subscript + Registers::of(context).epsilon()) as i64;
    pointer.pointer()?.reach(further).map(address_of)
}

/// `&$&1[subscript]`
#[routine]
fn advance_pointer(context: &mut Context, pointer: Tagged, subscript: f64) -> Outcome<Tagged> {
    let registers = Registers::of(context);
    let further = (subscript + registers.epsilon()) as i64;
    pointer.pointer()?.reach(further)?;
    match pointer.pointer()? {
        super::Pointer::Element(elements, first) => {
            registers.hold_element(elements, first.wrapping_add_signed(further as isize))
        }
        super::Pointer::Variable(_) => Ok(pointer),
    }
}

#[routine]
pub(super) fn assign_text(variable: Tagged, value: Tagged) -> Outcome {
    let text = read_text(value.text_variable()?);
    variable.text_variable().map(|variable| variable.set(text.into()))
}

/// `argtype`
#[routine]
fn argument_type(argument: Tagged) -> f64 {
    match argument.open() {
        Operand::Number(_) => 0.0,
        Operand::Object(_) => 1.0,
        Operand::Text(_) => 2.0,
        Operand::Pointer(_) => 3.0,
        Operand::Missing => -1.0,
    }
}

/// `==` on two operands that are not both numbers.
#[routine(effects = READS_STATE)]
fn are_same_object(left: Tagged, right: Tagged) -> Outcome<bool> {
    if left.number().is_ok() {
        return Err(right.mismatch("a number"));
    }
    Ok(left.objref()?.get() == right.objref()?.get())
}
