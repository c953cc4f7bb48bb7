//! The words that included HOC templates give a model.

use logoc_hoc::model;
use logoc_ir::ValueId;

use super::Lowering;
use crate::netlogo::tree::Node;

impl Lowering<'_, '_> {
    pub(super) fn foreign_call(&mut self, word: usize, inputs: &[Node]) -> Option<ValueId> {
        let mut arguments = vec![self.integer(word as i64)];
        arguments.extend(inputs.iter().map(|input| self.reporter(input)));
        self.routine(&model::CALL, &arguments).filter(|_| self.unit.program.foreign[word].reporter)
    }

    /// Lets objects that have lost their owners die now, if they run code when they do.
    pub(super) fn settle_objects(&mut self) {
        if self.unit.program.foreign.iter().any(|word| word.notices_release) {
            self.routine(&model::SETTLE, &[]);
        }
    }
}
