//! Values, the heap, errors, the generator and exact maths: what all three languages share.

// The declaring macros name this crate from outside.
extern crate self as logoc_core;

pub mod abi;
pub mod agent;
pub mod bounds;
pub mod checking;
pub mod closure;
pub mod console;
pub mod constants;
pub mod containers;
pub mod context;
pub mod cycles;
pub mod declaration;
pub mod effects;
pub mod error;
pub mod exposed;
pub mod file_log;
pub mod fork;
pub mod generator;
pub mod heap;
pub mod host;
pub mod late;
pub mod layout;
pub mod limits;
pub mod list;
pub mod maths;
pub mod number;
pub mod panics;
pub mod profile;
pub mod support;
pub mod text;
pub mod types;
pub mod value;
pub mod vector;

pub use abi::{Breed, Caller, Integer, Myself, Reference, Reusable};
pub use agent::{Agent, AgentKinds, Link, LiveSet, Patch, Turtle};
pub use closure::{Closure, Entry};
pub use context::{Context, RunState, StateKind};
pub use declaration::{Primitive, Routine};
pub use effects::Effects;
pub use error::{Failure, Outcome, RuntimeError, Status};
pub use exposed::Exposed;
pub use fork::{Copier, Fork};
pub use generator::Generator;
pub use heap::{Object, ObjectType, Shared};
#[doc(hidden)]
pub use linkme;
pub use list::List;
pub use logoc_declare::{form, primitive, routine};
pub use text::Text;
pub use types::Types;
pub use value::{Value, View};
