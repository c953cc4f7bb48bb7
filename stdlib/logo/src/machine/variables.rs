//! Finding variables: among the locals and privates, then the running turtle's globals, then the shares.

use std::sync::Arc;

use logoc_core::{Closure, Copier, Fork, Integer, Outcome, Shared, Value, routine};
use rustc_hash::FxHashMap;

use super::Machine;
use super::memory::{Cell, Frame, Private, State};
use super::symbols::Symbol;
use super::workspace::ProcedureId;
use crate::effects::{ASSIGNING, OUTSIDE_READING, OWN, READING};
use crate::errors::{CALLER, Code, stack_overflow, unknown_procedure};
use crate::value::{Word, look, to_word};

/// The globals that all turtles see.
#[derive(Clone, Default)]
pub struct Shares {
    /// Each with a version that is never used again.
    pub cells: FxHashMap<Symbol, (u64, Cell)>,
    versions: u64,
}

// SAFETY: where tasks can run, the cells hold copies made by `Machine::cross`, which tasks only copy in turn, and
// are changed only while no task is running.
unsafe impl Send for Shares {}
// SAFETY: as above.
unsafe impl Sync for Shares {}

impl Fork for Shares {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        Ok(Shares { cells: self.cells.fork(copier)?, versions: self.versions })
    }
}

impl Symbol {
    fn of(number: Integer) -> Symbol {
        Symbol(number.0 as u32)
    }
}

impl Machine {
    pub fn make_room_for_variables(&mut self) {
        self.memory.make_room(self.workspace.compiled_symbols);
    }

    pub(crate) fn symbol_named(&mut self, name: &str) -> Symbol {
        let symbol = self.workspace.symbols.intern(name);
        self.memory.make_room(symbol.index() + 1);
        symbol
    }

    pub(crate) fn symbol(&mut self, name: &Value) -> Outcome<Symbol> {
        Ok(self.symbol_named(&to_word(name)?))
    }

    /// The symbol of a variable that can be seen from here, whether or not it has a value.
    pub fn visible(&mut self, name: &str) -> Option<Symbol> {
        let symbol = self.workspace.symbols.find(name)?;
        self.memory.make_room(symbol.index() + 1);
        (!self.memory.cells[symbol.index()].is_absent() || self.shares.cells.contains_key(&symbol))
            .then_some(symbol)
    }

    /// What `cell` stands for: itself, a private's storage, or the share if it is absent.
    pub(crate) fn resolve(&mut self, symbol: Symbol, cell: Cell) -> Outcome<Cell> {
        match cell.state() {
            State::Private(private) => Ok(private.0.borrow().clone()),
            State::Absent => self.copy_of_share(symbol),
            _ => Ok(cell),
        }
    }

    /// The contents of a variable, which stay unevaluated if it is live.
    pub(crate) fn contents(&mut self, symbol: Symbol) -> Outcome<Cell> {
        self.resolve(symbol, self.memory.cells[symbol.index()].clone())
    }

    fn copy_of_share(&mut self, symbol: Symbol) -> Outcome<Cell> {
        let Some((version, share)) = self.shares.cells.get(&symbol) else { return Ok(Cell::ABSENT) };
        if self.tasks.extra_handles.is_none() || !share.value.is_counted() {
            return share.try_map(|part| self.cross(part));
        }
        let known = self.memory.existing_extras().and_then(|extras| extras.share_copies.get(&symbol));
        if let Some((_, copy)) = known.filter(|(copied, _)| copied == version) {
            return Ok(copy.clone());
        }
        let copy = share.try_map(|part| self.cross(part))?;
        self.memory.extras().share_copies.insert(symbol, (*version, copy.clone()));
        Ok(copy)
    }

    /// Sets a share, or erases it if the cell is absent.
    pub(crate) fn set_share(&mut self, symbol: Symbol, cell: &Cell) -> Outcome {
        self.settle()?;
        let copy = cell.try_map(|part| self.cross(part))?;
        let shares = Arc::make_mut(&mut self.shares);
        shares.versions += 1;
        if copy.is_absent() {
            shares.cells.remove(&symbol);
        } else {
            shares.cells.insert(symbol, (shares.versions, copy));
        }
        Ok(())
    }

