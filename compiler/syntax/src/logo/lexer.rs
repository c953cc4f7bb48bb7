//! Characters to words, brackets and the ends of instruction lines.
//!
//! Written by hand because a word's extent depends on bars, backslashes and comments inside it.

use logoc_formats::logo::spelling;
use logoc_formats::{FileId, Span};

use crate::{Diagnostic, limits};

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Word(String),
    OpenList,
    CloseList,
    OpenArray,
    /// With the array's origin.
    CloseArray(i64),
    /// The end of an instruction line that holds something.
    Newline,
    To {
        is_macro: bool,
    },
    End,
}

pub type Lexeme = (usize, Token, usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Code,
    /// What `readlist` and `parse` read: there are no comments, and parentheses need not match.
    Data,
}

pub fn lex(file: FileId, text: &str, mode: Mode) -> Result<Vec<Lexeme>, Diagnostic> {
    let mut lexer = Lexer::new(file, text, mode);
    lexer.run()?;
    if let Some(&(position, opener)) = lexer.open.last() {
        let message =
            if opener == '(' { "too many ('s".into() } else { format!("this {opener} is never closed") };
        return Err(lexer.error(message, position));
    }
    lexer.end_line(text.len())?;
    Ok(lexer.lexemes)
}

/// Whether the last instruction line of the text goes on in a further line.
pub fn is_unfinished(text: &str, mode: Mode) -> bool {
    let text = format!("{}\n", text.strip_suffix('\n').unwrap_or(text));
    let mut lexer = Lexer::new(FileId::default(), &text, mode);
    lexer.run().is_ok() && (!lexer.open.is_empty() || lexer.continued_at == Some(text.len()))
}

struct Lexer<'a> {
    file: FileId,
    text: &'a str,
    mode: Mode,
    position: usize,
    lexemes: Vec<Lexeme>,
    /// The word being read, and where it began.
    word: Option<(usize, String)>,
    /// Whether the word, or its part since the last parenthesis, began with a quotation mark.
    quoted: bool,
    /// Brackets, braces, bars and parentheses outside brackets that are still to be closed.
    open: Vec<(usize, char)>,
    /// Where the text went on after the latest line that ended in a tilde or a backslash.
    continued_at: Option<usize>,
}

