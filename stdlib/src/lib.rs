//! Every primitive, declared once beside its code.

pub mod netlogo;
