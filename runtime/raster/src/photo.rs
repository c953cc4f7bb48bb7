//! Pictures read from files, and scaled with the arithmetic that NetLogo gets from Java.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use ::image::{ColorType, DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, Limits};

use crate::limits::{PICTURE_FILE_BYTES, PICTURE_PIXELS};
use crate::{Color, Error, Image};

/// Where a PNG file gives its bits per sample.
const PNG_DEPTH: usize = 24;
/// Positions in the source are in fixed point, with this many bits after the point.
const FRACTION: u32 = 16;
const ONE: i64 = 1 << FRACTION;

/// The bytes of a picture file. Of a file that does not begin like one, such as an endless device, only the start.
pub fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    file.by_ref().take(64).read_to_end(&mut bytes)?;
    if ::image::guess_format(&bytes).is_ok() {
        file.take(PICTURE_FILE_BYTES).read_to_end(&mut bytes)?;
    }
    if bytes.len() as u64 > PICTURE_FILE_BYTES {
        return Err(io::Error::other(format!("it is larger than {PICTURE_FILE_BYTES} bytes")));
    }
    Ok(bytes)
}

/// Pixels in rows from the top. Unlike an [`Image`], it keeps the colours of translucent pixels exactly.
#[derive(Clone, Debug, PartialEq)]
pub struct Photo {
    pub width: u32,
    pub height: u32,
    pub pixels: Vec<Color>,
}

impl Photo {
    /// Reads PNG, JPEG, BMP, or the first picture of a GIF or TIFF, telling them apart by their contents.
    pub fn decode(bytes: &[u8]) -> Result<Self, Error> {
        decode(bytes).map(|(picture, _)| Self::from(picture))
    }

    /// The colours that NetLogo's `import-pcolors` finds in a file, fitted to `width` by `height` patches.
    ///
    /// Java takes the samples of a grey picture for linear light, and so reports them brighter.
    pub fn sample(bytes: &[u8], width: u32, height: u32) -> Result<Self, Error> {
        let (picture, format) = decode(bytes)?;
        let paletted = format == ImageFormat::Bmp || format == ImageFormat::Png && bytes[PNG_DEPTH] < 8;
        match picture.color() {
            ColorType::L16 | ColorType::La16 => {
                let mut picture = picture.into_luma_alpha16();
                picture
                    .pixels_mut()
                    .for_each(|pixel| pixel[0] = 257 * u16::from(brighten(f64::from(pixel[0]) / 65535.0)));
                Self::from(DynamicImage::from(picture)).fitted(width, height)
            }
            ColorType::L8 | ColorType::La8 if !paletted => {
                let opaque = !picture.has_alpha();
                let mut photo = Self::from(picture).fitted(width, height)?;
                let greys: [u8; 256] = std::array::from_fn(|grey| brighten(grey as f64 / 255.0));
                for pixel in &mut photo.pixels {
                    let grey = greys[usize::from(pixel.red)];
                    // Without an alpha channel, what the picture does not cover is black.
                    *pixel = Color::rgb(grey, grey, grey).with_alpha(if opaque { 255 } else { pixel.alpha });
                }
                Ok(photo)
            }
            _ => Self::from(picture).fitted(width, height),
        }
    }

    pub fn to_image(&self) -> Result<Image, Error> {
        Image::from_colors(self.width, self.height, self.pixels.iter().copied())
    }

    /// Scaled to fit `width` by `height` in its own proportions. Rounding may leave it a transparent row or
    /// column larger.
    pub fn fitted(self, width: u32, height: u32) -> Result<Self, Error> {
        let scale = (width as f32 / self.width as f32).min(height as f32 / self.height as f32);
        if scale == 1.0 { Ok(self) } else { self.scaled(scale, scale) }
    }

