//! What `logoc build` writes.

use std::fs;

use crate::support::{Folder, LOGOC};

/// Built with no environment, and so with no toolchain within reach.
fn built() -> Folder {
    let folder = Folder::with_model();
    folder.shell(&format!("env -i '{LOGOC}' build heath.nlogo")).succeeds();
    folder
}

#[test]
fn an_executable_needs_no_source_and_gives_what_unoptimised_code_does() {
    let folder = built();
    let job = |name: &str| {
        format!(
            "--seed 3 --set gusts?=true --ticks 9 --report notes --export-world {name}.csv --export-view {name}.png"
        )
    };
    let expected = folder.shell(&format!("logoc run heath.nlogo --opt-level 0 {}", job("run"))).succeeds();
    assert_eq!(
        folder.shell(&format!("rm heath.nlogo && env -i ./heath {}", job("built"))).succeeds(),
        expected
    );
    // The third line of an export holds its time.
    folder.shell("cmp run.png built.png && cmp <(sed 3d run.csv) <(sed 3d built.csv)").succeeds();

    let ran = folder.shell("./heath --set density=0 -e 'print per-tree 1'");
    ran.fails(1, &["heath.nlogo:27:", "report amount / density"]);
    let step = r#"./heath -e 'setup set burned "none" set notes burned print notes'"#;
    assert_eq!(folder.shell(step).succeeds(), "none\n");
}

#[test]
fn an_executable_lists_and_runs_its_experiments() {
    let folder = built();
    let help = folder.shell("./heath --help").succeeds();
    assert!(
        ["density", "wet spring", "by density", "Example"].iter().all(|piece| help.contains(piece)),
        "{help}"
    );
    let flags = "--experiment 'by density' --seed 1 --tidy -";
    let expected = folder.shell(&format!("logoc experiment --model heath.nlogo {flags}")).succeeds();
    assert_eq!(folder.shell(&format!("./heath experiment {flags}")).succeeds(), expected);
}

/// What a model prints when its executable is given steps that it was built without, as its source does.
fn given_late(model: &str, steps: &str) -> String {
    let folder = Folder::new();
    folder.write("late.nls", model);
    let printed = folder.shell(&format!("logoc build late.nls && ./late --seed 1 {steps}")).succeeds();
    for level in [0, 2] {
        let line = format!("logoc run late.nls --opt-level {level} --seed 1 {steps}");
        assert_eq!(folder.shell(&line).succeeds(), printed);
    }
    printed
}

#[test]
fn a_loop_sees_a_global_change_that_only_late_code_makes() {
    let model = "globals [toll policy] turtles-own [fee]
        to setup create-turtles 3 set policy [ -> ] end
        to go ask turtles [ run policy set fee toll / 4 ] print sort [fee] of turtles end";
    let steps = "-e setup -e 'set policy [ -> set toll toll + 1 ]' -e go";
    assert_eq!(given_late(model, steps), "[0.25 0.5 0.75]\n");
}

#[test]
fn late_code_cannot_slip_an_infinity_past_the_checks() {
    let model = "extensions [matrix] globals [stock]
        to-report next [number depth] report ifelse-value depth = 0 [ number + 1 ] [ next number (depth - 1) ] end
        to setup set stock next 1 1 end
        to go carefully [ print stock + 1 ] [ print error-message ] end";
    let infinity = "(matrix:get (matrix:times-scalar (matrix:make-constant 1 1 1E308) 10) 0 0)";
    let stored = format!("-e 'set stock {infinity}' -e go");
    let passed = format!("-e 'carefully [ print next {infinity} 1 ] [ print error-message ]'");
    for steps in [stored, passed] {
        assert_eq!(given_late(model, &steps), "math operation produced a number too large for NetLogo\n");
    }
}

#[test]
fn a_damaged_executable_says_so() {
    let folder = built();
    let mut bytes = fs::read(folder.path("heath")).unwrap();
    let middle_of_program = (bytes.len() + fs::metadata(LOGOC).unwrap().len() as usize) / 2;
    bytes[middle_of_program] ^= 1;
    folder.write("changed", bytes);
    // A copy that this process never had open cannot be busy in another test's child.
    folder.shell("install changed copy && ./copy --ticks 1").fails(2, &["copy is damaged", "checksum"]);
    folder
        .shell("truncate --size -1 heath && ./heath --ticks 1")
        .fails(2, &["heath is damaged", "cut short"]);
}

#[test]
fn building_never_replaces_the_source_or_leaves_a_part() {
    let folder = Folder::with_model();
    folder.shell("logoc build heath.nlogo -o ./heath.nlogo").fails(2, &["would replace its source"]);
    folder.shell("ulimit -f 64; logoc build heath.nlogo").fails(1, &["cannot write heath"]);
    assert_eq!(folder.shell("ls -A").succeeds(), "heath.nlogo\n");
}
