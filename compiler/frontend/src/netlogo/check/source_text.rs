//! The text of an anonymous procedure as NetLogo prints it, which reaches output and exported worlds.
//!
//! NetLogo prints its tree and not the source: parentheses are lost, and each node that it made up leaves a space.

use logoc_formats::{Literal, spelling};

use super::first_word;
use crate::netlogo::tree::{Application, Body, Destructuring, Kind, Node};

/// Each word comes after a space.
pub fn of(body: &Body, text: &str) -> String {
    let mut printer = Printer { text, out: String::new() };
    printer.all(body.nodes());
    printer.out.truncate(printer.out.trim_end().len());
    printer.out
}

struct Printer<'a> {
    text: &'a str,
    out: String,
}

impl Printer<'_> {
    fn word(&mut self, word: &str) {
        self.out.push(' ');
        self.out.push_str(word);
    }

    fn all<'n>(&mut self, nodes: impl IntoIterator<Item = &'n Node>) {
        nodes.into_iter().for_each(|node| self.node(node));
    }

    fn node(&mut self, node: &Node) {
        let written = &self.text[node.span.range()];
        match &node.kind {
            Kind::Literal(list @ Literal::List(_)) => {
                self.out.push(' ');
                write_literal(&mut self.out, list);
            }
            Kind::Apply(Application { primitive, name, inputs, .. }) => {
                let (left, right) = inputs.split_at(usize::from(primitive.infix.is_some()).min(inputs.len()));
                self.all(left);
                self.word(&self.text[name.range()]);
                self.all(right);
            }
            Kind::CommandBlock(_) if written.is_empty() => {}
            Kind::CommandBlock(_) | Kind::ReporterBlock(_) => {
                self.word("[");
                self.all(node.children());
                self.word("]");
            }
            Kind::Anonymous(anonymous) => {
                if !self.out.ends_with(' ') {
                    self.out.push(' ');
                }
                if anonymous.source.starts_with('[') {
                    self.out.push_str(&anonymous.source);
                } else {
                    self.out.push_str(&of(&anonymous.body, self.text));
                    self.out.push(' ');
                }
            }
            Kind::LetEach(destructuring) => self.destructuring("let", destructuring, "  "),
            Kind::SetEach(destructuring) => self.destructuring("set", destructuring, "   "),
            Kind::CodeBlock(_) => self.word("["),
            Kind::Call { .. } | Kind::ForeignCall { .. } | Kind::Negate(_) | Kind::Let(_) | Kind::Set(_) => {
                self.word(first_word(self.text, node.span));
                self.all(node.children());
            }
            _ => self.word(written),
        }
    }

    fn destructuring(&mut self, keyword: &str, Destructuring { targets, list }: &Destructuring, trace: &str) {
        let names: Vec<&str> = targets.iter().map(|target| &self.text[target.span.range()]).collect();
        self.word(&format!("{keyword} [{}]", names.join(" ")));
        self.node(list);
        self.out.push_str(&trace.repeat(targets.len()));
    }
}

fn write_literal(out: &mut String, literal: &Literal) {
    match literal {
        Literal::Number(number) => out.push_str(&logoc_core::number::to_string(*number)),
        Literal::Boolean(boolean) => out.push_str(if *boolean { "true" } else { "false" }),
        Literal::Nobody => out.push_str("nobody"),
        Literal::Text(text) => spelling::write_string(out, text),
        Literal::List(items) => {
            out.push('[');
            for (index, item) in items.iter().enumerate() {
                out.push_str(if index > 0 { " " } else { "" });
                write_literal(out, item);
            }
            out.push(']');
        }
    }
}