    /// The value of resolved contents.
    pub(crate) fn evaluate(&mut self, symbol: Symbol, contents: &Cell) -> Outcome<Value> {
        match contents.state() {
            State::Holding(value) => Ok(value.clone()),
            State::Live(_) if self.context.stack_is_low() => Err(stack_overflow()),
            State::Live(code) => {
                let frame = self.memory.open_frame();
                let value = code.call(self, &[]).map_err(|failure| self.out_of_procedure(failure))?;
                self.memory.close_frame(frame);
                Ok(value)
            }
            _ => self.value_of_nothing(symbol),
        }
    }

    fn value_of_nothing(&mut self, symbol: Symbol) -> Outcome<Value> {
        let symbols = &self.workspace.symbols;
        Err(match (symbol, symbols.slot_number(symbol)) {
            (Symbol::REPCOUNT, _) => return Ok(Value::number(-1.0)),
            (Symbol::POSITION, _) => return self.read(Symbol::REPCOUNT),
            (Symbol::TEST, _) => Code::NoTest.saying(format!("{CALLER} without TEST")),
            (Symbol::DATA, _) => Code::NoValue.saying(format!("{CALLER} has no value")),
            (_, Some(slot)) => Code::OutOfRange.saying(format!("? doesn't like {slot} as input")),
            _ => Code::NoValue.saying(format!("{} has no value", symbols.name(symbol))),
        })
    }

    pub(crate) fn read(&mut self, symbol: Symbol) -> Outcome<Value> {
        let contents = self.contents(symbol)?;
        self.evaluate(symbol, &contents)
    }

    /// The running turtle's global, or else the share.
    pub(crate) fn read_global(&mut self, symbol: Symbol) -> Outcome<Value> {
        let global = self.memory.global(symbol).clone();
        let contents = self.resolve(symbol, global)?;
        self.evaluate(symbol, &contents)
    }

