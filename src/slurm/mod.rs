//! `--slurm N`: job arrays of shards, and a job that merges them.
//!
//! The scripts, the shards and their logs go in a folder beside the first output, `NAME.shards`. Every job has it
//! for its working folder, which is how the merge is still recognised after it has queued itself under a new number.

mod arrays;
mod client;
mod folder;
mod options;
mod pending;
mod scripts;

use std::ffi::OsString;

use logoc_engine::experiment::{Claim, Study};

use crate::arguments::Experiment;
use crate::exit::{Exit, Result, print, tell};
use arrays::Array;
use client::Job;
use folder::{Folder, MERGE_SCRIPT, SHARD_SCRIPT, Submission};
use options::Options;
use pending::Markers;
pub use pending::refuse_if_awaited;
use scripts::Scripts;

/// The merge takes all their names on one command line.
pub const MOST_SHARDS: u64 = 10_000;

/// `words` are the experiment's own arguments, one to an option.
pub fn submit(experiment: &Experiment, words: &[OsString], study: &Study, shards: u64) -> Result {
    let outputs = &experiment.outputs.0;
    let Some(first) = outputs.first().filter(|_| outputs.iter().all(|output| output.is_file())) else {
        return Err(Exit::refused("--slurm needs at least one output, and every output must be a file"));
    };
    let folder = Folder::beside(&first.path)?;
    let options = Options::read(&experiment.cluster.slurm_options, shards)?;
    let scripts = Scripts::new(experiment, &options, &folder)?;
    if experiment.cluster.dry_run {
        let submission = describe(experiment, study, shards, &folder)?;
        let arrays = Array::all(shards, arrays::USUAL_TASKS, options.throttle);
        let scripts = [scripts.shard(words, &submission, &arrays), scripts.merge(&submission)];
        return print(&*String::from_utf8_lossy(&scripts.join(&b'\n')));
    }

    client::check_installed()?;
    let markers = Markers::take(outputs)?;
    refuse_if_awaited(outputs)?;
    pending::refuse_while_in_use(&folder, &first.path)?;
    drop(
        Claim::take_existing(outputs.iter().map(|output| &*output.path))
            .map_err(logoc_engine::Error::from)?,
    );
    let mut submission = describe(experiment, study, shards, &folder)?;
    let arrays = Array::all(shards, client::most_tasks()?, options.throttle);

    // What an earlier submission left is removed only once Slurm has taken all of this one.
    let earlier = folder.set_aside(!experiment.resume)?;
    let mut queue = || {
        folder.write(SHARD_SCRIPT, &scripts.shard(words, &submission, &arrays))?;
        folder.write(MERGE_SCRIPT, &scripts.merge(&submission))?;
        folder.save(&submission)?;
        markers.point_at(&folder)?;
        queue_jobs(&arrays, &options, &folder, &mut submission)
    };
    let has_merged_well = match queue() {
        Ok(has_merged_well) => has_merged_well,
        Err(exit) => {
            let undone = client::cancel(&submission.jobs)
                .inspect(|()| markers.remove())
                .and_then(|()| earlier.put_back());
            return Err(undone
                .err()
                .into_iter()
                .fold(exit, |exit, cause| Exit { text: exit.text + &cause.text, ..exit }));
        }
    };
    earlier.remove()?;
    if !experiment.quiet {
        announce(&submission, &folder);
    }
    match has_merged_well {
        true => Ok(()),
        false => {
            Err(Exit::failed(format!("a run or the merge failed; see the logs in {}", folder.path.display())))
        }
    }
}

/// With the seed of the earlier submission, if that is being resumed.
fn describe(experiment: &Experiment, study: &Study, shards: u64, folder: &Folder) -> Result<Submission> {
    let mut submission = Submission::new(study, shards);
    if experiment.resume
        && let Some(earlier) = folder.submission()?
    {
        submission.base_seed = experiment.seed.unwrap_or(earlier.base_seed);
        if !submission.does_the_same_as(&earlier) {
            let changes = "the model, the experiment, the seed or the number of shards has changed";
            return Err(Exit::refused(format!(
                "cannot resume, because {changes}; leave out --resume to start again"
            )));
        }
    }
    Ok(submission)
}

/// Records each job as Slurm takes it. False if the merge was waited for and failed.
fn queue_jobs(
    arrays: &[Array],
    options: &Options,
    folder: &Folder,
    submission: &mut Submission,
) -> Result<bool> {
    let after = |jobs: &[Job]| format!("--dependency=afterany:{}", client::numbers(jobs, ":"));
    for array in arrays {
        let mut flags = array.flags(options.has_output || folder.looks_like_a_pattern());
        // A limit on tasks at once holds for one array, so under it they take turns.
        if options.throttle.is_some() && !submission.jobs.is_empty() {
            flags.push(after(&submission.jobs[submission.jobs.len() - 1..]));
        }
        let (job, _) = client::submit(folder, &flags, SHARD_SCRIPT, &array.offset.to_string())?;
        submission.jobs.push(job);
        folder.save(submission)?;
    }
    // A shard with a failed run exits with 1 but has a table, and the merge refuses any that is unfinished.
    let flags: Vec<String> =
        [after(&submission.jobs)].into_iter().chain(options.waits.then(|| "--wait".into())).collect();
    let (job, is_well) =
        client::submit(folder, &flags, MERGE_SCRIPT, &client::numbers(&submission.jobs, ","))?;
    submission.jobs.push(job);
    // The jobs are safe in the queue, and are known by their folder, even if this cannot be noted.
    folder.save(submission).unwrap_or_else(|exit| tell(&exit.text.replacen("error", "warning", 1)));
    Ok(is_well)
}

fn announce(Submission { jobs, base_seed, .. }: &Submission, folder: &Folder) {
    let (arrays, merge) = jobs.split_at(jobs.len() - 1);
    let (numbers, merge) = (client::numbers(arrays, ", "), merge[0].id);
    let arrays = match arrays {
        [_] => format!("job {numbers} is the array"),
        _ => format!("jobs {numbers} are the arrays"),
    };
    tell(&format!("note: {arrays} of shards, with --seed {base_seed}, and job {merge} is their merge\n"));
    tell(&format!("note: their scripts and logs are in {}\n", folder.path.display()));
}
