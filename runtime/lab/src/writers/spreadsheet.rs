//! Runs side by side, so that every run adds a piece to every line.
//!
//! The runs are read once to measure the lines, and again to put each piece in its place in a scratch file.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use logoc_core::number;
use logoc_os::files;

use super::{Line, preamble};
use crate::cell::push_quoted;
use crate::outputs::Sink;
use crate::records::{Record, Records};
use crate::{Cell, CellKind, Error, Measuring, Result, Study};

/// `folder` is where the scratch file goes, if not among the temporary files.
pub fn write(sink: &mut Sink, study: &Study, records: &dyn Records, folder: Option<&Path>) -> Result {
    let sheet = Sheet::new(study, records)?;
    let mut lengths = vec![0; sheet.lines];
    sheet.each_piece(records, &mut |line, piece| {
        lengths[line] += piece.len() as u64;
        Ok(())
    })?;
    let folder = folder.map_or_else(files::temporary_folder, |folder| Path::new(".").join(folder));
    let mut scratch = Scratch::new(folder, &lengths)?;
    sheet.each_piece(records, &mut |line, piece| scratch.add(line, piece))?;
    scratch.flush()?;
    sink.write(preamble(study, "Spreadsheet"))?;
    sink.copy(BufReader::with_capacity(1 << 16, &scratch.file), &scratch.folder)
}

struct Sheet<'a> {
    study: &'a Study,
    /// The first cell of each line above the measurements.
    labels: Vec<String>,
    lines: usize,
}

type Put<'a> = dyn FnMut(usize, &str) -> Result + 'a;

impl<'a> Sheet<'a> {
    fn new(study: &'a Study, records: &dyn Records) -> Result<Sheet<'a>> {
        let label = |text: &str| Line::default().cell(text).0;
        let mut labels = vec![label("[run number]")];
        labels.extend(study.plan.variables().iter().map(|name| label(name)));
        let is_series = study.measuring != Measuring::AtTheEnd;
        if is_series && !study.metrics.is_empty() {
            labels.extend(["[reporter]", "[final]", "[min]", "[max]", "[mean]"].map(label));
        }
        labels.push(label("[total steps]"));
        if study.metrics.is_empty() {
            return Ok(Sheet { study, lines: labels.len(), labels });
        }
        labels.push(format!("\n{}", label(if is_series { "[all run data]" } else { "[final value]" })));
        let mut most = None;
        each_completed(records, |record| {
            // NetLogo ends with a row of absent cells when it measures by condition.
            let mut rows = usize::from(study.measuring == Measuring::OnCondition);
            record.each_row(|_| {
                rows += 1;
                Ok(())
            })?;
            most = most.max(Some(rows));
            Ok(())
        })?;
        Ok(Sheet { study, lines: labels.len() + most.unwrap_or(0), labels })
    }

    fn each_piece(&self, records: &dyn Records, put: &mut Put) -> Result {
        self.labels.iter().enumerate().try_for_each(|(line, label)| put(line, label))?;
        each_completed(records, |record| self.put_run(record, put))?;
        (0..self.lines).try_for_each(|line| put(line, "\n"))
    }

    fn put_run(&self, record: &Record, put: &mut Put) -> Result {
        let study = self.study;
        let width = study.metrics.len() + 1;
        let mut columns = vec![Column::default(); width];
        let mut line = self.labels.len();
        if !study.metrics.is_empty() {
            record.each_row(|row| {
                let step = Cell::new(CellKind::Number, row.step.to_string());
                columns
                    .iter_mut()
                    .zip([step].into_iter().chain(row.cells))
                    .for_each(|(column, cell)| column.add(cell));
                line += 1;
                put(line - 1, &piece(columns.iter().map(|column| column.last.as_ref())))
            })?;
        }
        let absent = ",".repeat(width);
        (line..self.lines).try_for_each(|line| put(line, &absent))?;

        let repeated = |number: u64| piece(vec![Some(number.to_string()); width]);
        let titles = piece(["[step]"].into_iter().chain(study.metrics.iter().map(String::as_str)).map(Some));
        let summary = |of: fn(&Column) -> Option<f64>| {
            piece(columns.iter().map(|column| of(column).map(number::to_string)))
        };
        let mut pieces = vec![repeated(record.number)];
        pieces.extend(
            study.cells(record.number).into_iter().map(|cell| piece([Some(cell.text)]) + &absent[1..]),
        );
        if study.measuring != Measuring::AtTheEnd && !study.metrics.is_empty() {
            pieces.extend([titles.clone(), piece(columns.iter().map(|column| column.last.as_ref()))]);
            pieces.extend([
                summary(|column| column.least),
                summary(|column| column.most),
                summary(Column::mean),
            ]);
        }
        pieces.extend([repeated(record.ending.steps), titles]);
        pieces.iter().take(self.labels.len()).enumerate().try_for_each(|(line, piece)| put(line, piece))
    }
}

fn each_completed(records: &dyn Records, mut visit: impl FnMut(&Record) -> Result) -> Result {
    records.each(&mut |record| if record.ending.error.is_none() { visit(record) } else { Ok(()) })
}

/// Cells, each after a comma. An absent one has no quotes.
fn piece(cells: impl IntoIterator<Item = Option<impl AsRef<str>>>) -> String {
    let mut piece = String::new();
    for cell in cells {
        piece.push(',');
        if let Some(text) = cell {
            push_quoted(&mut piece, text.as_ref());
        }
    }
    piece
}

/// What one run measured for one metric.
#[derive(Clone, Default)]
struct Column {
    last: Option<String>,
    least: Option<f64>,
    most: Option<f64>,
    sum: f64,
    count: u64,
    has_other_values: bool,
}

impl Column {
    fn add(&mut self, cell: Cell) {
        match cell.number() {
            Some(number) => {
                self.least = Some(self.least.map_or(number, |least| least.min(number)));
                self.most = Some(self.most.map_or(number, |most| most.max(number)));
                self.sum += number;
                self.count += 1;
            }
            None => self.has_other_values = true,
        }
        self.last = Some(cell.text);
    }

    fn mean(&self) -> Option<f64> {
        (self.count > 0 && !self.has_other_values).then(|| self.sum / self.count as f64)
    }
}

/// A file whose lines all grow at once.
struct Scratch {
    file: File,
    folder: PathBuf,
    /// For each line, where its next piece goes and the pieces that are waiting to go there.
    lines: Vec<(u64, String)>,
    held: usize,
}

impl Scratch {
    fn new(folder: PathBuf, lengths: &[u64]) -> Result<Scratch> {
        let file = tempfile::tempfile_in(&folder).map_err(Error::writing(&folder))?;
        let starts = lengths.iter().scan(0, |end, length| Some(std::mem::replace(end, *end + length)));
        Ok(Scratch { file, folder, lines: starts.map(|start| (start, String::new())).collect(), held: 0 })
    }

    fn add(&mut self, line: usize, piece: &str) -> Result {
        self.lines[line].1.push_str(piece);
        self.held += piece.len();
        // Flushing costs a system call a line, so more lines earn more room.
        if self.held > (1 << 18) + 128 * self.lines.len() { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result {
        for (position, waiting) in &mut self.lines {
            let text = std::mem::take(waiting);
            files::write_all_at(&self.file, text.as_bytes(), *position)
                .map_err(Error::writing(&self.folder))?;
            *position += text.len() as u64;
        }
        self.held = 0;
        Ok(())
    }
}
