//! Values as both model formats spell them, and the numbered lines of the older format.

use super::Fault;

pub trait Field: Sized {
    const DESCRIPTION: &str;

    fn read(text: &str) -> Option<Self>;
}

impl Field for i32 {
    const DESCRIPTION: &str = "a whole number";

    fn read(text: &str) -> Option<i32> {
        text.trim().parse().ok()
    }
}

impl Field for f64 {
    const DESCRIPTION: &str = "a number";

    fn read(text: &str) -> Option<f64> {
        text.trim().parse().ok().filter(|number: &f64| number.is_finite())
    }
}

impl Field for bool {
    const DESCRIPTION: &str = "true or false";

    fn read(text: &str) -> Option<bool> {
        match text.trim() {
            "true" | "T" | "1" => Some(true),
            "false" | "NIL" | "0" => Some(false),
            _ => None,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub text: &'a str,
    /// From 1, at the top of the file.
    pub number: u32,
}

impl<'a> Line<'a> {
    pub fn fault(self, cause: impl Into<String>) -> Fault {
        Fault::new(cause, self.number)
    }

    pub fn read<T: Field>(self) -> Result<T, Fault> {
        T::read(self.text).ok_or_else(|| self.fault(format!("{} was expected here", T::DESCRIPTION)))
    }

    /// Its fields, as lines of their own.
    pub fn words(self) -> Vec<Line<'a>> {
        self.text.split_whitespace().map(|text| Line { text, ..self }).collect()
    }

    /// Its fields, where a field in double quotes may hold spaces. Escapes are left as they are.
    pub fn quoted_words(self) -> Vec<Line<'a>> {
        let mut words = Vec::new();
        let mut rest = self.text.trim_start();
        while !rest.is_empty() {
            let (text, after) = match rest.strip_prefix('"') {
                Some(inside) => {
                    let mut escaped = false;
                    let closes = |character| {
                        let closes = character == '"' && !escaped;
                        escaped = character == '\\' && !escaped;
                        closes
                    };
                    inside.split_once(closes).unwrap_or((inside, ""))
                }
                None => rest.split_once(char::is_whitespace).unwrap_or((rest, "")),
            };
            words.push(Line { text, ..self });
            rest = after.trim_start();
        }
        words
    }

    /// With its escapes undone. A backslash that escapes nothing stays.
    pub fn unescaped(self) -> String {
        let mut text = String::with_capacity(self.text.len());
        let mut characters = self.text.chars().peekable();
        while let Some(character) = characters.next() {
            text.push(match characters.next_if(|&next| character == '\\' && "nrt\\\"".contains(next)) {
                Some('n') => '\n',
                Some('r') => '\r',
                Some('t') => '\t',
                escaped => escaped.unwrap_or(character),
            });
        }
        text
    }
}

/// The runs of lines between blank ones.
pub fn paragraphs<'a, 'b>(lines: &'b [Line<'a>]) -> impl Iterator<Item = &'b [Line<'a>]> {
    lines
        .split(|line| line.text.is_empty())
        .filter(|lines| lines.iter().any(|line| !line.text.trim().is_empty()))
}
