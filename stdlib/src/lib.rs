//! Every primitive, declared once beside its code.

pub mod extensions;
pub mod hoc;
pub mod logo;
pub mod netlogo;
