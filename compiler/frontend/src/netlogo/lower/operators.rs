//! Arithmetic, comparison and logic.

use logoc_core::Types;
use logoc_formats::Literal;
use logoc_formats::model::TurtleVariable;
use logoc_ir::{Binary, Comparison, Operation, ValueId};
use logoc_netlogo::comparison::{EQUAL, IS_TEXT, ORDER};
use logoc_netlogo::errors::NOT_FINITE;

use super::{Lowering, analysis};
use crate::netlogo::tree::{Kind, Node, Variable};

/// Whether the node reads the `breed` of one turtle or link.
fn is_breed_variable(node: &Node) -> bool {
    match (&node.kind, analysis::applies(node, "of")) {
        (Kind::Variable(Variable::TurtleOrLink { turtle, .. }), _) => {
            *turtle == TurtleVariable::Breed as usize
        }
        (_, Some(of)) => of.inputs[0].children().all(is_breed_variable),
        _ => false,
    }
}

impl Lowering<'_, '_> {
    pub(super) fn operator(&mut self, name: &str, inputs: &[Node]) -> ValueId {
        match name {
            "+" => self.arithmetic(Binary::Add, name, inputs),
            "-" => self.arithmetic(Binary::Subtract, name, inputs),
            "*" => self.arithmetic(Binary::Multiply, name, inputs),
            "/" => self.arithmetic(Binary::Divide, name, inputs),
            "<" => self.ordering(Comparison::Less, name, inputs),
            ">" => self.ordering(Comparison::Greater, name, inputs),
            "<=" => self.ordering(Comparison::LessOrEqual, name, inputs),
            ">=" => self.ordering(Comparison::GreaterOrEqual, name, inputs),
            "=" => self.equality(&inputs[0], &inputs[1]),
            "!=" => {
                let equal = self.equality(&inputs[0], &inputs[1]);
                self.not(equal)
            }
            "not" => {
                let truth = self.input(&inputs[0], Types::BOOLEAN, name);
                self.not(truth)
            }
            "xor" => {
                let (left, right) = (
                    self.input(&inputs[0], Types::BOOLEAN, name),
                    self.input(&inputs[1], Types::BOOLEAN, name),
                );
                self.binary(Binary::Xor, left, right)
            }
            "and" | "or" => {
                let first = self.input(&inputs[0], Types::BOOLEAN, name);
                let second = |this: &mut Self| this.input(&inputs[1], Types::BOOLEAN, name);
                match name {
                    "and" => self.choose(first, false, second, |this| this.immediate(false)),
                    _ => self.choose(first, false, |this| this.immediate(true), second),
                }
            }
            _ => unreachable!("{name} is declared as a form, and has no lowering"),
        }
    }

    pub(super) fn finite(&mut self, number: ValueId) -> ValueId {
        self.emit(Operation::Finite(&NOT_FINITE), &[number]);
        number
    }

    pub(super) fn ensure_divisor(&mut self, divisor: ValueId) {
        let zero = self.number(0.0);
        let is_allowed = self.compare(Comparison::NotEqual, divisor, zero);
        self.ensure(is_allowed, |builder| builder.raise("Division by zero."));
    }

    fn arithmetic(&mut self, binary: Binary, name: &str, inputs: &[Node]) -> ValueId {
        let (left, right) =
            (self.input(&inputs[0], Types::NUMBER, name), self.input(&inputs[1], Types::NUMBER, name));
        if binary == Binary::Divide {
            self.ensure_divisor(right);
        }
        let result = self.binary(binary, left, right);
        self.finite(result)
    }

    fn ordering(&mut self, comparison: Comparison, name: &str, inputs: &[Node]) -> ValueId {
        let (left, right) = (self.reporter(&inputs[0]), self.reporter(&inputs[1]));
        if self.types(left) | self.types(right) == Types::NUMBER {
            return self.compare(comparison, left, right);
        }
        let (first, second) = (self.is(left, Types::NUMBER), self.is(right, Types::NUMBER));
        let both = self.binary(Binary::And, first, second);
        self.choose(
            both,
            true,
            |this| this.compare(comparison, left, right),
            |this| {
                let name = this.text(name);
                let (order, zero) = (this.report(&ORDER, &[name, left, right]), this.number(0.0));
                // Only two of one sort have an order, so beside a number this has failed.
                let either = this.binary(Binary::Or, first, second);
                this.when(either, |builder| _ = builder.unreachable());
                this.compare(comparison, order, zero)
            },
        )
    }

    fn equality(&mut self, first: &Node, second: &Node) -> ValueId {
        let (left, right) = (self.reporter(first), self.reporter(second));
        for (one, other, value) in [(first, second, right), (second, first, left)] {
            match one.kind {
                Kind::Literal(Literal::Nobody) => {
                    let exists = self.exists(value);
                    return self.not(exists);
                }
                Kind::Literal(Literal::Text(_)) => {
                    let text = if value == left { right } else { left };
                    return self.report(&IS_TEXT, &[value, text]);
                }
                // An agent's own breed has a member that no other breed has.
                Kind::Breed(_) if is_breed_variable(other) => {
                    return self.value(Operation::Same, &[left, right]);
                }
                _ => {}
            }
        }
        let known = [self.types(left), self.types(right)];
        if known.contains(&Types::NUMBER) {
            return self.compare(Comparison::Equal, left, right);
        }
        if known.contains(&Types::BOOLEAN) {
            return self.value(Operation::Same, &[left, right]);
        }
        let (first, second) = (self.is(left, Types::NUMBER), self.is(right, Types::NUMBER));
        let either = self.binary(Binary::Or, first, second);
        self.choose(
            either,
            false,
            |this| this.compare(Comparison::Equal, left, right),
            |this| this.equal_non_numbers(left, right),
        )
    }

    fn equal_non_numbers(&mut self, left: ValueId, right: ValueId) -> ValueId {
        let same = self.value(Operation::Same, &[left, right]);
        let is_plain = self.is(left, Types::BOOLEAN | Types::AGENT | Types::NOBODY);
        let plain = |this: &mut Self| {
            // Nobody and the dead may equal one another.
            let (exists, other_exists) =
                (this.exists(left), |this: &mut Self| this.report(&EQUAL, &[left, right]));
            this.choose(exists, true, |_| same, other_exists)
        };
        self.choose(is_plain, false, plain, |this| {
            this.choose(same, false, |_| same, |this| this.report(&EQUAL, &[left, right]))
        })
    }
}