impl<'a> Lexer<'a> {
    fn new(file: FileId, text: &'a str, mode: Mode) -> Lexer<'a> {
        let (lexemes, open) = (Vec::new(), Vec::new());
        Lexer { file, text, mode, position: 0, lexemes, word: None, quoted: false, open, continued_at: None }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    fn next(&mut self) -> Option<char> {
        if self.rest().starts_with("\r\n") {
            self.position += 1;
        }
        let character = self.rest().chars().next()?;
        self.position += character.len_utf8();
        Some(if character == '\r' { '\n' } else { character })
    }

    fn rest_of_line(&self) -> &'a str {
        self.rest().split(['\n', '\r']).next().unwrap_or_default()
    }

    fn innermost(&self) -> Option<char> {
        self.open.last().map(|&(_, opener)| opener)
    }

    fn run(&mut self) -> Result<(), Diagnostic> {
        loop {
            let start = self.position;
            let Some(character) = self.next() else {
                self.end_word(start);
                return Ok(());
            };
            let is_code = self.mode == Mode::Code;
            match character {
                '\\' => self.backslash(start),
                '|' if self.innermost() == Some('|') => drop(self.open.pop()),
                _ if self.innermost() == Some('|') => self.letters(start).push(spelling::barred(character)),
                '|' => {
                    self.letters(start);
                    self.open.push((start, '|'));
                }
                ';' if is_code => self.comment(start),
                '#' if is_code && self.rest().starts_with('!') && starts_line(self.text, start) => {
                    self.comment(start);
                }
                '~' if self.rest().trim_start_matches([' ', '\t']).starts_with(['\n', '\r']) => {
                    self.continue_line()
                }
                '\n' => self.end_line(start)?,
                '[' | '{' => {
                    self.end_word(start);
                    self.opening(start, character)?;
                    self.emit(start, if character == '[' { Token::OpenList } else { Token::OpenArray });
                }
                ']' | '}' => self.closing(start, character)?,
                _ if character.is_whitespace() || character == '\u{FEFF}' => self.end_word(start),
                _ => self.letter(start, character)?,
            }
        }
    }

    fn letters(&mut self, start: usize) -> &mut String {
        &mut self.word.get_or_insert_with(|| (start, String::new())).1
    }

    fn letter(&mut self, start: usize, mut character: char) -> Result<(), Diagnostic> {
        let is_first = self.word.as_ref().is_none_or(|(_, word)| word.ends_with(['(', ')']));
        if is_first && self.mode == Mode::Code && matches!(character, '“' | '”') {
            character = '"';
        }
        self.quoted = if is_first { character == '"' } else { self.quoted };
        self.letters(start).push(character);
        match (character, self.innermost()) {
            ('(', None | Some('(')) if self.mode == Mode::Code => self.opening(start, '(')?,
            (')', Some('(')) => drop(self.open.pop()),
            _ => {}
        }
        Ok(())
    }

    fn backslash(&mut self, start: usize) {
        let character = self.next().unwrap_or('\\');
        if character == '\n' {
            self.continued_at = Some(self.position);
        }
        let fades = self.quoted && self.innermost() != Some('|');
        self.letters(start).push(if fades {
            spelling::escaped(character)
        } else {
            spelling::barred(character)
        });
    }

    fn comment(&mut self, start: usize) {
        let comment = self.rest_of_line();
        if comment.trim_end().ends_with('~') {
            self.continue_line();
        } else {
            self.end_word(start);
            self.position += comment.len();
        }
    }

    /// Passes over the rest of the line and its end, so that even a word goes on.
    fn continue_line(&mut self) {
        self.position += self.rest_of_line().len();
        self.next();
        self.continued_at = Some(self.position);
    }

    fn opening(&mut self, start: usize, opener: char) -> Result<(), Diagnostic> {
        if self.open.len() == limits::NESTING {
            let message = format!("brackets and parentheses are nested more than {} deep", limits::NESTING);
            return Err(self.error(message, start));
        }
        self.open.push((start, opener));
        Ok(())
    }

    fn closing(&mut self, start: usize, closer: char) -> Result<(), Diagnostic> {
        self.end_word(start);
        let token = match (self.open.pop(), closer) {
            (Some((_, '[')), ']') => Token::CloseList,
            (Some((_, '{')), '}') => Token::CloseArray(self.origin().unwrap_or(1)),
            _ => return Err(self.error(format!("unexpected '{closer}'"), start)),
        };
        self.emit(start, token);
        Ok(())
    }

    fn origin(&mut self) -> Option<i64> {
        let after = self.rest().strip_prefix('@')?;
        let digits = after.strip_prefix('-').unwrap_or(after);
        let length = after.len() - digits.trim_start_matches(|it: char| it.is_ascii_digit()).len();
        let origin = after[..length].parse::<i32>().ok()?;
        self.position += 1 + length;
        Some(origin.into())
    }

    fn emit(&mut self, start: usize, token: Token) {
        self.lexemes.push((start, token, self.position));
    }

    fn end_word(&mut self, end: usize) {
        self.quoted = false;
        self.lexemes.extend(self.word.take().map(|(start, word)| (start, Token::Word(word), end)));
    }

    fn end_line(&mut self, end: usize) -> Result<(), Diagnostic> {
        self.end_word(end);
        match self.open.last() {
            None if self.lexemes.last().is_none_or(|(_, token, _)| *token == Token::Newline) => {}
            None => self.lexemes.push((end, Token::Newline, end)),
            Some(&(position, opener)) => {
                if self.mode == Mode::Code && self.rest_of_line().trim().eq_ignore_ascii_case("end") {
                    let error = self.error("END inside multi-line instruction".into(), position);
                    return Err(
                        error.note(format!("this {opener} is still open at the end of the procedure"))
                    );
                }
            }
        }
        Ok(())
    }

    fn error(&self, message: String, position: usize) -> Diagnostic {
        Diagnostic::error(message).at(Span::new(self.file, position, position + 1))
    }
}

fn starts_line(text: &str, position: usize) -> bool {
    position == 0 || text[..position].ends_with(['\n', '\r'])
}
