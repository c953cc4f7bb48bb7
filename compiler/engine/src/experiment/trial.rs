//! A model as the laboratory drives it.

use std::sync::Arc;

use logoc_core::console::Console;
use logoc_core::host::Host;
use logoc_core::{Failure, Generator, Outcome, RuntimeError, Status, fail};
use logoc_formats::Literal;
use logoc_formats::model::Dimensions;
use logoc_lab::{Cell, CellKind, Closing, FailedMetric, Halt, Printer, Run, RunError, Study, Trial, Warning};
use logoc_netlogo::{exception, file, picture, system::ExperimentRun};
use logoc_world::{Style, World};

use super::Experiment;
use super::data_files::{DataFiles, Reads};
use super::variables::{Variable, bounds};
use crate::error::{Error, unplaced};
use crate::netlogo::overwritten::{self, Given};
use crate::netlogo::session::{cell, explain};
use crate::netlogo::step::Step;
use crate::supervisor::{Budget, Supervisor, Watch};

/// How the subject of a warning about a failed metric begins.
pub const FAILED_METRIC: &str = "metric ";

/// What every run of an experiment starts from.
pub struct Bench<'a> {
    pub experiment: &'a Experiment,
    /// With the seed of the attempt that is being resumed.
    pub study: &'a Study,
    pub host: &'a Arc<dyn Host>,
    pub supervisor: &'a Arc<Supervisor>,
    pub data_files: Arc<DataFiles>,
}

pub struct ModelTrial<'a> {
    bench: &'a Bench<'a>,
    /// Before the watch, so that it is freed while its memory is still counted.
    world: Option<Box<World>>,
    watch: Option<Watch<'a>>,
    reads: Option<Reads>,
    /// The number of the run, and what there is to tell of it so far.
    run: u64,
    closing: Closing,
}

impl<'a> Bench<'a> {
    pub fn trial(&'a self) -> ModelTrial<'a> {
        ModelTrial { bench: self, world: None, watch: None, reads: None, run: 0, closing: Closing::default() }
    }
}

impl Experiment {
    pub(super) fn new_world(&self) -> Outcome<Box<World>> {
        let mut world = self.model.new_world()?;
        world.context.directory.clone_from(&self.directory);
        world.context.state::<ExperimentRun>().experiment.clone_from(&self.study.name);
        world.plots.update_on_tick = self.options.update_plots;
        if self.model.may_export(self.code.iter()) {
            picture::expect_pictures(&mut world, 1.0)
        } else {
            world.plots.discard_points()
        }
        resize(&mut world, self.study.world)?;
        self.settings.iter().try_for_each(|(index, value)| world.set_global(*index, value.into()))?;
        Ok(world)
    }
}

fn resize(world: &mut World, wanted: [i32; 4]) -> Outcome {
    let ([min_pxcor, max_pxcor, min_pycor, max_pycor], current) = (wanted, world.dimensions());
    if wanted == bounds(&current) {
        return Ok(());
    }
    world.resize(Dimensions { min_pxcor, max_pxcor, min_pycor, max_pycor, ..current })
}

impl ModelTrial<'_> {
    /// Runs the commands that come before or after all the runs.
    pub fn run_alone(&mut self, step: Option<&Step>) -> Result<(), Error> {
        let Some(step) = step else { return Ok(()) };
        let seed = self.bench.study.run_seed(0);
        let ran = self.begin(seed, Console::of(self.bench.host)).and_then(|world| {
            let ran = step.call(world, Vec::new()).map(drop);
            ran.and(world.context.console.flush())
        });
        let mut ran = ran.map_err(|failure| self.explain(failure));
        if !self.bench.experiment.options.reuse_world {
            ran = ran.and(self.close_files());
        }
        self.bench.data_files.count_for_every_run(self.release().findings);
        ran
    }

    pub fn close_files(&mut self) -> Result<(), Error> {
        self.world.as_mut().map_or(Ok(()), |world| file::close_all(&mut world.context)).map_err(unplaced)
    }

    fn begin(&mut self, seed: i32, console: Console) -> Outcome<&mut World> {
        let watch = self
            .watch
            .insert(self.bench.supervisor.watch(&Budget::new(self.bench.experiment.options.bounds)));
        self.closing.seed = seed;
        let world = self.world.take().map_or_else(|| self.bench.experiment.new_world(), Ok)?;
        let world = self.world.insert(world);
        world.context.refuse_if_poisoned()?;
        watch.attach(&mut world.context);
        self.reads = Some(self.bench.data_files.follow(&mut world.context));
        world.context.console = console;
        world.seed(seed);
        world.chosen_seed = None;
        Ok(world)
    }

