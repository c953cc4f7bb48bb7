//! Freeing objects that refer to each other, which counting alone never does.
//!
//! Every cycle passes through a [`Container`], an object that can be changed after it is made, and a run has a ring of
//! all of its own. The ring owns none of them, so one that is in no cycle still goes with its last reference.
//!
//! Garbage is found by trial deletion, which needs no list of roots. Say a table `a` holds `b`, `b` holds `a`, and a
//! local holds `b`. The containers account for `a`'s one reference but for only one of `b`'s two, so something outside
//! holds `b`, and all that `b` leads to stays. Once the local has gone, all is accounted for, and both are emptied.

use std::cell::Cell;
use std::collections::hash_map::Entry;
use std::mem::ManuallyDrop;

use rustc_hash::FxHashMap;

use crate::heap::object_of;
use crate::{Object, Shared, Types, Value};

/// An object that can come to hold itself. It must implement [`Object::visit`].
pub trait Container {
    fn node(&self) -> &RingNode;
    /// Gives up all the values that it holds.
    fn empty(&self);
}

/// A container's place in a ring. All is null while it is in none.
#[derive(Default)]
pub struct RingNode {
    previous: Cell<*const RingNode>,
    next: Cell<*const RingNode>,
    /// The bits of the container as a value.
    owner: Cell<u64>,
}

impl RingNode {
    #[inline]
    fn leave(&self) {
        let (previous, next) = (self.previous.take(), self.next.take());
        if !next.is_null() {
            // SAFETY: a node leaves its ring before it is freed, so its neighbours are there.
            unsafe {
                (*previous).next.set(next);
                (*next).previous.set(previous);
            }
        }
    }

    fn owner(&self) -> ManuallyDrop<Value> {
        // SAFETY: the container is alive, since it holds this node, and no reference is given up.
        ManuallyDrop::new(unsafe { Value::from_bits(self.owner.get()) })
    }
}

impl Drop for RingNode {
    #[inline]
    fn drop(&mut self) {
        self.leave();
    }
}

/// The containers of one run. Those that are left when it is dropped are emptied.
pub struct Ring(std::rc::Rc<RingNode>);

impl Default for Ring {
    fn default() -> Ring {
        let head = std::rc::Rc::new(RingNode::default());
        head.previous.set(&*head);
        head.next.set(&*head);
        Ring(head)
    }
}

impl Ring {
    /// Puts an object on the heap, and in the ring if it is a container.
    #[inline]
    pub fn share<T: Object>(&self, object: T) -> Shared<T> {
        let shared = Shared::new(object);
        if let Some(node) = shared.as_container().map(Container::node) {
            let offset = std::ptr::from_ref(node).addr().wrapping_sub(shared.body().addr());
            assert!(offset < size_of::<T>(), "a node must be freed with its container");
            let first = self.0.next.replace(node);
            // SAFETY: as in `leave`.
            node.previous.set(unsafe { &*first }.previous.replace(node));
            node.next.set(first);
            node.owner.set(shared.as_value().bits());
        }
        shared
    }

    /// Each of the containers, newest first.
    pub(crate) fn members(&self) -> Vec<Value> {
        // SAFETY: as in `leave`, and nothing is freed during the walk.
        let nodes = std::iter::successors(Some(&*self.0), |node| Some(unsafe { &*node.next.get() })).skip(1);
        nodes
            .take_while(|&node| !std::ptr::eq(node, &*self.0))
            .map(|node| Value::clone(&node.owner()))
            .collect()
    }

    /// Frees whatever only a cycle keeps alive.
    pub fn collect(&self) {
        let members = self.members();
        // For each object that the containers lead to, the references that are not yet accounted for.
        let mut outside: FxHashMap<u64, u32> =
            members.iter().map(|member| (member.bits(), member.references() - 1)).collect();
        // These references keep all that is walked alive, whatever an object's `visit` shows.
        let mut seen = Vec::new();
        walk(outside.keys().copied().collect(), |value| match outside.entry(value.bits()) {
            Entry::Occupied(mut known) => {
                *known.get_mut() -= 1;
                false
            }
            Entry::Vacant(new) => {
                new.insert(value.references() - 1);
                seen.push(value.clone());
                true
            }
        });
        let held = outside.extract_if(|_, references| *references > 0).map(|(bits, _)| bits).collect();
        let mut garbage = outside;
        if !garbage.is_empty() {
            walk(held, |value| garbage.remove(&value.bits()).is_some());
        }
        // Or they would be freed last, in an order that depends on their addresses, and a HOC object can tell.
        drop(seen);
        members
            .iter()
            .filter(|member| garbage.contains_key(&member.bits()))
            .map(container)
            .for_each(Container::empty);
    }
}

