//! `NAME.shards`: the scripts, shards and logs of one submission.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use logoc_engine::experiment::Study;
use logoc_formats::paths::describe;
use logoc_os::files;
use serde::{Deserialize, Serialize};

use super::client::Job;
use crate::exit::{Exit, Result, tell};

pub const SHARD_SCRIPT: &str = "shard.sh";
pub const MERGE_SCRIPT: &str = "merge.sh";
const SUBMISSION_FILE: &str = "submission.json";
const FORMAT: u32 = 1;

/// What a folder of shards was made for, so that `--resume` can submit the same job again.
#[derive(Serialize, Deserialize)]
pub struct Submission {
    format_version: u32,
    pub model_hash: String,
    pub experiment_hash: String,
    pub base_seed: i64,
    pub shards: u64,
    /// The arrays, and then the merge.
    #[serde(default)]
    pub jobs: Vec<Job>,
}

impl Submission {
    pub fn new(study: &Study, shards: u64) -> Submission {
        Submission {
            format_version: FORMAT,
            model_hash: study.model_digest.clone(),
            experiment_hash: study.experiment_digest.clone(),
            base_seed: study.base_seed,
            shards,
            jobs: Vec::new(),
        }
    }

    pub fn does_the_same_as(&self, other: &Submission) -> bool {
        (&self.model_hash, &self.experiment_hash, self.base_seed, self.shards)
            == (&other.model_hash, &other.experiment_hash, other.base_seed, other.shards)
    }
}

pub struct Folder {
    /// As the command line leads to it.
    pub path: PathBuf,
    /// Absolute and with no links, as Slurm lists it.
    pub real: PathBuf,
}

impl Folder {
    pub fn beside(output: &Path) -> Result<Folder> {
        Folder::at(output.with_added_extension("shards"))
    }

    pub fn at(path: PathBuf) -> Result<Folder> {
        let real = path.canonicalize().or_else(|_| {
            let parent = Path::new(".").join(path.parent().unwrap_or(&path)).canonicalize();
            parent
                .map(|parent| parent.join(path.file_name().unwrap_or_default()))
                .or(std::path::absolute(&path))
        });
        Ok(Folder { real: real.map_err(|cause| Exit::cannot_write(&path, &cause))?, path })
    }

    /// Slurm takes these characters for a pattern even in the folders above a log, and then fails to open it.
    pub fn looks_like_a_pattern(&self) -> bool {
        self.real.to_string_lossy().contains(['%', '\\'])
    }

    pub fn submission(&self) -> Result<Option<Submission>> {
        let path = self.path.join(SUBMISSION_FILE);
        let refuse = |why: String| Exit::refused(format!("cannot read {}: {why}", path.display()));
        let bytes = match fs::read(&path) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(None),
            read => read.map_err(|cause| refuse(describe(&cause)))?,
        };
        match serde_json::from_slice::<Submission>(&bytes).map_err(|cause| refuse(cause.to_string()))? {
            later if later.format_version > FORMAT => {
                Err(refuse("it was written by a later release of logoc".into()))
            }
            submission => Ok(Some(submission)),
        }
    }

    pub fn save(&self, submission: &Submission) -> Result {
        self.write(
            SUBMISSION_FILE,
            &serde_json::to_vec_pretty(submission).expect("plain data can be encoded"),
        )
    }

    pub fn write(&self, name: &str, bytes: &[u8]) -> Result {
        let path = self.path.join(name);
        files::replace_durably(&path, |file| file.write_all(bytes))
            .map_err(|cause| Exit::cannot_write(&path, &cause))
    }

    /// Makes the folder, and moves an earlier submission's scripts out of the way, and perhaps its shards and logs.
    pub fn set_aside(&self, with_shards: bool) -> Result<SetAside> {
        let failure = |cause: io::Error| Exit::cannot_write(&self.path, &cause);
        fs::create_dir_all(&self.path).map_err(failure)?;
        let store = tempfile::Builder::new().prefix("earlier-").tempdir_in(&self.path);
        let store = store.map_err(|cause| failure(cause.kind().into()))?.keep();
        let aside = SetAside { folder: self.path.clone(), store, with_shards, is_settled: false };
        aside.move_files(&aside.folder, &aside.store).map_err(failure)?;
        Ok(aside)
    }
}

/// An earlier submission's files, until it is known whether they are needed.
pub struct SetAside {
    folder: PathBuf,
    store: PathBuf,
    with_shards: bool,
    is_settled: bool,
}

impl SetAside {
    /// Whatever else the user keeps in the folder is left alone.
    fn files_in(&self, folder: &Path) -> io::Result<Vec<String>> {
        let is_of_a_shard = |name: &str| {
            let ending =
                name.trim_start_matches(|character: char| character.is_ascii_digit() || character == '+');
            ending.len() < name.len()
                && [".csv", ".csv.journal", ".csv.manifest.json", ".log"].contains(&ending)
        };
        let mut names = Vec::new();
        for entry in fs::read_dir(folder)? {
            names.extend(entry?.file_name().into_string().ok().filter(|name| {
                [SHARD_SCRIPT, MERGE_SCRIPT, SUBMISSION_FILE].contains(&name.as_str())
                    || self.with_shards && (name == "merge.log" || is_of_a_shard(name))
            }));
        }
        Ok(names)
    }

    fn move_files(&self, from: &Path, to: &Path) -> io::Result<()> {
        self.files_in(from)?.iter().try_for_each(|name| fs::rename(from.join(name), to.join(name)))
    }

    /// Leaves the folder as it was found.
    pub fn put_back(mut self) -> Result {
        let restore = || {
            self.files_in(&self.folder)?
                .iter()
                .try_for_each(|name| fs::remove_file(self.folder.join(name)))?;
            self.move_files(&self.store, &self.folder)?;
            fs::remove_dir(&self.store)
        };
        restore().map_err(|cause| Exit::cannot_write(&self.folder, &cause))?;
        self.is_settled = true;
        // This fails unless it is empty.
        _ = fs::remove_dir(&self.folder);
        Ok(())
    }

    pub fn remove(mut self) -> Result {
        self.is_settled = true;
        fs::remove_dir_all(&self.store).map_err(|cause| Exit::cannot_write(&self.store, &cause))
    }
}

impl Drop for SetAside {
    fn drop(&mut self) {
        if !self.is_settled && fs::remove_dir(&self.store).is_err() {
            tell(&format!("note: the files of the earlier submission are in {}\n", self.store.display()));
        }
    }
}
