//! The offsets, in bytes, at which generated code reads the world.
//!
//! A turtle's row is at `*TURTLE_ROWS + slot * turtle_stride(schema)`, and the turtle is alive if the row's
//! `TURTLE_HANDLE` is its handle. Links are alike. A patch's slot is its index, its handle is
//! `*FIRST_PATCH + index`, and it is alive if `handle - *FIRST_PATCH < *PATCH_COUNT`. No array ever shrinks, so
//! the slot of a dead agent is still in bounds; any may move when agents are made or the world is resized.

use std::mem::offset_of;

use logoc_core::layout::{BODY, WORD};
use logoc_core::{Agent, Exposed, Value};
use logoc_formats::model::{LinkVariable, Schema, TurtleVariable};

use crate::World;
use crate::agentset::Members;
use crate::links::LinkRow;
use crate::neighbors::Neighbors;
use crate::occupants::Occupants;
use crate::turtles::TurtleRow;

const POINTER: usize = Exposed::<Value>::POINTER;

/// Numbers. `TICKS` holds `TICKS_UNSET` before `reset-ticks`.
pub const TICKS: usize = offset_of!(World, ticks);
pub const TICKS_UNSET: f64 = -1.0;
pub const MIN_PXCOR: usize = offset_of!(World, grid.x.min);
pub const MAX_PXCOR: usize = offset_of!(World, grid.x.max);
pub const WIDTH: usize = offset_of!(World, grid.x.size);
pub const MIN_PYCOR: usize = offset_of!(World, grid.y.min);
pub const MAX_PYCOR: usize = offset_of!(World, grid.y.max);
pub const HEIGHT: usize = offset_of!(World, grid.y.size);
/// Numbers: the width or height if that axis wraps, and otherwise infinity.
pub const X_PERIOD: usize = offset_of!(World, grid.x.period);
pub const Y_PERIOD: usize = offset_of!(World, grid.y.period);

/// Pointers to rows.
pub const TURTLE_ROWS: usize = offset_of!(World, turtles.words) + POINTER;
pub const LINK_ROWS: usize = offset_of!(World, links.words) + POINTER;
/// Pointers to one word for each live set, indexed by `LiveSet::number`: how many members it has.
pub const TURTLE_COUNTS: usize = offset_of!(World, turtles.counts) + POINTER;
pub const LINK_COUNTS: usize = offset_of!(World, links.counts) + POINTER;

/// Values within a turtle's row. Variables are found by `turtle_variable`.
pub const TURTLE_HANDLE: usize = offset_of!(TurtleRow, handle);
pub const TURTLE_PATCH: usize = offset_of!(TurtleRow, patch);
/// 32 bits: the slot of the next turtle to have arrived on the same patch. No turtle has slot 0.
pub const TURTLE_NEXT_HERE: usize = offset_of!(TurtleRow, next_here);
pub const LINK_HANDLE: usize = offset_of!(LinkRow, handle);
/// Stands in for the tag of a row's handle if its agent is dead but may be running; see `World::hold_row`.
pub const LINGERING: u64 = 1 << logoc_core::value::tag::SHIFT;

/// Words.
pub const FIRST_PATCH: usize = offset_of!(World, patches.first);
pub const PATCH_COUNT: usize = offset_of!(World, patches.count);
/// A pointer to the table of columns; see `patch_column`.
pub const PATCH_COLUMNS: usize = offset_of!(World, patches.columns) + POINTER;

/// A pointer to a byte for each patch: its class.
pub const NEIGHBOR_CLASSES: usize = offset_of!(World, patches.neighbors.classes) + POINTER;
/// A pointer to one entry for each class, in words: eight offsets to add to a patch, and two counts of those in use.
pub const NEIGHBORS: usize = offset_of!(World, patches.neighbors.by_class) + POINTER;
pub const NEIGHBORS_STRIDE: usize = size_of::<Neighbors>();
pub const NEIGHBORS_OFFSETS: usize = offset_of!(Neighbors, offsets);
pub const NEIGHBORS_COUNT: usize = offset_of!(Neighbors, count);
pub const NEIGHBORS4_COUNT: usize = offset_of!(Neighbors, side_count);

