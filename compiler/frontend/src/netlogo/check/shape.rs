//! A fragment's text with its literals taken out, so that `run (word "set x " i)` is compiled once.

use logoc_formats::model::canonical_name;
use logoc_formats::{FileId, Literal};
use logoc_syntax::Shape;
use logoc_syntax::netlogo::{Item, ItemKind, parse_fragment};
use rustc_hash::FxHashSet;

use crate::netlogo::tree::{Kind, Node, Procedure};

/// Takes out numbers and strings. Only checking tells a list from a block, so lists go too if the text comes `checked`.
pub fn shape(text: &str, checked: Option<&Procedure>) -> Shape {
    let items = parse_fragment(FileId::default(), text).unwrap_or_default();
    let literal = |item: &Item| match &item.kind {
        ItemKind::Literal(value) => Some((item.span.range(), value.clone())),
        _ => None,
    };
    let mut literals: Vec<_> = hidden_literals(text, &items).into_iter().filter_map(literal).collect();
    if let Some(code) = checked {
        let loose: FxHashSet<usize> = literals.drain(..).map(|(place, _)| place.start).collect();
        let mut nodes: Vec<&Node> = code.body.nodes().iter().collect();
        while let Some(node) = nodes.pop() {
            let place = node.span.range();
            match &node.kind {
                Kind::Literal(list @ Literal::List(_)) if text[place.clone()].starts_with('[') => {
                    literals.push((place, list.clone()))
                }
                Kind::Literal(value) if loose.contains(&place.start) => literals.push((place, value.clone())),
                // An anonymous procedure prints as its text.
                Kind::Anonymous(_) => {}
                _ => nodes.extend(node.children()),
            }
        }
        literals.sort_by_key(|(place, _)| place.start);
    }
    Shape::without(text, literals)
}

/// The literals for which a variable can stand. Without knowing arities this errs towards leaving them in.
fn hidden_literals<'a>(text: &str, items: &'a [Item]) -> Vec<&'a Item> {
    let mut search = Search { text, ..Search::default() };
    search.level(items, false);
    let Search { mut found, counts, steps, divides, keeps_text, .. } = search;
    // Dividing a constant by zero is a compile error.
    let is_zero = |item: &&Item| item.kind == ItemKind::Literal(Literal::Number(0.0));
    if keeps_text || divides && found.iter().any(is_zero) {
        return Vec::new();
    }
    let matters = |number: f64| {
        // NetLogo rewrites `count` against a literal, and short steps.
        counts && (number == 0.0 || number.fract() != 0.0) || steps && number.abs() <= 1.0
    };
    found.retain(|item| !matches!(item.kind, ItemKind::Literal(Literal::Number(number)) if matters(number)));
    found
}

#[derive(Default)]
struct Search<'t, 'a> {
    text: &'t str,
    found: Vec<&'a Item>,
    counts: bool,
    steps: bool,
    divides: bool,
    /// Some word takes code for its text.
    keeps_text: bool,
}

impl<'a> Search<'_, 'a> {
    /// Whether the items hold a word at any depth, and so are not a list.
    fn level(&mut self, items: &'a [Item], bracketed: bool) -> bool {
        let (before, mut has_word, mut has_arrow) = (self.found.len(), false, false);
        for item in items {
            match &item.kind {
                ItemKind::Literal(Literal::Number(_) | Literal::Text(_)) => self.found.push(item),
                ItemKind::Brackets(inner) => has_word |= self.level(inner, true),
                ItemKind::Word => {
                    has_word = true;
                    match &*canonical_name(&self.text[item.span.range()]) {
                        "->" => has_arrow = true,
                        "count" => self.counts = true,
                        "fd" | "forward" | "patch-at" => self.steps = true,
                        "/" | "mod" | "remainder" => self.divides = true,
                        "task" | "__block" => self.keeps_text = true,
                        _ => {}
                    }
                }
                _ => {}
            }
        }
        // An anonymous procedure prints as its text.
        if has_arrow || bracketed && !has_word {
            self.found.truncate(before);
        }
        has_word
    }
}
