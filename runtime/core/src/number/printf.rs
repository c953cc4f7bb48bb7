//! Numbers as C's `printf` writes them.

use std::fmt::Write;

/// `%.{precision}g`
pub fn general(number: f64, precision: usize) -> String {
    let mut text = String::new();
    write_general(&mut text, number, precision);
    text
}

/// Appends `%.{precision}g`.
pub fn write_general(out: &mut String, number: f64, precision: usize) {
    if number.is_sign_negative() {
        out.push('-');
    }
    write_magnitude(out, number.abs(), 'g', precision, false);
}

/// One conversion of a format, such as `%-8.3f`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Conversion {
    /// `-`
    pub left: bool,
    /// `+` or a space, for numbers that have no minus sign.
    pub sign: Option<char>,
    /// `0`
    pub zeros: bool,
    /// `#`
    pub alternate: bool,
    pub width: usize,
    pub precision: Option<usize>,
    pub letter: char,
}

impl Conversion {
    /// The largest width or precision that a program may ask for.
    pub const WIDEST: usize = 9999;

    /// Reads what follows a `%`, and gives the rest of the format too. Sizes such as `l` are passed over.
    pub fn parse(format: &str) -> Option<(Conversion, &str)> {
        let mut conversion = Conversion::default();
        let rest = format.trim_start_matches(['-', '+', ' ', '0', '#']);
        let flags = &format[..format.len() - rest.len()];
        conversion.left = flags.contains('-');
        conversion.zeros = flags.contains('0');
        conversion.alternate = flags.contains('#');
        conversion.sign = ['+', ' '].into_iter().find(|&sign| flags.contains(sign));
        let (width, mut rest) = leading_count(rest);
        conversion.width = width;
        if let Some(after) = rest.strip_prefix('.') {
            let (precision, after) = leading_count(after);
            (conversion.precision, rest) = (Some(precision), after);
        }
        let mut rest = rest.trim_start_matches(['l', 'h']).chars();
        conversion.letter = rest.next()?;
        Some((conversion, rest.as_str()))
    }

    /// For the letters `e`, `f` and `g`, in either case.
    pub fn write_float(&self, out: &mut String, number: f64) {
        let mut digits = String::new();
        let letter = self.letter.to_ascii_lowercase();
        write_magnitude(&mut digits, number.abs(), letter, self.precision.unwrap_or(6), self.alternate);
        self.pad_number(out, self.sign_of(number.is_sign_negative()), &digits, number.is_finite());
    }

    /// For `d` and `i`, and for `o`, `u`, `x` and `X`, which take the number as unsigned.
    pub fn write_integer(&self, out: &mut String, number: i64) {
        let marked = |mark| if self.alternate && number != 0 { mark } else { "" };
        let (prefix, mut digits) = match self.letter {
            'o' => ("", format!("{}{number:o}", marked("0"))),
            'x' | 'X' => (marked("0x"), format!("{number:x}")),
            'u' => ("", number.cast_unsigned().to_string()),
            _ => (self.sign_of(number < 0), number.unsigned_abs().to_string()),
        };
        match self.precision {
            Some(0) if number == 0 => digits.clear(),
            Some(precision) => digits = format!("{digits:0>precision$}"),
            None => {}
        }
        self.pad_number(out, prefix, &digits, self.precision.is_none());
    }

    /// For `s`. Widths count bytes, as in C.
    pub fn write_text(&self, out: &mut String, text: &str) {
        let text = &text[..text.floor_char_boundary(self.precision.unwrap_or(usize::MAX))];
        self.pad(out, "", text, false);
    }

