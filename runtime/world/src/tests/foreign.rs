//! Handles that a world never gave out.

use logoc_core::{Agent, Link, LiveSet, Patch, Turtle, Types, Value, panics};

use super::world;
use crate::{Point, Snapshot, World};

/// The last turtle, patch and link of a larger world, which is gone.
fn strangers() -> (Turtle, Patch, Link) {
    let mut large = world(0, 40, 40);
    let (patch, breed) = (large.patch(large.patch_count() - 1), LiveSet::link_breed(0));
    let turtles = [(); 500].map(|()| large.create_random_turtle(LiveSet::TURTLES, patch).unwrap());
    let links = turtles.windows(2).map(|ends| large.create_link(ends[0], ends[1], breed).unwrap().unwrap());
    (turtles[499], patch, links.collect::<Vec<_>>()[498])
}

fn small_world() -> (Box<World>, Turtle) {
    let mut small = world(0, 3, 3);
    let own = small.create_random_turtle(LiveSet::TURTLES, small.patch(0)).unwrap();
    (small, own)
}

#[test]
fn an_agent_of_another_world_is_not_alive_here() {
    let ((turtle, patch, link), (mut small, own)) = (strangers(), small_world());
    for agent in [Agent::from(turtle), patch.into(), link.into()] {
        assert!(!small.is_alive(agent));
        assert_eq!(small.count(&Snapshot::new(agent.types().sets(), vec![agent]).into()), 0);
    }
    small.kill_turtle(turtle);
    small.kill_link(link);
    assert!(small.jump(turtle, 1.0).is_err());
    assert_eq!(small.create_link_as_given(own, turtle, LiveSet::LINKS).unwrap(), None);
    assert_eq!((small.turtle_numbered(499), small.turtles_of(LiveSet::TURTLES)), (None, vec![own]));
}

#[test]
fn reaching_into_an_agent_of_another_world_is_refused() {
    let ((turtle, patch, link), breed) = (strangers(), LiveSet::turtle_breed(7));
    let attempts: [&dyn Fn(&mut World); _] = [
        &|world| _ = world.turtle(turtle),
        &|world| _ = world.turtle_variable(turtle, 0),
        &|world| _ = world.step(turtle),
        &|world| _ = world.hatch(turtle, LiveSet::TURTLES),
        &|world| _ = world.agent_name(turtle.into()),
        &|world| _ = world.link(link),
        &|world| _ = world.link_segment(link),
        &|world| _ = world.patch(patch.slot()),
        &|world| _ = world.patch_center(patch),
        &|world| _ = world.neighbor_set(patch, true),
        &|world| _ = world.turtles_here(patch, LiveSet::TURTLES).count(),
        &|world| _ = world.count_live(breed),
        &|world| _ = world.create_random_turtle(breed, world.patch(0)),
        &|_| _ = Snapshot::new(Types::STRING, Vec::new()),
    ];
    for (number, attempt) in attempts.into_iter().enumerate() {
        let (mut small, _) = small_world();
        assert!(panics::catch(|| attempt(&mut small)).is_err(), "attempt {number}");
        (0..small.turtles.slots())
            .for_each(|slot| assert_eq!(&*small.turtle(Turtle::new(slot, 0)).shape, "default"));
    }
}

#[test]
fn no_number_in_a_row_can_pass_for_a_reference() {
    let (disguised, (mut small, own)) = (f64::from_bits(u64::MAX), small_world());
    let made = small.create_turtle(LiveSet::TURTLES, small.patch(0), disguised, disguised).unwrap();
    small.set_heading(own, disguised);
    assert!(small.move_to(own, Point { x: disguised, y: disguised }).is_err());
    assert!(small.jump(own, disguised).is_err());
    for turtle in [own, made] {
        assert!((1..5).map(|index| small.turtle_variable(turtle, index)).all(Value::is_number));
    }
}
