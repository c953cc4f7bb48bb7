//! A matrix of numbers, stored row by row.

use logoc_core::{Outcome, bounds};
use std::ops::{Index, IndexMut};

#[derive(Clone, Default)]
pub struct Dense {
    pub rows: usize,
    pub columns: usize,
    pub entries: Vec<f64>,
}

impl Dense {
    pub fn from_fn(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Dense {
        let places = (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column)));
        let mut entries = Vec::with_capacity(rows * columns);
        entries.extend(places.map(|(row, column)| entry(row, column)));
        Dense { rows, columns, entries }
    }

    pub fn identity(size: usize) -> Dense {
        Dense::from_fn(size, size, |row, column| f64::from(row == column))
    }

    pub fn shape(&self) -> (usize, usize) {
        (self.rows, self.columns)
    }

    pub fn row(&self, row: usize) -> &[f64] {
        &self.entries[row * self.columns..][..self.columns]
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = f64> {
        (0..self.rows).map(move |row| self[(row, column)])
    }

    pub fn swap_rows(&mut self, one: usize, other: usize) {
        (0..self.columns)
            .for_each(|at| self.entries.swap(one * self.columns + at, other * self.columns + at));
    }

    pub fn swap_columns(&mut self, one: usize, other: usize) {
        (0..self.rows)
            .for_each(|row| self.entries.swap(row * self.columns + one, row * self.columns + other));
    }

    pub fn transposed(&self) -> Dense {
        Dense::from_fn(self.columns, self.rows, |row, column| self[(column, row)])
    }

    pub fn map(&self, change: impl Fn(f64) -> f64) -> Dense {
        Dense { entries: self.entries.iter().map(|&entry| change(entry)).collect(), ..*self }
    }

    /// The other matrix must have a row for each of this one's columns.
    pub fn product(&self, other: &Dense) -> Outcome<Dense> {
        let mut entries = vec![0.0; self.rows * other.columns];
        for (row, sums) in entries.chunks_mut(other.columns.max(1)).enumerate() {
            bounds::poll()?;
            for (inner, factor) in self.row(row).iter().enumerate() {
                sums.iter_mut().zip(other.row(inner)).for_each(|(sum, entry)| *sum += factor * entry);
            }
        }
        Ok(Dense { rows: self.rows, columns: other.columns, entries })
    }
}

impl Index<(usize, usize)> for Dense {
    type Output = f64;

    #[inline]
    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &self.entries[row * self.columns + column]
    }
}

impl IndexMut<(usize, usize)> for Dense {
    #[inline]
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut f64 {
        &mut self.entries[row * self.columns + column]
    }
}

/// Adds from positive zero, where `Iterator::sum` starts from negative zero.
pub fn total(terms: impl Iterator<Item = f64>) -> f64 {
    terms.fold(0.0, |sum, term| sum + term)
}

/// The length of a vector in the plane. It rounds differently from the C library's.
pub fn hypotenuse(one: f64, other: f64) -> f64 {
    let (large, small) = if one.abs() > other.abs() { (one, other) } else { (other, one) };
    if large == 0.0 { 0.0 } else { large.abs() * (1.0 + (small / large) * (small / large)).sqrt() }
}

/// `length`, negated if `leading` is negative.
pub fn signed_as(length: f64, leading: f64) -> f64 {
    if leading < 0.0 { -length } else { length }
}
