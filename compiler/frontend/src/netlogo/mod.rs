//! NetLogo: from a model's files to a checked tree, and from that to IR.

mod check;
pub mod lower;
mod project;
mod reach;
pub mod tree;

pub use check::{Fragment, Program, shape};
pub use project::{Foreign, ForeignWords, Project};
pub use reach::Reach;
