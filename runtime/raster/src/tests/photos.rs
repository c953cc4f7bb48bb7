use std::io::Cursor;

use ::image::{DynamicImage, GrayImage, ImageFormat, Luma, Rgb, RgbImage};
use ::tiff::encoder::{Compression, TiffEncoder, colortype};
use proptest::prelude::*;

use super::{RED, seeded};
use crate::*;

const FORMATS: [ImageFormat; 4] = [ImageFormat::Png, ImageFormat::Jpeg, ImageFormat::Gif, ImageFormat::Bmp];

fn encode(picture: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    picture.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

fn red_square() -> DynamicImage {
    RgbImage::from_pixel(8, 8, Rgb([255, 0, 0])).into()
}

#[test]
fn every_format_and_depth_is_read() {
    let deep = [
        encode(red_square().to_rgb16(), ImageFormat::Png),
        encode(red_square().to_rgba16(), ImageFormat::Png),
    ];
    for bytes in FORMATS.map(|format| encode(red_square(), format)).into_iter().chain(deep) {
        let photo = Photo::decode(&bytes).unwrap();
        assert_eq!((photo.width, photo.height), (8, 8));
        assert!(photo.pixels.iter().all(|pixel| pixel.red > 250 && pixel.green < 5 && pixel.alpha == 255));
    }
}

#[test]
fn grey_is_brighter_in_patches_as_in_netlogo() {
    let grey = DynamicImage::from(GrayImage::from_pixel(2, 2, Luma([128])));
    for bytes in [encode(grey.to_luma16(), ImageFormat::Png), encode(grey, ImageFormat::Png)] {
        assert_eq!(Photo::decode(&bytes).unwrap().pixels[0], Color::rgb(128, 128, 128));
        assert_eq!(Photo::sample(&bytes, 2, 2).unwrap().pixels[0], Color::rgb(188, 188, 188));
    }
}

/// The expected values are from Java 17's `AffineTransformOp`.
#[test]
fn scaling_rounds_as_java_does() {
    let pixels = [0, 255, 17, 101, 3, 200].map(|red| Color::rgb(red, 0, 0)).to_vec();
    let photo = Photo { width: 3, height: 2, pixels }.fitted(5, 5).unwrap();
    let reds: Vec<u8> = photo.pixels.iter().map(|pixel| pixel.red).collect();
    assert_eq!(reds, [0, 101, 254, 112, 17, 40, 86, 154, 116, 90, 101, 61, 3, 121, 200, 0, 0, 0, 0, 0]);
}

fn tiff<C: colortype::ColorType>(compression: Compression, pixel: &[C::Inner]) -> Vec<u8>
where
    C::Inner: Copy,
    [C::Inner]: ::tiff::encoder::TiffValue,
{
    let mut bytes = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut bytes).unwrap().with_compression(compression);
    encoder.write_image::<C>(3, 2, &pixel.repeat(6)).unwrap();
    bytes.into_inner()
}

#[test]
fn a_tiff_gives_the_colours_that_java_does() {
    for (bytes, expected) in [
        (tiff::<colortype::RGB8>(Compression::Lzw, &[1, 2, 3]), Color::rgb(1, 2, 3)),
        (tiff::<colortype::RGB16>(Compression::Uncompressed, &[257, 0, 65535]), Color::rgb(1, 0, 255)),
        (tiff::<colortype::RGBA8>(Compression::Packbits, &[9, 8, 7, 6]), Color::rgb(9, 8, 7).with_alpha(6)),
        (tiff::<colortype::Gray8>(Compression::Lzw, &[128]), Color::rgb(188, 188, 188)),
        (tiff::<colortype::CMYK8>(Compression::Lzw, &[255, 127, 0, 0]), Color::rgb(0, 188, 255)),
    ] {
        assert_eq!(Photo::sample(&bytes, 3, 2).unwrap().pixels, [expected; 6]);
    }
    let heights = tiff::<colortype::Gray32Float>(Compression::Uncompressed, &[812.5]);
    assert!(matches!(Photo::decode(&heights), Err(Error::UnusualTiff(_))));
}

#[test]
fn a_tiff_damaged_anywhere_is_refused_or_read_whole() {
    let whole = tiff::<colortype::RGB8>(Compression::Uncompressed, &[1, 2, 3]);
    for (place, byte) in
        (0..whole.len()).flat_map(|place| [0, 1, 2, 3, 4, 5, 6, 16].map(|byte| (place, byte)))
    {
        let mut bytes = whole.clone();
        bytes[place] = byte;
        match Photo::decode(&bytes) {
            Ok(photo) => assert_eq!(photo.pixels.len(), (photo.width * photo.height) as usize),
            Err(error) => assert!(error.to_string().contains("picture")),
        }
    }
}

#[test]
fn bad_files_are_told_apart() {
    assert!(matches!(Photo::decode(b""), Err(Error::UnknownFormat)));
    assert!(matches!(Photo::decode(b"to setup"), Err(Error::UnknownFormat)));
    let png = encode(red_square(), ImageFormat::Png);
    assert!(matches!(Photo::decode(&png[..png.len() / 2]), Err(Error::Damaged(_))));
    let mut gif = encode(red_square(), ImageFormat::Gif);
    gif[6..10].fill(255);
    assert!(matches!(Photo::decode(&gif), Err(Error::TooLarge { .. })));
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_damaged_file_is_refused_or_read_whole(format in 0..4_usize, place: prop::sample::Index, byte in 0..4_u8) {
        let mut bytes = encode(red_square(), FORMATS[format]);
        *place.get_mut(&mut bytes) = byte;
        match Photo::sample(&bytes, 5, 5) {
            Ok(photo) => prop_assert_eq!(photo.pixels.len(), (photo.width * photo.height) as usize),
            Err(error) => prop_assert!(error.to_string().contains("picture")),
        }
    }

    #[test]
    fn an_image_survives_its_png(colors: [u32; 6]) {
        let image = Image::from_colors(7, 1, colors.map(Color::from_argb).into_iter().chain([RED])).unwrap();
        prop_assert_eq!(Photo::decode(&image.to_png()).unwrap().to_image().unwrap(), image);
    }
}