impl Drop for Ring {
    fn drop(&mut self) {
        for member in &self.members() {
            container(member).node().leave();
            container(member).empty();
        }
    }
}

fn container(member: &Value) -> &dyn Container {
    object_of(member).and_then(Object::as_container).expect("only containers join a ring")
}

/// Shows `enter` each reference that these objects hold, and goes on into the object behind it if told to.
fn walk(mut waiting: Vec<u64>, mut enter: impl FnMut(&Value) -> bool) {
    while let Some(bits) = waiting.pop() {
        // SAFETY: these are living objects, none is freed during the walk, and no reference is given up.
        let holder = ManuallyDrop::new(unsafe { Value::from_bits(bits) });
        object_of(&holder).into_iter().for_each(|object| {
            object.visit(&mut |value| {
                if may_lead_on(value) && enter(value) {
                    waiting.push(value.bits());
                }
            })
        });
    }
}

fn may_lead_on(value: &Value) -> bool {
    value.is_counted()
        && value
            .as_list()
            .map_or_else(|| value.types().meets(Types::OBJECT | Types::CLOSURE), |list| !list.is_plain())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Context, Copier, Fork, Generator, Outcome};
    use std::cell::RefCell;

    #[derive(Default)]
    struct Bag(RefCell<Vec<Value>>, RingNode);

    impl Object for Bag {
        fn visit(&self, visit: &mut dyn FnMut(&Value)) {
            self.0.borrow().iter().for_each(visit);
        }

        fn as_container(&self) -> Option<&dyn Container> {
            Some(self)
        }

        fn copy(&self, _: &mut Copier) -> Outcome<Bag> {
            Ok(Bag::default())
        }

        fn fill_copy(&self, copy: &Bag, copier: &mut Copier) -> Outcome {
            self.0.fork(copier).map(|values| copy.0.swap(&values))
        }
    }

    impl Container for Bag {
        fn node(&self) -> &RingNode {
            &self.1
        }

        fn empty(&self) {
            self.0.take();
        }
    }

    #[test]
    fn exactly_what_cannot_be_reached_is_freed() {
        const BAGS: usize = 12;
        let mut random = Generator::new(1);
        for _ in 0..500 {
            let (ring, witnesses) = (Ring::default(), [(); BAGS].map(|()| Value::from("witness")));
            let bags =
                witnesses.each_ref().map(|it| ring.share(Bag(vec![it.clone()].into(), RingNode::default())));
            let edges = [(); BAGS + 3].map(|()| (random.below(BAGS), random.below(BAGS)));
            for (from, to) in edges {
                let mut value = Value::from(bags[to].clone());
                if random.below(2) == 0 {
                    // A window that hides the bag still keeps its buffer, and so the bag, alive.
                    value = crate::List::from(vec![Value::ZERO, value]).slice(0..1).into();
                }
                bags[from].0.borrow_mut().push(value);
            }
            let (kept, mut is_reached) = (bags[0].clone(), std::array::from_fn::<_, BAGS, _>(|bag| bag == 0));
            for (from, to) in edges.repeat(BAGS) {
                is_reached[to] |= is_reached[from];
            }
            drop(bags);
            ring.collect();
            assert_eq!(witnesses.each_ref().map(|it| it.references() == 2), is_reached);
            drop((ring, kept));
            assert!(witnesses.iter().all(|it| it.references() == 1));
        }
    }

    #[test]
    fn a_forked_run_has_the_same_ring_garbage_included() {
        let mut original = Context::new(1);
        let bags = [1.0, 2.0, 3.0]
            .map(|number| original.containers.share(Bag(vec![number.into()].into(), RingNode::default())));
        bags.iter().for_each(|bag| bag.0.borrow_mut().push(vec![bag.clone().into()].into()));
        original.globals[0] = bags[1].clone().into();
        drop(bags);
        let copy = original.fork().unwrap();
        drop(original);
        let numbers = || -> Vec<f64> {
            let number = |bag: &Value| bag.as_object::<Bag>()?.0.borrow()[0].as_number();
            copy.containers.members().iter().filter_map(number).collect()
        };
        assert_eq!(numbers(), [3.0, 2.0, 1.0]);
        copy.containers.collect();
        assert_eq!(numbers(), [2.0]);
    }
}
