//! Memory for generated code, which is never writable and executable at once.

use memmap2::{Mmap, MmapMut};
use std::io;

use crate::unwind::Table;

/// Code that stays where it is, and may be executed, for as long as this lives. A panic can unwind through its
/// functions, which must keep frame pointers.
pub struct Code {
    /// First, so that it goes before the pages can be used for anything else.
    _table: Table,
    pages: Mmap,
}

/// Code at its final address that can still be changed, and cannot yet run.
pub struct WritableCode(MmapMut);

impl WritableCode {
    pub fn copy_of(bytes: &[u8]) -> io::Result<WritableCode> {
        // A mapping cannot be empty.
        let mut pages = MmapMut::map_anon(bytes.len().max(1))?;
        pages[..bytes.len()].copy_from_slice(bytes);
        Ok(WritableCode(pages))
    }

    pub fn address(&self) -> usize {
        self.0.as_ptr().expose_provenance()
    }

    /// Panics unless the bytes fall within the code.
    pub fn write(&mut self, offset: usize, bytes: &[u8]) {
        self.0[offset..][..bytes.len()].copy_from_slice(bytes);
    }

    pub fn make_executable(self) -> io::Result<Code> {
        let pages = self.0.make_exec()?;
        // SAFETY: the pages outlive the table.
        Ok(Code { _table: unsafe { Table::register(pages.as_ptr().addr(), pages.len()) }, pages })
    }
}

impl Code {
    pub fn address(&self) -> usize {
        self.pages.as_ptr().expose_provenance()
    }
}
