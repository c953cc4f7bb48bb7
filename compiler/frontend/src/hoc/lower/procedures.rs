//! Procedures: their functions, frames and results.
//!
//! A procedure is a function that takes just the raw words that its signature calls for. A second, small function
//! with the same four inputs for every procedure serves calls whose target is found at run time.

use logoc_core::Types;
use logoc_hoc::instances::Instance;
use logoc_hoc::machine::stack::{self, Slot};
use logoc_hoc::machine::symbols::Kind;
use logoc_hoc::machine::{Registers, calls};
use logoc_ir::{
    Binary, Comparison, Content, Convention, FunctionId, Linkage, Operation, Place, Unary, ValueId,
};
use logoc_syntax::Diagnostic;
use logoc_syntax::hoc::{Expression, ExpressionKind, Statement, StatementKind};

use super::loops::{GO_ON, RETURN};
use super::operands::Want;
use super::variables::Local;
use super::{Inputs, Lowered, Lowering};
use crate::hoc::plan::Definition;

/// Which of the object, the count, the loop's body and the arguments' address a procedure takes, in that order.
fn takes(Definition { signature, class, .. }: &Definition) -> [bool; 4] {
    [
        class.is_some(),
        signature.counts_arguments,
        signature.kind == Kind::Iterator,
        signature.addresses_arguments,
    ]
}

/// How many arguments it takes one by one, after those.
fn separate_arguments(Definition { signature, .. }: &Definition) -> usize {
    if signature.addresses_arguments { 0 } else { signature.arity }
}

