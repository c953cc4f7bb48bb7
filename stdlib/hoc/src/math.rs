//! Functions of numbers. Like NEURON, they come from the C library, whose last digits NetLogo's maths do not match.

use logoc_core::{Context, Outcome, fail, primitive, routine};

use super::machine::{Machine, Registers};

logoc_core::category!(Hoc, "math");

/// After this many warnings a run gives no more.
const MOST_WARNINGS: u32 = 5;

/// Where inputs that are finite give no number it is an error, and where they give an infinite one a warning.
#[inline(always)]
fn checked(context: &mut Context, name: &str, inputs_are_finite: bool, result: f64) -> Outcome<f64> {
    match result {
        _ if result.is_finite() || !inputs_are_finite => Ok(result),
        _ if result.is_nan() => fail!("{name} argument out of domain"),
        _ => warn_of_range(context, name).map(|()| result),
    }
}

#[cold]
fn warn_of_range(context: &mut Context, name: &str) -> Outcome {
    let warnings = &mut Machine::of(context).warnings;
    if *warnings == MOST_WARNINGS {
        return Ok(());
    }
    *warnings += 1;
    context.console.note(&format!("warning: {name} result out of range"))
}

/// The sine of an angle in radians.
#[primitive("sin")]
fn sin(angle: f64) -> f64 {
    angle.sin()
}

/// The cosine of an angle in radians.
#[primitive("cos")]
fn cos(angle: f64) -> f64 {
    angle.cos()
}

/// The arctangent, in radians.
#[primitive("atan")]
fn atan(tangent: f64) -> f64 {
    tangent.atan()
}

/// `atan2(y, x)` is the angle of a point, in radians.
#[primitive("atan2")]
fn atan2(y: f64, x: f64) -> f64 {
    y.atan2(x)
}

/// The hyperbolic tangent.
#[primitive("tanh")]
fn tanh(number: f64) -> f64 {
    number.tanh()
}

/// `E` to a power. A power above 700 counts as 700, with a warning, and one below -700 gives 0.
#[primitive("exp")]
fn exp(context: &mut Context, power: f64) -> Outcome<f64> {
    match power {
        ..-700.0 => Ok(0.0),
        _ if power > 700.0 => warn_of_range(context, "exp").map(|()| 700_f64.exp()),
        _ => Ok(power.exp()),
    }
}

/// The natural logarithm.
#[primitive("log")]
fn log(context: &mut Context, number: f64) -> Outcome<f64> {
    checked(context, "log", number < f64::INFINITY, number.ln())
}

/// The logarithm to base 10.
#[primitive("log10")]
fn log10(context: &mut Context, number: f64) -> Outcome<f64> {
    checked(context, "log10", number < f64::INFINITY, number.log10())
}

/// The square root.
#[primitive("sqrt")]
pub(super) fn sqrt(number: f64) -> Outcome<f64> {
    if number < 0.0 { fail!("sqrt argument out of domain") } else { Ok(number.sqrt()) }
}

/// The magnitude.
#[primitive("abs")]
fn abs(number: f64) -> f64 {
    number.abs()
}

/// The whole part. A number within `float_epsilon` of the next whole one counts as that.
#[primitive("int")]
fn int(context: &mut Context, number: f64) -> f64 {
    (number + Registers::of(context).epsilon().copysign(number)).trunc() + 0.0
}

/// The error function.
#[primitive("erf")]
fn erf(number: f64) -> f64 {
    libm::erf(number)
}

/// `1 - erf(x)`, without losing digits.
#[primitive("erfc")]
fn erfc(number: f64) -> f64 {
    libm::erfc(number)
}

#[routine]
pub(super) fn power(context: &mut Context, base: f64, exponent: f64) -> Outcome<f64> {
    checked(context, "exponentiation", base.is_finite() && exponent.is_finite(), base.powf(exponent))
}

/// `%`. It is worked out with a quotient, so a very large dividend loses digits, as in NEURON.
#[routine]
fn modulo(dividend: f64, divisor: f64) -> Outcome<f64> {
    if divisor <= 0.0 {
        fail!("a%b, b<=0");
    }
    let multiples = if dividend.abs() >= divisor { (dividend / divisor).trunc() * divisor } else { 0.0 };
    Ok(match dividend - multiples {
        rest if rest > divisor => rest - divisor,
        rest if rest < 0.0 => rest + divisor,
        rest => rest,
    })
}
