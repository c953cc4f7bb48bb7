//! The tree. What a name stands for is not known yet, so `a[1]`, `f(x)` and `Cell[0]` are all a [`Step`].

use logoc_formats::Span;

use super::Node;
use crate::Diagnostic;
use crate::limits::NESTING;

#[derive(Clone, Debug, PartialEq)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// What may stand at the top level of a file or of a template.
#[derive(Debug)]
pub enum Item {
    Statement(Statement),
    Procedure(Procedure),
    Template(Template),
    Public(Vec<Name>, Span),
    External(Vec<Name>, Span),
}

impl Item {
    pub fn span(&self) -> Span {
        match self {
            Item::Statement(Statement { span, .. })
            | Item::Procedure(Procedure { span, .. })
            | Item::Template(Template { span, .. })
            | Item::Public(_, span)
            | Item::External(_, span) => *span,
        }
    }
}

#[derive(Debug)]
pub struct Template {
    pub name: Name,
    pub items: Vec<Item>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProcedureKind {
    Proc,
    Func,
    Obfunc,
    Iterator,
}

#[derive(Debug)]
pub struct Procedure {
    pub kind: ProcedureKind,
    pub name: Name,
    pub body: Statement,
    pub span: Span,
}

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
    pub(super) depth: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Declarator {
    Double,
    Strdef,
    Objref,
    Create,
    Local,
    LocalObject,
}

#[derive(Debug)]
pub enum StatementKind {
    Expression(Expression),
    Block(Vec<Statement>),
    Print(Vec<Expression>),
    /// Each step's subscripts are the dimensions.
    Declare(Declarator, Vec<Step>),
    If {
        condition: Expression,
        then: Box<Statement>,
        otherwise: Option<Box<Statement>>,
    },
    /// `while`, and the C form of `for`.
    Loop {
        start: Option<Box<Statement>>,
        condition: Expression,
        step: Option<Box<Statement>>,
        body: Box<Statement>,
    },
    /// `for i = first, last`
    Range {
        variable: Expression,
        first: Box<Expression>,
        last: Box<Expression>,
        body: Box<Statement>,
    },
    /// `for iterator(arguments)`
    Iterate {
        call: Expression,
        body: Box<Statement>,
    },
    IteratorStatement,
    Return(Option<Expression>),
    Break,
    Continue,
    Stop,
    Access(Expression),
    InSection {
        section: Expression,
        body: Box<Statement>,
    },
    /// `forall`, or `forsec` with its pattern.
    ForSections {
        pattern: Option<Expression>,
        body: Box<Statement>,
    },
    IfSection {
        pattern: Expression,
        body: Box<Statement>,
    },
    /// `insert`, `connect` and the like, by their keyword.
    Simulation(Name),
}

#[derive(Debug)]
pub struct Expression {
    pub kind: ExpressionKind,
    pub span: Span,
    pub(super) depth: usize,
}

/// A name with what follows it.
#[derive(Debug)]
pub struct Step {
    pub name: Name,
    pub subscripts: Vec<Expression>,
    pub arguments: Option<Vec<Expression>>,
}

/// What an argument is read as: `$1`, `$s1`, `$o1` or `$&1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArgumentKind {
    Number,
    Text,
    Object,
    Pointer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Power,
}

#[derive(Debug)]
pub enum ExpressionKind {
    Number(f64),
    Text(String),
    Named(Step),
    Member(Box<Expression>, Step),
    /// The position counts from 1; without one it is the local `i`.
    Argument {
        kind: ArgumentKind,
        position: Option<u32>,
        subscript: Option<Box<Expression>>,
    },
    New(Name, Vec<Expression>),
    Address(Box<Expression>),
    /// Parentheses, which make an assignment echo its value.
    Group(Box<Expression>),
    Negate(Box<Expression>),
    Not(Box<Expression>),
    Binary(Operator, Box<Expression>, Box<Expression>),
    Assign {
        target: Box<Expression>,
        operator: Option<Operator>,
        value: Box<Expression>,
    },
}

/// Every later pass recurses over the tree, so its depth is bounded as it is built.
fn depth(node: Node, span: Span) -> Result<usize, Diagnostic> {
    let mut deepest = 0;
    node.children(&mut |child| deepest = deepest.max(child.depth()));
    if deepest >= NESTING {
        return Err(Diagnostic::error(format!("this is nested more than {NESTING} levels deep")).at(span));
    }
    Ok(deepest + 1)
}

impl Statement {
    pub(super) fn new(kind: StatementKind, span: Span) -> Result<Statement, Diagnostic> {
        let statement = Statement { kind, span, depth: 0 };
        Ok(Statement { depth: depth(Node::Statement(&statement), span)?, ..statement })
    }
}

impl Expression {
    pub(super) fn new(kind: ExpressionKind, span: Span) -> Result<Expression, Diagnostic> {
        let expression = Expression { kind, span, depth: 0 };
        Ok(Expression { depth: depth(Node::Expression(&expression), span)?, ..expression })
    }

    pub(super) fn binary(left: Self, operator: Operator, right: Self) -> Result<Self, Diagnostic> {
        let span = left.span.to(right.span);
        Expression::new(ExpressionKind::Binary(operator, left.into(), right.into()), span)
    }

    /// An assignment takes only the operand next to it: `1 + x = 3` is `1 + (x = 3)`.
    pub(super) fn assign(left: Self, operator: Option<Operator>, value: Self) -> Result<Self, Diagnostic> {
        use ExpressionKind::*;
        let span = left.span.to(value.span);
        let kind = match left.kind {
            Binary(outer, first, last) => Binary(outer, first, Self::assign(*last, operator, value)?.into()),
            Negate(last) => Negate(Self::assign(*last, operator, value)?.into()),
            Not(last) => Not(Self::assign(*last, operator, value)?.into()),
            Named(_) | Member(..) | Argument { .. } => {
                Assign { target: left.into(), operator, value: value.into() }
            }
            _ => return Err(Diagnostic::error("syntax error: this cannot be assigned to").at(left.span)),
        };
        Expression::new(kind, span)
    }
}

impl ExpressionKind {
    /// `written` is a token such as `$o2`.
    pub(super) fn argument(written: &str, subscript: Option<Expression>) -> ExpressionKind {
        let (kind, position) = match written.as_bytes()[1] {
            b's' => (ArgumentKind::Text, &written[2..]),
            b'o' => (ArgumentKind::Object, &written[2..]),
            b'&' => (ArgumentKind::Pointer, &written[2..]),
            _ => (ArgumentKind::Number, &written[1..]),
        };
        let position = (position != "i").then(|| position.parse().unwrap_or(u32::MAX));
        ExpressionKind::Argument { kind, position, subscript: subscript.map(Box::new) }
    }
}
