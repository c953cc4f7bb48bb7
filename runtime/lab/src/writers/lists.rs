//! A row for each measured list, with a column for each item.

use super::{Line, preamble};
use crate::outputs::Sink;
use crate::records::Records;
use crate::{Cell, Result, Study};

/// NetLogo titles a lone column of items only when it makes this output from a spreadsheet.
pub fn write(sink: &mut Sink, study: &Study, records: &dyn Records, titles_lone_column: bool) -> Result {
    let mut longest = 0;
    let mut has_lists = vec![false; study.metrics.len()];
    records.each(&mut |record| {
        record.each_row(|row| {
            for (items, has_lists) in row.cells.iter().map(Cell::items).zip(&mut has_lists) {
                *has_lists |= items.is_some();
                longest = longest.max(items.map_or(0, |items| items.len()));
            }
            Ok(())
        })
    })?;
    let columns = if longest > 1 || titles_lone_column { longest } else { 0 };
    let titles = Line::default().cells(["[reporter]", "[run number]"]).cells(study.plan.variables());
    let titles = titles.cell("[step]").cells((0..columns).map(|index| format!("[{index}]")));
    sink.write(preamble(study, "Lists") + &titles.end())?;

    records.each(&mut |record| {
        for (index, metric) in study.metrics.iter().enumerate().filter(|&(index, _)| has_lists[index]) {
            let start =
                Line::default().cell(metric).cell(record.number.to_string()).values(study, record.number);
            record.each_row(|row| match row.cells.get(index).and_then(Cell::items) {
                Some(items) => sink.write(start.clone().cell(row.step.to_string()).cells(items).end()),
                None => Ok(()),
            })?;
        }
        Ok(())
    })
}
