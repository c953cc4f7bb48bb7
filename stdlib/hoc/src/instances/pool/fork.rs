//! Copying a pool for a forked run. Each batch has a twin, so an instance moves as far as its batch does.

use std::cell::Cell;

use logoc_core::{Copier, Fork, Outcome, Value};

use super::{Class, FieldKind, Pool};
use crate::instances::{Instance, Moves};

impl Pool {
    /// The pool of a forked run. The dead are copied with the living, since code may still read them.
    pub fn fork(&self, copier: &mut Copier) -> Outcome<(Pool, Moves)> {
        let (mut pool, mut moves) = (Pool::default(), Moves::default());
        pool.bytes = self.bytes;
        for (id, class) in (0..).zip(&self.classes) {
            pool.add(class.without_instances());
            let copy = pool.class(id);
            for (place, batch) in class.batches.iter().enumerate() {
                copier.poll()?;
                copy.grow(id);
                moves.batches.push((batch.addr().get(), copy.batches[place].as_ptr().expose_provenance()));
            }
        }
        moves.batches.sort_unstable();
        for array in &self.arrays {
            copier.poll()?;
            // SAFETY: this pool keeps its arrays.
            let copy = pool.keep(unsafe { array.as_ref() }.fork(&moves)?);
            moves.arrays.insert(array.addr().get(), copy);
        }
        for (class, copy) in self.classes.iter().zip(&mut pool.classes) {
            copy.prototype = moves.optional(class.prototype);
            copy.spare = moves.all(&class.spare);
            copy.roll = class.roll.as_ref().map(|roll| moves.all(roll));
            for (original, instance) in class.all().zip(copy.all()) {
                copier.poll()?;
                // SAFETY: both are of this class, and nothing else has seen the second.
                unsafe { class.copy_instance(original, instance, &moves, copier) }?;
            }
        }
        pool.leaving = moves.all(&self.leaving);
        Ok((pool, moves))
    }
}

impl Class {
    fn without_instances(&self) -> Class {
        Class {
            name: self.name.clone(),
            fields: self.fields.clone(),
            owning: self.owning.clone(),
            prototype: None,
            batches: Vec::new(),
            spare: Vec::new(),
            roll: None,
            ..*self
        }
    }

    /// # Safety
    /// Both must have this class's layout, and nothing may be borrowing the copy.
    unsafe fn copy_instance(
        &self,
        original: Instance,
        copy: Instance,
        moves: &Moves,
        copier: &mut Copier,
    ) -> Outcome {
        // SAFETY: each field holds what its kind says, or zeros, which are valid as every type here.
        unsafe {
            copy.0.write(original.header().clone());
            for (field, kind) in self.fields.iter().enumerate() {
                match kind {
                    FieldKind::Number => copy.part::<Cell<u64>>(field).set(*original.part(field)),
                    FieldKind::Text => {
                        copy.part::<Cell<Value>>(field).set(original.part::<Value>(field).fork(copier)?)
                    }
                    FieldKind::Object | FieldKind::This => {
                        copy.part::<Cell<_>>(field).set(moves.optional(*original.part(field)))
                    }
                    FieldKind::Numbers | FieldKind::Objects => {
                        copy.part::<Cell<_>>(field).set(moves.array(*original.part(field)))
                    }
                }
            }
        }
        self.native.map_or(Ok(()), |native| (native.copy)(original, copy, moves))
    }
}
