//! GIF frames, each with its own palette.

use std::io;

use gif::{Encoder, EncodingError, Frame, Repeat};
use rustc_hash::FxHashMap;

use super::{Encoded, File};
use crate::Image;

/// Browsers slow down an animation whose frames are shorter than this, in hundredths of a second.
const SHORTEST_DELAY: f64 = 2.0;

struct Shade {
    color: [u8; 4],
    pixels: u64,
    /// The nearest entry of the palette so far, and the square of its distance.
    entry: u8,
    error: u64,
}

/// Takes, again and again, the colour whose pixels are worst served. So large flat areas keep their exact
/// colours and do not flicker, and an image of few colours loses nothing.
fn choose_palette(shades: &mut [Shade]) -> Vec<u8> {
    let mut palette = Vec::new();
    for entry in 0..=u8::MAX {
        let worst =
            shades.iter().max_by_key(|shade| shade.pixels * shade.error).filter(|shade| shade.error > 0);
        let Some(&Shade { color, .. }) = worst else { break };
        palette.extend(&color[..3]);
        for shade in &mut *shades {
            let error =
                (0..3).map(|channel| u64::from(shade.color[channel].abs_diff(color[channel])).pow(2)).sum();
            if error < shade.error {
                (shade.entry, shade.error) = (entry, error);
            }
        }
    }
    palette
}

pub fn encode(image: &Image) -> Encoded {
    let (mut shades, mut numbers, mut runs) = (Vec::new(), FxHashMap::default(), Vec::new());
    for run in image.pixels().chunk_by(PartialEq::eq) {
        let number = *numbers.entry(u32::from_ne_bytes(run[0])).or_insert_with(|| {
            shades.push(Shade { color: run[0], pixels: 0, entry: 0, error: 1 << 20 });
            shades.len() - 1
        });
        shades[number].pixels += run.len() as u64;
        runs.push((number as u32, run.len() as u32));
    }
    let palette = choose_palette(&mut shades);
    let mut entries = Vec::with_capacity(image.pixels().len());
    for (number, length) in runs {
        entries.resize(entries.len() + length as usize, shades[number as usize].entry);
    }
    let mut frame = Frame { buffer: entries.into(), ..Frame::default() };
    frame.make_lzw_pre_encoded();
    Encoded { palette, data: frame.buffer.into_owned() }
}

pub fn write(
    file: File,
    width: u32,
    height: u32,
    seconds: f64,
    frames: &mut dyn Iterator<Item = Encoded>,
) -> io::Result<()> {
    let (width, height) = (width as u16, height as u16);
    let delay = (seconds * 100.0).round().max(SHORTEST_DELAY) as u16;
    let written = Encoder::new(file, width, height, &[]).and_then(|mut encoder| {
        encoder.set_repeat(Repeat::Infinite)?;
        for Encoded { palette, data } in frames {
            let frame = Frame {
                width,
                height,
                delay,
                palette: Some(palette),
                buffer: data.into(),
                ..Frame::default()
            };
            encoder.write_lzw_pre_encoded_frame(&frame)?;
        }
        encoder.into_inner().map(drop)
    });
    written.map_err(|error| match error {
        EncodingError::Io(error) => error,
        other => io::Error::other(other),
    })
}
