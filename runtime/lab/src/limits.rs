//! Bounds on an experiment.

/// Runs in one experiment: beyond this a run's number is no longer exact in a model.
pub const RUNS: u64 = 1 << 53;

/// How many runs may start while an earlier one is unfinished. Each costs about 100 bytes as it waits.
pub const RUNS_AHEAD: u64 = 8192;

/// Bytes of rows that a run holds before it moves them to the journal.
pub const HELD_BYTES: usize = 1 << 16;

/// Data files that a manifest lists.
pub const DATA_FILES: usize = 10_000;
