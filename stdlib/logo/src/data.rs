//! Making words and lists, and taking them apart.

use logoc_core::{List, Outcome, Reusable, Value, form, primitive, routine};
use logoc_formats::logo::spelling;

use super::effects::{ASSIGNING, OPEN, OWN};
use super::errors::{Code, dislike, out_of_range, stack_overflow};
use super::machine::Machine;
use super::machine::late::Ending;
use super::machine::workspace::Dialect;
use super::predicates::{equalp, position};
use super::value::*;

logoc_core::category!(Logo, "data");

/// Joins words into one.
#[primitive("word", default_inputs = 2)]
#[inline(always)]
pub fn word(parts: &[Value]) -> Outcome<Value> {
    match parts {
        [one, other] if let Some(joined) = Word::join_short(one, other) => Ok(joined.into()),
        _ => word_of_any(parts),
    }
}

#[inline(never)]
fn word_of_any(parts: &[Value]) -> Outcome<Value> {
    let Some((first, rest)) = parts.split_first() else { return Ok(Word::new("").into()) };
    rest.iter().try_fold(to_word(first)?, |whole, part| whole.joined(&to_word(part)?)).map(Value::from)
}

/// Makes a list of its inputs.
#[primitive("list", default_inputs = 2)]
pub fn list(members: &[Value]) -> List {
    members.to_vec().into()
}

/// Makes a list of the members of the inputs that are lists, and of the other inputs themselves.
#[primitive("sentence", "se", default_inputs = 2)]
pub fn sentence(parts: &[Value]) -> Outcome<List> {
    let count = parts.iter().try_fold(0, |count, part| allow_members(count + sentence_part(part)?.len()))?;
    match parts {
        // A list that is built up a word at a time is not copied each time.
        [start, end] if end.as_list().is_none_or(|end| end.len() == 1) && count > SHORT_LIST => {
            if let (Some(start), [last]) = (start.as_list(), sentence_part(end)?) {
                return Ok(start.appended(last.clone()));
            }
        }
        [start, end] if count > SHORT_LIST => {
            if let ([first], Some(end)) = (sentence_part(start)?, end.as_list()) {
                return Ok(end.prepended(first.clone()));
            }
        }
        _ => {}
    }
    let mut members = Vec::with_capacity(count);
    for part in parts {
        members.extend_from_slice(sentence_part(part)?);
    }
    Ok(members.into())
}

const SHORT_LIST: usize = 8;

pub(super) fn sentence_part(part: &Value) -> Outcome<&[Value]> {
    match look(part)? {
        Thing::List(members) => Ok(members),
        Thing::Array(_) => Err(dislike(part)),
        _ => Ok(std::slice::from_ref(part)),
    }
}

/// The one-letter word that `fput` or `lput` adds to a word, and that word.
fn letter_and_word(letter: &Value, rest: &Value) -> Outcome<(Word, Word)> {
    let letter = look(letter)?.word().filter(|letter| letter.count() == 1);
    letter.zip(look(rest)?.word()).ok_or_else(|| dislike(rest))
}

