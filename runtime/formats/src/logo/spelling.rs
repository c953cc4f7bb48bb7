//! The characters of Logo words.
//!
//! Punctuation written between bars acts as a letter for ever after, even when its word is run as code. Such
//! a *barred* character is stored as one of Unicode's noncharacters, which are reserved for internal use.

use std::borrow::Cow;

/// What can be barred, in the order of the noncharacters that stand for it. The parentheses come a second time
/// for those written after a backslash in a quoted word, which turn plain when the word is evaluated.
const PUNCTUATION: &[u8] = b" \t\n()[]{}+-*/=<>\":;\\~?|^$@()";
const FIRST_BARRED: u32 = 0xFDD0;
const FIRST_ESCAPED: u32 = FIRST_BARRED + PUNCTUATION.len() as u32 - 2;

/// The character as it is stored when written between bars.
pub fn barred(character: char) -> char {
    let index = PUNCTUATION.iter().position(|&byte| char::from(byte) == character);
    index.and_then(|index| char::from_u32(FIRST_BARRED + index as u32)).unwrap_or(character)
}

/// The character as it is stored when written after a backslash in a quoted word.
pub fn escaped(character: char) -> char {
    let index = "()".find(character);
    index.and_then(|index| char::from_u32(FIRST_ESCAPED + index as u32)).unwrap_or(character)
}

/// The character as it prints.
pub fn plain(character: char) -> char {
    let index = (character as u32).wrapping_sub(FIRST_BARRED) as usize;
    PUNCTUATION.get(index).map_or(character, |&byte| char::from(byte))
}

pub fn is_barred(character: char) -> bool {
    plain(character) != character
}

/// The word as it prints.
pub fn plain_text(word: &str) -> Cow<'_, str> {
    if word.is_ascii() { Cow::Borrowed(word) } else { Cow::Owned(word.chars().map(plain).collect()) }
}

/// The word with the bars and backslashes that it needs to be read back as a member of a list.
pub fn readable(word: &str) -> String {
    let bar = if word.is_empty() || word.contains(is_barred) { "|" } else { "" };
    let mut text = bar.to_owned();
    for character in word.chars() {
        let is_misread = match bar {
            "" => character.is_whitespace() || "[]{};~".contains(character),
            _ => barred(character) != character,
        };
        if is_misread || matches!(plain(character), '|' | '\\') {
            text.push('\\');
        }
        text.push(plain(character));
    }
    text + bar
}

/// The value of a quoted word, given what follows its quotation mark.
pub fn unquoted(word: &str) -> String {
    word.chars().map(|it| if it as u32 >= FIRST_ESCAPED { plain(it) } else { it }).collect()
}

/// The spelling by which names are compared.
pub fn key(word: &str) -> Cow<'_, str> {
    if word.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase()) {
        Cow::Borrowed(word)
    } else {
        Cow::Owned(word.chars().map(plain).flat_map(char::to_lowercase).collect())
    }
}

/// Whether the character ends a name or a number in code.
pub fn ends_name(character: char) -> bool {
    matches!(character, '(' | ')' | '+' | '-' | '*' | '/' | '=' | '<' | '>' | '^')
}

/// The number that a word spells. A plus sign may not lead, and the exponent's digits may be left out.
pub fn number(word: &str) -> Option<f64> {
    let unsigned = word.strip_prefix('-').unwrap_or(word).as_bytes();
    if !matches!(unsigned.first()?, b'0'..=b'9' | b'.') {
        return None;
    }
    word.parse()
        .ok()
        .or_else(|| word.strip_suffix(['e', 'E']).filter(|it| !it.contains(['e', 'E']))?.parse().ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn barred_characters_print_as_themselves() {
        for character in (' '..='~').chain(['\n', 'é']) {
            assert_eq!(plain(barred(character)), character);
            assert_eq!(plain(escaped(character)), character);
        }
        assert!(is_barred(barred('+')) && !is_barred(barred('a')));
        assert_eq!(unquoted(&format!("{}{}", escaped('('), barred('('))), format!("({}", barred('(')));
    }

    #[test]
    fn numbers_are_those_of_ucblogo() {
        for (word, value) in
            [("-5", -5.0), (".5", 0.5), ("5.", 5.0), ("1E+3", 1e3), ("007", 7.0), ("1e", 1.0)]
        {
            assert_eq!(number(word), Some(value), "{word}");
        }
        for word in ["", "+5", "-", ".", "e3", "inf", "-inf", "nan", "0x1", "1e2e", "1 "] {
            assert_eq!(number(word), None, "{word}");
        }
    }
}
