//! How NetLogo spells numbers, strings and named constants, in source text and in data alike.

use crate::Literal;

/// The central shades, from 5 in steps of 10.
pub const HUES: [&str; 14] = [
    "gray",
    "red",
    "orange",
    "brown",
    "yellow",
    "green",
    "lime",
    "turquoise",
    "cyan",
    "sky",
    "blue",
    "violet",
    "magenta",
    "pink",
];

/// The value of a name such as `pi`, `red` or `true`, given in lower case.
pub fn constant(name: &str) -> Option<Literal> {
    Some(match name {
        "true" => Literal::Boolean(true),
        "false" => Literal::Boolean(false),
        "nobody" => Literal::Nobody,
        "e" => Literal::Number(std::f64::consts::E),
        "pi" => Literal::Number(std::f64::consts::PI),
        "black" => Literal::Number(0.0),
        "white" => Literal::Number(9.9),
        "grey" => Literal::Number(5.0),
        _ => Literal::Number((HUES.iter().position(|&hue| hue == name)? * 10 + 5) as f64),
    })
}

#[inline]
pub fn is_name_character(character: char) -> bool {
    character.is_ascii_digit() || character.is_alphabetic() || "_.?=*!<>:#+/%$^'&-".contains(character)
}

/// Whether a word is meant as a number, well formed or not.
#[inline]
pub fn starts_as_number(word: &str) -> bool {
    let unsigned = word.strip_prefix('-').unwrap_or(word);
    unsigned.strip_prefix('.').unwrap_or(unsigned).starts_with(|first: char| first.is_ascii_digit())
}

/// Reads a number, or gives NetLogo's message.
pub fn number(word: &str) -> Result<f64, String> {
    let is_exact = |integer: i64| integer.unsigned_abs() <= 1 << 53;
    if starts_as_number(word) {
        if let Some(integer) = word.parse().ok().filter(|&integer| is_exact(integer) && integer != 0) {
            return Ok(integer as f64);
        }
        // Java allows a type suffix, and NetLogo lets it through after a point or an exponent.
        let is_real = word.contains(['.', 'e', 'E']);
        let digits = word.strip_suffix(['d', 'D', 'f', 'F']).filter(|_| is_real).unwrap_or(word);
        match digits.parse::<f64>() {
            Ok(number) if number.is_infinite() => return Err("Number too large".to_owned()),
            Ok(number) if is_real || number == 0.0 => return Ok(number),
            Ok(_) => {
                return Err(format!(
                    "{word} is too large to be represented exactly as an integer in NetLogo"
                ));
            }
            Err(_) => {}
        }
    }
    Err("Illegal number format".to_owned())
}

/// Reads the string literal that `text` starts with, giving its value and how many bytes it spans.
pub fn string(text: &str) -> Result<(String, usize), &'static str> {
    const UNCLOSED: &str = "Closing double quote is missing";
    let (mut value, mut rest) = (String::new(), text.strip_prefix('"').ok_or(UNCLOSED)?);
    loop {
        let end = rest.bytes().position(|byte| matches!(byte, b'"' | b'\\' | b'\n')).ok_or(UNCLOSED)?;
        value.push_str(&rest[..end]);
        value.push(match rest.as_bytes()[end..] {
            [b'"', ..] => return Ok((value, text.len() - rest.len() + end + 1)),
            [b'\n', ..] | [_] => return Err(UNCLOSED),
            [_, b'n', ..] => '\n',
            [_, b'r', ..] => '\r',
            [_, b't', ..] => '\t',
            [_, escaped @ (b'\\' | b'"'), ..] => escaped.into(),
            _ => return Err("Illegal character after backslash"),
        });
        rest = &rest[end + 2..];
    }
}

/// Appends `text` as a string literal.
pub fn write_string(out: &mut String, mut text: &str) {
    out.push('"');
    while let Some(at) = text.bytes().position(|byte| matches!(byte, b'\n' | b'\r' | b'\t' | b'\\' | b'"')) {
        out.push_str(&text[..at]);
        out.push_str(match text.as_bytes()[at] {
            b'\n' => "\\n",
            b'\r' => "\\r",
            b'\t' => "\\t",
            b'"' => "\\\"",
            _ => "\\\\",
        });
        text = &text[at + 1..];
    }
    out.push_str(text);
    out.push('"');
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_numbers_must_be_exact() {
        assert_eq!(number("-9007199254740992"), Ok(-9007199254740992.0));
        assert!(number("9007199254740993").is_err_and(|message| message.contains("exactly")));
        assert_eq!(number("9007199254740993."), Ok(9007199254740992.0));
        assert_eq!(number("1e999"), Err("Number too large".to_owned()));
        assert_eq!(number("1-2"), Err("Illegal number format".to_owned()));
    }

    #[test]
    fn strings_are_read_as_they_were_written() {
        let (text, mut written) = ("a\"b\\n\n\té", String::new());
        write_string(&mut written, text);
        assert_eq!(string(&format!("{written} more")), Ok((text.to_owned(), written.len())));
        assert_eq!(string("\"a\\"), Err("Closing double quote is missing"));
    }
}
