//! One run of a model.

use std::hash::{BuildHasher, RandomState};
use std::path::Path;

use logoc_core::{Context, Entry, Failure, Outcome, Value, View, number};
use logoc_lab::{Cell, CellKind};
use logoc_netlogo::{export, file};
use logoc_syntax::Sources;
use logoc_world::layout::TICKS_UNSET;
use logoc_world::{Style, World};

use super::checked::Fragment;
use super::overwritten::{self, Given};
use super::{Runnable, default_job, refusal, series, settings, words};
use crate::arguments::{Exports, Job};
use crate::exit::{Exit, ExitStatus, Result};
use crate::job::unplaced;
use crate::pictures;
use crate::program::Session;

pub struct ModelSession<'a> {
    pub model: &'a Runnable,
    pub job: &'a Job,
    pub world: Box<World>,
    pub seed: i32,
}

/// A seed that is short enough to type again.
pub fn draw_seed() -> i32 {
    (RandomState::new().hash_one(std::time::SystemTime::now()) >> 33) as i32
}

/// Runs a fragment as the observer.
pub fn call(world: &mut World, entry: Entry) -> Outcome<Value> {
    entry.call(world, &[Value::OBSERVER, Value::NOBODY])
}

/// Runs a reporter so that measuring does not change the run: its draws come from a copy of the generator.
pub fn peek(world: &mut World, entry: Entry) -> Outcome<Value> {
    world.begin_local_randomness();
    let value = call(world, entry);
    world.end_local_randomness();
    value
}

/// `style` is `Plain` or `Measured`, which leave strings bare.
pub fn cell(world: &World, value: &Value, style: Style) -> Outcome<Cell> {
    let written = |style| {
        let mut text = String::new();
        world.write_value(&mut text, value, style).map(|()| text)
    };
    match value.view() {
        View::Number(_) => Ok(Cell::new(CellKind::Number, written(style)?)),
        View::Text(_) => Ok(Cell::new(CellKind::Text, written(style)?)),
        _ => match written(if style == Style::Measured { Style::Export } else { Style::Readable })? {
            text if !text.contains('"') => Ok(Cell::new(CellKind::Other, text)),
            text => Ok(Cell { kind: CellKind::Other, text: written(style)?, with_quotes: Some(text) }),
        },
    }
}

/// Words a failure, with the agent, the tick and the seed.
pub fn explain(failure: Failure, world: &World, sources: &Sources, seed: i32) -> Exit {
    let agent = match &failure {
        Failure::Error(error) => error.agent.map(|agent| world.agent_name(agent)),
        Failure::Unwind(_) => None,
    };
    let tick = match world.ticks == TICKS_UNSET {
        true => "before reset-ticks".to_owned(),
        false => format!("at tick {}", number::to_string(world.ticks)),
    };
    let mut fact =
        format!("while {} was running, {tick}, with seed {seed}", agent.as_deref().unwrap_or("observer"));
    if let Some(chosen) = world.chosen_seed.filter(|&chosen| chosen != seed) {
        fact += &format!(" and then random-seed {chosen}");
    }
    Exit::of_failure(failure, sources, &[fact])
}

impl<'a> ModelSession<'a> {
    /// Everything that can be refused is refused here, before any step runs.
    pub fn new(model: &'a Runnable, job: &'a Job, directory: &Path) -> Result<Self> {
        let compiled = &model.compiled;
        let settings = settings::read(&job.settings, &compiled.model().schema).map_err(refusal)?;
        if job.every.is_some() && job.reports.is_empty() && job.exports.frames.is_none() {
            return Err(Exit::refused("--every needs --report or --frames"));
        }
        if job.steps.is_empty() && !model.is_interactive {
            default_job::check(model, job)?;
        }
        if !job.keep_going {
            for (label, code) in job.labelled_steps() {
                compiled.entry(&Fragment::commands(label, code))?;
            }
        }
        let reports = job.reports.iter().filter(|_| !job.keep_going || job.every.is_some());
        let reports: Vec<Entry> =
            reports.map(|code| compiled.entry(&super::report(code))).collect::<Result<_>>()?;

        let mut world = compiled.new_world().map_err(unplaced)?;
        world.context.directory = directory.to_owned();
        for (index, value) in &settings {
            world.set_global(*index, value.into()).map_err(unplaced)?;
        }
        let seed = job.seed.unwrap_or_else(draw_seed);
        world.seed(seed);
        if model.is_interactive || job.exports != Exports::default() || words::may_export(compiled.sources())
        {
            pictures::begin(&mut world, job)
                .map_err(|failure| Exit { status: ExitStatus::Refused, ..unplaced(failure) })?;
        } else {
            world.plots.discard_points();
        }
        if job.every.is_some() || job.exports.frames.is_some() {
            series::observe(&mut world, job, reports);
        }
        Ok(ModelSession { model, job, world, seed })
    }

