//! NetLogo's wording of the errors that many primitives share.

use logoc_core::maths::LARGEST_EXACT_INTEGER;
use logoc_core::{Failure, Integer, Outcome, Types, Value, number, routine};
use logoc_world::World;

use super::exception::Exception;

/// "NAME expected input to be ... but got ... instead."
#[cold]
pub fn wrong_type(world: &World, name: &str, wanted: Types, got: &Value) -> Failure {
    let got = world.describe(got);
    let (name, wanted) = (name.to_uppercase(), wanted.with_article());
    Exception::ArgumentType.saying(format!("{name} expected input to be {wanted} but got {got} instead."))
}

/// As [`wrong_type`], for the checks in generated code.
#[routine(effects = PURE)]
fn raise_wrong_type(world: &World, got: &Value, wanted: Integer, name: &str) -> Failure {
    wrong_type(world, name, Types(wanted.0 as u32), got)
}

/// The same for an extension's primitive, whose name NetLogo leaves out.
#[routine(effects = PURE)]
fn raise_for_extension(world: &World, got: &Value, wanted: Integer, _name: &str) -> Failure {
    let wanted = Types(wanted.0 as u32).with_article();
    let got = if world.equal(got, &Value::NOBODY) {
        "NOBODY".to_owned()
    } else {
        format!("the {} {} instead.", logoc_world::type_name(got), world.display(got))
    };
    Exception::Extension
        .saying(format!("Extension exception: Expected this input to be {wanted} but got {got}"))
}

/// Declares errors that name fewer kinds of agent than the check lets through.
macro_rules! wanting_agents {
    ($($routine:ident: $kinds:expr;)*) => {$(
        #[routine(effects = PURE)]
        fn $routine(world: &World, got: &Value, _checked: Integer, name: &str) -> Failure {
            let kinds: Types = $kinds;
            wrong_type(world, name, kinds | kinds.sets(), got)
        }
    )*};
}

wanting_agents! {
    want_turtles: Types::TURTLE;
    want_links: Types::LINK;
    want_turtles_or_patches: Types::TURTLE | Types::PATCH;
    want_turtles_or_links: Types::TURTLE | Types::LINK;
}

/// The result of arithmetic, unless it is infinite or not a number.
#[inline]
pub fn finite(result: f64) -> Outcome<f64> {
    if result.is_finite() { Ok(result) } else { Err(not_finite(result)) }
}

#[routine]
#[cold]
pub fn not_finite(result: f64) -> Failure {
    let what = if result.is_nan() { "a non-number" } else { "a number too large for NetLogo" };
    Failure::error(format!("math operation produced {what}"))
}

/// The whole part of a number that is small enough to have an exact one.
#[inline]
pub fn whole(number: f64) -> Outcome<i64> {
    if number.abs() <= LARGEST_EXACT_INTEGER { Ok(number as i64) } else { Err(too_large_for_integer(number)) }
}

#[cold]
fn too_large_for_integer(number: f64) -> Failure {
    let number = number::to_java_string(number);
    Failure::error(format!("{number} is too large to be represented exactly as an integer in NetLogo"))
}

/// A number as NetLogo's translatable messages show it: thousands grouped, and at most three decimals.
pub fn grouped(number: impl Into<f64>) -> String {
    let number = number.into();
    let digits = if number.abs() < 1e12 { format!("{:.3}", number.abs()) } else { number.abs().to_string() };
    let (integer, fraction) = digits.split_once('.').unwrap_or((&digits, ""));
    let mut text = String::from(if number.is_sign_negative() { "-" } else { "" });
    for (position, digit) in integer.char_indices() {
        if position > 0 && (integer.len() - position) % 3 == 0 {
            text.push(',');
        }
        text.push(digit);
    }
    match fraction.trim_end_matches('0') {
        "" => text,
        fraction => format!("{text}.{fraction}"),
    }
}

/// Fails unless an anonymous procedure that names `needed` inputs can do with `given`.
#[inline]
pub fn check_input_count(needed: usize, given: usize) -> Outcome {
    if given >= needed {
        return Ok(());
    }
    let plural = if needed == 1 { "" } else { "s" };
    Err(Failure::error(format!("anonymous procedure expected {needed} input{plural}, but only got {given}")))
}
