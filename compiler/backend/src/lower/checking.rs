//! What generated code verifies in the checking mode. Otherwise these emit nothing.

use super::{Lowering, Zone};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value, types};
use logoc_core::value::tag;
use logoc_core::{Routine, Types, checking, layout};
use logoc_ir::ValueId;

impl Lowering<'_> {
    /// Goes on in `sound` if the condition holds, and otherwise reports, which ends the process.
    fn expect(&mut self, condition: Value, sound: Block, report: &'static Routine, subject: Value) {
        let faulty = self.cold_block();
        self.branch(condition, sound, faulty);
        self.enter(faulty);
        self.call_routine(report, &[subject]);
        self.trap();
        self.enter(sound);
    }

    pub(super) fn expect_inputs_alive(&mut self, inputs: &[ValueId]) {
        for &input in inputs.iter().filter(|_| checking::is_on()) {
            if self.types(input).meets(Types::COUNTED) {
                let boxed = self.boxed(input);
                self.expect_object_alive(boxed);
            }
        }
    }

    pub(super) fn expect_object_alive(&mut self, boxed: Value) {
        if !checking::is_on() {
            return;
        }
        let sound = self.builder.create_block();
        let is_on_heap = self.compare_tag(IntCC::UnsignedGreaterThanOrEqual, boxed, tag::CONSTANT);
        self.continue_if(is_on_heap, sound);
        let object = self.pointer(boxed);
        let count = self.load(types::I32, Zone::Counts, object, layout::COUNT);
        let is_alive = self.builder.ins().icmp_imm_u(IntCC::NotEqual, count, i64::from(checking::FREED));
        self.expect(is_alive, sound, &checking::REPORT_FREED, object);
    }

    pub(super) fn expect_agent_alive(&mut self, agent: Value, kind: Types) {
        if checking::is_on() && !self.is_reading_ahead {
            let (mut has_row, sound) = (self.is_alive(agent, kind), self.builder.create_block());
            if kind != Types::PATCH {
                let (current, untagged) =
                    (self.row_handle(agent, kind), self.builder.ins().band_imm_u(agent, tag::PAYLOAD as i64));
                let lingering = self.builder.ins().bor_imm_u(untagged, logoc_world::layout::LINGERING as i64);
                let lingers = self.builder.ins().icmp(IntCC::Equal, current, lingering);
                has_row = self.builder.ins().bor(has_row, lingers);
            }
            self.expect(has_row, sound, &checking::REPORT_STALE, agent);
        }
    }
}
