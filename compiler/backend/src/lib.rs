//! IR to machine code, and loading that code. Only this crate names Cranelift.

mod image;
mod lifetimes;
mod link;
mod lower;
mod signature;
mod target;

pub use image::{Image, LoadError, Loaded};

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::TargetIsa;
use cranelift_frontend::FunctionBuilderContext;
use link::{MachineCode, Symbol};
use logoc_ir::passes::Level;
use logoc_ir::{FunctionId, Module};
use rayon::prelude::*;

/// Below this many instructions, waking other threads costs more than it saves.
const WORTH_THREADS: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listing {
    Cranelift,
    Assembly,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub level: Level,
    /// What to put in `Image::listing`.
    pub listing: Option<Listing>,
}

struct Lowered {
    id: FunctionId,
    function: cranelift_codegen::ir::Function,
    symbols: Vec<Symbol>,
}

/// Compiles a module that has been through `passes::finish`. It fails only on a machine that we do not support, or
/// through a fault of the compiler's.
pub fn compile(module: &Module, options: &Options) -> Result<Image, String> {
    let machine = target::this_machine(options.level)?;
    let mut scratch = FunctionBuilderContext::new();
    let with_bodies = module.function_ids().filter(|&id| module[id].has_body());
    let mut lowered: Vec<_> =
        with_bodies.map(|id| lower::function(module, id, &*machine, &mut scratch)).collect();
    // The largest go first, so that no thread is left with one at the end.
    lowered.sort_by_key(|each| std::cmp::Reverse(each.function.dfg.num_insts()));
    let size: usize = lowered.iter().map(|each| each.function.dfg.num_insts()).sum();
    let generate = |each| generate(module, each, &*machine, options.listing);
    // A worker of the pool that waited for the others could pick up a whole run of an experiment meanwhile.
    let generated: Result<Vec<_>, _> = if size < WORTH_THREADS || rayon::current_thread_index().is_some() {
        lowered.into_iter().map(generate).collect()
    } else {
        lowered.into_iter().par_bridge().map(generate).collect()
    };
    let image = link::link(module, generated?, target::features(&*machine))?;
    Ok(Image { is_optimised: options.level == Level::Full, ..image })
}

fn generate(
    module: &Module,
    lowered: Lowered,
    machine: &dyn TargetIsa,
    listing: Option<Listing>,
) -> Result<MachineCode, String> {
    let name = &module[lowered.id].name;
    let mut context = cranelift_codegen::Context::for_function(lowered.function);
    context.set_disasm(listing == Some(Listing::Assembly));
    if let Err(error) = context.compile(machine, &mut ControlPlane::default()) {
        return Err(format!("cannot generate code for {name}: {:?}\n{}", error.inner, error.func.display()));
    }
    let code = context.take_compiled_code().ok_or("no code was generated")?;
    let listing = match listing {
        Some(Listing::Cranelift) => format!("; {name}\n{}\n", context.func.display()),
        Some(Listing::Assembly) => format!("; {name}\n{}\n", code.vcode.as_deref().unwrap_or_default()),
        None => String::new(),
    };
    MachineCode::new(lowered.id, &context.func, &code, &lowered.symbols, listing)
}
