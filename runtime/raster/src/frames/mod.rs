//! Animations: scenes are drawn and encoded on other threads, and written in order.
//!
//! Frames are dealt to the workers in turn and collected in the same turn. Every queue is short, so the caller
//! waits when it gets ahead and memory does not grow with the number of frames.

mod apng;
mod gif;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::{self, JoinHandle};

use logoc_os::files;
use png::Compression;

use crate::limits::PIXELS_IN_FLIGHT;
use crate::{Canvas, Color, Error, Image, Scene};

const QUEUED_PER_WORKER: usize = 2;
const MOST_WORKERS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// A folder of `frame-000000.png` and so on.
    Numbered,
    Gif,
    Apng,
}

impl Format {
    pub fn of(path: &Path) -> Self {
        match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "gif" => Self::Gif,
            Some(extension) if extension == "apng" || extension == "png" => Self::Apng,
            _ => Self::Numbered,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Settings {
    /// Its name gives the [`Format`].
    pub path: PathBuf,
    pub scale: f64,
    pub frames_per_second: f64,
    pub threads: usize,
}

/// An animation being made. Nothing is written until the first frame comes.
pub struct Frames {
    settings: Settings,
    count: usize,
    workers: Vec<SyncSender<(usize, Scene)>>,
    writer: Option<JoinHandle<Result<(), Error>>>,
}

impl Frames {
    pub fn new(settings: Settings) -> Self {
        Self { settings, count: 0, workers: Vec::new(), writer: None }
    }

    /// How many frames have been added.
    pub fn count(&self) -> usize {
        self.count
    }

    /// Adds a frame. An error may come from an earlier one, and ends the animation.
    pub fn push(&mut self, scene: Scene) -> Result<(), Error> {
        if self.count == 0 {
            self.start(&scene)?;
        }
        let worker = self.count.checked_rem(self.workers.len()).map(|turn| &self.workers[turn]);
        if worker.is_some_and(|worker| worker.send((self.count, scene)).is_ok()) {
            self.count += 1;
            return Ok(());
        }
        self.finish()
    }

    /// Waits until every frame is written and the file is whole.
    pub fn finish(&mut self) -> Result<(), Error> {
        self.workers.clear();
        self.writer
            .take()
            .map_or(Ok(()), |writer| writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    }

    fn start(&mut self, first: &Scene) -> Result<(), Error> {
        let Settings { path, scale, frames_per_second, threads } = self.settings.clone();
        let (width, height) = Image::checked_size(first.width * scale, first.height * scale)?;
        let format = Format::of(&path);
        if format == Format::Numbered {
            fs::create_dir_all(&path).map_err(Error::writing(&path))?;
        }
        let affordable = (PIXELS_IN_FLIGHT / (u64::from(width) * u64::from(height))) as usize;
        let mut results = Vec::new();
        for _ in 0..threads.min(affordable).clamp(1, MOST_WORKERS) {
            let (sender, scenes) = sync_channel(QUEUED_PER_WORKER);
            let (finished, receiver) = sync_channel(QUEUED_PER_WORKER);
            let canvas = Canvas::new(first.width, first.height, scale, Color::TRANSPARENT)?;
            let worker = Worker { canvas, size: (first.width, first.height), format, path: path.clone() };
            thread::Builder::new()
                .spawn(move || worker.run(&scenes, &finished))
                .map_err(Error::writing(&path))?;
            self.workers.push(sender);
            results.push(receiver);
        }
        let write = move || {
            let mut frames = results.iter().cycle().map_while(|results| results.recv().ok());
            let seconds = 1.0 / frames_per_second;
            match format {
                Format::Numbered => {
                    remove_stale(&path, frames.try_fold(0, |count, frame| frame.map(|_| count + 1))?)
                }
                Format::Gif => {
                    write_file(&path, frames, |file, frames| gif::write(file, width, height, seconds, frames))
                }
                Format::Apng => write_file(&path, frames, |file, frames| apng::write(file, seconds, frames)),
            }
        };
        self.writer = Some(thread::Builder::new().spawn(write).map_err(Error::writing(&self.settings.path))?);
        Ok(())
    }
}

/// A run that fails or is interrupted still leaves the frames it had made.
impl Drop for Frames {
    fn drop(&mut self) {
        // The run's own error is the one to report.
        let _ = self.finish();
    }
}

/// A frame ready for its file.
#[derive(Default)]
struct Encoded {
    /// For a GIF, red, green and blue of each colour.
    palette: Vec<u8>,
    data: Vec<u8>,
}

struct Worker {
    canvas: Canvas,
    /// Of the first scene.
    size: (f64, f64),
    format: Format,
    path: PathBuf,
}

impl Worker {
    fn run(mut self, scenes: &Receiver<(usize, Scene)>, finished: &SyncSender<Result<Encoded, Error>>) {
        for (number, scene) in scenes {
            if finished.send(self.encode(number, scene)).is_err() {
                break;
            }
        }
    }

    fn encode(&mut self, number: usize, mut scene: Scene) -> Result<Encoded, Error> {
        // All frames have one size, even if the world is resized on the way.
        if (scene.width, scene.height) != self.size {
            let mut fitted = Scene::new(self.size.0, self.size.1, Color::BLACK);
            let area = fitted.area().fitting(scene.width, scene.height);
            fitted.layer(scene, area);
            scene = fitted;
        }
        self.canvas.clear(scene.background);
        self.canvas.draw(&scene)?;
        let image = self.canvas.image();
        Ok(match self.format {
            Format::Gif => gif::encode(image),
            Format::Apng => Encoded { palette: Vec::new(), data: image.encode(false, Compression::Balanced) },
            Format::Numbered => {
                let (path, bytes) = (numbered(&self.path, number), image.encode(false, Compression::Fast));
                files::replace(&path, |file| file.write_all(&bytes)).map_err(Error::writing(&path))?;
                Encoded::default()
            }
        })
    }
}

fn numbered(folder: &Path, number: usize) -> PathBuf {
    folder.join(format!("frame-{number:06}.png"))
}

/// Frames left from a longer run would be taken for the end of this one.
fn remove_stale(folder: &Path, count: usize) -> Result<(), Error> {
    let mut stale = (count..).map(|number| numbered(folder, number)).take_while(|path| path.is_file());
    stale.try_for_each(|path| fs::remove_file(&path).map_err(Error::writing(&path)))
}

type File<'a, 'b> = &'a mut std::io::BufWriter<&'b fs::File>;

fn write_file(
    path: &Path,
    frames: impl Iterator<Item = Result<Encoded, Error>>,
    write: impl FnOnce(File, &mut dyn Iterator<Item = Encoded>) -> std::io::Result<()>,
) -> Result<(), Error> {
    let mut failure = None;
    let written = files::replace(path, |file| {
        write(file, &mut frames.map_while(|frame| frame.map_err(|error| failure = Some(error)).ok()))?;
        if failure.is_some() { Err(std::io::ErrorKind::Other.into()) } else { Ok(()) }
    });
    failure.map_or(written.map_err(Error::writing(path)), Err)
}
