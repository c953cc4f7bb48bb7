//! What `catch`, `ask`, `query` and `filled` change while their list runs, and put back however it ends.

use logoc_core::containers::Key;
use logoc_core::{Failure, Integer, Outcome, Status, Value, routine};

use super::Machine;
use super::memory::Frame;
use super::objects::ObjectId;
use crate::effects::{OUTSIDE, OWN};
use crate::errors::Code;
use crate::value::{Style, described, name_key, to_word};

/// Where `throw "toplevel` is going.
pub(super) const TO_TOP_LEVEL: usize = usize::MAX;

pub(crate) enum Scope {
    Catch {
        tag: Key,
        frame: Frame,
    },
    Tell(Vec<ObjectId>),
    /// Another turtle is running. A throw does not leave a task.
    Turn {
        caller: ObjectId,
        listeners: Vec<ObjectId>,
        frame: Frame,
        is_task: bool,
    },
    Filled,
}

impl Machine {
    pub(crate) fn begin_scope(&mut self, scope: Scope) -> usize {
        self.scopes.push(scope);
        self.scopes.len() - 1
    }

    /// Makes a turtle, which no task has, the running one and the only listener. Gives the depth to unwind to.
    pub(super) fn begin_turn(&mut self, turtle: ObjectId, is_task: bool) -> usize {
        let (caller, listeners) = (self.running, std::mem::replace(&mut self.listeners, vec![turtle]));
        self.switch_to(turtle);
        self.objects[turtle].turns += 1;
        let frame = self.memory.open_frame();
        self.begin_scope(Scope::Turn { caller, listeners, frame, is_task })
    }

    /// Ends the innermost turn, leaving the turtle the variables that were made in it.
    pub(super) fn keep_variables(&mut self) {
        if let Some(Scope::Turn { frame, .. }) = self.scopes.last_mut() {
            self.memory.keep_frame(*frame);
            *frame = self.memory.mark();
        }
    }

    pub(super) fn unwind_to(&mut self, depth: usize) {
        while self.scopes.len() > depth
            && let Some(scope) = self.scopes.pop()
        {
            match scope {
                Scope::Catch { .. } => {}
                Scope::Tell(listeners) => self.restore_listeners(listeners),
                Scope::Turn { caller, listeners, frame, .. } => {
                    // A value that is being thrown or output changes hands here.
                    self.context.payload = self.cross(&self.context.payload).unwrap_or_default();
                    self.memory.close_frame(frame);
                    self.objects[self.running].turns -= 1;
                    self.switch_to(caller);
                    self.restore_listeners(listeners);
                }
                Scope::Filled => self.screen.outline = None,
            }
        }
    }

    fn restore_listeners(&mut self, mut listeners: Vec<ObjectId>) {
        listeners.retain(|&listener| self.objects.exists(listener));
        self.listeners = listeners;
    }

    /// The unwinding that takes the payload to the innermost `catch` of a tag, if there is one.
    pub(super) fn throw_to(&mut self, wanted: &Key) -> Option<Failure> {
        let reachable = self.scopes.iter().enumerate().rev();
        let mut reachable =
            reachable.take_while(|(_, scope)| !matches!(scope, Scope::Turn { is_task: true, .. }));
        self.catching =
            reachable.find(|(_, scope)| matches!(scope, Scope::Catch { tag, .. } if tag == wanted))?.0;
        Some(Failure::Unwind(Status::Throw))
    }

    /// The unwinding that a `throw` begins.
    pub(crate) fn throw(&mut self, tag: &Value, value: Option<&Value>) -> Outcome<Failure> {
        let (key, word) = (name_key(tag)?, to_word(tag)?);
        if key == Key::exact("error") {
            return Ok(match value {
                Some(message) => Code::ProgramsOwn.saying(described(message, Style::PRINT)),
                None => Code::ThrownError.saying("Throw \"Error"),
            });
        }
        self.context.payload = value.cloned().unwrap_or(Value::UNSET);
        Ok(self.throw_to(&key).unwrap_or_else(|| {
            if key == Key::exact("system") {
                Failure::Unwind(Status::Quit)
            } else if key == Key::exact("toplevel") {
                self.catching = TO_TOP_LEVEL;
                Failure::Unwind(Status::Throw)
            } else {
                self.stray_tag = Some(key);
                Code::NoCatch.saying(format!("Can't find catch tag for {}", word.plain()))
            }
        }))
    }
}

/// Gives the depth to unwind to, as do the other routines that begin a scope.
#[routine(effects = (OWN))]
fn begin_catch(machine: &mut Machine, tag: &Value) -> Outcome<Integer> {
    Ok(Integer(machine.begin_scope(Scope::Catch { tag: name_key(tag)?, frame: machine.memory.mark() })))
}

/// Whether the `catch` at this depth ends the unwinding. If so, its value is the payload.
#[routine]
fn catches(machine: &mut Machine, depth: Integer, status: Integer) -> bool {
    let Some(Scope::Catch { tag, frame }) = machine.scopes.get(depth.0) else { return false };
    let (is_throw, frame) = (status.0 == Status::Throw as usize, *frame);
    if if is_throw { machine.catching != depth.0 } else { *tag != Key::exact("error") } {
        return false;
    }
    if !is_throw {
        machine.caught = Some(machine.context.take_error());
        machine.context.payload = Value::UNSET;
    }
    machine.unwind_to(depth.0);
    machine.memory.close_frame(frame);
    true
}

#[routine(effects = (OWN), result = ANY | UNSET)]
fn take_thrown(machine: &mut Machine) -> Value {
    std::mem::take(&mut machine.context.payload)
}

#[routine(effects = (OUTSIDE))]
fn begin_ask(machine: &mut Machine, objects: &Value) -> Outcome<Integer> {
    let listeners = machine.objects_named(objects)?;
    let before = std::mem::replace(&mut machine.listeners, listeners);
    Ok(Integer(machine.begin_scope(Scope::Tell(before))))
}

#[routine]
fn begin_query(machine: &mut Machine, turtle: &Value) -> Outcome<Integer> {
    let turtle = machine.turtle_named(turtle)?;
    machine.settle()?;
    Ok(Integer(machine.begin_turn(turtle, false)))
}

#[routine]
fn end_scope(machine: &mut Machine, depth: Integer) {
    machine.unwind_to(depth.0);
}

/// A value that goes into or comes out of a `query`.
#[routine(effects = (OWN), result = ANY | UNSET)]
fn cross(machine: &mut Machine, value: &Value) -> Outcome<Value> {
    machine.cross(value)
}
