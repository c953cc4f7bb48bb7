//! `--slurm N`: a job array of shards, and a job that merges them.
//!
//! The scripts, the shards and their logs go in a folder beside the first output, `NAME.shards`.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use logoc_formats::paths::{self, describe};
use logoc_lab::Study;
use serde::{Deserialize, Serialize};

use crate::arguments::{Experiment, Outputs};
use crate::exit::{Exit, Result, print, tell};

/// What a folder of shards was made for, so that `--resume` can submit the same job again.
#[derive(PartialEq, Serialize, Deserialize)]
struct Submission {
    format_version: u32,
    model_hash: String,
    experiment_hash: String,
    base_seed: i64,
    shards: u64,
}

const SUBMISSION_FILE: &str = "submission.json";

/// `words` are the experiment's own arguments, one to an option.
pub fn submit(options: &Experiment, words: &[OsString], study: &Study, shards: u64) -> Result {
    let outputs = &options.outputs.0;
    let Some(first) = outputs.first().filter(|_| outputs.iter().all(|output| output.is_file())) else {
        return Err(Exit::refused("--slurm needs at least one output, and every output must be a file"));
    };
    let folder = first.path.with_added_extension("shards");
    let mut submission = Submission {
        format_version: 1,
        model_hash: study.model_digest.clone(),
        experiment_hash: study.experiment_digest.clone(),
        base_seed: study.base_seed,
        shards,
    };
    let earlier = fs::read(folder.join(SUBMISSION_FILE)).ok();
    let earlier = earlier.and_then(|bytes| serde_json::from_slice::<Submission>(&bytes).ok());
    if let Some(earlier) = earlier.as_ref().filter(|_| options.resume) {
        submission.base_seed = options.seed.unwrap_or(earlier.base_seed);
        if *earlier != submission {
            let changes = "the model, the experiment, the seed or the number of shards has changed";
            return Err(Exit::refused(format!(
                "cannot resume, because {changes}; leave out --resume to start again"
            )));
        }
    }
    let scripts = Scripts::new(options, &folder)?;
    let (array, merge) = (scripts.array(words, &submission), scripts.merge(shards));
    if options.cluster.dry_run {
        return print(&String::from_utf8_lossy(&[array, merge].join(&b'\n')));
    }

    // Old shards are removed only once it is known that there is a Slurm to make new ones.
    sbatch(Path::new("."), &["--version"])?;
    if earlier.is_some() && !options.resume {
        fs::remove_dir_all(&folder).map_err(|cause| Exit::cannot_write(&folder, &cause))?;
    }
    fs::create_dir_all(&folder).map_err(|cause| Exit::cannot_write(&folder, &cause))?;
    let description = serde_json::to_vec_pretty(&submission).expect("plain data can be encoded");
    for (name, bytes) in [(SUBMISSION_FILE, description), ("shard.sh", array), ("merge.sh", merge)] {
        let path = folder.join(name);
        paths::replace(&path, |file| std::io::Write::write_all(file, &bytes))
            .map_err(|cause| Exit::cannot_write(&path, &cause))?;
    }
    let array = sbatch(&folder, &["--parsable", "shard.sh"])?;
    // A shard with a failed run exits with 1 but has a table, and the merge refuses any that is unfinished.
    let merge =
        sbatch(&folder, &["--parsable", &format!("--dependency=afterany:{array}"), "merge.sh", &array])
            .map_err(|exit| {
                exit.with_help(format!("the shards were submitted as job {array}; run merge.sh after them"))
            })?;
    if !options.quiet {
        let (seed, folder) = (submission.base_seed, folder.display());
        tell(&format!(
            "note: job {array} is the array of shards, with --seed {seed}, and job {merge} is their merge\n"
        ));
        tell(&format!("note: their scripts and logs are in {folder}\n"));
    }
    Ok(())
}

/// Slurm can start the merge while a shard is being requeued. The merge, which is given the array's number, then
/// queues itself again rather than wait in a slot that the shard may need.
const AWAIT_ARRAY: &str = r#"if [ -n "${1-}" ] && [ -n "$(squeue --noheader --jobs "$1" 2>/dev/null)" ]; then
  sleep 1
  exec sbatch --dependency="afterany:$1" merge.sh "$1"
fi
"#;

/// Gives the job's number.
fn sbatch(folder: &Path, arguments: &[&str]) -> Result<String> {
    let mut command = Command::new("sbatch");
    let ran = command.args(arguments).current_dir(folder).stdin(Stdio::null()).output().map_err(|cause| {
        Exit::refused(format!("cannot run Slurm's sbatch: {}", describe(&cause)))
            .with_help("--dry-run prints the scripts")
    })?;
    let complaints = String::from_utf8_lossy(&ran.stderr);
    if !ran.status.success() {
        return Err(Exit::refused(format!("Slurm refused the job: {}", complaints.trim())));
    }
    tell(&complaints);
    // The cluster's name may follow the number, and a site's own messages may come before it.
    let printed = String::from_utf8_lossy(&ran.stdout);
    let answer = printed.split_whitespace().last().unwrap_or_default();
    Ok(answer.split(';').next().unwrap_or(answer).to_owned())
}

struct Scripts<'a> {
    options: &'a Experiment,
    folder: &'a Path,
    program: PathBuf,
    working_folder: PathBuf,
    directives: String,
}

