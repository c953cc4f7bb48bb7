//! Immutable lists that share their storage.
//!
//! A list is a window on a buffer. Taking a part makes a narrower window. Adding at an end writes into the
//! buffer's spare room if no other list has claimed it, which existing windows cannot see; otherwise the items
//! are copied to a buffer with room. So building and walking lists item by item is linear, shared or not.

use crate::{
    Closure, Copier, Fork, Generator, Integer, Object, ObjectType, Outcome, Reusable, Shared, Types, Value,
    bounds, routine,
};
use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::ops::Range;

/// From this length on, it matters more how much memory a list touches than how soon the allocator answers.
const LONG: usize = 1 << 18;

#[derive(Clone)]
#[repr(transparent)]
pub struct List(Shared<Window>);
crate::handle!(unsafe List, Types::LIST);

#[repr(C)]
pub(crate) struct Window {
    pub(crate) items: *mut Value,
    pub(crate) length: usize,
    storage: Storage,
}

enum Storage {
    Own(Buffer),
    /// The list that owns the buffer.
    Lent(List),
}

impl Storage {
    fn base(&self) -> *mut Value {
        match self {
            Storage::Own(buffer) => buffer.base,
            Storage::Lent(owner) => owner.owner().1.base,
        }
    }
}

struct Buffer {
    base: *mut Value,
    capacity: usize,
    /// The slots in use are `start..end`.
    start: Cell<usize>,
    end: Cell<usize>,
    /// More than the height of any list among the items or their captures. An item of lower height can lead to this
    /// buffer only through a container, so adding it in place makes no cycle that `cycles` would miss.
    height: Cell<u32>,
    /// If true, no slot in use holds a heap value, so items are copied and dropped as plain bits.
    is_plain: Cell<bool>,
}

impl Buffer {
    /// Must be told of each item that is put in.
    #[inline(always)]
    fn admit(&self, item: &Value) {
        if item.header().is_some() {
            self.height.set(self.height.get().max(height_of(item) + 1));
            self.is_plain.set(false);
        }
    }

    /// Takes the measure of items that are all the slots in use.
    #[inline(always)]
    fn measure(&self, items: &[Value]) {
        // Only a heap value has all its top 15 bits set. Put this way, the usual search vectorises.
        let is_plain =
            items.iter().fold(0, |found, item| found | (!item.bits() >> 49).wrapping_sub(1)) >> 63 == 0;
        self.is_plain.set(is_plain);
        self.height.set(if is_plain { 1 } else { items.iter().map(height_of).max().unwrap_or(0) + 1 });
    }

    /// Frees the slots around the only window there is, so that a stack can grow again where it has shrunk.
    #[inline(always)]
    fn release_outside(&self, items: *mut Value, length: usize) {
        let first = (items.addr() - self.base.addr()) / size_of::<Value>();
        let (start, end) = (self.start.replace(first), self.end.replace(first + length));
        for slot in (start..first).chain(first + length..end) {
            // SAFETY: the slot was in use, and no list shows it.
            unsafe { self.base.add(slot).drop_in_place() };
        }
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        let (start, end) = (self.start.get(), self.end.get());
        // SAFETY: the slots in use are initialised, and the memory came from a `Vec` of this capacity.
        unsafe {
            if !self.is_plain.get() {
                std::ptr::slice_from_raw_parts_mut(self.base.add(start), end - start).drop_in_place();
            }
            drop(Vec::from_raw_parts(self.base, 0, self.capacity));
        }
    }
}

impl Fork for Buffer {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        bounds::afford_items::<Value>(self.capacity)?;
        let mut memory = ManuallyDrop::new(Vec::with_capacity(self.capacity));
        let copy = Buffer {
            base: memory.as_mut_ptr(),
            capacity: memory.capacity(),
            start: self.start.clone(),
            end: self.start.clone(),
            height: self.height.clone(),
            is_plain: self.is_plain.clone(),
        };
        for slot in self.start.get()..self.end.get() {
            if slot % bounds::STRIDE == 0 {
                copier.poll()?;
            }
            // SAFETY: the slot is in use here, and is the first spare one there.
            unsafe { copy.base.add(slot).write((*self.base.add(slot)).fork(copier)?) };
            copy.end.set(slot + 1);
        }
        Ok(copy)
    }
}

