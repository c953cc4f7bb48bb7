//! A job: all that one run is to do, known before it starts.

use std::num::NonZeroU64;
use std::path::PathBuf;

use logoc_core::console::Console;

use crate::error::{Error, Kind, Result, unplaced};
use crate::language::{Session, Start};
use crate::supervisor::Budget;
use crate::{Code, Language, Program, RunOptions, pictures};

/// What `logoc run` does. Its messages name each field by the command's flag for it.
#[derive(Clone, Debug, Default)]
pub struct Job {
    /// Commands for the observer, or lines of Logo or HOC, to run in order. A model with none runs `setup`, and then
    /// `go` until that stops.
    pub steps: Vec<String>,
    /// Whether to go on to the next step when one fails or does not compile.
    pub keep_going: bool,
    /// With no steps, the most times that `go` runs.
    pub ticks: Option<u64>,
    /// Reporters whose values are printed at the end.
    pub reports: Vec<String>,
    /// Prints the reports as a CSV row, and saves a frame, every so many ticks instead.
    pub every: Option<NonZeroU64>,
    /// Where to save the view at each tick: a folder for PNGs, a `.gif` or an `.apng`.
    pub frames: Option<PathBuf>,
    /// What to save after the last step.
    pub exports: Exports,
    /// Gives the host no progress and no notes of the engine's own.
    pub quiet: bool,
}

/// Files to save from a run.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Exports {
    /// The world, as CSV.
    pub world: Option<PathBuf>,
    /// The view, a Logo drawing or a HOC graph, as PNG or SVG.
    pub view: Option<PathBuf>,
    /// A folder for each plot as PNG and CSV, or one picture of them all.
    pub plots: Option<PathBuf>,
    /// The whole interface, as one picture.
    pub interface: Option<PathBuf>,
}

/// Refuses the first option that is given, unless the program is a model.
fn only_for_models<const COUNT: usize>(language: Language, options: [(bool, &str); COUNT]) -> Result {
    match options.into_iter().find(|(is_given, _)| *is_given && language != Language::NetLogo) {
        Some((_, flag)) => Err(Error::refused(format!("{flag} is for NetLogo models only"))),
        None => Ok(()),
    }
}

impl Exports {
    pub(crate) fn check(&self, language: Language) -> Result {
        let given = [
            (self.world.is_some(), "--export-world"),
            (self.plots.is_some(), "--export-plots"),
            (self.interface.is_some(), "--export-interface"),
        ];
        only_for_models(language, given)
    }
}

impl Job {
    pub(crate) fn check(&self, language: Language) -> Result {
        let can_animate = language == Language::Logo;
        let spaces_frames = can_animate && self.frames.is_some() && self.reports.is_empty();
        let given = [(self.ticks.is_some(), "--ticks"), (self.every.is_some() && !spaces_frames, "--every")];
        only_for_models(language, given)?;
        self.exports.check(language)?;
        only_for_models(language, [(self.frames.is_some() && !can_animate, "--frames")])
    }

    /// The steps, each with the name that stands for its file in errors.
    pub(crate) fn named_steps(&self) -> impl Iterator<Item = (String, &str)> {
        self.steps.iter().enumerate().map(|(index, code)| (format!("<step {}>", index + 1), code.as_str()))
    }
}

/// The name of a job's reports in errors.
pub(crate) const REPORT: &str = "<report>";

pub(crate) fn run(
    program: &Program,
    job: &Job,
    options: &RunOptions,
    passed_over: &mut dyn FnMut(Error),
) -> Result {
    job.check(program.language())?;
    let compiled = program.compiled.clone().prepare(Some(job))?;
    pictures::destinations::check(&job.exports, job.frames.as_deref())?;
    let (directory, budget) = (program.admit(options)?, Budget::new(options.bounds));
    let watch = options.supervisor.watch(&budget);
    let mut session = compiled.start(Start { options, job: Some(job), directory: &directory })?;
    watch.attach(session.context());
    session.context().console = Console::of(&options.host);
    let mut runner = Runner { session: &mut *session, job, passed_over };
    let mut worked = runner.work();
    match worked.as_ref().map_err(|error| error.kind) {
        // The program asked to end, which still leaves its picture to be saved.
        Err(Kind::Quit) if !runner.session.context().console.is_closed => {
            worked = runner.attempt(|session| session.export(&job.exports));
        }
        Err(Kind::Bug) => return worked,
        _ => {}
    }
    let _hold = options.supervisor.hold();
    let finished = runner.session.finish().and(flush(runner.session));
    match (worked, finished) {
        (Err(first), Err(second)) if first.to_string() != second.to_string() => Err(first.and(second)),
        (Err(error), _) => Err(error),
        (Ok(()), Err(error)) if error.kind != Kind::Quit => Err(error),
        (Ok(()), _) => Ok(()),
    }
}

fn flush(session: &mut dyn Session) -> Result {
    session.context().console.flush().map_err(unplaced)
}

struct Runner<'a> {
    session: &'a mut dyn Session,
    job: &'a Job,
    passed_over: &'a mut dyn FnMut(Error),
}

impl Runner<'_> {
    fn work(&mut self) -> Result {
        let job = self.job;
        self.attempt(|session| session.run_main())?;
        for (name, text) in job.named_steps() {
            self.attempt(|session| session.command(&Code::new(text).named(&name)).map(drop))?;
        }
        for text in job.reports.iter().filter(|_| job.every.is_none()) {
            self.attempt(|session| {
                let line = session.report_text(&Code::new(text).named(REPORT))? + "\n";
                session.context().console.write(line).map_err(unplaced)
            })?;
        }
        self.attempt(|session| session.export(&job.exports))
    }

    /// Gives an error only if the job must end.
    fn attempt(&mut self, part: impl FnOnce(&mut dyn Session) -> Result) -> Result {
        // Code with no loop never looks at the alarm.
        let result = part(self.session).and_then(|()| self.session.context().poll().map_err(unplaced));
        match result.and(flush(self.session)) {
            Err(error) if self.job.keep_going && !error.is_final() => {
                (self.passed_over)(error);
                Ok(())
            }
            result => result,
        }
    }
}
