//! Logo text as the reader yields it. The runtime keeps it too, since programs print and redefine their
//! procedures.

pub mod spelling;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::Span;

/// A word, list or array. Infix operators and parentheses are still parts of words.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Datum {
    pub kind: DatumKind,
    /// Empty for what a program built.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum DatumKind {
    /// With its barred characters encoded as [`spelling`] says.
    Word(String),
    List(Vec<Datum>),
    Array {
        members: Vec<Datum>,
        origin: i64,
    },
}

impl Datum {
    pub fn built(kind: DatumKind) -> Datum {
        Datum { kind, span: Span::default() }
    }

    pub fn word(&self) -> Option<&str> {
        match &self.kind {
            DatumKind::Word(text) => Some(text),
            _ => None,
        }
    }

    pub fn list(&self) -> Option<&[Datum]> {
        match &self.kind {
            DatumKind::List(members) => Some(members),
            _ => None,
        }
    }
}

/// One instruction line, which may span several lines of a file. It is never empty in a file.
pub type Line = Vec<Datum>;

/// What a file holds at its top level.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Entry {
    Line(Line),
    Definition(Arc<Definition>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Definition {
    pub name: String,
    pub name_span: Span,
    pub is_macro: bool,
    pub inputs: Inputs,
    pub body: Vec<Line>,
    /// The definitions nested in this one, which make it a class.
    pub members: Vec<Arc<Definition>>,
    /// The lines as they were written, if they were.
    pub written: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Inputs {
    pub required: Vec<String>,
    /// Each with the expression for its default value.
    pub optional: Vec<(String, Line)>,
    pub rest: Option<String>,
    /// How many inputs a call without parentheses takes, if the title says.
    pub default_count: Option<usize>,
}

/// How many inputs a procedure takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Arity {
    pub least: usize,
    pub default: usize,
    /// `None` if there is no limit.
    pub most: Option<usize>,
}

impl Arity {
    pub fn allows(self, count: usize) -> bool {
        count >= self.least && self.most.is_none_or(|most| count <= most)
    }
}

impl Inputs {
    /// Reads what follows the name in a title, or the first member of a procedure's text. The error is the
    /// part that does not belong where it stands.
    pub fn read(parts: &[Datum]) -> Result<Inputs, &Datum> {
        let name = |datum: &Datum| {
            let word = datum.word()?;
            let name = word.strip_prefix([':', '"']).unwrap_or(word);
            (!name.is_empty() && !name.contains(|it| it != '^' && spelling::ends_name(it)))
                .then(|| name.to_owned())
        };
        let mut inputs = Inputs::default();
        for part in parts {
            let count = part.word().and_then(|word| word.parse::<usize>().ok());
            match (part.list(), count) {
                _ if inputs.default_count.is_some() => return Err(part),
                (_, Some(count)) if inputs.arity().allows(count) => inputs.default_count = Some(count),
                _ if inputs.rest.is_some() => return Err(part),
                (Some([rest]), _) => inputs.rest = Some(name(rest).ok_or(part)?),
                (Some([optional, default @ ..]), _) => {
                    inputs.optional.push((name(optional).ok_or(part)?, default.to_vec()));
                }
                (None, None) if inputs.optional.is_empty() => inputs.required.push(name(part).ok_or(part)?),
                _ => return Err(part),
            }
        }
        Ok(inputs)
    }

    pub fn arity(&self) -> Arity {
        let least = self.required.len();
        Arity {
            least,
            default: self.default_count.unwrap_or(least),
            most: self.rest.is_none().then_some(least + self.optional.len()),
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.required.iter().chain(self.optional.iter().map(|(name, _)| name)).chain(&self.rest)
    }
}
