//! Commands, `let` and `set` among them.

use logoc_core::Types;
use logoc_formats::Span;
use logoc_syntax::netlogo::{Item, ItemKind};

use super::names::{Definition, Meaning};
use super::parser::{Cursor, Enclosure, Parser, node};
use super::syntax::Syntax;
use super::{Checked, refuse};
use crate::netlogo::tree::{Assignment, Destructuring, Kind, Node};

impl<'a> Parser<'a> {
    /// All the rest of the items. An error is reported, and the parse goes on at the next line that starts a command.
    pub fn commands(&mut self, cursor: &mut Cursor<'a>) -> Vec<Node> {
        self.scoped(|parser| {
            let mut commands = Vec::new();
            while !parser.has_enough_errors()
                && let Some(first) = cursor.take()
            {
                match parser.command(first, cursor, false) {
                    Ok(command) => commands.extend(command),
                    Err(error) => {
                        parser.report(*error);
                        parser.skip_to_next_command(cursor);
                    }
                }
            }
            commands
        })
    }

    fn skip_to_next_command(&self, cursor: &mut Cursor<'a>) {
        while let Some(next) = cursor.peek() {
            let starts_line = self.text[cursor.last.end as usize..next.span.start as usize].contains('\n');
            if starts_line && self.starts_with_command(&cursor.rest[..cursor.rest.len().min(2)]) {
                return;
            }
            cursor.take();
        }
    }

    pub fn starts_with_command(&self, items: &[Item]) -> bool {
        items
            .iter()
            .find(|item| item.kind != ItemKind::OpenParenthesis)
            .is_some_and(|item| self.is_command(item))
    }

    /// Nothing, for a command that has nothing to do.
    fn command(&mut self, first: &'a Item, cursor: &mut Cursor<'a>, variadic: bool) -> Checked<Option<Node>> {
        if first.kind == ItemKind::OpenParenthesis {
            let Some(next) = cursor.take() else { return refuse("Expected command.", cursor.end) };
            let command = self.descend(first.span, |parser| parser.command(next, cursor, true))?;
            return cursor.close_parenthesis(first.span).map(|()| command);
        }
        let Some(definition) = self.look_up(first).filter(|definition| definition.syntax.is_command()) else {
            if first.kind == ItemKind::Word && self.look_up(first).is_none() {
                self.find_local(first.span)?;
            }
            return refuse("Expected command.", first.span);
        };
        let kind = match definition.meaning {
            Meaning::Let => self.let_command(definition, first.span, cursor)?,
            Meaning::Set => self.set_command(definition, first.span, cursor)?,
            _ => {
                let inputs = self.inputs(
                    &definition.syntax,
                    Some(definition.meaning),
                    first.span,
                    None,
                    cursor,
                    variadic,
                )?;
                if matches!(definition.meaning, Meaning::Obsolete) {
                    return Ok(None);
                }
                self.application(definition.meaning, first.span, inputs)?
            }
        };
        Ok(Some(node(first.span.to(cursor.last), kind)))
    }

    fn let_command(
        &mut self,
        definition: &Definition,
        keyword: Span,
        cursor: &mut Cursor<'a>,
    ) -> Checked<Kind> {
        let (names, destructures) = match cursor.take() {
            None if !cursor.bracketed => {
                return refuse(definition.syntax.missing_input(self.spelling(keyword)), keyword);
            }
            None => return refuse(EXPECTED_NAME, cursor.end),
            Some(Item { kind: ItemKind::Brackets(names), .. }) => (self.name_list(names, keyword)?, true),
            Some(name) => (std::slice::from_ref(name), false),
        };
        let mut locals = Vec::new();
        for name in names {
            if name.kind != ItemKind::Word {
                return refuse(EXPECTED_NAME, name.span);
            }
            let local = self.declare(name.span)?;
            // `__let` exists to make a local that stays out of the procedure's own frame.
            self.locals[local.0].nested |= self.spelling(keyword).starts_with('_');
            locals.push(local);
        }
        locals.iter().for_each(|&local| self.set_usable(local, false));
        let value = self.assigned_value(definition, keyword, destructures, cursor);
        locals.iter().for_each(|&local| self.set_usable(local, true));
        let mut targets: Vec<Node> =
            names.iter().zip(locals).map(|(name, local)| node(name.span, Kind::Local(local))).collect();
        Ok(match destructures {
            true => Kind::LetEach(Destructuring { targets, list: value? }),
            false => Kind::Let(Assignment { target: Box::new(targets.remove(0)), value: value? }),
        })
    }

