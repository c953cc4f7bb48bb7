//! Functions of numbers. Angles are in degrees.

use logoc_core::{Outcome, fail, maths, primitive};

use super::errors::{finite, grouped, whole};

logoc_core::category!(NetLogo, "math");

/// The distance of a number from zero.
#[primitive("abs")]
pub fn abs(number: f64) -> f64 {
    if number < 0.0 { -number } else { number }
}

/// The angle, from 0 to 180, that has this cosine.
#[primitive("acos", range = Finite)]
pub fn acos(cosine: f64) -> Outcome<f64> {
    finite(maths::to_degrees(maths::acos(cosine)))
}

/// The angle, from -90 to 90, that has this sine.
#[primitive("asin", range = Finite)]
pub fn asin(sine: f64) -> Outcome<f64> {
    finite(maths::to_degrees(maths::asin(sine)))
}

/// The heading, from 0 up to 360, of an offset x to the east and y to the north.
#[primitive("atan", wide = true, range = LikeInputs)]
pub fn atan(x: f64, y: f64) -> Outcome<f64> {
    Ok(match (x == 0.0, y == 0.0) {
        (true, true) => fail!("atan is undefined when both inputs are zero."),
        (true, false) => {
            if y > 0.0 {
                0.0
            } else {
                180.0
            }
        }
        (false, true) => {
            if x > 0.0 {
                90.0
            } else {
                270.0
            }
        }
        (false, false) => maths::remainder(maths::to_degrees(maths::atan2(x, y)) + 360.0, 360.0),
    })
}

/// The least whole number that is not below the input.
#[primitive("ceiling")]
pub fn ceiling(number: f64) -> f64 {
    maths::ceil(number)
}

/// The cosine of an angle in degrees.
#[primitive("cos")]
pub fn cos(degrees: f64) -> f64 {
    maths::cos(maths::to_radians(degrees))
}

/// The constant e raised to a power.
#[primitive("exp", range = Finite)]
pub fn exp(exponent: f64) -> Outcome<f64> {
    finite(maths::exp(exponent))
}

/// The greatest whole number that is not above the input.
#[primitive("floor")]
pub fn floor(number: f64) -> f64 {
    maths::floor(number)
}

/// A number with its fraction cut off.
#[primitive("int")]
pub fn int(number: f64) -> Outcome<f64> {
    Ok(whole(number)? as f64)
}

/// The natural logarithm.
#[primitive("ln", range = Finite)]
pub fn ln(number: f64) -> Outcome<f64> {
    if number <= 0.0 {
        fail!("Can't take logarithm of {}.", grouped(number));
    }
    finite(maths::log(number))
}

/// The logarithm of the first input, with the second as the base.
#[primitive("log", range = Finite)]
pub fn log(number: f64, base: f64) -> Outcome<f64> {
    let natural = ln(number)?;
    if base <= 0.0 {
        fail!("{} isn't a valid base for a logarithm.", grouped(base));
    }
    finite(natural / maths::log(base))
}

/// What is left of the first number after division by the second, with the sign of the second.
#[primitive("mod", infix = 8, range = Finite)]
pub fn modulo(dividend: f64, divisor: f64) -> Outcome<f64> {
    finite(maths::modulo(dividend, non_zero(divisor)?))
}

/// What is left of the first number after division by the second, with the sign of the first.
#[primitive("remainder", range = Finite)]
pub fn remainder(dividend: f64, divisor: f64) -> Outcome<f64> {
    finite(maths::remainder(dividend, non_zero(divisor)?))
}

#[inline]
pub fn non_zero(divisor: f64) -> Outcome<f64> {
    if divisor == 0.0 {
        fail!("Division by zero.");
    }
    Ok(divisor)
}

/// The first number raised to the power of the second.
#[primitive("^", infix = 9, range = Finite)]
pub fn power(base: f64, exponent: f64) -> Outcome<f64> {
    finite(maths::pow(base, exponent))
}

/// A number rounded to so many decimal places. Negative places round to tens, hundreds and so on.
#[primitive("precision", wide = true, range = Finite)]
pub fn precision(number: f64, places: f64) -> Outcome<f64> {
    finite(maths::precision(number, places as i32))
}

/// The nearest whole number. Halves go up.
#[primitive("round", range = LikeInputs)]
pub fn round(number: f64) -> f64 {
    maths::round(number)
}

/// The sine of an angle in degrees.
#[primitive("sin")]
pub fn sin(degrees: f64) -> f64 {
    maths::sin(maths::to_radians(degrees))
}

/// The square root.
#[primitive("sqrt")]
pub fn sqrt(number: f64) -> Outcome<f64> {
    if number < 0.0 {
        fail!("The square root of {} is an imaginary number.", grouped(number));
    }
    Ok(number.sqrt())
}

/// The tangent of an angle in degrees.
#[primitive("tan", range = LikeInputs)]
pub fn tan(degrees: f64) -> Outcome<f64> {
    match maths::remainder(degrees, 180.0).abs() {
        0.0 => Ok(0.0),
        90.0 => finite(f64::INFINITY),
        _ => Ok(maths::tan(maths::to_radians(degrees))),
    }
}
