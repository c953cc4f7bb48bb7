//! One run of a program, which its client drives a call at a time.

use std::sync::Arc;

use logoc_core::bounds::{Alarm, unmetered};
use logoc_core::console::Console;

use crate::error::{Error, Kind, Result, declined, unplaced};
use crate::language::{Session, Start};
use crate::supervisor::Budget;
use crate::threads::contain;
use crate::{Exports, Host, Language, Program, RunOptions, Value, pictures};

/// A world, or a Logo or HOC workspace, and the program that works on it.
///
/// A run borrows nothing and may move between threads. It stays usable after any error but [`Kind::Bug`], with whatever
/// the code had done by then. The first call on a Logo or HOC run begins by running the source's top level.
///
/// A text is compiled when it first comes, and in NetLogo and Logo texts that differ only in their literals share their
/// code. So a run can be stepped with `go` as cheaply as it can be told to repeat that.
pub struct Run {
    /// It is there until the run is dropped.
    session: Option<Box<dyn Session>>,
    program: Program,
    options: RunOptions,
    budget: Budget,
    has_begun: bool,
    has_lost_output: bool,
    /// The fault of ours that has left the session unfit to use.
    bug: Option<Error>,
}

// SAFETY: a session's reference counts are not atomic, but all that they count belongs to that session alone: values
// cross as owned copies, and code, literals and the host are `Sync`. What a call keeps in its thread is gone when the
// call returns.
unsafe impl Send for Run {}

/// A piece of code for a run. A `&str` converts to one.
#[derive(Clone, Debug)]
pub struct Code<'a> {
    pub(crate) name: &'a str,
    pub(crate) text: &'a str,
    pub(crate) inputs: Vec<(&'a str, Value)>,
}

impl<'a> Code<'a> {
    /// Commands or a reporter for the observer, or lines of Logo or HOC.
    pub fn new(text: &'a str) -> Code<'a> {
        Code { name: "<code>", text, inputs: Vec::new() }
    }

    /// Gives it a name to stand for its file in errors.
    pub fn named(self, name: &'a str) -> Code<'a> {
        Code { name, ..self }
    }

    /// Lets NetLogo code use a value, as if it were the input of a procedure. The value never becomes text, so it needs
    /// no quoting.
    pub fn with(mut self, name: &'a str, value: impl Into<Value>) -> Code<'a> {
        self.inputs.push((name, value.into()));
        self
    }
}

impl<'a, Text: AsRef<str> + ?Sized> From<&'a Text> for Code<'a> {
    fn from(text: &'a Text) -> Code<'a> {
        Code::new(text.as_ref())
    }
}

/// How commands ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// They ran to their end.
    Completed,
    /// The last procedure that they called ended by `stop`, which is how a model's `go` says that it is done.
    Stopped,
}

/// Interrupts a run from any thread.
#[derive(Clone)]
pub struct Interrupter(Arc<Alarm>);

impl Interrupter {
    /// Ends the call that is under way, or else the next, with [`Kind::Interrupted`].
    pub fn interrupt(&self) {
        self.0.interrupt();
    }
}

impl Run {
    pub(crate) fn start(program: &Program, options: &RunOptions) -> Result<Run> {
        let (directory, budget) = (program.admit(options)?, Budget::new(options.bounds));
        let session = contain(|| {
            let compiled = program.compiled.clone().prepare(None)?;
            let _watch = options.supervisor.watch(&budget);
            compiled.start(Start { options, job: None, directory: &directory })
        })?;
        Ok(Run::new(session, program, options, budget))
    }

    fn new(mut session: Box<dyn Session>, program: &Program, options: &RunOptions, budget: Budget) -> Run {
        session.context().console = Console::of(&options.host);
        let (program, options) = (program.clone(), options.clone());
        Run {
            session: Some(session),
            program,
            options,
            budget,
            has_begun: false,
            has_lost_output: false,
            bug: None,
        }
    }

    /// The program that it started from.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// Runs the top level of a Logo or HOC source, unless that has been done. Any other call does this first.
    pub fn begin(&mut self) -> Result {
        self.call(|_| Ok(()))
    }

    /// Runs commands.
    pub fn command<'a>(&mut self, code: impl Into<Code<'a>>) -> Result<Ending> {
        let code = self.admit(code.into())?;
        self.call(|session| session.command(&code))
    }

    /// Gives the value of a reporter, which draws from the run's generator as in NetLogo.
    pub fn report<'a>(&mut self, code: impl Into<Code<'a>>) -> Result<Value> {
        let code = self.admit(code.into())?;
        self.call(|session| session.report(&code, true))
    }

