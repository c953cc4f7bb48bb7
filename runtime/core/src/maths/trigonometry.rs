//! Sine and cosine in radians, with fdlibm 5.3's polynomials and order of operations.

use super::high_word;
use super::reduction::{Reduced, reduce, reduce_ordinary};
use std::hint::select_unpredictable;

const SINE: [f64; 6] = [
    f64::from_bits(0xbfc5_5555_5555_5549),
    f64::from_bits(0x3f81_1111_1110_f8a6),
    f64::from_bits(0xbf2a_01a0_19c1_61d5),
    f64::from_bits(0x3ec7_1de3_57b1_fe7d),
    f64::from_bits(0xbe5a_e5e6_8a2b_9ceb),
    f64::from_bits(0x3de5_d93a_5acf_d57c),
];
const COSINE: [f64; 6] = [
    f64::from_bits(0x3fa5_5555_5555_554c),
    f64::from_bits(0xbf56_c16c_16c1_5177),
    f64::from_bits(0x3efa_01a0_19cb_1590),
    f64::from_bits(0xbe92_7e4f_809c_52ad),
    f64::from_bits(0x3e21_ee9e_bdb4_b1c4),
    f64::from_bits(0xbda8_fae9_be88_38d4),
];

/// The high word of 2^-27, below which the sine is the angle and the cosine is one.
const TINY: u32 = 0x3e40_0000;

#[inline]
pub fn sin(radians: f64) -> f64 {
    sin_cos(radians).0
}

#[inline]
pub fn cos(radians: f64) -> f64 {
    sin_cos(radians).1
}

/// Both at the price of one. Headings are often random, so no branch depends on the quadrant.
#[inline(always)]
pub fn sin_cos(radians: f64) -> (f64, f64) {
    let Some(angle) = reduce_ordinary(radians.abs()) else { return sin_cos_of_any(radians) };
    turned(radians, angle, small_sine(angle, Reduced::is_needless(radians)), small_cosine(angle))
}

#[inline(never)]
fn sin_cos_of_any(radians: f64) -> (f64, f64) {
    let angle = reduce(radians.abs());
    if high_word(angle.head) < TINY {
        return turned(radians, angle, angle.head, 1.0);
    }
    turned(radians, angle, small_sine(angle, Reduced::is_needless(radians)), small_cosine(angle))
}

/// From the sine and cosine of what is left of an angle to those of the whole.
#[inline(always)]
fn turned(radians: f64, angle: Reduced, sine: f64, cosine: f64) -> (f64, f64) {
    let (sine, cosine) = (sine.to_bits(), cosine.to_bits());
    let turns = u64::from(angle.quarter_turns);
    let (sine, cosine) = select_unpredictable(turns & 1 == 0, (sine, cosine), (cosine, sine));
    let sine_sign = ((turns & 2) << 62) ^ (radians.to_bits() & 1 << 63);
    let cosine_sign = ((turns + 1) & 2) << 62;
    (f64::from_bits(sine ^ sine_sign), f64::from_bits(cosine ^ cosine_sign))
}

#[inline(always)]
fn small_sine(Reduced { head, tail, .. }: Reduced, unreduced: bool) -> f64 {
    let square = head * head;
    let cube = square * head;
    let series = SINE[1] + square * (SINE[2] + square * (SINE[3] + square * (SINE[4] + square * SINE[5])));
    let plain = head + cube * (SINE[0] + square * series);
    let with_tail = head - ((square * (0.5 * tail - cube * series) - tail) - cube * SINE[0]);
    select_unpredictable(unreduced, plain, with_tail)
}

#[inline(always)]
fn small_cosine(Reduced { head, tail, .. }: Reduced) -> f64 {
    let square = head * head;
    let series = COSINE.iter().rev().skip(1).fold(square * COSINE[5], |sum, term| square * (term + sum));
    // About a quarter of the angle is taken from both 1 and x^2 / 2, so that their difference is exact.
    let high = high_word(head);
    let quarter = select_unpredictable(high > 0x3fe9_0000, 0x3fd2_0000, high - 0x20_0000);
    let offset = f64::from_bits(u64::from(select_unpredictable(high < 0x3fd3_3333, 0, quarter)) << 32);
    (1.0 - offset) - ((0.5 * square - offset) - (square * series - head * tail))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ordinary_angles_get_the_bits_of_the_general_way() {
        let mut random = crate::Generator::new(1);
        for step in 0..200_000 {
            // Half of them crowd round the axes and diagonals.
            let offset = (random.double() - 0.5) * if step % 2 == 0 { 1.0 } else { 1e-3 };
            let radians = (f64::from(step / 2 % 140 - 70) + offset) * std::f64::consts::FRAC_PI_4;
            assert_eq!(sin_cos(radians), sin_cos_of_any(radians), "{radians}");
        }
    }
}
