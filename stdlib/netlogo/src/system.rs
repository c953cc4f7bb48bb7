//! Time, errors, and facts about the run.

use std::time::{Duration, Instant};

use logoc_core::{Agent, Caller, Closure, Context, Failure, List, Myself, Outcome, Value, fail, primitive};
use logoc_world::World;

use super::errors::check_input_count;
use super::io::Manner;

logoc_core::category!(NetLogo, "system");

/// The release whose behaviour we reproduce.
pub const RELEASE: &str = "6.4.0";

/// Which run of which experiment this is. The default stands for a run outside any.
#[derive(Clone, Default)]
pub struct ExperimentRun {
    pub experiment: String,
    pub number: u64,
}

logoc_core::fork_by_cloning!(ExperimentRun);

/// The name of the experiment that is running, or an empty string.
#[primitive("behaviorspace-experiment-name", effects = READS_STATE)]
fn behaviorspace_experiment_name(context: &mut Context) -> String {
    context.state::<ExperimentRun>().experiment.clone()
}

/// The number of this run in its experiment, from 1, or 0 outside an experiment.
#[primitive("behaviorspace-run-number", effects = READS_STATE)]
fn behaviorspace_run_number(context: &mut Context) -> f64 {
    context.state::<ExperimentRun>().number as f64
}

/// The release of NetLogo whose behaviour is reproduced.
#[primitive("netlogo-version")]
fn netlogo_version() -> &'static str {
    RELEASE
}

/// Whether the model is running in a web page, which it never is.
#[primitive("netlogo-web?", "netlogo-applet?")]
fn is_netlogo_web() -> bool {
    false
}

/// How many processors this program may use.
#[primitive("__processors", effects = READS_STATE)]
fn processors() -> f64 {
    std::thread::available_parallelism().map_or(1.0, |count| count.get() as f64)
}

/// The local time and date, as in `01:19:36.685 PM 19-Sep-2002`.
#[primitive("date-and-time", effects = READS_STATE | WRITES_STATE)]
fn date_and_time() -> String {
    chrono::Local::now().format("%I:%M:%S%.3f %p %d-%b-%Y").to_string()
}

/// Seconds, to the millisecond, since the run began or `reset-timer` last ran.
#[primitive("timer", effects = READS_STATE | WRITES_STATE)]
fn timer(world: &World) -> f64 {
    world.timer.elapsed().as_millis() as f64 / 1000.0
}

/// Sets `timer` back to zero.
#[primitive("reset-timer", effects = WRITES_STATE)]
fn reset_timer(world: &mut World) {
    world.timer = Instant::now();
}

/// A clock in nanoseconds, for timing. Only differences between its readings mean anything.
#[primitive("__nano-time", effects = READS_STATE | WRITES_STATE)]
fn nano_time(world: &World) -> f64 {
    world.started.elapsed().as_nanos() as f64
}

/// Pauses for so many seconds.
#[primitive("wait", effects = WRITES_STATE, ends_turn = true)]
fn wait(context: &mut Context, seconds: f64) -> Outcome {
    /// How long an interruption may go unnoticed.
    const NAP: f64 = 0.02;
    context.console.flush()?;
    let start = Instant::now();
    while let left @ 0.0.. = seconds - start.elapsed().as_secs_f64() {
        context.poll()?;
        std::thread::sleep(Duration::from_secs_f64(left.min(NAP)));
    }
    Ok(())
}

/// Raises a runtime error with this value as its message.
#[primitive("error", effects = READS)]
fn error(world: &World, message: &Value) -> Failure {
    Manner::Type.text(world, message).map_or_else(|failure| failure, Failure::error)
}

/// Raises a runtime error where a value is expected, for testing.
#[primitive("__boom", effects = WRITES_STATE)]
fn boom() -> Outcome<Value> {
    fail!("boom!")
}

/// Works out a value and discards it.
#[primitive("__ignore", effects = PURE)]
fn ignore(_value: &Value) {}

/// Runs an anonymous command with the items of a list as its inputs.
#[primitive("__apply", inputs = [COMMAND, LIST])]
fn apply(
    world: &mut World,
    caller: Caller<Agent>,
    asker: Myself,
    command: &Closure,
    inputs: &List,
) -> Outcome {
    apply_result(world, caller, asker, command, inputs).map(drop)
}

/// The result of an anonymous reporter with the items of a list as its inputs.
#[primitive("__apply-result", inputs = [REPORTER, LIST])]
fn apply_result(
    world: &mut World,
    Caller(caller): Caller<Agent>,
    Myself(asker): Myself,
    reporter: &Closure,
    inputs: &List,
) -> Outcome<Value> {
    check_input_count(reporter.inputs, inputs.len())?;
    reporter.call(world, &[&[caller.into(), asker.into()], inputs.as_slice()].concat())
}
