//! Takes whole quarter turns out of an angle, rounding at the same places as fdlibm 5.3.
//!
//! Moderate angles subtract multiples of pi/2 in pieces (Cody and Waite); huge ones multiply by the digits of
//! 2/pi that matter (Payne and Hanek).

use super::high_word;
use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};

/// An angle as `quarter_turns` pi/2 + `head` + `tail`, with the last two within an eighth of a turn of zero.
#[derive(Clone, Copy)]
pub(super) struct Reduced {
    pub quarter_turns: u32,
    pub head: f64,
    pub tail: f64,
}

impl Reduced {
    #[inline]
    pub fn is_needless(radians: f64) -> bool {
        radians.abs() < f64::from_bits(0x3fe9_21fc << 32)
    }
}

/// pi/2 in pieces of 33 bits, each beside all that follows it.
const PIECES: [(f64, f64); 3] = [
    (f64::from_bits(0x3ff9_21fb_5440_0000), f64::from_bits(0x3dd0_b461_1a62_6331)),
    (f64::from_bits(0x3dd0_b461_1a60_0000), f64::from_bits(0x3ba3_198a_2e03_7073)),
    (f64::from_bits(0x3ba3_198a_2e00_0000), f64::from_bits(0x397b_839a_2520_49c1)),
];

/// The high word of 2^19 pi/2.
const MODERATE: u32 = 0x4139_21fb;

/// `reduce` for the angles of up to a few turns that are not near an axis or a diagonal. No conversion to an integer
/// and back lies between the angle and its remainder.
#[inline(always)]
pub(super) fn reduce_ordinary(magnitude: f64) -> Option<Reduced> {
    const SHIFT: f64 = (1_u64 << 52) as f64;
    let exact = magnitude * FRAC_2_PI;
    let shifted = exact + SHIFT;
    let turns = shifted - SHIFT;
    let is_ordinary = exact < 31.0 && ((exact - turns).abs() - 0.25).abs() < 0.2499;
    is_ordinary.then(|| split(shifted.to_bits() as u32, magnitude - turns * PIECES[0].0, turns * PIECES[0].1))
}

#[inline]
pub(super) fn reduce(magnitude: f64) -> Reduced {
    if high_word(magnitude) > MODERATE {
        return reduce_huge(magnitude);
    }
    let nearest = (magnitude * FRAC_2_PI + 0.5) as i32 as u32;
    let quarter_turns = if Reduced::is_needless(magnitude) { 0 } else { nearest };
    let turns = f64::from(quarter_turns);
    if quarter_turns >= 32 || high_word(magnitude) == high_word(turns * FRAC_PI_2) {
        return reduce_with_cancellation(magnitude, quarter_turns);
    }
    split(quarter_turns, magnitude - turns * PIECES[0].0, turns * PIECES[0].1)
}

#[inline(always)]
fn split(quarter_turns: u32, rest: f64, correction: f64) -> Reduced {
    let head = rest - correction;
    Reduced { quarter_turns, head, tail: (rest - head) - correction }
}

/// Uses further pieces of pi/2 for as long as too many leading bits cancel.
fn reduce_with_cancellation(magnitude: f64, quarter_turns: u32) -> Reduced {
    let turns = f64::from(quarter_turns);
    let mut rest = magnitude - turns * PIECES[0].0;
    if quarter_turns == 1 {
        return split(1, rest - PIECES[1].0, PIECES[1].1);
    }
    let mut reduced = split(quarter_turns, rest, turns * PIECES[0].1);
    let exponent = |x: f64| (high_word(x) >> 20) as i32;
    for ((piece, following), tolerated) in [(PIECES[1], 16), (PIECES[2], 49)] {
        if exponent(magnitude) - exponent(reduced.head) <= tolerated {
            break;
        }
        let (before, taken) = (rest, turns * piece);
        rest = before - taken;
        reduced = split(quarter_turns, rest, turns * following - ((before - rest) - taken));
    }
    reduced
}

const DIGIT_BITS: i32 = 24;
const DIGIT_MASK: u64 = (1 << DIGIT_BITS) - 1;

/// The fraction 2/pi in base 2^24.
#[rustfmt::skip]
const TWO_OVER_PI: [u32; 66] = [
    0xa2f983, 0x6e4e44, 0x1529fc, 0x2757d1, 0xf534dd, 0xc0db62, 0x95993c, 0x439041, 0xfe5163, 0xabdebb, 0xc561b7,
    0x246e3a, 0x424dd2, 0xe00649, 0x2eea09, 0xd1921c, 0xfe1deb, 0x1cb129, 0xa73ee8, 0x8235f5, 0x2ebb44, 0x84e99c,
    0x7026b4, 0x5f7e41, 0x3991d6, 0x398353, 0x39f49c, 0x845f8b, 0xbdf928, 0x3b1ff8, 0x97ffde, 0x05980f, 0xef2f11,
    0x8b5a0a, 0x6d1f6d, 0x367ecf, 0x27cb09, 0xb74f46, 0x3f669e, 0x5fea2d, 0x7527ba, 0xc7ebe5, 0xf17b3d, 0x0739f7,
    0x8a5292, 0xea6bfb, 0x5fb11f, 0x8d5d08, 0x560330, 0x46fc7b, 0x6babf0, 0xcfbc20, 0x9af436, 0x1da9e3, 0x91615e,
    0xe61b08, 0x659985, 0x5f14a0, 0x68408d, 0xffd880, 0x4d7327, 0x310606, 0x1556ca, 0x73a8c9, 0x60e27b, 0xc08c6b,
];

