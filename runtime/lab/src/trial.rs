//! BehaviorSpace's rules for when a run steps, is measured and ends.

use std::sync::Arc;

use logoc_core::{RuntimeError, panics};

use crate::journal::{Batch, Tag, encode};
use crate::notebook::Notebook;
use crate::records::Row;
use crate::{Cell, Ending, Findings, Measuring, Printer, Run, RunError, Study, limits};

/// Why a run did not reach its end.
#[derive(Debug)]
pub enum Halt {
    /// The run is over, and the others go on.
    Failed(RunError),
    /// The run counts as never started, and no other starts.
    Interrupted,
}

/// A model, as one thread uses it for one run after another.
pub trait Trial {
    /// Makes a world for the run, gives it its seed and values, and runs the setup commands.
    fn setup(&mut self, run: &Run, printer: Printer) -> Result<(), Halt>;
    fn exit_condition(&mut self) -> Result<bool, Halt>;
    /// Runs one step. False if it ended by `stop`, and so does not count.
    fn go(&mut self) -> Result<bool, Halt>;
    fn metrics_condition(&mut self) -> Result<bool, Halt>;
    /// A metric that fails gives a cell like any other.
    fn measure(&mut self) -> Result<Vec<Cell>, Halt>;
    fn post_run(&mut self) -> Result<(), Halt>;
    /// One of these methods has panicked, so the world must not be used again.
    fn poison(&mut self, bug: &RuntimeError);
    /// Always called last. Passes on all that was printed.
    fn end(&mut self) -> Closing;
}

/// What a trial tells of a run that is over.
#[derive(Default)]
pub struct Closing {
    /// The seed from which the run started.
    pub seed: i32,
    /// Whether the one that [`Run`] offered played a part.
    pub used_base_seed: bool,
    pub findings: Findings,
}

/// One run in progress.
struct Recorder<'a> {
    study: &'a Study,
    notebook: &'a Notebook,
    number: u64,
    steps: u64,
    rows: Vec<u8>,
}

pub(crate) fn conduct(trial: &mut dyn Trial, study: &Study, number: u64, notebook: &Arc<Notebook>) {
    let run = study.run(number);
    let mut recorder = Recorder { study, notebook, number, steps: 0, rows: Vec::new() };
    let outcome = guard(trial, |trial| {
        trial.setup(&run, Printer::new(notebook, number)).and_then(|()| recorder.step_through(trial))
    });
    let (Closing { seed, used_base_seed, findings }, ended) = match guard(trial, |trial| Ok(trial.end())) {
        Ok(closing) => (closing, Ok(())),
        Err(halt) => (Closing { seed: run.seed, used_base_seed: true, ..Closing::default() }, Err(halt)),
    };
    let error = match outcome.and(ended) {
        Ok(()) => None,
        Err(Halt::Failed(error)) => Some(error),
        Err(Halt::Interrupted) => return notebook.stop(),
    };
    let ending = encode(&Ending { steps: recorder.steps, seed, used_base_seed, error }, Vec::new());
    let mut batch = recorder.take_rows();
    if findings != Findings::default() {
        batch = batch.with(Tag::Findings, number, &encode(&findings, Vec::new()));
    }
    notebook.record(number, &batch.with(Tag::Ending, number, &ending));
}

/// A panic fails its run, and the others go on.
fn guard<T>(trial: &mut dyn Trial, work: impl FnOnce(&mut dyn Trial) -> Result<T, Halt>) -> Result<T, Halt> {
    panics::catch(|| work(trial)).unwrap_or_else(|bug| {
        trial.poison(&bug);
        Err(Halt::Failed(RunError { report: format!("error: {}\n", bug.message), message: bug.message }))
    })
}

impl Recorder<'_> {
    fn step_through(&mut self, trial: &mut dyn Trial) -> Result<(), Halt> {
        let study = self.study;
        loop {
            let is_due = match study.measuring {
                Measuring::AtTheEnd => false,
                Measuring::Every(period) => self.steps.is_multiple_of(period),
                Measuring::OnCondition => trial.metrics_condition()?,
            };
            if is_due && !study.metrics.is_empty() {
                self.measure(trial)?;
            }
            if self.notebook.has_stopped() {
                return Err(Halt::Interrupted);
            }
            if study.step_limit == Some(self.steps) || trial.exit_condition()? || !trial.go()? {
                break;
            }
            self.steps += 1;
        }
        if study.measuring == Measuring::AtTheEnd || study.metrics.is_empty() {
            self.measure(trial)?;
        }
        trial.post_run()
    }

    fn measure(&mut self, trial: &mut dyn Trial) -> Result<(), Halt> {
        let row = Row { step: self.steps, cells: trial.measure()? };
        self.rows = encode(&row, std::mem::take(&mut self.rows));
        if self.rows.len() >= limits::HELD_BYTES {
            self.notebook.record(self.number, &self.take_rows());
        }
        Ok(())
    }

    fn take_rows(&mut self) -> Batch {
        Batch::default().with(Tag::Rows, self.number, &std::mem::take(&mut self.rows))
    }
}
