//! Tests of a value's type, for the types that are not agents.

use logoc_core::{Types, Value, primitive};

logoc_core::category!(NetLogo, "predicate");

/// Whether a value is an anonymous command.
#[primitive("is-anonymous-command?")]
fn is_anonymous_command(value: &Value) -> bool {
    value.types() == Types::COMMAND
}

/// Whether a value is an anonymous reporter.
#[primitive("is-anonymous-reporter?")]
fn is_anonymous_reporter(value: &Value) -> bool {
    value.types() == Types::REPORTER
}

/// Whether a value is true or false.
#[primitive("is-boolean?")]
fn is_boolean(value: &Value) -> bool {
    value.as_boolean().is_some()
}

/// Whether a value is a list.
#[primitive("is-list?")]
fn is_list(value: &Value) -> bool {
    value.as_list().is_some()
}

/// Whether a value is a number.
#[primitive("is-number?")]
fn is_number(value: &Value) -> bool {
    value.is_number()
}

/// Whether a value is a string.
#[primitive("is-string?")]
fn is_string(value: &Value) -> bool {
    value.as_text().is_some()
}
