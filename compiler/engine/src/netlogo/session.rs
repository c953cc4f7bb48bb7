//! One run of a model.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;

use logoc_core::bounds::Alarm;
use logoc_core::{Context, Failure, Outcome, Types, Value, View};
use logoc_formats::model::canonical_name;
use logoc_formats::{FileId, Span};
use logoc_lab::{Cell, CellKind};
use logoc_netlogo::{export, file};
use logoc_world::layout::TICKS_UNSET;
use logoc_world::{Style, World};

use super::compile::CompiledModel;
use super::default_job::{self, DefaultJob};
use super::overwritten::{self, Given};
use super::step::{Fragment, Setting, Step};
use super::{monitors, series, settings, values};
use crate::error::{Error, Kind, Place, Result, declined, refusal, unplaced};
use crate::language::{Session, Start};
use crate::{Code, Ending, Exports, pictures};

pub struct ModelSession {
    pub world: Box<World>,
    pub model: Arc<CompiledModel>,
    pub seed: i32,
    /// Whether code may come that the model has not been compiled for.
    is_interactive: bool,
    /// The steps whose code may fail while another is running.
    lasting: HashMap<FileId, Step>,
    default_job: Option<DefaultJob>,
    /// What a job gave the run, if it is to be warned when `setup` undoes that.
    given: Option<(Vec<usize>, bool)>,
}

