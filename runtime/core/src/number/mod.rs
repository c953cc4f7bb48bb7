//! Numbers as text, digit for digit as Java 17 and NetLogo write them.

mod digits;
pub mod printf;

use crate::maths::LARGEST_EXACT_INTEGER;
use digits::Digits;

/// Appends NetLogo's form: whole numbers up to 2^53 as integers, the rest as [`write_java`] does.
#[inline]
pub fn write(out: &mut String, number: f64) {
    let whole = number as i64;
    if whole as f64 == number && number.abs() <= LARGEST_EXACT_INTEGER {
        write_integer(out, whole);
    } else {
        write_java(out, number);
    }
}

/// NetLogo's form, as [`write`] gives it.
pub fn to_string(number: f64) -> String {
    let mut out = String::new();
    write(&mut out, number);
    out
}

/// Java's form, as [`write_java`] gives it.
pub fn to_java_string(number: f64) -> String {
    let mut out = String::new();
    write_java(&mut out, number);
    out
}

pub fn write_integer(out: &mut String, integer: i64) {
    if integer < 0 {
        out.push('-');
    }
    push_digits(out, Digits::of_integer(integer.unsigned_abs()).as_slice());
}

/// Appends what Java 17's `Double.toString` gives: `13.0`, `0.001`, `9.99E-4`, `1.0E7`.
pub fn write_java(out: &mut String, number: f64) {
    if number.is_nan() {
        return out.push_str("NaN");
    }
    if number.is_sign_negative() {
        out.push('-');
    }
    if number.is_infinite() {
        return out.push_str("Infinity");
    }
    if number == 0.0 {
        return out.push_str("0.0");
    }
    let decimal = Digits::of(number.abs());
    let digits = decimal.as_slice();
    match decimal.exponent {
        0..7 => write_with_point(out, digits, decimal.exponent as usize + 1),
        -3..0 => {
            out.push_str(&"0.00"[..(1 - decimal.exponent) as usize]);
            push_digits(out, digits);
        }
        exponent => {
            write_with_point(out, digits, 1);
            out.push('E');
            write_integer(out, exponent.into());
        }
    }
}

fn write_with_point(out: &mut String, digits: &[u8], before_point: usize) {
    let (whole, fraction) = digits.split_at(before_point.min(digits.len()));
    push_digits(out, whole);
    out.extend((whole.len()..before_point).map(|_| '0'));
    out.push('.');
    push_digits(out, if fraction.is_empty() { &[0] } else { fraction });
}

#[inline]
fn push_digits(out: &mut String, digits: &[u8]) {
    out.extend(digits.iter().map(|digit| char::from(b'0' | digit & 15)));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_numbers_have_no_point_up_to_two_to_the_53() {
        assert_eq!(to_string(-0.0), "0");
        assert_eq!(to_string(-1200.0), "-1200");
        assert_eq!(to_string(9007199254740992.0), "9007199254740992");
        assert_eq!(to_string(9007199254740994.0), "9.007199254740994E15");
    }

    #[test]
    fn notation_changes_at_a_thousandth_and_at_ten_million() {
        assert_eq!(to_string(0.001), "0.001");
        assert_eq!(to_string(0.000999), "9.99E-4");
        assert_eq!(to_string(9999999.5), "9999999.5");
        assert_eq!(to_string(10000000.5), "1.00000005E7");
        assert_eq!(to_java_string(1300.0), "1300.0");
    }

    #[test]
    fn digits_are_not_always_the_shortest() {
        assert_eq!(to_string(2e23), "1.9999999999999998E23");
        assert_eq!(to_string(2f64.powi(-44)), "5.6843418860808015E-14");
        assert_eq!(to_string(5e-324), "4.9E-324");
    }
}
