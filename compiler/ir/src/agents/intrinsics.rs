//! The routines that passes know by name: those that loops over agents are made of, and those that fuse with such loops.

use logoc_core::Routine;

/// A frontend names them, since the IR does not depend on any library of primitives.
pub struct Intrinsics {
    /// From a set to a snapshot of it, which may list dead agents.
    pub stored: &'static Routine,
    /// From a set to a snapshot of its living members, shuffled.
    pub predraw: &'static Routine,
    /// The same from a snapshot that a `fresh` routine, or a loop, has made for this alone.
    pub predraw_in_place: &'static Routine,
    /// From a set, a list with a value for each member in stored order, and whether it is to be summed, to a list that
    /// serves `sum` or the `unordered` routines as the shuffled one would.
    pub shuffle_if_it_matters: &'static Routine,
    /// Runs a vector loop on all threads, and gives how many patches are done. It takes the vector loop's address, a number of
    /// words, those words (each variable that it may have to take back, and its log or 0), and the vector loop's inputs.
    pub share_vector_loop: &'static Routine,
    /// Given a predrawn set and a count, leaves the generator as a lazy shuffle would have after so many members.
    pub redraw: &'static Routine,
    /// From a set to a copy of its snapshot, for a lazy shuffle to work in.
    pub copy: &'static Routine,
    pub skip_shuffle: &'static Routine,
    /// From a set to an empty snapshot with room for its members, and from that to one with little room to spare.
    pub empty_like: &'static Routine,
    pub trim: &'static Routine,
    /// From a type of set and a number of members, both integers, to an empty snapshot with that much room.
    pub room: &'static Routine,
    /// From a number to the address of that spare column of patches.
    pub spare_column: &'static Routine,
    /// Given a spare column's number and whether corners count, fills it with the sums of column 0 over each patch's
    /// neighbours. It says whether all are finite.
    pub sum_around: &'static Routine,
    /// From a patch, a variable's column and whether corners count, to the sum over the patch's neighbours.
    pub neighbor_sum: &'static Routine,
    /// A routine that takes only a set, one that makes the set, and one that does both from the second's inputs.
    pub fusions: &'static [[&'static Routine; 3]],
    /// From an agent to the set of it alone.
    pub singleton: &'static Routine,
    pub neighbors: &'static Routine,
    pub neighbors4: &'static Routine,
    pub here: &'static Routine,
    pub other: &'static Routine,
    pub count: &'static Routine,
    pub any: &'static Routine,
    pub sum: &'static Routine,
    pub mean: &'static Routine,
    /// The routine that raises the error of `Operation::Finite`.
    pub not_finite: &'static Routine,
}
