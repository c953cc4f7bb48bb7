//! What one turtle owns: its variables above all.
//!
//! Binding is shallow. A variable's cell holds its innermost value, and a local saves what it hides on a stack.
//! A *frame* is the part of that stack which one call has made. The caller opens and closes it, so a tail call
//! goes on in the frame that it is given and takes no room.

use std::cell::RefCell;
use std::rc::Rc;

use logoc_core::containers::{Containers, Key};
use logoc_core::{Closure, Copier, Exposed, Fork, Object, Outcome, Shared, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::generator::Generator;
use super::late::LateList;
use super::symbols::Symbol;
use super::workspace::ProcedureId;

#[derive(Clone)]
#[repr(C)]
pub struct Cell {
    /// Unset whenever reading or writing takes more than a load or a store.
    pub value: Value,
    /// Why the value is unset, as `State` reads it.
    state: Value,
}

pub enum State<'a> {
    Holding(&'a Value),
    Absent,
    /// It exists and has no value yet.
    Declared,
    Live(&'a Closure),
    Private(&'a Shared<Private>),
}

/// The storage of a private, to which the cell of each call refers.
pub struct Private(pub RefCell<Cell>);

impl Object for Private {
    fn copy(&self, _: &mut Copier) -> Outcome<Private> {
        Ok(Private(Cell::ABSENT.into()))
    }

    fn fill_copy(&self, copy: &Private, copier: &mut Copier) -> Outcome {
        self.0.fork(copier).map(|cell| copy.0.swap(&cell))
    }
}

impl Cell {
    pub const ABSENT: Cell = Cell { value: Value::UNSET, state: Value::ZERO };
    pub const DECLARED: Cell = Cell { value: Value::UNSET, state: Value::TRUE };

    /// Declared, if the value is unset.
    #[inline(always)]
    pub fn holding(value: Value) -> Cell {
        Cell { value, state: Value::TRUE }
    }

    /// A live or a private one.
    pub fn through(state: impl Into<Value>) -> Cell {
        Cell { value: Value::UNSET, state: state.into() }
    }

    #[inline(always)]
    pub fn state(&self) -> State<'_> {
        match (self.state.cast(), self.state.as_object()) {
            _ if !self.value.is_unset() => State::Holding(&self.value),
            (Some(code), _) => State::Live(code),
            (_, Some(private)) => State::Private(private),
            _ if self.is_absent() => State::Absent,
            _ => State::Declared,
        }
    }

    pub fn is_absent(&self) -> bool {
        self.state.is_number()
    }

    pub fn try_map<E>(&self, mut change: impl FnMut(&Value) -> Result<Value, E>) -> Result<Cell, E> {
        Ok(Cell { value: change(&self.value)?, state: change(&self.state)? })
    }
}

impl Fork for Cell {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        self.try_map(|part| part.fork(copier))
    }
}

struct Binding {
    symbol: Symbol,
    hidden: Cell,
}

impl Fork for Binding {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        Ok(Binding { symbol: self.symbol, hidden: self.hidden.fork(copier)? })
    }
}

/// What it takes to close a frame, and any that were left open inside it.
#[derive(Clone, Copy)]
pub struct Frame {
    start: u32,
    outer_start: u32,
}

impl Frame {
    pub fn to_bits(self) -> usize {
        (self.start as usize) << 32 | self.outer_start as usize
    }

    pub fn from_bits(bits: usize) -> Frame {
        Frame { start: (bits >> 32) as u32, outer_start: bits as u32 }
    }
}

pub struct Memory {
    pub cells: Exposed<Cell>,
    bindings: Vec<Binding>,
    frame_start: usize,
    pub generator: Generator,
    pub class: Option<ProcedureId>,
    extras: Option<Box<Extras>>,
}

impl Fork for Memory {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        Ok(Memory {
            cells: self.cells.fork(copier)?,
            bindings: self.bindings.fork(copier)?,
            generator: self.generator.clone(),
            extras: self.extras.fork(copier)?,
            ..*self
        })
    }
}

/// What most turtles never use.
#[derive(Default)]
pub struct Extras {
    pub containers: Containers,
    pub privates: FxHashMap<Option<ProcedureId>, Vec<(Symbol, Shared<Private>)>>,
    /// As spelled; `None` for the initial one.
    pub surname: Option<Value>,
    /// The globals of the surnames not in use.
    pub families: FxHashMap<Key, Vec<Cell>>,
    pub buried_names: FxHashSet<Symbol>,
    pub buried_property_lists: FxHashSet<Key>,
    /// Copies of shares, each with the version that it was made from.
    pub share_copies: FxHashMap<Symbol, (u64, Cell)>,
    /// By the bits of a list and how it is run. An entry keeps its list alive and unchanged.
    pub lists: FxHashMap<(u64, u8), Rc<LateList>>,
    /// The instructions that apply a primitive to slots, kept so that their code is found among the `lists`.
    pub calls: FxHashMap<String, Value>,
    pub generated_symbols: usize,
}

