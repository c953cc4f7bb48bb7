//! Literal values, lists among them.

use logoc_formats::{FileId, Literal};

use super::{Item, ItemKind, parse_fragment};
use crate::Diagnostic;

/// The value of a text that holds one literal and nothing else. An error has no place.
pub fn parse_literal(text: &str) -> Result<Literal, Diagnostic> {
    let values = parse_fragment(FileId::default(), text).and_then(|items| list_literal(&items));
    let mut values = values.map_err(|error| Diagnostic::error(error.message))?;
    match (values.pop(), values.is_empty()) {
        (Some(value), true) => Ok(value),
        (Some(_), false) => Err(Diagnostic::error("Extra characters after literal.")),
        (None, _) => Err(Diagnostic::error(EXPECTED_LITERAL)),
    }
}

const EXPECTED_LITERAL: &str = "Expected a literal value.";

/// The values of what stands between the brackets of a list.
pub fn list_literal(items: &[Item]) -> Result<Vec<Literal>, Diagnostic> {
    let mut values = Vec::with_capacity(items.len());
    let mut rest = items.iter();
    while let Some(mut item) = rest.next() {
        let mut parentheses = 0;
        while item.kind == ItemKind::OpenParenthesis {
            parentheses += 1;
            item = rest.next().ok_or_else(|| Diagnostic::error(EXPECTED_LITERAL).at(item.span))?;
        }
        values.push(match &item.kind {
            ItemKind::Literal(value) => value.clone(),
            ItemKind::Brackets(items) => Literal::List(list_literal(items)?),
            ItemKind::Unclosed => {
                return Err(Diagnostic::error("No closing bracket for this open bracket.").at(item.span));
            }
            _ => return Err(Diagnostic::error(EXPECTED_LITERAL).at(item.span)),
        });
        for _ in 0..parentheses {
            let next = rest.next().unwrap_or(item);
            if next.kind != ItemKind::CloseParenthesis {
                return Err(Diagnostic::error("Expected a closing parenthesis.").at(next.span));
            }
        }
    }
    Ok(values)
}
