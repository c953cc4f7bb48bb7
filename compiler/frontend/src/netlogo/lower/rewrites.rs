//! The patterns that NetLogo's optimizer rewrites in ways that a model can observe, and which are therefore part of
//! the language. They match syntax, innermost first.

use logoc_core::Types;
use logoc_formats::Literal;
use logoc_formats::model::PatchVariable;
use logoc_ir::agents::{Order, Sink};
use logoc_ir::{Comparison, Operation, ValueId};
use logoc_netlogo::patch::{NEIGHBOR_SUM, PATCH_COLUMN, PATCH_ROW};
use logoc_netlogo::turtle::motion::JUMP;

use super::Lowering;
use super::analysis::{applies, neighbors};
use crate::netlogo::tree::{Application, Kind, Node, Variable};

/// What a `with`, or an `other`, has become.
#[derive(Clone, Copy)]
enum Filter<'n> {
    With {
        set: &'n Node,
        test: &'n Node,
        others: bool,
    },
    /// `patches with [pxcor = k]`, or `pycor`.
    Line {
        is_column: bool,
        coordinate: &'n Node,
    },
    Other(&'n Node),
}

fn literal_number(node: &Node) -> Option<f64> {
    if let Kind::Literal(Literal::Number(number)) = node.kind { Some(number) } else { None }
}

impl Lowering<'_, '_> {
    fn filter_of<'n>(&self, node: &'n Node) -> Option<Filter<'n>> {
        if let Kind::Apply(application) = &node.kind { self.as_filter(application) } else { None }
    }

    fn as_filter<'n>(&self, application: &'n Application) -> Option<Filter<'n>> {
        match (application.primitive.name(), &application.inputs[..]) {
            ("other", [set]) => Some(match self.filter_of(set) {
                Some(Filter::With { set, test, others: false }) => Filter::With { set, test, others: true },
                _ => Filter::Other(set),
            }),
            ("with", [set, test]) => {
                Some(match applies(set, "other").and_then(|other| self.as_filter(other)) {
                    Some(Filter::Other(set)) => Filter::With { set, test, others: true },
                    _ => self.as_line(set, test).unwrap_or(Filter::With { set, test, others: false }),
                })
            }
            _ => None,
        }
    }

    fn as_line<'n>(&self, set: &Node, test: &'n Node) -> Option<Filter<'n>> {
        let equality = applies(set, "patches").and(applies(test.children().next()?, "="))?;
        let [left, right] = &equality.inputs[..] else { return None };
        [(left, right), (right, left)].into_iter().find_map(|(variable, coordinate)| {
            let Kind::Variable(Variable::Patch(index)) = variable.kind else { return None };
            let is_fixed = match coordinate.kind {
                Kind::Literal(Literal::Number(_)) | Kind::Variable(Variable::Global(_)) => true,
                Kind::Local(local) => {
                    let about = &self.code.locals[local.0];
                    local.0 < self.code.inputs || !about.nested && !about.captured
                }
                _ => false,
            };
            let axis = PatchVariable::from_index(index)
                .filter(|axis| matches!(axis, PatchVariable::Pxcor | PatchVariable::Pycor))?;
            is_fixed.then_some(Filter::Line { is_column: axis == PatchVariable::Pxcor, coordinate })
        })
    }

    fn filtered(&mut self, set: &Node, test: &Node, others: bool, order: Order, sink: Sink) -> ValueId {
        let (set, caller) = (self.input(set, Types::AGENTSET, "with"), self.scope.agent);
        self.over(set, test, order, sink, |this| {
            if !others {
                return this.test(test, "WITH");
            }
            let member = this.scope.agent;
            let is_caller = this.value(Operation::Same, &[member, caller]);
            this.choose(is_caller, false, |this| this.immediate(false), |this| this.test(test, "WITH"))
        })
    }

    pub(super) fn is_short_step(&self, application: &Application) -> bool {
        application.primitive.name() == "forward"
            && literal_number(&application.inputs[0]).is_some_and(|distance| distance.abs() < 1.0)
    }

    /// Lowers the application if it is one of the patterns, and gives its value if it has one.
    pub(super) fn rewritten(&mut self, application: &Application) -> Option<Option<ValueId>> {
        let (name, inputs) = (application.primitive.name(), &application.inputs[..]);
        let value = match name {
            "with" | "other" => match self.as_filter(application)? {
                Filter::With { set, test, others } => {
                    self.filtered(set, test, others, Order::Stored, Sink::Filter)
                }
                Filter::Line { is_column, coordinate } => {
                    let coordinate = self.input(coordinate, Types::NUMBER, "with");
                    self.report(if is_column { &PATCH_COLUMN } else { &PATCH_ROW }, &[coordinate])
                }
                Filter::Other(_) => return None,
            },
            "one-of" | "any?" => match (name, self.filter_of(&inputs[0])?) {
                ("one-of", Filter::With { set, test, others: false }) => {
                    self.filtered(set, test, false, Order::Shuffled, Sink::First)
                }
                ("any?", Filter::With { set, test, others }) => {
                    self.filtered(set, test, others, Order::Stored, Sink::Any)
                }
                _ => return None,
            },
            "=" | "!=" | "<" | ">" => self.count_against_literal(name, inputs)?,
            "sum" => self.neighbor_sum(&inputs[0])?,
            "patch-at"
                if inputs.iter().all(|offset| matches!(literal_number(offset), Some(-1.0 | 0.0 | 1.0))) =>
            {
                let arguments = [self.own_patch(), self.reporter(&inputs[0]), self.reporter(&inputs[1])];
                self.patch_next_door(arguments, [literal_number(&inputs[0])?, literal_number(&inputs[1])?])
            }
            "forward" if self.is_short_step(application) => {
                let arguments = [self.scope.agent, self.reporter(&inputs[0])];
                return Some(self.routine(&JUMP, &arguments));
            }
            _ => return None,
        };
        Some(Some(value))
    }

    fn count_against_literal(&mut self, name: &str, inputs: &[Node]) -> Option<ValueId> {
        let side = inputs.iter().position(|input| applies(input, "count").is_some())?;
        let (count, literal) = (&inputs[side], literal_number(&inputs[1 - side])?);
        match self.filter_of(count.children().next()?) {
            Some(Filter::With { set, test, others: false }) if literal == 0.0 && name != ["<", ">"][side] => {
                let any = self.filtered(set, test, false, Order::Stored, Sink::Any);
                Some(if name == "=" { self.not(any) } else { any })
            }
            Some(Filter::With { .. } | Filter::Other(_)) => None,
            Some(Filter::Line { .. }) | None => {
                let comparison = match name {
                    "=" => Comparison::Equal,
                    "!=" => Comparison::NotEqual,
                    _ if name == ["<", ">"][side] => Comparison::Less,
                    _ => Comparison::Greater,
                };
                let (count, whole) = (self.reporter(count), self.number(literal.trunc()));
                Some(self.compare(comparison, count, whole))
            }
        }
    }

    fn neighbor_sum(&mut self, list: &Node) -> Option<ValueId> {
        let [block, set] = &applies(list, "of")?.inputs[..] else { return None };
        let Kind::Variable(Variable::Patch(variable)) = block.children().next()?.kind else { return None };
        let corners = neighbors(set)?;
        let arguments = [self.own_patch(), self.integer(variable as i64), self.immediate(corners)];
        Some(self.report(&NEIGHBOR_SUM, &arguments))
    }
}
