//! Code that is data until the program runs, and the way to the compiler.

use std::any::Any;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use logoc_core::constants::Constants;
use logoc_core::{Context, Copier, Entry, Failure, Fork, Integer, List, Outcome, Status, Value, routine};
use logoc_formats::Span;
use logoc_formats::logo::{self, Datum, DatumKind, Line};

use super::Machine;
use super::scopes::TO_TOP_LEVEL;
use super::workspace::{Meaning, ProcedureId};
use crate::effects::{OPEN, OUTSIDE};
use crate::errors::{Code, dislike, stack_overflow, unused_value};
use crate::limits::REMEMBERED_LISTS;
use crate::value::{Thing, Word, from_datum, look};

/// The reader and the compiler, as a run needs them.
pub trait Compiler: Send + Sync {
    /// The members of the list that the text spells. Only in code are there comments.
    fn read(&self, text: &str, is_code: bool) -> Result<Line, String>;
    /// Whether a line of data goes on in the next.
    fn is_unfinished(&self, text: &str) -> bool;
    /// The words that a word is made of as code.
    fn split(&self, word: &str) -> Vec<String>;
    fn read_file(&self, path: &Path) -> Outcome<Vec<logo::Entry>>;
    /// The name at the place of an error, as the program spelled it.
    fn spelled(&self, span: Span) -> String;
    fn compile_procedure(&self, machine: &mut Machine, procedure: ProcedureId) -> Outcome<Entry>;
    fn compile_list(&self, machine: &mut Machine, members: &[Value], ending: Ending) -> Outcome<Late>;
    fn compile_line(&self, machine: &mut Machine, line: &[Datum]) -> Outcome<Late>;
}

/// Which expression of a list gives its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ending {
    Last,
    /// The first that has a value, which ends the list, as in `ask`.
    First,
}

/// Compiled instructions. They output unset if they have no value.
pub struct Late {
    pub entry: Entry,
    /// Its one argument: the list of the constants that were taken out, so that like lists share their code.
    pub constants: Value,
    /// The places in a source, if it has any. The `end` of a span in `BUILT` counts them.
    pub places: Vec<Span>,
    /// Keeps the code loaded.
    pub owner: Arc<dyn Any + Send + Sync>,
}

/// The file of places in late code, whose `start` stands for a spelling.
pub const BUILT: logoc_formats::FileId = logoc_formats::FileId(u32::MAX);

pub struct LateList {
    /// Held so that its bits go on meaning this list.
    _list: Value,
    code: Late,
    epoch: u64,
}

/// The constants of procedures and of the program's own lines.
#[derive(Default)]
pub(super) struct ConstantTable {
    values: Vec<Value>,
    owner: Constants,
}

impl ConstantTable {
    /// Hands the constants made so far to the context, whose pins a forked run shares.
    pub(super) fn pin(&mut self, context: &mut Context) {
        if !self.owner.is_empty() {
            context.pin(&(Arc::new(std::mem::take(&mut self.owner)) as _));
        }
    }

    /// It must have been pinned. Gives the address of the values too.
    pub(super) fn forked(&self, copier: &mut Copier) -> Outcome<(*const Value, ConstantTable)> {
        let values = self.values.fork(copier)?;
        Ok((values.as_ptr(), ConstantTable { values, owner: Constants::default() }))
    }
}

pub fn has_array(datum: &Datum) -> bool {
    matches!(datum.kind, DatumKind::Array { .. })
        || datum.list().is_some_and(|members| members.iter().any(has_array))
}

impl Machine {
    pub fn constant_count(&self) -> usize {
        self.constant_table.values.len()
    }

    /// No task may be running.
    pub fn add_constants(&mut self, constants: &[Datum]) {
        let ConstantTable { values, owner } = &mut self.constant_table;
        for datum in constants {
            // SAFETY: each part is new and holds only constants, and the table lasts as long as the machine.
            let mut keep = |part| unsafe { owner.keep(part) };
            values.push(match datum.word() {
                Some(text) => keep(Word::new(text).into()),
                None if has_array(datum) => from_datum(datum, &mut |part| part),
                None => from_datum(datum, &mut keep),
            });
        }
        self.constants = values.as_ptr();
    }

    pub(crate) fn parse(&self, text: &str, is_code: bool) -> Outcome<List> {
        let members = self.compiler.read(text, is_code).map_err(|cause| Code::Unreadable.saying(cause))?;
        Ok(members.iter().map(|member| from_datum(member, &mut |part| part)).collect())
    }

