//! How often each procedure was called, and how long it took.

use logoc_core::profile::{Profile, Timing};
use logoc_core::{Context, List, Value, primitive};
use logoc_formats::model::canonical_name;
use std::cmp::Reverse;
use std::fmt::Write;
use std::time::Duration;

logoc_netlogo::extension!("profiler");

fn timings(context: &Context) -> impl Iterator<Item = &Timing> {
    context.existing_state::<Profile>().into_iter().flat_map(Profile::timings)
}

fn timing<'a>(context: &'a Context, procedure: &str) -> Option<&'a Timing> {
    timings(context).find(|timing| canonical_name(&timing.name) == canonical_name(procedure))
}

fn milliseconds(time: Duration) -> f64 {
    time.as_nanos() as f64 / 1e6
}

/// Begins recording calls.
#[primitive("profiler:start", effects = WRITES_STATE)]
fn start(context: &mut Context) {
    context.state::<Profile>().enabled = true;
}

/// Pauses the recording of calls.
#[primitive("profiler:stop", effects = WRITES_STATE)]
fn stop(context: &mut Context) {
    let profile = context.state::<Profile>();
    profile.return_to(0);
    profile.enabled = false;
}

/// Stops recording, and forgets what was recorded.
#[primitive("profiler:reset", effects = WRITES_STATE)]
fn reset(context: &mut Context) {
    stop(context);
    context.state::<Profile>().reset();
}

/// How many calls of the named procedure were recorded.
#[primitive("profiler:calls", effects = READS_STATE)]
fn calls(context: &Context, procedure: &str) -> f64 {
    timing(context, procedure).map_or(0.0, |timing| timing.calls as f64)
}

/// The milliseconds spent in the named procedure and those that it called.
#[primitive("profiler:inclusive-time", effects = READS_STATE)]
fn inclusive_time(context: &Context, procedure: &str) -> f64 {
    timing(context, procedure).map_or(0.0, |timing| milliseconds(timing.inclusive))
}

/// The milliseconds spent in the named procedure, without those that it called.
#[primitive("profiler:exclusive-time", effects = READS_STATE)]
fn exclusive_time(context: &Context, procedure: &str) -> f64 {
    timing(context, procedure).map_or(0.0, |timing| milliseconds(timing.exclusive))
}

/// A list of rows for `csv:to-file`: a header, then each procedure's name, calls and two times.
#[primitive("profiler:data", effects = READS_STATE)]
fn data(context: &Context) -> List {
    let header = ["procedure", "calls", "inclusive_time", "exclusive_time"].map(Value::from);
    let rows = timings(context).map(|timing| {
        let (inclusive, exclusive) = (milliseconds(timing.inclusive), milliseconds(timing.exclusive));
        [timing.name.to_uppercase().into(), (timing.calls as f64).into(), inclusive.into(), exclusive.into()]
    });
    std::iter::once(header).chain(rows).map(|row| Vec::from(row).into()).collect()
}

/// The recording as text: the procedures by exclusive time, by inclusive time and by number of calls.
#[primitive("profiler:report", effects = READS_STATE)]
fn report(context: &Context) -> String {
    let mut timings: Vec<&Timing> = timings(context).collect();
    let mut rows = |key: fn(&Timing) -> u128| {
        timings.sort_by_key(|timing| Reverse(key(timing)));
        timings.iter().fold(String::new(), |mut text, timing| {
            let (name, calls) = (timing.name.to_uppercase(), timing.calls);
            let (inclusive, exclusive) = (milliseconds(timing.inclusive), milliseconds(timing.exclusive));
            let each = exclusive / calls as f64;
            _ = writeln!(text, "{name:<30}{calls:>10} {inclusive:>10.3} {exclusive:>10.3} {each:>10.3}");
            text
        })
    };
    format!(
        "BEGIN PROFILING DUMP\nSorted by Exclusive Time\n{:<35}Calls Incl T(ms) Excl T(ms) Excl/calls\n{}\n\
         Sorted by Inclusive Time\n{}\nSorted by Number of Calls\n{}END PROFILING DUMP\n",
        "Name",
        rows(|timing| timing.exclusive.as_nanos()),
        rows(|timing| timing.inclusive.as_nanos()),
        rows(|timing| timing.calls.into()),
    )
}
