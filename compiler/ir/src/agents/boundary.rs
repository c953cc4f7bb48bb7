//! Holds the rest of this crate to knowing no language, and of the dialect only where it is attached.

use std::fs;
use std::path::Path;

/// Parts of names, in lower case, that belong to this folder or to a frontend.
const FOREIGN: &[&str] = &[
    "turtle",
    "turtles",
    "patch",
    "patches",
    "link",
    "links",
    "breed",
    "breeds",
    "neighbor",
    "neighbors",
    "observer",
    "world",
    "netlogo",
    "logo",
    "hoc",
];
/// All that may follow `agents::`.
const ATTACHMENTS: &[&str] =
    &["AgentOperation", "Dialect", "Field", "CONFLICTS", "OPTIMISATIONS", "expansion", "name_of_immediate"];

fn is_in_name(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// Whether a line names something that it must not know.
fn trespasses(line: &str) -> bool {
    let mut parts = String::new();
    for (previous, letter) in [' '].into_iter().chain(line.chars()).zip(line.chars()) {
        parts.extend((previous.is_lowercase() && letter.is_uppercase()).then_some(' '));
        parts.push(if letter.is_alphabetic() { letter.to_ascii_lowercase() } else { ' ' });
    }
    let reaches_in = |path: &str| match path.strip_prefix('{') {
        Some(list) => list
            .split(|letter| !is_in_name(letter))
            .any(|name| !name.is_empty() && !ATTACHMENTS.contains(&name)),
        None => !ATTACHMENTS.contains(&path.split(|letter| !is_in_name(letter)).next().unwrap_or("")),
    };
    parts.split(' ').any(|part| FOREIGN.contains(&part))
        || line.split("agents::").skip(1).any(reaches_in)
        || line.contains("AgentOperation::")
}

fn check(folder: &Path) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_file() {
            // An example shows a real program's IR.
            let mut is_example = false;
            for (line, number) in fs::read_to_string(&path).unwrap().lines().zip(1..) {
                is_example ^= line.starts_with("//! ```");
                assert!(
                    is_example || !trespasses(line),
                    "{}:{number} belongs in the dialect: {line}",
                    path.display()
                );
            }
        } else if !path.ends_with("agents") {
            check(&path);
        }
    }
}

#[test]
fn only_the_dialect_knows_agents() {
    check(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"));
}

#[test]
fn each_way_across_is_noticed() {
    let lines = [
        "use logoc_world::layout;",
        "Types::TURTLE_SET",
        "struct PatchColumn;",
        "use crate::agents::*;",
        "use crate::agents::{Dialect, Each};",
        "Operation::Agent(AgentOperation::Exists) => {}",
    ];
    lines.into_iter().for_each(|line| assert!(trespasses(line), "{line}"));
}
