//! One run of a Logo program.

use std::sync::Arc;

use logoc_core::bounds::{Alarm, Meter};
use logoc_core::{Context, Outcome, Value};
use logoc_formats::logo::{Datum, Entry};
use logoc_frontend::logo::{Step, entry_name};
use logoc_logo::limits::TASK_STACK_BYTES;
use logoc_logo::machine::Machine;
use logoc_logo::machine::late::placed;
use logoc_logo::machine::tasks::Supervision;
use logoc_logo::machine::workspace::Meaning;
use logoc_logo::value::{self, Style, Thing};
use logoc_os::memory;
use logoc_syntax::logo as reader;

use super::LogoProgram;
use super::late::{LateCompiler, entry};
use super::pictures::Pictures;
use crate::error::{Error, Result, unplaced};
use crate::language::{Session, Start};
use crate::late::Scratch;
use crate::value::deeper;
use crate::{self as engine, Code, Ending, Exports};

pub struct LogoSession {
    /// Before the program, whose code its tasks may still be running when it is dropped.
    machine: Box<Machine>,
    program: Arc<LogoProgram>,
    compiler: Arc<LateCompiler>,
    scratch: Scratch,
    pictures: Pictures,
    seed: i32,
    /// How many threads its turtles may use, if they may.
    threads: Option<usize>,
}

impl LogoSession {
    /// As in UCBLogo, files are found from the working folder. Those to be read are also found in `directory`.
    pub fn new(program: Arc<LogoProgram>, Start { options, job, directory }: Start) -> Result<Self> {
        let (code, mut workspace) = (program.loaded()?, program.plan.workspace());
        for &procedure in &program.plan.exported {
            // SAFETY: the workspace is the plan's, and the session keeps the code.
            workspace[procedure].early_code =
                Some(unsafe { entry(code, &entry_name(procedure)) }.map_err(unplaced)?);
        }
        let animation = job.filter(|job| job.frames.is_some());
        let waits = animation.is_some_and(|job| program.mentions(job, "wait "));
        let (pictures, screen) = Pictures::new(options, job, waits)?;
        let compiler = Arc::new(LateCompiler::new(program.pipeline, program.script.sources.clone()));
        let seed = options.seed.unwrap_or_else(crate::netlogo::session::draw_seed);
        let mut machine = Machine::new(workspace, compiler.clone(), screen, seed.cast_unsigned());
        machine.add_constants(&program.plan.constants);
        machine.context.directory = options.directory.clone().unwrap_or_default();
        machine.set_program_folder(directory.to_owned());

        // Frames are taken, and memory is counted, on the run's own thread.
        let may_help = animation.is_none() && options.bounds.max_memory.is_none();
        // Values are copied between turtles once threads are in use, so a program with no `@` does without.
        let would_help =
            job.is_none_or(|job| program.mentions(job, "@") || program.mentions(job, "newturtles"));
        let cores =
            || options.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from);
        let threads = (may_help && would_help).then(|| cores().min(memory::room_for(TASK_STACK_BYTES)));
        Ok(LogoSession { machine, program, compiler, scratch: Scratch::default(), pictures, seed, threads })
    }

    fn use_threads(&mut self) {
        if let Some(threads) = self.threads {
            self.machine.use_threads(threads, supervision(threads, self.machine.context.alarm().clone()));
        }
    }

    fn run_steps(&mut self) -> Outcome {
        let (machine, entries) = (&mut *self.machine, &self.program.script.entries);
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
                    unsafe {
                        entry(self.program.loaded().map_err(Error::into_failure)?, &Step::entry_name(lines))
                    }?
                    .call(machine, &[])?;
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
        if is_quiet {
            return Ok(());
        }
        let mut error = Error::in_sources(failure, &self.compiler.sources());
        error.seed = Some(self.seed);
        Err(error)
    }

    fn parse(&mut self, code: &Code) -> Result<Vec<Entry>> {
        let sources = &mut *self.compiler.sources();
        let parsed = reader::parse(self.scratch.put(sources, code), code.text);
        let entries = parsed.map_err(|error| Error::of_diagnostics(&[error], sources))?;
        if entries.iter().any(|entry| matches!(entry, Entry::Definition(_))) {
            self.scratch.keep();
        }
        Ok(entries)
    }

    /// What `convert` makes of the value of a line, if it has one.
    fn evaluate<T>(
        &mut self,
        line: &[Datum],
        convert: impl FnOnce(&Value) -> Outcome<T>,
    ) -> Result<Option<T>> {
        let mut converted = None;
        let outcome = self.machine.evaluate_line(line).and_then(|result| {
            converted = (!result.is_unset()).then(|| convert(&result)).transpose()?;
            Ok(())
        });
        self.explained(outcome).map(|()| converted)
    }

    fn expression<T>(&mut self, code: &Code, convert: impl FnOnce(&Value) -> Outcome<T>) -> Result<T> {
        let asker = if code.name == crate::job::REPORT { "--report" } else { "a report" };
        let refusal =
            || Error::refused(format!("{asker} needs one expression that outputs, not {}", code.text));
        let [Entry::Line(line)] = &self.parse(code)?[..] else { return Err(refusal()) };
        self.evaluate(line, convert)?.ok_or_else(refusal)
    }

    fn run(&mut self, entries: &[Entry]) -> Result {
        let outcome = self.machine.run_entries(entries);
        self.explained(outcome)
    }
}

