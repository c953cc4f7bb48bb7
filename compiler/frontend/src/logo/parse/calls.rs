//! What a name means, and calls of procedures, members and primitives.

use logoc_core::{Primitive, Types};
use logoc_formats::Span;
use logoc_formats::logo::{Arity, spelling};
use logoc_logo::effects::{ASSIGNS, OPENS, REACHES_OUT, SEES_VARIABLES, WRITES_ARRAYS};
use logoc_logo::errors::{Code, unknown_procedure};
use logoc_logo::machine::calls::{EXPANSION, IS_OF_CLASS, LATE_WORD};
use logoc_logo::machine::late::RUN_LIST;
use logoc_logo::machine::variables::{BARE_WORD, SETTER_TARGET};
use logoc_logo::machine::workspace::{self, Dialect, Meaning, ProcedureId};

use super::expressions::count_problem;
use super::{Input, Parsed, Parser};
use crate::logo::tree::{Event, Kind, Node, Operator};

pub(super) struct Callable {
    /// As it was spelled.
    pub name: String,
    pub arity: Arity,
    /// What it means to a turtle that has no member of this name.
    pub meaning: Meaning,
    pub id: ProcedureId,
    /// Each class that has such a member, with that member.
    pub members: Vec<(ProcedureId, ProcedureId)>,
}

impl Callable {
    /// The usual name of the primitive that it surely is.
    pub fn primitive(&self) -> Option<&'static str> {
        match self.meaning {
            Meaning::Primitive(primitive) if self.members.is_empty() => Some(primitive.name()),
            _ => None,
        }
    }
}

