//! Scopes, and the forms that make, read and assign variables.
//!
//! A name that enclosing code has declared is resolved here. Whether that variable can be a plain local is for the
//! analysis to say, from the events that are noted while it exists.

use logoc_formats::Span;
use logoc_formats::logo::spelling;
use logoc_logo::machine::symbols::Symbol;
use logoc_logo::machine::variables::{DECLARE_PRIVATE, ERASE_PRIVATE, MAKE_LIVE};
use logoc_logo::variables::{LOCAL, MAKE};

use super::{Input, Parser};
use crate::logo::tokens::Item;
use crate::logo::tree::{Event, Frame, Kind, Local, Node, Variable};

impl Parser<'_> {
    pub(super) fn symbol(&mut self, name: &str) -> Symbol {
        if self.is_early {
            self.unit.mentioned.insert(spelling::key(name).into_owned());
        }
        self.workspace.symbols.intern(name)
    }

    fn variable(&mut self, local: Local) -> &mut Variable {
        &mut self.current.function.variables[local.0]
    }

    pub(super) fn temporary(&mut self) -> Local {
        let variables = &mut self.current.function.variables;
        variables.push(Variable { is_read: true, is_assigned: true, ..Variable::default() });
        Local(variables.len() - 1)
    }

    /// Keeps a value for later, by adding a step.
    pub(super) fn keep(&mut self, steps: &mut Vec<Node>, value: Node) -> Local {
        let kept = self.temporary();
        steps.push(kept.set(value));
        kept
    }

    /// A variable of the current frame, in scope from here on, whose declaration gives it a value.
    pub(super) fn new_variable(&mut self, symbol: Symbol) -> Local {
        let (frame, function) = (self.current.frame, &mut self.current.function);
        let (first_event, is_dynamic) = (function.events.len(), symbol.is_setting());
        function.variables.push(Variable {
            symbol: Some(symbol),
            frame,
            first_event,
            is_dynamic,
            ..Variable::default()
        });
        let local = Local(function.variables.len() - 1);
        self.current.visible.push(local);
        self.current.assigned.push(local);
        local
    }

    pub(super) fn lookup(&self, symbol: Symbol) -> Option<Local> {
        let mut visible = self.current.visible[self.current.barrier..].iter().copied();
        visible.rfind(|local| self.current.function.variables[local.0].symbol == Some(symbol))
    }

    /// Parses code that may not run, or may run again.
    pub(super) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        let (visible, assigned) = (self.current.visible.len(), self.current.assigned.len());
        self.current.nesting += 1;
        let parsed = parse(self);
        self.current.nesting -= 1;
        self.current.visible.truncate(visible);
        self.current.assigned.truncate(assigned);
        parsed
    }

    /// Parses code that has locals of its own.
    pub(super) fn framed(&mut self, parse: impl FnOnce(&mut Self) -> Node) -> Node {
        let function = &mut self.current.function;
        let (index, start) = (function.frames.len(), function.events.len());
        function.frames.push(Frame { events: start..start, is_real: false });
        let outer = std::mem::replace(&mut self.current.frame, index);
        let body = self.nested(parse);
        self.current.frame = outer;
        self.current.function.frames[index].events.end = self.current.function.events.len();
        Node::Frame(index, Box::new(body))
    }

    /// Parses code around which one variable exists.
    pub(super) fn bound(&mut self, symbol: Symbol, parse: impl FnOnce(&mut Self, Local) -> Node) -> Node {
        self.nested(|parser| {
            let local = parser.new_variable(symbol);
            let body = parse(parser, local);
            parser.variable(local).last_event = Some(parser.current.function.events.len());
            Node::Bound(local, Box::new(body))
        })
    }

    /// A variable that a form gives to the code that it runs.
    pub(super) fn provide(&mut self, symbol: Symbol, value: Node) -> Node {
        Node::Declare(self.new_variable(symbol), Box::new(value))
    }

    /// Notes that a variable, or any, may be looked for by name.
    pub(super) fn note_sight(&mut self, symbol: Option<Symbol>) {
        self.note(symbol.map_or(Event::SeesAll, Event::Sees));
        self.note_liveness(symbol);
    }

    /// Reading a live variable runs code, which sees the reader's variables.
    pub(super) fn note_liveness(&mut self, symbol: Option<Symbol>) {
        let live = &self.workspace.live;
        if live.any || symbol.map_or(!live.symbols.is_empty(), |symbol| live.symbols.contains(&symbol)) {
            self.note(Event::SeesAll);
            self.current.function.facts.reaches_out = true;
        }
    }

    pub(super) fn read(&mut self, symbol: Symbol) -> Node {
        let Some(local) = self.lookup(symbol) else {
            self.note_sight(Some(symbol));
            return Node::Read(symbol);
        };
        self.note_liveness(Some(symbol));
        let may_be_unset = !self.current.assigned.contains(&local);
        let variable = self.variable(local);
        (variable.is_read, variable.may_be_unset) = (true, variable.may_be_unset || may_be_unset);
        local.get()
    }

    fn assign(&mut self, symbol: Symbol, value: Node) -> Node {
        let Some(local) = self.lookup(symbol) else {
            self.note(Event::Sees(symbol));
            self.current.function.facts.assigns.push(symbol);
            return Node::Write(symbol, Box::new(value));
        };
        self.variable(local).is_assigned = true;
        self.current.assigned.push(local);
        local.set(value)
    }

    /// What `local` and `localmake` do. The top level has no locals.
    pub(super) fn declare(&mut self, symbol: Symbol, value: Option<Node>) -> Node {
        let (frame, kind) = (self.current.frame, self.current.function.kind);
        if (frame, kind) == (0, Kind::Line) {
            return value.map_or(Node::NOTHING, |value| self.assign(symbol, value));
        }
        let (known, is_nested) = (self.lookup(symbol), self.current.nesting > 0);
        let local = match known.filter(|&known| self.variable(known).frame == frame) {
            Some(same) => {
                self.variable(same).may_be_unset |= value.is_none();
                same
            }
            None => {
                let local = self.new_variable(symbol);
                self.current.assigned.pop();
                // It may outlast this list, and then hides from later code what that code takes to be in scope.
                let first_event = self.current.function.frames[frame].events.start;
                let variable = self.variable(local);
                variable.first_event = if is_nested { first_event } else { variable.first_event };
                variable.is_dynamic |= (frame, kind) == (0, Kind::List) || known.is_some();
                known.into_iter().for_each(|hidden| self.variable(hidden).is_dynamic = true);
                local
            }
        };
        self.variable(local).is_assigned = true;
        self.current.assigned.extend(value.is_some().then_some(local));
        Node::Declare(local, Box::new(value.unwrap_or_else(Node::unset)))
    }

    /// The symbols that an input names, if it is written out.
    pub(super) fn symbols_in(&mut self, input: &Input) -> Option<Vec<Symbol>> {
        let names = match input {
            Input::Word(name, _) => vec![name.clone()],
            Input::List(names) => names.members().iter().map(Item::word).collect::<Option<_>>()?,
            _ => return None,
        };
        Some(names.iter().map(|name| self.symbol(name)).collect())
    }

    /// The symbol of a quoted word, unless late code is to look it up so that it serves for any name.
    fn fixed_symbol(&mut self, input: &Input) -> Option<Symbol> {
        let Input::Word(name, _) = input else { return None };
        let symbol = self.symbol(name);
        (!self.lifts || self.lookup(symbol).is_some()).then_some(symbol)
    }

    /// Notes a use of variables by the names in an input.
    pub(super) fn note_names(&mut self, input: Option<&Input>, assigns: bool) {
        let symbols = input.filter(|_| !self.lifts).and_then(|input| self.symbols_in(input));
        match &symbols {
            Some(symbols) => symbols.iter().for_each(|&symbol| self.note_sight(Some(symbol))),
            None => self.note_sight(None),
        }
        let facts = &mut self.current.function.facts;
        facts.assigns_any |= assigns && symbols.is_none();
        facts.assigns.extend(symbols.into_iter().flatten().filter(|_| assigns));
    }

    pub(super) fn make(&mut self, name: Input, value: Input) -> Node {
        let value = self.node(value);
        if let Some(symbol) = self.fixed_symbol(&name) {
            return self.assign(symbol, value);
        }
        self.note_names(Some(&name), true);
        Node::routine(&MAKE, [self.node(name), value])
    }

    /// `make`, with the value evaluated first.
    pub(super) fn make_reversed(&mut self, value: Input, name: Input) -> Node {
        let mut steps = Vec::new();
        let value = if let Input::Computed(_) = name { self.settled(&mut steps, value) } else { value };
        steps.push(self.make(name, value));
        Node::Sequence(steps)
    }

    /// The input, evaluated now by adding a step if it is not written out.
    pub(super) fn settled<'a>(&mut self, steps: &mut Vec<Node>, input: Input<'a>) -> Input<'a> {
        if let Input::Computed(node) = input { Input::Computed(self.keep(steps, node).get()) } else { input }
    }

    pub(super) fn thing(&mut self, name: &Input) -> Option<Node> {
        self.fixed_symbol(name).map(|symbol| self.read(symbol))
    }

    pub(super) fn local(&mut self, names: Input) -> Node {
        if let Some(symbols) = self.symbols_in(&names) {
            return Node::Sequence(symbols.into_iter().map(|symbol| self.declare(symbol, None)).collect());
        }
        self.note_sight(None);
        if (self.current.frame, self.current.function.kind) == (0, Kind::Line) {
            return Node::Sequence(vec![self.temporary().set(self.node(names))]);
        }
        self.current.function.frames[self.current.frame].is_real = true;
        Node::routine(&LOCAL, [self.node(names)])
    }

    pub(super) fn localmake(&mut self, name: Input, value: Input) -> Node {
        if let Input::Word(name, _) = &name {
            let (symbol, value) = (self.symbol(name), self.node(value));
            return self.declare(symbol, Some(value));
        }
        let mut steps = Vec::new();
        let (name, value) = (self.settled(&mut steps, name), self.settled(&mut steps, value));
        steps.extend([self.local(name.clone()), self.make(name, value)]);
        Node::Sequence(steps)
    }

    pub(super) fn private(&mut self, name: Input, erases: bool) -> Node {
        self.note_names(Some(&name), false);
        let function = &mut self.current.function;
        function.facts.has_privates = true;
        (function.frames[0].is_real, function.frames[self.current.frame].is_real) = (true, true);
        let procedure =
            if let Kind::Procedure(id) = function.kind { Node::of(f64::from(id.0)) } else { Node::of(false) };
        Node::routine(if erases { &ERASE_PRIVATE } else { &DECLARE_PRIVATE }, [procedure, self.node(name)])
    }

    /// `function` has been parsed from the expression.
    pub(super) fn make_live(&mut self, name: Input, function: usize, span: Span) -> Node {
        let symbol = if let Input::Word(name, _) = &name { Some(self.symbol(name)) } else { None };
        let live = &mut self.workspace.live;
        self.unit.has_found_live |= match symbol {
            Some(symbol) => live.symbols.insert(symbol),
            None => !std::mem::replace(&mut live.any, true),
        };
        self.note_names(Some(&name), true);
        self.note(Event::Runs(function));
        let node = Node::routine(&MAKE_LIVE, [self.node(name), Node::Closure { function, has_value: true }]);
        self.placed(span, "make!", node)
    }
}
