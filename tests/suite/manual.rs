//! The commands that the manual shows, run in order beside a copy of `examples`.
//!
//! In a `console` block every `$` line is run, and what follows it must be what it prints, where a line of `...`
//! stands for any lines. In an `sh` block the lines that run `logoc` or a built executable must succeed.

use crate::support::{Folder, copy_files, repository};

struct Shown {
    command: String,
    /// `None` if the page does not show it.
    output: Option<Vec<String>>,
}

fn commands(page: &str) -> Vec<Shown> {
    let mut commands: Vec<Shown> = Vec::new();
    for block in page.replace("\\\n", "").split("```").skip(1).step_by(2) {
        let (kind, lines) = block.split_once('\n').unwrap();
        for line in lines.lines() {
            match (kind, line.strip_prefix("$ ")) {
                ("console", Some(command)) => {
                    commands.push(Shown { command: command.to_owned(), output: Some(Vec::new()) })
                }
                ("console", None) => {
                    commands.last_mut().unwrap().output.as_mut().unwrap().push(line.to_owned())
                }
                ("sh", _) => {
                    let command = line
                        .replace("cargo run --release --", "logoc")
                        .replace("target/release/logoc", "logoc");
                    if command.starts_with("logoc ") || command.starts_with("./") {
                        commands.push(Shown { command, output: None });
                    }
                }
                _ => {}
            }
        }
    }
    commands
}

fn matches(shown: &[String], printed: &[&str]) -> bool {
    match shown.split_first() {
        None => printed.is_empty(),
        Some((first, rest)) if first == "..." => {
            (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..]))
        }
        Some((first, rest)) => printed.first() == Some(&first.as_str()) && matches(rest, &printed[1..]),
    }
}

fn follow(page: &str) {
    let folder = Folder::new();
    copy_files(&repository("examples"), &folder.path("examples"));
    let commands = commands(&std::fs::read_to_string(repository(page)).unwrap());
    assert!(!commands.is_empty(), "{page} shows no command");
    for Shown { command, output } in commands {
        let ran = folder.shell(&format!("exec 2>&1; {command}"));
        let shows_error = output.iter().flatten().any(|line| line.starts_with("error"));
        let is_as_shown = output.is_none_or(|shown| matches(&shown, &ran.output.lines().collect::<Vec<_>>()));
        assert!(
            is_as_shown && (ran.status == Some(0)) != shows_error,
            "{command}\n{:?}\n{}",
            ran.status,
            ran.output
        );
    }
}

#[test]
fn readme() {
    follow("README.md");
}

#[test]
fn getting_started() {
    follow("docs/getting-started.md");
}

#[test]
fn coming_from_netlogo() {
    follow("docs/coming-from-netlogo.md");
}

#[test]
fn command_line() {
    follow("docs/command-line.md");
}

#[test]
fn experiments() {
    follow("docs/experiments.md");
}

#[test]
fn hoc() {
    follow("docs/hoc.md");
}
