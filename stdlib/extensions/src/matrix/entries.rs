//! Making matrices, and reading and changing their parts.

use super::CATEGORY;
use super::{
    Dense, Matrix, REQUIRE_MATRIX, check_size, from_numbers, from_rows, matrix, read, read_to_copy, to_rows,
};
use crate::{error, numbers, refuse};
use logoc_core::{Failure, List, Outcome, Shared, Value, bounds, number, primitive, routine};
use logoc_world::World;

#[inline(always)]
fn index(number: f64, count: usize) -> Option<usize> {
    Some(number as i32 as usize).filter(|&index| index < count)
}

#[inline(always)]
fn place(dense: &Dense, row: f64, column: f64) -> Outcome<(usize, usize)> {
    #[cold]
    fn outside((rows, columns): (usize, usize), row: i32, column: i32) -> Failure {
        error(format_args!(
            "({row},{column}) are not valid indices for a matrix with dimensions  {rows}x{columns}"
        ))
    }
    let place = index(row, dense.rows).zip(index(column, dense.columns));
    place.ok_or_else(|| outside(dense.shape(), row as i32, column as i32))
}

#[routine(effects = READS_STATE)]
fn require_place(world: &World, input: &Value, row: f64, column: f64) -> Outcome {
    place(&*read(world, input)?, row, column).map(drop)
}

#[derive(Clone, Copy, PartialEq)]
enum Axis {
    Row,
    Column,
}

impl Axis {
    fn name(self) -> &'static str {
        if self == Axis::Row { "row" } else { "column" }
    }

    /// How many rows or columns there are, and how long each is.
    fn measure(self, dense: &Dense) -> (usize, usize) {
        if self == Axis::Row { (dense.rows, dense.columns) } else { (dense.columns, dense.rows) }
    }

    fn place(self, line: usize, along: usize) -> (usize, usize) {
        if self == Axis::Row { (line, along) } else { (along, line) }
    }

    fn get(self, world: &mut World, input: &Value, line: f64) -> Outcome<List> {
        let dense = read(world, input)?;
        let ((count, length), (rows, columns)) = (self.measure(&dense), dense.shape());
        let Some(line) = index(line, count) else {
            refuse!("({}) is not valid indices for a matrix with dimensions  {rows}x{columns}", line as i32);
        };
        // NetLogo makes a matrix on the way, whose number shows as a gap in exported worlds.
        Matrix::new(world, Dense::default());
        Ok(numbers((0..length).map(|along| dense[self.place(line, along)])))
    }

    fn set(self, world: &World, input: &Value, line: f64, items: &List) -> Outcome {
        let (cell, entries) = (matrix(world, input)?, from_numbers(world, items)?);
        let mut dense = cell.borrow_mut();
        let ((count, length), (rows, columns), name) = (self.measure(&dense), dense.shape(), self.name());
        let Some(line) = index(line, count) else {
            refuse!(
                "{} is not valid {name} index for a matrix with dimensions {rows}x{columns}",
                line as i32
            );
        };
        if entries.len() != length {
            let given = entries.len();
            refuse!(
                "The length of the given list ({given}) is different from the length of the matrix {name} ({length})."
            );
        }
        entries.into_iter().enumerate().for_each(|(along, entry)| dense[self.place(line, along)] = entry);
        Ok(())
    }

    fn swap(self, world: &World, input: &Value, one: f64, other: f64) -> Outcome {
        let mut dense = matrix(world, input)?.borrow_mut();
        let ((count, _), (rows, columns), name) = (self.measure(&dense), dense.shape(), self.name());
        let line = |which: &str, line: f64| match index(line, count) {
            Some(line) => Ok(line),
            None => refuse!(
                "The {which} {name} index, {}, is not valid for a {rows} x {columns} matrix.",
                line as i32
            ),
        };
        let swap = if self == Axis::Row { Dense::swap_rows } else { Dense::swap_columns };
        swap(&mut dense, line("first", one)?, line("second", other)?);
        Ok(())
    }
}

