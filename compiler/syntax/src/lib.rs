//! Bytes to trees: model files, lexers, grammars and diagnostics.

mod diagnostic;
pub mod hoc;
pub mod limits;
pub mod logo;
pub mod netlogo;
mod shape;
mod sources;

pub use diagnostic::{Diagnostic, Severity, nearest};
pub use shape::Shape;
pub use sources::{Location, Source, Sources};
