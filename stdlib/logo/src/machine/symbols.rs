//! The names of variables, numbered.

use std::sync::{Arc, PoisonError, RwLock};

use indexmap::IndexSet;
use logoc_core::{Copier, Fork, Outcome};
use logoc_formats::logo::spelling;
use rustc_hash::FxBuildHasher;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(pub u32);

logoc_core::fork_by_cloning!(Symbol);

/// What control forms keep for the code that they run has dynamic scope, so it lives in variables too. Their
/// names start with a space.
const FIXED: [&str; 10] = [
    "caseignoredp",
    "fullprintp",
    "printdepthlimit",
    "printwidthlimit",
    " repcount",
    " test",
    " #",
    " data",
    " ?1",
    " ?2",
];
const SLOT_PREFIX: &str = " ?";

impl Symbol {
    pub const CASE_IGNORED: Symbol = Symbol(0);
    pub const FULL_PRINT: Symbol = Symbol(1);
    pub const PRINT_DEPTH: Symbol = Symbol(2);
    pub const PRINT_WIDTH: Symbol = Symbol(3);
    pub const REPCOUNT: Symbol = Symbol(4);
    pub const TEST: Symbol = Symbol(5);
    /// A template's `#`.
    pub const POSITION: Symbol = Symbol(6);
    /// The list of the data that a template is going through.
    pub const DATA: Symbol = Symbol(7);
    const FIRST_SLOT: Symbol = Symbol(8);

    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// Whether primitives read it without being given its name.
    pub fn is_setting(self) -> bool {
        self <= Symbol::PRINT_WIDTH
    }
}

/// Clones share one table, to which any thread may add. No output depends on the order of the numbers.
#[derive(Clone)]
pub struct Symbols(Arc<RwLock<IndexSet<Box<str>, FxBuildHasher>>>);

impl Default for Symbols {
    fn default() -> Symbols {
        Symbols(Arc::new(RwLock::new(FIXED.into_iter().map(Box::from).collect())))
    }
}

impl Fork for Symbols {
    fn fork(&self, _: &mut Copier) -> Outcome<Self> {
        Ok(Symbols(Arc::new(RwLock::new(self.read(IndexSet::clone)))))
    }
}

impl Symbols {
    fn read<T>(&self, reader: impl FnOnce(&IndexSet<Box<str>, FxBuildHasher>) -> T) -> T {
        reader(&self.0.read().unwrap_or_else(PoisonError::into_inner))
    }

    pub fn find(&self, name: &str) -> Option<Symbol> {
        self.read(|names| names.get_index_of(&*spelling::key(name))).map(|index| Symbol(index as u32))
    }

    pub fn intern(&self, name: &str) -> Symbol {
        self.find(name).unwrap_or_else(|| {
            let mut names = self.0.write().unwrap_or_else(PoisonError::into_inner);
            Symbol(names.insert_full(spelling::key(name).into()).0 as u32)
        })
    }

    /// The variable behind `?1`, `?2` and so on.
    pub fn slot(&self, number: usize) -> Symbol {
        match number {
            1 | 2 => Symbol(Symbol::FIRST_SLOT.0 + number as u32 - 1),
            _ => self.intern(&format!("{SLOT_PREFIX}{number}")),
        }
    }

    pub fn slot_number(&self, symbol: Symbol) -> Option<usize> {
        self.name(symbol).strip_prefix(SLOT_PREFIX)?.parse().ok()
    }

    /// In lower case.
    pub fn name(&self, symbol: Symbol) -> String {
        self.read(|names| names[symbol.index()].to_string())
    }

    /// Whether a program gave the name.
    pub fn is_visible(&self, symbol: Symbol) -> bool {
        self.read(|names| !names[symbol.index()].starts_with(' '))
    }

    pub fn count(&self) -> usize {
        self.read(IndexSet::len)
    }
}
