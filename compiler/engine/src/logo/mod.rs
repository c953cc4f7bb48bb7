//! Logo programs behind the engine's interface.

mod late;
mod pictures;
mod session;

use std::sync::{Arc, OnceLock};

use logoc_backend::{Image, LoadError, Loaded};
use logoc_formats::FileId;
use logoc_formats::logo::{Definition, Entry};
use logoc_frontend::logo::{self as frontend, Plan};
use logoc_logo::machine::workspace::Dialect;
use logoc_syntax::Sources;
use logoc_syntax::logo::{self as reader, Mode};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Problem, Result};
use crate::language::{Compilation, Compiled, Driver, Purpose, Session, Start};
use crate::pipeline::{Emitted, Pipeline};
use crate::{CompileOptions, Job, Procedure, Source};

pub const DRIVER: Driver = Driver {
    name: "logo",
    extensions: &["logo", "lg"],
    blank: Source::Text { name: "untitled.logo", text: "" },
    check: |source, options| {
        let script = Script::read(source, options)?;
        Ok(Problem::all(&script.parse()?.warnings, &script.sources))
    },
    compile,
    load: |bytes| Ok(Arc::new(postcard::from_bytes::<LogoProgram>(bytes).map_err(Error::refused)?)),
    is_unfinished: |text| reader::is_unfinished(text, Mode::Code) || reader::is_in_definition(text),
};

/// A source that has been read into lines and definitions.
#[derive(Serialize, Deserialize)]
struct Script {
    sources: Sources,
    entries: Vec<Entry>,
    dialect: Dialect,
}

impl Script {
    fn read(source: Source, options: &CompileOptions) -> Result<Script> {
        let mut sources = Sources::default();
        let file = source.add_to(&mut sources);
        let entries = file.and_then(|file| reader::parse(file, &sources[file].text));
        let entries = entries.map_err(|error| Error::of_diagnostics(&[error], &sources))?;
        let declared = sources[FileId(0)].text.lines().next().and_then(|line| {
            let setting = line.trim().strip_prefix(';')?.trim_start_matches([';', ' ']).to_lowercase();
            Some(setting.strip_prefix("dialect:")?.trim().to_owned())
        });
        let dialect = match options.dialect.clone().or(declared).as_deref() {
            None | Some("ucb") => Dialect::Ucb,
            Some("turtlespaces") => Dialect::TurtleSpaces,
            Some(other) => {
                let refusal = Error::refused(format!(
                    "{}:1: there is no dialect called {other}",
                    source.path().display()
                ));
                return Err(refusal.with_help("choose ucb or turtlespaces"));
            }
        };
        Ok(Script { sources, entries, dialect })
    }

    fn parse(&self) -> Result<frontend::Program> {
        frontend::Program::new(&self.entries, self.dialect)
            .map_err(|error| Error::of_diagnostics(&[error], &self.sources))
    }

    fn definitions(&self) -> impl Iterator<Item = &Definition> {
        self.entries
            .iter()
            .filter_map(|entry| if let Entry::Definition(it) = entry { Some(&**it) } else { None })
    }
}

#[derive(Serialize, Deserialize)]
struct LogoProgram {
    script: Script,
    pipeline: Pipeline,
    plan: Plan,
    image: Image,
    procedures: Vec<Procedure>,
    #[serde(skip)]
    loaded: OnceLock<Result<Loaded>>,
}

fn compile(source: Source, options: &CompileOptions, _: Purpose) -> Result<Compilation> {
    let (script, pipeline) = (Script::read(source, options)?, Pipeline::new(options));
    let program = script.parse()?;
    let describe = |definition: &Definition| Procedure {
        name: definition.name.clone(),
        inputs: definition.inputs.names().cloned().collect(),
        reports: program.outputs(&definition.name),
    };
    let procedures = script.definitions().map(describe).collect();
    let ((mut module, plan), mut emitted) = (program.lower(&script.entries), Emitted::new(options));
    let image = pipeline.compile(&mut module, &mut emitted)?;
    let compiled =
        Arc::new(LogoProgram { script, pipeline, plan, image, procedures, loaded: OnceLock::new() });
    // Its warnings are guesses at what only running can tell, so they are for those who ask to have it checked.
    Ok(Compilation { compiled, warnings: Vec::new(), listing: emitted.bytes })
}

impl LogoProgram {
    /// Maps the code once for all runs, compiling it again if it was made for a processor with more features.
    fn loaded(&self) -> Result<&Loaded> {
        let load = || match self.image.load(&|_| None) {
            Err(LoadError::LacksFeature(_)) => {
                let (mut module, _) = self.script.parse()?.lower(&self.script.entries);
                self.pipeline
                    .compile(&mut module, &mut Emitted::default())?
                    .load(&|_| None)
                    .map_err(Error::refused)
            }
            loaded => loaded.map_err(Error::refused),
        };
        self.loaded.get_or_init(load).as_ref().map_err(Error::clone)
    }

    /// Whether the program or a step of the job has this text in it, in any letter case.
    fn mentions(&self, job: &Job, text: &str) -> bool {
        let sources = self.script.sources.iter().map(|source| &*source.text);
        sources.chain(job.steps.iter().map(String::as_str)).any(|code| {
            code.as_bytes().windows(text.len()).any(|part| part.eq_ignore_ascii_case(text.as_bytes()))
        })
    }
}

impl Compiled for LogoProgram {
    fn store(&self) -> Result<Vec<u8>> {
        postcard::to_stdvec(self).map_err(Error::failed)
    }

    fn procedures(&self) -> Vec<Procedure> {
        self.procedures.clone()
    }

    fn variables(&self) -> Vec<String> {
        self.plan.variables.iter().filter(|name| !name.starts_with(' ')).cloned().collect()
    }

    fn prepare(self: Arc<Self>, _: Option<&Job>) -> Result<Arc<dyn Compiled>> {
        Ok(self)
    }

    fn start(self: Arc<Self>, start: Start) -> Result<Box<dyn Session>> {
        Ok(Box::new(session::LogoSession::new(self, start)?))
    }
}