    pub fn explain(&self, failure: Failure) -> Exit {
        explain(failure, &self.world, self.model.compiled.sources(), self.seed)
    }

    pub fn call(&mut self, entry: Entry) -> Result<Value> {
        call(&mut self.world, entry).map_err(|failure| self.explain(failure))
    }

    /// Calls `setup`, and warns if it undoes a `--set` or the `--seed`.
    pub fn set_up(&mut self, entry: Entry) -> Result {
        let (job, schema) = (self.job, &self.model.compiled.model().schema);
        if job.quiet {
            return self.call(entry).map(drop);
        }
        let globals = job.settings.iter().filter_map(|setting| schema.global(&setting.name));
        let given = Given::before_setup(&mut self.world, globals);
        self.call(entry)?;
        overwritten::tell_of_job(&mut self.world, &given, job).map_err(unplaced)
    }
}

impl Session for ModelSession<'_> {
    fn context(&mut self) -> &mut Context {
        &mut self.world.context
    }

    fn run_main(&mut self) -> Result {
        if self.job.steps.is_empty() && !self.model.is_interactive { default_job::run(self) } else { Ok(()) }
    }

    fn run_step(&mut self, label: &str, code: &str) -> Result {
        let entry = self.model.compiled.entry(&Fragment::commands(label, code))?;
        if code.trim().eq_ignore_ascii_case("setup") {
            self.set_up(entry)
        } else {
            self.call(entry).map(drop)
        }
    }

    /// An entry that is a reporter has its value shown.
    fn run_entry(&mut self, label: &str, code: &str) -> Result {
        let (compiled, world) = (&self.model.compiled, &mut *self.world);
        let (reports, (entry, sources)) = match compiled.evaluate(world, &Fragment::commands(label, code)) {
            Ok(commands) => (false, commands),
            Err(error) => match compiled.evaluate(world, &Fragment::reporter(label, code)) {
                Ok(reporter) => (true, reporter),
                Err(other) => {
                    return Err(if error.text.contains("Expected command") { other } else { error });
                }
            },
        };
        let shown = call(world, entry).and_then(|value| match reports {
            true => world.context.console.write(world.readable(&value) + "\n"),
            false => Ok(()),
        });
        shown.map_err(|failure| explain(failure, world, &sources, self.seed))
    }

    fn report(&mut self, code: &str) -> Result<String> {
        let entry = self.model.compiled.entry(&super::report(code))?;
        let cell = peek(&mut self.world, entry).and_then(|value| cell(&self.world, &value, Style::Plain));
        cell.map(|cell| cell.text).map_err(|failure| self.explain(failure))
    }

    fn export(&mut self) -> Result {
        let (world, exports, compiled) = (&mut *self.world, &self.job.exports, &self.model.compiled);
        series::warn_if_empty(world).map_err(unplaced)?;
        if let Some(path) = &exports.export_world {
            export::save_world(world, path).map_err(unplaced)?;
        }
        let evaluate = &mut |world: &mut World, code: &str| match compiled.entry(&super::monitor(code)) {
            Ok(entry) => peek(world, entry),
            Err(exit) => Err(Failure::error(exit.text)),
        };
        pictures::export(world, exports, evaluate).map_err(unplaced)
    }

    fn finish(&mut self) -> Result {
        if self.model.compiled.is_profiled() {
            let table = crate::profile::table(self.world.context.state());
            self.world.context.console.note(table.trim_end()).map_err(unplaced)?;
        }
        logoc_hoc::model::finish(&mut self.world.context).map_err(|failure| self.explain(failure))?;
        pictures::finish(&mut self.world).and(file::close_all(&mut self.world.context)).map_err(unplaced)
    }
}
