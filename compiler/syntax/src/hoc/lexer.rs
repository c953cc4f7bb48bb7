//! Tokens, and the places where one statement gives way to another on the same line.
//!
//! HOC needs nothing between statements: `{ a = 1 print a }` and `for i = 0, n total += i` are both good. An LR
//! grammar cannot say so without conflicts, but the boundary is plain from two tokens: one that can end a
//! statement, then one that can only begin another. The lexer marks it with [`Token::Gap`], or with
//! [`Token::Within`] if the first statement is a bare path, as in `cell.dend[2] L = 10`.

use logoc_formats::{FileId, Span};
use logos::Logos;

use crate::Diagnostic;

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"[ \t\r\x0C]+|\\[ \t]*\n|//[^\n]*")]
#[rustfmt::skip]
pub enum Token<'text> {
    #[regex(r"[A-Za-z_][A-Za-z0-9_]*")] Name(&'text str),
    #[regex(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?", |lexer| lexer.slice().parse().ok())] Number(f64),
    #[token("\"", text)] Text(&'text str),
    #[regex(r"\$[os&]?([0-9]+|i)")] Argument(&'text str),
    #[token("/*", comment)] Comment,
    #[token("\n")] Newline,
    Gap,
    Within,

    #[token("access")] Access,
    #[token("begintemplate")] BeginTemplate,
    #[token("break")] Break,
    #[token("continue")] Continue,
    #[token("create")] Create,
    #[token("double")] Double,
    #[token("else")] Else,
    #[token("endtemplate")] EndTemplate,
    #[token("external")] External,
    #[token("for")] For,
    #[token("forall")] ForAll,
    #[token("forsec")] ForSection,
    #[token("func")] Func,
    #[token("if")] If,
    #[token("ifsec")] IfSection,
    #[token("iterator")] Iterator,
    #[token("iterator_statement")] IteratorStatement,
    #[token("local")] Local,
    #[token("localobj")] LocalObject,
    #[token("new")] New,
    #[token("obfunc")] Obfunc,
    #[token("objref")] #[token("objectvar")] Objref,
    #[token("print")] Print,
    #[token("proc")] Proc,
    #[token("public")] Public,
    #[token("return")] Return,
    #[regex("connect|insert|setpointer|uninsert")] Simulation(&'text str),
    #[token("stop")] Stop,
    #[token("strdef")] Strdef,
    #[token("while")] While,

    #[token("(")] Open,
    #[token(")")] Close,
    #[token("[")] OpenBracket,
    #[token("]")] CloseBracket,
    #[token("{")] OpenBrace,
    #[token("}")] CloseBrace,
    #[token(",")] Comma,
    #[token(";")] Semicolon,
    #[token(".")] Dot,
    #[token("&")] Ampersand,
    #[token("=")] Assign,
    #[token("+=")] AddAssign,
    #[token("-=")] SubtractAssign,
    #[token("*=")] MultiplyAssign,
    #[token("/=")] DivideAssign,
    #[token("||")] Or,
    #[token("&&")] And,
    #[token("==")] Equal,
    #[token("!=")] NotEqual,
    #[token("<")] Less,
    #[token("<=")] LessOrEqual,
    #[token(">")] Greater,
    #[token(">=")] GreaterOrEqual,
    #[token("+")] Plus,
    #[token("-")] Minus,
    #[token("*")] Star,
    #[token("/")] Slash,
    #[token("%")] Percent,
    #[token("^")] Caret,
    #[token("!")] Not,
}

/// The rest of a string, with its escapes still in it.
fn text<'text>(lexer: &mut logos::Lexer<'text, Token<'text>>) -> Option<&'text str> {
    let rest = lexer.remainder();
    let mut escaped = false;
    let end = rest.bytes().position(|byte| {
        let ends = !escaped && matches!(byte, b'"' | b'\n');
        escaped = !escaped && byte == b'\\';
        ends
    });
    let end = end.filter(|&end| rest.as_bytes()[end] == b'"')?;
    lexer.bump(end + 1);
    Some(&rest[..end])
}

fn comment<'text>(lexer: &mut logos::Lexer<'text, Token<'text>>) -> bool {
    lexer.remainder().find("*/").inspect(|end| lexer.bump(end + 2)).is_some()
}

pub fn unescape(written: &str) -> String {
    let mut characters = written.chars();
    let mut text = String::with_capacity(written.len());
    while let Some(character) = characters.next() {
        text.extend(match character {
            '\\' => characters.next().map(|escaped| match escaped {
                'b' => '\x08',
                'f' => '\x0C',
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                other => other,
            }),
            other => Some(other),
        });
    }
    text
}