impl Lowering<'_> {
    fn full_name(&self, definition: &Definition) -> String {
        let name = &definition.procedure.name.text;
        let template = definition.class.and_then(|class| self.symbols.template(class));
        template.map_or_else(|| name.clone(), |template| format!("{}.{name}", template.name))
    }

    pub(super) fn declare_function(&mut self, definition: &Definition) -> FunctionId {
        let count =
            takes(definition).into_iter().filter(|&taken| taken).count() + separate_arguments(definition);
        let result = match definition.signature.kind {
            Kind::Proc => None,
            Kind::Func => Some(Types::NUMBER),
            _ => Some(Types::INTEGER),
        };
        let name = self.unique(&self.full_name(definition));
        self.builder.declare(
            name,
            Convention::Direct,
            Linkage::Internal,
            &vec![Types::INTEGER; count],
            result,
        )
    }

    /// Builds a procedure's functions, and adds the code that enters it in the machine.
    pub(super) fn define(&mut self, index: usize) -> Lowered {
        let definition = &self.definitions[index];
        let Definition { procedure, signature, class } = definition;
        let name = self.full_name(definition);
        let (parameters, outer) = self.begin_function(self.functions[index], &name, signature, *class);
        self.builder.at(procedure.name.span);
        let mut parameters = parameters.into_iter();
        let [object, count, body, arguments] =
            takes(definition).map(|taken| taken.then(|| parameters.next()).flatten());
        self.function.inputs = Inputs { object, count, arguments, body, frame: None };
        self.function.arguments =
            parameters.map(|word| self.builder.local_with(Types::INTEGER, word)).collect();
        self.open_frame();
        if let StatementKind::Block(statements) = &procedure.body.kind {
            statements[signature.local_statements..]
                .iter()
                .try_for_each(|statement| self.statement(statement))?;
        }
        self.return_nothing();
        self.end_function(None, outer);

        let entry = self.uniform_entry(index, &name);
        let source = self.builder.text("");
        let code = self
            .builder
            .value(Operation::MakeClosure { function: entry, kind: Types::REPORTER, inputs: 0 }, &[source]);
        let facts = [self.first_definition + index, signature.kind as usize, signature.arity]
            .map(|fact| self.integer(fact));
        self.routine_with(&calls::DEFINE, &facts, &[code]);
        Ok(())
    }

    fn uniform_entry(&mut self, index: usize, name: &str) -> FunctionId {
        let definition = &self.definitions[index];
        let entry = self.builder.declare(
            self.unique(name),
            Convention::Uniform,
            Linkage::Internal,
            &[Types::VALUE; 4],
            Some(Types::NUMBER),
        );
        let parameters = self.builder.begin_function(entry, "");
        let words: Vec<_> =
            parameters.into_iter().map(|value| self.builder.unary(Unary::Bits, value)).collect();
        let mut inputs: Vec<_> =
            words.iter().zip(takes(definition)).filter_map(|(word, taken)| taken.then_some(*word)).collect();
        inputs.extend(
            (0..separate_arguments(definition))
                .map(|position| self.load_word(words[3], position * Slot::SIZE))
                .collect::<Vec<_>>(),
        );
        let result = match self.builder.emit(Operation::Call(self.functions[index]), &inputs) {
            Some(number) if definition.signature.kind == Kind::Func => number,
            Some(word) => self.number_with_bits(word),
            None => self.builder.number(0.0),
        };
        self.builder.end_function(Some(result));
        entry
    }

    /// Makes the locals. Those that need an address get slots: first one for the result if a loop's body may return
    /// it, then numbers, then references, the first of them on top so that it is released first.
    fn open_frame(&mut self) {
        let signature = self.function.signature;
        let mut numbers = usize::from(signature.iterates);
        for (name, local) in signature.locals.iter().filter(|(_, local)| !local.is_object) {
            let place = if signature.iterates || local.is_addressed {
                numbers += 1;
                Local::Number(numbers - 1)
            } else {
                let zero = self.builder.number(0.0);
                Local::Register(self.builder.local_with(Types::NUMBER, zero))
            };
            self.function.locals.insert(name, place);
        }
        let objects: Vec<_> = signature.locals.iter().rev().filter(|(_, local)| local.is_object).collect();
        self.function.locals.extend(
            objects.iter().zip(numbers..).map(|((name, _), slot)| (name.as_str(), Local::Object(slot))),
        );
        if numbers + objects.len() > 0 {
            let counts = [numbers, objects.len()].map(|count| self.integer(count));
            let frame = self.builder.report(&stack::OPEN_FRAME, &counts);
            self.function.inputs.frame = Some(frame);
            self.function.marks.push(frame);
        }
    }

    pub(super) fn return_statement(&mut self, statement: &Statement, value: Option<&Expression>) -> Lowered {
        match (self.function.signature.kind, value) {
            (Kind::Undeclared, _) => {
                return Err(Diagnostic::error("return used outside definition").at(statement.span));
            }
            (_, None) => self.return_nothing(),
            (Kind::Func, Some(value)) => {
                let number = self.number(value)?;
                self.leave(Some(number));
            }
            (Kind::Obfunc, Some(value)) => {
                let object = self.owned_object(value)?;
                self.leave(Some(object));
            }
            (_, Some(value)) => {
                self.discard(value)?;
                self.builder.raise(&format!("{} (proc or iterator) returns value", self.function.name));
            }
        }
        Ok(())
    }

    fn return_nothing(&mut self) {
        match self.function.signature.kind {
            Kind::Func => self.builder.raise(&format!("{} (func) returns no value", self.function.name)),
            Kind::Obfunc => self.builder.raise(&format!("{} (obfunc) returns no value", self.function.name)),
            kind => {
                let signal = (kind == Kind::Iterator).then(|| self.integer(GO_ON));
                self.leave(signal);
            }
        }
    }

    /// The address of an object, with a reference to it that the caller will own.
    fn owned_object(&mut self, value: &Expression) -> Lowered<ValueId> {
        let scope = self.open_scope();
        let operand = self.operand(value, Want::Any)?;
        let object = self.as_object(operand);
        if let ExpressionKind::New(..) = value.kind {
            self.take_temporaries(scope);
            self.store_word(self.function.registers, Registers::TOP, scope.mark);
            return Ok(object);
        }
        let exists = self.compare_with(Comparison::NotEqual, object, 0);
        self.builder.when(exists, |builder| {
            let place = Place::address(Instance::COUNT, Content::Integer(4));
            let count = builder.load(place, Some(object));
            let more = builder.binary_with(Binary::Add, count, 1);
            builder.store(place, Some(object), more);
        });
        self.close_scope(scope);
        Ok(object)
    }

    /// The procedure's result, given the word in which a loop's body left it.
    pub(super) fn result_in(&mut self, word: ValueId) -> Option<ValueId> {
        match self.function.signature.kind {
            Kind::Proc => None,
            Kind::Func => Some(self.number_with_bits(word)),
            _ => Some(word),
        }
    }

    /// Returns from the procedure.
    pub(super) fn leave(&mut self, result: Option<ValueId>) {
        if !self.function.is_loop_body {
            self.function.marks.first().copied().inspect(|&mark| self.unwind(mark));
            self.builder.emit(Operation::Return, result.as_slice());
            return;
        }
        if let (Some(result), Some(frame)) = (result, self.function.inputs.frame) {
            let content =
                if self.function.signature.kind == Kind::Func { Content::NUMBER } else { Content::WORD };
            self.builder.store(Place::address(0, content), Some(frame), result);
        }
        self.signal(RETURN);
    }
}
