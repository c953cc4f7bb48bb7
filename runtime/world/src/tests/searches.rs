use logoc_core::{Agent, LiveSet};

use super::{random_point, world};
use crate::AgentSet;

#[test]
fn a_radius_finds_exactly_those_within_it() {
    let sizes = [(1, 1), (2, 3), (4, 9), (5, 5), (6, 1), (31, 24)];
    for (seed, (width, height)) in sizes.into_iter().flat_map(|size| (0..4).map(move |seed| (seed, size))) {
        let mut world = world(seed, width, height);
        for index in 0..60 {
            let breed = LiveSet::turtle_breed(usize::from(index % 20 == 0));
            let (turtle, point) =
                (world.create_random_turtle(breed, world.patch(0)).unwrap(), random_point(&mut world));
            world.move_to(turtle, point).unwrap();
        }
        let some = world.n_of(&LiveSet::TURTLES.into(), 40);
        some.iter().step_by(9).for_each(|agent| world.kill_turtle(agent.turtle().unwrap()));
        let sources: [AgentSet; 4] =
            [LiveSet::TURTLES.into(), LiveSet::turtle_breed(1).into(), LiveSet::PATCHES.into(), some.into()];
        for turtle in world.turtles_of(LiveSet::TURTLES).into_iter().step_by(5) {
            for (radius, source) in [0.0, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 11.5, 100.0]
                .into_iter()
                .flat_map(|r| sources.iter().map(move |s| (r, s)))
            {
                let center = world.turtle(turtle).position();
                let near = |&agent: &Agent| world.grid.distance(center, world.position(agent)) <= radius;
                let expected: Vec<Agent> = world.sorted(source).into_iter().filter(near).collect();
                let found = world.in_radius(turtle.into(), source, radius);
                assert_eq!(world.sorted(found.as_set()), expected, "{seed} {width} {height} {radius}");
                assert!(radius <= 2.0 || found.is_sorted_by_key(|&agent| world.patch_of(agent).slot()));
                assert_eq!(*world.in_cone(turtle, source, radius, 360.0, true).unwrap(), *found);
            }
        }
    }
}
