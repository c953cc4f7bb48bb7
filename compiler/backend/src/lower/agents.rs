//! Finding an agent's variables, and whether it is alive.

use super::{Lowering, Zone};
use crate::signature::WORD;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};
use logoc_core::Types;
use logoc_core::agent::SLOT_MASK;
use logoc_core::value::tag;
use logoc_ir::ValueId;
use logoc_world::layout;

impl Lowering<'_> {
    fn element(&mut self, array: Value, agent: Value, stride: usize) -> Value {
        let slot = self.builder.ins().band_imm_u(agent, SLOT_MASK as i64);
        let offset = self.builder.ins().imul_imm_u(slot, stride as i64);
        self.builder.ins().iadd(array, offset)
    }

    /// The row in an agent's slot, whoever has it now.
    fn row(&mut self, agent: Value, rows: usize, stride: usize) -> Value {
        let rows = self.table(rows);
        self.element(rows, agent, stride)
    }

    pub(super) fn turtle_row(&mut self, turtle: Value) -> Value {
        self.expect_agent_alive(turtle, Types::TURTLE);
        self.row(turtle, layout::TURTLE_ROWS, self.module.dialect().turtle_stride)
    }

    pub(super) fn link_row(&mut self, link: Value) -> Value {
        self.expect_agent_alive(link, Types::LINK);
        self.row(link, layout::LINK_ROWS, self.module.dialect().link_stride)
    }

    pub(super) fn patch_column(&mut self, column: usize) -> Value {
        let columns = self.table(layout::PATCH_COLUMNS);
        self.load(WORD, Zone::Tables, columns, layout::patch_column(column))
    }

    /// A patch's word in the column at an address.
    pub(super) fn cell(&mut self, column: ValueId, patch: ValueId) -> Value {
        let (column, patch) = (self.boxed(column), self.boxed(patch));
        self.element(column, patch, logoc_core::layout::WORD)
    }

    pub(super) fn patch_cell(&mut self, patch: Value, column: usize) -> Value {
        self.expect_agent_alive(patch, Types::PATCH);
        let column = self.patch_column(column);
        self.element(column, patch, logoc_core::layout::WORD)
    }

    /// The handle in the row that a turtle or link has, or had.
    pub(super) fn row_handle(&mut self, agent: Value, kind: Types) -> Value {
        let (row, handle) = match kind {
            Types::TURTLE => (
                self.row(agent, layout::TURTLE_ROWS, self.module.dialect().turtle_stride),
                layout::TURTLE_HANDLE,
            ),
            _ => (self.row(agent, layout::LINK_ROWS, self.module.dialect().link_stride), layout::LINK_HANDLE),
        };
        self.load(WORD, Zone::Tables, row, handle)
    }

    pub(super) fn is_alive(&mut self, agent: Value, kind: Types) -> Value {
        if let Types::TURTLE | Types::LINK = kind {
            let current = self.row_handle(agent, kind);
            return self.builder.ins().icmp(IntCC::Equal, current, agent);
        }
        let (first, count) = (self.table(layout::FIRST_PATCH), self.table(layout::PATCH_COUNT));
        let index = self.builder.ins().isub(agent, first);
        self.builder.ins().icmp(IntCC::UnsignedLessThan, index, count)
    }

    pub(super) fn exists(&mut self, id: ValueId) -> Value {
        let (known, boxed) = (self.types(id), self.boxed(id));
        if matches!(known, Types::TURTLE | Types::LINK) || known.within(Types::PATCH | Types::NOBODY) {
            return self.is_alive(boxed, known);
        }
        let done = self.builder.create_block();
        let result = self.builder.append_block_param(done, types::I8);
        for (kind, tag) in
            [(Types::TURTLE, tag::TURTLE), (Types::PATCH, tag::PATCH), (Types::LINK, tag::LINK)]
        {
            if known.meets(kind) {
                let (matches, other) =
                    (self.compare_tag(IntCC::Equal, boxed, tag), self.builder.create_block());
                self.continue_if(matches, other);
                let alive = self.is_alive(boxed, kind);
                self.jump(done, &[alive]);
                self.enter(other);
            }
        }
        let is_something = self.compare_with(IntCC::NotEqual, boxed, tag::NOBODY);
        self.jump(done, &[is_something]);
        self.enter(done);
        result
    }
}
