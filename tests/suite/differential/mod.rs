//! Random programs must give the same output, errors and world whether or not they are optimised, and whether their
//! steps are compiled with the model, given to its executable or typed at the prompt. One that does not is reduced and shown.
//!
//! `DIFFERENTIAL=100..5000` chooses the seeds, and `DIFFERENTIAL_COMMAND` another build of `logoc` to try them on.

pub mod generator;
mod grammar;
pub mod program;
mod reduce;

use std::fs;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use crate::support::{Folder, LOGOC, Ran, Running};
use program::{Delivery, Program};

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
    program: &Program,
) -> Result<[String; 3], Verdict> {
    let (steps, is_typed) = (program.steps(), program.delivery == Delivery::Prompt);
    let mut arguments = [options, &["--seed", "1"]].concat();
    // The last step succeeds whatever came before it.
    let last = if is_typed { "export-world \"world.csv\" print \"end\"" } else { "print \"end\"" };
    let steps = steps.iter().map(String::as_str).filter(|step| !step.is_empty()).chain([last]);
    let Ran { status, output, errors } = if options[0] == "repl" {
        let input: String = steps.map(|step| format!("{step}\n")).collect();
        let ran = Running::start(&mut folder.command(command, &arguments), input.as_bytes()).finish();
        Ran { errors: ran.errors.replace("<entry ", "<step "), ..ran }
    } else {
        arguments.push("--keep-going");
        arguments.extend(["--export-world", "world.csv"].into_iter().filter(|_| !is_typed));
        arguments.extend(steps.flat_map(|step| ["-e", step]));
        start(folder, command, &arguments)
    };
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
    let folder = Folder::new();
    folder.write("model.nls", program.model());
    let plain = ["run", "model.nls", "--opt-level", "0", "--timeout", "10", "--max-memory", "500M"];
    let expected = observe(&folder, &logoc, &plain, program)?;
    let found = if program.delivery == Delivery::Built {
        let built = start(&folder, &logoc, &["build", "model.nls", "-o", "model"]);
        if built.status != Some(0) {
            return Err(Verdict::Crashes(format!("building ends with {:?}: {}", built.status, built.errors)));
        }
        observe(&folder, folder.path("model").to_str().unwrap(), &["--timeout", "100"], program)
    } else {
        let command = if program.delivery == Delivery::Prompt { "repl" } else { "run" };
        observe(&folder, &logoc, &[command, "model.nls", "--timeout", "100"], program)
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
fn padded_programs_are_cut_into_parts() {
    let is_cut = |program: &Program| {
        let folder = Folder::new();
        folder.write("model.nls", program.model());
        folder.logoc(&["run", "model.nls", "--emit", "clif"]).succeeds().contains(" (part 3)\n")
    };
    let padded = (0..).map(generator::generate).filter(|program| program.is_padded).take(8);
    let cut = padded.filter(is_cut).count();
    assert!(cut >= 4, "only {cut} of 8 were cut");
}

#[test]
fn a_fault_is_reduced_to_what_it_needs() {
    let is_faulty = |program: &Program| program.model().contains("neighbors");
    let program = (0..).map(generator::generate).find(is_faulty).unwrap();
    let reduced = reduce::reduce(program.clone(), is_faulty);
    assert!(is_faulty(&reduced) && reduced.steps().is_empty());
    assert!(reduced.model().len() * 10 < program.model().len(), "{reduced}");
}
