//! Arithmetic, comparisons, and the conversions that they and routines need.

use logoc_core::abi::Passing;
use logoc_core::{Routine, Types};
use logoc_ir::{Binary, Comparison, Operation, Unary, ValueId};
use logoc_logo::arithmetic::DIVISION_BY_ZERO;
use logoc_logo::predicates::EQUALP;
use logoc_logo::value::{TO_NUMBER, TO_TRUTH};

use super::Lowering;
use crate::logo::tree::{Node, Operator};

impl Lowering<'_> {
    /// The value if it has the types, and otherwise what the routine makes of it.
    fn converted(&mut self, value: ValueId, types: Types, routine: &'static Routine) -> ValueId {
        if self.builder.types(value).within(types) {
            return value;
        }
        let fits = self.builder.is(value, types);
        let usual = self.builder.region(|builder| Some(builder.narrow(value, types)));
        let rare = self.builder.region(|builder| builder.routine(routine, &[value]));
        self.builder.branch_likely(fits, usual, rare).unwrap_or(value)
    }

    fn number(&mut self, value: ValueId) -> ValueId {
        self.converted(value, Types::NUMBER, &TO_NUMBER)
    }

    pub(super) fn truth(&mut self, value: ValueId) -> ValueId {
        self.converted(value, Types::BOOLEAN, &TO_TRUTH)
    }

    pub(super) fn values(&mut self, nodes: &[Node]) -> Vec<ValueId> {
        nodes.iter().map(|node| self.value(node)).collect()
    }

    pub(super) fn routine(&mut self, routine: &'static Routine, inputs: &[Node]) -> Option<ValueId> {
        let mut values = self.values(inputs);
        for (value, parameter) in values.iter_mut().zip(routine.parameters) {
            *value = match parameter.passing {
                Passing::Number => self.number(*value),
                Passing::Boolean => self.truth(*value),
                Passing::Integer => self.builder.unary(Unary::ToInteger, *value),
                // Only the compiler's own routines take lists as such.
                _ => self.builder.narrow(*value, parameter.types),
            };
        }
        self.builder.routine(routine, &values)
    }

    pub(super) fn operate(&mut self, operator: Operator, inputs: &[Node]) -> ValueId {
        let values = self.values(inputs);
        match (operator, &values[..]) {
            (Operator::Equal, &[left, right]) => self.equal(left, right),
            (Operator::Not, &[value]) => {
                let truth = self.truth(value);
                self.builder.unary(Unary::Not, truth)
            }
            (Operator::IsUnset, &[value]) => self.builder.is(value, Types::UNSET),
            (Operator::Length, &[list]) => {
                let list = self.builder.narrow(list, Types::LIST);
                let length = self.builder.length(list);
                self.builder.unary(Unary::ToNumber, length)
            }
            (Operator::Item, &[list, position]) => {
                let (list, position) =
                    (self.builder.narrow(list, Types::LIST), self.builder.narrow(position, Types::NUMBER));
                let position = self.builder.unary(Unary::ToInteger, position);
                let index = self.builder.binary_with(Binary::Subtract, position, 1);
                self.builder.value(Operation::Item, &[list, index])
            }
            _ => {
                let numbers: Vec<ValueId> = values.iter().map(|&value| self.number(value)).collect();
                self.calculate(operator, &numbers)
            }
        }
    }

    fn calculate(&mut self, operator: Operator, numbers: &[ValueId]) -> ValueId {
        let builder = &mut self.builder;
        let binary = match (operator, numbers) {
            (Operator::Negate, &[number]) => return builder.unary(Unary::Negate, number),
            (Operator::Less, &[left, right]) => return builder.compare(Comparison::Less, left, right),
            (Operator::LessOrEqual, &[left, right]) => {
                return builder.compare(Comparison::LessOrEqual, left, right);
            }
            (Operator::Greater, &[left, right]) => return builder.compare(Comparison::Greater, left, right),
            (Operator::GreaterOrEqual, &[left, right]) => {
                return builder.compare(Comparison::GreaterOrEqual, left, right);
            }
            (Operator::Divide, &[_, divisor]) => {
                let zero = builder.number(0.0);
                let is_allowed = builder.compare(Comparison::NotEqual, divisor, zero);
                builder.ensure(is_allowed, |builder| _ = builder.routine(&DIVISION_BY_ZERO, &[]));
                Binary::Divide
            }
            (Operator::Multiply, _) => Binary::Multiply,
            (Operator::Subtract, _) => Binary::Subtract,
            _ => Binary::Add,
        };
        let result = numbers.iter().copied().reduce(|left, right| builder.binary(binary, left, right));
        result.unwrap_or_else(|| builder.number(0.0))
    }

    fn equal(&mut self, left: ValueId, right: ValueId) -> ValueId {
        let builder = &mut self.builder;
        if [left, right].iter().any(|&value| !builder.types(value).meets(Types::NUMBER)) {
            return builder.report(&EQUALP, &[left, right]);
        }
        let [one, other] = [left, right].map(|value| builder.is(value, Types::NUMBER));
        let are_numbers = builder.binary(Binary::And, one, other);
        let quick = builder.region(|builder| Some(builder.compare(Comparison::Equal, left, right)));
        let general = builder.region(|builder| builder.routine(&EQUALP, &[left, right]));
        builder.branch(are_numbers, quick, general).unwrap_or(are_numbers)
    }
}
