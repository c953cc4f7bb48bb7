//! Sharing a compiled loop over a large world's patches among threads.

use std::ops::Range;

use logoc_core::{Entry, Value};
use rayon::prelude::*;
use smallvec::SmallVec;

use crate::World;
use crate::stencil::{PATCHES_PER_TASK, is_worth_sharing};

struct Part {
    patches: Range<usize>,
    reached: usize,
    /// The bits that each variable with no log held, in case an earlier part stops short.
    before: Vec<Vec<u64>>,
}

impl World {
    /// Runs a vector loop over the patches, and gives how many of the first are done. The rest are as they were.
    ///
    /// The code takes the first patch to do, the end, and then `inputs`. It gives where it stopped.
    ///
    /// # Safety
    /// The code must change nothing but the variables of the patches that it does, read those of no other patch, and
    /// touch no reference count and call no routine. Unless it always reaches its end, `variables` must have two raw words for each that
    /// it changes: its number, and the address of the column where the code saves its old values, or 0.
    pub unsafe fn vector_loop(&mut self, code: Entry, variables: &[Value], inputs: &[Value]) -> usize {
        let count = self.patches.count;
        let inputs: SmallVec<[u64; 16]> = [0, 0].into_iter().chain(inputs.iter().map(Value::bits)).collect();
        let world = std::ptr::from_mut(self).expose_provenance();
        let part = |mut inputs: SmallVec<[u64; 16]>, start: usize, end: usize| {
            (inputs[0], inputs[1]) = (start as u64, end as u64);
            // SAFETY: parts do not overlap, and nothing else uses the world meanwhile.
            unsafe { code.call_bare(std::ptr::with_exposed_provenance_mut(world), &inputs) as usize }
        };
        if !is_worth_sharing(count) {
            return part(inputs, 0, count);
        }
        let column = |[variable, log]: &[Value; 2]| {
            (
                self.patches.columns[variable.bits() as usize].as_mut_ptr().expose_provenance(),
                log.bits() as usize,
            )
        };
        let columns: Vec<_> = variables.as_chunks().0.iter().map(column).collect();
        // SAFETY: each part's cells are its own, and are not read this way while its code runs.
        let cells = |column: usize, patches: Range<usize>| unsafe {
            let first = std::ptr::with_exposed_provenance_mut::<u64>(column).add(patches.start);
            std::slice::from_raw_parts_mut(first, patches.len())
        };
        let task = |number: usize| {
            let patches = number * PATCHES_PER_TASK..count.min((number + 1) * PATCHES_PER_TASK);
            let copy =
                |&(column, log)| if log == 0 { cells(column, patches.clone()).to_vec() } else { Vec::new() };
            let before = columns.iter().map(copy).collect();
            Part { reached: part(inputs.clone(), patches.start, patches.end), patches, before }
        };
        let parts: Vec<_> = (0..count.div_ceil(PATCHES_PER_TASK)).into_par_iter().map(task).collect();
        let Some(short) = parts.iter().position(|part| part.reached < part.patches.end) else { return count };
        for Part { patches, reached, before } in &parts[short + 1..] {
            let done = patches.start..*reached;
            for (&(column, log), copy) in columns.iter().zip(before) {
                let old = if log == 0 { &copy[..done.len()] } else { cells(log, done.clone()) };
                cells(column, done.clone()).copy_from_slice(old);
            }
        }
        parts[short].reached
    }
}
