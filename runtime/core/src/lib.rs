//! Values, the heap, errors, the generator and exact maths.

pub mod maths;
pub mod number;
