//! Rounding and remainders. Baseline x86-64 has no rounding instruction, so `f64::floor` is a library call there.

/// 2^52: from here on every double is whole.
const ALL_WHOLE: f64 = 4_503_599_627_370_496.0;

const POWERS_OF_TEN: [f64; 17] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16];

/// The nearest whole number, for a magnitude below 2^52: the addition pushes the fraction out of the significand.
#[inline]
fn nearest(x: f64) -> f64 {
    ((x.abs() + ALL_WHOLE) - ALL_WHOLE).copysign(x)
}

#[inline]
pub fn floor(x: f64) -> f64 {
    if x.abs() < ALL_WHOLE {
        let near = nearest(x);
        near - f64::from(u8::from(near > x))
    } else {
        x
    }
}

#[inline]
pub fn ceil(x: f64) -> f64 {
    -floor(-x)
}

#[inline]
pub fn trunc(x: f64) -> f64 {
    floor(x.abs()).copysign(x)
}

/// C's `fmod` and Java's `%`: exact, with the sign of `dividend`.
#[inline]
pub fn remainder(dividend: f64, divisor: f64) -> f64 {
    let (above, below) = (dividend.abs(), divisor.abs());
    if above < below {
        dividend
    } else if above - below < below {
        // The difference of two doubles within a factor of two is exact.
        (above - below).copysign(dividend)
    } else {
        distant_remainder(dividend, divisor)
    }
}

fn distant_remainder(dividend: f64, divisor: f64) -> f64 {
    let (above, below) = (dividend as i64, divisor as i64);
    let whole = above as f64 == dividend && below as f64 == divisor;
    if whole && below != 0 && dividend.abs() < ALL_WHOLE {
        ((above % below) as f64).copysign(dividend)
    } else {
        dividend % divisor
    }
}

/// NetLogo's `mod`, which has the sign of `divisor`.
#[inline]
pub fn modulo(dividend: f64, divisor: f64) -> f64 {
    dividend - floor(dividend / divisor) * divisor
}

/// NetLogo's `round`: halves go up, and the result passes through a 64-bit integer.
#[inline]
pub fn round(x: f64) -> f64 {
    floor(x + 0.5) as i64 as f64
}

/// NetLogo's `precision`.
#[inline]
pub fn precision(x: f64, places: i32) -> f64 {
    match places {
        17.. => x,
        1.. => {
            let scale = POWERS_OF_TEN[places as usize];
            floor(x * scale + 0.5) / scale
        }
        0 => round(x),
        _ => {
            let scale = libm::pow(10.0, f64::from(places));
            let rounded = floor(x * scale + 0.5) / scale;
            // Java rounds the exact value, and adding a half to a large whole number would not be exact.
            if rounded.abs() < ALL_WHOLE { round(rounded) } else { rounded as i64 as f64 }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn samples() -> impl Iterator<Item = f64> {
        let magnitudes =
            [0.0, 1e-300, 0.3, 0.5, 1.0, 1.5, 2.5, 7.0, 360.0, 719.9, 720.0, 1e9 + 0.5, 1e15, 1e300];
        magnitudes.into_iter().chain([ALL_WHOLE - 0.5, ALL_WHOLE + 1.0]).flat_map(|x| [x, -x])
    }

    #[test]
    fn quick_forms_have_the_bits_of_the_standard_ones() {
        for x in samples() {
            assert_eq!(floor(x).to_bits(), x.floor().to_bits(), "floor {x}");
            assert_eq!(ceil(x).to_bits(), x.ceil().to_bits(), "ceil {x}");
            assert_eq!(trunc(x).to_bits(), x.trunc().to_bits(), "trunc {x}");
            for y in samples().filter(|&y| y != 0.0) {
                assert_eq!(remainder(x, y).to_bits(), (x % y).to_bits(), "{x} % {y}");
            }
        }
    }

    #[test]
    fn precision_rounds_halves_up_on_either_side_of_the_point() {
        assert_eq!(precision(1.23456, 3), 1.235);
        assert_eq!(precision(-2.5, 0), -2.0);
        assert_eq!(precision(3850.0, -2), 3900.0);
        assert_eq!(precision(1e30, 0), i64::MAX as f64);
    }
}
