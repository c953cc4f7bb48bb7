//! Operands, infix operators, and how many inputs a call takes.

use logoc_formats::Span;
use logoc_formats::logo::{Arity, spelling};
use logoc_logo::data::LIST;
use logoc_logo::errors::{Code, wrong_count};
use logoc_logo::machine::workspace::{Dialect, Meaning};
use logoc_syntax::{Diagnostic, limits};

use super::calls::Callable;
use super::{Input, Parsed, Parser, Problem};
use crate::logo::tokens::{Item, Token, Tokens};
use crate::logo::tree::{Kind, Node, Operator};

const POWER: u8 = 4;

/// The precedence of an infix operator, and the primitive that it stands for.
fn infix(operator: &str) -> Option<(u8, &'static str)> {
    Some(match operator {
        "=" => (1, "equalp"),
        "<>" => (1, "notequalp"),
        "<" => (1, "lessp"),
        ">" => (1, "greaterp"),
        "<=" => (1, "lessequalp"),
        ">=" => (1, "greaterequalp"),
        "+" => (2, "sum"),
        "-" => (2, "difference"),
        "*" => (3, "product"),
        "/" => (3, "quotient"),
        "^" => (POWER, "power"),
        _ => return None,
    })
}

pub(super) fn count_problem(name: &str, too_few: bool, span: Span) -> Problem {
    let (code, message) = wrong_count(name, too_few);
    Problem { code, message, span }
}

fn starts_operand(tokens: &Tokens) -> bool {
    !matches!(tokens.peek(0), None | Some(Token::Close))
        && tokens.operator(0).is_none_or(|operator| operator == "-")
}

