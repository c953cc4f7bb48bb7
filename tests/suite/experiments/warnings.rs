//! Warnings that `setup` undoes what a run was given.

use super::{experiment, manifest};
use crate::support::{Folder, Ran};

#[track_caller]
fn warnings(ran: Ran) -> Vec<String> {
    assert_eq!(ran.status, Some(0), "{}", ran.errors);
    ran.errors.lines().filter_map(|line| line.strip_prefix("warning: setup ")).map(str::to_owned).collect()
}

#[test]
fn an_overwritten_variable_is_named_once() {
    let folder = Folder::with_model();
    let of = |flags: &str| {
        warnings(experiment(&folder, &format!("--ticks 1 --repetitions 2 --tidy t.csv {flags}")))
    };
    for (flags, expected) in [
        ("--vary density=5,6 --setup 'set density 5 setup'", "density: it was given 6, and is 5"),
        ("--vary burned=0,1,2", "burned: it was given 1, and is 0"),
        (
            "--set place=moor --setup 'setup set place \"fen\"'",
            "place: it was given \"moor\", and is \"fen\"",
        ),
        ("--vary random-seed=7,8 --setup 'random-seed 1 setup'", "random-seed: it was given 7, and is 1"),
        (
            "--vary world-width=5,7 --setup 'resize-world 0 2 0 2 setup'",
            "world-width: it was given 5, and is 3",
        ),
    ] {
        assert_eq!(of(flags), [format!("overwrites {expected} afterwards")]);
        assert!(manifest(&folder, "t.csv")["warnings"][0]["text"].as_str().unwrap().contains(expected));
    }
    for flags in [
        "--vary density=5,6 --set density=7 --vary random-seed=1 --vary world-width=5 --go 'set density 1'",
        "--vary burned=1,2 --setup 'let kept burned setup set burned kept'",
        "--vary burned=1,2 --quiet",
    ] {
        assert_eq!(of(flags), [""; 0], "{flags}");
    }
}

#[test]
fn a_generator_from_a_saved_world_is_pointed_out() {
    let folder = Folder::with_model();
    folder.shell("logoc run heath.nlogo --ticks 1 --export-world w.csv").succeeds();
    let of = |setup: &str| {
        warnings(experiment(&folder, &format!("--ticks 1 --repetitions 3 --threads 1 --setup '{setup}'")))
    };
    let expected =
        "restores the random generator saved in w.csv, so runs with different seeds are the same run";
    assert_eq!(of(r#"random-seed new-seed import-world "w.csv""#), [expected]);
    assert_eq!(of(r#"let seed random 2147483647 import-world "w.csv" random-seed seed"#), [""; 0]);
    assert_eq!(of(r#"setup export-world "own.csv" go import-world "own.csv""#), [""; 0]);
}

#[test]
fn a_lone_run_warns_too() {
    let folder = Folder::with_model();
    folder.shell("logoc run heath.nlogo --set density=70 --ticks 1 --export-world w.csv").succeeds();
    folder.write("heath.nlogo", folder.read("heath.nlogo").replace("clear-all", "import-world \"w.csv\""));
    let of = |flags: &str| warnings(folder.shell(&format!("logoc run heath.nlogo {flags}")));
    for job in ["--ticks 1", "-e setup"] {
        assert_eq!(
            of(&format!("--set density=5 {job}")),
            ["overwrites density: it was given 5, and is 70 afterwards"]
        );
    }
    assert!(of("--seed 1 --ticks 1")[0].starts_with("restores the random generator"));
    assert_eq!(of("--set density=5 --seed 1 --ticks 1 --quiet"), [""; 0]);
}
