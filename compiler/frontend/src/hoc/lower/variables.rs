//! What names stand for, and where variables are.

use logoc_hoc::instances::{Array, ClassId, DEEPEST_RANK, Instance};
use logoc_hoc::machine::stack::Slot;
use logoc_hoc::machine::symbols::{Home, Kind, built_in, is_read_from_top_level, is_reserved};
use logoc_hoc::machine::{Registers, Tagged, variables};
use logoc_hoc::section;
use logoc_ir::{Binary, Comparison, Content, LocalId, Place, Unary, ValueId};
use logoc_syntax::Diagnostic;
use logoc_syntax::hoc::{ArgumentKind, Expression, ExpressionKind, Name, Step};

use super::operands::Operand;
use super::{Lowered, Lowering};
use crate::hoc::plan::global;

#[derive(Clone, Copy)]
pub enum Local {
    Register(LocalId),
    /// With the number of its slot in the frame.
    Number(usize),
    Object(usize),
}

#[derive(Clone, Copy)]
pub enum Meaning {
    Local(Local),
    Declared(Kind, Home),
    Class(ClassId),
    BuiltIn,
    SectionField(usize),
}

/// A variable whose subscripts have been evaluated. It is found only when it is used, since evaluating the value to
/// be stored may move it.
pub struct Reference<'tree> {
    what: Referent<'tree>,
    subscripts: Vec<ValueId>,
}

enum Referent<'tree> {
    Named(&'tree Name, Meaning),
    Argument(ArgumentKind, Option<u32>),
}

#[derive(Clone, Copy)]
pub enum Location {
    Number(Place, Option<ValueId>),
    /// An argument that has been found to be a number, and is kept as a word.
    Argument(LocalId),
    /// A string or a reference.
    Other(Operand),
}

impl Location {
    pub fn number_at(base: ValueId, offset: usize) -> Location {
        Location::Number(Place::address(offset, Content::NUMBER), Some(base))
    }
}

