//! The tools that run templates, written out as loops.

use logoc_logo::control::REPETITIONS;
use logoc_logo::data::{LAST, LIST, MEMBERS_OF, SHAPED_LIKE};
use logoc_logo::machine::calls::{APPLY_TEMPLATE, APPLY_TO_LIST, COUNTED_INPUTS, READ_SLOT};
use logoc_logo::machine::symbols::Symbol;
use logoc_logo::machine::workspace::Meaning;
use logoc_logo::predicates::{EMPTYP, NUMBERP};
use logoc_logo::templates::*;
use logoc_logo::value::{Style, described};
use logoc_logo::variadic::{self, APPLY_VARIADIC};
use logoc_syntax::logo::{Piece, split};

use super::control::exactly;
use super::expressions::count_problem;
use super::{Input, Parser};
use crate::logo::tokens::Item;
use crate::logo::tree::{Local, Node, Operator};

/// A template that is written as a list.
enum Written<'a> {
    Slots(Vec<Item<'a>>),
    Named(Vec<String>, Vec<Item<'a>>),
}

/// `None` for the text of a procedure, or a list with optional inputs, which the machine applies.
fn written<'a>(template: &Item<'a>) -> Option<Written<'a>> {
    let members = template.members();
    match &members[..] {
        [names, body @ ..] if names.is_list() && !body.is_empty() => {
            let names = names.members().iter().map(Item::word).collect::<Option<Vec<_>>>()?;
            let names = names.iter().map(|name| name.trim_start_matches(':').to_owned()).collect();
            (!body.iter().all(Item::is_list)).then(|| Written::Named(names, body.to_vec()))
        }
        _ => Some(Written::Slots(members)),
    }
}

/// The highest slot that code names, unless it computes one or is too deep to tell.
fn slots_used(items: &[Item], depth: usize) -> Option<usize> {
    items.iter().try_fold(1, |most: usize, item| {
        let Some(word) = item.word() else {
            return Some(most.max(slots_used(&item.members(), depth.checked_sub(1)?)?));
        };
        split(&word)
            .windows(2)
            .all(|pair| !matches!((pair[0].1, pair[1].1), (Piece::Open, Piece::Name("?"))))
            .then_some(())?;
        let number = |(_, piece): &(_, Piece)| {
            if let Piece::Name(name) = piece { name.strip_prefix('?')?.parse::<u8>().ok() } else { None }
        };
        Some(split(&word).iter().filter_map(number).fold(most, |most, number| most.max(number.into())))
    })
}

fn item(list: Local, position: Node) -> Node {
    Operator::Item.of([list.get(), position])
}

