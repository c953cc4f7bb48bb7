//! Running other code, asking about names, and ending.

use std::path::{Path, PathBuf};

use logoc_core::{Context, Failure, Outcome, Status, Value, fail, primitive};
use logoc_formats::{paths, text};

use super::machine::late::{Origin, run_text};
use super::machine::symbols::{Kind, is_reserved, simulation_refusal};
use super::machine::{Arguments, Machine, Receiver};

logoc_core::category!(Hoc, "system");

/// `execute(text)` runs statements at the top level, and `execute(text, object)` among that object's own names. Text
/// that starts with `~` may hold definitions.
#[primitive("execute")]
fn execute(context: &mut Context, arguments: &[Value]) -> Outcome<f64> {
    let text = arguments.text(0)?;
    let object = if arguments.is_object(1) { arguments.object(1)? } else { None };
    if object.is_some_and(|object| Machine::of(context).symbols.template(object.class()).is_none()) {
        fail!("Can't execute in a built-in class context");
    }
    let (text, origin) =
        text.strip_prefix('~').map_or((&*text, Origin::Block), |lines| (lines, Origin::Lines));
    run_text(context, text, origin, Receiver(object)).map(|()| 0.0)
}

/// `execute1(text)` is `execute`, but gives 1 for success and 0 for an error. A last argument of 0 hides the message.
#[primitive("execute1")]
fn execute1(context: &mut Context, arguments: &[Value]) -> Outcome<f64> {
    let text = arguments.text(0)?;
    match execute(context, arguments) {
        Err(Failure::Error(error)) if !error.fatal => {
            if arguments.number(arguments.len() - 1).ok() != Some(0.0) {
                context
                    .console
                    .note(&format!("warning: {}\n  = note: in execute1({:?})", error.message, &*text))?;
            }
            Ok(0.0)
        }
        outcome => outcome.map(|_| 1.0),
    }
}

/// `execerror(message, more)` raises an error.
#[primitive("execerror", effects = READS_STATE | WRITES_STATE)]
fn execerror(arguments: &[Value]) -> Outcome<f64> {
    let more = if arguments.len() > 1 { format!(" {}", &*arguments.text(1)?) } else { String::new() };
    fail!("{}{more}", &*arguments.text(0)?)
}

/// `quit()` ends the program.
#[primitive("quit", effects = EVERYTHING)]
fn quit(arguments: &[Value]) -> Outcome<f64> {
    match arguments.number_or(0, 0.0)? {
        0.0 => Err(Failure::Unwind(Status::Quit)),
        status => Err(Failure::fatal(format!("the program quit with status {status}"))),
    }
}

/// The file that a name means: it is looked for beside the file that is running, and then from the working folder.
pub fn find_source(folders: [&Path; 2], name: &str) -> Option<PathBuf> {
    folders.into_iter().filter_map(|folder| paths::find(folder, name).ok()).find(|path| path.is_file())
}

/// Runs a file, or failing that the text that was compiled in under its name. Tells whether there was either.
fn run_file(context: &mut Context, name: &str) -> Outcome<bool> {
    let working = context.directory.clone();
    let late = &mut Machine::of(context).late;
    let beside = late.folders.last().unwrap_or(&working);
    let (path, text) = match (find_source([beside, &working], name), late.files.get(name)) {
        (Some(path), _) => match text::read_source(&path) {
            Ok(text) => (path, text),
            Err(cause) => fail!("cannot read {}: {cause}", path.display()),
        },
        (None, Some(text)) => (beside.join(name), text.clone()),
        (None, None) => {
            return simulation_refusal(name).map_or(Ok(false), |refusal| Err(Failure::error(refusal)));
        }
    };
    late.folders.push(path.parent().unwrap_or(&working).to_owned());
    logoc_core::file_log::note_read(context, &path);
    let outcome = run_text(
        context,
        &text,
        Origin::File { name: &path.to_string_lossy(), first_line: 1 },
        Receiver(None),
    );
    Machine::of(context).late.folders.pop();
    outcome.map(|()| true)
}

/// `xopen(name)` runs a file.
#[primitive("xopen")]
fn xopen(context: &mut Context, arguments: &[Value]) -> Outcome<f64> {
    let name = arguments.text(0)?;
    if run_file(context, &name)? { Ok(1.0) } else { fail!("Can't open {}", &*name) }
}

/// `load_file(name)` runs a file unless it has been loaded under that name. It gives 0 if there is no such file.
#[primitive("load_file")]
fn load_file(context: &mut Context, arguments: &[Value]) -> Outcome<f64> {
    let (again, arguments) = match arguments.number(0) {
        Ok(again) => (again != 0.0, &arguments[1..]),
        Err(_) => (false, arguments),
    };
    let (name, symbols) = (arguments.text(0)?, &mut Machine::of(context).symbols);
    let is_provided = arguments.len() > 1 && symbols.kind(&arguments.text(1)?) != Kind::Undeclared;
    if is_provided || !symbols.loaded.insert(name.to_string()) && !again || run_file(context, &name)? {
        return Ok(1.0);
    }
    Machine::of(context).symbols.loaded.swap_remove(name.as_str());
    context.console.note(&format!("warning: Couldn't find: {}", &*name)).map(|()| 0.0)
}

/// `name_declared(name)` is 0 for an unknown name, 2 for an objref, 3 for a section, 4 for a string, 5 for a number
/// or an array of them, and otherwise 1. With a second argument of 1 it looks in the running object's template.
#[primitive("name_declared")]
fn name_declared(context: &mut Context, running: Receiver, arguments: &[Value]) -> Outcome<f64> {
    let (name, mode, symbols) =
        (arguments.text(0)?, arguments.number_or(1, 0.0)?, &Machine::of(context).symbols);
    let kind = match running.0.and_then(|object| symbols.template(object.class())).filter(|_| mode == 1.0) {
        Some(template) => template.member(&name).map(|member| member.kind).unwrap_or_default(),
        None => symbols.kind(&name),
    };
    Ok(match kind {
        Kind::Undeclared => is_reserved(&name).into(),
        Kind::Object | Kind::Objects => 2.0,
        Kind::Section | Kind::Sections => 3.0,
        Kind::Text => 4.0,
        Kind::Numbers if mode == 2.0 => 6.0,
        Kind::Number | Kind::Numbers => 5.0,
        _ => 1.0,
    })
}

/// `object_id(object)` is a number that no other living object has, or 0 for NULLobject. With a second argument of
/// 1 it is the index in the object's name, or -1.
#[primitive("object_id", effects = READS_STATE)]
fn object_id(arguments: &[Value]) -> Outcome<f64> {
    /// Identifiers come from the class and the index, and not from an address, so that every run prints the same.
    const CLASS_STEP: f64 = (1_u64 << 36) as f64;
    let wants_index = arguments.number_or(1, 0.0)? == 1.0;
    Ok(match arguments.object(0)? {
        Some(object) if wants_index => object.index() as f64,
        Some(object) => f64::from(object.class() + 1) * CLASS_STEP + object.index() as f64,
        None => 0.0 - f64::from(wants_index),
    })
}
