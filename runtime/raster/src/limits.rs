//! Bounds on pictures, read or written.

/// The most pixels along one side.
pub const PICTURE_SIDE: u32 = 32_000;

/// The most pixels in all. A picture takes four bytes a pixel.
pub const PICTURE_PIXELS: u64 = 200_000_000;

/// The most pixels of the frames being drawn at once; fewer threads draw larger frames.
pub const PIXELS_IN_FLIGHT: u64 = 64_000_000;

/// The largest picture file that is read.
pub const PICTURE_FILE_BYTES: u64 = 1_000_000_000;
