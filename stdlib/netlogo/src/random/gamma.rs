//! Gamma variates by Ahrens and Dieter's algorithms GS (1974) and GD (1982).
//!
//! The constants are those of CERN's Colt, which NetLogo uses, and differ here and there from the published ones.

use logoc_core::Generator;
use logoc_core::maths::{exp, log};

/// Coefficients from the first power up.
const QUOTIENT_AT_ZERO: [f64; 9] = [
    0.0416666664,
    0.0208333723,
    0.0079849875,
    0.0015746717,
    -0.0003349403,
    0.0003340332,
    0.0006053049,
    -0.0004701849,
    0.0001710320,
];
const QUOTIENT_NEAR_ZERO: [f64; 9] = [
    0.333333333,
    -0.249999949,
    0.199999867,
    -0.166677482,
    0.142873973,
    -0.124385581,
    0.110368310,
    -0.112750886,
    0.104089866,
];
const EXP_MINUS_ONE: [f64; 7] =
    [1.0, 0.499999994, 0.166666848, 0.041664508, 0.008345522, 0.001353826, 0.000247453];

/// The polynomial divided by `x`.
fn horner(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
}

/// A draw with rate 1.
pub fn draw(generator: &mut Generator, shape: f64) -> f64 {
    if shape < 1.0 {
        small_shape(generator, shape)
    } else {
        let shape = LargeShape { shape, variance: shape - 0.5, spread: (shape - 0.5).sqrt() };
        let root = shape.root(shape.deviate(generator));
        root * root
    }
}

/// Rejection from a power function below 1 and an exponential above it.
fn small_shape(generator: &mut Generator, shape: f64) -> f64 {
    let area = 1.0 + 0.36788794412 * shape;
    loop {
        let place = area * generator.double();
        let is_low = place <= 1.0;
        let candidate = if is_low { exp(log(place) / shape) } else { -log((area - place) / shape) };
        let threshold = if is_low { -candidate } else { (shape - 1.0) * log(candidate) };
        if log(generator.double()) <= threshold {
            return candidate;
        }
    }
}

/// The variate is the square of a nearly normal one.
struct LargeShape {
    shape: f64,
    variance: f64,
    spread: f64,
}

impl LargeShape {
    fn root(&self, deviate: f64) -> f64 {
        self.spread + 0.5 * deviate
    }

    fn deviate(&self, generator: &mut Generator) -> f64 {
        let (normal, _) = super::normal_pair(generator, |square| square <= 1.0);
        if normal >= 0.0 {
            return normal;
        }
        let uniform = generator.double();
        let squeezed = (5.656854249 - 12.0 * self.spread) * uniform <= normal * normal * normal;
        if squeezed || (self.root(normal) > 0.0 && log(1.0 - uniform) <= self.log_quotient(normal)) {
            normal
        } else {
            self.deviate_under_hat(generator)
        }
    }

    /// The logarithm of the true density over the normal one.
    fn log_quotient(&self, t: f64) -> f64 {
        let at_zero = horner(&QUOTIENT_AT_ZERO, 1.0 / self.shape) * (1.0 / self.shape);
        let v = t / (2.0 * self.spread);
        if v.abs() > 0.25 {
            at_zero - self.spread * t + 0.25 * t * t + 2.0 * self.variance * log(1.0 + v)
        } else {
            at_zero + 0.5 * t * t * horner(&QUOTIENT_NEAR_ZERO, v) * v
        }
    }

    /// Draws from the excess of the true density over the normal, by rejection from a Laplace hat.
    fn deviate_under_hat(&self, generator: &mut Generator) -> f64 {
        let LargeShape { shape, variance, spread } = *self;
        let (centre, width, height) = match shape {
            ..=3.686 => (0.463 + spread - 0.178 * variance, 1.235, 0.195 / spread - 0.079 + 0.016 * spread),
            _ if shape <= 13.022 => {
                (1.654 + 0.0076 * variance, 1.68 / spread + 0.275, 0.062 / spread + 0.024)
            }
            _ => (1.77, 0.75, 0.1515 / spread),
        };
        loop {
            let exponential = -log(generator.double());
            let signed = 2.0 * generator.double() - 1.0;
            let t = if signed > 0.0 { centre + exponential * width } else { centre - exponential * width };
            let quotient = if t > -0.71874483771719 { self.log_quotient(t) } else { 0.0 };
            let excess = if quotient > 0.5 {
                exp(quotient) - 1.0
            } else {
                horner(&EXP_MINUS_ONE, quotient) * quotient
            };
            if quotient > 0.0 && height * signed.abs() <= excess * exp(exponential - 0.5 * t * t) {
                return t;
            }
        }
    }
}
