//! What follows a dot.
//!
//! Objects have no static type, but few classes have a public member of any one name. So the code tests the object
//! for each of those, and then reads a fixed offset or makes a direct call. Every other case, errors included, goes
//! to a routine that looks the member up.

use logoc_core::Exposed;
use logoc_hoc::instances::{ClassId, DEEPEST_RANK, Instance};
use logoc_hoc::list;
use logoc_hoc::machine::members::{self, Assignment};
use logoc_hoc::machine::symbols::{Home, Kind, Member};
use logoc_hoc::machine::{LIST, Registers, VECTOR, stack};
use logoc_hoc::vector::Vector;
use logoc_ir::{Comparison, Content, Label, Operation, Place, Unary, ValueId};
use logoc_syntax::Diagnostic;
use logoc_syntax::hoc::{Expression, ExpressionKind, Operator, Step};

use super::operands::{Operand, Scope, Want};
use super::variables::Location;
use super::{Lowered, Lowering};

/// The most templates that one dot tests for.
const MOST_GUESSES: usize = 4;

#[derive(Clone, Copy)]
enum Guess {
    Field(Kind, usize),
    Method(usize),
    VectorElement,
    VectorSize,
    VectorAppend,
    ListCount,
    ListItem,
}

/// A dot whose object and subscripts have been evaluated.
pub struct Dot {
    before: Scope,
    /// After the object.
    inputs: Scope,
    pub object: ValueId,
    pub selector: ValueId,
    subscripts: Vec<ValueId>,
}

