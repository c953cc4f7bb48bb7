//! The precedence pass: reporters, and the inputs of any word.

use logoc_core::Types;
use logoc_core::abi::Role;
use logoc_core::declaration::Primitive;
use logoc_formats::{Literal, Span};
use logoc_syntax::Diagnostic;
use logoc_syntax::netlogo::{Item, ItemKind};

use super::agent_kinds::changes_agent;
use super::names::{Definition, Meaning};
use super::parser::{Cursor, Enclosure, Parser, UNCLOSED_PARENTHESIS, node};
use super::syntax::Syntax;
use super::{Checked, refuse, releases};
use crate::netlogo::tree::{Application, Kind, Node, Variable};

pub struct Typed {
    pub node: Node,
    pub types: Types,
}

pub enum Operand<'a> {
    Parsed(Typed),
    /// What brackets hold depends on who takes them, which is not always known when they are met.
    Brackets(&'a [Item], Span),
}

/// The first two are worded by whoever wanted the reporter.
enum Failure {
    NoLeftInput(Span),
    NoReporter(Span),
    Error(Box<Diagnostic>),
}

impl From<Box<Diagnostic>> for Failure {
    fn from(error: Box<Diagnostic>) -> Failure {
        Failure::Error(error)
    }
}

impl<'a> Parser<'a> {
    /// An expression that is not an input: all of what parentheses or a reporter block hold.
    pub fn expression(
        &mut self,
        cursor: &mut Cursor<'a>,
        variadic: bool,
        goal: Types,
    ) -> Checked<Operand<'a>> {
        self.operation(cursor, variadic, -1, goal).or_else(|failure| match failure {
            Failure::NoLeftInput(span) => refuse("Missing input on the left.", span),
            Failure::NoReporter(span) => refuse("Expected reporter.", span),
            Failure::Error(error) => Err(error),
        })
    }

    /// One input on the right of the word at `name`.
    pub fn input(
        &mut self,
        syntax: &Syntax,
        name: Span,
        cursor: &mut Cursor<'a>,
        goal: Types,
    ) -> Checked<Operand<'a>> {
        self.operation(cursor, false, syntax.precedence, goal).or_else(|failure| match failure {
            Failure::Error(error) => Err(error),
            _ => refuse(syntax.missing_input(self.spelling(name)), name),
        })
    }

    /// An operand, and the infix operators after it that bind more tightly than `precedence`.
    fn operation(
        &mut self,
        cursor: &mut Cursor<'a>,
        variadic: bool,
        precedence: i8,
        goal: Types,
    ) -> Result<Operand<'a>, Failure> {
        let start = cursor.next_span();
        self.descend(start, |parser| {
            let mut left = parser.operand(cursor, variadic, goal)?;
            while let Some(Definition { meaning, syntax, .. }) = parser.next_infix(cursor)
                && (syntax.precedence > precedence
                    || syntax.right_associative && syntax.precedence == precedence)
                && !(matches!(left, Operand::Brackets(..))
                    && releases::ends_branch(parser.names, precedence, syntax))
            {
                let name = cursor.next_span();
                cursor.take();
                parser.deepen(name)?;
                let inputs = parser.inputs(syntax, Some(*meaning), name, Some(left), cursor, false)?;
                let kind = parser.application(*meaning, name, inputs)?;
                left =
                    Operand::Parsed(Typed { node: node(start.to(cursor.last), kind), types: syntax.result });
            }
            Ok(left)
        })
    }

    fn next_infix(&self, cursor: &Cursor<'a>) -> Option<&'a Definition> {
        self.look_up(cursor.peek()?).filter(|definition| definition.syntax.left.is_some())
    }

    fn operand(
        &mut self,
        cursor: &mut Cursor<'a>,
        variadic: bool,
        goal: Types,
    ) -> Result<Operand<'a>, Failure> {
        let Some(item) = cursor.peek() else { return Err(Failure::NoReporter(cursor.end)) };
        let span = item.span;
        // A command that ends an input too early is left for the parse to go on from.
        if self.is_command(item) && !goal.meets(Types::SYMBOL) && !wants(goal, Types::COMMAND) {
            return Err(Failure::NoReporter(span));
        }
        cursor.take();
        let typed = match &item.kind {
            ItemKind::OpenParenthesis => {
                let inner = self.expression(cursor, true, goal)?;
                if cursor.peek().is_some_and(|next| self.is_command(next)) {
                    return Ok(refuse(UNCLOSED_PARENTHESIS, span)?);
                }
                cursor.close_parenthesis(span)?;
                return Ok(inner);
            }
            ItemKind::Brackets(items) => return Ok(Operand::Brackets(items, span)),
            ItemKind::Unclosed => refuse("No closing bracket for this open bracket.", span)?,
            ItemKind::CloseParenthesis | ItemKind::Stray => return Err(Failure::NoReporter(span)),
            ItemKind::Literal(value) => self.literal(value, span),
            ItemKind::Word if goal.meets(Types::SYMBOL) => {
                Typed { node: node(span, Kind::Symbol(self.spelling(span).to_owned())), types: Types::SYMBOL }
            }
            ItemKind::Word => match self.look_up(item) {
                Some(definition) => self.word_operand(definition, span, cursor, variadic, goal)?,
                None => self
                    .find_local(span)
                    .map(|local| Typed { node: self.local(local, span), types: Types::ANY })?,
            },
        };
        Ok(Operand::Parsed(typed))
    }

    pub(super) fn literal(&mut self, value: &Literal, span: Span) -> Typed {
        let types = match value {
            Literal::Number(_) => Types::NUMBER,
            Literal::Boolean(_) => Types::BOOLEAN,
            Literal::Text(_) => Types::STRING,
            Literal::List(_) => Types::LIST,
            Literal::Nobody => Types::ANY,
        };
        match self.hidden.get(&span.start) {
            Some(&local) => Typed { node: self.local(local, span), types },
            None => Typed { node: node(span, Kind::Literal(value.clone())), types },
        }
    }

    fn word_operand(
        &mut self,
        definition: &'a Definition,
        name: Span,
        cursor: &mut Cursor<'a>,
        variadic: bool,
        goal: Types,
    ) -> Result<Typed, Failure> {
        let Definition { meaning, syntax, .. } = definition;
        let takes_inputs = syntax.left.is_some() || syntax.default > 0;
        let takes_text = syntax.all_inputs().any(|types| types.meets(Types::SYMBOL | Types::CODE_BLOCK));
        let stands_for_reporter = wants(goal, Types::REPORTER)
            && !variadic
            && !takes_text
            && (takes_inputs || goal == Types::CLOSURE);
        match meaning {
            Meaning::Let | Meaning::Set | Meaning::Obsolete => return Err(Failure::NoReporter(name)),
            Meaning::Task => return Ok(self.task(syntax, name, cursor)?),
            _ if syntax.is_command() || stands_for_reporter => return Ok(self.concise(definition, name)?),
            _ if let Some(first) = self.first_rnd_word(definition) => {
                return Ok(self.weighted_choice([first, definition], name, cursor)?);
            }
            _ => {}
        }
        let kind = if syntax.left.is_none() {
            let inputs = self.inputs(syntax, Some(*meaning), name, None, cursor, variadic)?;
            self.application(*meaning, name, inputs)?
        } else if variadic && self.spelling(name) == "-" {
            let negation = Syntax::prefix(vec![Types::NUMBER], Types::NUMBER);
            Kind::Negate(Box::new(self.inputs(&negation, None, name, None, cursor, false)?.remove(0)))
        } else {
            return Err(Failure::NoLeftInput(name));
        };
        Ok(Typed { node: node(name.to(cursor.last), kind), types: syntax.result })
    }

    /// `task` makes an anonymous procedure of brackets or of a word.
    fn task(&mut self, syntax: &Syntax, name: Span, cursor: &mut Cursor<'a>) -> Checked<Typed> {
        let operand = self.input(syntax, name, cursor, Types::CLOSURE)?;
        match operand {
            Operand::Parsed(value) if !matches!(value.node.kind, Kind::Anonymous(_)) => {
                self.constant_task(value)
            }
            _ => self.resolve(operand, Types::CLOSURE, "task"),
        }
    }

    /// Parses the inputs of the word at `name`, and then, knowing how many there are, checks their types.
    pub fn inputs(
        &mut self,
        syntax: &Syntax,
        meaning: Option<Meaning>,
        name: Span,
        left: Option<Operand<'a>>,
        cursor: &mut Cursor<'a>,
        variadic: bool,
    ) -> Checked<Vec<Node>> {
        let mut right = Vec::new();
        if variadic && syntax.is_variadic() {
            while cursor.peek().is_none_or(|next| next.kind != ItemKind::CloseParenthesis) {
                let goal = syntax.goal(right.len());
                if goal != Types::REPORTER && self.next_infix(cursor).is_some() {
                    if right.len() == syntax.default {
                        break;
                    }
                    return refuse(
                        "To use a non-default number of inputs, you need to put parentheses around this.",
                        name,
                    );
                }
                if cursor.peek().is_none() && cursor.is_parenthesized {
                    break;
                }
                right.push(self.input(syntax, name, cursor, goal)?);
            }
        } else {
            for index in 0..syntax.default {
                right.push(self.input(syntax, name, cursor, syntax.goal(index))?);
            }
            if syntax.has_optional_block() {
                right.push(match cursor.peek().map(|next| &next.kind) {
                    Some(ItemKind::Brackets(_) | ItemKind::Unclosed) => {
                        self.input(syntax, name, cursor, Types::COMMAND_BLOCK)?
                    }
                    _ => Operand::Parsed(Typed {
                        node: absent_block(cursor.last),
                        types: Types::COMMAND_BLOCK,
                    }),
                });
            }
        }
        let Some(goals) = syntax.goals(right.len()) else {
            return refuse(syntax.missing_input(self.spelling(name)), name);
        };
        let operands = left.into_iter().zip(syntax.left).chain(right.into_iter().zip(goals));
        let outer = self.nesting;
        let inputs = operands.enumerate().map(|(index, (operand, goal))| {
            if let (Some(Meaning::Primitive(primitive, _)), Operand::Brackets(..)) = (meaning, &operand) {
                self.enter_block_of(primitive, index);
            }
            let input = self.resolve(operand, goal, self.spelling(name));
            self.nesting = outer;
            if goal.meets(Types::REFERENCE) { reference(input?.node) } else { Ok(input?.node) }
        });
        inputs.collect()
    }

    fn enter_block_of(&mut self, primitive: &Primitive, index: usize) {
        let name = primitive.name();
        self.nesting.in_ask |= matches!(name, "ask" | "ask-concurrent");
        self.nesting.in_handler |= name == "carefully" && index == 1;
        if matches!(name, "carefully" | "with-local-randomness" | "without-interruption")
            || changes_agent(primitive)
        {
            self.nesting.enclosure = Enclosure::Job;
        }
    }

    /// Finishes the parse of an input of the word `consumer`, and checks its type.
    pub fn resolve(&mut self, operand: Operand<'a>, goal: Types, consumer: &str) -> Checked<Typed> {
        let typed = match operand {
            Operand::Parsed(typed) => typed,
            Operand::Brackets(items, span) => {
                self.descend(span, |parser| parser.brackets(items, span, goal))?
            }
        };
        if goal.meets(typed.types) {
            return Ok(typed);
        }
        let found =
            if goal.meets(Types::REFERENCE) { typed.types } else { typed.types.without(Types::REFERENCE) };
        let (consumer, wanted, found) = (consumer.to_uppercase(), goal.with_article(), found.with_article());
        refuse(
            format!("{consumer} expected this input to be {wanted}, but got {found} instead"),
            typed.node.span,
        )
    }

    /// The node for a word and its inputs.
    pub fn application(&self, meaning: Meaning, name: Span, mut inputs: Vec<Node>) -> Checked<Kind> {
        Ok(match meaning {
            Meaning::Primitive(primitive, breed) => {
                self.check_placement(primitive.name(), name)?;
                match primitive.name() {
                    "ifelse" => self.check_branches(name, &inputs)?,
                    "ifelse-value" => inputs = value_branches(inputs),
                    _ => check_references(primitive, &inputs)?,
                }
                Kind::Apply(Application { primitive, name, breed, inputs })
            }
            Meaning::Procedure(procedure) => Kind::Call { procedure, inputs },
            Meaning::Foreign(word) => Kind::ForeignCall { word, inputs },
            Meaning::Private => return refuse("This is not a public member of its template.", name),
            Meaning::Breed(breed) => Kind::Breed(breed),
            Meaning::Variable(variable) => Kind::Variable(variable),
            Meaning::Let | Meaning::Set | Meaning::Task | Meaning::Obsolete => {
                return refuse("Expected reporter.", name);
            }
        })
    }

    /// Conditions and blocks must alternate, which the types of `ifelse` cannot say.
    fn check_branches(&self, name: Span, inputs: &[Node]) -> Checked<()> {
        for (index, input) in inputs.iter().enumerate() {
            let message = match (is_branch(index, inputs.len()), &input.kind) {
                (false, Kind::CommandBlock(_)) => "a reporter here but got a block",
                (false, _) | (true, Kind::CommandBlock(_)) => continue,
                (true, Kind::Literal(Literal::Boolean(_))) => "a command block here but got a TRUE/FALSE",
                (true, _) => "a command block here but got anything",
            };
            return refuse(format!("{} expected {message}.", self.spelling(name).to_uppercase()), input.span);
        }
        Ok(())
    }
}

