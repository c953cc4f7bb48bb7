//! NetLogo's dictionary, a module a category.

pub mod agentset;
pub mod color;
pub mod comparison;
pub mod control;
pub mod errors;
pub mod exception;
pub mod export;
pub mod extension;
pub mod file;
mod hubnet;
pub mod import;
#[expect(clippy::disallowed_methods, reason = "it does not go through a host yet")]
mod interface;
mod io;
mod layout;
pub mod link;
pub mod list;
pub mod literal;
pub mod math;
pub mod operator;
pub mod patch;
mod perspective;
pub mod picture;
pub mod plotting;
mod predicate;
mod random;
pub mod remembered;
pub mod string;
pub mod system;
pub mod turtle;
pub mod variables;
pub mod world;
