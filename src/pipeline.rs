//! From a frontend's module to a code image, for every language.

use logoc_backend::{Image, Listing, Options};
use logoc_ir::Module;
use logoc_ir::passes::{self, Level};
use serde::{Deserialize, Serialize};

use crate::arguments::{CompileOptions, Emit};
use crate::exit::{Exit, Result, print};

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Pipeline {
    pub is_optimised: bool,
    /// Code that is compiled later, or by an executable, is not listed.
    #[serde(skip)]
    emit: Option<Emit>,
}

impl Pipeline {
    pub fn new(options: &CompileOptions) -> Pipeline {
        Pipeline { is_optimised: options.opt_level > 0, emit: options.emit }
    }

    pub fn silent(self) -> Pipeline {
        Pipeline { emit: None, ..self }
    }

    fn level(self) -> Level {
        if self.is_optimised { Level::Full } else { Level::None }
    }

    /// The first half, after which the module's types are known.
    pub fn optimise(self, module: &mut Module) {
        passes::optimise(module, self.level());
    }

    /// The second half, which prints what `--emit` asks for.
    pub fn generate(self, module: &mut Module) -> Result<Image> {
        if self.emit == Some(Emit::Ir) {
            print(&module.to_string())?;
        }
        passes::finish(module, self.level());
        let listing = match self.emit {
            Some(Emit::Clif) => Some(Listing::Cranelift),
            Some(Emit::Asm) => Some(Listing::Assembly),
            Some(Emit::Ir) | None => None,
        };
        let image = logoc_backend::compile(module, &Options { level: self.level(), listing })
            .map_err(Exit::refused)?;
        listing.map_or(Ok(()), |_| print(&image.listing))?;
        Ok(image)
    }

    pub fn compile(self, module: &mut Module) -> Result<Image> {
        self.optimise(module);
        self.generate(module)
    }
}
