//! `logoc experiment` and `logoc merge`.

use std::ffi::OsString;
use std::sync::Arc;

use logoc_engine::experiment::{self, Experiment, Summary};
use logoc_engine::{CompileOptions, Program, Source, Supervisor};

use crate::exit::{Exit, ExitStatus, Result, print};
use crate::terminal::Terminal;
use crate::{allocator, arguments, slurm};

/// `own` is the program that this executable carries.
pub fn run(
    request: &arguments::Experiment,
    arguments: &[OsString],
    supervisor: &Arc<Supervisor>,
    own: Option<&Program>,
) -> Result {
    if let Some(answer) = request.headless.version() {
        return print(answer);
    }
    if request.headless.three_dimensions {
        return Err(Exit::refused("--3d: NetLogo 3D is not supported"));
    }
    let (options, host) = (request.options(), Terminal::host());
    let how = CompileOptions { unoptimised: request.opt_level == Some(0), ..CompileOptions::default() };
    let experiment = match (&request.model, own) {
        (Some(model), _) => Experiment::compile(Source::File(model), &how, &options, &*host)?,
        (None, Some(program)) => Experiment::of(program, &options)?,
        (None, None) => return Err(Exit::refused("You must specify --model.").with_help("try --help")),
    };
    if let Some(shards) = request.cluster.slurm {
        return slurm::submit(request, &arguments[2..], experiment.study(), shards);
    }
    slurm::refuse_if_awaited(&options.outputs)?;
    allocator::expect(options.bounds);
    // To the end of the process, or an interrupt could end that before it has said how to resume.
    std::mem::forget(supervisor.hold());
    conclude(experiment.run(&host, supervisor)?)
}

pub fn merge(arguments::Merge { shards, output, outputs, hashes, seed }: arguments::Merge) -> Result {
    conclude(experiment::merge(&shards, output, outputs.0, &hashes.expected(seed), &Terminal::host())?)
}

fn conclude(Summary { finished, failed, .. }: Summary) -> Result {
    if failed == 0 {
        Ok(())
    } else {
        Err(Exit::rendered(ExitStatus::Failed, format!("note: {failed} of {finished} runs failed")))
    }
}