    fn release(&mut self) -> Closing {
        if let Some((reads, world)) = self.reads.take().zip(self.world.as_mut()) {
            reads.finish(&mut world.context, &mut self.closing.findings);
        }
        match &mut self.world {
            Some(world) if self.bench.experiment.options.reuse_world => {
                world.context.console = Console::captured()
            }
            _ => self.world = None,
        }
        self.watch = None;
        std::mem::take(&mut self.closing)
    }

    /// Gives the run its seed and size, then its other values.
    fn prepare(&mut self, run: &Run, printer: Printer) -> Outcome {
        let bench = self.bench;
        let world = self.begin(run.seed, Console::diverted(bench.host, Some(Box::new(printer))))?;
        world.context.state::<ExperimentRun>().number = run.number;
        let (mut size, mut own_seed) = (bounds(&world.dimensions()), None);
        for ((&variable, value), name) in
            bench.experiment.variables.iter().zip(&run.values).zip(bench.study.plan.variables())
        {
            let &Literal::Number(number) = value else { continue };
            if variable == Variable::Seed {
                // Only the low 32 bits of a seed count.
                own_seed = Some(number as i64 as i32);
            } else if !variable.resize(&mut size, number as i32) {
                fail!("You cannot set {name} to {}", number as i32);
            }
        }
        if let Some(seed) = own_seed {
            world.context.generator = Generator::new(seed);
            world.chosen_seed = own_seed;
        }
        resize(world, size)?;
        for (variable, value) in bench.experiment.variables.iter().zip(&run.values) {
            if let &Variable::Global(index) = variable {
                world.set_global(index, value.into())?;
            }
        }
        self.closing.seed = own_seed.unwrap_or(run.seed);
        Ok(())
    }

    /// Runs the setup commands, and gives a warning for each thing that they undo.
    fn set_up(&mut self) -> Result<Vec<Warning>, Halt> {
        let bench = self.bench;
        let world = self.world.as_mut().expect("the run has been prepared");
        let varied = bench.experiment.variables.iter().filter_map(|variable| match variable {
            Variable::Global(index) => Some(*index),
            _ => None,
        });
        let given = Given::before_setup(
            world,
            varied.chain(bench.experiment.settings.iter().map(|(index, _)| *index)),
        );
        let special = |world: &World, variable: Variable| match variable {
            Variable::Seed => world.chosen_seed.map(f64::from),
            _ => variable.dimension(bounds(&world.dimensions())),
        };
        let before: Vec<_> =
            bench.experiment.variables.iter().map(|&variable| special(world, variable)).collect();

        self.commands(&bench.experiment.code.setup)?;

        let world = self.world.as_ref().expect("the run has been prepared");
        let mut warnings = given.overwritten(world);
        for ((&variable, name), before) in
            bench.experiment.variables.iter().zip(bench.study.plan.variables()).zip(before)
        {
            if let Some((before, now)) =
                before.zip(special(world, variable)).filter(|(before, now)| before != now)
            {
                warnings.push(overwritten::changed(name, &before.to_string(), &now.to_string()));
            }
        }
        warnings.extend(overwritten::restored_generator(world));
        Ok(warnings)
    }

    /// Counts a measurement that failed, and gives NetLogo's marker for it.
    fn mark_failed(&mut self, metric: &str, error: Box<RuntimeError>) -> Cell {
        let marker = format!("<{}>", exception::class_name(&error));
        let (run, failed) = (self.run, &mut self.closing.findings.failed_metrics);
        if let Some(known) = failed.iter_mut().find(|known| known.metric == metric) {
            known.measurements += 1;
            return Cell::new(CellKind::Failed, marker);
        }
        let first_error = error.message.clone();
        failed.push(FailedMetric {
            metric: metric.to_owned(),
            measurements: 1,
            runs: 1,
            first_run: run,
            first_error,
        });
        let report = self.explain(Failure::Error(error)).to_string() + "\n";
        let text = format!(
            "{}  = note: runs go on; where this metric fails its cell is {marker}, or empty in --tidy, and --stats leaves it out\n",
            report.replacen("error: ", &format!("warning: run {run}: a metric failed: "), 1)
        );
        self.closing.findings.warn(Warning { about: format!("{FAILED_METRIC}{metric}"), text });
        Cell::new(CellKind::Failed, marker)
    }

