//! The forms that run an anonymous procedure over lists.

use logoc_core::Types;
use logoc_ir::{Binary, Comparison, ListBuilder, Operation, Unary, ValueId};
use logoc_netlogo::errors::RAISE_WRONG_TYPE;
use logoc_netlogo::list::forms::COUNT_OF_VALUES;

use super::Lowering;
use super::anonymous::Callable;
use crate::netlogo::tree::Node;

impl Lowering<'_, '_> {
    /// Lists that go side by side, and their length.
    fn parallel_lists(&mut self, nodes: &[Node], name: &str) -> (Vec<ValueId>, ValueId) {
        let (mut lists, mut length) = (Vec::new(), None);
        for node in nodes {
            let list = self.input(node, Types::LIST, name);
            let own = self.length(list);
            if let Some(first) = length.replace(own) {
                let agree = self.compare(Comparison::Equal, first, own);
                self.ensure(agree, |builder| {
                    builder.raise(&format!("All the list arguments to {name} must be the same length."))
                });
            }
            lists.push(list);
        }
        (lists, length.unwrap_or_else(|| self.integer(0)))
    }

    fn items(&mut self, lists: &[ValueId], index: ValueId) -> Vec<ValueId> {
        lists.iter().map(|&list| self.value(Operation::Item, &[list, index])).collect()
    }

    pub(super) fn foreach(&mut self, inputs: &[Node]) {
        let Some((command, lists)) = inputs.split_last() else { return };
        let command = self.callable(command, Types::COMMAND, "foreach");
        if lists.is_empty() {
            return;
        }
        let (lists, length) = self.parallel_lists(lists, "FOREACH");
        self.ensure_arity(command, lists.len());
        self.counting(length, |this, index| {
            let items = this.items(&lists, index);
            this.invoke(command, &items);
        });
    }

    /// The list of what `body` adds, at most once each time round.
    fn gather(&mut self, count: ValueId, body: impl FnOnce(&mut Self, ValueId, &ListBuilder)) -> ValueId {
        let list = ListBuilder::new(self, count);
        self.counting(count, |this, index| body(this, index, &list));
        list.finish(self)
    }

    /// The reporter of a `map`, its lists, of which there must be some, and their length.
    fn mapping<'n>(&mut self, inputs: &'n [Node]) -> (Callable<'n>, Vec<ValueId>, ValueId) {
        let reporter = self.callable(&inputs[0], Types::REPORTER, "map");
        self.ensure_arity(reporter, inputs.len() - 1);
        let (lists, length) = self.parallel_lists(&inputs[1..], "MAP");
        (reporter, lists, length)
    }

    pub(super) fn map(&mut self, inputs: &[Node]) -> ValueId {
        if let [reporter] = inputs {
            self.callable(reporter, Types::REPORTER, "map");
            return self.literal(&logoc_formats::Literal::List(Vec::new()));
        }
        let (reporter, lists, length) = self.mapping(inputs);
        self.gather(length, |this, index, results| {
            let items = this.items(&lists, index);
            let result = this.invoke_reporter(reporter, &items);
            results.add(this, result);
        })
    }

    /// The total of the numbers that a `map` would list, which may not be finite.
    pub(super) fn sum_of_map(&mut self, inputs: &[Node]) -> ValueId {
        let ((reporter, lists, length), zero) = (self.mapping(inputs), self.number(0.0));
        let total = self.local_with(Types::NUMBER, zero);
        self.counting(length, |this, index| {
            let items = this.items(&lists, index);
            let term = this.invoke_reporter(reporter, &items);
            let is_number = this.is(term, Types::NUMBER);
            this.when(is_number, |builder| {
                let (before, term) = (builder.get(total), builder.narrow(term, Types::NUMBER));
                let after = builder.binary(Binary::Add, before, term);
                builder.set(total, after);
            });
        });
        self.get(total)
    }

    /// The test of a `filter`, its list, and that list's length.
    fn filtering<'n>(&mut self, test: &'n Node, list: &Node) -> (Callable<'n>, ValueId, ValueId) {
        let (test, list) =
            (self.callable(test, Types::REPORTER, "filter"), self.input(list, Types::LIST, "filter"));
        self.ensure_arity(test, 1);
        (test, list, self.length(list))
    }

    fn passes(&mut self, test: Callable, item: ValueId) -> ValueId {
        let passes = self.invoke_reporter(test, &[item]);
        self.check(passes, Types::BOOLEAN, &RAISE_WRONG_TYPE, "filter")
    }

    pub(super) fn filter(&mut self, test: &Node, list: &Node) -> ValueId {
        let (test, list, length) = self.filtering(test, list);
        self.gather(length, |this, index, kept| {
            let item = this.value(Operation::Item, &[list, index]);
            let passes = this.passes(test, item);
            this.when(passes, |builder| kept.add(builder, item));
        })
    }

    pub(super) fn length_of_filter(&mut self, test: &Node, list: &Node) -> ValueId {
        let ((test, list, length), zero) = (self.filtering(test, list), self.integer(0));
        let count = self.local_with(Types::INTEGER, zero);
        self.counting(length, |this, index| {
            let item = this.value(Operation::Item, &[list, index]);
            let passes = this.passes(test, item);
            this.add_truth(count, passes);
        });
        let count = self.get(count);
        self.unary(Unary::ToNumber, count)
    }

    pub(super) fn reduce(&mut self, combine: &Node, list: &Node) -> ValueId {
        let combine = self.callable(combine, Types::REPORTER, "reduce");
        self.ensure_arity(combine, 2);
        let list = self.input(list, Types::LIST, "reduce");
        let (length, zero) = (self.length(list), self.integer(0));
        let has_items = self.compare(Comparison::Greater, length, zero);
        self.ensure(has_items, |builder| builder.raise("The list argument to reduce must not be empty."));
        let first = self.value(Operation::Item, &[list, zero]);
        let (total, steps) =
            (self.local_with(Types::ANY, first), self.binary_with(Binary::Subtract, length, 1));
        self.counting(steps, |this, step| {
            let index = this.binary_with(Binary::Add, step, 1);
            let inputs = [this.get(total), this.value(Operation::Item, &[list, index])];
            let combined = this.invoke_reporter(combine, &inputs);
            this.set(total, combined);
        });
        let result = self.get(total);
        self.emit(Operation::Forget(total), &[]);
        result
    }

    pub(super) fn n_values(&mut self, count: &Node, reporter: &Node) -> ValueId {
        let count = self.input(count, Types::NUMBER, "n-values");
        let count = self.report(&COUNT_OF_VALUES, &[count]);
        let reporter = self.callable(reporter, Types::REPORTER, "n-values");
        self.ensure_arity(reporter, 1);
        self.gather(count, |this, index, values| {
            let position = this.unary(Unary::ToNumber, index);
            let value = this.invoke_reporter(reporter, &[position]);
            values.add(this, value);
        })
    }
}
