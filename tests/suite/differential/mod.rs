//! Random programs must give the same output, errors and world whether or not they are optimised, and whether their
//! steps are compiled with the model or given to its executable later. A program that does not is reduced and shown.
//!
//! `DIFFERENTIAL=100..5000` chooses the seeds, and `DIFFERENTIAL_COMMAND` another build of `logoc` to try them on.

mod generator;
mod grammar;
mod program;
mod reduce;

use std::fs;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use crate::support::{Folder, LOGOC, Ran, Running};
use program::Program;

/// After so many faults, the rest of the seeds are left.
const MOST_FAULTS: usize = 8;

#[derive(PartialEq)]
enum Verdict {
    Agrees,
    /// The compiler refuses it, as it does `1 / 0`, or it outgrows its bounds.
    Unusable(String),
    Crashes(String),
    Differs(String),
}

fn start(folder: &Folder, command: &str, arguments: &[&str]) -> Ran {
    Running::start(&mut folder.command(command, arguments), b"").finish()
}

/// What a run printed, its errors and status, and its world without the time stamp.
fn observe(
    folder: &Folder,
    command: &str,
    options: &[&str],
    steps: &[String],
) -> Result<[String; 3], Verdict> {
    let mut arguments = [options, &["--seed", "1", "--keep-going", "--export-world", "world.csv"]].concat();
    // The last step succeeds whatever came before it, so the world is always written.
    arguments.extend(steps.iter().map(String::as_str).chain(["print \"end\""]).flat_map(|step| ["-e", step]));
    let Ran { status, output, errors } = start(folder, command, &arguments);
    if !matches!(status, Some(0..=3)) {
        return Err(Verdict::Crashes(format!("{options:?} ends with {status:?}: {errors}")));
    }
    if !output.ends_with("end\n") {
        return Err(Verdict::Unusable(errors));
    }
    let world = fs::read_to_string(folder.path("world.csv")).unwrap();
    Ok([output, format!("{errors}status {status:?}"), world.split_once("\n\n").unwrap().1.to_owned()])
}

fn compare(program: &Program) -> Result<(), Verdict> {
    let logoc = std::env::var("DIFFERENTIAL_COMMAND").unwrap_or_else(|_| LOGOC.to_owned());
    let (folder, steps) = (Folder::new(), program.steps());
    folder.write("model.nls", program.model());
    let plain = ["run", "model.nls", "--opt-level", "0", "--timeout", "10", "--max-memory", "500M"];
    let expected = observe(&folder, &logoc, &plain, &steps)?;
    let found = if program.is_built {
        let built = start(&folder, &logoc, &["build", "model.nls", "-o", "model"]);
        if built.status != Some(0) {
            return Err(Verdict::Crashes(format!("building ends with {:?}: {}", built.status, built.errors)));
        }
        observe(&folder, folder.path("model").to_str().unwrap(), &["--timeout", "100"], &steps)
    } else {
        observe(&folder, &logoc, &["run", "model.nls", "--timeout", "100"], &steps)
    };
    let found = found.map_err(|verdict| match verdict {
        Verdict::Unusable(errors) => {
            Verdict::Differs(format!("only the optimised run is cut short: {errors}"))
        }
        other => other,
    })?;
    let Some((expected, found)) = expected.iter().zip(&found).find(|(one, other)| one != other) else {
        return Ok(());
    };
    let lines = expected.lines().chain(["(nothing)"]).zip(found.lines().chain(["(nothing)"]));
    let (expected, found) = lines.into_iter().find(|(one, other)| one != other).unwrap_or_default();
    Err(Verdict::Differs(format!("expected {expected:.300}\n   found {found:.300}")))
}

fn judge(program: &Program) -> Verdict {
    compare(program).err().unwrap_or(Verdict::Agrees)
}

#[test]
fn random_programs_agree() {
    let chosen = std::env::var("DIFFERENTIAL").unwrap_or_else(|_| "0..20".to_owned());
    let (first, end) = chosen.split_once("..").expect("DIFFERENTIAL is a range, such as 0..100");
    let seeds: std::ops::Range<i32> = first.parse().unwrap()..end.parse().unwrap();
    let [faults, unusable] = [0, 0].map(AtomicUsize::new);
    seeds.clone().into_par_iter().filter(|_| faults.load(Ordering::Relaxed) < MOST_FAULTS).for_each(|seed| {
        let program = generator::generate(seed);
        match judge(&program) {
            Verdict::Agrees => {}
            Verdict::Unusable(errors) => {
                unusable.fetch_add(1, Ordering::Relaxed);
                println!("seed {seed} is unusable: {}", errors.lines().next().unwrap_or_default());
            }
            fault => {
                faults.fetch_add(1, Ordering::Relaxed);
                let kind = std::mem::discriminant(&fault);
                let reduced =
                    reduce::reduce(program, |smaller| std::mem::discriminant(&judge(smaller)) == kind);
                let (Verdict::Crashes(what) | Verdict::Differs(what)) = judge(&reduced) else {
                    return println!("seed {seed} fails only sometimes:\n{reduced}");
                };
                println!("seed {seed} fails, reduced to:\n{reduced}{what}\n");
            }
        }
    });
    let [faults, unusable] = [faults, unusable].map(AtomicUsize::into_inner);
    println!("{} seeds: {faults} faults, {unusable} unusable", seeds.len());
    assert_eq!(faults, 0);
    assert!(unusable <= 2 + seeds.len() / 20, "the generator makes too many programs that do not run");
}

#[test]
fn a_fault_is_reduced_to_what_it_needs() {
    let is_faulty = |program: &Program| program.model().contains("neighbors");
    let program = (0..).map(generator::generate).find(is_faulty).unwrap();
    let reduced = reduce::reduce(program.clone(), is_faulty);
    assert!(is_faulty(&reduced) && reduced.steps().is_empty());
    assert!(reduced.model().len() * 10 < program.model().len(), "{reduced}");
}
