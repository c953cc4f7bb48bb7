//! Bounds on time and memory inside primitives, cycles of references, and life under `ulimit`.
//!
//! Most use an experiment, whose process must go on: only the primitive itself can end its run there.

use crate::support::{Folder, Ran, wait_until};

const MODEL: &str = r#"
extensions [array csv matrix nw rnd table]
globals [job kept]
to-report square [n]
  let m matrix:make-constant n n 1
  foreach range n [ i -> matrix:set m i i i + 2 ]
  report m
end
to-report skewed [n] let m square n matrix:set m 0 1 5 report m end
to-report knot [n]
  let outer table:make
  let inner array:from-list (list range n outer)
  table:put outer "inner" inner
  report outer
end
to-report countdown [n]
  let ballast range n
  let step 0
  set step [ k -> ifelse-value k = 0 [length ballast] [(runresult step (k - 1))] ]
  report step
end
to-report peak-mib
  file-open "/proc/self/status"
  let line ""
  while [not member? "VmHWM" line] [ set line file-read-line ]
  report round (read-from-string substring line 6 (length line - 2) / 1024)
end
to go end
"#;

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("model.nls", MODEL);
    folder
}

/// An experiment with a run for each of the jobs, and then one that only measures the process.
fn each_in_a_run(jobs: &[&str], options: &str) -> String {
    let cases: String = jobs.iter().zip(1..).map(|(job, at)| format!("if job = {at} [ {job} ] ")).collect();
    let runs = jobs.len() + 1;
    format!(
        "logoc experiment --model model.nls --vary job=1:1:{runs} --setup '{cases}' --ticks 0 --metric peak-mib \
         --seed 1 --threads 1 --tidy - {options}"
    )
}

#[track_caller]
fn expect_each_to_fail(ran: &Ran, jobs: &[&str], words: &str) {
    for (job, run) in jobs.iter().zip(1..) {
        let line = ran.errors.lines().find(|line| line.starts_with(&format!("error: run {run}:")));
        assert!(line.is_some_and(|line| line.contains(words)), "{job}: {ran:?}");
    }
    assert!(ran.errors.contains(&format!("{} of {} runs failed", jobs.len(), jobs.len() + 1)), "{ran:?}");
}

/// The most memory that the process had taken by its last run, in MiB, beyond what it takes for doing nothing.
fn peak(folder: &Folder, output: &str) -> i32 {
    let last = |output: &str| output.trim_end().rsplit(',').next().unwrap().parse::<i32>().unwrap();
    last(output) - last(&folder.shell(&each_in_a_run(&[], "")).succeeds())
}

#[test]
fn a_timeout_ends_a_primitive_that_would_take_minutes() {
    let jobs = [
        "let m square 1500 set kept (matrix:times m m m m m m m m m m m m)",
        "set kept matrix:inverse square 2000",
        "set kept matrix:rank square 2000",
        "set kept matrix:real-eigenvalues square 1500",
        "set kept matrix:eigenvectors skewed 1500",
        "nw:generate-ring turtles links 50000 ask turtle 0 [ set kept nw:betweenness-centrality ]",
        "nw:generate-random turtles links 100000 0",
        "crt 100000 layout-spring turtles links 1 1 1",
        "crt 20000 [ setxy random-xcor random-ycor ] ask turtle 0 [ set kept turtles in-cone 30000 0.0001 ]",
        "let long range 1e5 set kept position (replace-item 99999 long 0) n-values 1e6 [long]",
        "set kept [1] repeat 60 [ set kept list kept kept ] carefully [ table:put table:make kept 1 ] []",
        "let a 0 let b 0 repeat 60 [ set a array:from-list list a a set b array:from-list list b b ] print a = b",
        "carefully [ wait 1000 ] []",
    ];
    // The limit is on processor time, which other work on the machine does not use up.
    let ran = folder().shell(&format!("ulimit -t 60; {}", each_in_a_run(&jobs, "--timeout 0.7")));
    expect_each_to_fail(&ran, &jobs, "--timeout allows");
}

#[test]
fn a_signal_ends_an_experiment_inside_a_primitive() {
    let folder = folder();
    let job = r#"let m square 2000 export-output "ready" set kept matrix:inverse m"#;
    let running = folder.start(&format!("ulimit -t 30; exec {}", each_in_a_run(&[job], "")));
    wait_until("the primitive is near", || folder.has("ready"));
    running.signal(libc::SIGTERM).fails(130, &["interrupted"]);
}

