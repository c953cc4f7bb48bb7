//! The hashes of the files that an experiment's runs read.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::{Arc, Mutex, MutexGuard};

use logoc_core::Context;
use logoc_core::file_log::FileLog;
use logoc_lab::limits::DATA_FILES;
use logoc_lab::{DataFile, Findings, file_digest};
use logoc_os::files::Version;

/// Shared by all runs.
pub struct DataFiles {
    /// Where the model's paths start, as an absolute path.
    folder: PathBuf,
    known: Mutex<Known>,
}

#[derive(Default)]
struct Known {
    /// So that a file is hashed once, however many runs read it.
    hashes: HashMap<PathBuf, (Version, String)>,
    written: HashSet<PathBuf>,
    /// What the commands before all runs read, on which every run may depend.
    read_beforehand: Vec<DataFile>,
}

/// What one run has read, with the first hash of each.
pub struct Reads {
    files: Arc<DataFiles>,
    read: Rc<RefCell<HashMap<PathBuf, String>>>,
}

impl DataFiles {
    pub fn new(folder: &Path) -> Arc<DataFiles> {
        let folder = std::path::absolute(Path::new(".").join(folder)).unwrap_or_else(|_| folder.to_owned());
        Arc::new(DataFiles { folder, known: Mutex::default() })
    }

    fn known(&self) -> MutexGuard<'_, Known> {
        crate::threads::lock(&self.known)
    }

    /// Starts the log of a run.
    pub fn follow(self: &Arc<Self>, context: &mut Context) -> Reads {
        let reads = Reads { files: Arc::clone(self), read: Rc::default() };
        let (files, read) = (Arc::clone(self), Rc::clone(&reads.read));
        let on_read = move |path: &Path| {
            if !read.borrow().contains_key(path) {
                read.borrow_mut().extend(files.hash(path).map(|hash| (path.to_owned(), hash)));
            }
        };
        *context.state() = FileLog { on_read: Some(Box::new(on_read)), ..FileLog::default() };
        reads
    }

    /// `None` for a pipe or a device, which cannot be read twice.
    fn hash(&self, path: &Path) -> Option<String> {
        let found = path.metadata().ok().filter(|found| found.is_file())?;
        let version = Version::of(&found);
        if let Some((_, hash)) = self.known().hashes.get(path).filter(|(known, _)| *known == version) {
            return Some(hash.clone());
        }
        let (hash, hashes) = (file_digest(path).ok()?, &mut self.known().hashes);
        if hashes.len() >= DATA_FILES {
            hashes.clear();
        }
        hashes.insert(path.to_owned(), (version, hash.clone()));
        Some(hash)
    }

    pub fn count_for_every_run(&self, findings: Findings) {
        self.known().read_beforehand.extend(findings.data_files);
    }
}

impl Reads {
    pub fn finish(self, context: &mut Context, findings: &mut Findings) {
        let written = context.state::<FileLog>().written.take();
        let mut known = self.files.known();
        let mut read: Vec<_> = self.read.take().into_iter().collect();
        read.sort();
        for (path, sha256) in read {
            let file = path.strip_prefix(&self.files.folder).unwrap_or(&path).to_string_lossy().into_owned();
            let is_also_written = written.contains(&path) || known.written.contains(&path);
            findings.add_data_file(DataFile { file, is_also_written, sha256 });
        }
        known.read_beforehand.iter().for_each(|data| findings.add_data_file(data.clone()));
        let room = DATA_FILES - known.written.len();
        known.written.extend(written.into_iter().take(room));
    }
}
