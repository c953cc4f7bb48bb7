//! The usual cases of the hottest primitives, written out in place. Everything else goes to their routines, which
//! `--opt-level 0` always calls, so the tests hold the two against each other.

use logoc_core::maths::LARGEST_EXACT_INTEGER;
use logoc_core::{AgentKinds, Routine, Types};
use logoc_formats::Literal;
use logoc_formats::model::TurtleVariable;
use logoc_ir::{Binary, Comparison, Content, Operation, Place, Unary, ValueId};
use logoc_netlogo::agentset::iteration::ONE_OF_SET;
use logoc_netlogo::errors::RAISE_WRONG_TYPE;
use logoc_netlogo::remembered;
use logoc_world::{color, layout};

use super::Lowering;
use crate::netlogo::tree::{Application, Kind, Node, Variable};

const PALEST_SHADE: f64 = 9.9999;

/// These are given their last input unchecked, since a list needs no second test.
pub const CHECK_THEIR_SEQUENCE: [&str; 5] = ["empty?", "first", "item", "last", "length"];

/// What an item of this input can be, which is known for a literal list.
fn item_types(input: &Node) -> Types {
    match &input.kind {
        Kind::Literal(Literal::List(items)) => {
            items.iter().map(logoc_ir::literal_types).fold(Types::NONE, Types::or)
        }
        _ => Types::ANY,
    }
}

impl Lowering<'_, '_> {
    /// Which ten a colour is in.
    fn hue(&mut self, color: ValueId) -> ValueId {
        let (color, ten) = (self.wrapped_color(color), self.number(10.0));
        let tens = self.binary(Binary::Divide, color, ten);
        self.unary(Unary::Truncate, tens)
    }

    fn scale_color(&mut self, darkest: f64, [number, dark, light]: [ValueId; 3]) -> ValueId {
        let [zero, ten, palest, darkest] =
            [0.0, 10.0, PALEST_SHADE, darkest].map(|constant| self.number(constant));
        let is_wide = self.compare(Comparison::NotEqual, dark, light);
        let ratio = |this: &mut Self| {
            let (part, whole) =
                (this.binary(Binary::Subtract, number, dark), this.binary(Binary::Subtract, light, dark));
            this.binary(Binary::Divide, part, whole)
        };
        let fraction = self.choose(is_wide, true, ratio, |this| {
            let is_above = this.compare(Comparison::Greater, number, light);
            this.unary(Unary::ToNumber, is_above)
        });
        let (scaled, is_positive) =
            (self.binary(Binary::Multiply, fraction, ten), self.compare(Comparison::Greater, fraction, zero));
        let shade = self.value(Operation::Select, &[is_positive, scaled, zero]);
        let fits = self.compare(Comparison::Less, shade, palest);
        let shade = self.value(Operation::Select, &[fits, shade, palest]);
        let color = self.binary(Binary::Add, darkest, shade);
        *self.scope.color.insert(color)
    }

