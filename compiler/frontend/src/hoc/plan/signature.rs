//! What a procedure needs of its callers and of its frame, found by reading its body.

use indexmap::IndexMap;
use logoc_hoc::limits;
use logoc_hoc::machine::symbols::Kind;
use logoc_syntax::Diagnostic;
use logoc_syntax::hoc::{
    ArgumentKind, Declarator, Expression, ExpressionKind, Node, Procedure, ProcedureKind, Statement,
    StatementKind,
};

use super::already_declared;
use super::names::as_call;

#[derive(Clone, Copy)]
pub struct Local {
    pub is_object: bool,
    /// Whether `&` is applied to it.
    pub is_addressed: bool,
}

/// The default is that of code outside any procedure.
#[derive(Default)]
pub struct Signature {
    pub kind: Kind,
    pub locals: IndexMap<String, Local>,
    /// How many statements at the start of the body declare them.
    pub local_statements: usize,
    /// The highest `$n`.
    pub arity: usize,
    /// Whether it is given the number of its arguments.
    pub counts_arguments: bool,
    /// Whether it is given their address, and not each by itself.
    pub addresses_arguments: bool,
    /// Whether it loops over an iterator. The loop's body is another function, so all variables are in memory.
    pub iterates: bool,
}

impl Signature {
    pub fn of(procedure: &Procedure) -> Result<Signature, Diagnostic> {
        let kind = match procedure.kind {
            ProcedureKind::Proc => Kind::Proc,
            ProcedureKind::Func => Kind::Func,
            ProcedureKind::Obfunc => Kind::Obfunc,
            ProcedureKind::Iterator => Kind::Iterator,
        };
        let mut signature = Signature { kind, ..Signature::default() };
        if let StatementKind::Block(statements) = &procedure.body.kind {
            signature.read_locals(statements)?;
        }
        Node::Statement(&procedure.body).walk(&mut |node| signature.read(node));
        if signature.arity > limits::ARGUMENTS {
            let message = format!("a procedure may have at most {} arguments", limits::ARGUMENTS);
            return Err(Diagnostic::error(message).at(procedure.name.span));
        }
        signature.addresses_arguments |= signature.iterates;
        Ok(signature)
    }

    fn read_locals(&mut self, statements: &[Statement]) -> Result<(), Diagnostic> {
        for statement in statements {
            let StatementKind::Declare(declarator @ (Declarator::Local | Declarator::LocalObject), steps) =
                &statement.kind
            else {
                break;
            };
            self.local_statements += 1;
            for step in steps {
                let local = Local { is_object: *declarator == Declarator::LocalObject, is_addressed: false };
                if !step.subscripts.is_empty() {
                    return Err(
                        Diagnostic::error("syntax error: a local cannot be an array").at(step.name.span)
                    );
                }
                if self
                    .locals
                    .insert(step.name.text.clone(), local)
                    .is_some_and(|old| old.is_object != local.is_object)
                {
                    return Err(already_declared(&step.name));
                }
            }
        }
        Ok(())
    }

    fn read(&mut self, node: Node) {
        match (node, as_call(node)) {
            (_, Some(("numarg", _))) => self.counts_arguments = true,
            (_, Some(("argtype", _))) => (self.counts_arguments, self.addresses_arguments) = (true, true),
            (Node::Statement(Statement { kind: StatementKind::Iterate { .. }, .. }), _) => {
                self.iterates = true
            }
            (Node::Expression(Expression { kind, .. }), _) => match kind {
                ExpressionKind::Argument { position: Some(position), .. } => {
                    self.arity = self.arity.max(*position as usize)
                }
                ExpressionKind::Argument { position: None, .. } => {
                    (self.counts_arguments, self.addresses_arguments) = (true, true)
                }
                ExpressionKind::Address(target) => match &target.kind {
                    ExpressionKind::Named(step) => {
                        self.locals
                            .entry(step.name.text.clone())
                            .and_modify(|local| local.is_addressed = true);
                    }
                    ExpressionKind::Argument { kind: ArgumentKind::Number, .. } => {
                        self.addresses_arguments = true
                    }
                    _ => {}
                },
                _ => {}
            },
            _ => {}
        }
    }
}
