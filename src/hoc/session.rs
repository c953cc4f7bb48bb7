//! One run of a HOC program.

use std::path::Path;
use std::sync::Arc;

use logoc_core::console::Console;
use logoc_core::{Context, Outcome};
use logoc_formats::FileId;
use logoc_hoc::graph;
use logoc_hoc::machine::late::{self, Compiled, Origin, Request};
use logoc_hoc::machine::{Controls, Receiver, objects};

use super::Runnable;
use super::code::LateCompiler;
use crate::arguments::Job;
use crate::exit::{Exit, Result};
use crate::program::Session;

pub struct HocSession<'a> {
    job: &'a Job,
    context: Box<Context>,
    main: Compiled,
    compiler: Arc<LateCompiler>,
}

impl<'a> HocSession<'a> {
    /// As in NEURON, data files are found from the working folder. Files to load are also found in `directory`.
    pub fn new(program: &Runnable, job: &'a Job, directory: &Path) -> Result<Self> {
        let mut context = Box::new(Context::new(0));
        context.directory = job.directory.clone().unwrap_or_default();
        let compiler = program.code.late_compiler(&program.sources, true);
        let machine = Controls::of(&mut context);
        machine.late.compiler = Some(compiler.clone());
        machine.late.folders.push(directory.to_owned());
        *machine.random_seed = job.seed.unwrap_or_default().cast_unsigned();
        let stem = Path::new(&*program.sources[FileId(0)].name).file_stem().unwrap_or_default().display();
        let path = job.exports.export_view.clone().unwrap_or_else(|| format!("{stem}-graph.png").into());
        *machine.graphs = graph::Output { path, scale: job.exports.scale.unwrap_or(1.0), written: 0 };
        Ok(HocSession { job, context, main: program.code.loaded(&program.sources)?, compiler })
    }

    fn explained(&self, outcome: Outcome) -> Result {
        outcome.map_err(|failure| Exit::of_failure(failure, &self.compiler.sources(), &[]))
    }

    fn run(&mut self, code: &Compiled) -> Result {
        let outcome = late::run(&mut self.context, code, Receiver(None), &[]);
        self.explained(outcome)
    }
}

impl Session for HocSession<'_> {
    fn context(&mut self) -> &mut Context {
        &mut self.context
    }

    fn run_main(&mut self) -> Result {
        self.run(&self.main.clone())
    }

    fn run_step(&mut self, label: &str, code: &str) -> Result {
        let (origin, symbols) =
            (Origin::File { name: label, first_line: 1 }, Controls::of(&mut self.context).symbols);
        match self.compiler.translate(&Request { text: code, origin, symbols, class: None }) {
            Ok(code) => self.run(&code),
            Err(error) => Err(Exit::of_diagnostics(&[error], &self.compiler.sources())),
        }
    }

    fn report(&mut self, code: &str) -> Result<String> {
        let console = std::mem::replace(&mut self.context.console, Console::captured());
        let outcome = self.run_step("<report>", &format!("print {code}"));
        let printed = std::mem::replace(&mut self.context.console, console).take();
        outcome.map(|()| String::from_utf8_lossy(&printed).trim_end().to_owned())
    }

    fn export(&mut self) -> Result {
        self.finish()?;
        match (&self.job.exports.export_view, Controls::of(&mut self.context).graphs.written) {
            (Some(path), 0) => {
                Err(Exit::failed(format!("cannot write {}: no Graph was drawn on", path.display())))
            }
            _ => Ok(()),
        }
    }

    fn finish(&mut self) -> Result {
        let outcome = objects::finish_run(&mut self.context);
        self.explained(outcome)
    }
}
