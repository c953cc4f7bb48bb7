//! The tangent in radians, with fdlibm 5.3's polynomial and order of operations.

use super::high_word;
use super::reduction::{Reduced, reduce};
use std::f64::consts::FRAC_PI_4;

const SERIES: [f64; 13] = [
    f64::from_bits(0x3fd5_5555_5555_5563),
    f64::from_bits(0x3fc1_1111_1110_fe7a),
    f64::from_bits(0x3fab_a1ba_1bb3_41fe),
    f64::from_bits(0x3f96_64f4_8406_d637),
    f64::from_bits(0x3f82_26e3_e96e_8493),
    f64::from_bits(0x3f6d_6d22_c956_0328),
    f64::from_bits(0x3f57_dbc8_fee0_8315),
    f64::from_bits(0x3f43_44d8_f2f2_6501),
    f64::from_bits(0x3f30_26f7_1a8d_1068),
    f64::from_bits(0x3f14_7e88_a037_92a6),
    f64::from_bits(0x3f12_b80f_32f0_a7e9),
    f64::from_bits(0xbef3_75cb_db60_5373),
    f64::from_bits(0x3efb_2a70_74bf_7ad4),
];

/// What pi/4 loses in being rounded to a double.
const EIGHTH_TURN_TAIL: f64 = f64::from_bits(0x3c81_a626_3314_5c07);

pub fn tan(radians: f64) -> f64 {
    let Reduced { quarter_turns, head, tail } = reduce(radians.abs());
    let sign = 1f64.copysign(head);
    let tangent = sign * small_tangent(sign * head, sign * tail, quarter_turns & 1 == 1);
    tangent * 1f64.copysign(radians)
}

/// The tangent of `head + tail`, or with `turned` the tangent a quarter turn further on.
fn small_tangent(head: f64, tail: f64, turned: bool) -> f64 {
    match high_word(head) {
        ..0x3e30_0000 if turned => negative_reciprocal(head, tail),
        ..0x3e30_0000 => head,
        0x3e30_0000..0x3fe5_9428 if turned => negative_reciprocal(head, excess(head, tail)),
        0x3e30_0000..0x3fe5_9428 => head + excess(head, tail),
        _ => {
            // The series converges slowly here, so work from the angle that is left to pi/4.
            let left = (FRAC_PI_4 - head) + (EIGHTH_TURN_TAIL - tail);
            let excess = excess(left, 0.0);
            let (tangent, one) = (left + excess, if turned { -1.0 } else { 1.0 });
            one - 2.0 * (left - (tangent * tangent / (tangent + one) - excess))
        }
    }
}

/// tan(`head` + `tail`) - `head`.
fn excess(head: f64, tail: f64) -> f64 {
    let square = head * head;
    let (cube, fourth) = (square * head, square * square);
    let every_other =
        |first: usize| SERIES[first..].iter().step_by(2).rev().fold(0.0, |sum, term| term + fourth * sum);
    tail + square * (cube * (every_other(1) + square * every_other(2)) + tail) + SERIES[0] * cube
}

/// -1 / (`head` + `tail`), corrected by one Newton step on halves whose products are exact.
fn negative_reciprocal(head: f64, tail: f64) -> f64 {
    let upper_half = |x: f64| f64::from_bits(x.to_bits() & !0xffff_ffff);
    let (sum, quotient) = (upper_half(head + tail), -1.0 / (head + tail));
    let guess = upper_half(quotient);
    guess + quotient * ((1.0 + guess * sum) + guess * (tail - (sum - head)))
}