/// Holds each of so many threads to its share of the memory.
fn supervision(threads: usize, alarm: Arc<Alarm>) -> Supervision {
    let share = memory::ceiling() / threads;
    alarm.prepare("The run is out of memory: a turtle holds more than can be spared.".to_owned());
    Arc::new(move || Box::new(Meter::new(share, alarm.clone()).start()))
}

fn written(value: &Value, style: Style) -> Outcome<String> {
    let mut text = String::new();
    value::write(&mut text, value, style).map(|()| text)
}

/// In Logo a word that spells a number is that number.
fn outwards(value: &Value, depth: usize) -> Outcome<engine::Value> {
    let thing = value::look(value)?;
    Ok(match (thing, thing.number(), thing.truth()) {
        (Thing::List(members), ..) => {
            let depth = deeper(depth)?;
            engine::Value::List(members.iter().map(|member| outwards(member, depth)).collect::<Outcome<_>>()?)
        }
        (Thing::Array(_), ..) => engine::Value::Other(written(value, Style::SHOW)?),
        (_, Some(number), _) => number.into(),
        (_, _, Some(truth)) => truth.into(),
        _ => written(value, Style::PRINT)?.into(),
    })
}

impl Session for LogoSession {
    fn context(&mut self) -> &mut Context {
        &mut self.machine.context
    }

    fn run_main(&mut self) -> Result {
        self.use_threads();
        let outcome = self.run_steps().and_then(|()| self.machine.start_up(None));
        self.explained(outcome)
    }

    fn command(&mut self, code: &Code) -> Result<Ending> {
        let entries = self.parse(code)?;
        self.run(&entries).map(|()| Ending::Completed)
    }

    /// At the prompt a value is shown, where in a program it would be an error.
    fn enter(&mut self, code: &Code) -> Result {
        let entries = self.parse(code)?;
        let [Entry::Line(line)] = &entries[..] else { return self.run(&entries) };
        let shown = self.evaluate(line, |value| written(value, Style::SHOW))?;
        shown.map_or(Ok(()), |text| self.machine.context.console.write(text + "\n").map_err(unplaced))
    }

    fn report(&mut self, code: &Code, _: bool) -> Result<engine::Value> {
        self.expression(code, |value| outwards(value, 0))
    }

    fn report_text(&mut self, code: &Code) -> Result<String> {
        self.expression(code, |value| written(value, Style::PRINT))
    }

    fn export(&mut self, exports: &Exports) -> Result {
        let outcome = self.machine.settle().and_then(|()| self.machine.screen.take_last_frame());
        self.explained(outcome)?;
        self.pictures.export(&self.machine.screen, exports)
    }

    fn fork(&mut self, alarm: &Arc<Alarm>) -> Outcome<Box<dyn Session>> {
        let compiler = Arc::new(self.compiler.fork());
        let mut machine = self.machine.fork(compiler.clone())?;
        if let Some(threads) = self.threads {
            machine.supervise_tasks(supervision(threads, alarm.clone()));
        }
        let (program, scratch, pictures) = (self.program.clone(), self.scratch.clone(), self.pictures.fork());
        Ok(Box::new(LogoSession { machine, program, compiler, scratch, pictures, ..*self }))
    }

    fn finish(&mut self) -> Result {
        let outcome = self.machine.raise_unseen_error().and(self.machine.close_files());
        self.explained(outcome).and(self.pictures.finish())
    }
}