    /// Like [`Run::report`], but a model's generator is left as it was, so that measuring does not change the run.
    pub fn peek<'a>(&mut self, code: impl Into<Code<'a>>) -> Result<Value> {
        let code = self.admit(code.into())?;
        self.call(|session| session.report(&code, false))
    }

    /// Runs what a user typed at a prompt: commands, or a reporter whose value is then printed.
    pub fn enter<'a>(&mut self, code: impl Into<Code<'a>>) -> Result {
        let code = self.admit(code.into())?;
        self.call(|session| session.enter(&code))
    }

    /// Gives a value to one of a model's globals, with or without a widget.
    pub fn set(&mut self, name: &str, value: impl Into<Value>) -> Result {
        let model = self.program.compiled.as_model().ok_or_else(|| for_models_only("Setting a variable"))?;
        let text = format!("set {} __value", model.global(name)?);
        self.command(Code::new(&text).named("<set>").with("__value", value)).map(drop)
    }

    /// Writes files of the run as it stands.
    pub fn export(&mut self, exports: &Exports) -> Result {
        exports.check(self.program.language())?;
        pictures::destinations::check(exports, None)?;
        self.call(|session| session.export(exports))
    }

    /// Copies the run whole, generator included. Given the same calls, the two give the same results.
    ///
    /// The copy has the same host, and the same bounds but a count of its own. It reads on in the files that are open
    /// for reading. A file that is open for writing is an error, after which this run is as it was.
    pub fn fork(&mut self) -> Result<Run> {
        let (program, options, mut copy) = (self.program.clone(), self.options.clone(), None);
        let budget = Budget::new(options.bounds);
        self.call(|session| {
            let _metering = budget.start_counting();
            let session = session.fork(budget.alarm()).map_err(declined)?;
            copy.insert(Run::new(session, &program, &options, budget)).has_begun = true;
            Ok(())
        })?;
        Ok(copy.expect("a call that succeeds has done its work"))
    }

    /// Sends output and questions elsewhere from now on, as a fork's often should go.
    pub fn set_host(&mut self, host: Arc<dyn Host>) {
        if let Some(session) = &mut self.session {
            session.context().console = Console::of(&host);
        }
        self.options.host = host;
    }

    /// False after a fault of ours, and if the last call's output could not be written.
    pub fn can_go_on(&self) -> bool {
        self.bug.is_none() && !self.has_lost_output
    }

    /// A handle for another thread.
    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.budget.alarm().clone())
    }

    /// Closes the run's files and raises any error still owed. Dropping a run closes them too, but tells of no failure.
    pub fn finish(mut self) -> Result {
        // An interrupt that came too late for its call must not cost the files their ends.
        self.budget.alarm().reset();
        self.watched(|session| session.finish())
    }

    fn admit<'a>(&self, code: Code<'a>) -> Result<Code<'a>> {
        match code.inputs.is_empty() || self.program.language() == Language::NetLogo {
            true => Ok(code),
            false => Err(for_models_only("Code with inputs")),
        }
    }

    /// Does work that runs the program's code, after its top level.
    fn call<T: Clone>(&mut self, work: impl FnOnce(&mut dyn Session) -> Result<T>) -> Result<T> {
        let mut has_begun = self.has_begun;
        let outcome = self.watched(|session| {
            // An interrupt that was waiting ends the call before it has done anything.
            session.context().poll().map_err(unplaced)?;
            if !std::mem::replace(&mut has_begun, true) {
                session.run_main()?;
            }
            work(session)
        });
        self.has_begun = has_begun;
        outcome
    }

    /// Does work on the session: on a large stack, within the run's bounds, and with its output flushed afterwards.
    fn watched<T: Clone>(&mut self, work: impl FnOnce(&mut dyn Session) -> Result<T>) -> Result<T> {
        if let Some(bug) = &self.bug {
            return Err(bug.clone());
        }
        let session = &mut **self.session.as_mut().expect("only dropping takes the session");
        let budget = &self.budget;
        let outcome = contain(|| {
            let watch = self.options.supervisor.watch(budget);
            watch.attach(session.context());
            let worked = work(session);
            let flushed = session.context().console.flush().map_err(unplaced);
            self.has_lost_output = flushed.is_err();
            let mut outcome = flushed.and(worked);
            if budget.counts_memory() {
                // The client frees what it is given, which the meter would not see.
                outcome = unmetered(|| outcome.clone());
            }
            watch.end();
            // Code with no loop never looks at the alarm.
            let polled = session.context().poll().map_err(unplaced);
            outcome.and_then(|value| polled.map(|()| value))
        });
        if budget.alarm().is_answered() {
            budget.alarm().reset();
        }
        outcome.inspect_err(|error| self.bug = (error.kind == Kind::Bug).then(|| error.clone()))
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        let session = self.session.take();
        // There is nobody left to tell of a failure.
        _ = contain(|| {
            drop(session);
            Ok(())
        });
    }
}

fn for_models_only(what: &str) -> Error {
    Error::refused(format!("{what} is for NetLogo models only"))
}
