//! One function of Cranelift's IR to machine code.

use crate::Listing;
use crate::lower::Lowered;
use crate::symbol::Symbol;
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::ExternalName;
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::{Context, FinalizedRelocTarget};
use logoc_ir::Module;

pub struct MachineCode {
    pub symbol: Symbol,
    pub bytes: Vec<u8>,
    pub references: Vec<Reference>,
    pub listing: String,
}

/// A relocation whose target may not have been declared yet.
pub struct Reference {
    pub offset: u32,
    pub kind: Reloc,
    pub symbol: Symbol,
    pub addend: i64,
}

pub fn generate(
    module: &Module,
    Lowered { symbol, function, symbols }: Lowered,
    machine: &dyn TargetIsa,
    listing: Option<Listing>,
) -> Result<MachineCode, String> {
    let name = || symbol.name(module);
    let mut context = Context::for_function(function);
    context.set_disasm(listing == Some(Listing::Assembly));
    if let Err(error) = context.compile(machine, &mut ControlPlane::default()) {
        let function = error.func.display();
        return Err(format!("cannot generate code for {}: {:?}\n{function}", name(), error.inner));
    }
    let code = context.take_compiled_code().ok_or("no code was generated")?;
    let listing = match listing {
        Some(Listing::Cranelift) => format!("; {}\n{}\n", name(), context.func.display()),
        Some(Listing::Assembly) => format!("; {}\n{}\n", name(), code.vcode.as_deref().unwrap_or_default()),
        None => String::new(),
    };
    let references = code.buffer.relocs().iter().map(|reference| match reference.target {
        FinalizedRelocTarget::ExternalName(ExternalName::User(name)) => Ok(Reference {
            offset: reference.offset,
            kind: reference.kind,
            symbol: symbols[context.func.params.user_named_funcs()[name].index as usize],
            addend: reference.addend,
        }),
        // Cranelift would call the C library for rounding.
        _ => Err("this processor is not supported: it lacks SSE 4.1".to_owned()),
    });
    let references = references.collect::<Result<_, _>>()?;
    Ok(MachineCode { symbol, bytes: code.code_buffer().to_vec(), references, listing })
}
