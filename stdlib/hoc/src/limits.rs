//! Bounds on what a HOC program may ask for.

/// Names at the top level.
pub const GLOBALS: usize = 1 << 17;
/// Temporary objects and strings, and the variables that must have an address, in all active calls together.
pub const STACK_SLOTS: usize = 1 << 18;
/// The elements of an array, a Vector or a List.
pub const ELEMENTS: usize = 1 << 28;
pub const STRING_BYTES: usize = 1 << 28;
/// The highest `$n`.
pub const ARGUMENTS: usize = 250;
/// Files and `execute`s inside one another.
pub const LOAD_DEPTH: usize = 100;
/// Files that are compiled in, each time counted.
pub const LOADS: usize = 10_000;
/// Points in one Graph.
pub const GRAPH_POINTS: usize = 1 << 24;
