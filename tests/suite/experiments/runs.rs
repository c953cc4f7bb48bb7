//! Threads, seeds, worlds and failures.

use super::{all_outputs, assert_same_outputs, command, experiment, manifest};
use crate::support::{Folder, wait_until};

#[test]
fn outputs_and_printing_do_not_depend_on_threads() {
    let folder = Folder::with_model();
    // The first run is slow, so the others end before it.
    let setup =
        "--setup 'setup if behaviorspace-run-number = 1 [ wait 0.2 ] repeat 3000 [ print random 1000 ]'";
    let sweep = format!("--experiment 'by density' --seed 5 {setup}");
    let one = experiment(&folder, &format!("{sweep} --threads 1 {}", all_outputs("one"))).succeeds();
    let four = experiment(&folder, &format!("{sweep} --threads 4 {}", all_outputs("four"))).succeeds();
    assert_same_outputs(&folder, "one", "four");
    assert!(one == four && one.lines().count() == 18 * 3000);
}

#[test]
fn a_run_replays_from_the_base_seed_or_from_its_own() {
    let folder = Folder::with_model();
    let sweep = "--vary density=60,70 --repetitions 2 --metric notes";
    experiment(&folder, &format!("{sweep} --tidy all.csv")).succeeds();
    let (all, base) = (folder.read("all.csv"), manifest(&folder, "all.csv")["base_seed"].clone());
    let third = all.lines().nth(3).unwrap();
    let replayed = experiment(&folder, &format!("{sweep} --seed {base} --run 3 --tidy -")).succeeds();
    assert_eq!(replayed.lines().skip(1).collect::<Vec<_>>(), [third]);
    let cells: Vec<&str> = third.split(',').collect();
    let alone = format!("logoc run heath.nlogo --set density=70 --seed {} --report notes", cells[1]);
    assert_eq!(folder.shell(&alone).succeeds().trim_end(), cells[4]);
}

#[test]
fn a_failed_run_is_reported_and_the_others_go_on() {
    let folder = Folder::with_model();
    let sweep = "--seed 5 --vary density=50,0,25 --ticks 1 --go 'set burned per-tree 100' --metric burned --tidy runs.csv";
    let pieces =
        ["error: run 2: Division by zero.", "heath.nlogo:27:", "density=0", "--seed 5 --run 2", "1 of 3"];
    experiment(&folder, sweep).fails(1, &pieces);
    assert_eq!(folder.shell("cut -d, -f1,3- runs.csv | tail -n +2").succeeds(), "1,50,1,2\n3,25,1,4\n");
    let failed = &manifest(&folder, "runs.csv")["failed_runs"];
    assert_eq!((&failed[0]["run"], &failed[0]["error"]), (&2.into(), &"Division by zero.".into()));
    assert!(failed[0]["seed"].is_i64() && failed[1].is_null());
    let suppressed = experiment(&folder, &format!("{sweep} --suppress-errors"));
    assert!(suppressed.status == Some(1) && !suppressed.errors.contains("Division"));
}

#[test]
fn a_runaway_does_not_take_the_sweep_down() {
    let folder = Folder::with_model();
    let go = "if density = 2 [ loop [] ] if density = 3 [ loop [ set notes lput range 1000 notes ] ] stop";
    let sweep = format!("--vary density=1:1:4 --go '{go}' --timeout 3 --max-memory 8M --tidy -");
    let printed =
        experiment(&folder, &sweep).fails(1, &["run 2: The run took longer", "run 3: The run needs more"]);
    assert_eq!(printed.lines().skip(1).map(|row| &row[..1]).collect::<Vec<_>>(), ["1", "4"]);
}

#[test]
fn each_run_has_a_fresh_world_unless_asked() {
    let turtles = |flag: &str| {
        let sweep =
            format!("--setup 'crt 1' --ticks 0 --repetitions 3 --metric 'count turtles' --tidy - {flag}");
        let printed = experiment(&Folder::with_model(), &sweep).succeeds();
        printed.lines().skip(1).flat_map(|row| row.chars().last()).collect::<String>()
    };
    assert_eq!((turtles(""), turtles("--reuse-world --threads 2")), ("111".to_owned(), "123".to_owned()));
}

#[test]
fn a_thousand_million_runs_start_at_once() {
    let folder = Folder::with_model();
    let running = folder.start(&command("--vary density=0:1e-6:100 --repetitions 10 --ticks 0 --tidy t.csv"));
    wait_until("rows appear", || folder.has("t.csv") && folder.read("t.csv").lines().count() > 20);
    running.signal(libc::SIGINT).fails(130, &["--resume"]);
    assert!(folder.read("t.csv").ends_with(",0\n"));
    assert_eq!(manifest(&folder, "t.csv")["last_run"], 1_000_000_010);
}

#[test]
fn memory_does_not_grow_with_the_runs() {
    let peak_kibibytes = |runs: usize| {
        let folder = Folder::with_model().unchecked();
        let metric =
            r#"--metric 'runresult (word "(list " behaviorspace-run-number " \"" random 1e9 "\")")'"#;
        // The peak of a process cannot be read once it has ended, so the experiment's last commands read it.
        let peak = r#"file-open "/proc/self/status" while [ not file-at-end? ] [ print file-read-line ]"#;
        let xml = format!(
            "<experiments><experiment><postExperiment>{peak}</postExperiment></experiment></experiments>"
        );
        folder.write("peak.xml", xml);
        let sweep = format!("--setup-file peak.xml --threads 2 --vary burned=1:1:{runs} --ticks 0 {metric}");
        let world = "--min-pxcor 0 --max-pxcor 0 --min-pycor 0 --max-pycor 0";
        let printed = experiment(&folder, &format!("{sweep} {world} {}", all_outputs("all"))).succeeds();
        printed.split("VmHWM:").nth(1).unwrap().split_whitespace().next().unwrap().parse::<f64>().unwrap()
    };
    let (few, many) = (peak_kibibytes(200), peak_kibibytes(10_000));
    assert!(many <= few * 1.1 + 4096.0, "{few} KiB, then {many} KiB");
}
