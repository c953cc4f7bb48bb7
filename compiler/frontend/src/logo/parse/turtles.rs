//! Forms that change who is listening or who is running.

use logoc_formats::Span;
use logoc_logo::classes::MAKE_TURTLES;
use logoc_logo::data::FIRST;
use logoc_logo::machine::calls::CONSTRUCT;
use logoc_logo::machine::late::Ending;
use logoc_logo::machine::scopes::{BEGIN_ASK, BEGIN_QUERY, CROSS};
use logoc_logo::machine::variables::READ_GLOBAL;
use logoc_logo::objects::LISTENERS;

use super::control::exactly;
use super::expressions::count_problem;
use super::{Input, Parsed, Parser};
use crate::logo::tokens::Tokens;
use crate::logo::tree::{Event, Kind, Node, Operator};

fn telling(objects: Node, body: Node) -> Node {
    Node::Scope { parts: Box::new([Node::routine(&BEGIN_ASK, [objects]), body]), changes_turtle: false }
}

impl Parser<'_> {
    pub(super) fn turtle_form(&mut self, usual: &str, inputs: Vec<Input>, span: Span) -> Parsed {
        self.current.function.facts.reaches_out = true;
        let mut steps = Vec::new();
        let mut inputs: Vec<Input> =
            inputs.into_iter().map(|input| self.settled(&mut steps, input)).collect();
        let node = match usual {
            "ask" => {
                let [objects, list] = exactly(inputs);
                telling(self.node(objects), self.code(list, Ending::First))
            }
            "each" => {
                let ([list], listeners) =
                    (exactly(inputs), self.keep(&mut steps, Node::routine(&LISTENERS, [])));
                let position = self.keep(&mut steps, Node::of(0.0));
                let ends =
                    Operator::GreaterOrEqual.of([position.get(), Operator::Length.of([listeners.get()])]);
                let turn = telling(Operator::Item.of([listeners.get(), position.get()]), self.block(list));
                self.looping(vec![Node::break_if(ends, Node::NOTHING), position.add(Node::of(1.0)), turn])
            }
            "newt" => Node::routine(&FIRST, [self.make_turtles(Node::of(1.0), inputs, span)]),
            "newturtles" => {
                let count = self.node(inputs.remove(0));
                self.make_turtles(count, inputs, span)
            }
            _ => return Err(count_problem(usual, true, span)),
        };
        steps.push(node);
        Ok(Node::Sequence(steps))
    }

    /// The inputs have been settled.
    pub(super) fn query(&mut self, turtle: Input, list: Input) -> Node {
        self.current.function.facts.reaches_out = true;
        let begin = Node::routine(&BEGIN_QUERY, [self.node(turtle)]);
        let barrier = std::mem::replace(&mut self.current.barrier, self.current.visible.len());
        let class = self.current.class.take();
        // The constants of late code belong to the turtle that runs it, as computed values do.
        let list = match list {
            Input::List(_) if !self.lifts => list,
            _ => Input::Computed(Node::routine(&CROSS, [self.node(list)])),
        };
        let body = self.framed(|parser| parser.block(list));
        (self.current.barrier, self.current.class) = (barrier, class);
        Node::Scope { parts: Box::new([begin, body]), changes_turtle: true }
    }

    /// A function for other turtles to run. `body` is given the inputs, of which the computed ones have become
    /// parameters; their expressions are added to `passed`.
    fn operation_of<'a>(
        &mut self,
        kind: Kind,
        inputs: Vec<Input<'a>>,
        passed: &mut Vec<Node>,
        body: impl FnOnce(&mut Self, Vec<Input<'a>>) -> Node,
    ) -> usize {
        let function = self.function(kind, "", |parser| {
            let pass = |input| {
                let Input::Computed(node) = input else { return input };
                let parameter = parser.temporary();
                parser.current.function.parameters.push((parameter, None));
                passed.push(node);
                Input::Computed(parameter.get())
            };
            let inputs = inputs.into_iter().map(pass).collect();
            body(parser, inputs)
        });
        self.note(Event::Runs(function));
        self.current.function.facts.reaches_out = true;
        function
    }

    /// The first input, if there is one, is the class or a list of instructions.
    fn make_turtles(&mut self, count: Node, inputs: Vec<Input>, span: Span) -> Node {
        let class = match inputs.first() {
            None | Some(Input::List(_)) => self.empty_list(),
            Some(class) => self.node(class.clone()),
        };
        let mut passed = Vec::new();
        let function = self.operation_of(Kind::Construction, inputs, &mut passed, |parser, mut inputs| {
            let body = match inputs.first().cloned() {
                None => Node::NOTHING,
                Some(Input::Word(name, span)) => {
                    let mut node = parser.call_named(&name, inputs.split_off(1), span);
                    if let Node::Placed(_, _, call) = &mut node
                        && let Node::Call(class, inputs) = &mut **call
                    {
                        **call = Node::Construct(*class, std::mem::take(inputs));
                    }
                    node
                }
                Some(Input::List(list)) if inputs.len() == 1 => parser.instructions(&list.members()),
                Some(_) => {
                    let node = Node::routine(&CONSTRUCT, parser.nodes(inputs));
                    parser.open(node)
                }
            };
            // Any procedure can be a class, even one that outputs.
            let ignored = parser.temporary().set(body.unchecked());
            parser.placed(span, "newt", ignored)
        });
        let code = Node::Closure { function, has_value: false };
        Node::routine(&MAKE_TURTLES, [vec![code, Node::SideEffects(function), count, class], passed].concat())
    }

    /// `@` comes next.
    fn sent(&mut self, function: usize, passed: Vec<Node>, tokens: &mut Tokens) -> Parsed {
        tokens.take();
        let span = tokens.span;
        let collection = self.tight(tokens, "@", span)?;
        let node = Node::At(function, [passed, vec![self.node(collection)]].concat());
        Ok(self.placed(span, "@", node))
    }

    pub(super) fn variable_at(&mut self, name: &str, span: Span, tokens: &mut Tokens) -> Parsed {
        let function = self.operation_of(Kind::Operation, Vec::new(), &mut Vec::new(), |parser, _| {
            let symbol = parser.symbol(name);
            parser.note_liveness(Some(symbol));
            parser.placed(span, name, Node::routine(&READ_GLOBAL, [Node::of(f64::from(symbol.0))]))
        });
        self.sent(function, Vec::new(), tokens)
    }

    pub(super) fn call_at(
        &mut self,
        name: &str,
        inputs: Vec<Input>,
        span: Span,
        tokens: &mut Tokens,
    ) -> Parsed {
        let mut passed = Vec::new();
        let function = self.operation_of(Kind::Operation, inputs, &mut passed, |parser, inputs| {
            parser.call_named(name, inputs, span)
        });
        self.sent(function, passed, tokens)
    }
}
