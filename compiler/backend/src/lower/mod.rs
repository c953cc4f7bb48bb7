//! One function of the IR, or one part of a long one, to one of Cranelift's.

mod agents;
mod arithmetic;
mod calls;
mod checking;
mod control;
mod failure;
mod ownership;
mod places;
mod values;
mod vector_loop;

use crate::lifetimes::Lifetimes;
use crate::signature::{self, WORD};
use crate::split::{Split, Unit};
use crate::symbol::Symbol;
use control::{Destination, Target};
use cranelift_codegen::ir::{self, Block, FuncRef, InstBuilder, StackSlot, Value};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use failure::{Handler, Landing};
use logoc_core::Types;
use logoc_core::value::tag;
use logoc_ir::agents::AgentOperation;
use logoc_ir::{Convention, Function, Instruction, LocalId, Module, Operation, SiteId, ValueId};
use places::Zone;
use rustc_hash::{FxHashMap, FxHashSet};

struct Lowering<'a> {
    module: &'a Module,
    function: &'a Function,
    split: &'a Split<'a>,
    lifetimes: &'a Lifetimes,
    builder: FunctionBuilder<'a>,
    platform: CallConv,
    symbols: Vec<Symbol>,
    callees: FxHashMap<Symbol, FuncRef>,
    /// The run's context, then a uniform function's captures, arguments and their number.
    incoming: Vec<Value>,
    values: FxHashMap<ValueId, Value>,
    /// How many operations that nothing has needed yet lead up to a value.
    chains: FxHashMap<Value, u32>,
    /// The place that a counted value was loaded from.
    origins: FxHashMap<ValueId, logoc_ir::Place>,
    variables: FxHashMap<LocalId, Variable>,
    /// Where the frame is, if it has any words. A part is given its address instead, as the last of `incoming`.
    frame: Option<StackSlot>,
    is_part: bool,
    /// Where the arguments of a variadic or uniform call go.
    outgoing: Option<StackSlot>,
    /// The values that hold a reference now, oldest first, and where the current region's begin.
    owned: Vec<ValueId>,
    region_start: usize,
    targets: Vec<Target>,
    handlers: Vec<Handler>,
    landings: FxHashMap<Landing, Block>,
    /// The blocks that something jumps to.
    reached: FxHashSet<Block>,
    /// False after a jump, until the next block.
    is_open: bool,
    /// True while a vector loop fetches what it may never use, such as a variable of an agent that turns out to be dead.
    is_reading_ahead: bool,
    exit: Block,
    position: usize,
    site: SiteId,
    running: Option<ValueId>,
}

pub struct Lowered {
    pub symbol: Symbol,
    pub function: ir::Function,
    /// What each of its external names stands for, by index.
    pub symbols: Vec<Symbol>,
}

pub fn unit(module: &Module, unit: Unit, machine: &dyn TargetIsa) -> Lowered {
    let mut scratch = FunctionBuilderContext::new();
    let (split, platform) = (unit.split, machine.default_call_conv());
    let (id, function) = (split.id, &*split.function);
    let (symbol, signature) = match unit.part {
        None => (Symbol::Function(id), signature::of_function(function, platform)),
        Some(label) => (Symbol::Part(id, label), signature::of_part(function, platform)),
    };
    let name = ir::UserFuncName::user(0, id.0);
    let mut output = ir::Function::with_name_signature(name, signature);
    let mut builder = FunctionBuilder::new(&mut output, &mut scratch);
    let (entry, exit) = (builder.create_block(), builder.create_block());
    builder.append_block_params_for_function_params(entry);
    builder.append_block_params_for_function_returns(exit);
    builder.switch_to_block(entry);
    builder.seal_block(entry);
    let mut lowering = Lowering {
        module,
        function,
        split,
        lifetimes: &split.lifetimes,
        incoming: builder.block_params(entry).to_vec(),
        builder,
        platform,
        symbols: Vec::new(),
        callees: FxHashMap::default(),
        values: FxHashMap::default(),
        chains: FxHashMap::default(),
        origins: FxHashMap::default(),
        variables: FxHashMap::default(),
        frame: None,
        is_part: unit.part.is_some(),
        outgoing: None,
        owned: Vec::new(),
        region_start: 0,
        targets: Vec::new(),
        handlers: Vec::new(),
        landings: FxHashMap::default(),
        reached: FxHashSet::default(),
        is_open: true,
        is_reading_ahead: false,
        exit,
        position: unit.position,
        site: unit.body.instructions.first().map_or(SiteId(0), |first| first.site),
        running: None,
    };
    match unit.part {
        None => lowering.body(),
        Some(label) => lowering.part(label, unit.body),
    }
    let Lowering { mut builder, symbols, .. } = lowering;
    builder.seal_all_blocks();
    builder.finalize(machine.frontend_config());
    Lowered { symbol, function: output, symbols }
}

