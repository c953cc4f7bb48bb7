//! `logoc experiment`: BehaviorSpace.

mod data_files;
mod definition;
mod slurm;
mod trial;
mod variables;

use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::Path;
use std::sync::Arc;

use logoc_core::console::Console;
use logoc_formats::model::Model;
use logoc_formats::{Literal, text};
use logoc_lab::{Kind, News, Opened, Origin, Output, RunError, Study, Summary, Sweep, digest};

use super::checked::Checked;
use super::compile::{Compiled, Demands};
use super::{Runnable, refusal, session, settings, words};
use crate::arguments::{CompileOptions, Experiment, Merge};
use crate::exit::{Exit, ExitStatus, Result, tell};
use crate::progress::Progress;
use crate::supervisor::Supervisor;
use crate::{job, limits};
use data_files::DataFiles;
use definition::Definition;
use trial::Bench;
use variables::Variable;

/// One of a model's experiments, as `logoc info` lists it.
#[derive(serde::Serialize)]
pub struct Listed {
    pub name: String,
    pub runs: Option<u64>,
    variables: Vec<String>,
    metrics: Vec<String>,
    /// Why it cannot be run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub problem: Option<String>,
}

pub fn listed(model: &Model) -> Vec<Listed> {
    let headline = |exit: Exit| exit.text.lines().next().map(str::to_owned);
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
        Err(exit) => {
            let (variables, metrics) = Default::default();
            vec![Listed { name: String::new(), runs: None, variables, metrics, problem: headline(exit) }]
        }
    }
}

/// So that an executable starts any of its own experiments without compiling.
pub fn demands_of_all(model: &Model) -> Demands {
    let mut demands = Demands::default();
    // A fault in the experiments is reported to whoever runs one.
    Definition::all(model)
        .unwrap_or_default()
        .iter()
        .for_each(|definition| definition.demand(model, &mut demands));
    demands
}

/// An experiment's command line.
pub struct Request<'a> {
    pub options: &'a Experiment,
    /// Its arguments as they were given, one to an option.
    pub words: &'a [OsString],
    pub supervisor: &'a Supervisor,
}

