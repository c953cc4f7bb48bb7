//! Conditionals, loops and ways out. The frontend lowers most of these itself.

use std::time::{Duration, Instant};

use logoc_core::{Failure, List, Outcome, Status, Value, form, primitive, routine};
use logoc_formats::logo::{Datum, DatumKind, spelling};

use super::effects::{OUTSIDE, OWN};
use super::errors::{Code, dislike};
use super::machine::Machine;
use super::value::{Word, empty_list, from_datum, look, natural};

logoc_core::category!(Logo, "control");

form! {
    /// Begins the definition of a procedure, which runs to its `end` line.
    "to";
    /// Begins the definition of a macro: a procedure whose output is then run in its caller.
    ".macro";
    /// Ends the procedure, which outputs the value.
    "output", "op", inputs = [ANY];
    /// Ends the procedure, which outputs nothing.
    "stop";
    /// Ends the procedure, which outputs the value if there is one.
    ".maybeoutput", inputs = [ANY];
    /// Runs the list if the condition is true, or else a second list if there is one.
    "if", inputs = [BOOLEAN, LIST, LIST | OPTIONAL];
    /// Runs the first list if the condition is true and otherwise the second, and gives its value if it has one.
    "ifelse", inputs = [BOOLEAN, LIST, LIST], result = ANY;
    /// Remembers a condition for `iftrue` and `iffalse`, in this procedure and those it calls.
    "test", inputs = [BOOLEAN];
    /// Runs the list if the last `test` was true.
    "iftrue", "ift", inputs = [LIST];
    /// Runs the list if the last `test` was false.
    "iffalse", "iff", inputs = [LIST];
    /// Runs the rest of the first clause that begins with `else`, or with a list that holds the value.
    "case", inputs = [ANY, LIST], result = ANY;
    /// Runs the rest of the first clause that begins with `else`, or with a true condition.
    "cond", inputs = [LIST], result = ANY;
    /// Runs the list so many times.
    "repeat", inputs = [NUMBER, LIST];
    /// Runs the list until something in it stops the procedure or throws.
    "forever", inputs = [LIST];
    /// Gives the turn of the innermost `repeat` or `forever`, counted from 1; outside them, -1.
    "repcount", result = NUMBER;
    /// Runs the second list for each value of a local, given `[name start limit]` and perhaps a step.
    "for", inputs = [LIST, LIST];
    /// Runs the second list as long as the first gives true.
    "while", inputs = [LIST, LIST];
    /// Runs the second list until the first gives true.
    "until", inputs = [LIST, LIST];
    /// Runs the first list once, then again as long as the second gives true.
    "do.while", inputs = [LIST, LIST];
    /// Runs the first list once, then again until the second gives true.
    "do.until", inputs = [LIST, LIST];
    /// Goes on from the procedure's `tag` of this name.
    "goto", inputs = [STRING];
    /// Marks a place for `goto`, with a quoted word, outside any list.
    "tag", inputs = [STRING];
    /// Does nothing with its input.
    "ignore", inputs = [ANY];
    /// Runs the list until something throws the tag. The tag `error` catches errors.
    "catch", inputs = [STRING, LIST], result = ANY;
    /// Runs a list or word as instructions, and gives its value if it has one.
    "run", inputs = [LIST], result = ANY;
    /// Runs instructions, and gives a list of their value, which is empty if they have none.
    "runresult", inputs = [LIST], result = LIST;
    /// Gives the instructions that a list holding one call of a macro stands for.
    "macroexpand", inputs = [LIST], result = LIST;
}

/// Ends the list of the `catch` that has this tag, which gives the second input if there is one. With the tag
/// `error` that is the message of an error; `toplevel` and `system` end the program.
#[primitive("throw", inputs = [STRING, ANY | OPTIONAL], effects = (OWN))]
fn throw(machine: &mut Machine, tag: &Value, value: &[Value]) -> Failure {
    machine.throw(tag, value.first()).unwrap_or_else(|failure| failure)
}

