//! Numbers.

use logoc_core::number::printf::Conversion;
use logoc_core::{Failure, List, Outcome, Value, form, maths, primitive, routine};

use super::effects::OWN;
use super::errors::{dislike, out_of_range};
use super::machine::Machine;
use super::machine::screen::sine_and_cosine;
use super::value::{Word, allow_members, natural, to_number, whole};

logoc_core::category!(Logo, "arithmetic");

form! {
    /// Subtracts the second number from the first; also the operator `-`.
    "difference", "-", inputs = [NUMBER, NUMBER], result = NUMBER;
    /// Gives the negative of a number.
    "minus", inputs = [NUMBER], result = NUMBER;
    /// Divides the first number by the second, or gives the reciprocal of one; also the operator `/`.
    "quotient", "/", inputs = [NUMBER, NUMBER | OPTIONAL], default_inputs = 2, result = NUMBER;
}

/// Adds numbers; also the operator `+`.
#[primitive("sum", "+", inputs = [NUMBER | REPEATABLE], default_inputs = 2)]
pub fn sum(numbers: &[Value]) -> Outcome<f64> {
    numbers.iter().try_fold(0.0, |total, number| Ok(total + to_number(number)?))
}

/// Multiplies numbers; also the operator `*`.
#[primitive("product", "*", inputs = [NUMBER | REPEATABLE], default_inputs = 2)]
pub fn product(numbers: &[Value]) -> Outcome<f64> {
    numbers.iter().try_fold(1.0, |total, number| Ok(total * to_number(number)?))
}

#[routine]
fn division_by_zero() -> Failure {
    out_of_range(0.0)
}

/// Gives what is left after a division, with the sign of the first number.
#[primitive("remainder")]
fn remainder(dividend: f64, divisor: f64) -> Outcome<f64> {
    if divisor == 0.0 { Err(division_by_zero()) } else { Ok(maths::remainder(dividend, divisor)) }
}

/// Gives what is left after a division, with the sign of the second number.
#[primitive("modulo")]
fn modulo(dividend: f64, divisor: f64) -> Outcome<f64> {
    remainder(dividend, divisor)
        .map(|left| if left != 0.0 && (left < 0.0) != (divisor < 0.0) { left + divisor } else { left })
}

/// Gives a number without its fraction.
#[primitive("int")]
fn int(number: f64) -> f64 {
    maths::trunc(number)
}

/// Gives the nearest whole number; a half goes away from zero.
#[primitive("round")]
fn round(number: f64) -> f64 {
    number.round()
}

fn provided(is_allowed: bool, input: f64, result: f64) -> Outcome<f64> {
    if is_allowed { Ok(result) } else { Err(out_of_range(input)) }
}

/// Gives the square root of a number that is not negative.
#[primitive("sqrt")]
fn sqrt(number: f64) -> Outcome<f64> {
    provided(number >= 0.0, number, number.sqrt())
}

/// Raises a number to a power; also the operator `^`.
#[primitive("power")]
fn power(base: f64, exponent: f64) -> Outcome<f64> {
    provided(base >= 0.0 || exponent.fract() == 0.0, exponent, maths::pow(base, exponent))
}

/// Raises e to a power.
#[primitive("exp")]
fn exp(exponent: f64) -> f64 {
    // libm's e to the first power is one bit off.
    if exponent == 1.0 { std::f64::consts::E } else { maths::exp(exponent) }
}

/// Gives the natural logarithm of a positive number.
#[primitive("ln")]
fn ln(number: f64) -> Outcome<f64> {
    provided(number > 0.0, number, maths::log(number))
}

/// Gives the common logarithm of a positive number.
#[primitive("log10")]
fn log10(number: f64) -> Outcome<f64> {
    provided(number > 0.0, number, libm::log10(number))
}

/// Gives the sine of an angle in degrees.
#[primitive("sin")]
fn sin(degrees: f64) -> f64 {
    sine_and_cosine(degrees).0
}

/// Gives the cosine of an angle in degrees.
#[primitive("cos")]
fn cos(degrees: f64) -> f64 {
    sine_and_cosine(degrees).1
}

/// Gives the sine of an angle in radians.
#[primitive("radsin")]
fn radsin(radians: f64) -> f64 {
    maths::sin(radians)
}

/// Gives the cosine of an angle in radians.
#[primitive("radcos")]
fn radcos(radians: f64) -> f64 {
    maths::cos(radians)
}

/// Is `arctan` in radians.
#[primitive("radarctan", inputs = [NUMBER, NUMBER | OPTIONAL])]
fn radarctan(first: f64, second: &[Value]) -> Outcome<f64> {
    second.first().map_or(Ok(maths::atan(first)), |y| Ok(maths::atan2(to_number(y)? + 0.0, first + 0.0)))
}