impl Request<'_> {
    pub fn run_source(&self, path: &Path) -> Result {
        let checked = Checked::load(path)?;
        self.note(&checked.warnings());
        let (definition, demands) = self.choose(&checked.program.model)?;
        let defaults = CompileOptions::default();
        let options =
            CompileOptions { opt_level: self.options.opt_level.unwrap_or(defaults.opt_level), ..defaults };
        let digest = model_digest(path, &checked);
        self.run(&Compiled::new(checked, &demands, &options)?, digest, &definition, path)
    }

    /// `path` is the executable's.
    pub fn run_built(&self, model: &mut Runnable, path: &Path) -> Result {
        let Runnable { compiled, digest, .. } = model;
        let (definition, demands) = self.choose(compiled.model())?;
        compiled.extend(&demands)?;
        self.run(compiled, digest.clone(), &definition, path)
    }

    fn choose(&self, model: &Model) -> Result<(Definition, Demands)> {
        let (definition, mut demands) = (Definition::choose(self.options, model)?, Demands::default());
        definition.demand(model, &mut demands);
        Ok((definition, demands))
    }

    fn note(&self, text: &str) {
        if !self.options.quiet {
            tell(text);
        }
    }

    fn run(&self, compiled: &Compiled, model_digest: String, definition: &Definition, path: &Path) -> Result {
        let (options, model) = (self.options, compiled.model());
        let settings = settings::read(&options.sweep.settings, &model.schema).map_err(refusal)?;
        let study = self.study(model, model_digest, definition, &settings)?;
        let expected = options.hashes.expected(None);
        if let Some(what) =
            expected.difference(&study.model_digest, &study.experiment_digest, study.base_seed)
        {
            return Err(Exit::refused(format!(
                "the {what} has changed since it was submitted: it has another hash"
            )));
        }
        let directory = job::directory(options.directory.as_deref(), path)?;
        let named =
            |(index, value): &(usize, Literal)| (model.schema.globals[*index].name.clone(), value.clone());
        let origin = Origin {
            command: std::env::args_os().map(|word| word.to_string_lossy().into_owned()).collect(),
            settings: settings.iter().map(named).collect(),
            data_folder: directory.clone(),
        };
        let variables = study.plan.variables().iter().map(|name| Variable::named(name, &model.schema));
        let bench = Bench {
            compiled,
            options,
            study: &study,
            supervisor: self.supervisor,
            code: definition.parts(|fragment| compiled.entry(&fragment))?,
            variables: variables.collect::<std::result::Result<_, _>>().map_err(refusal)?,
            settings,
            data_files: DataFiles::new(&directory),
            directory,
            may_export: words::may_export(compiled.sources()),
        };
        bench
            .new_world()
            .map_err(|failure| Exit { status: ExitStatus::Refused, ..job::unplaced(failure) })?;
        let inputs: Vec<&Path> = [path].into_iter().chain(options.setup_file.as_deref()).collect();
        Output::check(&options.outputs.0, &inputs)?;
        if let Some(shards) = options.cluster.slurm {
            return slurm::submit(options, self.words, &study, shards);
        }
        slurm::refuse_if_awaited(&options.outputs.0)?;
        if options.outputs.0.is_empty() && !study.metrics.is_empty() {
            self.note(
                "note: the measurements go nowhere; name an output, such as --table - or --tidy FILE\n",
            );
        }
        if definition.exports_plots() && !options.update_plots {
            self.note(
                "warning: the experiment exports plots, which `tick` updates only with --update-plots\n",
            );
        }

        let pool = self.pool(study.run_count())?;
        // To the end of the process, or an interrupt could end that before it has said how to resume.
        std::mem::forget(self.supervisor.hold());
        match Sweep::open(
            study.clone(),
            origin,
            options.outputs.0.clone(),
            options.resume,
            options.reuse_world,
        )? {
            Opened::Finished(summary) => {
                self.note("note: the experiment has already finished\n");
                conclude(summary)
            }
            Opened::Ready(sweep) => self.sweep(*sweep, bench, &pool),
        }
    }

    fn study(
        &self,
        model: &Model,
        model_digest: String,
        definition: &Definition,
        settings: &settings::Settings,
    ) -> Result<Study> {
        let (options, experiment) = (self.options, &definition.experiment);
        let world = options.headless.world().unwrap_or(variables::bounds(&model.view.dimensions));
        let plan = definition.plan(model, world)?;
        if let Some(run) = options.run.filter(|run| run.get() > plan.runs()) {
            return Err(Exit::refused(format!("there is no run {run}: the experiment has {}", plan.runs())));
        }
        let code = definition.parts(|fragment| Ok(fragment.text))?;
        let rules = (definition.measuring, experiment.step_limit, options.update_plots, options.reuse_world);
        Ok(Study {
            model: options
                .model
                .as_ref()
                .map_or(model.name.clone(), |path| path.to_string_lossy().into_owned()),
            name: experiment.name.clone(),
            started: Study::now(),
            model_digest,
            experiment_digest: digest(&(&experiment.name, &plan, &code, settings, world, rules)),
            world,
            plan,
            metrics: code.metrics,
            measuring: definition.measuring,
            step_limit: experiment.step_limit,
            base_seed: options.seed.unwrap_or_else(|| session::draw_seed().into()),
            seed_was_drawn: options.seed.is_none(),
            shard: options.cluster.shard,
            only_run: options.run.map(u64::from),
        })
    }

    fn pool(&self, runs: u64) -> Result<rayon::ThreadPool> {
        let wanted =
            self.options.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from);
        let useful =
            if self.options.reuse_world { 1 } else { runs.clamp(1, limits::THREADS as u64) as usize };
        crate::threads::start_runners(wanted.min(useful))
    }

    fn sweep(&self, mut sweep: Sweep, bench: Bench, pool: &rayon::ThreadPool) -> Result {
        let (options, study, before) = (self.options, sweep.study(), sweep.summary().finished);
        let bench = Bench { study: &study, ..bench };
        let fills_terminal =
            std::io::stdout().is_terminal() && options.outputs.0.iter().any(Output::is_standard_output);
        if before > 0 {
            self.note(&format!("note: resuming with {before} of {} runs done\n", study.run_count()));
        }
        let progress =
            Arc::new(Progress::new(Some(study.run_count()), "runs", options.quiet || fills_terminal));
        progress.skip(before);
        sweep.listen(progress.output(), listener(Arc::clone(&study), Arc::clone(&progress), options));

        let (mut trial, console) = (bench.trial(), || Console::to(progress.output()));
        let mut work = || {
            if !sweep.has_begun() {
                trial.run_alone(bench.code.pre_experiment, console())?;
            }
            if options.reuse_world {
                sweep.work(&mut trial);
            } else {
                pool.broadcast(|_| sweep.work(&mut bench.trial()));
            }
            Ok::<(), Exit>(())
        };
        let mut worked = work();
        let advice = "the finished runs are kept; the same command with --resume does the rest";
        let can_resume = options.outputs.0.iter().any(Output::is_file);
        let unfinished = |exit: Exit| match exit.status {
            // A reader that has gone does not need telling, but a script must not take the files for whole.
            ExitStatus::Finished if can_resume => Exit::quiet(ExitStatus::Interrupted),
            ExitStatus::Failed | ExitStatus::Interrupted if can_resume => exit.with_help(advice),
            _ => exit,
        };
        sweep.check().map_err(|error| unfinished(error.into()))?;
        if worked.is_ok() {
            worked = match sweep.summary().finished == study.run_count() {
                true => trial.run_alone(bench.code.post_experiment, console()).and(trial.close_files()),
                false => Err(unfinished(Exit::interrupted())),
            };
        }
        progress.clear();
        let summary = sweep.close(!is_netlogo_command(options)).map_err(|error| unfinished(error.into()))?;
        if study.seed_was_drawn && summary.used_base_seed {
            self.note(&format!(
                "note: the base seed is {0}; --seed {0} repeats these runs\n",
                study.base_seed
            ));
        }
        worked.and(conclude(summary))
    }
}

