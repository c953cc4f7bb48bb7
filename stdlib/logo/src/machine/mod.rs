//! The state of a Logo run, and the routines by which compiled code works it.

pub mod calls;
mod generator;
pub mod late;
pub mod memory;
pub mod objects;
pub mod scopes;
pub mod screen;
pub mod streams;
pub mod symbols;
pub mod tasks;
pub mod variables;
pub mod workspace;

use std::mem::offset_of;
use std::sync::Arc;

use logoc_core::containers::Key;
use logoc_core::{Context, Exposed, Failure, Fork, Outcome, RunState, RuntimeError, StateKind, Value, fork};

use super::errors::{CALLER, Code};
use super::value::{Word, empty_list};
use calls::TailCall;
use late::{Compiler, ConstantTable};
use memory::{Cell, Memory};
use objects::{ObjectId, Objects};
use scopes::Scope;
use screen::Screen;
use streams::Streams;
use symbols::Symbol;
use tasks::Tasks;
use variables::Shares;
use workspace::{ProcedureId, Workspace};

#[repr(C)]
pub struct Machine {
    pub context: Context,
    /// The values of the `constant_table`, or in a task those of the machine that started it.
    constants: *const Value,
    /// The running turtle's.
    pub(super) memory: Memory,
    pub(super) running: ObjectId,
    /// The TELL list.
    pub(super) listeners: Vec<ObjectId>,
    pub(super) objects: Objects,
    pub(super) shares: Arc<Shares>,
    pub workspace: Arc<Workspace>,
    pub(super) compiler: Arc<dyn Compiler>,
    scopes: Vec<Scope>,
    /// The innermost procedure that was called by name.
    procedure: Option<ProcedureId>,
    tail_call: Option<TailCall>,
    /// The place among the `scopes` of the `catch` that a throw is on its way to.
    catching: usize,
    /// The tag of the last throw that found no `catch`.
    stray_tag: Option<Key>,
    pub(super) caught: Option<Box<RuntimeError>>,
    pub(super) tasks: Tasks,
    pub screen: Screen,
    pub(super) streams: Streams,
    constant_table: ConstantTable,
}

// SAFETY: the layout is C's, and the context comes first.
unsafe impl RunState for Machine {
    const KIND: StateKind = StateKind::LogoMachine;
}

/// The offsets, in bytes, at which generated code reads a machine.
pub mod layout {
    use super::*;

    pub const CONSTANTS: usize = offset_of!(Machine, constants);
    pub const CELLS: usize = offset_of!(Machine, memory.cells) + Exposed::<Cell>::POINTER;

    /// From the start of the cells.
    pub const fn value_of(symbol: Symbol) -> usize {
        symbol.index() * size_of::<Cell>() + offset_of!(Cell, value)
    }
}

impl Machine {
    /// A machine with no turtle yet.
    fn bare(workspace: Arc<Workspace>, compiler: Arc<dyn Compiler>, screen: Screen) -> Machine {
        Machine {
            context: Context::new(0),
            constants: std::ptr::null(),
            memory: Memory::new(0),
            running: ObjectId::FIRST,
            listeners: vec![ObjectId::FIRST],
            objects: Objects::default(),
            shares: Arc::default(),
            workspace,
            compiler,
            scopes: Vec::new(),
            procedure: None,
            tail_call: None,
            catching: 0,
            stray_tag: None,
            caught: None,
            tasks: Tasks::default(),
            screen,
            streams: Streams::default(),
            constant_table: ConstantTable::default(),
        }
    }

    pub fn new(workspace: Workspace, compiler: Arc<dyn Compiler>, screen: Screen, seed: u32) -> Box<Machine> {
        let mut machine = Box::new(Machine::bare(Arc::new(workspace), compiler, screen));
        machine.memory = Memory::new(seed);
        machine.objects = Objects::at_the_start(seed);
        machine.make_room_for_variables();
        let settings = [
            ("allowgetset", Value::TRUE),
            ("caseignoredp", Value::TRUE),
            ("command.line", empty_list()),
            ("logoplatform", Word::new("logoc").into()),
            ("logoversion", Value::number(6.2)),
        ];
        for (name, value) in settings {
            let symbol = machine.symbol_named(name);
            *machine.memory.global(symbol) = Cell::holding(value);
            machine.memory.extras().buried_names.insert(symbol);
        }
        machine
    }

    /// A copy that goes on exactly as this machine would; see [`Context::fork`]. Late code is made for one workspace, so
    /// the copy is given a compiler, which must know the places that this machine's knows.
    pub fn fork(&mut self, compiler: Arc<dyn Compiler>) -> Outcome<Box<Machine>> {
        if !self.scopes.is_empty() || self.tail_call.is_some() {
            return Err(fork::refusal("it is in the middle of an instruction"));
        }
        self.constant_table.pin(&mut self.context);
        let copy = self.context.fork_with(|context, copier| {
            let (tasks, (constants, constant_table)) =
                (self.tasks.fork(copier)?, self.constant_table.forked(copier)?);
            Ok(Machine {
                context,
                constants,
                memory: self.memory.fork(copier)?,
                running: self.running,
                listeners: self.listeners.clone(),
                objects: self.objects.fork(copier)?,
                shares: Arc::new(self.shares.fork(copier)?),
                workspace: Arc::new(self.workspace.fork(copier)?),
                compiler,
                scopes: Vec::new(),
                procedure: self.procedure,
                tail_call: None,
                catching: self.catching,
                stray_tag: self.stray_tag.clone(),
                caught: self.caught.clone(),
                tasks,
                screen: self.screen.fork(copier)?,
                streams: self.streams.fork(copier)?,
                constant_table,
            })
        });
        copy.map(Box::new)
    }

    /// Completes an error's message and place, before a program or its user sees them.
    pub(super) fn word_error(&self, error: &mut RuntimeError) {
        if error.message.contains(CALLER) {
            let name = error.trace.first().map(|frame| self.compiler.spelled(frame.span)).unwrap_or_default();
            error.message = error.message.replacen(CALLER, name.trim_start_matches(['"', '“', '”', '$']), 1);
        }
        // A procedure that throws an error of its own is blamed as a primitive would be, where it was called.
        if Code::ProgramsOwn.marks(error) && error.trace.len() > 1 {
            error.trace.remove(0);
        }
    }

    /// Makes a failure that nothing caught fit to show, and the machine fit for another instruction.
    pub fn recover(&mut self, failure: Failure) -> Failure {
        self.unwind_to(0);
        self.memory.leave_all_frames();
        (self.procedure, self.tail_call) = (None, None);
        match self.out_of_procedure(failure) {
            Failure::Error(mut error) => {
                self.word_error(&mut error);
                Failure::Error(error)
            }
            other => other,
        }
    }
}

impl Drop for Machine {
    fn drop(&mut self) {
        // Tasks use this machine's code and constants.
        self.tasks.wait();
    }
}