#[test]
fn no_primitive_fills_memory_far_past_the_bound() {
    let jobs = [
        "set kept range 1e8",
        "set kept n-values 1e8 [1]",
        "carefully [ crt 5e6 ] []",
        "resize-world 0 3000 0 3000",
        "set kept range 10 loop [ set kept (sentence kept kept kept kept kept) ]",
        r#"set kept "x" loop [ set kept (word kept kept kept kept kept) ]"#,
        "set kept range 5e6 loop [ set kept lput 1 kept ]",
        "set kept range 5e6 print length reverse kept",
        "set kept range 5e6 print length shuffle kept",
        "set kept range 5e6 print length sort kept",
        "set kept range 5e6 print array:length array:from-list kept",
        "set kept [] loop [ set kept lput range 1000 kept ]",
        "set kept remove-duplicates range 4e6",
        "set kept table:counts range 4e6",
        "set kept rnd:weighted-n-of-list-with-repeats 1e8 [1 2] [1]",
        "set kept matrix:make-constant 8000 8000 1",
        "set kept matrix:transpose matrix:make-constant 2300 2300 1",
        "nw:generate-watts-strogatz turtles links 100000 200 0.5",
        r#"set-patch-size 300 export-view "view.png""#,
        r#"set kept csv:from-file "large.csv""#,
    ];
    let folder = folder().unchecked();
    let ran = folder
        .shell(&format!("truncate --size 300M large.csv; {}", each_in_a_run(&jobs, "--max-memory 48M")));
    expect_each_to_fail(&ran, &jobs, "--max-memory allows");
    let peak = peak(&folder, &ran.output);
    assert!(peak < 48 * 3 / 2, "{peak}");
}

#[test]
fn cycles_end_with_their_run() {
    let setup = "set kept (list knot 2e5 countdown 2e5)";
    let line = format!(
        "logoc experiment --model model.nls --repetitions 60 --setup '{setup}' --ticks 0 --seed 1 --threads 1 \
         --metric peak-mib --tidy -"
    );
    let folder = folder().unchecked();
    let peak = peak(&folder, &folder.shell(&line).succeeds());
    assert!(peak < 48, "{peak}");
}

#[test]
fn cycles_end_with_clear_all() {
    let makers = [
        "set kept knot 1e5",
        "crt 1 [ set label countdown 1e5 ]",
        "let t table:make let ballast range 1e5 table:put t 1 [ -> list t ballast ]",
        "let short lput range 1e5 [] set kept lput [ -> short ] short",
        r#"set kept knot 1e4 export-world "world.csv" repeat 4 [ import-world "world.csv" ]"#,
    ];
    for maker in makers {
        let line = format!("logoc run model.nls --max-memory 5M -e 'repeat 20 [ clear-all {maker} ]'");
        folder().unchecked().shell(&line).succeeds();
    }
}

#[test]
fn a_cycle_that_is_still_held_stays_whole_through_clear_all() {
    let step = r#"let near array:item table:get knot 3 "inner" 1  let hidden (list 1 countdown 4)
        let f [ -> near ]  set kept knot 5  clear-all  clear-all
        print array:item table:get (array:item table:get runresult f "inner" 1) "inner" 0
        print (runresult last hidden 9)"#;
    for level in ["0", "2"] {
        let ran = folder().logoc(&["run", "model.nls", "--opt-level", level, "-e", step]);
        assert_eq!(ran.succeeds(), "[0 1 2]\n4\n");
    }
    let folder = Folder::with_model();
    let step = "let f 0 set f [ k -> ifelse-value k = 0 [7] [(runresult f 0)] ] \
        ask patch 0 0 [ set plabel f ] let g [plabel] of patch 0 0 clear-all print (runresult g 1)";
    assert_eq!(folder.logoc(&["run", "heath.nlogo", "-e", step]).succeeds(), "7\n");
}

#[test]
fn a_limit_on_address_space_or_data_changes_no_result() {
    let folder = Folder::with_model();
    folder.shell("logoc build heath.nlogo").succeeds();
    let go = "ask-concurrent n-of 200 patches [ set pcolor random 9 set pcolor pcolor + 1 ] set notes range 1e6 tick";
    let sweep = format!(
        "--repetitions 8 --setup 'resize-world 0 20 0 20 reset-ticks' --go '{go}' --ticks 1 \
         --metric 'sum [pcolor] of patches' --seed 1 --tidy - --threads 64"
    );
    let commands = [
        format!("logoc experiment --model heath.nlogo {sweep}"),
        format!("./heath experiment {sweep}"),
        "./heath --seed 1 --threads 64 -e 'resize-world 0 400 0 400 diffuse pcolor 0.5 print random 99'"
            .to_owned(),
    ];
    for command in commands {
        let expected = folder.shell(&command).succeeds();
        for limit in ["-v 524288", "-v 2097152", "-d 524288"] {
            assert_eq!(folder.shell(&format!("ulimit {limit}; {command}")).succeeds(), expected, "{limit}");
        }
    }
}

#[test]
fn under_ulimit_a_run_that_is_too_large_or_too_deep_fails_alone() {
    for limit in ["-v 524288", "-d 524288"] {
        let jobs = ["set kept range 2e8", "crt 1e7", "set kept [] loop [ set kept lput range 3e4 kept ]"];
        let ran = folder().shell(&format!("ulimit {limit}; {}", each_in_a_run(&jobs, "")));
        expect_each_to_fail(&ran, &jobs, "out of memory");
        let jobs = ["set kept (runresult countdown 1 -1)"];
        let ran = folder().shell(&format!("ulimit {limit}; {}", each_in_a_run(&jobs, "")));
        expect_each_to_fail(&ran, &jobs, "recursion too deep");
    }
}
