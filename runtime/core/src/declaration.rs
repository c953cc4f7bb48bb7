//! What `#[routine]`, `#[primitive]` and `form!` declare. The parser, the checker, the passes, the loader and the
//! reference manual all read these, so nothing about a primitive is said twice.

use crate::abi::{Parameter, Passing, Role};
use crate::{AgentKinds, Effects, Types};

#[linkme::distributed_slice]
pub static ROUTINES: [&'static Routine];

/// In no particular order. The linker leaves out those of a crate that no code names.
#[linkme::distributed_slice]
pub static PRIMITIVES: [Primitive];

/// A Rust function that generated code can call.
#[derive(Debug)]
pub struct Routine {
    /// Its whole Rust path, by which a code image imports it.
    pub symbol: &'static str,
    /// Without the context, which is always passed first.
    pub parameters: &'static [Parameter],
    /// `None` if it returns nothing. A returned value is owned by the caller.
    pub returning: Option<Passing>,
    pub result: Types,
    pub relation: Relation,
    pub effects: Effects,
    pub can_fail: bool,
    /// It always fails: it only words an error.
    pub diverges: bool,
    pub range: Range,
    /// It gives an agentset that nothing else holds, which a loop may therefore shuffle in place.
    pub fresh: bool,
    /// It takes only a list, and the order of the numbers in that makes no difference but between zeros.
    pub unordered: bool,
    /// It reads the patches' lists of turtles, unless it gives a set of patches. The world keeps those only on demand.
    pub finds_turtles: bool,
    /// Of the code for a width, which the processor must have.
    pub address: fn(crate::vector::Width) -> *const u8,
}

impl Routine {
    /// The last part of its path.
    pub fn name(&self) -> &'static str {
        self.symbol.rsplit(':').next().unwrap_or(self.symbol)
    }

    pub fn is(&self, other: &Routine) -> bool {
        std::ptr::eq(self, other)
    }
}

/// How the type of a result follows from an input, counted among the parameters whose role is `Input`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Fixed,
    /// It has the type of that input, as with `n-of` and `but-first`.
    SameAs(usize),
    /// It is nobody or a member of that agentset, or anything if the input is a list, as with `one-of`.
    MemberOf(usize),
    /// It is a set of agents of that input's kind.
    SetOf(usize),
}

/// What is known of a number that a routine gives. Arithmetic on a finite number needs fewer checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Range {
    /// It may be infinite, or not a number at all.
    Any,
    /// It is finite if the numbers among its inputs are.
    LikeInputs,
    Finite,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Language {
    NetLogo,
    Logo,
    Hoc,
}

/// A part of a language's dictionary, or an extension of NetLogo.
#[derive(Debug)]
pub struct Category {
    pub language: Language,
    pub name: &'static str,
    pub is_extension: bool,
}

/// Gives the language and the category of the primitives in this module, and in any that imports its `CATEGORY`.
#[macro_export]
macro_rules! category {
    ($language:ident, $name:literal) => {
        const CATEGORY: $crate::declaration::Category = $crate::declaration::Category {
            language: $crate::declaration::Language::$language,
            name: $name,
            is_extension: false,
        };
    };
}

/// What the frontend does with the block of a primitive that has a routine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Block {
    /// Passes it as a `&Closure`, to be called with `self` and `myself`. An absent optional block is `Value::UNSET`.
    Closure,
    /// Runs it for each member of the agentset input in stored order, and passes a `&List` of member, key, member, key.
    Keys,
    /// The same, in shuffled order.
    ShuffledKeys,
    /// The routine has no parameter for it, and returns new agents, which are asked to run it.
    Creation,
}

