//! The command line of an executable that `logoc build` wrote.

use std::ffi::OsString;

use clap::{CommandFactory, FromArgMatches};

use super::{check_options, info, run_experiment, usage};
use crate::arguments::{Built, BuiltCommand};
use crate::executable::Carried;
use crate::exit::{Exit, Result};
use crate::job;
use crate::netlogo::experiment;
use crate::supervisor::Supervisor;

pub fn run(mut carried: Carried, arguments: &[OsString], supervisor: &Supervisor) -> Result {
    // The help describes the model, which is work that only a refusal or a request for help should cost.
    let matches = Built::command().try_get_matches_from(arguments);
    let matches = matches.or_else(|_| described(&mut carried).try_get_matches_from(arguments));
    let Built { command, job } =
        matches.and_then(|matches| Built::from_arg_matches(&matches)).map_err(usage)?;
    let Carried { language, mut program, path } = carried;
    match command {
        Some(BuiltCommand::Experiment(options)) => {
            let model =
                program.as_model().ok_or_else(|| Exit::refused("only a NetLogo model has experiments"))?;
            run_experiment(&options, arguments, supervisor, Some((model, &path)))
        }
        Some(BuiltCommand::Merge(options)) => experiment::merge(options),
        None => {
            check_options(language, &job)?;
            program.prepare(&job)?;
            job::run(&*program, &job, &path, supervisor)
        }
    }
}

fn described(carried: &mut Carried) -> clap::Command {
    let name = carried.path.file_name().unwrap_or_default().to_string_lossy();
    let Some(model) = carried.program.as_model().map(|runnable| runnable.compiled.model()) else {
        let command = Built::command().mut_subcommands(|command| command.hide(true));
        return command.after_help(format!("Example:\n  ./{name} --seed 1 --export-view picture.png"));
    };
    let example = |line: &str| format!("Example:\n  ./{name} {line}");
    let choices = info::choices(model);
    let sweep = example("experiment --repetitions 10 --ticks 100 --metric 'count turtles' --tidy runs.csv");
    Built::command()
        .about(format!("{}, compiled by logoc", model.name))
        .after_help(
            choices.clone() + &example("--seed 1 --ticks 100 --report 'count turtles' --export-view end.png"),
        )
        .mut_subcommand("experiment", |command| command.after_help(choices + &sweep))
        .mut_subcommand("merge", |command| {
            command.after_help(example("merge -o table.csv shard-1.csv shard-2.csv"))
        })
}
