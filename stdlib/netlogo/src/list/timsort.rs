//! Tim Peters's merge sort, making the same comparisons in the same order as Java's.
//!
//! The reporter of `sort-by` may draw random numbers or contradict itself (`>=` does), so the order of comparisons
//! shows in a model's results.

use std::cmp::Ordering;
use std::ops::Range;

pub enum Failure<E> {
    Comparison(E),
    /// The comparisons contradicted each other in a way that a merge noticed.
    Inconsistent,
}

/// Shorter inputs, and shorter runs than about this, are sorted by insertion.
const SHORTEST_MERGE: usize = 32;
/// The streak that makes galloping worth while.
const STREAK: usize = 7;

pub fn sort<T: Copy, E>(
    items: &mut [T],
    mut compare: impl FnMut(T, T) -> Result<Ordering, E>,
) -> Result<(), Failure<E>> {
    let mut sorter = Sorter { compare: &mut compare, patience: STREAK };
    let least = least_run(items.len());
    let mut runs: Vec<Range<usize>> = Vec::new();
    let mut start = 0;
    while start < items.len() {
        let natural = sorter.leading_run(&mut items[start..])?;
        let end = items.len().min(start + natural.max(least));
        sorter.insert_after(&mut items[start..end], natural)?;
        runs.push(start..end);
        start = end;
        while let Some(at) = next_merge(&runs, false) {
            sorter.merge_runs(items, &mut runs, at)?;
        }
    }
    while let Some(at) = next_merge(&runs, true) {
        sorter.merge_runs(items, &mut runs, at)?;
    }
    Ok(())
}

/// A length that cuts the input into a power of two of runs, or slightly fewer.
fn least_run(length: usize) -> usize {
    let halvings = (0..).find(|halvings| length >> halvings < SHORTEST_MERGE).unwrap_or(0);
    length.div_ceil(1 << halvings)
}

/// Which run to merge with its successor, so that pending runs shrink faster than the Fibonacci numbers.
fn next_merge(runs: &[Range<usize>], finishing: bool) -> Option<usize> {
    let second_last = runs.len().checked_sub(2)?;
    let from_top = |depth: usize| runs.len().checked_sub(depth + 1).map(|at| runs[at].len());
    let crowded = |depth| {
        from_top(depth + 2)
            .is_some_and(|below| Some(below) <= from_top(depth + 1).zip(from_top(depth)).map(|(a, b)| a + b))
    };
    if finishing || crowded(0) || crowded(1) {
        Some(second_last - usize::from(from_top(2).is_some_and(|third| Some(third) < from_top(0))))
    } else {
        (from_top(1) <= from_top(0)).then_some(second_last)
    }
}

/// What is left of two neighbouring runs, and the merged items taken from their fronts or their backs.
struct Merge<'a, T> {
    runs: [&'a [T]; 2],
    from_back: bool,
    taken: Vec<T>,
}

impl<T: Copy> Merge<'_, T> {
    fn next_position(&self, side: usize) -> usize {
        if self.from_back { self.runs[side].len() - 1 } else { 0 }
    }

    fn next(&self, side: usize) -> T {
        self.runs[side][self.next_position(side)]
    }

    /// The side whose farthest item is known to be taken last of all.
    fn anchor(&self) -> usize {
        usize::from(self.from_back)
    }

    /// Takes items from one side, and says whether the rest needs no more comparisons.
    fn take(&mut self, side: usize, count: usize) -> bool {
        let run = self.runs[side];
        if self.from_back {
            self.runs[side] = &run[..run.len() - count];
            self.taken.extend(run[run.len() - count..].iter().rev());
        } else {
            self.runs[side] = &run[count..];
            self.taken.extend(&run[..count]);
        }
        self.runs[self.anchor()].len() <= 1 || self.runs[1 - self.anchor()].is_empty()
    }
}

struct Sorter<'a, T, E> {
    compare: &'a mut dyn FnMut(T, T) -> Result<Ordering, E>,
    /// The streak after which a merge starts to gallop. It adapts to the data.
    patience: usize,
}

