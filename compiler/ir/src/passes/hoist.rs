//! Moves work that is the same for every agent, such as testing a chooser, out of the loop over them.
//!
//! Only what can neither fail nor be seen is moved, since it may now run when it would not have. Plain loads and
//! constants move only with what needs them: by themselves they cost no more inside the loop than a spilled register.

use super::effects::Summaries;
use crate::*;
use logoc_core::{Effects, Types};
use rustc_hash::FxHashSet;

pub fn run(module: &mut Module) {
    let summaries = Summaries::of(module);
    let mut assigned = FxHashSet::default();
    module
        .functions
        .iter()
        .for_each(|function| assigned.extend(super::schedule::written_variables(&function.body)));
    let is_closed =
        !module.open && module.functions.iter().all(|function| function.linkage != Linkage::Imported);
    let globals: Vec<_> =
        module.variables.iter().map(|variable| matches!(variable.storage, Storage::Global(_))).collect();
    for function in &mut module.functions {
        let values = &function.values;
        function.body.visit_regions(&mut |region| {
            for mut instruction in std::mem::take(&mut region.instructions) {
                if let Operation::Each(Each { source: Source::Set | Source::Patches, .. }) =
                    instruction.operation
                {
                    let body = &mut instruction.regions[0];
                    let (written, runs_code) =
                        (super::schedule::written_variables(body), body.any(&mut |inner| inner.runs_code()));
                    // No routine that an agent may run changes a global.
                    let is_steady = |variable: VariableId| {
                        globals[variable.index()]
                            && if runs_code {
                                is_closed && !assigned.contains(&variable)
                            } else {
                                !written.contains(&variable)
                            }
                    };
                    let mut search = Search {
                        summaries: &summaries,
                        values,
                        is_steady: &is_steady,
                        varying: body.definitions(),
                        found: Vec::new(),
                    };
                    search.region(body);
                    extract(body, &search.worth_moving(), &mut region.instructions);
                }
                region.instructions.push(instruction);
            }
        });
    }
}

struct Search<'a> {
    summaries: &'a Summaries,
    values: &'a [Types],
    is_steady: &'a dyn Fn(VariableId) -> bool,
    /// The values that may differ from agent to agent.
    varying: FxHashSet<ValueId>,
    /// Each steady value, with those that it is made from and whether it is costly.
    found: Vec<(ValueId, Vec<ValueId>, bool)>,
}

impl Search<'_> {
    fn region(&mut self, region: &Region) {
        for instruction in &region.instructions {
            let mut needs = Vec::new();
            if let Some(result) = instruction.result
                && !matches!(instruction.operation, Operation::Narrow(_))
                && self.is_total(instruction, &mut needs)
                && self.all_steady(instruction, &mut needs)
            {
                let is_costly = matches!(
                    instruction.operation,
                    Operation::If { .. } | Operation::Routine(_) | Operation::Binary(Binary::Divide)
                );
                self.varying.remove(&result);
                self.found.push((result, needs, is_costly));
                continue;
            }
            for (index, inner) in instruction.regions.iter().enumerate() {
                if !matches!(instruction.operation, Operation::If { likely: Some(usual) } if usual != (index == 0))
                {
                    self.region(inner);
                }
            }
        }
    }

    /// Whether all that it uses and does not make itself is steady. Only those are left in `needs`.
    fn all_steady(&self, instruction: &Instruction, needs: &mut Vec<ValueId>) -> bool {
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
            Operation::Load(Place::Variable(variable)) => (self.is_steady)(variable),
            Operation::Routine(_) => {
                let summary = self.summaries.operation(instruction.operation);
                summary.raises == 0 && summary.effects == Effects::PURE && !types.meets(Types::COUNTED)
            }
            Operation::Binary(_) => types != Types::INTEGER,
            Operation::Number(_)
            | Operation::Immediate(_)
            | Operation::Constant(_)
            | Operation::Unary(_)
            | Operation::Compare(_)
            | Operation::Same
            | Operation::Select
            | Operation::Is(_)
            | Operation::Narrow(_)
            | Operation::If { .. } => true,
            _ => false,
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
