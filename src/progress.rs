//! A progress bar on standard error, if that is a terminal.

use std::io::{self, IsTerminal, Write};

use indicatif::{ProgressBar, ProgressStyle};
use logoc_core::Context;
use logoc_core::console::Console;

/// The bar is cleared when this is dropped.
pub struct Progress(Option<ProgressBar>);

impl Progress {
    pub fn new(total: Option<u64>, unit: &str, quiet: bool) -> Progress {
        if quiet || !io::stderr().is_terminal() {
            return Progress(None);
        }
        let (bar, template) = match total {
            Some(total) => (
                ProgressBar::new(total),
                format!("{{bar:30}} {{human_pos}}/{{human_len}} {unit}, {{eta}} left"),
            ),
            None => (ProgressBar::no_length(), format!("{{human_pos}} {unit} in {{elapsed}}")),
        };
        let style = ProgressStyle::with_template(&template).expect("the template is well formed");
        Progress(Some(bar.with_style(style)))
    }

    /// Counts work that was done before the bar began, and so says nothing of the time left.
    pub fn skip(&self, count: u64) {
        if let Some(bar) = &self.0 {
            bar.set_position(count);
            bar.reset_eta();
        }
    }

    pub fn advance(&self, count: u64) {
        if let Some(bar) = &self.0 {
            bar.inc(count);
        }
    }

    /// Does something that writes to the terminal, with the bar out of the way.
    pub fn aside(&self, write: impl FnOnce()) {
        match &self.0 {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }

    pub fn clear(&self) {
        if let Some(bar) = &self.0 {
            bar.finish_and_clear();
        }
    }

    /// Standard output, for text that may come while the bar is up.
    pub fn output(&self) -> Box<dyn Write + Send> {
        match &self.0 {
            Some(bar) if io::stdout().is_terminal() => Box::new(GivesWay(bar.clone())),
            _ => Box::new(io::stdout()),
        }
    }

    /// Keeps the bar from overwriting what a run prints.
    pub fn share_terminal_with(&self, context: &mut Context) {
        if self.0.is_some() && io::stdout().is_terminal() {
            context.console = Console::watched(self.output());
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}

/// A terminal on which the bar goes for good once anything is printed: the text is sign enough of progress.
struct GivesWay(ProgressBar);

impl Write for GivesWay {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !self.0.is_hidden() {
            self.0.finish_and_clear();
            self.0.set_draw_target(indicatif::ProgressDrawTarget::hidden());
        }
        io::stdout().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}
