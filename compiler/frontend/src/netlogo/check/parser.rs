//! The state of the parse of one procedure: where it stands in the items, and which locals are in scope.

use std::borrow::Cow;

use logoc_core::declaration::{Language, Primitive};
use logoc_core::{AgentKinds, Types};
use logoc_formats::Span;
use logoc_formats::model::canonical_name;
use logoc_syntax::Diagnostic;
use logoc_syntax::limits::{NESTING, REPORTED_ERRORS};
use logoc_syntax::netlogo::{Item, ItemKind};
use rustc_hash::FxHashMap;

use super::names::{Definition, Meaning, Names, Shadowing};
use super::{Checked, Fragment, refuse, releases};
use crate::netlogo::tree::{Body, Kind, Local, LocalId, Node, Procedure};

/// A place in the items of a body, or of one pair of brackets.
pub struct Cursor<'a> {
    pub rest: &'a [Item],
    /// The item last taken.
    pub last: Span,
    /// What follows the items.
    pub end: Span,
    /// Whether that is a closing bracket.
    pub bracketed: bool,
    /// Whether the items are a fragment's reporter, which NetLogo puts in parentheses.
    pub is_parenthesized: bool,
}

impl<'a> Cursor<'a> {
    pub fn within(items: &'a [Item], brackets: Span) -> Cursor<'a> {
        Cursor {
            rest: items,
            last: brackets,
            end: Span { start: brackets.end - 1, ..brackets },
            bracketed: true,
            is_parenthesized: false,
        }
    }

    pub fn peek(&self) -> Option<&'a Item> {
        self.rest.first()
    }

    pub fn take(&mut self) -> Option<&'a Item> {
        self.rest.split_off_first().inspect(|item| self.last = item.span)
    }

    pub fn next_span(&self) -> Span {
        self.peek().map_or(self.end, |item| item.span)
    }

    pub fn close_parenthesis(&mut self, open: Span) -> Checked<()> {
        let span = self.next_span();
        match self.take() {
            Some(Item { kind: ItemKind::CloseParenthesis, .. }) => Ok(()),
            None if !self.bracketed => refuse(UNCLOSED_PARENTHESIS, open),
            _ => refuse("Expected a closing parenthesis here.", span),
        }
    }
}

pub const UNCLOSED_PARENTHESIS: &str = "No closing parenthesis for this open parenthesis.";

/// What `stop` and `report` would leave.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Enclosure {
    Procedure,
    /// A block that runs as a job of its own, such as that of `ask` or `carefully`.
    Job,
    AnonymousCommand,
}

/// What the code being parsed stands within.
#[derive(Clone, Copy)]
pub struct Nesting {
    pub enclosure: Enclosure,
    pub in_ask: bool,
    /// The second block of a `carefully`.
    pub in_handler: bool,
}

/// An anonymous procedure that is being parsed.
pub struct Frame {
    pub inputs: Vec<LocalId>,
    pub captured: Vec<LocalId>,
    /// It has no arrow, so `?` and its like name its inputs.
    pub is_task: bool,
}

struct Binding {
    /// How many anonymous procedures enclose its declaration.
    level: usize,
    /// False within the value of its own `let`.
    usable: bool,
}

pub struct Parser<'a> {
    pub names: &'a Names,
    pub text: &'a str,
    pub in_reporter: bool,
    pub nesting: Nesting,
    pub frames: Vec<Frame>,
    pub locals: Vec<Local>,
    bindings: Vec<Binding>,
    scope: FxHashMap<String, LocalId>,
    /// The locals in `scope`, in the order they entered.
    entered: Vec<LocalId>,
    /// The input that stands for a literal, by the literal's offset.
    pub hidden: FxHashMap<u32, LocalId>,
    depth: usize,
    /// The greatest depth within the expression being parsed.
    deepest: usize,
    diagnostics: &'a mut Vec<Diagnostic>,
    pub has_failed: bool,
}

