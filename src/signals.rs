//! Ends runs on Ctrl-C, and the process if they will not end.
//!
//! The work goes to another thread, and the process's first thread does the watching. A run normally ends itself when
//! its alarm goes off. If it does not notice, and nothing else would be lost, the process ends instead.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use logoc_engine::{Error, Kind, Supervisor};
use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};

use crate::exit::{Exit, Result};

/// A second interrupt ends the process at once, unless it comes sooner than this: `timeout` sends two for one.
const REPEAT_DELAY: Duration = Duration::from_secs(2);

/// As much as a first thread has. The engine brings its own stack for deep work.
const STACK_BYTES: usize = 8 << 20;

/// Takes over the process's signals, and watches the supervisor's runs while `work` is done.
pub fn supervise(supervisor: &Supervisor, work: impl FnOnce() -> Result + Send) -> Result {
    let signalled = Arc::new(AtomicBool::new(false));
    // Without a handler a signal keeps its usual effect, which is no reason to refuse the job.
    for signal in [SIGINT, SIGTERM] {
        let _ = signal_hook::flag::register(signal, Arc::clone(&signalled));
    }
    // A file that outgrows `ulimit -f` is then an ordinary failure to write.
    let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
    thread::scope(|scope| {
        let (sender, receiver) = channel();
        let started = thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, move || _ = sender.send(work()));
        started.map_err(|cause| Exit::failed(format!("cannot start a thread for the run: {cause}")))?;
        loop {
            match receiver.recv_timeout(Supervisor::PERIOD) {
                Ok(result) => return result,
                Err(RecvTimeoutError::Timeout) => inspect(supervisor, signalled.swap(false, SeqCst)),
                // The thread panicked, and the scope passes that on.
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            }
        }
    })
}

fn inspect(supervisor: &Supervisor, is_signalled: bool) {
    if is_signalled {
        if supervisor.interrupted_at().is_some_and(|since| since.elapsed() > REPEAT_DELAY) {
            abandon(Error::new(Kind::Interrupted, "interrupted"));
        }
        supervisor.interrupt();
    }
    supervisor.inspect().unwrap_or_else(|error| abandon(error));
}

/// Ends the process, whatever its other threads are doing.
fn abandon(error: Error) -> ! {
    let exit = Exit::from(error);
    exit.show();
    signal_hook::low_level::exit(exit.status as i32)
}
