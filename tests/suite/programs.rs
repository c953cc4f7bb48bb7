//! Every case in `tests/programs/AREA/`: a source `NAME.*` and what it must print, `NAME.out`.
//!
//! `NAME.args` holds further arguments, quoted as for a shell. `NAME.in` is standard input. `NAME.err` holds
//! the exit status, then one line for each piece of text that standard error must contain, in any letter case.
//! A case runs in a fresh copy of its folder. `CASES=text cargo test programs` runs those whose `AREA/NAME`
//! contains the text.

use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::support::{Folder, LOGOC, Ran, Running, repository};

/// In order of preference, since a model may include a file of its own name.
const EXTENSIONS: [&str; 6] = ["nlogo", "nlogox", "logo", "lg", "nls", "hoc"];

/// Building copies the whole compiler, so only this many cases of each area are built.
const BUILT_PER_AREA: usize = 3;

/// The path of a case's `.out` file.
struct Case(PathBuf);

fn sorted_entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

fn areas() -> impl Iterator<Item = Vec<Case>> {
    let wanted = std::env::var("CASES").unwrap_or_default();
    let folders = sorted_entries(&repository("tests/programs")).into_iter().filter(|path| path.is_dir());
    folders.map(move |folder| {
        let outputs =
            sorted_entries(&folder).into_iter().filter(|path| path.extension() == Some("out".as_ref()));
        outputs.map(Case).filter(|case| case.name().contains(&wanted)).collect()
    })
}

impl Case {
    fn name(&self) -> String {
        self.0.strip_prefix(repository("tests/programs")).unwrap().with_extension("").display().to_string()
    }

    fn text(&self, extension: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.0.with_extension(extension)).unwrap_or_default()).into_owned()
    }

    fn source(&self) -> String {
        let mut sources = EXTENSIONS.iter().map(|extension| self.0.with_extension(extension));
        let source =
            sources.find(|path| path.exists()).unwrap_or_else(|| panic!("{} has no source", self.name()));
        source.file_name().unwrap().to_string_lossy().into_owned()
    }

    fn arguments(&self) -> Vec<String> {
        shlex::split(&self.text("args")).unwrap_or_else(|| panic!("{}.args has an open quote", self.name()))
    }

    fn start(&self, folder: &Folder, program: impl AsRef<Path>, first: &[&str]) -> Ran {
        let mut command = folder.command(program, first);
        Running::start(command.args(self.arguments()), self.text("in").as_bytes()).finish()
    }

    fn run(&self, options: &[&str]) -> Ran {
        let folder = Folder::copy_of(self.0.parent().unwrap());
        self.start(&folder, LOGOC, &[&["run", &self.source()], options].concat())
    }

    fn build_and_run(&self) -> Ran {
        let folder = Folder::copy_of(self.0.parent().unwrap());
        let built = folder.logoc(&["build", &self.source(), "-o", "case.exe"]);
        // A program that must be refused is refused by the build.
        if built.status != Some(0) {
            return built;
        }
        // The compiler's warnings and notes come with the build too.
        let ran = self.start(&folder, folder.path("case.exe"), &[]);
        Ran { errors: built.errors + &ran.errors, ..ran }
    }

    fn fault(&self, ran: &Ran) -> Option<String> {
        let (expected, demands) = (self.text("out"), self.text("err"));
        let mut demands = demands.lines();
        let status: i32 = demands.next().map_or(0, |status| status.trim().parse().unwrap());
        let errors = ran.errors.to_lowercase();
        let fault = if ran.status != Some(status) {
            format!("expected status {status}, got {:?}", ran.status)
        } else if ran.output != expected {
            let [wanted, got] = [&expected, &ran.output].map(|text| text.split_inclusive('\n').chain([""]));
            let (index, (wanted, got)) = wanted.zip(got).enumerate().find(|(_, (a, b))| a != b)?;
            format!("line {} of the output: expected {wanted:?}, got {got:?}", index + 1)
        } else {
            format!(
                "standard error lacks {:?}",
                demands.find(|piece| !errors.contains(&piece.to_lowercase()))?
            )
        };
        Some(format!("{}: {fault}\n{}", self.name(), ran.errors.chars().take(1500).collect::<String>()))
    }
}

fn check(cases: Vec<Case>, run: impl Fn(&Case) -> Ran + Sync) {
    assert!(!cases.is_empty(), "there are no such cases");
    let faults: Vec<String> = cases.par_iter().filter_map(|case| case.fault(&run(case))).collect();
    assert!(faults.is_empty(), "{} of {} cases failed\n\n{}", faults.len(), cases.len(), faults.join("\n"));
}

#[test]
fn optimised() {
    check(areas().flatten().collect(), |case| case.run(&[]));
}

#[test]
fn unoptimised() {
    check(areas().flatten().collect(), |case| case.run(&["--opt-level", "0"]));
}

#[test]
fn built() {
    let sample = areas().flat_map(|mut cases| {
        // An executable takes no option that concerns compiling.
        cases.retain(|case| {
            !["--language", "--dialect", "--emit", "--profile"]
                .iter()
                .any(|flag| case.text("args").contains(flag))
        });
        let stride = cases.len().div_ceil(BUILT_PER_AREA).max(1);
        cases.into_iter().step_by(stride)
    });
    check(sample.collect(), Case::build_and_run);
}
