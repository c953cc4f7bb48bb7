//! Bounds that keep the compiler's time and stack in proportion, whatever it is given.

/// Levels of brackets, parentheses and inputs within inputs, in any of the languages.
pub const NESTING: usize = 1000;

/// Anonymous procedures within each other. Each keeps the text of all those inside it.
pub const ANONYMOUS_NESTING: usize = 100;

/// Errors reported from one program, after which checking stops.
pub const REPORTED_ERRORS: usize = 20;
