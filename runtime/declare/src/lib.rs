//! The attributes that declare routines and primitives. `logoc_core::abi` lists the types that a signature may use,
//! and `logoc_core::declaration` what comes out.
//!
//! ```text
//! logoc_core::category!(NetLogo, "turtle");
//!
//! /// Moves the turtle ahead by a distance.
//! #[primitive("forward", "fd", effects = MOVES | READS_SPACE)]
//! fn forward(world: &mut World, Caller(turtle): Caller<Turtle>, distance: f64) -> Outcome { .. }
//!
//! form! {
//!     /// Runs the commands if the condition is true.
//!     "if", inputs = [BOOLEAN, COMMAND_BLOCK];
//! }
//! ```
//!
//! | Option | Meaning | Default |
//! |---|---|---|
//! | `effects = A \| B` | `Effects` | from the parameters; a command also has `WRITES_STATE` |
//! | `result = A \| B` | `Types`; `NONE` makes a command of a routine that returns something | from the return type |
//! | `relation = SameAs(1)` | `Relation` | `Fixed` |
//! | `range = Finite` | `Range` | `Any` |
//! | `fresh`, `unordered` or `finds_turtles = true` | see `Routine` | `false` |
//! | `ends_turn = true` | under `ask-concurrent`, the agent's turn ends after it | a command that changes agents does |
//! | `inputs = [A \| B, C]` | the written inputs, which the frontend checks before the call | from the parameters |
//! | `checks_inputs = true` | at run time the routine checks its `&Value` inputs, in its own words | `false` |
//! | `prechecks = [(1, &CHECK)]` | routines that NetLogo runs before it evaluates an input | none |
//! | `evaluated_first = [1]`, `checked_last = [0]` | inputs that are evaluated or type-checked out of turn | none |
//! | `settles_all_but = A \| B` | see `Primitive` | |
//! | `agents = "-TP-"` | who may run it | from `Caller`, or everyone |
//! | `block_agents = "-T--"`, `block = Keys` | who runs its block, and how | see `Primitive` |
//! | `infix = 9`, `precedence = 3`, `right_associative = true` | how it parses | prefix |
//! | `default_inputs = 2`, `minimum_inputs = 0` | the arity of a variadic one | |
//! | `wide = true` | it is compiled a second time, with all that it inlines, for processors with AVX2 | `false` |
//!
//! A function `name` also gets `pub static NAME: Routine`, for frontends and passes to refer to.

mod options;
mod shim;

use options::{Forms, Options};
use proc_macro::TokenStream;
use quote::quote;
use syn::{ItemFn, parse_macro_input};

/// Lets generated code call a function.
#[proc_macro_attribute]
pub fn routine(options: TokenStream, function: TokenStream) -> TokenStream {
    let options = parse_macro_input!(options as Options);
    let function = parse_macro_input!(function as ItemFn);
    shim::routine(&function, &options).into()
}

/// Makes a function a word in the `CATEGORY` that is in scope. Its doc comment is the help.
#[proc_macro_attribute]
pub fn primitive(options: TokenStream, function: TokenStream) -> TokenStream {
    let options = parse_macro_input!(options as Options);
    let function = parse_macro_input!(function as ItemFn);
    let routine = shim::routine(&function, &options);
    let primitive = options.primitive(&function.attrs, Some(&function));
    quote!(#routine #primitive).into()
}

/// Declares words that have no routine, because the frontend lowers them itself.
#[proc_macro]
pub fn form(forms: TokenStream) -> TokenStream {
    let Forms(forms) = parse_macro_input!(forms as Forms);
    let primitives = forms.iter().map(|(attributes, options)| options.primitive(attributes, None));
    quote!(#(#primitives)*).into()
}
