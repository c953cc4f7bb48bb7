//! How a command ends when it does not finish: an exit status, and the words for standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use logoc_engine::{Error, Kind, Problem};

pub type Result<T = ()> = std::result::Result<T, Exit>;

/// The exit statuses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExitStatus {
    Finished = 0,
    /// A runtime error, or a failed run of an experiment.
    Failed = 1,
    /// A compile error, an unreadable file or wrong usage.
    Refused = 2,
    Interrupted = 130,
}

#[derive(Clone, Debug)]
pub struct Exit {
    pub status: ExitStatus,
    /// Whole lines. Empty if there is nothing to say.
    pub text: String,
}

impl Exit {
    /// From words that are already laid out.
    pub fn rendered(status: ExitStatus, text: impl Into<String>) -> Self {
        let mut text = text.into();
        if !text.is_empty() && !text.ends_with('\n') {
            text.push('\n');
        }
        Self { status, text }
    }

    pub fn refused(message: impl Display) -> Self {
        Error::new(Kind::Refused, message).into()
    }

    pub fn failed(message: impl Display) -> Self {
        Error::new(Kind::Runtime, message).into()
    }

    /// Ends the command with nothing more to say.
    pub fn quiet(status: ExitStatus) -> Self {
        Self::rendered(status, "")
    }

    pub fn cannot_write(path: &Path, cause: &io::Error) -> Self {
        Error::cannot_write(path, cause).into()
    }

    pub fn with_help(mut self, help: impl Display) -> Self {
        self.text += &format!("  = help: {help}\n");
        self
    }

    pub fn show(&self) {
        tell(&self.text);
    }
}

impl From<Error> for Exit {
    fn from(error: Error) -> Exit {
        let status = match error.kind {
            Kind::Quit => ExitStatus::Finished,
            Kind::Compile | Kind::Refused => ExitStatus::Refused,
            Kind::Interrupted => ExitStatus::Interrupted,
            _ => ExitStatus::Failed,
        };
        Exit::rendered(status, error.to_string())
    }
}

pub fn warn(warnings: &[Problem]) {
    warnings.iter().for_each(|warning| tell(&format!("{warning}\n")));
}

/// Writes to standard error. Unlike `eprint!`, it does not panic when nobody is listening.
pub fn tell(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Writes to standard output on the command's own behalf.
pub fn print(text: impl AsRef<[u8]>) -> Result {
    let mut output = io::stdout().lock();
    let written = output.write_all(text.as_ref()).and_then(|()| output.flush());
    written.map_err(|error| Error::of_output(&error).into())
}
