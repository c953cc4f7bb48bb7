//! Which files a run reads and writes, for an experiment's manifest. Nothing is kept unless the run has a [`FileLog`].

use std::cell::RefCell;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::{Context, Copier, Fork, Outcome};

type Listener = Box<dyn Fn(&Path)>;

/// Its paths are absolute.
#[derive(Default)]
pub struct FileLog {
    /// Told of each file that has just been read, unless the run wrote it earlier.
    pub on_read: Option<Listener>,
    pub written: RefCell<HashSet<PathBuf>>,
}

impl Fork for FileLog {
    fn fork(&self, _: &mut Copier) -> Outcome<Self> {
        // The listener belongs to whoever drives the original.
        Ok(FileLog { on_read: None, written: self.written.clone() })
    }
}

fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned())
}

pub fn note_read(context: &Context, path: &Path) {
    if let Some(FileLog { on_read: Some(listener), .. }) = context.existing_state()
        && !was_written(context, path)
    {
        listener(&absolute(path));
    }
}

pub fn note_write(context: &Context, path: &Path) {
    if let Some(log) = context.existing_state::<FileLog>() {
        log.written.borrow_mut().insert(absolute(path));
    }
}

pub fn was_written(context: &Context, path: &Path) -> bool {
    context.existing_state::<FileLog>().is_some_and(|log| log.written.borrow().contains(&absolute(path)))
}