    fn explain(&self, failure: Failure) -> Error {
        let Experiment { model, code, .. } = self.bench.experiment;
        match &self.world {
            Some(world) => explain(failure, world, model, &Vec::from_iter(code.iter()), self.closing.seed),
            None => unplaced(failure),
        }
    }

    fn halt(&self, failure: Failure) -> Halt {
        let message = match &failure {
            Failure::Error(error) => error.message.clone(),
            Failure::Unwind(Status::Interrupted) => return Halt::Interrupted,
            Failure::Unwind(_) => "the run ended early".to_owned(),
        };
        Halt::Failed(RunError { message, report: self.explain(failure).to_string() + "\n" })
    }

    fn attempt<T>(&mut self, work: impl FnOnce(&mut World) -> Outcome<T>) -> Result<T, Halt> {
        let world = self.world.as_mut().expect("setup has made a world");
        // Code with no loop never looks at the alarm.
        work(world)
            .and_then(|value| world.context.poll().map(|()| value))
            .map_err(|failure| self.halt(failure))
    }

    /// Whether the commands ended by `stop`.
    fn commands(&mut self, step: &Option<Step>) -> Result<bool, Halt> {
        self.attempt(|world| {
            step.as_ref()
                .map_or(Ok(false), |step| Ok(step.call(world, Vec::new())?.as_boolean() == Some(true)))
        })
    }

    fn condition(&mut self, step: &Option<Step>, name: &str) -> Result<bool, Halt> {
        let Some(step) = step else { return Ok(false) };
        self.attempt(|world| {
            let value = step.peek(world, Vec::new())?;
            let Some(holds) = value.as_boolean() else {
                fail!(
                    "{name} condition should report true or false, but instead reported {}",
                    world.describe(&value)
                )
            };
            Ok(holds)
        })
    }
}

impl Trial for ModelTrial<'_> {
    fn setup(&mut self, run: &Run, printer: Printer) -> Result<(), Halt> {
        if self.bench.supervisor.interrupted_at().is_some() {
            return Err(Halt::Interrupted);
        }
        (self.run, self.closing.used_base_seed) = (run.number, true);
        self.prepare(run, printer).map_err(|failure| self.halt(failure))?;
        self.set_up()?.into_iter().for_each(|warning| self.closing.findings.warn(warning));
        self.closing.used_base_seed = self.world.as_ref().is_none_or(|world| world.chosen_seed.is_none());
        Ok(())
    }

    fn exit_condition(&mut self) -> Result<bool, Halt> {
        self.condition(&self.bench.experiment.code.exit_condition, "Stopping")
    }

    fn go(&mut self) -> Result<bool, Halt> {
        self.commands(&self.bench.experiment.code.go).map(|has_stopped| !has_stopped)
    }

    fn metrics_condition(&mut self) -> Result<bool, Halt> {
        self.condition(&self.bench.experiment.code.metrics_condition, "Metrics")
    }

    fn measure(&mut self) -> Result<Vec<Cell>, Halt> {
        let Bench { experiment: Experiment { code, .. }, study, .. } = self.bench;
        let measure = |(step, metric): (&Step, &String)| {
            let measured = self.attempt(|world| {
                match step.peek(world, Vec::new()).and_then(|value| cell(world, &value, Style::Measured)) {
                    // Running out of time or memory still ends the run.
                    Err(Failure::Error(error)) if !error.fatal => Ok(Err(error)),
                    measured => measured.map(Ok),
                }
            })?;
            Ok(measured.unwrap_or_else(|error| self.mark_failed(metric, error)))
        };
        code.metrics.iter().zip(&study.metrics).map(measure).collect()
    }

    fn post_run(&mut self) -> Result<(), Halt> {
        self.commands(&self.bench.experiment.code.post_run)?;
        // As in NetLogo, a world that is reused keeps its files open.
        if self.bench.experiment.options.reuse_world {
            Ok(())
        } else {
            self.attempt(|world| file::close_all(&mut world.context))
        }
    }

    fn poison(&mut self, bug: &RuntimeError) {
        self.world.iter_mut().for_each(|world| world.context.poison(bug));
    }

    fn end(&mut self) -> Closing {
        self.release()
    }
}
