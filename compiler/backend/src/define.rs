//! Fills a Cranelift module with the functions of one of ours.
//!
//! A Cranelift module serves one thread at a time. So threads compile functions with only its target, naming what they
//! refer to by `Symbol`. Declarations and definitions follow in the functions' own order, whoever finished first.

use crate::generate::{MachineCode, generate};
use crate::split::{Split, Unit};
use crate::symbol::Symbol;
use crate::{Listing, lower, threads};
use cranelift_module::{FuncOrDataId, ModuleError, ModuleReloc};
use logoc_ir::Module;
use rustc_hash::FxHashMap;

const FUNCTION_ALIGNMENT: u64 = 32;
/// Splitting a function is a small share of compiling it, and is seldom worth a thread.
const SPLITTING_SPEED: usize = 64;

#[derive(Default)]
pub struct Defined {
    /// What each declaration stands for.
    pub symbols: FxHashMap<FuncOrDataId, Symbol>,
    declarations: FxHashMap<Symbol, FuncOrDataId>,
    pub listing: String,
}

pub fn define(
    output: &mut impl cranelift_module::Module,
    module: &Module,
    listing: Option<Listing>,
) -> Result<Defined, String> {
    let machine = output.isa();
    let with_bodies: Vec<_> = module.function_ids().filter(|&id| module[id].has_body()).collect();
    let splits = threads::map(
        &with_bodies,
        |&id| module[id].body.size() / SPLITTING_SPEED,
        |&id| Split::of(module, id),
    );
    let units: Vec<_> = splits.iter().flat_map(Split::units).collect();
    let compile = |&unit: &Unit| generate(module, lower::unit(module, unit, machine), machine, listing);
    let compiled = threads::map(&units, |unit| unit.size, compile);
    let mut defined = Defined::default();
    for code in compiled {
        defined.add(output, module, code?).map_err(|error| error.to_string())?;
    }
    Ok(defined)
}

impl Defined {
    fn declaration(
        &mut self,
        output: &mut impl cranelift_module::Module,
        module: &Module,
        symbol: Symbol,
    ) -> Result<FuncOrDataId, Box<ModuleError>> {
        if let Some(&known) = self.declarations.get(&symbol) {
            return Ok(known);
        }
        let id = symbol.declare(output, module)?;
        self.declarations.insert(symbol, id);
        self.symbols.insert(id, symbol);
        Ok(id)
    }

    fn add(
        &mut self,
        output: &mut impl cranelift_module::Module,
        module: &Module,
        code: MachineCode,
    ) -> Result<(), Box<ModuleError>> {
        let FuncOrDataId::Func(id) = self.declaration(output, module, code.symbol)? else {
            unreachable!("only a function has code")
        };
        let mut relocations = Vec::with_capacity(code.references.len());
        for reference in code.references {
            relocations.push(ModuleReloc {
                offset: reference.offset,
                kind: reference.kind,
                name: self.declaration(output, module, reference.symbol)?.into(),
                addend: reference.addend,
            });
        }
        self.listing += &code.listing;
        Ok(output.define_function_bytes(id, FUNCTION_ALIGNMENT, &code.bytes, &relocations)?)
    }
}
