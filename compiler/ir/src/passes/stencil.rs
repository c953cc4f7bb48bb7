//! In a loop over all patches, works out every patch's sum or count over its neighbours beforehand.
//!
//! Each patch's term is computed once rather than by each of its neighbours, and a vector kernel adds them up. If any
//! term fails or is no number, the loop keeps to its own way of summing, and so fails where it should.

use super::effects::Summaries;
use super::schedule::written_variables;
use crate::*;
use logoc_core::{Effects, Status, Types};
use rustc_hash::{FxHashMap, FxHashSet};

pub fn run(module: &mut Module) {
    let Some(toolkit) = module.toolkit else { return };
    let summaries = Summaries::of(module);
    Builder::rewrite_bodies(module, |builder, body| {
        let mut integers = FxHashMap::default();
        body.visit(&mut |instruction| match (instruction.operation, instruction.result) {
            (Operation::Integer(integer), Some(result)) => _ = integers.insert(result, integer as u64),
            (Operation::Immediate(bits), Some(result)) => _ = integers.insert(result, bits),
            _ => {}
        });
        body.visit_regions(&mut |region| {
            for mut instruction in std::mem::take(&mut region.instructions) {
                if let Operation::Each(Each { source: Source::Patches, sink, .. }) = instruction.operation
                    && !matches!(sink, Sink::Any | Sink::First)
                    && let Some(patch) = instruction.regions[0]
                        .parameter
                        .filter(|_| is_plain(&instruction.regions[0], &summaries))
                {
                    let body = &mut instruction.regions[0];
                    let (patches, written, varying) =
                        (instruction.inputs[0], written_variables(body), body.definitions());
                    let stands_still = !summaries
                        .region(body)
                        .effects
                        .meets(Effects::MOVES | Effects::CREATES | Effects::KILLS);
                    let mut stencils = Stencils {
                        builder,
                        toolkit,
                        constants: &integers,
                        patches,
                        patch,
                        written,
                        varying,
                        stands_still,
                        columns: 0,
                    };
                    stencils.builder.begin();
                    stencils.region(body);
                    region.instructions.extend(builder.end(None).instructions);
                }
                region.instructions.push(instruction);
            }
        });
    });
}

/// Whether every variable that the body changes can be seen, and no other loop within it needs the spare columns.
fn is_plain(body: &Region, summaries: &Summaries) -> bool {
    !body.any(&mut |inner| match inner.operation {
        Operation::Each(each) => each.source == Source::Patches,
        Operation::Store(_) => false,
        operation => {
            inner.runs_code() || summaries.operation(operation).effects.meets(Effects::WRITES_VARIABLES)
        }
    })
}

struct Stencils<'a> {
    builder: &'a mut Builder,
    toolkit: &'static Toolkit,
    constants: &'a FxHashMap<ValueId, u64>,
    patches: ValueId,
    patch: ValueId,
    written: Vec<VariableId>,
    varying: FxHashSet<ValueId>,
    /// Whether the loop leaves every agent where it is.
    stands_still: bool,
    columns: i64,
}

