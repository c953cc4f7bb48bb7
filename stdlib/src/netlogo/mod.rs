//! NetLogo's dictionary, a module a category.

pub mod agentset;
pub mod color;
pub mod comparison;
pub mod complaint;
pub mod export;
pub mod file;
mod hubnet;
mod import;
mod interface;
mod io;
mod layout;
pub mod link;
pub(crate) mod list;
pub mod literal;
pub mod math;
pub mod patch;
mod perspective;
pub mod picture;
mod plotting;
mod predicate;
mod random;
mod string;
pub mod system;
pub mod turtle;
pub mod variables;
pub mod world;