impl Token<'_> {
    fn is_whole_statement(self) -> bool {
        use Token::*;
        matches!(self, Break | Continue | Stop | IteratorStatement | CloseBrace)
    }

    fn ends_operand(self) -> bool {
        use Token::*;
        matches!(self, Name(_) | Number(_) | Text(_) | Argument(_) | Close | CloseBracket)
    }

    fn begins_operand(self) -> bool {
        use Token::*;
        matches!(self, Name(_) | Number(_) | Text(_) | Argument(_) | Not | New)
    }

    #[rustfmt::skip]
    fn begins_only_statements(self) -> bool {
        use Token::*;
        matches!(
            self,
            Access | Break | Continue | Create | Double | For | ForAll | ForSection | If | IfSection | IteratorStatement
                | Local | LocalObject | Objref | OpenBrace | Print | Return | Simulation(_) | Stop | Strdef | While
        )
    }
}

/// How much of the current statement has been read.
#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Nothing,
    /// Only names, dots and bracketed groups.
    Path,
    More,
}

type Spanned<'text> = (usize, Token<'text>, usize);

pub struct Lexer<'text> {
    file: FileId,
    tokens: logos::Lexer<'text, Token<'text>>,
    previous: Token<'text>,
    /// The token after a gap.
    waiting: Option<Spanned<'text>>,
    progress: Progress,
    /// For each open bracket, the progress once it closes.
    brackets: Vec<Progress>,
}

impl<'text> Lexer<'text> {
    pub fn new(file: FileId, text: &'text str) -> Self {
        Lexer {
            file,
            tokens: Token::lexer(text),
            previous: Token::Newline,
            waiting: None,
            progress: Progress::Nothing,
            brackets: Vec::new(),
        }
    }

    fn read(&mut self) -> Option<Result<Spanned<'text>, Diagnostic>> {
        let token = self.tokens.find(|token| *token != Ok(Token::Comment))?;
        let (span, slice) = (self.tokens.span(), self.tokens.slice());
        Some(match token {
            // A member may have any name.
            Ok(_) if self.previous == Token::Dot && slice.starts_with(char::is_alphabetic) => {
                Ok((span.start, Token::Name(slice), span.end))
            }
            Ok(token) => Ok((span.start, token, span.end)),
            Err(()) => {
                let cause = match slice {
                    "\"" => "missing quote".to_owned(),
                    "/*" => "this comment has no end".to_owned(),
                    _ => format!("`{}` cannot stand here", slice.escape_debug()),
                };
                let span = Span::new(self.file, span.start, span.end);
                Err(Diagnostic::error(format!("syntax error: {cause}")).at(span))
            }
        })
    }

    fn has_gap_before(&self, next: Token) -> bool {
        let previous = self.previous;
        match previous {
            _ if self.progress == Progress::Nothing => false,
            Token::Return => next.begins_only_statements(),
            Token::Number(_) | Token::Text(_) if next == Token::Open => true,
            _ if previous.is_whole_statement() && matches!(next, Token::Open | Token::Minus) => true,
            _ => {
                (previous.ends_operand() || previous.is_whole_statement())
                    && (next.begins_operand() || next.begins_only_statements())
            }
        }
    }

    fn advance(&mut self, token: Token<'text>) {
        use Token::*;
        self.progress = match token {
            Newline | Gap | Within | OpenBrace | Else | ForAll => Progress::Nothing,
            Name(_) | Argument(_) | Dot if self.progress != Progress::More => Progress::Path,
            Open | OpenBracket => {
                self.brackets.push(match self.progress {
                    _ if matches!(self.previous, If | While | For) => Progress::Nothing,
                    Progress::Path => Progress::Path,
                    _ => Progress::More,
                });
                Progress::More
            }
            Close | CloseBracket => self.brackets.pop().unwrap_or(Progress::More),
            _ => Progress::More,
        };
        self.previous = token;
    }
}

impl<'text> Iterator for Lexer<'text> {
    type Item = Result<Spanned<'text>, Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut next = match self.waiting.take().map(Ok).or_else(|| self.read())? {
            Ok(next) => next,
            Err(error) => return Some(Err(error)),
        };
        if self.has_gap_before(next.1) {
            self.waiting = Some(next);
            let is_section = self.progress == Progress::Path && self.previous != Token::Close;
            next.1 = if is_section { Token::Within } else { Token::Gap };
        }
        self.advance(next.1);
        Some(Ok(next))
    }
}
