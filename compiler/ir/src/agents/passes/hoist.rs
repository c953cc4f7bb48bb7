//! Loop-invariant code motion: moves work that is the same for every agent, such as testing a chooser, out of the
//! loop over them.
//!
//! ```text
//! before                                         after
//! each set shuffled discard v0 |v1: turtle| {    v2: number = load rate
//!   blame v1                                     v3: number = 3.0
//!   v2: number = load rate                       v4: number = divide v2 v3
//!   v3: number = 3.0                             each set shuffled discard v0 |v1: turtle| {
//!   v4: number = divide v2 v3                      blame v1
//!   store share v1 v4                              store share v1 v4
//! }                                              }
//! ```
//!
//! Only what can neither fail nor be seen is moved, since it may now run when it would not have. Plain loads and
//! constants move only with what needs them: by themselves they cost no more inside the loop than a spilled
//! register.

use crate::agents::*;
use crate::*;
use logoc_core::Types;
use rustc_hash::FxHashSet;

pub fn run(module: &mut Module) {
    if module.agents.is_none() {
        return;
    }
    let analysis = EffectAnalysis::of(module);
    let globals: Vec<_> =
        module.variables.iter().map(|variable| matches!(variable.storage, Storage::Global(_))).collect();
    for function in &mut module.functions {
        let values = &function.values;
        function.body.visit_regions(&mut |region| {
            for mut instruction in std::mem::take(&mut region.instructions) {
                if let Some(Each { source: Source::Set | Source::Patches, .. }) = instruction.each() {
                    let body = &mut instruction.regions[0];
                    let footprint = analysis.region(body);
                    // An agent whose variable the body reads might be dead before the loop.
                    let is_invariant = |variable: VariableId| {
                        globals[variable.index()] && !analysis.changes(&footprint, Place::Variable(variable))
                    };
                    let mut invariants = Invariants {
                        values,
                        is_invariant: &is_invariant,
                        varying: body.definitions(),
                        found: Vec::new(),
                    };
                    invariants.region(body);
                    extract(body, &invariants.worth_moving(), &mut region.instructions);
                }
                region.instructions.push(instruction);
            }
        });
    }
}

struct Invariants<'a> {
    values: &'a [Types],
    is_invariant: &'a dyn Fn(VariableId) -> bool,
    /// The values that may differ from agent to agent.
    varying: FxHashSet<ValueId>,
    /// Each invariant value, with those that it is made from and whether it is costly.
    found: Vec<(ValueId, Vec<ValueId>, bool)>,
}

impl Invariants<'_> {
    fn region(&mut self, region: &Region) {
        for instruction in &region.instructions {
            let mut needs = Vec::new();
            if let Some(result) = instruction.result
                && !matches!(instruction.operation, Operation::Narrow(_))
                && self.is_total(instruction, &mut needs)
                && self.all_invariant(instruction, &mut needs)
            {
                let is_costly = matches!(
                    instruction.operation,
                    Operation::If { .. } | Operation::Routine(_) | Operation::Binary(Binary::Divide)
                );
                self.varying.remove(&result);
                self.found.push((result, needs, is_costly));
                continue;
            }
            instruction.regions[instruction.usual_regions()].iter().for_each(|inner| self.region(inner));
        }
    }

    /// Whether all that it uses and does not make itself is invariant. Only those are left in `needs`.
    fn all_invariant(&self, instruction: &Instruction, needs: &mut Vec<ValueId>) -> bool {
        for region in &instruction.regions {
            let own = region.definitions();
            needs.retain(|value| !own.contains(value));
        }
        !needs.iter().any(|value| self.varying.contains(value))
    }

    /// Whether it always gives the same result for the same inputs, which it adds to `needs`.
    fn is_total(&self, instruction: &Instruction, needs: &mut Vec<ValueId>) -> bool {
        let types = instruction.result.map_or(Types::NONE, |result| self.values[result.index()]);
        let is_total = match instruction.operation {
            Operation::Load(Place::Variable(variable)) => (self.is_invariant)(variable),
            Operation::If { .. } => true,
            // The test that it rests on may stay behind, and then only plain bits are safe to misread.
            Operation::Narrow(_) => !types.meets(Types::COUNTED),
            operation => operation.is_speculable(types),
        };
        needs.extend(
            instruction
                .inputs
                .iter()
                .copied()
                .chain(instruction.regions.iter().filter_map(|region| region.result)),
        );
        is_total
            && instruction
                .regions
                .iter()
                .flat_map(|region| &region.instructions)
                .all(|inner| self.is_total(inner, needs))
    }

    fn worth_moving(self) -> FxHashSet<ValueId> {
        let mut moved = FxHashSet::default();
        for (value, needs, is_costly) in self.found.into_iter().rev() {
            if is_costly || moved.contains(&value) {
                moved.extend(needs.into_iter().chain([value]));
            }
        }
        moved
    }
}

fn extract(region: &mut Region, moved: &FxHashSet<ValueId>, outside: &mut Vec<Instruction>) {
    for mut instruction in std::mem::take(&mut region.instructions) {
        if instruction.result.is_some_and(|result| moved.contains(&result)) {
            outside.push(instruction);
        } else {
            instruction.regions.iter_mut().for_each(|inner| extract(inner, moved, outside));
            region.instructions.push(instruction);
        }
    }
}
