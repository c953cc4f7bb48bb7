//! Calling procedures and templates that are known only when the program runs.

use std::sync::Arc;

use logoc_core::{Entry, Failure, Integer, List, Outcome, Status, Value, routine};
use logoc_formats::logo::{Arity, spelling};

use super::Machine;
use super::late::{Ending, refuse_value};
use super::memory::Cell;
use super::symbols::Symbol;
use super::workspace::{Meaning, ProcedureId};
use crate::effects::{OPEN, OWN};
use crate::errors::{self, CALLER, Code, dislike, stack_overflow};
use crate::value::{Style, Thing, Word, described, look, to_list, to_word};
use crate::variadic;

/// A call that a procedure has left for its caller to make.
pub(super) struct TailCall {
    procedure: ProcedureId,
    arguments: Vec<Value>,
    /// Whether it was the input of `output`, or else the last instruction; `None` for `.maybeoutput`.
    needs_value: Option<bool>,
}

fn check_count(name: &str, arity: Arity, count: usize) -> Outcome {
    if arity.allows(count) {
        return Ok(());
    }
    let (code, message) = errors::wrong_count(name, count < arity.least);
    Err(code.saying(message))
}

impl Machine {
    fn call(&mut self, procedure: ProcedureId, arguments: &[Value]) -> Outcome<Value> {
        let frame = self.memory.open_frame();
        let value = self.call_in_frame(procedure, arguments)?;
        self.memory.close_frame(frame);
        Ok(value)
    }

    /// After a failure, whatever handles it closes the frame and the scopes.
    fn call_in_frame(&mut self, procedure: ProcedureId, arguments: &[Value]) -> Outcome<Value> {
        if self.context.stack_is_low() {
            return Err(stack_overflow());
        }
        let caller = self.procedure;
        let (mut outcome, mut duty) = (self.enter(procedure, arguments), None);
        while let Some(next) = self.tail_call.take() {
            duty = next.needs_value.map(|needs_value| (next.procedure, needs_value)).or(duty);
            outcome = self.enter(next.procedure, &next.arguments);
        }
        self.procedure = caller;
        match (outcome?, duty) {
            (value, Some((_, false))) => refuse_value(value).map(|()| Value::UNSET),
            (value, Some((last, true))) if value.is_unset() => {
                Err(Code::NoOutput.saying(errors::no_output(self.workspace.key(last), "output")))
            }
            (value, _) => Ok(value),
        }
    }

    fn enter(&mut self, id: ProcedureId, arguments: &[Value]) -> Outcome<Value> {
        self.context.poll()?;
        let Some(definition) = self.workspace[id].meaning.definition() else {
            let name = Word::new(self.workspace.key(id));
            return self.apply_name(&name, arguments);
        };
        let inputs = &definition.inputs;
        check_count(&definition.name, inputs.arity(), arguments.len())?;
        // The code takes every named input, unset if it is left out, then the list of the rest.
        let named = inputs.required.len() + inputs.optional.len();
        let spread = (arguments.len() != named || inputs.rest.is_some()).then(|| {
            let given = (0..named).map(|index| arguments.get(index).cloned().unwrap_or(Value::UNSET));
            given.chain([arguments.get(named..).unwrap_or_default().to_vec().into()]).collect::<Vec<_>>()
        });
        let entry = self.code_of(id)?;
        self.procedure = Some(id);
        self.bind_privates_of(id);
        self.as_procedure(|machine| entry.call(machine, spread.as_deref().unwrap_or(arguments)))
    }

    /// Ends `body` when a list that it runs says `stop` or `output`.
    #[inline]
    fn as_procedure(&mut self, body: impl FnOnce(&mut Machine) -> Outcome<Value>) -> Outcome<Value> {
        let depth = self.scopes.len();
        match body(self) {
            Err(Failure::Unwind(status @ (Status::Stop | Status::Report))) => {
                self.unwind_to(depth);
                let payload = std::mem::take(&mut self.context.payload);
                Ok(if status == Status::Report { payload } else { Value::UNSET })
            }
            outcome => outcome,
        }
    }

    /// For code that no procedure encloses.
    pub(crate) fn out_of_procedure(&self, failure: Failure) -> Failure {
        match failure.status() {
            Status::Stop => Code::NotInProcedure.saying(errors::not_in_procedure("stop")),
            Status::Report => Code::NotInProcedure.saying(errors::not_in_procedure("output")),
            _ => failure,
        }
    }

