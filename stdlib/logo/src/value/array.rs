//! Arrays, the only values that change and so the only ones with an identity.
//!
//! Reference counts are not atomic, so turtles that may run on different threads never hold the same object.
//! An array that has gone from one turtle to another is *common*: each holds a handle of its own, and members
//! are copied on their way in and out.

use std::cell::UnsafeCell;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};

use logoc_core::{Copier, List, Object, Outcome, Shared, Value};

use super::crossing::copy;

pub struct Array(Arc<Body>);

struct Body {
    origin: i64,
    members: UnsafeCell<Box<[Value]>>,
    handles: AtomicUsize,
    /// Once the array is common: the run's count of handles beyond each array's first.
    extra_handles: OnceLock<Arc<AtomicUsize>>,
}

// SAFETY: only a common array is reached from two threads. Its members share no count with anything, reading
// copies them without counting, and it is written only while no other thread runs that could reach it.
unsafe impl Send for Body {}
// SAFETY: as above.
unsafe impl Sync for Body {}

impl Object for Array {
    fn copy(&self, copier: &mut Copier) -> Outcome<Array> {
        let extra_handles = self.0.extra_handles.get().map(|count| Array::forked_count(count, copier));
        let body = copier.once(&*self.0, || {
            Arc::new(Body {
                origin: self.0.origin,
                members: Box::<[Value]>::default().into(),
                handles: AtomicUsize::new(0),
                extra_handles: extra_handles.map_or_else(OnceLock::new, OnceLock::from),
            })
        });
        if body.handles.fetch_add(1, SeqCst) > 0
            && let Some(extra_handles) = body.extra_handles.get()
        {
            extra_handles.fetch_add(1, SeqCst);
        }
        Ok(Array(body))
    }

    fn fill_copy(&self, copy: &Array, copier: &mut Copier) -> Outcome {
        // Another handle may have come first.
        if copy.count() < self.count() {
            let members = copier.all(self.stored())?.into();
            // SAFETY: only this thread has seen the copy, and nothing borrows its members.
            unsafe { *copy.0.members.get() = members };
        }
        Ok(())
    }
}

impl Array {
    pub fn of(members: Vec<Value>, origin: i64) -> Value {
        let members = members.into_boxed_slice().into();
        let body = Body { origin, members, handles: AtomicUsize::new(1), extra_handles: OnceLock::new() };
        Shared::new(Array(Arc::new(body))).into()
    }

    /// A forked run's count of extra handles, to which each adds itself as it is copied.
    pub(crate) fn forked_count(original: &AtomicUsize, copier: &mut Copier) -> Arc<AtomicUsize> {
        copier.once(original, Arc::default)
    }

    pub fn origin(&self) -> i64 {
        self.0.origin
    }

    /// The members as they are stored. The borrow must end before the array is written.
    #[inline(always)]
    fn stored(&self) -> &[Value] {
        // SAFETY: the callers here write nothing while they hold it.
        unsafe { &*self.0.members.get() }
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.stored().len()
    }

    #[inline(always)]
    pub fn is_common(&self) -> bool {
        self.0.extra_handles.get().is_some()
    }

    /// The same for all handles of one array.
    pub fn identity(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    /// The position of the member with this index, if there is one.
    #[inline(always)]
    pub fn position(&self, index: i64) -> Option<usize> {
        usize::try_from(index.checked_sub(self.0.origin)?).ok().filter(|&position| position < self.count())
    }

    #[inline(always)]
    pub fn get(&self, position: usize) -> Outcome<Value> {
        let member = &self.stored()[position];
        match self.0.extra_handles.get() {
            None => Ok(member.clone()),
            Some(extra_handles) => copy(member, extra_handles),
        }
    }

    pub fn to_list(&self) -> Outcome<List> {
        (0..self.count()).map(|position| self.get(position)).collect()
    }

    /// If the array is common, the caller must have waited for the tasks that it started.
    #[inline(always)]
    pub fn set(&self, position: usize, mut value: Value) -> Outcome {
        if let Some(extra_handles) = self.0.extra_handles.get() {
            value = copy(&value, extra_handles)?;
        }
        // SAFETY: no borrow of the members is alive, and no other thread can be reading them.
        drop(std::mem::replace(unsafe { &mut (*self.0.members.get())[position] }, value));
        Ok(())
    }

    /// A handle for another turtle, and whether the array has only now become common. If so, the caller must
    /// `isolate` it before the handle leaves the thread.
    pub(super) fn another_handle(&self, extra_handles: &Arc<AtomicUsize>) -> (Shared<Array>, bool) {
        let is_new = !self.is_common() && self.0.extra_handles.set(extra_handles.clone()).is_ok();
        self.0.handles.fetch_add(1, SeqCst);
        extra_handles.fetch_add(1, SeqCst);
        (Shared::new(Array(self.0.clone())), is_new)
    }

    /// Replaces each member by what `copy` makes of it.
    pub(super) fn isolate(&self, mut copy: impl FnMut(&Value) -> Outcome<Value>) -> Outcome {
        for position in 0..self.count() {
            let member = copy(&self.stored()[position])?;
            // SAFETY: the array has been this thread's alone until now, and the borrow above has ended.
            drop(std::mem::replace(unsafe { &mut (*self.0.members.get())[position] }, member));
        }
        Ok(())
    }
}

impl Drop for Array {
    fn drop(&mut self) {
        if let Some(extra_handles) = self.0.extra_handles.get()
            && self.0.handles.fetch_sub(1, SeqCst) > 1
        {
            extra_handles.fetch_sub(1, SeqCst);
        }
    }
}