/// A seed that is short enough to type again.
pub fn draw_seed() -> i32 {
    (RandomState::new().hash_one(std::time::SystemTime::now()) >> 33) as i32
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

/// A failure with its agent, tick and seed. Its spans lie in the model, or in one of the `steps`.
pub fn explain(failure: Failure, world: &World, model: &CompiledModel, steps: &[&Step], seed: i32) -> Error {
    let Failure::Error(cause) = &failure else { return unplaced(failure) };
    // A fault of ours may have left the agents half changed.
    let agent = cause.agent.filter(|_| !cause.is_bug).map(|agent| world.agent_name(agent));
    let locate = |span: Span| {
        steps.iter().find_map(|step| step.locate(span)).or_else(|| Place::of(span, &model.stored.sources))
    };
    let mut error = Error::of_failure(failure, &locate);
    error.agent = Some(agent.unwrap_or_else(|| "observer".to_owned()));
    error.tick = Some(world.ticks).filter(|&ticks| ticks != TICKS_UNSET);
    (error.seed, error.later_seed) = (Some(seed), world.chosen_seed.filter(|&chosen| chosen != seed));
    error
}

impl ModelSession {
    /// Everything that can be refused is refused here, before any step runs.
    pub fn new(model: Arc<CompiledModel>, Start { options, job, directory }: Start) -> Result<Self> {
        let settings = settings::read(&options.settings, &model.model().schema).map_err(refusal)?;
        let (mut steps, mut reports, mut default_job) = (Vec::new(), Vec::new(), None);
        if let Some(job) = job {
            if job.every.is_some() && job.reports.is_empty() && job.frames.is_none() {
                return Err(Error::refused("--every needs --report or --frames"));
            }
            if job.steps.is_empty() {
                default_job = Some(default_job::prepare(&model, job, options)?);
            }
            let gather = |fragment: Fragment, may_wait: bool| match model.step(&fragment) {
                Err(_) if may_wait => None,
                step => Some(step),
            };
            let commands = job.named_steps().map(|(name, code)| Fragment::commands(name, code));
            steps =
                commands.filter_map(|fragment| gather(fragment, job.keep_going)).collect::<Result<_>>()?;
            let may_wait = job.keep_going && job.every.is_none();
            reports = job
                .reports
                .iter()
                .filter_map(|code| gather(super::report(code), may_wait))
                .collect::<Result<_>>()?;
        }

        let mut world = model.new_world().map_err(unplaced)?;
        world.context.directory = directory.to_owned();
        for (index, value) in &settings {
            world.set_global(*index, value.into()).map_err(unplaced)?;
        }
        let seed = options.seed.unwrap_or_else(draw_seed);
        world.seed(seed);
        let is_seen = job.is_none_or(|job| job.exports != Exports::default() || job.frames.is_some());
        steps.extend(reports.iter().chain(default_job.iter().flat_map(DefaultJob::steps)).cloned());
        if is_seen || model.may_export(steps.iter()) {
            pictures::begin(&mut world, options, job).map_err(|failure| unplaced(failure).into_refusal())?;
        } else {
            world.plots.discard_points();
        }
        let lasting = reports.iter().map(|step| (step.unit.origin.file, step.clone())).collect();
        if let Some(job) = job.filter(|job| job.every.is_some() || job.frames.is_some()) {
            series::observe(&mut world, job, reports);
        }
        let globals = settings.iter().map(|(index, _)| *index).collect();
        let given = job.is_some_and(|job| !job.quiet).then_some((globals, options.seed.is_some()));
        Ok(ModelSession { world, model, seed, is_interactive: job.is_none(), lasting, default_job, given })
    }

    pub fn explain(&self, failure: Failure, step: Option<&Step>) -> Error {
        let steps: Vec<&Step> = step.into_iter().chain(self.lasting.values()).collect();
        explain(failure, &self.world, &self.model, &steps, self.seed)
    }

    /// The code of a fragment. If the model's types are too narrow for it, the run goes on with a wider model.
    fn step(&mut self, fragment: &Fragment) -> Result<Step> {
        if !self.is_interactive {
            return self.model.step(fragment);
        }
        let is_open = self.model.stored.interface.is_open();
        match self.model.find(fragment)?.filter(|step| is_open || !step.unit.origin.reach.keeps_closures) {
            Some(step) => Ok(step),
            None => {
                self.model = self.model.widened_for(fragment)?;
                self.model.take_over(&mut self.world);
                self.model.step(fragment)
            }
        }
    }

    fn compile(&mut self, code: &Code, reporter: bool) -> Result<(Step, Vec<Value>)> {
        let inputs = code.inputs.iter().map(|(_, value)| values::inwards(&self.world, value, 0));
        let inputs: Vec<Value> = inputs.collect::<Outcome<_>>().map_err(declined)?;
        let names = code.inputs.iter().map(|(name, _)| canonical_name(name).to_string()).collect();
        let types: Vec<Types> = inputs.iter().map(Value::types).collect();
        let setting = Setting { reporter, runner: None, names, types, lifts_literals: self.is_interactive };
        Ok((self.step(&Fragment { setting, ..Fragment::commands(code.name, code.text) })?, inputs))
    }

    /// Does work that calls a step.
    pub fn attempt<T>(&mut self, step: &Step, work: impl FnOnce(&mut World) -> Outcome<T>) -> Result<T> {
        if step.unit.origin.reach.keeps_closures {
            self.lasting.insert(step.unit.origin.file, step.clone());
        }
        work(&mut self.world).map_err(|failure| self.explain(failure, Some(step)))
    }

    pub fn call(&mut self, step: &Step, inputs: Vec<Value>) -> Result<Ending> {
        let has_stopped = self.attempt(step, |world| step.call(world, inputs))?.as_boolean() == Some(true);
        Ok(if has_stopped { Ending::Stopped } else { Ending::Completed })
    }

    /// Calls `setup`, and warns if it undoes a setting or the seed.
    pub fn set_up(&mut self, step: &Step) -> Result<Ending> {
        let Some((globals, is_seeded)) = self.given.clone() else { return self.call(step, Vec::new()) };
        let given = Given::before_setup(&mut self.world, globals.into_iter());
        let ending = self.call(step, Vec::new())?;
        overwritten::tell_of_job(&mut self.world, &given, is_seeded).map_err(unplaced)?;
        Ok(ending)
    }
}

impl Session for ModelSession {
    fn context(&mut self) -> &mut Context {
        &mut self.world.context
    }

    fn run_main(&mut self) -> Result {
        self.default_job.take().map_or(Ok(()), |job| job.run(self))
    }

    fn command(&mut self, code: &Code) -> Result<Ending> {
        let (step, inputs) = self.compile(code, false)?;
        if self.given.is_some() && code.text.trim().eq_ignore_ascii_case("setup") {
            self.set_up(&step)
        } else {
            self.call(&step, inputs)
        }
    }

    fn enter(&mut self, code: &Code) -> Result {
        let error = match self.compile(code, false) {
            Ok((step, inputs)) => return self.call(&step, inputs).map(drop),
            Err(error) if error.kind != Kind::Compile => return Err(error),
            Err(error) => error,
        };
        let is_no_command =
            [&*error].into_iter().chain(&error.others).any(|it| it.message.contains("Expected command"));
        let (step, inputs) =
            self.compile(code, true).map_err(|other| if is_no_command { other } else { error })?;
        self.attempt(&step, |world| {
            let value = step.call(world, inputs)?;
            world.context.console.write(world.readable(&value) + "\n")
        })
    }

    fn report(&mut self, code: &Code, may_draw: bool) -> Result<crate::Value> {
        let (step, inputs) = self.compile(code, true)?;
        self.attempt(&step, |world| {
            let value = if may_draw { step.call(world, inputs) } else { step.peek(world, inputs) }?;
            values::outwards(world, &value, 0)
        })
    }

    fn report_text(&mut self, code: &Code) -> Result<String> {
        let (step, inputs) = self.compile(code, true)?;
        self.attempt(&step, |world| {
            let value = step.peek(world, inputs)?;
            Ok(cell(world, &value, Style::Plain)?.text)
        })
    }

    fn export(&mut self, exports: &Exports) -> Result {
        series::warn_if_empty(&mut self.world).map_err(unplaced)?;
        if let Some(path) = &exports.world {
            export::save_world(&mut self.world, path).map_err(unplaced)?;
        }
        // Each monitor may widen the model, which must not change while a picture is being made.
        let description = self.model.model().clone();
        let monitors: Vec<Fragment> =
            monitors(&description).filter(|_| exports.interface.is_some()).collect();
        loop {
            let before = self.model.clone();
            monitors.iter().for_each(|monitor| _ = self.step(monitor));
            if Arc::ptr_eq(&before, &self.model) {
                break;
            }
        }
        let evaluate = &mut |world: &mut World, code: &str| {
            let step = self.model.step(&Fragment::reporter("<monitor>", code));
            step.map_err(|error| Failure::error(&error.message))?.peek(world, Vec::new())
        };
        pictures::export(&mut self.world, exports, evaluate).map_err(unplaced)
    }

    fn fork(&mut self, _: &Arc<Alarm>) -> Outcome<Box<dyn Session>> {
        Ok(Box::new(ModelSession {
            world: self.world.fork()?,
            model: self.model.clone(),
            lasting: self.lasting.clone(),
            // It has been done by now.
            default_job: None,
            given: self.given.clone(),
            ..*self
        }))
    }

    fn finish(&mut self) -> Result {
        if self.model.stored.recipe.profile {
            let table = crate::profile::table(self.world.context.state());
            self.world.context.console.note(table.trim_end()).map_err(unplaced)?;
        }
        logoc_hoc::model::finish(&mut self.world.context).map_err(|failure| self.explain(failure, None))?;
        pictures::finish(&mut self.world).and(file::close_all(&mut self.world.context)).map_err(unplaced)
    }
}
