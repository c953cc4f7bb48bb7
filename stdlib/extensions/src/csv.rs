//! Comma-separated values, read and quoted as NetLogo does.

use super::{error, read_file, refuse, write_file};
use logoc_core::{List, Outcome, Value, primitive, routine};
use logoc_formats::{paths, spelling};
use logoc_netlogo::string::check_size;
use logoc_world::{Style, World};

logoc_netlogo::extension!("csv");

/// The first character of the optional input.
fn delimiter(optional: &[Value]) -> Outcome<char> {
    match optional.first().and_then(Value::as_str).unwrap_or(",").chars().next() {
        None => refuse!("The delimiter cannot be empty"),
        Some('\n' | '\r') => refuse!("The delimiter cannot be a line break"),
        Some('"') => refuse!("The quoteChar character and the delimiter cannot be the same ('\"')"),
        Some(delimiter) => Ok(delimiter),
    }
}

/// The first input, and the delimiter that may follow it.
fn text_and_delimiter(inputs: &[Value]) -> Outcome<(&str, char)> {
    Ok((
        inputs.first().and_then(Value::as_str).unwrap_or_default(),
        delimiter(inputs.get(1..).unwrap_or_default())?,
    ))
}

fn cell_value(cell: &str) -> Value {
    if spelling::starts_as_number(cell) {
        // Java forgives spaces after a number only if it is not written as a whole one.
        let digits = if cell.contains(['.', 'e', 'E']) { cell.trim_ascii_end() } else { cell };
        return spelling::number(digits).map_or_else(|_| cell.into(), Value::from);
    }
    let truth = [false, true]
        .into_iter()
        .find(|&truth| cell.eq_ignore_ascii_case(if truth { "true" } else { "false" }));
    truth.map_or_else(|| cell.into(), Value::from)
}

/// The rows of a text, without its empty lines.
struct Rows<'a> {
    text: &'a str,
    rest: &'a str,
    delimiter: char,
}

impl Rows<'_> {
    fn new(text: &str, delimiter: char) -> Rows<'_> {
        Rows { text, rest: text, delimiter }
    }

    fn line(&self) -> usize {
        self.text[..self.text.len() - self.rest.len()].matches('\n').count() + 1
    }

    fn cell(&mut self) -> Result<Value, String> {
        let delimiter = self.delimiter;
        let ends_cell = |character: char| character == delimiter || character == '\n' || character == '\r';
        let Some(mut inside) = self.rest.strip_prefix('"') else {
            let (cell, rest) = self.rest.split_at(self.rest.find(ends_cell).unwrap_or(self.rest.len()));
            self.rest = rest;
            return Ok(cell_value(cell));
        };
        let mut cell = String::new();
        loop {
            let unclosed =
                || format!("(startline {}) EOF reached before encapsulated token finished", self.line());
            let (part, after) = inside.split_once('"').ok_or_else(unclosed)?;
            cell.push_str(part);
            inside = after;
            let Some(more) = after.strip_prefix('"') else { break };
            cell.push('"');
            inside = more;
        }
        self.rest =
            inside.trim_start_matches(|character: char| character.is_whitespace() && !ends_cell(character));
        if !self.rest.is_empty() && !self.rest.starts_with(ends_cell) {
            return Err(format!(
                "(line {}) invalid char between encapsulated token and delimiter",
                self.line()
            ));
        }
        Ok(cell_value(&cell))
    }

    fn row(&mut self) -> Result<Value, String> {
        logoc_core::bounds::poll().map_err(logoc_netlogo::literal::message_of)?;
        let mut cells = vec![self.cell()?];
        while let Some(rest) = self.rest.strip_prefix(self.delimiter) {
            self.rest = rest;
            cells.push(self.cell()?);
        }
        Ok(cells.into())
    }
}

impl Iterator for Rows<'_> {
    type Item = Result<Value, String>;

    fn next(&mut self) -> Option<Self::Item> {
        self.rest = self.rest.trim_start_matches(['\n', '\r']);
        (!self.rest.is_empty()).then(|| self.row())
    }
}

/// The cells of one line as a list. Numbers, true and false are recognised. A second input is the delimiter.
#[primitive("csv:from-row", inputs = [STRING | REPEATABLE], default_inputs = 1, minimum_inputs = 1, result = LIST)]
fn from_row(inputs: &[Value]) -> Outcome<Value> {
    let (text, delimiter) = text_and_delimiter(inputs)?;
    Rows::new(text, delimiter).next().unwrap_or_else(|| Ok(vec!["".into()].into())).map_err(error)
}

/// The lines of a string as a list of lists. A second input is the delimiter.
#[primitive("csv:from-string", inputs = [STRING | REPEATABLE], default_inputs = 1, minimum_inputs = 1)]
fn from_string(inputs: &[Value]) -> Outcome<List> {
    let (text, delimiter) = text_and_delimiter(inputs)?;
    Rows::new(text, delimiter).collect::<Result<_, _>>().map_err(error)
}

