//! What a run gives every so many ticks: a CSV row of the `--report`s, and a frame.

use logoc_core::{Outcome, number};
use logoc_lab::{CellKind, push_plain};
use logoc_world::{Style, World};

use super::session::cell;
use super::step::Step;
use crate::{Job, pictures};

/// The titles, until the first row has been printed.
#[derive(Clone, Default)]
struct Header(Option<String>);

logoc_core::fork_by_cloning!(Header);

/// The first column is the tick, unless that is one of the reports anyway.
pub fn observe(world: &mut World, job: &Job, mut reports: Vec<Step>) {
    let adds_ticks = !job.reports.iter().any(|report| report.trim().eq_ignore_ascii_case("ticks"));
    if job.every.is_none() {
        reports.clear();
    }
    if !reports.is_empty() {
        let titles = job.reports.iter().map(|report| (CellKind::Text, report.clone()));
        world.context.state::<Header>().0 = Some(row(adds_ticks.then(|| "ticks".to_owned()), titles));
    }
    let (period, mut last_period) = (job.every.map(u64::from), None);
    world.tick_observer = Some(Box::new(move |world| {
        // With `tick-advance` the counter may never land on a multiple, so it is enough that it has passed one.
        let current = period.map(|period| (world.ticks / period as f64).floor());
        if current.is_some() && std::mem::replace(&mut last_period, current) == current && world.ticks != 0.0
        {
            return Ok(());
        }
        if !reports.is_empty() {
            let measure = |step: &Step| {
                step.peek(world, Vec::new()).and_then(|value| cell(world, &value, Style::Plain))
            };
            let cells = reports.iter().map(measure).collect::<Outcome<Vec<_>>>()?;
            let ticks = adds_ticks.then(|| number::to_string(world.ticks));
            let line = row(ticks, cells.iter().map(|cell| (cell.kind, cell.exact_text().to_owned())));
            let header = world.context.state::<Header>().0.take().unwrap_or_default();
            world.context.console.write(header + &line)?;
        }
        pictures::add_frame(world)
    }));
}

fn row(first: Option<String>, cells: impl Iterator<Item = (CellKind, String)>) -> String {
    let mut line = String::new();
    for (kind, text) in first.map(|text| (CellKind::Other, text)).into_iter().chain(cells) {
        push_plain(&mut line, kind, &text);
        line.push(',');
    }
    line.pop();
    line + "\n"
}

pub fn warn_if_empty(world: &mut World) -> Outcome {
    match world.context.state::<Header>().0 {
        Some(_) => world.context.console.note("warning: the run had no tick, so --every gave no row"),
        None => Ok(()),
    }
}