    /// Runs a word, or a list from its member `skipped` on, in the current frame.
    pub(crate) fn run(&mut self, list: &Value, skipped: u8, ending: Ending) -> Outcome<Value> {
        if self.context.stack_is_low() {
            return Err(stack_overflow());
        }
        self.context.poll()?;
        let (key, epoch) = ((list.bits(), skipped * 2 + ending as u8), self.workspace.epoch);
        let known = self.memory.extras().lists.get(&key).filter(|known| known.epoch == epoch).cloned();
        let late = known.map_or_else(|| self.compile(list, skipped, ending, key), Ok)?;
        late.code.entry.call(self, std::slice::from_ref(&late.code.constants))
    }

    pub(crate) fn run_as_command(&mut self, list: &Value) -> Outcome {
        self.run(list, 0, Ending::Last).and_then(refuse_value)
    }

    fn compile(
        &mut self,
        list: &Value,
        skipped: u8,
        ending: Ending,
        key: (u64, u8),
    ) -> Outcome<Rc<LateList>> {
        let members = match look(list)? {
            Thing::List(members) => members.clone(),
            thing => self.parse(&thing.word().ok_or_else(|| dislike(list))?, true)?,
        };
        self.settle()?;
        let code = self.compiler.clone().compile_list(self, &members[skipped.into()..], ending)?;
        let late = Rc::new(LateList { _list: list.clone(), code, epoch: self.workspace.epoch });
        let lists = &mut self.memory.extras().lists;
        if lists.len() == REMEMBERED_LISTS {
            lists.clear();
        }
        lists.insert(key, late.clone());
        Ok(late)
    }

    /// Compiles and runs a line of the top level, and gives its value if it has one.
    pub fn evaluate_line(&mut self, line: &[Datum]) -> Outcome<Value> {
        self.settle()?;
        let late = self.compiler.clone().compile_line(self, line)?;
        late.entry.call(self, std::slice::from_ref(&late.constants)).map_err(|mut failure| {
            if let Failure::Error(error) = &mut failure
                && let Some(outermost) = error.trace.last_mut().filter(|frame| frame.span.file == BUILT)
                && let Some(place) = late.places.get(outermost.span.end as usize)
            {
                outermost.span = *place;
            }
            failure
        })
    }

    /// Does what a file says, compiling each line when its turn comes.
    pub fn run_entries(&mut self, entries: &[logo::Entry]) -> Outcome {
        if self.context.stack_is_low() {
            return Err(stack_overflow());
        }
        for entry in entries {
            self.context.poll()?;
            let (outcome, span) = match entry {
                logo::Entry::Definition(definition) => (
                    self.define(&definition.name, Meaning::Defined(definition.clone())),
                    definition.name_span,
                ),
                logo::Entry::Line(line) => {
                    let value = self.evaluate_line(line).map_err(|failure| self.out_of_procedure(failure));
                    (value.and_then(refuse_value), line[0].span.to(line[line.len() - 1].span))
                }
            };
            outcome.map_err(|failure| placed(failure, span))?;
        }
        Ok(())
    }

    pub(crate) fn startup_list(&mut self) -> Option<Value> {
        let symbol = self.visible("startup")?;
        self.setting(symbol).filter(|value| value.as_list().is_some()).cloned()
    }

    /// Runs the list that a file has put in the variable `startup`, in place of what was there before.
    pub fn start_up(&mut self, before: Option<Value>) -> Outcome {
        let list = self.startup_list().filter(|now| before.is_none_or(|it| it.bits() != now.bits()));
        list.map_or(Ok(()), |list| self.run_as_command(&list))
    }

    pub(crate) fn define(&mut self, name: &str, meaning: Meaning) -> Outcome {
        Arc::make_mut(&mut self.workspace).define(name, meaning, false)
    }

    /// Whether the failure is only `throw "toplevel`.
    pub fn is_return_to_top_level(&self, failure: &Failure) -> bool {
        failure.status() == Status::Throw && self.catching == TO_TOP_LEVEL
    }
}

pub(crate) fn refuse_value(value: Value) -> Outcome {
    if value.is_unset() { Ok(()) } else { Err(unused_value(&value)) }
}

/// Gives a place to an error that has none.
pub fn placed(mut failure: Failure, span: Span) -> Failure {
    if let Failure::Error(error) = &mut failure
        && error.trace.is_empty()
    {
        error.trace.push(logoc_core::error::Frame { procedure: String::new(), span });
    }
    failure
}

#[routine(effects = (OPEN), result = ANY | UNSET)]
fn run_list(machine: &mut Machine, list: &Value) -> Outcome<Value> {
    machine.run(list, 0, Ending::Last)
}

#[routine(effects = (OPEN), result = ANY | UNSET)]
fn run_until_value(machine: &mut Machine, list: &Value) -> Outcome<Value> {
    machine.run(list, 0, Ending::First)
}

/// A constant that holds an array, and so can change.
#[routine(effects = (OUTSIDE))]
fn array_literal(machine: &mut Machine, index: Integer) -> Outcome<Value> {
    machine.cross(&machine.constant_table.values[index.0])
}
