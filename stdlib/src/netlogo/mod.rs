//! NetLogo's dictionary, a module a category.

pub mod color;
pub mod comparison;
pub mod complaint;
pub mod export;
pub mod file;
mod hubnet;
mod import;
mod interface;
mod io;
mod list;
pub mod literal;
pub mod math;
pub mod picture;
mod plotting;
mod predicate;
mod random;
mod string;
pub mod system;
