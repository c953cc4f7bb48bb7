//! Bounds on what the extensions will make or read. docs/limits.md states them.

pub const MATRIX_ENTRIES: usize = 1 << 27;
pub const TABLE_ENTRIES: usize = 1 << 26;
/// Of JSON, of GML, and of the lists in a table's key.
pub const NESTING: usize = 500;
pub const CLIQUES: usize = 1 << 22;
/// Turtles remembered by all of a network's path searches together. Past it they start afresh.
pub const REMEMBERED_PATH_STEPS: usize = 1 << 25;
