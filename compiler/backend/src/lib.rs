//! IR to machine code, and loading that code.
