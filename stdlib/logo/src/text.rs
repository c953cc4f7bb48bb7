//! Printing and reading.

use logoc_core::{Outcome, Value, primitive};

use super::effects::{OUTSIDE, OWN};
use super::machine::Machine;
use super::machine::symbols::Symbol;
use super::value::{Style, Word, empty_list, look, natural, write};

logoc_core::category!(Logo, "text");

fn put(machine: &mut Machine, values: &[Value], style: Style, between: &str, end: &str) -> Outcome {
    let limit = |symbol| {
        let number = machine.setting(symbol).and_then(|value| look(value).ok()?.number());
        number.and_then(|number| natural(number).ok()).unwrap_or(usize::MAX)
    };
    let (depth, width) = (limit(Symbol::PRINT_DEPTH), limit(Symbol::PRINT_WIDTH));
    let style = Style { readable: machine.flag(Symbol::FULL_PRINT) == Some(true), depth, width, ..style };
    let mut text = String::new();
    for (index, value) in values.iter().enumerate() {
        text.push_str(if index > 0 { between } else { "" });
        write(&mut text, value, style)?;
    }
    machine.print(&(text + end))
}

/// Prints its inputs on a line, lists without their outer brackets.
#[primitive("print", "pr", default_inputs = 1, effects = (OWN))]
pub fn print(machine: &mut Machine, values: &[Value]) -> Outcome {
    put(machine, values, Style::PRINT, " ", "\n")
}

/// Prints its inputs on a line, lists with their brackets.
#[primitive("show", default_inputs = 1, effects = (OWN))]
pub fn show(machine: &mut Machine, values: &[Value]) -> Outcome {
    put(machine, values, Style::SHOW, " ", "\n")
}

/// Is `print`, with no spaces between its inputs and no line end.
#[primitive("type", default_inputs = 1, effects = (OWN))]
pub fn r#type(machine: &mut Machine, values: &[Value]) -> Outcome {
    put(machine, values, Style::PRINT, "", "")
}

/// A line, and the next ones for as long as `goes_on` says.
fn read_lines(machine: &mut Machine, goes_on: impl Fn(&Machine, &str) -> bool) -> Outcome<Option<String>> {
    let Some(mut text) = machine.read_line()? else { return Ok(None) };
    while goes_on(machine, &text)
        && let Some(line) = machine.read_line()?
    {
        machine.context.poll()?;
        text = text + "\n" + &line;
    }
    Ok(Some(text))
}

/// Reads a line as a list. At the end of the input it gives the empty word.
#[primitive("readlist", "rl", effects = (OUTSIDE))]
fn readlist(machine: &mut Machine) -> Outcome<Value> {
    let text = read_lines(machine, |machine, text| machine.compiler.is_unfinished(text))?;
    text.map_or(Ok(Word::new("").into()), |text| machine.parse(&text, false).map(Value::from))
}

fn word_or_end(text: Option<String>) -> Outcome<Value> {
    text.map_or(Ok(empty_list()), |text| Word::checked(&text).map(Value::from))
}

/// Reads a line as one word, leaving out backslashes. At the end of the input it gives the empty list.
#[primitive("readword", "rw", effects = (OUTSIDE))]
fn readword(machine: &mut Machine) -> Outcome<Value> {
    let without_backslashes = |text: String| {
        let mut characters = text.chars();
        std::iter::from_fn(|| {
            characters.next().and_then(|it| if it == '\\' { characters.next() } else { Some(it) })
        })
        .collect()
    };
    let goes_on = |_: &Machine, text: &str| {
        text.ends_with('~') || (text.len() - text.trim_end_matches('\\').len()) % 2 == 1
    };
    word_or_end(read_lines(machine, goes_on)?.map(without_backslashes))
}

/// Reads a line as one word, exactly as it is. At the end of the input it gives the empty list.
#[primitive("readrawline", effects = (OUTSIDE))]
fn readrawline(machine: &mut Machine) -> Outcome<Value> {
    word_or_end(machine.read_line()?)
}

/// Reads a character. At the end of the input it gives the empty list.
#[primitive("readchar", "rc", effects = (OUTSIDE))]
fn readchar(machine: &mut Machine) -> Outcome<Value> {
    readchars(machine, 1.0)
}

/// Reads up to so many characters as a word. At the end of the input it gives the empty list.
#[primitive("readchars", "rcs", effects = (OUTSIDE))]
fn readchars(machine: &mut Machine, count: f64) -> Outcome<Value> {
    let wanted = natural(count)?.min(logoc_core::limits::TEXT_BYTES + 1);
    let text = std::iter::from_fn(|| machine.read_character().transpose())
        .take(wanted)
        .collect::<Outcome<String>>()?;
    word_or_end(Some(text).filter(|text| !text.is_empty() || wanted == 0))
}

/// Tells whether the input has ended.
#[primitive("eofp", "eof?", effects = (OUTSIDE))]
fn eofp(machine: &mut Machine) -> Outcome<bool> {
    machine.read_with(|input| Ok(input.fill_buf()?.is_empty()))
}

/// Is the opposite of `eofp`.
#[primitive("keyp", "key?", "linep", "line?", effects = (OUTSIDE))]
fn keyp(machine: &mut Machine) -> Outcome<bool> {
    eofp(machine).map(|has_ended| !has_ended)
}