impl Object for Window {
    fn object_type(&self) -> ObjectType {
        // SAFETY: this is the body of a `List`.
        unsafe { ObjectType::built_in(Types::LIST) }
    }

    fn visit(&self, visit: &mut dyn FnMut(&Value)) {
        match &self.storage {
            Storage::Lent(owner) => visit(owner.as_ref()),
            Storage::Own(Buffer { base, start, end, .. }) => {
                // SAFETY: the slots in use are initialised.
                (start.get()..end.get()).for_each(|slot| visit(unsafe { &*base.add(slot) }))
            }
        }
    }

    /// Windows stay on one buffer, with the same room. Apart they could take far more memory, and Logo's `.eq` could tell.
    fn copy(&self, copier: &mut Copier) -> Outcome<Window> {
        let storage = match &self.storage {
            Storage::Own(buffer) => Storage::Own(buffer.fork(copier)?),
            Storage::Lent(owner) => Storage::Lent(owner.fork(copier)?),
        };
        let offset = self.items.addr() - self.storage.base().addr();
        Ok(Window { items: storage.base().wrapping_byte_add(offset), length: self.length, storage })
    }
}

#[inline(always)]
pub(crate) fn height_of(value: &Value) -> u32 {
    match value.header() {
        None => 0,
        Some(_) if let Some(list) = value.as_list() => list.height(),
        Some(_) => value.cast::<Closure>().map_or(0, |closure| closure.height),
    }
}

#[derive(Clone, Copy, PartialEq)]
enum End {
    Front,
    Back,
}

impl List {
    pub fn empty() -> List {
        List::from(Vec::new())
    }

    pub fn with_capacity(capacity: usize) -> List {
        List::from(Vec::with_capacity(capacity))
    }

    #[inline(always)]
    pub fn as_slice(&self) -> &[Value] {
        // SAFETY: a window lies within its buffer's slots in use, and keeps the buffer alive.
        unsafe { std::slice::from_raw_parts(self.0.items, self.0.length) }
    }

    /// A bound on how deeply lists nest here; 1 for a flat list.
    #[inline]
    pub fn height(&self) -> u32 {
        self.owner().1.height.get()
    }

