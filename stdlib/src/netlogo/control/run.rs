//! `run` and `runresult` on strings, which are compiled when they arrive.

use logoc_core::late::{LateCode, LateRequest};
use logoc_core::{Agent, Caller, Failure, List, Myself, Outcome, Value, form, primitive, routine};
use logoc_world::World;
use smallvec::SmallVec;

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

/// The first compile error in a string of commands, or an empty string.
#[primitive("__check-syntax", effects = READS_STATE | OPENS_PROGRAM)]
fn check_syntax(world: &World, Caller(caller): Caller<Agent>, text: &str) -> String {
    compile(world, &LateRequest { text, reporter: false, agent: caller.types(), names: &[] })
        .err()
        .unwrap_or_default()
}