impl Fork for Extras {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        Ok(Extras {
            containers: self.containers.fork(copier)?,
            privates: self.privates.fork(copier)?,
            surname: self.surname.fork(copier)?,
            families: self.families.fork(copier)?,
            buried_names: self.buried_names.clone(),
            buried_property_lists: self.buried_property_lists.clone(),
            share_copies: self.share_copies.fork(copier)?,
            // These two only save compiling.
            lists: Default::default(),
            calls: Default::default(),
            generated_symbols: self.generated_symbols,
        })
    }
}

impl Memory {
    pub fn new(seed: u32) -> Memory {
        let (cells, bindings, generator) = (Exposed::default(), Vec::new(), Generator::new(seed));
        Memory { cells, bindings, frame_start: 0, generator, class: None, extras: None }
    }

    #[inline]
    pub fn extras(&mut self) -> &mut Extras {
        self.extras.get_or_insert_default()
    }

    #[inline]
    pub fn existing_extras(&self) -> Option<&Extras> {
        self.extras.as_deref()
    }

    #[inline]
    pub fn make_room(&mut self, symbols: usize) {
        if self.cells.len() < symbols {
            self.cells.edit(|cells| cells.resize(symbols, Cell::ABSENT));
        }
    }

    #[inline]
    pub fn open_frame(&mut self) -> Frame {
        let start = self.bindings.len();
        Frame { start: start as u32, outer_start: std::mem::replace(&mut self.frame_start, start) as u32 }
    }

    /// What `close_frame` needs to come back to the present state, without a new frame being opened.
    pub fn mark(&self) -> Frame {
        Frame { start: self.bindings.len() as u32, outer_start: self.frame_start as u32 }
    }

    #[inline]
    pub fn close_frame(&mut self, frame: Frame) {
        while self.bindings.len() > frame.start as usize
            && let Some(binding) = self.bindings.pop()
        {
            self.cells[binding.symbol.index()] = binding.hidden;
        }
        self.frame_start = frame.outer_start as usize;
    }

    /// Ends a constructor's frame, whose variables live on.
    pub fn keep_frame(&mut self, frame: Frame) {
        self.frame_start = frame.outer_start as usize;
    }

    pub fn leave_all_frames(&mut self) {
        self.close_frame(Frame { start: 0, outer_start: 0 });
    }

    /// Makes a local of the current frame, or replaces the one that it has.
    #[inline]
    pub fn bind(&mut self, symbol: Symbol, cell: Cell) {
        if self.frame().iter().any(|binding| binding.symbol == symbol) {
            self.cells[symbol.index()] = cell;
        } else {
            self.bind_anew(symbol, cell);
        }
    }

    #[inline]
    pub fn bind_anew(&mut self, symbol: Symbol, cell: Cell) {
        let hidden = std::mem::replace(&mut self.cells[symbol.index()], cell);
        self.bindings.push(Binding { symbol, hidden });
    }

    #[inline]
    fn frame(&self) -> &[Binding] {
        self.bindings.get(self.frame_start..).unwrap_or_default()
    }

    /// Drops the current frame's innermost local of this name, if it has one.
    pub fn unbind(&mut self, symbol: Symbol) -> bool {
        let found = self.frame().iter().rposition(|binding| binding.symbol == symbol);
        found
            .map(|at| self.cells[symbol.index()] = self.bindings.remove(self.frame_start + at).hidden)
            .is_some()
    }

    pub fn is_local(&self, symbol: Symbol) -> bool {
        self.bindings.iter().any(|binding| binding.symbol == symbol)
    }

    /// The global, whatever hides it.
    pub fn global(&mut self, symbol: Symbol) -> &mut Cell {
        self.make_room(symbol.index() + 1);
        let outermost = self.bindings.iter_mut().find(|binding| binding.symbol == symbol);
        outermost.map_or(&mut self.cells[symbol.index()], |binding| &mut binding.hidden)
    }

    /// Lends all the globals, by symbol. There must be no fewer afterwards.
    pub fn with_globals<T>(&mut self, work: impl FnOnce(&mut Vec<Cell>) -> T) -> T {
        let exchange = |cells: &mut [Cell], binding: &mut Binding| {
            std::mem::swap(&mut cells[binding.symbol.index()], &mut binding.hidden);
        };
        self.bindings.iter_mut().rev().for_each(|binding| exchange(&mut self.cells, binding));
        let result = self.cells.edit(work);
        self.bindings.iter_mut().for_each(|binding| exchange(&mut self.cells, binding));
        result
    }
}
