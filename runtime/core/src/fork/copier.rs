//! Copying the heap, with its sharing and its cycles, and with no recursion.
//!
//! An object that never changes is copied after what it holds. One that can come to hold itself is first copied empty,
//! and filled when the rest of the run is done. Say a table `t` holds the list `[t]`. Copying the list makes an empty
//! table `u`, and then the list `[u]`. Filling `u` finds that list copied already, and the cycle is closed.

use std::any::{Any, TypeId};
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Fork;
use crate::bounds::Alarm;
use crate::cycles::Ring;
use crate::heap::{self, object_of};
use crate::value::Handle;
use crate::{Context, List, Object, Outcome, Shared, Value};

/// What has been copied so far in one fork.
pub struct Copier {
    alarm: Arc<Alarm>,
    /// Each original and its copy, by the original's bits.
    copies: IndexMap<u64, (Value, Value), FxBuildHasher>,
    /// Objects to be copied, the next one last, and whether what each holds has been.
    waiting: Vec<(Value, bool)>,
    /// The copies of what is shared without being a value, by the address of the original.
    others: FxHashMap<(TypeId, usize), Box<dyn Any>>,
    last_steps: Vec<fn(&mut Context)>,
    /// The new run's. If the fork fails, it takes the copied cycles with it.
    pub(crate) ring: Ring,
}

impl Copier {
    pub(crate) fn new(original: &Context) -> Outcome<Copier> {
        let mut copier = Copier {
            alarm: original.alarm().clone(),
            copies: IndexMap::default(),
            waiting: Vec::new(),
            others: FxHashMap::default(),
            last_steps: Vec::new(),
            ring: Ring::default(),
        };
        // Garbage is copied too, and the ring keeps its order: a HOC object in a cycle can tell when it is released.
        for container in original.containers.members().iter().rev() {
            copier.object(container)?;
        }
        Ok(copier)
    }

    /// Fills the objects that were copied empty, and hands them over.
    pub(crate) fn finish(mut self, context: &mut Context) -> Outcome {
        let mut filled = 0;
        while let Some((original, copy)) = self.copies.get_index(filled).map(|(_, pair)| pair.clone()) {
            self.poll()?;
            heap::fill_copy(&original, &copy, &mut self)?;
            filled += 1;
        }
        std::mem::swap(&mut context.containers, &mut self.ring);
        self.last_steps.iter().for_each(|step| step(context));
        Ok(())
    }

    /// Forks a value that is known to be of some kind.
    pub fn handle<T: Handle + Clone + Into<Value>>(&mut self, original: &T) -> Outcome<T> {
        let original: Value = original.clone().into();
        Ok(original.fork(self)?.into_handle().expect("a copy has the type of its original"))
    }

    /// Fails if the original's alarm has gone off.
    #[inline]
    pub fn poll(&self) -> Outcome {
        self.alarm.poll()
    }

    /// The one copy of something that has several holders, such as what an `Rc` points to. `make` runs the first time.
    pub fn once<T: ?Sized, Copy: Any + Clone>(&mut self, original: &T, make: impl FnOnce() -> Copy) -> Copy {
        self.known(original).unwrap_or_else(|| {
            let copy = make();
            self.others.insert(key::<T, Copy>(original), Box::new(copy.clone()));
            copy
        })
    }

    /// What `once` has made of something, if it has been asked.
    pub fn known<T: ?Sized, Copy: Any + Clone>(&self, original: &T) -> Option<Copy> {
        self.others.get(&key::<T, Copy>(original))?.downcast_ref().cloned()
    }

    /// Asks for something to be done to the new context when all has been copied.
    pub fn at_the_end(&mut self, step: fn(&mut Context)) {
        self.last_steps.push(step);
    }

    fn object(&mut self, original: &Value) -> Outcome<Value> {
        if let Some((_, copy)) = self.copies.get(&original.bits()) {
            return Ok(copy.clone());
        }
        let floor = self.waiting.len();
        self.waiting.push((original.clone(), false));
        while self.waiting.len() > floor
            && let Some((next, is_ready)) = self.waiting.pop()
        {
            self.poll()?;
            if is_ready {
                let copy = heap::copy(&next, self)?;
                self.copies.insert(next.bits(), (next, copy));
            } else if !self.copies.contains_key(&next.bits()) {
                self.waiting.push((next.clone(), true));
                self.add_contents(&next);
            }
        }
        Ok(self.copies[&original.bits()].1.clone())
    }

    fn add_contents(&mut self, holder: &Value) {
        if let Some(object) = object_of(holder)
            && object.as_container().is_none()
            && !holder.as_list().is_some_and(List::is_plain)
        {
            object
                .visit(&mut |value| self.waiting.extend(value.is_counted().then(|| (value.clone(), false))));
        }
    }
}

fn key<T: ?Sized, Copy: Any>(original: &T) -> (TypeId, usize) {
    (TypeId::of::<Copy>(), std::ptr::from_ref(original).addr())
}

impl Fork for Value {
    #[inline]
    fn fork(&self, copier: &mut Copier) -> Outcome<Value> {
        if self.is_counted() { copier.object(self) } else { Ok(self.clone()) }
    }
}

impl<T: Object> Fork for Shared<T> {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        copier.handle(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Status;

    fn forked(values: &[Value]) -> Vec<Value> {
        let mut original = Context::new(values.len());
        original.globals.clone_from_slice(values);
        original.fork().unwrap().globals.to_vec()
    }

    fn first(list: &Value) -> Option<&Value> {
        list.as_list()?.first()
    }

    #[test]
    fn a_deep_value_that_is_vast_as_a_tree_is_copied_link_by_link() {
        let witness = Value::from("witness");
        let copy = forked(&[(0..100_000).fold(witness.clone(), |inner, _| vec![inner; 2].into())]);
        let chain: Vec<_> = std::iter::successors(copy.first(), |list| first(list)).collect();
        assert_eq!((chain.len(), chain[100_000].as_str()), (100_001, Some("witness")));
        assert!(chain[1..].iter().all(|link| link.references() == 2));
        assert_eq!(witness.references(), 1);
    }

    #[test]
    fn windows_share_a_buffer_of_their_own() {
        let list = List::from(vec!["b".into(), "c".into()]).prepended("a".into());
        let copy = forked(&[list.slice(1..3).into(), list.clone().into()]);
        let [part, whole] = [0, 1].map(|place| copy[place].as_list().unwrap());
        assert_eq!(format!("{copy:?}"), r#"[["b", "c"], ["a", "b", "c"]]"#);
        assert_eq!(part.as_ptr(), whole[1..].as_ptr());
        assert!(whole.as_ptr() != list.as_ptr() && whole[0].bits() != list[0].bits());
    }

    #[test]
    fn the_alarm_ends_a_fork_and_the_copy_has_another() {
        let mut original = Context::new(1);
        original.globals[0] = "text".into();
        let copy = original.fork().unwrap();
        original.alarm().interrupt();
        assert_eq!(original.fork().err().map(|failure| failure.status()), Some(Status::Interrupted));
        assert!(copy.poll().is_ok() && original.globals[0].references() == 1);
    }
}
