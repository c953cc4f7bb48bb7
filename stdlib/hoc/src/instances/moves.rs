//! Where the instances and arrays of a pool lie in its fork.

use rustc_hash::FxHashMap;

use super::{Array, Instance, RunRef};

#[derive(Default)]
pub(crate) struct Moves {
    /// The address of each batch of instances, and that of its copy, sorted.
    pub(super) batches: Vec<(usize, usize)>,
    /// By the address of the original.
    pub(super) arrays: FxHashMap<usize, RunRef<Array>>,
}

impl Moves {
    /// The address of the copy of the instance at this one. 0 stays 0.
    pub fn address(&self, original: usize) -> usize {
        let before = &self.batches[..self.batches.partition_point(|&(start, _)| start <= original)];
        before.last().map_or(0, |&(start, copy)| copy + (original - start))
    }

    /// The original must be of the pool that was forked.
    pub fn instance(&self, original: Instance) -> Instance {
        // SAFETY: a batch and its copy have their instances at the same offsets.
        unsafe { Instance::at(self.address(original.address())) }.expect("every instance lies in a batch")
    }

    pub fn optional(&self, original: Option<Instance>) -> Option<Instance> {
        original.map(|instance| self.instance(instance))
    }

    pub fn all<'a, T: FromIterator<Instance>>(&self, originals: impl IntoIterator<Item = &'a Instance>) -> T {
        originals.into_iter().map(|&instance| self.instance(instance)).collect()
    }

    pub fn array(&self, original: Option<RunRef<Array>>) -> Option<RunRef<Array>> {
        original.map(|array| self.arrays[&array.address()])
    }
}
