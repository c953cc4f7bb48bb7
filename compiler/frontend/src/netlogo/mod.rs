//! NetLogo: from a model's files to a checked tree, and from that to IR.

mod check;
pub mod lower;
mod project;
pub mod tree;

pub use check::{Fragment, Program, Shape};
pub use project::{Foreign, ForeignWords, Project};
