//! Where a Logo drawing goes.

use std::cell::RefCell;
use std::rc::Rc;

use logoc_core::Failure;
use logoc_logo::machine::screen::{Camera, SIDE, Screen};
use logoc_raster::frames::{Frames, Settings};
use logoc_raster::{Image, Scene};

use crate::arguments::Job;
use crate::exit::{Exit, Result};

const FRAMES_PER_SECOND: f64 = 30.0;

pub struct Pictures<'a> {
    job: &'a Job,
    frames: Option<Rc<RefCell<Frames>>>,
}

impl<'a> Pictures<'a> {
    /// Gives the screen for the run too. `ticks_on_wait` says that the program paces an animation itself.
    pub fn new(job: &'a Job, ticks_on_wait: bool) -> Result<(Pictures<'a>, Screen)> {
        let (exports, scale) = (&job.exports, job.exports.scale.unwrap_or(1.0));
        if exports.export_view.is_none() && exports.frames.is_none() {
            return Ok((Pictures { job, frames: None }, Screen::unseen()));
        }
        Image::checked_size(SIDE * scale, SIDE * scale).map_err(Exit::refused)?;
        let frames = exports.frames.clone().map(|path| {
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
            every: job.every.map_or(1, u64::from),
            // The program's `catch` must not hide a frame that could not be saved.
            take: Box::new(move |scene| {
                frames.borrow_mut().push(scene).map_err(|error| Failure::fatal(error.to_string()))
            }),
        });
        let stays_lines = exports.export_view.as_deref().is_some_and(Scene::is_vector_file);
        Ok((Pictures { job, frames }, Screen::seen((!stays_lines).then_some(scale), camera)))
    }

    pub fn export(&self, screen: &Screen) -> Result {
        let exports = &self.job.exports;
        let Some((path, scene)) = exports.export_view.as_ref().zip(screen.picture()) else { return Ok(()) };
        scene.save(path, exports.scale.unwrap_or(1.0)).map_err(Exit::failed)
    }

    /// Waits for the frames still being drawn, and completes the animation.
    pub fn finish(&mut self) -> Result {
        self.frames.take().map_or(Ok(()), |frames| frames.borrow_mut().finish().map_err(Exit::failed))
    }
}
