//! Every primitive, declared once beside its code.

pub mod extensions;
pub mod file_log;
pub mod hoc;
pub mod logo;
pub mod netlogo;