    /// Each new pixel mixes the four old ones around its middle.
    pub fn scaled(&self, across: f32, down: f32) -> Result<Self, Error> {
        let size = |length: u32, scale: f32| f64::from((length as f32 * scale).ceil());
        let (width, height) = Image::checked_size(size(self.width, across), size(self.height, down))?;
        let source = |index: u32, scale: f32| (f64::from(index) + 0.5) * (1.0 / f64::from(scale));
        let fixed = |position: f64| (position * ONE as f64) as i64;
        let inner = |position: f64, length: u32| (0.5..f64::from(length) - 0.5).contains(&position);
        let step = fixed(1.0 / f64::from(across));
        let first_inner = (0..width).find(|&x| inner(source(x, across), self.width)).unwrap_or(0);
        let mut pixels = Vec::with_capacity(width as usize * height as usize);
        for y in (0..height).map(|row| source(row, down)) {
            pixels.extend((0..width).map(|column| {
                let x = source(column, across);
                // Along a row the position is stepped, not worked out afresh.
                let stepped_from =
                    |start: u32| fixed(source(start, across)) + i64::from(column - start) * step;
                if inner(x, self.width) && inner(y, self.height) {
                    self.mix(stepped_from(first_inner), fixed(y), mix_rounding)
                } else if x < self.width.into() && y < self.height.into() {
                    self.mix(stepped_from(0), fixed(y), mix_truncating)
                } else {
                    Color::TRANSPARENT
                }
            }));
        }
        Ok(Self { width, height, pixels })
    }

    fn mix(&self, x: i64, y: i64, mix: fn([i64; 4], i64, i64) -> i64) -> Color {
        let (x, y) = (x - ONE / 2, y - ONE / 2);
        let held = |index: i64, length: u32| index.clamp(0, i64::from(length) - 1) as usize;
        let corners = [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(right, down)| {
            let row = held((y >> FRACTION) + down, self.height);
            self.pixels[row * self.width as usize + held((x >> FRACTION) + right, self.width)]
                .argb()
                .to_be_bytes()
        });
        let channel =
            |index| mix(corners.map(|corner| i64::from(corner[index])), x & (ONE - 1), y & (ONE - 1)) as u8;
        Color::from_argb(u32::from_be_bytes(std::array::from_fn(channel)))
    }
}

fn mix_rounding([top_left, top_right, bottom_left, bottom_right]: [i64; 4], across: i64, down: i64) -> i64 {
    let between = |from: i64, to: i64, share: i64| from + ((share * (to - from) + ONE / 2) >> FRACTION);
    between(between(top_left, bottom_left, down), between(top_right, bottom_right, down), across)
}

fn mix_truncating([top_left, top_right, bottom_left, bottom_right]: [i64; 4], across: i64, down: i64) -> i64 {
    let between = |from: i64, to: i64, share: i64| from * (ONE - share) + to * share;
    between(between(top_left, top_right, across), between(bottom_left, bottom_right, across), down)
        >> (2 * FRACTION)
}

/// Linear light, from 0 to 1, as an sRGB sample.
pub fn brighten(light: f64) -> u8 {
    let level = if light <= 0.003_130_8 { 12.92 * light } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 };
    (255.0 * level).round() as u8
}

/// The width and height that a file states, if a picture can have them.
pub fn checked_size((width, height): (u32, u32)) -> Result<(u32, u32), Error> {
    if Image::checked_size(width.into(), height.into())? != (width, height) {
        return Err(Error::Damaged("it has no pixels".to_owned()));
    }
    Ok((width, height))
}

fn decode(bytes: &[u8]) -> Result<(DynamicImage, ImageFormat), Error> {
    let format = match ::image::guess_format(bytes) {
        Ok(ImageFormat::Tiff) => return Ok((crate::tiff::decode(bytes)?, ImageFormat::Tiff)),
        Ok(format) if format.reading_enabled() => format,
        _ => return Err(Error::UnknownFormat),
    };
    let damaged = |error: ImageError| match error {
        ImageError::IoError(_) => Error::Damaged("it ends too soon".to_owned()),
        other => Error::Damaged(other.to_string().trim_end().to_owned()),
    };
    let mut limits = Limits::no_limits();
    limits.max_alloc = Some(8 * PICTURE_PIXELS);
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    reader.limits(limits);
    let decoder = reader.into_decoder().map_err(damaged)?;
    checked_size(decoder.dimensions())?;
    Ok((DynamicImage::from_decoder(decoder).map_err(damaged)?, format))
}

impl From<DynamicImage> for Photo {
    fn from(picture: DynamicImage) -> Self {
        let picture = picture.into_rgba8();
        let pixels = picture
            .pixels()
            .map(|pixel| Color::rgb(pixel[0], pixel[1], pixel[2]).with_alpha(pixel[3]))
            .collect();
        Self { width: picture.width(), height: picture.height(), pixels }
    }
}
