use logoc_core::agent::LAST_GENERATION;
use logoc_core::{Agent, Failure, Link, LiveSet, Outcome, Turtle};
use logoc_formats::model::{Dimensions, LinkVariable, TurtleVariable};

use super::{random_point, world};
use crate::{Snapshot, World, limits};

const BREEDS: [LiveSet; 3] = [LiveSet::TURTLES, LiveSet::turtle_breed(0), LiveSet::turtle_breed(1)];
const LINK_BREEDS: [LiveSet; 3] = [LiveSet::LINKS, LiveSet::link_breed(0), LiveSet::link_breed(1)];

/// Every agent that a world has had: turtles in order of arrival on their patches, links in order of attachment.
#[derive(Default)]
struct History {
    turtles: Vec<Turtle>,
    links: Vec<Link>,
    snapshots: Vec<(Snapshot, Vec<Agent>)>,
}

fn to_end<T: PartialEq>(items: &mut Vec<T>, item: T) {
    items.retain(|other| *other != item);
    items.push(item);
}

fn change_at_random(world: &mut World, history: &mut History) {
    let choice = world.context.generator.below(12);
    let (breed, link_breed) = (BREEDS[choice % 3], LINK_BREEDS[1 + world.context.generator.below(2)]);
    let [turtle, other] = [(); 2].map(|()| world.one_of(&LiveSet::TURTLES.into()).and_then(Agent::turtle));
    let link = world.one_of(&LiveSet::LINKS.into()).and_then(Agent::link);
    match (choice, turtle.zip(other), link) {
        (0, Some((turtle, _)), _) => {
            history.turtles.push(world.hatch(turtle, BREEDS[turtle.slot() % 3]).unwrap())
        }
        (1 | 2, Some((turtle, _)), _) => world.kill_turtle(turtle),
        (3, Some((turtle, _)), _) => {
            world
                .set_turtle_built_in(turtle, TurtleVariable::Breed, BREEDS[turtle.slot() % 3].into())
                .unwrap();
        }
        (4, Some((turtle, _)), _) => {
            let (old, point) = (world.turtle(turtle).patch, random_point(world));
            world.move_to(turtle, point).unwrap();
            if world.turtle(turtle).patch != old {
                to_end(&mut history.turtles, turtle);
            }
        }
        (5..=7, Some((turtle, other)), _) if turtle != other => {
            history.links.extend(world.create_link(turtle, other, link_breed).unwrap());
        }
        (8, _, Some(link)) => world.kill_link(link),
        (9, _, Some(link)) => {
            if world.set_link_built_in(link, LinkVariable::Breed, link_breed.into()).is_ok() {
                to_end(&mut history.links, link);
            }
        }
        (10, ..) => {
            let snapshot = world.shuffled_members(&breed.into());
            history.snapshots.push((snapshot.clone(), snapshot.to_vec()));
        }
        _ => history.turtles.push(world.create_random_turtle(breed, world.patch(choice % 4)).unwrap()),
    }
}

fn check(world: &World, history: &History) {
    let turtles: Vec<Turtle> =
        history.turtles.iter().copied().filter(|&turtle| world.turtle_is_alive(turtle)).collect();
    let links: Vec<Link> = history.links.iter().copied().filter(|&link| world.link_is_alive(link)).collect();
    let who = |turtle| world.turtle(turtle).who as u64;
    for breed in BREEDS {
        let mut members = turtles.clone();
        members.retain(|&turtle| breed == LiveSet::TURTLES || world.turtle(turtle).breed == breed);
        for patch in world.all_patches() {
            let here = members.iter().copied().filter(|&turtle| world.turtle(turtle).patch == patch);
            assert!(world.turtles_here(patch, breed).eq(here));
            assert_eq!(world.count_here(patch), world.turtles_here(patch, LiveSet::TURTLES).count());
        }
        members.sort_by_key(|&turtle| who(turtle));
        assert_eq!((world.count_live(breed), world.turtles_of(breed)), (members.len(), members));
    }
    for breed in LINK_BREEDS {
        let mut members = links.clone();
        members.retain(|&link| breed == LiveSet::LINKS || world.link(link).breed == breed);
        members.sort_by_key(|&link| {
            (who(world.link(link).end1), who(world.link(link).end2), world.link(link).breed.number())
        });
        assert_eq!((world.count_live(breed), world.links_of(breed)), (members.len(), members));
    }
    let touching = |link: Link, turtle| world.link(link).end1 == turtle || world.link(link).end2 == turtle;
    for &turtle in &turtles {
        assert_eq!(world.turtle_numbered(who(turtle)), Some(turtle));
        let own: Vec<Link> = links.iter().copied().filter(|&link| touching(link, turtle)).collect();
        assert!(world.attachments(turtle).iter().map(|attachment| &attachment.link).eq(&own));
        for &other in turtles.iter().filter(|&&other| other != turtle) {
            let shared = own.iter().copied().filter(|&link| touching(link, other));
            assert!(world.links_between(turtle, other, LiveSet::LINKS).eq(shared));
        }
    }
    for (snapshot, members) in &history.snapshots {
        assert_eq!(**snapshot, *members);
        assert_eq!(
            world.count(snapshot.as_set()),
            members.iter().filter(|&&agent| world.is_alive(agent)).count()
        );
        for agent in turtles.iter().map(|&turtle| Agent::from(turtle)) {
            assert_eq!(world.contains(snapshot.as_set(), agent), members.contains(&agent));
        }
    }
}

