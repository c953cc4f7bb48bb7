//! A metric that fails costs its own cell and nothing more. The expected texts are model-labelled.

use super::{all_outputs, manifest, timeless};
use crate::support::{Folder, Ran};

/// Run k begins with k voles, and one dies in each step.
const MODEL: &str = "extensions [ table ] globals [ litter ] breed [ voles vole ]
to setup create-voles behaviorspace-run-number [ set size 3 ] reset-ticks end
to go if any? voles [ ask one-of voles [ die ] ] tick end
to-report endless report 1 + endless end
to-report retold carefully [ let n count litter ] [ error error-message ] report 0 end";

const SWEEP: &str =
    "--seed 1 --repetitions 3 --ticks 2 --every 1 --metric 'mean [size] of voles' --metric 'count voles'";

fn with_voles() -> Folder {
    let folder = Folder::new();
    folder.write("voles.nls", MODEL);
    folder
}

fn run(folder: &Folder, flags: &str) -> Ran {
    folder.shell(&format!("logoc experiment --model voles.nls {flags}"))
}

#[test]
fn extinctions_stay_in_every_output() {
    let folder = with_voles();
    let ran = run(&folder, &format!("{SWEEP} {}", all_outputs("all")));
    assert_eq!(ran.errors.matches("warning").count(), 1, "{}", ran.errors);
    ran.fails(0, &["warning: run 1: a metric failed: Can't find the mean", "at tick 1"]);
    let tidy = folder.shell("cut -d, -f1,3- all-tidy.csv | tail -n +2 | xargs").succeeds();
    assert_eq!(tidy, "1,0,3,1 1,1,,0 1,2,,0 2,0,3,2 2,1,3,1 2,2,,0 3,0,3,3 3,1,3,2 3,2,3,1\n");
    assert!(folder.read("all-table.csv").contains("\n\"2\",\"2\",\"<RuntimePrimitiveException>\",\"0\"\n"));
    let sheet = folder.read("all-spreadsheet.csv");
    assert!(
        sheet.contains("\n\"[mean]\",\"1\",,\"0.3333333333333333\",\"1\",,\"1\",\"1\",\"3\",\"2\"\n"),
        "{sheet}"
    );
    assert!(
        folder.read("all-stats.csv").contains("\n\"[step]\",\"(mean) count voles\",\"(std) count voles\"\n")
    );

    let manifest = manifest(&folder, "all-table.csv");
    let failed = &manifest["failed_metrics"][0];
    assert_eq!(failed["metric"], "mean [size] of voles");
    assert_eq!([&failed["measurements"], &failed["runs"], &failed["first_run"]], [3, 2, 1]);
    assert!(manifest["failed_metrics"][1].is_null() && manifest["failed_runs"][0].is_null());
    for flag in ["--suppress-errors", "--quiet"] {
        assert_eq!(run(&folder, &format!("{SWEEP} --tidy - {flag}")).errors, "");
    }
}

#[test]
fn the_marker_names_netlogos_class_of_the_error() {
    let folder = with_voles();
    let metrics = ["count litter", "1 / litter", "table:get table:make 1", "endless", "retold", "7"];
    let metrics = metrics.map(|metric| format!("--metric '{metric}'")).join(" ");
    let row =
        r#""1","0","<ArgumentTypeException>","<RuntimePrimitiveException>","<WrappedExtensionException>","#
            .to_owned()
            + r#""<NetLogoStackOverflow>","<RuntimePrimitiveException>","7""#;
    folder.shell("logoc build voles.nls").succeeds();
    for start in [
        "logoc experiment --model voles.nls",
        "logoc experiment --model voles.nls --opt-level 0",
        "./voles experiment",
    ] {
        let table =
            folder.shell(&format!("{start} --ticks 0 --max-memory 64M {metrics} --table -")).succeeds();
        assert_eq!(table.lines().last(), Some(&*row), "{start}");
    }
}

#[test]
fn a_failed_metric_draws_nothing_from_the_run() {
    let last_draw = |metric: &str| {
        let sweep = format!("--seed 1 --ticks 3 --every 1 --go 'print random 1e9' --metric '{metric}'");
        run(&with_voles(), &sweep).succeeds()
    };
    assert_eq!(last_draw("[ random 9 / litter ] of voles"), last_draw("1"));
}

#[test]
fn a_metric_that_runs_out_of_memory_still_fails_its_run() {
    let sweep = "--ticks 0 --max-memory 8M --metric 'length n-values 1e4 [ range 1e4 ]'";
    run(&with_voles(), sweep).fails(1, &["run 1: The run needs more"]);
}

#[test]
fn shards_add_up_their_failed_metrics() {
    let folder = with_voles();
    run(&folder, &format!("{SWEEP} {}", all_outputs("whole"))).succeeds();
    for index in 1..=3 {
        run(&folder, &format!("{SWEEP} --shard {index}/3 --table {index}.csv")).succeeds();
    }
    let merged = folder.shell(&format!("logoc merge {} ?.csv", all_outputs("merged")));
    assert_eq!((merged.status, merged.errors.matches("warning").count()), (Some(0), 1));
    let [whole, merged] = ["whole", "merged"].map(|name| manifest(&folder, &format!("{name}-table.csv")));
    assert_eq!(whole["failed_metrics"], merged["failed_metrics"]);
    for kind in ["tidy", "table", "spreadsheet", "stats"] {
        let [whole, merged] =
            ["whole", "merged"].map(|name| timeless(&folder, &format!("{name}-{kind}.csv")));
        assert_eq!(whole, merged);
    }
}
