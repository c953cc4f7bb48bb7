//! Patches: a column for each variable.

use std::cell::OnceCell;

use logoc_core::agent::LAST_GENERATION;
use logoc_core::vector::Width;
use logoc_core::{Agent, Copier, Exposed, Fork, Outcome, Patch, Types, Value, bounds, fail};
use logoc_formats::model::PatchVariable;

use crate::agentset::Snapshot;
use crate::geometry::{Grid, Point};
use crate::neighbors::Neighborhoods;
use crate::occupants::Occupants;
use crate::stencil::Field;
use crate::{World, color, limits};

/// Every array is as long as the largest world so far, and only the first `count` entries are in use.
pub(crate) struct Patches {
    pub first: Patch,
    pub count: usize,
    pub columns: Exposed<Exposed<Value>>,
    pub occupants: Exposed<Occupants>,
    pub neighbors: Neighborhoods,
    /// Empty until a kernel needs it. It holds only numbers.
    pub scratch: Exposed<Value>,
    all: OnceCell<Snapshot>,
}

impl Fork for Patches {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        Ok(Patches {
            first: self.first,
            count: self.count,
            columns: self.columns.fork(copier)?,
            occupants: self.occupants.clone(),
            neighbors: self.neighbors.clone(),
            scratch: Exposed::default(),
            all: self.all.get().cloned().fork(copier)?.map_or_else(OnceCell::new, OnceCell::from),
        })
    }
}

/// Lengthens an array if it is shorter, and says whether there was the memory.
fn lengthen<T: Clone + Default>(items: &mut Exposed<T>, length: usize) -> bool {
    items.edit(|items| {
        let more = length.saturating_sub(items.len());
        items.try_reserve_exact(more).map(|()| items.resize(items.len() + more, T::default())).is_ok()
    })
}

impl Patches {
    pub fn new(variables: usize) -> Patches {
        Patches {
            first: Patch::new(0, 0),
            count: 0,
            columns: vec![Exposed::default(); variables].into(),
            occupants: Exposed::default(),
            neighbors: Neighborhoods::default(),
            scratch: Exposed::default(),
            all: OnceCell::new(),
        }
    }

    pub fn make_room(&mut self, width: usize, height: usize) -> Outcome {
        let Some(count) = width.checked_mul(height).filter(|&count| count <= limits::AGENTS) else {
            fail!(
                "A world of {width} by {height} patches is too large: the limit is {} patches.",
                limits::AGENTS
            );
        };
        let each = self.columns.len() * size_of::<Value>() + size_of::<Occupants>();
        bounds::afford(count.saturating_sub(self.occupants.len()) * each)?;
        let columns = bounds::until_alarm(self.columns.iter_mut()).all(|column| lengthen(column, count));
        bounds::poll()?;
        if !(columns && lengthen(&mut self.occupants, count) && lengthen(&mut self.neighbors.classes, count))
        {
            fail!("There is not enough memory for a world of {width} by {height} patches.");
        }
        Ok(())
    }

    /// For an index that the grid has given.
    #[inline(always)]
    pub fn patch(&self, index: usize) -> Patch {
        debug_assert!(index < self.count);
        // SAFETY: the first patch has slot 0, and there are fewer patches than slots. Even a wrong index from the
        // grid has only 32 bits, which cannot turn the tag into that of a reference.
        unsafe { Patch::from_bits(self.first.bits() + index as u64) }
    }

    pub fn all(&self) -> &Snapshot {
        let handles = (0..self.count).map(|index| Agent::from(self.patch(index)));
        self.all.get_or_init(|| Snapshot::new(Types::PATCH_SET, handles.collect()))
    }

    /// A column as a kernel's input, and the scratch column as its output.
    fn with_scratch<'a>(
        &'a mut self,
        grid: &'a Grid,
        variable: usize,
    ) -> (Field<'a>, &'a mut [f64], &'a Neighborhoods) {
        let column = &self.columns[variable];
        self.scratch.edit(|scratch| scratch.resize(column.len(), Value::ZERO));
        // SAFETY: the scratch column holds no references. A kernel may leave NaNs that look like them, which
        // `run_kernel` wipes before anything reads the column as values.
        let target = unsafe { std::slice::from_raw_parts_mut(self.scratch.as_mut_ptr().cast(), self.count) };
        (
            Field { grid, numbers: as_numbers(&column[..self.count]), vectors: Width::best() },
            target,
            &self.neighbors,
        )
    }
}

/// Values as numbers, in which anything else reads as NaN.
#[inline(always)]
pub(crate) fn as_numbers(values: &[Value]) -> &[f64] {
    // SAFETY: a value is 64 bits, and any 64 bits are a float.
    unsafe { std::slice::from_raw_parts(values.as_ptr().cast(), values.len()) }
}

