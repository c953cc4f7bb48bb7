//! Primitives whose input need not be built, because they would only take it apart.

use logoc_core::layout::WORD;
use logoc_core::{LiveSet, Types, support};
use logoc_ir::agents::{Order, Sink};
use logoc_ir::{Binary, Comparison, Operation, Unary, ValueId};
use logoc_netlogo::list::searching::LENGTH_WITHOUT;
use logoc_world::layout;

use super::{Lowering, analysis, live_set};
use crate::netlogo::tree::{Application, Kind, Node};

impl Lowering<'_, '_> {
    pub(super) fn shortcut(&mut self, application: &Application) -> Option<ValueId> {
        let (name, inputs) = (application.primitive.name(), &application.inputs[..]);
        match (name, inputs) {
            ("min-one-of" | "max-one-of" | "with-min" | "with-max", [set, key])
                if !analysis::may_kill(key, &self.unit.killers) =>
            {
                let sink = Sink::Extreme { greatest: name.contains("max"), pick: name.ends_with("one-of") };
                let set = self.input(set, Types::AGENTSET, name);
                Some(self.over(set, key, Order::Stored, sink, |this| this.block_value(key)))
            }
            ("min" | "max", [list]) => {
                let [first, second] = &analysis::applies(list, "list")?.inputs[..] else { return None };
                let (routine, pair) =
                    (application.primitive.routine?, [self.reporter(first), self.reporter(second)]);
                let [one, other] = pair.map(|value| self.is(value, Types::NUMBER));
                let both = self.binary(Binary::And, one, other);
                let of_numbers = |this: &mut Self| {
                    let [first, second] = pair.map(|value| this.narrow(value, Types::NUMBER));
                    let wins = this.compare(
                        if name == "min" { Comparison::Less } else { Comparison::Greater },
                        second,
                        first,
                    );
                    this.value(Operation::Select, &[wins, second, first])
                };
                Some(self.choose(both, true, of_numbers, |this| {
                    let list = this.report(&support::MAKE_LIST, &pair);
                    this.report(routine, &[list])
                }))
            }
            ("count", [set]) => self.count_at_hand(set).map(|count| self.unary(Unary::ToNumber, count)),
            ("any?", [set]) => {
                let (count, zero) = (self.count_at_hand(set)?, self.integer(0));
                Some(self.compare(Comparison::Greater, count, zero))
            }
            ("one-of", [set]) => self.one_of_patches(set),
            ("length", [sequence]) => {
                let Kind::Apply(inner) = &sequence.kind else { return None };
                self.located(sequence, |this| match inner.primitive.name() {
                    "filter" => Some(this.length_of_filter(&inner.inputs[0], &inner.inputs[1])),
                    "remove" => this.routine_application(inner, &LENGTH_WITHOUT),
                    _ => None,
                })
            }
            ("sum", [list]) => {
                let map = analysis::applies(list, "map").filter(|map| map.inputs.len() > 1)?;
                let total = self.located(list, |this| this.sum_of_map(&map.inputs));
                Some(self.finite(total))
            }
            _ => None,
        }
    }

    /// The size of a set whose members the world counts anyway, as an integer.
    fn count_at_hand(&mut self, set: &Node) -> Option<ValueId> {
        self.count_of_live(set).or_else(|| self.count_here(set)).or_else(|| self.count_linked(set))
    }

    fn count_of_live(&mut self, set: &Node) -> Option<ValueId> {
        let set = match &set.kind {
            Kind::Breed(breed) => live_set(*breed),
            _ if analysis::applies(set, "turtles").is_some() => LiveSet::TURTLES,
            _ if analysis::applies(set, "links").is_some() => LiveSet::LINKS,
            _ => {
                return analysis::applies(set, "patches").map(|_| self.world_word(layout::PATCH_COUNT));
            }
        };
        let counts =
            if set.types() == Types::TURTLE_SET { layout::TURTLE_COUNTS } else { layout::LINK_COUNTS };
        let counts = self.world_word(counts);
        Some(self.integer_at(counts, set.number() * WORD, WORD as u8))
    }
}
