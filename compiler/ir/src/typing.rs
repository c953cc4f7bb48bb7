//! The types of an operation's result, given those of its inputs. Building and inference share this.

use crate::{Binary, Content, Function, Module, Operation, Place, Storage, Unary};
use logoc_core::abi::{Passing, Role};
use logoc_core::declaration::Relation;
use logoc_core::{Routine, Types, Value};
use logoc_formats::Literal;

pub fn immediate_types(bits: u64) -> Types {
    assert!(bits < logoc_core::value::tag::CONSTANT, "an immediate is not on the heap");
    // SAFETY: the bits hold no address.
    unsafe { Value::from_bits(bits) }.types()
}

pub fn literal_types(literal: &Literal) -> Types {
    match literal {
        Literal::Number(_) => Types::NUMBER,
        Literal::Boolean(_) => Types::BOOLEAN,
        Literal::Nobody => Types::NOBODY,
        Literal::Text(_) => Types::STRING,
        Literal::List(_) => Types::LIST,
    }
}

fn routine_types(routine: &Routine, input: &dyn Fn(usize) -> Types) -> Option<Types> {
    let written = |nth: usize| {
        let parameters = routine.parameters.iter().enumerate();
        let mut inputs = parameters.filter(|(_, parameter)| parameter.role == Role::Input);
        inputs
            .nth(nth)
            .filter(|(_, parameter)| parameter.passing != Passing::Rest)
            .map_or(Types::ANY, |(at, _)| input(at))
    };
    let related = match routine.relation {
        Relation::Fixed => routine.result,
        Relation::SameAs(nth) => written(nth),
        Relation::SetOf(nth) => written(nth).sets(),
        Relation::MemberOf(nth) if written(nth).meets(Types::LIST) => Types::ANY,
        Relation::MemberOf(nth) => written(nth).members() | Types::NOBODY,
    };
    routine.returning.map(|_| routine.result & related)
}

impl Module {
    pub fn place_types(&self, function: &Function, place: Place) -> Types {
        match place {
            Place::Local(local) => function.locals[local.index()],
            Place::Variable(variable) => self[variable].types,
            Place::Memory { content: Content::Value(types), .. } => types,
            Place::Memory { content: Content::Integer(_), .. } => Types::INTEGER,
        }
    }

    /// The types that the base of a place must have, if it takes one.
    pub fn base_types(&self, place: Place) -> Option<Types> {
        match place {
            Place::Local(_) | Place::Memory { base: crate::Base::Context, .. } => None,
            Place::Memory { base: crate::Base::Object, .. } => Some(Types::COUNTED),
            Place::Memory { base: crate::Base::Address, .. } => Some(Types::INTEGER),
            Place::Variable(variable) => match self[variable].storage {
                Storage::Global(_) => None,
                Storage::Agent(field) => Some(field.owner_types()),
            },
        }
    }

    /// `None` for an operation with no result, or one whose regions decide it.
    pub(crate) fn result_types(
        &self,
        function: &Function,
        operation: Operation,
        input: &dyn Fn(usize) -> Types,
    ) -> Option<Types> {
        Some(match operation {
            Operation::Number(_) | Operation::DrawFraction => Types::NUMBER,
            Operation::Integer(_) | Operation::Address(_) | Operation::DrawBelow | Operation::DrawPlace => {
                Types::INTEGER
            }
            Operation::Immediate(bits) => immediate_types(bits),
            Operation::Constant(constant) => literal_types(&self.constants[constant.index()]),
            Operation::Unary(Unary::Not) => Types::BOOLEAN,
            Operation::Unary(Unary::ToInteger | Unary::Bits) => Types::INTEGER,
            Operation::Unary(Unary::FromBits(types)) => types,
            Operation::Unary(_) => Types::NUMBER,
            Operation::Binary(_) if input(0) == Types::INTEGER => Types::INTEGER,
            Operation::Binary(Binary::And | Binary::Or | Binary::Xor) => Types::BOOLEAN,
            Operation::Binary(_) => Types::NUMBER,
            Operation::Compare(_) | Operation::Same | Operation::Is(_) => Types::BOOLEAN,
            Operation::Select => input(1) | input(2),
            Operation::Narrow(types) | Operation::Check { types, .. } => types & input(0),
            Operation::Load(place) => self.place_types(function, place),
            Operation::Item => Types::ANY,
            Operation::Call(callee) => return self[callee].result,
            Operation::Routine(routine) | Operation::Spread(routine) => return routine_types(routine, input),
            Operation::MakeClosure { kind, .. } => kind,
            Operation::CallClosure | Operation::Capture(_) => Types::VALUE,
            Operation::Arguments(_) => Types::LIST,
            Operation::Agent(operation) => return operation.result_types(input),
            _ => return None,
        })
    }
}
