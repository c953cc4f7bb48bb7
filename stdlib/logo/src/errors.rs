//! UCBLogo's errors, by its numbers and in its words.

use logoc_core::{Failure, Integer, RuntimeError, Value, routine};

use super::value::{Style, described};

/// Stands in a message for the name of the primitive as the program spelled it, which only the error's place
/// can tell.
pub const CALLER: char = '\u{FDEF}';

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Code {
    OutOfSpace = 1,
    StackOverflow = 2,
    OutOfBounds = 3,
    OutOfRange = 4,
    NoOutput = 5,
    NotEnoughInputs = 6,
    BadInput = 7,
    TooManyInputs = 8,
    UnusedValue = 9,
    UnclosedParenthesis = 10,
    NoValue = 11,
    UnexpectedParenthesis = 12,
    UnknownProcedure = 13,
    NoCatch = 14,
    FileSystem = 18,
    ThrownError = 21,
    IsPrimitive = 22,
    MisplacedTo = 23,
    NoDefinition = 24,
    NoTest = 25,
    Unreadable = 26,
    BadMacro = 29,
    NotInProcedure = 31,
    ProgramsOwn = 35,
    CannotOpen = 40,
    AlreadyOpen = 41,
    NotOpen = 42,
}

impl Code {
    #[cold]
    pub fn saying(self, message: impl Into<String>) -> Failure {
        RuntimeError { message: message.into(), code: self as u32, ..RuntimeError::default() }.into()
    }

    pub fn marks(self, error: &RuntimeError) -> bool {
        error.code == self as u32
    }

    #[cold]
    pub fn disliking(self, value: &Value) -> Failure {
        self.saying(format!("{CALLER} doesn't like {} as input", described(value, Style::READABLE)))
    }
}

#[cold]
pub fn dislike(value: &Value) -> Failure {
    Code::BadInput.disliking(value)
}

#[cold]
pub fn out_of_range(number: f64) -> Failure {
    Code::OutOfRange.disliking(&number.into())
}

pub fn stack_overflow() -> Failure {
    Code::StackOverflow.saying("stack overflow (recursion too deep)")
}

pub fn too_large(what: &str, limit: usize, unit: &str) -> Failure {
    Code::OutOfSpace.saying(format!("out of space: {what} may have at most {limit} {unit}"))
}

pub fn unknown_procedure(name: &str) -> String {
    // UCBLogo has the two spaces.
    format!("I don't know how  to {name}")
}

pub fn no_output(producer: &str, consumer: &str) -> String {
    format!("{producer} didn't output to {consumer}")
}

/// The error for a number of inputs that is too small, or else too large.
pub fn wrong_count(name: &str, too_few: bool) -> (Code, String) {
    match too_few {
        true => (Code::NotEnoughInputs, format!("not enough inputs to {name}")),
        false => (Code::TooManyInputs, format!("too many inputs to {name}")),
    }
}

pub fn not_in_procedure(name: &str) -> String {
    format!("Can only use {name} inside a procedure")
}

pub fn is_primitive(name: &str) -> String {
    format!("{name} is a primitive")
}

/// Raises an error that the compiler foresaw.
#[routine]
fn raise_numbered(code: Integer, message: &str) -> Failure {
    RuntimeError { message: message.to_owned(), code: code.0 as u32, ..RuntimeError::default() }.into()
}

#[routine]
pub fn unused_value(value: &Value) -> Failure {
    Code::UnusedValue.saying(format!("You don't say what to do with {}", described(value, Style::READABLE)))
}