    /// True only if no item is on the heap.
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.owner().1.is_plain.get()
    }

    /// Appends the items to `target`.
    #[inline]
    pub fn copy_to(&self, target: &mut Vec<Value>) {
        if self.is_plain() {
            // SAFETY: values that are not on the heap hold no references.
            target.extend(self.iter().map(|item| unsafe { Value::from_bits(item.bits()) }));
        } else {
            target.extend_from_slice(self);
        }
    }

    /// The items whose bits pass a test, with no branch on its answer.
    #[inline]
    pub fn sifted(&self, passes: impl Fn(u64) -> bool) -> List {
        if !self.is_plain() {
            return self.iter().filter(|item| passes(item.bits())).cloned().collect();
        }
        let mut kept = crate::Exposed::from(Vec::with_capacity(self.len()));
        kept.sift(self.len(), |sieve| {
            self.iter().for_each(|item| sieve.offer(item.bits(), passes(item.bits())))
        });
        // SAFETY: values that are not on the heap hold no references.
        let list = List::unmeasured(
            Vec::from(kept).into_iter().map(|bits| unsafe { Value::from_bits(bits) }).collect(),
        );
        list.owner().1.is_plain.set(true);
        list
    }

    /// A list that owns all of `items`, and that makes no claim about them yet.
    #[inline(always)]
    fn unmeasured(items: Vec<Value>) -> List {
        let mut items = ManuallyDrop::new(items);
        let (base, length, capacity) = (items.as_mut_ptr(), items.len(), items.capacity());
        let (start, end, height, is_plain) =
            (Cell::new(0), Cell::new(length), Cell::new(1), Cell::new(false));
        let buffer = Buffer { base, capacity, start, end, height, is_plain };
        List(Shared::new(Window { items: base, length, storage: Storage::Own(buffer) }))
    }

    #[inline(always)]
    fn owner(&self) -> (&List, &Buffer) {
        let mut list = self;
        loop {
            match &list.0.storage {
                Storage::Own(buffer) => return (list, buffer),
                Storage::Lent(owner) => list = owner,
            }
        }
    }

    fn window(&self, items: *mut Value, length: usize) -> List {
        List(Shared::new(Window { items, length, storage: Storage::Lent(self.owner().0.clone()) }))
    }

    /// The items in `range`, which must be in bounds.
    pub fn slice(&self, range: Range<usize>) -> List {
        let part = &self[range.clone()];
        if part.len() == self.len() {
            self.clone()
        } else if part.len() * 16 < self.len() {
            // A small part would keep a large buffer alive.
            List::from(part.to_vec())
        } else {
            self.window(self.0.items.wrapping_add(range.start), part.len())
        }
    }

    pub fn appended(&self, item: Value) -> List {
        Reusable::shared(self).appended(item)
    }

    pub fn prepended(&self, item: Value) -> List {
        Reusable::shared(self).prepended(item)
    }

    /// Adds an item to a list that is being built.
    #[inline]
    pub fn push(&mut self, item: Value) {
        *self = Reusable::last_use(self).appended(item);
    }

    /// A copy with `item` at one end and room to grow at that end.
    fn grown(&self, item: Value, end: End) -> List {
        let length = self.len() + 1;
        let room = (length / 2).max(3);
        let start = if end == End::Front { room } else { 0 };
        let height = Cell::new(self.height().max(height_of(&item) + 1));
        let is_plain = Cell::new(self.is_plain() && item.header().is_none());
        let mut memory = ManuallyDrop::new(Vec::<Value>::with_capacity(length + room));
        let (old, new) = if end == End::Front { (start + 1, start) } else { (0, length - 1) };
        let slots = memory.spare_capacity_mut();
        slots[new].write(item);
        for (slot, value) in slots[old..].iter_mut().zip(self.iter()) {
            slot.write(value.clone());
        }
        let (base, capacity) = (memory.as_mut_ptr(), memory.capacity());
        let buffer = Buffer {
            base,
            capacity,
            start: Cell::new(start),
            end: Cell::new(start + length),
            height,
            is_plain,
        };
        List(Shared::new(Window { items: base.wrapping_add(start), length, storage: Storage::Own(buffer) }))
    }
}

/// A list of zeros for generated code to fill in place, and then pass to `cut_filled`.
#[routine(effects = PURE)]
fn blank_list(Integer(length): Integer) -> List {
    if length > LONG {
        // Fresh pages take no time and no memory until the loop reaches them, and the loop looks at the alarm.
        let mut zeros = ManuallyDrop::new(vec![0_u64; length]);
        // SAFETY: a value is a word, and these bits are the number 0.
        return List::unmeasured(unsafe {
            Vec::from_raw_parts(zeros.as_mut_ptr().cast(), length, zeros.capacity())
        });
    }
    // Asking the allocator for zeros would take its slow path.
    let mut items = std::hint::black_box(Vec::with_capacity(length));
    items.resize_with(length, Value::default);
    List::unmeasured(items)
}

/// The first items of a list from `blank_list`.
#[routine(effects = READS_STATE, wide = true)]
fn cut_filled(list: Reusable<List>, Integer(length): Integer) -> List {
    list.owner().1.measure(&list[..length]);
    if length == list.len() { List::clone(&list) } else { list.slice(0..length) }
}

