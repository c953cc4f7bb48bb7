//! HOC's built-in functions and classes, and the machine that compiled HOC runs on.
//!
//! A function is a primitive that takes numbers, or else all its arguments as a slice of [`machine::Tagged`] values. A class
//! `C` is the primitive `C`, which `new` calls, and a primitive `C.method` for each method. A first parameter of
//! type [`machine::Receiver`] is the object before the dot, or for a function the object whose code is running.

pub mod file;
pub mod graph;
pub mod instances;
mod keyword;
pub mod limits;
pub mod list;
pub mod machine;
pub mod math;
pub mod model;
pub mod print;
mod random;
mod scan;
pub mod section;
mod string;
pub mod system;
pub mod vector;
