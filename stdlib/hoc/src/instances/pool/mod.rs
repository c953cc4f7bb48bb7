//! The classes of one run and all their instances.

mod fork;

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::ptr::NonNull;

use logoc_core::{Failure, Outcome, Value, fail};

use super::{Array, ClassId, DEEPEST_RANK, Field, Header, Instance, Moves, Native, RunRef};

/// The memory of all instances together, without their arrays and strings.
const MOST_BYTES: usize = 2 << 30;
const LARGEST_BATCH_BYTES: usize = 1 << 18;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FieldKind {
    Number,
    Text,
    Object,
    /// Refers to the instance itself, and does not count.
    This,
    Numbers,
    Objects,
}

#[derive(Clone, Copy)]
struct NativeBody {
    make: fn(Instance),
    empty: fn(Instance, &mut Vec<Instance>),
    destroy: fn(Instance),
    copy: fn(Instance, Instance, &Moves) -> Outcome,
}

#[derive(Default)]
pub(crate) struct Class {
    pub name: String,
    /// Whether [`Pool::release`] stops at each release of an instance.
    pub is_watched: bool,
    fields: Vec<FieldKind>,
    /// The fields that are not numbers.
    owning: Vec<usize>,
    /// Whether every field is a number or a counted reference.
    is_plain: bool,
    native: Option<NativeBody>,
    /// The size of an instance.
    words: usize,
    /// A nameless instance whose arrays show the shapes that new ones start with.
    prototype: Option<Instance>,
    batches: Vec<NonNull<[u64]>>,
    spare: Vec<Instance>,
    living: usize,
    next_index: u64,
    /// The living instances in order, from the first time that someone asks for them.
    roll: Option<VecDeque<Instance>>,
}

impl Class {
    pub fn with_fields(name: &str, fields: Vec<FieldKind>) -> Class {
        Class {
            name: name.to_owned(),
            is_plain: fields.iter().all(|kind| matches!(kind, FieldKind::Number | FieldKind::Object)),
            owning: (0..fields.len()).filter(|&field| fields[field] != FieldKind::Number).collect(),
            words: Instance::field_offset(fields.len()) / size_of::<u64>(),
            fields,
            ..Class::default()
        }
    }

    pub fn native<T: Native>(name: &str) -> Class {
        const { assert!(align_of::<T>() <= align_of::<u64>()) };
        fn body<T>(instance: Instance) -> *mut RefCell<T> {
            std::ptr::with_exposed_provenance_mut(instance.address() + size_of::<Header>())
        }
        let native = NativeBody {
            // SAFETY: the pool calls this once, on new memory of this class's size.
            make: |instance| unsafe { body::<T>(instance).write(RefCell::default()) },
            empty: |instance, references| {
                instance.native::<T>().iter().for_each(|body| body.take().give_up(references))
            },
            // SAFETY: the pool calls this once, as it frees the memory.
            destroy: |instance| unsafe { body::<T>(instance).drop_in_place() },
            copy: |original, copy, moves| {
                let bodies = original.native::<T>().zip(copy.native::<T>());
                bodies.map_or(Ok(()), |(original, copy)| {
                    original.borrow().fork(moves).map(|body| *copy.borrow_mut() = body)
                })
            },
        };
        let words = (size_of::<Header>() + size_of::<RefCell<T>>()).div_ceil(size_of::<u64>());
        Class { name: name.to_owned(), native: Some(native), words, ..Class::default() }
    }

    pub fn living(&self) -> usize {
        self.living
    }

    /// The living instances, by their index.
    pub fn roll(&mut self) -> &VecDeque<Instance> {
        let roll = self.roll.take().unwrap_or_else(|| {
            let mut roll: Vec<_> = self.all().filter(|instance| instance.header().is_alive.get()).collect();
            roll.sort_unstable_by_key(|instance| instance.index());
            roll.into()
        });
        self.roll.insert(roll)
    }

    fn all(&self) -> impl Iterator<Item = Instance> {
        self.batches.iter().flat_map(|&batch| instances_in(batch, self.words))
    }

