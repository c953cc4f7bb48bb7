//! Operators and assignments. Both sides of every operator are evaluated, left first.

use logoc_hoc::machine::stack::{self, Slot};
use logoc_hoc::machine::variables;
use logoc_hoc::math;
use logoc_ir::{Binary, Comparison, Content, Place, Unary, ValueId};
use logoc_syntax::Diagnostic;
use logoc_syntax::hoc::{Expression, ExpressionKind, Operator};

use super::operands::{Operand, Want};
use super::variables::{Location, Meaning};
use super::{Lowered, Lowering};

impl Lowering<'_> {
    /// Leaves nothing on the stack.
    pub(super) fn number(&mut self, expression: &Expression) -> Lowered<ValueId> {
        let (outer, scope) = (self.builder.at(expression.span), self.open_scope());
        let operand = self.operand(expression, Want::Number)?;
        let number = self.as_number(operand);
        self.close_scope(scope);
        self.builder.at(outer);
        Ok(number)
    }

    /// Leaves nothing on the stack.
    pub(super) fn discard(&mut self, expression: &Expression) -> Lowered {
        let scope = self.open_scope();
        self.operand(expression, Want::Nothing).map(|_| self.close_scope(scope))
    }

    pub(super) fn operands(&mut self, expressions: &[Expression]) -> Lowered<Vec<Operand>> {
        expressions.iter().map(|expression| self.operand(expression, Want::Any)).collect()
    }

    pub(super) fn operand(&mut self, expression: &Expression, want: Want) -> Lowered<Operand> {
        let outer = self.builder.at(expression.span);
        let operand = match &expression.kind {
            ExpressionKind::Number(number) => Operand::Number(self.literal(expression, *number)),
            ExpressionKind::Text(text) => {
                let text = self.builder.text(text);
                let word = self.builder.report(&stack::HOLD_TEXT, &[text]);
                self.temporary(word)
            }
            ExpressionKind::Named(step) => {
                match (&step.arguments, self.meaning(&step.name)?, &step.subscripts[..]) {
                    (None, Meaning::Class(class), [index]) => self.instance(class, index)?,
                    // `diam(0.5)` is the same everywhere along a section that is only a record.
                    (Some(_), Meaning::SectionField(field), _) => self.section_field(field),
                    (Some(arguments), meaning, []) => self.call(&step.name, meaning, arguments, want)?,
                    _ => self.variable(expression)?,
                }
            }
            ExpressionKind::Argument { .. } => self.variable(expression)?,
            ExpressionKind::Member(object, step) => self.use_member(object, step, want)?,
            ExpressionKind::New(class, arguments) => self.construct(class, arguments)?,
            ExpressionKind::Address(target) => match &target.kind {
                ExpressionKind::Member(object, step) => self.point_to_member(object, step)?,
                _ => self.address(target)?,
            },
            ExpressionKind::Group(inner) => self.operand(inner, want)?,
            ExpressionKind::Negate(inner) => {
                let number = self.number(inner)?;
                Operand::Number(self.builder.unary(Unary::Negate, number))
            }
            ExpressionKind::Binary(operator, left, right) if !is_logical(*operator) => {
                let (first, second) = (self.number(left)?, self.number(right)?);
                Operand::Number(self.arithmetic(*operator, first, second, self.constant(right)))
            }
            ExpressionKind::Binary(..) | ExpressionKind::Not(_) => {
                let truth = self.condition(expression)?;
                Operand::Number(self.builder.unary(Unary::ToNumber, truth))
            }
            ExpressionKind::Assign { target, operator, value } => match &target.kind {
                ExpressionKind::Member(object, step) => self.assign_member(object, step, *operator, value)?,
                _ => self.assign(target, *operator, value)?,
            },
        };
        self.builder.at(outer);
        Ok(operand)
    }

    fn variable(&mut self, expression: &Expression) -> Lowered<Operand> {
        let reference = self.reference(expression)?;
        let location = self.locate(&reference);
        Ok(self.read(location))
    }

    fn literal(&mut self, expression: &Expression, number: f64) -> ValueId {
        let slot = self.numbers.as_ref().and_then(|starts| starts.binary_search(&expression.span.start).ok());
        match slot {
            Some(slot) => self
                .builder
                .load(Place::address(slot * Slot::SIZE, Content::NUMBER), self.function.inputs.arguments),
            None => self.builder.number(number),
        }
    }

    fn constant(&self, expression: &Expression) -> Option<f64> {
        if let (ExpressionKind::Number(number), None) = (&expression.kind, &self.numbers) {
            Some(*number)
        } else {
            None
        }
    }

    /// `constant` is the value of `right`, if that is known.
    pub(super) fn arithmetic(
        &mut self,
        operator: Operator,
        left: ValueId,
        right: ValueId,
        constant: Option<f64>,
    ) -> ValueId {
        let zero = self.builder.number(0.0);
        match operator {
            Operator::Add => self.builder.binary(Binary::Add, left, right),
            Operator::Subtract => self.builder.binary(Binary::Subtract, left, right),
            Operator::Multiply => self.builder.binary(Binary::Multiply, left, right),
            Operator::Divide => {
                if constant.is_none_or(|divisor| divisor == 0.0) {
                    let is_allowed = self.builder.compare(Comparison::NotEqual, right, zero);
                    self.builder.ensure(is_allowed, |builder| builder.raise("division by zero"));
                }
                self.builder.binary(Binary::Divide, left, right)
            }
            Operator::Modulo => self.modulo(left, right, constant),
            _ if constant == Some(2.0) => {
                let (square, infinity) =
                    (self.builder.binary(Binary::Multiply, left, left), self.builder.number(f64::INFINITY));
                let is_finite = self.builder.compare(Comparison::Less, square, infinity);
                self.unless_rarely(is_finite, square, |this| {
                    this.builder.report(&math::POWER, &[left, right])
                })
            }
            _ => self.builder.report(&math::POWER, &[left, right]),
        }
    }

    fn modulo(&mut self, dividend: ValueId, divisor: ValueId, constant: Option<f64>) -> ValueId {
        /// Below this, multiples of a whole number are exact, so any quotient that leaves a rest in range is right.
        const EXACT: f64 = (1_u64 << 52) as f64;
        let (zero, whole_divisor) =
            (self.builder.number(0.0), constant.filter(|divisor| divisor.fract() == 0.0));
        let quotient = match whole_divisor {
            Some(divisor) => {
                // Rounded up, so that a multiple of the divisor does not fall short.
                let reciprocal = self.builder.number(divisor.recip().next_up());
                self.builder.binary(Binary::Multiply, dividend, reciprocal)
            }
            None => self.builder.binary(Binary::Divide, dividend, divisor),
        };
        let quotient = self.builder.unary(Unary::Truncate, quotient);
        let multiples = self.builder.binary(Binary::Multiply, quotient, divisor);
        let rest = self.builder.binary(Binary::Subtract, dividend, multiples);
        let mut is_settled = self.is_between(zero, rest, divisor);
        if whole_divisor.is_some() {
            let (size, exact) = (self.builder.unary(Unary::Absolute, dividend), self.builder.number(EXACT));
            let is_exact = self.builder.compare(Comparison::Less, size, exact);
            is_settled = self.builder.binary(Binary::And, is_settled, is_exact);
        }
        self.unless_rarely(is_settled, rest, |this| this.builder.report(&math::MODULO, &[dividend, divisor]))
    }

    fn is_between(&mut self, least: ValueId, number: ValueId, bound: ValueId) -> ValueId {
        let is_above = self.builder.compare(Comparison::GreaterOrEqual, number, least);
        let is_below = self.builder.compare(Comparison::Less, number, bound);
        self.builder.binary(Binary::And, is_above, is_below)
    }

    /// A boolean. It leaves nothing on the stack.
    pub(super) fn condition(&mut self, expression: &Expression) -> Lowered<ValueId> {
        Ok(match &expression.kind {
            ExpressionKind::Group(inner) => self.condition(inner)?,
            ExpressionKind::Not(inner) => {
                let truth = self.condition(inner)?;
                self.builder.unary(Unary::Not, truth)
            }
            ExpressionKind::Binary(operator @ (Operator::And | Operator::Or), left, right) => {
                let (left, right) = (self.condition(left)?, self.condition(right)?);
                self.builder.binary(
                    if *operator == Operator::And { Binary::And } else { Binary::Or },
                    left,
                    right,
                )
            }
            ExpressionKind::Binary(operator @ (Operator::Equal | Operator::NotEqual), left, right)
                if !is_arithmetic(right) =>
            {
                let outer = self.builder.at(expression.span);
                let truth = self.equality(*operator, left, right)?;
                self.builder.at(outer);
                truth
            }
            ExpressionKind::Binary(operator, left, right) if is_logical(*operator) => {
                let (left, right) = (self.number(left)?, self.number(right)?);
                self.comparison(*operator, left, right)
            }
            _ => {
                let (number, zero) = (self.number(expression)?, self.builder.number(0.0));
                self.builder.compare(Comparison::NotEqual, number, zero)
            }
        })
    }

    /// Numbers within `float_epsilon` of each other are equal.
    fn comparison(&mut self, operator: Operator, left: ValueId, right: ValueId) -> ValueId {
        let (comparison, nudge) = match operator {
            Operator::Less => (Comparison::Less, Binary::Subtract),
            Operator::LessOrEqual => (Comparison::LessOrEqual, Binary::Add),
            Operator::Greater => (Comparison::Greater, Binary::Add),
            Operator::GreaterOrEqual => (Comparison::GreaterOrEqual, Binary::Subtract),
            _ => {
                let (join, halves) = match operator {
                    Operator::Equal => (Binary::And, [Operator::LessOrEqual, Operator::GreaterOrEqual]),
                    _ => (Binary::Or, [Operator::Less, Operator::Greater]),
                };
                let [first, second] = halves.map(|half| self.comparison(half, left, right));
                return self.builder.binary(join, first, second);
            }
        };
        let epsilon = self.epsilon();
        let bound = self.builder.binary(nudge, right, epsilon);
        self.builder.compare(comparison, left, bound)
    }

    /// `==` or `!=` on what may be numbers or objects.
    fn equality(&mut self, operator: Operator, left: &Expression, right: &Expression) -> Lowered<ValueId> {
        let scope = self.open_scope();
        let left = self.operand(left, Want::Any)?;
        let right =
            self.operand(right, if matches!(left, Operand::Number(_)) { Want::Number } else { Want::Any })?;
        let truth = match (left, right) {
            (Operand::Number(_), _) | (_, Operand::Number(_)) => {
                let [left, right] = [left, right].map(|operand| self.as_number(operand));
                self.comparison(operator, left, right)
            }
            (Operand::Tagged(left), Operand::Tagged(right)) => {
                let [first, second] = [left, right].map(|word| self.is_number(word));
                let are_numbers = self.builder.binary(Binary::And, first, second);
                let [first, second] = [left, right].map(|word| self.number_with_bits(word));
                let as_numbers = self.comparison(operator, first, second);
                self.unless_rarely(are_numbers, as_numbers, |this| {
                    let same = this.builder.report(&variables::ARE_SAME_OBJECT, &[left, right]);
                    if operator == Operator::Equal { same } else { this.builder.unary(Unary::Not, same) }
                })
            }
            _ => {
                let [left, right] = [left, right].map(|operand| self.as_object(operand));
                self.builder.compare(
                    if operator == Operator::Equal { Comparison::Equal } else { Comparison::NotEqual },
                    left,
                    right,
                )
            }
        };
        self.close_scope(scope);
        Ok(truth)
    }

    fn assign(
        &mut self,
        target: &Expression,
        operator: Option<Operator>,
        value: &Expression,
    ) -> Lowered<Operand> {
        let reference = self.reference(target)?;
        if Self::is_numeric(&reference) {
            self.refuse_undeclared(target, value)?;
            let number = self.number(value)?;
            let location = self.locate(&reference);
            return Ok(Operand::Number(self.update(location, operator, number)));
        }
        if operator.is_some() {
            return Err(Diagnostic::error("Invalid assignment operator. Only '=' allowed.").at(target.span));
        }
        let scope = self.open_scope();
        let source = self.operand(value, Want::Any)?;
        let location = self.locate(&reference);
        let variable = self.read(location);
        let words = [self.as_tagged(variable), self.as_tagged(source), scope.mark];
        match (variable, &value.kind) {
            (Operand::Text(_), _) => {
                self.builder.routine(&variables::ASSIGN_TEXT, &words[..2]);
                self.close_scope(scope);
            }
            (_, ExpressionKind::New(..)) => _ = self.builder.routine(&stack::ASSIGN_NEW, &words[..2]),
            _ => _ = self.builder.routine(&stack::ASSIGN_OBJECT, &words),
        }
        self.take_temporaries(scope);
        Ok(variable)
    }

    /// Assigning makes a number of a new name, so a forgotten declaration shows here.
    fn refuse_undeclared(&mut self, target: &Expression, value: &Expression) -> Lowered {
        let (what, declarator) = match &value.kind {
            // A class that belongs to the simulator is the better error.
            ExpressionKind::New(class, _) if self.symbols.class(&class.text).is_some() => {
                ("an object", "objref")
            }
            ExpressionKind::Text(_) => ("a string", "strdef"),
            _ => return Ok(()),
        };
        let error =
            Diagnostic::error(format!("syntax error: {what} cannot be assigned to a number")).at(target.span);
        Err(error.help(format!("declare the variable first, with `{declarator}`")))
    }

    /// Stores a number, or combines it with the one that is there, and gives the result.
    pub(super) fn update(
        &mut self,
        location: Location,
        operator: Option<Operator>,
        mut number: ValueId,
    ) -> ValueId {
        if let Some(operator) = operator {
            let old = self.read(location);
            let old = self.as_number(old);
            number = self.arithmetic(operator, old, number, None);
        }
        self.write_number(location, number);
        number
    }
}

fn is_logical(operator: Operator) -> bool {
    use Operator::*;
    !matches!(operator, Add | Subtract | Multiply | Divide | Modulo | Power)
}

fn is_arithmetic(expression: &Expression) -> bool {
    use ExpressionKind::*;
    matches!(expression.kind, Number(_) | Negate(_) | Not(_) | Binary(..))
}
