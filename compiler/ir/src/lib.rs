//! The typed SSA intermediate representation and its passes.
//!
//! Control flow is structured: an instruction may hold regions, and a region may yield a value. A value is assigned
//! once and is visible in the rest of its region; what changes lives in a `Place`. Nothing here counts references or
//! tests for failure. The back end adds both, so a frontend only says what happens when all goes well.

mod builder;
mod footprint;
mod gathering;
mod module;
mod operation;
pub mod passes;
mod print;
mod typing;
mod verify;
mod world;

pub use builder::Builder;
pub use footprint::{Analysis, Footprint};
pub use gathering::Gathering;
pub use module::*;
pub use operation::*;
pub use typing::literal_types;
pub use verify::verify;
pub use world::Neighborhood;