/// Whether `netlogo-headless.sh` would take the command, so that its caller expects no files but NetLogo's.
fn is_netlogo_command(options: &Experiment) -> bool {
    let has_tidy = options.outputs.0.iter().any(|output| output.kind == Kind::Tidy);
    let is_part = options.run.is_some() || options.cluster.shard.is_some();
    !(has_tidy || is_part || options.seed.is_some() || options.resume || options.sweep != Default::default())
}

/// Of the texts of the model and its includes, so that it is the same wherever they lie and in every release.
pub fn model_digest(path: &Path, Checked { project, sources, .. }: &Checked) -> String {
    let whole = path.is_file().then(|| text::read_source(path).ok()).flatten();
    let files = project.code.iter().chain(&project.foreign_files);
    digest(&(whole, files.map(|&file| &*sources[file].text).collect::<Vec<_>>()))
}

fn listener(
    study: Arc<Study>,
    progress: Arc<Progress>,
    options: &Experiment,
) -> impl FnMut(News) + Send + use<> {
    let (is_quiet, hides_errors) = (options.quiet, options.suppress_errors);
    move |news| {
        let text = match news {
            News::Ended(run, ending) => {
                progress.advance(1);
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
        text.inspect(|text| progress.aside(|| tell(text)));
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

fn conclude(Summary { finished, failed, .. }: Summary) -> Result {
    if failed == 0 {
        Ok(())
    } else {
        Err(Exit::rendered(ExitStatus::Failed, format!("note: {failed} of {finished} runs failed")))
    }
}

pub fn merge(Merge { shards, output, outputs, hashes, seed }: Merge) -> Result {
    let (summary, warnings) = logoc_lab::merge(&shards, output, outputs.0, &hashes.expected(seed))?;
    warnings.iter().for_each(|warning| tell(&warning.text));
    conclude(summary)
}

impl From<logoc_lab::Error> for Exit {
    fn from(error: logoc_lab::Error) -> Exit {
        match error {
            logoc_lab::Error::Refused(message) => Exit::refused(message),
            logoc_lab::Error::StandardOutput(cause) => Exit::of_output(&cause),
            error => Exit::failed(error),
        }
    }
}
