//! A code image: machine code as data, and mapping it so that it can run.

use crate::{perf_map, target};
use logoc_core::constants::{Constants, Interner};
use logoc_core::declaration::ROUTINES;
use logoc_core::error::Sites;
use logoc_core::layout::WORD;
use logoc_core::vector::Width;
use logoc_core::{Entry, Routine, RunState};
use logoc_formats::Literal;
use logoc_ir::passes::Level;
use logoc_os::code::{Code, WritableCode};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::sync::LazyLock;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Image {
    pub(crate) code: Vec<u8>,
    pub(crate) functions: Vec<Placed>,
    pub(crate) imports: Vec<Import>,
    pub(crate) patches: Vec<Patch>,
    pub(crate) sites: Sites,
    /// The processor features that the code may use.
    pub(crate) features: Vec<String>,
    /// Unoptimised code calls the portable routines, so that tests hold the wide ones against them.
    pub(crate) is_optimised: bool,
    /// The text that `Options::listing` asked for.
    #[serde(skip)]
    pub listing: String,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Placed {
    pub name: String,
    pub start: usize,
    pub length: usize,
}

/// A word that is not known until the image is loaded.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Import {
    Routine(String),
    /// A function of an image that was loaded earlier.
    Function(String),
    /// The address of an offset in this image.
    Code(usize),
    Constant(Literal),
    Sites,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Patch {
    pub offset: usize,
    pub import: usize,
}

#[derive(Debug)]
pub enum LoadError {
    /// The image must be compiled again for this processor.
    LacksFeature(String),
    Other(String),
}

impl std::fmt::Display for LoadError {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            LoadError::LacksFeature(feature) => {
                write!(formatter, "the code uses {feature}, which this processor lacks")
            }
            LoadError::Other(reason) => write!(formatter, "cannot load the compiled code: {reason}"),
        }
    }
}

impl From<std::io::Error> for LoadError {
    fn from(error: std::io::Error) -> LoadError {
        LoadError::Other(error.to_string())
    }
}

/// Code that can run, on any number of threads, for as long as this lives.
pub struct Loaded {
    code: Code,
    starts: FxHashMap<String, usize>,
    /// The code holds the addresses of these.
    _data: (Box<Sites>, Constants),
    escapes: bool,
}

impl Image {
    /// Maps the code. `earlier` gives the address of each imported function, whose image must outlive this one.
    ///
    /// Any image is safe to load: nothing outside the new mapping is written, and only `Loaded::entry` lets it run.
    pub fn load(&self, earlier: &dyn Fn(&str) -> Option<usize>) -> Result<Loaded, LoadError> {
        self.load_interning(earlier, None)
    }

    /// As `load`. The `interner` must outlive this image and every value that its code makes.
    pub fn load_interning(
        &self,
        earlier: &dyn Fn(&str) -> Option<usize>,
        interner: Option<&Interner>,
    ) -> Result<Loaded, LoadError> {
        if !self.is_consistent() {
            return Err(LoadError::Other("it is damaged".to_owned()));
        }
        let level = if self.is_optimised { Level::Full } else { Level::None };
        let present = &target::this_machine(level).map_err(LoadError::Other)?.features;
        if let Some(lacking) = self.features.iter().find(|feature| !present.contains(feature)) {
            return Err(LoadError::LacksFeature(lacking.clone()));
        }
        let mut code = WritableCode::copy_of(&self.code)?;
        let (sites, mut constants) = (Box::new(self.sites.clone()), Constants::default());
        let width = if self.is_optimised { Width::best() } else { Width::Portable };
        let missing = |name: &str| LoadError::Other(format!("it needs {name}, which is not here"));
        let mut resolve = |import: &Import| match import {
            Import::Routine(symbol) => {
                let routine = routine_named(symbol).ok_or_else(|| missing(symbol))?;
                Ok((routine.address)(width).expose_provenance() as u64)
            }
            Import::Function(name) => {
                earlier(name).map(|address| address as u64).ok_or_else(|| missing(name))
            }
            Import::Code(start) => Ok((code.address() + start) as u64),
            Import::Constant(literal) => Ok(interner
                .and_then(|interner| interner.intern(literal))
                .unwrap_or_else(|| constants.add(literal))),
            Import::Sites => Ok(std::ptr::from_ref(&*sites).expose_provenance() as u64),
        };
        let words = self.imports.iter().map(&mut resolve).collect::<Result<Vec<_>, _>>()?;
        for &Patch { offset, import } in &self.patches {
            code.write(offset, &words[import].to_le_bytes());
        }
        let code = code.make_executable()?;
        perf_map::record(code.address(), &self.functions)?;
        Ok(Loaded {
            code,
            starts: self.functions.iter().map(|function| (function.name.clone(), function.start)).collect(),
            escapes: !constants.is_empty()
                || self.imports.iter().any(|import| matches!(import, Import::Code(_))),
            _data: (sites, constants),
        })
    }

    /// Whether all that it points to is within it, which deserialising does not see to.
    fn is_consistent(&self) -> bool {
        let fits = |start: usize, length: usize| start < self.code.len() && length <= self.code.len() - start;
        self.functions.iter().all(|function| fits(function.start, function.length))
            && self.imports.iter().all(|import| !matches!(*import, Import::Code(start) if !fits(start, 0)))
            && self.patches.iter().all(|patch| fits(patch.offset, WORD) && patch.import < self.imports.len())
    }
}

fn routine_named(symbol: &str) -> Option<&'static Routine> {
    static BY_SYMBOL: LazyLock<FxHashMap<&str, &Routine>> =
        LazyLock::new(|| ROUTINES.iter().map(|&routine| (routine.symbol, routine)).collect());
    BY_SYMBOL.get(symbol).copied()
}

impl Loaded {
    /// Where a function starts, for a later image that imports it.
    pub fn address(&self, name: &str) -> Option<usize> {
        self.starts.get(name).map(|start| self.code.address() + start)
    }

    /// # Safety
    /// The image must be as this build of the compiler made it from a frontend's module, and have been given the true
    /// addresses of what it imports. The function must have `Convention::Uniform`, and the entry be used as
    /// `Entry::from_address` says.
    pub unsafe fn entry<S: RunState>(&self, name: &str) -> Option<Entry> {
        // SAFETY: as the caller promises.
        self.address(name)
            .map(|address| unsafe { Entry::from_address::<S>(std::ptr::with_exposed_provenance(address)) })
    }

    /// Whether values can point into this code or its constants after it has returned.
    pub fn escapes(&self) -> bool {
        self.escapes
    }
}
