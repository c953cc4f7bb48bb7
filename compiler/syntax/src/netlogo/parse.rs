//! Runs the grammar and words its errors as NetLogo does.

use lalrpop_util::ParseError;
use logoc_formats::{FileId, Span};

use super::grammar::{FragmentParser, ProgramParser};
use super::lexer::{Lexer, Token};
use super::tree::{Declaration, Item};
use crate::Diagnostic;

/// Parses a Code tab or an included file.
pub fn parse_program(file: FileId, text: &str) -> Result<Vec<Declaration>, Diagnostic> {
    ProgramParser::new().parse(file, Lexer::new(file, text)).map_err(|error| {
        let (span, expected) = match unexpected(file, text, error) {
            Ok(unexpected) => unexpected,
            Err(error) => return error,
        };
        let expects = |name: &str| expected.iter().any(|terminal| terminal.trim_matches('"') == name);
        let mut earlier = Lexer::new(file, &text[..span.start as usize]).flatten().map(|(_, token, _)| token);
        let message = if expects("end") || expects("(") {
            "END expected"
        } else if expects("]") {
            "closing bracket expected"
        } else if expects("[") {
            "opening bracket expected"
        } else if expects("word") {
            "identifier expected"
        } else if earlier.any(|token| token == Token::End) {
            "TO or TO-REPORT expected"
        } else {
            "keyword expected"
        };
        explain(Diagnostic::error(message).at(span), &text[span.range()])
    })
}

/// Parses code that stands outside any procedure: commands, or a reporter.
pub fn parse_fragment(file: FileId, text: &str) -> Result<Vec<Item>, Diagnostic> {
    FragmentParser::new().parse(file, Lexer::new(file, text)).map_err(|error| {
        unexpected(file, text, error).map_or_else(
            |error| error,
            |(span, _)| {
                let error = Diagnostic::error("This doesn't make sense here.").at(span);
                error.help("procedures and declarations belong in the model")
            },
        )
    })
}

/// Where the grammar stopped and what it could have taken, or else the lexer's own error.
fn unexpected(
    file: FileId,
    text: &str,
    error: ParseError<usize, Token, Diagnostic>,
) -> Result<(Span, Vec<String>), Diagnostic> {
    let (start, end, expected) = match error {
        ParseError::User { error } => return Err(error),
        ParseError::UnrecognizedToken { token: (start, _, end), expected } => (start, end, expected),
        ParseError::UnrecognizedEof { location, expected } => (location, location, expected),
        ParseError::ExtraToken { token: (start, _, end) } => (start, end, Vec::new()),
        ParseError::InvalidToken { .. } => (text.len(), text.len(), Vec::new()),
    };
    Ok((Span::new(file, start, end), expected))
}

fn explain(error: Diagnostic, found: &str) -> Diagnostic {
    let is_named_constant = logoc_formats::spelling::constant(&found.to_lowercase()).is_some();
    if is_named_constant {
        error.note(format!("`{found}` is a constant, so nothing else can be called that"))
    } else {
        error
    }
}
