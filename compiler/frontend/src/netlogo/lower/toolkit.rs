//! What the passes must know of NetLogo's routines.

use logoc_core::Types;
use logoc_ir::{Content, Instruction, Linkage, Module, Operation, Place, Toolkit};
use logoc_stdlib::netlogo::agentset::{self, iteration, spatial};
use logoc_stdlib::netlogo::list::{sorting, statistics};
use logoc_stdlib::netlogo::turtle::creation;
use logoc_stdlib::netlogo::{complaint, link, patch, plotting, remembered};
use logoc_world::layout;

pub static TOOLKIT: Toolkit = Toolkit {
    stored: &iteration::STORED_MEMBERS,
    predraw: &iteration::SHUFFLED_MEMBERS,
    predraw_in_place: &iteration::SHUFFLED_IN_PLACE,
    makers: &[
        &agentset::OTHER,
        &creation::CREATE_ORDERED_TURTLES,
        &creation::CREATE_TURTLES,
        &creation::HATCH,
        &creation::SPROUT,
        &link::IN_LINK_NEIGHBORS,
        &link::LINK_NEIGHBORS,
        &link::MY_IN_LINKS,
        &link::MY_LINKS,
        &link::MY_OUT_LINKS,
        &link::OUT_LINK_NEIGHBORS,
        &patch::NEIGHBORS,
        &patch::NEIGHBORS4,
        &patch::PATCH_COLUMN,
        &patch::PATCH_ROW,
        &spatial::AT_POINTS,
        &spatial::IN_CONE,
        &spatial::IN_RADIUS,
        &spatial::TURTLES_AT,
        &spatial::TURTLES_HERE,
        &spatial::TURTLES_ON,
    ],
    shuffle_if_it_matters: &iteration::SHUFFLED_IF_IT_MATTERS,
    unordered: &[
        &statistics::MAX,
        &statistics::MEDIAN,
        &statistics::MIN,
        &sorting::SORT,
        &plotting::HISTOGRAM,
    ],
    unbounded: &[&remembered::EXPONENTIAL, &remembered::POWER],
    share_sweep: &iteration::SHARE_SWEEP,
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
    not_finite: &complaint::NOT_FINITE,
};

pub fn asks_for_occupants(module: &Module) -> bool {
    let asks = &mut |inner: &Instruction| inner.calls_any(&[&spatial::LIST_OCCUPANTS]);
    module.functions.iter().any(|function| function.body.any(asks))
}

/// Has the world keep a list of the turtles on each patch, if this code or the resident code that it may call reads one.
pub fn ask_for_occupants(module: &mut Module, resident_reads: bool) {
    let finders = [
        &spatial::AT_POINTS,
        &spatial::IN_CONE,
        &spatial::IN_CONE_NOWRAP,
        &spatial::IN_RADIUS,
        &spatial::IN_RADIUS_NOWRAP,
        &spatial::TURTLES_AT,
        &spatial::TURTLES_HERE,
        &spatial::TURTLES_ON,
    ];
    let is_needed = resident_reads
        || module.functions.iter().any(|function| {
            function.body.any(&mut |inner| match inner.operation {
                Operation::Load(place) => place == Place::context(layout::OCCUPANTS, Content::WORD),
                _ => {
                    inner.calls_any(&finders)
                        && inner.result.is_some_and(|set| function.types(set) != Types::PATCH_SET)
                }
            })
        });
    let roots =
        module.functions.iter_mut().filter(|function| is_needed && function.linkage == Linkage::Exported);
    for instructions in roots.map(|function| &mut function.body.instructions) {
        let (operation, site) = (Operation::Routine(&spatial::LIST_OCCUPANTS), instructions[0].site);
        instructions.insert(
            0,
            Instruction { result: None, operation, inputs: Default::default(), regions: Vec::new(), site },
        );
    }
}
