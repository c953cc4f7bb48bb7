//! The vocabulary of the release that saved a model. Old code is understood where it stands, not rewritten, so
//! errors point into the user's own text.

use logoc_core::Types;
use logoc_syntax::netlogo::model_file::Release;

use super::names::{Definition, Meaning, Names, Shadowing};
use super::syntax::Syntax;

/// Primitives by the first release whose models cannot have a name of their own like it.
const INTRODUCED: &[(Release, &[&str])] = &[
    (
        Release(5, 0),
        &[
            "clear-ticks",
            "error",
            "setup-plots",
            "sort-on",
            "update-plots",
            "patch-size",
            "set-patch-size",
            "resize-world",
            "behaviorspace-run-number",
            "run-result",
        ],
    ),
    (
        Release(5, 2),
        &[
            "clear-globals",
            "stop-inspecting",
            "stop-inspecting-dead-agents",
            "netlogo-web?",
            "behaviorspace-experiment-name",
        ],
    ),
    (Release(6, 0), &["range", "is-anonymous-command?", "is-anonymous-reporter?"]),
    (Release(6, 1), &["insert-item", "up-to-n-of"]),
    (Release(6, 4), &["who-are-not"]),
    (
        Release(7, 0),
        &[
            "auto-plot?",
            "auto-plot-x-off",
            "auto-plot-x-on",
            "auto-plot-y-off",
            "auto-plot-y-on",
            "autoplot-x?",
            "autoplot-y?",
            "home-directory",
            "set-topology",
        ],
    ),
];

/// Before the release, the first name meant what the second does now.
const RENAMED: &[(Release, &str, &str)] = &[
    (Release(5, 0), "ca", "__clear-all-and-reset-ticks"),
    (Release(5, 0), "clear-all", "__clear-all-and-reset-ticks"),
    (Release(5, 2), "approximate-hsb", "__approximate-hsb-old"),
    (Release(5, 2), "extract-hsb", "__extract-hsb-old"),
    (Release(5, 2), "hsb", "__hsb-old"),
    (Release(6, 0), "is-command-task?", "is-anonymous-command?"),
    (Release(6, 0), "is-reporter-task?", "is-anonymous-reporter?"),
];

pub fn adapt(names: &mut Names) {
    let release = names.release;
    for &(_, old, new) in RENAMED.iter().filter(|renaming| release < renaming.0) {
        if let Some(definition) = names.get(new).cloned() {
            names.insert(old, definition);
        }
    }
    for name in
        INTRODUCED.iter().filter(|introduction| release < introduction.0).flat_map(|(_, names)| *names)
    {
        if let Some(definition) = names.get_mut(name) {
            definition.shadowing = Shadowing::Allowed;
        }
    }
    if release.has_tasks() {
        let level = names.get("with").map_or(0, |with| with.syntax.precedence);
        for name in ["in-cone-nowrap", "in-radius-nowrap"] {
            names.get_mut(name).into_iter().for_each(|definition| definition.syntax.precedence = level);
        }
        let task = Definition::primitive(Meaning::Task, Syntax::prefix(vec![Types::CLOSURE], Types::CLOSURE));
        names.insert("task", Definition { shadowing: Shadowing::Allowed, ..task });
        names.insert(
            "hubnet-set-client-interface",
            Definition::primitive(Meaning::Obsolete, Syntax::procedure(2, false)),
        );
    }
}

/// Before 6.1 `ifelse-value` bound as tightly as any reporter, so an operator after its last block applies to all
/// of it. `precedence` is that of the word whose input the brackets are.
pub fn ends_branch(names: &Names, precedence: i8, operator: &Syntax) -> bool {
    names.release < Release(6, 1)
        && names.get("ifelse-value").is_some_and(|definition| definition.syntax.precedence == precedence)
        && !operator.left.is_some_and(|left| left.meets(Types::REPORTER_BLOCK))
}

/// Gives the words of an extension that has since become part of the language, if it is one.
pub fn add_absorbed_extension(names: &mut Names, extension: &str) -> bool {
    let words: &[&str] = if extension == "cf" { &["ifelse", "ifelse-value"] } else { &[] };
    for name in words {
        if let Some(definition) = names.get(name).cloned() {
            names.insert(format!("{extension}:{name}"), definition);
        }
    }
    !words.is_empty()
}

/// Which input of a task a word such as `?` or `?2` is, from 0.
pub fn task_input(name: &str) -> Option<usize> {
    match name.strip_prefix('?')? {
        "" => Some(0),
        digits => usize::from(digits.parse::<u8>().ok()?).checked_sub(1),
    }
}

/// Why a word that NetLogo has or had means nothing here.
pub fn explain_absence(name: &str) -> Option<&'static str> {
    const THREE_D: &[&str] = &[
        "max-pzcor",
        "min-pzcor",
        "neighbors6",
        "pitch",
        "pzcor",
        "roll",
        "setxyz",
        "tilt-down",
        "tilt-up",
        "zcor",
    ];
    if name.starts_with("movie-") {
        Some(
            "the movie commands became the vid extension, which is not built in; `--frames` records the view",
        )
    } else if name == "task" || task_input(name).is_some() {
        Some("tasks belong to models saved by NetLogo 5; later ones write `[ x -> ... ]`")
    } else {
        THREE_D.contains(&name).then_some("it belongs to NetLogo 3D, which is not supported")
    }
}
