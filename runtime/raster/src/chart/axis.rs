//! Round numbers to mark along an axis.

pub struct Tick {
    pub value: f64,
    pub label: String,
}

pub struct Axis {
    low: f64,
    high: f64,
    pub ticks: Vec<Tick>,
}

const MOST_TICKS: f64 = 10.0;

impl Axis {
    /// An axis `length` long, on which a label needs `room(label)` before the next.
    pub fn new([low, high]: [f64; 2], length: f64, room: impl Fn(&str) -> f64) -> Self {
        let held = |value: f64| if value.is_nan() { 0.0 } else { value.clamp(-1e300, 1e300) };
        let (mut low, mut high) = (held(low.min(high)), held(low.max(high)));
        if high - low <= (high.abs() * 1e-12).max(1e-300) {
            let margin = if high.abs() < 1e-200 { 1.0 } else { high.abs() / 10.0 };
            (low, high) = (low - margin, high + margin);
        }
        let least_step = (high - low) / MOST_TICKS;
        let exponents = least_step.log10().floor() as i32..;
        let steps = exponents
            .flat_map(|exponent| [1.0, 2.0, 5.0].map(|digit| (digit * 10_f64.powi(exponent), exponent)));
        let mut ticks = Vec::new();
        for (step, exponent) in steps.filter(|&(step, _)| step >= least_step * 0.999) {
            let multiples = (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
            let largest = low.abs().max(high.abs());
            let tick = |value| Tick { value, label: label(value, exponent, largest) };
            let sparser: Vec<Tick> = multiples.map(|multiple| tick(multiple as f64 * step)).collect();
            // One mark gives no scale, so take the outermost two of the step before.
            if sparser.len() < 2 {
                if ticks.len() > 2 {
                    ticks.drain(1..ticks.len() - 1);
                }
                break;
            }
            ticks = sparser;
            if ticks.iter().all(|tick| room(&tick.label) <= length * step / (high - low)) {
                break;
            }
        }
        if let [first, last] = &ticks[..]
            && 0.6 * room(&last.label).max(room(&first.label))
                > length * (last.value - first.value) / (high - low)
        {
            ticks.remove(0);
        }
        Self { low, high, ticks }
    }

    /// How far along the axis a value lies: 0 at its start and 1 at its end.
    pub fn share(&self, value: f64) -> f64 {
        ((value - self.low) / (self.high - self.low)).clamp(-1e9, 1e9)
    }
}

/// `value` down to the digit for ten to the `exponent`, in a form that suits numbers up to `largest`.
fn label(value: f64, exponent: i32, largest: f64) -> String {
    let text = if value == 0.0 {
        "0".to_owned()
    } else if (1e-3..1e6).contains(&largest)
        || largest >= 1e6 && largest.log10() - f64::from(exponent) > 4.0 && largest < 1e12
    {
        format!("{value:.*}", (-exponent).max(0) as usize)
    } else {
        let digits = (value.abs().log10() + 1e-9).floor() as i32 - exponent;
        format!("{value:.*e}", digits.max(0) as usize)
    };
    text.replace('-', "−")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(low: f64, high: f64, length: f64) -> String {
        let axis = Axis::new([low, high], length, |label| 7.0 * label.chars().count() as f64 + 14.0);
        axis.ticks.into_iter().map(|tick| tick.label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_thin_out_on_a_short_axis() {
        assert_eq!(labels(0.0, 107.0, 500.0), "0 20 40 60 80 100");
        assert_eq!(labels(0.0, 107.0, 100.0), "0 50 100");
        assert_eq!(labels(-0.3, 0.3, 200.0), "−0.2 0 0.2");
        assert_eq!(labels(0.0, 4e7, 200.0), "0 1e7 2e7 3e7 4e7");
        assert_eq!(labels(0.0, 2e-5, 100.0), "0 1e−5 2e−5");
    }

    #[test]
    fn any_range_gets_distinct_labels() {
        for [low, high] in
            [[0.0, 0.0], [5.0, 5.0], [9.0, 1.0], [-f64::MAX, f64::MAX], [1e9, 1e9 + 1.0], [0.0, 1e-310]]
        {
            let text = labels(low, high, 400.0);
            let labels: Vec<&str> = text.split(' ').collect();
            assert!(
                labels.len() >= 2 && labels.windows(2).all(|pair| pair[0] != pair[1]),
                "{low} to {high}: {text}"
            );
        }
    }
}
