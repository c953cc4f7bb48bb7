//! Copying a run whole, so that two runs go on from one state.
//!
//! Counts are not atomic and the two may go to different threads, so they share nothing that is counted or can change:
//! only code, and the constants that it owns. A run can be forked only while none of its code is on the stack.
//!
//! Each part of a run implements [`Fork`], and each heap object [`Object::copy`](crate::Object::copy). The [`Copier`]
//! sees that an object which is held twice is copied once.

mod copier;
mod files;

use std::cell::RefCell;
use std::collections::HashMap;

use crate::bounds::{self, STRIDE};
use crate::{Exposed, Failure, Outcome};
pub use copier::Copier;
pub use files::{open_for_writing, reopen};

/// A part of a run.
pub trait Fork: Sized {
    /// The same part of the new run. A cache may start empty, if that can change no result.
    fn fork(&self, copier: &mut Copier) -> Outcome<Self>;
}

/// The error for a part that cannot be copied.
#[cold]
pub fn refusal(cause: impl std::fmt::Display) -> Failure {
    Failure::error(format!("the run cannot be forked: {cause}"))
}

/// Implements [`Fork`] for plain data. It must be `Send`, which nothing that holds a value is.
#[macro_export]
macro_rules! fork_by_cloning {
    ($($name:ty),*) => {$(
        impl $crate::Fork for $name where $name: Send {
            #[inline]
            fn fork(&self, _: &mut $crate::Copier) -> $crate::Outcome<Self> {
                Ok(Clone::clone(self))
            }
        }
    )*};
}

/// Implements [`Fork`] for a cache or for working space, on which no result depends.
#[macro_export]
macro_rules! fork_as_empty {
    ($name:ty) => {
        impl $crate::Fork for $name {
            fn fork(&self, _: &mut $crate::Copier) -> $crate::Outcome<Self> {
                Ok(Self::default())
            }
        }
    };
}

fork_by_cloning!(u32, u64);

impl Copier {
    /// Forks each of a row of items, within the run's bounds however many they are.
    pub fn all<T: Fork>(&mut self, items: &[T]) -> Outcome<Vec<T>> {
        bounds::afford_items::<T>(items.len())?;
        let mut copies = Vec::with_capacity(items.len());
        for piece in items.chunks(STRIDE) {
            self.poll()?;
            for item in piece {
                copies.push(item.fork(self)?);
            }
        }
        Ok(copies)
    }
}

impl<T: Fork> Fork for Vec<T> {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        copier.all(self)
    }
}

impl<T: Fork> Fork for Exposed<T> {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        copier.all(self).map(Exposed::from)
    }
}

impl<T: Fork> Fork for Option<T> {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        self.as_ref().map(|it| it.fork(copier)).transpose()
    }
}

impl<T: Fork> Fork for Box<T> {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        T::fork(self, copier).map(Box::new)
    }
}

impl<T: Fork> Fork for RefCell<T> {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        self.borrow().fork(copier).map(RefCell::new)
    }
}

impl<A: Fork, B: Fork> Fork for (A, B) {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        Ok((self.0.fork(copier)?, self.1.fork(copier)?))
    }
}

impl<K: Clone + Send, T: Clone + Fork, S: Clone> Fork for HashMap<K, T, S> {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        // A clone has the same order, which a map that is filled anew need not.
        let mut copy = self.clone();
        for item in copy.values_mut() {
            *item = item.fork(copier)?;
        }
        Ok(copy)
    }
}
