//! The decimal digits that Java 17 chooses for a double.
//!
//! This is Steele and White's free-format method: produce digits of the fraction `rest / unit` until what is left is
//! within `margin`, half the gap between doubles. Java's answers depart from the shortest in ways that models can see:
//!
//! - a whole number below 2^63 keeps all its digits but the plainly insignificant ones;
//! - at a power of two the narrower gap below is used above as well;
//! - scientific notation gets at least two digits;
//! - fractions that fit 64 bits are worked in that width, overflow included, and stop on a stricter test.

use crate::maths::floor;
use num_bigint::BigUint;

const SIGNIFICAND_BITS: i32 = 53;

const POWERS_OF_FIVE: [u128; 55] = {
    let mut powers = [1; 55];
    let mut exponent = 1;
    while exponent < powers.len() {
        powers[exponent] = powers[exponent - 1] * 5;
        exponent += 1;
    }
    powers
};

pub(super) struct Digits {
    values: [u8; 24],
    start: usize,
    end: usize,
    /// The power of ten of the first digit.
    pub exponent: i32,
}

impl Digits {
    pub fn as_slice(&self) -> &[u8] {
        &self.values[self.start..self.end]
    }

    #[inline]
    pub fn of_integer(mut integer: u64) -> Digits {
        let mut digits = Digits { values: [0; 24], start: 24, end: 24, exponent: -1 };
        loop {
            digits.start -= 1;
            digits.exponent += 1;
            digits.values[digits.start] = (integer % 10) as u8;
            integer /= 10;
            if integer == 0 {
                return digits;
            }
        }
    }

    /// For a finite number above zero.
    pub fn of(number: f64) -> Digits {
        let binary = Binary::of(number);
        if binary.lowest >= 0 && binary.highest < 63 {
            return Digits::of_whole(binary.odd << binary.lowest, binary.highest);
        }
        let exponent = binary.estimate_decimal_exponent();
        let scales = Scales::of(&binary, exponent);
        let bits = (binary.width() + scales.rest.bits()).max(scales.unit.times_ten().bits());
        match bits {
            ..64 => generate(Narrow::new(binary.odd, &scales), exponent),
            64..120 => generate(Wide::new(binary.odd, &scales), exponent),
            _ => generate(Unbounded::new(binary.odd, &scales), exponent),
        }
    }

    fn of_whole(integer: u64, highest_bit: i32) -> Digits {
        let dropped = (1u64 << (highest_bit - SIGNIFICAND_BITS - 1).max(0)).ilog10();
        let unit = 10u64.pow(dropped);
        let mut digits = Digits::of_integer((integer + unit / 2) / unit);
        digits.exponent += dropped as i32;
        while digits.values[digits.end - 1] == 0 {
            digits.end -= 1;
        }
        digits
    }

    fn push(&mut self, digit: u8) {
        self.values[self.end] = digit;
        self.end += 1;
    }

    /// Zeros left by a carry stay, as they do in Java.
    fn round_up(&mut self) {
        for digit in self.values[..self.end].iter_mut().rev() {
            *digit = (*digit + 1) % 10;
            if *digit != 0 {
                return;
            }
        }
        self.values[0] = 1;
        self.exponent += 1;
    }
}

/// A double as `odd` 2^`lowest`.
struct Binary {
    odd: u64,
    lowest: i32,
    highest: i32,
    /// The power of two of the gap to the next double.
    gap: i32,
}

impl Binary {
    fn of(number: f64) -> Binary {
        let (biased, fraction) = ((number.to_bits() >> 52) as i32, number.to_bits() & ((1 << 52) - 1));
        let significand = if biased == 0 { fraction } else { fraction | 1 << 52 };
        let gap = biased.max(1) - 1075;
        let zeros = significand.trailing_zeros();
        Binary {
            odd: significand >> zeros,
            lowest: gap + zeros as i32,
            highest: gap + significand.ilog2() as i32,
            gap,
        }
    }

    fn width(&self) -> i32 {
        self.highest - self.lowest + 1
    }

    /// The power of ten of the first digit, or one more, from a tangent to the logarithm at 1.5.
    fn estimate_decimal_exponent(&self) -> i32 {
        #[allow(clippy::approx_constant, reason = "Java's estimate uses this rounding")]
        const LOG_OF_TWO: f64 = 0.301029995663981;
        let significand = self.odd as f64 / (1u64 << (self.width() - 1)) as f64;
        floor((significand - 1.5) * 0.289529654 + 0.176091259 + f64::from(self.highest) * LOG_OF_TWO) as i32
    }
}

/// 2^`twos` 5^`fives`.
#[derive(Clone, Copy)]
struct Scale {
    twos: i32,
    fives: i32,
}

impl Scale {
    fn times_ten(self) -> Scale {
        Scale { twos: self.twos + 1, fives: self.fives + 1 }
    }

    /// An upper bound on the binary logarithm, or at least 128.
    fn bits(self) -> i32 {
        self.twos
            + match POWERS_OF_FIVE.get(self.fives as usize) {
                Some(1) => 0,
                Some(power) => power.ilog2() as i32 + 1,
                None => u128::BITS as i32,
            }
    }

