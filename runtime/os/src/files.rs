//! Replacing files safely, and what else is asked of files that the standard library has no portable word for.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::os::fd::IntoRawFd;
use std::os::unix::fs::{FileExt, MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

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
        .permissions(Permissions::from_mode(0o666))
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

/// Reads from a place in a file without moving its cursor, so threads may share the file. So do the next two.
pub fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    file.read_at(buffer, offset)
}

pub fn read_exact_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<()> {
    file.read_exact_at(buffer, offset)
}

pub fn write_all_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<()> {
    file.write_all_at(bytes, offset)
}

/// Lets whoever may read a file run it. A device or a pipe is left alone.
pub fn make_executable(file: &File) -> io::Result<()> {
    let metadata = file.metadata()?;
    if !metadata.is_file() {
        return Ok(());
    }
    let mode = metadata.permissions().mode();
    file.set_permissions(Permissions::from_mode(mode | (mode & 0o444) >> 2))
}

/// What all the names of one file have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileId {
    device: u64,
    inode: u64,
}

impl FileId {
    pub fn of(metadata: &Metadata) -> FileId {
        FileId { device: metadata.dev(), inode: metadata.ino() }
    }
}

/// It differs once a file has been changed or replaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Version(FileId, u64, (i64, i64));

impl Version {
    pub fn of(metadata: &Metadata) -> Version {
        Version(FileId::of(metadata), metadata.len(), (metadata.ctime(), metadata.ctime_nsec()))
    }
}

/// Whether a path is the system's name for a device or an open stream, even if that leads on to a file.
pub fn names_a_stream(path: &Path) -> bool {
    path.starts_with("/dev/fd") || path.parent() == Some(Path::new("/dev"))
}

/// Where the system wants temporary files.
#[expect(clippy::disallowed_methods, reason = "`TMPDIR` is the system's setting, not one of ours")]
pub fn temporary_folder() -> PathBuf {
    std::env::temp_dir()
}

#[cfg(test)]
mod tests {
    use super::*;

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
