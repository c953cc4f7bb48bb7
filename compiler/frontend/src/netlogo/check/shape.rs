//! A fragment's text with its literals taken out, so that `run (word "set x " i)` is compiled once.

use logoc_formats::model::canonical_name;
use logoc_formats::{FileId, Literal};
use logoc_syntax::netlogo::{Item, ItemKind, parse_fragment};

/// Two texts with the same key differ only in the values of `literals`.
#[derive(Clone, Debug, PartialEq)]
pub struct Shape {
    pub key: String,
    /// Numbers and strings, in the order of the hidden inputs that `Fragment::hide_literals` makes of them.
    pub literals: Vec<Literal>,
}

impl Shape {
    pub fn of(text: &str) -> Shape {
        let items = parse_fragment(FileId::default(), text).unwrap_or_default();
        let (mut shape, mut copied) =
            (Shape { key: String::with_capacity(text.len()), literals: Vec::new() }, 0);
        for item in hidden_literals(text, &items) {
            let ItemKind::Literal(value) = &item.kind else { continue };
            shape.key.push_str(&text[copied..item.span.start as usize]);
            shape.key.push_str(if matches!(value, Literal::Text(_)) { "\0text\0" } else { "\0number\0" });
            shape.literals.push(value.clone());
            copied = item.span.end as usize;
        }
        shape.key.push_str(&text[copied..]);
        // Text that does not parse may hold anything, and must not pass for the key of text that does.
        shape.key.push_str(if items.is_empty() { "\n\0" } else { "\n" });
        shape
    }
}

/// The literals for which a variable can stand. Without knowing arities this errs towards leaving them in.
pub fn hidden_literals<'a>(text: &str, items: &'a [Item]) -> Vec<&'a Item> {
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
