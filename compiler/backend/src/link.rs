//! Joins the functions of a module into one image.

use crate::image::{Image, Import, Patch, Placed};
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::ir::ExternalName;
use cranelift_codegen::{CompiledCode, FinalizedRelocTarget};
use logoc_core::Routine;
use logoc_ir::{ConstantId, FunctionId, Module};
use rustc_hash::FxHashMap;

const FUNCTION_ALIGNMENT: usize = 32;
/// `int3`, so that straying between functions stops at once.
const PADDING: u8 = 0xCC;

/// Something that a function refers to.
#[derive(Clone, Copy)]
pub enum Symbol {
    Function(FunctionId),
    Routine(&'static Routine),
    /// Its "address" is the bits of the value.
    Constant(ConstantId),
    Sites,
}

struct Reference {
    offset: usize,
    kind: Reloc,
    symbol: Symbol,
    addend: i64,
}

pub struct MachineCode {
    id: FunctionId,
    bytes: Vec<u8>,
    references: Vec<Reference>,
    listing: String,
}

impl MachineCode {
    pub fn new(
        id: FunctionId,
        function: &cranelift_codegen::ir::Function,
        code: &CompiledCode,
        symbols: &[Symbol],
        listing: String,
    ) -> Result<MachineCode, String> {
        let references = code.buffer.relocs().iter().map(|reference| match reference.target {
            FinalizedRelocTarget::ExternalName(ExternalName::User(name)) => {
                let symbol = symbols[function.params.user_named_funcs()[name].index as usize];
                Ok(Reference {
                    offset: reference.offset as usize,
                    kind: reference.kind,
                    symbol,
                    addend: reference.addend,
                })
            }
            // Cranelift would call the C library for rounding.
            _ => Err("this processor is not supported: it lacks SSE 4.1".to_owned()),
        });
        Ok(MachineCode {
            id,
            bytes: code.code_buffer().to_vec(),
            references: references.collect::<Result<_, _>>()?,
            listing,
        })
    }
}

pub fn link(
    module: &Module,
    mut functions: Vec<MachineCode>,
    features: Vec<String>,
) -> Result<Image, String> {
    functions.sort_by_key(|function| function.id);
    let mut image = Image { features, sites: module.sites.clone(), ..Image::default() };
    let mut starts = vec![None; module.functions.len()];
    for function in &functions {
        let start = image.code.len().next_multiple_of(FUNCTION_ALIGNMENT);
        image.code.resize(start, PADDING);
        image.code.extend(&function.bytes);
        image.listing += &function.listing;
        image.functions.push(Placed {
            name: module[function.id].name.clone(),
            start,
            length: function.bytes.len(),
        });
        starts[function.id.index()] = Some(start);
    }

    let mut imports = FxHashMap::default();
    for (function, placed) in functions.iter().zip(&image.functions) {
        for &Reference { offset, kind, symbol, addend } in &function.references {
            let offset = placed.start + offset;
            let start = if let Symbol::Function(callee) = symbol { starts[callee.index()] } else { None };
            match (kind, start) {
                (Reloc::X86CallPCRel4 | Reloc::X86PCRel4, Some(start)) => {
                    let distance = i32::try_from(start as i64 + addend - offset as i64)
                        .map_err(|_| "the program is too large")?;
                    image.code[offset..offset + 4].copy_from_slice(&distance.to_le_bytes());
                }
                (Reloc::Abs8, _) if addend == 0 => {
                    let import = *imports.entry(symbol.identity()).or_insert_with(|| {
                        image.imports.push(start.map_or_else(|| symbol.import(module), Import::Code));
                        image.imports.len() - 1
                    });
                    image.patches.push(Patch { offset, import });
                }
                _ => {
                    return Err(format!(
                        "this processor is not supported: its code needs the relocation {kind}"
                    ));
                }
            }
        }
    }
    Ok(image)
}

impl Symbol {
    pub fn identity(self) -> (u8, usize) {
        match self {
            Symbol::Function(function) => (0, function.index()),
            Symbol::Routine(routine) => (1, std::ptr::from_ref(routine).addr()),
            Symbol::Constant(constant) => (2, constant.index()),
            Symbol::Sites => (3, 0),
        }
    }

    fn import(self, module: &Module) -> Import {
        match self {
            Symbol::Function(function) => Import::Function(module[function].name.clone()),
            Symbol::Routine(routine) => Import::Routine(routine.symbol.to_owned()),
            Symbol::Constant(constant) => Import::Constant(module.constants[constant.index()].clone()),
            Symbol::Sites => Import::Sites,
        }
    }
}
