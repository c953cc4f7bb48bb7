//! A run that is forked goes on, in both halves, exactly as one that is not.

mod hoc;
mod logo;
mod netlogo;

use std::fmt::Write;
use std::sync::Arc;

use logoc::{Exports, Kind, Language, Program, Run, RunOptions};
use logoc_core::checking;

use crate::engine::User;
use crate::support::{Folder, Running};

/// Set in a copy of this process that is to run one test.
const ALONE: &str = "FORKS_ALONE";

/// Runs a test in a process of its own, since the checking mode and its count of leaks belong to a process.
fn checked(test: impl FnOnce()) {
    if std::env::var_os(ALONE).is_some() {
        checking::turn_on();
        test();
        // SAFETY: the test was the only one, and has dropped its runs.
        return unsafe { checking::expect_no_leak() };
    }
    let (folder, thread) = (Folder::new(), std::thread::current());
    let mut copy = folder.command(std::env::current_exe().unwrap(), &["--exact", thread.name().unwrap()]);
    let ran = Running::start(copy.env(ALONE, "1"), b"").finish();
    assert!(ran.status == Some(0) && ran.output.contains(" 1 passed"), "{}{}", ran.output, ran.errors);
}

/// A run, with a user of its own.
struct Half {
    run: Run,
    user: Arc<User>,
}

impl Half {
    fn start(program: &Program, folder: &Folder) -> Half {
        let user = Arc::new(User::default());
        let options =
            RunOptions { directory: Some(folder.path("")), threads: 2.try_into().ok(), ..user.options() };
        Half { run: program.start(&options).unwrap(), user }
    }

    fn fork(&mut self) -> Half {
        let (mut run, user) = (self.run.fork().unwrap(), Arc::new(User::default()));
        run.set_host(user.clone());
        Half { run, user }
    }

    /// What a step prints, and its error.
    fn step(&mut self, code: &str) -> String {
        let outcome = self.run.command(code);
        let mut seen = self.user.take();
        if let Err(error) = outcome {
            assert_ne!(error.kind, Kind::Bug, "{code}: {error}");
            _ = writeln!(seen, "{error}");
        }
        seen
    }

    /// What each of the steps gives, and then the world or the drawing that they leave.
    fn finish(mut self, steps: &[&str]) -> Vec<String> {
        let mut seen: Vec<String> = steps.iter().map(|code| self.step(code)).collect();
        let folder = Folder::new();
        seen.push(match self.run.program().language() {
            Language::NetLogo => {
                self.run
                    .export(&Exports { world: Some(folder.path("w.csv")), ..Exports::default() })
                    .unwrap();
                // The first lines have the time.
                folder.read("w.csv").split_once("\n\n").unwrap().1.to_owned()
            }
            Language::Logo => {
                self.run.export(&Exports { view: Some(folder.path("v.svg")), ..Exports::default() }).unwrap();
                folder.read("v.svg")
            }
            Language::Hoc => String::new(),
        });
        seen.push(
            format!("{:?}", self.run.finish().err().map(|error| error.to_string())) + &self.user.take(),
        );
        seen
    }
}

#[track_caller]
fn assert_same(found: &[String], expected: &[String], who: &str) {
    assert_eq!(found.len(), expected.len());
    for (found, expected) in found.iter().zip(expected) {
        let difference = found.lines().zip(expected.lines()).find(|(found, expected)| found != expected);
        assert!(found == expected, "{who} differs: {:?}", difference.unwrap_or((found, expected)));
    }
}

/// Forks before every step, and gives what the steps print. The new half goes on, so each is a fork of a fork. The old
/// half takes the remaining steps on a thread of its own, and is dropped while the newer ones are at work.
fn fork_at_every_step(program: &Program, folder: &Folder, steps: &[&str]) -> String {
    let start = || {
        let mut half = Half::start(program, folder);
        half.run.begin().unwrap();
        half.user.take();
        half
    };
    let (expected, mut newest) = (&start().finish(steps), start());
    std::thread::scope(|scope| {
        for (taken, code) in steps.iter().enumerate() {
            let copy = newest.fork();
            let original = std::mem::replace(&mut newest, copy);
            scope.spawn(move || {
                let who = format!("the run that was forked before `{code}`");
                assert_same(&original.finish(&steps[taken..]), &expected[taken..], &who);
            });
            assert_same(&[newest.step(code)], &expected[taken..=taken], &format!("the fork's `{code}`"));
        }
        let last = newest.fork();
        drop(newest);
        assert_same(&last.finish(&[]), &expected[steps.len()..], "the last fork");
    });
    expected[..steps.len()].concat()
}

/// For a program whose steps all succeed, and whose output ends with `ending`.
#[track_caller]
fn prints(program: &Program, folder: &Folder, steps: &[&str], ending: &str) {
    let printed = fork_at_every_step(program, folder, steps);
    assert!(printed.ends_with(ending) && !printed.contains("error: "), "{printed}");
}

/// The fork is refused with these words, and works once `remedy` has run.
#[track_caller]
fn is_refused(half: &mut Half, cause: &str, remedy: &str) {
    let message = half.run.fork().err().expect("it was forked").message.clone();
    assert!(message.starts_with("the run cannot be forked: ") && message.ends_with(cause), "{message}");
    assert!(!half.step(remedy).contains("error"));
    half.fork();
}
