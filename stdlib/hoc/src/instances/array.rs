//! Arrays of numbers or of references, with any number of dimensions.

use std::cell::{Cell, UnsafeCell};
use std::mem::offset_of;

use logoc_core::{Exposed, Outcome, bounds};

use super::{Instance, Moves, Objref, RunRef};

/// The most dimensions that an array can have.
pub const DEEPEST_RANK: usize = 8;

/// An array stays where it is when it is declared again, so code may hold its address.
#[derive(Default)]
#[repr(C)]
pub struct Array {
    /// A zero is the number 0 and no object alike.
    elements: UnsafeCell<Exposed<f64>>,
    /// The length if there is one dimension, and otherwise 0, so that one comparison checks both.
    line: Cell<usize>,
    rank: Cell<usize>,
    extents: [Cell<usize>; DEEPEST_RANK],
    /// Outgrown storage of references, to which an `Objref` may still point.
    outgrown: Cell<Vec<Exposed<f64>>>,
    holds_objects: bool,
}

impl Array {
    pub const ELEMENTS: usize = offset_of!(Array, elements) + Exposed::<f64>::POINTER;
    pub const LINE: usize = offset_of!(Array, line);
    pub const RANK: usize = offset_of!(Array, rank);

    pub const fn extent_offset(dimension: usize) -> usize {
        offset_of!(Array, extents) + dimension * size_of::<usize>()
    }

    pub(super) fn new(holds_objects: bool) -> Array {
        Array { holds_objects, ..Array::default() }
    }

    /// The array for a forked run, in which nothing points to outgrown storage.
    pub(super) fn fork(&self, moves: &Moves) -> Outcome<Array> {
        // SAFETY: no borrow of the elements outlives a method of this type.
        let mut elements = bounds::collect(unsafe { &*self.elements.get() }.iter().copied())?;
        for element in elements.iter_mut().filter(|_| self.holds_objects) {
            *element = f64::from_bits(moves.address(element.to_bits() as usize) as u64);
        }
        Ok(Array {
            elements: UnsafeCell::new(elements.into()),
            line: self.line.clone(),
            rank: self.rank.clone(),
            extents: self.extents.clone(),
            outgrown: Cell::default(),
            holds_objects: self.holds_objects,
        })
    }

    pub(crate) fn extents(&self) -> impl ExactSizeIterator<Item = usize> {
        self.extents[..self.rank.get()].iter().map(Cell::get)
    }

    /// The elements, if they are numbers. They move when the array is declared again.
    pub(crate) fn numbers(&self) -> Option<*mut Exposed<f64>> {
        (!self.holds_objects).then(|| self.elements.get())
    }

    /// Gives the array a new shape, full of zeros; with no extents it has no elements. References in it must have
    /// been taken out. `None` means that there is not enough memory.
    #[must_use]
    pub(crate) fn reshape(&self, extents: &[usize]) -> Option<()> {
        let length =
            extents.iter().try_fold(extents.len().min(1), |length, &extent| length.checked_mul(extent))?;
        // SAFETY: no borrow of the elements outlives a method of this type.
        let elements = unsafe { &mut *self.elements.get() };
        let capacity = elements.capacity();
        if length > capacity || !self.holds_objects && length < capacity / 2 && capacity > 64 {
            let mut fresh = Vec::new();
            fresh
                .try_reserve_exact(if self.holds_objects { length.max(2 * capacity) } else { length })
                .ok()?;
            let old = std::mem::replace(elements, fresh.into());
            if self.holds_objects && capacity > 0 {
                let mut outgrown = self.outgrown.take();
                outgrown.push(old);
                self.outgrown.set(outgrown);
            }
        }
        elements.edit(|elements| {
            elements.clear();
            elements.resize(length, 0.0);
        });
        self.line.set(if extents.len() == 1 { length } else { 0 });
        self.rank.set(extents.len());
        self.extents.iter().zip(extents).for_each(|(cell, &extent)| cell.set(extent));
        Some(())
    }
}

impl RunRef<Array> {
    /// The elements, if they are references.
    pub fn objrefs(self) -> impl DoubleEndedIterator<Item = Objref> + ExactSizeIterator {
        // SAFETY: the borrow ends here.
        let elements = unsafe { &mut *self.elements.get() };
        let first = elements.as_mut_ptr().cast::<Cell<Option<Instance>>>();
        // SAFETY: storage of references lasts as long as the array, and holds only them.
        let at = move |index| unsafe { RunRef::new(first.add(index)) };
        (0..if self.holds_objects { elements.len() } else { 0 }).map(at)
    }
}