impl World {
    /// Gives the patches of a new grid their first values. Old handles die if the bounds have changed.
    pub(crate) fn lay_patches(&mut self, bounds_changed: bool) {
        let (old_count, count) = (self.patches.count, self.grid.patch_count());
        if bounds_changed {
            self.patches.first = Patch::new(0, (self.patches.first.generation() + 1) & LAST_GENERATION);
            self.note_death(Types::PATCH_SET);
        }
        for column in self.patches.columns.iter_mut() {
            column[count.min(old_count)..old_count].fill(Value::ZERO);
        }
        self.patches.count = count;
        self.patches.all.take();
        let Grid { x, y } = self.grid;
        for pycor in y.first..=y.last {
            for pxcor in x.first..=x.last {
                let index = self.grid.index(pxcor, pycor);
                self.patches.columns[PatchVariable::Pxcor.index()][index] = f64::from(pxcor).into();
                self.patches.columns[PatchVariable::Pycor.index()][index] = f64::from(pycor).into();
            }
        }
        self.patches.neighbors.lay_out(&self.grid);
        self.clear_patches();
    }

    pub fn clear_patches(&mut self) {
        let count = self.patches.count;
        for (variable, column) in self.patches.columns.iter_mut().enumerate() {
            let first = match PatchVariable::from_index(variable) {
                Some(PatchVariable::Pxcor | PatchVariable::Pycor) => continue,
                Some(PatchVariable::Plabel) => self.texts.empty.clone().into(),
                Some(PatchVariable::PlabelColor) => color::WHITE.into(),
                Some(PatchVariable::Pcolor) | None => Value::ZERO,
            };
            // Most cells of most columns have never been changed.
            for cells in column[..count].chunks_mut(64) {
                if cells.iter().fold(0, |differences, cell| differences | (cell.bits() ^ first.bits())) != 0 {
                    cells.fill(first.clone());
                }
            }
        }
    }

    #[inline(always)]
    pub fn patch_count(&self) -> usize {
        self.patches.count
    }

    /// The patch with this index, which is also its slot.
    #[inline(always)]
    pub fn patch(&self, index: usize) -> Patch {
        assert!(index < self.patches.count, "the world has no patch with this index");
        self.patches.patch(index)
    }

    pub fn all_patches(&self) -> impl ExactSizeIterator<Item = Patch> {
        (0..self.patches.count).map(|index| self.patches.patch(index))
    }

    /// False for a patch from before the world was resized.
    #[inline(always)]
    pub fn patch_is_alive(&self, patch: Patch) -> bool {
        patch.bits().wrapping_sub(self.patches.first.bits()) < self.patches.count as u64
    }

    /// A variable's value in every patch, by index.
    #[inline(always)]
    pub fn column(&self, variable: usize) -> &[Value] {
        &self.patches.columns[variable][..self.patches.count]
    }

    #[inline(always)]
    pub fn patch_center(&self, patch: Patch) -> Point {
        let [x, y] = self.patch_coordinates().map(|column| column[patch.slot()]);
        Point { x, y }
    }

    #[inline(always)]
    pub(crate) fn patch_coordinates(&self) -> [&[f64]; 2] {
        let columns = &self.patches.columns[..PatchVariable::COUNT];
        [
            as_numbers(&columns[PatchVariable::Pxcor.index()]),
            as_numbers(&columns[PatchVariable::Pycor.index()]),
        ]
    }

    /// The patch under a point, wrapping where the world does.
    #[inline(always)]
    pub fn patch_at(&self, point: Point) -> Option<Patch> {
        if let Some(index) = self.grid.index_inside(point) {
            return Some(self.patches.patch(index));
        }
        std::hint::cold_path();
        Some(self.patches.patch(self.grid.index_under(self.grid.confine(point)?)))
    }

    /// Writes each patch's sum of its neighbours' numbers to `target`, and says whether all the sums are finite.
    pub fn sum_neighbors(&self, numbers: &[f64], corners: bool, target: &mut [f64]) -> bool {
        Field { grid: &self.grid, numbers, vectors: Width::best() }.sum_neighbors(
            &self.patches.neighbors,
            corners,
            target,
        )
    }

    fn run_kernel(
        &mut self,
        variable: usize,
        kernel: impl FnOnce(Field, &mut [f64], &Neighborhoods) -> bool,
    ) -> bool {
        /// Wipes the column even if the kernel panics, since dropping the world would read it as values.
        struct Output<'a>(&'a mut [f64], bool);

        impl Drop for Output<'_> {
            fn drop(&mut self) {
                if !self.1 {
                    self.0.fill(0.0);
                }
            }
        }

        let (field, target, table) = self.patches.with_scratch(&self.grid, variable);
        let Output(target, is_finite) = &mut Output(target, false);
        *is_finite = kernel(field, target, table);
        *is_finite
    }

    pub fn diffuse(&mut self, variable: usize, rate: f64, corners: bool) -> Outcome {
        if !self.run_kernel(variable, |field, target, _| field.diffuse(rate, corners, target)) {
            return Err(self.cannot_diffuse(variable));
        }
        if variable >= PatchVariable::COUNT {
            // Every old value was a number, or its own result would have been NaN.
            std::mem::swap(&mut self.patches.columns[variable], &mut self.patches.scratch);
            return Ok(());
        }
        for index in 0..self.patches.count {
            let new = self.patches.scratch[index].clone();
            if new.bits() != self.column(variable)[index].bits() {
                self.set_patch_variable(self.patch(index), variable, new)?;
            }
        }
        Ok(())
    }
}
