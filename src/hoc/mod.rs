//! HOC programs behind the command's interface.

mod code;
pub mod included;
mod session;

use std::path::Path;

use logoc_formats::FileId;
use logoc_frontend::hoc::Unit;
use logoc_hoc::machine::symbols::Kind;
use logoc_syntax::Sources;
use serde::{Deserialize, Serialize};

use crate::arguments::{CompileOptions, Job};
use crate::exit::{Exit, Result};
use crate::pipeline::Pipeline;
use crate::program::{Language, Procedure, Program, Purpose, Session};
use code::Code;

pub const LANGUAGE: Language = Language {
    name: "hoc",
    extensions: &["hoc"],
    check: |path, _| read(path).map(|_| String::new()),
    compile,
    load,
    is_unfinished: logoc_syntax::hoc::is_unfinished,
};

#[derive(Serialize, Deserialize)]
struct Runnable {
    sources: Sources,
    code: Code,
    procedures: Vec<Procedure>,
    variables: Vec<String>,
}

/// An empty path stands for an empty program.
fn read(path: &Path) -> Result<(Sources, FileId, Unit)> {
    let mut sources = Sources::default();
    let file =
        if path.as_os_str().is_empty() { Ok(sources.add("untitled.hoc", "")) } else { sources.read(path) };
    match file.and_then(|file| Ok((file, code::lower(&[file], &mut sources)?))) {
        Ok((file, unit)) => Ok((sources, file, unit)),
        Err(error) => Err(Exit::of_diagnostics(&[error], &sources)),
    }
}

fn compile(path: &Path, options: &CompileOptions, _: Purpose) -> Result<Box<dyn Program>> {
    let (sources, file, unit) = read(path)?;
    let describe = |procedure: &logoc_frontend::hoc::Procedure| Procedure {
        name: match procedure.class.and_then(|class| unit.symbols.template(class)) {
            Some(template) => format!("{}.{}", template.name, procedure.name),
            None => procedure.name.clone(),
        },
        inputs: (1..=procedure.arity).map(|position| format!("${position}")).collect(),
        reports: matches!(procedure.kind, Kind::Func | Kind::Obfunc),
    };
    let procedures = unit.procedures.iter().map(describe).collect();
    let variables = unit.symbols.globals.keys().cloned().collect();
    Ok(Box::new(Runnable {
        code: Code::new(vec![file], unit, Pipeline::new(options))?,
        sources,
        procedures,
        variables,
    }))
}

fn load(bytes: &[u8]) -> Result<Box<dyn Program>> {
    let program: Runnable = postcard::from_bytes(bytes).map_err(Exit::refused)?;
    Ok(Box::new(program))
}

impl Program for Runnable {
    fn store(&self) -> Result<Vec<u8>> {
        postcard::to_stdvec(self).map_err(Exit::failed)
    }

    fn procedures(&self) -> Vec<Procedure> {
        self.procedures.clone()
    }

    fn variables(&self) -> Vec<String> {
        self.variables.clone()
    }

    fn start<'a>(&'a self, job: &'a Job, directory: &Path) -> Result<Box<dyn Session + 'a>> {
        Ok(Box::new(session::HocSession::new(self, job, directory)?))
    }
}
