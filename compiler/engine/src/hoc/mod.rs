//! HOC programs behind the engine's interface.

mod code;
pub mod included;
mod session;

use std::sync::Arc;

use logoc_formats::FileId;
use logoc_frontend::hoc::Unit;
use logoc_hoc::machine::symbols::Kind;
use logoc_syntax::Sources;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::language::{Compilation, Compiled, Driver, Purpose, Session, Start};
use crate::pipeline::{Emitted, Pipeline};
use crate::{CompileOptions, Job, Procedure, Source};
use code::EarlyCode;

pub const DRIVER: Driver = Driver {
    name: "hoc",
    extensions: &["hoc"],
    blank: Source::Text { name: "untitled.hoc", text: "" },
    check: |source, _| read(source).map(|_| Vec::new()),
    compile,
    load: |bytes| Ok(Arc::new(postcard::from_bytes::<HocProgram>(bytes).map_err(Error::refused)?)),
    is_unfinished: logoc_syntax::hoc::is_unfinished,
};

#[derive(Serialize, Deserialize)]
struct HocProgram {
    sources: Sources,
    code: EarlyCode,
    procedures: Vec<Procedure>,
    variables: Vec<String>,
}

fn read(source: Source) -> Result<(Sources, FileId, Unit)> {
    let mut sources = Sources::default();
    let file = source.add_to(&mut sources);
    match file.and_then(|file| Ok((file, code::lower(&[file], &mut sources)?))) {
        Ok((file, unit)) => Ok((sources, file, unit)),
        Err(error) => Err(Error::of_diagnostics(&[error], &sources)),
    }
}

fn compile(source: Source, options: &CompileOptions, _: Purpose) -> Result<Compilation> {
    let (sources, file, unit) = read(source)?;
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
    let mut emitted = Emitted::new(options);
    let code = EarlyCode::new(vec![file], unit, Pipeline::new(options), &mut emitted)?;
    let compiled = Arc::new(HocProgram { sources, code, procedures, variables });
    Ok(Compilation { compiled, warnings: Vec::new(), listing: emitted.bytes })
}

impl Compiled for HocProgram {
    fn store(&self) -> Result<Vec<u8>> {
        postcard::to_stdvec(self).map_err(Error::failed)
    }

    fn procedures(&self) -> Vec<Procedure> {
        self.procedures.clone()
    }

    fn variables(&self) -> Vec<String> {
        self.variables.clone()
    }

    fn prepare(self: Arc<Self>, _: Option<&Job>) -> Result<Arc<dyn Compiled>> {
        Ok(self)
    }

    fn start(self: Arc<Self>, start: Start) -> Result<Box<dyn Session>> {
        Ok(Box::new(session::HocSession::new(&self, start)?))
    }
}
