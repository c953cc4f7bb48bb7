//! One run of a Logo program.

use std::path::Path;
use std::sync::Arc;

use logoc_backend::Loaded;
use logoc_core::bounds::Meter;
use logoc_core::{Context, Outcome, Value};
use logoc_formats::logo::Entry;
use logoc_frontend::logo::{Step, entry_name};
use logoc_logo::limits::TASK_STACK_BYTES;
use logoc_logo::machine::Machine;
use logoc_logo::machine::late::placed;
use logoc_logo::machine::workspace::Meaning;
use logoc_logo::value::{self, Style};
use logoc_os::memory;

use super::Runnable;
use super::late::{LateCompiler, entry};
use super::pictures::Pictures;
use crate::arguments::Job;
use crate::exit::{Exit, Result};
use crate::job::unplaced;
use crate::program::Session;

pub struct LogoSession<'a> {
    program: &'a Runnable,
    job: &'a Job,
    /// Before the code, which its tasks may still be running when it is dropped.
    machine: Box<Machine>,
    code: Loaded,
    compiler: Arc<LateCompiler>,
    pictures: Pictures<'a>,
}

impl<'a> LogoSession<'a> {
    /// As in UCBLogo, files are found from the working folder. Those to be read are also found in `directory`.
    pub fn new(program: &'a Runnable, job: &'a Job, directory: &Path) -> Result<Self> {
        let (code, mut workspace) = (program.load()?, program.plan.workspace());
        for &procedure in &program.plan.exported {
            // SAFETY: the workspace is the plan's, and the session keeps the code.
            workspace[procedure].early_code =
                Some(unsafe { entry(&code, &entry_name(procedure)) }.map_err(unplaced)?);
        }
        let waits = job.exports.frames.is_some() && program.mentions(job, "wait ");
        let (pictures, screen) = Pictures::new(job, waits)?;
        let compiler = Arc::new(LateCompiler::new(program.pipeline, program.source.sources.clone()));
        let seed = job.seed.unwrap_or_else(crate::netlogo::session::draw_seed).cast_unsigned();
        let mut machine = Machine::new(workspace, compiler.clone(), screen, seed);
        machine.add_constants(&program.plan.constants);
        machine.context.directory = job.directory.clone().unwrap_or_default();
        machine.set_program_folder(directory.to_owned());
        Ok(LogoSession { program, job, machine, code, compiler, pictures })
    }

    /// Values are copied between turtles once threads are in use, so a program with no `@` does without.
    fn use_threads(&mut self) {
        let (program, job) = (self.program, self.job);
        // Frames are taken, and `--max-memory` is counted, on the run's own thread.
        let may_help = job.exports.frames.is_none() && job.bounds.max_memory.is_none();
        if !(may_help
            && (program.is_interactive || program.mentions(job, "@") || program.mentions(job, "newturtles")))
        {
            return;
        }
        let cores = job.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from);
        let threads = cores.min(memory::room_for(TASK_STACK_BYTES));
        let (alarm, share) = (self.machine.context.alarm().clone(), memory::ceiling() / threads);
        alarm.prepare("The run is out of memory: a turtle holds more than can be spared.".to_owned());
        self.machine.use_threads(threads, Arc::new(move || Box::new(Meter::start(share, alarm.clone()))));
    }

    fn run_steps(&mut self) -> Outcome {
        let (machine, entries) = (&mut *self.machine, &self.program.source.entries);
        for step in &self.program.plan.steps {
            match step {
                Step::Define(place) if let Entry::Definition(it) = &entries[*place] => {
                    let defined = Arc::make_mut(&mut machine.workspace).define(
                        &it.name,
                        Meaning::Defined(it.clone()),
                        true,
                    );
                    defined.map_err(|failure| placed(failure, it.name_span))?;
                }
                Step::Compiled(lines) if machine.workspace.is_revised => {
                    machine.run_entries(&entries[lines.clone()])?
                }
                Step::Compiled(lines) => {
                    // SAFETY: the machine has the plan's workspace, and the session keeps the code.
                    unsafe { entry(&self.code, &Step::entry_name(lines)) }?.call(machine, &[])?;
                }
                Step::Define(place) | Step::Late(place) => machine.run_entries(&entries[*place..=*place])?,
            }
        }
        Ok(())
    }

    /// What the tasks have printed comes before any error.
    fn explained(&mut self, outcome: Outcome) -> Result {
        let Err(failure) = self.machine.settle().and(outcome) else { return Ok(()) };
        let is_quiet = self.machine.is_return_to_top_level(&failure);
        let failure = self.machine.recover(failure);
        if is_quiet { Ok(()) } else { Err(Exit::of_failure(failure, &self.compiler.sources(), &[])) }
    }

    fn parse(&self, label: &str, code: &str) -> Result<Vec<Entry>> {
        self.compiler
            .parse(label, code)
            .map_err(|error| Exit::of_diagnostics(&[error], &self.compiler.sources()))
    }

    /// The value of a line, if it has one, as `show` or `print` writes it.
    fn evaluate(&mut self, line: &[logoc_formats::logo::Datum], style: Style) -> Result<Option<String>> {
        let mut text = None;
        let mut write = |result: Value| {
            if result.is_unset() { Ok(()) } else { value::write(text.insert(String::new()), &result, style) }
        };
        let outcome = self.machine.evaluate_line(line).and_then(&mut write);
        self.explained(outcome).map(|()| text)
    }
}

impl Session for LogoSession<'_> {
    fn context(&mut self) -> &mut Context {
        &mut self.machine.context
    }

    fn run_main(&mut self) -> Result {
        self.use_threads();
        let outcome = self.run_steps().and_then(|()| self.machine.start_up(None));
        self.explained(outcome)
    }

    fn run_step(&mut self, label: &str, code: &str) -> Result {
        let entries = self.parse(label, code)?;
        let outcome = self.machine.run_entries(&entries);
        self.explained(outcome)
    }

    /// At the prompt a value is shown, where in a program it would be an error.
    fn run_entry(&mut self, label: &str, code: &str) -> Result {
        let [Entry::Line(line)] = &self.parse(label, code)?[..] else { return self.run_step(label, code) };
        let shown = self.evaluate(line, Style::SHOW)?;
        shown.map_or(Ok(()), |text| self.machine.context.console.write(text + "\n").map_err(unplaced))
    }

    fn report(&mut self, code: &str) -> Result<String> {
        let refusal = || Exit::refused(format!("--report needs one expression that outputs, not {code}"));
        let [Entry::Line(line)] = &self.parse("<report>", code)?[..] else { return Err(refusal()) };
        self.evaluate(line, Style::PRINT)?.ok_or_else(refusal)
    }

    fn export(&mut self) -> Result {
        let outcome = self.machine.settle().and_then(|()| self.machine.screen.take_last_frame());
        self.explained(outcome)?;
        self.pictures.export(&self.machine.screen)
    }

    fn finish(&mut self) -> Result {
        let outcome = self.machine.raise_unseen_error().and(self.machine.close_files());
        self.explained(outcome).and(self.pictures.finish())
    }
}
