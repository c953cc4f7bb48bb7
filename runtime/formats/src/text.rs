//! The one rule for turning a user's file into text.
//!
//! A byte-order mark decides the encoding. Without one, UTF-16 is known by its zero bytes; otherwise each
//! line is UTF-8 if it is valid as such and Windows-1252 if not. CRLF and bare CR become LF.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::{error, fmt};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::limits;

/// Why a file gave no text. It prints as the end of a sentence such as "cannot read FILE: ...".
#[derive(Debug)]
pub enum TextError {
    Io(io::Error),
    TooLarge {
        limit: u64,
    },
    Damaged {
        encoding: &'static str,
    },
    /// The file is something else, such as "a web page".
    Other(&'static str),
}

impl fmt::Display for TextError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            TextError::Io(error) => formatter.write_str(&crate::paths::describe(error)),
            TextError::TooLarge { limit } => write!(formatter, "it is over the limit of {} MiB", limit >> 20),
            TextError::Damaged { encoding } => {
                write!(formatter, "it is {encoding} that is damaged or cut off")
            }
            TextError::Other(what) => write!(formatter, "it is {what}"),
        }
    }
}

impl error::Error for TextError {}

/// Reads a data file.
pub fn read(path: &Path) -> Result<String, TextError> {
    let text = decode(&read_bytes(path, limits::DATA_BYTES)?)?;
    if is_large_file_pointer(&text) { Err(TextError::Other(LARGE_FILE_POINTER)) } else { Ok(text) }
}

/// Reads a program, a model or a setup file, none of which is ever a web page.
pub fn read_source(path: &Path) -> Result<String, TextError> {
    decode_source(&read_bytes(path, limits::SOURCE_BYTES)?)
}

/// As [`read_source`], for bytes already in memory.
pub fn decode_source(bytes: &[u8]) -> Result<String, TextError> {
    let text = decode(bytes)?;
    let opening = text.trim_start().chars().take(20).collect::<String>().to_ascii_lowercase();
    if opening.starts_with("<!doctype html") || opening.starts_with("<html") {
        Err(TextError::Other("a web page (HTML); download the raw file instead"))
    } else if opening.starts_with("{\\rtf") {
        Err(TextError::Other("rich text (RTF); save it as plain text instead"))
    } else if is_large_file_pointer(&text) {
        Err(TextError::Other(LARGE_FILE_POINTER))
    } else {
        Ok(text)
    }
}

pub fn decode(bytes: &[u8]) -> Result<String, TextError> {
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, rest @ ..] => decode_utf32(rest, u32::from_le_bytes)?,
        [0, 0, 0xFE, 0xFF, rest @ ..] => decode_utf32(rest, u32::from_be_bytes)?,
        _ => match Encoding::for_bom(bytes).or_else(|| Some((unmarked_utf16(bytes)?, 0))) {
            Some((encoding, mark)) if encoding == UTF_8 => decode_lines(&bytes[mark..]),
            Some((encoding, mark)) => encoding
                .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
                .ok_or(TextError::Damaged { encoding: "UTF-16" })?
                .into_owned(),
            None => decode_lines(bytes),
        },
    };
    if text.contains('\0') || bytes.starts_with(b"%PDF-") {
        return Err(TextError::Other(binary_kind(bytes)));
    }
    let mut text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text };
    // Tools that do not know the mark add a second one, and DOS ended files with control-Z.
    text.drain(..text.len() - text.trim_start_matches('\u{FEFF}').len());
    text.truncate(text.trim_end_matches('\u{1A}').len());
    Ok(text)
}

const LARGE_FILE_POINTER: &str = "a Git LFS pointer and not the file itself; run `git lfs pull`";

fn is_large_file_pointer(text: &str) -> bool {
    text.starts_with("version https://git-lfs.") && text.contains("\noid sha256:")
}

fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, TextError> {
    let file = File::open(path).map_err(TextError::Io)?;
    let size = file.metadata().map_err(TextError::Io)?.len();
    if size > limit {
        return Err(TextError::TooLarge { limit });
    }
    // Pipes and devices have no size, so the read is bounded too.
    let mut bytes = Vec::with_capacity(size as usize + 1);
    file.take(limit + 1).read_to_end(&mut bytes).map_err(TextError::Io)?;
    if bytes.len() as u64 > limit { Err(TextError::TooLarge { limit }) } else { Ok(bytes) }
}

/// Line by line, because files that were edited on two systems mix the encodings.
fn decode_lines(bytes: &[u8]) -> String {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.to_owned();
    }
    let lines = bytes.split_inclusive(|&byte| byte == b'\n' || byte == b'\r');
    lines
        .map(|line| {
            str::from_utf8(line).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(line).0, Into::into)
        })
        .collect()
}

fn decode_utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, TextError> {
    let characters = bytes.chunks(4).map(|chunk| char::from_u32(unit(chunk.try_into().ok()?)));
    characters.collect::<Option<_>>().ok_or(TextError::Damaged { encoding: "UTF-32" })
}

/// Mostly ASCII text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = bytes[..bytes.len().min(1024)].as_chunks::<2>();
    let is_text = |byte: u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    let mostly = |high: usize| {
        pairs.iter().filter(|pair| pair[high] == 0 && is_text(pair[1 - high])).count() * 2 > pairs.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(high, _)| mostly(high)).map(|(_, encoding)| encoding)
}

fn binary_kind(bytes: &[u8]) -> &'static str {
    match bytes {
        [b'P', b'K', 3, 4, ..] => "binary (a zip archive or an Office document), not text",
        [0x1F, 0x8B, ..] => "binary (compressed with gzip), not text",
        [0xD0, 0xCF, 0x11, 0xE0, ..] => "binary (an Office document), not text",
        [0x89, b'P', b'N', b'G', ..] | [0xFF, 0xD8, 0xFF, ..] => "binary (a picture), not text",
        [b'%', b'P', b'D', b'F', ..] => "binary (a PDF document), not text",
        [0x7F, b'E', b'L', b'F', ..] => "binary (an executable), not text",
        _ => "binary, not text",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "crème € œufs\nsecond line\n";

    #[test]
    fn every_way_of_saving_gives_the_clean_text() {
        let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
        let marked = format!("\u{FEFF}{CLEAN}");
        let saved: [Vec<u8>; 10] = [
            marked.clone().into(),
            format!("\u{FEFF}{marked}\u{1A}").into(),
            CLEAN.replace('\n', "\r\n").into(),
            CLEAN.replace('\n', "\r").into(),
            WINDOWS_1252.encode(CLEAN).0.into(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(CLEAN, u16::to_le_bytes),
            utf16(CLEAN, u16::to_be_bytes),
            marked.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect(),
        ];
        for bytes in saved {
            assert_eq!(decode(&bytes).unwrap(), CLEAN, "{bytes:?}");
        }
    }

    #[test]
    fn lines_may_differ_in_encoding() {
        assert_eq!(decode(b"caf\xC3\xA9\ncaf\xE9\n").unwrap(), "café\ncafé\n");
    }

    #[test]
    fn other_things_are_called_what_they_are() {
        let cause = |bytes: &[u8]| decode_source(bytes).unwrap_err().to_string();
        assert!(cause(b"\n<!DOCTYPE html><html>").contains("web page"));
        assert!(cause(b"version https://git-lfs.github.com/spec/v1\noid sha256:0\n").contains("Git LFS"));
        assert!(cause(b"PK\x03\x04\0\0").contains("zip"));
        assert!(cause(b"\xFF\xFEa\0b").contains("cut off"));
    }
}
