//! What the command needs to know of NetLogo's words, other than its primitives.

use logoc_formats::model::{LinkVariable, PatchVariable, TurtleVariable};
use logoc_formats::spelling::{HUES, is_name_character};
use logoc_syntax::Sources;

const KEYWORDS: [(&str, &str); 14] = [
    ("__includes", "Names files of further code, in brackets."),
    ("<breeds>-own", "Declares variables that only the members of a breed have."),
    ("breed", "Declares a breed of turtles by its plural and singular."),
    ("directed-link-breed", "Declares a breed of links that point from one turtle to another."),
    ("end", "Closes a procedure."),
    ("extensions", "Names the extensions that the model uses."),
    ("globals", "Declares variables that every agent shares."),
    ("links-own", "Declares variables that each link has."),
    ("patches-own", "Declares variables that each patch has."),
    ("to", "Begins a procedure that is a command."),
    ("to-report", "Begins a procedure that gives a value."),
    ("turtles-own", "Declares variables that each turtle has."),
    ("undirected-link-breed", "Declares a breed of links that have no direction."),
    ("->", "Stands between the inputs and the body of an anonymous procedure."),
];

const CONSTANTS: [&str; 8] = ["true", "false", "nobody", "e", "pi", "black", "white", "grey"];

/// The category, name and help of each keyword, constant and built-in variable.
pub fn words() -> impl Iterator<Item = (&'static str, &'static str, String)> {
    let keywords = KEYWORDS.into_iter().map(|(name, help)| ("keywords", name, help.to_owned()));
    let constants = CONSTANTS.into_iter().chain(HUES).filter_map(|name| {
        let value = super::settings::spelled(&logoc_formats::spelling::constant(name)?);
        Some((
            "constants",
            name,
            if value == name { "A constant.".to_owned() } else { format!("The number {value}.") },
        ))
    });
    let owners =
        [("turtle", TurtleVariable::NAMES), ("patch", PatchVariable::NAMES), ("link", LinkVariable::NAMES)];
    let variables = owners.into_iter().flat_map(|(owner, names)| {
        names.iter().map(move |&name| ("built-in variables", name, format!("A variable of every {owner}.")))
    });
    keywords.chain(constants).chain(variables)
}

/// The names and brackets of a text, without its strings and comments.
fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let first = text.chars().next()?;
        let mut is_escaped = false;
        let length = match first {
            ';' => text.find('\n'),
            '"' => {
                let is_end = |character: char| {
                    let was_escaped = is_escaped;
                    is_escaped = character == '\\' && !was_escaped;
                    character == '"' && !was_escaped
                };
                text[1..].find(is_end).map(|end| end + 2)
            }
            _ if is_name_character(first) => text.find(|character| !is_name_character(character)),
            _ => Some(first.len_utf8()),
        };
        let token;
        (token, text) = text.split_at(length.unwrap_or(text.len()));
        Some(token)
    })
    .filter(|token| !token.starts_with([';', '"']))
}

pub fn is_unfinished(text: &str) -> bool {
    let count = |brackets: [&str; 2]| tokens(text).filter(|token| brackets.contains(token)).count();
    count(["[", "("]) > count(["]", ")"])
}

pub const PLOT_EXPORTS: [&str; 4] = ["export-world", "export-plot", "export-all-plots", "export-interface"];

pub fn mentions(text: &str, names: &[&str]) -> bool {
    tokens(text).any(|token| names.iter().any(|name| name.eq_ignore_ascii_case(token)))
}

/// Whether the code could read its plots' points or its drawing, by itself or through a string that it runs.
pub fn may_export(sources: &Sources) -> bool {
    const OTHERS: [&str; 7] =
        ["export-view", "__export-drawing", "bitmap", "vid", "run", "runresult", "run-result"];
    let names = [&PLOT_EXPORTS[..], &OTHERS].concat();
    sources.iter().any(|source| mentions(&source.text, &names))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_in_strings_and_comments_do_not_count() {
        assert!(is_unfinished("ask turtles [ print \"]\\\"]\" ; ]\n"));
        assert!(!is_unfinished("ask turtles [ print \"[\" ] ; [\n"));
    }
}
