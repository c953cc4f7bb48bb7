//! The usual words for a problem, which are the ones that the command prints.

use std::fmt::{self, Display};

use logoc_core::number;
use logoc_formats::Span;
use logoc_syntax::{Diagnostic, Severity, Sources};

use crate::error::{Call, Error, Kind, Place, Problem, Remark};

/// Lines of the chain of procedures that are worth reading.
const SHOWN_CALLS: usize = 12;

/// `file:line:column`.
impl Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}:{}", self.file, self.line, self.column)
    }
}

impl Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        Problem::fmt(self, formatter)
    }
}

/// The headline, the code and the remarks, with no line end after them. An end that needs no words has none.
impl Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let text: String = [self].into_iter().chain(&self.others).map(Problem::lines).collect();
        formatter.write_str(text.strip_suffix('\n').unwrap_or(&text))
    }
}

impl Problem {
    fn lines(&self) -> String {
        let severity = match self.kind {
            Kind::Quit | Kind::Interrupted if self.message.is_empty() => return String::new(),
            Kind::Note | Kind::Interrupted => Severity::Note,
            Kind::Warning => Severity::Warning,
            _ => Severity::Error,
        };
        let (mut diagnostic, mut sources) = (Diagnostic::new(severity, &self.message), Sources::default());
        if let Some(Place { source, range, .. }) = &self.place {
            let file = sources.add_excerpt(source.name.clone(), source.text.clone(), source.first_line);
            diagnostic = diagnostic.at(Span::new(file, range.start, range.end));
        }
        let diagnostic =
            self.circumstances().into_iter().chain(self.calls()).fold(diagnostic, Diagnostic::note);
        let add = |diagnostic: Diagnostic, remark: &Remark| match remark {
            Remark::Note(text) => diagnostic.note(text),
            Remark::Help(text) => diagnostic.help(text),
        };
        self.remarks.iter().fold(diagnostic, add).render(&sources)
    }

    fn circumstances(&self) -> Option<String> {
        let (agent, seed) = (self.agent.as_ref()?, self.seed?);
        let tick = match self.tick {
            Some(tick) => format!("at tick {}", number::to_string(tick)),
            None => "before reset-ticks".to_owned(),
        };
        let later = self.later_seed.map(|seed| format!(" and then random-seed {seed}")).unwrap_or_default();
        Some(format!("while {agent} was running, {tick}, with seed {seed}{later}"))
    }

    fn calls(&self) -> impl Iterator<Item = String> {
        let (shown, hidden) = self.chain.split_at(self.chain.len().min(SHOWN_CALLS));
        let line = |(index, Call { procedure, place, times }): (usize, &Call)| {
            let start = if index == 0 { "in" } else { "called from" };
            let line = match (procedure.as_str(), place) {
                ("", None) => return None,
                ("", Some(_)) if index == 0 => return None,
                ("", Some(place)) => format!("{start} {place}"),
                (name, None) => format!("{start} {name}"),
                (name, Some(place)) => format!("{start} {name} at {place}"),
            };
            Some(if *times > 1 { format!("{line} ({times} times)") } else { line })
        };
        let omitted = self.omitted_calls + hidden.iter().map(|call| call.times).sum::<usize>();
        shown
            .iter()
            .enumerate()
            .filter_map(line)
            .chain((omitted > 0).then(|| format!("and {omitted} more calls")))
    }
}
