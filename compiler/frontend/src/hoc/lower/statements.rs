//! Statements other than loops. None leaves anything on the stack.

use logoc_core::Status;
use logoc_hoc::instances::DEEPEST_RANK;
use logoc_hoc::machine::symbols::{Home, Kind, simulation_refusal};
use logoc_hoc::machine::{objects, variables};
use logoc_hoc::{print, section};
use logoc_ir::{Operation, Region, ValueId};
use logoc_syntax::Diagnostic;
use logoc_syntax::hoc::{Declarator, Expression, ExpressionKind, Statement, StatementKind, Step};

use super::operands::Want;
use super::variables::{Local, Meaning};
use super::{Lowered, Lowering};
use crate::hoc::plan::already_declared;

impl Lowering<'_> {
    pub(super) fn statement(&mut self, statement: &Statement) -> Lowered {
        let outer = self.builder.at(statement.span);
        match &statement.kind {
            StatementKind::Expression(expression) => self.discard(expression)?,
            StatementKind::Block(statements) => {
                statements.iter().try_for_each(|statement| self.statement(statement))?
            }
            StatementKind::Print(items) => {
                items.iter().try_for_each(|item| self.print_item(item, ""))?;
                self.print_text("\n");
            }
            StatementKind::Declare(declarator, steps) => {
                steps.iter().try_for_each(|step| self.declaration(*declarator, step))?
            }
            StatementKind::If { condition, then, otherwise } => {
                let condition = self.condition(condition)?;
                let then = self.region(then)?;
                let otherwise = otherwise.as_deref().map(|otherwise| self.region(otherwise)).transpose()?;
                self.builder.branch(condition, then, otherwise.unwrap_or_default());
            }
            StatementKind::Loop { start, condition, step, body } => {
                self.conditional_loop(start.as_deref(), condition, step.as_deref(), body)?
            }
            StatementKind::Range { variable, first, last, body } => {
                self.range_loop(variable, first, last, body)?
            }
            StatementKind::Iterate { call, body } => self.iterator_loop(call, body)?,
            StatementKind::ForSections { pattern, body } => self.section_loop(pattern.as_ref(), body)?,
            StatementKind::IteratorStatement => self.iterator_statement(statement)?,
            StatementKind::Break | StatementKind::Continue => self.jump(statement)?,
            StatementKind::Return(value) => self.return_statement(statement, value.as_ref())?,
            StatementKind::Stop => _ = self.builder.emit(Operation::Unwind(Status::Stop), &[]),
            StatementKind::Access(section) => _ = self.pass_to(&section::ACCESS, section)?,
            StatementKind::InSection { section, body } => self.in_section(section, body)?,
            StatementKind::IfSection { pattern, body } => self.if_section(pattern, body)?,
            StatementKind::Simulation(keyword) => {
                self.builder.raise(&simulation_refusal(&keyword.text).unwrap_or_default())
            }
        }
        self.builder.at(outer);
        Ok(())
    }

    /// A statement that may not run, so that what it finds out about the arguments does not hold after it.
    fn region(&mut self, statement: &Statement) -> Lowered<Region> {
        let checked = self.function.checked.len();
        self.builder.begin();
        self.statement(statement)?;
        self.function.checked.truncate(checked);
        Ok(self.builder.end(None))
    }

    /// Calls a routine with one word.
    fn pass_to(
        &mut self,
        routine: &'static logoc_core::Routine,
        expression: &Expression,
    ) -> Lowered<Option<ValueId>> {
        let scope = self.open_scope();
        let operand = self.operand(expression, Want::Any)?;
        let word = self.as_tagged(operand);
        let result = self.builder.routine(routine, &[word]);
        self.close_scope(scope);
        Ok(result)
    }

    fn in_section(&mut self, section: &Expression, body: &Statement) -> Lowered {
        let scope = self.open_scope();
        let operand = self.operand(section, Want::Any)?;
        let word = self.as_tagged(operand);
        self.builder.routine(&section::ENTER, &[word]);
        self.take_temporaries(scope);
        self.holding(scope.mark, |this| this.statement(body))
    }

    pub(super) fn if_section(&mut self, pattern: &Expression, body: &Statement) -> Lowered {
        if let Some(matches) = self.pass_to(&section::NAME_MATCHES, pattern)? {
            let then = self.region(body)?;
            self.builder.branch(matches, then, Region::default());
        }
        Ok(())
    }

    /// Lowers code that runs with something on the stack above `mark`, which goes however that code is left.
    pub(super) fn holding(&mut self, mark: ValueId, lower: impl FnOnce(&mut Self) -> Lowered) -> Lowered {
        self.function.marks.push(mark);
        lower(self)?;
        self.function.marks.pop();
        self.unwind(mark);
        Ok(())
    }

    pub(super) fn print_text(&mut self, text: &str) {
        let text = self.builder.text(text);
        self.builder.routine(&print::PRINT_TEXT, &[text]);
    }

    /// `prefix` is written once the item has been evaluated.
    pub(super) fn print_item(&mut self, item: &Expression, prefix: &str) -> Lowered {
        if let ExpressionKind::Text(text) = &item.kind {
            self.print_text(text);
            return Ok(());
        }
        let scope = self.open_scope();
        let operand = self.operand(item, Want::Any)?;
        if !prefix.is_empty() {
            self.print_text(prefix);
        }
        let is_spaced = self.builder.immediate(matches!(item.kind, ExpressionKind::Member(..)));
        let inputs = [self.as_tagged(operand), is_spaced, scope.mark];
        self.builder.routine(&print::PRINT_ITEM, &inputs);
        self.take_temporaries(scope);
        Ok(())
    }

    /// What a declaration does when it runs. The plan has already given the name its kind.
    fn declaration(&mut self, declarator: Declarator, step: &Step) -> Lowered {
        let refuse = |message: &str| Err(Diagnostic::error(message).at(step.name.span));
        let (kind, home) = match (declarator, self.meaning(&step.name)?) {
            (Declarator::Local | Declarator::LocalObject, _) => {
                return refuse("syntax error: locals are declared at the start of a procedure");
            }
            _ if step.subscripts.len() > DEEPEST_RANK => {
                return refuse(&format!("an array may have at most {DEEPEST_RANK} dimensions"));
            }
            (Declarator::Strdef, _) if !step.subscripts.is_empty() => {
                return refuse("syntax error: there are no arrays of strings");
            }
            (Declarator::Strdef, Meaning::Declared(Kind::Text, _)) => return Ok(()),
            (Declarator::Objref, Meaning::Declared(Kind::Object, Home::Field(_)))
                if step.name.text == "this" =>
            {
                return Ok(());
            }
            (Declarator::Objref, Meaning::Local(Local::Object(_))) => {
                return refuse("a localobj cannot be declared again");
            }
            (Declarator::Objref, Meaning::Declared(kind @ Kind::Object, home))
                if step.subscripts.is_empty() =>
            {
                (kind, home)
            }
            (Declarator::Objref, Meaning::Declared(kind @ Kind::Objects, home))
            | (Declarator::Double, Meaning::Declared(kind @ Kind::Numbers, home))
            | (Declarator::Create, Meaning::Declared(kind @ (Kind::Section | Kind::Sections), home)) => {
                (kind, home)
            }
            _ => return Err(already_declared(&step.name)),
        };
        let extents = self.numbers(&step.subscripts)?;
        let (base, offset) = self.cell(kind, home);
        let content = self.load_word(base, offset);
        if kind == Kind::Object {
            let nothing = self.integer(0);
            self.store_word(base, offset, nothing);
            self.builder.routine(&objects::RELEASE, &[content]);
            return Ok(());
        }
        let name = self.builder.text(&step.name.text);
        if kind.is_section() {
            let owner = if matches!(home, Home::Global(_)) { self.integer(0) } else { self.own_object() };
            self.routine_with(&section::CREATE, &[content, owner, name], &extents);
        } else {
            self.routine_with(&variables::DIMENSION, &[content, name], &extents);
        }
        Ok(())
    }
}