    fn small(self) -> u128 {
        POWERS_OF_FIVE[self.fives as usize] << self.twos
    }

    fn big(self) -> BigUint {
        BigUint::from(5u8).pow(self.fives as u32) << self.twos
    }
}

/// The least scales that make the number, its power of ten and its margin all whole.
struct Scales {
    rest: Scale,
    unit: Scale,
    margin: Scale,
}

impl Scales {
    fn of(binary: &Binary, exponent: i32) -> Scales {
        let margin = binary.gap - 1 - i32::from(binary.odd == 1);
        let least = margin.min(exponent);
        let fives = (-exponent).max(0);
        Scales {
            rest: Scale { twos: binary.lowest - least, fives },
            unit: Scale { twos: exponent - least, fives: exponent.max(0) },
            margin: Scale { twos: margin - least, fives },
        }
    }
}

/// A digit, and whether stopping at it, or at the digit above it, would identify the double.
struct Step {
    digit: u8,
    close_below: bool,
    close_above: bool,
}

trait Fraction {
    fn step(&mut self) -> Step;
    /// How what is left compares with half of the last digit's unit.
    fn against_half(&self) -> std::cmp::Ordering;
}

/// The fewest digits that identify the double, rounded to whichever side does so, or else to the nearer or the even.
/// `exponent` may be one too high, and then they start with a zero.
fn generate(mut fraction: impl Fraction, exponent: i32) -> Digits {
    let mut digits = Digits { values: [0; 24], start: 0, end: 0, exponent };
    let mut next = || {
        let step = fraction.step();
        digits.push(step.digit);
        step
    };
    if !(-3..8).contains(&exponent) {
        // Scientific notation never stops at the first digit.
        next();
    }
    let last = loop {
        let step = next();
        if step.close_below || step.close_above {
            break step;
        }
    };
    let above_is_better = || fraction.against_half().then((last.digit & 1).cmp(&0)).is_gt();
    if !last.close_below || (last.close_above && above_is_better()) {
        digits.round_up();
    }
    if digits.values[0] == 0 {
        (digits.start, digits.exponent) = (1, digits.exponent - 1);
    }
    digits
}

/// Signed arithmetic that wraps.
struct Narrow {
    rest: i64,
    unit: i64,
    margin: i64,
}

impl Narrow {
    fn new(odd: u64, scales: &Scales) -> Self {
        let [rest, unit, margin] =
            [scales.rest, scales.unit, scales.margin].map(|scale| scale.small() as i64);
        Narrow { rest: odd as i64 * rest, unit, margin }
    }
}

impl Fraction for Narrow {
    fn step(&mut self) -> Step {
        let digit = (self.rest / self.unit) as u8;
        self.rest = self.rest % self.unit * 10;
        self.margin = self.margin.wrapping_mul(10);
        let overflowed = self.margin <= 0;
        Step {
            digit,
            close_below: overflowed || self.rest < self.margin,
            close_above: overflowed || self.rest.wrapping_add(self.margin) > self.unit * 10,
        }
    }

    fn against_half(&self) -> std::cmp::Ordering {
        self.rest.cmp(&(self.unit * 5))
    }
}

/// Exact arithmetic for the numbers of ordinary size, with no allocation.
struct Wide {
    rest: u128,
    unit: u128,
    margin: u128,
}

impl Wide {
    fn new(odd: u64, scales: &Scales) -> Wide {
        Wide {
            rest: u128::from(odd) * scales.rest.small(),
            unit: scales.unit.small(),
            margin: scales.margin.small(),
        }
    }
}

impl Fraction for Wide {
    fn step(&mut self) -> Step {
        let mut digit = 0;
        // Four comparisons are quicker than a 128-bit division.
        for bit in (0..4).rev() {
            let (less, too_much) = self.rest.overflowing_sub(self.unit << bit);
            self.rest = std::hint::select_unpredictable(too_much, self.rest, less);
            digit |= u8::from(!too_much) << bit;
        }
        self.rest *= 10;
        self.margin *= 10;
        Step {
            digit,
            close_below: self.rest < self.margin,
            close_above: self.rest + self.margin >= self.unit * 10,
        }
    }

    fn against_half(&self) -> std::cmp::Ordering {
        self.rest.cmp(&(self.unit * 5))
    }
}

struct Unbounded {
    rest: BigUint,
    unit: BigUint,
    ten_units: BigUint,
    margin: BigUint,
}

impl Unbounded {
    fn new(odd: u64, scales: &Scales) -> Unbounded {
        let unit = scales.unit.big();
        Unbounded {
            rest: scales.rest.big() * odd,
            ten_units: &unit * 10u8,
            unit,
            margin: scales.margin.big(),
        }
    }
}

impl Fraction for Unbounded {
    fn step(&mut self) -> Step {
        let mut digit = 0;
        while self.rest >= self.unit {
            self.rest -= &self.unit;
            digit += 1;
        }
        self.rest *= 10u8;
        self.margin *= 10u8;
        Step {
            digit,
            close_below: self.rest < self.margin,
            close_above: &self.rest + &self.margin >= self.ten_units,
        }
    }

    fn against_half(&self) -> std::cmp::Ordering {
        (&self.rest << 1u8).cmp(&self.ten_units)
    }
}
