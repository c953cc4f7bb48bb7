//! Tokens to trees, by the arities of the procedures that a workspace has.
//!
//! What UCBLogo finds wrong with a line it reports only when the line runs, and a program may catch that. So a
//! `Problem` becomes a node that fails.

mod calls;
mod control;
mod expressions;
mod templates;
mod turtles;
mod variables;

use std::sync::Arc;

use indexmap::IndexSet;
use logoc_core::Value;
use logoc_formats::Span;
use logoc_formats::logo::{Datum, DatumKind, Definition, spelling};
use logoc_logo::errors::Code;
use logoc_logo::machine::late::{ARRAY_LITERAL, BUILT, Ending, RUN_LIST, has_array};
use logoc_logo::machine::workspace::{ProcedureId, Workspace};
use logoc_logo::value::{Style, Word, described};
use logoc_syntax::Diagnostic;
use rustc_hash::FxHashSet;

use super::tokens::{Item, Tokens};
use super::tree::{Event, Frame, Function, Kind, Local, Node, Operator};

struct Problem {
    code: Code,
    message: String,
    span: Span,
}

type Parsed<T = Node> = Result<T, Problem>;

/// An input of a call. One that is written out is kept as it is, since a form may take it as code or as a name.
#[derive(Clone)]
enum Input<'a> {
    Number(f64),
    Word(String, Span),
    List(Item<'a>),
    Computed(Node),
}

/// The functions that are compiled together, and their constants.
#[derive(Default)]
pub struct Unit {
    pub functions: Vec<Function>,
    /// To be added to the table of constants, which holds `constants_before` already.
    pub constants: Vec<Datum>,
    pub constants_before: usize,
    /// What a line or list that is compiled late has in place of its constants and its places.
    pub lifted: Vec<Value>,
    pub places: Vec<Span>,
    pub warnings: Vec<Diagnostic>,
    pub refusal: Option<Diagnostic>,
    /// Bare words that name no procedure, and the names that may be meant by them.
    pub unknown: Vec<(String, Span)>,
    pub mentioned: FxHashSet<String>,
    /// It has met a live variable that the workspace did not know of.
    pub has_found_live: bool,
}

/// How names were spelled in code that has no source.
pub type Spellings = IndexSet<Box<str>>;

pub struct Parser<'w> {
    pub workspace: &'w mut Workspace,
    spellings: &'w mut Spellings,
    pub unit: Unit,
    /// The program has not begun, so a name that will be defined more than once has no meaning yet.
    pub is_early: bool,
    /// Procedures may appear as the program runs, so a line that names an unknown one waits for its turn.
    pub defers_unknown: bool,
    /// Constants and places are being taken out.
    lifts: bool,
    has_met_unknown: bool,
    depth: usize,
    current: Current,
}

/// The function being parsed.
#[derive(Default)]
struct Current {
    function: Function,
    /// The named variables in scope, the innermost last. Those before `barrier` are another turtle's.
    visible: Vec<Local>,
    barrier: usize,
    /// Those that surely have a value here.
    assigned: Vec<Local>,
    frame: usize,
    /// How many lists deep this is within the frame.
    nesting: usize,
    /// The names of the tags, and the variable that says which to go to.
    tags: Option<(Vec<String>, Local)>,
    class: Option<ProcedureId>,
}

