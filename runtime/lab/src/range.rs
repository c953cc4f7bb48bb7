//! Stepped values, in decimal arithmetic, so that three steps of 0.1 reach 0.3.

use serde::{Deserialize, Serialize};

use crate::limits;

/// The values `(first + index * step) * 10^exponent`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Range {
    first: i128,
    step: i128,
    exponent: i32,
    count: u64,
}

impl Range {
    pub fn new(first: &str, step: &str, last: &str) -> Result<Range, String> {
        let parts = [decimal(first)?, decimal(step)?, decimal(last)?];
        let exponents = parts.iter().filter(|(digits, _)| *digits != 0).map(|&(_, exponent)| exponent);
        let exponent = exponents.min().unwrap_or(0);
        let too_fine = || format!("the range from {first} to {last} by {step} needs more than 36 digits");
        let [from, by, to] = parts.map(|(digits, own)| {
            let scale = if digits == 0 { 1 } else { 10i128.checked_pow(own.abs_diff(exponent))? };
            digits.checked_mul(scale).filter(|scaled| scaled.unsigned_abs() < 10u128.pow(36))
        });
        let (from, by, to) = (from.ok_or_else(too_fine)?, by.ok_or_else(too_fine)?, to.ok_or_else(too_fine)?);
        if by == 0 {
            return Err("a range cannot have a step of 0".to_owned());
        }
        if to != from && (to > from) != (by > 0) {
            return Err(format!("steps of {step} never get from {first} to {last}"));
        }
        match u64::try_from((to - from) / by + 1) {
            Ok(count) if count <= limits::RUNS => Ok(Range { first: from, step: by, exponent, count }),
            _ => Err(format!("the range from {first} to {last} by {step} has too many values")),
        }
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    /// The number nearest to the exact value.
    pub fn value(&self, index: u64) -> f64 {
        let digits = self.first + self.step * i128::from(index);
        format!("{digits}e{}", self.exponent).parse().expect("digits and an exponent make a number")
    }
}

/// The digits of a number and their power of ten.
fn decimal(text: &str) -> Result<(i128, i32), String> {
    let read = |text: &str| {
        text.parse::<f64>().ok().filter(|number| number.is_finite())?;
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let exponent = exponent.parse::<i32>().ok()?.checked_sub(i32::try_from(fraction.len()).ok()?)?;
        Some((format!("{whole}{fraction}").parse().ok()?, exponent))
    };
    read(text.trim()).ok_or_else(|| format!("a range needs numbers of at most 36 digits, but has \"{text}\""))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(first: &str, step: &str, last: &str) -> Vec<f64> {
        let range = Range::new(first, step, last).unwrap();
        (0..range.count()).map(|index| range.value(index)).collect()
    }

    #[test]
    fn steps_are_decimal() {
        assert_eq!(values("0.1", "0.1", "0.3"), [0.1, 0.2, 0.3]);
        assert_eq!(values("0.2", "-0.15", "-0.3"), [0.2, 0.05, -0.1, -0.25]);
        assert_eq!(values("0", "1e-50", "2.5E-50"), [0.0, 1e-50, 2e-50]);
        assert_eq!(values("-.5", "+1.", "1"), [-0.5, 0.5]);
    }

    #[test]
    fn a_range_whose_first_is_its_last_has_one_value() {
        assert_eq!(values("2", "1", "2.0"), [2.0]);
        assert_eq!(values("2", "-1", "2"), [2.0]);
    }

    #[test]
    fn endless_and_unreadable_ranges_are_refused() {
        for (first, step, last, words) in [
            ("1", "0", "2", "step of 0"),
            ("1", "-1", "2", "never get"),
            ("2", "1", "1", "never get"),
            ("0", "1e-20", "1", "too many"),
            ("1e-300", "1", "2", "36 digits"),
            ("one", "1", "2", "needs numbers"),
            ("1", "1", "inf", "needs numbers"),
        ] {
            assert!(Range::new(first, step, last).unwrap_err().contains(words), "{first} {step} {last}");
        }
    }
}
