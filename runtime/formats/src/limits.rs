//! Bounds on what is read from users' files.

/// Bytes in one source file, model file or experiment setup file.
pub const SOURCE_BYTES: u64 = 64 << 20;

/// Bytes in one data file that is read whole.
pub const DATA_BYTES: u64 = 2 << 30;

/// Levels of elements in an XML document.
pub const XML_DEPTH: usize = 100;
