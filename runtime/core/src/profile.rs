//! Time spent in a program's own procedures. Code compiled for profiling calls `enter` and `leave`.

use crate::{Context, Integer, routine};
use std::time::{Duration, Instant};

#[derive(Clone, Default)]
pub struct Timing {
    pub name: String,
    pub calls: u64,
    /// With the procedures that it called.
    pub inclusive: Duration,
    pub exclusive: Duration,
    /// How many calls are under way, so that recursion counts its time once.
    active: u32,
}

#[derive(Clone)]
struct Call {
    procedure: usize,
    started: Instant,
    in_callees: Duration,
}

/// A run's state; see `Context::state`.
#[derive(Clone, Default)]
pub struct Profile {
    pub enabled: bool,
    timings: Vec<Timing>,
    calls: Vec<Call>,
}

crate::fork_by_cloning!(Profile);

impl Profile {
    /// The procedures that have been called, in order of declaration.
    pub fn timings(&self) -> impl Iterator<Item = &Timing> {
        self.timings.iter().filter(|timing| timing.calls > 0)
    }

    pub fn reset(&mut self) {
        self.timings.clear();
        self.calls.clear();
    }

    /// Ends the calls that are deeper than `depth`.
    pub fn return_to(&mut self, depth: usize) {
        while self.calls.len() > depth
            && let Some(call) = self.calls.pop()
        {
            let elapsed = call.started.elapsed();
            let timing = &mut self.timings[call.procedure];
            timing.active -= 1;
            timing.exclusive += elapsed.saturating_sub(call.in_callees);
            if timing.active == 0 {
                timing.inclusive += elapsed;
            }
            if let Some(caller) = self.calls.last_mut() {
                caller.in_callees += elapsed;
            }
        }
    }
}

/// Gives the depth to pass to `leave`.
#[routine(effects = WRITES_STATE)]
fn enter(context: &mut Context, procedure: Integer, name: &str) -> Integer {
    let profile = context.state::<Profile>();
    let depth = profile.calls.len();
    if profile.enabled {
        if profile.timings.len() <= procedure.0 {
            profile.timings.resize_with(procedure.0 + 1, Timing::default);
        }
        let timing = &mut profile.timings[procedure.0];
        if timing.calls == 0 {
            name.clone_into(&mut timing.name);
        }
        timing.calls += 1;
        timing.active += 1;
        profile.calls.push(Call {
            procedure: procedure.0,
            started: Instant::now(),
            in_callees: Duration::ZERO,
        });
    }
    Integer(depth)
}

#[routine(effects = WRITES_STATE)]
fn leave(context: &mut Context, depth: Integer) {
    context.state::<Profile>().return_to(depth.0);
}
