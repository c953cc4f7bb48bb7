//! The classes into which NetLogo sorts runtime errors. An experiment names the class where a metric failed.

use logoc_core::{Failure, RuntimeError};

/// An error's `code`, if it is not of the usual class.
#[derive(Clone, Copy)]
pub enum Exception {
    ArgumentType = 1,
    Extension,
}

impl Exception {
    #[cold]
    pub fn saying(self, message: String) -> Failure {
        RuntimeError { message, code: self as u32, ..RuntimeError::default() }.into()
    }
}

pub fn class_name(error: &RuntimeError) -> &'static str {
    if error.code == Exception::ArgumentType as u32 {
        "ArgumentTypeException"
    } else if error.code == Exception::Extension as u32 {
        "WrappedExtensionException"
    } else if error.message == "stack overflow (recursion too deep)" {
        "NetLogoStackOverflow"
    } else {
        "RuntimePrimitiveException"
    }
}
