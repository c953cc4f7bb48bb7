//! Errors, and the other ways of leaving code early. All of them are values: generated code tests
//! `Context::status` after a call that can fail, and releases what it holds on its way out.

use crate::Agent;
use logoc_formats::Span;
use serde::{Deserialize, Serialize};

pub type Outcome<T = ()> = Result<T, Failure>;

/// Why code is unwinding. Each is one bit, so that a handler can name several.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Status {
    Running = 0,
    /// A runtime error, which a program may catch.
    Error = 1,
    /// A runtime error that ends the run whatever the program says, such as running out of time.
    Fatal = 2,
    /// The running agent is dead, so its turn is over.
    Died = 4,
    /// `stop` in an anonymous procedure, on its way to the procedure that ran it.
    Stop = 8,
    /// Likewise for a result, which is in `Context::payload`.
    Report = 16,
    /// Logo's `throw`; the language keeps its tag.
    Throw = 32,
    /// The program asked to end, or the pipe that its output goes to was closed.
    Quit = 64,
    /// The user interrupted.
    Interrupted = 128,
}

#[derive(Debug)]
pub enum Failure {
    Error(Box<RuntimeError>),
    /// Any status but `Error` and `Fatal`.
    Unwind(Status),
}

#[derive(Clone, Debug, Default)]
pub struct RuntimeError {
    pub message: String,
    /// The language's own number for this error, or 0.
    pub code: u32,
    pub fatal: bool,
    /// Whether logoc is at fault, and not the program. Such an error is fatal, and poisons its run.
    pub is_bug: bool,
    /// Who was running where the error arose.
    pub agent: Option<Agent>,
    /// From the failing code outwards, cut off at `DEEPEST_TRACE` frames.
    pub trace: Vec<Frame>,
    pub omitted_frames: usize,
}

pub const DEEPEST_TRACE: usize = 200;

/// A place in a procedure. Code that has no source of its own has an empty span.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    pub procedure: String,
    pub span: Span,
}

/// A place where generated code can fail. After inlining, one site stands for several frames.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Site {
    pub span: Span,
    /// An index into `Sites::procedures`.
    pub procedure: u32,
    /// The site of the call that was inlined here.
    pub caller: Option<u32>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sites {
    pub procedures: Vec<String>,
    pub sites: Vec<Site>,
}

impl RuntimeError {
    /// Adds the frames of a site that the error is passing through.
    pub fn pass_through(&mut self, sites: &Sites, site: u32) {
        let at = |index: u32| sites.sites.get(index as usize);
        for site in std::iter::successors(at(site), |site| site.caller.and_then(at)) {
            if self.trace.len() < DEEPEST_TRACE {
                self.trace.push(Frame {
                    procedure: sites.procedures[site.procedure as usize].clone(),
                    span: site.span,
                });
            } else {
                self.omitted_frames += 1;
            }
        }
    }
}

impl Failure {
    #[cold]
    pub fn error(message: impl Into<String>) -> Failure {
        RuntimeError { message: message.into(), ..RuntimeError::default() }.into()
    }

    #[cold]
    pub fn fatal(message: impl Into<String>) -> Failure {
        RuntimeError { message: message.into(), fatal: true, ..RuntimeError::default() }.into()
    }

    pub fn status(&self) -> Status {
        match self {
            Failure::Error(error) if error.fatal => Status::Fatal,
            Failure::Error(_) => Status::Error,
            Failure::Unwind(status) => *status,
        }
    }
}

impl From<RuntimeError> for Failure {
    fn from(error: RuntimeError) -> Failure {
        Failure::Error(Box::new(error))
    }
}

/// Returns a runtime error with a formatted message.
#[macro_export]
macro_rules! fail {
    ($($message:tt)*) => {
        return Err($crate::Failure::error(format!($($message)*)))
    };
}
