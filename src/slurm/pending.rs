//! Keeping other experiments away from outputs that queued jobs are going to write.
//!
//! Beside each such output lies `NAME.slurm-pending`, which names the folder of shards. The merge removes it.

use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use logoc_engine::Error;
use logoc_engine::experiment::{Claim, Output};
use logoc_os::files;

use super::client::{self, Live};
use super::folder::Folder;
use crate::exit::{Exit, Result};

pub fn marker(output: &Output) -> PathBuf {
    output.path.with_added_extension("slurm-pending")
}

/// Locked, so that of two submissions at once only one goes on.
pub struct Markers(Vec<(PathBuf, Claim)>);

impl Markers {
    pub fn take(outputs: &[Output]) -> Result<Markers> {
        let take = |path: PathBuf| Ok((path.clone(), Claim::take(&path).map_err(Error::from)?));
        outputs.iter().map(marker).map(take).collect::<Result<_>>().map(Markers)
    }

    pub fn point_at(&self, folder: &Folder) -> Result {
        self.0.iter().try_for_each(|(path, claim)| {
            let (file, name) = (claim.file(), folder.real.as_os_str().as_bytes());
            let written = file.set_len(0).and_then(|()| file.write_all_at(name, 0));
            written.and_then(|()| files::sync(&file)).map_err(|cause| Exit::cannot_write(path, &cause))
        })
    }

    pub fn remove(&self) {
        self.0.iter().for_each(|(path, _)| _ = fs::remove_file(path));
    }
}

/// Refuses outputs that the jobs of a submission would overwrite.
pub fn refuse_if_awaited(outputs: &[Output]) -> Result {
    for output in outputs.iter().filter(|output| output.is_file()) {
        let named = fs::read(marker(output)).unwrap_or_default();
        // The files may have been copied to a machine that has no Slurm.
        if !named.is_empty() && client::check_installed().is_ok() {
            refuse_while_in_use(&Folder::at(OsString::from_vec(named).into())?, &output.path)?;
        }
    }
    Ok(())
}

/// Refuses to go on while a job that works in `folder`, on the way to `output`, is queued or running.
pub fn refuse_while_in_use(folder: &Folder, output: &Path) -> Result {
    let recorded = folder.submission().ok().flatten().map_or(Vec::new(), |submission| submission.jobs);
    let live = client::live_jobs(recorded.first().and_then(|job| job.cluster.as_deref()));
    let live =
        live.map_err(|exit| exit.with_help(format!("jobs may still be due to write {}", output.display())))?;
    // Another machine may reach the folder by another path, and Slurm gives a number out again in time.
    let is_ours = |job: &&Live| {
        job.working_folder == folder.real
            || recorded.iter().any(|known| known.id == job.id)
                && job.working_folder.file_name() == folder.real.file_name()
    };
    let mut ids: Vec<u64> = live.iter().filter(is_ours).map(|job| job.id).collect();
    ids.sort_unstable();
    ids.dedup();
    if ids.is_empty() {
        return Ok(());
    }
    let ids = ids.iter().map(u64::to_string).collect::<Vec<_>>().join(" ");
    Err(Exit::refused(format!(
        "Slurm jobs that will write {} are still queued or running: {ids}",
        output.display()
    ))
    .with_help(format!("wait for them, name another output, or end them with `scancel {ids}`")))
}
