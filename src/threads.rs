//! The threads that do the work, and their stacks, which are fewer and smaller when address space is limited.

use std::cell::Cell;

use logoc_os::memory;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::exit::{Exit, Result};
use crate::limits::{COMPILER_STACK_BYTES, STACK_BYTES, THREADS};

thread_local! {
    static STACK: Cell<usize> = const { Cell::new(0) };
}

/// The size of this thread's stack, if it was started here.
pub fn own_stack() -> usize {
    STACK.get()
}

/// A stack that takes no more than one in so many parts of the address space.
fn stack(parts: usize) -> usize {
    memory::address_space()
        .map_or(STACK_BYTES, |space| (space / parts).clamp(2 * COMPILER_STACK_BYTES, STACK_BYTES))
}

/// Starts the thread that does a command's work.
pub fn start_main<'scope>(
    scope: &'scope std::thread::Scope<'scope, '_>,
    work: impl FnOnce() + Send + 'scope,
) -> Result {
    let stack = stack(8);
    let started = std::thread::Builder::new().stack_size(stack).spawn_scoped(scope, move || {
        STACK.set(stack);
        work()
    });
    started.map(drop).map_err(|cause| Exit::failed(format!("cannot start a thread for the run: {cause}")))
}

/// Threads for the runs of an experiment. There may be room for fewer than are wanted, and the output is the same.
pub fn start_runners(wanted: usize) -> Result<ThreadPool> {
    let stack = stack(64);
    let threads = wanted.min(memory::room_for(stack));
    let builder = ThreadPoolBuilder::new().num_threads(threads).stack_size(stack);
    let started = builder.start_handler(move |_| STACK.set(stack)).build();
    started.map_err(|cause| Exit::refused(format!("cannot start {threads} threads: {cause}")))
}

/// With its stack and its pages of the heap, a helper takes a few MiB.
fn most_helpers() -> usize {
    memory::address_space().map_or(THREADS, |space| (space >> 27).clamp(1, THREADS))
}

/// Starts the threads that share compiling, drawing and loops over patches.
pub fn start_helpers(wanted: usize) {
    // This fails only if they are there already, and output never depends on how many they are.
    let _ = ThreadPoolBuilder::new().num_threads(wanted.min(most_helpers())).build_global();
}

/// Left alone, the helpers start when first needed, one for each core. There may not be room for that.
pub fn restrain_helpers() {
    let most = most_helpers();
    if most < THREADS && std::thread::available_parallelism().is_ok_and(|cores| cores.get() > most) {
        start_helpers(most);
    }
}
