//! The natural logarithm, by fdlibm 5.3's method.
//!
//! With x = 2^k (1 + f) and s = f / (2 + f), ln(1 + f) is 2s plus an odd polynomial in s.

use super::high_word;

pub(super) const LN_2_HIGH: f64 = f64::from_bits(0x3fe6_2e42_fee0_0000);
pub(super) const LN_2_LOW: f64 = f64::from_bits(0x3dea_39ef_3579_3c76);
const TWO_TO_54: f64 = (1u64 << 54) as f64;
const SERIES: [f64; 7] = [
    f64::from_bits(0x3fe5_5555_5555_5593),
    f64::from_bits(0x3fd9_9999_9997_fa04),
    f64::from_bits(0x3fd2_4924_9422_9359),
    f64::from_bits(0x3fcc_71c5_1d8e_78af),
    f64::from_bits(0x3fc7_4664_96cb_03de),
    f64::from_bits(0x3fc3_9a09_d078_c69f),
    f64::from_bits(0x3fc2_f112_df3e_5244),
];

pub fn log(x: f64) -> f64 {
    if (f64::MIN_POSITIVE..f64::INFINITY).contains(&x) {
        log_of_normal(x, 0)
    } else if x == 0.0 {
        f64::NEG_INFINITY
    } else if x < 0.0 {
        f64::NAN
    } else if x < f64::MIN_POSITIVE {
        log_of_normal(x * TWO_TO_54, -54)
    } else {
        x
    }
}

/// The logarithm of x 2^`scale`.
#[inline]
fn log_of_normal(x: f64, scale: i32) -> f64 {
    let top = high_word(x) & 0xf_ffff;
    // A significand above the square root of two is halved, which keeps f small.
    let halved = (top + 0x9_5f64) >> 20;
    let k = f64::from(scale + (high_word(x) >> 20) as i32 - 1023 + halved as i32);
    let f = f64::from_bits(x.to_bits() & ((1 << 52) - 1) | u64::from(1023 - halved) << 52) - 1.0;
    let (high, low) = (k * LN_2_HIGH, k * LN_2_LOW);
    if (top + 2) & 0xf_ffff < 3 {
        return high - ((f * f * (0.5 - (1.0 / 3.0) * f) - low) - f);
    }
    let s = f / (2.0 + f);
    let square = s * s;
    let fourth = square * square;
    let even = fourth * (SERIES[1] + fourth * (SERIES[3] + fourth * SERIES[5]));
    let odd = square * (SERIES[0] + fourth * (SERIES[2] + fourth * (SERIES[4] + fourth * SERIES[6])));
    let tail = odd + even;
    let half_square = 0.5 * f * f;
    let correction = if (0x6_147a..=0x6_b851).contains(&top) {
        half_square - (s * (half_square + tail) + low)
    } else {
        s * (f - tail) - low
    };
    high - (correction - f)
}
