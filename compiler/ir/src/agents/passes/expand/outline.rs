//! Makes a vector loop a function of its own, so that threads can each run it over a part of a large world.

use super::UndoLog;
use crate::agents::*;
use crate::*;
use logoc_core::Types;
use rustc_hash::{FxHashMap, FxHashSet};

/// Adds the code that runs a vector loop over all patches, and gives how many it has done.
pub fn share(
    builder: &mut Builder,
    intrinsics: &Intrinsics,
    mut body: Region,
    footprint: &Footprint,
    undo: Option<&UndoLog>,
) -> ValueId {
    let mut columns = Vec::new();
    let is_at_risk = may_stop(builder, &body);
    for variable in footprint.written_variables().filter(|_| is_at_risk) {
        if let Some(column) = builder.module[variable].storage.patch_column() {
            let log = undo.and_then(|undo| undo.log_of(variable)).unwrap_or_else(|| builder.integer(0));
            columns.extend([builder.integer(column as i64), log]);
        }
    }
    load_outer_locals(builder, &mut body);
    let inputs = free_values(&body);
    let function = function_of(builder, body, &inputs);
    let mut arguments =
        vec![builder.value(Operation::Address(function), &[]), builder.integer(columns.len() as i64)];
    for input in columns.into_iter().chain(inputs) {
        // An index or an address has the bits of a tiny number.
        let is_raw = builder.types(input) == Types::INTEGER;
        arguments.push(if is_raw { builder.unary(Unary::FromBits(Types::NUMBER), input) } else { input });
    }
    builder.report(intrinsics.share_vector_loop, &arguments)
}

fn may_stop(builder: &Builder, body: &Region) -> bool {
    body.any(&mut |instruction| match instruction.operation {
        Operation::Unreachable | Operation::Finite(_) | Operation::Check { .. } => true,
        Operation::Store(Place::Variable(variable)) => builder.module[variable].types.meets(Types::COUNTED),
        _ => false,
    })
}

/// Moves the loads of locals that the body does not set to before it, and drops what means nothing in a vector loop.
fn load_outer_locals(builder: &mut Builder, body: &mut Region) {
    let mut own = FxHashSet::default();
    body.visit(&mut |instruction| {
        if let Operation::Store(Place::Local(local)) = instruction.operation {
            own.insert(local);
        }
    });
    body.visit_regions(&mut |region| {
        region.instructions.retain(|instruction| match instruction.operation {
            Operation::Load(Place::Local(local)) if !own.contains(&local) => {
                builder.push(instruction.clone());
                false
            }
            operation => !matches!(operation, Operation::Blame | Operation::Forget(_)),
        })
    });
}

/// The values that a region uses and does not define, each once.
fn free_values(body: &Region) -> Vec<ValueId> {
    let (mut known, mut free) = (body.definitions(), Vec::new());
    body.visit(&mut |instruction| {
        let yielded = instruction.regions.iter().filter_map(|region| region.result.as_ref());
        free.extend(instruction.inputs.iter().chain(yielded).filter(|&&value| known.insert(value)));
    });
    free
}

/// It takes the first patch's index, the end, and the inputs, and gives where it stopped.
fn function_of(builder: &mut Builder, mut body: Region, inputs: &[ValueId]) -> FunctionId {
    let outer = builder.function();
    let mut defined = Vec::from_iter(body.definitions());
    defined.sort_unstable();
    let defined: Vec<_> = defined.into_iter().map(|value| (value, outer.types(value))).collect();
    let types = [Types::INTEGER; 2].into_iter().chain(inputs.iter().map(|&input| outer.types(input)));
    let (types, outer_locals, labels) = (types.collect::<Vec<_>>(), outer.locals.clone(), outer.labels);
    let name = format!("{} (vector loop {})", outer.name, builder.module.functions.len());
    let function =
        builder.declare(name, Convention::Uniform, Linkage::Internal, &types, Some(Types::INTEGER));
    let parameters = builder.begin_function(function, "");
    builder.function_mut().labels = labels;

    let mut values: FxHashMap<_, _> = inputs.iter().copied().zip(parameters[2..].iter().copied()).collect();
    values.extend(defined.into_iter().map(|(old, types)| (old, builder.function_mut().new_value(types))));
    body.rename(|value| values[&value]);
    let mut locals = FxHashMap::default();
    body.visit_regions(&mut |region| {
        for instruction in &mut region.instructions {
            if let Operation::Load(Place::Local(local)) | Operation::Store(Place::Local(local)) =
                &mut instruction.operation
            {
                *local = *locals.entry(*local).or_insert_with(|| builder.local(outer_locals[local.index()]));
            }
        }
    });
    let done = builder.local_with(Types::INTEGER, parameters[0]);
    builder.add(AgentOperation::VectorLoop { done, tally: None }.into(), &parameters[1..2], vec![body], None);
    let reached = builder.get(done);
    builder.end_function(Some(reached));
    function
}
