//! The threads that share work, and the stacks that runs recurse on. Both shrink when address space is limited.

use std::sync::{Mutex, MutexGuard, PoisonError};

use logoc_core::{Failure, panics};
use logoc_os::{memory, stack};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::{Error, Result, unplaced};
use crate::limits::{COMPILER_STACK_BYTES, STACK_BYTES, THREADS};

/// A panic fails only its own run, so the others still take a lock that it held.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A stack that takes no more than one in so many parts of the address space.
fn stack_bytes(parts: usize) -> usize {
    memory::address_space()
        .map_or(STACK_BYTES, |space| (space / parts).clamp(2 * COMPILER_STACK_BYTES, STACK_BYTES))
}

/// The way into the engine. The work gets a large stack whatever its thread's is, and a panic becomes an error.
pub(crate) fn contain<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    contain_within(8, work)
}

/// As [`contain`], on a thread from [`start_runners`].
pub(crate) fn contain_runner<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    contain_within(RUNNERS_PARTS, work)
}

const RUNNERS_PARTS: usize = 64;

fn contain_within<T>(parts: usize, work: impl FnOnce() -> Result<T>) -> Result<T> {
    let caught = stack::on_large_stack(|| stack_bytes(parts), || panics::catch(work));
    let caught =
        caught.map_err(|cause| Error::failed(format!("cannot make a stack for the run: {cause}")))?;
    caught.unwrap_or_else(|bug| Err(unplaced(Failure::Error(bug))))
}

/// Threads for the runs of an experiment. There may be room for fewer than are wanted, and the output is the same.
pub(crate) fn start_runners(wanted: usize) -> Result<ThreadPool> {
    /// They do all their work on stacks of their own.
    const FIRST_STACK: usize = 256 << 10;
    let threads = wanted.min(memory::room_for(stack_bytes(RUNNERS_PARTS)));
    let started = ThreadPoolBuilder::new().num_threads(threads).stack_size(FIRST_STACK).build();
    started.map_err(|cause| Error::refused(format!("cannot start {threads} threads: {cause}")))
}

/// With its stack and its pages of the heap, a helper takes a few MiB.
fn most_helpers() -> usize {
    memory::address_space().map_or(THREADS, |space| (space >> 27).clamp(1, THREADS))
}

/// Sets how many threads share compiling, drawing and loops over patches. They are rayon's global pool, so this works
/// only once, and before they are first needed. Output never depends on it.
pub fn start_helpers(wanted: usize) {
    let _ = ThreadPoolBuilder::new().num_threads(wanted.min(most_helpers())).build_global();
}

/// Left alone, the helpers start when first needed, one for each core. This starts fewer if there is no room for that.
pub fn restrain_helpers() {
    let most = most_helpers();
    if most < THREADS && std::thread::available_parallelism().is_ok_and(|cores| cores.get() > most) {
        start_helpers(most);
    }
}
