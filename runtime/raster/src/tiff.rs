//! The first page of a TIFF file, in the colours that Java gives it.

use std::borrow::Cow;
use std::io::Cursor;

use ::image::{DynamicImage, ImageBuffer, Luma, LumaA, Rgba};
use ::tiff::decoder::{BufferLayoutPreference, Decoder, Limits};
use ::tiff::tags::{CompressionMethod, ExtraSamples, PhotometricInterpretation, SampleFormat, Tag};
use ::tiff::{ColorType, TiffError};

use crate::Error;
use crate::limits::PICTURE_PIXELS;
use crate::photo::{brighten, checked_size};

impl From<TiffError> for Error {
    fn from(error: TiffError) -> Self {
        match error {
            TiffError::IoError(_) => Self::Damaged("it ends too soon, or its pixels are garbled".to_owned()),
            TiffError::UnsupportedError(cause) => Self::UnusualTiff(cause.to_string()),
            other => Self::Damaged(other.to_string()),
        }
    }
}

/// The decoder refuses a picture with a palette, but reads its indices if they are called greys. This is such a copy.
fn palette_as_greys(bytes: &[u8]) -> Option<Vec<u8>> {
    const ENTRY: usize = 12;
    const VALUE: usize = 8;
    let is_little = bytes.starts_with(b"II");
    let number = |start: usize, length: usize| {
        let digits = bytes.get(start..)?.get(..length)?.iter();
        let append = |total: usize, &digit: &u8| total << 8 | usize::from(digit);
        Some(if is_little { digits.rev().fold(0, append) } else { digits.fold(0, append) })
    };
    let directory = number(4, 4)?;
    let entry = (0..number(directory, 2)?)
        .map(|index| directory + 2 + index * ENTRY)
        .find(|&entry| number(entry, 2) == Some(Tag::PhotometricInterpretation.to_u16().into()))?;
    (number(entry + VALUE, 2)? == PhotometricInterpretation::RGBPalette.to_u16().into()).then(|| {
        let mut copy = bytes.to_vec();
        copy[entry + VALUE + usize::from(!is_little)] = PhotometricInterpretation::BlackIsZero.to_u16() as u8;
        copy
    })
}

/// The decoded samples, which may be packed into bits, or lie in a plane for each channel.
struct Samples {
    bytes: Vec<u8>,
    layout: BufferLayoutPreference,
    bits: usize,
    channels: usize,
}

impl Samples {
    fn get(&self, x: u32, y: u32, channel: usize) -> u16 {
        let (plane, index) = if self.layout.planes > 1 {
            (channel, x as usize)
        } else {
            (0, x as usize * self.channels + channel)
        };
        let row = plane * self.layout.len + y as usize * self.layout.row_stride.map_or(0, usize::from);
        let (start, offset) = (row + index * self.bits / 8, index * self.bits % 8);
        match self.bits {
            16 => u16::from_ne_bytes([self.bytes[start], self.bytes[start + 1]]),
            bits => u16::from(self.bytes[start] << offset >> (8 - bits)),
        }
    }

    /// From 0 to 1.
    fn level(&self, x: u32, y: u32, channel: usize) -> f64 {
        f64::from(self.get(x, y, channel)) / f64::from((1_u32 << self.bits) - 1)
    }
}

fn byte(level: f64) -> u8 {
    (255.0 * level).round() as u8
}

