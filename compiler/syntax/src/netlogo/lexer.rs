//! NetLogo's tokens.

use logoc_formats::model::canonical_name;
use logoc_formats::spelling::{self, is_name_character};
use logoc_formats::{FileId, Literal, Span};
use logos::Logos;

use crate::Diagnostic;
use crate::limits::NESTING;

/// The long ones are finished by callbacks, since the generated code for a loop can recurse.
#[derive(Logos)]
enum Lexeme {
    #[regex(r"[ \t\n\r\x0B\x0C\x1C-\x1F]", |lexer| advance(lexer, |next| next.is_ascii_whitespace()))]
    #[token(";", |lexer| advance(lexer, |next| next != '\n' && next != '\r'))]
    Space,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("(")]
    OpenParenthesis,
    #[token(")")]
    CloseParenthesis,
    #[regex("[,{}]")]
    Stray,
    #[token("\"")]
    Quote,
    /// Any other character, which starts a word if it can be part of one.
    #[regex(r"[^\x00-\x7F]|[\x00-\x7F]", priority = 0)]
    Other,
}

fn advance(lexer: &mut logos::Lexer<Lexeme>, belongs: impl Fn(char) -> bool) {
    let rest = lexer.remainder();
    lexer.bump(rest.find(|next| !belongs(next)).unwrap_or(rest.len()));
}

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Word,
    Text(String),
    /// A number or a named constant.
    Constant(Literal),
    OpenBracket,
    CloseBracket,
    OpenParenthesis,
    CloseParenthesis,
    Stray,
    /// Both a keyword and a variable.
    Breed,
    DirectedLinkBreed,
    UndirectedLinkBreed,
    Extensions,
    Includes,
    /// `globals`, or a word that ends in `-own`.
    Variables,
    To,
    ToReport,
    End,
}

const KEYWORDS: &[(&str, Token)] = &[
    ("to", Token::To),
    ("to-report", Token::ToReport),
    ("end", Token::End),
    ("breed", Token::Breed),
    ("directed-link-breed", Token::DirectedLinkBreed),
    ("undirected-link-breed", Token::UndirectedLinkBreed),
    ("extensions", Token::Extensions),
    ("__includes", Token::Includes),
    ("globals", Token::Variables),
];

/// Whether a bracket or a parenthesis is still open at the end of a text.
pub fn is_unfinished(text: &str) -> bool {
    let opened = Lexer::new(FileId::default(), text).flatten().map(|(_, token, _)| match token {
        Token::OpenBracket | Token::OpenParenthesis => 1,
        Token::CloseBracket | Token::CloseParenthesis => -1,
        _ => 0,
    });
    opened.sum::<isize>() > 0
}

/// Yields tokens with their offsets, as the grammar wants them.
pub struct Lexer<'a> {
    lexemes: logos::Lexer<'a, Lexeme>,
    file: FileId,
    open_brackets: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(file: FileId, text: &'a str) -> Lexer<'a> {
        Lexer { lexemes: Lexeme::lexer(text), file, open_brackets: 0 }
    }

    /// `None` for white space.
    fn token(&mut self, lexeme: Lexeme) -> Option<Result<Token, Diagnostic>> {
        Some(Ok(match lexeme {
            Lexeme::Space => return None,
            Lexeme::OpenBracket if self.open_brackets == NESTING => return Some(Err(Diagnostic::too_deep())),
            Lexeme::OpenBracket => {
                self.open_brackets += 1;
                Token::OpenBracket
            }
            Lexeme::CloseBracket => {
                self.open_brackets = self.open_brackets.saturating_sub(1);
                Token::CloseBracket
            }
            Lexeme::OpenParenthesis => Token::OpenParenthesis,
            Lexeme::CloseParenthesis => Token::CloseParenthesis,
            Lexeme::Stray => Token::Stray,
            Lexeme::Quote => match spelling::string(&self.lexemes.source()[self.lexemes.span().start..]) {
                Ok((text, length)) => {
                    self.lexemes.bump(length - 1);
                    Token::Text(text)
                }
                Err(message) => {
                    advance(&mut self.lexemes, |next| next != '\n');
                    return Some(Err(Diagnostic::error(message)));
                }
            },
            Lexeme::Other => {
                let first = self.lexemes.slice().chars().next()?;
                return if is_name_character(first) { Some(self.word()) } else { foreign(first).map(Err) };
            }
        }))
    }

    fn word(&mut self) -> Result<Token, Diagnostic> {
        advance(&mut self.lexemes, is_name_character);
        let word = self.lexemes.slice();
        if spelling::starts_as_number(word) {
            return Ok(Token::Constant(Literal::Number(spelling::number(word).map_err(Diagnostic::error)?)));
        }
        let word = canonical_name(word);
        if let Some(value) = spelling::constant(&word) {
            return Ok(Token::Constant(value));
        }
        if word.ends_with("-own") {
            return Ok(Token::Variables);
        }
        let keyword = KEYWORDS.iter().find(|(keyword, _)| *keyword == word);
        let token = keyword.map_or(Token::Word, |(_, token)| token.clone());
        if token == Token::End {
            self.open_brackets = 0;
        }
        Ok(token)
    }
}

/// Why code could not use a name that comes from elsewhere, such as a widget's.
pub fn why_not_a_name(name: &str) -> Option<&'static str> {
    if !name.chars().all(is_name_character) {
        return Some("it holds a space or another character that a name cannot have");
    }
    match Lexer::new(FileId::default(), name).next()? {
        _ if spelling::starts_as_number(name) => Some("it begins as a number does"),
        Ok((_, Token::Word | Token::Breed, _)) if name != "->" => None,
        Ok((_, Token::Constant(_), _)) => Some("it is a constant"),
        _ => Some("it is a keyword"),
    }
}

/// The error for a character that is no part of the language, unless it is white space.
fn foreign(character: char) -> Option<Diagnostic> {
    let error = Diagnostic::error("This non-standard character is not allowed.");
    match character {
        '\u{A0}' | '\u{2007}' | '\u{202F}' => Some(error.help("it is a no-break space; type a plain one")),
        '“' | '”' => Some(error.help("strings take straight quotes")),
        '–' | '—' | '−' => Some(error.help("it is a dash; type a plain hyphen")),
        _ if character.is_whitespace() => None,
        _ => Some(error.note(format!("it is U+{:04X}", u32::from(character)))),
    }
}

impl Iterator for Lexer<'_> {
    type Item = Result<(usize, Token, usize), Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let lexeme = self.lexemes.next()?.unwrap_or(Lexeme::Other);
            if let Some(token) = self.token(lexeme) {
                let std::ops::Range { start, end } = self.lexemes.span();
                let span = Span::new(self.file, start, end);
                return Some(token.map(|token| (start, token, end)).map_err(|error| error.at(span)));
            }
        }
    }
}
