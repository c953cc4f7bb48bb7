//! What generated code refers to, and its declaration in a Cranelift module.

use crate::signature;
use cranelift_module::{FuncOrDataId, Linkage, ModuleError};
use logoc_core::Routine;
use logoc_ir::{ConstantId, FunctionId, Label, Module};
use std::hash::{Hash, Hasher};

#[derive(Clone, Copy)]
pub enum Symbol {
    Function(FunctionId),
    /// A piece of a long function.
    Part(FunctionId, Label),
    Routine(&'static Routine),
    /// Its "address" is the bits of the value.
    Constant(ConstantId),
    Sites,
}

impl Symbol {
    fn identity(self) -> (u8, usize, u32) {
        match self {
            Symbol::Function(function) => (0, function.index(), 0),
            Symbol::Part(function, label) => (1, function.index(), label.0),
            Symbol::Routine(routine) => (2, std::ptr::from_ref(routine).addr(), 0),
            Symbol::Constant(constant) => (3, constant.index(), 0),
            Symbol::Sites => (4, 0, 0),
        }
    }

    pub fn name(self, module: &Module) -> String {
        match self {
            Symbol::Function(function) => module[function].name.clone(),
            Symbol::Part(id, label) => {
                format!("{} (part {})", module[id].name, label.0 - module[id].labels + 1)
            }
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
        let (name, platform) = (self.name(module), output.isa().default_call_conv());
        let (linkage, signature) = match self {
            Symbol::Function(id) => {
                let linkage = match module[id].linkage {
                    logoc_ir::Linkage::Exported => Linkage::Export,
                    logoc_ir::Linkage::Internal => Linkage::Local,
                    logoc_ir::Linkage::Imported | logoc_ir::Linkage::Dropped => Linkage::Import,
                };
                (linkage, signature::of_function(&module[id], platform))
            }
            Symbol::Part(id, _) => (Linkage::Local, signature::of_part(&module[id], platform)),
            Symbol::Routine(routine) => (Linkage::Import, signature::of_routine(routine, platform)),
            Symbol::Constant(_) | Symbol::Sites => {
                return Ok(FuncOrDataId::Data(output.declare_data(&name, Linkage::Import, false, false)?));
            }
        };
        let name = if let Symbol::Routine(_) = self { name } else { free_name(output, &name) };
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
