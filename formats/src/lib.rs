//! Plain data and file conventions that the compiler and the runtime share.

mod literal;
mod span;

pub use literal::Literal;
pub use span::{FileId, Span};
