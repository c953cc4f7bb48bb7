//! Where a run's printing goes.

use crate::{Failure, Outcome, Status};
use logoc_formats::paths::describe;
use std::io::{ErrorKind, IsTerminal, Write};

const FLUSH_AT: usize = 1 << 14;

pub struct Console {
    pending: Vec<u8>,
    /// With no sink, everything is kept until `take`.
    sink: Option<Box<dyn Write>>,
    /// Someone is watching, so nothing waits in the buffer.
    immediate: bool,
    /// Whether the sink was a pipe whose reader has gone.
    pub is_closed: bool,
}

impl Console {
    pub fn standard() -> Console {
        let output = std::io::stdout();
        Console {
            pending: Vec::new(),
            is_closed: false,
            immediate: output.is_terminal(),
            sink: Some(Box::new(output)),
        }
    }

    pub fn to(sink: Box<dyn Write>) -> Console {
        Console { pending: Vec::new(), is_closed: false, sink: Some(sink), immediate: false }
    }

    /// For a sink that someone is watching.
    pub fn watched(sink: Box<dyn Write>) -> Console {
        Console { pending: Vec::new(), is_closed: false, sink: Some(sink), immediate: true }
    }

    /// Keeps what is printed, for a run whose output must wait its turn.
    pub fn captured() -> Console {
        Console { pending: Vec::new(), is_closed: false, sink: None, immediate: false }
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

    /// Writes a line to standard error, after whatever was printed before it.
    pub fn note(&mut self, line: &str) -> Outcome {
        self.flush()?;
        // There is nowhere left to report that standard error failed.
        _ = writeln!(std::io::stderr(), "{line}");
        Ok(())
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        _ = self.flush();
    }
}
