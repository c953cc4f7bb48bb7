//! Joining the shards of an experiment.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use logoc_core::host::Host;

use crate::journal::Journal;
use crate::manifest::{Manifest, SUFFIX, file_digest, file_name};
use crate::outputs::{Sink, anchor};
use crate::records::{Queue, Record, Records};
use crate::writers::{self, table::header_records};
use crate::{Claim, Error, Findings, Kind, Output, Result, Shard, Study, Summary, Warning};

/// One output of one shard.
struct Part {
    path: PathBuf,
    kind: Kind,
    shard: Shard,
    /// The output beside which the shard's manifest and journal lie.
    anchor: PathBuf,
    manifest: Manifest,
}

/// What an experiment must be, as far as it is given. Jobs that waited in a queue go by it.
#[derive(Clone, Debug, Default)]
pub struct Expected {
    pub model_hash: Option<String>,
    pub experiment_hash: Option<String>,
    pub base_seed: Option<i64>,
}

impl Expected {
    /// What differs, if anything does.
    pub fn difference(
        &self,
        model_hash: &str,
        experiment_hash: &str,
        base_seed: i64,
    ) -> Option<&'static str> {
        let differences = [
            (self.model_hash.as_ref().is_some_and(|hash| hash != model_hash), "model"),
            (self.experiment_hash.as_ref().is_some_and(|hash| hash != experiment_hash), "experiment"),
            (self.base_seed.is_some_and(|seed| seed != base_seed), "seed"),
        ];
        differences.into_iter().find_map(|(differs, what)| differs.then_some(what))
    }
}

fn refuse<T>(message: String) -> Result<T> {
    Err(Error::Refused(message))
}

/// Writes what one unbroken experiment would have: at `joined`, an output of the kind that `files` are, and
/// then the `others`. Gives that experiment's warnings too.
pub fn merge(
    files: &[PathBuf],
    joined: Option<PathBuf>,
    others: Vec<Output>,
    expected: &Expected,
    host: &Arc<dyn Host>,
) -> Result<(Summary, Vec<Warning>)> {
    let parts: Result<Vec<Part>> = files.iter().map(|path| Part::read(path)).collect();
    let mut parts = parts.map_err(Error::into_refusal)?;
    parts.sort_by_key(|part| part.shard.index);
    let (Some(first), Some(last)) = (parts.first(), parts.last()) else {
        return refuse("there are no shards to merge".to_owned());
    };
    for Part { path, manifest, .. } in &parts {
        let Manifest { model_hash, experiment_hash, base_seed, .. } = manifest;
        if let Some(what) = expected.difference(model_hash, experiment_hash, *base_seed) {
            return refuse(format!("{} was run with another {what} than the one asked for", path.display()));
        }
    }
    check_together(&parts)?;
    let findings = findings(&parts)?;
    let outputs: Vec<Output> =
        joined.map(|path| Output { kind: first.kind, path }).into_iter().chain(others).collect();
    Output::check(&outputs, &files.iter().map(PathBuf::as_path).collect::<Vec<_>>())?;
    // Tables are joined as they stand, so that they merge even when the journals were left behind.
    let is_joined = |output: &Output| output.kind == first.kind && output.kind.is_streamed();
    let study =
        if outputs.iter().all(is_joined) { None } else { Some(study(&parts).map_err(Error::into_refusal)?) };

    let claims =
        Claim::take_existing(outputs.iter().filter(|output| output.is_file()).map(|output| &*output.path))?;
    for output in &outputs {
        match &study {
            Some(study) if !is_joined(output) => writers::write(output, &outputs, study, &parts, host)?,
            _ => output.replace(host, |sink| parts.iter().try_for_each(|part| part.copy_rows(sink)))?,
        }
    }
    drop(claims);
    let failed_runs = || parts.iter().flat_map(|part| &part.manifest.failed_runs);
    let finished = parts.iter().map(|part| part.manifest.finished_runs).fold(0, u64::saturating_add);
    let summary = Summary { finished, failed: failed_runs().count() as u64, used_base_seed: false };
    if let Some(anchor) = anchor(&outputs) {
        let mut manifest = first.manifest.clone().closed(summary, true, &outputs)?;
        (manifest.shard, manifest.last_run) = (None, last.manifest.last_run);
        manifest.findings = findings.clone();
        if parts.iter().any(|part| part.manifest.base_seed != manifest.base_seed) {
            manifest.shard_seeds = parts.iter().map(|part| part.manifest.base_seed).collect();
        }
        manifest.save_with(anchor, |add| failed_runs().try_for_each(add))?;
    }
    Ok((summary, findings.warnings))
}

/// Adds up those of all parts, which must have read the same data.
fn findings(parts: &[Part]) -> Result<Findings> {
    let mut all = Findings::default();
    for Part { path, manifest, .. } in parts {
        if let Some(file) = all.data_at_odds_with(&manifest.findings) {
            return refuse(format!(
                "{} and an earlier shard read different data from {file}",
                path.display()
            ));
        }
        all.add(&manifest.findings);
    }
    Ok(all)
}