    /// Adds spare instances, twice as many each time up to a point, and tells how many bytes they take.
    #[cold]
    fn grow(&mut self, class: ClassId) -> usize {
        let count =
            (4 << self.batches.len().min(16)).min(LARGEST_BATCH_BYTES / size_of::<u64>() / self.words).max(1);
        let batch = NonNull::from(Box::leak(vec![0_u64; count * self.words].into_boxed_slice()));
        self.batches.push(batch);
        for instance in instances_in(batch, self.words).rev() {
            // SAFETY: nobody has seen this instance yet, and zeros are right for the rest of it.
            unsafe { (*instance.0.as_ptr()).class = class };
            self.native.inspect(|native| (native.make)(instance));
            self.spare.push(instance);
        }
        batch.len() * size_of::<u64>()
    }

    /// # Safety
    /// The instance must be of this class, and have been prepared once.
    #[inline(always)]
    unsafe fn field(&self, instance: Instance, field: usize) -> Field {
        // SAFETY: each field holds what its kind says.
        unsafe {
            match self.fields[field] {
                FieldKind::Number => Field::Number(instance.part(field)),
                FieldKind::Text => Field::Text(instance.part(field)),
                FieldKind::Object | FieldKind::This => Field::Object(instance.part(field)),
                FieldKind::Numbers => Field::Numbers(*instance.part(field)),
                FieldKind::Objects => Field::Objects(*instance.part(field)),
            }
        }
    }
}

fn instances_in(batch: NonNull<[u64]>, words: usize) -> impl DoubleEndedIterator<Item = Instance> {
    // SAFETY: a batch is a whole number of instances.
    (0..batch.len() / words)
        .map(move |place| Instance(unsafe { batch.cast::<u64>().add(place * words).cast() }))
}

#[derive(Default)]
pub(crate) struct Pool {
    classes: Vec<Class>,
    arrays: Vec<NonNull<Array>>,
    /// References on their way to being released, the next one last. A long chain needs no deep recursion.
    leaving: Vec<Instance>,
    bytes: usize,
}

impl Pool {
    pub fn add(&mut self, class: Class) {
        self.classes.push(class);
    }

    #[inline(always)]
    pub fn class(&mut self, class: ClassId) -> &mut Class {
        &mut self.classes[class as usize]
    }

    /// Such as `Cell[3]`.
    pub fn name(&self, instance: Instance) -> String {
        format!("{}[{}]", self.classes[instance.class() as usize].name, instance.index())
    }

    pub fn field(&self, instance: Instance, field: usize) -> Field {
        // SAFETY: this is its class, and only prepared instances leave the pool.
        unsafe { self.classes[instance.class() as usize].field(instance, field) }
    }

    /// An array of one element, which lasts as long as the pool.
    pub fn array(&mut self, holds_objects: bool) -> Outcome<RunRef<Array>> {
        let array = self.keep(Array::new(holds_objects));
        self.bytes += size_of::<Array>();
        array.reshape(&[1]).ok_or_else(out_of_memory)?;
        Ok(array)
    }

    fn keep(&mut self, array: Array) -> RunRef<Array> {
        let memory = NonNull::from(Box::leak(Box::new(array)));
        self.arrays.push(memory);
        // SAFETY: only dropping the pool frees it.
        unsafe { RunRef::new(memory.as_ptr()) }
    }

    /// A new instance, with one reference.
    #[inline(always)]
    pub fn create(&mut self, class: ClassId) -> Outcome<Instance> {
        let instance = self.prepare(class)?;
        let (class, header) = (self.class(class), instance.header());
        header.count.set(1);
        header.is_alive.set(true);
        header.index.set(class.next_index);
        class.next_index += 1;
        class.living += 1;
        if let Some(roll) = &mut class.roll {
            roll.push_back(instance);
        }
        Ok(instance)
    }