/// The list, if it may have one more member. Anything else is given back.
#[inline(always)]
fn with_room(data: Reusable<'_, Value>) -> Outcome<Result<Reusable<'_, List>, &Value>> {
    let list = as_list(data)?;
    list.as_ref().map_or(Ok(()), |list| allow_members(list.len() + 1).map(drop)).map(|()| list)
}

/// The list that this is or promises. Anything else is given back.
#[inline(always)]
fn as_list(data: Reusable<'_, Value>) -> Outcome<Result<Reusable<'_, List>, &Value>> {
    Ok(match data.narrow() {
        Ok(list) => Ok(list),
        Err(other) if let Thing::List(members) = look(other)? => Ok(Reusable::shared(members)),
        Err(other) => Err(other),
    })
}

/// Gives the list with one more member at its front, or the word with one more letter.
#[primitive("fput")]
fn fput(member: Value, rest: Reusable<Value>) -> Outcome<Value> {
    match with_room(rest)? {
        Ok(list) => Ok(list.prepended(member).into()),
        Err(rest) => {
            letter_and_word(&member, rest).and_then(|(letter, rest)| letter.joined(&rest)).map(Value::from)
        }
    }
}

/// Gives the list with one more member at its end, or the word with one more letter.
#[primitive("lput")]
fn lput(member: Value, rest: Reusable<Value>) -> Outcome<Value> {
    match with_room(rest)? {
        Ok(list) => Ok(list.appended(member).into()),
        Err(rest) => {
            letter_and_word(&member, rest).and_then(|(letter, rest)| rest.joined(&letter)).map(Value::from)
        }
    }
}

/// Is `fput` if the second input is a list, and otherwise `word`.
#[primitive("combine")]
fn combine(front: Value, rest: Reusable<Value>) -> Outcome<Value> {
    match with_room(rest)? {
        Ok(list) => Ok(list.prepended(front).into()),
        Err(rest) => word(&[front, rest.clone()]),
    }
}

/// The members of a list, or the letters of a word.
#[routine]
pub fn members_of(data: &Value) -> Outcome<List> {
    match look(data)? {
        Thing::List(members) => Ok(members.clone()),
        thing => {
            let word = thing.word().ok_or_else(|| dislike(data))?;
            allow_members(word.count()).map(|_| word.characters().collect())
        }
    }
}

/// The members as a list if the model is one, and otherwise joined into a word.
#[routine]
pub fn shaped_like(model: &Value, members: List) -> Outcome<Value> {
    if let Thing::List(_) = look(model)? { Ok(members.into()) } else { word(&members) }
}

/// Gives the list or word backward.
#[primitive("reverse")]
fn reverse(data: &Value) -> Outcome<Value> {
    shaped_like(data, members_of(data)?.iter().rev().cloned().collect())
}

/// Gives a new word each time: `g1`, `g2` and so on.
#[primitive("gensym", effects = (OWN))]
fn gensym(machine: &mut Machine) -> Value {
    let count = &mut machine.memory.extras().generated_symbols;
    *count += 1;
    Word::new(&format!("g{count}")).into()
}

/// A word, with where its first character ends and its last begins.
#[inline(always)]
fn letters(thing: Thing, value: &Value) -> Outcome<(Word, usize, usize)> {
    let word = thing.word().ok_or_else(|| dislike(value))?;
    let (second, last) = word.inner_bounds().ok_or_else(|| dislike(value))?;
    Ok((word, second, last))
}

/// Gives the first member of a list, the first letter of a word, or the first index of an array.
#[primitive("first")]
#[inline(always)]
fn first(data: &Value) -> Outcome<Value> {
    Word::split_short(data).map_or_else(|| first_of_any(data), |(first, _)| Ok(first.into()))
}

#[inline(never)]
fn first_of_any(data: &Value) -> Outcome<Value> {
    match look(data)? {
        Thing::List(members) => members.first().cloned().ok_or_else(|| dislike(data)),
        Thing::Array(array) => Ok(Value::number(array.origin() as f64)),
        thing => letters(thing, data).map(|(word, second, _)| word.part(0..second).into()),
    }
}

/// Gives the last member of a list, or the last letter of a word.
#[primitive("last")]
fn last(data: &Value) -> Outcome<Value> {
    match look(data)? {
        Thing::List(members) => members.last().cloned().ok_or_else(|| dislike(data)),
        thing => letters(thing, data).map(|(word, _, last)| word.part(last..word.len()).into()),
    }
}

/// A list without one member, which is its first if `start` is 1 and its last if 0.
#[inline(always)]
fn shortened(members: Reusable<List>, start: usize) -> Outcome<Value> {
    match members.len() {
        0 => Err(dislike(members.as_ref())),
        1 => Ok(empty_list()),
        count => Ok(members.slice(start..start + count - 1).into()),
    }
}

/// Gives a list without its first member, or a word without its first letter.
#[primitive("butfirst", "bf")]
#[inline(always)]
fn butfirst(data: Reusable<Value>) -> Outcome<Value> {
    Word::split_short(&data).map_or_else(|| butfirst_of_any(data), |(_, rest)| Ok(rest.into()))
}

#[inline(never)]
fn butfirst_of_any(data: Reusable<Value>) -> Outcome<Value> {
    match as_list(data)? {
        Ok(members) => shortened(members, 1),
        Err(data) => letters(look(data)?, data).map(|(word, second, _)| word.part(second..word.len()).into()),
    }
}

/// Gives a list without its last member, or a word without its last letter.
#[primitive("butlast", "bl")]
fn butlast(data: Reusable<Value>) -> Outcome<Value> {
    match as_list(data)? {
        Ok(members) => shortened(members, 0),
        Err(data) => letters(look(data)?, data).map(|(word, _, last)| word.part(0..last).into()),
    }
}

/// Gives the `first` of each member of a list.
#[primitive("firsts")]
fn firsts(lists: &Value) -> Outcome<List> {
    to_list(lists)?.iter().map(first).collect()
}

/// Gives the `butfirst` of each member of a list.
#[primitive("butfirsts", "bfs")]
fn butfirsts(lists: &Value) -> Outcome<List> {
    to_list(lists)?.iter().map(|list| butfirst(Reusable::shared(list))).collect()
}

/// Gives the member of a list, word or array that has this index.
#[primitive("item", effects = READS_STATE)]
pub fn item(index: f64, data: &Value) -> Outcome<Value> {
    let whole = whole(index)?;
    let position = (whole as usize).wrapping_sub(1);
    let found = match look(data)? {
        Thing::List(members) if members.is_empty() => return Err(dislike(data)),
        Thing::List(members) => members.get(position).cloned(),
        Thing::Array(array) => array.position(whole).map(|position| array.get(position)).transpose()?,
        thing => letters(thing, data)?.0.character(position).map(Value::from),
    };
    found.ok_or_else(|| out_of_range(index))
}

/// Gives a member of a list, or a letter of a word, chosen at random.
#[primitive("pick", effects = (OWN))]
fn pick(machine: &mut Machine, data: &Value) -> Outcome<Value> {
    let count = Some(count(data)?).filter(|&count| count > 0.0).ok_or_else(|| dislike(data))?;
    let origin = if let Thing::Array(array) = look(data)? { array.origin() } else { 1 };
    item(origin as f64 + machine.memory.generator.below(count as u64) as f64, data)
}

/// Gives a list or word without the members that equal the first input.
#[primitive("remove", effects = (OWN))]
fn remove(machine: &mut Machine, unwanted: &Value, data: &Value) -> Outcome<Value> {
    let mut kept = Vec::new();
    for member in members_of(data)?.iter() {
        if !equalp(machine, unwanted, member)? {
            kept.push(member.clone());
        }
    }
    shaped_like(data, kept.into())
}

/// Gives a list or word with only the last of any equal members.
#[primitive("remdup", effects = (OWN))]
fn remdup(machine: &mut Machine, data: &Value) -> Outcome<Value> {
    let mut kept = Vec::new();
    for member in members_of(data)?.iter().rev() {
        machine.context.poll()?;
        if position(machine, member, &kept)?.is_none() {
            kept.push(member.clone());
        }
    }
    kept.reverse();
    shaped_like(data, kept.into())
}

/// Gives a word with a quotation mark before it, or a list as it is.
#[primitive("quoted")]
fn quoted(value: &Value) -> Outcome<Value> {
    look(value)?.word().map_or(Ok(value.clone()), |word| Word::new("\"").joined(&word).map(Value::from))
}

/// Gives the number of members of a list or array, or of letters in a word.
#[primitive("count")]
fn count(data: &Value) -> Outcome<f64> {
    Ok(match look(data)? {
        Thing::List(members) => members.len(),
        Thing::Array(array) => array.count(),
        thing => thing.word().map_or(0, |word| word.count()),
    } as f64)
}

/// Gives a list or word from the first member that equals the first input on.
#[primitive("member", effects = (OWN))]
fn member(machine: &mut Machine, wanted: &Value, data: &Value) -> Outcome<Value> {
    let members = members_of(data)?;
    let start = position(machine, wanted, &members)?.unwrap_or(members.len());
    shaped_like(data, members.slice(start..members.len()))
}

pub(super) fn to_character(value: &Value) -> Outcome<char> {
    let word = to_word(value)?;
    word.parse().map_err(|_| dislike(value))
}

/// Gives the code of a character.
#[primitive("ascii", "rawascii")]
fn ascii(character: &Value) -> Outcome<f64> {
    Ok(u32::from(spelling::plain(to_character(character)?)).into())
}

/// Gives the character that has a code.
#[primitive("char")]
fn character_of_code(code: f64) -> Outcome<Value> {
    let character = u32::try_from(whole(code)?).ok().and_then(char::from_u32);
    character.map(|character| Word::of_character(character).into()).ok_or_else(|| dislike(&code.into()))
}

/// Gives a word in lower case.
#[primitive("lowercase")]
fn lowercase(word: &Value) -> Outcome<Value> {
    Ok(Word::new(&to_word(word)?.to_lowercase()).into())
}

/// Gives a word in upper case.
#[primitive("uppercase")]
fn uppercase(word: &Value) -> Outcome<Value> {
    Ok(Word::new(&to_word(word)?.to_uppercase()).into())
}

/// Gives the list that a word spells.
#[primitive("parse", effects = (OWN))]
fn parse(machine: &mut Machine, text: &Value) -> Outcome<List> {
    machine.parse(&to_word(text)?.plain(), false)
}

/// Gives a word or list as instructions, in which operators and parentheses are words of their own.
#[primitive("runparse", effects = (OWN))]
fn runparse(machine: &mut Machine, code: &Value) -> Outcome<List> {
    let members = match look(code)? {
        Thing::List(members) => members.clone(),
        _ => machine.parse(&to_word(code)?.plain(), true)?,
    };
    let mut pieces = Vec::new();
    for member in members.iter() {
        match look(member)? {
            Thing::Word(word) => {
                pieces.extend(machine.compiler.split(word).iter().map(|piece| from_text(piece)))
            }
            _ => pieces.push(member.clone()),
        }
    }
    Ok(pieces.into())
}

/// Changes the list or word in a variable.
fn update<T>(
    machine: &mut Machine,
    name: &Value,
    change: impl FnOnce(&Value) -> Outcome<(Value, T)>,
) -> Outcome<T> {
    let symbol = machine.symbol(name)?;
    let (changed, result) = change(&machine.read(symbol)?)?;
    machine.write(symbol, changed).map(|()| result)
}

fn add(machine: &mut Machine, one: &Value, other: &Value, at_front: bool) -> Outcome {
    let names_variable = |machine: &mut Machine, value: &Value| -> Outcome<bool> {
        Ok(look(value)?.word().is_some_and(|word| machine.visible(&word).is_some()))
    };
    // If neither names a variable, the error is about the first that could.
    let is_container_first = machine.workspace.dialect == Dialect::Ucb
        && (names_variable(machine, one)?
            || !names_variable(machine, other)? && matches!(look(one)?, Thing::Word(_)));
    let (name, member) = if is_container_first { (one, other) } else { (other, one) };
    update(machine, name, |old| {
        let new = match (look(old)?, at_front) {
            (Thing::List(_), true) => fput(member.clone(), Reusable::shared(old)),
            (Thing::List(_), false) => lput(member.clone(), Reusable::shared(old)),
            (_, true) => word(&[member.clone(), old.clone()]),
            (_, false) => word(&[old.clone(), member.clone()]),
        };
        Ok((new?, ()))
    })
}

/// Adds a member at the front of the list or word in a variable. The name comes first if it names a variable,
/// and otherwise second, as always in the turtlespaces dialect.
#[primitive("push", inputs = [SYMBOL, SYMBOL], effects = (ASSIGNING))]
fn push(machine: &mut Machine, one: &Value, other: &Value) -> Outcome {
    add(machine, one, other, true)
}

/// Adds a member at the end of the list or word in a variable, with inputs as for `push`.
#[primitive("queue", inputs = [SYMBOL, SYMBOL], effects = (ASSIGNING))]
fn queue(machine: &mut Machine, one: &Value, other: &Value) -> Outcome {
    add(machine, one, other, false)
}

/// Takes the first member off the list or word in a variable, and gives it.
#[primitive("pop", inputs = [SYMBOL], effects = (ASSIGNING))]
fn pop(machine: &mut Machine, name: &Value) -> Outcome<Value> {
    update(machine, name, |old| Ok((butfirst(Reusable::shared(old))?, first(old)?)))
}

/// Is `pop`, except that in the turtlespaces dialect it takes the last member.
#[primitive("dequeue", inputs = [SYMBOL], effects = (ASSIGNING))]
fn dequeue(machine: &mut Machine, name: &Value) -> Outcome<Value> {
    match machine.workspace.dialect {
        Dialect::Ucb => pop(machine, name),
        Dialect::TurtleSpaces => {
            update(machine, name, |old| Ok((butlast(Reusable::shared(old))?, last(old)?)))
        }
    }
}

/// Gives a list in which what follows each `,` is replaced by its value, and what follows each `,@` by the members
/// of its value.
#[primitive("`", effects = (OPEN))]
fn backquote(machine: &mut Machine, template: &Value) -> Outcome<List> {
    substitute(machine, to_list(template)?, 0)
}

/// `depth` counts the backquotes inside the one at work, whose commas are left for them.
fn substitute(machine: &mut Machine, template: &[Value], depth: usize) -> Outcome<List> {
    if machine.context.stack_is_low() {
        return Err(stack_overflow());
    }
    let (mut result, mut members) = (Vec::new(), template.iter());
    let mut next_depth = depth;
    while let Some(member) = members.next() {
        let own_depth = std::mem::replace(&mut next_depth, depth);
        let word = match look(member)? {
            Thing::List(inner) => {
                result.push(substitute(machine, inner, own_depth)?.into());
                continue;
            }
            thing => thing.word().unwrap_or_else(|| Word::new("")),
        };
        let (mark, after_mark) =
            word.split_at(usize::from(word.starts_with("\",") || word.starts_with(":,")));
        let Some(after_comma) = after_mark.strip_prefix(',').filter(|_| depth == 0) else {
            next_depth = depth + usize::from(&*word == "`") - usize::from(matches!(after_mark, "," | ",@"));
            result.push(member.clone());
            continue;
        };
        let code = match after_comma.strip_prefix('@').unwrap_or(after_comma) {
            "" => members.next().cloned().ok_or_else(|| dislike(member))?,
            code => vec![Word::new(code).into()].into(),
        };
        let value = machine.run(&code, 0, Ending::Last)?;
        if value.is_unset() {
            return Err(Code::NoOutput.saying(super::errors::no_output(&described(&code, Style::SHOW), "`")));
        } else if !mark.is_empty() {
            let name = one_or_many(&value)?.first().ok_or_else(|| dislike(&value))?;
            result.push(Word::new(mark).joined(&to_word(name)?)?.into());
        } else if after_comma.starts_with('@') {
            result.extend_from_slice(one_or_many(&value)?);
        } else {
            result.push(value);
        }
    }
    Ok(result.into())
}

form! {
    /// Gives its input, in a form that a terminal would highlight; here it is unchanged.
    "standout", inputs = [ANY], result = ANY;
}
