//! The typed SSA intermediate representation and its passes.
//!
//! Control flow is structured: an instruction may hold regions, and a region may yield a value. A value is assigned
//! once and is visible in the rest of its region; what changes lives in a `Place`. Nothing here counts references or
//! tests for failure. The back end adds both, so a frontend only says what happens when all goes well.
//!
//! All that concerns agents is in the dialect [`agents`]. The rest knows no language.

pub mod agents;
mod builder;
mod footprint;
mod list_builder;
mod module;
mod operation;
pub mod passes;
mod print;
mod typing;
mod verify;

pub use builder::Builder;
pub use footprint::{EffectAnalysis, Footprint};
pub use list_builder::ListBuilder;
pub use module::*;
pub use operation::*;
pub use typing::literal_types;
pub use verify::verify;
