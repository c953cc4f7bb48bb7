//! Bounds that the engine sets.

use std::time::Duration;

/// The largest stack of a run, which bounds recursion. Only the part that is used takes memory.
pub const STACK_BYTES: usize = 512 << 20;

/// The end of the stack that is kept for the compiler, which a program may call at any depth.
pub const COMPILER_STACK_BYTES: usize = 16 << 20;

/// How long a run may fail to notice an interrupt or its timeout, while it waits for input say, before it is given up.
pub const PATIENCE: Duration = Duration::from_millis(700);

/// How long one that has noticed may take to let go of what it holds.
pub const GRACE: Duration = Duration::from_secs(3);

/// What a run that is over its bound of memory may still take, for the call that frees some.
pub const MEMORY_TO_RECOVER: usize = 16 << 20;

/// Threads of one experiment, each of which reserves a stack.
pub const THREADS: usize = 1024;

/// How many shapes of late code stay compiled, and how many whole texts are recognised at sight.
pub const CACHED_SHAPES: usize = 512;
pub const CACHED_TEXTS: usize = 512;

/// Logo gets more, as each line of a file that it loads has a shape.
pub const CACHED_LOGO_SHAPES: usize = 2048;

/// A text whose literals take more than this is not worth remembering whole.
pub const CACHED_LITERAL_BYTES: usize = 4096;

/// How often a model is compiled again for wider types during a run, before it is compiled with none.
pub const WIDENINGS: u32 = 8;

/// How deeply the lists in a `Value` may nest, so that any thread can drop one.
pub const VALUE_DEPTH: usize = 500;
