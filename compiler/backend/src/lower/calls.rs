//! Calls of functions, routines and closures.

use super::{Lowering, Zone};
use crate::signature::{self, WORD, passed_as, representation};
use crate::symbol::Symbol;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{
    ExtFuncData, ExternalName, FuncRef, GlobalValueData, InstBuilder, Signature, StackSlotData,
    StackSlotKind, UserExternalName, Value,
};
use logoc_core::abi::Passing;
use logoc_core::{Routine, Types, layout, support};
use logoc_ir::{Convention, FunctionId, Instruction, Label, Operation, ValueId};

impl Lowering<'_> {
    fn name(&mut self, symbol: Symbol) -> ExternalName {
        self.symbols.push(symbol);
        let name = UserExternalName { namespace: 0, index: self.symbols.len() as u32 - 1 };
        ExternalName::User(self.builder.func.declare_imported_user_function(name))
    }

    pub(super) fn address(&mut self, symbol: Symbol) -> Value {
        let data = GlobalValueData::Symbol {
            name: self.name(symbol),
            offset: 0.into(),
            colocated: false,
            tls: false,
        };
        let global = self.builder.create_global_value(data);
        self.builder.ins().symbol_value(WORD, global)
    }

    fn callee(
        &mut self,
        symbol: Symbol,
        colocated: bool,
        signature: impl FnOnce(&Self) -> Signature,
    ) -> FuncRef {
        if let Some(&known) = self.callees.get(&symbol) {
            return known;
        }
        let (name, signature) = (self.name(symbol), signature(self));
        let signature = self.builder.import_signature(signature);
        let callee =
            self.builder.import_function(ExtFuncData { name, signature, colocated, patchable: false });
        *self.callees.entry(symbol).or_insert(callee)
    }

    fn function_callee(&mut self, id: FunctionId) -> FuncRef {
        self.callee(Symbol::Function(id), self.module[id].has_body(), |this| {
            signature::of_function(&this.module[id], this.platform)
        })
    }

    fn with_context(&self, arguments: &[Value]) -> Vec<Value> {
        [&[self.context()], arguments].concat()
    }

    /// Calls with arguments that are ready, and does not look for failure.
    pub(super) fn call_routine(&mut self, routine: &'static Routine, arguments: &[Value]) -> Option<Value> {
        let callee = self
            .callee(Symbol::Routine(routine), false, |this| signature::of_routine(routine, this.platform));
        let arguments = self.with_context(arguments);
        let call = self.builder.ins().call(callee, &arguments);
        self.builder.inst_results(call).first().copied()
    }

    fn receive(&mut self, instruction: &Instruction, value: Option<Value>) {
        if let (Some(result), Some(value)) = (instruction.result, value) {
            self.define(result, value);
            self.own(result);
        }
    }

    /// Lays borrowed values out in a row on the stack, and gives its address and length.
    fn spill(&mut self, values: &[ValueId]) -> [Value; 2] {
        let empty = StackSlotData::new(StackSlotKind::ExplicitSlot, layout::WORD as u32, 3);
        let slot = *self.outgoing.get_or_insert_with(|| self.builder.create_sized_stack_slot(empty));
        let size = &mut self.builder.func.sized_stack_slots[slot].size;
        *size = (*size).max((values.len() * layout::WORD) as u32);
        let first = self.builder.ins().stack_addr(WORD, slot, 0);
        for (index, &value) in values.iter().enumerate() {
            let boxed = self.boxed(value);
            self.store(Zone::Locals, boxed, first, index * layout::WORD);
        }
        [first, self.word(values.len() as u64)]
    }

    pub(super) fn routine(
        &mut self,
        routine: &'static Routine,
        instruction: &Instruction,
        next: Option<&Instruction>,
    ) {
        let (inputs, mut arguments) = (&instruction.inputs[..], Vec::new());
        for (index, parameter) in routine.parameters.iter().enumerate() {
            match parameter.passing {
                Passing::Rest if matches!(instruction.operation, Operation::Spread(_)) => {
                    let list = self.boxed(inputs[index]);
                    let list = self.pointer(list);
                    arguments.extend(
                        [layout::LIST_ITEMS, layout::LIST_LENGTH]
                            .map(|offset| self.load(WORD, Zone::Tables, list, offset)),
                    );
                }
                Passing::Rest => arguments.extend(self.spill(&inputs[index..])),
                Passing::Owned => arguments.push(self.take(inputs[index], inputs)),
                Passing::Reusable => arguments
                    .extend([self.boxed(inputs[index]), self.dying_references(index, instruction, next)]),
                passing => arguments.push(self.get(inputs[index], passed_as(passing))),
            }
        }
        let result = self.call_routine(routine, &arguments);
        if routine.diverges {
            return self.fail(instruction.operation.own_raises());
        }
        self.check_status(instruction.operation.own_raises());
        self.receive(instruction, result);
    }

    /// How many references to an input will go unread: ours if this is its last use, and that of the place it came
    /// from if the result is stored straight back there.
    fn dying_references(
        &mut self,
        index: usize,
        instruction: &Instruction,
        next: Option<&Instruction>,
    ) -> Value {
        let (inputs, reusable) = (&instruction.inputs[..], instruction.inputs[index]);
        let holder = self.lifetimes.holder(reusable);
        let is_ours = self.dying_alone(reusable, inputs).is_some();
        let ours = self.word(is_ours.into());
        // Another input may borrow the same value from the same place, with no count to show for it.
        let origin = self.origins.get(&holder).copied();
        let same_origin =
            |&&input: &&ValueId| self.origins.get(&self.lifetimes.holder(input)).copied() == origin;
        let is_borrowed_alone =
            self.lifetimes.borrows(holder) && inputs.iter().filter(same_origin).count() == 1;
        match (next, origin) {
            (Some(Instruction { operation: Operation::Store(place), inputs: stored, .. }), Some(source))
                if *place == source
                    && (is_ours || is_borrowed_alone)
                    && stored.last().copied() == instruction.result =>
            {
                let held = self.peek(*place, stored[..stored.len() - 1].first().copied());
                let (held, reusable) = (self.convert(held, WORD), self.boxed(reusable));
                let is_overwritten = self.builder.ins().icmp(IntCC::Equal, held, reusable);
                let theirs = self.builder.ins().uextend(WORD, is_overwritten);
                self.builder.ins().iadd(ours, theirs)
            }
            _ => ours,
        }
    }

    fn arguments_for(&mut self, id: FunctionId, inputs: &[ValueId]) -> Vec<Value> {
        let callee = &self.module[id];
        let registers = callee.parameters.iter().map(|&parameter| representation(callee.types(parameter)));
        let arguments: Vec<_> =
            inputs.iter().zip(registers).map(|(&input, register)| self.get(input, register)).collect();
        self.with_context(&arguments)
    }

    pub(super) fn call(&mut self, id: FunctionId, instruction: &Instruction) {
        let inputs = &instruction.inputs;
        if self.module[id].convention == Convention::Tail {
            inputs.iter().for_each(|&input| _ = self.take(input, inputs));
        }
        let (callee, arguments) = (self.function_callee(id), self.arguments_for(id, inputs));
        let call = self.builder.ins().call(callee, &arguments);
        let result = self.builder.inst_results(call).first().copied();
        self.check_status(self.module[id].raises);
        self.receive(instruction, result);
    }

    pub(super) fn call_part(&mut self, label: Label) -> Value {
        let signature = signature::of_part(self.function, self.platform);
        let mut arguments = self.incoming[..signature.params.len() - 1].to_vec();
        arguments.push(self.frame_address());
        let callee = self.callee(Symbol::Part(self.split.id, label), true, |_| signature);
        let call = self.builder.ins().call(callee, &arguments);
        self.pass_on_failure();
        self.builder.inst_results(call)[0]
    }

    pub(super) fn tail_call(&mut self, id: FunctionId, inputs: &[ValueId]) {
        self.release_down_to(0, inputs);
        self.release_locals();
        let (callee, arguments) = (self.function_callee(id), self.arguments_for(id, inputs));
        self.builder.ins().return_call(callee, &arguments);
        self.is_open = false;
    }

    pub(super) fn make_closure(
        &mut self,
        function: FunctionId,
        kind: Types,
        arity: usize,
        instruction: &Instruction,
    ) {
        let inputs = &instruction.inputs;
        let (entry, kind, arity) =
            (self.address(Symbol::Function(function)), self.word(kind.0.into()), self.word(arity as u64));
        let (source, [captures, count]) = (self.take(inputs[0], inputs), self.spill(&inputs[1..]));
        let closure =
            self.call_routine(&support::MAKE_CLOSURE, &[entry, kind, arity, source, captures, count]);
        self.receive(instruction, closure);
    }

    pub(super) fn call_closure(&mut self, instruction: &Instruction) {
        let closure = self.boxed(instruction.inputs[0]);
        let object = self.pointer(closure);
        let entry = self.load(WORD, Zone::Tables, object, layout::CLOSURE_ENTRY);
        let captures = self.load(WORD, Zone::Tables, object, layout::CLOSURE_CAPTURES);
        let [first, count] = self.spill(&instruction.inputs[1..]);
        let (signature, arguments) = (
            self.builder.import_signature(signature::uniform(self.platform)),
            self.with_context(&[captures, first, count]),
        );
        let call = self.builder.ins().call_indirect(signature, entry, &arguments);
        let result = self.builder.inst_results(call).first().copied();
        self.check_status(u8::MAX);
        self.receive(instruction, result);
    }

    pub(super) fn arguments(&mut self, first: usize, instruction: &Instruction) {
        let start = self.builder.ins().iadd_imm_u(self.incoming[2], (first * layout::WORD) as i64);
        let count = self.builder.ins().iadd_imm_s(self.incoming[3], -(first as i64));
        let list = self.call_routine(&support::COPY_TO_LIST, &[start, count]);
        self.receive(instruction, list);
    }
}
