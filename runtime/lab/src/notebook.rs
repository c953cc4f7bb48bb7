//! What the threads of a sweep share: the journal, the next run to start, and the streamed outputs.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use logoc_core::host::{Host, Writer};

use crate::journal::{Batch, Journal, Tag};
use crate::outputs::Sink;
use crate::records::{Queue, Record};
use crate::writers::table;
use crate::{Ending, Error, Findings, Output, Result, Study, Summary, Warning, limits};

/// What a sweep tells its listener, in run order.
pub enum News<'a> {
    Ended(u64, &'a Ending),
    Warning(&'a Warning),
}

pub type Listener = Box<dyn FnMut(News) + Send>;

/// The least time between two syncs of the journal.
const SYNC_PERIOD: Duration = Duration::from_secs(1);

pub struct Notebook {
    pages: Mutex<Pages>,
    /// Signalled when the earliest unfinished run changes.
    has_room: Condvar,
    stopped: AtomicBool,
}

pub struct Pages {
    pub journal: Journal,
    pub queue: Queue,
    pub streams: Streams,
    /// The next run to start, and the later ones that an earlier attempt finished.
    next: u64,
    finished_before: BTreeSet<u64>,
    pub console: Box<dyn Write + Send>,
    pub listener: Listener,
    /// Not before this is the journal synced again.
    next_sync: Instant,
    /// The first failure to write.
    pub fault: Option<Error>,
}

/// The outputs that grow as runs end.
pub struct Streams {
    pub study: Arc<Study>,
    pub sinks: Vec<Sink<'static>>,
    pub summary: Summary,
    pub findings: Findings,
}

impl Streams {
    /// Empties the outputs, each of which comes with its file if it is one, and writes the headers.
    pub fn begin<'a>(
        study: &Arc<Study>,
        outputs: impl Iterator<Item = (&'a Output, &'a Option<Arc<File>>)>,
        host: &Arc<dyn Host>,
    ) -> Result<Streams> {
        let mut sinks = Vec::new();
        for (output, file) in outputs {
            // Even one that is written at the end: an older experiment's results must not pass for this one's.
            if let Some(file) = file {
                file.set_len(0).map_err(Error::writing(&output.path))?;
            }
            if output.kind.is_streamed() {
                let mut sink = match file {
                    Some(file) => Sink::new(output.clone(), Box::new(Arc::clone(file))),
                    None => output.open_stream(host)?,
                };
                table::write_header(&mut sink, study)?;
                sinks.push(sink);
            }
        }
        Ok(Streams {
            study: Arc::clone(study),
            sinks,
            summary: Summary::default(),
            findings: Findings::default(),
        })
    }

    pub fn write(&mut self, record: &Record) -> Result {
        self.sinks.iter_mut().try_for_each(|sink| table::write_run(sink, &self.study, record))?;
        self.summary.add(&record.ending);
        record.findings()?.inspect(|findings| self.findings.add(findings));
        Ok(())
    }

    pub fn flush(&mut self) -> Result {
        self.sinks.iter_mut().try_for_each(Sink::flush)
    }
}

impl Notebook {
    pub fn new(journal: Journal, queue: Queue, streams: Streams, host: &Arc<dyn Host>) -> Notebook {
        let (next, finished_before) = (queue.next(), queue.ended().collect());
        let (console, listener) = (Box::new(Writer(host.clone())), Box::new(|_: News| {}));
        let (next_sync, fault) = (Instant::now() + SYNC_PERIOD, None);
        let pages =
            Pages { journal, queue, streams, next, finished_before, console, listener, next_sync, fault };
        Notebook { pages: Mutex::new(pages), has_room: Condvar::new(), stopped: AtomicBool::new(false) }
    }

    pub fn pages(&self) -> MutexGuard<'_, Pages> {
        self.pages.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The number of a run to do. Waits while an early run holds too many others back.
    pub fn take_run(&self) -> Option<u64> {
        let is_crowded = |pages: &mut Pages| {
            pages.next.saturating_sub(pages.queue.next()) >= limits::RUNS_AHEAD && !self.has_stopped()
        };
        let mut pages =
            self.has_room.wait_while(self.pages(), is_crowded).unwrap_or_else(PoisonError::into_inner);
        let mut run = pages.next;
        while pages.finished_before.remove(&run) {
            run += 1;
        }
        pages.next = run + 1;
        (run <= *pages.streams.study.runs().end() && !self.has_stopped()).then_some(run)
    }

