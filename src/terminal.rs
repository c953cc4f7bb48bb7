//! The host of the command's runs: the standard streams, and a progress bar on standard error if that is a terminal.

use std::io::{self, BufRead, IsTerminal, Write};
use std::sync::{Arc, Mutex, PoisonError};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use logoc_engine::{Host, Progress};

use crate::exit::tell;

pub struct Terminal {
    is_watched: bool,
    /// The last bar that was put up.
    bar: Mutex<Option<ProgressBar>>,
}

impl Terminal {
    pub fn host() -> Arc<dyn Host> {
        Arc::new(Terminal { is_watched: io::stdout().is_terminal(), bar: Mutex::default() })
    }

    fn bar(&self) -> Option<ProgressBar> {
        self.bar.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

impl Host for Terminal {
    fn write(&self, output: &[u8]) -> io::Result<()> {
        // The bar goes for good once anything is printed beside it: the text is sign enough of progress.
        if self.is_watched
            && let Some(bar) = self.bar().filter(|bar| !bar.is_hidden())
        {
            bar.finish_and_clear();
            bar.set_draw_target(ProgressDrawTarget::hidden());
        }
        let mut standard = io::stdout().lock();
        standard.write_all(output).and_then(|()| standard.flush())
    }

    fn is_watched(&self) -> bool {
        self.is_watched
    }

    fn note(&self, text: &str) {
        let write = || tell(&format!("{text}\n"));
        self.bar().filter(|bar| !bar.is_finished()).map_or_else(write, |bar| bar.suspend(write))
    }

    fn can_ask(&self) -> bool {
        io::stdin().is_terminal() && io::stderr().is_terminal()
    }

    fn ask(&self, question: &str) -> Option<String> {
        // The lock keeps the questions of parallel runs apart.
        let mut answers = io::stdin().lock().lines();
        self.note(question);
        answers.next()?.ok()
    }

    fn read(&self, read: &mut dyn FnMut(&mut dyn BufRead)) {
        read(&mut io::stdin().lock())
    }

    fn progress(&self, unit: &str, done: u64, total: Option<u64>) -> Option<Box<dyn Progress>> {
        if !io::stderr().is_terminal() {
            return None;
        }
        let (bar, template) = match total {
            Some(total) => (
                ProgressBar::new(total),
                format!("{{bar:30}} {{human_pos}}/{{human_len}} {unit}, {{eta}} left"),
            ),
            None => (ProgressBar::no_length(), format!("{{human_pos}} {unit} in {{elapsed}}")),
        };
        let bar =
            bar.with_style(ProgressStyle::with_template(&template).expect("the template is well formed"));
        if done > 0 {
            // Work that was done before the bar began says nothing of the time left.
            bar.set_position(done);
            bar.reset_eta();
        }
        *self.bar.lock().unwrap_or_else(PoisonError::into_inner) = Some(bar.clone());
        Some(Box::new(Bar(bar)))
    }
}

struct Bar(ProgressBar);

impl Progress for Bar {
    fn advance(&self) {
        self.0.inc(1);
    }

    fn finish(&self) {
        self.0.finish_and_clear();
    }
}
