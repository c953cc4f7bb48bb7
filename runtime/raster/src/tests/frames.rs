use std::fs;
use std::io::Cursor;
use std::path::Path;

use ::image::AnimationDecoder;
use ::image::codecs::{gif::GifDecoder, png::PngDecoder};

use crate::frames::{Frames, Settings};
use crate::*;

fn shade(number: usize) -> Color {
    Color::rgb(10 * number as u8, 200, 7)
}

/// Flat frames, of which the later ones come from a scene twice the size.
fn record(path: &Path, count: usize, threads: usize) -> Result<(), Error> {
    let mut frames =
        Frames::new(Settings { path: path.to_owned(), scale: 2.0, frames_per_second: 20.0, threads });
    for number in 0..count {
        let size = if number < 5 { 1.0 } else { 2.0 };
        frames.push(Scene::new(8.0 * size, 6.0 * size, shade(number)))?;
    }
    frames.finish()
}

fn assert_in_order(frames: ::image::Frames, count: usize) {
    let frames = frames.collect_frames().unwrap();
    assert_eq!(frames.len(), count);
    for (number, frame) in frames.iter().enumerate() {
        let Color { red, green, blue, alpha } = shade(number);
        assert_eq!(frame.buffer().dimensions(), (16, 12));
        assert!(frame.buffer().pixels().all(|pixel| pixel.0 == [red, green, blue, alpha]));
        assert_eq!(std::time::Duration::from(frame.delay()).as_millis(), 50);
    }
}

#[test]
fn animations_hold_every_frame_in_order_whatever_the_threads() {
    let folder = tempfile::tempdir().unwrap();
    let [gif, apng] = ["a.gif", "a.apng"].map(|name| {
        let path = folder.path().join(name);
        let [alone, shared] =
            [1, 3].map(|threads| record(&path, 20, threads).map(|()| fs::read(&path).unwrap()).unwrap());
        assert_eq!(alone, shared);
        Cursor::new(shared)
    });
    assert_in_order(GifDecoder::new(gif).unwrap().into_frames(), 20);
    assert_in_order(PngDecoder::new(apng).unwrap().apng().unwrap().into_frames(), 20);
}

#[test]
fn a_shorter_run_replaces_the_frames_of_a_longer_one() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("notes.txt"), "mine").unwrap();
    record(folder.path(), 7, 2).unwrap();
    record(folder.path(), 2, 2).unwrap();
    let mut names: Vec<_> =
        fs::read_dir(folder.path()).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    names.sort();
    assert_eq!(names, ["frame-000000.png", "frame-000001.png", "notes.txt"]);
    assert_eq!(Photo::decode(&fs::read(folder.path().join(&names[1])).unwrap()).unwrap().pixels[0], shade(1));
}

#[test]
fn a_file_that_cannot_be_written_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("missing/a.gif");
    let message = record(&path, 25, 2).unwrap_err().to_string();
    assert_eq!(message, format!("cannot write {}: no such file or folder", path.display()));
}

#[test]
fn a_gif_of_many_colors_stays_close_and_keeps_its_background() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.gif");
    let mut scene = Scene::new(64.0, 64.0, shade(3));
    let colors = (0..1024).map(|index| Color::rgb((index % 32 * 8) as u8, (index / 32 * 8) as u8, 90));
    scene.image(
        Image::from_colors(32, 32, colors).unwrap(),
        Rect::new(0.0, 0.0, 32.0, 32.0),
        Sampling::Blocks,
    );
    let mut frames =
        Frames::new(Settings { path: path.clone(), scale: 1.0, frames_per_second: 30.0, threads: 1 });
    frames.push(scene.clone()).unwrap();
    frames.finish().unwrap();
    let pixels = Photo::decode(&fs::read(&path).unwrap()).unwrap().pixels;
    assert_eq!(pixels.last(), Some(&shade(3)));
    let exact = scene.render(1.0).unwrap();
    assert!(
        exact
            .colors()
            .zip(pixels)
            .all(|(a, b)| a.red.abs_diff(b.red) <= 16 && a.green.abs_diff(b.green) <= 16)
    );
}
