//! However an experiment is cut short, `--resume` gives what an unbroken one does.

use std::fs;

use super::{all_outputs, assert_same_outputs, command, experiment, manifest};
use crate::support::{Folder, copy_files, repository, wait_until};

/// Each run leaves a mark when it starts. Run 5 then waits for the file `go-on`, while later runs finish.
fn sweep() -> String {
    let mark = r#"file-open (word "run-" behaviorspace-run-number) file-type "x" file-close"#;
    let gate = r#"while [ behaviorspace-run-number = 5 and not file-exists? "go-on" ] [ wait 0.01 ]"#;
    format!("--experiment 'by density' --threads 2 --setup 'setup {mark} {gate}'")
}

fn cut_short_by(signal: i32) -> Folder {
    let folder = Folder::with_model();
    let running = folder.start(&command(&format!("{} {}", sweep(), all_outputs("broken"))));
    wait_until("the last run starts", || folder.has("run-18"));
    let second = experiment(&folder, &format!("{} {}", sweep(), all_outputs("broken")));
    second.fails(2, &["another experiment is writing"]);
    assert_eq!(running.signal(signal).status, (signal != libc::SIGKILL).then_some(130));
    folder.write("go-on", "");
    folder
}

fn resume_and_compare(folder: &Folder) {
    experiment(folder, &format!("{} {} --resume", sweep(), all_outputs("broken"))).succeeds();
    let seed = &manifest(folder, "broken-table.csv")["base_seed"];
    experiment(folder, &format!("{} {} --seed {seed}", sweep(), all_outputs("whole"))).succeeds();
    assert_same_outputs(folder, "broken", "whole");
    assert!(!folder.has("broken-table.csv.journal"));
}

#[test]
fn after_a_signal_only_unfinished_runs_are_done_again() {
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGKILL] {
        let folder = cut_short_by(signal);
        let kept = folder.read("broken-tidy.csv");
        resume_and_compare(&folder);
        let whole = folder.read("whole-tidy.csv");
        assert_eq!(kept, whole[..=whole.find("\n5,").unwrap()]);
        // The unbroken experiment left one mark too.
        assert_eq!([4, 5, 17].map(|run| folder.read(&format!("run-{run}")).len()), [2, 3, 2]);
    }
}

#[test]
fn a_journal_that_is_cut_or_damaged_anywhere_still_serves() {
    let original = cut_short_by(libc::SIGKILL);
    let journal = fs::read(original.path("broken-table.csv.journal")).unwrap();
    for (index, position) in
        [0, 7, 40, journal.len() / 3, journal.len() / 2, journal.len() - 1].into_iter().enumerate()
    {
        let (folder, mut bytes) = (Folder::copy_of(&original.path("")), journal.clone());
        if index % 2 == 0 && position > 0 {
            bytes[position] ^= 0x40
        } else {
            bytes.truncate(position)
        }
        folder.write("broken-table.csv.journal", bytes);
        resume_and_compare(&folder);
    }
}

#[test]
fn after_a_full_disk() {
    let folder = Folder::with_model();
    folder.write("go-on", "");
    let line = format!("ulimit -f 2; {}", command(&format!("{} {}", sweep(), all_outputs("broken"))));
    folder.shell(&line).fails(1, &["cannot write broken-table.csv", "--resume"]);
    resume_and_compare(&folder);
}

#[test]
fn a_changed_model_experiment_or_seed_is_refused() {
    let folder = cut_short_by(libc::SIGINT);
    let resume =
        |more: &str| experiment(&folder, &format!("{} {} --resume {more}", sweep(), all_outputs("broken")));
    let table = folder.read("broken-table.csv");
    resume("--ticks 3").fails(2, &["the experiment has changed"]);
    resume("--seed -1").fails(2, &["the seed has changed"]);
    resume("--shard 1/2").fails(2, &["the share of the runs has changed"]);
    folder.write("heath.nlogo", folder.read("heath.nlogo").replace("burned + 1", "burned + 2"));
    resume("").fails(2, &["the model has changed"]);
    assert_eq!(folder.read("broken-table.csv"), table);
}

#[test]
fn a_finished_experiment_is_not_run_again() {
    let folder = Folder::with_model();
    folder.write("go-on", "");
    for _ in 0..2 {
        experiment(&folder, &format!("{} --table t.csv --resume", sweep())).succeeds();
    }
    assert_eq!(folder.read("run-1"), "x");
}

/// The files in `tests/stored/experiment-1` are never written again: later releases must take them as they are.
#[test]
fn the_first_releases_journal_and_manifests_still_open() {
    let folder = Folder::new();
    copy_files(&repository("tests/stored/experiment-1"), &folder.path(""));
    experiment(&folder, &folder.read("resume.args")).fails(1, &["resuming with 2 of 3 runs done"]);
    let merge = format!("logoc merge {} shard-1.csv shard-2.csv", all_outputs("merged"));
    folder.shell(&merge).fails(1, &["1 of 6 runs failed"]);
    assert_same_outputs(&folder, "merged", "expected");
}

/// Likewise. This journal holds a failed metric, a list of strings, a warning and a data file.
#[test]
fn a_journal_of_the_second_version_still_opens() {
    let folder = Folder::new();
    copy_files(&repository("tests/stored/experiment-2"), &folder.path(""));
    experiment(&folder, &folder.read("resume.args"))
        .fails(0, &["resuming with 2 of 3 runs done", "overwrites burned"]);
    folder.shell(&format!("logoc merge {} shard-1.csv shard-2.csv", all_outputs("merged"))).succeeds();
    assert_same_outputs(&folder, "merged", "expected");
    let manifest = manifest(&folder, "merged-table.csv");
    assert_eq!(manifest["failed_metrics"][0]["measurements"], 6);
    assert_eq!(manifest["data_files"][0]["file"], "rain.txt");
}

/// A submission to Slurm from the first release, which recorded no jobs, and from one that does.
#[test]
fn a_stored_submission_gives_its_seed_back() {
    for name in ["without-jobs", "with-jobs"] {
        let folder = Folder::copy_of(&repository("tests/stored/submission-1"));
        let flags = format!("--ticks 1 --repetitions 2 --table {name}.csv --slurm 2 --resume --dry-run");
        assert!(experiment(&folder, &flags).succeeds().contains(" --seed=41 "));
        experiment(&folder, &format!("{flags} --ticks 2")).fails(2, &["has changed"]);
    }
}
