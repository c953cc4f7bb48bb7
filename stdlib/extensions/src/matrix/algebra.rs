//! The primitives of linear algebra.

use super::CATEGORY;
use super::dense::total;
use super::eigen::{self, Eigen};
use super::{Dense, Matrix, REQUIRE_MATRIX, check_size, read, read_to_copy, singular, solve};
use crate::{error, numbers, refuse};
use logoc_core::{List, Outcome, Shared, Value, bounds, primitive};
use logoc_world::World;
use std::cell::Ref;

fn square<'a>(world: &World, input: &'a Value) -> Outcome<Ref<'a, Dense>> {
    let dense = read(world, input)?;
    if dense.rows != dense.columns {
        refuse!("Matrix must be square.");
    }
    Ok(dense)
}

fn decomposed(world: &World, input: &Value) -> Outcome<Eigen> {
    let dense = square(world, input)?;
    bounds::afford_items::<f64>(2 * dense.entries.len())?;
    let eigen = eigen::decompose(&dense);
    bounds::poll()?;
    eigen.ok_or_else(|| error("The eigenvalues of this matrix do not converge."))
}

/// The largest singular value, and all of them in descending order.
fn singular_values(dense: &Dense) -> Outcome<(f64, Vec<f64>)> {
    bounds::afford_items::<f64>(dense.entries.len())?;
    let values = singular::values(dense);
    bounds::poll()?;
    let Some(values) = values else { refuse!("The singular values of this matrix do not converge.") };
    Ok((values.first().copied().unwrap_or(0.0), values))
}

/// A new matrix whose rows are the columns of this one.
#[primitive("matrix:transpose", effects = READS_STATE | WRITES_STATE)]
fn transpose(world: &mut World, input: &Value) -> Outcome<Shared<Matrix>> {
    let dense = read_to_copy(world, input, 1)?.transposed();
    Ok(Matrix::new(world, dense))
}

/// The inverse of a matrix, or its pseudo-inverse if it has more rows than columns.
#[primitive("matrix:inverse", effects = READS_STATE | WRITES_STATE)]
fn inverse(world: &mut World, input: &Value) -> Outcome<Shared<Matrix>> {
    let dense = read(world, input)?;
    check_size(dense.rows, dense.rows)?;
    Ok(Matrix::new(world, solve::solve(&dense, &Dense::identity(dense.rows))?))
}

/// The matrix by which the first must be multiplied to give the second, or to come nearest by least squares.
#[primitive("matrix:solve", effects = READS_STATE | WRITES_STATE, prechecks = [(1, &REQUIRE_MATRIX)])]
fn solution(world: &mut World, left: &Value, right: &Value) -> Outcome<Shared<Matrix>> {
    let dense = solve::solve(&*read(world, left)?, &*read(world, right)?)?;
    Ok(Matrix::new(world, dense))
}

/// The determinant of a square matrix.
#[primitive("matrix:det", effects = READS_STATE)]
fn determinant(world: &World, input: &Value) -> Outcome<f64> {
    solve::determinant(&*square(world, input)?)
}

/// The sum of the diagonal.
#[primitive("matrix:trace", effects = READS_STATE)]
fn trace(world: &World, input: &Value) -> Outcome<f64> {
    let dense = read(world, input)?;
    Ok(total((0..dense.rows.min(dense.columns)).map(|index| dense[(index, index)])))
}

/// How many rows are independent, to within rounding.
#[primitive("matrix:rank", effects = READS_STATE)]
fn rank(world: &World, input: &Value) -> Outcome<f64> {
    let dense = read(world, input)?;
    let (largest, values) = singular_values(&dense)?;
    let noise = dense.rows.max(dense.columns) as f64 * largest * f64::EPSILON;
    Ok(values.iter().filter(|&&value| value > noise).count() as f64)
}

/// The condition number: the largest singular value over the smallest.
#[primitive("matrix:cond", effects = READS_STATE)]
fn condition(world: &World, input: &Value) -> Outcome<f64> {
    let (largest, values) = singular_values(&*read(world, input)?)?;
    Ok(largest / values.last().unwrap_or(&0.0))
}

/// A list of the real parts of the eigenvalues.
#[primitive("matrix:real-eigenvalues", effects = READS_STATE)]
fn real_eigenvalues(world: &World, input: &Value) -> Outcome<List> {
    Ok(numbers(decomposed(world, input)?.real))
}

/// A list of the imaginary parts of the eigenvalues.
#[primitive("matrix:imaginary-eigenvalues", effects = READS_STATE)]
fn imaginary_eigenvalues(world: &World, input: &Value) -> Outcome<List> {
    Ok(numbers(decomposed(world, input)?.imaginary))
}

/// A new matrix whose columns are the eigenvectors.
#[primitive("matrix:eigenvectors", effects = READS_STATE | WRITES_STATE)]
fn eigenvectors(world: &mut World, input: &Value) -> Outcome<Shared<Matrix>> {
    let vectors = decomposed(world, input)?.vectors;
    Ok(Matrix::new(world, vectors))
}