    fn code_of(&mut self, id: ProcedureId) -> Outcome<Entry> {
        let procedure = &self.workspace[id];
        if let Some(entry) =
            procedure.early_code.filter(|_| !self.workspace.is_revised).or(procedure.late_code)
        {
            return Ok(entry);
        }
        self.settle()?;
        let entry = self.compiler.clone().compile_procedure(self, id)?;
        Arc::make_mut(&mut self.workspace)[id].late_code = Some(entry);
        Ok(entry)
    }

    /// The running turtle's member of this name, or else the program's procedure.
    fn procedure_named(&self, name: &str) -> Option<ProcedureId> {
        let id = self.workspace.find(name)?;
        let member = self.workspace[id].members.iter().find(|(class, _)| Some(*class) == self.memory.class);
        Some(member.map_or(id, |(_, member)| *member))
            .filter(|id| self.workspace[*id].meaning.definition().is_some())
    }

    fn apply_name(&mut self, name: &Word, arguments: &[Value]) -> Outcome<Value> {
        if let Some(id) = self.procedure_named(name) {
            let is_macro = self.workspace[id].meaning.definition().is_some_and(|it| it.is_macro);
            let value = self.call(id, arguments)?;
            return if is_macro { self.run(&expansion(value)?, 0, Ending::Last) } else { Ok(value) };
        }
        let Meaning::Primitive(primitive) = self.workspace.meaning(name) else {
            return Err(Code::UnknownProcedure.saying(errors::unknown_procedure(&name.plain())));
        };
        if let Some(apply) = variadic::implementation(primitive).filter(|_| arguments.len() > 2) {
            return apply(self, arguments);
        }
        let slots: String = (1..=arguments.len()).map(|slot| format!(" ?{slot}")).collect();
        let name = if name.starts_with(spelling::ends_name) { primitive.name() } else { name };
        let call = self.memory.extras().calls.entry(format!("({}{slots})", spelling::readable(name)));
        let call = call.or_insert_with_key(|text| Word::new(text).into()).clone();
        self.with_slots(arguments, |machine| machine.run(&call, 0, Ending::Last))
    }

    /// The slots are not a frame, so that a `local` in the code outlasts them.
    fn with_slots(
        &mut self,
        values: &[Value],
        code: impl FnOnce(&mut Machine) -> Outcome<Value>,
    ) -> Outcome<Value> {
        for (index, value) in values.iter().enumerate() {
            let slot = self.workspace.symbols.slot(index + 1);
            self.memory.make_room(slot.index() + 1);
            self.memory.bind_anew(slot, Cell::holding(value.clone()));
        }
        let value = code(self)?;
        for number in (1..=values.len()).rev() {
            self.memory.unbind(self.workspace.symbols.slot(number));
        }
        Ok(value)
    }

    fn apply(&mut self, template: &Value, arguments: &[Value]) -> Outcome<Value> {
        let members = match look(template)? {
            Thing::List(members) => members,
            thing => return self.apply_name(&thing.word().ok_or_else(|| dislike(template))?, arguments),
        };
        let Some(names) = members.first().and_then(Value::as_list).filter(|_| members.len() > 1) else {
            return self.with_slots(arguments, |machine| machine.run(template, 0, Ending::Last));
        };
        let frame = self.memory.open_frame();
        self.bind_inputs(template, names, arguments)?;
        let value = if members.iter().all(|member| member.as_list().is_some()) {
            let mut lines = members[1..].iter();
            self.as_procedure(|machine| {
                lines.try_for_each(|line| machine.run_as_command(line))?;
                Ok(Value::UNSET)
            })?
        } else {
            self.run(template, 1, Ending::Last)?
        };
        self.memory.close_frame(frame);
        Ok(value)
    }

    /// The inputs of a template may be optional, or a rest input, like those of a procedure.
    fn bind_inputs(&mut self, template: &Value, names: &List, arguments: &[Value]) -> Outcome {
        let wrong_count = |too_few| {
            let (code, message) = errors::wrong_count(&described(template, Style::PRINT), too_few);
            code.saying(message)
        };
        let mut left = arguments.iter().cloned();
        for input in names.iter().filter(|input| !input.is_number()) {
            let (name, value) = match input.as_list().map(List::as_slice) {
                None | Some([]) => (input, left.next().ok_or_else(|| wrong_count(true))?),
                Some([rest]) => (rest, left.by_ref().collect::<List>().into()),
                Some([name, ..]) => (name, left.next().map_or_else(|| self.run(input, 1, Ending::Last), Ok)?),
            };
            let symbol = self.symbol_named(to_word(name)?.trim_start_matches(':'));
            self.memory.bind(symbol, Cell::holding(value));
        }
        left.next().map_or(Ok(()), |_| Err(wrong_count(false)))
    }
}