impl Lowering<'_> {
    fn context(&self) -> Value {
        self.incoming[0]
    }

    fn types(&self, value: ValueId) -> Types {
        self.function.types(value)
    }

    fn body(&mut self) {
        let function = self.function;
        self.make_frame();
        for (index, &parameter) in function.parameters.iter().enumerate() {
            let value = match function.convention {
                Convention::Uniform => {
                    self.load(WORD, Zone::Memory, self.incoming[2], index * logoc_core::layout::WORD)
                }
                Convention::Direct | Convention::Tail => self.incoming[index + 1],
            };
            self.define(parameter, value);
            if function.convention == Convention::Tail {
                self.own(parameter);
            }
        }
        if function.body.any(&mut |instruction| instruction.operation.runs_code()) {
            self.check_stack();
            self.poll();
        }
        self.region_from(0, &function.body, Destination::Exit);
        if self.enter(self.exit) {
            self.release_locals();
            self.return_from_exit();
        }
    }

    fn return_from_exit(&mut self) {
        let results = self.builder.block_params(self.exit).to_vec();
        self.builder.ins().return_(&results);
    }

    /// Lowers an instruction that has no regions. `next` is the one after it.
    fn plain(&mut self, instruction: &Instruction, next: Option<&Instruction>) {
        let inputs = &instruction.inputs[..];
        let word = size_of::<u64>();
        self.expect_inputs_alive(inputs);
        let value = match instruction.operation {
            Operation::Number(number) => self.builder.ins().f64const(number),
            Operation::Integer(integer) => self.word(integer as u64),
            Operation::Immediate(bits @ (tag::FALSE | tag::TRUE)) => self.truth(bits == tag::TRUE),
            Operation::Immediate(bits) => self.word(bits),
            Operation::Constant(constant) => self.address(Symbol::Constant(constant)),
            Operation::Unary(unary) => self.unary(unary, inputs[0]),
            Operation::Binary(binary) => self.binary(binary, inputs[0], inputs[1]),
            Operation::Compare(comparison) => self.compare(comparison, inputs[0], inputs[1]),
            Operation::Same => self.same(inputs[0], inputs[1]),
            Operation::Select => self.select(instruction),
            Operation::Is(types) => self.is(inputs[0], types),
            Operation::Narrow(_) => self.narrow(instruction),
            Operation::Check { types, on_error, name } => {
                self.check(inputs[0], types, on_error, name);
                self.narrow(instruction)
            }
            Operation::Finite(on_error) => return self.check_finite(inputs[0], on_error),
            Operation::Load(place) => return self.load_place(place, instruction),
            Operation::Store(place) => return self.store_place(place, inputs),
            Operation::Forget(local) => return self.forget(local),
            Operation::KeepAlive => return,
            Operation::Item => self.item(inputs[0], inputs[1]),
            Operation::Call(callee) => return self.call(callee, instruction),
            Operation::TailCall(callee) => return self.tail_call(callee, inputs),
            Operation::Routine(routine) | Operation::Spread(routine) => {
                return self.routine(routine, instruction, next);
            }
            Operation::MakeClosure { function, kind, inputs } => {
                return self.make_closure(function, kind, inputs, instruction);
            }
            Operation::Address(function) => self.address(Symbol::Function(function)),
            Operation::Agent(AgentOperation::Tally(_)) => {
                unreachable!("a tally is only within a vector loop")
            }
            Operation::CallClosure => return self.call_closure(instruction),
            Operation::Capture(index) => self.load(WORD, Zone::Memory, self.incoming[1], index * word),
            Operation::Arguments(first) => return self.arguments(first, instruction),
            Operation::Break(label) => return self.leave(label, inputs.first().copied()),
            Operation::Continue(label) => return self.repeat(label),
            Operation::Return => return self.deliver(0, inputs.first().copied(), Destination::Exit),
            Operation::Unwind(status) => {
                let bits = self.word(status as u64);
                return self.unwind(bits, status as u8);
            }
            Operation::Resume => {
                let bits = self.boxed(inputs[0]);
                return self.unwind(bits, u8::MAX);
            }
            Operation::Unreachable => return self.trap(),
            Operation::Poll => return self.poll(),
            Operation::Blame => return self.running = Some(inputs[0]),
            Operation::Agent(AgentOperation::Cell) => {
                let cell = self.cell(inputs[0], inputs[1]);
                self.load(ir::types::F64, Zone::Memory, cell, 0)
            }
            Operation::Agent(AgentOperation::SetCell) => {
                let (cell, bits) = (self.cell(inputs[0], inputs[1]), self.boxed(inputs[2]));
                return self.store(Zone::Memory, bits, cell, 0);
            }
            Operation::Agent(AgentOperation::Exists) => self.exists(inputs[0]),
            Operation::DrawFraction => self.draw_fraction(),
            Operation::DrawPlace => self.draw_place(inputs[0]),
            Operation::DrawBelow => self.draw_below(inputs[0]),
            Operation::If { .. }
            | Operation::Block(_)
            | Operation::Loop(_)
            | Operation::Try(_)
            | Operation::Agent(AgentOperation::VectorLoop { .. })
            | Operation::Agent(AgentOperation::Each(_)) => {
                unreachable!("{:?} has regions", instruction.operation)
            }
        };
        if let Some(result) = instruction.result {
            self.define(result, value);
            if let Operation::Unary(_) | Operation::Binary(_) | Operation::Select = instruction.operation {
                self.extend_chain(result, inputs);
            }
        }
    }
}