impl<T: Copy, E> Sorter<'_, T, E> {
    fn order(&mut self, left: T, right: T) -> Result<Ordering, Failure<E>> {
        (self.compare)(left, right).map_err(Failure::Comparison)
    }

    /// The length of the run that `items` starts with, which is turned round if it falls.
    fn leading_run(&mut self, items: &mut [T]) -> Result<usize, Failure<E>> {
        let [first, second, ..] = *items else { return Ok(items.len()) };
        let falls = self.order(second, first)?.is_lt();
        let mut length = 2;
        while length < items.len() && self.order(items[length], items[length - 1])?.is_lt() == falls {
            length += 1;
        }
        if falls {
            items[..length].reverse();
        }
        Ok(length)
    }

    fn insert_after(&mut self, items: &mut [T], sorted: usize) -> Result<(), Failure<E>> {
        for next in sorted..items.len() {
            let place = self.bisect(items[next], Ordering::is_ge, items, 0..next)?;
            items[place..=next].rotate_right(1);
        }
        Ok(())
    }

    /// The first position in `within` whose item `key` does not follow.
    fn bisect(
        &mut self,
        key: T,
        follows: fn(Ordering) -> bool,
        run: &[T],
        mut within: Range<usize>,
    ) -> Result<usize, Failure<E>> {
        while !within.is_empty() {
            let middle = within.start.midpoint(within.end);
            if follows(self.order(key, run[middle])?) {
                within.start = middle + 1
            } else {
                within.end = middle
            }
        }
        Ok(within.start)
    }

    /// As `bisect` over a whole run, after probing ever further from `hint`.
    fn gallop(
        &mut self,
        key: T,
        follows: fn(Ordering) -> bool,
        run: &[T],
        hint: usize,
    ) -> Result<usize, Failure<E>> {
        let forwards = follows(self.order(key, run[hint])?);
        let room = if forwards { run.len() - hint } else { hint + 1 };
        let (mut near, mut far) = (0, 1);
        while far < room
            && follows(self.order(key, run[if forwards { hint + far } else { hint - far }])?) == forwards
        {
            (near, far) = (far, room.min(2 * far + 1));
        }
        let within = if forwards { hint + near + 1..hint + far } else { hint + 1 - far..hint - near };
        self.bisect(key, follows, run, within)
    }

    fn merge_runs(
        &mut self,
        items: &mut [T],
        runs: &mut Vec<Range<usize>>,
        at: usize,
    ) -> Result<(), Failure<E>> {
        let (first, second) = (runs[at].clone(), runs.remove(at + 1));
        runs[at].end = second.end;
        let middle = first.end;
        let start = first.start + self.gallop(items[middle], Ordering::is_ge, &items[first], 0)?;
        if start == middle {
            return Ok(());
        }
        let end = middle
            + self.gallop(items[middle - 1], Ordering::is_gt, &items[second.clone()], second.len() - 1)?;
        if end == middle {
            return Ok(());
        }
        let from_back = middle - start > end - middle;
        let runs = [&items[start..middle], &items[middle..end]];
        let mut merge = Merge { runs, from_back, taken: Vec::with_capacity(end - start) };
        self.interleave(&mut merge)?;
        self.patience = self.patience.max(1);
        if merge.runs[merge.anchor()].is_empty() {
            return Err(Failure::Inconsistent);
        }
        for side in [1 - merge.anchor(), merge.anchor()] {
            merge.take(side, merge.runs[side].len());
        }
        let mut merged = merge.taken;
        if from_back {
            merged.reverse();
        }
        items[start..end].copy_from_slice(&merged);
        Ok(())
    }

    /// Takes items one by one while the sides alternate, and in stretches while one side keeps winning.
    fn interleave(&mut self, merge: &mut Merge<T>) -> Result<(), Failure<E>> {
        if merge.take(1 - merge.anchor(), 1) {
            return Ok(());
        }
        loop {
            let (mut leader, mut streak) = (0, 0);
            while streak < self.patience {
                let side = usize::from(self.order(merge.next(1), merge.next(0))?.is_lt() != merge.from_back);
                (leader, streak) = (side, if side == leader { streak + 1 } else { 1 });
                if merge.take(side, 1) {
                    return Ok(());
                }
            }
            let mut longest = STREAK;
            while longest >= STREAK {
                longest = 0;
                for (side, follows) in [Ordering::is_ge, Ordering::is_gt].into_iter().enumerate() {
                    let run = merge.runs[side];
                    let place = self.gallop(merge.next(1 - side), follows, run, merge.next_position(side))?;
                    let stretch = if merge.from_back { run.len() - place } else { place };
                    if merge.take(side, stretch) || merge.take(1 - side, 1) {
                        return Ok(());
                    }
                    longest = longest.max(stretch);
                }
                self.patience = self.patience.saturating_sub(1);
            }
            self.patience += 2;
        }
    }
}