pub fn decode(bytes: &[u8]) -> Result<DynamicImage, Error> {
    let bytes = palette_as_greys(bytes).map_or(Cow::Borrowed(bytes), Cow::Owned);
    let mut limits = Limits::default();
    limits.intermediate_buffer_size = 8 * PICTURE_PIXELS as usize;
    let mut decoder = Decoder::new(Cursor::new(&*bytes))?.with_limits(limits);
    let (width, height) = checked_size(decoder.dimensions()?)?;
    let (color, layout) = (decoder.colortype()?, decoder.image_buffer_layout()?);
    let (bits, channels) = (usize::from(color.bit_depth()), usize::from(color.num_samples()));
    if layout.sample_format != SampleFormat::Uint || ![1, 2, 4, 8, 16].contains(&bits) {
        return Err(Error::UnusualTiff(
            "its samples are not unsigned whole numbers of 1, 2, 4, 8 or 16 bits".to_owned(),
        ));
    }
    if channels > 4 || layout.planes > 4 {
        return Err(Error::UnusualTiff("it has more than 4 bands".to_owned()));
    }
    let mut samples = Samples { bytes: vec![0; layout.complete_len], layout, bits, channels };
    decoder.read_image_bytes(&mut samples.bytes)?;
    let extras = decoder.find_tag_unsigned_vec::<u16>(Tag::ExtraSamples)?.unwrap_or_default();
    let is_jpeg =
        decoder.find_tag_unsigned(Tag::Compression)? == Some(CompressionMethod::ModernJPEG.to_u16());
    let is_premultiplied = extras.first() == Some(&ExtraSamples::AssociatedAlpha.to_u16());

    let colored = |pixel: &dyn Fn(u32, u32) -> [u8; 4]| {
        ImageBuffer::from_fn(width, height, |x, y| Rgba(pixel(x, y))).into()
    };
    let levels = |x, y| {
        std::array::from_fn(|channel| if channel < channels { samples.level(x, y, channel) } else { 1.0 })
    };
    let straight =
        |level: f64, alpha: f64| if is_premultiplied && alpha > 0.0 { level / alpha } else { level };
    Ok(match color {
        ColorType::Gray(_) if let Cow::Owned(_) = bytes => {
            let (palette, count) = (decoder.get_tag_u16_vec(Tag::ColorMap)?, 1 << bits);
            if palette.len() < 3 * count {
                return Err(Error::Damaged("its palette is too short".to_owned()));
            }
            colored(&|x, y| {
                // Java rounds these down.
                let channel =
                    |index: usize| (palette[index * count + usize::from(samples.get(x, y, 0))] / 257) as u8;
                [channel(0), channel(1), channel(2), u8::MAX]
            })
        }
        ColorType::Gray(8) => {
            ImageBuffer::from_fn(width, height, |x, y| Luma([samples.get(x, y, 0) as u8])).into()
        }
        ColorType::Gray(16) => {
            ImageBuffer::from_fn(width, height, |x, y| Luma([samples.get(x, y, 0)])).into()
        }
        ColorType::Gray(_) => colored(&|x, y| {
            let grey = byte(samples.level(x, y, 0));
            [grey, grey, grey, u8::MAX]
        }),
        ColorType::Multiband { num_samples: 2, .. } => ImageBuffer::from_fn(width, height, |x, y| {
            let [grey, alpha, ..]: [f64; 4] = levels(x, y);
            LumaA([straight(grey, alpha), alpha].map(|level| (65535.0 * level).round() as u16))
        })
        .into(),
        ColorType::RGB(_) | ColorType::RGBA(_) | ColorType::Multiband { .. } => colored(&|x, y| {
            let [red, green, blue, alpha] = levels(x, y);
            [straight(red, alpha), straight(green, alpha), straight(blue, alpha), alpha].map(byte)
        }),
        ColorType::CMYK(_) => colored(&|x, y| {
            let [cyan, magenta, yellow, black] = levels(x, y);
            let left = |ink: f64| brighten((1.0 - ink) * (1.0 - black));
            [left(cyan), left(magenta), left(yellow), u8::MAX]
        }),
        ColorType::YCbCr(8) if is_jpeg => colored(&|x, y| {
            let [luma, blue, red, _] = levels(x, y);
            let [blue, red] = [blue, red].map(|chroma| chroma - 128.0 / 255.0);
            [luma + 1.402 * red, luma - 0.344_136 * blue - 0.714_136 * red, luma + 1.772 * blue, 1.0]
                .map(byte)
        }),
        other => return Err(Error::UnusualTiff(format!("its colours are {other:?}"))),
    })
}
