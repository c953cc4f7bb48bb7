//! The IR of a few hot loops, so that a new allocation or call in one shows up as a difference.
//!
//! `REFRESH=1 cargo test golden` writes the files again.

use std::fs;

use crate::support::{Folder, repository};

#[test]
fn hot_loops_compile_as_recorded() {
    let folder = Folder::copy_of(&repository("tests/golden"));
    for name in ["cells", "grazing", "herding"] {
        let ran = folder.logoc(&["run", &format!("{name}.nls"), "-e", "go", "--emit", "ir"]);
        assert_eq!(ran.status, Some(0), "{}", ran.errors);
        let (found, path) = (ran.output, repository(&format!("tests/golden/{name}.ir")));
        if std::env::var_os("REFRESH").is_some() {
            fs::write(&path, &found).unwrap();
        }
        assert!(found == fs::read_to_string(path).unwrap(), "{name} now compiles to:\n{found}");
    }
}
