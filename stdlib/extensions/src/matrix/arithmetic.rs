//! Sums and products of matrices and numbers, and reporters applied entry by entry.

use super::CATEGORY;
use super::{Dense, Matrix, check_size, entry, read};
use crate::{error, refuse};
use logoc_core::{
    Agent, Caller, Closure, Failure, Myself, Outcome, Shared, Value, bounds, primitive, routine,
};
use logoc_world::World;

#[derive(Clone, Copy, PartialEq)]
enum Operator {
    Plus,
    Minus,
    Times,
    TimesEach,
}

enum Operand {
    Number(f64),
    Matrix(Dense),
}

fn not_an_operand(world: &World, input: &Value) -> Failure {
    error(format_args!("Inputs must be matrices or numbers but found {}", world.readable(input)))
}

#[routine(effects = PURE)]
fn require_operands(world: &World, inputs: &[Value]) -> Outcome {
    let other = inputs.iter().find(|input| !input.is_number() && input.as_object::<Matrix>().is_none());
    other.map_or(Ok(()), |input| Err(not_an_operand(world, input)))
}

#[routine(effects = PURE)]
fn require_matrices(world: &World, _reporter: &Closure, inputs: &[Value]) -> Outcome {
    inputs.iter().try_for_each(|input| super::require_matrix(world, input))
}

impl Operator {
    #[inline]
    fn on_numbers(self, left: f64, right: f64) -> f64 {
        match self {
            Operator::Plus => left + right,
            Operator::Minus => left - right,
            Operator::Times | Operator::TimesEach => left * right,
        }
    }

    fn on_matrices(self, mut left: Dense, right: &Dense) -> Outcome<Dense> {
        if self == Operator::Times {
            if left.columns != right.rows {
                refuse!("Matrix inner dimensions must agree.");
            }
            check_size(left.rows, right.columns)?;
            return left.product(right);
        }
        if left.shape() != right.shape() {
            refuse!(
                "Matrices must have the same number of rows and columns. Needed a matrix with {} rows and {} \
                 columns, but found a matrix with {} rows and {} columns.",
                left.rows,
                left.columns,
                right.rows,
                right.columns
            );
        }
        left.entries
            .iter_mut()
            .zip(&right.entries)
            .for_each(|(left, &right)| *left = self.on_numbers(*left, right));
        Ok(left)
    }

    /// Combines the inputs from left to right.
    fn fold(self, world: &mut World, name: &str, inputs: &[Value]) -> Outcome<Shared<Matrix>> {
        require_operands(world, inputs)?;
        let mut result = None;
        for input in inputs {
            let matrix = input.as_object::<Matrix>().map(|matrix| matrix.dense.borrow());
            result = Some(match (result, input.as_number(), matrix.as_deref()) {
                (None, Some(number), _) => Operand::Number(number),
                (None, _, Some(matrix)) => {
                    bounds::afford_items::<f64>(matrix.entries.len())?;
                    Operand::Matrix(matrix.clone())
                }
                (Some(Operand::Number(left)), Some(right), _) => {
                    Operand::Number(self.on_numbers(left, right))
                }
                (Some(Operand::Number(left)), _, Some(right)) => {
                    Operand::Matrix(right.map(|right| self.on_numbers(left, right)))
                }
                (Some(Operand::Matrix(left)), Some(right), _) => {
                    Operand::Matrix(left.map(|left| self.on_numbers(left, right)))
                }
                (Some(Operand::Matrix(left)), _, Some(right)) => {
                    Operand::Matrix(self.on_matrices(left, right)?)
                }
                (_, None, None) => return Err(not_an_operand(world, input)),
            });
        }
        match result {
            Some(Operand::Matrix(dense)) => Ok(Matrix::new(world, dense)),
            _ => refuse!("You must give matrix:{name} at least one matrix argument."),
        }
    }
}

/// The sum of matrices and numbers. A number is added to every entry.
#[primitive("matrix:plus", inputs = [ANY, ANY | REPEATABLE], default_inputs = 2, effects = READS_STATE | WRITES_STATE,
    prechecks = [(1, &REQUIRE_OPERANDS)])]
fn plus(world: &mut World, inputs: &[Value]) -> Outcome<Shared<Matrix>> {
    Operator::Plus.fold(world, "plus", inputs)
}

/// The first matrix or number less each of the others.
#[primitive("matrix:minus", inputs = [ANY, ANY | REPEATABLE], default_inputs = 2, effects = READS_STATE | WRITES_STATE,
    prechecks = [(1, &REQUIRE_OPERANDS)])]
fn minus(world: &mut World, inputs: &[Value]) -> Outcome<Shared<Matrix>> {
    Operator::Minus.fold(world, "minus", inputs)
}

