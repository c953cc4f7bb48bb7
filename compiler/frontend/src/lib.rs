//! Trees to IR: names, arities, agent kinds and scope.

pub mod hoc;
pub mod netlogo;