impl<'a> Parser<'a> {
    pub fn new(
        names: &'a Names,
        text: &'a str,
        in_reporter: bool,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Self {
        Parser {
            names,
            text,
            in_reporter,
            nesting: Nesting { enclosure: Enclosure::Procedure, in_ask: false, in_handler: false },
            frames: Vec::new(),
            locals: Vec::new(),
            bindings: Vec::new(),
            scope: FxHashMap::default(),
            entered: Vec::new(),
            hidden: FxHashMap::default(),
            depth: 0,
            deepest: 0,
            diagnostics,
            has_failed: false,
        }
    }

    /// One with errors comes back empty, which asks nothing of its callers. The procedures from `later` on
    /// are in files that NetLogo reads after this one, so an input may have the name of one.
    pub fn procedure(
        mut self,
        name: Span,
        inputs: &[Span],
        items: &'a [Item],
        end: Span,
        later: usize,
    ) -> Procedure {
        for &input in inputs {
            if let Err(error) = self.declare_input(input, later) {
                self.report(*error);
            }
        }
        let inputs = self.locals.len();
        let mut commands = self.commands(&mut Cursor {
            rest: items,
            last: name,
            end,
            bracketed: false,
            is_parenthesized: false,
        });
        commands.retain(|_| !self.has_failed);
        Procedure {
            name: self.name(name).into_owned(),
            span: name,
            end,
            reporter: self.in_reporter,
            agents: AgentKinds::ALL,
            inputs,
            locals: self.locals,
            body: Body::Commands(commands),
        }
    }

    fn declare_input(&mut self, span: Span, later: usize) -> Checked<()> {
        let name = self.name(span);
        if name == "->" {
            refuse("-> can only be used to create anonymous procedures", span)
        } else if self.scope.contains_key(&*name) {
            refuse(format!("There is already a local variable called {} here", name.to_uppercase()), span)
        } else if let Some(definition) = self.names.taken(&name)
            && !matches!(definition.meaning, Meaning::Procedure(index) if index >= later)
        {
            refuse(definition.already_there(&name), span)
        } else {
            self.add_input(name.into_owned());
            Ok(())
        }
    }

    fn add_input(&mut self, name: String) {
        let local = self.new_local(name.clone(), 0);
        self.scope.insert(name, local);
    }

    pub fn fragment(mut self, fragment: &Fragment, items: &'a [Item], span: Span) -> Procedure {
        fragment.inputs.iter().for_each(|name| self.add_input(name.clone()));
        for hole in fragment.holes {
            let local = self.new_local(String::new(), 0);
            self.hidden.insert(hole.start as u32, local);
        }
        let inputs = self.locals.len();
        let end = Span { start: span.end, ..span };
        let mut cursor =
            Cursor { rest: items, last: span, end, bracketed: false, is_parenthesized: fragment.reporter };
        let body = if fragment.reporter {
            self.whole_reporter(&mut cursor)
                .map(|reporter| Body::Reporter(Box::new(reporter)))
                .unwrap_or_else(|error| {
                    self.report(*error);
                    Body::Commands(Vec::new())
                })
        } else {
            Body::Commands(self.commands(&mut cursor))
        };
        let Fragment { reporter, agents, .. } = *fragment;
        Procedure { name: String::new(), span, end, reporter, agents, inputs, locals: self.locals, body }
    }

    fn whole_reporter(&mut self, cursor: &mut Cursor<'a>) -> Checked<Node> {
        let operand = self.expression(cursor, true, Types::ANY)?;
        match cursor.peek() {
            // NetLogo puts parentheses of its own round the text.
            Some(extra) if self.is_command(extra) => refuse(UNCLOSED_PARENTHESIS, extra.span),
            Some(extra) => refuse("Expected a closing parenthesis here.", extra.span),
            None => Ok(self.resolve(operand, Types::ANY, "report")?.node),
        }
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.has_failed |= diagnostic.is_error();
        if !self.diagnostics.iter().any(|earlier| earlier.message == diagnostic.message) {
            let warnings = self.diagnostics.iter().filter(|earlier| !earlier.is_error()).count();
            self.diagnostics
                .extend((diagnostic.is_error() || warnings < REPORTED_ERRORS).then_some(diagnostic));
        }
    }

    pub fn has_enough_errors(&self) -> bool {
        self.diagnostics.len() >= REPORTED_ERRORS
            && self.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count() >= REPORTED_ERRORS
    }

    pub fn spelling(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }

    pub fn name(&self, span: Span) -> Cow<'a, str> {
        canonical_name(self.spelling(span))
    }

