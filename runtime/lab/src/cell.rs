//! A value as the outputs show it.

use logoc_core::number;
use logoc_formats::{Literal, spelling};
use serde::{Deserialize, Serialize, Serializer};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellKind {
    Number,
    /// A string, which may look like anything else.
    Text,
    Other,
    /// A metric that failed. The text is NetLogo's marker.
    Failed,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(from = "Stored<String>")]
pub struct Cell {
    pub kind: CellKind,
    /// As `print` gives it, but with agents as in an exported world.
    pub text: String,
    /// If strings lie inside the value, the same with those in quotes.
    pub with_quotes: Option<String>,
}

/// A cell in the journal, whose first version had the first three.
#[derive(Serialize, Deserialize)]
enum Stored<T> {
    Number(T),
    Text(T),
    Other(T),
    Failed(T),
    HoldingStrings(T, T),
}

impl Serialize for Cell {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = match (self.kind, &self.with_quotes) {
            (_, Some(with_quotes)) => Stored::HoldingStrings(&self.text, with_quotes),
            (CellKind::Number, None) => Stored::Number(&self.text),
            (CellKind::Text, None) => Stored::Text(&self.text),
            (CellKind::Other, None) => Stored::Other(&self.text),
            (CellKind::Failed, None) => Stored::Failed(&self.text),
        };
        stored.serialize(serializer)
    }
}

impl From<Stored<String>> for Cell {
    fn from(stored: Stored<String>) -> Cell {
        match stored {
            Stored::Number(text) => Cell::new(CellKind::Number, text),
            Stored::Text(text) => Cell::new(CellKind::Text, text),
            Stored::Other(text) => Cell::new(CellKind::Other, text),
            Stored::Failed(text) => Cell::new(CellKind::Failed, text),
            Stored::HoldingStrings(text, with_quotes) => {
                Cell { kind: CellKind::Other, text, with_quotes: Some(with_quotes) }
            }
        }
    }
}

impl Cell {
    pub fn new(kind: CellKind, text: String) -> Cell {
        Cell { kind, text, with_quotes: None }
    }

    pub fn of(value: &Literal) -> Cell {
        match value {
            Literal::Number(value) => Cell::new(CellKind::Number, number::to_string(*value)),
            Literal::Text(text) => Cell::new(CellKind::Text, text.clone()),
            Literal::Boolean(value) => Cell::new(CellKind::Other, value.to_string()),
            Literal::Nobody => Cell::new(CellKind::Other, "nobody".to_owned()),
            Literal::List(items) => {
                let items: Vec<Cell> = items.iter().map(Cell::of).collect();
                let list = |item: fn(&Cell) -> String| {
                    format!("[{}]", items.iter().map(item).collect::<Vec<_>>().join(" "))
                };
                let (text, with_quotes) = (list(|item| item.text.clone()), list(Cell::as_item));
                Cell {
                    kind: CellKind::Other,
                    with_quotes: (with_quotes != text).then_some(with_quotes),
                    text,
                }
            }
        }
    }

    fn as_item(&self) -> String {
        let mut item = String::new();
        match self.kind {
            CellKind::Text => spelling::write_string(&mut item, &self.text),
            _ => item.push_str(self.exact_text()),
        }
        item
    }

    /// The text from which the items of a list can be told apart.
    pub fn exact_text(&self) -> &str {
        self.with_quotes.as_ref().unwrap_or(&self.text)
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
/// formula gets an apostrophe in front, and a failed measurement is left empty.
pub fn push_plain(line: &mut String, kind: CellKind, text: &str) {
    if kind == CellKind::Failed {
        return;
    }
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
