//! The workspace printed as the Logo that would make it again.

use super::CATEGORY;
use std::io::Write;

use logoc_core::{Outcome, Value, primitive};
use logoc_formats::logo::{Definition, spelling};
use logoc_formats::text;

use super::{Contents, definition, list_of, title};
use crate::effects::{OUTSIDE, OUTSIDE_READING, READING};
use crate::files::cannot_open;
use crate::machine::Machine;
use crate::machine::streams::file_error;
use crate::properties::plist;
use crate::value::{Style, Thing, Word, look, write};

const AS_CODE: Style = Style { brackets: false, ..Style::READABLE };

fn title_line(definition: &Definition) -> Outcome<String> {
    let keyword = if definition.is_macro { ".macro" } else { "to" };
    let mut line = format!("{keyword} {} ", spelling::readable(&definition.name));
    write(&mut line, &list_of(&title(&definition.inputs, ":")), AS_CODE)?;
    Ok(line.trim_end().to_owned())
}

/// Without a final line end.
pub fn written(definition: &Definition) -> Outcome<String> {
    if let Some(text) = &definition.written {
        return Ok(text.replace("\r\n", "\n"));
    }
    let mut text = title_line(definition)? + "\n";
    for line in &definition.body {
        write(&mut text, &list_of(line), AS_CODE)?;
        text.push('\n');
    }
    Ok(text + "end")
}

/// Writes a space and an expression for the value.
fn write_input(text: &mut String, value: &Value) -> Outcome {
    text.push(' ');
    match look(value)? {
        thing @ (Thing::Word(_) | Thing::Boolean(_)) if thing.number().is_none() => {
            let word = spelling::readable(&thing.word().unwrap_or_else(|| Word::new("")));
            text.push('"');
            text.push_str(&if word.starts_with('|') {
                word
            } else {
                word.replace('(', "\\(").replace(')', "\\)")
            });
            Ok(())
        }
        _ => write(text, value, Style::READABLE),
    }
}

fn write_instruction(text: &mut String, name: &str, inputs: &[&Value]) -> Outcome {
    text.push_str(name);
    inputs.iter().try_for_each(|input| write_input(text, input))?;
    text.push('\n');
    Ok(())
}

impl Contents {
    fn listing(&self, machine: &mut Machine, is_brief: bool) -> Outcome<String> {
        let mut text = String::new();
        for name in &self.procedures {
            let definition = definition(machine, &Word::new(name).into())?;
            text += &if is_brief { title_line(&definition)? + "\n" } else { written(&definition)? + "\n\n" };
        }
        for name in &self.variables {
            let symbol = machine.symbol_named(name);
            let is_global = !machine.memory.global(symbol).is_absent();
            let value = if is_global { machine.read_global(symbol) } else { machine.read(symbol) }?;
            write_instruction(&mut text, "Make", &[&Word::new(name).into(), &value])?;
        }
        for name in self.property_lists.iter().map(|name| Value::from(Word::new(name))) {
            let properties = plist(machine, &name)?;
            if is_brief {
                text += "Plist";
                write_input(&mut text, &name)?;
                write_instruction(&mut text, " =", &[properties.as_ref()])?;
                continue;
            }
            for [property, value] in properties.as_chunks().0 {
                write_instruction(&mut text, "Pprop", &[&name, property, value])?;
            }
        }
        Ok(text)
    }

    fn print(&self, machine: &mut Machine, is_brief: bool) -> Outcome {
        let text = self.listing(machine, is_brief)?;
        machine.print(&text)
    }

    fn save(&self, machine: &mut Machine, file: &Value) -> Outcome {
        let (text, path) = (self.listing(machine, false)?, machine.path(file)?);
        let written = logoc_os::files::replace(&path, |file| file.write_all(text.as_bytes()));
        written.map_err(|cause| file_error(&path.to_string_lossy(), &cause))
    }
}

/// Prints procedures, or what a list like that of `contents` names, as Logo.
#[primitive("po", "printout", effects = (READING))]
fn po(machine: &mut Machine, contents: &Value) -> Outcome {
    Contents::read(contents)?.print(machine, false)
}

/// Prints what an editor would have been given, as `po` does, and changes nothing.
#[primitive("edit", "ed", inputs = [ANY | OPTIONAL], default_inputs = 1, effects = (READING))]
fn edit(machine: &mut Machine, contents: &[Value]) -> Outcome {
    contents.iter().try_for_each(|contents| po(machine, contents))
}

/// Prints the file that an editor would have been given, and changes nothing.
#[primitive("editfile", effects = (OUTSIDE))]
fn editfile(machine: &mut Machine, file: &Value) -> Outcome {
    let path = machine.path_to_read(file)?;
    let text = text::read(&path).map_err(|_| cannot_open(&path.to_string_lossy()))?;
    machine.print(&text)
}

/// Is `po`, with only the titles of procedures and with each property list on one line.
#[primitive("pot", effects = (READING))]
fn pot(machine: &mut Machine, contents: &Value) -> Outcome {
    Contents::read(contents)?.print(machine, true)
}

/// Prints everything that is not buried.
#[primitive("poall", "edall", effects = (READING))]
fn poall(machine: &mut Machine) -> Outcome {
    Contents::all(machine, false).print(machine, false)
}

/// Prints the procedures that are not buried.
#[primitive("pops", "edps", effects = (READING))]
fn pops(machine: &mut Machine) -> Outcome {
    Contents::all_procedures(machine).print(machine, false)
}

/// Prints the titles of the procedures that are not buried.
#[primitive("pots", effects = (READING))]
fn pots(machine: &mut Machine) -> Outcome {
    Contents::all_procedures(machine).print(machine, true)
}

/// Prints the variables named by a word or a list, as `make` instructions.
#[primitive("pon", "edn", inputs = [SYMBOL], effects = (READING))]
fn pon(machine: &mut Machine, names: &Value) -> Outcome {
    Contents::of_variables(names)?.print(machine, false)
}

/// Prints the running turtle's globals that are not buried.
#[primitive("pons", effects = (READING))]
fn pons(machine: &mut Machine) -> Outcome {
    Contents::all_variables(machine).print(machine, false)
}

/// Is `pon` if a list follows, and otherwise `pons`.
#[primitive("edns", inputs = [LIST | OPTIONAL], effects = (READING))]
fn edns(machine: &mut Machine, names: &[Value]) -> Outcome {
    if let [names] = names { pon(machine, names) } else { pons(machine) }
}

/// Prints the property lists named by a word or a list, as `pprop` instructions.
#[primitive("popl", "edpl", effects = (READING))]
fn popl(machine: &mut Machine, names: &Value) -> Outcome {
    Contents::of_property_lists(names)?.print(machine, false)
}

/// Prints the property lists that are not buried.
#[primitive("popls", "pps", "edpls", effects = (READING))]
fn popls(machine: &mut Machine) -> Outcome {
    Contents::all_property_lists(machine).print(machine, false)
}

/// Writes everything that is not buried to a file that `load` can run.
#[primitive("save", effects = (OUTSIDE_READING))]
fn save(machine: &mut Machine, file: &Value) -> Outcome {
    Contents::all(machine, false).save(machine, file)
}

/// Is `save`, for what a list like that of `contents` names.
#[primitive("savel", effects = (OUTSIDE_READING))]
fn savel(machine: &mut Machine, contents: &Value, file: &Value) -> Outcome {
    Contents::read(contents)?.save(machine, file)
}