impl Parser<'_> {
    pub(super) fn statement(&mut self, tokens: &mut Tokens) -> Parsed {
        let first = self.expression(tokens)?;
        if tokens.operator(0) != Some(":=") {
            let node = self.node(first);
            return Ok(if matches!(node, Node::Placed(..)) {
                node
            } else {
                self.placed(tokens.span, "", node)
            });
        }
        tokens.take();
        let span = tokens.span;
        let value = self.input(tokens, ":=", span)?;
        let node = self.make(first, value);
        Ok(self.placed(span, ":=", node))
    }

    pub(super) fn expression<'a>(&mut self, tokens: &mut Tokens<'a>) -> Parsed<Input<'a>> {
        self.operation(tokens, 0)
    }

    /// An expression that a call needs.
    pub(super) fn input<'a>(&mut self, tokens: &mut Tokens<'a>, name: &str, span: Span) -> Parsed<Input<'a>> {
        if starts_operand(tokens) { self.expression(tokens) } else { Err(count_problem(name, true, span)) }
    }

    /// Goes a level deeper into the tree, whose depth the stack must bear.
    pub(super) fn descend(&mut self, span: Span) -> Parsed<()> {
        self.depth += 1;
        if self.depth <= limits::NESTING {
            return Ok(());
        }
        let message = format!("inputs, lists and operators are nested more than {} deep", limits::NESTING);
        self.unit.refusal.get_or_insert_with(|| Diagnostic::error(&message).at(span));
        Err(Problem { code: Code::StackOverflow, message, span })
    }

    /// An expression whose operators bind more tightly than `bound`.
    fn operation<'a>(&mut self, tokens: &mut Tokens<'a>, bound: u8) -> Parsed<Input<'a>> {
        let depth = self.depth;
        let mut parse = || {
            self.descend(tokens.span)?;
            let mut left = self.operand(tokens)?;
            while let Some((precedence, primitive)) =
                tokens.operator(0).and_then(infix).filter(|it| it.0 > bound)
            {
                let Some(Token::Operator(operator)) = tokens.take() else { break };
                let span = tokens.span;
                self.descend(span)?;
                if !starts_operand(tokens) {
                    return Err(count_problem(&operator, true, span));
                }
                let right = self.operation(tokens, precedence - u8::from(precedence == POWER))?;
                left =
                    Input::Computed(self.primitive_named(primitive, &operator, vec![left, right], span)?);
            }
            Ok(left)
        };
        let parsed = parse();
        self.depth = depth;
        parsed
    }

    /// An expression with no operator outside parentheses.
    pub(super) fn tight<'a>(&mut self, tokens: &mut Tokens<'a>, name: &str, span: Span) -> Parsed<Input<'a>> {
        if starts_operand(tokens) {
            self.operation(tokens, POWER)
        } else {
            Err(count_problem(name, true, span))
        }
    }

    fn operand<'a>(&mut self, tokens: &mut Tokens<'a>) -> Parsed<Input<'a>> {
        let (token, span) = (tokens.take(), tokens.span);
        Ok(match token {
            Some(Token::Number(number)) => Input::Number(number),
            Some(Token::Quoted(word)) => {
                self.unit.mentioned.extend(self.is_early.then(|| spelling::key(&word).into_owned()));
                Input::Word(word, span)
            }
            Some(Token::List(list)) => Input::List(list),
            Some(Token::Array(array)) if self.workspace.dialect == Dialect::TurtleSpaces => {
                self.soft_list(&array)
            }
            Some(Token::Array(array)) => Input::Computed(self.constant(&array)),
            Some(Token::Variable(name)) if tokens.operator(0) == Some("@") => {
                Input::Computed(self.variable_at(&name, span, tokens)?)
            }
            Some(Token::Variable(name)) => {
                let symbol = self.symbol(&name);
                let node = self.read(symbol);
                Input::Computed(self.placed(span, &name, node))
            }
            Some(Token::Name(name)) => self.named(tokens, name, span)?,
            Some(Token::Open) => self.group(tokens, span)?,
            Some(Token::Operator(operator)) if operator != "-" => {
                return Err(count_problem(&operator, true, span));
            }
            Some(Token::Negation | Token::Operator(_)) => {
                if !starts_operand(tokens) {
                    return Err(count_problem("-", true, span));
                }
                match self.operation(tokens, POWER - 1)? {
                    Input::Number(number) => Input::Number(-number),
                    input => {
                        let node = Operator::Negate.of([self.node(input)]);
                        Input::Computed(self.placed(span, "-", node))
                    }
                }
            }
            None | Some(Token::Close) => {
                return Err(Problem {
                    code: Code::UnexpectedParenthesis,
                    message: "unexpected ')'".into(),
                    span,
                });
            }
        })
    }

    /// Braces whose expressions are evaluated each time.
    fn soft_list<'a>(&mut self, braces: &Item) -> Input<'a> {
        let node = Node::routine(&LIST, self.statements(&braces.members()));
        Input::Computed(self.placed(braces.span(), "{}", node))
    }

    /// What follows an opening parenthesis: a call with any number of inputs, or an expression.
    fn group<'a>(&mut self, tokens: &mut Tokens<'a>, open: Span) -> Parsed<Input<'a>> {
        let callable = match tokens.peek(0) {
            Some(Token::Name(name)) if !tokens.is_name(1, "in") || !tokens.is_name(0, "thing") => {
                self.callable(name)
            }
            _ => None,
        };
        let is_operand = |callable: &Callable| {
            callable.primitive() == Some("make!")
                || callable.primitive() == Some("name!")
                || tokens.operator(1).is_some_and(|operator| operator != "-" || callable.arity.default == 0)
        };
        let unclosed =
            Problem { code: Code::UnclosedParenthesis, message: "too many ('s".into(), span: open };
        let Some(callable) = callable.filter(|callable| !is_operand(callable)) else {
            let inside = self.expression(tokens)?;
            let mut extra = Vec::new();
            while !matches!(tokens.peek(0), None | Some(Token::Close)) {
                extra.push(self.expression(tokens)?);
            }
            tokens.take().ok_or(unclosed)?;
            if extra.is_empty() {
                return Ok(inside);
            }
            // The first part is likely a call of something unknown, which has its own error.
            let problem =
                Problem { code: Code::TooManyInputs, message: "too much inside ()'s".into(), span: open };
            let first = self.temporary().set(self.node(inside).unchecked());
            return Ok(Input::Computed(Node::Sequence(vec![
                first,
                self.placed(open, "", Node::Fail(problem.code, problem.message)),
            ])));
        };
        let is_sent = tokens.group_is_sent();
        tokens.take();
        let (span, mut inputs) = (tokens.span, Vec::new());
        while !matches!(tokens.peek(0), None | Some(Token::Close)) {
            inputs.push(self.next_input(tokens, &callable, &inputs, span)?);
        }
        tokens.take().ok_or(unclosed)?;
        let node = if is_sent {
            self.call_at(&callable.name, inputs, span, tokens)
        } else {
            self.call(&callable, inputs, span)
        };
        node.map(Input::Computed)
    }

    fn next_input<'a>(
        &mut self,
        tokens: &mut Tokens<'a>,
        callable: &Callable,
        before: &[Input],
        span: Span,
    ) -> Parsed<Input<'a>> {
        if let (Some("make"), [Input::List(_)], Some(Token::Array(braces))) =
            (callable.primitive(), before, tokens.peek(0))
        {
            let soft = self.soft_list(&braces.clone());
            tokens.take();
            return Ok(soft);
        }
        self.input(tokens, &callable.name, span)
    }

    /// What begins with a bare word.
    fn named<'a>(&mut self, tokens: &mut Tokens<'a>, name: String, span: Span) -> Parsed<Input<'a>> {
        if tokens.operator(0) == Some("@") {
            return self.call_at(&name, Vec::new(), span, tokens).map(Input::Computed);
        }
        let Some(callable) = self.callable(&name) else { return self.not_callable(tokens, &name, span) };
        let node = match callable.primitive() {
            Some("in") => return self.input(tokens, &name, span),
            Some("thing") if tokens.is_name(0, "in") => {
                tokens.take();
                let variable = self.tight(tokens, &name, span)?;
                self.call(&callable, vec![variable], span)?
            }
            Some("make!") => {
                let variable = self.input(tokens, &name, span)?;
                let function = self.live_expression(tokens, &name, span);
                self.make_live(variable, function, span)
            }
            Some("name!") => {
                let function = self.live_expression(tokens, &name, span);
                let variable = self.input(tokens, &name, span)?;
                self.make_live(variable, function, span)
            }
            primitive => {
                let Arity { default, .. } = callable.arity;
                let may_be_bare = matches!(primitive, Some("help" | "edit")) && tokens.peek(0).is_none();
                let mut inputs = Vec::with_capacity(default);
                while inputs.len() < default && !may_be_bare {
                    inputs.push(self.next_input(tokens, &callable, &inputs, span)?);
                }
                if matches!((primitive, tokens.peek(0)), (Some("if" | "edns"), Some(Token::List(_)))) {
                    inputs.push(self.operand(tokens)?);
                }
                self.call(&callable, inputs, span)?
            }
        };
        Ok(Input::Computed(node))
    }

    fn live_expression(&mut self, tokens: &mut Tokens, name: &str, span: Span) -> usize {
        self.function(Kind::Operation, "", |parser| match parser.input(tokens, name, span) {
            Ok(input) => parser.node(input),
            Err(problem) => parser.failure(problem),
        })
    }

    /// A bare word that names no procedure.
    fn not_callable<'a>(&mut self, tokens: &mut Tokens<'a>, name: &str, span: Span) -> Parsed<Input<'a>> {
        if let Some(class) = name.strip_prefix('$').filter(|class| !class.is_empty()) {
            return Ok(Input::Word(class.to_owned(), span));
        }
        let is_setter =
            name.len() > "set".len() && name.as_bytes()[.."set".len()].eq_ignore_ascii_case(b"set");
        let is_meaningless = matches!(self.workspace.meaning(name), Meaning::None);
        let node = match name.strip_prefix('?').and_then(|number| number.parse::<u16>().ok()) {
            Some(number) => self.slot(number.into()),
            None if is_setter && is_meaningless && starts_operand(tokens) && !self.is_variable(name) => {
                let value = self.expression(tokens)?;
                self.setter(name, value, span)
            }
            None => self.bare_word(name, span),
        };
        Ok(Input::Computed(self.placed(span, name, node)))
    }
}