    pub(super) fn inlined(
        &mut self,
        application: &Application,
        routine: &'static Routine,
        arguments: &[ValueId],
    ) -> Option<ValueId> {
        let general = |this: &mut Self| this.report(routine, arguments);
        let of_any_sequence = |this: &mut Self| {
            let (mut arguments, name) = (arguments.to_vec(), this.spelling(application));
            if let Some(sequence) = arguments.last_mut() {
                *sequence = this.check(*sequence, Types::LIST | Types::STRING, &RAISE_WRONG_TYPE, &name);
            }
            this.report(routine, &arguments)
        };
        let dimension = |this: &mut Self, offset| this.load(Place::context(offset, Content::NUMBER), None);
        Some(match (application.primitive.name(), arguments) {
            ("abs", &[number]) => {
                // Negative zero stays as it is.
                let opposite = self.unary(Unary::Negate, number);
                let is_negative = self.compare(Comparison::Less, number, opposite);
                self.value(Operation::Select, &[is_negative, opposite, number])
            }
            ("floor", &[number]) => self.unary(Unary::Floor, number),
            ("ceiling", &[number]) => self.unary(Unary::Ceiling, number),
            ("sqrt", &[number]) => {
                let zero = self.number(0.0);
                let is_negative = self.compare(Comparison::Less, number, zero);
                let is_allowed = self.not(is_negative);
                self.or_fail(is_allowed, routine, arguments);
                self.unary(Unary::SquareRoot, number)
            }
            ("int", &[number]) => {
                let is_exact = self.is_exact(number);
                self.or_fail(is_exact, routine, arguments);
                self.whole(Unary::Truncate, number)
            }
            ("round", &[number]) => {
                let (is_exact, half) = (self.is_exact(number), self.number(0.5));
                let raised = self.binary(Binary::Add, number, half);
                self.choose(is_exact, true, |this| this.whole(Unary::Floor, raised), general)
            }
            ("mod", &[dividend, divisor]) => {
                self.ensure_divisor(divisor);
                let quotient = self.binary(Binary::Divide, dividend, divisor);
                let whole = self.unary(Unary::Floor, quotient);
                let multiple = self.binary(Binary::Multiply, whole, divisor);
                let rest = self.binary(Binary::Subtract, dividend, multiple);
                self.finite(rest)
            }
            ("^", &[base, exponent]) => {
                let power = match application.inputs[1].kind {
                    Kind::Literal(Literal::Number(2.0)) => self.binary(Binary::Multiply, base, base),
                    _ => self.report(&remembered::POWER, &[base, exponent]),
                };
                self.finite(power)
            }
            ("precision", &[number, _]) => {
                let Kind::Literal(Literal::Number(places @ 1.0..17.0)) = application.inputs[1].kind else {
                    return None;
                };
                let (scale, half) = (self.number(10_u64.pow(places as u32) as f64), self.number(0.5));
                let scaled = self.binary(Binary::Multiply, number, scale);
                let raised = self.binary(Binary::Add, scaled, half);
                let whole = self.unary(Unary::Floor, raised);
                let rounded = self.binary(Binary::Divide, whole, scale);
                self.finite(rounded)
            }
            ("exp", _) => {
                let power = self.report(&remembered::EXPONENTIAL, arguments);
                self.finite(power)
            }
            (name @ ("sin" | "cos"), _) => {
                let [of_angle, of_heading] = match name {
                    "sin" => [&remembered::SINE, &remembered::HEADING_SINE],
                    _ => [&remembered::COSINE, &remembered::HEADING_COSINE],
                };
                match application.inputs[0].kind {
                    Kind::Variable(Variable::Turtle(index)) if index == TurtleVariable::Heading as usize => {
                        let turtle = self.require(AgentKinds::TURTLE);
                        self.report(of_heading, &[turtle])
                    }
                    _ => self.report(of_angle, arguments),
                }
            }
            ("distance", &[agent, other]) => self.distance(routine, [agent, other]),
            ("distancexy", &[agent, x, y]) => {
                let distance = self.distance_to(agent, [x, y]);
                self.finite(distance)
            }
            ("random-float", &[limit]) => {
                let fraction = self.value(Operation::DrawFraction, &[]);
                self.binary(Binary::Multiply, limit, fraction)
            }
            ("random", _) => match application.inputs[0].kind {
                Kind::Literal(Literal::Number(limit)) if limit > 0.0 && limit <= LARGEST_EXACT_INTEGER => {
                    let bound = self.integer(limit.ceil() as i64);
                    let drawn = self.value(Operation::DrawBelow, &[bound]);
                    self.unary(Unary::ToNumber, drawn)
                }
                _ => return None,
            },
            ("scale-color", &[_, number, dark, light]) => match application.inputs[0].kind {
                Kind::Literal(Literal::Number(color)) => {
                    self.scale_color(color::darkest_shade(color), [number, dark, light])
                }
                _ => return None,
            },
            ("shade-of?", &[one, other]) => {
                let [one, other] = [one, other].map(|color| self.hue(color));
                self.compare(Comparison::Equal, one, other)
            }
            ("is-number?", &[value]) => self.is(value, Types::NUMBER),
            ("is-boolean?", &[value]) => self.is(value, Types::BOOLEAN),
            ("is-string?", &[value]) => self.is(value, Types::STRING),
            ("is-list?", &[value]) => self.is(value, Types::LIST),
            ("length", &[sequence]) => {
                self.on_list(sequence, of_any_sequence, |this, _, length| this.unary(Unary::ToNumber, length))
            }
            ("empty?", &[sequence]) => self.on_list(sequence, of_any_sequence, |this, _, length| {
                let zero = this.integer(0);
                this.compare(Comparison::Equal, length, zero)
            }),
            ("item", &[position, sequence]) => {
                let item =
                    self.item(sequence, of_any_sequence, |this, _| this.unary(Unary::ToInteger, position));
                self.narrow(item, item_types(&application.inputs[1]))
            }
            ("first", &[sequence]) => self.item(sequence, of_any_sequence, |this, _| this.integer(0)),
            ("last", &[sequence]) => self.item(sequence, of_any_sequence, |this, length| {
                this.binary_with(Binary::Subtract, length, 1)
            }),
            ("one-of", &[source]) => {
                let is_set = self.is(source, Types::AGENTSET);
                let of_set = |this: &mut Self| {
                    let set = this.narrow(source, Types::AGENTSET);
                    this.report(&ONE_OF_SET, &[set])
                };
                let chosen = self.choose(is_set, false, of_set, general);
                self.narrow(chosen, item_types(&application.inputs[0]))
            }
            ("patch-here", _) => self.own_patch(),
            ("ticks", _) => {
                let (ticks, unset) = (dimension(self, layout::TICKS), self.number(layout::TICKS_UNSET));
                let is_set = self.compare(Comparison::NotEqual, ticks, unset);
                self.or_fail(is_set, routine, arguments);
                ticks
            }
            ("min-pxcor", _) => dimension(self, layout::MIN_PXCOR),
            ("max-pxcor", _) => dimension(self, layout::MAX_PXCOR),
            ("min-pycor", _) => dimension(self, layout::MIN_PYCOR),
            ("max-pycor", _) => dimension(self, layout::MAX_PYCOR),
            ("world-width", _) => dimension(self, layout::WIDTH),
            ("world-height", _) => dimension(self, layout::HEIGHT),
            _ => return None,
        })
    }

