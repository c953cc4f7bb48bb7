//! A built executable is a copy of `logoc` with a compiled program after its end.
//!
//! A stamp in the copy says where the program lies and what its checksum is. So `logoc` itself opens no file
//! to learn that it carries nothing, and an executable that has been cut short knows that it has.

use std::io::Write;
use std::path::Path;

use logoc_formats::paths;
use logoc_os::{files, own_file};

use crate::error::{Error, Result};
use crate::threads::contain;
use crate::{Language, Program};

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

/// Writes a copy of the running binary that carries the program. It is of use if that binary looks at [`carried`].
pub fn write(program: &Program, path: &Path) -> Result {
    let stored = contain(|| program.compiled.store())?;
    let payload = [program.language().name().as_bytes(), b"\n", &stored].concat();
    let mut binary = own_file::bytes().map_err(|cause| {
        Error::failed(format!("cannot read {}: {}", own_file::ALIAS, paths::describe(&cause)))
    })?;
    let marker = stamp().marker;
    let found = memchr::memmem::find(&binary, &marker);
    let start = found.ok_or_else(|| Error::failed("this copy of logoc is packed or damaged"))? + marker.len();
    let fields = [binary.len() as u64, payload.len() as u64, crc32fast::hash(&payload).into()];
    let fields = fields.map(u64::to_ne_bytes).concat();
    binary[start..start + fields.len()].copy_from_slice(&fields);
    let written = files::replace(path, |file| {
        files::make_executable(file.get_ref())?;
        file.write_all(&binary)?;
        file.write_all(&payload)
    });
    written.map_err(|cause| Error::cannot_write(path, &cause))
}

/// The program that this process carries, or `None` in `logoc` itself.
pub fn carried() -> Result<Option<Program>> {
    let [start, length, checksum] = stamp().fields;
    if length == 0 {
        return Ok(None);
    }
    let path = own_file::path();
    let damaged = |how: &str| {
        Error::refused(format!("{} is damaged: {how}", path.display())).with_help("build or copy it again")
    };
    let unreadable =
        |cause| Error::refused(format!("cannot read {}: {}", path.display(), paths::describe(&cause)));
    let file = own_file::open().map_err(unreadable)?;
    if file.metadata().map_err(unreadable)?.len() < start.saturating_add(length) {
        return Err(damaged("it has been cut short, or stripped"));
    }
    let mut payload = vec![0; length as usize];
    files::read_exact_at(&file, &mut payload, start).map_err(unreadable)?;
    if u64::from(crc32fast::hash(&payload)) != checksum {
        return Err(damaged("its program does not match its checksum"));
    }
    let (name, stored) = payload.split_at(memchr::memchr(b'\n', &payload).map_or(0, |end| end + 1));
    let language = Language::named(String::from_utf8_lossy(name).trim_end())?;
    // SAFETY: the bytes are part of this very binary, and have the checksum that `write` gave them.
    let compiled = contain(|| unsafe { (language.driver().load)(stored) })?;
    Ok(Some(Program::carried(language, compiled, &path)))
}
