//! A run's printing, on its way to the host.

use crate::bounds::unmetered;
use crate::host::{Headless, Host, Writer};
use crate::{Failure, Outcome, Status};
use logoc_formats::paths::describe;
use std::io::{ErrorKind, Write};
use std::sync::Arc;

const FLUSH_AT: usize = 1 << 14;

pub struct Console {
    host: Arc<dyn Host>,
    pending: Vec<u8>,
    /// With no sink, everything is kept until `take`.
    sink: Option<Box<dyn Write>>,
    /// Someone is watching, so nothing waits in the buffer.
    immediate: bool,
    /// Whether the sink was a pipe whose reader has gone.
    pub is_closed: bool,
}

impl Console {
    pub fn of(host: &Arc<dyn Host>) -> Console {
        let mut console = Console::diverted(host, Some(Box::new(Writer(host.clone()))));
        console.immediate = host.is_watched();
        console
    }

    /// What is printed goes to `sink`, or with none is kept. Notes and questions still go to the host.
    pub fn diverted(host: &Arc<dyn Host>, sink: Option<Box<dyn Write>>) -> Console {
        Console { host: host.clone(), pending: Vec::new(), sink, immediate: false, is_closed: false }
    }

    /// Keeps what is printed, for a run whose output must wait its turn.
    pub fn captured() -> Console {
        Console::diverted(&(Arc::new(Headless) as _), None)
    }

    pub fn host(&self) -> &Arc<dyn Host> {
        &self.host
    }

    pub fn take(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.pending)
    }

    pub fn write(&mut self, text: impl AsRef<[u8]>) -> Outcome {
        self.pending.extend_from_slice(text.as_ref());
        if self.immediate || self.pending.len() >= FLUSH_AT { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Outcome {
        // A sink that panics is not put back, or dropping the run would panic again.
        let Some(mut sink) = self.sink.take() else { return Ok(()) };
        let written = sink.write_all(&self.pending).and_then(|()| sink.flush());
        self.sink = Some(sink);
        self.pending.clear();
        written.map_err(|error| match error.kind() {
            ErrorKind::BrokenPipe => {
                self.is_closed = true;
                Failure::Unwind(Status::Quit)
            }
            _ => Failure::fatal(format!("cannot write to standard output: {}", describe(&error))),
        })
    }

    /// Gives the host a note, after whatever was printed before it.
    pub fn note(&mut self, line: &str) -> Outcome {
        self.flush()?;
        unmetered(|| self.host.note(line));
        Ok(())
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        _ = self.flush();
    }
}
