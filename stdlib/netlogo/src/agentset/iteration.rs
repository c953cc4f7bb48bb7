//! What generated code calls to go through a set, and to build one. `logoc_world::layout` has the offsets.

use logoc_core::{Agent, Entry, Integer, List, Reusable, Value, routine};
use logoc_world::{AgentSet, Snapshot, World};

/// A snapshot of the members in stored order. It may list dead ones, unless the set is live.
#[routine(relation = SameAs(0), effects = READS_SPACE)]
fn stored_members(world: &World, set: &AgentSet) -> Snapshot {
    world.members(set)
}

/// A snapshot of the living members in shuffled order, for a body that neither draws nor kills.
#[routine(relation = SameAs(0), effects = READS_SPACE | DRAWS)]
fn shuffled_members(world: &mut World, set: &AgentSet) -> Snapshot {
    world.context.generator.mark();
    world.shuffled_members(set)
}

/// The same for a snapshot that was made for this loop alone.
#[routine(relation = SameAs(0), effects = READS_SPACE | DRAWS)]
fn shuffled_in_place(world: &mut World, snapshot: &Snapshot) -> Snapshot {
    world.context.generator.mark();
    // SAFETY: nothing else holds it.
    unsafe { world.shuffled_in_place(snapshot) }
}

/// Takes the list that `of` would give if it went in stored order, and makes its draws. The list is shuffled only if
/// that could change its least, greatest or sorted items; or, with `is_summed`, their total.
#[routine(effects = READS_SPACE | DRAWS, wide = true)]
fn shuffled_if_it_matters(
    world: &mut World,
    set: &AgentSet,
    values: Reusable<List>,
    is_summed: bool,
) -> List {
    /// So many whole numbers of up to this size add up exactly.
    const SMALL: f64 = (1_u64 << 26) as f64;
    const FEW: usize = 1 << 26;
    const SHIFT: f64 = (3_u64 << 51) as f64;
    let numbers = values.iter().map(|value| f64::from_bits(value.bits()));
    // Any other value reads as NaN, and fails both tests.
    let is_same_in_any_order = if is_summed {
        let is_small_and_whole = |number: f64| (number + SHIFT - SHIFT == number) & (number.abs() <= SMALL);
        values.len() <= FEW && numbers.fold(true, |all, number| all & is_small_and_whole(number))
    } else {
        numbers.fold(true, |all, number| all & !number.is_nan() & (number.to_bits() != (-0_f64).to_bits()))
    };
    if is_same_in_any_order {
        world.skip_shuffle(set);
        return List::clone(&values);
    }
    world.shuffled_like(set, values)
}

/// After a body of a shuffled snapshot has failed: takes back the draws that a lazy shuffle would not have made yet.
#[routine(effects = READS_SPACE | DRAWS)]
fn redraw(world: &mut World, set: &AgentSet, Integer(begun): Integer) {
    world.context.generator.rewind();
    let cursor = world.begin_shuffle(set);
    (0..begun).for_each(|_| _ = world.next_shuffled(&cursor));
}

/// The set of one living agent.
#[routine(relation = SetOf(0), effects = READS_SPACE)]
fn singleton(world: &World, agent: Agent) -> Snapshot {
    world.collect(agent.types().sets(), 1, [agent])
}

/// A snapshot of the members in stored order that generated code may overwrite.
#[routine(relation = SameAs(0), effects = READS_SPACE)]
fn private_copy(world: &World, set: &AgentSet) -> Snapshot {
    world.private_copy(set)
}

/// Advances the generator as a whole pass over the set would.
#[routine(effects = READS_SPACE | DRAWS)]
fn skip_shuffle(world: &mut World, set: &AgentSet) {
    world.skip_shuffle(set);
}

/// A new empty snapshot with room for all of a set's members. Generated code appends living agents in place,
/// and then passes it to `trimmed` if the model may keep it.
#[routine(relation = SameAs(0), effects = READS_SPACE)]
fn empty_like(world: &World, set: &AgentSet) -> Snapshot {
    world.draft(set.types(), world.places_in(set)).into_snapshot()
}

/// The same members, without much spare room.
#[routine(relation = SameAs(0), effects = READS_SPACE)]
fn trimmed(world: &World, snapshot: &Snapshot) -> Snapshot {
    world.trimmed(snapshot.clone())
}

/// `one-of` a set.
#[routine(relation = MemberOf(0), effects = READS_SPACE | DRAWS)]
fn one_of_set(world: &mut World, set: &AgentSet) -> Option<Agent> {
    world.one_of(set)
}

/// As `empty_like`, for members that were never in a set.
#[routine(effects = READS_SPACE)]
fn room(world: &World, Integer(types): Integer, Integer(members): Integer) -> Snapshot {
    world.draft(logoc_core::Types(types as u32), members).into_snapshot()
}

#[derive(Default)]
struct SpareColumns(Vec<Vec<f64>>);

logoc_core::fork_as_empty!(SpareColumns);

/// The address of a column with a number for each patch, for generated code's own use.
#[routine(effects = READS_SPACE | WRITES_STATE)]
fn spare_column(world: &mut World, Integer(number): Integer) -> Integer {
    let patches = world.count_live(logoc_core::LiveSet::PATCHES);
    let SpareColumns(columns) = world.context.state();
    columns.resize_with(columns.len().max(number + 1), Vec::new);
    columns[number].resize(patches, 0.0);
    Integer(columns[number].as_mut_ptr().expose_provenance())
}

/// Fills a spare column with the sums of column 0 over each patch's neighbours, and says whether all are finite.
#[routine(effects = READS_SPACE | WRITES_STATE)]
fn sum_around(world: &mut World, Integer(target): Integer, corners: bool) -> bool {
    let SpareColumns(mut columns) = std::mem::take(world.context.state());
    let (terms, sums) = columns.split_at_mut(target);
    let are_finite = world.sum_neighbors(&terms[0], corners, &mut sums[0]);
    *world.context.state() = SpareColumns(columns);
    are_finite
}

/// Runs a compiled vector loop over the patches, and gives how many it has done; see `World::vector_loop`. The inputs are
/// `words` of `variables`, and then the vector loop's own.
#[routine(effects = READS_SPACE | READS_VARIABLES | WRITES_AGENT_VARIABLES)]
fn share_vector_loop(world: &mut World, code: Integer, Integer(words): Integer, inputs: &[Value]) -> Integer {
    let (variables, inputs) = inputs.split_at(words);
    // SAFETY: the compiler passes a vector loop that it has made for this, with that vector loop's variables and inputs.
    Integer(unsafe {
        world.vector_loop(
            Entry::from_address::<World>(std::ptr::with_exposed_provenance(code.0)),
            variables,
            inputs,
        )
    })
}