    /// Sets the first variable found, or else a new global.
    pub(crate) fn replace(&mut self, symbol: Symbol, contents: Cell) -> Outcome {
        let cell = &mut self.memory.cells[symbol.index()];
        match cell.state() {
            State::Private(private) => drop(private.0.replace(contents)),
            State::Absent if self.shares.cells.contains_key(&symbol) => self.set_share(symbol, &contents)?,
            _ => *cell = contents,
        }
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn write(&mut self, symbol: Symbol, value: Value) -> Outcome {
        let cell = &mut self.memory.cells[symbol.index()];
        if cell.value.is_unset() {
            return self.replace(symbol, Cell::holding(value));
        }
        cell.value = value;
        Ok(())
    }

    /// One of the variables by which a program tells primitives how to behave.
    #[inline]
    pub(crate) fn setting(&self, symbol: Symbol) -> Option<&Value> {
        Some(&self.memory.cells[symbol.index()].value).filter(|value| !value.is_unset())
    }

    pub(crate) fn flag(&self, symbol: Symbol) -> Option<bool> {
        self.setting(symbol).map(|value| look(value).is_ok_and(|thing| thing.truth() == Some(true)))
    }

    #[inline]
    pub(crate) fn ignores_case(&self) -> bool {
        self.setting(Symbol::CASE_IGNORED).is_none_or(|value| value.as_boolean() == Some(true))
            || self.flag(Symbol::CASE_IGNORED) == Some(true)
    }

    pub(super) fn bind_privates_of(&mut self, procedure: ProcedureId) {
        let privates = self.memory.existing_extras().and_then(|extras| extras.privates.get(&Some(procedure)));
        for (symbol, private) in privates.cloned().unwrap_or_default() {
            self.memory.bind(symbol, Cell::through(private));
        }
    }

    /// The procedure that compiled code names, or for late code the one that is running.
    fn procedure_or_running(&self, procedure: &Value) -> Option<ProcedureId> {
        procedure.as_number().map(|index| ProcedureId(index as u32)).or(self.procedure)
    }
}

/// For when the cell holds no value of its own.
#[routine(effects = (READING))]
fn read_variable(machine: &mut Machine, symbol: Integer) -> Outcome<Value> {
    machine.read(Symbol::of(symbol))
}

#[routine(effects = (READING))]
fn read_global(machine: &mut Machine, symbol: Integer) -> Outcome<Value> {
    machine.read_global(Symbol::of(symbol))
}

#[routine(effects = (ASSIGNING))]
fn write_variable(machine: &mut Machine, symbol: Integer, value: Value) -> Outcome {
    machine.write(Symbol::of(symbol), value)
}

/// Fails for a local that was read before it was given a value.
#[routine(effects = (OWN))]
fn read_unassigned(machine: &mut Machine, symbol: Integer) -> Outcome<Value> {
    machine.value_of_nothing(Symbol::of(symbol))
}

/// An unset value leaves the local without one.
#[routine(effects = (ASSIGNING))]
fn bind(machine: &mut Machine, symbol: Integer, value: Value) {
    machine.memory.bind(Symbol::of(symbol), Cell::holding(value));
}

#[routine(effects = (ASSIGNING))]
fn bind_anew(machine: &mut Machine, symbol: Integer, value: Value) {
    machine.memory.bind_anew(Symbol::of(symbol), Cell::holding(value));
}

#[routine(effects = (ASSIGNING))]
fn unbind(machine: &mut Machine, symbol: Integer) {
    machine.memory.unbind(Symbol::of(symbol));
}

#[routine(effects = (OWN))]
fn open_frame(machine: &mut Machine) -> Integer {
    Integer(machine.memory.open_frame().to_bits())
}

#[routine(effects = (ASSIGNING))]
fn close_frame(machine: &mut Machine, frame: Integer) {
    machine.memory.close_frame(Frame::from_bits(frame.0));
}

#[routine(effects = (ASSIGNING))]
fn bind_privates(machine: &mut Machine, procedure: Integer) {
    machine.bind_privates_of(ProcedureId(procedure.0 as u32));
}

#[routine(effects = (ASSIGNING))]
fn declare_private(machine: &mut Machine, procedure: &Value, name: &Value) -> Outcome {
    let (procedure, symbol) = (machine.procedure_or_running(procedure), machine.symbol(name)?);
    let privates = machine.memory.extras().privates.entry(procedure).or_default();
    let known = privates.iter().position(|(known, _)| *known == symbol).unwrap_or_else(|| {
        privates.push((symbol, Shared::new(Private(Cell::DECLARED.into()))));
        privates.len() - 1
    });
    let cell = Cell::through(privates[known].1.clone());
    machine.memory.bind(symbol, cell);
    Ok(())
}

#[routine(effects = (ASSIGNING))]
fn erase_private(machine: &mut Machine, procedure: &Value, name: &Value) -> Outcome {
    let (procedure, symbol) = (machine.procedure_or_running(procedure), machine.symbol(name)?);
    let privates = machine.memory.extras().privates.entry(procedure).or_default();
    let Some(known) = privates.iter().position(|(known, _)| *known == symbol) else {
        return machine.value_of_nothing(symbol).map(drop);
    };
    privates.remove(known);
    machine.memory.unbind(symbol);
    Ok(())
}

#[routine(effects = (ASSIGNING))]
fn make_live(machine: &mut Machine, name: &Value, code: Closure) -> Outcome {
    let symbol = machine.symbol(name)?;
    machine.replace(symbol, Cell::through(code))
}

/// A word that names no procedure reads the variable of that name, or else stands for the object.
#[routine(effects = (READING))]
pub(super) fn bare_word(machine: &mut Machine, name: &Value) -> Outcome<Value> {
    let word = to_word(name)?;
    match machine.visible(&word) {
        Some(symbol) => machine.read(symbol),
        None if machine.objects.named(&word).is_some() => Ok(name.clone()),
        None => Err(Code::UnknownProcedure.saying(unknown_procedure(&word.plain()))),
    }
}

/// `setfoo` sets the variable `foo`, which must exist. This gives its name.
#[routine(effects = (OUTSIDE_READING))]
fn setter_target(machine: &mut Machine, name: &Value) -> Outcome<Value> {
    let word = to_word(name)?;
    let target = word.get("set".len()..).filter(|target| machine.visible(target).is_some());
    target
        .map(|it| Word::new(it).into())
        .ok_or_else(|| Code::UnknownProcedure.saying(unknown_procedure(&word.plain())))
}