impl<'w> Parser<'w> {
    pub fn new(
        workspace: &'w mut Workspace,
        spellings: &'w mut Spellings,
        constants_before: usize,
    ) -> Parser<'w> {
        Parser {
            workspace,
            spellings,
            unit: Unit { constants_before, ..Unit::default() },
            is_early: false,
            defers_unknown: true,
            lifts: false,
            has_met_unknown: false,
            depth: 0,
            current: Current::default(),
        }
    }

    /// Parses a function, perhaps in the middle of another, and gives its index.
    fn function(&mut self, kind: Kind, name: &str, body: impl FnOnce(&mut Self) -> Node) -> usize {
        let function =
            Function { kind, name: name.to_owned(), frames: vec![Frame::default()], ..Function::default() };
        let outer = std::mem::replace(&mut self.current, Current { function, ..Current::default() });
        let body = body(self);
        let mut function = std::mem::replace(&mut self.current, outer).function;
        (function.body, function.frames[0].events) = (Some(body), 0..function.events.len());
        self.unit.functions.push(function);
        self.unit.functions.len() - 1
    }

    /// A line of the top level, unless it must wait for its turn.
    pub fn line(&mut self, line: &[Datum]) -> Option<usize> {
        let before = self.unit.functions.len();
        self.has_met_unknown = false;
        let index = self.function(Kind::Line, "", |parser| parser.instructions(&Item::all(line)));
        if self.defers_unknown && self.has_met_unknown {
            self.unit.functions.truncate(before);
            return None;
        }
        Some(index)
    }

    /// A line or list whose turn has come.
    pub fn late(&mut self, kind: Kind, items: &[Item], ending: Ending) -> usize {
        self.lifts = true;
        let index = self.function(kind, "", |parser| {
            parser.current.function.facts.is_open = true;
            parser.ended(items, ending)
        });
        self.lifts = false;
        index
    }

    pub fn procedure(&mut self, id: ProcedureId, definition: &Definition) -> usize {
        self.function(Kind::Procedure(id), &definition.name, |parser| {
            parser.current.class = parser.workspace.class_of(id);
            parser.parameters(definition);
            let body = parser.body(&definition.body);
            for member in &definition.members {
                let member = parser.workspace.member(&definition.name, &member.name);
                parser.note(Event::Lends(member));
            }
            body
        })
    }

    fn parameters(&mut self, definition: &Definition) {
        let inputs = &definition.inputs;
        let required = inputs.required.iter().map(|name| (name, None));
        let optional = inputs.optional.iter().map(|(name, default)| (name, Some(default)));
        for (name, default) in required.chain(optional).chain(inputs.rest.iter().map(|name| (name, None))) {
            let default = default.map(|default| self.list(&Item::all(default)));
            let symbol = self.symbol(name);
            let parameter = self.new_variable(symbol);
            self.current.function.parameters.push((parameter, default));
        }
    }

    /// A body with tags is a loop, in which each part runs unless a `goto` is on its way to a later one.
    fn body(&mut self, lines: &[Vec<Datum>]) -> Node {
        let tag_name = |pair: &[Datum]| {
            let is_tag = pair[0].word().is_some_and(|word| word.eq_ignore_ascii_case("tag"));
            Some(spelling::key(pair[1].word().filter(|_| is_tag)?.strip_prefix('"')?).into_owned())
        };
        let (mut names, mut parts) = (Vec::new(), vec![Vec::new()]);
        for line in lines {
            let mut start = 0;
            for (at, name) in line.windows(2).enumerate().filter_map(|(at, pair)| Some((at, tag_name(pair)?)))
            {
                parts[names.len()].push(&line[start..at]);
                parts.push(Vec::new());
                names.push(name);
                start = at + 2;
            }
            parts[names.len()].push(&line[start..]);
        }
        let part = |parser: &mut Self, lines: &[&[Datum]]| {
            Node::Sequence(
                lines.iter().filter(|line| !line.is_empty()).map(|line| parser.body_line(line)).collect(),
            )
        };
        if names.is_empty() {
            return part(self, &parts[0]);
        }
        let target = self.temporary();
        self.current.tags = Some((names, target));
        self.current.function.facts.loops = true;
        let guarded = |(index, lines): (usize, &Vec<&[Datum]>)| {
            let is_reached = Operator::LessOrEqual.of([target.get(), Node::of(index as f64)]);
            Node::branch(is_reached, self.nested(|parser| part(parser, lines)), Node::NOTHING)
        };
        let parts = Node::Sequence(parts.iter().enumerate().map(guarded).collect());
        Node::Sequence(vec![target.set(Node::of(0.0)), Node::Tagged(Box::new(parts))])
    }

    fn body_line(&mut self, line: &[Datum]) -> Node {
        let Current { function, visible, assigned, .. } = &self.current;
        let before = (self.unit.functions.len(), function.events.len(), function.relied.len());
        let (variables, frames, visible, assigned) =
            (function.variables.len(), function.frames.len(), visible.len(), assigned.len());
        self.has_met_unknown = false;
        let node = self.instructions(&Item::all(line));
        if !(self.defers_unknown && self.has_met_unknown) {
            return node;
        }
        let function = &mut self.current.function;
        self.unit.functions.truncate(before.0);
        function.events.truncate(before.1);
        function.relied.truncate(before.2);
        function.variables.truncate(variables);
        function.frames.truncate(frames);
        self.current.visible.truncate(visible);
        self.current.assigned.truncate(assigned);
        let list = Datum::built(DatumKind::List(line.to_vec()));
        let list = self.constant(&Item::Source(&list));
        let node = self.open(Node::routine(&RUN_LIST, [list]));
        self.placed(line[0].span.to(line[line.len() - 1].span), "run", node)
    }

    fn statements(&mut self, items: &[Item]) -> Vec<Node> {
        let (mut tokens, mut nodes) = (Tokens::new(items, self.workspace), Vec::new());
        while tokens.peek(0).is_some() {
            match self.statement(&mut tokens) {
                Ok(node) => nodes.push(node),
                Err(problem) => {
                    nodes.push(self.failure(problem));
                    break;
                }
            }
        }
        nodes
    }

    fn instructions(&mut self, items: &[Item]) -> Node {
        Node::Sequence(self.statements(items))
    }

    fn ended(&mut self, items: &[Item], ending: Ending) -> Node {
        let mut statements = self.statements(items);
        if ending == Ending::Last || statements.len() < 2 {
            return Node::Sequence(statements);
        }
        let (result, last) = (self.temporary(), statements.pop());
        self.current.function.variables[result.0].may_be_unset = true;
        let has_value = Operator::Not.of([Operator::IsUnset.of([result.get().unchecked()])]);
        let attempt =
            |node: Node| [result.set(node.unchecked()), Node::break_if(has_value.clone(), result.get())];
        Node::Block(Box::new(Node::Sequence(statements.into_iter().flat_map(attempt).chain(last).collect())))
    }

    /// The members of a list that may or may not run.
    fn list(&mut self, items: &[Item]) -> Node {
        self.nested(|parser| parser.instructions(items))
    }

    fn failure(&mut self, Problem { code, message, span }: Problem) -> Node {
        self.unit.warnings.push(Diagnostic::warning(&message).at(span));
        self.placed(span, "", Node::Fail(code, message))
    }

    fn placed(&mut self, mut span: Span, name: &str, node: Node) -> Node {
        if self.lifts || span.range().is_empty() {
            let spelling = self
                .spellings
                .get_index_of(name)
                .unwrap_or_else(|| self.spellings.insert_full(name.into()).0);
            let place = if self.lifts { self.unit.places.len() } else { u32::MAX as usize };
            self.unit.places.extend(self.lifts.then_some(span));
            span = Span::new(BUILT, spelling, place);
        }
        Node::Placed(span, Arc::from(name), Box::new(node))
    }

    fn note(&mut self, event: Event) {
        self.current.function.events.push(event);
    }

    /// Notes that the node may run code that the compiler has not seen.
    fn open(&mut self, node: Node) -> Node {
        self.current.function.facts.is_open = true;
        self.current.function.frames[self.current.frame].is_real = true;
        self.note(Event::SeesAll);
        node
    }

    fn lifted(&mut self, value: Value) -> Node {
        self.unit.lifted.push(value);
        Node::Lifted(self.unit.lifted.len() - 1)
    }

    fn table_entry(&mut self, datum: Datum) -> Node {
        let (index, is_list) =
            (self.unit.constants_before + self.unit.constants.len(), datum.list().is_some());
        let is_mutable = has_array(&datum);
        self.unit.constants.push(datum);
        if is_mutable {
            self.current.function.facts.reaches_out = true;
            return Node::routine(&ARRAY_LITERAL, [Node::of(index as f64)]);
        }
        Node::TableEntry { index, is_list }
    }

    fn constant(&mut self, item: &Item) -> Node {
        match item {
            Item::Source(datum) if !self.lifts => self.table_entry((*datum).clone()),
            _ => self.lifted(item.to_value()),
        }
    }

    fn empty_list(&mut self) -> Node {
        self.constant(&Item::Source(&Datum::built(DatumKind::List(Vec::new()))))
    }

    fn word(&mut self, text: &str) -> Node {
        let value = text.parse().map_or_else(|_| Word::new(text).into(), Value::boolean);
        if self.lifts {
            self.lifted(value)
        } else if value.is_counted() {
            self.table_entry(Datum::built(DatumKind::Word(text.to_owned())))
        } else {
            Node::of(value)
        }
    }

    /// The input as a value.
    fn node(&mut self, input: Input) -> Node {
        match input {
            Input::Number(number) if self.lifts => self.lifted(number.into()),
            Input::Number(number) => Node::of(number),
            Input::Word(text, _) => self.word(&text),
            Input::List(item) => self.constant(&item),
            Input::Computed(node) => node,
        }
    }

    fn nodes(&mut self, inputs: Vec<Input>) -> Vec<Node> {
        inputs.into_iter().map(|input| self.node(input)).collect()
    }
}

fn dislike(name: &str, item: &Item, span: Span) -> Problem {
    let shown = described(&item.to_value(), Style::READABLE);
    Problem { code: Code::BadInput, message: format!("{name} doesn't like {shown} as input"), span }
}