    fn set_command(
        &mut self,
        definition: &Definition,
        keyword: Span,
        cursor: &mut Cursor<'a>,
    ) -> Checked<Kind> {
        let Some(Item { kind: ItemKind::Brackets(names), .. }) = cursor.peek() else {
            let target = self.input(&definition.syntax, keyword, cursor, Types::ANY)?;
            let target = self.resolve(target, Types::ANY, "set")?.node;
            let value = self.assigned_value(definition, keyword, false, cursor)?;
            return Ok(Kind::Set(Assignment { target: Box::new(self.settable(target)?), value }));
        };
        cursor.take();
        let mut targets = Vec::new();
        for name in self.name_list(names, keyword)? {
            let upper = self.spelling(name.span).to_uppercase();
            let target = match self
                .look_up(name)
                .map(|definition| (definition.meaning, definition.syntax.is_command()))
            {
                Some((Meaning::Variable(variable), _)) => node(name.span, Kind::Variable(variable)),
                Some((_, false)) => return refuse(NOT_SETTABLE, name.span),
                None if name.kind == ItemKind::Word => match self.find_local(name.span) {
                    Ok(local) => self.local(local, name.span),
                    Err(_) => return refuse(format!("There is no variable called {upper}."), name.span),
                },
                _ => {
                    let message =
                        format!("Command found in multi-set where a variable name was expected: {upper}.");
                    return refuse(message, name.span);
                }
            };
            targets.push(self.settable(target)?);
        }
        Ok(Kind::SetEach(Destructuring {
            targets,
            list: self.assigned_value(definition, keyword, true, cursor)?,
        }))
    }

    fn name_list(&self, names: &'a [Item], keyword: Span) -> Checked<&'a [Item]> {
        if names.is_empty() {
            let command = self.spelling(keyword).to_uppercase();
            return refuse(
                format!("The list of variables names given to {command} must contain at least one item."),
                keyword,
            );
        }
        Ok(names)
    }

    fn assigned_value(
        &mut self,
        definition: &Definition,
        keyword: Span,
        is_list: bool,
        cursor: &mut Cursor<'a>,
    ) -> Checked<Box<Node>> {
        let (syntax, goal) = match is_list {
            true => (&Syntax::prefix(vec![Types::LIST], Types::NONE), Types::LIST),
            false => (&definition.syntax, Types::ANY),
        };
        let value = self.input(syntax, keyword, cursor, goal)?;
        Ok(Box::new(self.resolve(value, goal, self.spelling(keyword))?.node))
    }

    fn settable(&mut self, target: Node) -> Checked<Node> {
        match target.kind {
            Kind::Local(local) if !self.locals[local.0].name.is_empty() => {
                self.locals[local.0].assigned = true
            }
            Kind::Variable(_) => {}
            _ => return refuse(NOT_SETTABLE, target.span),
        }
        Ok(target)
    }

    /// Refuses the few words that are allowed only in certain places.
    pub fn check_placement(&self, primitive: &str, span: Span) -> Checked<()> {
        let enclosure = self.nesting.enclosure;
        match primitive {
            "stop" if self.in_reporter && enclosure == Enclosure::Procedure => {
                refuse("STOP is not allowed inside TO-REPORT.", span)
            }
            "report" if !self.in_reporter && enclosure != Enclosure::AnonymousCommand => {
                refuse("REPORT can only be used inside TO-REPORT.", span)
            }
            "report" if enclosure == Enclosure::Job => {
                refuse("REPORT must be immediately inside a TO-REPORT.", span)
            }
            "error-message" if !self.nesting.in_handler => {
                refuse(format!("{} cannot be used outside of CAREFULLY.", self.spelling(span)), span)
            }
            _ => Ok(()),
        }
    }
}

const EXPECTED_NAME: &str = "Expected variable name here";
const NOT_SETTABLE: &str = "This isn't something you can use \"set\" on.";
