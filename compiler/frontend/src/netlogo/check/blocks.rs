//! What brackets hold: a block, an anonymous procedure, a list or raw code. Also the concise forms.

use logoc_core::Types;
use logoc_formats::{Literal, Span};
use logoc_syntax::limits::ANONYMOUS_NESTING;
use logoc_syntax::netlogo::{Item, ItemKind, list_literal};

use super::expressions::{Typed, absent_block, reference};
use super::names::Definition;
use super::parser::{Cursor, Enclosure, Frame, Parser, node};
use super::{Checked, refuse, source_text};
use crate::netlogo::tree::{Anonymous, Body, Kind};

/// What stands before an arrow.
struct Header<'a> {
    inputs: &'a [Item],
    bracketed: bool,
}

impl<'a> Parser<'a> {
    pub fn brackets(&mut self, items: &'a [Item], span: Span, goal: Types) -> Checked<Typed> {
        let typed = |kind, types| Ok(Typed { node: node(span, kind), types });
        if goal.meets(Types::CODE_BLOCK) {
            return typed(Kind::CodeBlock(self.raw_code(items, span)?), Types::CODE_BLOCK);
        }
        if let Some((header, body)) = self.split_at_arrow(items)? {
            return self.anonymous(Some(header), body, span);
        }
        if goal.meets(Types::REPORTER_BLOCK) {
            let reporter = self.bracketed_reporter(items, span)?;
            let types = match reporter.types {
                Types::BOOLEAN => Types::BOOLEAN_BLOCK,
                Types::NUMBER => Types::NUMBER_BLOCK,
                types if types.meets(Types::BOOLEAN | Types::NUMBER) => Types::REPORTER_BLOCK,
                _ => Types::OTHER_BLOCK,
            };
            typed(Kind::ReporterBlock(Box::new(reporter.node)), types)
        } else if goal.meets(Types::COMMAND_BLOCK) {
            typed(Kind::CommandBlock(self.commands(&mut Cursor::within(items, span))), Types::COMMAND_BLOCK)
        } else if goal.meets(Types::LIST) {
            Ok(self.literal(&Literal::List(list_literal(items)?), span))
        } else if goal.meets(if self.holds_commands(items) { Types::COMMAND } else { Types::REPORTER }) {
            self.anonymous(None, items, span)
        } else {
            // A misspelled command makes a block look like a reporter, and is the likelier mistake.
            if let Some(first) =
                items.first().filter(|first| goal.meets(Types::COMMAND) && first.kind == ItemKind::Word)
                && self.look_up(first).is_none()
            {
                self.find_local(first.span)?;
            }
            refuse(format!("Expected {} here, rather than a list or block.", goal.with_article()), span)
        }
    }

    fn holds_commands(&self, items: &[Item]) -> bool {
        items.is_empty() || self.starts_with_command(items)
    }

    fn bracketed_reporter(&mut self, items: &'a [Item], span: Span) -> Checked<Typed> {
        let mut cursor = Cursor::within(items, span);
        let operand = self.expression(&mut cursor, false, Types::ANY)?;
        let reporter = self.resolve(operand, Types::ANY, "a block")?;
        cursor.peek().map_or(Ok(reporter), |extra| refuse("Expected closing bracket.", extra.span))
    }

    fn split_at_arrow(&self, items: &'a [Item]) -> Checked<Option<(Header<'a>, &'a [Item])>> {
        let is_arrow = |item: &Item| item.kind == ItemKind::Word && self.spelling(item.span) == "->";
        let Some(arrow) = items.iter().position(is_arrow) else { return Ok(None) };
        let header = match &items[..arrow] {
            [Item { kind: ItemKind::Brackets(inputs), .. }] => Header { inputs, bracketed: true },
            inputs if inputs.iter().any(|input| matches!(input.kind, ItemKind::Brackets(_))) => {
                return Ok(None);
            }
            [first, .., last] => {
                let message = "An anonymous procedures of two or more arguments must enclose its argument list in brackets";
                return refuse(message, first.span.to(last.span));
            }
            inputs => Header { inputs, bracketed: false },
        };
        Ok(Some((header, &items[arrow + 1..])))
    }

    fn anonymous(&mut self, header: Option<Header<'a>>, items: &'a [Item], span: Span) -> Checked<Typed> {
        let mut anonymous = self.in_frame(span, header.is_none(), |parser| {
            for input in header.iter().flat_map(|header| header.inputs) {
                if input.kind != ItemKind::Word || parser.spelling(input.span) == "->" {
                    return refuse("Expected a variable name here", input.span);
                }
                let local = parser.declare(input.span)?;
                parser.frames.last_mut().into_iter().for_each(|frame| frame.inputs.push(local));
            }
            Ok(match parser.holds_commands(items) {
                true => Body::Commands(parser.commands(&mut Cursor::within(items, span))),
                false => Body::Reporter(Box::new(parser.bracketed_reporter(items, span)?.node)),
            })
        })?;
        let names: Vec<&str> = match &header {
            Some(header) => header.inputs.iter().map(|input| self.spelling(input.span)).collect(),
            None => anonymous.inputs.iter().map(|local| self.locals[local.0].name.as_str()).collect(),
        };
        let opening = match (&header, &names[..]) {
            (None, []) => "[".to_owned(),
            (Some(Header { bracketed: true, .. }), _) | (_, [_, _, ..]) => {
                format!("[ [{}] ->", names.join(" "))
            }
            (_, [name]) => format!("[ {name} ->"),
            (Some(_), []) => "[ ->".to_owned(),
        };
        anonymous.source = format!("{opening}{} ]", source_text::of(&anonymous.body, self.text));
        Ok(closure(anonymous, span))
    }

