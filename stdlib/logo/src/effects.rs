//! What Logo's primitives may touch. The frontend reads these to tell which variables can be plain locals,
//! which calls can be direct, and which operations may run on other threads.

use logoc_core::Effects;

/// Finds variables by the names in its `SYMBOL` inputs, or by any name if it has no such input.
pub const SEES_VARIABLES: Effects = Effects::READS_VARIABLES;
/// Assigns to the variables so named.
pub const ASSIGNS: Effects = Effects::WRITES_VARIABLES;
pub const WRITES_ARRAYS: Effects = Effects::MOVES;
/// Reaches other turtles, files, or anything else that all turtles have in common.
pub const REACHES_OUT: Effects = Effects::READS_SPACE;
/// May run code that the compiler has not seen, or change what a procedure's name means.
pub const OPENS: Effects = Effects::KILLS;

/// Uses only the running turtle's own state, prints and draws.
pub const OWN: Effects = Effects::READS_STATE.or(Effects::WRITES_STATE).or(Effects::DRAWS);
/// Reading a live variable runs code.
pub const READING: Effects = OWN.or(SEES_VARIABLES).or(Effects::CALLS);
pub const ASSIGNING: Effects = READING.or(ASSIGNS);
pub const OUTSIDE: Effects = OWN.or(REACHES_OUT).or(Effects::CALLS);
pub const OUTSIDE_READING: Effects = OUTSIDE.or(READING);
pub const OPEN: Effects = Effects::EVERYTHING;
