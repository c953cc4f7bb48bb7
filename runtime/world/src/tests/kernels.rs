use logoc_core::Value;
use logoc_core::vector::Width;
use logoc_formats::model::PatchVariable;

use super::world;
use crate::World;
use crate::geometry::{STEPS, floor, normal_heading};
use crate::stencil::Field;

const HEAT: usize = PatchVariable::COUNT;

fn heated(seed: i32, width: i32, height: i32) -> (Box<World>, Vec<f64>) {
    let mut world = world(seed, width, height);
    let numbers: Vec<f64> =
        (0..width * height).map(|_| world.context.generator.double() * 200.0 - 100.0).collect();
    for (index, &number) in numbers.iter().enumerate() {
        world.set_patch_variable(world.patch(index), HEAT, number.into()).unwrap();
    }
    (world, numbers)
}

fn diffused_plainly(world: &World, numbers: &[f64], rate: f64, corners: bool) -> Vec<f64> {
    let diffuse = |patch| {
        let own = numbers[logoc_core::Patch::slot(patch)];
        let sum = |steps: &[(i32, i32)]| {
            let beside = |&(right, down): &(i32, i32)| world.patch_beside(patch, right, down);
            let mut four: Vec<f64> =
                steps.iter().map(|step| beside(step).map_or(own, |other| numbers[other.slot()])).collect();
            four.sort_by(f64::total_cmp);
            (four[0] + four[1]) + (four[2] + four[3])
        };
        let mean = if corners { (sum(&STEPS[..4]) + sum(&STEPS[4..])) / 8.0 } else { sum(&STEPS[..4]) / 4.0 };
        own + rate * (mean - own)
    };
    world.all_patches().map(diffuse).collect()
}

#[test]
fn kernels_agree_with_their_definitions_at_every_width() {
    let small = [(2, 2), (2, 7), (3, 3), (4, 2), (19, 5), (37, 11)]
        .into_iter()
        .flat_map(|size| (0..4).map(move |seed| (seed, size)));
    // The last is large enough to be shared among threads.
    for (seed, (width, height)) in small.chain([(1, (401, 333))]) {
        let (world, numbers) = heated(seed, width, height);
        for corners in [true, false] {
            let diffused = diffused_plainly(&world, &numbers, 0.37, corners);
            let sum =
                |patch| world.neighbors(patch, corners).fold(0.0, |sum, other| sum + numbers[other.slot()]);
            let sums: Vec<f64> = world.all_patches().map(sum).collect();
            for vectors in Width::available() {
                let field = Field { grid: &world.grid, numbers: &numbers, vectors };
                let mut target = vec![f64::NAN; numbers.len()];
                assert!(field.diffuse(0.37, corners, &mut target));
                assert!(target == diffused, "{seed} {width} {height} {corners} {vectors:?}");
                assert!(field.sum_neighbors(&world.patches.neighbors, corners, &mut target));
                assert!(target == sums, "{seed} {width} {height} {corners} {vectors:?}");
            }
        }
    }
}

#[test]
fn a_value_that_is_no_number_stops_diffusion_wherever_it_is() {
    for index in 0..35 {
        let (mut world, _) = heated(index, 7, 5);
        let text = Value::from("hot");
        world.set_patch_variable(world.patch(index as usize), HEAT, text.clone()).unwrap();
        let before: Vec<u64> = world.column(HEAT).iter().map(Value::bits).collect();
        assert!(world.diffuse(HEAT, 0.5, index % 2 == 0).is_err());
        assert!(world.column(HEAT).iter().map(Value::bits).eq(before));
        drop(world);
        assert_eq!(text.references(), 1);
    }
}

#[test]
fn quick_roundings_agree_with_the_plain_ones() {
    for edge in (-1500..1500).map(|half| f64::from(half) / 2.0) {
        for number in [edge.next_down(), edge, edge.next_up(), edge + 0.1, edge - 1e-15] {
            assert_eq!(f64::from(floor(number)), number.floor());
            let plain =
                if (0.0..360.0).contains(&number) { number } else { (number % 360.0 + 360.0) % 360.0 };
            assert_eq!(normal_heading(number).to_bits(), plain.to_bits(), "{number}");
        }
    }
}
