//! Bounds that keep the compiler's time and stack in proportion, whatever it is given.

/// Levels of brackets, parentheses and inputs within inputs, in any of the languages.
pub const NESTING: usize = 1000;
