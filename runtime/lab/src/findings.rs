//! What runs find out beside their measurements: metrics that failed, warnings, and the data that they read.

use std::collections::BTreeSet;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::manifest::file_digest;
use crate::{Error, Result, limits};

/// Of one run, or of several added up in run order.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Findings {
    pub data_files: BTreeSet<DataFile>,
    /// Whether more were read than can be listed.
    pub has_more_data_files: bool,
    pub failed_metrics: Vec<FailedMetric>,
    pub warnings: Vec<Warning>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct DataFile {
    /// From the folder where the model's paths start, if it lies there.
    pub file: String,
    /// Whether the model writes it too, so that it is bound to change.
    pub is_also_written: bool,
    pub sha256: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FailedMetric {
    pub metric: String,
    /// How many measurements failed, and in how many runs.
    pub measurements: u64,
    pub runs: u64,
    pub first_run: u64,
    pub first_error: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Warning {
    /// Only the first warning about each thing is kept.
    pub about: String,
    /// Whole lines.
    pub text: String,
}

impl Findings {
    pub fn warn(&mut self, warning: Warning) {
        if self.warnings.iter().all(|known| known.about != warning.about) {
            self.warnings.push(warning);
        }
    }

    pub fn add_data_file(&mut self, data: DataFile) {
        let is_covered = self.versions(&data.file).any(|known| known.is_also_written || *known == data);
        if is_covered {
            return;
        }
        if data.is_also_written {
            self.data_files.retain(|known| known.file != data.file);
        }
        if self.data_files.len() < limits::DATA_FILES {
            self.data_files.insert(data);
        } else {
            self.has_more_data_files = true;
        }
    }

    fn versions(&self, file: &str) -> impl Iterator<Item = &DataFile> {
        let least = DataFile { file: file.to_owned(), is_also_written: false, sha256: String::new() };
        self.data_files.range(least..).take_while(move |known| known.file == file)
    }

    pub(crate) fn add(&mut self, later: &Findings) {
        for failed in &later.failed_metrics {
            match self.failed_metrics.iter_mut().find(|known| known.metric == failed.metric) {
                Some(known) => {
                    known.measurements = known.measurements.saturating_add(failed.measurements);
                    known.runs = known.runs.saturating_add(failed.runs);
                }
                None => self.failed_metrics.push(failed.clone()),
            }
        }
        later.warnings.iter().for_each(|warning| self.warn(warning.clone()));
        self.has_more_data_files |= later.has_more_data_files;
        for data in &later.data_files {
            self.add_data_file(data.clone());
            if self.versions(&data.file).nth(1).is_some() {
                let text = format!(
                    "warning: {} changed during the experiment, so its runs did not all read the same data\n",
                    data.file
                );
                self.warn(Warning { about: format!("data file {}", data.file), text });
            }
        }
    }

    /// A file that `other` read with different contents.
    pub(crate) fn data_at_odds_with<'a>(&self, other: &'a Findings) -> Option<&'a str> {
        let differs = |theirs: &&DataFile| {
            !theirs.is_also_written
                && self.versions(&theirs.file).any(|ours| !ours.is_also_written && ours != *theirs)
        };
        other.data_files.iter().find(differs).map(|data| &*data.file)
    }

    /// Refuses to let further runs read other data than these did. `folder` is where the model's paths start.
    pub(crate) fn check_data_unchanged(&self, folder: &Path) -> Result {
        let is_changed = |data: &&DataFile| {
            let path = folder.join(&data.file);
            let is_same = |now: String| self.versions(&data.file).any(|known| known.sha256 == now);
            !(data.is_also_written || path.is_file() && file_digest(&path).is_ok_and(is_same))
        };
        self.data_files.iter().find(is_changed).map_or(Ok(()), |DataFile { file, .. }| {
            Err(Error::Refused(format!(
                "cannot resume, because the data file {file} has changed or gone; leave out --resume to start again"
            )))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(file: &str, sha256: &str, is_also_written: bool) -> Findings {
        let data = DataFile { file: file.to_owned(), sha256: sha256.to_owned(), is_also_written };
        Findings { data_files: [data].into(), ..Findings::default() }
    }

    #[test]
    fn a_file_that_changes_is_listed_twice_unless_the_model_writes_it() {
        let mut all = Findings::default();
        for sha256 in ["1", "1", "2"] {
            all.add(&read("rain", sha256, false));
            all.add(&read("tally", sha256, true));
        }
        let listed: Vec<_> = all.data_files.iter().map(|data| (&*data.file, &*data.sha256)).collect();
        assert_eq!(listed, [("rain", "1"), ("rain", "2"), ("tally", "1")]);
        assert_eq!(
            all.warnings.iter().map(|warning| &*warning.about).collect::<Vec<_>>(),
            ["data file rain"]
        );
    }

    #[test]
    fn the_list_of_data_files_is_bounded() {
        let mut all = Findings::default();
        (0..limits::DATA_FILES).for_each(|index| all.add(&read(&index.to_string(), "1", false)));
        all.add(&read("0", "1", false));
        assert!(!all.has_more_data_files);
        all.add(&read("another", "1", false));
        assert!(all.has_more_data_files && all.data_files.len() == limits::DATA_FILES);
    }
}