impl Parser<'_> {
    pub(super) fn slot(&mut self, number: usize) -> Node {
        self.read(self.workspace.symbols.slot(number))
    }

    /// Runs a settled template, inside a frame of the caller's making. The inputs must have no effects.
    fn applied(&mut self, template: &Input, inputs: Vec<Node>) -> Node {
        let written =
            if let Input::List(list) = template { written(list).map(|it| (list, it)) } else { None };
        let (symbols, body): (Vec<Symbol>, _) = match (template, written) {
            (Input::Word(name, span), _) => {
                return self.call_named(name, inputs.into_iter().map(Input::Computed).collect(), *span);
            }
            (_, Some((_, Written::Slots(body)))) => {
                ((1..=inputs.len()).map(|it| self.workspace.symbols.slot(it)).collect(), body)
            }
            (_, Some((list, Written::Named(names, _)))) if names.len() != inputs.len() => {
                let shown = described(&list.to_value(), Style::PRINT);
                return self.failure(count_problem(&shown, inputs.len() < names.len(), list.span()));
            }
            (_, Some((_, Written::Named(names, body)))) => {
                (names.iter().map(|name| self.symbol(name)).collect(), body)
            }
            _ => {
                let node =
                    Node::routine(&APPLY_TEMPLATE, [vec![self.node(template.clone())], inputs].concat());
                return self.open(node);
            }
        };
        self.nested(|parser| {
            let mut steps: Vec<Node> =
                symbols.into_iter().zip(inputs).map(|(it, value)| parser.provide(it, value)).collect();
            steps.push(parser.instructions(&body));
            Node::Sequence(steps)
        })
    }

    pub(super) fn template_form(&mut self, usual: &str, inputs: Vec<Input>) -> Node {
        let mut steps = Vec::new();
        let mut inputs: Vec<Input> =
            inputs.into_iter().map(|input| self.settled(&mut steps, input)).collect();
        let node = match (usual, &inputs[..]) {
            ("?" | "?in", []) => self.slot(1),
            ("?out", _) => self.slot(2),
            ("?", [Input::Number(number)]) if number.fract() == 0.0 && (1.0..100.0).contains(number) => {
                self.slot(*number as usize)
            }
            ("?", _) => {
                self.note_sight(None);
                Node::routine(&READ_SLOT, self.nodes(inputs))
            }
            ("#", _) => self.position(),
            ("?rest", _) => {
                let which = inputs.pop().map_or(Node::of(1.0), |which| self.node(which));
                Node::routine(&REST_OF_DATA, [self.read(Symbol::DATA), which, self.position()])
            }
            ("apply", _) => {
                let [template, list] = exactly(inputs);
                let list = self.node(list);
                self.framed(|parser| parser.apply(&template, list))
            }
            ("cascade" | "cascade.2", _) => self.framed(|parser| parser.cascade(inputs)),
            ("transfer", _) => self.framed(|parser| parser.transfer(exactly(inputs))),
            _ => {
                let template = inputs.remove(if usual == "foreach" { inputs.len() - 1 } else { 0 });
                let data = self.nodes(inputs);
                self.framed(|parser| match usual {
                    "invoke" => parser.applied(&template, data),
                    "reduce" => parser.reduce(&template, &data[0]),
                    "crossmap" => parser.crossmap(&template, data),
                    _ => parser.traverse(usual, &template, data),
                })
            }
        };
        steps.push(node);
        Node::Sequence(steps)
    }

    fn position(&mut self) -> Node {
        if self.lookup(Symbol::POSITION).is_none() {
            self.note_sight(Some(Symbol::REPCOUNT));
        }
        self.read(Symbol::POSITION)
    }

    fn apply(&mut self, template: &Input, list: Node) -> Node {
        let count = match template {
            Input::Word(name, _) => match self.callable(name) {
                Some(callable)
                    if callable.members.is_empty() && callable.arity.most == Some(callable.arity.least) =>
                {
                    callable.arity.most
                }
                Some(callable)
                    if let (Some(usual), Meaning::Primitive(primitive)) =
                        (callable.primitive(), &callable.meaning)
                        && variadic::implementation(primitive).is_some() =>
                {
                    return Node::routine(&APPLY_VARIADIC, [self.word(usual), list]);
                }
                _ => None,
            },
            Input::List(code) => match written(code) {
                Some(Written::Named(names, _)) => Some(names.len()),
                Some(Written::Slots(body))
                    if let Some(count) = slots_used(&body, logoc_syntax::limits::NESTING) =>
                {
                    let slot = |number: usize| {
                        Node::routine(&SLOT_IN, [list.clone(), Node::of(number as f64)]).unchecked()
                    };
                    let first = self.current.function.variables.len();
                    let node = self.applied(template, (1..=count).map(slot).collect());
                    self.current.function.variables[first..first + count]
                        .iter_mut()
                        .for_each(|it| it.may_be_unset = true);
                    return node;
                }
                _ => None,
            },
            _ => None,
        };
        let Some(count) = count else {
            let node = Node::routine(&APPLY_TO_LIST, [self.node(template.clone()), list]);
            return self.open(node);
        };
        let (mut steps, exact) = (Vec::new(), Node::of(count as f64));
        let mut counted = Node::routine(&COUNTED_INPUTS, [list, exact]);
        if let Input::Word(name, span) = template {
            counted = self.placed(*span, name, counted);
        }
        let list = self.keep(&mut steps, counted);
        steps.push(
            self.applied(
                template,
                (1..=count).map(|position| item(list, Node::of(position as f64))).collect(),
            ),
        );
        Node::Sequence(steps)
    }

    /// A loop with `#` going from 1 to the length of a list.
    fn along(
        &mut self,
        list: Local,
        steps: &mut Vec<Node>,
        pass: impl FnOnce(&mut Self, Local) -> Vec<Node>,
        result: Node,
    ) {
        let position = self.keep(steps, Node::of(0.0));
        let ends = Node::break_if(
            Operator::GreaterOrEqual.of([position.get(), Operator::Length.of([list.get()])]),
            result,
        );
        let mut all = vec![ends, position.add(Node::of(1.0)), self.provide(Symbol::POSITION, position.get())];
        all.extend(pass(self, position));
        steps.push(self.looping(all));
    }

    /// `foreach`, `map`, `map.se`, `iterate`, `filter` and `find`.
    fn traverse(&mut self, usual: &str, template: &Input, data: Vec<Node>) -> Node {
        let mut steps = Vec::new();
        let first = self.keep(
            &mut steps,
            Node::routine(if usual == "iterate" { &MEMBERS_OF_ANY } else { &MEMBERS_OF }, [data[0].clone()]),
        );
        let length = Operator::Length.of([first.get()]);
        let mut lists = vec![first];
        for more in &data[1..] {
            lists.push(
                self.keep(&mut steps, Node::routine(&MEMBERS_ALONGSIDE, [more.clone(), length.clone()])),
            );
        }
        let results = self.temporary();
        if !matches!(usual, "foreach" | "find") {
            steps.push(results.set(Node::routine(&WITH_ROOM_FOR, [length])));
        }
        let result = match usual {
            "foreach" => Node::NOTHING,
            "find" => self.empty_list(),
            "map.se" => Node::routine(&FLATTEN, [results.get()]),
            "iterate" => results.get(),
            _ => Node::routine(&SHAPED_LIKE, [data[0].clone(), results.get()]),
        };
        steps.push(self.provide(Symbol::DATA, Node::routine(&LIST, data)));
        let pass = |parser: &mut Self, position: Local| {
            let value =
                parser.applied(template, lists.iter().map(|&list| item(list, position.get())).collect());
            let add = |member| results.set(Node::routine(&APPEND, [results.get(), member]));
            let mut steps = Vec::new();
            let step = match usual {
                "foreach" => value,
                "find" => Node::break_if(value, item(first, position.get())),
                "filter" => Node::branch(value, add(item(first, position.get())), Node::NOTHING),
                _ => add(parser.keep(&mut steps, value).get()),
            };
            steps.push(step);
            steps
        };
        self.along(first, &mut steps, pass, result);
        Node::Sequence(steps)
    }

    fn reduce(&mut self, template: &Input, data: &Node) -> Node {
        let mut steps = Vec::new();
        let members = self.keep(&mut steps, Node::routine(&MEMBERS_OF, [data.clone()]));
        let result = self.keep(&mut steps, Node::routine(&LAST, [data.clone()]));
        let position = self.keep(&mut steps, Operator::Length.of([members.get()]));
        let ends = Node::break_if(Operator::Less.of([position.get(), Node::of(1.0)]), result.get());
        let value = self.applied(template, vec![item(members, position.get()), result.get()]);
        steps.push(self.looping(vec![position.add(Node::of(-1.0)), ends, result.set(value)]));
        Node::Sequence(steps)
    }

    fn crossmap(&mut self, template: &Input, mut data: Vec<Node>) -> Node {
        let mut steps = Vec::new();
        let data = if data.len() == 1 { data.remove(0) } else { Node::routine(&LIST, data) };
        let all = self.keep(&mut steps, Node::routine(&COMBINATIONS, [data]));
        let results =
            self.keep(&mut steps, Node::routine(&WITH_ROOM_FOR, [Operator::Length.of([all.get()])]));
        let pass = |parser: &mut Self, position: Local| {
            let (mut steps, value) = (Vec::new(), parser.apply(template, item(all, position.get())));
            let value = parser.keep(&mut steps, value);
            steps.push(results.set(Node::routine(&APPEND, [results.get(), value.get()])));
            steps
        };
        self.along(all, &mut steps, pass, results.get());
        Node::Sequence(steps)
    }

    fn cascade(&mut self, inputs: Vec<Input>) -> Node {
        let (mut steps, end, (pairs, last)) = (Vec::new(), &inputs[0], inputs[1..].as_chunks());
        let mut values = Vec::new();
        for [_, start] in pairs {
            let start = self.node(start.clone());
            values.push(self.keep(&mut steps, start));
        }
        let current = || values.iter().map(|value| value.get()).collect::<Vec<_>>();
        let turn = self.keep(&mut steps, Node::of(0.0));
        let mut pass = vec![turn.add(Node::of(1.0)), self.provide(Symbol::POSITION, turn.get())];
        let is_counted_out = |count| Operator::Greater.of([turn.get(), Node::routine(&REPETITIONS, [count])]);
        let ends = match end {
            Input::Number(_) => is_counted_out(self.node(end.clone())),
            Input::Computed(it) => Node::branch(
                Node::routine(&NUMBERP, [it.clone()]),
                is_counted_out(it.clone()),
                self.applied(end, current()),
            ),
            _ => self.applied(end, current()),
        };
        let result = last.first().map_or(values[0].get(), |template| self.applied(template, current()));
        pass.push(Node::break_if(ends, result));
        let mut next = Vec::new();
        for [template, _] in pairs {
            let value = self.applied(template, current());
            next.push(self.keep(&mut pass, value));
        }
        pass.extend(values.iter().zip(next).map(|(value, next)| value.set(next.get())));
        steps.push(self.looping(pass));
        Node::Sequence(steps)
    }

    fn transfer(&mut self, [end, template, data]: [Input; 3]) -> Node {
        let (mut steps, data, empty) = (Vec::new(), self.node(data), self.empty_list());
        let (members, result) =
            (self.keep(&mut steps, Node::routine(&MEMBERS_OF, [data])), self.keep(&mut steps, empty));
        let pass = |parser: &mut Self, position: Local| {
            let current = || vec![item(members, position.get()), result.get()];
            let is_endless = Node::routine(&EMPTYP, [parser.node(end.clone())]);
            let ends = Node::branch(is_endless, Node::of(false), parser.applied(&end, current()));
            vec![Node::break_if(ends, result.get()), result.set(parser.applied(&template, current()))]
        };
        self.along(members, &mut steps, pass, result.get());
        Node::Sequence(steps)
    }
}
