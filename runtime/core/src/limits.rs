//! How large one value may grow.

/// Items in a list that is made at one stroke.
pub const LIST_ITEMS: usize = 250_000_000;
/// Bytes in a string.
pub const TEXT_BYTES: usize = 1 << 28;
/// Levels of lists in a saved container.
pub const SAVED_NESTING: usize = 500;
