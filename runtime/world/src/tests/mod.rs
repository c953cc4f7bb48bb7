//! Seeded random histories of a world, checked against plain definitions.

mod foreign;
mod kernels;
mod populations;
mod searches;

use std::sync::Arc;

use logoc_core::Generator;
use logoc_formats::model::{Breed, Dimensions, Model};

use crate::{Point, World};

/// A world with one patch variable, two breeds of turtle, and an undirected and a directed breed of link.
fn world(seed: i32, width: i32, height: i32) -> Box<World> {
    let breed = |name: &str, directed| Breed {
        plural: format!("{name}s"),
        singular: name.to_owned(),
        directed,
        own: vec![format!("{name}-age")],
    };
    let mut model = Model::default();
    model.schema.patches_own = vec!["heat".to_owned()];
    model.schema.breeds = vec![breed("ant", false), breed("bee", false)];
    model.schema.link_breeds = vec![breed("path", false), breed("street", true)];
    model.view.dimensions = Dimensions {
        min_pxcor: -(width / 3),
        max_pxcor: width - 1 - width / 3,
        min_pycor: -(height / 2),
        max_pycor: height - 1 - height / 2,
        wraps_x: seed & 1 == 0,
        wraps_y: seed & 2 == 0,
    };
    let mut world = World::new(Arc::new(model)).unwrap();
    world.context.generator = Generator::new(seed);
    world.list_occupants();
    world
}

/// One in three lies on the border of a patch or at its centre.
fn random_point(world: &mut World) -> Point {
    let (grid, random) = (world.grid, &mut world.context.generator);
    let coarse = random.below(3) == 0;
    let [x, y] = [grid.x, grid.y].map(|axis| {
        let offset = random.double() * axis.size;
        axis.low + if coarse { (offset * 2.0).floor() / 2.0 } else { offset }
    });
    Point { x, y }
}