impl Parser<'_> {
    pub(super) fn callable(&mut self, name: &str) -> Option<Callable> {
        let (mut meaning, mut id) = (self.workspace.meaning(name), self.workspace.intern(name));
        let mut members = self.workspace[id].members.clone();
        self.current.function.relied.push(id);
        let is_volatile = |id: ProcedureId| self.is_early && self.workspace[id].is_volatile;
        if is_volatile(id) || members.iter().any(|&(_, member)| is_volatile(member)) {
            self.has_met_unknown = true;
            return None;
        }
        // A member runs only as a turtle of its class.
        if let Some(&(_, own)) = members.iter().find(|(class, _)| Some(*class) == self.current.class) {
            (meaning, id, members) = (self.workspace[own].meaning.clone(), own, Vec::new());
        }
        let constructed =
            |(class, _): &&(ProcedureId, ProcedureId)| self.current.function.kind == Kind::Procedure(*class);
        let arity_of_member =
            |&(_, member): &(ProcedureId, ProcedureId)| self.workspace[member].meaning.arity();
        let arity = members.iter().find(constructed).and_then(arity_of_member).or(meaning.arity());
        let arity = arity.or_else(|| members.first().and_then(arity_of_member))?;
        Some(Callable { name: name.to_owned(), arity, meaning, id, members })
    }

    pub(super) fn call(&mut self, callable: &Callable, inputs: Vec<Input>, span: Span) -> Parsed {
        let name = &callable.name;
        if callable.members.is_empty() {
            return self.call_meaning(&callable.meaning, Some(callable.id), name, inputs, span);
        }
        let mut steps = Vec::new();
        let inputs: Vec<Input> = inputs.into_iter().map(|input| self.settled(&mut steps, input)).collect();
        let attempt = |parser: &mut Self, meaning: &Meaning, id| {
            let call = parser.nested(|parser| parser.call_meaning(meaning, id, name, inputs.clone(), span));
            call.unwrap_or_else(|problem| {
                parser.placed(span, name, Node::Fail(problem.code, problem.message))
            })
        };
        let mut node = attempt(self, &callable.meaning, Some(callable.id));
        for &(class, member) in &callable.members {
            let call = attempt(self, &self.workspace[member].meaning.clone(), Some(member));
            node = Node::branch(Node::routine(&IS_OF_CLASS, [Node::of(f64::from(class.0))]), call, node);
        }
        steps.push(node);
        Ok(self.placed(span, name, Node::Sequence(steps)))
    }

    fn call_meaning(
        &mut self,
        meaning: &Meaning,
        id: Option<ProcedureId>,
        name: &str,
        inputs: Vec<Input>,
        span: Span,
    ) -> Parsed {
        if let Some(arity) = meaning.arity().filter(|arity| !arity.allows(inputs.len())) {
            return Err(count_problem(name, inputs.len() < arity.least, span));
        }
        let node = match (meaning, id) {
            (Meaning::Primitive(primitive), _) => self.primitive(primitive, name, inputs, span)?,
            (Meaning::Defined(definition), Some(id)) => {
                let call = Node::Call(id, self.nodes(inputs));
                self.note(Event::Calls(id));
                self.current.function.relied.push(id);
                match definition.is_macro {
                    true => {
                        self.open(Node::routine(&RUN_LIST, [Node::routine(&EXPANSION, [call.unchecked()])]))
                    }
                    false => call,
                }
            }
            _ => Node::Fail(Code::UnknownProcedure, unknown_procedure(&spelling::plain_text(name))),
        };
        Ok(self.placed(span, name, node))
    }

    /// Calls whatever has a name, as a template or `@` does.
    pub(super) fn call_named(&mut self, name: &str, inputs: Vec<Input>, span: Span) -> Node {
        let node = match self.callable(name) {
            Some(callable) => {
                return self.call(&callable, inputs, span).unwrap_or_else(|problem| self.failure(problem));
            }
            None if inputs.is_empty() => self.bare_word(name, span),
            None => {
                self.note_unknown(name, span);
                Node::Fail(Code::UnknownProcedure, unknown_procedure(&spelling::plain_text(name)))
            }
        };
        self.placed(span, name, node)
    }

    pub(super) fn primitive_named(
        &mut self,
        usual: &str,
        spelled: &str,
        inputs: Vec<Input>,
        span: Span,
    ) -> Parsed {
        let primitive = workspace::primitive(usual).expect("operators stand for primitives");
        self.call_meaning(&Meaning::Primitive(primitive), None, spelled, inputs, span)
    }

    fn note_unknown(&mut self, name: &str, span: Span) {
        self.has_met_unknown = true;
        self.unit.unknown.push((name.to_owned(), span));
    }

    pub(super) fn is_variable(&self, name: &str) -> bool {
        self.workspace.symbols.find(name).is_some_and(|symbol| self.lookup(symbol).is_some())
    }

    pub(super) fn bare_word(&mut self, name: &str, span: Span) -> Node {
        let symbol = self.workspace.symbols.intern(name);
        if self.lookup(symbol).is_some() {
            return self.read(symbol);
        }
        self.note_unknown(name, span);
        self.note_sight(Some(symbol));
        self.current.function.facts.reaches_out = true;
        // Late code may define the procedure just before it calls it.
        let node = Node::routine(if self.lifts { &LATE_WORD } else { &BARE_WORD }, [self.word(name)]);
        if self.lifts { self.open(node) } else { node }
    }

    /// `setfoo value`
    pub(super) fn setter(&mut self, name: &str, value: Input, span: Span) -> Node {
        let target = Input::Word(name["set".len()..].to_owned(), span);
        if self.is_variable(&name["set".len()..]) {
            return self.make(target, value);
        }
        self.note_unknown(name, span);
        let checked = Node::routine(&SETTER_TARGET, [self.word(name)]);
        self.make(Input::Computed(checked), value)
    }

    fn primitive(
        &mut self,
        primitive: &'static Primitive,
        name: &str,
        mut inputs: Vec<Input>,
        span: Span,
    ) -> Parsed {
        let usual = primitive.name();
        if let Some(node) = self.operator(usual, &mut inputs) {
            return Ok(node);
        }
        match (usual, &inputs[..]) {
            ("thing", [variable]) if let Some(node) = self.thing(variable) => return Ok(node),
            ("make" | "local", _) => {}
            _ if let Some(routine) = primitive.routine => {
                self.note_effects(primitive, &inputs);
                let mut nodes = self.nodes(inputs);
                // The result of an `@` that is written out keeps its brackets.
                for node in nodes.iter_mut().filter(|node| usual == "print" && is_at(node)) {
                    *node = Node::routine(&logoc_logo::data::LIST, [node.clone()]);
                }
                return Ok(Node::routine(routine, nodes));
            }
            _ => {}
        }
        match primitive.category.name {
            "templates" => Ok(self.template_form(usual, inputs)),
            "objects" | "classes" => self.turtle_form(usual, inputs, span),
            _ => self.control_form(usual, name, inputs, span),
        }
    }

    fn operator(&mut self, usual: &str, inputs: &mut Vec<Input>) -> Option<Node> {
        let operator = match usual {
            "sum" => Operator::Add,
            "product" => Operator::Multiply,
            "difference" => Operator::Subtract,
            "quotient" => Operator::Divide,
            "minus" => Operator::Negate,
            "lessp" => Operator::Less,
            "lessequalp" => Operator::LessOrEqual,
            "greaterp" => Operator::Greater,
            "greaterequalp" => Operator::GreaterOrEqual,
            "equalp" | "notequalp" => Operator::Equal,
            _ => return None,
        };
        let mut nodes = self.nodes(std::mem::take(inputs));
        if matches!((operator, nodes.len()), (Operator::Multiply, 0) | (Operator::Divide, 1)) {
            nodes.insert(0, Node::of(1.0));
        }
        Some(if usual == "notequalp" { Operator::Not.of([operator.of(nodes)]) } else { operator.of(nodes) })
    }

    fn note_effects(&mut self, primitive: &Primitive, inputs: &[Input]) {
        let effects = primitive.routine.map(|routine| routine.effects).unwrap_or_default();
        let facts = &mut self.current.function.facts;
        facts.reaches_out |= effects.meets(REACHES_OUT);
        facts.writes_arrays |= effects.meets(WRITES_ARRAYS);
        // Waiting is worth another thread too.
        facts.loops |= primitive.name() == "wait";
        if effects.meets(OPENS) {
            self.open(Node::NOTHING);
        } else if effects.meets(SEES_VARIABLES) {
            let types = primitive.inputs();
            let mut names: Vec<&Input> =
                inputs.iter().zip(&types).filter(|(_, it)| it.meets(Types::SYMBOL)).map(|it| it.0).collect();
            match (primitive.name(), self.workspace.dialect, &names[..]) {
                ("push" | "queue", Dialect::TurtleSpaces, _) => drop(names.remove(0)),
                ("push" | "queue", _, [Input::Word(first, _), _]) if self.is_variable(first) => {
                    names.truncate(1)
                }
                (_, _, []) => self.note_names(None, effects.meets(ASSIGNS)),
                _ => {}
            }
            names.into_iter().for_each(|name| self.note_names(Some(name), effects.meets(ASSIGNS)));
        }
    }
}

fn is_at(node: &Node) -> bool {
    match node {
        Node::Placed(_, _, inner) => is_at(inner),
        node => matches!(node, Node::At(..)),
    }
}
