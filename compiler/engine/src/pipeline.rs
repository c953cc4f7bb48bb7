//! From a frontend's module to a code image, for every language.

use logoc_backend::{Image, Listing, Options};
use logoc_ir::Module;
use logoc_ir::passes::{self, Level};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::{CompileOptions, Emit};

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Pipeline {
    pub is_optimised: bool,
}

/// What a client has asked to see of compiling. Code that is compiled later, or by an executable, is not shown.
#[derive(Default)]
pub struct Emitted {
    stage: Option<Emit>,
    pub bytes: Vec<u8>,
}

impl Emitted {
    pub fn new(options: &CompileOptions) -> Emitted {
        Emitted { stage: options.emit, bytes: Vec::new() }
    }
}

impl Pipeline {
    pub fn new(options: &CompileOptions) -> Pipeline {
        Pipeline { is_optimised: !options.unoptimised }
    }

    fn level(self) -> Level {
        if self.is_optimised { Level::Full } else { Level::None }
    }

    /// The first half, after which the module's types are known.
    pub fn optimise(self, module: &mut Module) {
        passes::optimise(module, self.level());
    }

    /// The second half.
    pub fn generate(self, module: &mut Module, emitted: &mut Emitted) -> Result<Image> {
        if emitted.stage == Some(Emit::Ir) {
            emitted.bytes.extend(module.to_string().bytes());
        }
        passes::finish(module, self.level());
        if emitted.stage == Some(Emit::Object) {
            // A model comes after the HOC that it includes, and takes its place.
            emitted.bytes = logoc_backend::compile_object(module, self.level()).map_err(Error::refused)?;
        }
        let listing = match emitted.stage {
            Some(Emit::Clif) => Some(Listing::Cranelift),
            Some(Emit::Asm) => Some(Listing::Assembly),
            Some(Emit::Ir | Emit::Object) | None => None,
        };
        let options = Options { level: self.level(), listing };
        let mut image = logoc_backend::compile(module, &options).map_err(Error::refused)?;
        emitted.bytes.extend(std::mem::take(&mut image.listing).bytes());
        Ok(image)
    }

    pub fn compile(self, module: &mut Module, emitted: &mut Emitted) -> Result<Image> {
        self.optimise(module);
        self.generate(module, emitted)
    }
}
