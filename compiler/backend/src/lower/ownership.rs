//! Reference counts. A counted value is either borrowed, or listed in `owned` until it is moved or released.

use super::{Lowering, Zone};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};
use logoc_core::value::tag;
use logoc_core::{Types, layout, support};
use logoc_ir::ValueId;

impl Lowering<'_> {
    /// Notes that a value which has just been defined holds a reference.
    pub(super) fn own(&mut self, id: ValueId) {
        if self.types(id).meets(Types::COUNTED) {
            self.owned.push(id);
        }
    }

    /// If the value is counted, adds `change` to its count and calls `then` with its address and the new count.
    fn count(&mut self, boxed: Value, change: i64, then: impl FnOnce(&mut Self, Value, Value)) {
        self.expect_object_alive(boxed);
        let done = self.builder.create_block();
        let is_counted = self.compare_tag(IntCC::Equal, boxed, tag::COUNTED);
        self.continue_if(is_counted, done);
        let object = self.pointer(boxed);
        let before = self.load(types::I32, Zone::Counts, object, layout::COUNT);
        let after = self.builder.ins().iadd_imm_s(before, change);
        self.store(Zone::Counts, after, object, layout::COUNT);
        then(self, object, after);
        self.jump(done, &[]);
        self.enter(done);
    }

    pub(super) fn retain(&mut self, boxed: Value) {
        self.count(boxed, 1, |_, _, _| {});
    }

    pub(super) fn release(&mut self, boxed: Value) {
        self.count(boxed, -1, |this, object, count| {
            let (last, kept) = (this.cold_block(), this.builder.create_block());
            this.branch(count, kept, last);
            this.enter(last);
            this.call_routine(&support::FREE, &[object]);
            this.jump(kept, &[]);
            this.enter(kept);
        });
    }

    pub(super) fn release_value(&mut self, id: ValueId) {
        let boxed = self.boxed(id);
        self.release(boxed);
    }

    /// Where `owned` lists the value, if the current instruction is its last use and stands in its region.
    fn dying(&self, id: ValueId) -> Option<usize> {
        let holder = self.lifetimes.holder(id);
        let index = self.owned[self.region_start..].iter().rposition(|&owned| owned == holder)?;
        (self.lifetimes.last_use(holder) == Some(self.position)).then_some(self.region_start + index)
    }

    /// As `dying`, if no other of the instruction's inputs needs the value.
    pub(super) fn dying_alone(&self, id: ValueId, inputs: &[ValueId]) -> Option<usize> {
        let holder = self.lifetimes.holder(id);
        self.dying(id)
            .filter(|_| inputs.iter().filter(|&&input| self.lifetimes.depends_on(input, holder)).count() == 1)
    }

    /// For a value that has turned out not to be counted.
    pub(super) fn disown_if_dying(&mut self, id: ValueId) {
        if let Some(index) = self.dying(id) {
            self.owned.remove(index);
        }
    }

    /// One of an instruction's inputs, boxed, with a reference for whoever receives it.
    pub(super) fn take(&mut self, id: ValueId, inputs: &[ValueId]) -> Value {
        let boxed = self.boxed(id);
        if let Some(index) = self.dying_alone(id, inputs) {
            self.owned.remove(index);
        } else if self.types(id).meets(Types::COUNTED) {
            self.retain(boxed);
        }
        boxed
    }

    /// Whether any value of this region is done with after the instruction at `position`.
    pub(super) fn anything_dies(&self, position: usize) -> bool {
        self.owned[self.region_start..]
            .iter()
            .any(|&id| self.lifetimes.last_use(id).is_none_or(|last| last == position))
    }

    pub(super) fn release_dead(&mut self, position: usize) {
        let is_dead = |id: &mut ValueId| self.lifetimes.last_use(*id).is_none_or(|last| last == position);
        let dead: Vec<_> = self.owned.extract_if(self.region_start.., is_dead).collect();
        dead.into_iter().for_each(|id| self.release_value(id));
    }

    /// On the way out of regions: releases what is owned from `height` on, and makes sure that `carried` survives
    /// with one reference each. The list stays as it is, for the code that does not take this way.
    pub(super) fn release_down_to(&mut self, height: usize, carried: &[ValueId]) {
        let mut left = self.owned[height..].to_vec();
        for &id in carried.iter().filter(|&&id| self.function.types(id).meets(Types::COUNTED)) {
            match left.iter().position(|&owned| owned == self.lifetimes.holder(id)) {
                Some(index) => _ = left.remove(index),
                None => {
                    let boxed = self.boxed(id);
                    self.retain(boxed);
                }
            }
        }
        left.into_iter().rev().for_each(|id| self.release_value(id));
    }
}