#[routine(effects = (OPEN), result = ANY | UNSET)]
fn call_procedure(machine: &mut Machine, procedure: Integer, arguments: &[Value]) -> Outcome<Value> {
    machine.call(ProcedureId(procedure.0 as u32), arguments)
}

#[routine(effects = (OPEN), result = ANY | UNSET)]
fn call_in_this_frame(machine: &mut Machine, procedure: Integer, arguments: &[Value]) -> Outcome<Value> {
    machine.call_in_frame(ProcedureId(procedure.0 as u32), arguments)
}

/// The procedure must return at once. `needs_value` is true, false or unset.
#[routine(effects = (OPEN))]
fn leave_tail_call(machine: &mut Machine, procedure: Integer, needs_value: &Value, arguments: &[Value]) {
    let (procedure, needs_value) = (ProcedureId(procedure.0 as u32), needs_value.as_boolean());
    machine.tail_call = Some(TailCall { procedure, arguments: arguments.to_vec(), needs_value });
}

/// Runs a class's procedure, or a list of instructions, in the frame that the new turtle keeps.
#[routine(effects = (OPEN), result = ANY | UNSET)]
fn construct(machine: &mut Machine, class: &Value, arguments: &[Value]) -> Outcome<Value> {
    match machine.memory.class {
        Some(procedure) => machine.call_in_frame(procedure, arguments),
        None => machine.apply(class, arguments),
    }
}

#[routine(effects = (OPEN), result = ANY | UNSET)]
fn apply_template(machine: &mut Machine, template: &Value, arguments: &[Value]) -> Outcome<Value> {
    machine.apply(template, arguments)
}

#[routine(effects = (OPEN), result = ANY | UNSET)]
fn apply_to_list(machine: &mut Machine, template: &Value, arguments: &Value) -> Outcome<Value> {
    machine.apply(template, to_list(arguments)?)
}

/// A bare word that named no procedure when its list was compiled.
#[routine(effects = (OPEN), result = ANY | UNSET)]
fn late_word(machine: &mut Machine, name: &Value) -> Outcome<Value> {
    let word = to_word(name)?;
    match machine.procedure_named(&word) {
        Some(_) => machine.apply_name(&word, &[]),
        None => super::variables::bare_word(machine, name),
    }
}

/// What a macro has output, which must be a list.
#[routine]
fn expansion(value: Value) -> Outcome<Value> {
    if value.is_unset() || !matches!(look(&value)?, Thing::List(_)) {
        let shown = if value.is_unset() { "nothing".into() } else { described(&value, Style::READABLE) };
        return Err(Code::BadMacro.saying(format!("Macro returned {shown} instead of a list")));
    }
    Ok(value)
}

/// The instructions that a call of a macro stands for.
#[routine(effects = (OPEN))]
fn expand_macro(machine: &mut Machine, name: &Value, arguments: &Value) -> Outcome<Value> {
    let is_macro =
        |id: &ProcedureId| machine.workspace[*id].meaning.definition().is_some_and(|it| it.is_macro);
    let id = machine.procedure_named(&to_word(name)?).filter(is_macro).ok_or_else(|| dislike(name))?;
    expansion(machine.call(id, to_list(arguments)?)?)
}

/// A list of inputs for the procedure named at this place, which takes so many.
#[routine]
fn counted_inputs(inputs: &Value, count: f64) -> Outcome<List> {
    let (inputs, least) = (to_list(inputs)?, count as usize);
    check_count(
        CALLER.encode_utf8(&mut [0; 4]),
        Arity { least, default: least, most: Some(least) },
        inputs.len(),
    )?;
    Ok(inputs.clone())
}

#[routine(effects = (OWN))]
fn is_of_class(machine: &mut Machine, class: f64) -> bool {
    machine.memory.class == Some(ProcedureId(class as u32))
}

/// `(? n)`, for a number that the program computes.
#[routine(effects = (crate::effects::READING))]
fn read_slot(machine: &mut Machine, number: f64) -> Outcome<Value> {
    let symbol: Symbol = machine.workspace.symbols.slot(crate::value::natural(number)?);
    machine.memory.make_room(symbol.index() + 1);
    machine.read(symbol)
}
