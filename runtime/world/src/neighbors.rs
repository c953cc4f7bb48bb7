//! The patches around each patch.
//!
//! All the patches that touch the same edges of the world have their neighbours at the same offsets. So a patch needs
//! only a byte for its class, and the offsets stay in the processor's nearest cache.

use logoc_core::{Agent, Exposed, Patch, Types};

use crate::geometry::{Grid, STEPS};
use crate::patches::as_numbers;
use crate::{Snapshot, World};

/// A class has a bit for each edge that its patches touch.
const CLASSES: usize = 16;
/// The class of slots beyond the present world, which have no neighbours.
const OUTSIDE: u8 = CLASSES as u8;

#[derive(Clone, Copy, Default)]
#[repr(C, align(128))]
pub(crate) struct Neighbors {
    /// What to add to a patch's slot or handle.
    pub offsets: [i64; 8],
    pub count: usize,
    /// `neighbors4` are the first of `neighbors`.
    pub side_count: usize,
}

impl Neighbors {
    fn of(grid: &Grid, column: i32, row: i32) -> Neighbors {
        let (mut neighbors, own) = (Neighbors::default(), i64::from(row * grid.x.count + column));
        for (direction, (right, down)) in STEPS.into_iter().enumerate() {
            if let Some(offset) = grid.step(column, row, right, down).map(|index| index as i64 - own)
                && offset != 0
                && !neighbors.offsets(true).contains(&offset)
            {
                neighbors.offsets[neighbors.count] = offset;
                neighbors.count += 1;
                neighbors.side_count += usize::from(direction < 4);
            }
        }
        neighbors
    }

    #[inline(always)]
    fn offsets(&self, corners: bool) -> &[i64] {
        &self.offsets[..if corners { self.count } else { self.side_count }]
    }
}

#[derive(Clone, Default)]
pub(crate) struct Neighborhoods {
    /// By slot.
    pub classes: Exposed<u8>,
    pub by_class: Exposed<Neighbors>,
}

impl Neighborhoods {
    pub fn lay_out(&mut self, grid: &Grid) {
        let (width, height) = (grid.x.count, grid.y.count);
        let edges = |place: i32, count: i32| u8::from(place == 0) | u8::from(place == count - 1) << 1;
        let class = |column, row| edges(column, width) | edges(row, height) << 2;
        let (inside, outside) = self.classes.split_at_mut(grid.patch_count());
        outside.fill(OUTSIDE);
        for (row, classes) in (0..).zip(inside.chunks_mut(width as usize)) {
            (0..).zip(classes).for_each(|(column, own)| *own = class(column, row));
        }
        self.by_class = vec![Neighbors::default(); CLASSES + 1].into();
        for row in [0, height / 2, height - 1] {
            for column in [0, width / 2, width - 1] {
                self.by_class[usize::from(class(column, row))] = Neighbors::of(grid, column, row);
            }
        }
    }

    #[inline(always)]
    fn of(&self, slot: usize) -> &Neighbors {
        &self.by_class[usize::from(self.classes[slot])]
    }

    #[inline(always)]
    pub fn sum(&self, slot: usize, numbers: &[f64], corners: bool) -> f64 {
        let add = |offsets: &[i64]| {
            offsets.iter().fold(0.0, |sum, &offset| sum + numbers[slot.wrapping_add_signed(offset as isize)])
        };
        // The usual lengths are named so that their loops are unrolled.
        let neighbors = self.of(slot);
        match (neighbors.count, corners) {
            (8, true) => add(&neighbors.offsets),
            (8, false) => add(&neighbors.offsets[..4]),
            _ => add(neighbors.offsets(corners)),
        }
    }
}

#[inline(always)]
fn shifted(patch: Patch, offset: i64) -> Patch {
    // SAFETY: the offsets of a patch's class lead to slots of the same world.
    unsafe { Patch::from_bits(patch.bits().wrapping_add_signed(offset)) }
}

impl World {
    /// The patch at most one column to the right of another and one row below it; either may be negative.
    #[inline(always)]
    pub fn patch_beside(&self, patch: Patch, right: i32, down: i32) -> Option<Patch> {
        /// The place of each step in `STEPS`, row by row. The middle is past the end.
        const PLACES: [u8; 9] = [7, 0, 4, 3, 8, 1, 6, 2, 5];
        let neighbors = self.patches.neighbors.of(patch.slot());
        let place = usize::from(PLACES[(3 * down + right + 4) as usize]);
        if neighbors.count == 8 {
            return Some(neighbors.offsets.get(place).map_or(patch, |&offset| shifted(patch, offset)));
        }
        let (index, width) = (patch.slot() as u32, self.grid.x.count as u32);
        self.grid
            .step((index % width) as i32, (index / width) as i32, right, down)
            .map(|index| self.patches.patch(index))
    }

    #[inline(always)]
    pub fn neighbors(&self, patch: Patch, corners: bool) -> impl ExactSizeIterator<Item = Patch> {
        let offsets = self.patches.neighbors.of(patch.slot()).offsets(corners);
        offsets.iter().map(move |&offset| shifted(patch, offset))
    }

    #[inline(always)]
    pub fn neighbor_set(&self, patch: Patch, corners: bool) -> Snapshot {
        let neighbors = self.patches.neighbors.of(patch.slot());
        let count = if corners { neighbors.count } else { neighbors.side_count };
        let handles = neighbors.offsets.map(|offset| Agent::from(shifted(patch, offset)));
        let mut draft = self.draft(Types::PATCH_SET, handles.len());
        draft.sift(handles.len(), |sieve| sieve.offer_first(handles, count));
        draft.into_snapshot()
    }

    /// The sum of a variable over a patch's neighbours, which is NaN if any holds something else than a number.
    #[inline(always)]
    pub fn neighbor_sum(&self, patch: Patch, variable: usize, corners: bool) -> f64 {
        self.patches.neighbors.sum(patch.slot(), as_numbers(&self.patches.columns[variable]), corners)
    }
}
