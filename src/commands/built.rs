//! The command line of an executable that `logoc build` wrote.

use std::ffi::OsString;
use std::sync::Arc;

use clap::{CommandFactory, FromArgMatches};
use logoc_engine::{Language, Program, Supervisor};

use super::{do_job, experiment, start_helpers, usage};
use crate::arguments::{Built, BuiltCommand};
use crate::exit::{Exit, Result};

pub fn run(program: &Program, arguments: &[OsString], supervisor: &Arc<Supervisor>) -> Result {
    // The help describes the model, which is work that only a refusal or a request for help should cost.
    let matches = Built::command().try_get_matches_from(arguments);
    let matches = matches.or_else(|_| described(program).try_get_matches_from(arguments));
    let Built { command, job } =
        matches.and_then(|matches| Built::from_arg_matches(&matches)).map_err(usage)?;
    match command {
        Some(BuiltCommand::Experiment(_)) if program.language() != Language::NetLogo => {
            Err(Exit::refused("only a NetLogo model has experiments"))
        }
        Some(BuiltCommand::Experiment(options)) => {
            experiment::run(&options, arguments, supervisor, Some(program))
        }
        Some(BuiltCommand::Merge(options)) => experiment::merge(options),
        None => {
            start_helpers(&job);
            do_job(program, &job, supervisor)
        }
    }
}

fn described(program: &Program) -> clap::Command {
    let (name, info) = (program.path().file_name().unwrap_or_default().to_string_lossy(), program.info());
    let Some(model) = info.model_name() else {
        let command = Built::command().mut_subcommands(|command| command.hide(true));
        return command.after_help(format!("Example:\n  ./{name} --seed 1 --export-view picture.png"));
    };
    let example = |line: &str| format!("Example:\n  ./{name} {line}");
    let choices = info.choices();
    let sweep = example("experiment --repetitions 10 --ticks 100 --metric 'count turtles' --tidy runs.csv");
    Built::command()
        .about(format!("{model}, compiled by logoc"))
        .after_help(
            choices.clone() + &example("--seed 1 --ticks 100 --report 'count turtles' --export-view end.png"),
        )
        .mut_subcommand("experiment", |command| command.after_help(choices + &sweep))
        .mut_subcommand("merge", |command| {
            command.after_help(example("merge -o table.csv shard-1.csv shard-2.csv"))
        })
}
