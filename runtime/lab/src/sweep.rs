//! An experiment from opening its outputs to closing them.

use std::fs::{self, File};
use std::path::Path;
use std::sync::Arc;

use logoc_core::host::Host;
use logoc_os::files;

use crate::journal::{Batch, Journal, Tag};
use crate::manifest::Manifest;
use crate::notebook::{Notebook, Streams};
use crate::outputs::anchor;
use crate::records::Queue;
use crate::{Claim, Ending, Error, News, Origin, Output, Result, Study, Trial, trial, writers};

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
    Ready(Box<Sweep>),
    /// It was to be resumed, but had finished, and its outputs are as it left them.
    Finished(Summary),
}

pub struct Sweep {
    study: Arc<Study>,
    origin: Origin,
    outputs: Vec<Output>,
    /// Each output that is a file, locked.
    files: Vec<Option<Arc<File>>>,
    notebook: Arc<Notebook>,
    host: Arc<dyn Host>,
}

impl Sweep {
    /// Empties the outputs and writes their headers. With `resume`, it takes the seed and the finished runs of
    /// an earlier attempt, if there was one. If each run `builds_on_the_last`, only the seed can be taken.
    /// A refusal leaves every file as it was.
    pub fn open(
        mut study: Study,
        origin: Origin,
        outputs: Vec<Output>,
        resume: bool,
        builds_on_the_last: bool,
        host: Arc<dyn Host>,
    ) -> Result<Opened> {
        let anchor = anchor(&outputs);
        if resume {
            let message = "--resume needs an output file, beside which the finished runs are kept";
            let anchor = anchor.ok_or_else(|| Error::Refused(message.to_owned()))?;
            if let Some(manifest) = Manifest::beside(anchor)? {
                manifest.check_same_as(&study)?;
                study.base_seed = manifest.base_seed;
                if let Some(summary) = manifest.summary_if_whole(&outputs) {
                    manifest.findings.check_data_unchanged(&origin.data_folder)?;
                    return Ok(Opened::Finished(summary));
                }
            }
        }
        let claim_output = |output: &Output| output.is_file().then(|| Claim::take(&output.path)).transpose();
        let claims: Vec<Option<Claim>> = outputs.iter().map(claim_output).collect::<Result<_>>()?;
        let journal_path = anchor.map(Journal::path_beside);
        let journal_claim = journal_path.as_deref().map(Claim::take).transpose()?;
        let journal = match journal_claim.as_ref().zip(journal_path) {
            Some((claim, path)) => Journal::of(claim.file(), path),
            None => Journal::temporary(),
        };
        let mut journal = journal.map_err(Error::into_refusal)?;
        let earlier = if resume { journal.study().map_err(Error::into_refusal)? } else { None };
        if let Some(earlier) = &earlier {
            Manifest::new(earlier, &origin).check_same_as(&study)?;
            study = Study { started: earlier.started.clone(), base_seed: earlier.base_seed, ..study };
        }
        if earlier.is_none() || builds_on_the_last {
            journal.begin(&study)?;
        } else {
            journal.findings().map_err(Error::into_refusal)?.check_data_unchanged(&origin.data_folder)?;
        }
        drop(journal_claim.map(Claim::keep));
        if let Some(anchor) = anchor {
            journal.sync()?;
            Manifest::new(&study, &origin).save_with(anchor, |_| Ok(()))?;
        }

        let study = Arc::new(study);
        let files: Vec<Option<Arc<File>>> = claims.into_iter().map(|claim| claim.map(Claim::keep)).collect();
        let mut streams = Streams::begin(&study, outputs.iter().zip(&files), &host)?;
        let mut queue = Queue::new(study.runs());
        let end = queue.replay(&journal, |record| streams.write(record))?;
        streams.flush()?;
        journal.carry_on_from(end)?;
        journal.append(&Batch::default().with(Tag::Resumed, 0, &[]))?.for_each(|frame| queue.add(0, frame));
        let notebook = Arc::new(Notebook::new(journal, queue, streams, &host));
        Ok(Opened::Ready(Box::new(Sweep { study, origin, outputs, files, notebook, host })))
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

    /// Tells `listener` of each run and warning. These come in run order, as does what the runs print.
    pub fn listen(&mut self, listener: impl FnMut(News) + Send + 'static) {
        let mut pages = self.notebook.pages();
        pages.listener = Box::new(listener);
        pages.tell_warnings(0);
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
        let (mut pages, study) = (self.notebook.pages(), &*self.study);
        if anchor(&self.outputs).is_some() {
            pages.journal.sync()?;
        }
        pages.streams.sinks.clear();
        let (summary, records) = (pages.streams.summary, (&pages.journal, study.runs()));
        for (output, file) in self.outputs.iter().zip(&self.files) {
            if !output.kind.is_streamed() {
                writers::write(output, &self.outputs, study, &records, &self.host)?;
            } else if let Some(file) = file {
                let path = &output.path;
                files::sync(file).and_then(|()| files::sync_name(path)).map_err(Error::writing(path))?;
            }
        }
        // On Windows' shares, a lock keeps even this process from reading the files for their hashes.
        drop(self.files);
        let Some(anchor) = anchor(&self.outputs) else { return Ok(summary) };
        let remove = |path: &Path| fs::remove_file(path).map_err(Error::writing(path));
        let is_whole = summary.finished == study.run_count();
        let mut manifest = Manifest::new(study, &self.origin).closed(summary, is_whole, &self.outputs)?;
        manifest.findings = pages.streams.findings.clone();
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

/// Keeps the other threads from waiting for ever on a run whose thread has died while recording it.
struct StopOnPanic<'a>(&'a Notebook);

impl Drop for StopOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.stop();
        }
    }
}
