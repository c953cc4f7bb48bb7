//! Values, variables and control.

use logoc_core::{Status, Types, Value};
use logoc_formats::Span;
use logoc_ir::{Content, Operation, Place, Region, ValueId};
use logoc_logo::control::SET_OUTPUT;
use logoc_logo::errors::{Code, RAISE_NUMBERED, UNUSED_VALUE, no_output};
use logoc_logo::machine::layout;
use logoc_logo::machine::scopes::{BEGIN_CATCH, CATCHES, CROSS, END_SCOPE, TAKE_THROWN};
use logoc_logo::machine::symbols::Symbol;
use logoc_logo::machine::variables::*;

use super::{Cleanup, Lowering, Slot, Want};
use crate::logo::tree::{Kind, Local, Node};

impl Lowering<'_> {
    pub(super) fn unset(&mut self) -> ValueId {
        self.builder.immediate(Value::UNSET)
    }

    pub(super) fn region(&mut self, build: impl FnOnce(&mut Self) -> Option<ValueId>) -> Region {
        self.builder.begin();
        let result = build(self);
        self.builder.end(result)
    }

    /// An input of what stands at the current place.
    pub(super) fn value(&mut self, node: &Node) -> ValueId {
        let value = self.lower(node, &Want::Value(self.current.name.clone()), false);
        value.unwrap_or_else(|| self.builder.unreachable())
    }

    fn either(&mut self, node: &Node, is_last: bool) -> ValueId {
        self.lower(node, &Want::Either, is_last).unwrap_or_else(|| self.builder.unreachable())
    }

    /// Gives a value unless none is wanted or control cannot go on. `is_last` says that the procedure ends with the node.
    pub(super) fn lower(&mut self, node: &Node, want: &Want, is_last: bool) -> Option<ValueId> {
        let result = match node {
            Node::Placed(span, name, inner) => {
                return self.at(*span, name, |this| this.lower(inner, want, is_last));
            }
            Node::Unchecked(inner) if !matches!(want, Want::Nothing) => {
                return Some(self.either(inner, false));
            }
            Node::Unchecked(inner) => return self.lower(inner, want, false),
            Node::Sequence(nodes) if !nodes.is_empty() => return self.sequence(nodes, want, is_last),
            Node::If(parts) => {
                let condition = self.value(&parts[0]);
                let condition = self.truth(condition);
                let [then, otherwise] =
                    [1, 2].map(|part| self.region(|this| this.lower(&parts[part], want, is_last)));
                return self.builder.branch(condition, then, otherwise);
            }
            Node::Block(body) => {
                let label = self.builder.label();
                self.current.blocks.push((label, want.clone(), is_last));
                let body = self.region(|this| this.lower(body, want, is_last));
                self.current.blocks.pop();
                let result = self.builder.structure(Operation::Block(label), &[], vec![body]);
                return self.or_unreachable(result, want);
            }
            Node::Break(_) | Node::Loop(_) | Node::Goto | Node::Output(..) | Node::Fail(..) => {
                self.leave(node);
                return None;
            }
            Node::Tagged(body) => {
                let label = *self.current.tagged.insert(self.builder.label());
                self.builder.begin();
                self.builder.emit(Operation::Poll, &[]);
                self.output(body, Some(false));
                self.builder.end_loop(label);
                self.builder.emit(Operation::Unreachable, &[]);
                return None;
            }
            Node::Frame(..) | Node::Bound(..) | Node::Scope { .. } => {
                return self.enclosed(node, want, is_last);
            }
            Node::Catch(parts) => return self.catch(&parts[0], &parts[1], want),
            Node::Call(procedure, inputs) => self.call(*procedure, inputs, want, is_last)?,
            Node::Construct(class, inputs) => self.ordinary_call(*class, inputs, false),
            Node::At(function, inputs) => Some(self.send(*function, inputs, want)),
            _ => self.simple(node),
        };
        self.deliver(result, want)
    }

    /// Where a value is wanted, there is none only if control has left.
    fn or_unreachable(&mut self, result: Option<ValueId>, want: &Want) -> Option<ValueId> {
        if result.is_none() && !matches!(want, Want::Nothing) {
            self.builder.emit(Operation::Unreachable, &[]);
        }
        result
    }

    fn at<T>(&mut self, span: Span, name: &std::sync::Arc<str>, build: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (self.builder.at(span), std::mem::replace(&mut self.current.name, name.clone()));
        let result = build(self);
        self.builder.at(outer.0);
        self.current.name = outer.1;
        result
    }

    fn sequence(&mut self, nodes: &[Node], want: &Want, is_last: bool) -> Option<ValueId> {
        let (last, others) = nodes.split_last()?;
        for (index, node) in others.iter().enumerate() {
            // An instruction that `stop` follows ends its procedure too.
            if matches!(self.function().kind, Kind::Procedure(_)) && is_stop(&nodes[index + 1]) {
                self.output(node, Some(false));
                return None;
            }
            self.lower(node, &Want::Nothing, false);
        }
        self.lower(last, want, is_last)
    }

    /// Checks a result against what is wanted.
    pub(super) fn deliver(&mut self, result: Option<ValueId>, want: &Want) -> Option<ValueId> {
        let value = match (result, want) {
            (None, Want::Nothing) => return None,
            _ => result.unwrap_or_else(|| self.unset()),
        };
        match want {
            Want::Either => Some(value),
            Want::Value(_) if !self.builder.types(value).meets(Types::UNSET) => Some(value),
            Want::Value(consumer) => {
                let message = no_output(&self.current.name, consumer);
                self.unless_set(value, |this| this.fail(Code::NoOutput, &message));
                Some(self.builder.narrow(value, Types::ANY))
            }
            Want::Nothing => {
                let is_unset = self.builder.is(value, Types::UNSET);
                self.builder.ensure(is_unset, |builder| _ = builder.routine(&UNUSED_VALUE, &[value]));
                None
            }
        }
    }

    fn unless_set(&mut self, value: ValueId, rare: impl FnOnce(&mut Self)) {
        let is_unset = self.builder.is(value, Types::UNSET);
        let rare = self.region(|this| {
            rare(this);
            None
        });
        self.builder.structure(
            Operation::If { likely: Some(false) },
            &[is_unset],
            vec![rare, Region::default()],
        );
    }

    fn fail(&mut self, code: Code, message: &str) {
        let inputs = [self.builder.integer(code as i64), self.builder.text(message)];
        self.builder.routine(&RAISE_NUMBERED, &inputs);
    }

    /// Nodes that have no code in them.
    fn simple(&mut self, node: &Node) -> Option<ValueId> {
        match node {
            Node::Immediate(bits) if *bits < logoc_core::value::tag::SPECIAL => {
                Some(self.builder.number(f64::from_bits(*bits)))
            }
            Node::Immediate(bits) => Some(self.builder.value(Operation::Immediate(*bits), &[])),
            Node::TableEntry { index, is_list } => {
                let table = self.builder.load(Place::context(layout::CONSTANTS, Content::WORD), None);
                let types = if *is_list { Types::LIST } else { Types::ANY };
                Some(
                    self.builder
                        .load(Place::address(index * size_of::<Value>(), Content::Value(types)), Some(table)),
                )
            }
            Node::Lifted(index) => {
                let inputs = [
                    self.current.lifted.expect("late code has its constants"),
                    self.builder.integer(*index as i64),
                ];
                Some(self.builder.value(Operation::Item, &inputs))
            }
            Node::Get(local) => Some(self.get(*local)),
            Node::Read(symbol) => Some(self.read(*symbol)),
            Node::Set(local, value) => {
                let value = self.value(value);
                match self.slot(*local) {
                    Slot::Dynamic(symbol) => self.with_symbol(&WRITE_VARIABLE, symbol, &[value]),
                    _ => self.declare(*local, value),
                }
            }
            Node::Declare(local, value) => {
                let variable = &self.function().variables[local.0];
                // What a form provides has no effects, and is seldom read.
                if variable.is_dynamic || variable.is_read || variable.is_assigned {
                    let value = self.value(value);
                    self.declare(*local, value);
                }
                None
            }
            Node::Write(symbol, value) => {
                let value = self.value(value);
                self.with_symbol(&WRITE_VARIABLE, *symbol, &[value])
            }
            Node::Routine(callee, inputs) => self.routine(callee.0, inputs),
            Node::Operate(operator, inputs) => Some(self.operate(*operator, inputs)),
            Node::Closure { function, has_value } => {
                let want = if *has_value { Want::Value(self.current.name.clone()) } else { Want::Nothing };
                Some(self.closure(*function, &want))
            }
            Node::SideEffects(function) => Some(self.side_effects(*function)),
            _ => None,
        }
    }

    fn with_symbol(
        &mut self,
        routine: &'static logoc_core::Routine,
        symbol: Symbol,
        more: &[ValueId],
    ) -> Option<ValueId> {
        let symbol = self.builder.integer(symbol.0.into());
        self.builder.routine(routine, &[&[symbol], more].concat())
    }

    fn slot(&mut self, local: Local) -> Slot {
        let variable = &self.function().variables[local.0];
        let new = || {
            variable
                .symbol
                .filter(|_| variable.is_dynamic)
                .map_or_else(|| Slot::Plain(self.builder.local(Types::VALUE)), Slot::Dynamic)
        };
        *self.current.slots[local.0].get_or_insert_with(new)
    }

    pub(super) fn declare(&mut self, local: Local, value: ValueId) -> Option<ValueId> {
        let variable = &self.function().variables[local.0];
        match self.slot(local) {
            Slot::Dynamic(symbol) => _ = self.with_symbol(&BIND, symbol, &[value]),
            // Storing no value would only spoil the local's types.
            Slot::Plain(_)
                if variable.symbol.is_some()
                    && !variable.may_be_unset
                    && self.builder.types(value) == Types::UNSET => {}
            Slot::Plain(plain) => self.builder.set(plain, value),
            Slot::Fixed(_) => unreachable!("an input that is assigned has a local"),
        }
        None
    }

    fn get(&mut self, local: Local) -> ValueId {
        let variable = &self.function().variables[local.0];
        let value = match self.slot(local) {
            Slot::Dynamic(symbol) => return self.read(symbol),
            Slot::Fixed(value) => value,
            Slot::Plain(plain) => self.builder.get(plain),
        };
        match variable.symbol.filter(|_| variable.may_be_unset) {
            Some(symbol) => self.or_else(value, &READ_UNASSIGNED, symbol),
            None => self.builder.narrow(value, if variable.may_be_unset { Types::VALUE } else { Types::ANY }),
        }
    }

    fn read(&mut self, symbol: Symbol) -> ValueId {
        let cells = self.builder.load(Place::context(layout::CELLS, Content::WORD), None);
        let value = self
            .builder
            .load(Place::address(layout::value_of(symbol), Content::Value(Types::VALUE)), Some(cells));
        self.or_else(value, &READ_VARIABLE, symbol)
    }

    /// The value, or what the routine gives for the symbol if it is unset.
    fn or_else(&mut self, value: ValueId, routine: &'static logoc_core::Routine, symbol: Symbol) -> ValueId {
        let is_unset = self.builder.is(value, Types::UNSET);
        let rare = self.region(|this| this.with_symbol(routine, symbol, &[]));
        let usual = self.builder.region(|builder| Some(builder.narrow(value, Types::ANY)));
        self.builder
            .structure(Operation::If { likely: Some(false) }, &[is_unset], vec![rare, usual])
            .unwrap_or(value)
    }

    /// Nodes from which control does not go on.
    fn leave(&mut self, node: &Node) {
        match node {
            Node::Fail(code, message) => self.fail(*code, message),
            Node::Output(value, needs_value) => self.output(value, *needs_value),
            Node::Break(result) => {
                let (label, want, is_last) =
                    self.current.blocks.last().cloned().expect("a break is in a block");
                let result = self.lower(result, &want, is_last);
                if result.is_some() || matches!(want, Want::Nothing) {
                    self.builder.emit(Operation::Break(label), result.as_slice());
                }
            }
            Node::Loop(body) => {
                let label = self.builder.label();
                self.builder.begin();
                self.builder.emit(Operation::Poll, &[]);
                self.lower(body, &Want::Nothing, false);
                self.builder.end_loop(label);
            }
            _ => {
                self.clean_up(None);
                self.current
                    .tagged
                    .into_iter()
                    .for_each(|label| _ = self.builder.emit(Operation::Continue(label), &[]));
            }
        }
        self.builder.emit(Operation::Unreachable, &[]);
    }

    /// Ends the procedure with the node, which must have a value or must not, or may.
    pub(super) fn output(&mut self, node: &Node, needs_value: Option<bool>) {
        let want = match needs_value {
            Some(true) => Want::Value(self.current.name.clone()),
            Some(false) => Want::Nothing,
            None => Want::Either,
        };
        let is_late = self.function().kind == Kind::List;
        let result = self.lower(node, &want, !is_late);
        let result = self.or_unreachable(result, &want);
        let result = self.clean_up(result).unwrap_or_else(|| self.unset());
        if is_late {
            self.builder.routine(&SET_OUTPUT, &[result]);
            self.builder.emit(
                Operation::Unwind(if needs_value == Some(false) { Status::Stop } else { Status::Report }),
                &[],
            );
        } else {
            self.builder.emit(Operation::Return, &[result]);
        }
    }

    /// Undoes all the lists that are open, and gives the value that comes out of them.
    fn clean_up(&mut self, result: Option<ValueId>) -> Option<ValueId> {
        self.current.cleanups.clone().into_iter().rfold(result, |result, cleanup| self.undo(cleanup, result))
    }

    fn undo(&mut self, cleanup: Cleanup, mut result: Option<ValueId>) -> Option<ValueId> {
        match cleanup {
            Cleanup::Frame(frame) => self.builder.routine(&CLOSE_FRAME, &[frame]),
            Cleanup::Binding(symbol) => self.with_symbol(&UNBIND, symbol, &[]),
            Cleanup::Scope { depth, changes_turtle } => {
                if let Some(value) = result.filter(|_| changes_turtle) {
                    let (types, copy) = (self.builder.types(value), self.builder.report(&CROSS, &[value]));
                    result = Some(self.builder.narrow(copy, types | Types::ANY));
                }
                self.builder.routine(&END_SCOPE, &[depth])
            }
        };
        result
    }

    fn within(&mut self, cleanup: Cleanup, body: &Node, want: &Want) -> Option<ValueId> {
        self.current.cleanups.push(cleanup);
        let result = self.lower(body, want, false);
        self.current.cleanups.pop();
        let result = self.or_unreachable(result, want);
        self.undo(cleanup, result)
    }

    fn enclosed(&mut self, node: &Node, want: &Want, is_last: bool) -> Option<ValueId> {
        let (cleanup, body) = match node {
            Node::Frame(frame, body) if self.function().frames[*frame].is_real => {
                (Cleanup::Frame(self.builder.report(&OPEN_FRAME, &[])), &**body)
            }
            Node::Bound(local, body) if let Slot::Dynamic(symbol) = self.slot(*local) => {
                let first = self.builder.number(0.0);
                self.with_symbol(&BIND_ANEW, symbol, &[first]);
                (Cleanup::Binding(symbol), &**body)
            }
            Node::Scope { parts, changes_turtle } => {
                (Cleanup::Scope { depth: self.value(&parts[0]), changes_turtle: *changes_turtle }, &parts[1])
            }
            Node::Frame(_, body) | Node::Bound(_, body) => return self.lower(body, want, is_last),
            _ => return None,
        };
        self.within(cleanup, body, want)
    }

    fn catch(&mut self, tag: &Node, body: &Node, want: &Want) -> Option<ValueId> {
        let tag = self.value(tag);
        let depth = self.builder.report(&BEGIN_CATCH, &[tag]);
        // A list that must have a value and has none is not the error that it catches.
        let inner = if let Want::Value(_) = want { &Want::Either } else { want };
        let attempt =
            self.region(|this| this.within(Cleanup::Scope { depth, changes_turtle: false }, body, inner));
        let status = self.builder.begin_with(Types::INTEGER);
        let is_caught = self.builder.report(&CATCHES, &[depth, status]);
        self.builder.ensure(is_caught, |builder| _ = builder.emit(Operation::Resume, &[status]));
        let thrown = self.builder.report(&TAKE_THROWN, &[]);
        let thrown = self.deliver(Some(thrown), inner);
        let handler = self.builder.end(thrown);
        let statuses = Status::Error as u8 | Status::Throw as u8;
        let result = self.builder.structure(Operation::Try(statuses), &[], vec![attempt, handler]);
        self.deliver(result, want)
    }
}

fn is_stop(node: &Node) -> bool {
    match node {
        Node::Placed(_, _, inner) => is_stop(inner),
        Node::Sequence(nodes) => nodes.first().is_some_and(is_stop),
        node => matches!(node, Node::Output(value, Some(false)) if **value == Node::NOTHING),
    }
}
