//! The host's display of long work, if it has one.

use std::sync::Arc;

use logoc_core::host::{self, Host};

/// It is finished when this is dropped.
pub struct Progress(Option<Box<dyn host::Progress>>);

impl Progress {
    pub fn new(host: &Arc<dyn Host>, unit: &str, (done, total): (u64, Option<u64>), quiet: bool) -> Progress {
        Progress(if quiet { None } else { host.progress(unit, done, total) })
    }

    pub fn advance(&self) {
        self.0.iter().for_each(|shown| shown.advance());
    }

    pub fn finish(&self) {
        self.0.iter().for_each(|shown| shown.finish());
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.finish();
    }
}
