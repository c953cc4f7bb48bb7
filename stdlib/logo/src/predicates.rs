//! Questions about values.

use logoc_core::{Outcome, Value, form, primitive};
use logoc_formats::logo::spelling;

use super::data::to_character;
use super::effects::OWN;
use super::errors::stack_overflow;
use super::machine::Machine;
use super::value::{Thing, Word, look, to_word};

logoc_core::category!(Logo, "predicates");

form! {
    /// Tells whether all its inputs are true. An input written as a list is run only if the others before it are.
    "and", inputs = [BOOLEAN | REPEATABLE], default_inputs = 2, result = BOOLEAN;
    /// Tells whether any of its inputs is true. An input written as a list is run only if none before it is.
    "or", inputs = [BOOLEAN | REPEATABLE], default_inputs = 2, result = BOOLEAN;
    /// Tells whether its input is false.
    "not", inputs = [BOOLEAN], result = BOOLEAN;
    /// Is the opposite of `equalp`; also the operator `<>`.
    "notequalp", "notequal?", "<>", inputs = [ANY, ANY], result = BOOLEAN;
    /// Tells whether one number is less than another; also the operator `<`.
    "lessp", "less?", "<", inputs = [NUMBER, NUMBER], result = BOOLEAN;
    /// Tells whether one number is greater than another; also the operator `>`.
    "greaterp", "greater?", ">", inputs = [NUMBER, NUMBER], result = BOOLEAN;
    /// Tells whether one number is at most another; also the operator `<=`.
    "lessequalp", "lessequal?", "<=", inputs = [NUMBER, NUMBER], result = BOOLEAN;
    /// Tells whether one number is at least another; also the operator `>=`.
    "greaterequalp", "greaterequal?", ">=", inputs = [NUMBER, NUMBER], result = BOOLEAN;
}

/// Tells whether its input is a word, as every number is.
#[primitive("wordp", "word?")]
fn wordp(value: &Value) -> Outcome<bool> {
    Ok(!matches!(look(value)?, Thing::List(_) | Thing::Array(_)))
}

/// Tells whether its input is a list.
#[primitive("listp", "list?")]
fn listp(value: &Value) -> Outcome<bool> {
    Ok(matches!(look(value)?, Thing::List(_)))
}

/// Tells whether its input is an array.
#[primitive("arrayp", "array?")]
fn arrayp(value: &Value) -> Outcome<bool> {
    Ok(matches!(look(value)?, Thing::Array(_)))
}

/// Tells whether its input is a number, or a word that spells one.
#[primitive("numberp", "number?")]
fn numberp(value: &Value) -> Outcome<bool> {
    Ok(look(value)?.number().is_some())
}

/// Tells whether its input is the empty word or the empty list.
#[primitive("emptyp", "empty?")]
fn emptyp(value: &Value) -> Outcome<bool> {
    if Word::split_short(value).is_some() {
        return Ok(false);
    }
    Ok(match look(value)? {
        Thing::List(members) => members.is_empty(),
        Thing::Word(word) => word.is_empty(),
        _ => false,
    })
}

/// Tells whether two values are equal; also the operator `=`. Letter case is ignored while `caseignoredp` is true,
/// and an array equals only itself.
#[primitive("equalp", "equal?", "=", effects = (OWN))]
pub fn equalp(machine: &mut Machine, one: &Value, other: &Value) -> Outcome<bool> {
    Ok(match (look(one)?, look(other)?) {
        (Thing::Word(one), Thing::Word(other)) => same_word(machine, one, other),
        (Thing::Number(number), thing) | (thing, Thing::Number(number)) => thing.number() == Some(number),
        (Thing::List(one), Thing::List(other)) => {
            one.len() == other.len() && same_members(machine, one, other)?
        }
        (Thing::Array(one), Thing::Array(other)) => one.identity() == other.identity(),
        (one, other) => {
            one.word().zip(other.word()).is_some_and(|(one, other)| same_word(machine, &one, &other))
        }
    })
}

#[inline]
fn same_word(machine: &Machine, one: &Word, other: &Word) -> bool {
    one.as_value().bits() == other.as_value().bits()
        || one.has_letters_of(other) && (machine.ignores_case() || one.plain() == other.plain())
}

#[inline(never)]
fn same_members(machine: &mut Machine, one: &[Value], other: &[Value]) -> Outcome<bool> {
    if machine.context.stack_is_low() {
        return Err(stack_overflow());
    }
    machine.context.poll()?;
    for (one, other) in one.iter().zip(other) {
        if !equalp(machine, one, other)? {
            return Ok(false);
        }
    }
    Ok(true)
}

pub(super) fn position(machine: &mut Machine, wanted: &Value, members: &[Value]) -> Outcome<Option<usize>> {
    for (index, member) in members.iter().enumerate() {
        if equalp(machine, wanted, member)? {
            return Ok(Some(index));
        }
    }
    Ok(None)
}

/// The word as comparisons see it.
fn folded(machine: &Machine, word: &Word) -> String {
    if machine.ignores_case() { spelling::key(word) } else { word.plain() }.into_owned()
}

/// Tells whether one word sorts before another, character by character.
#[primitive("beforep", "before?", effects = (OWN))]
fn beforep(machine: &mut Machine, one: &Value, other: &Value) -> Outcome<bool> {
    Ok(folded(machine, &to_word(one)?) < folded(machine, &to_word(other)?))
}

/// Tells whether a value is a member of a list or array, or a letter of a word.
#[primitive("memberp", "member?", effects = (OWN))]
fn memberp(machine: &mut Machine, wanted: &Value, data: &Value) -> Outcome<bool> {
    Ok(match look(data)? {
        Thing::List(members) => position(machine, wanted, members)?.is_some(),
        Thing::Array(array) => position(machine, wanted, &array.to_list()?)?.is_some(),
        _ => look(wanted)?.word().is_some_and(|word| word.count() == 1) && substringp(machine, wanted, data)?,
    })
}

/// Tells whether one word occurs in another.
#[primitive("substringp", "substring?", effects = (OWN))]
fn substringp(machine: &mut Machine, part: &Value, whole: &Value) -> Outcome<bool> {
    let words = look(part)?.word().zip(look(whole)?.word());
    Ok(words.is_some_and(|(part, whole)| folded(machine, &whole).contains(&folded(machine, &part))))
}

/// Tells whether two inputs are the same word, or the very same list or array.
#[primitive(".eq", effects = (OWN))]
fn identical(machine: &mut Machine, one: &Value, other: &Value) -> Outcome<bool> {
    match (look(one)?, look(other)?) {
        (Thing::List(one), Thing::List(other)) => {
            Ok(one.as_ptr_range() == other.as_ptr_range() || one.is_empty() && other.is_empty())
        }
        _ => equalp(machine, one, other),
    }
}

/// Tells whether a character is punctuation that was written between bars.
#[primitive("vbarredp", "vbarred?", "backslashedp", "backslashed?")]
fn vbarredp(character: &Value) -> Outcome<bool> {
    to_character(character).map(spelling::is_barred)
}
