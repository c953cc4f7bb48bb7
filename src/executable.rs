//! A built executable is a copy of `logoc` with a compiled program after its end.
//!
//! The copy's [`STAMP`] says where the program lies and what its checksum is. So `logoc` itself opens no file
//! to learn that it carries nothing, and an executable that has been cut short knows that it has.

use std::fs::{self, File, Permissions};
use std::io::Write;
use std::os::unix::fs::{FileExt, PermissionsExt};
use std::path::{Path, PathBuf};

use logoc_formats::paths;
use logoc_os::files;

use crate::exit::{Exit, Result};
use crate::program::{Language, Program};

/// The running binary, even if its file has since been moved or replaced.
const OWN_FILE: &str = "/proc/self/exe";

#[derive(Clone, Copy)]
#[repr(C)]
struct Stamp {
    /// By which the stamp is found in the file.
    marker: [u8; 24],
    /// The payload's start, length and checksum, all 0 in `logoc` itself.
    fields: [u64; 3],
}

#[used]
static STAMP: Stamp = Stamp { marker: *b"\x7flogoc carries a program", fields: [0; 3] };

fn stamp() -> Stamp {
    // SAFETY: it is a plain static. The read is volatile because building changes the bytes in the file.
    unsafe { std::ptr::read_volatile(&raw const STAMP) }
}

pub fn write(path: &Path, language: &Language, program: &dyn Program) -> Result {
    let payload = [language.name.as_bytes(), b"\n", &program.store()?].concat();
    let mut binary = fs::read(OWN_FILE)
        .map_err(|cause| Exit::failed(format!("cannot read {OWN_FILE}: {}", paths::describe(&cause))))?;
    let marker = stamp().marker;
    let found = memchr::memmem::find(&binary, &marker);
    let start = found.ok_or_else(|| Exit::failed("this copy of logoc is packed or damaged"))? + marker.len();
    let fields = [binary.len() as u64, payload.len() as u64, crc32fast::hash(&payload).into()];
    let fields = fields.map(u64::to_ne_bytes).concat();
    binary[start..start + fields.len()].copy_from_slice(&fields);
    let written = files::replace(path, |file| {
        let metadata = file.get_ref().metadata()?;
        if metadata.is_file() {
            // Whoever may read it may run it.
            let mode = metadata.permissions().mode();
            file.get_ref().set_permissions(Permissions::from_mode(mode | (mode & 0o444) >> 2))?;
        }
        file.write_all(&binary)?;
        file.write_all(&payload)
    });
    written.map_err(|cause| Exit::cannot_write(path, &cause))
}

/// The program that this process carries.
pub struct Carried {
    pub language: &'static Language,
    pub program: Box<dyn Program>,
    /// The executable's own.
    pub path: PathBuf,
}

/// `None` in `logoc` itself.
pub fn carried() -> Result<Option<Carried>> {
    let [start, length, checksum] = stamp().fields;
    if length == 0 {
        return Ok(None);
    }
    let path = std::env::current_exe().unwrap_or_else(|_| OWN_FILE.into());
    let damaged = |how: &str| {
        Exit::refused(format!("{} is damaged: {how}", path.display())).with_help("build or copy it again")
    };
    let unreadable =
        |cause| Exit::refused(format!("cannot read {}: {}", path.display(), paths::describe(&cause)));
    let file = File::open(OWN_FILE).map_err(unreadable)?;
    if file.metadata().map_err(unreadable)?.len() < start.saturating_add(length) {
        return Err(damaged("it has been cut short, or stripped"));
    }
    let mut payload = vec![0; length as usize];
    file.read_exact_at(&mut payload, start).map_err(unreadable)?;
    if u64::from(crc32fast::hash(&payload)) != checksum {
        return Err(damaged("its program does not match its checksum"));
    }
    let (name, stored) = payload.split_at(memchr::memchr(b'\n', &payload).map_or(0, |end| end + 1));
    let language = Language::named(String::from_utf8_lossy(name).trim_end())?;
    Ok(Some(Carried { language, program: (language.load)(stored)?, path }))
}
