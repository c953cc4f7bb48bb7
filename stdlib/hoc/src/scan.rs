//! Input with C formats.

use logoc_core::{Outcome, Value, fail, primitive};

use super::machine::Arguments;

logoc_core::category!(Hoc, "scan");

/// `sscanf(string, format, ...)` fills strings and `&x` as C does. It gives the number filled, or -1 if the string
/// ended first.
#[primitive("sscanf", effects = READS_STATE | WRITES_STATE)]
fn sscanf(arguments: &[Value]) -> Outcome<f64> {
    let (input, format) = (arguments.text(0)?, arguments.text(1)?);
    let (mut input, mut format, mut filled) = (input.as_str(), format.as_str(), 0);
    while let Some(wanted) = format.chars().next() {
        format = &format[wanted.len_utf8()..];
        let rest = if wanted.is_whitespace() {
            Some(input.trim_start())
        } else if wanted != '%' {
            input.strip_prefix(wanted)
        } else if let Some(after) = format.strip_prefix('%') {
            format = after;
            input.trim_start().strip_prefix('%')
        } else {
            let directive = Directive::parse(&mut format)?;
            if !matches!(directive.letter, 'c' | '[') {
                input = input.trim_start();
            }
            let found = directive.read(input);
            if let Some((_, item)) = found.as_ref().filter(|_| !directive.skips) {
                let target = arguments.tagged(2 + filled);
                match *item {
                    Item::Number(number) => target.pointer()?.reach(0)?.set(number),
                    Item::Text(text) => target.text_variable()?.set(text.into()),
                }
                filled += 1;
            }
            found.map(|(length, _)| &input[length..])
        };
        match rest {
            Some(rest) => input = rest,
            None if input.is_empty() && filled == 0 => return Ok(-1.0),
            None => break,
        }
    }
    Ok(filled as f64)
}

enum Item<'a> {
    Number(f64),
    Text(&'a str),
}

struct Directive<'a> {
    skips: bool,
    width: Option<usize>,
    is_long: bool,
    letter: char,
    /// What stands between the brackets of `%[...]`.
    set: &'a str,
}

impl<'a> Directive<'a> {
    fn parse(format: &mut &'a str) -> Outcome<Directive<'a>> {
        let digits = format.strip_prefix('*').unwrap_or(format);
        let sizes = digits.trim_start_matches(|character: char| character.is_ascii_digit());
        let mut rest = sizes.trim_start_matches(['l', 'h']).chars();
        let Some(letter) = rest.next().filter(|&letter| "cdefgiosux[".contains(letter)) else {
            fail!("scan error: cannot read the format at %{format}")
        };
        let (mut set, mut rest) = ("", rest.as_str());
        if letter == '[' {
            // A bracket that comes first belongs to the set.
            let first = usize::from(rest.starts_with('^'));
            let Some((end, _)) = rest.match_indices(']').find(|(at, _)| *at > first) else {
                fail!("scan error: no ] in the format at %{format}")
            };
            (set, rest) = (&rest[..end], &rest[end + 1..]);
        }
        let width = digits[..digits.len() - sizes.len()].parse().ok();
        let directive =
            Directive { skips: format.starts_with('*'), width, is_long: sizes.starts_with('l'), letter, set };
        *format = rest;
        Ok(directive)
    }

    /// How many bytes it takes from the start of the input, and what they mean.
    fn read<'input>(&self, input: &'input str) -> Option<(usize, Item<'input>)> {
        let input = &input[..input.floor_char_boundary(self.width.unwrap_or(usize::MAX))];
        let text = |length: usize| (length > 0).then(|| (length, Item::Text(&input[..length])));
        let (length, number) = match self.letter {
            's' => return text(input.find(char::is_whitespace).unwrap_or(input.len())),
            '[' => return text(input.find(|character| !self.has(character)).unwrap_or(input.len())),
            'c' if self.width.is_some_and(|width| width > 1) => return text(input.len()),
            'c' => {
                input.chars().next().map(|character| (character.len_utf8(), u32::from(character).into()))?
            }
            'e' | 'f' | 'g' if self.is_long => leading_number(input)?,
            'e' | 'f' | 'g' => {
                leading_number(input).map(|(length, number)| (length, (number as f32).into()))?
            }
            letter => leading_integer(input, letter)?,
        };
        Some((length, Item::Number(number)))
    }

    fn has(&self, character: char) -> bool {
        let members: Vec<char> = self.set.strip_prefix('^').unwrap_or(self.set).chars().collect();
        let (mut rest, mut found) = (members.as_slice(), false);
        while let [first, '-', last, after @ ..] | [first @ last, after @ ..] = rest {
            found |= (*first..=*last).contains(&character);
            rest = after;
        }
        found != self.set.starts_with('^')
    }
}

fn leading_integer(text: &str, letter: char) -> Option<(usize, f64)> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (radix, digits) = match (letter, unsigned.strip_prefix("0x").or(unsigned.strip_prefix("0X"))) {
        ('x' | 'i', Some(digits)) => (16, digits),
        ('x', None) => (16, unsigned),
        ('o', _) => (8, unsigned),
        ('i', _) if unsigned.starts_with('0') => (8, unsigned),
        _ => (10, unsigned),
    };
    let values = digits.chars().map_while(|digit| digit.to_digit(radix));
    let (count, magnitude) =
        values.fold((0, 0.0), |(count, sum), digit| (count + 1, sum * f64::from(radix) + f64::from(digit)));
    let number = if text.starts_with('-') { 0.0 - magnitude } else { magnitude };
    (count > 0).then_some((text.len() - digits.len() + count, number))
}

/// The decimal number with which a text begins, and its length.
pub(super) fn leading_number(text: &str) -> Option<(usize, f64)> {
    let bytes = text.as_bytes();
    let digits = |from: usize| from + bytes[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let one_of = |from: usize, choices: &[u8]| {
        from + usize::from(bytes.get(from).is_some_and(|byte| choices.contains(byte)))
    };
    let mantissa = digits(one_of(digits(one_of(0, b"+-")), b"."));
    let whole = digits(one_of(one_of(mantissa, b"eE"), b"+-"));
    [whole, mantissa].into_iter().find_map(|length| Some((length, text[..length].parse().ok()?)))
}
