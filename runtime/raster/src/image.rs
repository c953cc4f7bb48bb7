//! A grid of pixels, and its encoding as PNG.

use base64::prelude::{BASE64_STANDARD, Engine};
use png::{ColorType, Compression, Filter};
use tiny_skia::Pixmap;

use crate::limits::{PICTURE_PIXELS, PICTURE_SIDE};
use crate::{Color, Error};

/// Pixels in rows from the top, stored premultiplied.
#[derive(Clone, Debug, PartialEq)]
pub struct Image {
    pub(crate) pixmap: Pixmap,
}

impl Image {
    /// The size in whole pixels, one at least, if it is within the limits.
    pub fn checked_size(width: f64, height: f64) -> Result<(u32, u32), Error> {
        let (width, height) = (width.round().max(1.0), height.round().max(1.0));
        if width.max(height) > f64::from(PICTURE_SIDE) || width * height > PICTURE_PIXELS as f64 {
            return Err(Error::TooLarge { width, height });
        }
        Ok((width as u32, height as u32))
    }

    pub(crate) fn transparent(width: f64, height: f64) -> Result<Self, Error> {
        let size = Self::checked_size(width, height)?;
        Pixmap::new(size.0, size.1).map(|pixmap| Self { pixmap }).ok_or(Error::TooLarge { width, height })
    }

    pub fn from_colors(
        width: u32,
        height: u32,
        colors: impl IntoIterator<Item = Color>,
    ) -> Result<Self, Error> {
        let mut image = Self::transparent(width.into(), height.into())?;
        for (pixel, color) in image.pixels_mut().iter_mut().zip(colors) {
            *pixel = color.premultiplied();
        }
        Ok(image)
    }

    pub fn width(&self) -> u32 {
        self.pixmap.width()
    }

    pub fn height(&self) -> u32 {
        self.pixmap.height()
    }

    pub fn color(&self, x: u32, y: u32) -> Color {
        Color::from_premultiplied(self.pixels()[y as usize * self.width() as usize + x as usize])
    }

    pub fn colors(&self) -> impl Iterator<Item = Color> {
        self.pixels().iter().map(|&pixel| Color::from_premultiplied(pixel))
    }

    pub(crate) fn pixels(&self) -> &[[u8; 4]] {
        self.pixmap.data().as_chunks().0
    }

    pub(crate) fn pixels_mut(&mut self) -> &mut [[u8; 4]] {
        self.pixmap.data_mut().as_chunks_mut().0
    }

    pub(crate) fn is_opaque(&self) -> bool {
        self.pixels().iter().fold(255, |all, pixel| all & pixel[3]) == 255
    }

    pub fn to_png(&self) -> Vec<u8> {
        self.encode(!self.is_opaque(), Compression::Balanced)
    }

    /// A `data:` URL of the PNG.
    pub fn to_data_url(&self) -> String {
        format!("data:image/png;base64,{}", BASE64_STANDARD.encode(self.to_png()))
    }

    /// Without `alpha`, the image is shown on black.
    pub(crate) fn encode(&self, alpha: bool, compression: Compression) -> Vec<u8> {
        let samples = if alpha {
            self.colors().flat_map(|color| [color.red, color.green, color.blue, color.alpha]).collect()
        } else {
            let samples: Vec<[u8; 3]> =
                self.pixels().iter().map(|&[red, green, blue, _]| [red, green, blue]).collect();
            samples.into_flattened()
        };
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width(), self.height());
        encoder.set_color(if alpha { ColorType::Rgba } else { ColorType::Rgb });
        encoder.set_compression(compression);
        // Most rows of a view repeat the one above.
        encoder.set_filter(Filter::Up);
        encoder
            .write_header()
            .and_then(|mut writer| writer.write_image_data(&samples).and_then(|()| writer.finish()))
            .expect("an image within the limits can be encoded in memory");
        bytes
    }
}
