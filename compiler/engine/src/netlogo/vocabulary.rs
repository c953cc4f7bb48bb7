//! The help for NetLogo's words that are not primitives.

use logoc_formats::model::{LinkVariable, PatchVariable, TurtleVariable};
use logoc_formats::spelling::HUES;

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
