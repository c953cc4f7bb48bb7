//! Long work in steps, between which the alarm is looked at.

use std::cmp::Ordering;

use super::{afford_items, poll};
use crate::Outcome;

/// So many simple steps take well under a second, and are many enough for a look at the alarm to cost nothing.
pub const STRIDE: usize = 1 << 18;

/// The items that come before the alarm goes off. What is made of them is whole only if a later [`poll`] passes:
///
/// ```
/// # use logoc_core::bounds::{poll, until_alarm};
/// let total: u64 = until_alarm(0..1000).sum();
/// poll()?;
/// assert_eq!(total, 499_500);
/// # Ok::<(), logoc_core::Failure>(())
/// ```
#[inline]
pub fn until_alarm<T>(items: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
    items.into_iter().take_while(|_| poll().is_ok())
}

/// Collects items that are quick to make, within the run's bounds however many they are.
#[inline]
pub fn collect<T>(mut items: impl ExactSizeIterator<Item = T>) -> Outcome<Vec<T>> {
    afford_items::<T>(items.len())?;
    if items.len() <= 64 * STRIDE {
        return Ok(items.collect());
    }
    let mut all = Vec::with_capacity(items.len());
    while items.len() > 0 {
        poll()?;
        all.extend(items.by_ref().take(STRIDE));
    }
    Ok(all)
}

/// A stable sort. It sorts pieces, and then ever longer ones, each of which only has two runs to merge.
pub fn sort_by<T>(items: &mut [T], order: impl Fn(&T, &T) -> Ordering) -> Outcome {
    afford_items::<T>(items.len() / 2)?;
    let mut width = STRIDE;
    while width < items.len() {
        for piece in items.chunks_mut(width) {
            piece.sort_by(&order);
            poll()?;
        }
        width *= 2;
    }
    items.sort_by(order);
    Ok(())
}

/// A sort in place. It splits the items at their median until the parts are small.
pub fn sort_unstable<T: Ord>(items: &mut [T]) -> Outcome {
    if items.len() <= 64 * STRIDE {
        items.sort_unstable();
        return Ok(());
    }
    let (lower, _, upper) = items.select_nth_unstable(items.len() / 2);
    [lower, upper].into_iter().try_for_each(|part| poll().and_then(|()| sort_unstable(part)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bounds::{Alarm, Meter};
    use crate::{Generator, Status};
    use std::sync::Arc;

    #[test]
    fn a_sort_in_pieces_is_whole_and_stable() {
        let mut random = Generator::new(1);
        let mut items: Vec<_> = (0..STRIDE * 5 / 2).map(|place| (random.below(1000), place)).collect();
        sort_by(&mut items, |one, other| one.0.cmp(&other.0)).unwrap();
        assert!(items.is_sorted() && items.len() == STRIDE * 5 / 2);
    }

    #[test]
    fn a_sort_by_halves_is_whole() {
        let mut items = [[3_u8; 1024], [1; 1024], [2; 1024]].concat().repeat(STRIDE / 47);
        sort_unstable(&mut items).unwrap();
        assert!(items.len() > 64 * STRIDE && items.is_sorted());
    }

    #[test]
    fn long_work_fails_once_the_alarm_has_gone_off() {
        let alarm = Arc::new(Alarm::default());
        let _metering = Meter::new(1 << 20, alarm.clone()).start();
        alarm.prepare("too much".into());
        assert_eq!(collect(0..100_000_u32).unwrap().len(), 100_000);
        assert!(!alarm.is_answered());
        assert_eq!(collect(0..u32::MAX).unwrap_err().status(), Status::Fatal);
        assert!(alarm.is_answered() && until_alarm(0..).next().is_none());
        assert!(sort_by(&mut vec![0_u8; 2 * STRIDE], u8::cmp).is_err());
    }
}
