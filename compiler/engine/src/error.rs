//! Errors and warnings as data. Their `Display` gives the words that the command prints.

use std::fmt::Display;
use std::io;
use std::ops::{Deref, DerefMut, Range};
use std::path::Path;

use logoc_core::error::Frame;
use logoc_core::{Failure, RuntimeError, Status};
use logoc_formats::Span;
use logoc_formats::paths::describe;
use logoc_syntax::{Diagnostic, Severity, Source, Sources};

/// What the engine's functions give.
pub type Result<T = ()> = std::result::Result<T, Error>;

/// Why something did not finish. It dereferences to its [`Problem`].
#[derive(Clone, Debug)]
pub struct Error(Box<Problem>);

/// All that is known of an error or a warning.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Problem {
    /// What sort of problem it is.
    pub kind: Kind,
    /// The headline: NetLogo's, UCBLogo's or NEURON's own words, where they have any.
    pub message: String,
    /// Where in the code it lies, if it lies in code.
    pub place: Option<Place>,
    /// Who was running, such as `wolf 3` or `observer`. Only a model has agents.
    pub agent: Option<String>,
    /// The model's tick, unless `reset-ticks` had not run.
    pub tick: Option<f64>,
    /// The seed that the run began with.
    pub seed: Option<i32>,
    /// Another seed, if the model has given one to `random-seed` since.
    pub later_seed: Option<i32>,
    /// The procedures that were running, from the innermost outwards.
    pub chain: Vec<Call>,
    /// How many calls lie beyond the end of `chain`.
    pub omitted_calls: usize,
    /// Further facts and advice.
    pub remarks: Vec<Remark>,
    /// The errors that came with this one: the rest of a source's, or one from closing a run that had failed.
    pub others: Vec<Problem>,
}

/// The sorts of [`Problem`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Something worth knowing about a source that compiles.
    Note,
    /// A likely mistake in a source that compiles.
    Warning,
    /// The code cannot be read, or does not compile.
    Compile,
    /// What was asked cannot be done, and nothing has run: a setting that no widget takes, say.
    Refused,
    /// A runtime error, or a file that could not be written.
    Runtime,
    /// A runtime error that no program can catch, such as running out of time or memory.
    Fatal,
    /// A fault in logoc itself. The run cannot be used again, but other runs can.
    Bug,
    /// The client interrupted the run.
    Interrupted,
    /// The program asked to end, as by `bye`, or the reader of its output has gone.
    Quit,
}

/// A stretch of code.
#[derive(Clone, Debug)]
pub struct Place {
    /// The file's path as it was given, or the name of a piece of [`Code`](crate::Code).
    pub file: String,
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
    pub(crate) source: Source,
    pub(crate) range: Range<usize>,
}

/// A link in the chain of procedures.
#[derive(Clone, Debug)]
pub struct Call {
    /// Empty for code outside any procedure.
    pub procedure: String,
    /// How far it had come.
    pub place: Option<Place>,
    /// More than 1 if it was calling itself from there.
    pub times: usize,
}

/// A line below an error.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Remark {
    /// A fact.
    Note(String),
    /// Advice.
    Help(String),
}

impl Place {
    pub(crate) fn new(source: Source, range: Range<usize>) -> Place {
        let (line, column) = source.line_and_column(range.start);
        Place { file: source.name.to_string(), line, column, source, range }
    }

    pub(crate) fn of(span: Span, sources: &Sources) -> Option<Place> {
        Some(Place::new(sources.get(span.file)?.clone(), span.range()))
    }

    /// The code that stands there.
    pub fn code(&self) -> &str {
        self.source.text.get(self.range.clone()).unwrap_or_default()
    }
}

impl Problem {
    fn new(kind: Kind, message: String) -> Problem {
        let (place, agent, tick, seed, later_seed) = Default::default();
        let (chain, remarks, others) = Default::default();
        Problem {
            kind,
            message,
            place,
            agent,
            tick,
            seed,
            later_seed,
            chain,
            omitted_calls: 0,
            remarks,
            others,
        }
    }

    pub(crate) fn of_diagnostic(diagnostic: &Diagnostic, sources: &Sources) -> Problem {
        let kind = match diagnostic.severity {
            Severity::Error => Kind::Compile,
            Severity::Warning => Kind::Warning,
            Severity::Note => Kind::Note,
        };
        let remark = |(prefix, text): &(&str, String)| match *prefix {
            "help" => Remark::Help(text.clone()),
            _ => Remark::Note(text.clone()),
        };
        Problem {
            place: diagnostic.span.and_then(|span| Place::of(span, sources)),
            remarks: diagnostic.remarks.iter().map(remark).collect(),
            ..Problem::new(kind, diagnostic.message.clone())
        }
    }

    pub(crate) fn all(diagnostics: &[Diagnostic], sources: &Sources) -> Vec<Problem> {
        diagnostics.iter().map(|diagnostic| Problem::of_diagnostic(diagnostic, sources)).collect()
    }

