//! The shell scripts of a shard and of the merge.

use std::env;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use logoc_formats::paths::describe;

use super::arrays::Array;
use super::folder::{Folder, SHARD_SCRIPT, Submission};
use super::options::Options;
use super::pending;
use crate::arguments::{Experiment, Outputs};
use crate::exit::{Exit, Result};

/// Slurm can start the merge while a shard is being requeued. The merge, which is given the arrays' numbers, then
/// queues itself again rather than wait in a slot that the shard may need. The user's defaults for squeue could
/// hide such a shard, or show one that has ended.
const AWAIT_ARRAYS: &str = r#"for name in $(env | sed -n 's/^\(SQUEUE_[A-Z_]*\)=.*/\1/p'); do unset "$name"; done
live=$([ -z "${1-}" ] || squeue --noheader --all --format=%F --jobs "$1" 2>/dev/null | sort -u | paste -s -d :)
if [ -n "$live" ]; then
  sleep 1
  exec sbatch --chdir "$shards" --dependency="afterany:$live" "$0" "$1"
fi
"#;

pub struct Scripts<'a> {
    experiment: &'a Experiment,
    options: &'a Options,
    folder: &'a Folder,
    program: PathBuf,
    working_folder: PathBuf,
}

impl<'a> Scripts<'a> {
    pub fn new(experiment: &'a Experiment, options: &'a Options, folder: &'a Folder) -> Result<Self> {
        let lost = |cause| Exit::failed(format!("cannot tell where logoc is running: {}", describe(&cause)));
        let (program, working_folder) =
            (env::current_exe().map_err(lost)?, env::current_dir().map_err(lost)?);
        Ok(Scripts { experiment, options, folder, program, working_folder })
    }

    /// Up to where the script is in the working folder. `log` is the name of its log as a pattern of Slurm's, and as
    /// a word of the shell's.
    fn opening(&self, own_directives: &[&str], first_lines: &str, log: [&str; 2]) -> Vec<u8> {
        let is_pattern = self.folder.looks_like_a_pattern();
        let output = format!("--output={}", if is_pattern { "/dev/null" } else { log[0] });
        let own = own_directives.iter().copied().chain(["--open-mode=append", &output]);
        let own: String = own.map(|directive| format!("#SBATCH {directive}\n")).collect();
        let mut script =
            format!("#!/bin/sh\n{own}{}{first_lines}shards=", self.options.directives).into_bytes();
        script.extend([quoted(&self.folder.real), quoted(&self.working_folder)].join(&b"\ncd "[..]));
        script.extend(b" && mkdir -p \"$shards\" || exit 2\n");
        if is_pattern && !self.options.has_output {
            script.extend(format!("exec >>\"$shards/{}\" 2>&1\n", log[1]).bytes());
        }
        script
    }

    /// The command, which refuses whatever is not the experiment that was submitted.
    fn command(
        &self,
        subcommand: &str,
        submission: &Submission,
        lines: impl IntoIterator<Item = Vec<u8>>,
    ) -> Vec<u8> {
        let Submission { model_hash, experiment_hash, base_seed, .. } = submission;
        let expected = [
            format!("--model-hash={model_hash}"),
            format!("--experiment-hash={experiment_hash} --seed={base_seed}"),
        ];
        let first = [quoted(&self.program), subcommand.into()].join(&b' ');
        let lines: Vec<Vec<u8>> =
            [first].into_iter().chain(expected.map(String::into_bytes)).chain(lines).collect();
        [lines.join(&b" \\\n  "[..]), b"\n".to_vec()].concat()
    }

    pub fn shard(&self, words: &[OsString], submission: &Submission, arrays: &[Array]) -> Vec<u8> {
        let replaced =
            ["slurm", "slurm-option", "dry-run", "resume", "seed", "model-hash", "experiment-hash"];
        let replaced = [&Outputs::KINDS.map(|(flag, ..)| flag)[..], &replaced].concat();
        let is_kept = |word: &&OsString| {
            let word = word.to_string_lossy();
            !replaced.contains(&word.trim_start_matches('-').split('=').next().unwrap_or_default())
        };
        let mut lines: Vec<Vec<u8>> = words.iter().filter(is_kept).map(quoted).collect();
        if self.experiment.threads.is_none() {
            lines.push(br#"--threads="${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}""#.to_vec());
        }
        lines.push(
            format!(r#"--shard="$shard/{}" --resume --table="$shards/$shard.csv""#, submission.shards).into(),
        );

        let mut first_lines = String::new();
        for array in &arrays[1..] {
            let flags = array.flags(self.options.has_output || self.folder.looks_like_a_pattern()).join(" ");
            first_lines += &format!(
                "# One array cannot hold every shard. Also: sbatch {flags} {SHARD_SCRIPT} {}\n",
                array.offset
            );
        }
        first_lines += "shard=$((${1:-0} + SLURM_ARRAY_TASK_ID))\n";
        let directives = ["--job-name=logoc", &arrays[0].range_flag(), "--requeue"];
        let opening = self.opening(&directives, &first_lines, ["%a.log", "$shard.log"]);
        [opening, b"exec ".to_vec(), self.command("experiment", submission, lines)].concat()
    }

    pub fn merge(&self, submission: &Submission) -> Vec<u8> {
        let outputs = &self.experiment.outputs.0;
        let flags = outputs.iter().flat_map(|output| {
            let flag = Outputs::KINDS.iter().find(|(_, kind, _)| *kind == output.kind);
            flag.map(|(flag, ..)| [format!("--{flag}=").into_bytes(), quoted(&output.path)].concat())
        });
        let tables =
            (1..=submission.shards).map(|index| quoted(self.folder.path.join(format!("{index}.csv"))));
        let markers: Vec<Vec<u8>> = outputs.iter().map(|output| quoted(pending::marker(output))).collect();
        [
            &self.opening(&["--job-name=logoc-merge"], "", ["merge.log"; 2])[..],
            AWAIT_ARRAYS.as_bytes(),
            &self.command("merge", submission, flags.chain([b"--".to_vec()]).chain(tables)),
            // A refused merge may have been run by hand, while the jobs are still queued.
            b"status=$?\n[ $status -gt 1 ] || rm -f -- ",
            &markers.join(&b' '),
            b"\nexit $status\n",
        ]
        .concat()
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
