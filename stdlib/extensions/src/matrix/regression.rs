//! Least-squares fits, and forecasts from them.

use super::CATEGORY;
use super::dense::total;
use super::{Dense, from_numbers, read, solve};
use crate::{numbers, refuse};
use logoc_core::{List, Outcome, Value, maths, primitive};
use logoc_world::World;

struct Fit {
    coefficients: Vec<f64>,
    total_squares: f64,
    residual_squares: f64,
}

impl Fit {
    fn new(causes: &Dense, observed: Vec<f64>) -> Outcome<Fit> {
        let observed = Dense { rows: observed.len(), columns: 1, entries: observed };
        let coefficients = solve::solve(causes, &observed)?;
        let (predicted, observed) = (causes.product(&coefficients)?.entries, observed.entries);
        let mean = total(observed.iter().copied()) / observed.len() as f64;
        let square = |difference: f64| difference * difference;
        Ok(Fit {
            coefficients: coefficients.entries,
            total_squares: total(observed.iter().map(|value| square(value - mean))),
            residual_squares: total(
                predicted.iter().zip(&observed).map(|(guess, value)| square(guess - value)),
            ),
        })
    }

    fn explained(&self) -> f64 {
        1.0 - self.residual_squares / self.total_squares
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Growth {
    Linear,
    Compound,
    Continuous,
}

fn forecast(world: &World, items: &List, growth: Growth) -> Outcome<List> {
    let mut series = from_numbers(world, items)?;
    if let Some(index) = series.iter().position(|&value| value <= 0.0 && growth != Growth::Linear) {
        refuse!("Item {index} of the input list is zero or negative.");
    }
    match series[..] {
        [] => refuse!("The input list is empty."),
        [only] => return Ok(numbers([only, only, f64::from(growth == Growth::Compound), 0.0])),
        _ if growth != Growth::Linear => series.iter_mut().for_each(|value| *value = maths::log(*value)),
        _ => {}
    }
    let next = series.len() as f64;
    let fit = Fit::new(&Dense::from_fn(series.len(), 2, |time, column| [1.0, time as f64][column]), series)?;
    let (start, slope) = (fit.coefficients[0], fit.coefficients[1]);
    let explained = if fit.total_squares > 0.0 { fit.explained() } else { 1.0 };
    let (scale, factor) = (maths::exp(start), maths::exp(slope));
    Ok(numbers(match growth {
        Growth::Linear => [start + slope * next, start, slope, explained],
        Growth::Compound => [scale * maths::pow(factor, next), scale, factor, explained],
        Growth::Continuous => [scale * maths::exp(slope * next), scale, slope, explained],
    }))
}

/// Fits a straight line to a series. Gives a list of the next value, the constant, the slope and R squared.
#[primitive("matrix:forecast-linear-growth", effects = PURE)]
fn forecast_linear_growth(world: &World, series: &List) -> Outcome<List> {
    forecast(world, series, Growth::Linear)
}

/// Fits growth by a factor each step. Gives a list of the next value, the constant, the factor and R squared.
#[primitive("matrix:forecast-compound-growth", effects = PURE)]
fn forecast_compound_growth(world: &World, series: &List) -> Outcome<List> {
    forecast(world, series, Growth::Compound)
}

/// Fits exponential growth. Gives a list of the next value, the constant, the rate and R squared.
#[primitive("matrix:forecast-continuous-growth", effects = PURE)]
fn forecast_continuous_growth(world: &World, series: &List) -> Outcome<List> {
    forecast(world, series, Growth::Continuous)
}

/// Regresses the first column on the others. Gives two lists: the constant and the coefficients; then R squared,
/// the total sum of squares and the residual one.
#[primitive("matrix:regress", effects = READS_STATE)]
fn regress(world: &World, input: &Value) -> Outcome<Vec<Value>> {
    let data = read(world, input)?;
    if data.columns > data.rows || data.columns == 0 {
        refuse!("The system is overdetermined.");
    }
    let causes = Dense::from_fn(
        data.rows,
        data.columns,
        |row, column| if column == 0 { 1.0 } else { data[(row, column)] },
    );
    let fit = Fit::new(&causes, data.column(0).collect())?;
    let statistics = numbers([fit.explained(), fit.total_squares, fit.residual_squares]);
    Ok(vec![numbers(fit.coefficients).into(), statistics.into()])
}
