//! Finished runs, put back in order from the journal's frames.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::journal::{Frame, Journal, Tag};
use crate::{Cell, Findings, Result};

/// One measurement. A run of an experiment with no metrics has one, at its end.
#[derive(Debug, Serialize, Deserialize)]
pub struct Row {
    pub step: u64,
    pub cells: Vec<Cell>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Ending {
    pub steps: u64,
    /// What the main generator started from.
    pub seed: i32,
    /// Whether the run went by its derived seed, rather than one from the model or the experiment.
    pub used_base_seed: bool,
    pub error: Option<RunError>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RunError {
    pub message: String,
    /// The whole diagnostic, with its place.
    pub report: String,
}

/// A finished run, whose rows are still in the journal.
#[derive(Clone)]
pub struct Record {
    pub number: u64,
    pub ending: Ending,
    journal: Journal,
    frames: Vec<Frame>,
}

impl Record {
    fn bodies(&self, tag: Tag) -> impl Iterator<Item = Result<Vec<u8>>> {
        self.frames.iter().filter(move |frame| frame.tag == tag).map(|&frame| self.journal.body(frame))
    }

    pub fn printed(&self) -> impl Iterator<Item = Result<Vec<u8>>> {
        self.bodies(Tag::Printed)
    }

    pub fn findings(&self) -> Result<Option<Findings>> {
        let decode = |body: Result<Vec<u8>>| postcard::from_bytes(&body?).map_err(|_| self.journal.damaged());
        self.bodies(Tag::Findings).next().map(decode).transpose()
    }

    pub fn each_row(&self, mut visit: impl FnMut(Row) -> Result) -> Result {
        for body in self.bodies(Tag::Rows) {
            let mut rest = &body?[..];
            while !rest.is_empty() {
                let row;
                (row, rest) = postcard::take_from_bytes(rest).map_err(|_| self.journal.damaged())?;
                visit(row)?;
            }
        }
        Ok(())
    }
}

/// The frames of the runs whose turn has not come.
pub struct Queue {
    runs: RangeInclusive<u64>,
    next: u64,
    waiting: BTreeMap<u64, Vec<Frame>>,
}

impl Queue {
    pub fn new(runs: RangeInclusive<u64>) -> Queue {
        Queue { next: *runs.start(), runs, waiting: BTreeMap::new() }
    }

    /// The run whose turn it is.
    pub fn next(&self) -> u64 {
        self.next
    }

    pub fn add(&mut self, run: u64, frame: Frame) {
        if frame.tag == Tag::Resumed {
            self.waiting.retain(|_, frames| has_ended(frames));
        } else if run >= self.next && self.runs.contains(&run) {
            self.waiting.entry(run).or_default().push(frame);
        }
    }

    /// The runs that have ended out of turn.
    pub fn ended(&self) -> impl Iterator<Item = u64> {
        self.waiting.iter().filter(|(_, frames)| has_ended(frames)).map(|(&run, _)| run)
    }

    /// Removes and gives the frames of what a run has printed so far.
    pub fn take_printed(&mut self, run: u64) -> Vec<Frame> {
        let frames = self.waiting.get_mut(&run);
        frames.map_or(Vec::new(), |frames| frames.extract_if(.., |frame| frame.tag == Tag::Printed).collect())
    }

    /// The run whose turn it is, if it has ended.
    pub fn pop(&mut self, journal: &Journal) -> Result<Option<Record>> {
        let Some(entry) = self.waiting.first_entry() else { return Ok(None) };
        if *entry.key() != self.next || !has_ended(entry.get()) {
            return Ok(None);
        }
        let (number, frames) = entry.remove_entry();
        let ending = postcard::from_bytes(&journal.body(frames[frames.len() - 1])?);
        self.next += 1;
        Ok(Some(Record {
            number,
            ending: ending.map_err(|_| journal.damaged())?,
            journal: journal.clone(),
            frames,
        }))
    }

    /// Reads a whole journal, visiting its runs in order up to the first unfinished one. Gives the
    /// position at which its whole frames end.
    pub fn replay(&mut self, journal: &Journal, mut visit: impl FnMut(&Record) -> Result) -> Result<u64> {
        let (mut frames, mut end) = (journal.frames(), 0);
        while let Some((run, frame)) = frames.next()? {
            end = frame.end();
            self.add(run, frame);
            while let Some(record) = self.pop(journal)? {
                visit(&record)?;
            }
        }
        Ok(end)
    }
}

fn has_ended(frames: &[Frame]) -> bool {
    frames.last().is_some_and(|frame| frame.tag == Tag::Ending)
}

/// The finished runs of an experiment, which can be read any number of times.
pub trait Records {
    fn each(&self, visit: &mut dyn FnMut(&Record) -> Result) -> Result;
}

impl Records for (&Journal, RangeInclusive<u64>) {
    fn each(&self, visit: &mut dyn FnMut(&Record) -> Result) -> Result {
        Queue::new(self.1.clone()).replay(self.0, visit).map(drop)
    }
}

impl Records for Vec<Record> {
    fn each(&self, visit: &mut dyn FnMut(&Record) -> Result) -> Result {
        self.iter().try_for_each(visit)
    }
}
