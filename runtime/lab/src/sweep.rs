//! An experiment from opening its outputs to closing them.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use crate::journal::{Batch, Journal, Tag};
use crate::manifest::Manifest;
use crate::notebook::{Notebook, Streams};
use crate::records::Queue;
use crate::{Ending, Error, Output, Result, Study, Trial, trial, writers};

/// The runs that have been written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    /// Failed ones included.
    pub finished: u64,
    pub failed: u64,
    pub used_base_seed: bool,
}

impl Summary {
    pub(crate) fn add(&mut self, ending: &Ending) {
        self.finished += 1;
        self.failed += u64::from(ending.error.is_some());
        self.used_base_seed |= ending.used_base_seed;
    }
}

pub enum Opened {
    Ready(Sweep),
    /// It was to be resumed, but had finished, and its outputs are as it left them.
    Finished(Summary),
}

pub struct Sweep {
    study: Arc<Study>,
    outputs: Vec<Output>,
    notebook: Arc<Notebook>,
}

/// The output beside which the manifest and the journal go.
fn anchor(outputs: &[Output]) -> Option<&Path> {
    outputs.iter().find(|output| output.is_file()).map(|output| &*output.path)
}

impl Sweep {
    /// Empties the outputs and writes their headers. With `resume`, it takes the seed and the finished runs of
    /// an earlier attempt, if there was one. If each run `builds_on_the_last`, only the seed can be taken.
    /// A refusal leaves every file as it was.
    pub fn open(
        mut study: Study,
        outputs: Vec<Output>,
        resume: bool,
        builds_on_the_last: bool,
    ) -> Result<Opened> {
        let anchor = anchor(&outputs);
        if resume {
            let message = "--resume needs an output file, beside which the finished runs are kept";
            let anchor = anchor.ok_or_else(|| Error::Refused(message.to_owned()))?;
            if let Some(manifest) = Manifest::beside(anchor)? {
                manifest.check_same_as(&study)?;
                study.base_seed = manifest.base_seed;
                if let Some(summary) = manifest.summary_if_whole(&outputs) {
                    return Ok(Opened::Finished(summary));
                }
            }
        }
        let journal =
            anchor.map_or_else(Journal::temporary, |anchor| Journal::claim(Journal::path_beside(anchor)));
        let mut journal = journal.map_err(Error::into_refusal)?;
        let earlier = if resume { journal.study().map_err(Error::into_refusal)? } else { None };
        match earlier {
            Some(earlier) => {
                Manifest::new(&earlier).check_same_as(&study)?;
                study = Study { started: earlier.started, base_seed: earlier.base_seed, ..study };
                if builds_on_the_last {
                    journal.begin(&study)?;
                }
            }
            None => journal.begin(&study)?,
        }
        if let Some(anchor) = anchor {
            Manifest::new(&study).save_with(anchor, |_| Ok(()))?;
        }

        let study = Arc::new(study);
        let mut streams =
            Streams { study: Arc::clone(&study), sinks: Vec::new(), summary: Summary::default() };
        for output in &outputs {
            if output.kind.is_streamed() {
                let mut sink = output.create()?;
                writers::table::write_header(&mut sink, &study)?;
                streams.sinks.push(sink);
            } else if output.is_file() {
                // An older experiment's results must not pass for this one's.
                output.create()?;
            }
        }
        let mut queue = Queue::new(study.runs());
        let end = queue.replay(&journal, |record| streams.write(record))?;
        streams.flush()?;
        journal.cut(end)?;
        journal.append(&Batch::default().with(Tag::Resumed, 0, &[]))?.for_each(|frame| queue.add(0, frame));
        Ok(Opened::Ready(Sweep {
            study,
            outputs,
            notebook: Arc::new(Notebook::new(journal, queue, streams)),
        }))
    }

    /// With the seed of the attempt that is being resumed.
    pub fn study(&self) -> Arc<Study> {
        Arc::clone(&self.study)
    }

    pub fn summary(&self) -> Summary {
        self.notebook.pages().streams.summary
    }

    /// Whether any run has finished, in this attempt or an earlier one.
    pub fn has_begun(&self) -> bool {
        self.summary().finished > 0 || self.notebook.pages().queue.ended().next().is_some()
    }

    /// Sends what runs print to `console`, and tells `listener` of each run. Both happen in run order.
    pub fn listen(
        &mut self,
        console: Box<dyn Write + Send>,
        listener: impl FnMut(u64, &Ending) + Send + 'static,
    ) {
        let mut pages = self.notebook.pages();
        (pages.console, pages.listener) = (console, Box::new(listener));
    }

    /// Does runs until none is left. Any number of threads may do this at once, each with its own trial.
    pub fn work(&self, trial: &mut dyn Trial) {
        let _stopper = StopOnPanic(&self.notebook);
        while let Some(run) = self.notebook.take_run() {
            trial::conduct(trial, &self.study, run, &self.notebook);
        }
    }

    /// Gives the failure to write that ended the work, if one did.
    pub fn check(&self) -> Result {
        self.notebook.pages().fault.take().map_or(Ok(()), Err)
    }

    /// Writes the remaining outputs and the manifest from the runs so far, and removes the journal if it has
    /// served its turn. Without `keeps_manifest`, a manifest with no seed or failure to tell of goes too.
    pub fn close(self, keeps_manifest: bool) -> Result<Summary> {
        let (pages, study) = (self.notebook.pages(), &*self.study);
        let (summary, records) = (pages.streams.summary, (&pages.journal, study.runs()));
        for output in self.outputs.iter().filter(|output| !output.kind.is_streamed()) {
            writers::write(output, &self.outputs, study, &records)?;
        }
        let Some(anchor) = anchor(&self.outputs) else { return Ok(summary) };
        let remove = |path: &Path| fs::remove_file(path).map_err(Error::writing(path));
        let is_whole = summary.finished == study.run_count();
        let manifest = Manifest::new(study).closed(summary, is_whole, &self.outputs)?;
        if keeps_manifest || !is_whole || summary.failed > 0 || summary.used_base_seed {
            manifest.save(anchor, &records, study)?;
        } else {
            remove(&Manifest::path_beside(anchor))?;
        }
        // Merging makes any kind of output from the shards' journals.
        if is_whole && study.shard.is_none() {
            remove(pages.journal.path())?;
        }
        Ok(summary)
    }
}

/// Keeps the other threads from waiting for ever on a run whose thread has died.
struct StopOnPanic<'a>(&'a Notebook);

impl Drop for StopOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.stop();
        }
    }
}