/// Whether an anonymous procedure of this type, and nothing but an anonymous procedure, is wanted.
fn wants(goal: Types, closure: Types) -> bool {
    goal == closure || goal == Types::CLOSURE
}

pub fn absent_block(after: Span) -> Node {
    node(Span { start: after.end, ..after }, Kind::CommandBlock(Vec::new()))
}

/// Whether an input of a conditional is a branch and not a condition.
fn is_branch(index: usize, count: usize) -> bool {
    index % 2 == 1 || index + 1 == count
}

/// NetLogo lets the later conditions and branches of `ifelse-value` go with or without brackets.
fn value_branches(inputs: Vec<Node>) -> Vec<Node> {
    let count = inputs.len();
    let regular = |(index, input): (usize, Node)| match (is_branch(index, count), input) {
        (false, Node { kind: Kind::ReporterBlock(condition), .. }) => *condition,
        (true, input) if !matches!(input.kind, Kind::ReporterBlock(_)) => {
            node(input.span, Kind::ReporterBlock(Box::new(input)))
        }
        (_, input) => input,
    };
    inputs.into_iter().enumerate().map(regular).collect()
}

pub fn reference(input: Node) -> Checked<Node> {
    match input.kind {
        Kind::Variable(variable @ (Variable::Global(_) | Variable::Turtle(_) | Variable::Patch(_))) => {
            Ok(node(input.span, Kind::Reference(variable)))
        }
        _ => refuse("Expected a variable name here.", input.span),
    }
}

/// A routine is given only the index of a patch variable. NetLogo would take another kind's index for one.
fn check_references(primitive: &Primitive, inputs: &[Node]) -> Checked<()> {
    let is_other =
        |input: &&Node| matches!(input.kind, Kind::Reference(Variable::Global(_) | Variable::Turtle(_)));
    let mut parameters = primitive.routine.iter().flat_map(|routine| routine.parameters);
    match inputs.iter().find(is_other) {
        Some(input) if parameters.any(|parameter| parameter.role == Role::Reference) => {
            refuse("Expected a patch variable here.", input.span)
        }
        _ => Ok(()),
    }
}
