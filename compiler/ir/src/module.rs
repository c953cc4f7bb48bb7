//! Modules, functions, regions and instructions.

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
    /// The sizes of a turtle's and a link's row, in bytes.
    pub turtle_stride: usize,
    pub link_stride: usize,
    /// A module with loops over agents must have this.
    pub toolkit: Option<&'static Toolkit>,
}

/// The routines that loops over agents are made of, and those that passes can fuse with such loops.
pub struct Toolkit {
    /// From a set to a snapshot of it, which may list dead agents.
    pub stored: &'static Routine,
    /// From a set to a snapshot of its living members, shuffled.
    pub predraw: &'static Routine,
    /// The same from a snapshot that a `fresh` routine, or a loop, has made for this alone.
    pub predraw_in_place: &'static Routine,
    /// From a set, a list with a value for each member in stored order, and whether it is to be summed, to a list that
    /// serves `sum` or the `unordered` routines as the shuffled one would.
    pub shuffle_if_it_matters: &'static Routine,
    /// The places that hold the world's size and edges, which are never large.
    pub dimensions: &'static [Place],
    /// Runs a vector loop on all threads, and gives how many patches are done. It takes the vector loop's address, a number of
    /// words, those words (each variable that it may have to take back, and its log or 0), and the vector loop's inputs.
    pub share_vector_loop: &'static Routine,
    /// Given a predrawn set and a count, leaves the generator as a lazy shuffle would have after so many members.
    pub redraw: &'static Routine,
    /// From a set to a copy of its snapshot, for a lazy shuffle to work in.
    pub copy: &'static Routine,
    pub skip_shuffle: &'static Routine,
    /// From a set to an empty snapshot with room for its members, and from that to one with little room to spare.
    pub empty_like: &'static Routine,
    pub trim: &'static Routine,
    /// From a type of set and a number of members, both integers, to an empty snapshot with that much room.
    pub room: &'static Routine,
    /// From a number to the address of that spare column of patches.
    pub spare_column: &'static Routine,
    /// Given a spare column's number and whether corners count, fills it with the sums of column 0 over each patch's
    /// neighbours. It says whether all are finite.
    pub sum_around: &'static Routine,
    /// From a patch, a variable's column and whether corners count, to the sum over the patch's neighbours.
    pub neighbor_sum: &'static Routine,
    /// A routine that takes only a set, one that makes the set, and one that does both from the second's inputs.
    pub fusions: &'static [[&'static Routine; 3]],
    /// From an agent to the set of it alone.
    pub singleton: &'static Routine,
    pub neighbors: &'static Routine,
    pub neighbors4: &'static Routine,
    pub here: &'static Routine,
    pub other: &'static Routine,
    pub count: &'static Routine,
    pub any: &'static Routine,
    pub sum: &'static Routine,
    pub mean: &'static Routine,
    /// The routine that raises the error of `Operation::Finite`.
    pub not_finite: &'static Routine,
}

/// A global, or a variable that every agent of a kind has.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub storage: Storage,
    /// What it may ever hold. Inference narrows this.
    pub types: Types,
    /// What it may hold without this module storing it: its first value, and whatever routines put there.
    pub given: Types,
    /// It is part of where agents are, so `Effects::MOVES` and `CREATES` change it and `WRITES_VARIABLES` does not.
    pub spatial: bool,
    /// No number in it has a greater magnitude. It is infinite, or `ranges` makes it so, unless all are finite.
    pub bound: f64,
}

impl Variable {
    /// A variable that starts as the number 0 and may hold anything.
    pub fn new(name: impl Into<String>, storage: Storage) -> Variable {
        Variable {
            name: name.into(),
            storage,
            types: Types::ANY,
            given: Types::NUMBER,
            spatial: false,
            bound: f64::MAX,
        }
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
    /// A byte offset in the agent's row.
    Turtle(usize),
    Link(usize),
    /// A column.
    Patch(usize),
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
