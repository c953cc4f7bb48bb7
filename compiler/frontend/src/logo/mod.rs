//! Logo to IR: a whole program ahead of time, and lists, lines and procedures as a run meets them.

mod analysis;
mod late;
mod lower;
mod parse;
mod program;
mod tokens;
mod tree;

pub use late::{ENTRY, Late, ShapeKey};
pub use lower::entry_name;
pub use parse::Spellings;
pub use program::{Plan, Program, Step};
