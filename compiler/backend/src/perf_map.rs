//! Tells `perf` the names of generated functions.

use crate::image::Placed;
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The map is the whole process's, and so is this setting.
static IS_ON: AtomicBool = AtomicBool::new(false);

/// From now on, loading an image appends its functions to `/tmp/perf-PID.map`, where `perf` looks for names.
pub fn turn_on_perf_map() {
    IS_ON.store(true, Relaxed);
}

pub fn record(base: usize, functions: &[Placed]) -> std::io::Result<()> {
    if !IS_ON.load(Relaxed) {
        return Ok(());
    }
    // `perf` passes over names as short as `go`.
    let line = |function: &Placed| {
        format!("{:x} {:x} {:3}\n", base + function.start, function.length, function.name)
    };
    let path = format!("/tmp/perf-{}.map", std::process::id());
    let mut file = std::fs::File::options().create(true).append(true).open(path)?;
    file.write_all(functions.iter().map(line).collect::<String>().as_bytes())
}
