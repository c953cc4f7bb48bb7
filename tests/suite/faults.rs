//! Runs that are cut short: by a bound, an interrupt, a closed pipe or a full disk.

use crate::support::{Folder, Ran, repository, wait_until};

const HOARD: &str = "let all [] loop [ set all lput n-values 1000 [ i -> random 9 ] all ]";

#[test]
fn a_timeout_ends_the_run_whatever_it_catches() {
    let line = "logoc run heath.nlogo --timeout 0.2 --keep-going -e 'loop [ carefully [ loop [] ] [] ]' -e 'print 1'";
    assert_eq!(Folder::with_model().shell(line).fails(1, &["error", "--timeout allows", "<step 1>"]), "");
    assert_eq!(
        Folder::with_model().shell("logoc run heath.nlogo --timeout 2h -e 'print 1'").succeeds(),
        "1\n"
    );
}

#[test]
fn a_timeout_ends_a_run_that_waits_for_input() {
    let folder = Folder::with_model();
    let line = r#"mkfifo silent; logoc run heath.nlogo --timeout 0.1 -e 'file-open "silent" file-print 1'"#;
    folder.shell(line).fails(1, &["--timeout allows"]);
}

#[test]
fn the_bound_is_on_memory_held_not_on_memory_ever_used() {
    let folder = Folder::with_model();
    let run = |code: &str| folder.shell(&format!("logoc run heath.nlogo --max-memory 4M -e '{code}'"));
    run(HOARD).fails(1, &["4.00 MiB", "--max-memory"]);
    run("set notes range 1e6").fails(1, &["--max-memory"]);
    assert_eq!(run("repeat 50 [ set notes range 5e4 ] print length notes").succeeds(), "50000\n");
}

#[test]
fn running_out_of_address_space_is_an_error() {
    let code =
        r#"let text "x" repeat 22 [ set text word text text ] loop [ set notes lput word text 1 notes ]"#;
    let line = format!("ulimit -v 900000; logoc run heath.nlogo -e 'set notes [] {code}'");
    Folder::with_model().shell(&line).fails(1, &["error", "out of memory"]);
}

#[test]
fn an_interrupt_keeps_what_was_printed_and_written() {
    let folder = Folder::with_model();
    let step = r#"print "begun" file-open "log.txt" file-print 1 export-world "ready.csv" loop []"#;
    let running = folder.start(&format!("exec logoc run heath.nlogo -e '{step}'"));
    wait_until("the loop is near", || folder.has("ready.csv"));
    assert_eq!(running.signal(libc::SIGINT).fails(130, &["interrupted"]), "begun\n");
    assert_eq!(folder.read("log.txt"), "1\n");
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    for command in [
        "run heath.nlogo -e 'loop [ print 1 ]'",
        "experiment --model heath.nlogo --seed 1 --repetitions 1000000000 --ticks 0 --tidy -",
        "primitives --markdown",
        "run --language logo <(echo 'forever [print 1]')",
        "run --language hoc <(echo 'while (1) print 1')",
    ] {
        let ran = Folder::with_model().shell(&format!("logoc {command} | head -n 1"));
        assert_eq!((ran.status, &*ran.errors, ran.output.lines().count()), (Some(0), "", 1), "{command}");
    }
}

#[test]
fn a_run_that_a_closed_pipe_cut_short_exports_nothing() {
    let folder = Folder::with_model();
    folder
        .shell("logoc run heath.nlogo -e 'loop [ print 1 ]' --export-world world.csv | head -n 1")
        .succeeds();
    assert!(!folder.has("world.csv"));
}

#[test]
fn a_full_disk_is_named_and_spares_the_old_file() {
    let folder = Folder::with_model();
    folder
        .shell("logoc run heath.nlogo -e 'print 1' >/dev/full")
        .fails(1, &["standard output: no space left on device\n"]);
    folder.write("world.csv", "old");
    folder
        .shell("ulimit -f 4; logoc run heath.nlogo -e setup --export-world world.csv")
        .fails(1, &["world.csv"]);
    assert_eq!(folder.read("world.csv"), "old");
    assert_eq!(folder.shell("ls -A").succeeds(), "heath.nlogo\nworld.csv\n");
}

#[test]
fn every_export_names_the_file_that_it_cannot_write_and_leaves_no_part() {
    let folder = Folder::new();
    std::fs::copy(repository("examples/rumor.nlogo"), folder.path("rumor.nlogo")).unwrap();
    folder.write("empty.logo", "");
    folder.write("extended.nls", "extensions [containers csv nw]");
    folder.write("graph.hoc", "objref g\ng = new Graph()\n{ g.line(1, 1)  g.line(2, 2) }\n");
    let options = ["world OUT.csv", "view OUT.png", "view OUT.svg", "interface OUT.png", "plots OUT"];
    let primitives = ["export-world", "export-view", "export-all-plots", "export-output"];
    let extended = [
        r#"csv:to-file "OUT.csv" [[1]]"#,
        r#"crt 1 nw:save "OUT.gml""#,
        r#"containers:newdictionary "a" containers:savedictionary "a" "OUT""#,
    ];
    let others = [
        "run rumor.nlogo --ticks 0 --frames OUT.gif",
        "run rumor.nlogo --ticks 0 --frames OUT",
        "run empty.logo -e 'forward 9' --export-view OUT.png",
        r#"run empty.logo -e 'make "a 1 save "OUT'"#,
        "run graph.hoc --export-view OUT.png",
        "man OUT",
    ];
    let commands = (others.map(str::to_owned).into_iter())
        .chain(options.map(|option| format!("run rumor.nlogo -e '' --export-{option}")))
        .chain(primitives.map(|name| format!(r#"run rumor.nlogo -e 'output-print 1 {name} "OUT"'"#)))
        .chain(extended.map(|step| format!("run extended.nls -e '{step}'")));
    let files = || folder.shell("find -type f | sort").succeeds();
    let before = files();
    for command in commands {
        for (cap, name) in [("0", "result"), ("unlimited", "empty.logo/result")] {
            // The cap would also stop the message from reaching a file.
            let line = format!("(ulimit -f {cap}; logoc {}) 2>&1 | cat", command.replace("OUT", name));
            let Ran { status, output, .. } = folder.shell(&line);
            let is_named = output.lines().any(|line| line.starts_with("error") && line.contains(name));
            assert!(matches!(status, Some(1 | 2)) && is_named, "{line}: {status:?} {output}");
            assert_eq!(files(), before, "{line}");
        }
    }
}

#[test]
fn a_data_file_over_the_size_limit_is_refused_unread() {
    let line = r#"truncate --size 2147483649 big.txt; logoc run heath.nlogo -e 'file-open "big.txt" print file-read'"#;
    Folder::with_model().shell(line).fails(1, &["big.txt", "limit of 2048 MiB"]);
}
