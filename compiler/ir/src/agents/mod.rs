//! The agent dialect: the operations, variables and passes for programs that run over turtles, patches and links.
//!
//! It meets the rest of the IR in three types, and answers for their typing, effects, verifying and printing:
//! [`AgentOperation`] is one variant of `Operation`, [`Field`] one of `Storage`, and [`Dialect`] hangs off the module.
//! A loop over agents stays one instruction, [`Each`], until `expand` makes a plain loop of it.

#[cfg(test)]
mod boundary;
mod each;
mod effects;
mod field;
mod intrinsics;
mod operation;
mod passes;
mod world;

pub use each::{Each, Order, Sink, Source};
pub(crate) use effects::CONFLICTS;
pub use field::{Field, Owner};
pub use intrinsics::Intrinsics;
pub use operation::AgentOperation;
pub(crate) use operation::name_of_immediate;
pub(crate) use passes::{OPTIMISATIONS, expansion};
pub use world::Neighborhood;

use crate::{Content, Place};
use logoc_formats::model::Schema;
use logoc_world::layout;

/// What the dialect knows of a module's world and library.
#[derive(Clone, Copy)]
pub struct Dialect {
    /// The sizes of a turtle's and a link's row, in bytes.
    pub turtle_stride: usize,
    pub link_stride: usize,
    intrinsics: &'static Intrinsics,
}

impl Dialect {
    pub fn new(schema: &Schema, intrinsics: &'static Intrinsics) -> Dialect {
        let (turtle_stride, link_stride) = (layout::turtle_stride(schema), layout::link_stride(schema));
        Dialect { turtle_stride, link_stride, intrinsics }
    }

    /// The greatest magnitude of the number in a place, if that is the world's size or one of its edges.
    pub(crate) fn bound_of(self, place: Place) -> Option<f64> {
        use layout::{HEIGHT, MAX_PXCOR, MAX_PYCOR, MIN_PXCOR, MIN_PYCOR, WIDTH};
        let dimensions = [MIN_PXCOR, MAX_PXCOR, MIN_PYCOR, MAX_PYCOR, WIDTH, HEIGHT];
        dimensions.map(|offset| Place::context(offset, Content::NUMBER)).contains(&place).then_some(1e16)
    }
}

impl crate::Module {
    /// For code that has met one of the dialect's operations or fields.
    pub fn dialect(&self) -> Dialect {
        self.agents.expect("a module that uses agents has the dialect")
    }
}