    /// A word that stands for an anonymous procedure, which applies it to its inputs.
    pub fn concise(&mut self, definition: &Definition, name: Span) -> Checked<Typed> {
        let syntax = &definition.syntax;
        let count = if syntax.is_command() { syntax.default } else { syntax.minimum };
        let mut anonymous = self.in_frame(name, false, |parser| {
            let mut inputs = Vec::new();
            for goal in syntax.left.into_iter().chain((0..count).map(|index| syntax.goal(index))) {
                let local = parser.new_local(String::new(), parser.frames.len());
                parser.frames.last_mut().into_iter().for_each(|frame| frame.inputs.push(local));
                let input = node(Span { start: name.end, ..name }, Kind::Local(local));
                if goal.meets(Types::REFERENCE) {
                    reference(node(name, Kind::Local(local)))?;
                } else if !goal.meets(Types::ANY) {
                    let word = parser.spelling(name).to_uppercase();
                    return refuse(
                        format!("{word} expected {} here but got anything.", goal.with_article()),
                        name,
                    );
                }
                inputs.push(input);
            }
            inputs.extend(syntax.has_optional_block().then(|| absent_block(name)));
            let body = node(name, parser.application(definition.meaning, name, inputs)?);
            Ok(if syntax.is_command() { Body::Commands(vec![body]) } else { Body::Reporter(Box::new(body)) })
        })?;
        anonymous.variadic = syntax.is_variadic();
        anonymous.source = self.spelling(name).to_owned();
        Ok(closure(anonymous, name))
    }

    /// NetLogo 5's `task 3`, or `task x` for a local: a task that reports it.
    pub fn constant_task(&mut self, value: Typed) -> Checked<Typed> {
        let span = value.node.span;
        let mut anonymous = self.in_frame(span, false, |parser| match value.node.kind {
            Kind::Local(local) => Ok(Body::Reporter(Box::new(parser.local(local, span)))),
            Kind::Literal(_) => Ok(Body::Reporter(Box::new(value.node))),
            _ => refuse("TASK expected a block or a single word here.", span),
        })?;
        anonymous.source = format!("[ [] -> {} ]", self.spelling(span));
        Ok(closure(anonymous, span))
    }

    /// Parses the body of an anonymous procedure, and works out what it captures.
    fn in_frame(
        &mut self,
        span: Span,
        is_task: bool,
        body: impl FnOnce(&mut Self) -> Checked<Body>,
    ) -> Checked<Anonymous> {
        let level = self.frames.len();
        if level == ANONYMOUS_NESTING {
            return refuse(
                format!("anonymous procedures are nested more than {ANONYMOUS_NESTING} levels deep here"),
                span,
            );
        }
        self.frames.push(Frame { inputs: Vec::new(), captured: Vec::new(), is_task });
        let outer = std::mem::replace(&mut self.nesting.enclosure, Enclosure::AnonymousCommand);
        let body = self.scoped(body);
        self.nesting.enclosure = outer;
        let Frame { inputs, mut captured, .. } = self.frames.remove(level);
        captured.sort_unstable();
        captured.dedup();
        // Whatever comes from beyond the enclosing anonymous procedure passes through it.
        captured.iter().for_each(|&local| drop(self.local(local, span)));
        Ok(Anonymous { inputs, body: body?, variadic: false, captured, source: String::new() })
    }

    /// The tokens, with a space between each two. Only their parentheses are checked.
    fn raw_code(&self, items: &[Item], span: Span) -> Checked<String> {
        let (mut words, mut open) = (Vec::new(), 0_usize);
        for item in items {
            match &item.kind {
                ItemKind::OpenParenthesis => open += 1,
                ItemKind::CloseParenthesis if open == 0 => {
                    return refuse("Expected close bracket before close paren here", item.span);
                }
                ItemKind::CloseParenthesis => open -= 1,
                ItemKind::Brackets(inner) => {
                    let inner = self.raw_code(inner, item.span)?;
                    words.push(if inner.is_empty() { "[ ]".to_owned() } else { format!("[ {inner} ]") });
                    continue;
                }
                _ => {}
            }
            words.push(self.spelling(item.span).to_owned());
        }
        if open > 0 {
            refuse("Expected close paren here", Cursor::within(items, span).end)
        } else {
            Ok(words.join(" "))
        }
    }
}

fn closure(anonymous: Anonymous, span: Span) -> Typed {
    let types = if matches!(anonymous.body, Body::Commands(_)) { Types::COMMAND } else { Types::REPORTER };
    Typed { node: node(span, Kind::Anonymous(Box::new(anonymous))), types }
}
