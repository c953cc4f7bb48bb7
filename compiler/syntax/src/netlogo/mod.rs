//! NetLogo: model files, and code as declarations and bracket trees.
//!
//! The shape of an expression depends on the arities of its words, so the frontend finishes the parse.

mod lexer;
mod literal;
pub mod model_file;
mod parse;
mod tree;

lalrpop_util::lalrpop_mod!(grammar, "/netlogo/grammar.rs");

pub use lexer::{is_unfinished, why_not_a_name};
pub use literal::{list_literal, parse_literal};
pub use parse::{parse_fragment, parse_program};
pub use tree::{BreedKind, Declaration, DeclarationKind, Item, ItemKind};
