//! Finding files that were named on another system.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

/// The path that `name` means, seen from `folder`.
///
/// A file that exists as written always wins. Otherwise backslashes separate folders and each part may
/// differ in letter case. Parts that match nothing stay as written, so the result also serves for a file to
/// be made. The only error is a part that matches several entries.
pub fn find(folder: &Path, name: &str) -> io::Result<PathBuf> {
    let exact = folder.join(name);
    if exact.exists() {
        return Ok(exact);
    }
    let mut path = if name.starts_with('/') { PathBuf::from("/") } else { folder.to_owned() };
    for part in name.split(['/', '\\']).filter(|part| !part.is_empty()) {
        let entry = if path.join(part).exists() { None } else { entry_in_other_case(&path, part)? };
        path.push(entry.as_deref().unwrap_or(part));
    }
    Ok(path)
}

/// As [`find`], for a file about to be written or deleted: its own name is taken as written, so that a file
/// whose name differs in case is never lost.
pub fn find_for_writing(folder: &Path, name: &str) -> io::Result<PathBuf> {
    match name.rfind(['/', '\\']) {
        Some(end) if !folder.join(name).exists() => Ok(find(folder, &name[..=end])?.join(&name[end + 1..])),
        _ => Ok(folder.join(name)),
    }
}

fn entry_in_other_case(folder: &Path, name: &str) -> io::Result<Option<String>> {
    let Ok(entries) = fs::read_dir(Path::new(".").join(folder)) else { return Ok(None) };
    let wanted = name.to_lowercase();
    let mut found: Vec<String> = entries
        .filter_map(|entry| entry.ok()?.file_name().into_string().ok())
        .filter(|entry| entry.to_lowercase() == wanted)
        .collect();
    if found.len() > 1 {
        found.sort();
        return Err(io::Error::other(format!("{name} could mean {}", found.join(" or "))));
    }
    Ok(found.pop())
}

/// The cause of an input or output error in plain words, without the system's number for it.
pub fn describe(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => "no such file or folder".to_owned(),
        ErrorKind::IsADirectory => "it is a folder".to_owned(),
        _ => {
            let text = error.to_string();
            text.split_once(" (os error").map_or(text.clone(), |(cause, _)| cause.to_lowercase())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn backslashes_and_letter_case_are_forgiven() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path();
        fs::create_dir(root.join("Data")).unwrap();
        fs::write(root.join("Data/Rain.csv"), "").unwrap();
        assert_eq!(find(root, "data\\RAIN.csv").unwrap(), root.join("Data/Rain.csv"));
        assert_eq!(find(root, "data/new.csv").unwrap(), root.join("Data/new.csv"));
        assert_eq!(find_for_writing(root, "data\\RAIN.csv").unwrap(), root.join("Data/RAIN.csv"));

        fs::write(root.join("Data/rain.csv"), "").unwrap();
        assert_eq!(find(root, "data/rain.csv").unwrap(), root.join("Data/rain.csv"));
        let error = find(root, "Data/RAIN.csv").unwrap_err();
        assert_eq!(error.to_string(), "RAIN.csv could mean Rain.csv or rain.csv");
    }
}