/// pi/2 in pieces of 24 bits.
const HALF_PI: [f64; 5] = [
    f64::from_bits(0x3ff9_21fb_4000_0000),
    f64::from_bits(0x3e74_442d_0000_0000),
    f64::from_bits(0x3cf8_4698_8000_0000),
    f64::from_bits(0x3b78_cc51_6000_0000),
    f64::from_bits(0x39f0_1b83_8000_0000),
];

/// The digits of the product that are worked out unless its leading ones cancel.
const USUAL_DIGITS: usize = 5;

#[cold]
fn reduce_huge(magnitude: f64) -> Reduced {
    if !magnitude.is_finite() {
        return Reduced { quarter_turns: 0, head: f64::NAN, tail: f64::NAN };
    }
    let mut length = USUAL_DIGITS;
    let mut turns = Turns::of(magnitude, length);
    loop {
        let significant = turns.digits.iter().skip_while(|&&digit| digit == 0).count();
        if significant >= USUAL_DIGITS {
            return turns.in_radians();
        }
        length += USUAL_DIGITS - significant;
        turns = Turns::of(magnitude, length);
    }
}

/// An angle in quarter turns: the nearest whole number, and the distance to it in base 2^24.
struct Turns {
    whole: u32,
    negative: bool,
    /// Digit i weighs 2^(`scale` - 24 i).
    digits: Vec<u64>,
    scale: i32,
}

impl Turns {
    fn of(magnitude: f64, length: usize) -> Turns {
        let exponent = (high_word(magnitude) >> 20) as i32 - 1023 - (DIGIT_BITS - 1);
        let significand = u128::from(magnitude.to_bits() & ((1 << 52) - 1) | 1 << 52) << 19;
        let factors = [48, 24, 0].map(|shift| (significand >> shift) as u64 & DIGIT_MASK);
        // Earlier digits of 2/pi only add whole turns.
        let skipped = ((exponent - 3) / DIGIT_BITS).max(0);
        let scale = exponent - DIGIT_BITS * (skipped + 1);
        let column = |place: usize| -> u64 {
            let digit =
                |factor| (skipped as usize + place).checked_sub(factor).map_or(0, |at| TWO_OVER_PI[at]);
            (0..3).map(|factor| factors[factor] * u64::from(digit(factor))).sum()
        };
        let mut digits: Vec<u64> = (0..length).map(column).collect();
        for place in (1..length).rev() {
            digits[place - 1] += digits[place] >> DIGIT_BITS;
            digits[place] &= DIGIT_MASK;
        }
        // The point lies within the first two digits.
        let point = DIGIT_BITS - scale;
        let leading = u128::from(digits[0]) << DIGIT_BITS | u128::from(digits[1]);
        let negative = leading >> (point - 1) & 1 == 1;
        let mut fraction = (leading & ((1 << point) - 1)) as u64;
        if negative {
            let mut borrow = 0;
            for digit in digits[2..].iter_mut().rev() {
                let subtracted = *digit + borrow;
                (*digit, borrow) = (subtracted.wrapping_neg() & DIGIT_MASK, u64::from(subtracted != 0));
            }
            fraction = (1 << point) - fraction - borrow;
        }
        digits.splice(..2, [48, 24, 0].map(|shift| fraction >> shift & DIGIT_MASK));
        let scale = scale + DIGIT_BITS;
        Turns { whole: ((leading >> point) as u32 & 3) + u32::from(negative), negative, digits, scale }
    }

    fn in_radians(&self) -> Reduced {
        let first = self.digits.iter().position(|&digit| digit != 0).unwrap_or(0);
        let last = self.digits.iter().rposition(|&digit| digit != 0).unwrap_or(0);
        let value =
            |place: usize| libm::scalbn(self.digits[place] as f64, self.scale - DIGIT_BITS * place as i32);
        let term = |place: usize| {
            (first..=place).rev().zip(HALF_PI).fold(0.0, |sum, (digit, piece)| sum + piece * value(digit))
        };
        let terms: Vec<f64> = (first..=last).map(term).collect();
        let head = terms.iter().rev().fold(0.0, |sum, term| sum + term);
        let tail = terms[1..].iter().fold(terms[0] - head, |sum, term| sum + term);
        let sign = if self.negative { -1.0 } else { 1.0 };
        Reduced { quarter_turns: self.whole, head: sign * head, tail: sign * tail }
    }
}
