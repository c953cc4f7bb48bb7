//! Logo programs behind the command's interface.

mod late;
mod pictures;
mod session;

use std::path::Path;

use logoc_backend::{Image, LoadError, Loaded};
use logoc_formats::FileId;
use logoc_formats::logo::{Definition, Entry};
use logoc_frontend::logo::{self as frontend, Plan};
use logoc_logo::machine::workspace::Dialect;
use logoc_syntax::Sources;
use logoc_syntax::logo::{self as reader, Mode};
use serde::{Deserialize, Serialize};

use crate::arguments::{CompileOptions, Job};
use crate::exit::{self, Exit, Result};
use crate::pipeline::Pipeline;
use crate::program::{Language, Procedure, Program, Purpose, Session};

pub const LANGUAGE: Language = Language {
    name: "logo",
    extensions: &["logo", "lg"],
    check: |path, options| {
        let source = Source::read(path, options)?;
        Ok(exit::render(&source.parse()?.warnings, &source.sources))
    },
    compile,
    load: |bytes| Ok(Box::new(postcard::from_bytes::<Runnable>(bytes).map_err(Exit::refused)?)),
    is_unfinished: |text| reader::is_unfinished(text, Mode::Code) || reader::is_in_definition(text),
};

#[derive(Serialize, Deserialize)]
struct Source {
    sources: Sources,
    entries: Vec<Entry>,
    dialect: Dialect,
}

impl Source {
    /// An empty path stands for an empty program.
    fn read(path: &Path, options: &CompileOptions) -> Result<Source> {
        let mut sources = Sources::default();
        let file = if path.as_os_str().is_empty() {
            Ok(sources.add("untitled.logo", ""))
        } else {
            sources.read(path)
        };
        let entries = file.and_then(|file| reader::parse(file, &sources[file].text));
        let entries = entries.map_err(|error| Exit::of_diagnostics(&[error], &sources))?;
        let declared = sources[FileId(0)].text.lines().next().and_then(|line| {
            let setting = line.trim().strip_prefix(';')?.trim_start_matches([';', ' ']).to_lowercase();
            Some(setting.strip_prefix("dialect:")?.trim().to_owned())
        });
        let dialect = match options.dialect.clone().or(declared).as_deref() {
            None | Some("ucb") => Dialect::Ucb,
            Some("turtlespaces") => Dialect::TurtleSpaces,
            Some(other) => {
                let refusal =
                    Exit::refused(format!("{}:1: there is no dialect called {other}", path.display()));
                return Err(refusal.with_help("choose ucb or turtlespaces"));
            }
        };
        Ok(Source { sources, entries, dialect })
    }

    fn parse(&self) -> Result<frontend::Program> {
        frontend::Program::new(&self.entries, self.dialect)
            .map_err(|error| Exit::of_diagnostics(&[error], &self.sources))
    }

    fn definitions(&self) -> impl Iterator<Item = &Definition> {
        self.entries
            .iter()
            .filter_map(|entry| if let Entry::Definition(it) = entry { Some(&**it) } else { None })
    }
}

#[derive(Serialize, Deserialize)]
struct Runnable {
    source: Source,
    pipeline: Pipeline,
    plan: Plan,
    image: Image,
    procedures: Vec<Procedure>,
    /// Whether code may come that the job does not show.
    #[serde(skip)]
    is_interactive: bool,
}

fn compile(path: &Path, options: &CompileOptions, purpose: Purpose) -> Result<Box<dyn Program>> {
    let (source, pipeline) = (Source::read(path, options)?, Pipeline::new(options));
    let program = source.parse()?;
    let describe = |definition: &Definition| Procedure {
        name: definition.name.clone(),
        inputs: definition.inputs.names().cloned().collect(),
        reports: program.outputs(&definition.name),
    };
    let procedures = source.definitions().map(describe).collect();
    let (mut module, plan) = program.lower(&source.entries);
    let (image, is_interactive) = (pipeline.compile(&mut module)?, matches!(purpose, Purpose::Prompt(_)));
    Ok(Box::new(Runnable { source, pipeline: pipeline.silent(), plan, image, procedures, is_interactive }))
}

impl Runnable {
    /// Maps the code, compiling it again if it was made for a processor with more features.
    fn load(&self) -> Result<Loaded> {
        match self.image.load(&|_| None) {
            Err(LoadError::LacksFeature(_)) => {
                let (mut module, _) = self.source.parse()?.lower(&self.source.entries);
                self.pipeline.compile(&mut module)?.load(&|_| None).map_err(Exit::refused)
            }
            loaded => loaded.map_err(Exit::refused),
        }
    }

    /// Whether the program or a step of the job has this text in it, in any letter case.
    fn mentions(&self, job: &Job, text: &str) -> bool {
        let mut code = self
            .source
            .sources
            .iter()
            .map(|source| &*source.text)
            .chain(job.steps.iter().map(String::as_str));
        code.any(|code| {
            code.as_bytes().windows(text.len()).any(|part| part.eq_ignore_ascii_case(text.as_bytes()))
        })
    }
}

impl Program for Runnable {
    fn store(&self) -> Result<Vec<u8>> {
        postcard::to_stdvec(self).map_err(Exit::failed)
    }

    fn procedures(&self) -> Vec<Procedure> {
        self.procedures.clone()
    }

    fn variables(&self) -> Vec<String> {
        self.plan.variables.iter().filter(|name| !name.starts_with(' ')).cloned().collect()
    }

    fn start<'a>(&'a self, job: &'a Job, directory: &Path) -> Result<Box<dyn Session + 'a>> {
        Ok(Box::new(session::LogoSession::new(self, job, directory)?))
    }
}
