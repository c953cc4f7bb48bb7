//! NetLogo models behind the command's interface.

pub mod checked;
mod compile;
mod default_job;
pub mod experiment;
mod late;
mod overwritten;
mod series;
pub(crate) mod session;
pub mod settings;
pub mod words;

use std::path::Path;

use logoc_formats::model::Model;
use logoc_syntax::Diagnostic;

use crate::arguments::{CompileOptions, Job};
use crate::exit::{Exit, Result};
use crate::program::{Language, Procedure, Program, Purpose, Session};
use checked::{Checked, Fragment};
use compile::{Compiled, Demands};

pub const LANGUAGE: Language = Language {
    name: "netlogo",
    extensions: &["nlogo", "nlogox", "nls", "nlogo3d", "nlogox3d"],
    check: |path, _| Ok(Checked::load(path)?.warnings()),
    compile,
    load,
    is_unfinished: words::is_unfinished,
};

/// A compiled model.
pub struct Runnable {
    pub compiled: Compiled,
    /// What an executable's experiments know the model by.
    digest: String,
    procedures: Vec<Procedure>,
    warnings: String,
    is_interactive: bool,
}

fn compile(path: &Path, options: &CompileOptions, purpose: Purpose) -> Result<Box<dyn Program>> {
    let checked = Checked::load(path)?;
    let (procedures, warnings) = (checked.procedures(), checked.warnings());
    let mut digest = String::new();
    let demands = match purpose {
        Purpose::Run(job) => demands(job, &checked.program.model),
        Purpose::Prompt(_) => Demands { is_interactive: true, ..Demands::default() },
        Purpose::Build => {
            digest = experiment::model_digest(path, &checked);
            let mut demands = experiment::demands_of_all(&checked.program.model);
            demands.fragments.extend(default_job::fragments());
            demands
        }
    };
    let compiled = Compiled::new(checked, &demands, options)?;
    Ok(Box::new(Runnable { compiled, digest, procedures, warnings, is_interactive: demands.is_interactive }))
}

fn load(bytes: &[u8]) -> Result<Box<dyn Program>> {
    let ((digest, procedures), rest) = postcard::take_from_bytes(bytes).map_err(Exit::refused)?;
    Ok(Box::new(Runnable {
        compiled: Compiled::load(rest)?,
        digest,
        procedures,
        warnings: String::new(),
        is_interactive: false,
    }))
}

fn report(code: &str) -> Fragment {
    Fragment::reporter("<report>", code)
}

fn monitor(code: &str) -> Fragment {
    Fragment::reporter("<monitor>", code)
}

fn demands(job: &Job, model: &Model) -> Demands {
    let steps = job.labelled_steps().map(|(label, code)| Fragment::commands(label, code));
    let mut fragments: Vec<Fragment> = steps.chain(job.reports.iter().map(|code| report(code))).collect();
    if job.steps.is_empty() {
        fragments.extend(default_job::fragments());
    }
    for widget in model.widgets.iter().filter(|_| job.exports.export_interface.is_some()) {
        fragments.extend(logoc_netlogo::picture::interface::reporters(widget).map(monitor));
    }
    Demands { fragments, ..Demands::default() }
}

/// For an error that lies in no source.
fn refusal(error: Diagnostic) -> Exit {
    Exit::of_diagnostics(&[error], &logoc_syntax::Sources::default())
}

impl Program for Runnable {
    fn warnings(&self) -> String {
        self.warnings.clone()
    }

    fn store(&self) -> Result<Vec<u8>> {
        Ok([
            postcard::to_stdvec(&(&self.digest, &self.procedures)).map_err(Exit::failed)?,
            self.compiled.store()?,
        ]
        .concat())
    }

    fn procedures(&self) -> Vec<Procedure> {
        self.procedures.clone()
    }

    fn variables(&self) -> Vec<String> {
        let schema = &self.compiled.model().schema;
        let breeds = schema.breeds.iter().chain(&schema.link_breeds);
        let of_breeds =
            breeds.flat_map(|breed| [&breed.plural, &breed.singular].into_iter().chain(&breed.own));
        let own = [&schema.turtles_own, &schema.patches_own, &schema.links_own].into_iter().flatten();
        schema.globals.iter().map(|global| &global.name).chain(own).chain(of_breeds).cloned().collect()
    }

    fn as_model(&mut self) -> Option<&mut Runnable> {
        Some(self)
    }

    fn prepare(&mut self, job: &Job) -> Result {
        self.compiled.extend(&demands(job, self.compiled.model()))
    }

    fn start<'a>(&'a self, job: &'a Job, directory: &Path) -> Result<Box<dyn Session + 'a>> {
        Ok(Box::new(session::ModelSession::new(self, job, directory)?))
    }
}
