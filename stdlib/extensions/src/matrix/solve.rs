//! Linear systems, by LU and QR decomposition. The order of operations is NetLogo's, so that the last bits are too.

use super::dense::{Dense, hypotenuse, signed_as, total};
use crate::{error, refuse};
use logoc_core::{Outcome, bounds};

/// Crout's elimination with partial pivoting.
struct Triangles {
    packed: Dense,
    order: Vec<usize>,
    sign: f64,
}

impl Triangles {
    fn new(square: &Dense) -> Outcome<Triangles> {
        bounds::afford_items::<f64>(square.entries.len())?;
        let size = square.rows;
        let (mut packed, mut order, mut sign) = (square.clone(), Vec::from_iter(0..size), 1.0);
        for column in 0..size {
            bounds::poll()?;
            for row in 0..size {
                packed[(row, column)] -=
                    total((0..row.min(column)).map(|k| packed[(row, k)] * packed[(k, column)]));
            }
            let magnitude = |row: usize| packed[(row, column)].abs();
            let pivot = (column..size)
                .fold(column, |best, row| if magnitude(row) > magnitude(best) { row } else { best });
            if pivot != column {
                packed.swap_rows(pivot, column);
                order.swap(pivot, column);
                sign = -sign;
            }
            let diagonal = packed[(column, column)];
            if diagonal != 0.0 {
                (column + 1..size).for_each(|row| packed[(row, column)] /= diagonal);
            }
        }
        Ok(Triangles { packed, order, sign })
    }

    fn diagonal(&self) -> impl Iterator<Item = f64> {
        (0..self.order.len()).map(|k| self.packed[(k, k)])
    }
}

pub fn determinant(square: &Dense) -> Outcome<f64> {
    let triangles = Triangles::new(square)?;
    Ok(triangles.diagonal().fold(triangles.sign, |product, entry| product * entry))
}

/// The `x` of `left` · `x` = `right`; the least-squares one if `left` is not square.
pub fn solve(left: &Dense, right: &Dense) -> Outcome<Dense> {
    if left.rows != right.rows {
        refuse!("Matrix row dimensions must agree.");
    }
    bounds::afford_items::<f64>(left.entries.len() + right.entries.len())?;
    if left.rows != left.columns {
        return least_squares(left, right)?.ok_or_else(|| error("Matrix is rank deficient."));
    }
    let triangles = Triangles::new(left)?;
    let mut work =
        Dense::from_fn(right.rows, right.columns, |row, column| right[(triangles.order[row], column)]);
    for known in 0..left.rows {
        bounds::poll()?;
        (known + 1..left.rows)
            .for_each(|row| eliminate(&mut work, row, known, triangles.packed[(row, known)]));
    }
    substitute_back(&triangles.packed, &Vec::from_iter(triangles.diagonal()), work)?
        .ok_or_else(|| error("Matrix is singular."))
}

fn least_squares(left: &Dense, right: &Dense) -> Outcome<Option<Dense>> {
    let (mut packed, mut work, mut diagonal) = (left.clone(), right.clone(), Vec::new());
    for column in 0..left.columns {
        bounds::poll()?;
        let Some((length, mirror)) = householder(&packed, column) else { return Ok(None) };
        reflect(&mut packed, &mirror, column + 1);
        reflect(&mut work, &mirror, 0);
        diagonal.push(-length);
    }
    work.rows = left.columns;
    work.entries.truncate(work.rows * work.columns);
    substitute_back(&packed, &diagonal, work)
}

/// The signed length of a column from the diagonal down, and the vector of the reflection that clears it.
pub fn householder(matrix: &Dense, column: usize) -> Option<(f64, Vec<f64>)> {
    let mut mirror: Vec<f64> = matrix.column(column).skip(column).collect();
    let length = signed_as(mirror.iter().copied().fold(0.0, hypotenuse), *mirror.first()?);
    mirror.iter_mut().for_each(|entry| *entry /= length);
    mirror[0] += 1.0;
    (length != 0.0).then_some((length, mirror))
}

/// Reflects the last rows, as many as `mirror` has entries, of the columns from `first` on.
pub fn reflect(matrix: &mut Dense, mirror: &[f64], first: usize) {
    let rows = (matrix.rows - mirror.len()..).zip(mirror);
    for column in first..matrix.columns {
        let scale = -total(rows.clone().map(|(row, entry)| entry * matrix[(row, column)])) / mirror[0];
        rows.clone().for_each(|(row, entry)| matrix[(row, column)] += scale * entry);
    }
}

fn substitute_back(upper: &Dense, diagonal: &[f64], mut work: Dense) -> Outcome<Option<Dense>> {
    for (known, &divisor) in diagonal.iter().enumerate().rev() {
        bounds::poll()?;
        (0..work.columns).for_each(|column| work[(known, column)] /= divisor);
        (0..known).for_each(|row| eliminate(&mut work, row, known, upper[(row, known)]));
    }
    Ok((!diagonal.contains(&0.0)).then_some(work))
}

fn eliminate(work: &mut Dense, row: usize, known: usize, factor: f64) {
    (0..work.columns).for_each(|column| work[(row, column)] -= work[(known, column)] * factor);
}
