//! Copies values for another turtle, so that no reference count is ever shared between threads.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use logoc_core::closure::Code;
use logoc_core::{Closure, List, Outcome, Shared, Value};
use rustc_hash::FxHashMap;

use super::{Array, Promise, Word};
use crate::machine::Machine;

/// A value that shares no counted object with this one. It changes no count of the original, so several threads
/// may copy one value at once, provided that it came from here.
#[inline]
pub(super) fn copy(value: &Value, extra_handles: &Arc<AtomicUsize>) -> Outcome<Value> {
    if !value.is_counted() {
        return Ok(value.clone());
    }
    let mut copier = Copier { extra_handles, arrays: Vec::new(), copies: FxHashMap::default() };
    let copied = copier.copy(value)?;
    while let Some(array) = copier.arrays.pop() {
        // What an array holds must share nothing with what lies outside it.
        copier.copies.clear();
        array.isolate(|member| copier.copy(member).inspect(|_| copier.copies.clear()))?;
    }
    Ok(copied)
}

impl Machine {
    /// A value on its way from one turtle to another.
    #[inline]
    pub(crate) fn cross(&self, value: &Value) -> Outcome<Value> {
        self.tasks.extra_handles.as_ref().map_or_else(|| Ok(value.clone()), |count| copy(value, count))
    }
}

struct Copier<'a> {
    extra_handles: &'a Arc<AtomicUsize>,
    /// Those that have just become common.
    arrays: Vec<Shared<Array>>,
    /// Lists that may be met again, since a value that is small in memory can be huge as a tree.
    copies: FxHashMap<u64, Value>,
}

impl Copier<'_> {
    /// Lists may be nested to any depth, so this keeps a stack of its own.
    fn copy(&mut self, mut value: &Value) -> Outcome<Value> {
        let mut open: Vec<(&List, Vec<Value>)> = Vec::new();
        loop {
            let mut finished = match value.as_list().filter(|_| value.is_counted()) {
                None => Some(self.copy_leaf(value)?),
                Some(list) => self.copies.get(&value.bits()).cloned().or_else(|| {
                    open.push((list, Vec::with_capacity(list.len())));
                    None
                }),
            };
            value = loop {
                let Some((list, members)) = open.last_mut() else { return Ok(finished.unwrap_or_default()) };
                members.extend(finished.take());
                let list = *list;
                if let Some(next) = list.get(members.len()) {
                    break next;
                }
                let copied = Value::from(std::mem::take(members));
                open.pop();
                if !open.is_empty() && list.as_ref().references() > 1 {
                    self.copies.insert(list.as_ref().bits(), copied.clone());
                }
                finished = Some(copied);
            };
        }
    }

    fn copy_leaf(&mut self, value: &Value) -> Outcome<Value> {
        if !value.is_counted() {
            Ok(value.clone())
        } else if let Some(array) = value.as_object::<Array>() {
            let (handle, is_new) = array.another_handle(self.extra_handles);
            self.arrays.extend(is_new.then(|| handle.clone()));
            Ok(handle.into())
        } else if let Some(promise) = value.as_object::<Promise>() {
            promise
                .answer()
                .as_ref()
                .map_or_else(|fault| Ok(Promise::failed(fault.clone())), |it| self.copy(it))
        } else if let Some(code) = value.cast::<Closure>() {
            let captures = code.captures.iter().map(|it| self.copy(it)).collect::<Outcome<Vec<_>>>()?.into();
            Ok(Closure::new(Code { captures, source: Value::ZERO, ..**code }).into())
        } else {
            Ok(value.cast::<Word>().map_or(Value::ZERO, |word| Word::new(word).into()))
        }
    }
}