/// Gives the angle in degrees that has a tangent, or with two inputs the angle of the point at x and y.
#[primitive("arctan", inputs = [NUMBER, NUMBER | OPTIONAL])]
fn arctan(first: f64, second: &[Value]) -> Outcome<f64> {
    radarctan(first, second).map(maths::to_degrees)
}

/// Gives the list of numbers from one to another, in steps of 1 up or down.
#[primitive("iseq")]
fn iseq(from: f64, to: f64) -> Outcome<List> {
    let count = allow_members(((to - from).abs() as usize).saturating_add(1))?;
    Ok((0..count).map(|index| (from + (index as f64).copysign(to - from)).into()).collect())
}

/// Gives a list of so many evenly spaced numbers from one to another.
#[primitive("rseq")]
fn rseq(from: f64, to: f64, count: f64) -> Outcome<List> {
    let step = provided(count != 1.0, count, (to - from) / (count - 1.0))?;
    Ok((0..allow_members(natural(count)?)?).map(|index| (from + step * index as f64).into()).collect())
}

/// Gives a whole number from 0 up to but not including its input, or from the first input to the second.
#[primitive("random", inputs = [NUMBER, NUMBER | OPTIONAL], effects = (OWN))]
fn random(machine: &mut Machine, first: f64, second: &[Value]) -> Outcome<f64> {
    let (least, bound, blamed) = match second.first().map(to_number).transpose()? {
        Some(most) => (whole(first)?, whole(most)?.saturating_sub(whole(first)?).saturating_add(1), most),
        None => (0, whole(first)?, first),
    };
    match u64::try_from(bound) {
        Ok(0) if second.is_empty() => Ok(0.0),
        Ok(bound @ 1..) => Ok(least as f64 + machine.memory.generator.below(bound) as f64),
        _ => Err(dislike(&blamed.into())),
    }
}

/// Makes the running turtle's random numbers repeatable; each seed gives other ones.
#[primitive("rerandom", inputs = [NUMBER | OPTIONAL], effects = (OWN))]
fn rerandom(machine: &mut Machine, seed: &[Value]) -> Outcome {
    machine.reseed(seed.first().map_or(Ok(1), |seed| whole(to_number(seed)?))? as u32);
    Ok(())
}

/// Gives a number as a word of at least some width, with so many digits after the point.
#[primitive("form")]
fn formatted(number: f64, width: f64, precision: f64) -> Outcome<Value> {
    let bounded = |size: f64| {
        Some(natural(size)?).filter(|&size| size <= Conversion::WIDEST).ok_or_else(|| dislike(&size.into()))
    };
    let (width, precision, mut text) = (bounded(width)?, Some(bounded(precision)?), String::new());
    Conversion { width, precision, letter: 'f', ..Conversion::default() }
        .write_float(&mut text, number + 0.0);
    Ok(Word::new(&text).into())
}

fn bits(number: f64) -> Outcome<i64> {
    whole(number).map_err(|_| out_of_range(number))
}

fn combine_bits(numbers: &[Value], start: i64, combine: fn(i64, i64) -> i64) -> Outcome<f64> {
    Ok(numbers
        .iter()
        .try_fold(start, |so_far, number| to_number(number).and_then(bits).map(|it| combine(so_far, it)))?
        as f64)
}

/// Gives the bits that all the whole numbers have.
#[primitive("bitand", inputs = [NUMBER | REPEATABLE], default_inputs = 2)]
fn bitand(numbers: &[Value]) -> Outcome<f64> {
    combine_bits(numbers, -1, |one, other| one & other)
}

/// Gives the bits that any of the whole numbers has.
#[primitive("bitor", inputs = [NUMBER | REPEATABLE], default_inputs = 2)]
fn bitor(numbers: &[Value]) -> Outcome<f64> {
    combine_bits(numbers, 0, |one, other| one | other)
}

/// Gives the bits that an odd number of the whole numbers have.
#[primitive("bitxor", inputs = [NUMBER | REPEATABLE], default_inputs = 2)]
fn bitxor(numbers: &[Value]) -> Outcome<f64> {
    combine_bits(numbers, 0, |one, other| one ^ other)
}

/// Gives a whole number with every bit inverted.
#[primitive("bitnot")]
fn bitnot(number: f64) -> Outcome<f64> {
    Ok(!bits(number)? as f64)
}

/// Shifts a whole number left by so many bits, or right if that is negative, keeping its sign.
#[primitive("ashift")]
fn ashift(number: f64, distance: f64) -> Outcome<f64> {
    let (number, distance) = (bits(number)?, bits(distance)?);
    let far = distance.unsigned_abs().min(i64::BITS.into()) as u32;
    Ok(if distance < 0 { number.unbounded_shr(far) } else { number.unbounded_shl(far) } as f64)
}

/// Is `ashift`, except that a negative number shifts right as 32 bits, filled with zeros.
#[primitive("lshift")]
fn lshift(number: f64, distance: f64) -> Outcome<f64> {
    ashift(if number < 0.0 && distance < 0.0 { (bits(number)? as u32).into() } else { number }, distance)
}