    /// What an item means throughout the model, unless a local has its name.
    pub fn look_up(&self, item: &Item) -> Option<&'a Definition> {
        let name = matches!(item.kind, ItemKind::Word).then(|| self.name(item.span))?;
        let yields = |definition: &Definition| {
            definition.shadowing == Shadowing::Allowed || matches!(definition.meaning, Meaning::Procedure(_))
        };
        self.names.get(&name).filter(|definition| !(yields(definition) && self.scope.contains_key(&*name)))
    }

    pub fn is_command(&self, item: &Item) -> bool {
        self.look_up(item).is_some_and(|definition| definition.syntax.is_command())
    }

    /// Runs a step of the parse one level deeper.
    pub fn descend<T, E: From<Box<Diagnostic>>>(
        &mut self,
        span: Span,
        step: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        let outer = std::mem::replace(&mut self.deepest, self.depth);
        self.depth += 1;
        let result = self.deepen(span).map_err(E::from).and_then(|()| step(self));
        self.depth -= 1;
        self.deepest = self.deepest.max(outer);
        result
    }

    /// Notes that what has been parsed of the current expression sinks a level, as below an infix operator.
    pub fn deepen(&mut self, span: Span) -> Checked<()> {
        self.deepest += 1;
        if self.deepest > NESTING { Err(Box::new(Diagnostic::too_deep().at(span))) } else { Ok(()) }
    }

    /// Runs a step of the parse whose locals go out of scope at its end.
    pub fn scoped<T>(&mut self, step: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.entered.len();
        let result = step(self);
        for local in self.entered.drain(outer..) {
            self.scope.remove(&self.locals[local.0].name);
        }
        result
    }

    pub fn new_local(&mut self, name: String, level: usize) -> LocalId {
        self.locals.push(Local { name, nested: level > 0 || self.nesting.in_ask, ..Local::default() });
        self.bindings.push(Binding { level, usable: true });
        LocalId(self.locals.len() - 1)
    }

    pub fn declare(&mut self, span: Span) -> Checked<LocalId> {
        let name = self.name(span).into_owned();
        if self.scope.contains_key(&name) {
            return refuse(
                format!("There is already a local variable here called {}", name.to_uppercase()),
                span,
            );
        }
        match self.names.taken(&name) {
            Some(definition) if definition.shadowing == Shadowing::Forbidden => {
                return refuse(definition.already_there(&name), span);
            }
            Some(definition) => {
                let (name, description) = (name.to_uppercase(), &definition.description);
                let warning =
                    format!("this local variable cannot be used: {name} goes on meaning the {description}");
                self.report(Diagnostic::warning(warning).at(span));
            }
            None => {}
        }
        let local = self.new_local(name.clone(), self.frames.len());
        self.scope.insert(name, local);
        self.entered.push(local);
        Ok(local)
    }

    pub fn set_usable(&mut self, local: LocalId, usable: bool) {
        self.bindings[local.0].usable = usable;
    }

    /// Whether a local comes from outside the innermost anonymous procedure.
    pub fn is_outer(&self, local: LocalId) -> bool {
        self.bindings[local.0].level < self.frames.len()
    }

    /// A use of a local.
    pub fn local(&mut self, local: LocalId, span: Span) -> Node {
        if self.is_outer(local) {
            self.locals[local.0].captured = true;
            self.frames.last_mut().into_iter().for_each(|frame| frame.captured.push(local));
        }
        node(span, Kind::Local(local))
    }

    /// The local that a word names, which must be in scope.
    pub fn find_local(&mut self, span: Span) -> Checked<LocalId> {
        let name = self.name(span);
        if let Some(&local) = self.scope.get(&*name).filter(|local| self.bindings[local.0].usable) {
            return Ok(local);
        }
        let Some(position) = releases::task_input(&name).filter(|_| self.names.release.has_tasks()) else {
            return Err(self.undefined(span));
        };
        let Some(task) = self.frames.iter().rposition(|frame| frame.is_task) else {
            return refuse("This special variable isn't defined here.", span);
        };
        for number in self.frames[task].inputs.len()..=position {
            let local = self.new_local(format!("?{}", number + 1), task + 1);
            self.frames[task].inputs.push(local);
        }
        Ok(self.frames[task].inputs[position])
    }

    pub fn undefined(&self, span: Span) -> Box<Diagnostic> {
        let name = self.name(span);
        let error =
            Diagnostic::error(format!("Nothing named {} has been defined.", name.to_uppercase())).at(span);
        if self.diagnostics.iter().any(|earlier| earlier.message == error.message) {
            return Box::new(error);
        }
        let primitive = Primitive::of(Language::NetLogo).find(|primitive| primitive.names.contains(&&*name));
        Box::new(if let Some(extension) = primitive.and_then(Primitive::extension) {
            error.help(format!("add `extensions [ {extension} ]` at the top of the model"))
        } else if let Some(reason) = releases::explain_absence(&name) {
            error.note(reason)
        } else {
            let locals = self.scope.keys().map(String::as_str).filter(|&local| local != name);
            error.suggest(&name, self.names.words().chain(locals))
        })
    }
}

/// Agent kinds are filled in by a later pass.
pub fn node(span: Span, kind: Kind) -> Node {
    Node { span, agents: AgentKinds::ALL, kind }
}