fn size(rows: f64, columns: f64) -> Outcome<(usize, usize)> {
    if rows.min(columns) <= -1.0 {
        refuse!("A matrix cannot have a negative number of rows or columns.");
    }
    check_size(rows as usize, columns as usize)?;
    Ok((rows as usize, columns as usize))
}

/// A new matrix with so many rows and columns, and the same number everywhere.
#[primitive("matrix:make-constant", effects = WRITES_STATE)]
fn make_constant(world: &mut World, rows: f64, columns: f64, entry: f64) -> Outcome<Shared<Matrix>> {
    let (rows, columns) = size(rows, columns)?;
    Ok(Matrix::new(world, Dense { rows, columns, entries: vec![entry; rows * columns] }))
}

/// A new square matrix with ones on its diagonal and zeros elsewhere.
#[primitive("matrix:make-identity", effects = WRITES_STATE)]
fn make_identity(world: &mut World, rows: f64) -> Outcome<Shared<Matrix>> {
    Ok(Matrix::new(world, Dense::identity(size(rows, rows)?.0)))
}

/// A new matrix from a list of its rows.
#[primitive("matrix:from-row-list", effects = WRITES_STATE)]
fn from_row_list(world: &mut World, rows: &List) -> Outcome<Shared<Matrix>> {
    Ok(Matrix::new(world, from_rows(rows)?))
}

/// A new matrix from a list of its columns.
#[primitive("matrix:from-column-list", effects = WRITES_STATE)]
fn from_column_list(world: &mut World, columns: &List) -> Outcome<Shared<Matrix>> {
    Ok(Matrix::new(world, from_rows(columns)?.transposed()))
}

/// A list of the rows of a matrix.
#[primitive("matrix:to-row-list", effects = READS_STATE)]
fn to_row_list(world: &World, input: &Value) -> Outcome<List> {
    to_rows(&*read(world, input)?)
}

/// A list of the columns of a matrix.
#[primitive("matrix:to-column-list", effects = READS_STATE)]
fn to_column_list(world: &World, input: &Value) -> Outcome<List> {
    to_rows(&read_to_copy(world, input, 2)?.transposed())
}

/// A new matrix with the same entries.
#[primitive("matrix:copy", effects = READS_STATE | WRITES_STATE)]
fn copy(world: &mut World, input: &Value) -> Outcome<Shared<Matrix>> {
    let dense = read_to_copy(world, input, 1)?.clone();
    Ok(Matrix::new(world, dense))
}

/// A list of the number of rows and the number of columns.
#[primitive("matrix:dimensions", effects = READS_STATE)]
fn dimensions(world: &World, input: &Value) -> Outcome<List> {
    let (rows, columns) = read(world, input)?.shape();
    Ok(numbers([rows as f64, columns as f64]))
}

/// The entry in a row and a column, each counted from 0.
#[primitive("matrix:get", effects = READS_STATE, prechecks = [(1, &REQUIRE_MATRIX)])]
fn get(world: &World, input: &Value, row: f64, column: f64) -> Outcome<f64> {
    let dense = read(world, input)?;
    Ok(dense[place(&dense, row, column)?])
}

/// Replaces the entry in a row and a column.
#[primitive("matrix:set", effects = READS_STATE | WRITES_STATE,
    prechecks = [(1, &REQUIRE_MATRIX), (3, &REQUIRE_PLACE)])]
fn set(world: &World, input: &Value, row: f64, column: f64, entry: f64) -> Outcome {
    let mut dense = matrix(world, input)?.borrow_mut();
    let place = place(&dense, row, column)?;
    dense[place] = entry;
    Ok(())
}

/// A copy of a matrix with the entry in a row and a column replaced.
#[primitive("matrix:set-and-report", effects = READS_STATE | WRITES_STATE,
    prechecks = [(1, &REQUIRE_MATRIX), (3, &REQUIRE_PLACE)])]
fn set_and_report(
    world: &mut World,
    input: &Value,
    row: f64,
    column: f64,
    entry: f64,
) -> Outcome<Shared<Matrix>> {
    let mut dense = read_to_copy(world, input, 1)?.clone();
    let place = place(&dense, row, column)?;
    dense[place] = entry;
    Ok(Matrix::new(world, dense))
}