    /// Unless the condition holds, calls a routine that is then sure to fail.
    pub(super) fn or_fail(&mut self, condition: ValueId, routine: &'static Routine, arguments: &[ValueId]) {
        self.ensure(condition, |builder| {
            builder.routine(routine, arguments);
            builder.unreachable();
        });
    }

    pub(super) fn is_exact(&mut self, number: ValueId) -> ValueId {
        let (magnitude, largest) = (self.unary(Unary::Absolute, number), self.number(LARGEST_EXACT_INTEGER));
        self.compare(Comparison::LessOrEqual, magnitude, largest)
    }

    /// Rounds as if through an integer, which has no negative zero.
    fn whole(&mut self, rounding: Unary, number: ValueId) -> ValueId {
        let (rounded, zero) = (self.unary(rounding, number), self.number(0.0));
        self.binary(Binary::Add, rounded, zero)
    }

    /// Does `usual` with a list and its length, and `general` with a string.
    fn on_list(
        &mut self,
        sequence: ValueId,
        general: impl Fn(&mut Self) -> ValueId,
        usual: impl FnOnce(&mut Self, ValueId, ValueId) -> ValueId,
    ) -> ValueId {
        let is_list = self.is(sequence, Types::LIST);
        let usual = |this: &mut Self| {
            let list = this.narrow(sequence, Types::LIST);
            let length = this.length(list);
            usual(this, list, length)
        };
        self.choose(is_list, true, usual, general)
    }

    fn item(
        &mut self,
        sequence: ValueId,
        general: impl Fn(&mut Self) -> ValueId + Copy,
        index: impl FnOnce(&mut Self, ValueId) -> ValueId,
    ) -> ValueId {
        self.on_list(sequence, general, |this, list, length| {
            let index = index(this, length);
            let is_inside = this.compare(Comparison::Below, index, length);
            let outside = this.nested(|this| {
                general(this);
                Some(this.unreachable())
            });
            this.branch_likely(is_inside, Default::default(), outside);
            this.value(Operation::Item, &[list, index])
        })
    }
}
