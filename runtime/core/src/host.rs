//! The client's side of a run: where its output goes, and who answers its questions.

use std::io::{self, BufRead, Write};
use std::sync::Arc;

/// A run reaches the outside through its host, except for the files that the program names.
///
/// Every method has a default, which is that of a run that nobody sees. Several runs may share a host, and call it
/// from several threads at once.
pub trait Host: Send + Sync {
    /// Takes what the program prints. An error ends the run, quietly if it is `BrokenPipe`.
    fn write(&self, _output: &[u8]) -> io::Result<()> {
        Ok(())
    }

    /// Whether someone reads the output as it comes. If not, it arrives in blocks, and at the end of each call.
    fn is_watched(&self) -> bool {
        false
    }

    /// Takes a warning, a note or a `user-message`, with no line end after it.
    fn note(&self, _text: &str) {}

    /// Whether there is anyone to answer [`Host::ask`].
    fn can_ask(&self) -> bool {
        false
    }

    /// The user's answer to `user-input` and its like. One that will not do brings the question again.
    fn ask(&self, _question: &str) -> Option<String> {
        None
    }

    /// Calls `read` with the input that Logo's `readword` and its like take from.
    fn read(&self, read: &mut dyn FnMut(&mut dyn BufRead)) {
        read(&mut io::empty())
    }

    /// What `mouse-xcor` and its like report.
    fn mouse(&self) -> Mouse {
        Mouse::default()
    }

    /// Begins to show how far long work has come. It is counted in `unit`s, such as ticks, and `done` are behind it.
    fn progress(&self, _unit: &str, _done: u64, _total: Option<u64>) -> Option<Box<dyn Progress>> {
        None
    }
}

/// The mouse, in the world's coordinates.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Mouse {
    /// Across the world. A number that is not finite counts as 0.
    pub x: f64,
    /// Up the world.
    pub y: f64,
    /// Whether its button is pressed.
    pub is_down: bool,
    /// Whether it is over the view.
    pub is_inside: bool,
}

/// A host's display of long work.
pub trait Progress: Send + Sync {
    /// One more unit is done.
    fn advance(&self);

    /// The work is over, however it went.
    fn finish(&self);
}

/// The host of a run that nobody sees: output is dropped, and questions fail as in headless NetLogo.
#[derive(Clone, Copy, Debug, Default)]
pub struct Headless;

impl Host for Headless {}

/// A host's output, for what wants a writer.
pub struct Writer(pub Arc<dyn Host>);

impl Write for Writer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // What the host keeps is not the run's to answer for.
        crate::bounds::unmetered(|| self.0.write(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
