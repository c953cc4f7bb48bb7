//! What generated code refers to, and its declaration in a Cranelift module.

use crate::signature;
use cranelift_module::{FuncOrDataId, Linkage, ModuleError};
use logoc_core::Routine;
use logoc_ir::{ConstantId, FunctionId, Module};
use std::hash::{Hash, Hasher};

#[derive(Clone, Copy)]
pub enum Symbol {
    Function(FunctionId),
    Routine(&'static Routine),
    /// Its "address" is the bits of the value.
    Constant(ConstantId),
    Sites,
}

impl Symbol {
    fn identity(self) -> (u8, usize) {
        match self {
            Symbol::Function(function) => (0, function.index()),
            Symbol::Routine(routine) => (1, std::ptr::from_ref(routine).addr()),
            Symbol::Constant(constant) => (2, constant.index()),
            Symbol::Sites => (3, 0),
        }
    }

    pub fn name(self, module: &Module) -> String {
        match self {
            Symbol::Function(function) => module[function].name.clone(),
            Symbol::Routine(routine) => routine.symbol.to_owned(),
            Symbol::Constant(constant) => format!("logoc::constant::{}", constant.0),
            Symbol::Sites => "logoc::sites".to_owned(),
        }
    }

    /// Each symbol must be declared only once.
    pub fn declare(
        self,
        output: &mut impl cranelift_module::Module,
        module: &Module,
    ) -> Result<FuncOrDataId, Box<ModuleError>> {
        let (mut name, platform) = (self.name(module), output.isa().default_call_conv());
        let (linkage, signature) = match self {
            Symbol::Function(id) => {
                let linkage = match module[id].linkage {
                    logoc_ir::Linkage::Exported => Linkage::Export,
                    logoc_ir::Linkage::Internal => Linkage::Local,
                    logoc_ir::Linkage::Imported | logoc_ir::Linkage::Dropped => Linkage::Import,
                };
                name = free_name(output, &name);
                (linkage, signature::of_function(&module[id], platform))
            }
            Symbol::Routine(routine) => (Linkage::Import, signature::of_routine(routine, platform)),
            Symbol::Constant(_) | Symbol::Sites => {
                return Ok(FuncOrDataId::Data(output.declare_data(&name, Linkage::Import, false, false)?));
            }
        };
        Ok(FuncOrDataId::Func(output.declare_function(&name, linkage, &signature)?))
    }
}

/// Users name procedures, and declaring a name twice would make one function of two. Only our own names have `::`.
fn free_name(output: &impl cranelift_module::Module, wanted: &str) -> String {
    let mut name = wanted.replace("::", "..").replace('\0', ".");
    while output.get_name(&name).is_some() {
        name.push('\'');
    }
    name
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Symbol) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Symbol {}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}
