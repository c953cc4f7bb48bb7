//! Trees to IR: names, arities, agent kinds and scope.

// Primitives are found through the linker, which leaves out any crate that no code names.
use logoc_extensions as _;

pub mod hoc;
pub mod logo;
pub mod netlogo;
