//! Modules, functions, regions and instructions.

use crate::agents::{Dialect, Field};
use crate::{Operation, Place};
use logoc_core::error::Sites;
use logoc_core::{Routine, Types};
use logoc_formats::Literal;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

macro_rules! index {
    ($($name:ident),*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub u32);

        impl $name {
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

index!(ValueId, LocalId, Label, FunctionId, VariableId, ConstantId, SiteId);

#[derive(Clone, Default)]
pub struct Module {
    pub functions: Vec<Function>,
    pub variables: Vec<Variable>,
    pub constants: Vec<Literal>,
    pub sites: Sites,
    /// Code that this module has not seen may store anything in its variables and pass anything to its functions.
    /// Type inference sets this when it reaches a routine with `Effects::OPENS_PROGRAM`.
    pub open: bool,
    /// Its arithmetic is followed by `Operation::Finite`, so it pays to prove numbers finite.
    pub checks_overflow: bool,
    /// A module that uses the dialect must have this.
    pub agents: Option<Dialect>,
}

/// A global, or a field of the dialect's.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub storage: Storage,
    /// What it may ever hold. Inference narrows this.
    pub types: Types,
    /// What it may hold without this module storing it: its first value, and whatever routines put there.
    pub given: Types,
    /// No number in it has a greater magnitude. It is infinite, or `ranges` makes it so, unless all are finite.
    pub bound: f64,
}

impl Variable {
    /// A variable that starts as the number 0 and may hold anything.
    pub fn new(name: impl Into<String>, storage: Storage) -> Variable {
        Variable { name: name.into(), storage, types: Types::ANY, given: Types::NUMBER, bound: f64::MAX }
    }

    /// A variable whose types are known in advance.
    pub fn fixed(name: impl Into<String>, storage: Storage, types: Types) -> Variable {
        Variable { types, given: types, ..Variable::new(name, storage) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Storage {
    /// An index into `Context::globals`.
    Global(usize),
    Agent(Field),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convention {
    /// Arguments are borrowed, and numbers and booleans travel unboxed.
    Direct,
    /// Arguments are owned and the result is boxed, so that `TailCall` can go from one such function to another.
    Tail,
    /// The convention of `logoc_core::Entry`, for closures and for code that Rust calls. The caller must pass at
    /// least as many arguments as there are parameters.
    Uniform,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Linkage {
    /// Dropped if nothing refers to it. The types of its parameters are inferred from its calls.
    Internal,
    /// Called from outside, so it is kept, with the types that were declared.
    Exported,
    /// It has no body here; the loader finds it by name in code loaded earlier.
    Imported,
    /// A pass found that nothing can call it.
    Dropped,
}

#[derive(Clone)]
pub struct Function {
    /// Unique in its module.
    pub name: String,
    pub convention: Convention,
    pub linkage: Linkage,
    pub parameters: Vec<ValueId>,
    pub result: Option<Types>,
    /// Its result, if it has one, is returned when the body runs to its end.
    pub body: Region,
    pub values: Vec<Types>,
    pub locals: Vec<Types>,
    pub labels: u32,
    /// The statuses with which it may return early.
    pub raises: u8,
    pub finite: Finiteness,
}

/// Which of the numbers that pass into and out of a function are always finite. By default, none.
#[derive(Clone, Default, PartialEq)]
pub struct Finiteness {
    pub parameters: Vec<bool>,
    pub result: bool,
}

impl Function {
    pub fn types(&self, value: ValueId) -> Types {
        self.values[value.index()]
    }

    pub fn new_value(&mut self, types: Types) -> ValueId {
        self.values.push(types);
        ValueId::new(self.values.len() - 1)
    }

    pub fn has_body(&self) -> bool {
        matches!(self.linkage, Linkage::Internal | Linkage::Exported)
    }
}

#[derive(Clone, Default)]
pub struct Region {
    /// A loop's member, or the status that a handler caught.
    pub parameter: Option<ValueId>,
    pub instructions: Vec<Instruction>,
    pub result: Option<ValueId>,
}

#[derive(Clone)]
pub struct Instruction {
    pub result: Option<ValueId>,
    pub operation: Operation,
    pub inputs: SmallVec<[ValueId; 4]>,
    pub regions: Vec<Region>,
    pub site: SiteId,
}

impl Region {
    /// Visits every instruction, each before those inside it.
    pub fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Instruction)) {
        for instruction in &self.instructions {
            visitor(instruction);
            instruction.regions.iter().for_each(|region| region.visit(visitor));
        }
    }

    /// Visits this region and every one inside it, the inner ones first.
    pub fn visit_regions(&mut self, visitor: &mut impl FnMut(&mut Region)) {
        for instruction in &mut self.instructions {
            instruction.regions.iter_mut().for_each(|region| region.visit_regions(visitor));
        }
        visitor(self);
    }

    pub fn any(&self, test: &mut impl FnMut(&Instruction) -> bool) -> bool {
        self.instructions.iter().any(|each| test(each) || each.regions.iter().any(|region| region.any(test)))
    }

    pub fn size(&self) -> usize {
        let mut size = 0;
        self.visit(&mut |_| size += 1);
        size
    }

    /// Whether control plainly never reaches its end.
    pub fn diverges(&self) -> bool {
        self.instructions.last().is_some_and(Instruction::diverges)
    }

    /// Puts `new` for `old` wherever it is used.
    pub fn substitute(&mut self, old: ValueId, new: ValueId) {
        self.visit_regions(&mut |region| {
            let inputs = region.instructions.iter_mut().flat_map(|instruction| &mut instruction.inputs);
            inputs.chain(&mut region.result).filter(|value| **value == old).for_each(|value| *value = new);
        });
    }

    /// The values that it defines, at any depth.
    pub fn definitions(&self) -> FxHashSet<ValueId> {
        let mut defined = FxHashSet::from_iter(self.parameter);
        self.visit(&mut |inner| {
            defined.extend(inner.regions.iter().filter_map(|region| region.parameter).chain(inner.result))
        });
        defined
    }

    /// A copy that defines values of its own. It shares its labels and locals with the original.
    pub fn duplicate(&self, function: &mut Function) -> Region {
        let mut defined = Vec::from_iter(self.definitions());
        defined.sort_unstable();
        let renamed: FxHashMap<_, _> =
            defined.into_iter().map(|old| (old, function.new_value(function.types(old)))).collect();
        let mut copy = self.clone();
        copy.rename(|value| renamed.get(&value).copied().unwrap_or(value));
        copy
    }

    /// Replaces every value, wherever it is defined or used.
    pub fn rename(&mut self, new_name: impl Fn(ValueId) -> ValueId) {
        self.visit_regions(&mut |region| {
            let instructions = region.instructions.iter_mut();
            let inner = instructions.flat_map(|inner| inner.result.iter_mut().chain(&mut inner.inputs));
            inner
                .chain(&mut region.parameter)
                .chain(&mut region.result)
                .for_each(|value| *value = new_name(*value));
        });
    }

    /// How often each of a function's `values` is used here.
    pub fn count_uses(&self, values: usize) -> Vec<u32> {
        let mut uses = vec![0; values];
        self.result.iter().for_each(|result| uses[result.index()] += 1);
        self.visit(&mut |instruction| {
            let yielded = instruction.regions.iter().filter_map(|region| region.result.as_ref());
            instruction.inputs.iter().chain(yielded).for_each(|value| uses[value.index()] += 1);
        });
        uses
    }

    /// How often each of a function's `locals` is loaded or stored here.
    pub fn count_accesses(&self, locals: usize) -> Vec<u32> {
        let mut accesses = vec![0; locals];
        self.visit(&mut |instruction| {
            if let Operation::Load(Place::Local(local)) | Operation::Store(Place::Local(local)) =
                instruction.operation
            {
                accesses[local.index()] += 1;
            }
        });
        accesses
    }
}

impl Instruction {
    /// One with no result and no regions.
    pub fn plain(operation: Operation, inputs: &[ValueId], site: SiteId) -> Instruction {
        Instruction { result: None, operation, inputs: inputs.into(), regions: Vec::new(), site }
    }

    pub fn calls(&self, routine: &Routine) -> bool {
        self.operation.routine().is_some_and(|called| called.is(routine))
    }

    pub fn calls_any(&self, routines: &[&Routine]) -> bool {
        routines.iter().any(|routine| self.calls(routine))
    }

    /// The indices of its regions, but for the arm of an `If` that seldom runs.
    pub fn usual_regions(&self) -> std::ops::Range<usize> {
        match self.operation {
            Operation::If { likely: Some(true) } => 0..1,
            Operation::If { likely: Some(false) } => 1..2,
            _ => 0..self.regions.len(),
        }
    }

    pub fn diverges(&self) -> bool {
        match self.operation {
            Operation::If { .. } | Operation::Try(_) => self.regions.iter().all(Region::diverges),
            Operation::Routine(routine) => routine.diverges,
            Operation::Break(_)
            | Operation::Continue(_)
            | Operation::Return
            | Operation::TailCall(_)
            | Operation::Unwind(_)
            | Operation::Resume
            | Operation::Unreachable => true,
            _ => false,
        }
    }
}

impl std::ops::Index<FunctionId> for Module {
    type Output = Function;

    fn index(&self, function: FunctionId) -> &Function {
        &self.functions[function.index()]
    }
}

impl std::ops::IndexMut<FunctionId> for Module {
    fn index_mut(&mut self, function: FunctionId) -> &mut Function {
        &mut self.functions[function.index()]
    }
}

impl std::ops::Index<VariableId> for Module {
    type Output = Variable;

    fn index(&self, variable: VariableId) -> &Variable {
        &self.variables[variable.index()]
    }
}

impl Module {
    pub fn function_ids(&self) -> impl Iterator<Item = FunctionId> + use<> {
        (0..self.functions.len()).map(FunctionId::new)
    }
}
