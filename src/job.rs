//! Doing what `logoc run`'s options ask of a compiled program.

use std::path::{Path, PathBuf};

use logoc_syntax::Sources;

use crate::arguments::Job;
use crate::exit::{Exit, ExitStatus, Result};
use crate::program::{Program, Session};
use crate::supervisor::Supervisor;

/// Where paths in the code start: `--directory`, or else the folder of `file`.
pub fn directory(given: Option<&Path>, file: &Path) -> Result<PathBuf> {
    match given {
        Some(given) if !given.is_dir() => Err(Exit::refused(format!("{} is not a folder", given.display()))),
        Some(given) => Ok(given.to_owned()),
        None => Ok(file.parent().unwrap_or(file).to_owned()),
    }
}

/// `file` is the source or the executable.
pub fn run(program: &dyn Program, job: &Job, file: &Path, supervisor: &Supervisor) -> Result {
    if let Some(threads) = job.threads {
        crate::threads::start_helpers(threads.get());
    }
    crate::pictures::destinations::check(&job.exports)?;
    let watch = supervisor.watch(job.bounds);
    let mut session = program.start(job, &directory(job.directory.as_deref(), file)?)?;
    watch.attach(session.context());
    let mut runner = Runner { session: &mut *session, job, status: ExitStatus::Finished };
    let mut worked = runner.work();
    if worked.as_ref().is_err_and(|exit| exit.status == ExitStatus::Finished)
        && !runner.session.context().console.is_closed
    {
        // The program asked to end, which still leaves its picture to be saved.
        worked = runner.attempt(|session| session.export());
    }
    let _hold = supervisor.hold();
    let finished = runner.session.finish().and(flush(runner.session));
    match (worked, finished) {
        (Err(first), Err(second)) if first.text != second.text => {
            Err(Exit { text: first.text + &second.text, ..first })
        }
        (Err(exit), _) => Err(exit),
        (Ok(()), Err(exit)) if exit.status != ExitStatus::Finished => Err(exit),
        (Ok(()), _) => Err(Exit::quiet(runner.status)),
    }
}

pub fn flush(session: &mut dyn Session) -> Result {
    session.context().console.flush().map_err(unplaced)
}

/// For a failure that arose outside the program's code.
pub fn unplaced(failure: logoc_core::Failure) -> Exit {
    Exit::of_failure(failure, &Sources::default(), &[])
}

struct Runner<'a> {
    session: &'a mut dyn Session,
    job: &'a Job,
    /// Of the last failure that `--keep-going` passed over.
    status: ExitStatus,
}

impl Runner<'_> {
    fn work(&mut self) -> Result {
        self.attempt(|session| session.run_main())?;
        for (label, code) in self.job.labelled_steps() {
            self.attempt(|session| session.run_step(&label, code))?;
        }
        for code in self.job.reports.iter().filter(|_| self.job.every.is_none()) {
            self.attempt(|session| {
                let line = session.report(code)? + "\n";
                session.context().console.write(line).map_err(unplaced)
            })?;
        }
        self.attempt(|session| session.export())
    }

    /// Gives an error only if the job must end.
    fn attempt(&mut self, part: impl FnOnce(&mut dyn Session) -> Result) -> Result {
        // Code with no loop never looks at the alarm.
        let result = part(self.session).and_then(|()| self.session.context().poll().map_err(unplaced));
        match result.and(flush(self.session)) {
            Err(exit) if self.job.keep_going && !exit.is_final => {
                exit.show();
                self.status = exit.status;
                Ok(())
            }
            result => result,
        }
    }
}
