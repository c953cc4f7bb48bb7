//! The tokens of a line or list, whether it comes from a source or from a running program.

use logoc_core::Value;
use logoc_formats::Span;
use logoc_formats::logo::{Datum, DatumKind, spelling};
use logoc_logo::machine::workspace::Workspace;
use logoc_logo::value::{Thing, from_datum, look};
use logoc_syntax::logo::{Piece, split_keeping};

/// A member of a list.
#[derive(Clone)]
pub enum Item<'a> {
    Source(&'a Datum),
    Built(Value),
}

impl<'a> Item<'a> {
    pub fn all(data: &'a [Datum]) -> Vec<Item<'a>> {
        data.iter().map(Item::Source).collect()
    }

    pub fn span(&self) -> Span {
        if let Item::Source(datum) = self { datum.span } else { Span::default() }
    }

    pub fn word(&self) -> Option<String> {
        match self {
            Item::Source(datum) => datum.word().map(str::to_owned),
            Item::Built(value) => look(value).ok()?.word().map(|word| word.to_string()),
        }
    }

    pub fn is_list(&self) -> bool {
        match self {
            Item::Source(datum) => datum.list().is_some(),
            Item::Built(value) => matches!(look(value), Ok(Thing::List(_))),
        }
    }

    /// Of a list or an array.
    pub fn members(&self) -> Vec<Item<'a>> {
        let built = |members: &[Value]| members.iter().cloned().map(Item::Built).collect();
        match self {
            Item::Source(Datum {
                kind: DatumKind::List(members) | DatumKind::Array { members, .. }, ..
            }) => Item::all(members),
            Item::Source(_) => Vec::new(),
            Item::Built(value) => match look(value) {
                Ok(Thing::List(members)) => built(members),
                Ok(Thing::Array(array)) => array.to_list().map(|members| built(&members)).unwrap_or_default(),
                _ => Vec::new(),
            },
        }
    }

    pub fn to_value(&self) -> Value {
        match self {
            Item::Source(datum) => from_datum(datum, &mut |part| part),
            Item::Built(value) => value.clone(),
        }
    }
}

#[derive(Clone)]
pub enum Token<'a> {
    Open,
    Close,
    Number(f64),
    Quoted(String),
    Variable(String),
    Name(String),
    Operator(String),
    Negation,
    List(Item<'a>),
    Array(Item<'a>),
}

pub struct Tokens<'a> {
    /// In reverse.
    left: Vec<(Token<'a>, Span)>,
    /// Of the last one taken.
    pub span: Span,
}

impl<'a> Tokens<'a> {
    pub fn new(items: &[Item<'a>], workspace: &Workspace) -> Tokens<'a> {
        let is_name =
            |name: &str| workspace.meaning(name).arity().is_some() || workspace.symbols.find(name).is_some();
        let mut left = Vec::with_capacity(items.len());
        for item in items {
            let span = item.span();
            let number = if let Item::Built(value) = item { value.as_number() } else { None };
            match (number, number.is_none().then(|| item.word()).flatten()) {
                (Some(number), _) => left.push((Token::Number(number), span)),
                (_, Some(word)) => {
                    left.extend(split_keeping(&word, &is_name).into_iter().map(|(range, piece)| {
                        // Bars and backslashes make a word differ from its source.
                        let is_verbatim = span.range().len() == word.len();
                        let part = Span::new(
                            span.file,
                            span.range().start + range.start,
                            span.range().start + range.end,
                        );
                        (token(piece), if is_verbatim { part } else { span })
                    }))
                }
                _ if item.is_list() => left.push((Token::List(item.clone()), span)),
                _ => left.push((Token::Array(item.clone()), span)),
            }
        }
        left.reverse();
        Tokens { left, span: Span::default() }
    }

    pub fn peek(&self, ahead: usize) -> Option<&Token<'a>> {
        self.left.iter().rev().nth(ahead).map(|(token, _)| token)
    }

    pub fn take(&mut self) -> Option<Token<'a>> {
        let (token, span) = self.left.pop()?;
        self.span = span;
        Some(token)
    }

    pub fn operator(&self, ahead: usize) -> Option<&str> {
        if let Some(Token::Operator(operator)) = self.peek(ahead) { Some(operator) } else { None }
    }

    pub fn is_name(&self, ahead: usize, name: &str) -> bool {
        matches!(self.peek(ahead), Some(Token::Name(found)) if found.eq_ignore_ascii_case(name))
    }

    /// Whether `@` follows the parenthesis that closes the one just taken.
    pub fn group_is_sent(&self) -> bool {
        let mut depth = 1;
        let closes = |(token, _): &(Token, Span)| {
            depth += i32::from(matches!(token, Token::Open)) - i32::from(matches!(token, Token::Close));
            depth == 0
        };
        self.left.iter().rev().position(closes).is_some_and(|close| self.operator(close + 1) == Some("@"))
    }
}

fn token<'a>(piece: Piece) -> Token<'a> {
    match piece {
        Piece::Open => Token::Open,
        Piece::Close => Token::Close,
        Piece::Number(number) => Token::Number(number),
        Piece::Quoted(word) => Token::Quoted(spelling::unquoted(word)),
        Piece::Variable(name) => Token::Variable(name.to_owned()),
        Piece::Name(name) => Token::Name(name.to_owned()),
        Piece::Operator(operator) => Token::Operator(operator.to_owned()),
        Piece::Negation => Token::Negation,
    }
}
