//! The angle of a ray, with fdlibm 5.3's arithmetic. Directions are often random, so cases are looked up in a table.

use std::f64::consts::{FRAC_PI_2, PI};
use std::hint::select_unpredictable;

use super::high_word;

/// What pi loses in being rounded to a double.
const PI_TAIL: f64 = f64::from_bits(0x3ca1_a626_3314_5c07);

/// The high words of the slopes from which each further landmark is the one to use.
const THRESHOLDS: [u32; 4] = [0x3fdc_0000, 0x3fe6_0000, 0x3ff3_0000, 0x4003_8000];

/// Rays that the series starts from: a run, a rise, and their angle in two parts.
const LANDMARKS: [[f64; 4]; 5] = [
    [1.0, 0.0, 0.0, 0.0],
    [2.0, 1.0, f64::from_bits(0x3fdd_ac67_0561_bb4f), f64::from_bits(0x3c7a_2b7f_222f_65e2)],
    [1.0, 1.0, f64::from_bits(0x3fe9_21fb_5444_2d18), f64::from_bits(0x3c81_a626_3314_5c07)],
    [1.0, 1.5, f64::from_bits(0x3fef_730b_d281_f69b), f64::from_bits(0x3c70_0788_7af0_cbbd)],
    [0.0, 1.0, f64::from_bits(0x3ff9_21fb_5444_2d18), f64::from_bits(0x3c91_a626_3314_5c07)],
];

const SERIES: [f64; 11] = [
    f64::from_bits(0x3fd5_5555_5555_550d),
    f64::from_bits(0xbfc9_9999_9998_ebc4),
    f64::from_bits(0x3fc2_4924_9200_83ff),
    f64::from_bits(0xbfbc_71c6_fe23_1671),
    f64::from_bits(0x3fb7_45cd_c54c_206e),
    f64::from_bits(0xbfb3_b0f2_af74_9a6d),
    f64::from_bits(0x3fb1_0d66_a0d0_3d51),
    f64::from_bits(0xbfad_de2d_52de_fd9a),
    f64::from_bits(0x3fa9_7b4b_2476_0deb),
    f64::from_bits(0xbfa2_b444_2c6a_6c2f),
    f64::from_bits(0x3f90_ad3a_e322_da11),
];

#[inline(always)]
pub fn atan2(y: f64, x: f64) -> f64 {
    let slope = (y / x).abs();
    if !(1e-17..1e17).contains(&slope) {
        return near_an_axis(y, x);
    }
    let case = THRESHOLDS.iter().filter(|&&threshold| high_word(slope) >= threshold).count();
    let [run, rise, head, tail] = LANDMARKS[case];
    let rest = (run * slope - rise) / (run + rise * slope);
    let square = rest * rest;
    let fourth = square * square;
    let [a, b, c, d, e, f, g, h, i, j, k] = SERIES;
    let even = square * (a + fourth * (c + fourth * (e + fourth * (g + fourth * (i + fourth * k)))));
    let odd = fourth * (b + fourth * (d + fourth * (f + fourth * (h + fourth * j))));
    let acute = head - ((rest * (even + odd) - tail) - rest);
    let obtuse = PI - (acute - PI_TAIL);
    f64::from_bits(select_unpredictable(x < 0.0, obtuse.to_bits(), acute.to_bits())).copysign(y)
}

#[cold]
fn near_an_axis(y: f64, x: f64) -> f64 {
    // For a steep ray left of the axis fdlibm still subtracts from pi, which rounds up.
    let steep = (high_word(y) as i32 - high_word(x) as i32) >> 20 > 60;
    if steep && x < 0.0 && y.is_finite() { FRAC_PI_2.next_up().copysign(y) } else { libm::atan2(y, x) }
}
