//! BehaviorSpace: a model's experiments, and sweeps over its parameters.

mod data_files;
mod definition;
mod options;
mod trial;
mod variables;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use logoc_core::host::Host;
use logoc_formats::Literal;
use logoc_formats::model::Model;
pub use logoc_lab::{Claim, Expected, Kind as OutputKind, Output, Shard, Study, Summary};
use logoc_lab::{News, Opened, Origin, RunError, digest};

use crate::error::{Error, Kind, Result, refusal, unplaced};
use crate::netlogo::checked::Checked;
use crate::netlogo::compile::{CompiledModel, Demands};
use crate::netlogo::step::Step;
use crate::netlogo::{session, settings};
use crate::pipeline::Emitted;
use crate::progress::Progress;
use crate::threads::{self, contain};
use crate::{CompileOptions, Program, Source, Supervisor, limits, program};
use data_files::DataFiles;
use definition::{Definition, Parts};
pub use options::{Options, Sweep};
use trial::Bench;
use variables::Variable;

/// One of a model's experiments, as `logoc info` lists it.
#[derive(serde::Serialize)]
pub(crate) struct Listed {
    pub name: String,
    pub runs: Option<u64>,
    variables: Vec<String>,
    metrics: Vec<String>,
    /// Why it cannot be run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub problem: Option<String>,
}

pub(crate) fn listed(model: &Model) -> Vec<Listed> {
    let headline = |error: Error| error.to_string().lines().next().map(str::to_owned);
    let describe = |definition: Definition| {
        let plan = definition.plan(model, variables::bounds(&model.view.dimensions));
        Listed {
            name: definition.experiment.name,
            runs: plan.as_ref().ok().map(|plan| plan.runs()),
            variables: plan.as_ref().map_or(Vec::new(), |plan| plan.variables().to_vec()),
            metrics: definition.experiment.metrics.into_iter().map(|code| code.text).collect(),
            problem: plan.err().and_then(headline),
        }
    };
    match Definition::all(model) {
        Ok(definitions) => definitions.into_iter().map(describe).collect(),
        Err(error) => {
            let (variables, metrics) = Default::default();
            vec![Listed { name: String::new(), runs: None, variables, metrics, problem: headline(error) }]
        }
    }
}

/// So that an executable starts any of its own experiments without compiling.
pub(crate) fn demands_of_all(model: &Model) -> Demands {
    let mut demands = Demands::default();
    // A fault in the experiments is reported to whoever runs one.
    Definition::all(model)
        .unwrap_or_default()
        .iter()
        .for_each(|definition| definition.demand(model, &mut demands));
    demands
}

/// An experiment that has been checked and compiled, of which no run has begun.
pub struct Experiment {
    model: Arc<CompiledModel>,
    options: Options,
    study: Study,
    code: Parts<Step>,
    variables: Vec<Variable>,
    settings: settings::Settings,
    directory: PathBuf,
}

/// The model of an experiment, as its outputs know it.
struct Subject<'a> {
    name: String,
    digest: String,
    /// The source's or the executable's.
    path: &'a Path,
}

impl Experiment {
    /// Compiles a model together with the experiment, which is quickest. The host is given the model's warnings.
    pub fn compile(
        source: Source,
        how: &CompileOptions,
        options: &Options,
        host: &dyn Host,
    ) -> Result<Experiment> {
        contain(|| {
            let checked = Checked::load(source)?;
            checked
                .warnings()
                .iter()
                .filter(|_| !options.quiet)
                .for_each(|warning| host.note(&warning.to_string()));
            let (definition, demands) = choose(options, &checked.program.model)?;
            let path = source.path();
            let subject =
                Subject { name: path.to_string_lossy().into_owned(), digest: checked.digest(source), path };
            let model = CompiledModel::new(checked, demands, how, &mut Emitted::default())?;
            Experiment::new(model, subject, &definition, options)
        })
    }

    /// An experiment on a model that is compiled already.
    pub fn of(program: &Program, options: &Options) -> Result<Experiment> {
        let model = program
            .compiled
            .as_model()
            .ok_or_else(|| Error::refused("only a NetLogo model has experiments"))?;
        let digest = model
            .digest
            .clone()
            .ok_or_else(|| Error::refused("a model that is compiled for a job has no experiments"))?;
        let subject = Subject { name: model.compiled.model().name.clone(), digest, path: &program.path };
        contain(|| {
            let (definition, demands) = choose(options, model.compiled.model())?;
            Experiment::new(model.compiled.meeting(&demands)?, subject, &definition, options)
        })
    }

