//! Memory for generated code, which is never writable and executable at once.

use memmap2::{Mmap, MmapMut};
use std::io;

/// Code that stays where it is, and may be executed, for as long as this lives.
pub struct Code(Mmap);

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
        self.0.make_exec().map(Code)
    }
}

impl Code {
    pub fn address(&self) -> usize {
        self.0.as_ptr().expose_provenance()
    }
}
