//! Outputs are one experiment's at a time, and a failure to store them is never missed.

use super::{all_outputs, assert_same_outputs, command, experiment, manifest};
use crate::support::{Folder, repository, wait_until};

#[test]
fn every_output_is_locked() {
    let folder = Folder::with_model();
    let gate = r#"--setup 'setup file-open "began" file-type 1 file-close while [ not file-exists? "go-on" ] [ wait 0.01 ]'"#;
    let sweep = format!("--experiment 'by density' --seed 1 {gate}");
    experiment(&folder, "--ticks 0 --shard 1/1 --table shard.csv").succeeds();
    let running = folder.start(&command(&format!("{sweep} {}", all_outputs("first"))));
    wait_until("a run starts", || folder.has("began"));
    folder.shell("echo old >old.csv; ln -s first-stats.csv soft; ln first-lists.csv hard").succeeds();
    let before = folder.shell("ls -A").succeeds();
    for taken in ["first-tidy.csv", "first-spreadsheet.csv", "soft", "hard", "first-table.csv.journal"] {
        let refusal = format!("another experiment is writing to {taken}");
        experiment(&folder, &format!("--ticks 0 --table new.csv --stats old.csv --tidy {taken}"))
            .fails(2, &[&refusal]);
        folder.shell(&format!("logoc merge -o {taken} shard.csv")).fails(2, &[&refusal]);
    }
    assert_eq!((folder.shell("ls -A").succeeds(), folder.read("old.csv")), (before, "old\n".to_owned()));
    folder.write("go-on", "");
    running.finish().succeeds();
    experiment(&folder, &format!("{sweep} {}", all_outputs("alone"))).succeeds();
    assert_same_outputs(&folder, "first", "alone");
}

#[test]
fn an_error_that_shows_only_on_closing_or_syncing_is_heeded() {
    let folder = Folder::with_model();
    let source = repository("tests/suite/experiments/full-quota.c");
    folder.shell(&format!("cc -shared -fPIC -o quota.so '{}'", source.display())).succeeds();
    let sweep = "--experiment 'by density' --seed 1";
    experiment(&folder, &format!("{sweep} {}", all_outputs("whole"))).succeeds();
    let failing = |call: &str, text: &str, line: &str| {
        folder
            .shell(&format!("export LD_PRELOAD=./quota.so FAILING_CALL={call} FAILING_TEXT='{text}'; {line}"))
    };
    let flags = format!("{sweep} {}", all_outputs("cut"));
    for call in ["close", "fdatasync"] {
        for (text, file) in [
            ("run,seed", "cut-tidy.csv"),
            ("Stats version", "cut-stats.csv"),
            ("logoc journal", "cut-table.csv.journal"),
        ] {
            folder.shell("rm -f cut-*").succeeds();
            failing(call, text, &command(&flags))
                .fails(1, &[&format!("cannot write {file}: disk quota exceeded")]);
            assert!(
                !folder.has("cut-table.csv.manifest.json")
                    || manifest(&folder, "cut-table.csv")["complete"] == false
            );
            experiment(&folder, &format!("{flags} --resume")).succeeds();
            assert_same_outputs(&folder, "cut", "whole");
        }
    }
    let own_file = r#"logoc run heath.nlogo -e 'file-open "log" file-print "mine" file-close'"#;
    failing("close", "mine", own_file).fails(1, &["log: disk quota exceeded"]);
    failing("close", "export-world", "logoc run heath.nlogo -e ca --export-world w.csv")
        .fails(1, &["disk quota exceeded"]);
    assert!(!folder.has("w.csv"));
}
