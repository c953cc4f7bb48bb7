//! The user's options for sbatch. Most go to every job as they are; some must be fitted to the way the jobs are made.

use std::collections::BTreeSet;
use std::env;
use std::path::{Path, PathBuf};

use crate::exit::{Exit, Result};

/// Variables by which sbatch would override the scripts, and the option that each stands for.
pub const FROM_THE_ENVIRONMENT: [(&str, &str); 5] = [
    ("SBATCH_ARRAY_INX", "--array"),
    ("SBATCH_ERROR", "--error"),
    ("SBATCH_INPUT", "--input"),
    ("SBATCH_OUTPUT", "--output"),
    ("SBATCH_WAIT", "--wait"),
];

/// Each option that is fitted: its name, the shortest start of it that sbatch takes, and its letter.
const FITTED: [(&str, &str, Option<&str>); 9] = [
    ("--array", "--ar", Some("-a")),
    ("--chdir", "--ch", Some("-D")),
    ("--error", "--er", Some("-e")),
    ("--input", "--inp", Some("-i")),
    ("--output", "--ou", Some("-o")),
    ("--quiet", "--qu", Some("-Q")),
    ("--test-only", "--te", None),
    ("--wait", "--wait", Some("-W")),
    ("--wrap", "--wr", None),
];

#[derive(Default)]
pub struct Options {
    /// `#SBATCH` lines for every job.
    pub directives: String,
    /// How many shards may run at once.
    pub throttle: Option<u64>,
    pub has_output: bool,
    /// Whether the command is to end only when the merge has.
    pub waits: bool,
}

impl Options {
    pub fn read(given: &[String], shards: u64) -> Result<Options> {
        let inherited = FROM_THE_ENVIRONMENT
            .iter()
            .filter_map(|(variable, name)| Some(format!("{name}={}", env::var(variable).ok()?)));
        let all: Vec<String> = inherited.chain(given.iter().cloned()).collect();
        let all: Vec<(&str, &str)> = all.iter().map(|option| split(option)).collect::<Result<_>>()?;
        let start = all.iter().rfind(|(name, _)| *name == "--chdir").map_or(".", |(_, folder)| folder);
        let mut options = Options::default();
        for &(name, value) in &all {
            match name {
                "--array" => options.throttle = throttle(value, shards)?,
                "--wait" => options.waits = !["no", "0"].contains(&value),
                // The first only moves the logs, as the scripts go where they need to. The second hides the job's number.
                "--chdir" | "--quiet" => {}
                "--test-only" | "--wrap" => {
                    return Err(Exit::refused(format!("with sbatch's {name} the shards would not run"))
                        .with_help("--dry-run prints the scripts"));
                }
                "--output" | "--error" | "--input" => {
                    options.has_output |= name == "--output";
                    options.directives += &directive(name, &absolute_pattern(name, value, Path::new(start))?);
                }
                _ => options.directives += &directive(name, value),
            }
        }
        Ok(options)
    }
}

/// An option's name, in full if it is one of [`FITTED`], and its value.
fn split(option: &str) -> Result<(&str, &str)> {
    if !option.trim().starts_with('-') || option.contains(char::is_control) {
        return Err(Exit::refused(format!(
            "--slurm-option takes one option of sbatch on one line, not {option:?}"
        ))
        .with_help("for example, --slurm-option=--time=2:00:00"));
    }
    let option = option.trim();
    let (name, value) = option.split_once(['=', ' ']).unwrap_or((option, ""));
    let fitted = FITTED.iter().find_map(|&(full, shortest, letter)| {
        let after_letter = letter.and_then(|letter| option.strip_prefix(letter));
        let value = after_letter
            .map(|rest| rest.strip_prefix('=').unwrap_or(rest))
            .or_else(|| (full.starts_with(name) && name.starts_with(shortest)).then_some(value));
        value.map(|value| (full, value.trim_start()))
    });
    Ok(fitted.unwrap_or((name, value)))
}

/// What `--array` says after its `%`. Its tasks must be the shards, or some would never run.
fn throttle(value: &str, shards: u64) -> Result<Option<u64>> {
    let read = || {
        let (tasks, most) = value.split_once('%').map_or((value, None), |(tasks, most)| (tasks, Some(most)));
        let mut named = BTreeSet::new();
        for range in tasks.split(',').filter(|_| !tasks.is_empty()) {
            let (range, step) = range.split_once(':').unwrap_or((range, "1"));
            let (first, last) = range.split_once('-').unwrap_or((range, range));
            let (first, last) =
                (first.parse::<u64>().ok()?, last.parse().ok().filter(|&last| last <= shards)?);
            named.extend((first..=last).step_by(step.parse().ok().filter(|&step| step > 0)?));
        }
        let most = most.map(str::parse).transpose().ok()?;
        (tasks.is_empty() || named.into_iter().eq(1..=shards)).then_some(most)
    };
    read().ok_or_else(|| {
        Exit::refused(format!("sbatch's --array={value} does not name the shards, which are 1-{shards}"))
            .with_help("to run at most N at once, give --slurm-option=--array=%N")
    })
}

/// A log's name from where the user is, since Slurm would take it from the folder of shards.
fn absolute_pattern(name: &str, pattern: &str, start: &Path) -> Result<String> {
    if pattern.starts_with('/') || pattern.eq_ignore_ascii_case("none") {
        return Ok(pattern.to_owned());
    }
    let refuse = |why: String| Err(Exit::refused(format!("sbatch's {name}={pattern} cannot be used: {why}")));
    let start: PathBuf = std::path::absolute(start).unwrap_or_else(|_| start.to_owned());
    // A backslash turns Slurm's patterns off, and is itself dropped.
    let Some(text) =
        start.to_str().filter(|text| !text.contains(|letter: char| letter == '\\' || letter.is_control()))
    else {
        return refuse(format!("Slurm cannot spell the folder {start:?}"));
    };
    // Slurm would take the job, and then fail it with nowhere to say why.
    let folder = pattern.rsplit_once('/').map_or("", |(folder, _)| folder);
    if !folder.contains(['%', '\\']) && !start.join(folder).is_dir() {
        return refuse(format!("there is no folder {}", start.join(folder).display()));
    }
    let text = if pattern.contains('\\') { text.to_owned() } else { text.replace('%', "%%") };
    Ok(format!("{}/{pattern}", text.trim_end_matches('/')))
}

/// The `#SBATCH` line for one option and its value, which sbatch reads by rules of its own.
fn directive(name: &str, value: &str) -> String {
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
    format!("#SBATCH {}{joint}{}\n", word(name), word(value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_an_option_is_known() {
        for option in ["--array=1-4%2", "--array 1-4%2", "--arr=1-4%2", "-a1-4%2", "-a 1-4%2", "-a=1-4%2"] {
            assert_eq!(split(option).unwrap(), ("--array", "1-4%2"));
        }
        assert_eq!(split("-oa=b.log").unwrap(), ("--output", "a=b.log"));
        assert_eq!(split("--wait-all-nodes=1").unwrap(), ("--wait-all-nodes", "1"));
        assert_eq!(split("--account=a").unwrap(), ("--account", "a"));
    }

    #[test]
    fn an_array_must_be_the_shards() {
        for (value, most) in [("1-4", None), ("%3", Some(3)), ("1-3:2,2,4%1", Some(1))] {
            assert_eq!(throttle(value, 4).unwrap(), most);
        }
        for value in ["0-3", "0-4", "1-3%1", "1-5", "1-4:0", "1-4%", "1-99999999999999", "all"] {
            assert!(throttle(value, 4).is_err(), "{value}");
        }
    }
}
