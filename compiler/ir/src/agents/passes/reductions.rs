//! Finds the reductions: the globals and locals that every member of a loop may change, and that still end the same in any order.

use crate::*;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq)]
pub enum Change {
    /// The bits of the one number that is ever added to it.
    Step(u64),
    /// The bits of the one constant that it is ever set to. The loop does not read it.
    Flag(u64),
}

#[derive(Default)]
struct DefUse<'a> {
    definitions: FxHashMap<ValueId, &'a Instruction>,
    uses: FxHashMap<ValueId, u32>,
    loads: FxHashMap<Place, usize>,
}

pub type Reductions = Vec<(Place, Change)>;

pub fn of(body: &Region) -> Reductions {
    let (mut def_use, mut regions) = (DefUse::default(), vec![body]);
    body.visit(&mut |instruction| {
        def_use.definitions.extend(instruction.result.map(|result| (result, instruction)));
        let yielded = instruction.regions.iter().filter_map(|region| region.result.as_ref());
        instruction
            .inputs
            .iter()
            .chain(yielded)
            .for_each(|&input| *def_use.uses.entry(input).or_default() += 1);
        if let Operation::Load(place) = instruction.operation {
            *def_use.loads.entry(place).or_default() += 1;
        }
        regions.extend(&instruction.regions);
    });
    let mut stores = indexmap::IndexMap::<Place, Vec<Option<Change>>>::new();
    for region in regions {
        for (index, instruction) in region.instructions.iter().enumerate() {
            if let (Operation::Store(place @ (Place::Variable(_) | Place::Local(_))), &[stored]) =
                (instruction.operation, &instruction.inputs[..])
            {
                let before = &region.instructions[..index];
                stores.entry(place).or_default().push(def_use.change(place, stored, before));
            }
        }
    }
    let agreed = |(place, changes): (Place, Vec<Option<Change>>)| {
        let change = changes[0].filter(|_| changes.iter().all(|other| *other == changes[0]))?;
        let own_loads = if let Change::Step(_) = change { changes.len() } else { 0 };
        (def_use.loads.get(&place).copied().unwrap_or(0) == own_loads).then_some((place, change))
    };
    stores.into_iter().filter_map(agreed).collect()
}

impl DefUse<'_> {
    fn change(&self, place: Place, stored: ValueId, before: &[Instruction]) -> Option<Change> {
        match self.definitions.get(&stored)?.operation {
            Operation::Number(number) => return Some(Change::Flag(number.to_bits())),
            Operation::Immediate(bits) => return Some(Change::Flag(bits)),
            _ => {}
        }
        // Nothing may come between the load and the store but the addition.
        let [load, step, sum] = before.last_chunk()?;
        let (Operation::Load(loaded), Operation::Number(amount), Operation::Binary(Binary::Add)) =
            (load.operation, step.operation, sum.operation)
        else {
            return None;
        };
        let is_whole = loaded == place
            && sum.result == Some(stored)
            && sum.inputs[..] == [load.result?, step.result?]
            && [load.result?, stored].iter().all(|value| self.uses[value] == 1);
        is_whole.then_some(Change::Step(amount.to_bits()))
    }
}