/// Gives the error that was last caught, as `[number message procedure line]`, and forgets it. With none, it gives
/// the empty list.
#[primitive("error", effects = (OWN))]
fn error(machine: &mut Machine) -> Value {
    let Some(mut error) = machine.caught.take() else { return empty_list() };
    machine.word_error(&mut error);
    let code = match error.code {
        0 if error.message.starts_with("stack overflow") => Code::StackOverflow as u32,
        0 => Code::FileSystem as u32,
        code => code,
    };
    let frame = error.trace.iter().find(|frame| !frame.procedure.is_empty());
    let holds = |line: &&Vec<Datum>| {
        let is_at = |datum: &Datum, span: logoc_formats::Span| {
            datum.span.file == span.file && datum.span.range().contains(&span.range().start)
        };
        frame.is_some_and(|frame| line.iter().any(|datum| is_at(datum, frame.span)))
    };
    let definitions = machine.workspace.procedures.values().filter_map(|it| it.meaning.definition());
    let mut lines = definitions
        .filter(|it| frame.is_some_and(|frame| frame.procedure == it.name))
        .flat_map(|it| &it.body);
    let line = Datum::built(DatumKind::List(lines.find(holds).cloned().unwrap_or_default()));
    let procedure = frame.map_or_else(empty_list, |frame| Word::new(&frame.procedure).into());
    vec![f64::from(code).into(), Word::new(&error.message).into(), procedure, from_datum(&line, &mut |it| it)]
        .into()
}

/// Pauses for so many sixtieths of a second. Under `--frames` it takes a frame instead.
#[primitive("wait", effects = (OWN))]
fn wait(machine: &mut Machine, sixtieths: f64) -> Outcome {
    const BETWEEN_POLLS: Duration = Duration::from_millis(20);
    let length = Duration::try_from_secs_f64(sixtieths / 60.0).map_err(|_| dislike(&sixtieths.into()))?;
    machine.context.console.flush()?;
    if machine.screen.is_filmed() {
        return machine.screen.tick(true);
    }
    let start = Instant::now();
    while let Some(left) = length.checked_sub(start.elapsed()) {
        machine.context.poll()?;
        std::thread::sleep(left.min(BETWEEN_POLLS));
    }
    Ok(())
}

/// Ends the program.
#[primitive("bye", effects = (OUTSIDE))]
fn bye() -> Failure {
    Failure::Unwind(Status::Quit)
}

/// Does nothing, since nobody is at the screen.
#[primitive(
    "cleartext", "ct", "textscreen", "ts", "splitscreen", "ss", "fullscreen", "fs", "pause", "refresh", "norefresh",
    "increasefont", "decreasefont", effects = (OWN)
)]
fn do_nothing() {}

/// Does nothing with its input, since nobody is at the screen.
#[primitive(
    "step", "unstep", "setcursor", "setmargins", "settextsize", "setfont", "setpenpattern", effects = (OWN)
)]
fn do_nothing_with(_input: &Value) {}

/// Does nothing with its colours, since text has none.
#[primitive("settextcolor", "settc", effects = (OWN))]
fn settextcolor(_foreground: &Value, _background: &Value) {}

/// Does nothing; `logoc primitives` has the help.
#[primitive("help", inputs = [ANY | OPTIONAL], default_inputs = 1, effects = (OWN))]
fn help(_topic: &[Value]) {}

/// Does nothing, since memory is freed as soon as it is unused.
#[primitive("gc", inputs = [ANY | OPTIONAL], effects = (OWN))]
fn gc(_full: &[Value]) {}

#[routine]
fn repetitions(count: f64) -> Outcome<f64> {
    natural(count).map(|_| count)
}

/// The instruction that calls a form with these values written out, for a form that must see its lists.
#[routine]
fn written_out(name: Value, inputs: &[Value]) -> Outcome<List> {
    let written = |input: &Value| {
        let Some(word) = look(input)?.word().filter(|_| !input.is_number()) else { return Ok(input.clone()) };
        Ok(Word::new(&std::iter::once('"').chain(word.chars().map(spelling::escaped)).collect::<String>())
            .into())
    };
    std::iter::once(Ok(name)).chain(inputs.iter().map(written)).collect()
}

#[routine]
fn refuse(value: &Value) -> Failure {
    dislike(value)
}

/// What `output` in a list that is run late hands to its procedure; unset for none.
#[routine(effects = (OWN))]
fn set_output(machine: &mut Machine, value: Value) {
    machine.context.payload = value;
}

/// The value of `runresult`.
#[routine]
fn listed(value: Value) -> Value {
    if value.is_unset() { empty_list() } else { vec![value].into() }
}
