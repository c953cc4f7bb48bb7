//! Printing, and the output area.

use std::io::Write;

use logoc_core::{Agent, Caller, Outcome, Value, fail, primitive};
use logoc_os::files;
use logoc_world::{Style, World};

use super::{file, string};

logoc_core::category!(NetLogo, "io");

/// The four ways of printing, which the console, the output area and files all have.
#[derive(Clone, Copy)]
pub enum Manner {
    Print,
    Show(Agent),
    Type,
    Write,
}

impl Manner {
    pub fn text(self, world: &World, value: &Value) -> Outcome<String> {
        let mut text = String::with_capacity(32);
        match self {
            Manner::Show(agent) => {
                world.write_value(&mut text, &agent.into(), Style::Plain)?;
                text.push_str(": ");
            }
            Manner::Write => text.push(' '),
            Manner::Print | Manner::Type => {}
        }
        let is_plain = matches!(self, Manner::Print | Manner::Type);
        world.write_value(&mut text, value, if is_plain { Style::Plain } else { Style::Readable })?;
        if matches!(self, Manner::Print | Manner::Show(_)) {
            text.push('\n');
        }
        Ok(text)
    }

    fn to_console(self, world: &mut World, value: &Value) -> Outcome {
        let text = self.text(world, value)?;
        world.context.console.write(text)
    }

    fn to_output_area(self, world: &mut World, value: &Value) -> Outcome {
        let text = self.text(world, value)?;
        string::check_size(world.output.len() + text.len())?;
        world.output.push_str(&text);
        world.context.console.write(text)
    }
}

/// Prints a value, and ends the line.
#[primitive("print", "__stdout", effects = READS | WRITES_STATE)]
fn print(world: &mut World, value: &Value) -> Outcome {
    Manner::Print.to_console(world, value)
}

/// Prints who is running and then a value, with strings in quotes, and ends the line.
#[primitive("show", effects = READS | WRITES_STATE)]
fn show(world: &mut World, Caller(caller): Caller<Agent>, value: &Value) -> Outcome {
    Manner::Show(caller).to_console(world, value)
}

/// Prints a value, and leaves the line open.
#[primitive("type", effects = READS | WRITES_STATE)]
fn r#type(world: &mut World, value: &Value) -> Outcome {
    Manner::Type.to_console(world, value)
}

/// Prints a space and then a value, with strings in quotes, and leaves the line open.
#[primitive("write", inputs = [READABLE], effects = READS | WRITES_STATE)]
fn write(world: &mut World, value: &Value) -> Outcome {
    Manner::Write.to_console(world, value)
}

/// As `print`, to standard error.
#[primitive("__stderr", effects = READS | WRITES_STATE)]
pub fn print_to_standard_error(world: &mut World, value: &Value) -> Outcome {
    let text = Manner::Type.text(world, value)?;
    world.context.console.note(&text)
}

/// As `print`, and the output area keeps the text too.
#[primitive("output-print", effects = READS | WRITES_STATE)]
fn output_print(world: &mut World, value: &Value) -> Outcome {
    Manner::Print.to_output_area(world, value)
}

/// As `show`, and the output area keeps the text too.
#[primitive("output-show", effects = READS | WRITES_STATE)]
fn output_show(world: &mut World, Caller(caller): Caller<Agent>, value: &Value) -> Outcome {
    Manner::Show(caller).to_output_area(world, value)
}

/// As `type`, and the output area keeps the text too.
#[primitive("output-type", effects = READS | WRITES_STATE)]
fn output_type(world: &mut World, value: &Value) -> Outcome {
    Manner::Type.to_output_area(world, value)
}

/// As `write`, and the output area keeps the text too.
#[primitive("output-write", inputs = [READABLE], effects = READS | WRITES_STATE)]
fn output_write(world: &mut World, value: &Value) -> Outcome {
    Manner::Write.to_output_area(world, value)
}

/// Empties the output area.
#[primitive("clear-output", effects = WRITES_STATE)]
fn clear_output(world: &mut World) {
    world.output.clear();
}

/// Writes the lines of the output area, except the empty ones, to a file.
#[primitive("export-output", effects = READS_STATE | WRITES_STATE)]
fn export_output(world: &mut World, name: &str) -> Outcome {
    if name.is_empty() {
        fail!("Can't export to empty pathname.");
    }
    let path = file::path_for_writing(world, name)?;
    let mut lines = world.output.split('\n').filter(|line| !line.is_empty());
    files::replace(&path, |out| lines.try_for_each(|line| writeln!(out, "{line}")))
        .map_err(|error| file::cannot("write", &path, &error))
}
