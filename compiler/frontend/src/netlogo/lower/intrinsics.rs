//! What the passes must know of NetLogo's routines.

use logoc_core::Types;
use logoc_ir::agents::Intrinsics;
use logoc_ir::{Content, Instruction, Linkage, Module, Operation, Place};
use logoc_netlogo::agentset::{self, iteration, spatial};
use logoc_netlogo::list::statistics;
use logoc_netlogo::{errors, link, patch};
use logoc_world::layout;

pub static INTRINSICS: Intrinsics = Intrinsics {
    stored: &iteration::STORED_MEMBERS,
    predraw: &iteration::SHUFFLED_MEMBERS,
    predraw_in_place: &iteration::SHUFFLED_IN_PLACE,
    shuffle_if_it_matters: &iteration::SHUFFLED_IF_IT_MATTERS,
    share_vector_loop: &iteration::SHARE_VECTOR_LOOP,
    redraw: &iteration::REDRAW,
    copy: &iteration::PRIVATE_COPY,
    skip_shuffle: &iteration::SKIP_SHUFFLE,
    empty_like: &iteration::EMPTY_LIKE,
    trim: &iteration::TRIMMED,
    room: &iteration::ROOM,
    spare_column: &iteration::SPARE_COLUMN,
    sum_around: &iteration::SUM_AROUND,
    neighbor_sum: &patch::NEIGHBOR_SUM,
    fusions: &[
        [&agentset::COUNT, &link::LINK_NEIGHBORS, &link::COUNT_LINK_NEIGHBORS],
        [&agentset::COUNT, &link::MY_LINKS, &link::COUNT_MY_LINKS],
        [&iteration::ONE_OF_SET, &spatial::TURTLES_HERE, &spatial::ONE_OF_HERE],
    ],
    singleton: &iteration::SINGLETON,
    neighbors: &patch::NEIGHBORS,
    neighbors4: &patch::NEIGHBORS4,
    here: &spatial::TURTLES_HERE,
    other: &agentset::OTHER,
    count: &agentset::COUNT,
    any: &agentset::ANY,
    sum: &statistics::SUM,
    mean: &statistics::MEAN,
    not_finite: &errors::NOT_FINITE,
};

pub fn asks_for_occupants(module: &Module) -> bool {
    module
        .functions
        .iter()
        .any(|function| function.body.any(&mut |inner| inner.calls(&spatial::LIST_OCCUPANTS)))
}

/// Has the world keep a list of the turtles on each patch, if any of the code, or what it calls, would read one.
pub fn ask_for_occupants(module: &mut Module, callees_need_them: bool) {
    let is_needed = callees_need_them
        || module.functions.iter().any(|function| {
            function.body.any(&mut |inner| match inner.operation {
                Operation::Load(place) => place == Place::context(layout::OCCUPANTS, Content::WORD),
                operation => {
                    operation.routine().is_some_and(|routine| routine.finds_turtles)
                        && inner.result.is_some_and(|set| function.types(set) != Types::PATCH_SET)
                }
            })
        });
    let roots =
        module.functions.iter_mut().filter(|function| is_needed && function.linkage == Linkage::Exported);
    for instructions in roots.map(|function| &mut function.body.instructions) {
        let site = instructions[0].site;
        instructions.insert(0, Instruction::plain(Operation::Routine(&spatial::LIST_OCCUPANTS), &[], site));
    }
}