impl Reusable<'_, List> {
    #[inline]
    pub fn appended(self, item: Value) -> List {
        self.extended(item, End::Back)
    }

    #[inline]
    pub fn prepended(self, item: Value) -> List {
        self.extended(item, End::Front)
    }

    /// The items in `range`, which must be in bounds.
    pub fn slice(self, range: Range<usize>) -> List {
        let length = self[range.clone()].len();
        if !self.is_spare() || length * 16 < self.len() {
            return List::slice(&self, range);
        }
        self.moved(self.0.items.wrapping_add(range.start), length)
    }

    /// This list with the item at `index`, which must be in bounds, replaced.
    pub fn replaced(self, index: usize, item: Value) -> List {
        assert!(index < self.len());
        if !self.holds_buffer_alone() {
            let mut items = self.to_vec();
            items[index] = item;
            return List::from(items);
        }
        self.owner().1.admit(&item);
        // SAFETY: the index is in bounds, and nobody will read the old list or its buffer.
        unsafe { *self.0.items.add(index) = item };
        List::clone(&self)
    }

    /// This list with its items shuffled.
    #[inline]
    pub fn shuffled(self, generator: &mut Generator) -> List {
        let list = if self.holds_buffer_alone() { List::clone(&self) } else { List::from(self.to_vec()) };
        // SAFETY: nobody will read the old order.
        generator.shuffle(unsafe { std::slice::from_raw_parts_mut(list.0.items, list.0.length) });
        list
    }

    #[inline(always)]
    fn holds_buffer_alone(&self) -> bool {
        self.is_spare()
            && match &self.0.storage {
                Storage::Own(_) => true,
                Storage::Lent(owner) => owner.0.as_value().references() == 1,
            }
    }

    #[inline(always)]
    fn extended(self, item: Value, end: End) -> List {
        let (owner, buffer) = self.owner();
        let (items, length, is_spare) = (self.0.items, self.len(), self.is_spare());
        if matches!(self.0.storage, Storage::Lent(_)) && owner.0.as_value().references() == 1
            || self.holds_buffer_alone()
        {
            buffer.release_outside(items, length);
        }
        let (first, last) = (buffer.start.get(), buffer.end.get());
        let has_room = match end {
            End::Front => first > 0 && items == buffer.base.wrapping_add(first),
            End::Back => {
                last < buffer.capacity && items.wrapping_add(length) == buffer.base.wrapping_add(last)
            }
        };
        let needed = height_of(&item) + 1;
        let writable = has_room && owner.0.as_value().is_counted();
        if !writable || (needed > buffer.height.get() && !self.holds_buffer_alone()) {
            return if length > LONG && end == End::Back {
                self.enlarged(item)
            } else {
                self.grown(item, end)
            };
        }
        buffer.admit(&item);
        let (slot, items) = match end {
            End::Front => (buffer.start.replace(first - 1) - 1, items.wrapping_sub(1)),
            End::Back => (buffer.end.replace(last + 1), items),
        };
        // SAFETY: the slot was spare room, which no window shows.
        unsafe { buffer.base.add(slot).write(item) };
        if is_spare { self.moved(items, length + 1) } else { self.window(items, length + 1) }
    }

    /// As `grown` at the back. If nobody else needs the buffer it is enlarged, so that there are never two.
    #[cold]
    fn enlarged(self, item: Value) -> List {
        // SAFETY: nobody will read a spare list, and no other window is on a buffer that it owns.
        let window = self.is_spare().then(|| unsafe { &mut *self.0.body() });
        let Some(Window { items, length, storage: Storage::Own(buffer) }) = window else {
            return self.grown(item, End::Back);
        };
        if *items != buffer.base || *length != buffer.end.get() {
            return self.grown(item, End::Back);
        }
        buffer.admit(&item);
        // SAFETY: the memory came from a `Vec` of this capacity, and the slots in use are its first.
        let mut all =
            ManuallyDrop::new(unsafe { Vec::from_raw_parts(buffer.base, *length, buffer.capacity) });
        all.reserve_exact(*length / 2);
        all.push(item);
        (buffer.base, buffer.capacity, buffer.end) = (all.as_mut_ptr(), all.capacity(), all.len().into());
        (*items, *length) = (buffer.base, all.len());
        List::clone(&self)
    }

    /// Moves the window of a list that nobody will read again.
    #[inline(always)]
    fn moved(&self, items: *mut Value, length: usize) -> List {
        // SAFETY: callers have checked `is_spare`, and give a window within the slots in use.
        unsafe { ((*self.0.body()).items, (*self.0.body()).length) = (items, length) };
        List::clone(self)
    }
}

