//! How the runtime reaches the compiler, for code that is text until the program runs.

use crate::{Entry, Types, Value};
use std::any::Any;
use std::sync::Arc;

pub struct LateRequest<'a> {
    pub text: &'a str,
    /// Whether the code must give a value.
    pub reporter: bool,
    /// The kind of agent that will run it, in a language that has kinds.
    pub agent: Types,
    /// The names of the caller's variables that the code can see. Their values are its arguments.
    pub names: &'a [Value],
}

pub struct LateCode {
    pub entry: Entry,
    /// The literals that were taken out of the text, to be passed after the named arguments.
    pub literals: Vec<Value>,
    /// Keeps the code loaded.
    pub owner: Arc<dyn Any + Send + Sync>,
    /// Whether it has constants or closures, and so needs `Context::pin`.
    pub escapes: bool,
}

pub trait LateCompiler: Any + Send + Sync {
    /// Gives the compiler's message if the text is refused.
    fn compile(&self, request: &LateRequest) -> Result<LateCode, String>;
}