    fn sign_of(&self, negative: bool) -> &'static str {
        match self.sign {
            _ if negative => "-",
            Some('+') => "+",
            Some(_) => " ",
            None => "",
        }
    }

    fn pad_number(&self, out: &mut String, prefix: &str, digits: &str, may_have_zeros: bool) {
        let start = out.len();
        self.pad(out, prefix, digits, self.zeros && may_have_zeros);
        if self.letter.is_ascii_uppercase() {
            out[start..].make_ascii_uppercase();
        }
    }

    fn pad(&self, out: &mut String, prefix: &str, body: &str, zeros: bool) {
        let padding = if zeros && !self.left { "0" } else { " " };
        let padding = &padding.repeat(self.width.saturating_sub(prefix.len() + body.len()));
        out.extend(match (self.left, zeros) {
            (true, _) => [prefix, body, padding],
            (false, true) => [prefix, padding, body],
            (false, false) => [padding, prefix, body],
        });
    }
}

fn leading_count(text: &str) -> (usize, &str) {
    let rest = text.trim_start_matches(|character: char| character.is_ascii_digit());
    let digits = &text[..text.len() - rest.len()];
    (if digits.is_empty() { 0 } else { digits.parse().unwrap_or(usize::MAX) }, rest)
}

fn write_magnitude(out: &mut String, magnitude: f64, letter: char, precision: usize, alternate: bool) {
    if !magnitude.is_finite() {
        return out.push_str(if magnitude.is_nan() { "nan" } else { "inf" });
    }
    let is_general = letter == 'g';
    let precision = if is_general { precision.max(1) - 1 } else { precision };
    let whole = magnitude as u64;
    if is_general
        && !alternate
        && whole as f64 == magnitude
        && whole.max(1).ilog10() as usize <= precision.min(17)
    {
        let _ = write!(out, "{whole}");
        return;
    }
    let start = out.len();
    let mut exponent = None;
    if letter == 'f' {
        let _ = write!(out, "{magnitude:.precision$}");
    } else {
        let _ = write!(out, "{magnitude:.precision$e}");
        let mark = out.rfind('e').unwrap_or(start);
        let power: isize = out[mark + 1..].parse().unwrap_or(0);
        if is_general && (-4..=precision as isize).contains(&power) {
            out.truncate(start);
            let _ = write!(out, "{magnitude:.*}", (precision as isize - power) as usize);
        } else {
            out.truncate(mark);
            exponent = Some(power);
        }
    }
    match out[start..].contains('.') {
        true if is_general && !alternate => {
            out.truncate(out.trim_end_matches('0').trim_end_matches('.').len())
        }
        false if alternate => out.push('.'),
        _ => {}
    }
    if let Some(exponent) = exponent {
        let _ = write!(out, "e{exponent:+03}");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn float(format: &str, number: f64) -> String {
        let mut text = String::new();
        Conversion::parse(format).unwrap().0.write_float(&mut text, number);
        text
    }

    #[test]
    fn general_chooses_the_notation_after_rounding() {
        let cases = [
            (100.0, "100"),
            (-0.0, "-0"),
            (99999999.0, "99999999"),
            (99999999.5, "1e+08"),
            (123456789.0, "1.2345679e+08"),
            (0.0001, "0.0001"),
            (0.00001, "1e-05"),
            (1e100, "1e+100"),
            (f64::NEG_INFINITY, "-inf"),
        ];
        for (number, text) in cases {
            assert_eq!(general(number, 8), text);
        }
    }

    #[test]
    fn flags_widths_and_ties() {
        assert_eq!(float("+08.2f", 2.675), "+0002.67");
        assert_eq!(float(".0f", 2.5), "2");
        assert_eq!(float(".0e", 25.0), "2e+01");
        assert_eq!(float("-10.1E", 0.125), "1.2E-01   ");
        assert_eq!(float("#g", 1.0), "1.00000");
        assert_eq!(float("05f", f64::INFINITY), "  inf");
        let mut text = String::new();
        for (format, number) in [("05d", -42), ("#x", 255), ("6.3ld", 7), ("o", 8)] {
            Conversion::parse(format).unwrap().0.write_integer(&mut text, number);
        }
        assert_eq!(text, "-00420xff   00710");
    }
}
