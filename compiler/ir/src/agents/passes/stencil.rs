//! In a loop over all patches, works out every patch's sum or count over its neighbours beforehand.
//!
//! ```text
//! before                                             after
//! each patches commuting discard v0 |v1: patch| {    v5: boolean = try(1) {
//!   ..                                                 each patches stored discard v0 |v6: patch| {
//!   v4: number = routine neighbor_sum v1 v2 v3           v7: number = load heat v6
//!   store around v1 v4                                   setcell v8 v6 v7
//! }                                                    }
//!                                                      ..
//!                                                      v9: boolean = routine sum_around ..
//!                                                    ..
//!                                                    each patches commuting discard v0 |v1: patch| {
//!                                                      ..
//!                                                      v4: number = if usually true v5 {
//!                                                        v10: number = cell v11 v1
//!                                                        yield v10
//!                                                      } {
//!                                                        v12: number = routine neighbor_sum v1 v2 v3
//! ```
//!
//! Each patch's term is computed once rather than by each of its neighbours, and a vector kernel adds them up. If
//! any term fails or is no number, the loop keeps to its own way of summing, and so fails where it should.

use crate::agents::*;
use crate::*;
use logoc_core::{Effects, Status, Types};
use rustc_hash::{FxHashMap, FxHashSet};

pub fn run(module: &mut Module) {
    let Some(Dialect { intrinsics, .. }) = module.agents else { return };
    let analysis = EffectAnalysis::of(module);
    Builder::rewrite_bodies(module, |builder, body| {
        let mut integers = FxHashMap::default();
        body.visit(&mut |instruction| match (instruction.operation, instruction.result) {
            (Operation::Integer(integer), Some(result)) => _ = integers.insert(result, integer as u64),
            (Operation::Immediate(bits), Some(result)) => _ = integers.insert(result, bits),
            _ => {}
        });
        body.visit_regions(&mut |region| {
            for mut instruction in std::mem::take(&mut region.instructions) {
                if let Some(Each { source: Source::Patches, sink, .. }) = instruction.each()
                    && !matches!(sink, Sink::Any | Sink::First)
                    && let Some(patch) = instruction.regions[0].parameter
                    && let footprint = analysis.region(&instruction.regions[0])
                    && has_columns_to_itself(&instruction.regions[0], &footprint)
                {
                    let body = &mut instruction.regions[0];
                    let (patches, varying) = (instruction.inputs[0], body.definitions());
                    let mut stencils = Stencils {
                        builder,
                        intrinsics,
                        constants: &integers,
                        patches,
                        patch,
                        analysis: &analysis,
                        footprint,
                        varying,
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

/// Whether no other loop within the body can need the spare columns.
fn has_columns_to_itself(body: &Region, footprint: &Footprint) -> bool {
    !footprint.calls
        && !body.any(&mut |inner| matches!(inner.each(), Some(Each { source: Source::Patches, .. })))
}

struct Stencils<'a> {
    builder: &'a mut Builder,
    intrinsics: &'static Intrinsics,
    constants: &'a FxHashMap<ValueId, u64>,
    patches: ValueId,
    patch: ValueId,
    analysis: &'a EffectAnalysis,
    /// Of the loop's body.
    footprint: Footprint,
    varying: FxHashSet<ValueId>,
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
        match instruction.each() {
            Some(Each { source: Source::Neighbors(count), sink: Sink::Count, .. })
                if self.is_local(&instruction.regions[0]) =>
            {
                Some((instruction.regions[0].duplicate(self.builder.function_mut()), count == 8))
            }
            None if instruction.calls(self.intrinsics.neighbor_sum) => {
                let [column, corners] =
                    [1, 2].map(|index| self.constants.get(&instruction.inputs[index]).copied());
                let column = Some(column? as usize);
                let variable = VariableId::new(
                    self.builder
                        .module
                        .variables
                        .iter()
                        .position(|variable| variable.storage.patch_column() == column)?,
                );
                let corners =
                    corners.filter(|_| self.is_invariant(variable))? == logoc_core::value::tag::TRUE;
                let neighbor = self.builder.begin_with(Types::PATCH);
                let value = self.builder.load(Place::Variable(variable), Some(neighbor));
                Some((self.builder.end(Some(value)), corners))
            }
            _ => None,
        }
    }

    fn is_invariant(&self, variable: VariableId) -> bool {
        !self.analysis.changes(&self.footprint, Place::Variable(variable))
    }

    /// Whether a test depends only on its own patch, and on what the loop leaves alone.
    fn is_local(&self, test: &Region) -> bool {
        let own = test.definitions();
        let is_foreign = |value: &ValueId| self.varying.contains(value) && !own.contains(value);
        let invariant_reads =
            if self.footprint.stands_still() { Effects::READS_SPACE } else { Effects::PURE };
        !test.result.iter().any(is_foreign)
            && !self.analysis.region(test).uses_locals()
            && !test.any(&mut |inner| {
                let is_allowed = match inner.operation {
                    Operation::Load(Place::Variable(variable)) => {
                        self.is_invariant(variable)
                            && matches!(
                                self.builder.module[variable].storage,
                                Storage::Global(_) | Storage::Agent(Field { owner: Owner::Patch, .. })
                            )
                    }
                    // The loop's own way meets the error again.
                    Operation::Routine(routine) if routine.diverges => true,
                    operation => {
                        let Footprint { effects, loops, .. } = self.analysis.operation(operation);
                        !loops && effects.within(invariant_reads)
                    }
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
        let (builder, intrinsics) = (&mut *self.builder, self.intrinsics);
        self.columns += 1;
        let (first, number) = (builder.integer(0), builder.integer(self.columns));
        let (terms, sums) = (
            builder.report(intrinsics.spare_column, &[first]),
            builder.report(intrinsics.spare_column, &[number]),
        );
        let storing = builder.region(|builder| {
            let (patch, mut value) = (term.parameter?, term.result.take()?);
            if instruction.each().is_some() {
                value = builder.unary(Unary::ToNumber, value);
            }
            builder.emit(AgentOperation::SetCell.into(), &[terms, patch, value])
        });
        term.instructions.extend(storing.instructions);
        let attempt = builder.region(|builder| {
            builder.structure(
                Each { source: Source::Patches, order: Order::Stored, sink: Sink::Discard }.into(),
                &[self.patches],
                vec![term],
            );
            let corners = builder.immediate(corners);
            builder.routine(intrinsics.sum_around, &[number, corners])
        });
        let failed = builder.region(|builder| Some(builder.immediate(false)));
        let is_sound = builder.structure(Operation::Try(Status::Error as u8), &[], vec![attempt, failed]);

        let ready = builder.region(|builder| builder.emit(AgentOperation::Cell.into(), &[sums, self.patch]));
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
