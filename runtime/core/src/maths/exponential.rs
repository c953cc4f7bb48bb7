//! The exponential, with fdlibm 5.3's arithmetic and no branch on the size or sign of an ordinary input.

use std::f64::consts::LOG2_E;
use std::hint::select_unpredictable;

use super::high_word;
use super::logarithm::{LN_2_HIGH, LN_2_LOW};

const SERIES: [f64; 5] = [
    f64::from_bits(0x3fc5_5555_5555_553e),
    f64::from_bits(0xbf66_c16c_16be_bd93),
    f64::from_bits(0x3f11_566a_af25_de2c),
    f64::from_bits(0xbebb_bd41_c5d2_6bf1),
    f64::from_bits(0x3e66_3769_72be_a4d0),
];

/// The high words of 2^-27, of half of ln 2, and of 700.
const TINY: u32 = 0x3e40_0000;
const SMALL: u32 = 0x3fd6_2e42;
const LARGE: u32 = 0x4085_e000;

#[inline]
pub fn exp(x: f64) -> f64 {
    if !(TINY..LARGE).contains(&high_word(x)) {
        return libm::exp(x);
    }
    let twos = select_unpredictable(high_word(x) > SMALL, (LOG2_E * x + 0.5f64.copysign(x)) as i32, 0);
    let (high, low) = (x - f64::from(twos) * LN_2_HIGH, f64::from(twos) * LN_2_LOW);
    let rest = high - low;
    let square = rest * rest;
    let [a, b, c, d, e] = SERIES;
    let bend = rest - square * (a + square * (b + square * (c + square * (d + square * e))));
    (1.0 + (rest * bend / (2.0 - bend) - low + high)) * f64::from_bits(((1023 + twos) as u64) << 52)
}
