//! Slurm's own commands.

use std::env;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};
use std::time::{Duration, Instant};

use logoc_formats::paths::describe;
use serde::{Deserialize, Serialize};

use super::arrays::USUAL_TASKS;
use super::folder::Folder;
use super::options::FROM_THE_ENVIRONMENT;
use crate::exit::{Exit, Result, tell};

/// How long cancelled jobs are given to end: twice the time after which Slurm kills them by default.
const CANCELLING: Duration = Duration::from_secs(60);

#[derive(Clone, Serialize, Deserialize)]
pub struct Job {
    pub id: u64,
    /// If `--clusters` chose one.
    pub cluster: Option<String>,
}

/// A job or an array that has not ended.
pub struct Live {
    pub id: u64,
    pub working_folder: PathBuf,
}

pub fn numbers(jobs: &[Job], separator: &str) -> String {
    jobs.iter().map(|job| job.id.to_string()).collect::<Vec<_>>().join(separator)
}

/// Without the user's defaults that would hide jobs, show ended ones, or override the scripts.
fn command(program: &str, cluster: Option<&str>) -> Command {
    let mut command = Command::new(program);
    let is_a_filter =
        |name: &OsStr| [&b"SQUEUE_"[..], b"SCANCEL_"].iter().any(|start| name.as_bytes().starts_with(start));
    for (name, _) in env::vars_os() {
        if is_a_filter(&name) || FROM_THE_ENVIRONMENT.iter().any(|&(variable, _)| name == variable) {
            command.env_remove(name);
        }
    }
    command.stdin(Stdio::null()).args(cluster.map(|name| format!("--clusters={name}")));
    command
}

fn run(command: &mut Command) -> Result<Output> {
    command.output().map_err(|cause| {
        Exit::refused(format!("cannot run Slurm's {}: {}", command.get_program().display(), describe(&cause)))
    })
}

/// What a command that must succeed printed.
fn answer(command: &mut Command) -> Result<Vec<u8>> {
    let Output { status, stdout, stderr } = run(command)?;
    if status.success() {
        return Ok(stdout);
    }
    let (program, errors) = (command.get_program().display(), String::from_utf8_lossy(&stderr));
    Err(Exit::refused(format!("Slurm's {program} failed: {}", errors.trim())))
}

pub fn check_installed() -> Result {
    let version = answer(command("sbatch", None).arg("--version"));
    version.map(drop).map_err(|exit| exit.with_help("--dry-run prints the scripts"))
}

/// The highest task number of an array that starts at 1.
pub fn most_tasks() -> Result<u64> {
    // A site may keep its settings to itself.
    let settings = answer(command("scontrol", None).args(["show", "config"])).unwrap_or_default();
    let settings = String::from_utf8_lossy(&settings).to_lowercase();
    let setting = |name: &str| {
        let value = settings.split_once(name)?.1.trim_start_matches([' ', '=']);
        value.split(|character: char| !character.is_ascii_digit()).next()?.parse::<u64>().ok()
    };
    let highest = setting("maxarraysize").map_or(USUAL_TASKS, |size| size.saturating_sub(1));
    match highest.min(setting("max_array_tasks").unwrap_or(u64::MAX)) {
        0 => {
            Err(Exit::refused("this cluster allows no job arrays").with_help("submit each --shard by itself"))
        }
        most => Ok(most),
    }
}

/// Submits one of the folder's scripts. Also tells whether sbatch ended well, which under `--wait` is whether the job did.
pub fn submit(folder: &Folder, flags: &[String], script: &str, argument: &str) -> Result<(Job, bool)> {
    let mut sbatch = command("sbatch", None);
    sbatch.args(["--parsable", "--chdir"]).arg(&folder.real).args(flags);
    let ran = run(sbatch.arg(folder.real.join(script)).arg(argument))?;
    let (printed, errors) = (String::from_utf8_lossy(&ran.stdout), String::from_utf8_lossy(&ran.stderr));
    // The cluster's name may follow the number, and a site's own messages may come before it.
    let mut answer =
        printed.lines().rfind(|line| !line.trim().is_empty()).unwrap_or_default().trim().split(';');
    let id = answer.next().and_then(|text| text.rsplit(' ').next()?.parse().ok());
    let Some(id) = id.filter(|_| ran.status.success() || flags.iter().any(|flag| flag == "--wait")) else {
        return Err(Exit::refused(format!("Slurm refused the job: {}", (errors + printed).trim())));
    };
    tell(&errors);
    Ok((Job { id, cluster: answer.next().map(str::to_owned) }, ran.status.success()))
}

pub fn live_jobs(cluster: Option<&str>) -> Result<Vec<Live>> {
    let listed = answer(command("squeue", cluster).args(["--noheader", "--all", "--format=%F %Z"]))?;
    let job = |line: &[u8]| {
        let (id, folder) = line.split_at(line.iter().position(|&byte| byte == b' ')?);
        Some(Live {
            id: str::from_utf8(id).ok()?.parse().ok()?,
            working_folder: OsStr::from_bytes(&folder[1..]).into(),
        })
    };
    Ok(listed.split(|&byte| byte == b'\n').filter_map(job).collect())
}

/// Returns once the jobs can write nothing more.
pub fn cancel(jobs: &[Job]) -> Result {
    let Some(first) = jobs.first() else { return Ok(()) };
    let (cluster, started) = (first.cluster.as_deref(), Instant::now());
    run(command("scancel", cluster).args(jobs.iter().map(|job| job.id.to_string())))?;
    while live_jobs(cluster)?.iter().any(|live| jobs.iter().any(|job| job.id == live.id)) {
        if started.elapsed() > CANCELLING {
            return Err(Exit::failed(format!(
                "cannot cancel the jobs that Slurm had taken: {}",
                numbers(jobs, ", ")
            )));
        }
        std::thread::sleep(Duration::from_millis(500));
    }
    Ok(())
}
