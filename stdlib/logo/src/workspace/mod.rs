//! Procedures as data, and the names that a program has defined.

mod contents;
mod listing;

use std::sync::Arc;

use logoc_core::declaration::Language;
use logoc_core::{Outcome, Primitive, Value, primitive};
use logoc_formats::logo::{Datum, DatumKind, Definition, Inputs, spelling};

use super::effects::{OPEN, OWN};
use super::errors::{self, Code, dislike};
use super::machine::Machine;
use super::machine::workspace::{Meaning, is_reserved};
use super::value::{Word, from_datum, look, to_datum, to_word, words};
pub use contents::{Contents, global_names, property_list_names};

logoc_core::category!(Logo, "workspace");

fn define_as(machine: &mut Machine, name: &Value, text: &Value, is_macro: bool) -> Outcome {
    let (name, datum) = (to_word(name)?.to_string(), to_datum(text)?);
    let lines = datum.list().and_then(|lines| lines.iter().map(Datum::list).collect::<Option<Vec<_>>>());
    let (title, body) = lines.as_deref().and_then(<[_]>::split_first).ok_or_else(|| dislike(text))?;
    let inputs = Inputs::read(title).map_err(|part| dislike(&from_datum(part, &mut |it| it)))?;
    let definition = Definition {
        name: name.clone(),
        name_span: Default::default(),
        is_macro,
        inputs,
        body: body.iter().map(|line| line.to_vec()).collect(),
        members: Vec::new(),
        written: None,
    };
    machine.define(&name, Meaning::Defined(Arc::new(definition)))
}

/// Defines a procedure from a list of its inputs' list and its lines.
#[primitive("define", effects = (OPEN))]
fn define(machine: &mut Machine, name: &Value, text: &Value) -> Outcome {
    define_as(machine, name, text, false)
}

/// Is `define`, for a macro.
#[primitive(".defmacro", effects = (OPEN))]
fn defmacro(machine: &mut Machine, name: &Value, text: &Value) -> Outcome {
    define_as(machine, name, text, true)
}

fn meaning(machine: &Machine, name: &Value) -> Outcome<Meaning> {
    Ok(look(name)?.word().map_or(Meaning::None, |name| machine.workspace.meaning(&name)))
}

fn unknown(name: &Value) -> logoc_core::Failure {
    to_word(name).map_or_else(
        |failure| failure,
        |name| Code::NoDefinition.saying(errors::unknown_procedure(&name.plain())),
    )
}

fn definition(machine: &Machine, name: &Value) -> Outcome<Arc<Definition>> {
    match meaning(machine, name)? {
        Meaning::Defined(definition) => Ok(definition),
        Meaning::Primitive(_) => Err(Code::IsPrimitive.saying(errors::is_primitive(&to_word(name)?))),
        Meaning::None => Err(unknown(name)),
    }
}

/// Makes the first word another name for the procedure or primitive that the second names.
#[primitive("copydef", effects = (OPEN))]
fn copydef(machine: &mut Machine, new: &Value, old: &Value) -> Outcome {
    let name = to_word(new)?.to_string();
    let copy = match meaning(machine, old)? {
        Meaning::None => return Err(unknown(old)),
        Meaning::Defined(it) => {
            Meaning::Defined(Arc::new(Definition { name: name.clone(), written: None, ..(*it).clone() }))
        }
        primitive => primitive,
    };
    machine.define(&name, copy)
}

/// The inputs as a title or a text has them, each name after a mark.
fn title(inputs: &Inputs, mark: &str) -> Vec<Datum> {
    let name = |name: &String| Datum::built(DatumKind::Word(format!("{mark}{name}")));
    let bracketed =
        |first: &String, rest: &[Datum]| Datum::built(DatumKind::List([&[name(first)], rest].concat()));
    let optional = inputs.optional.iter().map(|(first, default)| bracketed(first, default));
    let count = inputs.default_count.map(|count| Datum::built(DatumKind::Word(count.to_string())));
    inputs
        .required
        .iter()
        .map(name)
        .chain(optional)
        .chain(inputs.rest.iter().map(|it| bracketed(it, &[])))
        .chain(count)
        .collect()
}

fn list_of(members: &[Datum]) -> Value {
    members.iter().map(|member| from_datum(member, &mut |it| it)).collect::<Vec<_>>().into()
}

/// Gives a procedure in the form that `define` takes.
#[primitive("text", effects = (OWN))]
fn text(machine: &mut Machine, name: &Value) -> Outcome<Vec<Value>> {
    let definition = definition(machine, name)?;
    Ok([title(&definition.inputs, "")].iter().chain(&definition.body).map(|line| list_of(line)).collect())
}

/// Gives the lines of a procedure as they were written, each as a word.
#[primitive("fulltext", effects = (OWN))]
fn fulltext(machine: &mut Machine, name: &Value) -> Outcome<Vec<Value>> {
    let written = listing::written(&*definition(machine, name)?)?;
    Ok(written.lines().map(|line| Word::new(line).into()).collect())
}

/// Gives the least, usual and greatest number of a procedure's inputs, the last being -1 if there is no limit.
#[primitive("arity", effects = (OWN))]
fn arity(machine: &mut Machine, name: &Value) -> Outcome<Vec<Value>> {
    let arity = meaning(machine, name)?.arity().ok_or_else(|| unknown(name))?;
    Ok([arity.least as f64, arity.default as f64, arity.most.map_or(-1.0, |most| most as f64)]
        .map(Value::from)
        .into())
}

/// Tells whether a word names a procedure or a primitive.
#[primitive("procedurep", "procedure?", effects = (OWN))]
pub fn procedurep(machine: &mut Machine, name: &Value) -> Outcome<bool> {
    Ok(!matches!(meaning(machine, name)?, Meaning::None))
}

/// Tells whether a word names a procedure that the program has defined.
#[primitive("definedp", "defined?", effects = (OWN))]
fn definedp(machine: &mut Machine, name: &Value) -> Outcome<bool> {
    Ok(meaning(machine, name)?.definition().is_some())
}

/// Tells whether a word names a primitive that a program may not define otherwise, or a copy of one.
#[primitive("primitivep", "primitive?", effects = (OWN))]
fn primitivep(machine: &mut Machine, name: &Value) -> Outcome<bool> {
    Ok(matches!(meaning(machine, name)?, Meaning::Primitive(primitive) if is_reserved(primitive.name())))
}

/// Tells whether a word names a macro.
#[primitive("macrop", "macro?", effects = (OWN))]
fn macrop(machine: &mut Machine, name: &Value) -> Outcome<bool> {
    Ok(meaning(machine, name)?.definition().is_some_and(|definition| definition.is_macro))
}

/// Gives the names of all the primitives.
#[primitive("primitives")]
fn primitives() -> Value {
    let mut names: Vec<&str> = Primitive::of(Language::Logo).flat_map(|it| it.names).copied().collect();
    names.sort_unstable();
    words(names)
}

/// Runs a file of Logo, then the list in the variable `startup` if the file has set it.
#[primitive("load", effects = (OPEN))]
fn load(machine: &mut Machine, file: &Value) -> Outcome {
    machine.settle()?;
    let (before, entries) =
        (machine.startup_list(), machine.compiler.read_file(&machine.path_to_read(file)?)?);
    machine.run_entries(&entries)?;
    machine.start_up(before)
}

fn lower_case(name: &Value) -> Outcome<String> {
    Ok(spelling::key(&to_word(name)?).into_owned())
}
