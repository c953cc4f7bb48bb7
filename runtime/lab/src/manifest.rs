//! `NAME.manifest.json`: what an experiment's outputs were made from, and which runs failed.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use logoc_formats::{Literal, text};
use logoc_os::files;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::records::Records;
use crate::{Error, Findings, Kind, Output, Result, Shard, Study, Summary};

const FORMAT: u64 = 1;
pub const SUFFIX: &str = "manifest.json";

/// The SHA-256 of a value's encoding, in hexadecimal.
pub fn digest(value: &impl Serialize) -> String {
    format!("{:x}", Sha256::digest(crate::journal::encode(value, Vec::new())))
}

/// How an experiment was asked for. Unlike its [`Study`], this is not kept in the journal.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    pub command: Vec<String>,
    /// The values that the command gives to widgets in every run.
    pub settings: Vec<(String, Literal)>,
    /// Where the model's paths start.
    pub data_folder: PathBuf,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    format_version: u64,
    compiler_version: String,
    #[serde(default)]
    command: Vec<String>,
    model: String,
    pub model_hash: String,
    experiment: String,
    pub experiment_hash: String,
    #[serde(default)]
    settings: serde_json::Map<String, serde_json::Value>,
    pub base_seed: i64,
    pub seed_was_drawn: bool,
    /// For a merge of shards that each drew their own.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub shard_seeds: Vec<i64>,
    pub shard: Option<Shard>,
    pub first_run: u64,
    pub last_run: u64,
    pub finished_runs: u64,
    pub complete: bool,
    pub outputs: Vec<Written>,
    #[serde(flatten)]
    pub findings: Findings,
    /// Written last and one at a time, since there may be very many.
    #[serde(skip_serializing)]
    pub failed_runs: Vec<FailedRun>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Written {
    pub kind: Kind,
    /// The name, without its folder.
    pub file: String,
    pub sha256: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FailedRun {
    run: u64,
    seed: i32,
    step: u64,
    values: serde_json::Map<String, serde_json::Value>,
    error: String,
}

fn json(value: &Literal) -> serde_json::Value {
    match *value {
        Literal::Number(number) if number == f64::from(number as i32) => (number as i32).into(),
        Literal::Number(number) => number.into(),
        Literal::Boolean(truth) => truth.into(),
        Literal::Nobody => serde_json::Value::Null,
        Literal::Text(ref text) => text.as_str().into(),
        Literal::List(ref items) => items.iter().map(json).collect(),
    }
}

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The SHA-256 of a file, in hexadecimal.
pub fn file_digest(path: &Path) -> Result<String> {
    let mut hasher = Sha256::new();
    File::open(path).and_then(|mut file| io::copy(&mut file, &mut hasher)).map_err(Error::reading(path))?;
    Ok(format!("{:x}", hasher.finalize()))
}

fn written(outputs: &[Output]) -> Result<Vec<Written>> {
    let files = outputs.iter().filter(|output| output.is_file());
    files
        .map(|Output { kind, path }| {
            Ok(Written { kind: *kind, file: file_name(path), sha256: file_digest(path)? })
        })
        .collect()
}

impl Manifest {
    pub fn path_beside(output: &Path) -> PathBuf {
        output.with_added_extension(SUFFIX)
    }

    /// Of an experiment that has only begun.
    pub fn new(study: &Study, origin: &Origin) -> Manifest {
        Manifest {
            format_version: FORMAT,
            compiler_version: env!("CARGO_PKG_VERSION").to_owned(),
            command: origin.command.clone(),
            model: study.model.clone(),
            model_hash: study.model_digest.clone(),
            experiment: study.name.clone(),
            experiment_hash: study.experiment_digest.clone(),
            settings: origin.settings.iter().map(|(name, value)| (name.clone(), json(value))).collect(),
            base_seed: study.base_seed,
            seed_was_drawn: study.seed_was_drawn,
            shard_seeds: Vec::new(),
            shard: study.shard,
            first_run: *study.runs().start(),
            last_run: *study.runs().end(),
            finished_runs: 0,
            complete: false,
            outputs: Vec::new(),
            findings: Findings::default(),
            failed_runs: Vec::new(),
        }
    }

    /// Adds what was written.
    pub fn closed(self, summary: Summary, complete: bool, outputs: &[Output]) -> Result<Manifest> {
        Ok(Manifest { finished_runs: summary.finished, complete, outputs: written(outputs)?, ..self })
    }

    pub fn beside(output: &Path) -> Result<Option<Manifest>> {
        let path = Manifest::path_beside(output);
        let refuse = |why: String| Error::Refused(format!("cannot read {}: {why}", path.display()));
        if !fs::exists(&path).unwrap_or(true) {
            return Ok(None);
        }
        let text = text::read(&path).map_err(|cause| refuse(cause.to_string()))?;
        let json: serde_json::Value =
            serde_json::from_str(&text).map_err(|cause| refuse(cause.to_string()))?;
        if json["format_version"].as_u64().is_some_and(|version| version > FORMAT) {
            return Err(refuse("it was written by a later release of logoc".to_owned()));
        }
        serde_json::from_value(json).map(Some).map_err(|cause| refuse(cause.to_string()))
    }

    /// Refuses to let `study` carry on from the experiment described here, unless it is the same.
    pub fn check_same_as(&self, study: &Study) -> Result {
        let change = if self.model_hash != study.model_digest {
            "the model has changed".to_owned()
        } else if self.experiment_hash != study.experiment_digest {
            "the experiment has changed".to_owned()
        } else if !study.seed_was_drawn && self.base_seed != study.base_seed {
            format!("the seed has changed from {}", self.base_seed)
        } else if (self.first_run..=self.last_run) != study.runs() {
            format!("the share of the runs has changed from {} to {}", self.first_run, self.last_run)
        } else {
            return Ok(());
        };
        Err(Error::Refused(format!("cannot resume, because {change}; leave out --resume to start again")))
    }

    /// `None` unless every run was done and `outputs` are the very files that they gave.
    pub fn summary_if_whole(&self, outputs: &[Output]) -> Option<Summary> {
        let is_whole =
            self.complete && outputs.iter().all(Output::is_file) && written(outputs).ok()? == self.outputs;
        let failed = self.failed_runs.len() as u64;
        is_whole.then_some(Summary { finished: self.finished_runs, failed, used_base_seed: false })
    }

    /// Writes the manifest beside `output`, with the failed runs among `records`.
    pub fn save(&self, output: &Path, records: &dyn Records, study: &Study) -> Result {
        self.save_with(output, |add| {
            records.each(&mut |record| {
                let Some(error) = &record.ending.error else { return Ok(()) };
                let cells = study.cells(record.number).into_iter().map(|cell| cell.exact_text().into());
                add(&FailedRun {
                    run: record.number,
                    seed: record.ending.seed,
                    step: record.ending.steps,
                    values: study.plan.variables().iter().cloned().zip(cells).collect(),
                    error: error.message.clone(),
                })
            })
        })
    }

    /// Writes the manifest beside `output`, with the failed runs that `list` adds.
    pub fn save_with(
        &self,
        output: &Path,
        list: impl FnOnce(&mut dyn FnMut(&FailedRun) -> Result) -> Result,
    ) -> Result {
        let path = Manifest::path_beside(output);
        let write = |file: &mut io::BufWriter<&File>| {
            let head = serde_json::to_string_pretty(self)?;
            write!(file, "{},\n  \"failed_runs\": [", head.trim_end_matches(['}', '\n']))?;
            let mut separator = "";
            let mut add = |run: &FailedRun| {
                write!(file, "{}\n    ", std::mem::replace(&mut separator, ","))?;
                Ok(serde_json::to_writer(&mut *file, run)?)
            };
            list(&mut |run| add(run).map_err(Error::writing(&path))).map_err(|error| match error {
                Error::File { cause, .. } => cause,
                other => io::Error::other(other),
            })?;
            file.write_all(if separator.is_empty() { b"]\n}\n" } else { b"\n  ]\n}\n" })
        };
        files::replace_durably(&path, write).map_err(Error::writing(&path))
    }
}
