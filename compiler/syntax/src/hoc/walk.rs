//! Visiting a tree in the order of its text.

use super::{Expression, ExpressionKind, Item, Statement, StatementKind, Step};

#[derive(Clone, Copy)]
pub enum Node<'tree> {
    Item(&'tree Item),
    Statement(&'tree Statement),
    Expression(&'tree Expression),
}

impl<'tree> Node<'tree> {
    /// Visits this node and then all that it holds.
    pub fn walk(self, visit: &mut dyn FnMut(Node<'tree>)) {
        visit(self);
        self.children(&mut |child| child.walk(visit));
    }

    /// Whether this node, or any that it holds, passes the test.
    pub fn any(self, mut test: impl FnMut(Node<'tree>) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |node| found = found || test(node));
        found
    }

    pub fn children(self, visit: &mut dyn FnMut(Node<'tree>)) {
        match self {
            Node::Item(Item::Statement(statement)) => visit(Node::Statement(statement)),
            Node::Item(Item::Procedure(procedure)) => visit(Node::Statement(&procedure.body)),
            Node::Item(Item::Template(template)) => template.items.iter().map(Node::Item).for_each(visit),
            Node::Item(Item::Public(..) | Item::External(..)) => {}
            Node::Statement(statement) => statement_children(&statement.kind, visit),
            Node::Expression(expression) => expression_children(&expression.kind, visit),
        }
    }

    pub(super) fn depth(self) -> usize {
        match self {
            Node::Item(_) => 0,
            Node::Statement(statement) => statement.depth,
            Node::Expression(expression) => expression.depth,
        }
    }
}

impl Step {
    /// The subscripts, then the arguments.
    pub fn inputs(&self) -> impl Iterator<Item = &Expression> {
        self.subscripts.iter().chain(self.arguments.iter().flatten())
    }
}

fn statement_children<'tree>(kind: &'tree StatementKind, visit: &mut dyn FnMut(Node<'tree>)) {
    use Node::{Expression, Statement};
    use StatementKind::*;
    match kind {
        StatementKind::Expression(value) | Return(Some(value)) | Access(value) => visit(Expression(value)),
        Block(statements) => statements.iter().map(Statement).for_each(visit),
        Print(values) => values.iter().map(Expression).for_each(visit),
        Declare(_, steps) => steps.iter().flat_map(Step::inputs).map(Expression).for_each(visit),
        If { condition, then, otherwise } => {
            visit(Expression(condition));
            visit(Statement(then));
            otherwise.as_deref().map(Statement).map(visit);
        }
        Loop { start, condition, step, body } => {
            start.as_deref().map(Statement).map(&mut *visit);
            visit(Expression(condition));
            step.as_deref().map(Statement).map(&mut *visit);
            visit(Statement(body));
        }
        Range { variable, first, last, body } => {
            [variable, &**first, last].map(Expression).into_iter().chain([Statement(body)]).for_each(visit);
        }
        Iterate { call: head, body }
        | InSection { section: head, body }
        | ForSections { pattern: Some(head), body }
        | IfSection { pattern: head, body } => {
            visit(Expression(head));
            visit(Statement(body));
        }
        ForSections { pattern: None, body } => visit(Statement(body)),
        IteratorStatement | Return(None) | Break | Continue | Stop | Simulation(_) => {}
    }
}

fn expression_children<'tree>(kind: &'tree ExpressionKind, visit: &mut dyn FnMut(Node<'tree>)) {
    use ExpressionKind::*;
    let mut visit = |child: &'tree Expression| visit(Node::Expression(child));
    match kind {
        Number(_) | Text(_) | Argument { subscript: None, .. } => {}
        Named(step) => step.inputs().for_each(visit),
        Member(object, step) => std::iter::once(&**object).chain(step.inputs()).for_each(visit),
        New(_, arguments) => arguments.iter().for_each(visit),
        Argument { subscript: Some(inner), .. }
        | Address(inner)
        | Group(inner)
        | Negate(inner)
        | Not(inner) => visit(inner),
        Binary(_, left, right) | Assign { target: left, value: right, .. } => {
            visit(left);
            visit(right);
        }
    }
}
