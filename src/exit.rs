//! How a command ends when it does not finish: an exit status, and the words for standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use logoc_core::error::Frame;
use logoc_core::{Failure, RuntimeError, Status};
use logoc_formats::paths::describe;
use logoc_syntax::{Diagnostic, Sources};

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
    /// Whether the job ends here even under `--keep-going`.
    pub is_final: bool,
}

impl Exit {
    /// From diagnostics that are already laid out.
    pub fn rendered(status: ExitStatus, text: impl Into<String>) -> Self {
        let mut text = text.into();
        if !text.is_empty() && !text.ends_with('\n') {
            text.push('\n');
        }
        Self { status, text, is_final: false }
    }

    pub fn refused(message: impl Display) -> Self {
        Self::rendered(ExitStatus::Refused, format!("error: {message}"))
    }

    pub fn failed(message: impl Display) -> Self {
        Self::rendered(ExitStatus::Failed, format!("error: {message}"))
    }

    /// Ends the job with nothing more to say: after `bye`, say, or when the reader of a pipe has gone.
    pub fn quiet(status: ExitStatus) -> Self {
        Self::rendered(status, "").ending_the_job()
    }

    /// The refusal of a source.
    pub fn of_diagnostics(diagnostics: &[Diagnostic], sources: &Sources) -> Self {
        Self::rendered(ExitStatus::Refused, render(diagnostics, sources))
    }

    /// Words the way in which compiled code ended. `facts` go below the source, before the chain of procedures.
    pub fn of_failure(failure: Failure, sources: &Sources, facts: &[String]) -> Self {
        match failure {
            Failure::Error(error) => {
                let text = runtime_diagnostic(&error, sources, facts).render(sources);
                Self { is_final: error.fatal, ..Self::rendered(ExitStatus::Failed, text) }
            }
            Failure::Unwind(Status::Quit) => Self::quiet(ExitStatus::Finished),
            Failure::Unwind(Status::Interrupted) => Self::interrupted(),
            Failure::Unwind(status) => Self::failed(format!("nothing handled the program's {status:?}")),
        }
    }

    pub fn interrupted() -> Self {
        Self::rendered(ExitStatus::Interrupted, "note: interrupted").ending_the_job()
    }

    pub fn cannot_write(path: &Path, cause: &io::Error) -> Self {
        Self::failed(format!("cannot write {}: {}", path.display(), describe(cause)))
    }

    /// A failure to write to standard output, which is no error if its reader has gone.
    pub fn of_output(error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::quiet(ExitStatus::Finished),
            _ => {
                Self::failed(format!("cannot write to standard output: {}", describe(error))).ending_the_job()
            }
        }
    }

    pub fn ending_the_job(self) -> Self {
        Self { is_final: true, ..self }
    }

    pub fn with_help(mut self, help: impl Display) -> Self {
        self.text += &format!("  = help: {help}\n");
        self
    }

    pub fn show(&self) {
        tell(&self.text);
    }
}

pub fn render(diagnostics: &[Diagnostic], sources: &Sources) -> String {
    diagnostics.iter().map(|diagnostic| diagnostic.render(sources)).collect()
}

fn runtime_diagnostic(error: &RuntimeError, sources: &Sources, facts: &[String]) -> Diagnostic {
    /// Lines of the chain of procedures that are worth reading.
    const SHOWN: usize = 12;
    let has_source =
        |frame: &&Frame| !frame.span.range().is_empty() && sources.get(frame.span.file).is_some();
    let mut diagnostic = facts.iter().fold(Diagnostic::error(&error.message), Diagnostic::note);
    diagnostic.span = error.trace.iter().find(has_source).map(|frame| frame.span);
    let mut omitted = error.omitted_frames;
    for (index, calls) in error.trace.chunk_by(|inner, outer| inner == outer).enumerate() {
        let place = calls.iter().find(has_source).and_then(|frame| sources.locate(frame.span));
        let mut line = (if index == 0 { "in" } else { "called from" }).to_owned();
        match (calls[0].procedure.as_str(), place) {
            _ if index >= SHOWN => {
                omitted += calls.len();
                continue;
            }
            ("", None) => continue,
            ("", Some(_)) if index == 0 => continue,
            ("", Some(place)) => line += &format!(" {place}"),
            (name, None) => line += &format!(" {name}"),
            (name, Some(place)) => line += &format!(" {name} at {place}"),
        }
        if calls.len() > 1 {
            line += &format!(" ({} times)", calls.len());
        }
        diagnostic = diagnostic.note(line);
    }
    if omitted > 0 { diagnostic.note(format!("and {omitted} more calls")) } else { diagnostic }
}

/// Writes to standard error. Unlike `eprint!`, it does not panic when nobody is listening.
pub fn tell(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Writes to standard output on the command's own behalf.
pub fn print(text: &str) -> Result {
    let mut output = io::stdout().lock();
    output.write_all(text.as_bytes()).and_then(|()| output.flush()).map_err(|error| Exit::of_output(&error))
}
