//! HOC to IR.
//!
//! What a HOC name means depends on the statements that have run before it is read, and `execute` or a file with a
//! computed name can declare anything. So [`plan`] follows the declarations in order, and if it comes to a statement
//! whose meaning only running can tell, it leaves the rest of that file to be compiled then. [`lower`] turns the plan
//! into functions.

mod lower;
mod plan;

use logoc_formats::FileId;
use logoc_hoc::instances::ClassId;
use logoc_hoc::machine::symbols::{Kind, Symbols};
use logoc_ir::Module;
use logoc_syntax::{Diagnostic, Sources};

/// The name of the function that runs a unit.
pub const ENTRY: &str = "hoc";

/// What to compile.
pub enum Input<'a> {
    /// Sources to be run one after another. The files that they load by a literal name are added to the sources.
    Files(&'a [FileId]),
    /// Text from `execute`, which has no place to show errors at.
    Lines(&'a str),
    /// Likewise, but read as if in braces. Its numbers become arguments.
    Block(&'a str),
}

pub struct Unit {
    pub module: Module,
    /// The symbols once it has run, as far as compiling can tell.
    pub symbols: Symbols,
    pub adds_symbols: bool,
    /// Whether its code depends on more than its text and the symbols: on other files, or on its own name.
    pub reaches_outside: bool,
    pub procedures: Vec<Procedure>,
}

/// A procedure or a method that a unit defines.
pub struct Procedure {
    pub name: String,
    pub class: Option<ClassId>,
    pub kind: Kind,
    /// The highest `$n` in it.
    pub arity: usize,
    /// Whether it asks how many arguments there are.
    pub is_variadic: bool,
}

/// Compiles code that will run in a state with these symbols, at the top level or inside an object of a class.
pub fn compile(
    input: Input,
    symbols: &Symbols,
    class: Option<ClassId>,
    sources: &mut Sources,
) -> Result<Unit, Diagnostic> {
    let plan = plan::plan(&input, symbols, class, sources)?;
    let numbers = match input {
        Input::Block(text) => {
            Some(logoc_syntax::hoc::shape(text).holes.iter().map(|hole| hole.start as u32).collect())
        }
        _ => None,
    };
    lower::lower(plan, symbols, class, numbers)
}
