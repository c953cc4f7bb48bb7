//! The checked tree: every name resolved, and every arity, type and agent kind that NetLogo checks agreed.
//!
//! Parentheses leave no trace. Depth is bounded in proportion to `logoc_syntax::limits::NESTING`.

use logoc_core::AgentKinds;
use logoc_core::declaration::Primitive;
use logoc_formats::{Literal, Span};

/// A procedure of the model, or a fragment: a step, a metric, a plot's code, a string given to `run`.
#[derive(Clone, Debug)]
pub struct Procedure {
    /// In lower case. Empty for a fragment.
    pub name: String,
    pub span: Span,
    /// The word `end`, or where a fragment ends.
    pub end: Span,
    pub reporter: bool,
    pub agents: AgentKinds,
    /// How many of the first locals are its inputs.
    pub inputs: usize,
    /// Those of its anonymous procedures too.
    pub locals: Vec<Local>,
    /// A `Body::Reporter` only in a fragment. A `to-report` has commands.
    pub body: Body,
}

#[derive(Clone, Debug)]
pub enum Body {
    Commands(Vec<Node>),
    Reporter(Box<Node>),
}

/// An index into `Procedure::locals`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LocalId(pub usize);

#[derive(Clone, Debug, Default)]
pub struct Local {
    /// In lower case. Empty if it has none: an input of a concise form, or a hidden literal.
    pub name: String,
    /// It is the target of some `set`.
    pub assigned: bool,
    /// An anonymous procedure within its scope uses it.
    pub captured: bool,
    /// It is declared inside an `ask`, an `ask-concurrent` or an anonymous procedure, or is an input of one.
    pub nested: bool,
}

#[derive(Clone, Debug)]
pub struct Node {
    /// All of it, with its inputs.
    pub span: Span,
    /// For a block or an anonymous procedure, who may run what is inside. For a command, who may run it, given the
    /// code before it and the code within it, which NetLogo tests on reaching it. Elsewhere, the same up to that
    /// point. This is NetLogo's inference, which passes over a few places, and so no proof.
    pub agents: AgentKinds,
    pub kind: Kind,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Literal(Literal),
    Local(LocalId),
    Variable(Variable),
    /// The agentset of a breed. `turtles` and `links` are primitives.
    Breed(BreedId),
    /// Of `Program::procedures[procedure]`.
    Call {
        procedure: usize,
        inputs: Vec<Node>,
    },
    /// Of `Project::foreign[word]`.
    ForeignCall {
        word: usize,
        inputs: Vec<Node>,
    },
    Apply(Application),
    /// `(- x)`.
    Negate(Box<Node>),
    /// An optional block that was left out is here as an empty one, with an empty span.
    CommandBlock(Vec<Node>),
    ReporterBlock(Box<Node>),
    Anonymous(Box<Anonymous>),
    /// The target is a `Local`.
    Let(Assignment),
    /// The target is a `Local` or a `Variable`.
    Set(Assignment),
    /// `let [a b] list`.
    LetEach(Destructuring),
    SetEach(Destructuring),
    /// A word taken for its spelling, as written.
    Symbol(String),
    /// The words of a bracketed group taken unparsed, with a space between each two.
    CodeBlock(String),
    /// A variable named and not read, as by `diffuse`: a `Global`, `Turtle` or `Patch`.
    Reference(Variable),
}

#[derive(Clone, Debug)]
pub struct Application {
    pub primitive: &'static Primitive,
    /// The name as written. Errors give it in upper case.
    pub name: Span,
    pub breed: Option<BreedId>,
    /// From left to right. An infix operator's first is its left.
    pub inputs: Vec<Node>,
}

#[derive(Clone, Debug)]
pub struct Assignment {
    pub target: Box<Node>,
    pub value: Box<Node>,
}

#[derive(Clone, Debug)]
pub struct Destructuring {
    pub targets: Vec<Node>,
    pub list: Box<Node>,
}

#[derive(Clone, Debug)]
pub struct Anonymous {
    /// It may be given more values than this, but not fewer.
    pub inputs: Vec<LocalId>,
    /// A concise form, such as `sentence` in `reduce sentence lists`, is expanded to a body that applies the word
    /// to the inputs.
    pub body: Body,
    /// A concise form of a variadic primitive, which is to get every value supplied instead of `inputs`.
    pub variadic: bool,
    /// The locals from outside it that it uses, or that those within it use, in ascending order.
    pub captured: Vec<LocalId>,
    /// What NetLogo prints after `(anonymous reporter: `, such as `[ x -> x + 1 ]`.
    pub source: String,
}

/// An index into the schema's `breeds` or `link_breeds`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BreedId {
    Turtles(usize),
    Links(usize),
}

/// Indices are those of `Schema`: `globals`, `turtle_variables()` and so on, built-in variables first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Variable {
    Global(usize),
    Turtle(usize),
    /// Of the patch itself, or of the one that a turtle stands on.
    Patch(usize),
    Link(usize),
    TurtleOrLink {
        turtle: usize,
        link: usize,
    },
    /// Into `Schema::breed_variables()`.
    TurtleBreed(usize),
    /// Into `Schema::link_breed_variables()`.
    LinkBreed(usize),
}

/// The setup or update code of a plot, or of one of its pens.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct PlotSlot {
    pub plot: usize,
    pub pen: Option<usize>,
    pub setup: bool,
}

impl Body {
    pub fn nodes(&self) -> &[Node] {
        match self {
            Body::Commands(commands) => commands,
            Body::Reporter(reporter) => std::slice::from_ref(reporter),
        }
    }

    pub fn nodes_mut(&mut self) -> &mut [Node] {
        match self {
            Body::Commands(commands) => commands,
            Body::Reporter(reporter) => std::slice::from_mut(reporter),
        }
    }
}

/// Defines the walk over a node's children once, for shared and for mutable access.
macro_rules! children {
    ($name:ident, $one:ident, $nodes:ident $(, $mutable:tt)?) => {
        /// The nodes directly within this one, in the order written.
        pub fn $name(&$($mutable)? self) -> impl Iterator<Item = &$($mutable)? Node> {
            use std::slice::$one as one;
            let (first, second): (&$($mutable)? [Node], &$($mutable)? [Node]) = match &$($mutable)? self.kind {
                Kind::Call { inputs, .. }
                | Kind::ForeignCall { inputs, .. }
                | Kind::Apply(Application { inputs, .. })
                | Kind::CommandBlock(inputs) => (inputs, &$($mutable)? []),
                Kind::Negate(node) | Kind::ReporterBlock(node) => (one(node), &$($mutable)? []),
                Kind::Anonymous(anonymous) => (anonymous.body.$nodes(), &$($mutable)? []),
                Kind::Let(Assignment { target, value }) | Kind::Set(Assignment { target, value }) => {
                    (one(target), one(value))
                }
                Kind::LetEach(Destructuring { targets, list }) | Kind::SetEach(Destructuring { targets, list }) => {
                    (targets, one(list))
                }
                _ => (&$($mutable)? [], &$($mutable)? []),
            };
            first.into_iter().chain(second)
        }
    };
}

impl Node {
    children!(children, from_ref, nodes);
    children!(children_mut, from_mut, nodes_mut, mut);
}
