//! HOC: text to a tree.

mod lexer;
mod tree;
mod walk;

use lalrpop_util::{ParseError, lalrpop_mod};
use logoc_formats::{FileId, Span};

use crate::Diagnostic;
use lexer::{Lexer, Token};
pub use tree::*;
pub use walk::Node;

lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/hoc/grammar.rs"
);

/// Parses a file, or any other text that may hold definitions.
pub fn parse(file: FileId, text: &str) -> Result<Vec<Item>, Diagnostic> {
    parse_between(file, text, &[], &[Token::Newline])
}

/// Parses text as if it stood in braces, which is how `execute` reads it.
pub fn parse_block(file: FileId, text: &str) -> Result<Vec<Item>, Diagnostic> {
    parse_between(file, text, &[Token::OpenBrace], &[Token::CloseBrace, Token::Newline])
}

/// Whether a prompt should ask for another line: a brace, a template or a comment is still open.
pub fn is_unfinished(text: &str) -> bool {
    let mut depth = 0isize;
    for token in Lexer::new(FileId::default(), text) {
        match token {
            Ok((_, Token::OpenBrace | Token::BeginTemplate, _)) => depth += 1,
            Ok((_, Token::CloseBrace | Token::EndTemplate, _)) => depth -= 1,
            Ok(_) => {}
            Err(error) => return error.span.is_some_and(|span| text[span.range()].starts_with("/*")),
        }
    }
    depth > 0 || text.trim_end_matches('\n').ends_with('\\')
}

/// A text with its numbers taken out.
pub fn shape(text: &str) -> crate::Shape {
    let number = |(start, token, end)| match token {
        Token::Number(number) => Some((start..end, logoc_formats::Literal::Number(number))),
        _ => None,
    };
    crate::Shape::without(text, Lexer::new(FileId::default(), text).map_while(Result::ok).filter_map(number))
}

fn parse_between<'text>(
    file: FileId,
    text: &'text str,
    before: &[Token<'text>],
    after: &[Token<'text>],
) -> Result<Vec<Item>, Diagnostic> {
    let placed = |offset: usize| move |&token: &Token<'text>| Ok((offset, token, offset));
    let tokens = before
        .iter()
        .map(placed(0))
        .chain(Lexer::new(file, text))
        .chain(after.iter().map(placed(text.len())));
    grammar::ItemsParser::new().parse(file, tokens).map_err(|error| describe(file, text, error))
}

fn describe(file: FileId, text: &str, error: ParseError<usize, Token, Diagnostic>) -> Diagnostic {
    let (start, token, end) = match error {
        ParseError::User { error } => return error,
        ParseError::UnrecognizedToken { token, .. } | ParseError::ExtraToken { token } => token,
        ParseError::InvalidToken { .. } | ParseError::UnrecognizedEof { .. } => {
            let end = text.trim_end().len();
            return Diagnostic::error("syntax error: the text ends inside a block or a template")
                .at(Span::new(file, end, end));
        }
    };
    let error = match token {
        _ if start == text.len() => Diagnostic::error("syntax error: the text ends too soon"),
        Token::Newline => Diagnostic::error("syntax error: the line ends too soon")
            .help("a statement goes on to the next line only after `\\` or inside braces"),
        _ => Diagnostic::error(format!("syntax error: `{}` cannot stand here", &text[start..end])),
    };
    let error = match token {
        Token::Else => error.help("`else` goes on the line where the statement after `if` ends"),
        Token::Semicolon => error.help("statements need no semicolon"),
        _ => error,
    };
    error.at(Span::new(file, start, end))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::limits::NESTING;

    fn only_statement(text: &str) -> StatementKind {
        match parse(FileId(0), text).unwrap().pop() {
            Some(Item::Statement(statement)) => statement.kind,
            other => panic!("{other:?}"),
        }
    }

    #[test]
    fn statements_in_braces_need_no_separator() {
        let text = "{ a = b c.d(1) print e, f g[0].h { i } return -1 }";
        let StatementKind::Block(statements) = only_statement(text) else { panic!() };
        assert_eq!(statements.len(), 5);
        assert!(matches!(statements[3].kind, StatementKind::InSection { .. }));
    }

    #[test]
    fn else_belongs_to_the_nearest_if() {
        let statement = only_statement("if (a) if (b) c() else d()");
        assert!(matches!(statement, StatementKind::If { otherwise: None, .. }));
    }

    #[test]
    fn nesting_is_bounded() {
        let nested = |depth: usize| format!("x = {}1{}", "(".repeat(depth), ")".repeat(depth));
        assert!(parse(FileId(0), &nested(NESTING - 5)).is_ok());
        for text in [nested(200_000), "1".to_owned() + &"+1".repeat(200_000), "if (1) ".repeat(9000) + "x"] {
            assert!(parse(FileId(0), &text).unwrap_err().message.contains("nested"));
        }
    }

    #[test]
    fn a_prompt_knows_when_to_read_on() {
        assert!(
            ["proc f() {\n", "begintemplate A\n", "/* a\n", "x = 1 + \\\n"].into_iter().all(is_unfinished)
        );
        assert!(!["proc f() {}\n", "print \"{\"\n", "x = (\n"].into_iter().any(is_unfinished));
    }

    #[test]
    fn shapes_ignore_numbers_only() {
        assert_eq!(shape("a1[2] = 3.5").key, shape("a1[40] = 1e3").key);
        assert_ne!(shape("a1 = 1").key, shape("a2 = 1").key);
    }
}