    /// The instance on which the declarations in a class's body act.
    pub fn create_prototype(&mut self, class: ClassId) -> Outcome<Instance> {
        let instance = self.prepare(class)?;
        self.class(class).prototype = Some(instance);
        Ok(instance)
    }

    #[inline(always)]
    fn prepare(&mut self, id: ClassId) -> Outcome<Instance> {
        let class = &mut self.classes[id as usize];
        let instance = loop {
            match class.spare.pop() {
                Some(instance) => break instance,
                None if self.bytes > MOST_BYTES => {
                    fail!("objects may take no more than {} GiB", MOST_BYTES >> 30)
                }
                None => self.bytes += class.grow(id),
            }
        };
        if class.is_plain {
            // SAFETY: zeros suit both kinds of field.
            (0..class.fields.len()).for_each(|field| unsafe { instance.part::<Cell<u64>>(field) }.set(0));
        } else {
            self.prepare_fields(instance)?;
        }
        Ok(instance)
    }

    fn prepare_fields(&mut self, instance: Instance) -> Outcome {
        let class = instance.class();
        // Code that outlived the last instance here may have written to it since.
        self.class(class).native.inspect(|native| (native.empty)(instance, &mut Vec::new()));
        for field in 0..self.class(class).fields.len() {
            let kind = self.class(class).fields[field];
            if matches!(kind, FieldKind::Numbers | FieldKind::Objects) {
                // SAFETY: such a field is zero until this gives it the array that it keeps through all its lives.
                let array = unsafe { instance.part::<Cell<Option<RunRef<Array>>>>(field) };
                if array.get().is_none() {
                    array.set(Some(self.array(kind == FieldKind::Objects)?));
                }
            }
            match self.field(instance, field) {
                Field::Number(number) => number.set(0.0),
                Field::Text(text) => text.set(Value::ZERO),
                Field::Object(objref) => objref.set((kind == FieldKind::This).then_some(instance)),
                Field::Numbers(array) | Field::Objects(array) => {
                    let pattern = self.class(class).prototype.map(|prototype| self.field(prototype, field));
                    if let Some(Field::Numbers(pattern) | Field::Objects(pattern)) = pattern {
                        let mut extents = [0; DEEPEST_RANK];
                        extents.iter_mut().zip(pattern.extents()).for_each(|(copy, extent)| *copy = extent);
                        array.reshape(&extents[..pattern.extents().len()]).ok_or_else(out_of_memory)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Releases a reference if that has no consequences, and tells whether it did.
    #[inline(always)]
    pub fn release_quietly(&mut self, instance: Instance) -> bool {
        let is_quiet = instance.count() > 1 && !self.class(instance.class()).is_watched;
        instance.header().count.set(instance.count() - u32::from(is_quiet));
        is_quiet
    }

    /// Gives up references, to be released in this order. Pass the result to [`Pool::release`].
    #[inline(always)]
    pub fn let_go(&mut self, references: impl DoubleEndedIterator<Item = Instance>) -> usize {
        let floor = self.leaving.len();
        self.leaving.extend(references.rev());
        floor
    }

    /// Releases what was let go, and what that frees in turn. It stops to hand out an instance of a watched class
    /// that has just lost a reference: tell it so, call [`Pool::noticed`], and call this again.
    #[inline]
    pub fn release(&mut self, floor: usize) -> Option<Instance> {
        while self.leaving.len() > floor {
            let instance = self.leaving.pop()?;
            let header = instance.header();
            if !header.is_alive.get() {
                continue;
            }
            header.count.set(header.count.get().saturating_sub(1));
            if self.class(header.class).is_watched {
                header.notices.set(header.notices.get() + 1);
                return Some(instance);
            }
            if header.count.get() == 0 {
                self.retire(instance);
            }
        }
        None
    }

    pub fn noticed(&mut self, instance: Instance) {
        let header = instance.header();
        header.notices.set(header.notices.get() - 1);
        if header.count.get() == 0 && header.notices.get() == 0 {
            self.retire(instance);
        }
    }

    #[inline(always)]
    fn retire(&mut self, instance: Instance) {
        let (class, leaving) = (&mut self.classes[instance.class() as usize], &mut self.leaving);
        instance.header().is_alive.set(false);
        class.living -= 1;
        if class.living == 0 {
            class.next_index = 0;
        }
        if let Some(roll) = &mut class.roll {
            roll.remove(roll.partition_point(|other| other.index() < instance.index()));
        }
        if let Some(native) = class.native {
            let first = leaving.len();
            (native.empty)(instance, leaving);
            leaving[first..].reverse();
        }
        for &field in class.owning.iter().rev() {
            if class.is_plain {
                // SAFETY: in such a class only references own anything.
                if let Some(other) = unsafe { instance.part::<Cell<Option<Instance>>>(field) }.take() {
                    leaving.push(other);
                }
                continue;
            }
            // SAFETY: it is of this class, and was alive.
            match unsafe { class.field(instance, field) } {
                Field::Number(_) => {}
                Field::Text(text) => text.set(Value::ZERO),
                Field::Object(objref) => {
                    if let Some(other) = objref.take().filter(|_| class.fields[field] != FieldKind::This) {
                        leaving.push(other);
                    }
                }
                Field::Numbers(array) | Field::Objects(array) => {
                    leaving.extend(array.objrefs().rev().filter_map(|objref| objref.take()));
                    _ = array.reshape(&[1]);
                }
            }
        }
        class.spare.push(instance);
    }
}

fn out_of_memory() -> Failure {
    Failure::error("there is not enough memory for another object")
}

/// Frees everything, cycles included, and tells nobody.
impl Drop for Pool {
    fn drop(&mut self) {
        for class in &self.classes {
            let texts: Vec<_> =
                (0..class.fields.len()).filter(|&field| class.fields[field] == FieldKind::Text).collect();
            if class.native.is_some() || !texts.is_empty() {
                for instance in class.all() {
                    class.native.inspect(|native| (native.destroy)(instance));
                    // SAFETY: these fields hold values, if only zeros.
                    texts
                        .iter()
                        .for_each(|&field| unsafe { instance.part::<Cell<Value>>(field) }.set(Value::ZERO));
                }
            }
            // SAFETY: each batch was leaked from a box, and the run that used it is over.
            class.batches.iter().for_each(|batch| drop(unsafe { Box::from_raw(batch.as_ptr()) }));
        }
        // SAFETY: likewise.
        self.arrays.iter().for_each(|array| drop(unsafe { Box::from_raw(array.as_ptr()) }));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pool_of_nodes() -> Pool {
        let mut pool = Pool::default();
        pool.add(Class::with_fields("Node", vec![FieldKind::Object, FieldKind::Numbers]));
        pool
    }

    fn release(pool: &mut Pool, instance: Instance) {
        let floor = pool.let_go([instance].into_iter());
        assert_eq!(pool.release(floor), None);
    }

    #[test]
    fn a_long_chain_is_freed_without_recursion_and_its_memory_used_again() {
        let mut pool = pool_of_nodes();
        let mut sizes = Vec::new();
        for _ in 0..2 {
            let mut head = None;
            for _ in 0..100_000 {
                let node = pool.create(0).unwrap();
                let Field::Object(next) = pool.field(node, 0) else { panic!() };
                next.set(head.replace(node));
            }
            release(&mut pool, head.unwrap());
            assert_eq!(pool.class(0).living(), 0);
            sizes.push(pool.bytes);
        }
        assert_eq!(sizes[0], sizes[1]);
    }

    #[test]
    fn indices_start_again_only_when_no_instance_is_left() {
        let mut pool = pool_of_nodes();
        let [first, second] = [(); 2].map(|()| pool.create(0).unwrap());
        release(&mut pool, first);
        let third = pool.create(0).unwrap();
        assert_eq!(pool.name(third), "Node[2]");
        assert_eq!(pool.class(0).roll(), &[second, third]);
        [second, third].into_iter().for_each(|instance| release(&mut pool, instance));
        assert_eq!(pool.create(0).unwrap().index(), 0);
    }
}