impl std::ops::Deref for List {
    type Target = [Value];

    #[inline(always)]
    fn deref(&self) -> &[Value] {
        self.as_slice()
    }
}

impl From<Vec<Value>> for List {
    #[inline]
    fn from(items: Vec<Value>) -> List {
        let list = List::unmeasured(items);
        list.owner().1.measure(&list);
        list
    }
}

impl FromIterator<Value> for List {
    fn from_iter<Items: IntoIterator<Item = Value>>(items: Items) -> List {
        List::from(Vec::from_iter(items))
    }
}

impl From<Vec<Value>> for Value {
    fn from(items: Vec<Value>) -> Value {
        List::from(items).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_operation_changes_a_list_that_is_still_held() {
        let mut random = Generator::new(1);
        let mut lists = vec![(List::empty(), Vec::new())];
        for step in 0..20_000 {
            let chosen = random.below(lists.len());
            let (mut list, mut model) = if random.below(3) == 0 || lists.len() == 1 {
                lists[chosen].clone()
            } else {
                lists.swap_remove(chosen)
            };
            let (item, index) = (f64::from(step), random.below(model.len().max(1)));
            let reusable = Reusable::last_use(&mut list);
            let next = match random.below(7) {
                0 if !model.is_empty() => {
                    model[index] = item;
                    reusable.replaced(index, item.into())
                }
                1 if !model.is_empty() => {
                    model.remove(0);
                    reusable.slice(1..model.len() + 1)
                }
                2 if !model.is_empty() => {
                    model.pop();
                    reusable.slice(0..model.len())
                }
                3 | 4 => {
                    model.insert(0, item);
                    reusable.prepended(item.into())
                }
                _ => {
                    model.push(item);
                    reusable.appended(item.into())
                }
            };
            drop(list);
            lists.push((next, model));
            if lists.len() > 6 {
                lists.swap_remove(0);
            }
            for (list, model) in &lists {
                assert!(list.iter().map(Value::as_number).eq(model.iter().copied().map(Some)), "step {step}");
            }
        }
    }

    #[test]
    fn a_long_list_grows_without_changing_those_that_share_it() {
        let witness = Value::from("witness");
        let mut list: List = std::iter::repeat_n(witness.clone(), LONG + 1).collect();
        let (before, mut tail) = (list.clone(), list.slice(1..LONG + 1));
        (0..LONG).for_each(|index| list.push(Value::number(index as f64)));
        tail.push(Value::ZERO);
        assert_eq!([&before, &tail, &list].map(|list| list.len()), [LONG + 1, LONG + 1, 2 * LONG + 1]);
        assert!(list[LONG + 1..].iter().map(Value::as_number).eq((0..LONG).map(|index| Some(index as f64))));
        drop((before, tail, list));
        assert_eq!(witness.references(), 1);
    }

    #[test]
    fn a_list_is_not_reused_once_it_has_been_cloned() {
        let mut list = List::from(vec![Value::ZERO]);
        let reusable = Reusable::last_use(&mut list);
        let kept = List::clone(&reusable);
        assert_eq!(reusable.replaced(0, Value::TRUE)[0].as_boolean(), Some(true));
        assert_eq!(kept[0].as_number(), Some(0.0));
    }

    #[test]
    fn a_list_added_to_itself_makes_no_cycle() {
        let witness = Value::from("witness");
        let list = List::empty().appended(witness.clone());
        drop((list.appended(list.clone().into()), list));
        assert_eq!(witness.references(), 1);
    }

    #[test]
    fn a_long_chain_is_freed_without_deep_recursion() {
        let witness = Value::from("witness");
        drop((0..300_000).fold(witness.clone(), |inner, _| vec![inner].into()));
        assert_eq!(witness.references(), 1);
    }
}
