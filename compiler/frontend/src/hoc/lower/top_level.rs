//! The top level: declarations, definitions and statements in order, with the echo of bare expressions.

use logoc_core::{Status, Types};
use logoc_hoc::instances::ClassId;
use logoc_hoc::machine::symbols::{Additions, Kind, Symbols};
use logoc_hoc::machine::{calls, late, objects, variables};
use logoc_ir::{Convention, FunctionId, Linkage, Operation, Unary};
use logoc_syntax::hoc::{Expression, ExpressionKind, Node, Statement, StatementKind};

use super::variables::Meaning;
use super::{Lowered, Lowering};
use crate::hoc::ENTRY;
use crate::hoc::plan::{Action, Plan};

/// The top level is cut into functions of this many actions, since one huge function would compile slowly.
const ACTIONS_IN_A_PIECE: usize = 64;

pub fn may_stop(plan: &Plan) -> bool {
    let run = plan.actions.iter().flat_map(|action| match action {
        Action::Run(statement) => std::slice::from_ref(statement),
        Action::Template { body, .. } => body,
        _ => &[],
    });
    let is_stop = |node| matches!(node, Node::Statement(Statement { kind: StatementKind::Stop, .. }));
    let mut statements = run.chain(plan.definitions.iter().map(|definition| &definition.procedure.body));
    plan.is_open || statements.any(|statement| Node::Statement(statement).any(is_stop))
}

impl Lowering<'_> {
    /// Builds everything, and tells whether running it changes the symbols.
    pub(super) fn unit(&mut self, plan: &Plan, before: &Symbols) -> Lowered<bool> {
        self.functions =
            plan.definitions.iter().map(|definition| self.declare_function(definition)).collect();
        // Until a name is defined, the best guess is its first definition.
        for action in plan.actions.iter().rev() {
            if let Action::Define(global, index) = action {
                self.likely.insert(*global, *index);
            }
        }
        let pieces: Vec<_> = plan
            .actions
            .chunks(ACTIONS_IN_A_PIECE)
            .map(|actions| self.piece(actions))
            .collect::<Lowered<_>>()?;

        let entry =
            self.builder.declare(ENTRY, Convention::Uniform, Linkage::Exported, &[Types::VALUE; 2], None);
        let inputs = self.builder.begin_function(entry, "");
        let inputs: Vec<_> = inputs.into_iter().map(|value| self.builder.unary(Unary::Bits, value)).collect();
        let additions = Additions::between(before, &self.symbols, plan.files.clone());
        if let Some(additions) = &additions {
            let additions = self.builder.text(additions);
            self.builder.routine(&variables::INSTALL, &[additions]);
        }
        pieces.into_iter().for_each(|piece| _ = self.builder.emit(Operation::Call(piece), &inputs));
        self.builder.end_function(None);
        Ok(additions.is_some() || plan.actions.iter().any(|action| !matches!(action, Action::Run(_))))
    }

    fn piece(&mut self, actions: &[Action]) -> Lowered<FunctionId> {
        let (signature, class) = (self.function.signature, self.function.class);
        let piece = self.builder.declare(
            self.unique(ENTRY),
            Convention::Direct,
            Linkage::Internal,
            &[Types::INTEGER; 2],
            None,
        );
        let (inputs, outer) = self.begin_function(piece, "", signature, class);
        (self.function.inputs.object, self.function.inputs.arguments) = (Some(inputs[0]), Some(inputs[1]));
        actions.iter().try_for_each(|action| self.action(action))?;
        self.end_function(None, outer);
        Ok(piece)
    }

    fn action(&mut self, action: &Action) -> Lowered {
        match action {
            Action::Declare(global, kind) => {
                self.symbols.globals[*global] = *kind;
                let inputs = [*global, *kind as usize].map(|fact| self.integer(fact));
                self.builder.routine(&variables::DECLARE, &inputs);
            }
            Action::Run(statement) => self.top_statement(statement)?,
            Action::Define(global, index) => {
                let definition = &self.definitions[*index];
                self.symbols.globals[*global] = definition.signature.kind;
                self.likely.insert(*global, *index);
                self.builder.at(definition.procedure.name.span);
                self.define(*index)?;
                let facts = [*global, definition.signature.kind as usize, self.first_definition + index];
                let inputs = facts.map(|fact| self.integer(fact));
                self.builder.routine(&calls::BIND, &inputs);
            }
            Action::Template { class, methods, body } => {
                methods.clone().try_for_each(|index| self.define(index))?;
                self.template_body(*class, body)?;
            }
            Action::Loaded(name) => {
                let name = self.builder.text(name);
                self.builder.routine(&late::NOTE_LOADED, &[name]);
            }
            Action::EchoSuccess => self.print_text("\t1 \n"),
            Action::Rest { name, first_line, text } => {
                self.builder.at(Default::default());
                let inputs = [self.builder.text(name), self.integer(*first_line), self.builder.text(text)];
                self.builder.routine(&late::RUN_REST, &inputs);
            }
        }
        Ok(())
    }

    /// The statements in a template run once, on an object that only lends its arrays' shapes to the real ones.
    fn template_body(&mut self, class: ClassId, body: &[Statement]) -> Lowered {
        let number = self.integer(class as usize);
        let prototype = self.builder.report(&objects::CREATE_PROTOTYPE, &[number]);
        let outer = (self.function.class.replace(class), self.function.inputs.object.replace(prototype));
        body.iter().try_for_each(|statement| self.top_statement(statement))?;
        (self.function.class, self.function.inputs.object) = outer;
        Ok(())
    }

    fn top_statement(&mut self, statement: &Statement) -> Lowered {
        self.builder.at(statement.span);
        let is_active = Node::Statement(statement).any(|node| match node {
            Node::Expression(Expression { kind: ExpressionKind::Named(step), .. }) => {
                step.arguments.is_some()
            }
            Node::Expression(expression) => {
                matches!(expression.kind, ExpressionKind::Member(..) | ExpressionKind::New(..))
            }
            node => matches!(node, Node::Statement(Statement { kind: StatementKind::Stop, .. })),
        });
        if self.may_stop && (is_active || self.symbols.watches_deaths) {
            let mark = self.open_scope().mark;
            self.builder.begin();
            self.echoing(statement)?;
            let attempt = self.builder.end(None);
            self.builder.begin_with(Types::INTEGER);
            self.unwind(mark);
            let handler = self.builder.end(None);
            self.builder.structure(Operation::Try(Status::Stop as u8), &[], vec![attempt, handler]);
        } else {
            self.echoing(statement)?;
        }
        if is_active && self.numbers.is_none() {
            self.builder.routine(&logoc_hoc::machine::stack::RELEASE_LINGERING, &[]);
        }
        Ok(())
    }

    /// A bare expression shows its value after a tab, and a plain string without one.
    fn echoing(&mut self, statement: &Statement) -> Lowered {
        let StatementKind::Expression(expression) = &statement.kind else { return self.statement(statement) };
        let prefix = match &expression.kind {
            ExpressionKind::Assign { .. } => return self.statement(statement),
            ExpressionKind::Named(step) => match self.meaning(&step.name)? {
                Meaning::Declared(Kind::Proc, _) => return self.statement(statement),
                Meaning::Declared(Kind::Text, _) => "",
                Meaning::BuiltIn if step.name.text == "secname" => "",
                _ => "\t",
            },
            _ => "\t",
        };
        self.print_item(expression, prefix).map(|()| self.print_text("\n"))
    }
}
