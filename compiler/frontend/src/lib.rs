//! Trees to IR: names, arities, agent kinds and scope.

pub mod hoc;
pub mod logo;
pub mod netlogo;
