//! `every`, whose memory lasts as long as the job that runs it: one step, or one `ask`.

use super::CATEGORY;
use std::collections::HashMap;
use std::time::Instant;

use logoc_core::{Agent, Caller, Context, Integer, form, routine};

form! {
    /// Runs the commands unless this agent ran them less than so many seconds ago.
    "every", inputs = [NUMBER, COMMAND_BLOCK];
}

/// For each job under way, when each agent last ran each `every`.
#[derive(Clone, Default)]
struct Jobs(Vec<HashMap<(Agent, usize), Instant>>);

logoc_core::fork_by_cloning!(Jobs);

/// Gives the depth to pass to `end_job`. Only a program that uses `every` calls these.
#[routine(effects = WRITES_STATE)]
fn begin_job(context: &mut Context) -> Integer {
    let Jobs(jobs) = context.state();
    jobs.push(HashMap::new());
    Integer(jobs.len() - 1)
}

#[routine(effects = WRITES_STATE)]
fn end_job(context: &mut Context, Integer(depth): Integer) {
    context.state::<Jobs>().0.truncate(depth);
}

#[routine(effects = READS_STATE | WRITES_STATE)]
fn is_due(
    context: &mut Context,
    Caller(agent): Caller<Agent>,
    Integer(place): Integer,
    seconds: f64,
) -> bool {
    let Some(job) = context.state::<Jobs>().0.last_mut() else { return true };
    let is_due = job.get(&(agent, place)).is_none_or(|last| last.elapsed().as_secs_f64() >= seconds);
    if is_due {
        job.insert((agent, place), Instant::now());
    }
    is_due
}
