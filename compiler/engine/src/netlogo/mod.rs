//! NetLogo models behind the engine's interface.

pub mod checked;
pub mod compile;
mod default_job;
mod late;
pub mod overwritten;
mod series;
pub mod session;
pub mod settings;
pub mod step;
mod values;
pub mod vocabulary;

use std::sync::Arc;

use logoc_formats::model::Model;
use logoc_syntax::Diagnostic;

use crate::error::{Error, Result, refusal};
use crate::language::{Compilation, Compiled, Driver, Purpose, Session, Start};
use crate::pipeline::Emitted;
use crate::{CompileOptions, Job, Procedure, Source, experiment, job};
use checked::Checked;
use compile::{CompiledModel, Demands};
use step::Fragment;

pub const DRIVER: Driver = Driver {
    name: "netlogo",
    extensions: &["nlogo", "nlogox", "nls", "nlogo3d", "nlogox3d"],
    blank: Source::Text { name: "untitled.nls", text: "; no code\n" },
    check: |source, _| Ok(Checked::load(source)?.warnings()),
    compile,
    load,
    is_unfinished: logoc_syntax::netlogo::is_unfinished,
};

#[derive(Clone)]
pub struct ModelProgram {
    pub compiled: Arc<CompiledModel>,
    /// What experiments know the model by. One that is compiled for a job has none.
    pub digest: Option<String>,
    procedures: Arc<[Procedure]>,
}

fn compile(source: Source, options: &CompileOptions, purpose: Purpose) -> Result<Compilation> {
    let checked = Checked::load(source)?;
    let (procedures, warnings) = (checked.procedures().into(), checked.warnings());
    let model = &checked.program.model;
    let digest = (!matches!(purpose, Purpose::Job(_))).then(|| checked.digest(source));
    let demands = match purpose {
        Purpose::Job(job) => demands(job, model),
        // Most of what is typed or sent calls these two.
        Purpose::Interactive => {
            Demands { fragments: default_job::fragments().into(), ..Demands::INTERACTIVE }
        }
        Purpose::Executable => {
            let mut demands = experiment::demands_of_all(model);
            demands.fragments.extend(default_job::fragments());
            demands
        }
    };
    let mut emitted = Emitted::new(options);
    let compiled = CompiledModel::new(checked, demands, options, &mut emitted)?;
    Ok(Compilation {
        compiled: Arc::new(ModelProgram { compiled, digest, procedures }),
        warnings,
        listing: emitted.bytes,
    })
}

/// # Safety
/// The bytes must be those that this build stored.
unsafe fn load(bytes: &[u8]) -> Result<Arc<dyn Compiled>> {
    let ((digest, procedures), rest) = postcard::take_from_bytes(bytes).map_err(Error::refused)?;
    // SAFETY: as the caller promises.
    Ok(Arc::new(ModelProgram { compiled: unsafe { CompiledModel::load(rest) }?, digest, procedures }))
}

fn report(code: &str) -> Fragment {
    Fragment::reporter(job::REPORT, code)
}

/// The code of the monitors and the like, which a picture of the interface shows the values of.
fn monitors(model: &Model) -> impl Iterator<Item = Fragment> {
    let reporters = model.widgets.iter().flat_map(logoc_netlogo::picture::interface::reporters);
    reporters.map(|code| Fragment::reporter("<monitor>", code))
}

fn demands(job: &Job, model: &Model) -> Demands {
    let steps = job.named_steps().map(|(name, code)| Fragment::commands(name, code));
    let mut fragments: Vec<Fragment> = steps.chain(job.reports.iter().map(|code| report(code))).collect();
    if job.steps.is_empty() {
        fragments.extend(default_job::fragments());
    }
    if job.exports.interface.is_some() {
        fragments.extend(monitors(model));
    }
    Demands { fragments, ..Demands::default() }
}

impl ModelProgram {
    /// The name of a global as the model spells it.
    pub fn global(&self, name: &str) -> Result<&str> {
        let schema = &self.compiled.model().schema;
        schema.global(name).map(|index| &*schema.globals[index].name).ok_or_else(|| {
            let error = Diagnostic::error(format!("the model has no global called {name}"));
            refusal(error.suggest(name, schema.globals.iter().map(|global| &global.name)))
        })
    }
}

impl Compiled for ModelProgram {
    fn store(&self) -> Result<Vec<u8>> {
        let own = postcard::to_stdvec(&(&self.digest, &self.procedures)).map_err(Error::failed)?;
        Ok([own, self.compiled.store()?].concat())
    }

    fn procedures(&self) -> Vec<Procedure> {
        self.procedures.to_vec()
    }

    fn variables(&self) -> Vec<String> {
        let schema = &self.compiled.model().schema;
        let breeds = schema.breeds.iter().chain(&schema.link_breeds);
        let of_breeds =
            breeds.flat_map(|breed| [&breed.plural, &breed.singular].into_iter().chain(&breed.own));
        let own = [&schema.turtles_own, &schema.patches_own, &schema.links_own].into_iter().flatten();
        schema.globals.iter().map(|global| &global.name).chain(own).chain(of_breeds).cloned().collect()
    }

    fn as_model(&self) -> Option<&ModelProgram> {
        Some(self)
    }

    fn prepare(self: Arc<Self>, job: Option<&Job>) -> Result<Arc<dyn Compiled>> {
        let demands = job.map_or(Demands::INTERACTIVE, |job| demands(job, self.compiled.model()));
        Ok(Arc::new(ModelProgram { compiled: self.compiled.meeting(&demands)?, ..(*self).clone() }))
    }

    fn start(self: Arc<Self>, start: Start) -> Result<Box<dyn Session>> {
        Ok(Box::new(session::ModelSession::new(self.compiled.clone(), start)?))
    }
}
