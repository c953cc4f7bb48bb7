//! Shards and their merge.

use super::{all_outputs, assert_same_outputs, experiment, manifest, timeless};
use crate::support::Folder;

/// The metric's title spans two lines, and so does a cell.
const SWEEP: &str = "--experiment 'by density' --metric $'\"a\\\\nb\"\\n'";

fn sharded(count: usize) -> Folder {
    let folder = Folder::with_model();
    experiment(&folder, &format!("{SWEEP} --seed 5 {}", all_outputs("whole"))).succeeds();
    for index in 1..=count {
        let flags =
            format!("{SWEEP} --seed 5 --shard {index}/{count} --table {index}.csv --tidy tidy-{index}.csv");
        experiment(&folder, &flags).succeeds();
    }
    folder
}

#[test]
fn shards_in_any_order_merge_into_every_kind_of_output() {
    let folder = sharded(4);
    folder.shell(&format!("logoc merge {} 3.csv 1.csv 4.csv 2.csv", all_outputs("merged"))).succeeds();
    assert_same_outputs(&folder, "merged", "whole");
    assert_eq!(manifest(&folder, "merged-table.csv")["finished_runs"], 18);

    folder
        .shell("rm *.journal; logoc merge -o a.csv [1-4].csv && logoc merge -o b.csv tidy-?.csv")
        .succeeds();
    assert_eq!(timeless(&folder, "a.csv"), timeless(&folder, "whole-table.csv"));
    assert_eq!(folder.read("b.csv"), folder.read("whole-tidy.csv"));
}

#[test]
fn there_may_be_more_shards_than_runs() {
    let folder = Folder::with_model();
    for index in 1..=3 {
        experiment(&folder, &format!("--ticks 0 --seed 1 --shard {index}/3 --tidy {index}.csv")).succeeds();
    }
    let whole = experiment(&folder, "--ticks 0 --seed 1 --tidy -").succeeds();
    assert_eq!(folder.shell("logoc merge -o - ?.csv").succeeds(), whole);
}

#[test]
fn a_gap_or_a_mismatch_is_refused() {
    let folder = sharded(2);
    for (name, flags) in [
        ("seed", "--seed 6 --shard 2/2"),
        ("ticks", "--seed 5 --shard 2/2 --ticks 1"),
        ("third", "--seed 5 --shard 2/3"),
    ] {
        experiment(&folder, &format!("{SWEEP} {flags} --table {name}.csv")).succeeds();
    }
    folder
        .shell("head -n -2 2.csv >cut.csv; cp 2.csv.manifest.json cut.csv.manifest.json; cp 2.csv bare.csv")
        .succeeds();
    folder.write("old.csv", "old");
    for (second, words) in [
        ("", "shard 2/2 is missing"),
        ("1.csv 2.csv", "the same shard"),
        ("seed.csv", "different seeds"),
        ("ticks.csv", "different experiments"),
        ("third.csv", "different numbers of shards"),
        ("tidy-2.csv", "different kinds"),
        ("cut.csv", "changed or cut short"),
        ("bare.csv", "has no manifest"),
        ("whole-table.csv", "is not a shard"),
        ("2.csv --seed 6", "another seed"),
        ("2.csv --model-hash 0", "another model"),
        ("2.csv --experiment-hash 0", "another experiment"),
    ] {
        folder.shell(&format!("logoc merge -o old.csv 1.csv {second}")).fails(2, &[words]);
    }
    assert_eq!(folder.read("old.csv"), "old");
}

#[test]
fn slurm_scripts_keep_every_value_as_text() {
    let folder = Folder::with_model();
    let sweep = format!(r#"{SWEEP} --seed 5 --vary 'place=$(touch ran),`touch ran`,it'\''s'"#);
    experiment(&folder, &format!("{sweep} {}", all_outputs("whole"))).succeeds();
    let slurm = "--slurm 2 --slurm-option=--time=5 --dry-run";
    let scripts = experiment(&folder, &format!("{sweep} {} {slurm}", all_outputs("merged"))).succeeds();
    assert!(
        scripts.contains("\n#SBATCH --array=1-2\n") && scripts.contains("\n#SBATCH --time=5\n"),
        "{scripts}"
    );
    assert!(!folder.has("merged-table.csv.shards"));

    let (shard, merge) = scripts.split_at(scripts.rfind("#!/bin/sh").unwrap());
    folder.write("shard.sh", shard);
    folder.write("merge.sh", merge);
    let jobs = "for i in 1 2; do SLURM_ARRAY_TASK_ID=$i sh shard.sh; done; sh merge.sh";
    folder.shell(jobs).succeeds();
    assert_same_outputs(&folder, "merged", "whole");
    assert!(!folder.has("ran"));
}

#[test]
fn a_dry_run_shows_how_shards_are_shared_among_arrays() {
    let flags = "--ticks 0 --table t.csv --slurm 2001 --slurm-option=-a%7 --dry-run";
    let scripts = experiment(&Folder::with_model(), flags).succeeds();
    let arrays: Vec<&str> = scripts.lines().filter_map(|line| Some(line.split_once("--array=")?.1)).collect();
    let later = ["1-1000%7 --output=1000+%a.log shard.sh 1000", "1-1%7 --output=2000+%a.log shard.sh 2000"];
    assert_eq!(arrays, ["1-1000%7", later[0], later[1]]);
}
