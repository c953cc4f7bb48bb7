//! Logo: its values, the machine that a program runs on, and its primitives, a module a category.

pub mod arithmetic;
pub mod arrays;
pub mod classes;
pub mod containers;
pub mod control;
pub mod data;
pub mod drawing;
pub mod effects;
pub mod errors;
pub mod files;
pub mod limits;
pub mod machine;
pub mod objects;
pub mod predicates;
pub mod properties;
pub mod templates;
pub mod text;
pub mod turtle;
pub mod value;
pub mod variables;
pub mod variadic;
pub mod workspace;
