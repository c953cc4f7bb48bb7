//! Pictures: a [`Scene`] lists what to draw, and becomes PNG or SVG at any scale, or a frame of an animation.
//!
//! ```text
//! let mut scene = Scene::new(200.0, 100.0, Color::BLACK);
//! scene.line(point(10.0, 10.0), point(190.0, 90.0), 2.0, Cap::Round, Color::WHITE);
//! scene.save(Path::new("line.png"), 1.0)?;
//! ```
//!
//! A scene's unit is one pixel at scale 1. The origin is the top left corner, and y runs downward.

mod canvas;
pub mod chart;
mod color;
mod error;
pub mod frames;
mod geometry;
mod image;
pub mod limits;
mod photo;
mod scene;
mod svg;
mod symbol;
#[cfg(test)]
mod tests;
mod text;
mod tiff;

pub use canvas::Canvas;
pub use color::Color;
pub use error::Error;
pub use geometry::{Outline, Point, Rect, point};
pub use image::Image;
pub use photo::{Photo, read_file};
pub use scene::{Blend, Cap, Paint, Pen, Sampling, Scene};
pub use symbol::{Fit, Symbol};
pub use text::{Align, Face, Font, Text};