impl Lowering<'_> {
    pub(super) fn meaning(&mut self, name: &Name) -> Lowered<Meaning> {
        let text = name.text.as_str();
        if let Some(&local) = self.function.locals.get(text) {
            return Ok(Meaning::Local(local));
        }
        let class = self.function.class;
        let home = match class.and_then(|class| self.member_of(class, text)) {
            Some(member) if !matches!(member.home, Home::Global(_)) => {
                return Ok(Meaning::Declared(member.kind, member.home));
            }
            member => member.map(|member| member.home),
        };
        Ok(match (self.symbols.class(text), section::field(text)) {
            (Some(class), _) => Meaning::Class(class),
            (_, Some(field)) => Meaning::SectionField(field),
            _ if is_reserved(text) => Meaning::BuiltIn,
            _ if class.is_none() || home.is_some() || is_read_from_top_level(text) => {
                Meaning::Declared(self.symbols.kind(text), Home::Global(global(&mut self.symbols, name)?))
            }
            _ => {
                return Err(Diagnostic::error(format!(
                    "undefined variable {text}: this template has no such member"
                ))
                .at(name.span));
            }
        })
    }

    pub(super) fn numbers(&mut self, expressions: &[Expression]) -> Lowered<Vec<ValueId>> {
        expressions.iter().map(|expression| self.number(expression)).collect()
    }

    pub(super) fn reference<'tree>(&mut self, expression: &'tree Expression) -> Lowered<Reference<'tree>> {
        match &expression.kind {
            ExpressionKind::Named(step @ Step { arguments: None, .. }) => self.named_reference(step),
            ExpressionKind::Argument { kind, position, subscript } => {
                let message = match (position, subscript) {
                    _ if self.function.signature.kind == Kind::Undeclared => {
                        Some("$ used outside definition")
                    }
                    (Some(0), _) => Some("arguments are counted from $1"),
                    (None, _) if !self.function.locals.contains_key("i") => {
                        Some("$i needs a local variable named i")
                    }
                    (_, Some(_)) if *kind != ArgumentKind::Pointer => {
                        Some("syntax error: only $& takes a subscript")
                    }
                    _ => None,
                };
                if let Some(message) = message {
                    return Err(Diagnostic::error(message).at(expression.span));
                }
                let subscripts =
                    subscript.iter().map(|subscript| self.number(subscript)).collect::<Lowered<_>>()?;
                Ok(Reference { what: Referent::Argument(*kind, *position), subscripts })
            }
            _ => Err(Diagnostic::error("syntax error: a variable is needed here").at(expression.span)),
        }
    }

    fn named_reference<'tree>(&mut self, step: &'tree Step) -> Lowered<Reference<'tree>> {
        let (name, meaning) = (&step.name, self.meaning(&step.name)?);
        let message = match meaning {
            Meaning::BuiltIn if built_in(&name.text).is_some() => "is a function, and needs parentheses",
            Meaning::Declared(kind, _) if kind.is_procedure() => "is a procedure, and needs parentheses",
            Meaning::Class(_) | Meaning::BuiltIn => "is not a variable",
            _ if step.subscripts.len() > DEEPEST_RANK => "has too many subscripts",
            Meaning::Declared(kind, _) if kind.is_array() || kind == Kind::Undeclared => "",
            _ if step.subscripts.is_empty() => "",
            _ => "not an array variable",
        };
        if !message.is_empty() {
            return Err(Diagnostic::error(format!("{} {message}", name.text)).at(name.span));
        }
        Ok(Reference { what: Referent::Named(name, meaning), subscripts: self.numbers(&step.subscripts)? })
    }

    /// The base and the offset of a variable, or of the address of an array.
    pub(super) fn cell(&mut self, kind: Kind, home: Home) -> (ValueId, usize) {
        match home {
            Home::Global(global) if kind.is_array() => (self.function.registers, Registers::array(global)),
            Home::Global(global) => (self.function.registers, Registers::content(global)),
            Home::Field(place) | Home::Definition(place) => {
                (self.own_object(), Instance::field_offset(place))
            }
        }
    }

    pub(super) fn locate(&mut self, reference: &Reference) -> Location {
        let (name, meaning) = match reference.what {
            Referent::Named(name, meaning) => (name.text.as_str(), meaning),
            Referent::Argument(kind, position) => {
                return self.locate_argument(kind, position, reference.subscripts.first());
            }
        };
        match meaning {
            Meaning::Local(local) => self.locate_local(local),
            Meaning::Declared(Kind::Undeclared, Home::Global(global)) if reference.subscripts.is_empty() => {
                self.locate_late(global)
            }
            Meaning::Declared(Kind::Undeclared, _) | Meaning::Class(_) | Meaning::BuiltIn => {
                let name = self.builder.text(name);
                self.builder.routine(&variables::UNDEFINED_VARIABLE, &[name]);
                Location::number_at(self.function.registers, 0)
            }
            Meaning::Declared(kind, home) => {
                let (base, offset) = self.cell(kind, home);
                self.locate_in(kind, base, offset, &reference.subscripts, &mut |this, array| {
                    let name = this.builder.text(name);
                    this.routine_with(&variables::BAD_SUBSCRIPTS, &[array, name], &reference.subscripts);
                })
            }
            Meaning::SectionField(field) => Location::number_at(
                self.builder.report(&section::CURRENT_SECTION, &[]),
                Instance::field_offset(field),
            ),
        }
    }

    fn locate_local(&mut self, local: Local) -> Location {
        let frame = self.function.inputs.frame.unwrap_or(self.function.registers);
        match local {
            Local::Register(local) => Location::Number(Place::Local(local), None),
            Local::Number(slot) => Location::number_at(frame, slot * Slot::SIZE),
            Local::Object(slot) => Location::Other(Operand::Object(self.offset(frame, slot * Slot::SIZE))),
        }
    }

    /// A name that is not declared yet, but may be a number by the time that this code runs.
    fn locate_late(&mut self, global: usize) -> Location {
        let registers = self.function.registers;
        let flag = self
            .builder
            .load(Place::address(Registers::is_number(global), Content::Integer(1)), Some(registers));
        let is_number = self.compare_with(Comparison::NotEqual, flag, 0);
        let usual = self.offset(registers, Registers::content(global));
        let address = self.unless_rarely(is_number, usual, |this| {
            let global = this.integer(global);
            this.builder.report(&variables::FIND_NUMBER, &[global])
        });
        Location::number_at(address, 0)
    }

    /// A variable of this kind, or an element of it. `out_of_range` is given the array, and must not come back.
    pub(super) fn locate_in(
        &mut self,
        kind: Kind,
        mut base: ValueId,
        mut offset: usize,
        subscripts: &[ValueId],
        out_of_range: &mut dyn FnMut(&mut Self, ValueId),
    ) -> Location {
        if kind.is_array() {
            let array = self.load_word(base, offset);
            (base, offset) = (self.element(array, subscripts, out_of_range), 0);
        }
        match kind {
            Kind::Number | Kind::Numbers => Location::number_at(base, offset),
            Kind::Text => Location::Other(Operand::Text(self.offset(base, offset))),
            _ => Location::Other(Operand::Object(self.offset(base, offset))),
        }
    }

    /// The address of an element. An array is never empty, so with no subscripts there is nothing to check.
    fn element(
        &mut self,
        array: ValueId,
        subscripts: &[ValueId],
        out_of_range: &mut dyn FnMut(&mut Self, ValueId),
    ) -> ValueId {
        let (mut position, mut is_good) = (self.integer(0), None);
        if subscripts.len() > 1 {
            let rank = self.load_word(array, Array::RANK);
            is_good = Some(self.compare_with(Comparison::Equal, rank, subscripts.len() as u64));
        }
        for (dimension, &subscript) in subscripts.iter().enumerate() {
            let index = self.index(subscript);
            let extent = self.load_word(
                array,
                if subscripts.len() == 1 { Array::LINE } else { Array::extent_offset(dimension) },
            );
            let fits = self.builder.compare(Comparison::Below, index, extent);
            is_good = Some(is_good.map_or(fits, |is_good| self.builder.binary(Binary::And, is_good, fits)));
            let row = self.builder.binary(Binary::Multiply, position, extent);
            position = self.builder.binary(Binary::Add, row, index);
        }
        is_good.inspect(|&is_good| self.ensure(is_good, |this| out_of_range(this, array)));
        let elements = self.load_word(array, Array::ELEMENTS);
        self.nth_word(elements, position)
    }

    pub(super) fn nth_word(&mut self, first: ValueId, index: ValueId) -> ValueId {
        let bytes = self.builder.binary_with(Binary::Multiply, index, size_of::<f64>() as i64);
        self.builder.binary(Binary::Add, first, bytes)
    }

    pub(super) fn index(&mut self, subscript: ValueId) -> ValueId {
        let epsilon = self.epsilon();
        let nudged = self.builder.binary(Binary::Add, subscript, epsilon);
        self.builder.unary(Unary::ToInteger, nudged)
    }

    pub(super) fn epsilon(&mut self) -> ValueId {
        self.builder.load(Place::address(Registers::EPSILON, Content::NUMBER), Some(self.function.registers))
    }

    /// The slot of the argument at a computed position, counted from 1, and whether there is such an argument.
    pub(super) fn argument_slot(&mut self, position: ValueId) -> (ValueId, ValueId) {
        let (inputs, zero) = (self.function.inputs, self.integer(0));
        let position = self.builder.unary(Unary::ToInteger, position);
        let index = self.builder.binary_with(Binary::Subtract, position, 1);
        let exists = self.builder.compare(Comparison::Below, index, inputs.count.unwrap_or(zero));
        let bytes = self.builder.binary_with(Binary::Multiply, index, Slot::SIZE as i64);
        (self.builder.binary(Binary::Add, inputs.arguments.unwrap_or(zero), bytes), exists)
    }

    /// An argument's word, and where it is kept if it turns out to be a number.
    fn argument(&mut self, position: Option<u32>) -> (ValueId, Location) {
        let slot = match (position.map(|position| position as usize - 1), self.function.inputs.arguments) {
            (Some(index), None) => {
                let local = self.function.arguments[index];
                return (self.builder.get(local), Location::Argument(local));
            }
            (Some(index), Some(first)) => self.offset(first, index * Slot::SIZE),
            (None, _) => {
                let counter = self.locate_local(self.function.locals["i"]);
                let counter = self.read(counter);
                let counter = self.as_number(counter);
                let (slot, exists) = self.argument_slot(counter);
                self.builder.ensure(exists, |builder| builder.raise("not enough arguments: there is no $i"));
                slot
            }
        };
        (self.load_word(slot, 0), Location::number_at(slot, 0))
    }

    fn locate_argument(
        &mut self,
        kind: ArgumentKind,
        position: Option<u32>,
        subscript: Option<&ValueId>,
    ) -> Location {
        let (word, as_number) = self.argument(position);
        match kind {
            ArgumentKind::Number => {
                if position.is_none_or(|position| !self.function.checked.contains(&position)) {
                    self.as_number(Operand::Tagged(word));
                    self.function.checked.extend(position);
                }
                as_number
            }
            ArgumentKind::Text => {
                Location::Other(Operand::Text(self.as_variable(Operand::Tagged(word), Tagged::TEXT)))
            }
            ArgumentKind::Object => {
                Location::Other(Operand::Object(self.as_variable(Operand::Tagged(word), Tagged::OBJECT)))
            }
            ArgumentKind::Pointer => {
                let follow = |this: &mut Self| {
                    let subscript = subscript.copied().unwrap_or_else(|| this.builder.number(0.0));
                    this.builder.report(&variables::FOLLOW_POINTER, &[word, subscript])
                };
                let (variable, is_variable) = self.untag(word, Tagged::VARIABLE);
                let address = if subscript.is_some() {
                    follow(self)
                } else {
                    self.unless_rarely(is_variable, variable, follow)
                };
                Location::number_at(address, 0)
            }
        }
    }

    pub(super) fn read(&mut self, location: Location) -> Operand {
        match location {
            Location::Number(place, base) => Operand::Number(self.builder.load(place, base)),
            Location::Argument(local) => {
                let word = self.builder.get(local);
                Operand::Number(self.number_with_bits(word))
            }
            Location::Other(operand) => operand,
        }
    }

    pub(super) fn write_number(&mut self, location: Location, number: ValueId) {
        match location {
            Location::Number(place, base) => self.builder.store(place, base, number),
            Location::Argument(local) => {
                let word = self.builder.unary(Unary::Bits, number);
                self.builder.set(local, word);
            }
            Location::Other(variable) => _ = self.as_number(variable),
        }
    }

    /// Whether the variable holds numbers.
    pub(super) fn is_numeric(reference: &Reference) -> bool {
        match reference.what {
            Referent::Named(_, Meaning::Declared(kind, _)) => {
                matches!(kind, Kind::Undeclared | Kind::Number | Kind::Numbers)
            }
            Referent::Named(_, meaning) => !matches!(meaning, Meaning::Local(Local::Object(_))),
            Referent::Argument(kind, _) => matches!(kind, ArgumentKind::Number | ArgumentKind::Pointer),
        }
    }

    /// `&target`
    pub(super) fn address(&mut self, target: &Expression) -> Lowered<Operand> {
        let reference = self.reference(target)?;
        let word = match (&reference.what, reference.subscripts.first()) {
            (Referent::Named(name, Meaning::Declared(Kind::Numbers, home)), _) => {
                let (base, offset) = self.cell(Kind::Numbers, *home);
                let first = [self.load_word(base, offset), self.builder.text(&name.text)];
                self.report_with(&variables::POINT_TO_ELEMENT, &first, &reference.subscripts)
            }
            (Referent::Argument(ArgumentKind::Pointer, position), None) => {
                return Ok(Operand::Tagged(self.argument(*position).0));
            }
            (Referent::Argument(ArgumentKind::Pointer, position), Some(&subscript)) => {
                let pointer = self.argument(*position).0;
                self.builder.report(&variables::ADVANCE_POINTER, &[pointer, subscript])
            }
            _ => {
                let Location::Number(Place::Memory { offset, .. }, Some(base)) = self.locate(&reference)
                else {
                    return Err(
                        Diagnostic::error("syntax error: only numbers have addresses").at(target.span)
                    );
                };
                return Ok(Operand::Tagged(self.offset(base, offset as usize + Tagged::VARIABLE as usize)));
            }
        };
        Ok(self.temporary(word))
    }
}
