//! Matrices of numbers.

mod algebra;
mod arithmetic;
mod dense;
mod eigen;
mod entries;
mod regression;
mod singular;
mod solve;
mod symmetric;

use super::{limits, numbers, object, refuse};
use dense::Dense;
use logoc_core::heap::Printer;
use logoc_core::{Copier, List, Object, Outcome, Shared, Value, bounds, number, routine};
use logoc_netlogo::extension::stored::{Identity, Objects, Stored};
use logoc_world::World;
use std::any::Any;
use std::cell::{Ref, RefCell};

logoc_netlogo::extension!("matrix", objects: Some(Objects::of::<Matrix>()));

#[derive(Default)]
pub struct Matrix {
    dense: RefCell<Dense>,
    identity: Identity,
}

impl Object for Matrix {
    fn kind(&self) -> &str {
        Self::EXTENSION
    }

    fn print(&self, printer: &mut dyn Printer) {
        self.print_reference_or_contents(printer);
    }

    fn equals(&self, other: &dyn Object, _: &dyn Fn(&Value, &Value) -> bool) -> bool {
        (other as &dyn Any).downcast_ref::<Matrix>().is_some_and(|other| {
            let (ours, theirs) = (self.dense.borrow(), other.dense.borrow());
            // NetLogo tells 0 from -0 here.
            let same = |(one, other): (&f64, &f64)| one.to_bits() == other.to_bits();
            ours.shape() == theirs.shape() && ours.entries.iter().zip(&theirs.entries).all(same)
        })
    }

    fn copy(&self, _: &mut Copier) -> Outcome<Matrix> {
        bounds::afford_items::<f64>(self.dense.borrow().entries.len())?;
        Ok(Matrix { dense: self.dense.clone(), identity: self.identity.clone() })
    }
}

impl Stored for Matrix {
    const EXTENSION: &str = CATEGORY.name;
    const AFTER_NUMBER: &str = ":";

    fn identity(&self) -> &Identity {
        &self.identity
    }

    fn contents(&self) -> Vec<Value> {
        Vec::new()
    }

    fn print_contents(&self, printer: &mut dyn Printer) {
        let dense = self.dense.borrow();
        printer.text(" [ ");
        for row in 0..dense.rows {
            if printer.must_stop() {
                return;
            }
            let mut text = "[".to_owned();
            for &entry in dense.row(row) {
                text.push(' ');
                number::write(&mut text, entry);
            }
            printer.text(&(text + " ]"));
        }
        printer.text(" ]");
    }

    fn fill(&self, _: &World, contents: &[Value]) -> Outcome {
        let Some(rows) = contents.first().and_then(Value::as_list) else {
            refuse!("a matrix is written as one list of rows");
        };
        let columns = rows.first().and_then(Value::as_list).map_or(0, |row| row.len());
        let empty = Dense { rows: rows.len(), ..Dense::default() };
        self.dense.replace(if columns == 0 { empty } else { from_rows(rows)? });
        Ok(())
    }
}

impl Matrix {
    fn new(world: &mut World, dense: Dense) -> Shared<Matrix> {
        Matrix { dense: dense.into(), ..Matrix::default() }.numbered(&mut world.context)
    }
}

#[inline(always)]
fn matrix<'a>(world: &World, input: &'a Value) -> Outcome<&'a RefCell<Dense>> {
    Ok(&object::<Matrix>(world, input, "a matrix")?.dense)
}

#[inline(always)]
fn read<'a>(world: &World, input: &'a Value) -> Outcome<Ref<'a, Dense>> {
    Ok(matrix(world, input)?.borrow())
}

#[routine(effects = PURE)]
fn require_matrix(world: &World, input: &Value) -> Outcome {
    matrix(world, input).map(drop)
}

pub(super) fn check_size(rows: usize, columns: usize) -> Outcome {
    if rows.max(1).saturating_mul(columns.max(1)) > limits::MATRIX_ENTRIES {
        refuse!("A {rows}x{columns} matrix is over the limit of {} entries.", limits::MATRIX_ENTRIES);
    }
    bounds::afford_items::<f64>(rows * columns)
}

/// As `read`, for work that takes so many times the matrix's memory.
#[inline]
fn read_to_copy<'a>(world: &World, input: &'a Value, copies: usize) -> Outcome<Ref<'a, Dense>> {
    let dense = read(world, input)?;
    bounds::afford_items::<f64>(copies * dense.entries.len()).map(|()| dense)
}

fn from_rows(rows: &List) -> Outcome<Dense> {
    let mut dense = Dense { rows: rows.len(), ..Dense::default() };
    for (index, row) in rows.iter().enumerate() {
        let Some(row) = row.as_list() else {
            refuse!(
                "To convert a nested list into a matrix, there must be exactly two levels of nesting -- \
                 e.g. [[1 2 3] [4 5 6]] creates a good 2x3 matrix."
            );
        };
        if index == 0 {
            dense.columns = row.len();
            check_size(dense.rows, dense.columns)?;
        } else if row.len() != dense.columns {
            refuse!(
                "To convert a nested list into a matrix, all nested lists must be the same length -- \
                 e.g. [[1 2 3 4] [1 2 3]] is invalid, because row 1 has one more entry."
            );
        }
        // As in NetLogo, the numbers close up over anything else, and zeros fill the row.
        dense.entries.extend(row.iter().filter_map(Value::as_number));
        dense.entries.resize((index + 1) * dense.columns, 0.0);
    }
    match dense.shape() {
        (0, _) => refuse!("input list was empty"),
        (_, 0) => refuse!("input list contained only empty lists"),
        _ => Ok(dense),
    }
}

fn to_rows(dense: &Dense) -> Outcome<List> {
    (0..dense.rows)
        .map(|row| bounds::poll().map(|()| numbers(dense.row(row).iter().copied()).into()))
        .collect()
}

fn entry(world: &World, value: &Value) -> Outcome<f64> {
    match value.as_number() {
        Some(number) => Ok(number),
        None => refuse!("A matrix can hold only numbers, but got {}.", world.readable(value)),
    }
}

fn from_numbers(world: &World, items: &List) -> Outcome<Vec<f64>> {
    items.iter().map(|item| entry(world, item)).collect()
}
