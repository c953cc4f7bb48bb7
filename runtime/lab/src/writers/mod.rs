//! The five kinds of output. None holds the whole experiment in memory.

mod lists;
mod spreadsheet;
mod stats;
pub mod table;

use std::sync::Arc;

use logoc_core::host::Host;

use crate::cell::push_quoted;
use crate::records::Records;
use crate::{Kind, Output, Result, Study};

/// Writes one of `outputs` whole.
pub fn write(
    output: &Output,
    outputs: &[Output],
    study: &Study,
    records: &dyn Records,
    host: &Arc<dyn Host>,
) -> Result {
    let wants = |kind| outputs.iter().any(|output| output.kind == kind);
    output.replace(host, |sink| match output.kind {
        Kind::Table | Kind::Tidy => {
            table::write_header(sink, study)?;
            records.each(&mut |record| table::write_run(sink, study, record))
        }
        Kind::Spreadsheet => {
            let folder = output.path.parent().filter(|_| output.is_file());
            spreadsheet::write(sink, study, records, folder)
        }
        Kind::Lists => lists::write(sink, study, records, wants(Kind::Spreadsheet) && !wants(Kind::Table)),
        Kind::Stats => stats::write(sink, study, records),
    })
}

/// A line of quoted cells.
#[derive(Clone, Default)]
struct Line(String);

impl Line {
    fn cell(mut self, text: impl AsRef<str>) -> Line {
        if !self.0.is_empty() {
            self.0.push(',');
        }
        push_quoted(&mut self.0, text.as_ref());
        self
    }

    fn cells(self, texts: impl IntoIterator<Item: AsRef<str>>) -> Line {
        texts.into_iter().fold(self, Line::cell)
    }

    /// Adds the values of a run's variables.
    fn values(self, study: &Study, run: u64) -> Line {
        self.cells(study.cells(run).into_iter().map(|cell| cell.text))
    }

    fn end(self) -> String {
        self.0 + "\n"
    }
}

/// The six lines with which each of BehaviorSpace's outputs begins.
fn preamble(study: &Study, kind: &str) -> String {
    let line = Line::default;
    let lines = [
        line().cell("BehaviorSpace results (NetLogo 6.4.0)").cell(format!("{kind} version 2.0")),
        line().cell(&study.model),
        line().cell(&study.name),
        line().cell(&study.started),
        line().cells(["min-pxcor", "max-pxcor", "min-pycor", "max-pycor"]),
        line().cells(study.world.map(|bound| bound.to_string())),
    ];
    lines.map(Line::end).concat()
}