/// A list of the entries in a row.
#[primitive("matrix:get-row", effects = READS_STATE | WRITES_STATE, prechecks = [(1, &REQUIRE_MATRIX)])]
fn get_row(world: &mut World, input: &Value, row: f64) -> Outcome<List> {
    Axis::Row.get(world, input, row)
}

/// A list of the entries in a column.
#[primitive("matrix:get-column", effects = READS_STATE | WRITES_STATE, prechecks = [(1, &REQUIRE_MATRIX)])]
fn get_column(world: &mut World, input: &Value, column: f64) -> Outcome<List> {
    Axis::Column.get(world, input, column)
}

/// Replaces a row with the numbers of a list.
#[primitive("matrix:set-row", effects = READS_STATE | WRITES_STATE, prechecks = [(1, &REQUIRE_MATRIX)])]
fn set_row(world: &World, input: &Value, row: f64, items: &List) -> Outcome {
    Axis::Row.set(world, input, row, items)
}

/// Replaces a column with the numbers of a list.
#[primitive("matrix:set-column", effects = READS_STATE | WRITES_STATE, prechecks = [(1, &REQUIRE_MATRIX)])]
fn set_column(world: &World, input: &Value, column: f64, items: &List) -> Outcome {
    Axis::Column.set(world, input, column, items)
}

/// Exchanges two rows.
#[primitive("matrix:swap-rows", effects = READS_STATE | WRITES_STATE, prechecks = [(1, &REQUIRE_MATRIX)])]
fn swap_rows(world: &World, input: &Value, one: f64, other: f64) -> Outcome {
    Axis::Row.swap(world, input, one, other)
}

/// Exchanges two columns.
#[primitive("matrix:swap-columns", effects = READS_STATE | WRITES_STATE, prechecks = [(1, &REQUIRE_MATRIX)])]
fn swap_columns(world: &World, input: &Value, one: f64, other: f64) -> Outcome {
    Axis::Column.swap(world, input, one, other)
}

/// A new matrix of the entries from one row and column up to, but not including, another row and column.
#[primitive("matrix:submatrix", effects = READS_STATE | WRITES_STATE, prechecks = [(1, &REQUIRE_MATRIX)])]
fn submatrix(
    world: &mut World,
    input: &Value,
    top: f64,
    left: f64,
    bottom: f64,
    right: f64,
) -> Outcome<Shared<Matrix>> {
    let dense = read(world, input)?;
    let bound = |name: &str, given: f64, lowest: i64, count: usize| {
        let (given, highest) = (i64::from(given as i32), lowest + count as i64 - 1);
        if !(lowest..=highest).contains(&given) {
            refuse!(
                "{name} index ({given}) is invalid.  Should be between {lowest} and {highest} inclusive."
            );
        }
        Ok(given as usize)
    };
    let (top, left) =
        (bound("Start row", top, 0, dense.rows)?, bound("Start column", left, 0, dense.columns)?);
    let (bottom, right) =
        (bound("End row", bottom, 1, dense.rows)?, bound("End column", right, 1, dense.columns)?);
    let (rows, columns) = size(bottom as f64 - top as f64, right as f64 - left as f64)?;
    Ok(Matrix::new(world, Dense::from_fn(rows, columns, |row, column| dense[(top + row, left + column)])))
}

/// A matrix as text, a row to a line, with its columns aligned.
#[primitive("matrix:pretty-print-text", effects = READS_STATE)]
fn pretty_print_text(world: &World, input: &Value) -> Outcome<String> {
    let dense = read(world, input)?;
    let width = |column| dense.column(column).map(|entry| number::to_string(entry).len()).max().unwrap_or(0);
    let widths: Vec<usize> = bounds::until_alarm(0..dense.columns).map(width).collect();
    let line = |row| {
        let cells = dense.row(row).iter().zip(&widths);
        let cells: Vec<String> =
            cells.map(|(&entry, &width)| format!(" {:>width$}", number::to_string(entry))).collect();
        format!("[{} ]", cells.join(" "))
    };
    let lines: Vec<String> = bounds::until_alarm(0..dense.rows).map(line).collect();
    bounds::poll()?;
    Ok(format!("[{}]", lines.join("\n ")))
}
