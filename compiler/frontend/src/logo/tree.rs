//! What Logo code does, once its names are resolved and its control forms are written out as plain loops.

use std::ops::Range;
use std::sync::Arc;

use logoc_core::{Routine, Value};
use logoc_formats::Span;
use logoc_logo::errors::Code;
use logoc_logo::machine::symbols::Symbol;
use logoc_logo::machine::workspace::ProcedureId;

/// An index into `Function::variables`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Local(pub usize);

/// A node may or may not have a value. Wherever one is needed, or none is, lowering adds the check.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Node {
    /// The bits of a value that is not on the heap.
    Immediate(u64),
    TableEntry {
        index: usize,
        is_list: bool,
    },
    /// One of the constants that were taken out of late code.
    Lifted(usize),
    /// The place that errors point to, and the name there.
    Placed(Span, Arc<str>, Box<Node>),
    /// The node's value, or unset if it has none.
    Unchecked(Box<Node>),
    Fail(Code, String),

    Get(Local),
    Set(Local, Box<Node>),
    /// Makes a local of the innermost frame, with this value.
    Declare(Local, Box<Node>),
    /// Of a variable that no enclosing code has declared.
    Read(Symbol),
    Write(Symbol, Box<Node>),

    /// Inputs are converted to what the routine takes.
    Routine(Callee, Vec<Node>),
    Operate(Operator, Vec<Node>),
    Call(ProcedureId, Vec<Node>),
    /// A call in the current frame, which is the one that a new turtle keeps.
    Construct(ProcedureId, Vec<Node>),

    /// The last one gives the value.
    Sequence(Vec<Node>),
    If(Box<[Node; 3]>),
    /// `Break` leaves the innermost one.
    Block(Box<Node>),
    Break(Box<Node>),
    Loop(Box<Node>),
    /// A procedure's body, which `Goto` starts again.
    Tagged(Box<Node>),
    Goto,
    /// With whether there must be a value; `None` if there may be.
    Output(Box<Node>, Option<bool>),

    /// The locals made in it end with it. The number is an index into `Function::frames`.
    Frame(usize, Box<Node>),
    /// A local that ends with the body, whose own locals go on.
    Bound(Local, Box<Node>),
    /// The first node begins a scope of the machine's.
    Scope {
        parts: Box<[Node; 2]>,
        changes_turtle: bool,
    },
    /// The tag, and the body.
    Catch(Box<[Node; 2]>),

    /// Another function of the unit, as a value.
    Closure {
        function: usize,
        has_value: bool,
    },
    /// What that function may do, if it is self-contained.
    SideEffects(usize),
    /// The function, then its inputs and last the collection.
    At(usize, Vec<Node>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operator {
    /// Of any number of numbers.
    Add,
    Multiply,
    Subtract,
    Divide,
    Negate,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    Not,
    IsUnset,
    /// Of a list.
    Length,
    /// A list, and a position in it from 1.
    Item,
}

#[derive(Clone, Copy)]
pub struct Callee(pub &'static Routine);

impl PartialEq for Callee {
    fn eq(&self, other: &Callee) -> bool {
        self.0.is(other.0)
    }
}

impl Eq for Callee {}

impl std::hash::Hash for Callee {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl Node {
    pub const NOTHING: Node = Node::Sequence(Vec::new());

    pub fn of(value: impl Into<Value>) -> Node {
        Node::Immediate(value.into().bits())
    }

    pub fn unset() -> Node {
        Node::NOTHING.unchecked()
    }

    pub fn unchecked(self) -> Node {
        Node::Unchecked(Box::new(self))
    }

    pub fn routine(routine: &'static Routine, inputs: impl Into<Vec<Node>>) -> Node {
        Node::Routine(Callee(routine), inputs.into())
    }

    pub fn branch(condition: Node, then: Node, otherwise: Node) -> Node {
        Node::If(Box::new([condition, then, otherwise]))
    }

    pub fn break_if(condition: Node, result: Node) -> Node {
        Node::branch(condition, Node::Break(Box::new(result)), Node::NOTHING)
    }

    /// Does the steps over and over, until one breaks.
    pub fn looping(mut steps: Vec<Node>) -> Node {
        steps.push(Node::NOTHING);
        Node::Block(Box::new(Node::Loop(Box::new(Node::Sequence(steps)))))
    }
}

impl Operator {
    pub fn of(self, inputs: impl Into<Vec<Node>>) -> Node {
        Node::Operate(self, inputs.into())
    }
}

impl Local {
    pub fn get(self) -> Node {
        Node::Get(self)
    }

    pub fn set(self, value: Node) -> Node {
        Node::Set(self, Box::new(value))
    }

    pub fn add(self, amount: Node) -> Node {
        self.set(Operator::Add.of([self.get(), amount]))
    }
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Variable {
    /// Absent for one of the compiler's own.
    pub symbol: Option<Symbol>,
    pub frame: usize,
    /// The first of the events that happen while it exists. They go on to the end of its frame, or to `last_event`.
    pub first_event: usize,
    pub last_event: Option<usize>,
    /// Other code may look for it by name, so it lives in its cell. If not, it is a plain local.
    pub is_dynamic: bool,
    pub may_be_unset: bool,
    pub is_read: bool,
    pub is_assigned: bool,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Frame {
    pub events: Range<usize>,
    /// It has dynamic locals, so it must be opened and closed when the program runs.
    pub is_real: bool,
}

/// Something that may find a variable by its name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Event {
    Sees(Symbol),
    SeesAll,
    Calls(ProcedureId),
    /// Another function of the unit.
    Runs(usize),
    /// A member, which sees the variables of its class's constructor.
    Lends(ProcedureId),
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Kind {
    Procedure(ProcedureId),
    /// A line of the top level.
    #[default]
    Line,
    /// A list that is run late, in some procedure's frame.
    List,
    /// What a turtle does for `@`, or the expression of a live variable.
    Operation,
    /// An operation whose variables the turtle keeps.
    Construction,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Function {
    pub kind: Kind,
    /// As traces show it.
    pub name: String,
    /// Each with the default value of an optional input.
    pub parameters: Vec<(Local, Option<Node>)>,
    pub body: Option<Node>,
    pub variables: Vec<Variable>,
    /// The first is the function's own.
    pub frames: Vec<Frame>,
    pub events: Vec<Event>,
    /// The names whose meaning its parse rests on.
    pub relied: Vec<ProcedureId>,
    pub facts: Facts,
}

/// What a function does by itself.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Facts {
    /// It may run code that the compiler has not seen, or change a definition, so it calls procedures by name.
    /// The analysis extends this to its callers.
    pub is_open: bool,
    pub reaches_out: bool,
    pub writes_arrays: bool,
    pub assigns: Vec<Symbol>,
    pub assigns_any: bool,
    pub loops: bool,
    pub outputs: bool,
    pub has_privates: bool,
}
