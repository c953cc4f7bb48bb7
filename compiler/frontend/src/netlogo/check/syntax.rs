//! How a word parses, and what NetLogo says when its inputs are missing.

use logoc_core::Types;
use logoc_core::declaration::Primitive;

const COMMAND_PRECEDENCE: i8 = 0;
const REPORTER_PRECEDENCE: i8 = 10;

#[derive(Clone, Debug)]
pub struct Syntax {
    /// The input on the left of an infix operator.
    pub left: Option<Types>,
    pub right: Vec<Types>,
    /// Empty for a command.
    pub result: Types,
    pub precedence: i8,
    pub right_associative: bool,
    /// Inputs on the right when there are no parentheses, without an optional block.
    pub default: usize,
    /// The fewest that parentheses allow.
    pub minimum: usize,
}

impl Syntax {
    pub fn prefix(right: Vec<Types>, result: Types) -> Syntax {
        let precedence = if result.is_empty() { COMMAND_PRECEDENCE } else { REPORTER_PRECEDENCE };
        let default = right.iter().filter(|types| !types.meets(Types::OPTIONAL)).count();
        Syntax { left: None, right, result, precedence, right_associative: false, default, minimum: default }
    }

    pub fn procedure(inputs: usize, reporter: bool) -> Syntax {
        Syntax::prefix(vec![Types::ANY; inputs], if reporter { Types::ANY } else { Types::NONE })
    }

    pub fn of(primitive: &Primitive) -> Syntax {
        let mut right: Vec<Types> = primitive.inputs().into_iter().map(as_checked).collect();
        let left = primitive.infix.filter(|_| !right.is_empty()).map(|_| right.remove(0));
        let prefix = Syntax::prefix(right, checked_result(primitive));
        let default = primitive.default_inputs.unwrap_or(prefix.default);
        Syntax {
            left,
            precedence: primitive
                .infix
                .or(primitive.precedence)
                .map_or(prefix.precedence, |level| level as i8),
            right_associative: primitive.right_associative,
            default,
            minimum: primitive.minimum_inputs.unwrap_or(default),
            ..prefix
        }
    }

    pub fn is_command(&self) -> bool {
        self.result.is_empty()
    }

    pub fn is_variadic(&self) -> bool {
        self.right.iter().any(|types| types.meets(Types::REPEATABLE))
    }

    pub fn has_optional_block(&self) -> bool {
        self.right.last().is_some_and(|types| types.meets(Types::OPTIONAL))
    }

    pub fn all_inputs(&self) -> impl Iterator<Item = Types> {
        self.left.into_iter().chain(self.right.iter().copied())
    }

    /// What guides the parse of an input on the right, before it is known how many there are.
    pub fn goal(&self, index: usize) -> Types {
        self.right.get(index).or(self.right.last()).copied().unwrap_or_default()
    }

    /// The type of each of `count` inputs on the right, or nothing if they are too few. Those after a repeatable
    /// one are counted from the end.
    pub fn goals(&self, count: usize) -> Option<impl Iterator<Item = Types>> {
        let repeatable = self.right.iter().position(|types| types.meets(Types::REPEATABLE));
        let (before, repeated, after) = match repeatable {
            Some(index) => (&self.right[..index], self.right[index], &self.right[index + 1..]),
            None => (&self.right[..], Types::NONE, &[][..]),
        };
        let repeats = count.checked_sub(before.len() + after.len())?;
        Some(
            before.iter().copied().chain(std::iter::repeat_n(repeated, repeats)).chain(after.iter().copied()),
        )
    }

    pub fn missing_input(&self, name: &str) -> String {
        let (name, count) = (name.to_uppercase(), self.default);
        let inputs = if count > 1 { "inputs" } else { "input" };
        let opening = if self.is_variadic() && self.minimum == 0 {
            format!(
                "{name} expected {count} {inputs} on the right or any number of inputs when surrounded by parentheses"
            )
        } else {
            let at_least = if self.is_variadic() { " at least" } else { "" };
            let side = if self.left.is_some() { " on the right" } else { "" };
            format!("{name} expected{at_least} {count} {inputs}{side}")
        };
        let wanted: Vec<String> = self
            .right
            .iter()
            .map(|&types| types.with_article().replacen("anything", "any input", 1))
            .collect();
        match &wanted[..] {
            _ if wanted.iter().all(|description| description == "any input") => format!("{opening}."),
            [first @ .., last] if !first.is_empty() => format!("{opening}, {} and {last}.", first.join(", ")),
            _ => format!("{opening}, {}.", wanted.concat()),
        }
    }
}

/// The result as NetLogo's checker has it. A declaration says what a primitive can really report, and to go by that
/// would refuse some models that NetLogo accepts, and accept others.
pub fn checked_result(primitive: &Primitive) -> Types {
    match primitive.name() {
        "both-ends" | "in-link-neighbors" | "link-neighbors" | "out-link-neighbors" => Types::AGENTSET,
        "in-link-from" | "max-one-of" | "min-one-of" | "other-end" | "out-link-to" | "subject" => {
            Types::AGENT
        }
        "file-read" | "read-from-string" => Types::READABLE,
        "link-with" => Types::LINK,
        "patch-ahead"
        | "patch-at-heading-and-distance"
        | "patch-left-and-ahead"
        | "patch-right-and-ahead" => Types::PATCH,
        _ => as_checked(primitive.result),
    }
}

/// NetLogo's checker has no type for an extension's objects, and lets anything stand for one.
fn as_checked(types: Types) -> Types {
    let types = types.without(Types::UNSET | Types::OBSERVER);
    if types.meets(Types::OBJECT) { types | Types::ANY } else { types }
}
