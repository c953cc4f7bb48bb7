//! Choosing an experiment, applying a sweep to it, and checking it against the model.

use std::path::Path;

use logoc_formats::experiments::{self, Experiment, ValueSet};
use logoc_formats::model::{Code, Model};
use logoc_formats::text;
use logoc_lab::{Axis, Measuring, Plan};
use logoc_syntax::Diagnostic;

use super::variables::{self, Variable};
use super::{Options, Sweep};
use crate::error::{Error, Result, refusal};
use crate::netlogo::compile::Demands;
use crate::netlogo::step::Fragment;

pub struct Definition {
    pub experiment: Experiment,
    /// The file that it stands in.
    file: String,
    pub measuring: Measuring,
}

/// A piece of code for each of an experiment's parts that has any.
#[derive(serde::Serialize)]
pub struct Parts<T> {
    pub pre_experiment: Option<T>,
    pub setup: Option<T>,
    pub go: Option<T>,
    pub post_run: Option<T>,
    pub post_experiment: Option<T>,
    pub exit_condition: Option<T>,
    pub metrics_condition: Option<T>,
    pub metrics: Vec<T>,
}

impl<T> Parts<T> {
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        let Parts {
            pre_experiment,
            setup,
            go,
            post_run,
            post_experiment,
            exit_condition,
            metrics_condition,
            metrics,
        } = self;
        let single =
            [pre_experiment, setup, go, post_run, post_experiment, exit_condition, metrics_condition];
        single.into_iter().flatten().chain(metrics)
    }
}

fn read(xml: &Code, file: &str) -> Result<Vec<Experiment>> {
    experiments::read(xml).map_err(|error| {
        Error::refused(format!("cannot read the experiments at {file}:{}: {}", error.line, error.cause))
    })
}

fn read_setup_file(path: &Path) -> Result<Vec<Experiment>> {
    let text = text::read_source(path).map_err(|cause| refusal(Diagnostic::unreadable(path, &cause)))?;
    read(&Code { text, line: 1 }, &path.to_string_lossy())
}

impl Definition {
    /// The model's own experiments.
    pub fn all(model: &Model) -> Result<Vec<Definition>> {
        let experiments = read(&model.experiments, &model.name)?;
        Ok(experiments.into_iter().map(|experiment| Definition::new(experiment, &model.name)).collect())
    }

    fn new(experiment: Experiment, file: &str) -> Definition {
        let measuring = match experiment.measures_every_step {
            true => Measuring::Every(1),
            false if experiment.metrics_condition.text.trim().is_empty() => Measuring::AtTheEnd,
            false => Measuring::OnCondition,
        };
        Definition { experiment, file: file.to_owned(), measuring }
    }

    /// The experiment that the options ask for.
    pub fn choose(options: &Options, model: &Model) -> Result<Definition> {
        let is_named = options.name.is_some() || options.setup_file.is_some();
        if !is_named && options.sweep != Sweep::default() {
            let [setup, go] = ["setup", "go"].map(typed);
            let experiment =
                Experiment { repetitions: 1, sequential: true, setup, go, ..Experiment::default() };
            return Ok(Definition::new(experiment, "").changed_by(&options.sweep));
        }
        let (file, experiments) = match &options.setup_file {
            Some(path) => (path.to_string_lossy().into_owned(), read_setup_file(path)?),
            None => (model.name.clone(), read(&model.experiments, &model.name)?),
        };
        let is_wanted =
            |experiment: &&Experiment| options.name.as_ref().is_none_or(|name| *name == experiment.name);
        if let Some(experiment) = experiments.iter().find(is_wanted).filter(|_| is_named) {
            return Ok(Definition::new(experiment.clone(), &file).changed_by(&options.sweep));
        }
        let error = match &options.name {
            Some(name) => Error::refused(format!("{file} has no experiment called \"{name}\"")),
            None if is_named => Error::refused(format!("{file} has no experiment")),
            None => Error::refused(
                "say what to run, with --experiment NAME, --setup-file FILE, or --vary and --metric",
            ),
        };
        let names: Vec<String> =
            experiments.iter().map(|experiment| format!("\"{}\"", experiment.name)).collect();
        Err(if names.is_empty() {
            error
        } else {
            error.with_help(format!("its experiments are {}", names.join(", ")))
        })
    }