/// A word of a language.
#[derive(Debug)]
pub struct Primitive {
    /// In lower case, the usual spelling first. A breed form holds `<breeds>`, `<breed>`, `<link-breeds>` or
    /// `<link-breed>` (plural and singular), and passes that breed to the routine's `Breed` parameter.
    pub names: &'static [&'static str],
    /// The `CATEGORY` that is in scope where it is declared.
    pub category: &'static Category,
    pub help: &'static str,
    /// If absent, `inputs()` takes them from the routine.
    pub declared_inputs: Option<&'static [Types]>,
    /// Whether the routine itself checks the inputs that it takes as any value.
    pub checks_inputs: bool,
    /// What is checked or prepared before the written input at an index is evaluated. That shows, since the input may
    /// draw or fail. A precheck is given the inputs so far, in order of evaluation, and one that takes any number of
    /// them runs before each later input too. Each must include those before it, and the primitive's routine must
    /// include them all, so that the frontend can leave out any that would make no difference. One before a block of
    /// keys is never left out.
    pub prechecks: &'static [(usize, &'static Routine)],
    /// The written inputs that are evaluated before the rest, which go from left to right.
    pub evaluated_first: &'static [usize],
    /// The written inputs whose types are checked only once all are evaluated.
    pub checked_last: &'static [usize],
    /// For a variadic primitive that takes in each input before it evaluates the next, as `word` does. Its result for
    /// one input alone can stand for that input, and an input of these types needs no such care.
    pub settles_all_but: Option<Types>,
    /// `Types::NONE` for a command.
    pub result: Types,
    /// If absent, `agents()` takes them from the routine's `Caller`.
    pub declared_agents: Option<AgentKinds>,
    /// Who runs its block. If absent: the members of its agent input, or the caller if it has none.
    pub block_agents: Option<AgentKinds>,
    pub block: Block,
    /// If absent, `ends_turn()` takes it from the routine's effects.
    pub declared_ends_turn: Option<bool>,
    /// The precedence of an infix operator, whose first input stands on its left.
    pub infix: Option<u8>,
    /// The precedence of a prefix word, if it is not the language's usual one.
    pub precedence: Option<u8>,
    pub right_associative: bool,
    /// How many inputs a variadic primitive takes without parentheses, and at least.
    pub default_inputs: Option<usize>,
    pub minimum_inputs: Option<usize>,
    /// Absent for a form that the frontend lowers by itself.
    pub routine: Option<&'static Routine>,
}

impl Primitive {
    #[doc(hidden)]
    pub const DEFAULT: Primitive = Primitive {
        names: &[],
        category: &Category { language: Language::NetLogo, name: "", is_extension: false },
        help: "",
        declared_inputs: None,
        checks_inputs: false,
        prechecks: &[],
        evaluated_first: &[],
        checked_last: &[],
        settles_all_but: None,
        result: Types::NONE,
        declared_agents: None,
        block_agents: None,
        block: Block::Closure,
        declared_ends_turn: None,
        infix: None,
        precedence: None,
        right_associative: false,
        default_inputs: None,
        minimum_inputs: None,
        routine: None,
    };

    pub fn of(language: Language) -> impl Iterator<Item = &'static Primitive> {
        PRIMITIVES.iter().filter(move |primitive| primitive.language() == language)
    }

    pub fn name(&self) -> &'static str {
        self.names[0]
    }

    pub fn language(&self) -> Language {
        self.category.language
    }

    /// The NetLogo extension that must be named for this primitive to exist.
    pub fn extension(&self) -> Option<&'static str> {
        self.category.is_extension.then_some(self.category.name)
    }

    pub fn is_reporter(&self) -> bool {
        !self.result.is_empty()
    }

    fn parameters(&self) -> impl Iterator<Item = &'static Parameter> {
        self.routine.into_iter().flat_map(|routine| routine.parameters)
    }

    /// The types of its written inputs, from left to right.
    pub fn inputs(&self) -> Vec<Types> {
        if let Some(inputs) = self.declared_inputs {
            return inputs.to_vec();
        }
        let written = |parameter: &Parameter| match (parameter.role, parameter.passing) {
            (Role::Input, Passing::Rest) => Some(Types::ANY | Types::REPEATABLE),
            (Role::Input, _) => Some(parameter.types & Types::ANY),
            (Role::Reference, _) => Some(Types::REFERENCE),
            _ => None,
        };
        self.parameters().filter_map(written).collect()
    }

    /// Whether an agent's turn under `ask-concurrent` ends after it, as it does after a command that changes agents.
    pub fn ends_turn(&self) -> bool {
        let changes_agents = Effects::WRITES.without(Effects::WRITES_STATE);
        let implied = self.routine.is_some_and(|routine| routine.effects.meets(changes_agents));
        self.declared_ends_turn.unwrap_or(implied && !self.is_reporter())
    }

    pub fn agents(&self) -> AgentKinds {
        let caller = self.parameters().find(|parameter| parameter.role == Role::Caller);
        let implied = caller.map(|parameter| AgentKinds::from_types(parameter.types));
        self.declared_agents.or(implied).unwrap_or(AgentKinds::ALL)
    }
}
