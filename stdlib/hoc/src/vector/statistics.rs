//! Sums and extremes. Sums run from first to last, since any other order would change their last digits.

use super::CATEGORY;
use logoc_core::{Outcome, Value, fail, primitive};

use super::{Vector, range, read};
use crate::machine::{Arguments, Receiver};

/// A figure for the range that the arguments give, which must have at least so many elements.
fn measure(
    vector: Receiver,
    bounds: &[Value],
    at_least: usize,
    figure: impl FnOnce(&[f64]) -> f64,
) -> Outcome<f64> {
    read(vector, |elements| match &elements[range(bounds, elements.len())?] {
        chosen if chosen.len() < at_least => fail!("Vector must have size > {}", at_least - 1),
        chosen => Ok(figure(chosen)),
    })
}

fn total(elements: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    elements.iter().fold(0.0, |sum, &element| sum + term(element))
}

fn average(elements: &[f64]) -> f64 {
    total(elements, |element| element) / elements.len() as f64
}

fn variance(elements: &[f64]) -> f64 {
    let mean = average(elements);
    total(elements, |element| (element - mean) * (element - mean)) / (elements.len() - 1) as f64
}

/// The index and the value of the first element that no other beats: -1 and 0 if there is none.
fn extreme(vector: Receiver, bounds: &[Value], beats: fn(&f64, &f64) -> bool) -> Outcome<(f64, f64)> {
    read(vector, |elements| {
        let best = range(bounds, elements.len())?
            .reduce(|best, next| if beats(&elements[next], &elements[best]) { next } else { best });
        Ok(best.map_or((-1.0, 0.0), |best| (best as f64, elements[best])))
    })
}

/// `sum()` adds the elements up, and `sum(first, last)` a range.
#[primitive("Vector.sum", effects = READS_STATE)]
fn sum(vector: Receiver, arguments: &[Value]) -> Outcome<f64> {
    measure(vector, arguments, 0, |elements| total(elements, |element| element))
}

/// `sumsq()` is the sum of the squares, of all or of a range.
#[primitive("Vector.sumsq", effects = READS_STATE)]
fn sumsq(vector: Receiver, arguments: &[Value]) -> Outcome<f64> {
    measure(vector, arguments, 0, |elements| total(elements, |element| element * element))
}

/// `mag()` is the length of the Vector as a point in space.
#[primitive("Vector.mag", effects = READS_STATE)]
fn mag(vector: Receiver, _arguments: &[Value]) -> Outcome<f64> {
    sumsq(vector, &[]).map(f64::sqrt)
}

/// `dot(other)` is the sum of the products of corresponding elements.
#[primitive("Vector.dot", effects = READS_STATE)]
fn dot(vector: Receiver, arguments: &[Value]) -> Outcome<f64> {
    let others = &arguments.body::<Vector>(0)?.borrow().0;
    read(vector, |elements| {
        if others.len() < elements.len() {
            fail!("Vector argument has the wrong size: {} and not {}", others.len(), elements.len());
        }
        Ok(elements.iter().zip(others.iter()).fold(0.0, |sum, (left, right)| sum + left * right))
    })
}

/// `mean()` is the average, of all or of a range.
#[primitive("Vector.mean", effects = READS_STATE)]
fn mean(vector: Receiver, arguments: &[Value]) -> Outcome<f64> {
    measure(vector, arguments, 1, average)
}

/// `var()` is the variance, dividing by n - 1, of all or of a range.
#[primitive("Vector.var", effects = READS_STATE)]
fn var(vector: Receiver, arguments: &[Value]) -> Outcome<f64> {
    measure(vector, arguments, 2, variance)
}

/// `stdev()` is the square root of `var()`.
#[primitive("Vector.stdev", effects = READS_STATE)]
fn stdev(vector: Receiver, arguments: &[Value]) -> Outcome<f64> {
    var(vector, arguments).map(f64::sqrt)
}

/// `stderr()` is the standard error of the mean, of all or of a range.
#[primitive("Vector.stderr", effects = READS_STATE)]
fn stderr(vector: Receiver, arguments: &[Value]) -> Outcome<f64> {
    measure(vector, arguments, 2, |elements| variance(elements).sqrt() / (elements.len() as f64).sqrt())
}

/// `median()` is the middle value, or the mean of the middle two.
#[primitive("Vector.median", effects = READS_STATE)]
fn median(vector: Receiver, _arguments: &[Value]) -> Outcome<f64> {
    measure(vector, &[], 1, |elements| {
        let mut copy = elements.to_vec();
        let (lower, middle, _) = copy.select_nth_unstable_by(elements.len() / 2, f64::total_cmp);
        let below = lower.iter().copied().reduce(f64::max).filter(|_| elements.len().is_multiple_of(2));
        below.map_or(*middle, |below| (below + *middle) / 2.0)
    })
}

/// `min()` is the least element, of all or of a range.
#[primitive("Vector.min", effects = READS_STATE)]
fn min(vector: Receiver, arguments: &[Value]) -> Outcome<f64> {
    extreme(vector, arguments, f64::lt).map(|(_, value)| value)
}

/// `max()` is the greatest element, of all or of a range.
#[primitive("Vector.max", effects = READS_STATE)]
fn max(vector: Receiver, arguments: &[Value]) -> Outcome<f64> {
    extreme(vector, arguments, f64::gt).map(|(_, value)| value)
}

/// `min_ind()` is the index of the first least element, of all or of a range.
#[primitive("Vector.min_ind", effects = READS_STATE)]
fn min_ind(vector: Receiver, arguments: &[Value]) -> Outcome<f64> {
    extreme(vector, arguments, f64::lt).map(|(index, _)| index)
}

/// `max_ind()` is the index of the first greatest element, of all or of a range.
#[primitive("Vector.max_ind", effects = READS_STATE)]
fn max_ind(vector: Receiver, arguments: &[Value]) -> Outcome<f64> {
    extreme(vector, arguments, f64::gt).map(|(index, _)| index)
}
