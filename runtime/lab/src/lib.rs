//! Experiments: plans, scheduling, writers and resuming.
