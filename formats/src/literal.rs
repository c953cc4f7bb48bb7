//! Constant values as source text and model files spell them.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Literal {
    Number(f64),
    Boolean(bool),
    Nobody,
    Text(String),
    List(Vec<Literal>),
}

/// The largest magnitude below which every whole number is exact.
const EXACT_WHOLE_NUMBERS: u128 = 1 << 53;

impl Literal {
    /// Words that are values in NetLogo, in lower case.
    pub const NAMED: &[(&str, Literal)] = &[
        ("true", Literal::Boolean(true)),
        ("false", Literal::Boolean(false)),
        ("nobody", Literal::Nobody),
        ("e", Literal::Number(std::f64::consts::E)),
        ("pi", Literal::Number(std::f64::consts::PI)),
        ("black", Literal::Number(0.0)),
        ("gray", Literal::Number(5.0)),
        ("grey", Literal::Number(5.0)),
        ("white", Literal::Number(9.9)),
        ("red", Literal::Number(15.0)),
        ("orange", Literal::Number(25.0)),
        ("brown", Literal::Number(35.0)),
        ("yellow", Literal::Number(45.0)),
        ("green", Literal::Number(55.0)),
        ("lime", Literal::Number(65.0)),
        ("turquoise", Literal::Number(75.0)),
        ("cyan", Literal::Number(85.0)),
        ("sky", Literal::Number(95.0)),
        ("blue", Literal::Number(105.0)),
        ("violet", Literal::Number(115.0)),
        ("magenta", Literal::Number(125.0)),
        ("pink", Literal::Number(135.0)),
    ];

    /// The value of a NetLogo word: a number or a named constant. `None` if the word is a name, and NetLogo's
    /// message if it starts as a number does but is not one.
    pub fn from_word(word: &str) -> Option<Result<Literal, String>> {
        let unsigned = word.strip_prefix('-').unwrap_or(word);
        if unsigned.strip_prefix('.').unwrap_or(unsigned).starts_with(|first: char| first.is_ascii_digit()) {
            return Some(number(word).map(Literal::Number));
        }
        let named = Literal::NAMED.iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
        named.map(|(_, value)| Ok(value.clone()))
    }
}

fn number(word: &str) -> Result<f64, String> {
    let is_whole = !word.contains(['.', 'e', 'E']);
    // Java's type suffixes get through on numbers that are not written as whole ones.
    let digits = word.strip_suffix(['d', 'D', 'f', 'F']).filter(|_| !is_whole).unwrap_or(word);
    let value: f64 = digits.parse().map_err(|_| "Illegal number format")?;
    if value.is_infinite() {
        Err("Number too large".to_owned())
    } else if is_whole && word.parse::<i128>().map_or(true, |whole| whole.unsigned_abs() > EXACT_WHOLE_NUMBERS) {
        Err(format!("{word} is too large to be represented exactly as an integer in NetLogo"))
    } else {
        Ok(value)
    }
}

/// Whether a character can be part of a NetLogo name or number.
pub fn is_word_character(character: char) -> bool {
    character.is_alphabetic() || character.is_ascii_digit() || "_.?=*!<>:#+/%$^'&-".contains(character)
}

/// Reads a NetLogo string from just after its opening quote. Gives its value, or NetLogo's message, and the
/// number of bytes used.
pub fn quoted_text(rest: &str) -> (Result<String, &'static str>, usize) {
    let mut value = Ok(String::new());
    let mut characters = rest.char_indices().take_while(|&(_, character)| character != '\n');
    while let Some((offset, character)) = characters.next() {
        let character = match character {
            '"' => return (value, offset + 1),
            '\\' => characters.next().and_then(|(_, escaped)| unescape(escaped)),
            _ => Some(character),
        };
        match (character, &mut value) {
            (Some(character), Ok(text)) => text.push(character),
            _ => value = Err("Illegal character after backslash"),
        }
    }
    (Err("Closing double quote is missing"), rest.find('\n').unwrap_or(rest.len()))
}

/// What a character stands for after a backslash.
pub fn unescape(character: char) -> Option<char> {
    match character {
        'n' => Some('\n'),
        'r' => Some('\r'),
        't' => Some('\t'),
        '\\' | '"' => Some(character),
        _ => None,
    }
}
