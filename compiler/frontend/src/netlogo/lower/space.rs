//! Neighbours, occupants and distances, read from the world in place.

use logoc_core::{AgentKinds, Routine, Types};
use logoc_formats::model::{PatchVariable, TurtleVariable};
use logoc_ir::{Binary, Comparison, Content, Operation, Place, Unary, ValueId};
use logoc_netlogo::patch::PATCH_NEXT_DOOR;
use logoc_world::layout;

use super::{Lowering, analysis};
use crate::netlogo::tree::{Node, Variable};

impl Lowering<'_, '_> {
    /// `patch-at` with offsets from -1 to 1, read from the table of neighbours wherever a patch has all eight.
    pub(super) fn patch_next_door(&mut self, arguments: [ValueId; 3], offsets: [f64; 2]) -> ValueId {
        const IN_ORDER: [[f64; 2]; 8] = [
            [0.0, 1.0],
            [1.0, 0.0],
            [0.0, -1.0],
            [-1.0, 0.0],
            [1.0, 1.0],
            [1.0, -1.0],
            [-1.0, -1.0],
            [-1.0, 1.0],
        ];
        let general = |this: &mut Self| this.report(&PATCH_NEXT_DOOR, &arguments);
        let place = IN_ORDER.iter().position(|step| *step == offsets);
        let Some(place) = place.filter(|_| self.unit.options.inline_primitives) else { return general(self) };
        let (around, all) = (self.neighborhood(arguments[0]), self.integer(IN_ORDER.len() as i64));
        let count = around.count(self, true);
        let has_all = self.compare(Comparison::Equal, count, all);
        let from_table = |this: &mut Self| {
            let place = this.integer(place as i64);
            around.member(this, place)
        };
        self.choose(has_all, true, from_table, general)
    }

    /// `one-of` `patches`, `neighbors` or `neighbors4`.
    pub(super) fn one_of_patches(&mut self, set: &Node) -> Option<ValueId> {
        if analysis::applies(set, "patches").is_some() {
            let (first, count) = (self.world_word(layout::FIRST_PATCH), self.world_word(layout::PATCH_COUNT));
            let index = self.value(Operation::DrawPlace, &[count]);
            let bits = self.binary(Binary::Add, first, index);
            return Some(self.unary(Unary::FromBits(Types::PATCH), bits));
        }
        let corners = analysis::neighbors(set)?;
        let patch = self.located(set, Self::own_patch);
        let around = self.neighborhood(patch);
        let count = around.count(self, corners);
        Some(self.one_of(count, |builder, index| around.member(builder, index)))
    }

    /// How many are in `turtles-here` or `other turtles-here`, as an integer.
    pub(super) fn count_here(&mut self, set: &Node) -> Option<ValueId> {
        let other = analysis::applies(set, "other");
        let here = other.map_or(set, |other| &other.inputs[0]);
        analysis::applies(here, "turtles-here").filter(|here| here.breed.is_none())?;
        let patch = self.located(here, Self::own_patch);
        let (count, agent) = (self.occupant_count(patch), self.scope.agent);
        if other.is_none() {
            return Some(count);
        }
        let (is_turtle, is_alive) = (self.is(agent, Types::TURTLE), self.exists(agent));
        let is_counted = self.binary(Binary::And, is_turtle, is_alive);
        let own = self.unary(Unary::ToInteger, is_counted);
        Some(self.binary(Binary::Subtract, count, own))
    }

    /// How many are in `my-links` or `link-neighbors`, as an integer, in a model with no breeds of link.
    pub(super) fn count_linked(&mut self, set: &Node) -> Option<ValueId> {
        let has_no_breeds = self.unit.program.model.schema.link_breeds.is_empty();
        analysis::applies(set, "my-links")
            .or(analysis::applies(set, "link-neighbors"))
            .filter(|_| has_no_breeds)?;
        let turtle = self.located(set, |this| this.require(AgentKinds::TURTLE));
        Some(self.degree(turtle))
    }

    /// Of a turtle or patch.
    pub(super) fn position(&mut self, agent: ValueId) -> [ValueId; 2] {
        let axes =
            [(TurtleVariable::Xcor, PatchVariable::Pxcor), (TurtleVariable::Ycor, PatchVariable::Pycor)];
        axes.map(|(of_turtle, of_patch)| {
            let read = |kind, variable| {
                move |this: &mut Self| {
                    this.scope.agent = this.narrow(agent, kind);
                    this.read(variable)
                }
            };
            let (of_turtle, of_patch) = (
                read(Types::TURTLE, Variable::Turtle(of_turtle as usize)),
                read(Types::PATCH, Variable::Patch(of_patch.index())),
            );
            let is_turtle = self.is(agent, Types::TURTLE);
            self.choose(is_turtle, false, of_turtle, of_patch)
        })
    }

    /// `distance`, whose routine is given the same two agents.
    pub(super) fn distance(&mut self, routine: &'static Routine, agents: [ValueId; 2]) -> ValueId {
        let (has_place, is_alive) =
            (self.is(agents[1], Types::TURTLE | Types::PATCH), self.exists(agents[1]));
        let is_there = self.binary(Binary::And, has_place, is_alive);
        self.or_fail(is_there, routine, &agents);
        let target = self.position(agents[1]);
        self.distance_to(agents[0], target)
    }

    /// As `Grid::distance`.
    pub(super) fn distance_to(&mut self, agent: ValueId, target: [ValueId; 2]) -> ValueId {
        let own = self.position(agent);
        let [across, down] = [(0, layout::X_PERIOD), (1, layout::Y_PERIOD)].map(|(axis, period)| {
            let offset = self.binary(Binary::Subtract, target[axis], own[axis]);
            let direct = self.unary(Unary::Absolute, offset);
            let period = self.load(Place::context(period, Content::NUMBER), None);
            let rest = self.binary(Binary::Subtract, period, direct);
            let around = self.unary(Unary::Absolute, rest);
            let is_shorter = self.compare(Comparison::Less, around, direct);
            let gap = self.value(Operation::Select, &[is_shorter, around, direct]);
            self.binary(Binary::Multiply, gap, gap)
        });
        let square = self.binary(Binary::Add, across, down);
        self.unary(Unary::SquareRoot, square)
    }
}
