//! NetLogo 5 had two `rnd` extensions with the same words. The first took a list or an agentset, and a task that was
//! given each candidate. The second, from the time of 5.3, took an agentset and a block, as today's does.

use logoc_core::Types;
use logoc_formats::Span;
use logoc_syntax::Diagnostic;
use logoc_syntax::netlogo::model_file::Release;
use logoc_syntax::netlogo::{Item, ItemKind};

use super::expressions::{Operand, Typed};
use super::names::{Definition, Meaning};
use super::parser::{Cursor, Parser, node};
use super::{Checked, releases};
use crate::netlogo::tree::{Anonymous, Body, Kind, Node};

impl<'a> Parser<'a> {
    /// The first extension's word, if this is one that the model may have meant so.
    pub fn first_rnd_word(&self, definition: &Definition) -> Option<&'a Definition> {
        let Meaning::Primitive(primitive, _) = definition.meaning else { return None };
        let name = primitive.name().strip_prefix("rnd:").filter(|_| self.names.release.has_tasks())?;
        self.names.get(&format!("rnd:__{name}-old"))
    }

    /// Parses the inputs of such a word, which tell whose it is.
    pub fn weighted_choice(
        &mut self,
        [first, second]: [&Definition; 2],
        name: Span,
        cursor: &mut Cursor<'a>,
    ) -> Checked<Typed> {
        let mut operands = Vec::new();
        for index in 0..first.syntax.default {
            operands.push(self.input(&first.syntax, name, cursor, first.syntax.goal(index))?);
        }
        // Brackets after what may be an agentset can be a block.
        let brackets = match &operands[..] {
            [.., Operand::Parsed(source), Operand::Brackets(items, _)]
                if source.types.meets(Types::AGENTSET) =>
            {
                Some(*items)
            }
            _ => None,
        };
        let has_inputs = brackets.is_some_and(|items| self.mentions_inputs(items));
        let may_be_outer =
            self.names.release >= Release(5, 3) && self.frames.iter().any(|frame| frame.is_task);
        let mut definition = if brackets.is_some() && (!has_inputs || may_be_outer) { second } else { first };
        if has_inputs && may_be_outer {
            let old = self.spelling(name).to_lowercase().replacen(':', ":__", 1);
            let warning =
                Diagnostic::warning("a `?` of this block is taken for the input of the task around it");
            self.report(warning.at(name).help(format!("if it stands for each candidate, write {old}-old")));
        }
        let mut inputs = Vec::new();
        for (index, operand) in operands.into_iter().enumerate() {
            inputs.push(self.resolve(operand, definition.syntax.goal(index), self.spelling(name))?.node);
        }
        // Every `?` turned out to belong to a task within, so these brackets were a block after all.
        if let Some(Node { kind, .. }) = inputs.last_mut().filter(|_| brackets.is_some())
            && let Kind::Anonymous(task) = kind
            && let Anonymous { inputs, body: Body::Reporter(reporter), .. } = &**task
            && inputs.is_empty()
        {
            (*kind, definition) = (Kind::ReporterBlock(reporter.clone()), second);
        }
        let kind = self.application(definition.meaning, name, inputs)?;
        Ok(Typed { node: node(name.to(cursor.last), kind), types: definition.syntax.result })
    }

    fn mentions_inputs(&self, items: &[Item]) -> bool {
        items.iter().any(|item| match &item.kind {
            ItemKind::Brackets(inner) => self.mentions_inputs(inner),
            ItemKind::Word => {
                let word = self.spelling(item.span);
                word == "->" || releases::task_input(word).is_some()
            }
            _ => false,
        })
    }
}
