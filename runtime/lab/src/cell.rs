//! A value as the outputs show it.

use logoc_core::number;
use logoc_formats::Literal;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum CellKind {
    Number,
    /// A string, which may look like anything else.
    Text,
    Other,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cell {
    pub kind: CellKind,
    /// As `print` gives it, but with agents as in an exported world.
    pub text: String,
}

impl Cell {
    pub fn of(value: &Literal) -> Cell {
        let (kind, text) = match value {
            Literal::Number(value) => (CellKind::Number, number::to_string(*value)),
            Literal::Text(text) => (CellKind::Text, text.clone()),
            Literal::Boolean(value) => (CellKind::Other, value.to_string()),
            Literal::Nobody => (CellKind::Other, "nobody".to_owned()),
            Literal::List(items) => {
                let items: Vec<String> = items.iter().map(|item| Cell::of(item).text).collect();
                (CellKind::Other, format!("[{}]", items.join(" ")))
            }
        };
        Cell { kind, text }
    }

    /// Printing loses no digit, so this is the very number that was measured.
    pub(crate) fn number(&self) -> Option<f64> {
        (self.kind == CellKind::Number).then(|| self.text.parse().ok())?
    }

    /// What stands between the spaces of a list, at any depth. Anything with a bracket counts as a list.
    pub(crate) fn items(&self) -> Option<Vec<String>> {
        self.text.contains('[').then(|| {
            let bare = self.text.replace(['[', ']', '"'], "");
            bare.trim_end_matches(' ').split(' ').map(str::to_owned).collect()
        })
    }
}

/// Appends a cell as BehaviorSpace writes it: always in quotes.
pub(crate) fn push_quoted(line: &mut String, text: &str) {
    line.push('"');
    for part in text.split_inclusive('"') {
        line.push_str(part);
        if part.ends_with('"') {
            line.push('"');
        }
    }
    line.push('"');
}

/// Appends a cell of plain CSV, in quotes only if it needs them. A string that a spreadsheet would run as a
/// formula gets an apostrophe in front.
pub fn push_plain(line: &mut String, kind: CellKind, text: &str) {
    // Apostrophes are passed over so that taking one off again always restores the string.
    let start = text.trim_start_matches('\'');
    let is_formula = start.starts_with(['\t', '\r']) || start.trim_start().starts_with(['=', '+', '-', '@']);
    if kind == CellKind::Text && is_formula {
        push_quoted(line, &format!("'{text}"));
    } else if text.is_empty() || text.contains([',', ';', '"', '\t', '\n', '\r']) {
        push_quoted(line, text);
    } else {
        line.push_str(text);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plain(kind: CellKind, text: &str) -> String {
        let mut line = String::new();
        push_plain(&mut line, kind, text);
        line
    }

    #[test]
    fn formulas_stay_text_and_numbers_stay_numbers() {
        assert_eq!(plain(CellKind::Text, "=SUM(\"A1\")"), "\"'=SUM(\"\"A1\"\")\"");
        assert_eq!(plain(CellKind::Text, " @x"), "\"' @x\"");
        assert_eq!(plain(CellKind::Text, "'-1"), "\"''-1\"");
        assert_eq!(plain(CellKind::Text, "'tis"), "'tis");
        assert_eq!(plain(CellKind::Number, "-1"), "-1");
    }
}
