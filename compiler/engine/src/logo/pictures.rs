//! Where a Logo drawing goes.

use std::cell::RefCell;
use std::rc::Rc;

use logoc_core::Failure;
use logoc_logo::machine::screen::{Camera, SIDE, Screen};
use logoc_raster::frames::{Frames, Settings};
use logoc_raster::{Image, Scene};

use crate::error::{Error, Result};
use crate::{Exports, Job, RunOptions};

const FRAMES_PER_SECOND: f64 = 30.0;

pub struct Pictures {
    scale: f64,
    frames: Option<Rc<RefCell<Frames>>>,
}

impl Pictures {
    /// Gives the screen for the run too. `ticks_on_wait` says that the program paces an animation itself.
    pub fn new(options: &RunOptions, job: Option<&Job>, ticks_on_wait: bool) -> Result<(Pictures, Screen)> {
        let scale = options.scale;
        if !job.map_or(options.draws, |job| job.exports.view.is_some() || job.frames.is_some()) {
            return Ok((Pictures { scale, frames: None }, Screen::unseen()));
        }
        Image::checked_size(SIDE * scale, SIDE * scale).map_err(Error::refused)?;
        let frames = job.and_then(|job| job.frames.clone()).map(|path| {
            let settings = Settings {
                path,
                scale,
                frames_per_second: FRAMES_PER_SECOND,
                threads: rayon::current_num_threads(),
            };
            Rc::new(RefCell::new(Frames::new(settings)))
        });
        let camera = frames.clone().map(|frames| Camera {
            ticks_on_wait,
            every: job.and_then(|job| job.every).map_or(1, u64::from),
            // The program's `catch` must not hide a frame that could not be saved.
            take: Box::new(move |scene| {
                frames.borrow_mut().push(scene).map_err(|error| Failure::fatal(error.to_string()))
            }),
        });
        let stays_lines = job.and_then(|job| job.exports.view.as_deref()).is_some_and(Scene::is_vector_file);
        Ok((Pictures { scale, frames }, Screen::seen((!stays_lines).then_some(scale), camera)))
    }

    /// A run that has frames cannot be forked.
    pub fn fork(&self) -> Pictures {
        Pictures { scale: self.scale, frames: None }
    }

    pub fn export(&self, screen: &Screen, exports: &Exports) -> Result {
        let Some(path) = &exports.view else { return Ok(()) };
        let unseen = || {
            Error::refused(format!("cannot write {}: the run was started without drawing", path.display()))
        };
        screen.picture().ok_or_else(unseen)?.save(path, self.scale).map_err(Error::failed)
    }

    /// Waits for the frames still being drawn, and completes the animation.
    pub fn finish(&mut self) -> Result {
        self.frames.take().map_or(Ok(()), |frames| frames.borrow_mut().finish().map_err(Error::failed))
    }
}
