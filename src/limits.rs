//! Bounds that the command sets.

use std::time::Duration;

/// The largest stack of a run, which bounds recursion. Only the part that is used takes memory.
pub const STACK_BYTES: usize = 512 << 20;

/// The end of the stack that is kept for the compiler, which a program may call at any depth.
pub const COMPILER_STACK_BYTES: usize = 16 << 20;

/// How long a run may fail to notice an interrupt or its timeout, while it waits for input say, before the process ends.
pub const PATIENCE: Duration = Duration::from_millis(700);

/// How long one that has noticed may take to let go of what it holds.
pub const GRACE: Duration = Duration::from_secs(3);

/// Shards of one Slurm job. The merge takes all their names on one command line.
pub const SLURM_SHARDS: u64 = 10_000;

/// Threads of one experiment, each of which reserves a stack.
pub const THREADS: usize = 1024;

/// How many shapes of the strings given to `run` stay compiled, and how many whole strings are recognised at sight.
pub const CACHED_SHAPES: usize = 512;
pub const CACHED_TEXTS: usize = 512;