    fn new(
        model: Arc<CompiledModel>,
        subject: Subject,
        definition: &Definition,
        options: &Options,
    ) -> Result<Experiment> {
        let (schema, path) = (&model.model().schema, subject.path);
        let settings = settings::read(&options.sweep.settings, schema).map_err(refusal)?;
        let study = study(model.model(), subject, definition, options, &settings)?;
        if let Some(what) =
            options.expected.difference(&study.model_digest, &study.experiment_digest, study.base_seed)
        {
            return Err(Error::refused(format!(
                "the {what} has changed since it was submitted: it has another hash"
            )));
        }
        let directory = program::directory(options.directory.as_deref(), path)?;
        let code = definition.parts(|fragment| model.step(&fragment))?;
        let variables = study.plan.variables().iter().map(|name| Variable::named(name, schema));
        let variables = variables.collect::<std::result::Result<_, _>>().map_err(refusal)?;
        let experiment =
            Experiment { model, options: options.clone(), study, code, variables, settings, directory };
        experiment.new_world().map_err(|failure| unplaced(failure).into_refusal())?;
        let inputs: Vec<&Path> = [path].into_iter().chain(options.setup_file.as_deref()).collect();
        Output::check(&options.outputs, &inputs)?;
        Ok(experiment)
    }

    /// Its runs, its seed and its hashes.
    pub fn study(&self) -> &Study {
        &self.study
    }

    /// Does the runs, and writes the outputs. A run that fails is counted in the summary, and the host is told of it.
    pub fn run(&self, host: &Arc<dyn Host>, supervisor: &Arc<Supervisor>) -> Result<Summary> {
        let (options, schema) = (&self.options, &self.model.model().schema);
        let note = |text: &str| _ = (!options.quiet).then(|| host.note(text));
        if options.outputs.is_empty() && !self.study.metrics.is_empty() {
            note("note: the measurements go nowhere; name an output, such as --table - or --tidy FILE");
        }
        let Parts { setup, go, post_run, post_experiment, .. } = &self.code;
        let mut commands = [setup, go, post_run, post_experiment].into_iter().flatten();
        if commands.any(|step| step.unit.origin.reach.names_plot_export) && !options.update_plots {
            note("warning: the experiment exports plots, which `tick` updates only with --update-plots");
        }
        let named = |(index, value): &(usize, Literal)| (schema.globals[*index].name.clone(), value.clone());
        let origin = Origin {
            command: options.command.clone(),
            settings: self.settings.iter().map(named).collect(),
            data_folder: self.directory.clone(),
        };
        let pool = self.pool()?;
        let (study, outputs) = (self.study.clone(), options.outputs.clone());
        contain(|| {
            match logoc_lab::Sweep::open(
                study,
                origin,
                outputs,
                options.resume,
                options.reuse_world,
                host.clone(),
            )? {
                Opened::Finished(summary) => {
                    note("note: the experiment has already finished");
                    Ok(summary)
                }
                Opened::Ready(sweep) => self.conduct(*sweep, &pool, host, supervisor),
            }
        })
    }

    fn pool(&self) -> Result<rayon::ThreadPool> {
        let wanted =
            self.options.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from);
        let runs = self.study.run_count().clamp(1, limits::THREADS as u64) as usize;
        threads::start_runners(wanted.min(if self.options.reuse_world { 1 } else { runs }))
    }

    fn conduct(
        &self,
        mut sweep: logoc_lab::Sweep,
        pool: &rayon::ThreadPool,
        host: &Arc<dyn Host>,
        supervisor: &Arc<Supervisor>,
    ) -> Result<Summary> {
        let (options, study, before) = (&self.options, sweep.study(), sweep.summary().finished);
        let note = |text: String| _ = (!options.quiet).then(|| host.note(&text));
        let bench = Bench {
            experiment: self,
            study: &study,
            host,
            supervisor,
            data_files: DataFiles::new(&self.directory),
        };
        if before > 0 {
            note(format!("note: resuming with {before} of {} runs done", study.run_count()));
        }
        let shows_rows = host.is_watched() && options.outputs.iter().any(Output::is_standard_output);
        let progress =
            Progress::new(host, "runs", (before, Some(study.run_count())), options.quiet || shows_rows);
        let progress = Arc::new(progress);
        sweep.listen(listener(Arc::clone(&study), Arc::clone(&progress), host.clone(), options));

        let mut trial = bench.trial();
        let mut work = || {
            if !sweep.has_begun() {
                trial.run_alone(self.code.pre_experiment.as_ref())?;
            }
            if options.reuse_world {
                sweep.work(&mut trial);
                return Ok(());
            }
            let work = || {
                sweep.work(&mut bench.trial());
                Ok(())
            };
            pool.broadcast(|_| threads::contain_runner(work)).into_iter().collect::<Result>()
        };
        let mut worked = work();
        let advice = "the finished runs are kept; the same command with --resume does the rest";
        let can_resume = options.outputs.iter().any(Output::is_file);
        let unfinished = |error: Error| match error.kind {
            // A reader that has gone does not need telling, but a script must not take the files for whole.
            Kind::Quit if can_resume => Error::new(Kind::Interrupted, ""),
            Kind::Runtime | Kind::Fatal | Kind::Interrupted if can_resume => error.with_help(advice),
            _ => error,
        };
        sweep.check().map_err(|error| unfinished(error.into()))?;
        if worked.is_ok() {
            worked = match sweep.summary().finished == study.run_count() {
                true => trial.run_alone(self.code.post_experiment.as_ref()).and(trial.close_files()),
                false => Err(unfinished(Error::interrupted())),
            };
        }
        progress.finish();
        let summary = sweep.close(!is_netlogo_command(options)).map_err(|error| unfinished(error.into()))?;
        if study.seed_was_drawn && summary.used_base_seed {
            note(format!("note: the base seed is {0}; --seed {0} repeats these runs", study.base_seed));
        }
        worked.map(|()| summary)
    }
}

