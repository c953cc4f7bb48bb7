//! `run` and `runresult` on strings, which are compiled when they arrive.

use super::CATEGORY;
use logoc_core::late::{LateCode, LateRequest};
use logoc_core::{
    Agent, Caller, Closure, Failure, List, Myself, Outcome, Types, Value, fail, form, primitive, routine,
};
use logoc_world::World;
use smallvec::SmallVec;

use crate::errors::{check_input_count, wrong_type};

form! {
    /// Runs an anonymous command, with any inputs given in parentheses, or a string of commands.
    "run", inputs = [STRING | COMMAND, ANY | REPEATABLE], default_inputs = 1;
    /// The value of an anonymous reporter, with any inputs given in parentheses, or of a string.
    "runresult", "run-result", inputs = [STRING | REPORTER, ANY | REPEATABLE], default_inputs = 1, result = ANY;
}

fn compile(world: &World, request: &LateRequest) -> Result<LateCode, String> {
    world.context.late.as_ref().ok_or("this program was compiled without `run`")?.compile(request)
}

/// The caller's visible locals are in `names` and `values`.
#[routine(effects = EVERYTHING | OPENS_PROGRAM)]
pub(crate) fn run_text(
    world: &mut World,
    Caller(caller): Caller<Agent>,
    Myself(asker): Myself,
    text: &str,
    reporter: bool,
    names: &List,
    values: &[Value],
) -> Outcome<Value> {
    let request = LateRequest { text, reporter, agent: caller.types(), names };
    let code = compile(world, &request).map_err(Failure::error)?;
    if code.escapes {
        world.context.pin(&code.owner);
    }
    let mut arguments: SmallVec<[Value; 8]> = [caller.into(), asker.into()].into_iter().collect();
    arguments.extend(values.iter().cloned().chain(code.literals));
    code.entry.call(world, &arguments)
}

/// `run` as a bare name given to `foreach`, where it takes however many inputs there are.
#[routine(effects = EVERYTHING | OPENS_PROGRAM)]
fn run_spread(world: &mut World, caller: Caller<Agent>, asker: Myself, inputs: &[Value]) -> Outcome {
    run_first(world, caller, asker, Types::COMMAND, (&List::empty(), &[]), inputs).map(drop)
}

/// Likewise `runresult`, given to `map`. Unlike a command, it sees the locals around it.
#[routine(effects = EVERYTHING | OPENS_PROGRAM)]
fn runresult_spread(
    world: &mut World,
    caller: Caller<Agent>,
    asker: Myself,
    names: &List,
    values: &List,
    inputs: &[Value],
) -> Outcome<Value> {
    run_first(world, caller, asker, Types::REPORTER, (names, values), inputs)
}

fn run_first(
    world: &mut World,
    caller: Caller<Agent>,
    asker: Myself,
    kind: Types,
    (names, values): (&List, &[Value]),
    inputs: &[Value],
) -> Outcome<Value> {
    check_input_count(1, inputs.len())?;
    let (code, inputs, reporter) = (&inputs[0], &inputs[1..], kind == Types::REPORTER);
    let name = if reporter { "runresult" } else { "run" };
    match (code.as_str(), code.cast::<Closure>()) {
        (Some(text), _) if inputs.is_empty() => run_text(world, caller, asker, text, reporter, names, values),
        (Some(_), _) => fail!("{name} doesn't accept further inputs if the first is a string"),
        (_, Some(closure)) if closure.kind == kind => {
            check_input_count(closure.inputs, inputs.len())?;
            closure.call(world, &[&[caller.0.into(), asker.0.into()], inputs].concat())
        }
        _ => Err(wrong_type(world, name, kind | Types::STRING, code)),
    }
}

/// The first compile error in a string of commands, or an empty string.
#[primitive("__check-syntax", effects = READS_STATE | OPENS_PROGRAM)]
fn check_syntax(world: &World, Caller(caller): Caller<Agent>, text: &str) -> String {
    compile(world, &LateRequest { text, reporter: false, agent: caller.types(), names: &[] })
        .err()
        .unwrap_or_default()
}
