//! Shares the compiling of functions among threads.
//!
//! They are started for the purpose. A worker of a rayon pool that waited for the others could pick up a whole run of
//! an experiment meanwhile, and the pool's stacks may be too small for deeply nested code.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// With fewer instructions than this to compile, a thread saves too little.
const WORTH_A_THREAD: usize = 250;

/// Lowering recurses into each region.
const STACK_BYTES: usize = 16 << 20;

/// The result of `work` for each job, in order. `size` gives a job's number of instructions.
pub fn map<J: Sync, R: Send>(
    jobs: &[J],
    size: impl Fn(&J) -> usize,
    work: impl Fn(&J) -> R + Sync,
) -> Vec<R> {
    let mut queue: Vec<_> = jobs.iter().map(size).zip(0..).collect();
    // The largest go first, so that no thread is left with one at the end.
    queue.sort_unstable_by(|one, other| other.cmp(one));
    let shared: usize = queue.iter().skip(1).map(|&(size, _)| size).sum();
    let helpers = match shared / WORTH_A_THREAD {
        0 => return jobs.iter().map(work).collect(),
        worthwhile => worthwhile.min(jobs.len() - 1).min(rayon::current_num_threads() - 1),
    };
    let next = AtomicUsize::new(0);
    let drain = || -> Vec<(usize, R)> {
        let taken = std::iter::from_fn(|| queue.get(next.fetch_add(1, Relaxed)));
        taken.map(|&(_, index)| (index, work(&jobs[index]))).collect()
    };
    let mut results = std::thread::scope(|scope| {
        // If there is no room for a thread, the others do its share.
        let start = |_| std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, drain).ok();
        let helpers: Vec<_> = (0..helpers).map_while(start).collect();
        let mut results = drain();
        for helper in helpers {
            results.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_unstable_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}
