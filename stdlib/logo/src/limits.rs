//! Bounds on a Logo run.

/// Members of one list or array.
pub const MEMBERS: usize = 100_000_000;

/// Turtles and other objects alive at once.
pub const OBJECTS: usize = 1_000_000;

/// Levels of lists in a procedure's text or in a key.
pub const NESTING: usize = 1000;

/// The stack of one turtle's part in an `@` that could run on another thread.
pub const TASK_STACK_BYTES: usize = 128 << 20;

/// Lists whose compiled code a turtle finds without reading them again.
pub const REMEMBERED_LISTS: usize = 256;

/// Bytes of a value that an error message shows.
pub const SHOWN_BYTES: usize = 2000;

/// Times that one move is drawn across the canvas in `wrap` mode. The turtle still ends in the right place.
pub const WRAPS_DRAWN: usize = 10_000;

/// Colour numbers.
pub const PALETTE: usize = 1 << 16;
