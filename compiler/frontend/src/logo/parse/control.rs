//! Conditionals, loops and ways out.

use logoc_formats::Span;
use logoc_formats::logo::spelling;
use logoc_logo::control::{LISTED, REFUSE, REPETITIONS, WRITTEN_OUT};
use logoc_logo::data::LIST;
use logoc_logo::drawing::{BEGIN_FILLED, DRAW_FILLED};
use logoc_logo::errors::{Code, not_in_procedure};
use logoc_logo::machine::calls::EXPAND_MACRO;
use logoc_logo::machine::late::{Ending, RUN_LIST, RUN_UNTIL_VALUE};
use logoc_logo::machine::symbols::Symbol;
use logoc_logo::predicates::MEMBERP;

use super::{Input, Parsed, Parser, Problem, dislike};
use crate::logo::tokens::{Item, Token, Tokens};
use crate::logo::tree::{Kind, Node, Operator};

/// The inputs of a form whose arity has been checked.
pub(super) fn exactly<'a, const COUNT: usize>(inputs: Vec<Input<'a>>) -> [Input<'a>; COUNT] {
    inputs.try_into().ok().expect("the number of inputs was checked")
}

fn not(condition: Node) -> Node {
    Operator::Not.of([condition])
}

impl Parser<'_> {
    /// The code in an input, which has been `settled` if it may run more than once.
    pub(super) fn code(&mut self, input: Input, ending: Ending) -> Node {
        if let Input::List(list) = input {
            return self.nested(|parser| parser.ended(&list.members(), ending));
        }
        let node = Node::routine(
            if ending == Ending::Last { &RUN_LIST } else { &RUN_UNTIL_VALUE },
            [self.node(input)],
        );
        self.open(node)
    }

    pub(super) fn block(&mut self, input: Input) -> Node {
        self.code(input, Ending::Last)
    }

    /// A condition that is written as a list is run.
    fn condition(&mut self, input: Input) -> Node {
        if let Input::List(_) = input { self.block(input) } else { self.node(input) }
    }

    /// A form that must see its lists is run late if they are computed.
    fn written_out(&mut self, usual: &str, inputs: Vec<Input>) -> Node {
        let parts = [vec![self.word(usual)], self.nodes(inputs)].concat();
        self.open(Node::routine(&RUN_LIST, [Node::routine(&WRITTEN_OUT, parts)]))
    }

    pub(super) fn control_form(
        &mut self,
        usual: &str,
        name: &str,
        mut inputs: Vec<Input>,
        span: Span,
    ) -> Parsed {
        let mut steps = Vec::new();
        // Inputs are evaluated once, in order, before any list runs.
        if matches!(
            usual,
            "if" | "ifelse"
                | "repeat"
                | "forever"
                | "while"
                | "until"
                | "do.while"
                | "do.until"
                | "and"
                | "or"
                | "iftrue"
                | "iffalse"
                | "catch"
                | "filled"
                | "query"
        ) && inputs
            .iter()
            .skip(usize::from(matches!(usual, "if" | "ifelse" | "catch")))
            .any(|it| matches!(it, Input::Computed(_)))
        {
            inputs = inputs.into_iter().map(|input| self.settled(&mut steps, input)).collect();
        }
        let node = match usual {
            "make" | "name" | "put" | "localmake" | "iterate" | "query" | "catch" | "filled" | "repeat"
            | "while" | "until" | "do.while" | "do.until" | "for" | "case" => {
                let [first, second] = exactly(inputs);
                self.form_of_two(usual, name, first, second, span)?
            }
            "local" => Node::Sequence(inputs.into_iter().map(|names| self.local(names)).collect()),
            "if" | "ifelse" => {
                let mut inputs = inputs.into_iter();
                let condition = inputs.next().map_or(Node::NOTHING, |input| self.condition(input));
                let [then, otherwise] =
                    [(); 2].map(|()| inputs.next().map_or(Node::NOTHING, |input| self.block(input)));
                Node::branch(condition, then, otherwise)
            }
            "and" | "or" => {
                let conditions: Vec<Node> = inputs.into_iter().map(|input| self.condition(input)).collect();
                let decides = |condition| {
                    Node::break_if(
                        if usual == "or" { condition } else { not(condition) },
                        Node::of(usual == "or"),
                    )
                };
                Node::Block(Box::new(Node::Sequence(
                    conditions.into_iter().map(decides).chain([Node::of(usual == "and")]).collect(),
                )))
            }
            "repcount" => self.read(Symbol::REPCOUNT),
            "stop" => self.output(name, Node::NOTHING, Some(false)),
            "to" | ".macro" => {
                return Err(Problem {
                    code: Code::MisplacedTo,
                    message: "Can't use TO inside a procedure".into(),
                    span,
                });
            }
            "make!" | "name!" => {
                let message =
                    format!("{name} must be written out, since it does not evaluate its expression");
                return Err(Problem { code: Code::BadInput, message, span });
            }
            _ => {
                let [only] = exactly(inputs);
                self.form_of_one(usual, name, only, span)?
            }
        };
        steps.push(node);
        Ok(Node::Sequence(steps))
    }

    fn form_of_one(&mut self, usual: &str, name: &str, input: Input, span: Span) -> Parsed {
        Ok(match usual {
            "output" | ".maybeoutput" => {
                let value = self.node(input);
                self.output(name, value, (usual == "output").then_some(true))
            }
            "not" => not(self.condition(input)),
            "test" => {
                let truth = not(not(self.condition(input)));
                self.declare(Symbol::TEST, Some(truth))
            }
            "iftrue" => Node::branch(self.read(Symbol::TEST), self.block(input), Node::NOTHING),
            "iffalse" => Node::branch(self.read(Symbol::TEST), Node::NOTHING, self.block(input)),
            "run" => self.block(input),
            "runresult" => Node::routine(&LISTED, [self.block(input).unchecked()]),
            "forever" => self.repeat(None, input),
            "cond" => match input {
                Input::List(clauses) => self.clauses(name, &clauses, span, |parser, test| {
                    parser.list(&if test.is_list() { test.members() } else { vec![test.clone()] })
                })?,
                computed => self.written_out(usual, vec![computed]),
            },
            "goto" => self.goto(name, input, span)?,
            "private" | "eraseprivate" => self.private(input, usual != "private"),
            "macroexpand" => match input {
                Input::List(call) => self.macroexpand(name, &call, span)?,
                computed => self.written_out(usual, vec![computed]),
            },
            "in" | "standout" => {
                let mut steps = Vec::new();
                let value = self.node(input);
                let kept = self.keep(&mut steps, value);
                Node::Sequence([steps, vec![kept.get()]].concat())
            }
            // `ignore`, and a `tag` that is not where `goto` could find it.
            _ => self.temporary().set(self.node(input)),
        })
    }

    fn form_of_two(&mut self, usual: &str, name: &str, first: Input, second: Input, span: Span) -> Parsed {
        Ok(match (usual, first, second) {
            ("make", variable, value) => self.make(variable, value),
            ("name" | "put", value, variable) => self.make_reversed(value, variable),
            ("localmake", variable, value) => self.localmake(variable, value),
            ("iterate", data, template) => self.template_form(usual, vec![template, data]),
            ("query", turtle, list) => self.query(turtle, list),
            ("catch", tag, list) => Node::Catch(Box::new([self.node(tag), self.block(list)])),
            ("filled", color, list) => {
                let (color, body) = (self.node(color), self.block(list));
                let body = Node::Sequence(vec![body, Node::routine(&DRAW_FILLED, [color.clone()])]);
                Node::Scope {
                    parts: Box::new([Node::routine(&BEGIN_FILLED, [color]), body]),
                    changes_turtle: false,
                }
            }
            ("repeat", count, list) => self.repeat(Some(count), list),
            ("while" | "until", test, list) => {
                let test = self.block(test);
                let ends = Node::break_if(if usual == "while" { not(test) } else { test }, Node::NOTHING);
                let body = self.block(list);
                self.looping(vec![ends, body])
            }
            ("do.while" | "do.until", list, test) => {
                let (body, test) = (self.block(list), self.block(test));
                self.looping(vec![
                    body,
                    Node::break_if(if usual == "do.while" { not(test) } else { test }, Node::NOTHING),
                ])
            }
            ("for", Input::List(control), list) => self.counted(name, &control, list, span)?,
            ("case", value, Input::List(clauses)) => {
                let (mut steps, value) = (Vec::new(), self.node(value));
                let value = self.keep(&mut steps, value);
                steps.push(self.clauses(name, &clauses, span, |parser, choices| {
                    Node::routine(&MEMBERP, [value.get(), parser.constant(choices)])
                })?);
                Node::Sequence(steps)
            }
            (_, Input::Computed(first), second) if usual == "for" => {
                self.written_out(usual, vec![Input::Computed(first), second])
            }
            (_, first, Input::Computed(second)) if usual == "case" => {
                self.written_out(usual, vec![first, Input::Computed(second)])
            }
            (_, first, second) => {
                Node::routine(&REFUSE, [self.node(if usual == "for" { first } else { second })])
            }
        })
    }

    pub(super) fn looping(&mut self, steps: Vec<Node>) -> Node {
        self.current.function.facts.loops = true;
        Node::looping(steps)
    }

    fn output(&mut self, name: &str, value: Node, needs_value: Option<bool>) -> Node {
        self.current.function.facts.outputs |= needs_value != Some(false);
        match self.current.function.kind {
            Kind::Procedure(_) | Kind::List => Node::Output(Box::new(value), needs_value),
            _ => Node::Fail(Code::NotInProcedure, not_in_procedure(name)),
        }
    }

    fn repeat(&mut self, count: Option<Input>, list: Input) -> Node {
        let mut steps = Vec::new();
        let count = count.map(|count| Node::routine(&REPETITIONS, [self.node(count)]));
        let (count, turn) =
            (count.map(|count| self.keep(&mut steps, count)), self.keep(&mut steps, Node::of(0.0)));
        steps.push(self.bound(Symbol::REPCOUNT, |parser, repcount| {
            let ends = count.map(|count| {
                Node::break_if(Operator::GreaterOrEqual.of([turn.get(), count.get()]), Node::NOTHING)
            });
            let pass = [turn.add(Node::of(1.0)), repcount.set(turn.get()), parser.block(list)];
            parser.looping(ends.into_iter().chain(pass).collect())
        }));
        Node::Sequence(steps)
    }

    /// `for`
    fn counted(&mut self, name: &str, control: &Item, list: Input, span: Span) -> Parsed {
        let parts = control.members();
        let variable = parts.first().and_then(Item::word).filter(|_| matches!(parts.len(), 3 | 4));
        let symbol = self.symbol(&variable.ok_or_else(|| dislike(name, control, span))?);
        let mut steps = Vec::new();
        let list = self.settled(&mut steps, list);
        let mut bounds = Vec::new();
        for part in &parts[1..] {
            let number = Operator::Add.of([self.list(&if part.is_list() {
                part.members()
            } else {
                vec![part.clone()]
            })]);
            bounds.push(self.keep(&mut steps, number));
        }
        let (current, limit) = (bounds[0], bounds[1]);
        let usual_step =
            Node::branch(Operator::Greater.of([current.get(), limit.get()]), Node::of(-1.0), Node::of(1.0));
        let step = bounds.get(2).copied().unwrap_or_else(|| self.keep(&mut steps, usual_step));
        let beyond = Operator::Multiply.of([Operator::Subtract.of([current.get(), limit.get()]), step.get()]);
        steps.push(self.framed(|parser| {
            let ends = Node::break_if(Operator::Greater.of([beyond, Node::of(0.0)]), Node::NOTHING);
            let pass = vec![
                ends,
                parser.provide(symbol, current.get()),
                parser.block(list),
                current.add(step.get()),
            ];
            parser.looping(pass)
        }));
        Ok(Node::Sequence(steps))
    }

    fn clauses(
        &mut self,
        name: &str,
        clauses: &Item,
        span: Span,
        mut test: impl FnMut(&mut Self, &Item) -> Node,
    ) -> Parsed {
        let mut steps = Vec::new();
        for clause in clauses.members() {
            let members = clause.members();
            let (head, body) = members.split_first().ok_or_else(|| dislike(name, &clause, span))?;
            let is_else = head.word().is_some_and(|word| word.eq_ignore_ascii_case("else"));
            let applies = if is_else { Node::of(true) } else { test(self, head) };
            steps.push(Node::break_if(applies, self.list(body)));
        }
        steps.push(Node::NOTHING);
        Ok(Node::Block(Box::new(Node::Sequence(steps))))
    }

    fn goto(&mut self, name: &str, tag: Input, span: Span) -> Parsed {
        if self.current.function.kind == Kind::List {
            let message = format!("{name} works only in lists that are written in its procedure");
            return Err(Problem { code: Code::NotInProcedure, message, span });
        }
        let (names, target) = self.current.tags.clone().unwrap_or_else(|| (Vec::new(), self.temporary()));
        let jump = |index: usize| Node::Sequence(vec![target.set(Node::of(index as f64 + 1.0)), Node::Goto]);
        if let Input::Word(word, _) = &tag
            && let Some(index) = names.iter().position(|known| *known == spelling::key(word))
        {
            return Ok(jump(index));
        }
        let (mut steps, tag) = (Vec::new(), self.node(tag));
        let tag = self.keep(&mut steps, tag);
        for (index, known) in names.iter().enumerate() {
            steps.push(Node::branch(
                Operator::Equal.of([tag.get(), self.word(known)]),
                jump(index),
                Node::NOTHING,
            ));
        }
        steps.push(Node::routine(&REFUSE, [tag.get()]));
        Ok(Node::Sequence(steps))
    }

    fn macroexpand(&mut self, name: &str, call: &Item, span: Span) -> Parsed {
        let members = call.members();
        let Some(Token::Name(called)) = Tokens::new(&members, self.workspace).take() else {
            return Err(dislike(name, call, span));
        };
        let inputs = Node::routine(&LIST, self.statements(&members[1..]));
        let node = Node::routine(&EXPAND_MACRO, [self.word(&called), inputs]);
        Ok(self.open(node))
    }
}
