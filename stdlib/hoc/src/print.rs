//! `print`, and output with C formats.

use logoc_core::number::printf::{Conversion, general};
use logoc_core::{Context, Outcome, Value, fail, primitive, routine};

use super::limits;
use super::machine::stack::{Mark, unwind};
use super::machine::{Arguments, Machine, Operand, Tagged, objects, read_text};

logoc_core::category!(Hoc, "print");

/// A number as `print` writes it.
pub fn rounded(number: f64) -> String {
    general(number, 8)
}

#[routine]
fn print_text(context: &mut Context, text: &str) -> Outcome {
    context.console.write(text)
}

/// Writes one item of a `print`, having released the temporaries above `mark`.
#[routine]
fn print_item(context: &mut Context, item: Tagged, spaced_text: bool, mark: Mark) -> Outcome {
    let mut text = show(context, item)?;
    if spaced_text || !matches!(item.open(), Operand::Text(_)) {
        text.push(' ');
    }
    let number = if let Operand::Number(number) = item.open() { Some(number) } else { None };
    unwind(context, mark)?;
    Machine::of(context).last_printed = number;
    context.console.write(text)
}

fn show(context: &mut Context, item: Tagged) -> Outcome<String> {
    match item.open() {
        Operand::Number(number) => Ok(rounded(number)),
        Operand::Object(objref) => Ok(objects::name(context, objref.get())),
        Operand::Text(text) => Ok(read_text(text).to_string()),
        _ => Err(item.mismatch("a number, a string or an object")),
    }
}

/// The text that a format makes of the arguments after it. What is no conversion stays as it is.
pub(super) fn format(context: &mut Context, format: &str, arguments: &[Value]) -> Outcome<String> {
    let (mut text, mut rest, mut used) = (String::new(), format, 0);
    while let Some((before, written)) = rest.split_once('%') {
        text.push_str(before);
        let known =
            Conversion::parse(written).filter(|(conversion, _)| "cdeEfgGiosuxX".contains(conversion.letter));
        let Some((conversion, after)) = known else {
            text.push('%');
            rest = written.strip_prefix('%').unwrap_or(written);
            continue;
        };
        if conversion.width.max(conversion.precision.unwrap_or(0)) > Conversion::WIDEST {
            fail!("a width or precision in a format may be at most {}", Conversion::WIDEST);
        }
        match conversion.letter {
            's' if arguments.is_object(used) => {
                conversion.write_text(&mut text, &show(context, arguments.tagged(used))?)
            }
            's' => conversion.write_text(&mut text, &arguments.text(used)?),
            'c' => {
                let character = char::from(arguments.number(used)? as i64 as u8);
                conversion.write_text(&mut text, character.encode_utf8(&mut [0; 4]));
            }
            'e' | 'E' | 'f' | 'g' | 'G' => conversion.write_float(&mut text, arguments.number(used)?),
            letter => {
                let is_long = written[..written.len() - after.len()].contains('l');
                conversion.write_integer(&mut text, as_c_integer(arguments.number(used)?, letter, is_long));
            }
        }
        if text.len() > limits::STRING_BYTES {
            fail!("this string is too long: the limit is {} bytes", limits::STRING_BYTES);
        }
        (rest, used) = (after, used + 1);
    }
    Ok(text + rest)
}

/// A number that does not fit becomes the least that does, as on the processors that NEURON runs on.
fn as_c_integer(number: f64, letter: char, is_long: bool) -> i64 {
    let least = if is_long { i64::MIN } else { i32::MIN.into() };
    let whole = if number.trunc().abs() < -(least as f64) { number as i64 } else { least };
    if is_long || matches!(letter, 'd' | 'i') { whole } else { (whole as u32).into() }
}

/// `printf(format, ...)` writes as C does, and gives the number of bytes. `%s` also takes an object.
#[primitive("printf")]
fn printf(context: &mut Context, arguments: &[Value]) -> Outcome<f64> {
    let text = format(context, &arguments.text(0)?, &arguments[1..])?;
    context.console.write(&text).map(|()| text.len() as f64)
}

/// `sprint(string, format, ...)` is `printf` into a string, which may also be among the arguments.
#[primitive("sprint")]
fn sprint(context: &mut Context, arguments: &[Value]) -> Outcome<f64> {
    let text = format(context, &arguments.text(1)?, &arguments[2..])?;
    arguments.tagged(0).text_variable()?.set(text.into());
    Ok(1.0)
}
