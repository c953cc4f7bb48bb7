//! Plain data and file conventions that the compiler and the runtime share.

pub mod experiments;
pub mod limits;
mod literal;
pub mod logo;
pub mod model;
pub mod paths;
mod span;
pub mod spelling;
pub mod text;
pub mod xml;

pub use literal::Literal;
pub use span::{FileId, Span};