/// Refuses sorted parts that are not each share of one experiment, once.
fn check_together(parts: &[Part]) -> Result {
    let first = &parts[0];
    for (before, part) in parts.iter().zip(&parts[1..]) {
        let (ours, theirs) = (&first.manifest, &part.manifest);
        let difference = if ours.model_hash != theirs.model_hash {
            "come from different models"
        } else if ours.experiment_hash != theirs.experiment_hash {
            "come from different experiments"
        } else if ours.base_seed != theirs.base_seed && !(ours.seed_was_drawn && theirs.seed_was_drawn) {
            "were run with different seeds"
        } else if first.shard.of != part.shard.of {
            "come from different numbers of shards"
        } else if first.kind != part.kind {
            "are different kinds of output"
        } else if before.shard == part.shard {
            "are the same shard"
        } else {
            continue;
        };
        return refuse(format!("{} and {} {difference}", before.path.display(), part.path.display()));
    }
    let of = first.shard.of;
    let is_missing = |index: &u64| parts.binary_search_by_key(index, |part| part.shard.index).is_err();
    let missing: Vec<String> =
        (1..=of).filter(is_missing).take(20).map(|index| format!("{index}/{of}")).collect();
    match missing.len() {
        0 => Ok(()),
        1 => refuse(format!("shard {} is missing", missing[0])),
        _ => refuse(format!("shards are missing, among them {}", missing.join(", "))),
    }
}

/// The whole experiment, having checked that each journal holds all of its shard's runs.
fn study(parts: &[Part]) -> Result<Study> {
    let mut whole = None;
    for part in parts {
        let journal = part.journal()?;
        let study = journal.study()?.ok_or_else(|| journal.damaged())?;
        let mut queue = Queue::new(study.runs());
        queue.replay(&journal, |_| Ok(()))?;
        let is_ours =
            part.manifest.check_same_as(&study).is_ok() && part.manifest.base_seed == study.base_seed;
        if !is_ours || queue.next() <= part.manifest.last_run {
            return Err(journal.damaged());
        }
        whole.get_or_insert(Study { shard: None, ..study });
    }
    Ok(whole.expect("there is a part"))
}

impl Part {
    fn read(path: &Path) -> Result<Part> {
        let (name, sha256) = (path.display(), file_digest(path)?);
        let Some((anchor, manifest)) = find_manifest(path, &sha256)? else {
            let manifest = Manifest::path_beside(path);
            return refuse(format!("{name} has no manifest; a shard needs {} beside it", manifest.display()));
        };
        let Some(shard) = manifest.shard.filter(|shard| (1..=shard.of).contains(&shard.index)) else {
            return refuse(format!("{name} is not a shard: it was not written with --shard"));
        };
        if !manifest.complete {
            return refuse(format!(
                "{name} is unfinished; run shard {}/{} with --resume",
                shard.index, shard.of
            ));
        }
        match manifest.outputs.iter().find(|output| output.sha256 == sha256) {
            Some(output) => Ok(Part { path: path.to_owned(), kind: output.kind, shard, anchor, manifest }),
            None => refuse(format!("{name} has been changed or cut short since its shard wrote it")),
        }
    }

    fn journal(&self) -> Result<Journal> {
        Journal::open(Journal::path_beside(&self.anchor))
    }

    /// The first shard brings its header too.
    fn copy_rows(&self, sink: &mut Sink) -> Result {
        let mut file =
            BufReader::with_capacity(1 << 16, File::open(&self.path).map_err(Error::reading(&self.path))?);
        let mut records = if self.shard.index == 1 { 0 } else { header_records(self.kind) };
        let (mut line, mut is_quoted) = (Vec::new(), false);
        while records > 0 && file.read_until(b'\n', &mut line).map_err(Error::reading(&self.path))? > 0 {
            is_quoted ^= line.drain(..).filter(|&byte| byte == b'"').count() % 2 == 1;
            records -= usize::from(!is_quoted);
        }
        sink.copy(file, &self.path)
    }
}

/// The manifest that lists a file. It lies beside the file, or beside another output in the same folder.
fn find_manifest(path: &Path, sha256: &str) -> Result<Option<(PathBuf, Manifest)>> {
    if let Some(manifest) = Manifest::beside(path)? {
        return Ok(Some((path.to_owned(), manifest)));
    }
    let (folder, name) = (Path::new(".").join(path.parent().unwrap_or(path)), file_name(path));
    let mut entries = fs::read_dir(&folder).map_err(Error::reading(&folder))?.flatten();
    Ok(entries.find_map(|entry| {
        let anchor = folder.join(entry.file_name().to_str()?.strip_suffix(SUFFIX)?.strip_suffix('.')?);
        let manifest = Manifest::beside(&anchor).ok()??;
        let is_listed = manifest.outputs.iter().any(|output| output.file == name && output.sha256 == sha256);
        is_listed.then_some((anchor, manifest))
    }))
}

impl Records for Vec<Part> {
    fn each(&self, visit: &mut dyn FnMut(&Record) -> Result) -> Result {
        self.iter().try_for_each(|part| {
            (&part.journal()?, part.manifest.first_run..=part.manifest.last_run).each(visit)
        })
    }
}