impl Stencils<'_> {
    fn region(&mut self, region: &mut Region) {
        for instruction in &mut region.instructions {
            self.builder.at_site(instruction.site);
            match self.term(instruction) {
                Some((term, corners)) => self.replace(instruction, term, corners),
                None => instruction.regions.iter_mut().for_each(|inner| self.region(inner)),
            }
        }
    }

    /// What each neighbour adds, and whether the corners count.
    fn term(&mut self, instruction: &Instruction) -> Option<(Region, bool)> {
        instruction.inputs.first().filter(|&&centre| centre == self.patch)?;
        match instruction.operation {
            Operation::Each(Each { source: Source::Neighbors(count), sink: Sink::Count, .. })
                if self.is_local(&instruction.regions[0]) =>
            {
                Some((instruction.regions[0].duplicate(self.builder.function_mut()), count == 8))
            }
            Operation::Routine(routine) if routine.is(self.toolkit.neighbor_sum) => {
                let [column, corners] =
                    [1, 2].map(|index| self.constants.get(&instruction.inputs[index]).copied());
                let storage = Storage::Patch(column? as usize);
                let variable = VariableId::new(
                    self.builder.module.variables.iter().position(|variable| variable.storage == storage)?,
                );
                let corners =
                    corners.filter(|_| !self.written.contains(&variable))? == logoc_core::value::tag::TRUE;
                let neighbor = self.builder.begin_with(Types::PATCH);
                let value = self.builder.load(Place::Variable(variable), Some(neighbor));
                Some((self.builder.end(Some(value)), corners))
            }
            _ => None,
        }
    }

    /// Whether a test depends only on its own patch, and on what the loop leaves alone.
    fn is_local(&self, test: &Region) -> bool {
        let own = test.definitions();
        let is_foreign = |value: &ValueId| self.varying.contains(value) && !own.contains(value);
        !test.result.iter().any(is_foreign)
            && !test.any(&mut |inner| {
                let is_allowed = match inner.operation {
                    Operation::Load(Place::Variable(variable)) => {
                        !self.written.contains(&variable)
                            && matches!(
                                self.builder.module[variable].storage,
                                Storage::Global(_) | Storage::Patch(_)
                            )
                    }
                    Operation::Routine(routine) => {
                        routine.effects == Effects::PURE
                            || routine.diverges
                            || self.stands_still && routine.effects == Effects::READS_SPACE
                    }
                    Operation::Load(_)
                    | Operation::Store(_)
                    | Operation::Each(_)
                    | Operation::Loop(_)
                    | Operation::Exists
                    | Operation::DrawBelow
                    | Operation::DrawFraction => false,
                    _ => true,
                };
                !is_allowed
                    || inner
                        .inputs
                        .iter()
                        .chain(inner.regions.iter().flat_map(|region| &region.result))
                        .any(is_foreign)
            })
    }

    /// Adds the code that fills a column of sums, and makes the instruction read that column if it is sound.
    fn replace(&mut self, instruction: &mut Instruction, mut term: Region, corners: bool) {
        let (builder, toolkit) = (&mut *self.builder, self.toolkit);
        self.columns += 1;
        let (first, number) = (builder.integer(0), builder.integer(self.columns));
        let (terms, sums) =
            (builder.report(toolkit.spare_column, &[first]), builder.report(toolkit.spare_column, &[number]));
        let storing = builder.region(|builder| {
            let (patch, mut value) = (term.parameter?, term.result.take()?);
            if matches!(instruction.operation, Operation::Each(_)) {
                value = builder.unary(Unary::ToNumber, value);
            }
            builder.emit(Operation::SetCell, &[terms, patch, value])
        });
        term.instructions.extend(storing.instructions);
        let attempt = builder.region(|builder| {
            builder.structure(
                Operation::Each(Each { source: Source::Patches, order: Order::Stored, sink: Sink::Discard }),
                &[self.patches],
                vec![term],
            );
            let corners = builder.immediate(corners);
            builder.routine(toolkit.sum_around, &[number, corners])
        });
        let failed = builder.region(|builder| Some(builder.immediate(false)));
        let is_sound = builder.structure(Operation::Try(Status::Error as u8), &[], vec![attempt, failed]);

        let ready = builder.region(|builder| builder.emit(Operation::Cell, &[sums, self.patch]));
        let result = Some(builder.function_mut().new_value(Types::NUMBER));
        let own_way = Region {
            parameter: None,
            instructions: vec![Instruction { result, ..instruction.clone() }],
            result,
        };
        instruction.operation = Operation::If { likely: Some(true) };
        (instruction.inputs, instruction.regions) = (is_sound.into_iter().collect(), vec![ready, own_way]);
    }
}