    pub fn has_stopped(&self) -> bool {
        self.stopped.load(Ordering::Relaxed)
    }

    pub fn stop(&self) {
        // Holding the lock keeps a thread from missing the signal between its test and its wait.
        let _pages = self.pages();
        self.stopped.store(true, Ordering::Relaxed);
        self.has_room.notify_all();
    }

    /// Adds a run's frames to the journal, and writes out the runs whose turn has come.
    pub fn record(&self, run: u64, batch: &Batch) {
        self.attempt(|pages| {
            let was_crowded = pages.next.saturating_sub(pages.queue.next()) >= limits::RUNS_AHEAD;
            pages.append(run, batch)?;
            pages.sync_if_due()?;
            pages.write_ended()?;
            if was_crowded {
                self.has_room.notify_all();
            }
            Ok(())
        });
    }

    /// Does `work` unless something has failed already, and stops the sweep if it fails. Tells which.
    fn attempt(&self, work: impl FnOnce(&mut Pages) -> Result) -> bool {
        let mut pages = self.pages();
        if pages.fault.is_none() {
            pages.fault = work(&mut pages).err();
        }
        let is_sound = pages.fault.is_none();
        drop(pages);
        if !is_sound {
            self.stop();
        }
        is_sound
    }
}

impl Pages {
    fn append(&mut self, run: u64, batch: &Batch) -> Result {
        self.journal.append(batch)?.for_each(|frame| self.queue.add(run, frame));
        Ok(())
    }

    /// Syncing after every short run would take longer than the runs, so it gets a fiftieth of the time at most.
    fn sync_if_due(&mut self) -> Result {
        let started = Instant::now();
        if started >= self.next_sync {
            self.journal.sync()?;
            self.next_sync = started + SYNC_PERIOD.max(started.elapsed() * 50);
        }
        Ok(())
    }

    /// Passes on the warnings that come after the first `told`.
    pub fn tell_warnings(&mut self, told: usize) {
        self.streams.findings.warnings[told..]
            .iter()
            .for_each(|warning| (self.listener)(News::Warning(warning)));
    }

    fn write_ended(&mut self) -> Result {
        while let Some(record) = self.queue.pop(&self.journal)? {
            record.printed().try_for_each(|bytes| print(&mut self.console, &bytes?))?;
            let told = self.streams.findings.warnings.len();
            self.streams.write(&record)?;
            self.streams.flush()?;
            self.tell_warnings(told);
            (self.listener)(News::Ended(record.number, &record.ending));
        }
        Ok(())
    }

    /// The earliest unfinished run prints as it goes. The others' text waits in the journal.
    fn print(&mut self, run: u64, bytes: &[u8]) -> Result {
        if run != self.queue.next() {
            return self.append(run, &Batch::default().with(Tag::Printed, run, bytes));
        }
        self.queue
            .take_printed(run)
            .into_iter()
            .try_for_each(|frame| print(&mut self.console, &self.journal.body(frame)?))?;
        print(&mut self.console, bytes)
    }
}

fn print(output: &mut dyn Write, bytes: &[u8]) -> Result {
    output.write_all(bytes).and_then(|()| output.flush()).map_err(Error::StandardOutput)
}

/// A run's standard output, which comes out in run order.
pub struct Printer {
    notebook: Arc<Notebook>,
    run: u64,
}

impl Printer {
    pub(crate) fn new(notebook: &Arc<Notebook>, run: u64) -> Printer {
        Printer { notebook: Arc::clone(notebook), run }
    }
}

impl Write for Printer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let piece = &bytes[..bytes.len().min(limits::HELD_BYTES)];
        match self.notebook.attempt(|pages| pages.print(self.run, piece)) {
            true => Ok(piece.len()),
            false => Err(io::Error::other("the experiment has stopped")),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
