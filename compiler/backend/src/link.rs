//! The Cranelift module that joins functions into one code image.

use crate::image::{Image, Import, Patch, Placed};
use crate::symbol::Symbol;
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::Signature;
use cranelift_codegen::isa::{OwnedTargetIsa, TargetIsa};
use cranelift_codegen::{CodegenError, Context};
use cranelift_module::{
    DataDescription, DataId, FuncId, FuncOrDataId, Linkage, ModuleDeclarations, ModuleError, ModuleReloc,
    ModuleRelocTarget, ModuleResult,
};
use logoc_ir::Module;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// `int3`, so that straying between functions stops at once.
const PADDING: u8 = 0xCC;

pub struct ImageModule {
    machine: OwnedTargetIsa,
    declarations: ModuleDeclarations,
    code: Vec<u8>,
    places: SecondaryMap<FuncId, Option<Range<usize>>>,
    /// Each with the start of its function.
    relocations: Vec<(usize, ModuleReloc)>,
}

impl ImageModule {
    pub fn new(machine: OwnedTargetIsa) -> ImageModule {
        let (declarations, code, places, relocations) = Default::default();
        ImageModule { machine, declarations, code, places, relocations }
    }

    /// Resolves the calls between its functions, and lists the rest for the loader.
    pub fn finish(self, module: &Module, symbols: &FxHashMap<FuncOrDataId, Symbol>) -> Result<Image, String> {
        let mut image = Image { code: self.code, sites: module.sites.clone(), ..Image::default() };
        image.functions.extend(self.places.iter().filter_map(|(id, place)| {
            let Range { start, end } = place.clone()?;
            Some(Placed { name: symbols[&FuncOrDataId::Func(id)].name(module), start, length: end - start })
        }));
        let mut imports = FxHashMap::default();
        for (function, ModuleReloc { offset, kind, name, addend }) in self.relocations {
            let offset = function + offset as usize;
            let (target, start) = match name {
                ModuleRelocTarget::User { .. } if ModuleDeclarations::is_function(&name) => {
                    let id = FuncId::from_name(&name);
                    (FuncOrDataId::Func(id), self.places[id].as_ref().map(|place| place.start))
                }
                ModuleRelocTarget::User { .. } => (FuncOrDataId::Data(DataId::from_name(&name)), None),
                _ => return Err(format!("this processor is not supported: its code needs {name}")),
            };
            match (kind, start) {
                (Reloc::X86CallPCRel4 | Reloc::X86PCRel4, Some(start)) => {
                    let distance = i32::try_from(start as i64 + addend - offset as i64)
                        .map_err(|_| "the program is too large")?;
                    image.code[offset..offset + 4].copy_from_slice(&distance.to_le_bytes());
                }
                (Reloc::Abs8, _) if addend == 0 => {
                    let import = *imports.entry(target).or_insert_with(|| {
                        let outside = || import_of(symbols[&target], module);
                        image.imports.push(start.map_or_else(outside, Import::Code));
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
        Ok(image)
    }
}

fn import_of(symbol: Symbol, module: &Module) -> Import {
    match symbol {
        Symbol::Function(_) | Symbol::Part(..) => Import::Function(symbol.name(module)),
        Symbol::Routine(_) => Import::Routine(symbol.name(module)),
        Symbol::Constant(constant) => Import::Constant(module.constants[constant.index()].clone()),
        Symbol::Sites => Import::Sites,
    }
}

impl cranelift_module::Module for ImageModule {
    fn isa(&self) -> &dyn TargetIsa {
        &*self.machine
    }

    fn declarations(&self) -> &ModuleDeclarations {
        &self.declarations
    }

    fn declare_function(
        &mut self,
        name: &str,
        linkage: Linkage,
        signature: &Signature,
    ) -> ModuleResult<FuncId> {
        Ok(self.declarations.declare_function(name, linkage, signature)?.0)
    }

    fn declare_anonymous_function(&mut self, signature: &Signature) -> ModuleResult<FuncId> {
        self.declarations.declare_anonymous_function(signature)
    }

    fn declare_data(
        &mut self,
        name: &str,
        linkage: Linkage,
        writable: bool,
        tls: bool,
    ) -> ModuleResult<DataId> {
        Ok(self.declarations.declare_data(name, linkage, writable, tls)?.0)
    }

    fn declare_anonymous_data(&mut self, writable: bool, tls: bool) -> ModuleResult<DataId> {
        self.declarations.declare_anonymous_data(writable, tls)
    }

    fn define_function_with_control_plane(
        &mut self,
        id: FuncId,
        context: &mut Context,
        control: &mut ControlPlane,
    ) -> ModuleResult<()> {
        context.compile(self.isa(), control)?;
        let code = &context.compiled_code().expect("it has just been compiled").buffer;
        let relocations: Vec<_> =
            code.relocs().iter().map(|each| ModuleReloc::from_mach_reloc(each, &context.func, id)).collect();
        self.define_function_bytes(id, code.alignment.into(), code.data(), &relocations)
    }

    fn define_function_bytes(
        &mut self,
        id: FuncId,
        alignment: u64,
        bytes: &[u8],
        relocations: &[ModuleReloc],
    ) -> ModuleResult<()> {
        let declaration = self.declarations.get_function_decl(id);
        if !declaration.linkage.is_definable() {
            return Err(ModuleError::InvalidImportDefinition(declaration.linkage_name(id).into_owned()));
        }
        if self.places[id].is_some() {
            return Err(ModuleError::DuplicateDefinition(declaration.linkage_name(id).into_owned()));
        }
        let start = self.code.len().next_multiple_of(alignment as usize);
        self.code.resize(start, PADDING);
        self.code.extend(bytes);
        self.places[id] = Some(start..self.code.len());
        self.relocations.extend(relocations.iter().map(|relocation| (start, relocation.clone())));
        Ok(())
    }

    /// All that code reads is made when the image is loaded, and imported.
    fn define_data(&mut self, _: DataId, _: &DataDescription) -> ModuleResult<()> {
        Err(CodegenError::Unsupported("data in a code image".to_owned()).into())
    }
}