/// The lines of a file as a list of lists. A second input is the delimiter.
#[primitive("csv:from-file", inputs = [STRING | REPEATABLE], default_inputs = 1, minimum_inputs = 1, effects = READS_STATE)]
fn from_file(world: &World, inputs: &[Value]) -> Outcome<List> {
    let (name, delimiter) = text_and_delimiter(inputs)?;
    let text = read_file(world, name, || {
        format!("Couldn't find file: {}", world.context.directory.join(name).display())
    })?;
    Rows::new(&text, delimiter)
        .collect::<Result<_, _>>()
        .map_err(|cause| error(format_args!("{name}: {cause}")))
}

fn needs_quotes(cell: &str, is_first: bool, delimiter: char) -> bool {
    let Some(opening) = cell.chars().next() else { return is_first };
    (is_first && !opening.is_ascii_alphanumeric())
        || opening <= '#'
        || cell.contains(['\n', '\r', '"', delimiter])
        || cell.ends_with(|closing| closing <= ' ')
}

/// Appends a row, without a line break.
fn write_row(world: &World, text: &mut String, cells: &List, delimiter: char) -> Outcome {
    let (start, mut cell) = (text.len(), String::new());
    for (index, value) in cells.iter().enumerate() {
        text.extend((index > 0).then_some(delimiter));
        cell.clear();
        world.write_value(&mut cell, value, Style::Plain)?;
        if needs_quotes(&cell, index == 0, delimiter) {
            text.extend(["\"", &cell.replace('"', "\"\""), "\""]);
        } else {
            text.push_str(&cell);
        }
        check_size(text.len() - start)?;
    }
    text.truncate(start + text[start..].trim_end_matches(|character| character <= ' ').len());
    Ok(())
}

fn cells<'a>(world: &World, row: &'a Value) -> Outcome<&'a List> {
    match row.as_list() {
        Some(cells) => Ok(cells),
        None => refuse!("Expected a list of lists, but {} was one of the elements.", world.display(row)),
    }
}

/// A list as one line. A second input is the delimiter.
#[primitive("csv:to-row", inputs = [LIST, STRING | REPEATABLE], default_inputs = 1)]
fn to_row(world: &World, cells: &List, optional: &[Value]) -> Outcome<String> {
    let mut text = String::new();
    write_row(world, &mut text, cells, delimiter(optional)?)?;
    Ok(text)
}

#[routine(effects = PURE)]
fn check_delimiter(optional: &[Value]) -> Outcome {
    delimiter(optional).map(drop)
}

/// A list of lists as a string of lines. A second input is the delimiter.
#[primitive("csv:to-string", inputs = [LIST, STRING | REPEATABLE], default_inputs = 1, evaluated_first = [1],
    prechecks = [(0, &CHECK_DELIMITER)])]
fn to_string(world: &World, rows: &List, optional: &[Value]) -> Outcome<String> {
    let (mut text, delimiter) = (String::new(), delimiter(optional)?);
    for (index, row) in rows.iter().enumerate() {
        text.extend((index > 0).then_some('\n'));
        write_row(world, &mut text, cells(world, row)?, delimiter)?;
        check_size(text.len())?;
    }
    Ok(text)
}

fn replace_file(world: &World, name: &str, text: &str) -> Outcome {
    write_file(world, name, text)
        .map_err(|cause| error(format_args!("Couldn't create file: {name}: {}", paths::describe(&cause))))
}

/// NetLogo empties the file before it evaluates the rows.
#[routine(effects = READS_STATE | WRITES_STATE)]
fn empty_file(world: &World, name: &str, optional: &[Value]) -> Outcome {
    check_delimiter(optional)?;
    // Whoever reads a pipe would take this for the end of the rows.
    let found = paths::find_for_writing(&world.context.directory, name).and_then(std::fs::metadata);
    let is_stream = found.is_ok_and(|found| !found.is_file() && !found.is_dir());
    if is_stream { Ok(()) } else { replace_file(world, name, "") }
}

/// Replaces a file with the lines of a list of lists. A third input is the delimiter.
#[primitive("csv:to-file", inputs = [STRING, LIST, STRING | REPEATABLE], default_inputs = 2,
    evaluated_first = [0, 2], prechecks = [(1, &EMPTY_FILE)])]
fn to_file(world: &World, name: &str, rows: &List, optional: &[Value]) -> Outcome {
    let (mut text, delimiter, mut whole) = (String::new(), delimiter(optional)?, 0);
    let outcome = rows.iter().try_for_each(|row| {
        write_row(world, &mut text, cells(world, row)?, delimiter)?;
        text.push('\n');
        whole = text.len();
        Ok(())
    });
    // The rows before a faulty one are kept, as in NetLogo.
    replace_file(world, name, &text[..whole])?;
    outcome
}