#[test]
fn every_index_stays_true_through_random_changes() {
    for seed in 0..8 {
        let (mut world, mut history) = (world(seed, 3, 2), History::default());
        for _ in 0..seed * 5 {
            history.turtles.push(world.create_random_turtle(BREEDS[1], world.patch(0)).unwrap());
        }
        for round in 0..20 {
            (0..10 * round).for_each(|_| change_at_random(&mut world, &mut history));
            check(&world, &history);
            history.snapshots.drain(..history.snapshots.len() / 2);
            if round == 15 {
                world.clear_turtles();
            }
        }
    }
}

#[test]
fn lazy_eager_and_skipped_shuffles_draw_alike() {
    for count in [0, 1, 2, 3, 50, 2000] {
        let mut world = world(count, 3, 3);
        let turtles: Vec<_> =
            (0..count).map(|_| world.create_random_turtle(BREEDS[0], world.patch(0)).unwrap()).collect();
        let snapshot = world.members(&LiveSet::TURTLES.into());
        turtles.into_iter().skip(1).step_by(3).for_each(|turtle| world.kill_turtle(turtle));
        for set in [snapshot.into(), LiveSet::TURTLES.into(), LiveSet::PATCHES.into()] {
            let start = world.context.generator.clone();
            let eager = world.shuffled_members(&set);
            let end = std::mem::replace(&mut world.context.generator, start.clone());
            let cursor = world.begin_shuffle(&set);
            assert!(std::iter::from_fn(|| world.next_shuffled(&cursor)).eq(eager.iter().copied()));
            assert_eq!(std::mem::replace(&mut world.context.generator, start).block(), end.block());
            world.skip_shuffle(&set);
            assert_eq!(world.context.generator.block(), end.block());
        }
    }
}

#[test]
fn endless_births_and_deaths_take_no_more_room_and_revive_nobody() {
    let mut world = world(0, 1, 1);
    let parent = world.create_random_turtle(BREEDS[1], world.patch(0)).unwrap();
    let first = world.hatch(parent, LiveSet::TURTLES).unwrap();
    world.kill_turtle(first);
    let words = world.turtles.words.len();
    for _ in 0..10_000 {
        let child = world.hatch(parent, LiveSet::TURTLES).unwrap();
        assert!(child.slot() == first.slot() && !world.turtle_is_alive(first));
        world.kill_turtle(child);
    }
    assert_eq!(world.turtles.words.len(), words);

    let last = world.hatch(parent, LiveSet::TURTLES).unwrap();
    world.turtles.vacate(last.slot(), LAST_GENERATION);
    assert_ne!(world.hatch(parent, LiveSet::TURTLES).unwrap().slot(), last.slot());
}

#[test]
fn sizes_past_the_limit_are_refused_and_change_nothing() {
    let message = |outcome: Outcome| match outcome {
        Err(Failure::Error(error)) => error.message,
        other => panic!("{other:?}"),
    };
    let mut world = world(0, 3, 3);
    let turtle = world.create_random_turtle(BREEDS[0], world.patch(0)).unwrap();
    assert!(message(world.make_room_for_turtles(limits::AGENTS)).contains("cannot hold more than"));
    assert!(message(world.make_room_for_turtles(usize::MAX)).contains("cannot hold more than"));
    let huge = Dimensions {
        min_pxcor: i32::MIN,
        max_pxcor: i32::MAX,
        min_pycor: i32::MIN,
        max_pycor: i32::MAX,
        ..world.dimensions()
    };
    assert!(message(world.resize(huge)).contains("too large"));
    assert!(world.turtle_is_alive(turtle) && world.patch_count() == 9);
}
