//! Finding files that were named on another system, and replacing files safely.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::os::fd::IntoRawFd;
use std::os::unix::fs::PermissionsExt;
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

/// Replaces the file at `path` with what `write` produces, or leaves it as it was.
///
/// A device or a pipe, such as `/dev/stdout`, is written directly. A symbolic link is followed.
pub fn replace(path: &Path, write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>) -> io::Result<()> {
    replace_after(path, write, check_written)
}

/// As [`replace`], and the new file outlasts a crash of the machine.
pub fn replace_durably(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> io::Result<()> {
    replace_after(path, write, sync)?;
    sync_name(path)
}

fn replace_after(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
    check: fn(&File) -> io::Result<()>,
) -> io::Result<()> {
    let fill = |file: &File| {
        let mut writer = BufWriter::with_capacity(1 << 16, file);
        write(&mut writer)?;
        writer.flush()
    };
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return fill(&File::create(path)?);
    }
    if existing.as_ref().is_some_and(|existing| existing.permissions().readonly()) {
        return Err(ErrorKind::PermissionDenied.into());
    }
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let temporary = tempfile::Builder::new()
        .prefix(".logoc-")
        .permissions(fs::Permissions::from_mode(0o666))
        .tempfile_in(target.parent().unwrap_or(&target))
        // The library's message names the temporary file, which means nothing to the user.
        .map_err(|error| io::Error::from(error.kind()))?;
    if let Some(existing) = existing {
        temporary.as_file().set_permissions(existing.permissions())?;
    }
    fill(temporary.as_file())?;
    check(temporary.as_file())?;
    temporary.persist(target).map(drop).map_err(|failure| failure.error)
}

/// Gives the error that closing the file would, and that dropping it hides. NFS tells of a full quota only then.
pub fn check_written(file: &File) -> io::Result<()> {
    // SAFETY: the copy of the descriptor is owned here, and is not used again.
    if unsafe { libc::close(file.try_clone()?.into_raw_fd()) } == 0 {
        return Ok(());
    }
    let error = io::Error::last_os_error();
    if error.kind() == ErrorKind::Interrupted { Ok(()) } else { Err(error) }
}

/// Makes sure that what was written to a file is on the disk.
pub fn sync(file: &File) -> io::Result<()> {
    unless_unsupported(file.sync_data()).and_then(|()| check_written(file))
}

/// Makes sure that a file's entry in its folder is on the disk.
pub fn sync_name(path: &Path) -> io::Result<()> {
    // A folder may be writable and yet not readable.
    match fs::canonicalize(path).and_then(|path| File::open(path.parent().unwrap_or(&path))) {
        Ok(folder) => unless_unsupported(folder.sync_all()),
        Err(_) => Ok(()),
    }
}

/// Devices and some file systems cannot be synced, which is no reason to refuse them.
fn unless_unsupported(synced: io::Result<()>) -> io::Result<()> {
    match synced {
        Err(error) if matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => Ok(()),
        synced => synced,
    }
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

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("world.csv");
        replace(&path, |writer| writer.write_all(b"old")).unwrap();
        let failure =
            replace(&path, |writer| writer.write_all(b"new").and(Err(ErrorKind::StorageFull.into())));
        assert_eq!(failure.unwrap_err().kind(), ErrorKind::StorageFull);
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
