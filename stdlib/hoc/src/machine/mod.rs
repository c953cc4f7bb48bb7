//! The state of a run, and the routines that generated code calls for what it does not do inline.

pub mod calls;
mod fork;
pub mod late;
pub mod members;
pub mod objects;
pub mod stack;
pub mod symbols;
mod tagged;
pub mod variables;

use std::cell::Cell;
use std::mem::offset_of;

use logoc_core::{Context, Value};

use super::limits;
use super::{file, graph, list, model, random, section, string, vector};
use crate::instances::{Array, Class, ClassId, Instance, Pool, RunRef};
use stack::Slot;
use symbols::{Kind, Symbols};
pub(crate) use tagged::{Arguments, Operand, Pointer, passed_as_integer, read_text};
pub use tagged::{MISMATCH, Receiver, Tagged};

/// The built-in classes, in the order of their numbers. Templates come after them.
pub const CLASSES: [&str; 7] = ["Vector", "List", "File", "StringFunctions", "Random", "Graph", "Section"];
pub const VECTOR: ClassId = 0;
pub const LIST: ClassId = 1;
pub const FILE: ClassId = 2;
pub const STRING_FUNCTIONS: ClassId = 3;
pub const RANDOM: ClassId = 4;
pub const GRAPH: ClassId = 5;
pub const SECTION: ClassId = 6;

/// A name at the top level.
#[repr(C)]
pub struct Global {
    /// A number, a string, a reference, or the number of a procedure's definition plus one.
    content: Cell<u64>,
    /// Apart from `content`, so that code compiled before a name became an array still does no harm.
    array: Cell<Option<RunRef<Array>>>,
    is_number: Cell<bool>,
}

/// What generated code reads and writes. `Context::resident` is its address. Zeros are valid throughout.
#[repr(C)]
pub struct Registers {
    machine: Cell<*mut Machine>,
    /// The address of the first free slot.
    top: Cell<usize>,
    /// A temporary object that a dot has reached into. NEURON keeps it until the next dot or top-level statement.
    lingering: Cell<Option<Instance>>,
    /// The object whose code last called `apply`, which looks for functions there first.
    applying: Cell<Option<Instance>>,
    globals: [Global; limits::GLOBALS],
    slots: [Slot; limits::STACK_SLOTS],
}

impl Registers {
    pub const TOP: usize = offset_of!(Registers, top);
    pub const LINGERING: usize = offset_of!(Registers, lingering);
    pub const APPLYING: usize = offset_of!(Registers, applying);
    pub const EPSILON: usize = Self::content(0);

    pub const fn content(global: usize) -> usize {
        offset_of!(Registers, globals) + global * size_of::<Global>() + offset_of!(Global, content)
    }

    pub const fn array(global: usize) -> usize {
        Self::content(global) - offset_of!(Global, content) + offset_of!(Global, array)
    }

    pub const fn is_number(global: usize) -> usize {
        Self::content(global) - offset_of!(Global, content) + offset_of!(Global, is_number)
    }

    fn blank() -> Box<Registers> {
        // SAFETY: zeros are valid for every part. Pages that are never touched cost nothing.
        let registers = unsafe { Box::<Registers>::new_zeroed().assume_init() };
        registers.top.set(registers.slots.as_ptr().expose_provenance());
        registers
    }

    #[inline(always)]
    pub(crate) fn of(context: &mut Context) -> RunRef<Registers> {
        if context.resident() == 0 {
            Machine::start(context);
        }
        // SAFETY: `start` put the address there, and the context owns the memory.
        unsafe { RunRef::new(std::ptr::with_exposed_provenance(context.resident())) }
    }

    /// `float_epsilon`
    pub fn epsilon(&self) -> f64 {
        f64::from_bits(self.globals[0].content.get())
    }
}

/// The parts of a run's machine that other crates may use. Generated code and instances point into the rest.
pub struct Controls<'a> {
    pub symbols: &'a Symbols,
    pub late: &'a mut late::Late,
    pub graphs: &'a mut graph::Output,
    /// The seed of a Random that is given none.
    pub random_seed: &'a mut u32,
    /// The last item of a `print`, in full, if it was a number.
    pub last_printed: &'a mut Option<f64>,
}

impl Controls<'_> {
    pub fn of(context: &mut Context) -> Controls<'_> {
        let Machine { symbols, late, graphs, random_seed, last_printed, .. } = Machine::of(context);
        Controls { symbols, late, graphs, random_seed, last_printed }
    }
}

#[derive(Default)]
pub(crate) struct Machine {
    pub symbols: Symbols,
    pub pool: Pool,
    pub late: late::Late,
    pub graphs: graph::Output,
    pub(super) sections: section::Selection,
    pub(super) bridge: model::Bridge,
    pub random_seed: u32,
    pub last_printed: Option<f64>,
    /// About results that were out of range.
    pub(super) warnings: u32,
    definitions: Vec<Option<calls::Definition>>,
    /// For each class, what each selector has been found to mean.
    targets: Vec<Vec<Option<members::Target>>>,
    registers: Option<Box<Registers>>,
}

impl Machine {
    #[inline(always)]
    pub fn of(context: &mut Context) -> &mut Machine {
        // SAFETY: the context owns the machine, which stays in its box, and lends it for as long as it is borrowed.
        unsafe { &mut *Registers::of(context).machine.get() }
    }

    #[cold]
    fn start(context: &mut Context) {
        let machine = context.state::<Machine>();
        let classes = [
            Class::native::<vector::Vector>(CLASSES[VECTOR as usize]),
            Class::native::<list::List>(CLASSES[LIST as usize]),
            Class::native::<file::File>(CLASSES[FILE as usize]),
            Class::native::<string::StringFunctions>(CLASSES[STRING_FUNCTIONS as usize]),
            Class::native::<random::Random>(CLASSES[RANDOM as usize]),
            Class::native::<graph::Graph>(CLASSES[GRAPH as usize]),
            section::class(),
        ];
        classes.into_iter().for_each(|class| machine.pool.add(class));
        [FILE, GRAPH, SECTION].into_iter().for_each(|class| machine.pool.class(class).is_watched = true);

        let registers = machine.registers.insert(Registers::blank());
        for (global, (_, number)) in registers.globals.iter().zip(symbols::PRESET) {
            global.content.set(number.to_bits());
            global.is_number.set(true);
        }
        Machine::link(context);
    }

    /// Lets the context lead to the registers, and the registers to the machine.
    fn link(context: &mut Context) {
        let machine = context.state::<Machine>();
        let place = &raw mut *machine;
        let Some(registers) = machine.registers.as_deref() else { return };
        registers.machine.set(place);
        let address = std::ptr::from_ref(registers).expose_provenance();
        // SAFETY: the context owns the machine, and so the registers.
        unsafe { context.set_resident(address) };
    }
}

impl Drop for Machine {
    fn drop(&mut self) {
        let Some(registers) = &self.registers else { return };
        for (global, kind) in registers.globals.iter().zip(self.symbols.globals.values()) {
            if *kind == Kind::Text {
                // SAFETY: a string variable owns its value.
                drop(unsafe { Value::from_bits(global.content.get()) });
            }
        }
        registers.drop_values();
    }
}