impl<'a> Scripts<'a> {
    fn new(options: &'a Experiment, folder: &'a Path) -> Result<Self> {
        let lost = |cause| Exit::failed(format!("cannot tell where logoc is running: {}", describe(&cause)));
        let directives =
            options.cluster.slurm_options.iter().map(|option| directive(option)).collect::<Result<_>>()?;
        let (program, working_folder) =
            (env::current_exe().map_err(lost)?, env::current_dir().map_err(lost)?);
        Ok(Scripts { options, folder, program, working_folder, directives })
    }

    /// `log` is the name of its log as a pattern of Slurm's, and as a word of the shell's.
    fn script(
        &self,
        own_directives: &[&str],
        opening: &str,
        log: [&str; 2],
        subcommand: &str,
        lines: impl IntoIterator<Item = Vec<u8>>,
    ) -> Vec<u8> {
        // Slurm takes these characters for a pattern even in the folders above a log, and then fails to open it.
        let is_pattern = self.working_folder.join(self.folder).to_string_lossy().contains(['%', '\\']);
        let output = format!("--output={}", if is_pattern { "/dev/null" } else { log[0] });
        let own = own_directives.iter().copied().chain([&*output]);
        let own: String = own.map(|directive| format!("#SBATCH {directive}\n")).collect();
        let mut script = format!("#!/bin/sh\n{own}{}{opening}cd ", self.directives).into_bytes();
        script.extend([quoted(&self.working_folder), quoted(self.folder)].join(&b" && mkdir -p -- "[..]));
        script.extend(b" || exit 2\n");
        if is_pattern {
            script.extend(
                [&b"exec >>"[..], &quoted(self.folder), b"/", log[1].as_bytes(), b" 2>&1\n"].concat(),
            );
        }
        script.extend(b"exec ");
        script.extend(quoted(&self.program));
        script.extend(format!(" {subcommand}").bytes());
        for line in lines {
            script.extend(b" \\\n  ");
            script.extend(line);
        }
        script.push(b'\n');
        script
    }

    fn array(&self, words: &[OsString], submission: &Submission) -> Vec<u8> {
        let replaced = Outputs::KINDS.map(|(flag, ..)| flag);
        let replaced = [&replaced[..], &["slurm", "slurm-option", "dry-run", "resume", "seed"]].concat();
        let is_kept = |word: &&OsString| {
            let word = word.to_string_lossy();
            !replaced.contains(&word.trim_start_matches('-').split('=').next().unwrap_or_default())
        };
        let mut lines: Vec<Vec<u8>> = words.iter().filter(is_kept).map(quoted).collect();
        if self.options.threads.is_none() {
            lines.push(br#"--threads="${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}""#.to_vec());
        }
        let (seed, shards) = (submission.base_seed, submission.shards);
        lines.push(format!(r#"--seed={seed} --shard="$SLURM_ARRAY_TASK_ID/{shards}" --resume"#).into_bytes());
        lines.push([&b"--table="[..], &quoted(self.folder), br#"/"$SLURM_ARRAY_TASK_ID.csv""#].concat());
        let array = format!("--array=1-{shards}");
        let directives = ["--job-name=logoc", &array, "--requeue", "--open-mode=append"];
        self.script(&directives, "", ["%a.log", r#""$SLURM_ARRAY_TASK_ID.log""#], "experiment", lines)
    }

    fn merge(&self, shards: u64) -> Vec<u8> {
        let outputs = self.options.outputs.0.iter().flat_map(|output| {
            let flag = Outputs::KINDS.iter().find(|(_, kind, _)| *kind == output.kind);
            flag.map(|(flag, ..)| [format!("--{flag}=").into_bytes(), quoted(&output.path)].concat())
        });
        let tables = (1..=shards).map(|index| quoted(self.folder.join(format!("{index}.csv"))));
        let lines = outputs.chain([b"--".to_vec()]).chain(tables);
        self.script(&["--job-name=logoc-merge"], AWAIT_ARRAY, ["merge.log"; 2], "merge", lines)
    }
}

/// One word for the shell, whatever it holds.
fn quoted(text: impl AsRef<OsStr>) -> Vec<u8> {
    let mut word = vec![b'\''];
    for &byte in text.as_ref().as_bytes() {
        match byte {
            b'\'' => word.extend(br"'\''"),
            // sbatch refuses a script in which a return stands next to a newline.
            b'\r' => word.extend(b"\r''"),
            _ => word.push(byte),
        }
    }
    word.push(b'\'');
    word
}

/// The `#SBATCH` line for one option and its value, which sbatch reads by rules of its own.
fn directive(option: &str) -> Result<String> {
    let (name, value) = option.trim().split_once(['=', ' ']).unwrap_or((option.trim(), ""));
    if !name.starts_with('-') || option.contains(char::is_control) {
        return Err(Exit::refused(format!(
            "--slurm-option takes one option of sbatch on one line, not {option:?}"
        ))
        .with_help("for example, --slurm-option=--time=2:00:00"));
    }
    let word = |text: &str| match text.contains([' ', '"', '\'', '\\', '#']) {
        true => format!("\"{}\"", text.replace('\\', r"\\").replace('"', "\\\"")),
        false => text.to_owned(),
    };
    let joint = if value.is_empty() {
        ""
    } else if name.starts_with("--") {
        "="
    } else {
        " "
    };
    Ok(format!("#SBATCH {}{joint}{}\n", word(name), word(value)))
}
