//! The help for every primitive, which is made from the declarations.

use std::fmt::Write;

use logoc_core::declaration::{Language, PRIMITIVES};
use logoc_core::{AgentKinds, Primitive, Types};
use logoc_syntax::Diagnostic;

use crate::error::{Result, refusal};

const LANGUAGES: [(Language, &str); 3] =
    [(Language::NetLogo, "NetLogo"), (Language::Logo, "Logo"), (Language::Hoc, "HOC")];

/// A primitive, or another word with a meaning of its own.
struct Entry {
    language: Language,
    category: String,
    names: Vec<String>,
    usage: String,
    /// Who may run it, if not everyone.
    agents: Option<String>,
    help: String,
}

/// The words of one language or of all, a line for each, so that the list can be searched.
pub fn list(language: Option<crate::Language>) -> String {
    listing(&entries_of(language))
}

/// The page `docs/primitives.md`, or one language's part of it.
pub fn markdown(language: Option<crate::Language>) -> String {
    reference_page(&entries_of(language))
}

/// Every spelling of a language's words, for completion.
pub fn names(language: crate::Language) -> Vec<String> {
    let names = entries_of(Some(language)).into_iter().flat_map(|entry| entry.names);
    names.filter(|name| !name.contains("<breed")).collect()
}

/// How to use the words that are spelled so.
pub fn describe(name: &str, language: Option<crate::Language>) -> Result<String> {
    let entries = entries_of(language);
    let is_wanted = |entry: &&Entry| entry.names.iter().any(|known| known.eq_ignore_ascii_case(name));
    let found: Vec<String> = entries.iter().filter(is_wanted).map(description).collect();
    if found.is_empty() {
        let error = Diagnostic::error(format!("there is no primitive called {name}"));
        let error = error.suggest(name, entries.iter().flat_map(|entry| &entry.names));
        return Err(refusal(error));
    }
    Ok(found.join("\n"))
}

fn entries_of(language: Option<crate::Language>) -> Vec<Entry> {
    let mut entries = entries();
    entries.retain(|entry| language.is_none_or(|it| title(entry.language).eq_ignore_ascii_case(it.name())));
    entries
}

/// Sorted by language, category and name.
fn entries() -> Vec<Entry> {
    let mut entries: Vec<Entry> = PRIMITIVES.iter().map(entry).collect();
    entries.extend(crate::netlogo::vocabulary::words().map(|(category, name, help)| Entry {
        language: Language::NetLogo,
        category: category.to_owned(),
        usage: name.to_owned(),
        names: vec![name.to_owned()],
        agents: None,
        help,
    }));
    let key = |entry: &Entry| {
        (
            entry.language,
            entry.category.ends_with(" extension"),
            entry.category.clone(),
            entry.names.clone(),
            entry.usage.clone(),
        )
    };
    entries.sort_by_cached_key(key);
    entries
}

fn entry(primitive: &Primitive) -> Entry {
    let kinds = [
        (AgentKinds::OBSERVER, "the observer"),
        (AgentKinds::TURTLE, "turtles"),
        (AgentKinds::PATCH, "patches"),
        (AgentKinds::LINK, "links"),
    ];
    let agents: Vec<&str> =
        kinds.iter().filter(|(kind, _)| primitive.agents().meets(*kind)).map(|&(_, name)| name).collect();
    let suffix = if primitive.extension().is_some() { " extension" } else { "" };
    Entry {
        language: primitive.language(),
        category: primitive.category.name.to_owned() + suffix,
        names: primitive.names.iter().map(|&name| name.to_owned()).collect(),
        usage: usage(primitive),
        agents: (agents.len() < kinds.len()).then(|| agents.join(", ")),
        help: primitive.help.split_whitespace().collect::<Vec<_>>().join(" "),
    }
}

fn usage(primitive: &Primitive) -> String {
    if primitive.language() == Language::Hoc {
        // Its functions all take a list of values, so their help shows how to call them.
        return primitive.name().to_owned();
    }
    let mut words: Vec<String> = primitive.inputs().into_iter().map(placeholder).collect();
    words.insert(usize::from(primitive.infix.is_some()).min(words.len()), primitive.name().to_owned());
    if primitive.is_reporter() {
        words.push(format!("-> {}", placeholder(primitive.result)));
    }
    words.join(" ")
}

