//! A model that has been read and checked.

use std::path::Path;

use logoc_formats::text;
use logoc_frontend::netlogo::{Program, Project};
use logoc_syntax::Sources;

use crate::error::{Error, Problem, Result};
use crate::{Procedure, Source};

pub struct Checked {
    pub project: Project,
    pub sources: Sources,
    pub program: Program,
}

impl Checked {
    pub fn load(source: Source) -> Result<Checked> {
        let (mut sources, foreign) = (Sources::default(), &mut crate::hoc::included::words);
        let project = match source {
            Source::File(path) => Project::load(path, &mut sources, foreign),
            Source::Text { name, text } => Project::from_text(Path::new(name), text, &mut sources, foreign),
        };
        Checked::new(project.map_err(|errors| Error::of_diagnostics(&errors, &sources))?, sources)
    }

    pub fn new(project: Project, sources: Sources) -> Result<Checked> {
        let program =
            Program::check(&project, &sources).map_err(|errors| Error::of_diagnostics(&errors, &sources))?;
        Ok(Checked { project, sources, program })
    }

    pub fn warnings(&self) -> Vec<Problem> {
        Problem::all(&self.program.warnings, &self.sources)
    }

    pub fn procedures(&self) -> Vec<Procedure> {
        let procedures = self.program.procedures.iter().map(|procedure| Procedure {
            name: procedure.name.clone(),
            inputs: procedure.locals[..procedure.inputs].iter().map(|input| input.name.clone()).collect(),
            reports: procedure.reporter,
        });
        procedures.collect()
    }

    /// Of the texts of the model and its includes, so that it is the same wherever they lie and in every release.
    pub fn digest(&self, source: Source) -> String {
        let whole = match source {
            Source::File(path) => path.is_file().then(|| text::read_source(path).ok()).flatten(),
            Source::Text { text, .. } => Some(text.to_owned()),
        };
        let files = self.project.code.iter().chain(&self.project.foreign_files);
        logoc_lab::digest(&(whole, files.map(|&file| &*self.sources[file].text).collect::<Vec<_>>()))
    }
}