/// A pointer to one entry for each patch, in 32 bits each: the slot of its first turtle or 0, and how many it has.
/// These and `TURTLE_NEXT_HERE` mean nothing until `World::list_occupants` has been called.
pub const OCCUPANTS: usize = offset_of!(World, patches.occupants) + POINTER;
pub const OCCUPANTS_STRIDE: usize = size_of::<Occupants>();
pub const OCCUPANTS_FIRST: usize = offset_of!(Occupants, first);
pub const OCCUPANTS_COUNT: usize = offset_of!(Occupants, count);

/// A pointer to 32 bits for each turtle's slot: how many links end at it. Slots past the count have none.
pub const DEGREES: usize = offset_of!(World, network.degrees) + POINTER;
pub const DEGREES_COUNT: usize = offset_of!(World, network.degrees) + Exposed::<u32>::LENGTH;

/// From the address in a snapshot's value: a pointer to its handles, dead ones included, and their number.
pub const SNAPSHOT_MEMBERS: usize = BODY + offset_of!(Members, agents) + POINTER;
pub const SNAPSHOT_LENGTH: usize = BODY + offset_of!(Members, agents) + Exposed::<Agent>::LENGTH;

pub fn turtle_stride(schema: &Schema) -> usize {
    size_of::<TurtleRow>() + (schema.turtles_own.len() + schema.breed_variables().len()) * WORD
}

pub fn link_stride(schema: &Schema) -> usize {
    size_of::<LinkRow>() + (schema.links_own.len() + schema.link_breed_variables().len()) * WORD
}

/// Where a row holds a variable. Built-in ones are numbered first, then `turtles-own`, then
/// `Schema::breed_variables`. A breed variable holds 0 in a turtle whose breed lacks it.
pub fn turtle_variable(index: usize) -> usize {
    let Some(built_in) = TurtleVariable::from_index(index) else {
        return size_of::<TurtleRow>() + (index - TurtleVariable::COUNT) * WORD;
    };
    match built_in {
        TurtleVariable::Who => offset_of!(TurtleRow, who),
        TurtleVariable::Color => offset_of!(TurtleRow, color),
        TurtleVariable::Heading => offset_of!(TurtleRow, heading),
        TurtleVariable::Xcor => offset_of!(TurtleRow, xcor),
        TurtleVariable::Ycor => offset_of!(TurtleRow, ycor),
        TurtleVariable::Shape => offset_of!(TurtleRow, shape),
        TurtleVariable::Label => offset_of!(TurtleRow, label),
        TurtleVariable::LabelColor => offset_of!(TurtleRow, label_color),
        TurtleVariable::Breed => offset_of!(TurtleRow, breed),
        TurtleVariable::Hidden => offset_of!(TurtleRow, hidden),
        TurtleVariable::Size => offset_of!(TurtleRow, size),
        TurtleVariable::PenSize => offset_of!(TurtleRow, pen_size),
        TurtleVariable::PenMode => offset_of!(TurtleRow, pen_mode),
    }
}

/// As `turtle_variable`.
pub fn link_variable(index: usize) -> usize {
    let Some(built_in) = LinkVariable::from_index(index) else {
        return size_of::<LinkRow>() + (index - LinkVariable::COUNT) * WORD;
    };
    match built_in {
        LinkVariable::End1 => offset_of!(LinkRow, end1),
        LinkVariable::End2 => offset_of!(LinkRow, end2),
        LinkVariable::Color => offset_of!(LinkRow, color),
        LinkVariable::Label => offset_of!(LinkRow, label),
        LinkVariable::LabelColor => offset_of!(LinkRow, label_color),
        LinkVariable::Hidden => offset_of!(LinkRow, hidden),
        LinkVariable::Breed => offset_of!(LinkRow, breed),
        LinkVariable::Thickness => offset_of!(LinkRow, thickness),
        LinkVariable::Shape => offset_of!(LinkRow, shape),
        LinkVariable::TieMode => offset_of!(LinkRow, tie_mode),
    }
}

/// Where the table of columns holds the pointer to a variable's values. `diffuse` changes that pointer.
pub const fn patch_column(variable: usize) -> usize {
    variable * size_of::<Exposed<Value>>() + POINTER
}
