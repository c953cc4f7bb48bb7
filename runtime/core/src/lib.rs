//! Values, the heap, errors, the generator and exact maths.
