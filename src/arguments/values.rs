//! Readers for the values of options.

use std::time::Duration;

pub fn positive_number(text: &str) -> Result<f64, String> {
    let number = text.trim().parse::<f64>().ok().filter(|number| number.is_finite() && *number > 0.0);
    number.ok_or_else(|| "expected a number above 0".to_owned())
}

/// A positive number times the worth of the unit after it.
fn quantity(text: &str, worth: impl Fn(&str) -> Option<f64>) -> Option<f64> {
    let number = text.trim_end_matches(char::is_alphabetic);
    Some(positive_number(number).ok()? * worth(&text[number.len()..].to_lowercase())?)
}

pub fn memory_size(text: &str) -> Result<usize, String> {
    let bytes = quantity(text, |unit| match unit {
        "b" => Some(1.0),
        "k" | "kb" | "kib" => Some(1024.0),
        "" | "m" | "mb" | "mib" => Some(1024f64.powi(2)),
        "g" | "gb" | "gib" => Some(1024f64.powi(3)),
        "t" | "tb" | "tib" => Some(1024f64.powi(4)),
        _ => None,
    });
    bytes.map(|bytes| bytes as usize).ok_or_else(|| "expected a size such as 500M or 2G".to_owned())
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = quantity(text, |unit| match unit {
        "ms" => Some(0.001),
        "" | "s" => Some(1.0),
        "m" | "min" => Some(60.0),
        "h" => Some(3600.0),
        _ => None,
    });
    // The bound keeps a deadline within what a clock can hold.
    let duration = seconds.map(|seconds| Duration::from_secs_f64(seconds.min(1e9)));
    duration.ok_or_else(|| "expected a time such as 90, 90s, 15m or 2h".to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;
    use logoc_engine::Assignment;

    #[test]
    fn sizes_and_times_take_units() {
        assert_eq!(memory_size("2"), Ok(2 << 20));
        assert_eq!(memory_size("1.5GiB"), Ok(3 << 29));
        assert_eq!(seconds("15m"), Ok(Duration::from_secs(900)));
        assert_eq!(seconds("0.25"), Ok(Duration::from_millis(250)));
        for wrong in ["", "0", "-1", "1x", "nan", "inf", "é"] {
            assert!(memory_size(wrong).is_err() && seconds(wrong).is_err(), "{wrong}");
        }
    }

    #[test]
    fn a_value_may_hold_an_equals_sign() {
        let assignment: Assignment = "rule=a=b".parse().unwrap();
        assert_eq!((&*assignment.name, &*assignment.value), ("rule", "a=b"));
        assert!("=1".parse::<Assignment>().is_err());
    }
}
