//! `logoc experiment` and `logoc merge`. `tests/slurm/run` tries them on a real Slurm.

mod files;
mod manifests;
mod metrics;
mod outputs;
mod refusals;
mod resuming;
mod runs;
mod shards;
mod warnings;

use crate::support::{Folder, Ran};

const KINDS: [&str; 5] = ["table", "spreadsheet", "lists", "stats", "tidy"];

fn command(flags: &str) -> String {
    format!("exec logoc experiment --model heath.nlogo {flags}")
}

fn experiment(folder: &Folder, flags: &str) -> Ran {
    folder.shell(&command(flags))
}

/// Asks for every kind of output, as `NAME-KIND.csv`.
fn all_outputs(name: &str) -> String {
    KINDS.map(|kind| format!("--{kind} {name}-{kind}.csv")).join(" ")
}

/// An output without the line that holds the time at which its experiment began.
fn timeless(folder: &Folder, file: &str) -> String {
    let text = folder.read(file);
    let is_kept = |index: usize| index != 3 || !text.starts_with("\"BehaviorSpace");
    text.split_inclusive('\n')
        .enumerate()
        .filter_map(|(index, line)| is_kept(index).then_some(line))
        .collect()
}

#[track_caller]
fn assert_same_outputs(folder: &Folder, first: &str, second: &str) {
    for kind in KINDS {
        let [first, second] = [first, second].map(|name| timeless(folder, &format!("{name}-{kind}.csv")));
        assert!(first.lines().count() > 8, "{first}");
        assert_eq!(first, second, "{kind}");
    }
}

fn manifest(folder: &Folder, output: &str) -> serde_json::Value {
    folder.read(&format!("{output}.manifest.json")).parse().unwrap()
}
