//! From bracket trees to the checked tree, with NetLogo's compile-time checks and its words for them.

mod agent_kinds;
mod blocks;
mod constants;
mod declarations;
mod expressions;
mod names;
mod old_rnd;
mod parser;
mod releases;
mod shape;
mod source_text;
mod statements;
mod syntax;

use logoc_core::AgentKinds;
use logoc_formats::model::Model;
use logoc_formats::{FileId, Span};
use logoc_syntax::limits::REPORTED_ERRORS;
use logoc_syntax::netlogo::model_file::Release;
use logoc_syntax::netlogo::{DeclarationKind, parse_fragment, parse_program};
use logoc_syntax::{Diagnostic, Severity, Sources};

pub use shape::shape;

use super::Project;
use super::tree::{PlotSlot, Procedure};
use names::Names;
use parser::Parser;

/// A model that compiles.
pub struct Program {
    pub model: Model,
    pub procedures: Vec<Procedure>,
    /// Commands for the observer, in the order they run. Code that does not compile is left out, with a warning.
    pub plot_code: Vec<(PlotSlot, Procedure)>,
    pub foreign: Vec<super::Foreign>,
    /// Warnings and notes.
    pub warnings: Vec<Diagnostic>,
    names: Names,
}

/// How to take code that stands outside any procedure.
#[derive(Clone, Copy)]
pub struct Fragment<'a> {
    pub reporter: bool,
    /// Who is to run it.
    pub agents: AgentKinds,
    /// The names of its inputs, in lower case: the caller's locals that it can see. Of two with the same name it
    /// sees the last.
    pub inputs: &'a [String],
    /// The holes of its shape. The literals there become further inputs, after those.
    pub holes: &'a [std::ops::Range<usize>],
}

impl Fragment<'_> {
    /// Commands for the observer.
    pub const COMMANDS: Fragment<'static> =
        Fragment { reporter: false, agents: AgentKinds::OBSERVER, inputs: &[], holes: &[] };
    /// A reporter for the observer.
    pub const REPORTER: Fragment<'static> = Fragment { reporter: true, ..Fragment::COMMANDS };
}

impl Program {
    /// The errors are in the order of their places.
    pub fn check(project: &Project, sources: &Sources) -> Result<Program, Vec<Diagnostic>> {
        let (mut files, mut diagnostics) = (Vec::new(), Vec::new());
        for &file in &project.code {
            match parse_program(file, &sources[file].text) {
                Ok(declarations) => files.push(declarations),
                Err(error) => diagnostics.push(error),
            }
        }
        // Code that is checked against faulty declarations gives errors that only mislead.
        only_warnings(&mut diagnostics)?;
        let (names, schema) = declarations::gather(project, &files, sources, &mut diagnostics);
        only_warnings(&mut diagnostics)?;

        let mut procedures = Vec::new();
        for file in &files {
            let later =
                procedures.len() + file.iter().filter(|declaration| declaration.is_procedure()).count();
            for declaration in file {
                if let DeclarationKind::Procedure { reporter, name, inputs, body, end } = &declaration.kind {
                    let parser = Parser::new(&names, &sources[name.file].text, *reporter, &mut diagnostics);
                    procedures.push(parser.procedure(*name, inputs, body, *end, later));
                }
            }
        }
        agent_kinds::infer(&mut procedures, sources, &mut diagnostics);
        diagnostics
            .extend(procedures.iter().filter_map(|procedure| Some(*constants::check(procedure).err()?)));
        only_warnings(&mut diagnostics)?;

        if project.release.0 > Release::default().0 {
            let message =
                format!("NetLogo {} saved this model; it runs by the rules of 6.4.0", project.model.version);
            diagnostics.push(Diagnostic::new(Severity::Note, message));
        }
        let model = Model { schema, ..project.model.clone() };
        let foreign = project.foreign.clone();
        let mut program =
            Program { model, procedures, foreign, plot_code: Vec::new(), warnings: diagnostics, names };
        program.check_plot_code(project, sources);
        Ok(program)
    }

    fn check_plot_code(&mut self, project: &Project, sources: &Sources) {
        for &(slot, file) in &project.plot_code {
            match self.check_fragment(sources, file, &Fragment::COMMANDS) {
                Ok(code) => self.plot_code.push((slot, code)),
                Err(_) if self.warnings.len() >= REPORTED_ERRORS => {}
                Err(errors) => {
                    let plot = &self.model.plots[slot.plot];
                    let pen = slot
                        .pen
                        .map(|pen| format!("pen \"{}\" of ", plot.pens[pen].name))
                        .unwrap_or_default();
                    let phase = if slot.setup { "setup" } else { "update" };
                    let note = format!("the {phase} code of {pen}plot \"{}\" is skipped", plot.name);
                    self.warnings
                        .extend(errors.into_iter().take(1).map(|error| error.into_warning().note(&note)));
                }
            }
        }
    }

    /// Checks the whole of `file` against the model. On failure there is at least one error, and the first is the
    /// one that NetLogo would raise.
    pub fn check_fragment(
        &self,
        sources: &Sources,
        file: FileId,
        fragment: &Fragment,
    ) -> Result<Procedure, Vec<Diagnostic>> {
        let text = &sources[file].text;
        let items = parse_fragment(file, text).map_err(|error| vec![error])?;
        let mut diagnostics = Vec::new();
        let parser = Parser::new(&self.names, text, fragment.reporter, &mut diagnostics);
        let mut code = parser.fragment(fragment, &items, Span::new(file, 0, text.len()));
        only_warnings(&mut diagnostics)?;
        agent_kinds::infer_fragment(&mut code, &self.procedures, sources)
            .and_then(|()| constants::check(&code))
            .map_err(|error| vec![*error])?;
        Ok(code)
    }

    /// The index of a procedure, however its name is spelled.
    pub fn procedure(&self, name: &str) -> Option<usize> {
        self.names.procedure(name)
    }

    /// Every word that has a meaning throughout the model, in no particular order.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.names.words()
    }
}

/// Takes out the errors, if there are any.
fn only_warnings(diagnostics: &mut Vec<Diagnostic>) -> Result<(), Vec<Diagnostic>> {
    if !diagnostics.iter().any(Diagnostic::is_error) {
        return Ok(());
    }
    diagnostics.retain(Diagnostic::is_error);
    diagnostics.sort_by_key(|error| error.span);
    diagnostics.truncate(REPORTED_ERRORS);
    Err(std::mem::take(diagnostics))
}

/// Boxed, since it passes through every frame of a deep recursion.
type Checked<T> = Result<T, Box<Diagnostic>>;

fn refuse<T>(message: impl Into<String>, span: Span) -> Checked<T> {
    Err(Box::new(Diagnostic::error(message).at(span)))
}

/// The word that starts at a span, as written.
fn first_word(text: &str, span: Span) -> &str {
    let rest = &text[span.range()];
    &rest[..rest.find(|next| !logoc_formats::spelling::is_name_character(next)).unwrap_or(rest.len())]
}
