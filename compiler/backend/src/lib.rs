//! IR to machine code, and loading that code. Only this crate names Cranelift.
//!
//! `define` fills any `cranelift_module::Module`: our own, which makes a code image, or one that makes an object file.

mod define;
mod generate;
mod image;
mod lifetimes;
mod link;
mod lower;
mod perf_map;
mod signature;
mod split;
mod symbol;
mod target;
#[cfg(test)]
mod tests;
mod threads;

pub use image::{Image, LoadError, Loaded};
pub use perf_map::turn_on_perf_map;

use cranelift_object::{ObjectBuilder, ObjectModule};
use link::ImageModule;
use logoc_ir::Module;
use logoc_ir::passes::Level;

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

/// Compiles a module that has been through `passes::finish`. It fails only on a machine that we do not support, or
/// through a fault of the compiler's.
///
/// A large module takes as many threads as the current rayon pool has. The image is the same however many they are.
pub fn compile(module: &Module, options: &Options) -> Result<Image, String> {
    let machine = target::this_machine(options.level)?;
    let mut output = ImageModule::new(machine.isa.clone());
    let defined = define::define(&mut output, module, options.listing)?;
    Ok(Image {
        features: machine.features.clone(),
        is_optimised: options.level == Level::Full,
        listing: defined.listing,
        ..output.finish(module, &defined.symbols)?
    })
}

/// As `compile`, but gives the bytes of a relocatable object file, of position-independent code for this machine.
///
/// Each function is a symbol, which is global if it is exported. What loading an image fills in is left undefined:
/// each routine by its Rust path, `logoc::sites`, and `logoc::constant::N`, whose "address" is the bits of a literal.
pub fn compile_object(module: &Module, level: Level) -> Result<Vec<u8>, String> {
    let builder =
        ObjectBuilder::new(target::for_objects(level)?, "logoc", cranelift_module::default_libcall_names());
    let mut output = ObjectModule::new(builder.map_err(|error| error.to_string())?);
    define::define(&mut output, module, None)?;
    output.finish().emit().map_err(|error| error.to_string())
}
