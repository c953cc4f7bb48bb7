//! Finding out before a run, rather than after it, that an export cannot be written.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;

use logoc_netlogo::picture::is_picture_name;
use logoc_raster::frames::Format;

use crate::Exports;
use crate::error::{Error, Result};

/// Creates nothing that lasts.
pub fn check(exports: &Exports, frames: Option<&Path>) -> Result {
    let Exports { world, view, plots, interface } = exports;
    let (mut files, mut folders): (Vec<&Path>, Vec<&Path>) = Default::default();
    files.extend([world, view, interface].into_iter().flatten().map(|path| path.as_path()));
    for (path, is_file) in [
        (plots.as_deref(), is_picture_name as fn(&Path) -> bool),
        (frames, |path| Format::of(path) != Format::Numbered),
    ] {
        if let Some(path) = path {
            (if is_file(path) { &mut files } else { &mut folders }).push(path);
        }
    }
    let refused = |path, cause| Error::cannot_write(path, &cause).into_refusal();
    for folder in &folders {
        check_folder(folder).map_err(|cause| refused(folder, cause))?;
    }
    for (index, file) in files.iter().enumerate() {
        if files[..index].contains(file) && !is_device(file) {
            return Err(Error::refused(format!("two exports would be written to {}", file.display())));
        }
        // It may lie in a folder that the run is going to make.
        if !folders.iter().any(|folder| !folder.exists() && folder.starts_with(parent(file))) {
            check_file(file).map_err(|cause| refused(file, cause))?;
        }
    }
    Ok(())
}

fn parent(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn is_device(path: &Path) -> bool {
    path.exists() && !path.is_file() && !path.is_dir()
}

fn check_file(path: &Path) -> io::Result<()> {
    match fs::metadata(path) {
        Ok(found) if found.is_dir() => Err(ErrorKind::IsADirectory.into()),
        Ok(found) if !found.is_file() => Ok(()),
        Ok(found) if found.permissions().readonly() => Err(ErrorKind::PermissionDenied.into()),
        Err(cause) if cause.kind() != ErrorKind::NotFound => Err(cause),
        _ => try_writing_in(parent(&fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()))),
    }
}

/// A missing folder will be made, with its parents.
fn check_folder(path: &Path) -> io::Result<()> {
    try_writing_in(path.ancestors().find(|folder| folder.exists()).unwrap_or(Path::new(".")))
}

fn try_writing_in(folder: &Path) -> io::Result<()> {
    // The library's message names the temporary file, which means nothing to the user.
    tempfile::NamedTempFile::new_in(folder).map(drop).map_err(|cause| cause.kind().into())
}