/// The matrix product of matrices and numbers.
#[primitive("matrix:times", inputs = [ANY, ANY | REPEATABLE], default_inputs = 2, effects = READS_STATE | WRITES_STATE,
    prechecks = [(1, &REQUIRE_OPERANDS)])]
fn times(world: &mut World, inputs: &[Value]) -> Outcome<Shared<Matrix>> {
    Operator::Times.fold(world, "times", inputs)
}

/// The product of matrices and numbers, entry by entry.
#[primitive("matrix:times-element-wise", inputs = [ANY, ANY | REPEATABLE], default_inputs = 2, effects = READS_STATE | WRITES_STATE,
    prechecks = [(1, &REQUIRE_OPERANDS)])]
fn times_element_wise(world: &mut World, inputs: &[Value]) -> Outcome<Shared<Matrix>> {
    Operator::TimesEach.fold(world, "times-element-wise", inputs)
}

/// The sum of two matrices, or of a matrix and a number.
#[primitive("matrix:+", infix = 7, effects = READS_STATE | WRITES_STATE, prechecks = [(1, &REQUIRE_OPERANDS)])]
fn add(world: &mut World, left: &Value, right: &Value) -> Outcome<Shared<Matrix>> {
    Operator::Plus.fold(world, "+", &[left.clone(), right.clone()])
}

/// The difference of two matrices, or of a matrix and a number.
#[primitive("matrix:-", infix = 7, effects = READS_STATE | WRITES_STATE, prechecks = [(1, &REQUIRE_OPERANDS)])]
fn subtract(world: &mut World, left: &Value, right: &Value) -> Outcome<Shared<Matrix>> {
    Operator::Minus.fold(world, "-", &[left.clone(), right.clone()])
}

/// The matrix product of two matrices, or of a matrix and a number.
#[primitive("matrix:*", infix = 8, effects = READS_STATE | WRITES_STATE, prechecks = [(1, &REQUIRE_OPERANDS)])]
fn multiply(world: &mut World, left: &Value, right: &Value) -> Outcome<Shared<Matrix>> {
    Operator::Times.fold(world, "*", &[left.clone(), right.clone()])
}

/// A matrix with a number added to every entry.
#[primitive("matrix:plus-scalar", effects = READS_STATE | WRITES_STATE, prechecks = [(1, &REQUIRE_OPERANDS)])]
fn plus_scalar(world: &mut World, input: &Value, number: f64) -> Outcome<Shared<Matrix>> {
    Operator::Plus.fold(world, "plus-scalar", &[input.clone(), number.into()])
}

/// A matrix with every entry multiplied by a number.
#[primitive("matrix:times-scalar", effects = READS_STATE | WRITES_STATE, prechecks = [(1, &REQUIRE_OPERANDS)])]
fn times_scalar(world: &mut World, input: &Value, number: f64) -> Outcome<Shared<Matrix>> {
    Operator::TimesEach.fold(world, "times-scalar", &[input.clone(), number.into()])
}

/// A new matrix of what a reporter gives for each entry of a matrix, or for those in one place of several.
#[primitive("matrix:map", inputs = [REPORTER, ANY | REPEATABLE], default_inputs = 2, minimum_inputs = 2,
    prechecks = [(2, &REQUIRE_MATRICES)])]
fn map(
    world: &mut World,
    Caller(caller): Caller<Agent>,
    Myself(myself): Myself,
    reporter: &Closure,
    inputs: &[Value],
) -> Outcome<Shared<Matrix>> {
    let shapes = inputs.iter().map(|input| Ok(read(world, input)?.shape())).collect::<Outcome<Vec<_>>>()?;
    let Some(&(rows, columns)) = shapes.first().filter(|_| reporter.inputs <= inputs.len()) else {
        refuse!("Task expected {} matrix inputs but only got {}.", reporter.inputs, inputs.len());
    };
    if let Some((other_rows, other_columns)) = shapes.iter().find(|&&shape| shape != (rows, columns)) {
        refuse!(
            "All matrices must have the same dimmensions: the first was {rows}x{columns} and another was \
             {other_rows}x{other_columns}."
        );
    }
    let (mut arguments, mut entries) =
        (vec![caller.into(), myself.into()], Vec::with_capacity(rows * columns));
    for place in 0..rows * columns {
        arguments.truncate(2);
        // Read afresh each time, since the reporter may change the matrices.
        for input in inputs {
            arguments.push(read(world, input)?.entries[place].into());
        }
        let result = reporter.call(world, &arguments)?;
        entries.push(entry(world, &result)?);
    }
    Ok(Matrix::new(world, Dense { rows, columns, entries }))
}
