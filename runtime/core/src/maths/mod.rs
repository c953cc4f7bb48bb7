//! Floating-point functions that give the same bits as Java's `StrictMath` on every platform.
//!
//! `StrictMath` is fdlibm 5.3. The `libm` crate gives what is not written here, where it has the same bits.

mod arctangent;
mod exponential;
mod logarithm;
mod reduction;
mod rounding;
mod tangent;
mod trigonometry;

pub use arctangent::atan2;
pub use exponential::exp;
pub use libm::{acos, asin, atan};
pub use logarithm::log;
pub use rounding::{ceil, floor, modulo, precision, remainder, round, trunc};
pub use tangent::tan;
pub use trigonometry::{cos, sin, sin_cos};

/// 2^53: every whole number up to this magnitude is a double.
pub const LARGEST_EXACT_INTEGER: f64 = 9_007_199_254_740_992.0;

/// Below this magnitude NetLogo takes a sine, a cosine or a remaining distance for zero.
pub const INFINITESIMAL: f64 = 3.2e-15;

pub const RADIANS_PER_DEGREE: f64 = 0.017453292519943295;
pub const DEGREES_PER_RADIAN: f64 = 57.29577951308232;

#[inline]
pub fn to_radians(degrees: f64) -> f64 {
    degrees * RADIANS_PER_DEGREE
}

#[inline]
pub fn to_degrees(radians: f64) -> f64 {
    radians * DEGREES_PER_RADIAN
}

#[inline]
pub fn pow(base: f64, exponent: f64) -> f64 {
    if exponent == 2.0 { base * base } else { libm::pow(base, exponent) }
}

/// The exponent and the top 20 bits of the fraction, by which fdlibm chooses between its cases.
#[inline]
const fn high_word(x: f64) -> u32 {
    (x.to_bits() >> 32) as u32 & 0x7fff_ffff
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Expected values are Java 17's, at inputs where other libraries round differently.
    #[test]
    fn results_have_the_bits_of_strict_math() {
        assert_eq!(sin(1.993079158193945e7), 6.394230166058318e-12);
        assert_eq!(sin(-4.1008989181973855e6), -8.640774176100467e-1);
        assert_eq!(sin(to_radians(180.0)), 1.2246467991473532e-16);
        assert_eq!(cos(1.682478374833687e6), 1.8001986066519594e-12);
        assert_eq!(cos(to_radians(60.0)), 0.5000000000000001);
        assert_eq!(tan(1.5707963279217876), -8.873973012537079e8);
        assert_eq!(exp(1.0), 2.7182818284590455);
        assert_eq!(atan2(-4.0, -3.0), -2.214297435588181);
        assert_eq!(atan2(1e33, -7.0), 1.5707963267948968);
        assert_eq!(log(1000.0) / log(10.0), 2.9999999999999996);
    }
}
