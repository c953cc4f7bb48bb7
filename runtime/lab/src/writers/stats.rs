//! The mean and deviation of each numeric metric, for each combination of values and each step.

use std::collections::{BTreeMap, HashMap};

use logoc_core::number;

use super::{Line, preamble};
use crate::outputs::Sink;
use crate::records::{Records, Row};
use crate::{Cell, Result, Study, limits};

/// What a metric has given in every measurement so far.
#[derive(Clone, Copy, PartialEq)]
enum MetricKind {
    Unmeasured,
    Number,
    Numbers,
    Mixed,
}

fn numbers(cell: &Cell) -> Option<(MetricKind, Vec<f64>)> {
    let read = |text: &str| text.parse::<f64>().ok().filter(|number| number.is_finite());
    match cell.items() {
        None => Some((MetricKind::Number, vec![read(&cell.text)?])),
        Some(items) if items == [""] => Some((MetricKind::Numbers, Vec::new())),
        Some(items) => {
            Some((MetricKind::Numbers, items.iter().map(|item| read(item)).collect::<Option<_>>()?))
        }
    }
}

/// The values of one metric, or of one position in its lists.
#[derive(Clone, Default)]
struct Sample {
    count: u64,
    sum: f64,
    squares: f64,
}

impl Sample {
    fn mean(&self) -> f64 {
        self.sum / self.count as f64
    }

    fn deviation(&self) -> Option<f64> {
        (self.count > 2).then(|| (self.squares / self.count as f64).sqrt())
    }
}

/// For each step, for each metric, for each position.
type Samples = BTreeMap<u64, Vec<Vec<Sample>>>;

/// The combinations whose rows have not been written, in order of first run.
struct Groups<'a> {
    kinds: &'a [MetricKind],
    positions: HashMap<String, usize>,
    groups: Vec<(Line, Samples)>,
}

impl Groups<'_> {
    fn position(&mut self, values: Line) -> usize {
        *self.positions.entry(values.0.clone()).or_insert_with(|| {
            self.groups.push((values, Samples::new()));
            self.groups.len() - 1
        })
    }

    fn update(&mut self, position: usize, row: &Row, update: impl Fn(&mut Sample, f64)) {
        let metrics =
            self.groups[position].1.entry(row.step).or_insert_with(|| vec![Vec::new(); self.kinds.len()]);
        for ((cell, samples), _) in
            row.cells.iter().zip(metrics).zip(self.kinds).filter(|(_, kind)| **kind != MetricKind::Mixed)
        {
            let values = numbers(cell).map_or(Vec::new(), |(_, values)| values);
            samples.resize(samples.len().max(values.len()), Sample::default());
            samples.iter_mut().zip(values).for_each(|(sample, value)| update(sample, value));
        }
    }

    /// Writes the rows of some runs. The deviation needs the mean, so the runs are read twice.
    fn write(&mut self, sink: &mut Sink, study: &Study, records: &dyn Records) -> Result {
        let sum: fn(&mut Sample, f64) = |sample, value| {
            sample.count += 1;
            sample.sum += value;
        };
        let square: fn(&mut Sample, f64) = |sample, value| {
            let difference = value - sample.mean();
            sample.squares += difference * difference;
        };
        for update in [sum, square] {
            records.each(&mut |record| {
                let position = self.position(Line::default().values(study, record.number));
                record.each_row(|row| {
                    self.update(position, &row, update);
                    Ok(())
                })
            })?;
        }
        self.positions.clear();
        for (values, samples) in self.groups.drain(..) {
            for (step, metrics) in samples {
                let cells =
                    metrics.iter().zip(self.kinds).filter_map(|(samples, &kind)| summary(samples, kind));
                sink.write(values.clone().cell(step.to_string()).cells(cells.flatten()).end())?;
            }
        }
        Ok(())
    }
}

/// The cells for the mean and the deviation.
fn summary(samples: &[Sample], kind: MetricKind) -> Option<[String; 2]> {
    let cells = |sample: &Sample, format: fn(f64) -> String| {
        [format(sample.mean()), sample.deviation().map_or("N/A".to_owned(), format)]
    };
    match kind {
        MetricKind::Number => Some(cells(samples.first()?, number::to_string)),
        MetricKind::Numbers => Some([0, 1].map(|which| {
            let items: Vec<String> =
                samples.iter().map(|sample| cells(sample, number::to_java_string)[which].clone()).collect();
            format!("[{}]", items.join(" "))
        })),
        MetricKind::Unmeasured | MetricKind::Mixed => None,
    }
}

pub fn write(sink: &mut Sink, study: &Study, records: &dyn Records) -> Result {
    let mut kinds = vec![MetricKind::Unmeasured; study.metrics.len()];
    records.each(&mut |record| {
        record.each_row(|row| {
            for (cell, kind) in row.cells.iter().zip(&mut kinds) {
                let found = numbers(cell).map_or(MetricKind::Mixed, |(found, _)| found);
                *kind =
                    if [MetricKind::Unmeasured, found].contains(kind) { found } else { MetricKind::Mixed };
            }
            Ok(())
        })
    })?;
    let metrics = study.metrics.iter().zip(&kinds).filter(|(_, kind)| **kind != MetricKind::Mixed);
    let titles = metrics.flat_map(|(metric, _)| [format!("(mean) {metric}"), format!("(std) {metric}")]);
    let titles = Line::default().cells(study.plan.variables()).cell("[step]").cells(titles);
    sink.write(preamble(study, "Stats") + &titles.end())?;

    let mut groups = Groups { kinds: &kinds, positions: HashMap::new(), groups: Vec::new() };
    match study.plan.adjacent_runs() {
        // Taking one combination at a time keeps memory flat however many there are.
        Some(count) if count <= limits::RUNS_AHEAD => {
            let mut stretch = Vec::new();
            records.each(&mut |record| {
                stretch.push(record.clone());
                match record.number % count {
                    0 => groups.write(sink, study, &std::mem::take(&mut stretch)),
                    _ => Ok(()),
                }
            })?;
            groups.write(sink, study, &stretch)
        }
        _ => groups.write(sink, study, records),
    }
}
