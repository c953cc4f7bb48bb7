//! Comparing and cutting strings. Positions and lengths count bytes.

use logoc_core::{Context, Failure, Integer, Outcome, Value, primitive};
use regex_lite::Regex;

use super::machine::{Arguments, Receiver, STRING_FUNCTIONS, Tagged, objects};
use crate::instances::{ClassId, Moves, Native};

logoc_core::category!(Hoc, "string");

#[derive(Clone, Default)]
pub struct StringFunctions {
    /// The last pattern, since loops tend to use the same one.
    pattern: Option<Regex>,
}

// SAFETY: the machine registers it under this number.
unsafe impl Native for StringFunctions {
    const CLASS: ClassId = STRING_FUNCTIONS;

    fn fork(&self, _: &Moves) -> Outcome<StringFunctions> {
        Ok(self.clone())
    }
}

/// `strcmp(a, b)` is negative, 0 or positive as the first string sorts before, with or after the second.
#[primitive("strcmp", effects = READS_STATE)]
fn strcmp(arguments: &[Value]) -> Outcome<f64> {
    let (left, right) = (arguments.text(0)?, arguments.text(1)?);
    let mut pairs = left.bytes().chain([0]).zip(right.bytes().chain([0]));
    Ok(pairs
        .find(|(left, right)| left != right)
        .map_or(0.0, |(left, right)| f64::from(left) - f64::from(right)))
}

/// `new StringFunctions()` makes an object whose methods work on strings.
#[primitive("StringFunctions")]
fn new(context: &mut Context, _arguments: &[Value]) -> Outcome<Tagged> {
    objects::create(context, Integer(STRING_FUNCTIONS as usize))
}

/// `len(string)` is its length.
#[primitive("StringFunctions.len", effects = READS_STATE)]
fn len(_: Receiver, arguments: &[Value]) -> Outcome<f64> {
    Ok(arguments.text(0)?.len() as f64)
}

/// `substr(string, part)` is where the part first occurs, or -1.
#[primitive("StringFunctions.substr", effects = READS_STATE)]
fn substr(_: Receiver, arguments: &[Value]) -> Outcome<f64> {
    Ok(arguments.text(0)?.find(arguments.text(1)?.as_str()).map_or(-1.0, |start| start as f64))
}

/// `head(string, pattern, result)` stores what precedes the first match, and gives where that starts, or -1.
#[primitive("StringFunctions.head", effects = READS_STATE | WRITES_STATE)]
fn head(functions: Receiver, arguments: &[Value]) -> Outcome<f64> {
    split(functions, arguments, |text, found| (found.start, &text[..found.start]))
}

/// `tail(string, pattern, result)` stores what follows the first match, and gives where that ends, or -1.
#[primitive("StringFunctions.tail", effects = READS_STATE | WRITES_STATE)]
fn tail(functions: Receiver, arguments: &[Value]) -> Outcome<f64> {
    split(functions, arguments, |text, found| (found.end, &text[found.end..]))
}

fn split(
    functions: Receiver,
    arguments: &[Value],
    choose: fn(&str, std::ops::Range<usize>) -> (usize, &str),
) -> Outcome<f64> {
    let (text, pattern) = (arguments.text(0)?, arguments.text(1)?);
    let last = &mut functions.body::<StringFunctions>()?.borrow_mut().pattern;
    let regex = last
        .take()
        .filter(|regex| regex.as_str() == pattern.as_str())
        .map_or_else(|| compile(&pattern), Ok)?;
    let found = last.insert(regex).find(&text).map(|found| choose(&text, found.range()));
    arguments.tagged(2).text_variable()?.set(found.map_or("", |(_, part)| part).into());
    Ok(found.map_or(-1.0, |(position, _)| position as f64))
}

pub(super) fn compile(pattern: &str) -> Outcome<Regex> {
    Regex::new(pattern).map_err(|error| Failure::error(format!("bad regular expression {pattern}: {error}")))
}

/// `left(string, n)` keeps the first `n` characters.
#[primitive("StringFunctions.left", effects = READS_STATE | WRITES_STATE)]
fn left(_: Receiver, arguments: &[Value]) -> Outcome<f64> {
    cut(arguments, |(before, _)| before)
}

/// `right(string, n)` drops the first `n` characters.
#[primitive("StringFunctions.right", effects = READS_STATE | WRITES_STATE)]
fn right(_: Receiver, arguments: &[Value]) -> Outcome<f64> {
    cut(arguments, |(_, after)| after)
}

fn cut(arguments: &[Value], choose: for<'a> fn((&'a str, &'a str)) -> &'a str) -> Outcome<f64> {
    let text = arguments.text(0)?;
    let middle = text.floor_char_boundary(arguments.index(1, 0..text.len() + 1)?);
    arguments.tagged(0).text_variable()?.set(choose(text.split_at(middle)).into());
    Ok(1.0)
}