impl Lowering<'_> {
    pub(super) fn begin_dot(&mut self, object: &Expression, step: &Step) -> Lowered<Dot> {
        let before = self.open_scope();
        let object = self.operand(object, Want::Any)?;
        let (object, inputs) = (self.as_object(object), self.open_scope());
        let (selector, _) = self.symbols.selectors.insert_full(step.name.text.clone());
        Ok(Dot {
            before,
            inputs,
            object,
            selector: self.integer(selector),
            subscripts: self.numbers(&step.subscripts)?,
        })
    }

    /// Releases the temporaries of the object and the arguments, and keeps the result.
    fn end_dot(&mut self, dot: &Dot, result: Operand, want: Want) -> Operand {
        if !self.take_temporaries(dot.before) {
            if self.symbols.watches_deaths {
                self.release_lingering();
            }
            return result;
        }
        let word = if want == Want::Any { self.as_tagged(result) } else { self.integer(0) };
        let mut is_settled = self.is_at(dot.before.mark);
        if self.symbols.watches_deaths {
            let lingering = self.load_word(self.function.registers, Registers::LINGERING);
            let is_none = self.compare_with(Comparison::Equal, lingering, 0);
            is_settled = self.builder.binary(logoc_ir::Binary::And, is_settled, is_none);
        }
        let word = self.unless_rarely(is_settled, word, |this| {
            let after_dot = this.builder.immediate(true);
            this.builder.report(&stack::SETTLE, &[dot.before.mark, dot.inputs.mark, after_dot, word])
        });
        if want == Want::Any { self.temporary(word) } else { result }
    }

    /// The templates that have this public member, in a form that suits how it is written.
    fn template_guesses(&self, step: &Step, suits: impl Fn(Kind) -> bool) -> Vec<(ClassId, Guess)> {
        let rank = step.subscripts.len();
        let guess = |&(class, Member { kind, home, is_public, .. }): &(ClassId, Member)| match home {
            _ if !is_public || !suits(kind) || rank > if kind.is_array() { DEEPEST_RANK } else { 0 } => None,
            Home::Field(field) if kind != Kind::Undeclared => Some((class, Guess::Field(kind, field))),
            Home::Definition(definition) if kind != Kind::Iterator => {
                Some((class, Guess::Method(definition)))
            }
            _ => None,
        };
        let owners = self.members.get(step.name.text.as_str()).into_iter().flatten();
        let mut guesses: Vec<_> = owners.filter_map(guess).collect();
        // Code in a template most often reaches for its own kind.
        guesses.sort_by_key(|(class, _)| Some(*class) != self.function.class);
        guesses.truncate(MOST_GUESSES);
        if step.name.text == "x" && rank == 1 && step.arguments.is_none() {
            guesses.push((VECTOR, Guess::VectorElement));
        }
        guesses
    }

    /// Tries the guesses in turn, and then `otherwise`. A guess may give up by breaking out of the label that it gets.
    fn dispatch(
        &mut self,
        object: ValueId,
        guesses: &[(ClassId, Guess)],
        mut guessed: impl FnMut(&mut Self, Guess, Label) -> Option<ValueId>,
        otherwise: impl FnOnce(&mut Self) -> Option<ValueId>,
    ) -> Option<ValueId> {
        let Some((last, _)) = guesses.last() else { return otherwise(self) };
        let (done, missed) = (self.builder.label(), self.builder.label());
        self.builder.begin();
        self.builder.begin();
        let exists = self.compare_with(Comparison::NotEqual, object, 0);
        self.miss_unless(exists, missed);
        let found = self.builder.load(Place::address(Instance::CLASS, Content::Integer(4)), Some(object));
        for (class, guess) in guesses {
            let is_right = self.compare_with(Comparison::Equal, found, (*class).into());
            self.builder.begin();
            let result = guessed(self, *guess, missed);
            self.builder.emit(Operation::Break(done), result.as_slice());
            let regions = vec![self.builder.end(None), Default::default()];
            self.builder.structure(
                Operation::If { likely: (class == last).then_some(true) },
                &[is_right],
                regions,
            );
        }
        self.end_block(missed, None);
        let result = otherwise(self);
        self.end_block(done, result)
    }

    fn miss_unless(&mut self, condition: ValueId, missed: Label) {
        self.builder.ensure(condition, |builder| _ = builder.emit(Operation::Break(missed), &[]));
    }

    fn vector_part(&mut self, vector: ValueId, part: usize) -> ValueId {
        self.load_word(vector, Vector::offset() + part)
    }

    /// For a guess that is a variable.
    fn locate_guess(&mut self, dot: &Dot, guess: Guess, missed: Label) -> Location {
        if let Guess::Field(kind, field) = guess {
            let mut miss = |this: &mut Self, _| _ = this.builder.emit(Operation::Break(missed), &[]);
            return self.locate_in(
                kind,
                dot.object,
                Instance::field_offset(field),
                &dot.subscripts,
                &mut miss,
            );
        }
        let (index, length) =
            (self.index(dot.subscripts[0]), self.vector_part(dot.object, Exposed::<f64>::LENGTH));
        let fits = self.builder.compare(Comparison::Below, index, length);
        self.miss_unless(fits, missed);
        let elements = self.vector_part(dot.object, Exposed::<f64>::POINTER);
        Location::number_at(self.nth_word(elements, index), 0)
    }

    /// The number in an operand, or else a miss.
    fn guess_number(&mut self, operand: Operand, missed: Label) -> ValueId {
        if let Operand::Number(number) = operand {
            return number;
        }
        let word = self.as_tagged(operand);
        let is_number = self.is_number(word);
        self.miss_unless(is_number, missed);
        self.number_with_bits(word)
    }

    fn append_to_vector(&mut self, vector: ValueId, element: Operand, missed: Label) -> ValueId {
        let number = self.guess_number(element, missed);
        let parts = [Exposed::<f64>::POINTER, Exposed::<f64>::LENGTH, Exposed::<f64>::CAPACITY];
        let [elements, length, capacity] = parts.map(|part| self.vector_part(vector, part));
        let has_room = self.builder.compare(Comparison::Below, length, capacity);
        self.miss_unless(has_room, missed);
        let (end, longer) = (self.nth_word(elements, length), self.offset(length, 1));
        self.write_number(Location::number_at(end, 0), number);
        self.store_word(vector, Vector::offset() + Exposed::<f64>::LENGTH, longer);
        number
    }

    pub(super) fn use_member(&mut self, object: &Expression, step: &Step, want: Want) -> Lowered<Operand> {
        let dot = self.begin_dot(object, step)?;
        let arguments = self.operands(step.arguments.as_deref().unwrap_or_default())?;
        let gives_number = |kind| matches!(kind, Kind::Number | Kind::Numbers | Kind::Func | Kind::Proc);
        let mut guesses = self.template_guesses(step, |kind| want != Want::Number || gives_number(kind));
        guesses.extend(match (step.name.text.as_str(), dot.subscripts.len(), arguments.len(), want) {
            ("size", 0, 0, _) => Some((VECTOR, Guess::VectorSize)),
            ("append", 0, 1, Want::Nothing) => Some((VECTOR, Guess::VectorAppend)),
            ("count", 0, 0, _) => Some((LIST, Guess::ListCount)),
            ("o" | "object", 0, 1, Want::Any) => Some((LIST, Guess::ListItem)),
            _ => None,
        });
        if step.name.text == "apply" {
            let own = self.own_object();
            self.store_word(self.function.registers, Registers::APPLYING, own);
        }
        let called = self.open_scope();
        let finish = |this: &mut Self, result: Operand| {
            let result = this.yielded(result, want);
            // A result that has proved to be a number is no temporary.
            if want == Want::Number {
                this.take_temporaries(called);
            }
            result
        };
        let guessed = |this: &mut Self, guess, missed| {
            let result = match guess {
                Guess::Field(..) | Guess::VectorElement => {
                    let location = this.locate_guess(&dot, guess, missed);
                    this.read(location)
                }
                Guess::Method(definition) => this.call_definition(definition, dot.object, &arguments),
                Guess::VectorSize => {
                    let length = this.vector_part(dot.object, Exposed::<f64>::LENGTH);
                    Operand::Number(this.builder.unary(Unary::ToNumber, length))
                }
                Guess::VectorAppend => {
                    Operand::Number(this.append_to_vector(dot.object, arguments[0], missed))
                }
                Guess::ListCount => Operand::Number(this.builder.report(&list::COUNT, &[dot.object])),
                Guess::ListItem => {
                    let index = this.as_values(&arguments);
                    let word = this.report_with(&list::OBJECT, &[dot.object], &index);
                    this.temporary(word)
                }
            };
            finish(this, result)
        };
        let result = self.dispatch(dot.object, &guesses, guessed, |this| {
            let first = [dot.object, dot.selector, this.integer(dot.subscripts.len())];
            let inputs = [&dot.subscripts[..], &this.as_values(&arguments)].concat();
            let word = this.report_with(&members::USE_MEMBER, &first, &inputs);
            let result = this.temporary(word);
            finish(this, result)
        });
        let result = self.joined(result, want);
        Ok(self.end_dot(&dot, result, want))
    }

    pub(super) fn assign_member(
        &mut self,
        object: &Expression,
        step: &Step,
        operator: Option<Operator>,
        value: &Expression,
    ) -> Lowered<Operand> {
        if step.arguments.as_ref().is_some_and(|arguments| arguments.len() != 1) {
            return Err(Diagnostic::error("syntax error: this cannot be assigned to").at(step.name.span));
        }
        let mut dot = self.begin_dot(object, step)?;
        // `x(1)` is another way of writing `x[1]`, and `diam(0.5)` is `diam`.
        let position = self.numbers(step.arguments.as_deref().unwrap_or_default())?;
        dot.subscripts.extend(position.into_iter().filter(|_| step.name.text == "x"));
        let source = self.operand(value, if operator.is_some() { Want::Number } else { Want::Any })?;
        let (want, may_be_number) = match (source, &value.kind) {
            (Operand::Number(_), _) => (Want::Number, true),
            (Operand::Tagged(_), kind) => {
                (Want::Any, !matches!(kind, ExpressionKind::New(..) | ExpressionKind::Text(_)))
            }
            _ => (Want::Any, false),
        };
        let guesses =
            self.template_guesses(step, |kind| may_be_number && matches!(kind, Kind::Number | Kind::Numbers));
        let how = match operator {
            None if matches!(value.kind, ExpressionKind::New(..)) => Assignment::Move,
            None => Assignment::Copy,
            Some(Operator::Add) => Assignment::Add,
            Some(Operator::Subtract) => Assignment::Subtract,
            Some(Operator::Multiply) => Assignment::Multiply,
            Some(_) => Assignment::Divide,
        };
        let guessed = |this: &mut Self, guess, missed| {
            let (number, location) =
                (this.guess_number(source, missed), this.locate_guess(&dot, guess, missed));
            let result = this.update(location, operator, number);
            this.yielded(Operand::Number(result), want)
        };
        let result = self.dispatch(dot.object, &guesses, guessed, |this| {
            let first = [
                dot.object,
                dot.selector,
                this.integer(how as usize),
                this.as_tagged(source),
                dot.inputs.mark,
            ];
            let word = this.report_with(&members::ASSIGN_MEMBER, &first, &dot.subscripts);
            this.yielded(Operand::Tagged(word), want)
        });
        let result = self.joined(result, want);
        Ok(self.end_dot(&dot, result, want))
    }

    /// `&object.name`
    pub(super) fn point_to_member(&mut self, object: &Expression, step: &Step) -> Lowered<Operand> {
        let dot = self.begin_dot(object, step)?;
        let word = self.report_with(&members::POINT_TO_MEMBER, &[dot.object, dot.selector], &dot.subscripts);
        let result = self.temporary(word);
        Ok(self.end_dot(&dot, result, Want::Any))
    }
}
