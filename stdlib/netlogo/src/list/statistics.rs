//! Summaries of the numbers in a list. Other items are skipped.

use super::CATEGORY;
use logoc_core::{List, Outcome, Value, bounds, fail, primitive};
use logoc_world::World;

use crate::errors::finite;

fn numbers(list: &List) -> impl Iterator<Item = f64> {
    list.iter().filter_map(Value::as_number)
}

fn shown(world: &World, list: &List) -> String {
    world.display(list.as_ref())
}

fn total_and_count(list: &List) -> (f64, f64) {
    numbers(list).fold((0.0, 0.0), |(total, count), number| (total + number, count + 1.0))
}

/// The total of the numbers in a list.
#[primitive("sum", range = Finite)]
fn sum(list: &List) -> Outcome<f64> {
    finite(total_and_count(list).0)
}

/// The greatest number in a list.
#[primitive("max", effects = PURE, unordered = true)]
fn max(world: &World, list: &List) -> Outcome<f64> {
    match numbers(list).reduce(|best, number| if number > best { number } else { best }) {
        Some(best) => Ok(best),
        None => fail!("Can't find the maximum of a list with no numbers: {}", shown(world, list)),
    }
}

/// The least number in a list.
#[primitive("min", effects = PURE, unordered = true)]
fn min(world: &World, list: &List) -> Outcome<f64> {
    match numbers(list).reduce(|best, number| if number < best { number } else { best }) {
        Some(best) => Ok(best),
        None => fail!("Can't find the minimum of a list with no numbers: {}", shown(world, list)),
    }
}

/// The average of the numbers in a list.
#[primitive("mean", effects = PURE, range = Finite)]
fn mean(world: &World, list: &List) -> Outcome<f64> {
    match total_and_count(list) {
        (_, 0.0) => fail!("Can't find the mean of a list with no numbers: {}.", shown(world, list)),
        (total, count) => finite(total / count),
    }
}

/// The middle one of the numbers in a list, or the average of the middle two.
#[primitive("median", effects = PURE, unordered = true)]
fn median(world: &World, list: &List) -> Outcome<f64> {
    bounds::afford_items::<f64>(list.len())?;
    let mut numbers: Vec<f64> = numbers(list).collect();
    let count = numbers.len();
    if count == 0 {
        fail!("Can't find the median of a list with no numbers: {}.", shown(world, list));
    }
    let (lower, &mut middle, _) = numbers.select_nth_unstable_by(count / 2, f64::total_cmp);
    let below = lower.iter().filter(|_| count.is_multiple_of(2)).copied().max_by(f64::total_cmp);
    Ok(below.map_or(middle, |below| below / 2.0 + middle / 2.0))
}

fn sample_variance(list: &List) -> Option<f64> {
    let (total, count) = total_and_count(list);
    let mean = total / count;
    let squares = numbers(list).fold(0.0, |sum, number| sum + (number - mean) * (number - mean));
    (count >= 2.0).then_some(squares / (count - 1.0))
}

/// The sample variance of the numbers in a list.
#[primitive("variance", effects = PURE, range = Finite)]
fn variance(world: &World, list: &List) -> Outcome<f64> {
    match sample_variance(list) {
        Some(variance) => finite(variance),
        None => {
            fail!("Can't find the variance of a list without at least two numbers: {}.", shown(world, list))
        }
    }
}

/// The sample standard deviation of the numbers in a list.
#[primitive("standard-deviation", effects = PURE, range = Finite)]
fn standard_deviation(world: &World, list: &List) -> Outcome<f64> {
    match sample_variance(list) {
        Some(variance) => finite(variance.sqrt()),
        None => {
            fail!(
                "Can't find the standard deviation of a list without at least two numbers: {}",
                shown(world, list)
            )
        }
    }
}
