//! Cuts a word into what it means as code: `(:a+1)` is five pieces.

use std::ops::Range;

use logoc_formats::logo::spelling;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Piece<'a> {
    Open,
    Close,
    Number(f64),
    /// Without its quotation mark.
    Quoted(&'a str),
    /// Without its colon.
    Variable(&'a str),
    Name(&'a str),
    /// An infix operator, `@` or `:=`.
    Operator(&'a str),
    /// A minus sign that begins a longer word, and so cannot be a difference.
    Negation,
}

/// The pieces, each with the bytes of the word that it covers.
pub fn split(word: &str) -> Vec<(Range<usize>, Piece<'_>)> {
    split_keeping(word, &|_| false)
}

/// As `split`, where `is_name` tells the names that have `^` in them. In UCBLogo that is a letter.
pub fn split_keeping<'a>(word: &'a str, is_name: &dyn Fn(&str) -> bool) -> Vec<(Range<usize>, Piece<'a>)> {
    let mut pieces = Vec::with_capacity(1);
    let mut start = 0;
    loop {
        let (length, piece) = match first_piece(&word[start..], start == 0) {
            (length, Piece::Name(_) | Piece::Variable(_))
                if let Some(kept) = whole_name(&word[start..], length, is_name) =>
            {
                kept
            }
            first => first,
        };
        pieces.push((start..start + length, piece));
        start += length;
        if start == word.len() {
            return pieces;
        }
    }
}

/// The name that goes on through the `^` after its first `length` bytes, if there is such a name.
fn whole_name<'a>(
    text: &'a str,
    length: usize,
    is_name: &dyn Fn(&str) -> bool,
) -> Option<(usize, Piece<'a>)> {
    text[length..].strip_prefix('^')?;
    let end = text.find(|it| it != '^' && spelling::ends_name(it)).unwrap_or(text.len());
    match text[..end].strip_prefix(':') {
        Some(name) => is_name(name).then_some((end, Piece::Variable(name))),
        None => is_name(&text[..end]).then_some((end, Piece::Name(&text[..end]))),
    }
}

fn first_piece(text: &str, begins_word: bool) -> (usize, Piece<'_>) {
    let until =
        |from: usize, ends: fn(char) -> bool| text[from..].find(ends).map_or(text.len(), |at| from + at);
    match text.as_bytes() {
        [b'(', ..] => (1, Piece::Open),
        [b')', ..] => (1, Piece::Close),
        [b'"', ..] => {
            let end = until(1, |it| matches!(it, '(' | ')'));
            (end, Piece::Quoted(&text[1..end]))
        }
        b":=" | b"@" => (text.len(), Piece::Operator(text)),
        [b'<', b'=' | b'>', ..] | [b'>', b'=', ..] => (2, Piece::Operator(&text[..2])),
        [b'-', _, ..] if begins_word => (1, Piece::Negation),
        [first, ..] if spelling::ends_name(char::from(*first)) => (1, Piece::Operator(&text[..1])),
        [b':', ..] => {
            let end = until(1, spelling::ends_name);
            (end, Piece::Variable(&text[1..end]))
        }
        _ => {
            let end = until(0, spelling::ends_name);
            // The sign of an exponent belongs to its number.
            let signed = text[..end].ends_with(['e', 'E']) && text[end..].starts_with(['+', '-']);
            let longer = signed.then(|| until(end + 1, spelling::ends_name));
            let number = |end: usize| Some((end, Piece::Number(spelling::number(&text[..end])?)));
            longer.and_then(number).or_else(|| number(end)).unwrap_or((end, Piece::Name(&text[..end])))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Piece::*;
    use super::*;

    #[test]
    fn operators_cut_names_but_not_quoted_words() {
        let pieces = |word| split(word).into_iter().map(|(_, piece)| piece).collect::<Vec<_>>();
        assert_eq!(pieces("(:a<=1e-3)"), [Open, Variable("a"), Operator("<="), Number(0.001), Close]);
        assert_eq!(pieces("-e-1"), [Negation, Name("e"), Operator("-"), Number(1.0)]);
        assert_eq!(pieces("\"a+b)"), [Quoted("a+b"), Close]);
        assert_eq!(pieces("mail@home"), [Name("mail@home")]);
        assert_eq!(pieces(""), [Name("")]);
    }
}
