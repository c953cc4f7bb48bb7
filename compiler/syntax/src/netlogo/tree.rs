//! What the grammar yields. A name is the span that spells it.

use logoc_formats::{Literal, Span};

#[derive(Clone, Debug, PartialEq)]
pub struct Declaration {
    pub keyword: Span,
    pub kind: DeclarationKind,
}

impl Declaration {
    pub fn is_procedure(&self) -> bool {
        matches!(self.kind, DeclarationKind::Procedure { .. })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum DeclarationKind {
    Includes(Vec<(Span, String)>),
    Extensions(Vec<Span>),
    /// `globals`, or any keyword that ends in `-own`.
    Variables(Vec<Span>),
    Breed {
        kind: BreedKind,
        plural: Span,
        singular: Option<Span>,
    },
    Procedure {
        reporter: bool,
        name: Span,
        inputs: Vec<Span>,
        body: Vec<Item>,
        end: Span,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BreedKind {
    Turtles,
    DirectedLinks,
    UndirectedLinks,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Item {
    pub span: Span,
    pub kind: ItemKind,
}

/// Parentheses stay flat, and misplaced punctuation stays in, because what NetLogo says about either depends
/// on what was expected there.
#[derive(Clone, Debug, PartialEq)]
pub enum ItemKind {
    Word,
    /// A number, a string or a named constant.
    Literal(Literal),
    OpenParenthesis,
    CloseParenthesis,
    Brackets(Vec<Item>),
    /// An open bracket that is never closed. What follows it is dropped.
    Unclosed,
    /// A comma, a brace, or a closing bracket that closes nothing.
    Stray,
}
