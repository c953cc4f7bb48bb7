//! The results of expressions, and the temporaries that hold some of them.

use logoc_core::Types;
use logoc_hoc::machine::{MISMATCH, Registers, Tagged, stack};
use logoc_ir::{Binary, Comparison, Unary, ValueId};

use super::Lowering;

#[derive(Clone, Copy)]
pub enum Operand {
    Number(ValueId),
    /// The address of a variable that refers to an object.
    Object(ValueId),
    /// The address of a variable that holds a string.
    Text(ValueId),
    /// A `Tagged`, whose kind is not known yet.
    Tagged(ValueId),
}

/// What will be done with a result, which lets a call or a dot skip what is not needed.
#[derive(Clone, Copy, PartialEq)]
pub enum Want {
    Nothing,
    Number,
    Any,
}

/// The state of the stack before some expressions.
#[derive(Clone, Copy)]
pub struct Scope {
    pub mark: ValueId,
    temporaries: usize,
}

impl Lowering<'_> {
    pub(super) fn as_tagged(&mut self, operand: Operand) -> ValueId {
        match operand {
            Operand::Number(number) => self.builder.unary(Unary::Bits, number),
            Operand::Object(variable) => self.offset(variable, Tagged::OBJECT as usize),
            Operand::Text(variable) => self.offset(variable, Tagged::TEXT as usize),
            Operand::Tagged(word) => word,
        }
    }

    /// For routines that take a row of arguments.
    pub(super) fn as_values(&mut self, operands: &[Operand]) -> Vec<ValueId> {
        let as_value = |&operand: &Operand| match operand {
            Operand::Number(number) => number,
            _ => {
                let word = self.as_tagged(operand);
                self.builder.unary(Unary::FromBits(Tagged::TYPES), word)
            }
        };
        operands.iter().map(as_value).collect()
    }

    pub(super) fn is_number(&mut self, word: ValueId) -> ValueId {
        self.compare_with(Comparison::Below, word, Tagged::FIRST_TAG)
    }

    /// Also how a raw word travels where only values can.
    pub(super) fn number_with_bits(&mut self, word: ValueId) -> ValueId {
        self.builder.unary(Unary::FromBits(Types::NUMBER), word)
    }

    fn require(&mut self, condition: ValueId, word: ValueId, wanted: &str) {
        self.ensure(condition, |this| {
            let wanted = this.builder.text(wanted);
            this.builder.routine(&MISMATCH, &[word, wanted]);
        });
    }

    pub(super) fn as_number(&mut self, operand: Operand) -> ValueId {
        if let Operand::Number(number) = operand {
            return number;
        }
        let word = self.as_tagged(operand);
        let is_number = self.is_number(word);
        self.require(is_number, word, "a number");
        self.number_with_bits(word)
    }

    /// The address in a word, and whether the word has this tag.
    pub(super) fn untag(&mut self, word: ValueId, tag: u64) -> (ValueId, ValueId) {
        let address = self.builder.binary_with(Binary::Subtract, word, tag as i64);
        let stray = self.builder.binary_with(Binary::And, address, Tagged::TAG_BITS as i64);
        (address, self.compare_with(Comparison::Equal, stray, 0))
    }

    /// The address of the variable.
    pub(super) fn as_variable(&mut self, operand: Operand, tag: u64) -> ValueId {
        if let (Operand::Object(variable), Tagged::OBJECT) | (Operand::Text(variable), Tagged::TEXT) =
            (operand, tag)
        {
            return variable;
        }
        let word = self.as_tagged(operand);
        let (variable, has_tag) = self.untag(word, tag);
        self.require(has_tag, word, if tag == Tagged::OBJECT { "an object" } else { "a string" });
        variable
    }

    /// The address of the object, or 0.
    pub(super) fn as_object(&mut self, operand: Operand) -> ValueId {
        let variable = self.as_variable(operand, Tagged::OBJECT);
        self.load_word(variable, 0)
    }

    /// Takes a word from a routine that may have made it a temporary.
    pub(super) fn temporary(&mut self, word: ValueId) -> Operand {
        self.function.temporaries += 1;
        Operand::Tagged(word)
    }

    pub(super) fn open_scope(&mut self) -> Scope {
        Scope {
            mark: self.load_word(self.function.registers, Registers::TOP),
            temporaries: self.function.temporaries,
        }
    }

    /// Whether anything may have been left on the stack since, which from here on counts as dealt with.
    pub(super) fn take_temporaries(&mut self, scope: Scope) -> bool {
        std::mem::replace(&mut self.function.temporaries, scope.temporaries) != scope.temporaries
    }

    pub(super) fn is_at(&mut self, mark: ValueId) -> ValueId {
        let top = self.load_word(self.function.registers, Registers::TOP);
        self.builder.compare(Comparison::Equal, top, mark)
    }

    pub(super) fn close_scope(&mut self, scope: Scope) {
        if self.take_temporaries(scope) {
            let is_clear = self.is_at(scope.mark);
            self.ensure(is_clear, |this| this.unwind(scope.mark));
        }
    }

    pub(super) fn unwind(&mut self, mark: ValueId) {
        self.builder.routine(&stack::UNWIND, &[mark]);
    }

    /// Releases the object that the last dot left lingering, if there is one.
    pub(super) fn release_lingering(&mut self) {
        let lingering = self.load_word(self.function.registers, Registers::LINGERING);
        let is_none = self.compare_with(Comparison::Equal, lingering, 0);
        self.ensure(is_none, |this| _ = this.builder.routine(&stack::RELEASE_LINGERING, &[]));
    }
}