    /// Whether a job ends here even if it is to keep going.
    pub fn is_final(&self) -> bool {
        matches!(self.kind, Kind::Fatal | Kind::Bug | Kind::Interrupted | Kind::Quit)
    }
}

impl Error {
    /// An error that lies in no code.
    pub fn new(kind: Kind, message: impl Display) -> Error {
        Error(Box::new(Problem::new(kind, message.to_string())))
    }

    pub(crate) fn refused(message: impl Display) -> Error {
        Error::new(Kind::Refused, message)
    }

    pub(crate) fn failed(message: impl Display) -> Error {
        Error::new(Kind::Runtime, message)
    }

    pub(crate) fn interrupted() -> Error {
        Error::new(Kind::Interrupted, "interrupted")
    }

    /// For a file that could not be written.
    pub fn cannot_write(path: &Path, cause: &io::Error) -> Error {
        Error::failed(format!("cannot write {}: {}", path.display(), describe(cause)))
    }

    /// For output that could not be written, which is only the end if its reader has gone.
    pub fn of_output(cause: &io::Error) -> Error {
        match cause.kind() {
            io::ErrorKind::BrokenPipe => Error::new(Kind::Quit, ""),
            _ => Error::new(Kind::Fatal, format!("cannot write to standard output: {}", describe(cause))),
        }
    }

    /// The refusal of a source.
    pub(crate) fn of_diagnostics(diagnostics: &[Diagnostic], sources: &Sources) -> Error {
        let mut others = Problem::all(diagnostics, sources);
        let first = others.remove(0);
        Error(Box::new(Problem { kind: Kind::Compile, others, ..first }))
    }

    /// The way in which compiled code ended. `locate` finds the code that a span stands for.
    pub(crate) fn of_failure(failure: Failure, locate: &dyn Fn(Span) -> Option<Place>) -> Error {
        let RuntimeError { message, fatal, is_bug, trace, omitted_frames, .. } = match failure {
            Failure::Error(error) => *error,
            Failure::Unwind(Status::Quit) => return Error::new(Kind::Quit, ""),
            Failure::Unwind(Status::Interrupted) => return Error::interrupted(),
            Failure::Unwind(status) => {
                return Error::failed(format!("nothing handled the program's {status:?}"));
            }
        };
        let call = |frames: &[Frame]| Call {
            procedure: frames[0].procedure.clone(),
            place: Some(frames[0].span).filter(|span| !span.range().is_empty()).and_then(locate),
            times: frames.len(),
        };
        let chain: Vec<Call> = trace.chunk_by(|inner, outer| inner == outer).map(call).collect();
        let place = chain.iter().find_map(|call| call.place.clone());
        let kind = match (is_bug, fatal) {
            (true, _) => Kind::Bug,
            (_, true) => Kind::Fatal,
            _ => Kind::Runtime,
        };
        Error(Box::new(Problem {
            place,
            chain,
            omitted_calls: omitted_frames,
            ..Problem::new(kind, message)
        }))
    }

    pub(crate) fn in_sources(failure: Failure, sources: &Sources) -> Error {
        Error::of_failure(failure, &|span| Place::of(span, sources))
    }

    /// For an error that came before anything ran.
    pub(crate) fn into_refusal(mut self) -> Error {
        if self.kind != Kind::Bug {
            self.kind = Kind::Refused;
        }
        self
    }

    /// For where a running program has called the compiler.
    pub(crate) fn into_failure(self) -> Failure {
        Failure::fatal(self.0.message)
    }

    /// Adds advice.
    pub fn with_help(mut self, help: impl Display) -> Error {
        self.remarks.push(Remark::Help(help.to_string()));
        self
    }

    /// Adds an error that came after this one.
    pub fn and(mut self, other: Error) -> Error {
        self.others.push(*other.0);
        self
    }
}

/// For a failure that arose outside the program's code.
pub(crate) fn unplaced(failure: Failure) -> Error {
    Error::of_failure(failure, &|_| None)
}

/// For a request that has changed nothing. An interrupt or a bound that it met keeps its own kind.
pub(crate) fn declined(failure: Failure) -> Error {
    let error = unplaced(failure);
    if error.is_final() { error } else { error.into_refusal() }
}

/// For a mistake in a request, which lies in no source.
pub(crate) fn refusal(error: Diagnostic) -> Error {
    Error::of_diagnostics(&[error], &Sources::default()).into_refusal()
}

impl Deref for Error {
    type Target = Problem;

    fn deref(&self) -> &Problem {
        &self.0
    }
}

impl DerefMut for Error {
    fn deref_mut(&mut self) -> &mut Problem {
        &mut self.0
    }
}

impl std::error::Error for Error {}

impl From<logoc_lab::Error> for Error {
    fn from(error: logoc_lab::Error) -> Error {
        match error {
            logoc_lab::Error::Refused(message) => Error::refused(message),
            logoc_lab::Error::StandardOutput(cause) => Error::of_output(&cause),
            error => Error::failed(error),
        }
    }
}
