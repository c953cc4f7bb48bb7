//! Joins PNG files into one animated PNG, without compressing them again.

use std::io::{self, Seek, SeekFrom, Write};

use super::{Encoded, File};

const SIGNATURE_LENGTH: usize = 8;
/// The signature and the `IHDR` chunk.
const HEADER_LENGTH: usize = SIGNATURE_LENGTH + 25;

fn write_chunk(file: File, name: &[u8; 4], parts: &[&[u8]]) -> io::Result<()> {
    let length: usize = parts.iter().map(|part| part.len()).sum();
    file.write_all(&(length as u32).to_be_bytes())?;
    let mut checksum = crc32fast::Hasher::new();
    for part in [name.as_slice()].iter().chain(parts) {
        checksum.update(part);
        file.write_all(part)?;
    }
    file.write_all(&checksum.finalize().to_be_bytes())
}

/// The contents of the `IDAT` chunks.
fn image_data(png: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut rest = &png[SIGNATURE_LENGTH..];
    let chunks = std::iter::from_fn(move || {
        let (length, after) = rest.split_first_chunk()?;
        let (name, after) = after.split_at(4);
        let (data, after) = after.split_at(u32::from_be_bytes(*length) as usize);
        rest = &after[4..];
        Some((name, data))
    });
    chunks.filter(|(name, _)| name == b"IDAT").map(|(_, data)| data)
}

pub fn write(file: File, seconds: f64, frames: &mut dyn Iterator<Item = Encoded>) -> io::Result<()> {
    let write_count = |file: File, count: u32| write_chunk(file, b"acTL", &[&count.to_be_bytes(), &[0; 4]]);
    let milliseconds = (seconds * 1000.0).round().max(1.0) as u16;
    let (mut count, mut chunks) = (0, 0_u32);
    let mut next_chunk = || {
        chunks += 1;
        (chunks - 1).to_be_bytes()
    };
    for Encoded { data: png, .. } in frames {
        if count == 0 {
            file.write_all(&png[..HEADER_LENGTH])?;
            write_count(file, 0)?;
        }
        let (size, origin, replace) = (&png[16..24], [0; 8], [0; 2]);
        let (delay, per_second) = (milliseconds.to_be_bytes(), 1000_u16.to_be_bytes());
        write_chunk(file, b"fcTL", &[&next_chunk(), size, &origin, &delay, &per_second, &replace])?;
        for data in image_data(&png) {
            match count {
                0 => write_chunk(file, b"IDAT", &[data])?,
                _ => write_chunk(file, b"fdAT", &[&next_chunk(), data])?,
            }
        }
        count += 1;
    }
    write_chunk(file, b"IEND", &[])?;
    file.seek(SeekFrom::Start(HEADER_LENGTH as u64))?;
    write_count(file, count)
}
