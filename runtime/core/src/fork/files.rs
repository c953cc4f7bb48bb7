//! Open files in a run that is forked.

use std::fs::File;
use std::io::{self, BufReader, Seek, SeekFrom};
use std::path::Path;

use logoc_formats::paths;

use super::refusal;
use crate::{Failure, Outcome};

/// Two runs cannot both go on writing one file.
pub fn open_for_writing(name: impl std::fmt::Display) -> Failure {
    refusal(format_args!("{name} is open for writing"))
}

/// Another reader at the same position in the file, which was opened by this path.
pub fn reopen(path: &Path, reader: &BufReader<File>) -> Outcome<BufReader<File>> {
    let attempt = || {
        let mut original = reader.get_ref();
        let before = original.metadata()?;
        if !before.is_file() {
            return Err(io::Error::other("it is not an ordinary file"));
        }
        let now = path.metadata()?;
        if (now.len(), now.modified().ok()) != (before.len(), before.modified().ok()) {
            return Err(io::Error::other("another file has taken its name"));
        }
        let mut file = File::open(path)?;
        file.seek(SeekFrom::Start(original.stream_position()? - reader.buffer().len() as u64))?;
        Ok(BufReader::new(file))
    };
    attempt().map_err(|cause| {
        refusal(format_args!("{} cannot be opened again: {}", path.display(), paths::describe(&cause)))
    })
}
