//! Logo text to lines and definitions of bracket trees.
//!
//! What a line means depends on the procedures defined when it runs, so the frontend finishes the parse, from
//! the pieces that [`split`] cuts words into.

mod layout;
mod lexer;
mod pieces;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::undocumented_unsafe_blocks)]
    grammar,
    "/logo/grammar.rs"
);

use std::sync::Arc;

use lalrpop_util::ParseError;
use logoc_formats::logo::{Datum, Definition, Entry, Inputs, Line};
use logoc_formats::{FileId, Span};

use crate::Diagnostic;
use lexer::{Lexeme, Token};
pub use lexer::{Mode, is_unfinished};
pub use pieces::{Piece, split, split_keeping};

/// Reads a program.
pub fn parse(file: FileId, text: &str) -> Result<Vec<Entry>, Diagnostic> {
    let lexemes = layout::mark_definitions(file, text, lexer::lex(file, text, Mode::Code)?)?;
    grammar::ProgramParser::new().parse(file, text, stream(lexemes)).map_err(|error| explain(file, error))
}

/// Reads text as the members of one list.
pub fn parse_members(text: &str, mode: Mode) -> Result<Line, Diagnostic> {
    let file = FileId::default();
    let mut lexemes = lexer::lex(file, text, mode)?;
    lexemes.retain(|(_, token, _)| *token != Token::Newline);
    grammar::MembersParser::new().parse(file, text, stream(lexemes)).map_err(|error| explain(file, error))
}

/// Whether text typed at a prompt has opened a definition that it has not ended.
pub fn is_in_definition(text: &str) -> bool {
    lexer::lex(FileId::default(), text, Mode::Code).is_ok_and(|lexemes| layout::lacks_an_end(&lexemes))
}

fn stream(lexemes: Vec<Lexeme>) -> impl Iterator<Item = Result<Lexeme, Diagnostic>> {
    lexemes.into_iter().map(Ok)
}

/// The lexer and the layout have matched every bracket and definition, so the grammar has little to refuse.
fn explain(file: FileId, error: ParseError<usize, Token, Diagnostic>) -> Diagnostic {
    let (start, end) = match error {
        ParseError::User { error } => return error,
        ParseError::InvalidToken { location } | ParseError::UnrecognizedEof { location, .. } => {
            (location, location)
        }
        ParseError::UnrecognizedToken { token, .. } | ParseError::ExtraToken { token } => (token.0, token.2),
    };
    Diagnostic::error("this does not belong here").at(Span::new(file, start, end))
}

fn definition(
    text: &str,
    (keyword, is_macro): (Span, bool),
    title: &[Datum],
    entries: Vec<Entry>,
    end: usize,
) -> Result<Arc<Definition>, Diagnostic> {
    let spelled = &text[keyword.range()];
    let dislike = |part: &Datum| {
        Diagnostic::error(format!("{spelled} doesn't like {} as input", &text[part.span.range()]))
            .at(part.span)
    };
    let Some((name, inputs)) = title.split_first() else {
        return Err(Diagnostic::error(format!("not enough inputs to {spelled}")).at(keyword));
    };
    let word = name.word().filter(|word| matches!(split_keeping(word, &|_| true)[..], [(_, Piece::Name(_))]));
    let (mut body, mut members) = (Vec::new(), Vec::new());
    for entry in entries {
        match entry {
            Entry::Line(line) => body.push(line),
            Entry::Definition(member) => members.push(member),
        }
    }
    Ok(Arc::new(Definition {
        name: word.ok_or_else(|| dislike(name))?.to_owned(),
        name_span: name.span,
        is_macro,
        inputs: Inputs::read(inputs).map_err(dislike)?,
        body,
        members,
        written: Some(text[keyword.start as usize..end].trim_end().to_owned()),
    }))
}

#[cfg(test)]
mod tests {
    use logoc_formats::logo::{DatumKind, spelling};

    use super::*;

    fn outline(entries: &[Entry]) -> String {
        fn datum(it: &Datum) -> String {
            match &it.kind {
                DatumKind::Word(word) => format!("'{}'", spelling::plain_text(word)),
                DatumKind::List(members) => format!("[{}]", line(members)),
                DatumKind::Array { members, origin } => format!("{{{}}}@{origin}", line(members)),
            }
        }
        fn line(members: &[Datum]) -> String {
            members.iter().map(datum).collect::<Vec<_>>().join(" ")
        }
        fn procedure(it: &Definition) -> String {
            let members: String = it.members.iter().map(|member| procedure(member)).collect();
            format!("<{} {}{members}>", it.name, it.body.len())
        }
        let entry = |entry: &Entry| match entry {
            Entry::Line(members) => line(members),
            Entry::Definition(definition) => procedure(definition),
        };
        entries.iter().map(entry).collect::<Vec<_>>().join("; ")
    }

    fn read(text: &str) -> String {
        parse(FileId(0), text).map_or_else(|error| error.message, |entries| outline(&entries))
    }

    #[test]
    fn lines_continue_and_words_are_quoted() {
        assert_eq!(read("a [b ; c\n d] (e\nf) ~\n g\nh"), "'a' ['b' 'd'] '(e' 'f)' 'g'; 'h'");
        assert_eq!(read("\"a;comment ~\nb |c d|e\\ f || {g}@0"), "'\"ab' 'c de f' '' {'g'}@0");
        assert_eq!(read("#!/bin/logo\r\nprint “a\r\n"), "'print' '\"a'");
    }

    #[test]
    fn definitions_end_by_pairs_or_by_indentation() {
        assert_eq!(read("to a\nto b\nx\nend\ny\nEND\nz"), "<a 1<b 1>>; 'z'");
        assert_eq!(read("to a\n  y\n  to b\n    x [\n]\n\nz\nto c\n  w\nend"), "<a 1<b 1>>; 'z'; <c 1>");
    }

    #[test]
    fn faults_are_named() {
        assert_eq!(read("print [a"), "this [ is never closed");
        assert_eq!(read("print a]"), "unexpected ']'");
        assert_eq!(read("to a\nprint (1\nend"), "END inside multi-line instruction");
        assert_eq!(read("to a [:b 1] :c\nend"), "to doesn't like :c as input");
        assert_eq!(read("to\nend"), "not enough inputs to to");
        assert_eq!(read("end"), "END without TO");
        assert!(read(&"(".repeat(200_000)).contains("nested"));
    }
}
