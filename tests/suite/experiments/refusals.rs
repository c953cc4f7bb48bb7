//! Whatever is wrong with a command is found before any output is touched.

use super::experiment;
use crate::support::Folder;

#[test]
fn a_refusal_leaves_old_outputs_alone() {
    let folder = Folder::with_model();
    folder.write("old.csv", "old");
    folder.write("cut.xml", "<experiments>\n<experiment>");
    folder.write(
        "slip.xml",
        "<experiments><experiment name='a'>\n<metric>burnt</metric></experiment></experiments>",
    );
    for (flags, words) in [
        ("", "its experiments are \"by density\""),
        ("--experiment density", "its experiments are \"by density\""),
        ("--setup-file slip.xml --experiment b", "its experiments are \"a\""),
        ("--setup-file slip.xml", "slip.xml:2"),
        ("--setup-file cut.xml", "cut.xml:2"),
        ("--setup-file absent.xml", "absent.xml"),
        ("--tabel new.csv", "--tabel"),
        ("--vary densty=1,2", "did you mean `density`?"),
        ("--vary density=1:0:2", "step of 0"),
        ("--vary density=1,many", "Value must be a number."),
        ("--vary season=3:1:4", "Value must be one of"),
        ("--ticks 1 --min-pxcor -1", "--max-pxcor"),
        ("--ticks 1 --min-pxcor 1 --max-pxcor 2 --min-pycor 0 --max-pycor 0", "(0, 0)"),
        ("--ticks 1 --run 2", "there is no run 2"),
        ("--ticks 1 --shard 3/2", "I from 1 to N"),
        ("--vary density=1:1:1e9 --repetitions 1000000000", "at most 9007199254740992 runs"),
        ("--ticks 1 --slurm 10001 --dry-run", "10000"),
        ("--ticks 1 --3d", "3D"),
        ("--ticks 1 --stats new.csv --lists absent/lists.csv", "absent/lists.csv"),
        ("--ticks 1 --stats ./old.csv", "named twice"),
        ("--ticks 1 --stats heath.nlogo", "named twice"),
        ("--ticks 1 --stats old.csv.journal", "named twice"),
        ("--ticks 1 --model-hash 0", "the model has changed"),
        ("--ticks 1 --experiment-hash 0", "the experiment has changed"),
        ("--ticks 1 --slurm 4 --slurm-option=--array=0-3 --dry-run", "which are 1-4"),
        ("--ticks 1 --slurm 2 --slurm-option=-ologs/%a --dry-run", "there is no folder"),
        ("--ticks 1 --slurm 2 --slurm-option=--wrap=true --dry-run", "would not run"),
        ("--ticks 1 --slurm 2 --slurm-option $'--time=1\\necho'", "on one line"),
    ] {
        experiment(&folder, &format!("--table old.csv {flags}")).fails(2, &[words]);
        assert_eq!(folder.read("old.csv"), "old", "{flags}");
    }
    assert_eq!(folder.shell("ls -A").succeeds(), "cut.xml\nheath.nlogo\nold.csv\nslip.xml\n");
}