/// What stands for an input or a result of these types.
fn placeholder(types: Types) -> String {
    /// Wider sets first, so that they are named as a whole.
    const NAMES: [(Types, &str); 24] = [
        (Types::ANY, "VALUE"),
        (Types::AGENT, "AGENT"),
        (Types::AGENTSET, "AGENTSET"),
        (Types::NUMBER, "NUMBER"),
        (Types::BOOLEAN, "BOOLEAN"),
        (Types::STRING, "STRING"),
        (Types::LIST, "LIST"),
        (Types::TURTLE, "TURTLE"),
        (Types::PATCH, "PATCH"),
        (Types::LINK, "LINK"),
        (Types::TURTLE_SET, "TURTLES"),
        (Types::PATCH_SET, "PATCHES"),
        (Types::LINK_SET, "LINKS"),
        (Types::NOBODY, "NOBODY"),
        (Types::COMMAND, "COMMAND"),
        (Types::REPORTER, "REPORTER"),
        (Types::OBJECT, "OBJECT"),
        (Types::REFERENCE, "VARIABLE"),
        (Types::SYMBOL, "NAME"),
        (Types::COMMAND_BLOCK, "[COMMANDS]"),
        (Types::REPORTER_BLOCK, "[REPORTER]"),
        (Types::BOOLEAN_BLOCK, "[CONDITION]"),
        (Types::NUMBER_BLOCK, "[NUMBER]"),
        (Types::CODE_BLOCK, "[CODE]"),
    ];
    let mut left = types;
    let mut take = |set: Types| set.within(left).then(|| left = left.without(set)).is_some();
    let names: Vec<&str> = NAMES.iter().filter(|(set, _)| take(*set)).map(|&(_, name)| name).collect();
    let choices = if names.is_empty() { "VALUE".to_owned() } else { names.join("/") };
    choices
        + if types.meets(Types::REPEATABLE) {
            "..."
        } else if types.meets(Types::OPTIONAL) {
            "?"
        } else {
            ""
        }
}

fn title(language: Language) -> &'static str {
    LANGUAGES.iter().find(|(known, _)| *known == language).map_or("", |(_, title)| title)
}

fn categories(entries: &[Entry]) -> impl Iterator<Item = (String, &[Entry])> {
    let groups = entries.chunk_by(|a, b| (a.language, &a.category) == (b.language, &b.category));
    groups.map(|group| (format!("{}: {}", title(group[0].language), group[0].category), group))
}

/// A line for each name, so that the list can be searched with grep.
fn listing(entries: &[Entry]) -> String {
    let mut text = String::new();
    for (heading, group) in categories(entries) {
        let _ = writeln!(text, "# {heading}");
        for entry in group {
            let _ = writeln!(text, "{:<28} {}", entry.names[0], entry.help);
            for alias in &entry.names[1..] {
                let _ = writeln!(text, "{alias:<28} The same as {}", entry.names[0]);
            }
        }
        text.push('\n');
    }
    text
}

fn description(entry: &Entry) -> String {
    let mut text =
        format!("{}\n  {}\n  {}: {}\n", entry.usage, entry.help, title(entry.language), entry.category);
    if entry.names.len() > 1 {
        let _ = writeln!(text, "  Spellings: {}", entry.names.join(" "));
    }
    if let Some(agents) = &entry.agents {
        let _ = writeln!(text, "  Only for: {agents}");
    }
    text
}

fn reference_page(entries: &[Entry]) -> String {
    let mut page = String::from(
        "# Primitives

`logoc primitives NAME` shows one of these. A type after `->` is the result; `...` marks an input that may repeat
inside parentheses, and `?` one that may be left out. `<breeds>` and `<breed>` stand for a breed's plural and singular.

This page is made from the declarations: `cargo run -- primitives --markdown > docs/primitives.md`.
",
    );
    let code = |text: &str| {
        if text.contains('`') { format!("`` {text} ``") } else { format!("`{text}`") }.replace('|', "\\|")
    };
    for (heading, group) in categories(entries) {
        let _ = writeln!(page, "\n## {heading}\n\n| Usage | Meaning |\n|---|---|");
        for entry in group {
            let mut meaning = entry.help.replace('|', "\\|");
            if entry.names.len() > 1 {
                let aliases: Vec<String> = entry.names[1..].iter().map(|name| code(name)).collect();
                let _ = write!(meaning, " Also {}.", aliases.join(", "));
            }
            if let Some(agents) = &entry.agents {
                let _ = write!(meaning, " Only for {agents}.");
            }
            let _ = writeln!(page, "| {} | {meaning} |", code(&entry.usage));
        }
    }
    page
}
