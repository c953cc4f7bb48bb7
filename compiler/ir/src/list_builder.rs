//! Building a list in place, with no call for each item.

use crate::{Binary, Builder, Content, LocalId, Operation, Place, ValueId};
use logoc_core::list::{BLANK_LIST, CUT_FILLED};
use logoc_core::{Types, layout};

pub struct ListBuilder {
    list: ValueId,
    items: ValueId,
    length: LocalId,
}

impl ListBuilder {
    /// No more than `room` items may be added.
    pub fn new(builder: &mut Builder, room: ValueId) -> ListBuilder {
        let list = builder.report(&BLANK_LIST, &[room]);
        let items = builder.load(Place::object(layout::LIST_ITEMS, Content::WORD), Some(list));
        let zero = builder.integer(0);
        ListBuilder { list, items, length: builder.local_with(Types::INTEGER, zero) }
    }

    pub fn add(&self, builder: &mut Builder, item: ValueId) {
        let index = builder.get(self.length);
        let slot = builder.element(self.items, index, layout::WORD);
        // The slot holds a zero, so only the new item's types matter.
        builder.store(Place::address(0, Content::Value(builder.types(item))), Some(slot), item);
        let length = builder.binary_with(Binary::Add, index, 1);
        builder.set(self.length, length);
    }

    pub fn finish(self, builder: &mut Builder) -> ValueId {
        let length = builder.get(self.length);
        // The items were stored through a raw address, so the list must last until here even if nothing uses it.
        builder.emit(Operation::KeepAlive, &[self.list]);
        builder.report(&CUT_FILLED, &[self.list, length])
    }
}

impl Builder {
    /// The address of an array's element.
    pub fn element(&mut self, array: ValueId, index: ValueId, stride: usize) -> ValueId {
        let offset = self.binary_with(Binary::Multiply, index, stride as i64);
        self.binary(Binary::Add, array, offset)
    }
}