    fn changed_by(mut self, sweep: &Sweep) -> Definition {
        let experiment = &mut self.experiment;
        for set in sweep.vary.iter().map(variables::varied) {
            let is_same = |other: &ValueSet| other.variable.to_lowercase() == set.variable.to_lowercase();
            experiment.sub_experiments.iter_mut().for_each(|sets| sets.retain(|other| !is_same(other)));
            match experiment.value_sets.iter().rposition(is_same) {
                Some(index) => experiment.value_sets[index] = set,
                None => experiment.value_sets.push(set),
            }
        }
        experiment.metrics.extend(sweep.metrics.iter().map(|text| typed(text)));
        experiment.repetitions = sweep.repetitions.map_or(experiment.repetitions, u64::from);
        experiment.step_limit = sweep.ticks.or(experiment.step_limit);
        for (code, given) in [(&mut experiment.setup, &sweep.setup), (&mut experiment.go, &sweep.go)] {
            if let Some(text) = given {
                *code = typed(text);
            }
        }
        self.measuring = sweep.every.map_or(self.measuring, |period| Measuring::Every(period.get()));
        self
    }

    /// `world` is its size before any variable changes it.
    pub fn plan(&self, model: &Model, world: [i32; 4]) -> Result<Plan> {
        let (experiment, schema) = (&self.experiment, &model.schema);
        let axis = |set: &ValueSet| {
            variables::axis(set, schema).map_err(|error| match set.line {
                0 => refusal(error),
                line => refusal(error.note(format!("in the experiment at {}:{line}", self.file))),
            })
        };
        let axes = |sets: &Vec<ValueSet>| sets.iter().map(axis).collect::<Result<Vec<Axis>>>();
        let parts: Vec<_> = experiment.sub_experiments.iter().map(axes).collect::<Result<_>>()?;
        let default = |name: &str| {
            let default =
                Variable::named(name, schema).ok().and_then(|variable| variable.default(schema, world));
            default.ok_or_else(|| format!("{name} needs a value in every sub-experiment, or outside them"))
        };
        Plan::new(
            axes(&experiment.value_sets)?,
            &parts,
            experiment.repetitions,
            experiment.sequential,
            default,
        )
        .map_err(Error::refused)
    }

    /// Passes each piece of code through `convert`.
    pub fn parts<T>(&self, mut convert: impl FnMut(Fragment) -> Result<T>) -> Result<Parts<T>> {
        let experiment = &self.experiment;
        let mut fragment = |code: &Code, reporter| {
            convert(Fragment::of(if code.line == 0 { "<command line>" } else { &self.file }, code, reporter))
        };
        let metrics = experiment.metrics.iter().map(|code| fragment(code, true)).collect::<Result<_>>()?;
        let mut part = |code: &Code, reporter| {
            (!code.text.trim().is_empty()).then(|| fragment(code, reporter)).transpose()
        };
        Ok(Parts {
            pre_experiment: part(&experiment.pre_experiment, false)?,
            setup: part(&experiment.setup, false)?,
            go: part(&experiment.go, false)?,
            post_run: part(&experiment.post_run, false)?,
            post_experiment: part(&experiment.post_experiment, false)?,
            exit_condition: part(&experiment.exit_condition, true)?,
            metrics_condition: part(&experiment.metrics_condition, true)?,
            metrics,
        })
    }

    /// Adds what the compiler must allow for.
    pub fn demand(&self, model: &Model, demands: &mut Demands) {
        let _ = self.parts(|fragment| {
            demands.fragments.push(fragment);
            Ok(())
        });
        let sets = self.experiment.value_sets.iter().chain(self.experiment.sub_experiments.iter().flatten());
        let globals = sets.filter_map(|set| model.schema.global(&set.variable));
        demands.set_globals.extend(globals.filter(|&index| model.schema.globals[index].setting.is_none()));
    }
}

/// Code from the command line, which has no line.
fn typed(text: &str) -> Code {
    Code { text: text.to_owned(), line: 0 }
}
