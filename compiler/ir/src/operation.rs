//! What an instruction can do. The comments give the inputs in order.

use crate::agents::AgentOperation;
use crate::{ConstantId, FunctionId, Label, LocalId, VariableId};
use logoc_core::{Routine, Status, Types};

/// The statuses that an error can have, as a mask.
pub const ERRORS: u8 = Status::Error as u8 | Status::Fatal as u8;

#[derive(Clone, Copy, Debug)]
pub enum Operation {
    Number(f64),
    /// A raw word.
    Integer(i64),
    /// The bits of a value that is neither a number nor on the heap.
    Immediate(u64),
    Constant(ConstantId),

    Unary(Unary),
    /// Two numbers, two integers or two booleans. Nothing is checked.
    Binary(Binary),
    /// Two integers, signed; or two values as numbers, where anything else is NaN.
    Compare(Comparison),
    /// Whether two values have the same bits.
    Same,
    /// A condition, and two values of which neither is counted.
    Select,

    /// Whether the value has one of these types.
    Is(Types),
    /// The value, which the frontend knows to have one of these types here.
    Narrow(Types),
    /// The value if it has one of these types. If not, `on_error(&Value, Integer, &Value)` is given the value, the
    /// types and the constant, and must fail.
    Check {
        types: Types,
        on_error: &'static Routine,
        name: ConstantId,
    },
    /// Takes the result of arithmetic. Unless it is finite, the routine is given it and must fail.
    Finite(&'static Routine),

    /// The place's base, if it has one.
    Load(Place),
    /// The place's base, if it has one, then the value.
    Store(Place),
    /// Releases what a local holds. It must be stored again before it is loaded.
    Forget(LocalId),
    /// Does nothing but keep its inputs alive until here, for code that holds raw addresses into them.
    KeepAlive,
    /// A list, and an integer that is in range.
    Item,

    Call(FunctionId),
    /// Leaves a `Convention::Tail` function for another. It must not be inside a `Try`.
    TailCall(FunctionId),
    Routine(&'static Routine),
    /// As `Routine`, but the last input is a list, whose items are the routine's remaining inputs.
    Spread(&'static Routine),
    /// What it prints as, then the captures. The function has `Convention::Uniform`.
    MakeClosure {
        function: FunctionId,
        kind: Types,
        inputs: usize,
    },
    /// Where the code of a uniform function is, as an integer.
    Address(FunctionId),
    /// The closure, then its arguments. A closure with no result gives unset.
    CallClosure,
    /// In a uniform function: the capture at this position.
    Capture(usize),
    /// In a uniform function: the list of its arguments from this position on.
    Arguments(usize),

    /// A condition, and two regions. `likely` is the condition's usual value, if the other is rare.
    If {
        likely: Option<bool>,
    },
    /// Runs its region once; `Break` leaves it early.
    Block(Label),
    /// Runs its region over and over, until a `Break`.
    Loop(Label),
    /// Leaves a block or loop, with a value if that has a result.
    Break(Label),
    Continue(Label),
    Return,
    /// Runs the first region, and the second if that unwinds with a status in this mask.
    Try(u8),
    /// Unwinds with a status. An error must be the one that a handler has just caught.
    Unwind(Status),
    /// Goes on unwinding with the status that a handler was given.
    Resume,
    Unreachable,
    /// Fails if the run's alarm has gone off. A frontend puts one in each loop that might never end.
    Poll,
    /// Names the value that errors in the rest of this region are blamed on.
    Blame,

    /// The generator's next number in [0, 1).
    DrawFraction,
    /// The generator's `long_below`, as an integer. The input is a positive integer.
    DrawBelow,
    /// Likewise for the generator's `below`.
    DrawPlace,

    Agent(AgentOperation),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Negate,
    Absolute,
    SquareRoot,
    Floor,
    Ceiling,
    Truncate,
    Not,
    /// From a signed integer, or a boolean, to a number.
    ToNumber,
    /// From a number, toward zero and saturating, or from a boolean, to an integer.
    ToInteger,
    /// A value's bits, as an integer.
    Bits,
    /// The value of these types, not counted ones, whose bits an integer holds.
    FromBits(Types),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    /// Integers divide unsigned, and never by zero.
    Divide,
    /// Of integers only, likewise.
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// Of integers only: less, unsigned, which tests an index against both ends at once.
    Below,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    /// It must be stored before it is loaded.
    Local(LocalId),
    /// A field has its owner as its base.
    Variable(VariableId),
    Memory {
        base: Base,
        offset: i32,
        content: Content,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    /// The start of the `RunState`. It takes no input.
    Context,
    /// The address in a heap value, to which `logoc_core::layout::BODY` and the like apply.
    Object,
    /// An integer.
    Address,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Content {
    /// A `Value` of these types, which the place owns. With `Types::NUMBER` it may be a plain `f64`.
    Value(Types),
    /// An unsigned integer of 1, 2, 4 or 8 bytes.
    Integer(u8),
}

impl Place {
    pub const fn context(offset: usize, content: Content) -> Place {
        Place::Memory { base: Base::Context, offset: offset as i32, content }
    }

    pub const fn object(offset: usize, content: Content) -> Place {
        Place::Memory { base: Base::Object, offset: offset as i32, content }
    }

    pub const fn address(offset: usize, content: Content) -> Place {
        Place::Memory { base: Base::Address, offset: offset as i32, content }
    }
}

impl Content {
    pub const WORD: Content = Content::Integer(8);
    pub const NUMBER: Content = Content::Value(Types::NUMBER);
}

impl Operation {
    /// Whether it is one of the dialect's loops, which are taken to be hot.
    pub(crate) fn is_dialect_loop(self) -> bool {
        matches!(self, Operation::Agent(operation) if operation.is_loop())
    }

    /// The routine that it calls in the ordinary course of things.
    pub fn routine(self) -> Option<&'static Routine> {
        match self {
            Operation::Routine(routine) | Operation::Spread(routine) => Some(routine),
            _ => None,
        }
    }
}
