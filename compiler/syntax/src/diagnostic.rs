//! Errors and warnings of all three languages, at compile time and at run time.

use std::fmt::{self, Write};
use std::path::Path;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use logoc_formats::Span;
use logoc_formats::text::TextError;

use crate::Sources;
use crate::limits::NESTING;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    Note,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    pub severity: Severity,
    /// The headline: the reference implementation's own words, where it has any.
    pub message: String,
    pub span: Option<Span>,
    /// Lines to go below the source, each with its prefix, `note` or `help`.
    pub remarks: Vec<(&'static str, String)>,
}

impl Diagnostic {
    pub fn new(severity: Severity, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity, message: message.into(), span: None, remarks: Vec::new() }
    }

    pub fn error(message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Error, message)
    }

    pub fn warning(message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Warning, message)
    }

    /// The error for code that goes past [`NESTING`].
    pub fn too_deep() -> Diagnostic {
        Diagnostic::error(format!("this is nested more than {NESTING} levels deep"))
    }

    pub fn unreadable(path: &Path, cause: &TextError) -> Diagnostic {
        Diagnostic::error(format!("cannot read {}: {cause}", path.display()))
    }

    pub fn at(self, span: Span) -> Diagnostic {
        Diagnostic { span: Some(span), ..self }
    }

    /// Adds a fact: the agent, the seed, a caller.
    pub fn note(mut self, text: impl Into<String>) -> Diagnostic {
        self.remarks.push(("note", text.into()));
        self
    }

    /// Adds advice.
    pub fn help(mut self, text: impl Into<String>) -> Diagnostic {
        self.remarks.push(("help", text.into()));
        self
    }

    /// Adds the candidate nearest to a misspelled name, if any is near.
    pub fn suggest<S: AsRef<str>>(self, name: &str, candidates: impl IntoIterator<Item = S>) -> Diagnostic {
        match nearest(name, candidates) {
            Some(candidate) => self.help(format!("did you mean `{}`?", candidate.as_ref())),
            None => self,
        }
    }

    pub fn into_warning(self) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..self }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The whole text for standard error, ending in a newline.
    pub fn render(&self, sources: &Sources) -> String {
        let mut text = format!("{self}\n");
        let mut margin = 2;
        if let Some(excerpt) = self.span.and_then(|span| excerpt(sources, span)) {
            margin = excerpt.find("-->").map_or(margin, |arrow| arrow + 1);
            text.push_str(excerpt.trim_end());
            text.push('\n');
        }
        for (prefix, remark) in &self.remarks {
            let _ = writeln!(text, "{:margin$}= {prefix}: {remark}", "");
        }
        text
    }
}

/// The headline alone.
impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let severity = match self.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Note => "note",
        };
        write!(formatter, "{severity}: {}", self.message)
    }
}

impl std::error::Error for Diagnostic {}

/// The place, and the first line of the span with its part of the span marked.
fn excerpt(sources: &Sources, span: Span) -> Option<String> {
    let (text, location) = (&sources.get(span.file)?.text, sources.locate(span)?);
    let start = text.floor_char_boundary(span.start as usize);
    let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
    let line_end = text[start..].find('\n').map_or(text.len(), |newline| start + newline);
    let end = text.floor_char_boundary(span.end as usize).clamp(start, line_end);
    let snippet = Snippet::source(&text[line_start..line_end])
        .path(location.name)
        .line_start(location.line)
        .annotation(AnnotationKind::Primary.span(start - line_start..end - line_start));
    Some(Renderer::plain().render(&[Group::with_level(Level::ERROR).element(snippet)]))
}

/// The candidate that `name` is most likely a slip for, ignoring letter case. The first in alphabetical order
/// wins a tie, so the order of the candidates does not matter.
pub fn nearest<S: AsRef<str>>(name: &str, candidates: impl IntoIterator<Item = S>) -> Option<S> {
    /// Comparing takes quadratic time, and nobody types a longer name.
    const LONGEST: usize = 100;
    let name = name.to_lowercase();
    let allowed = (name.chars().count() / 3).min(3);
    candidates
        .into_iter()
        .filter(|candidate| name.len() <= LONGEST && candidate.as_ref().len().abs_diff(name.len()) <= allowed)
        .map(|candidate| (strsim::osa_distance(&name, &candidate.as_ref().to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= allowed)
        .min_by(|a, b| (a.0, a.1.as_ref()).cmp(&(b.0, b.1.as_ref())))
        .map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shows_the_place_the_source_and_the_remarks() {
        let mut sources = Sources::default();
        let file = sources.add_excerpt("farm.nlogo", "; é\nask é [ froward 1 ]\n", 11);
        let diagnostic = Diagnostic::error("Nothing named FROWARD has been defined.")
            .at(Span::new(file, 14, 21))
            .suggest("FROWARD", ["back", "forward"]);
        let expected = "\
error: Nothing named FROWARD has been defined.
  --> farm.nlogo:12:9
   |
12 | ask é [ froward 1 ]
   |         ^^^^^^^
   = help: did you mean `forward`?
";
        assert_eq!(diagnostic.render(&sources), expected);
    }

    #[test]
    fn any_span_has_a_place() {
        let mut sources = Sources::default();
        let file = sources.add("a", "é\n\n");
        for (start, end) in [(0, 0), (1, 2), (2, 3), (3, 3), (4, 4), (9, 20)] {
            let text = Diagnostic::error("x").at(Span::new(file, start, end)).render(&sources);
            assert!(text.contains("--> a:"), "{text}");
        }
    }

    #[test]
    fn far_names_are_not_suggested() {
        assert_eq!(nearest("x", ["y"]), None);
        assert_eq!(nearest("wolfs", ["sheep", "wolves", "wolf"]), Some("wolf"));
    }
}