fn choose(options: &Options, model: &Model) -> Result<(Definition, Demands)> {
    let (definition, mut demands) = (Definition::choose(options, model)?, Demands::default());
    definition.demand(model, &mut demands);
    Ok((definition, demands))
}

fn study(
    model: &Model,
    subject: Subject,
    definition: &Definition,
    options: &Options,
    settings: &settings::Settings,
) -> Result<Study> {
    let experiment = &definition.experiment;
    let world = options.world.unwrap_or(variables::bounds(&model.view.dimensions));
    let plan = definition.plan(model, world)?;
    if let Some(run) = options.run.filter(|run| run.get() > plan.runs()) {
        return Err(Error::refused(format!("there is no run {run}: the experiment has {}", plan.runs())));
    }
    if let Some(Shard { index, of }) = options.shard.filter(|shard| !(1..=shard.of).contains(&shard.index)) {
        return Err(Error::refused(format!("there is no shard {index} of {of}")));
    }
    if options.reuse_world && (options.run.is_some() || options.shard.is_some()) {
        return Err(Error::refused("runs that reuse a world cannot be done apart"));
    }
    let code = definition.parts(|fragment| Ok(fragment.text.to_string()))?;
    let rules = (definition.measuring, experiment.step_limit, options.update_plots, options.reuse_world);
    Ok(Study {
        model: subject.name,
        name: experiment.name.clone(),
        started: Study::now(),
        model_digest: subject.digest,
        experiment_digest: digest(&(&experiment.name, &plan, &code, settings, world, rules)),
        world,
        plan,
        metrics: code.metrics,
        measuring: definition.measuring,
        step_limit: experiment.step_limit,
        base_seed: options.seed.unwrap_or_else(|| session::draw_seed().into()),
        seed_was_drawn: options.seed.is_none(),
        shard: options.shard,
        only_run: options.run.map(u64::from),
    })
}

/// Whether `netlogo-headless.sh` would take the command, so that its caller expects no files but NetLogo's.
fn is_netlogo_command(options: &Options) -> bool {
    let has_tidy = options.outputs.iter().any(|output| output.kind == OutputKind::Tidy);
    let is_part = options.run.is_some() || options.shard.is_some();
    !(has_tidy || is_part || options.seed.is_some() || options.resume || options.sweep != Sweep::default())
}

fn listener(
    study: Arc<Study>,
    progress: Arc<Progress>,
    host: Arc<dyn Host>,
    options: &Options,
) -> impl FnMut(News) + Send + use<> {
    let (is_quiet, hides_errors) = (options.quiet, options.suppress_errors);
    move |news| {
        let text = match news {
            News::Ended(run, ending) => {
                progress.advance();
                ending
                    .error
                    .as_ref()
                    .filter(|_| !hides_errors)
                    .map(|error| failure_report(&study, run, error))
            }
            News::Warning(warning) => {
                let is_hidden = is_quiet || hides_errors && warning.about.starts_with(trial::FAILED_METRIC);
                (!is_hidden).then(|| warning.text.clone())
            }
        };
        text.inspect(|text| host.note(text.trim_end_matches('\n')));
    }
}

fn failure_report(study: &Study, run: u64, error: &RunError) -> String {
    let values = study.plan.variables().iter().zip(study.plan.values(run));
    let values: Vec<String> =
        values.map(|(name, value)| format!("{name}={}", settings::spelled(&value))).collect();
    let values = if values.is_empty() { String::new() } else { format!(", which has {}", values.join(", ")) };
    let report = error.report.replacen("error: ", &format!("error: run {run}: "), 1);
    format!("{report}  = note: --seed {} --run {run} replays this run{values}\n", study.base_seed)
}

/// Joins the outputs of shards into what one unbroken experiment would have written: at `joined`, an output of the kind
/// that `shards` are, and then the `others`. The host is given that experiment's warnings.
pub fn merge(
    shards: &[PathBuf],
    joined: Option<PathBuf>,
    others: Vec<Output>,
    expected: &Expected,
    host: &Arc<dyn Host>,
) -> Result<Summary> {
    let (summary, warnings) = contain(|| Ok(logoc_lab::merge(shards, joined, others, expected, host)?))?;
    warnings.iter().for_each(|warning| host.note(warning.text.trim_end_matches('\n')));
    Ok(summary)
}
