//! One run of a HOC program.

use std::path::Path;
use std::sync::Arc;

use logoc_core::bounds::Alarm;
use logoc_core::console::Console;
use logoc_core::{Context, Outcome};
use logoc_formats::FileId;
use logoc_hoc::machine::late::{self, Compiled};
use logoc_hoc::machine::{Controls, Receiver, objects};
use logoc_hoc::{graph, print};

use super::HocProgram;
use super::code::LateCompiler;
use crate::error::{Error, Result, unplaced};
use crate::language::{Session, Start};
use crate::late::Scratch;
use crate::{Code, Ending, Exports, Value};

pub struct HocSession {
    context: Box<Context>,
    main: Compiled,
    compiler: Arc<LateCompiler>,
    scratch: Scratch,
    is_interactive: bool,
}

impl HocSession {
    /// As in NEURON, data files are found from the working folder. Files to load are also found in `directory`.
    pub fn new(program: &HocProgram, Start { options, job, directory }: Start) -> Result<Self> {
        let mut context = Box::new(Context::new(0));
        context.directory = options.directory.clone().unwrap_or_default();
        let compiler = program.code.late_compiler(&program.sources, true);
        let machine = Controls::of(&mut context);
        machine.late.compiler = Some(compiler.clone());
        machine.late.folders.push(directory.to_owned());
        *machine.random_seed = options.seed.unwrap_or_default().cast_unsigned();
        let stem = Path::new(&*program.sources[FileId(0)].name).file_stem().unwrap_or_default().display();
        let path = job
            .and_then(|job| job.exports.view.clone())
            .unwrap_or_else(|| format!("{stem}-graph.png").into());
        *machine.graphs = graph::Output { path, scale: options.scale, written: 0 };
        let main = program.code.loaded(&program.sources)?;
        Ok(HocSession { context, main, compiler, scratch: Scratch::default(), is_interactive: job.is_none() })
    }

    fn explained(&self, outcome: Outcome) -> Result {
        outcome.map_err(|failure| Error::in_sources(failure, &self.compiler.sources()))
    }

    fn run(&mut self, code: &Compiled) -> Result {
        let outcome = late::run(&mut self.context, code, Receiver(None), &[]);
        self.explained(outcome)
    }

    /// All that is printed by `print` of an expression.
    fn print(&mut self, code: &Code) -> Result<String> {
        let captured = Console::diverted(self.context.console.host(), None);
        let console = std::mem::replace(&mut self.context.console, captured);
        let outcome = self.command(&Code::new(&format!("print {}", code.text)).named(code.name));
        let printed = std::mem::replace(&mut self.context.console, console).take();
        outcome.map(|_| String::from_utf8_lossy(&printed).into_owned())
    }
}

impl Session for HocSession {
    fn context(&mut self) -> &mut Context {
        &mut self.context
    }

    fn run_main(&mut self) -> Result {
        self.run(&self.main.clone())
    }

    fn command(&mut self, code: &Code) -> Result<Ending> {
        let compiled = self.compiler.step(code, Controls::of(&mut self.context), &mut self.scratch)?;
        self.run(&compiled).map(|()| Ending::Completed)
    }

    /// HOC's only way to take an expression of any type is `print`, which rounds, so the machine notes the number.
    fn report(&mut self, code: &Code, _: bool) -> Result<Value> {
        *Controls::of(&mut self.context).last_printed = None;
        let printed = self.print(code)?;
        let printed = printed.strip_suffix('\n').unwrap_or(&printed);
        let number = *Controls::of(&mut self.context).last_printed;
        match number.and_then(|number| Some((number, printed.strip_suffix(&(print::rounded(number) + " "))?)))
        {
            Some((number, before)) => {
                self.context.console.write(before).map(|()| number.into()).map_err(unplaced)
            }
            None => Ok(printed.into()),
        }
    }

    fn report_text(&mut self, code: &Code) -> Result<String> {
        Ok(self.print(code)?.trim_end().to_owned())
    }

    fn export(&mut self, exports: &Exports) -> Result {
        if self.is_interactive {
            let refusal =
                || Error::refused("a HOC graph is saved as it is drawn, so only a job can name its file");
            return exports.view.as_ref().map_or(Ok(()), |_| Err(refusal()));
        }
        self.finish()?;
        match (&exports.view, Controls::of(&mut self.context).graphs.written) {
            (Some(path), 0) => {
                Err(Error::failed(format!("cannot write {}: no Graph was drawn on", path.display())))
            }
            _ => Ok(()),
        }
    }

    fn fork(&mut self, _: &Arc<Alarm>) -> Outcome<Box<dyn Session>> {
        let (mut context, compiler) = (Box::new(self.context.fork()?), self.compiler.forked());
        // The session and the machine must have the same one.
        Controls::of(&mut context).late.compiler = Some(compiler.clone());
        let (main, scratch) = (self.main.clone(), self.scratch.clone());
        Ok(Box::new(HocSession { context, main, compiler, scratch, ..*self }))
    }

    fn finish(&mut self) -> Result {
        let outcome = objects::finish_run(&mut self.context);
        self.explained(outcome)
    }
}
