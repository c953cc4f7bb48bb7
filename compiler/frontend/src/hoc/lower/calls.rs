//! Calls by name, and `new`.

use logoc_core::Routine;
use logoc_core::abi::Passing;
use logoc_hoc::instances::{ClassId, Instance};
use logoc_hoc::machine::symbols::{Home, Kind, built_in, simulation_refusal};
use logoc_hoc::machine::{CLASSES, Registers, Tagged, calls, objects, stack, variables};
use logoc_hoc::{math, section};
use logoc_ir::{Binary, Comparison, Operation, Unary, ValueId};
use logoc_syntax::Diagnostic;
use logoc_syntax::hoc::{Expression, Name};

use super::operands::{Operand, Scope, Want};
use super::variables::{Location, Meaning};
use super::{Lowered, Lowering};

impl Lowering<'_> {
    pub(super) fn call(
        &mut self,
        name: &Name,
        meaning: Meaning,
        arguments: &[Expression],
        want: Want,
    ) -> Lowered<Operand> {
        let refuse = |message: &str| {
            Err(Diagnostic::error(format!("syntax error: {} {message}", name.text)).at(name.span))
        };
        let (kind, home) = match meaning {
            Meaning::BuiltIn => return self.call_built_in(name, arguments),
            Meaning::Declared(Kind::Proc, _) if want != Want::Nothing => {
                return refuse("is a proc, and gives no value");
            }
            Meaning::Declared(Kind::Iterator, _) => {
                return refuse("is an iterator, and can only follow `for`");
            }
            Meaning::Declared(kind, home) if kind.is_procedure() || kind == Kind::Undeclared => (kind, home),
            Meaning::Class(_) => return refuse("is a template, and needs `new`"),
            _ => return refuse("is not a function"),
        };
        let want = if kind == Kind::Func { Want::Number } else { want };
        let scope = self.open_scope();
        let arguments = self.operands(arguments)?;
        let inputs = self.open_scope();
        let result = match home {
            Home::Global(global) => self.call_global(global, &arguments, want),
            Home::Definition(definition) => {
                let object = self.own_object();
                self.call_definition(definition, object, &arguments)
            }
            Home::Field(_) => self.undefined_function(name),
        };
        Ok(self.end_call(scope, inputs, result))
    }

    pub(super) fn undefined_function(&mut self, name: &Name) -> Operand {
        let name = self.builder.text(&name.text);
        self.builder.routine(&calls::UNDEFINED_FUNCTION, &[name]);
        Operand::Number(self.builder.number(0.0))
    }

    /// Releases the temporaries of the arguments, which lie between the two scopes, and keeps the result.
    fn end_call(&mut self, before: Scope, after: Scope, result: Operand) -> Operand {
        let result_is_held = self.take_temporaries(after);
        if !result_is_held {
            self.close_scope(before);
            return result;
        }
        let mut word = self.as_tagged(result);
        if self.take_temporaries(before) {
            let after_dot = self.builder.immediate(false);
            word = self.builder.report(&stack::SETTLE, &[before.mark, before.mark, after_dot, word]);
        }
        self.temporary(word)
    }

    /// What a branch yields, so that all branches agree.
    pub(super) fn yielded(&mut self, operand: Operand, want: Want) -> Option<ValueId> {
        match want {
            Want::Nothing => None,
            Want::Number => Some(self.as_number(operand)),
            Want::Any => Some(self.as_tagged(operand)),
        }
    }

    pub(super) fn joined(&mut self, result: Option<ValueId>, want: Want) -> Operand {
        match (result, want) {
            (Some(number), Want::Number) => Operand::Number(number),
            (Some(word), _) => Operand::Tagged(word),
            (None, _) => Operand::Number(self.builder.number(0.0)),
        }
    }

    /// Any procedure may be defined again, so a direct call is made only if the name still means what was expected.
    fn call_global(&mut self, global: usize, arguments: &[Operand], want: Want) -> Operand {
        let by_name = |this: &mut Self| {
            let (global, values) = (this.integer(global), this.as_values(arguments));
            let word = this.report_with(&calls::CALL_GLOBAL, &[global], &values);
            this.temporary(word)
        };
        let Some(&index) = self
            .likely
            .get(&global)
            .filter(|&&index| self.definitions[index].signature.kind != Kind::Iterator)
        else {
            return by_name(self);
        };
        let (scope, definition) = (self.open_scope(), self.first_definition + index);
        let bound = self.load_word(self.function.registers, Registers::content(global));
        let is_expected = self.compare_with(Comparison::Equal, bound, definition as u64 + 1);
        let [direct, indirect] = [true, false].map(|is_direct| {
            self.builder.begin();
            let no_object = self.integer(0);
            let result = if is_direct {
                self.call_definition(definition, no_object, arguments)
            } else {
                by_name(self)
            };
            let result = self.yielded(result, want);
            match want {
                Want::Nothing => self.close_scope(scope),
                Want::Number => _ = self.take_temporaries(scope),
                Want::Any => {}
            }
            self.builder.end(result)
        });
        let result = self.builder.branch_likely(is_expected, direct, indirect);
        self.joined(result, want)
    }

    /// Calls directly if the definition is in this unit. A proc gives 0.
    pub(super) fn call_definition(
        &mut self,
        definition: usize,
        object: ValueId,
        arguments: &[Operand],
    ) -> Operand {
        let Some(index) = definition.checked_sub(self.first_definition) else {
            let (definition, values) = (self.integer(definition), self.as_values(arguments));
            let word = self.report_with(&calls::CALL_DEFINITION, &[definition, object], &values);
            return self.temporary(word);
        };
        let (callee, mut inputs, mut first) = (&self.definitions[index], Vec::new(), None);
        inputs.extend(callee.class.map(|_| object));
        inputs.extend(callee.signature.counts_arguments.then(|| self.integer(arguments.len())));
        if callee.signature.addresses_arguments {
            let (arity, values) = (self.integer(callee.signature.arity), self.as_values(arguments));
            first = Some(self.report_with(&stack::HOLD_ARGUMENTS, &[arity], &values));
            inputs.extend(first);
        } else {
            for position in 0..callee.signature.arity {
                inputs.push(match arguments.get(position) {
                    Some(&argument) => self.as_tagged(argument),
                    None => self.builder.integer(Tagged::MISSING as i64),
                });
            }
        }
        let result = self.builder.emit(Operation::Call(self.functions[index]), &inputs);
        first.inspect(|&first| self.store_word(self.function.registers, Registers::TOP, first));
        match (result, callee.signature.kind) {
            (Some(object), Kind::Obfunc) => {
                let word = self.builder.report(&stack::HOLD_OBJECT, &[object]);
                self.temporary(word)
            }
            _ => self.joined(result, Want::Number),
        }
    }

    fn call_built_in(&mut self, name: &Name, arguments: &[Expression]) -> Lowered<Operand> {
        let routine = built_in(&name.text);
        let takes_numbers = |routine: &&Routine| {
            routine.parameters.iter().all(|parameter| parameter.passing == Passing::Number)
        };
        let arity = match routine {
            Some(routine) if !takes_numbers(&routine) => return self.call_routine(routine, arguments),
            Some(routine) => routine.parameters.len(),
            None => usize::from(name.text == "argtype"),
        };
        if arguments.len() < arity {
            return Err(Diagnostic::error(format!("{} not enough arguments", name.text)).at(name.span));
        }
        let numbers = self.numbers(arguments)?;
        Ok(Operand::Number(match routine {
            Some(routine) => self.mathematics(routine, &numbers[..arity]),
            None if arity == 1 => self.argument_type(numbers[0]),
            None => {
                let count = self.function.inputs.count.unwrap_or_else(|| self.builder.integer(0));
                self.builder.unary(Unary::ToNumber, count)
            }
        }))
    }

    fn mathematics(&mut self, routine: &'static Routine, numbers: &[ValueId]) -> ValueId {
        let (number, zero) = (numbers[0], self.builder.number(0.0));
        let when_not_negative = if routine.is(&math::ABS) {
            return self.builder.unary(Unary::Absolute, number);
        } else if routine.is(&math::SQRT) {
            self.builder.unary(Unary::SquareRoot, number)
        } else if routine.is(&math::INT) {
            let epsilon = self.epsilon();
            let nudged = self.builder.binary(Binary::Add, number, epsilon);
            self.builder.unary(Unary::Truncate, nudged)
        } else {
            return self.builder.report(routine, numbers);
        };
        let is_not_negative = self.builder.compare(Comparison::GreaterOrEqual, number, zero);
        self.unless_rarely(is_not_negative, when_not_negative, |this| this.builder.report(routine, numbers))
    }

    fn argument_type(&mut self, position: ValueId) -> ValueId {
        let (slot, exists) = self.argument_slot(position);
        self.builder.begin();
        let word = self.load_word(slot, 0);
        let code = self.builder.report(&variables::ARGUMENT_TYPE, &[word]);
        let then = self.builder.end(Some(code));
        let otherwise = self.builder.region(|builder| Some(builder.number(-1.0)));
        self.builder.branch(exists, then, otherwise).unwrap_or(position)
    }

    /// A function or a constructor that takes its arguments as a row.
    fn call_routine(&mut self, routine: &'static Routine, arguments: &[Expression]) -> Lowered<Operand> {
        let scope = self.open_scope();
        let arguments = self.operands(arguments)?;
        let (inputs, values) = (self.open_scope(), self.as_values(&arguments));
        let receiver = (routine.parameters.len() > 1).then(|| self.own_object());
        let result = self.report_with(routine, receiver.as_slice(), &values);
        let result = if routine.returning == Some(Passing::Number) {
            Operand::Number(result)
        } else {
            self.temporary(result)
        };
        Ok(self.end_call(scope, inputs, result))
    }

    /// Gives a temporary, which is the topmost one.
    pub(super) fn construct(&mut self, name: &Name, arguments: &[Expression]) -> Lowered<Operand> {
        let Some(class) = self.symbols.class(&name.text) else {
            let classes = self.symbols.templates.iter().map(|template| template.name.as_str()).chain(CLASSES);
            let unknown = Diagnostic::error(format!("{} is not a template", name.text)).at(name.span);
            let refusal =
                simulation_refusal(&name.text).ok_or_else(|| unknown.suggest(&name.text, classes))?;
            self.builder.raise(&refusal);
            return Ok(Operand::Tagged(self.function.registers));
        };
        let (init, has_sections) = match (self.symbols.template(class), built_in(&name.text)) {
            (None, Some(constructor)) => return self.call_routine(constructor, arguments),
            (template, _) => (
                template.and_then(|template| template.method("init")),
                template.is_some_and(|template| {
                    template.members.iter().any(|(_, member)| member.kind.is_section())
                }),
            ),
        };
        let scope = self.open_scope();
        let arguments = self.operands(arguments)?;
        let (inputs, class_number) = (self.open_scope(), self.integer(class as usize));
        let word = self.builder.report(&objects::CREATE, &[class_number]);
        let (result, object) = (self.temporary(word), self.load_word(inputs.mark, 0));
        if has_sections {
            self.builder.routine(&section::CREATE_DECLARED, &[object]);
        }
        if let Some(init) =
            init.filter(|_| self.member_of(class, "init").is_some_and(|init| init.kind != Kind::Iterator))
        {
            let during = self.open_scope();
            self.call_definition(init, object, &arguments);
            self.close_scope(during);
        }
        Ok(self.end_call(scope, inputs, result))
    }

    /// `Cell[3]`
    pub(super) fn instance(&mut self, class: ClassId, index: &Expression) -> Lowered<Operand> {
        let inputs = [self.integer(class as usize), self.number(index)?];
        let word = self.builder.report(&objects::FIND_INSTANCE, &inputs);
        Ok(self.temporary(word))
    }

    pub(super) fn section_field(&mut self, field: usize) -> Operand {
        let section = self.builder.report(&section::CURRENT_SECTION, &[]);
        self.read(Location::number_at(section, Instance::field_offset(field)))
    }
}
