//! Finds where definitions begin and end: by their `end` lines if each has one, otherwise by indentation.

use logoc_formats::{FileId, Span};

use super::lexer::{Lexeme, Token};
use crate::Diagnostic;

/// A class holds members, and a member holds no definition.
const DEEPEST: usize = 2;
const TAB_WIDTH: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Title { is_macro: bool },
    End,
    Instructions,
}

fn lines(lexemes: &[Lexeme]) -> impl Iterator<Item = (Role, &[Lexeme])> {
    lexemes.split_inclusive(|(_, token, _)| *token == Token::Newline).map(|line| {
        let starts_with = |name| matches!(&line[0].1, Token::Word(word) if word.eq_ignore_ascii_case(name));
        let role = match line.len() {
            2 if starts_with("end") => Role::End,
            _ if starts_with("to") => Role::Title { is_macro: false },
            _ if starts_with(".macro") => Role::Title { is_macro: true },
            _ => Role::Instructions,
        };
        (role, line)
    })
}

/// Titles less `end` lines.
fn balance(lexemes: &[Lexeme]) -> isize {
    let weight = |(role, _)| isize::from(matches!(role, Role::Title { .. })) - isize::from(role == Role::End);
    lines(lexemes).map(weight).sum()
}

pub fn lacks_an_end(lexemes: &[Lexeme]) -> bool {
    balance(lexemes) > 0
}

/// Turns the words that begin and end definitions into keywords, and supplies the ends that are left out.
pub fn mark_definitions(file: FileId, text: &str, lexemes: Vec<Lexeme>) -> Result<Vec<Lexeme>, Diagnostic> {
    let paired = balance(&lexemes) == 0;
    let mut marked: Vec<Lexeme> = Vec::with_capacity(lexemes.len());
    // The indentation of each open title.
    let mut open: Vec<usize> = Vec::new();
    let supply_end = |marked: &mut Vec<Lexeme>| {
        let position = marked.last().map_or(0, |last| last.2);
        marked.push((position, Token::End, position));
    };
    for (role, line) in lines(&lexemes) {
        let (start, _, end) = line[0];
        let error = |message: &str| Diagnostic::error(message).at(Span::new(file, start, end));
        let indentation = indentation(text, start);
        if !paired {
            // An `end` line is left one definition to close.
            let ended = open.iter().filter(|&&title| title >= indentation).count();
            for _ in usize::from(role == Role::End)..ended {
                open.pop();
                supply_end(&mut marked);
            }
        }
        match role {
            Role::Title { .. } if open.len() == DEEPEST => return Err(error("Can't use TO inside a member")),
            Role::Title { is_macro } => {
                open.push(indentation);
                marked.push((start, Token::To { is_macro }, end));
                marked.extend_from_slice(&line[1..]);
            }
            Role::End => {
                let advice = "unless every TO has its END, definitions end where their indentation does";
                open.pop().ok_or_else(|| error("END without TO").note(advice))?;
                marked.push((start, Token::End, end));
            }
            Role::Instructions => marked.extend_from_slice(line),
        }
    }
    open.iter().for_each(|_| supply_end(&mut marked));
    Ok(marked)
}

fn indentation(text: &str, position: usize) -> usize {
    let margin = text[..position].rsplit(['\n', '\r']).next().unwrap_or_default();
    margin
        .chars()
        .fold(0, |column, it| if it == '\t' { (column / TAB_WIDTH + 1) * TAB_WIDTH } else { column + 1 })
}
