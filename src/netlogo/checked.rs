//! A model that has been read and checked, and the code that may be compiled along with it.

use std::path::Path;

use logoc_formats::model::Code;
use logoc_frontend::netlogo::{Program, Project};
use logoc_syntax::Sources;
use serde::{Deserialize, Serialize};

use crate::exit::{Exit, Result};
use crate::program::Procedure;

pub struct Checked {
    pub project: Project,
    pub sources: Sources,
    pub program: Program,
}

/// Code for the observer from outside the Code tab: a step, a metric, an experiment's commands.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Fragment {
    /// The file that errors name, and the line of it on which the text starts.
    pub name: String,
    pub line: u32,
    pub text: String,
    pub reporter: bool,
}

impl Checked {
    /// An empty path stands for a model with no code.
    pub fn load(path: &Path) -> Result<Checked> {
        let mut sources = Sources::default();
        let foreign = &mut crate::hoc::included::words;
        let project = match path.as_os_str().is_empty() {
            true => Project::from_text(Path::new("untitled.nls"), "; no code\n", &mut sources, foreign),
            false => Project::load(path, &mut sources, foreign),
        };
        Checked::new(project.map_err(|errors| Exit::of_diagnostics(&errors, &sources))?, sources)
    }

    pub fn new(project: Project, sources: Sources) -> Result<Checked> {
        let program =
            Program::check(&project, &sources).map_err(|errors| Exit::of_diagnostics(&errors, &sources))?;
        Ok(Checked { project, sources, program })
    }

    pub fn warnings(&self) -> String {
        crate::exit::render(&self.program.warnings, &self.sources)
    }

    pub fn procedures(&self) -> Vec<Procedure> {
        let procedures = self.program.procedures.iter().map(|procedure| Procedure {
            name: procedure.name.clone(),
            inputs: procedure.locals[..procedure.inputs].iter().map(|input| input.name.clone()).collect(),
            reports: procedure.reporter,
        });
        procedures.collect()
    }
}

impl Fragment {
    pub fn commands(name: impl Into<String>, text: impl Into<String>) -> Fragment {
        Fragment { name: name.into(), line: 1, text: text.into(), reporter: false }
    }

    pub fn reporter(name: impl Into<String>, text: impl Into<String>) -> Fragment {
        Fragment { reporter: true, ..Fragment::commands(name, text) }
    }

    /// For code that stands in the file called `name`.
    pub fn of(name: &str, code: &Code, reporter: bool) -> Fragment {
        Fragment { name: name.to_owned(), line: code.line.max(1), text: code.text.clone(), reporter }
    }
}
