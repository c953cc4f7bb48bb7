//! The options of a run, and the smaller subcommands.

use crate::support::{Folder, LOGOC, Running, repository};

fn run(arguments: &str) -> crate::support::Ran {
    Folder::with_model().shell(&format!("logoc run heath.nlogo {arguments}"))
}

#[test]
fn widgets_take_literals_and_bare_words() {
    let settings = "--set Density=12.5 --set gusts?=true --set 'season=wet spring' --set place=42";
    let printed = run(&format!("{settings} -e 'write (list density gusts? season place)'")).succeeds();
    assert_eq!(printed, r#" [12.5 true "wet spring" "42"]"#);
    assert_eq!(run("--set season=3 -e 'print season + 1'").succeeds(), "4\n");
}

#[test]
fn wrong_settings_are_refused_before_any_step() {
    for (setting, words) in [
        ("densty=1", "did you mean `density`?"),
        ("density=high", "Value must be a number."),
        ("season=autumn", r#"Value must be one of: ["dry" "wet spring" 3]"#),
        (r#"'place="C:\Moor"'"#, "Illegal character after backslash"),
        (r#"'place="moor'"#, "Closing double quote is missing"),
        ("burned=1", "ordinary global"),
        ("density", "NAME=VALUE"),
    ] {
        assert_eq!(run(&format!("--set {setting} -e 'print 1'")).fails(2, &[words]), "");
    }
}

#[test]
fn the_default_job_names_a_seed_that_repeats_it() {
    let first = run("--report burned --report notes");
    assert!(first.errors.contains("--ticks N sets a limit"), "{}", first.errors);
    let seed = first.errors.split("--seed ").nth(1).unwrap().split(' ').next().unwrap();
    let second = run(&format!("--report burned --report notes --seed {seed} --quiet"));
    assert_eq!(second.errors, "");
    assert_eq!(second.succeeds(), first.succeeds());
}

#[test]
fn the_default_job_ends_at_its_limit_or_when_go_stops() {
    assert_eq!(run("--set density=100 --ticks 7 --report ticks").succeeds(), "7\n");
    assert_eq!(run("--set density=100 --ticks 500 --report ticks --report burned").succeeds(), "21\n420\n");
}

#[test]
fn a_model_with_no_go_names_its_buttons() {
    let folder = Folder::with_model();
    folder.write(
        "heath.nlogo",
        folder.read("heath.nlogo").replace("to go", "to spread").replace("\ngo\n", "\nspread\n"),
    );
    folder.shell("logoc run heath.nlogo").fails(2, &["no procedure `go`", "a forever button runs `spread`"]);
}

#[test]
fn rows_come_every_so_many_ticks_whatever_drives_them() {
    let reports = r#"--set density=100 --every 2 --report burned --report '(word "=" ticks ",")'"#;
    let expected = r#"ticks,burned,"(word ""="" ticks "","")"
0,0,"'=0,"
2,42,"'=2,"
4,84,"'=4,"
"#;
    assert_eq!(run(&format!("{reports} --ticks 5")).succeeds(), expected);
    assert_eq!(run(&format!("{reports} -e 'setup repeat 5 [ go ]'")).succeeds(), expected);
}

#[test]
fn rows_and_frames_follow_tick_advance() {
    let folder = Folder::new();
    let model =
        "globals [ n ] to setup reset-ticks end to go set n n + 1 tick-advance 0 tick-advance 0.75 end";
    folder.write("m.nls", model);
    folder.shell("logoc build m.nls").succeeds();
    for job in [
        "logoc run m.nls --ticks 8",
        "logoc run m.nls --opt-level 0 -e 'setup repeat 8 [ go ]'",
        "./m --ticks 8",
    ] {
        let rows = folder.shell(&format!("{job} --every 2 --report n")).succeeds();
        assert_eq!(rows, "ticks,n\n0,0\n2.25,3\n4.5,6\n6,8\n", "{job}");
    }
    assert_eq!(folder.shell("./m --ticks 8 --scale 0.1 --frames f && ls f | wc -l").succeeds(), "7\n");
}

#[test]
fn the_first_row_of_system_dynamics_holds_the_stocks_first_values() {
    let folder = Folder::copy_of(&repository("tests/programs/model-files"));
    let steps = "-e 'system-dynamics-setup print upper while [ ticks < 2 ] [ system-dynamics-go ]'";
    let printed =
        folder.shell(&format!("logoc run system-dynamics.nlogo {steps} --every 1 --report upper")).succeeds();
    let lines: Vec<&str> = printed.lines().collect();
    assert!(lines.len() == 5 && lines[2] != "0" && lines[1] == format!("0,{}", lines[2]), "{printed}");
}

#[test]
fn strings_inside_a_rows_lists_keep_their_quotes() {
    let rows = run(r#"--ticks 0 --every 1 --report '["a b" "c"]'"#).succeeds();
    assert_eq!(rows.lines().last(), Some(r#"0,"[""a b"" ""c""]""#));
}

#[test]
fn reporting_does_not_change_the_run() {
    let last = |extra: &str| {
        run(&format!("--seed 1 -e 'setup repeat 3 [ go ] print random 1e9' {extra}")).succeeds()
    };
    assert!(last("--every 1 --report 'random 10'").ends_with(&last("")));
}

#[test]
fn steps_go_on_after_a_failure_only_if_asked() {
    let steps = "--set density=0 -e 'print 1' -e 'print per-tree 1' -e 'print 3' -e nonsense -e 'print 5'";
    assert_eq!(run(steps).fails(2, &["Nothing named NONSENSE", "<step 4>:1:1"]), "");
    assert_eq!(
        run(&format!("{steps} --keep-going")).fails(2, &["Division by zero", "NONSENSE"]),
        "1\n3\n5\n"
    );
}

#[test]
fn a_runtime_error_names_its_place_agent_tick_seed_and_callers() {
    let ran = run("--seed 9 --set density=0 -e 'setup go ask patch 1 2 [ print per-tree 1 ]'");
    let pieces =
        ["error: Division by zero.", "heath.nlogo:27:", "report amount / density", "patch 1 2", "tick 1"];
    ran.fails(1, &[&pieces[..], &["seed 9", "in PER-TREE", "called from <step 1>:1:"]].concat());
}

#[test]
fn paths_in_code_start_at_the_model_and_those_of_options_at_the_working_folder() {
    let folder = Folder::with_model();
    let step = r#"-e 'file-open "note.txt" file-print 1'"#;
    folder
        .shell(&format!("mkdir a b && cd a && logoc run ../heath.nlogo {step} --export-world world.csv"))
        .succeeds();
    folder.shell(&format!("logoc run heath.nlogo --directory b {step}")).succeeds();
    assert!(folder.has("a/world.csv") && folder.read("note.txt") == "1\n" && folder.has("b/note.txt"));
}

#[test]
fn check_reports_on_every_source() {
    let folder = Folder::with_model();
    folder.write("wrong.nls", "to go froward 1 end");
    folder.shell("logoc check heath.nlogo").succeeds();
    let ran = folder.shell("logoc check wrong.nls absent.nlogo notes.txt heath.nlogo");
    ran.fails(2, &["wrong.nls:1:7", "absent.nlogo", "cannot tell the language of notes.txt"]);
}

#[test]
fn info_describes_a_model() {
    let folder = Folder::with_model();
    let text = folder.shell("logoc info heath.nlogo").succeeds();
    assert!(text.contains("slider: 0 to 100 by 1 %") && text.contains("by density  18 runs"), "{text}");
    let info: serde_json::Value = folder.shell("logoc info heath.nlogo --json").succeeds().parse().unwrap();
    assert_eq!(info["parameters"][0]["default"], 60);
    assert_eq!(info["parameters"][2]["choices"], serde_json::json!(["dry", "wet spring", 3]));
    assert_eq!(
        info["procedures"][2],
        serde_json::json!({"name": "per-tree", "inputs": ["amount"], "reports": true})
    );
    assert_eq!(info["plots"][0]["pens"][0], "trees");
}

#[test]
fn the_prompt_keeps_its_world_across_entries_and_errors() {
    let folder = Folder::with_model();
    let typed = "setup\nrepeat 2 [\n  go ; ]\n]\nburned\nnonsense\nset burned \"all\"\nburned\n";
    let mut command = folder.command(LOGOC, &["repl", "heath.nlogo", "--set", "density=100"]);
    let printed =
        Running::start(&mut command, typed.as_bytes()).finish().fails(2, &["NONSENSE", "<entry 4>"]);
    assert_eq!(printed, "42\n\"all\"\n");
    assert_eq!(folder.shell("printf 'crt 3\\ncount turtles\\n' | logoc repl").succeeds(), "3\n");
}

#[test]
fn a_primitive_is_described_under_any_of_its_names() {
    let folder = Folder::new();
    let description = folder.shell("logoc primitives FD --language netlogo").succeeds();
    assert!(
        description.starts_with("forward NUMBER\n") && description.contains("Only for: turtles"),
        "{description}"
    );
    folder.shell("logoc primitives in-radios").fails(2, &["did you mean `in-radius`?"]);
}

#[test]
fn the_page_of_primitives_is_up_to_date() {
    let page = Folder::new().shell("logoc primitives --markdown").succeeds();
    let is_current = page == std::fs::read_to_string(repository("docs/primitives.md")).unwrap();
    assert!(is_current, "refresh it: cargo run -- primitives --markdown > docs/primitives.md");
}

#[test]
fn every_help_has_an_example() {
    let folder = Folder::new();
    let command = <logoc::arguments::Compiler as clap::CommandFactory>::command();
    for name in command.get_subcommands().map(clap::Command::get_name).chain([""]) {
        let help = folder.shell(&format!("logoc {name} --help")).succeeds();
        let examples = help.split_once("\nExample").map_or("", |(_, examples)| examples);
        assert!(examples.contains(&format!("logoc {name}")), "{help}");
    }
}
