//! A log of what each member's variables held before its turn.

use super::Plan;
use super::walks::{skip_if_dead, snapshot_length, snapshot_members};
use crate::agents::*;
use crate::*;
use logoc_core::layout::{LIST_ITEMS, WORD};
use logoc_core::{Types, list, support};

pub struct UndoLog {
    /// Each variable, with the address of its column of entries.
    columns: Vec<(VariableId, ValueId)>,
    /// The places that the loop counts in or flags, with what they held before it.
    reductions: Vec<(Place, ValueId)>,
    /// The list that holds the entries, if they need their references counted.
    owner: Option<ValueId>,
}

impl UndoLog {
    pub(super) fn new(builder: &mut Builder, members: ValueId, plan: &Plan) -> UndoLog {
        let reduced = || plan.reductions.iter().map(|&(place, _)| place);
        let is_of_members =
            |&variable: &VariableId| !reduced().any(|place| place == Place::Variable(variable));
        let variables: Vec<_> = plan.footprint.written_variables().filter(is_of_members).collect();
        let reductions = reduced().map(|place| (place, builder.load(place, None))).collect();
        let count = snapshot_length(builder, members);
        let words = builder.binary_with(Binary::Multiply, count, variables.len() as i64);
        let is_counted =
            variables.iter().any(|&variable| builder.module[variable].types.meets(Types::COUNTED));
        let owner = is_counted.then(|| builder.report(&list::BLANK_LIST, &[words]));
        let entries = match owner {
            Some(owner) => builder.load(Place::object(LIST_ITEMS, Content::WORD), Some(owner)),
            None => builder.report(&support::SCRATCH, &[words]),
        };
        let column = |(position, variable)| (variable, builder.element(entries, count, position * WORD));
        UndoLog { columns: variables.into_iter().enumerate().map(column).collect(), reductions, owner }
    }

    /// Calls `visit` with each variable, and the place and base of its entry for the member at `index`.
    fn each_entry(
        &self,
        builder: &mut Builder,
        index: ValueId,
        mut visit: impl FnMut(&mut Builder, Place, Place, ValueId),
    ) {
        for &(variable, column) in &self.columns {
            let (entry, types) = (builder.element(column, index, WORD), builder.module[variable].types);
            visit(builder, Place::Variable(variable), Place::address(0, Content::Value(types)), entry);
        }
    }

    /// The address of a variable's entries.
    pub fn log_of(&self, variable: VariableId) -> Option<ValueId> {
        self.columns.iter().find(|(logged, _)| *logged == variable).map(|&(_, entries)| entries)
    }

    /// As `save`, within a vector loop, where a patch's place is its index.
    pub fn save_patch(&self, builder: &mut Builder, patch: ValueId) {
        for &(variable, column) in &self.columns {
            let value = builder.load(Place::Variable(variable), Some(patch));
            builder.emit(AgentOperation::SetCell.into(), &[column, patch, value]);
        }
    }

    pub fn save(&self, builder: &mut Builder, member: ValueId, index: ValueId) {
        self.each_entry(builder, index, |builder, variable, saved, entry| {
            let value = builder.load(variable, Some(member));
            builder.store(saved, Some(entry), value);
        });
    }

    /// Goes backwards, since a set may list an agent twice.
    pub fn restore(&self, builder: &mut Builder, snapshot: ValueId, begun: ValueId) {
        let (label, members) = (builder.label(), snapshot_members(builder, snapshot));
        let last = builder.binary_with(Binary::Subtract, begun, 1);
        let step = builder.begin_counting(label, begun);
        let index = builder.binary(Binary::Subtract, last, step);
        let address = builder.element(members, index, WORD);
        let member =
            builder.load(Place::address(0, Content::Value(builder.types(snapshot).members())), Some(address));
        skip_if_dead(builder, member, label);
        self.each_entry(builder, index, |builder, variable, saved, entry| {
            let value = builder.load(saved, Some(entry));
            builder.store(variable, Some(member), value);
        });
        builder.end_loop(label);
        self.reductions.iter().for_each(|&(place, before)| builder.store(place, None, before));
        builder.emit(Operation::KeepAlive, &[snapshot]);
    }

    pub fn finish(&self, builder: &mut Builder) {
        self.owner.iter().for_each(|&owner| _ = builder.emit(Operation::KeepAlive, &[owner]));
    }
}
