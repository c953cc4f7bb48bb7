//! What can be told about names from the text alone.

use logoc_hoc::machine::symbols::{Kind, Symbols, is_reserved};
use logoc_syntax::hoc::{
    ArgumentKind, Declarator, Expression, ExpressionKind, Name, Node, Statement, StatementKind, Step,
};

use super::Signature;

#[derive(Clone, Copy)]
pub enum Mention<'tree> {
    /// With the number of dimensions.
    Declaration(Kind, usize),
    /// With the value, unless it is the variable of a loop.
    Assignment(Option<&'tree Expression>),
    Call,
    Use,
}

impl Mention<'_> {
    /// The kind that this gives to a name, if that is a change.
    pub fn declares(self, name: &Name, known: Kind) -> Option<Kind> {
        match self {
            Mention::Declaration(kind, _)
                if kind == known || (kind, known) == (Kind::Object, Kind::Objects) =>
            {
                None
            }
            Mention::Declaration(kind, _) => Some(kind),
            Mention::Assignment(_) if known == Kind::Undeclared && !is_reserved(&name.text) => {
                Some(Kind::Number)
            }
            _ => None,
        }
    }
}

/// The kind that a declaration gives, unless it declares a local.
pub fn declared_kind(declarator: Declarator, step: &Step) -> Option<Kind> {
    Some(match (declarator, step.subscripts.is_empty()) {
        (Declarator::Double, _) => Kind::Numbers,
        (Declarator::Strdef, _) => Kind::Text,
        (Declarator::Objref, true) => Kind::Object,
        (Declarator::Objref, false) => Kind::Objects,
        (Declarator::Create, true) => Kind::Section,
        (Declarator::Create, false) => Kind::Sections,
        (Declarator::Local | Declarator::LocalObject, _) => return None,
    })
}

/// The names in a statement, in order, apart from locals and those after a dot.
pub fn mentions<'tree>(
    statement: &'tree Statement,
    signature: &Signature,
) -> Vec<(&'tree Name, Mention<'tree>)> {
    let mut found = Vec::new();
    let assignment = |target: &'tree Expression, value| match &target.kind {
        ExpressionKind::Named(step) if step.subscripts.is_empty() && step.arguments.is_none() => {
            Some((&step.name, Mention::Assignment(value)))
        }
        _ => None,
    };
    Node::Statement(statement).walk(&mut |node| match node {
        Node::Statement(Statement { kind: StatementKind::Declare(declarator, steps), .. }) => {
            found.extend(steps.iter().filter_map(|step| {
                Some((
                    &step.name,
                    Mention::Declaration(declared_kind(*declarator, step)?, step.subscripts.len()),
                ))
            }))
        }
        Node::Statement(Statement { kind: StatementKind::Range { variable, .. }, .. }) => {
            found.extend(assignment(variable, None))
        }
        Node::Expression(Expression { kind: ExpressionKind::Assign { target, value, .. }, .. }) => {
            found.extend(assignment(target, Some(value)));
        }
        Node::Expression(Expression { kind: ExpressionKind::Named(step), .. }) => {
            found.push((&step.name, if step.arguments.is_some() { Mention::Call } else { Mention::Use }));
        }
        _ => {}
    });
    found.retain(|(name, _)| !signature.locals.contains_key(&name.text));
    found
}

/// Whether an expression at the top level, or in a procedure there, can only be a number.
pub fn is_plainly_number(expression: &Expression, symbols: &Symbols, signature: &Signature) -> bool {
    match &expression.kind {
        ExpressionKind::Named(Step { name, .. }) => match signature.locals.get(&name.text) {
            Some(local) => !local.is_object,
            None if is_reserved(&name.text) => name.text != "secname" && symbols.class(&name.text).is_none(),
            None => matches!(symbols.kind(&name.text), Kind::Number | Kind::Numbers | Kind::Func),
        },
        ExpressionKind::Argument { kind, .. } => matches!(kind, ArgumentKind::Number | ArgumentKind::Pointer),
        ExpressionKind::Group(inner) | ExpressionKind::Assign { value: inner, .. } => {
            is_plainly_number(inner, symbols, signature)
        }
        ExpressionKind::Text(_)
        | ExpressionKind::Member(..)
        | ExpressionKind::New(..)
        | ExpressionKind::Address(_) => false,
        _ => true,
    }
}

/// The name and the arguments, if the node calls a function by name.
pub fn as_call(node: Node<'_>) -> Option<(&str, &[Expression])> {
    let Node::Expression(Expression { kind: ExpressionKind::Named(step), .. }) = node else { return None };
    Some((&step.name.text, step.arguments.as_deref()?))
}

pub fn as_literal(expression: &Expression) -> Option<&str> {
    if let ExpressionKind::Text(text) = &expression.kind { Some(text) } else { None }
}

pub fn runs_text(node: Node) -> bool {
    matches!(as_call(node), Some(("execute" | "execute1" | "load_file" | "xopen", _)))
}

/// Whether the node runs text that could declare more than a number, which is what an unknown name is taken for.
pub fn can_declare(node: Node) -> bool {
    const DECLARING: [&str; 8] = ["~", "double", "strdef", "obj", "create", "execute", "load_file", "xopen"];
    match as_call(node) {
        Some(("execute" | "execute1", [text, ..])) => as_literal(text)
            .is_none_or(|text| text.contains('(') || DECLARING.iter().any(|word| text.contains(word))),
        _ => runs_text(node),
    }
}

pub fn may_run_code(node: Node, symbols: &Symbols) -> bool {
    match node {
        Node::Expression(Expression { kind: ExpressionKind::New(class, _), .. }) => !is_reserved(&class.text),
        Node::Expression(Expression { kind: ExpressionKind::Member(..), .. }) => {
            !symbols.templates.is_empty()
        }
        _ => runs_text(node) || as_call(node).is_some_and(|(name, _)| !is_reserved(name)),
    }
}

/// `new List("Name")`
pub fn tracks_instances(node: Node) -> bool {
    let Node::Expression(Expression { kind: ExpressionKind::New(class, arguments), .. }) = node else {
        return false;
    };
    class.text == "List" && !arguments.is_empty()
}
