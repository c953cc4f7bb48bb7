//! Where each value is last used, and which loads can borrow what they read.
//!
//! Instructions are numbered in order, each before those in its regions. A use inside a nested region counts as a use
//! by the enclosing instruction that stands beside the definition, so a value is released in the region that made it.

use logoc_core::{Effects, Types};
use logoc_ir::{Base, Function, Instruction, Operation, Place, Region, ValueId};
use rustc_hash::FxHashMap;

/// The last use of a value that its region yields.
const REGION_END: usize = usize::MAX;

/// Routines that may release what a variable holds.
const RELEASES_VARIABLES: Effects =
    Effects::WRITES_VARIABLES.or(Effects::KILLS).or(Effects::CREATES).or(Effects::CALLS);

#[derive(Default)]
pub struct Lifetimes {
    /// For each instruction, the number of the first one after its regions.
    ends: Vec<usize>,
    values: Vec<Life>,
    /// The enclosing instruction at each depth, or `REGION_END`.
    path: Vec<usize>,
    loads: Vec<(ValueId, Place)>,
    /// The instructions that may overwrite each place, any variable, and any other memory.
    stores: FxHashMap<Place, Vec<usize>>,
    variable_stores: Vec<usize>,
    memory_stores: Vec<usize>,
}

#[derive(Clone, Copy, Default)]
struct Life {
    depth: usize,
    defined: usize,
    last_use: Option<usize>,
    /// Where the last use is over, inner regions included.
    reach: usize,
    uses: u32,
    /// This is that value, under a narrower type.
    same_as: Option<ValueId>,
    /// This is borrowed from inside that value.
    part_of: Option<ValueId>,
    borrows: bool,
}

impl Lifetimes {
    pub fn of(function: &Function) -> Lifetimes {
        let mut lifetimes =
            Lifetimes { values: vec![Life::default(); function.values.len()], ..Lifetimes::default() };
        lifetimes.region(function, &function.body);
        for (value, place) in std::mem::take(&mut lifetimes.loads) {
            lifetimes.values[value.index()].borrows = lifetimes.can_borrow(value, place);
        }
        lifetimes
    }

    /// The value that holds the reference, if this one is only a narrower view of it.
    pub fn holder(&self, value: ValueId) -> ValueId {
        self.values[value.index()].same_as.unwrap_or(value)
    }

    /// Whether the value is, or is borrowed from inside, `holder`.
    pub fn depends_on(&self, value: ValueId, holder: ValueId) -> bool {
        std::iter::successors(Some(value), |&value| self.source(value)).any(|value| value == holder)
    }

    fn source(&self, value: ValueId) -> Option<ValueId> {
        let life = &self.values[value.index()];
        life.same_as.or(life.part_of)
    }

    pub fn last_use(&self, value: ValueId) -> Option<usize> {
        self.values[value.index()].last_use
    }

    pub fn is_used_once(&self, value: ValueId) -> bool {
        self.values[value.index()].uses == 1
    }

    /// Whether the place that this was loaded from keeps it alive for as long as it is used.
    pub fn borrows(&self, value: ValueId) -> bool {
        self.values[value.index()].borrows
    }

    pub fn after(&self, position: usize) -> usize {
        self.ends[position]
    }

    fn mark_use(&mut self, value: ValueId) {
        self.values[value.index()].uses += 1;
        let mut next = Some(value);
        while let Some(value) = next {
            let life = &mut self.values[value.index()];
            (life.last_use, life.reach) = (Some(self.path[life.depth]), self.ends.len());
            next = self.source(value);
        }
    }

    fn region(&mut self, function: &Function, region: &Region) {
        let depth = self.path.len();
        self.path.push(REGION_END);
        region.parameter.iter().for_each(|parameter| self.values[parameter.index()].depth = depth);
        for instruction in &region.instructions {
            let position = self.ends.len();
            self.ends.push(position);
            self.path[depth] = position;
            instruction.inputs.iter().for_each(|&input| self.mark_use(input));
            self.note_stores(instruction, position);
            instruction.regions.iter().for_each(|inner| self.region(function, inner));
            self.ends[position] = self.ends.len();
            if let Some(result) = instruction.result {
                self.values[result.index()] = Life { depth, defined: position, ..Life::default() };
                if function.types(result).meets(Types::COUNTED) {
                    self.note_source(instruction, result);
                }
            }
        }
        self.path[depth] = REGION_END;
        region.result.iter().for_each(|&result| self.mark_use(result));
        self.path.pop();
    }

    fn note_source(&mut self, instruction: &Instruction, result: ValueId) {
        let first = instruction.inputs.first().map(|&input| self.holder(input));
        let life = &mut self.values[result.index()];
        match instruction.operation {
            Operation::Check { .. } | Operation::Narrow(_) => life.same_as = first,
            Operation::Item => life.part_of = first,
            Operation::Load(place) => {
                life.part_of = first.filter(|_| matches!(place, Place::Memory { base: Base::Object, .. }));
                self.loads.push((result, place));
            }
            _ => {}
        }
    }

    fn note_stores(&mut self, instruction: &Instruction, position: usize) {
        let effects = match instruction.operation {
            Operation::Store(place @ (Place::Local(_) | Place::Variable(_))) => {
                return self.stores.entry(place).or_default().push(position);
            }
            Operation::Forget(local) => {
                return self.stores.entry(Place::Local(local)).or_default().push(position);
            }
            operation if operation.runs_code() => Effects::EVERYTHING,
            operation => operation.unnamed_effects(),
        };
        if effects.meets(RELEASES_VARIABLES) {
            self.variable_stores.push(position);
        }
        if effects.meets(Effects::WRITES | Effects::CALLS) {
            self.memory_stores.push(position);
        }
    }

    fn can_borrow(&self, value: ValueId, place: Place) -> bool {
        let life = &self.values[value.index()];
        let end = match life.last_use {
            None => return true,
            Some(REGION_END) => life.reach,
            Some(last) => self.ends[last],
        };
        let spares = |stores: &[usize]| {
            stores.get(stores.partition_point(|&at| at < life.defined)).is_none_or(|&at| at >= end)
        };
        let unchanged = self.stores.get(&place).is_none_or(|stores| spares(stores));
        match place {
            Place::Local(_) => unchanged,
            Place::Variable(_) => unchanged && spares(&self.variable_stores),
            // Nothing says who owns a raw address, so any release could free it.
            Place::Memory { base: Base::Address, .. } if end > life.defined + 2 => false,
            Place::Memory { .. } => spares(&self.memory_stores),
        }
    }
}
