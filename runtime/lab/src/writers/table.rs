//! A row for each measurement: BehaviorSpace's table, and the tidy one.

use super::{Line, preamble};
use crate::outputs::Sink;
use crate::records::Record;
use crate::{Cell, CellKind, Kind, Result, Study, push_plain};

/// How many CSV records come before the first row.
pub fn header_records(kind: Kind) -> usize {
    if kind == Kind::Tidy { 1 } else { 7 }
}

pub fn write_header(sink: &mut Sink, study: &Study) -> Result {
    let variables = study.plan.variables();
    if sink.kind() == Kind::Table {
        let titles =
            Line::default().cell("[run number]").cells(variables).cell("[step]").cells(&study.metrics);
        return sink.write(preamble(study, "Table") + &titles.end());
    }
    let mut titles: Vec<String> = Vec::new();
    let names = ["run", "seed"].into_iter().chain(variables.iter().map(String::as_str)).chain(["step"]);
    for name in names.chain(study.metrics.iter().map(String::as_str)) {
        // Each title is one line and stands once, so that a column can be picked by name.
        let name = name.lines().map(str::trim).collect::<Vec<_>>().join(" ");
        let mut choices = std::iter::once(name.clone()).chain((1..).map(|count| format!("{name}.{count}")));
        titles.extend(choices.find(|title| !titles.contains(title)));
    }
    let titles: Vec<Cell> = titles.into_iter().map(|text| Cell::new(CellKind::Text, text)).collect();
    sink.write(&plain(String::new(), &titles)[1..])?;
    sink.write("\n")
}

pub fn write_run(sink: &mut Sink, study: &Study, record: &Record) -> Result {
    if sink.kind() == Kind::Table {
        let start = Line::default().cell(record.number.to_string()).values(study, record.number);
        return record.each_row(|row| {
            let texts = row.cells.iter().map(|cell| &cell.text);
            sink.write(start.clone().cell(row.step.to_string()).cells(texts).end())
        });
    }
    let start = plain(format!("{},{}", record.number, record.ending.seed), &study.cells(record.number));
    record.each_row(|row| sink.write(plain(format!("{start},{}", row.step), &row.cells) + "\n"))
}

/// Adds cells to a line, each after a comma.
fn plain(mut line: String, cells: &[Cell]) -> String {
    for cell in cells {
        line.push(',');
        push_plain(&mut line, cell.kind, cell.exact_text());
    }
    line
}
