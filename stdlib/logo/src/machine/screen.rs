//! The canvas, and how a turtle moves and draws on it.

use std::sync::Arc;

use logoc_core::{Copier, Failure, Fork, Outcome, Value, fork, maths};
use logoc_raster::{Blend, Cap, Color, Outline, Paint, Point, Sampling, Scene, point};

use super::Machine;
use crate::errors::Code;
use crate::limits::WRAPS_DRAWN;

/// Of the canvas, in turtle steps.
pub const SIDE: f64 = 1000.0;
const EDGE: f64 = SIDE / 2.0;
/// A turtle that rounding has taken this far past an edge is still on it.
const MARGIN: f64 = 1e-7;

/// Marks beyond these are turned into pixels, so that drawing for ever takes no more memory.
const MARKS_KEPT: usize = 500_000;
/// Fewer for an animation, since every frame draws those that are kept.
const MARKS_KEPT_FOR_FRAMES: usize = 2000;

/// Red, green and blue, from 0 to 100.
pub type Percentages = [f64; 3];

const COLORS: [Percentages; 16] = [
    [0.0, 0.0, 0.0],
    [0.0, 0.0, 100.0],
    [0.0, 100.0, 0.0],
    [0.0, 100.0, 100.0],
    [100.0, 0.0, 0.0],
    [100.0, 0.0, 100.0],
    [100.0, 100.0, 0.0],
    [100.0, 100.0, 100.0],
    [61.0, 38.0, 23.0],
    [77.0, 53.0, 7.0],
    [39.0, 63.0, 25.0],
    [47.0, 73.0, 73.0],
    [100.0, 58.0, 46.0],
    [56.0, 44.0, 81.0],
    [100.0, 64.0, 0.0],
    [71.0, 71.0, 71.0],
];

/// A colour as the program gave it.
#[derive(Clone, Copy)]
pub enum Ink {
    Number(usize),
    Mixed(Percentages),
}

impl From<Ink> for Value {
    fn from(ink: Ink) -> Value {
        match ink {
            Ink::Number(number) => Value::number(number as f64),
            Ink::Mixed(parts) => parts.map(Value::number).to_vec().into(),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum PenMode {
    Paint,
    Erase,
    Reverse,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Edges {
    Wrap,
    Window,
    Fence,
}

/// What turtle commands change. Its position has y running upward from the middle.
#[derive(Clone, Copy)]
pub struct Turtle {
    pub position: Point,
    pub heading: f64,
    pub is_shown: bool,
    pub is_pen_down: bool,
    pub mode: PenMode,
    pub ink: Ink,
    pub pen_size: f64,
    pub label_height: f64,
}

impl Turtle {
    pub fn new(is_shown: bool) -> Turtle {
        Turtle {
            position: Point::default(),
            heading: 0.0,
            is_shown,
            is_pen_down: true,
            mode: PenMode::Paint,
            ink: Ink::Number(7),
            pen_size: 1.0,
            label_height: 15.0,
        }
    }

    /// The point at a distance in a direction.
    pub fn ahead(&self, heading: f64, distance: f64) -> Point {
        let (sine, cosine) = sine_and_cosine(heading);
        point(self.position.x + distance * sine, self.position.y + distance * cosine)
    }
}

/// Of an angle in degrees, and exact at right angles.
pub fn sine_and_cosine(degrees: f64) -> (f64, f64) {
    let degrees = degrees % 360.0;
    let quarters = (degrees / 90.0).round();
    let (sine, cosine) = maths::sin_cos(maths::to_radians(degrees - 90.0 * quarters));
    match quarters as i32 & 3 {
        0 => (sine, cosine),
        1 => (cosine, -sine),
        2 => (-sine, -cosine),
        _ => (-cosine, sine),
    }
}

/// Takes the frames of an animation.
pub struct Camera {
    /// A tick is a `wait` in a program that has one, and otherwise a mark drawn.
    pub ticks_on_wait: bool,
    pub every: u64,
    pub take: Box<dyn FnMut(Scene) -> Outcome>,
}

pub struct Screen {
    /// Absent if nobody will see the picture.
    scene: Option<Scene>,
    /// The scale at which old marks may become pixels.
    flattening: Option<f64>,
    /// Some mark depends on the colour that was behind it.
    uses_background: bool,
    camera: Option<Camera>,
    ticks: u64,
    pub edges: Edges,
    pub background: Ink,
    pub palette: Arc<Vec<Percentages>>,
    /// The points visited within `filled`.
    pub outline: Option<Vec<Point>>,
}

impl Fork for Screen {
    fn fork(&self, _: &mut Copier) -> Outcome<Self> {
        if self.is_filmed() {
            return Err(fork::refusal("its animation is being written"));
        }
        Ok(Screen {
            scene: self.scene.clone(),
            camera: None,
            palette: self.palette.clone(),
            outline: self.outline.clone(),
            ..*self
        })
    }
}

impl Screen {
    /// One that keeps no picture.
    pub fn unseen() -> Screen {
        Screen {
            scene: None,
            flattening: None,
            uses_background: false,
            camera: None,
            ticks: 0,
            edges: Edges::Wrap,
            background: Ink::Number(0),
            palette: Arc::new(COLORS.to_vec()),
            outline: None,
        }
    }

    /// `flattening` is the picture's scale, unless it is to stay lines.
    pub fn seen(flattening: Option<f64>, camera: Option<Camera>) -> Screen {
        Screen { scene: Some(Scene::new(SIDE, SIDE, Color::BLACK)), flattening, camera, ..Screen::unseen() }
    }

    /// For a task to draw on.
    pub fn blank_sheet(&self) -> Screen {
        let scene = self.scene.as_ref().map(|_| Scene::new(SIDE, SIDE, Color::BLACK));
        Screen {
            scene,
            palette: self.palette.clone(),
            flattening: None,
            camera: None,
            outline: None,
            ..*self
        }
    }

    pub fn take_sheet(&mut self) -> Screen {
        let blank = self.blank_sheet();
        std::mem::replace(self, blank)
    }

    pub fn merge(&mut self, mut sheet: Screen) -> Outcome {
        self.uses_background |= sheet.uses_background;
        if let (Some(scene), Some(marks)) = (&mut self.scene, &mut sheet.scene) {
            scene.append(marks);
        }
        self.flatten_if_long()
    }

    pub fn picture(&self) -> Option<Scene> {
        let mut scene = self.scene.clone()?;
        scene.background = self.color(self.background);
        Some(scene)
    }

    pub fn percentages(&self, ink: Ink) -> Percentages {
        match ink {
            Ink::Number(number) => self.palette.get(number).copied().unwrap_or_default(),
            Ink::Mixed(parts) => parts,
        }
    }

    pub fn color(&self, ink: Ink) -> Color {
        let [red, green, blue] = self.percentages(ink).map(|part| (part * 255.0 / 100.0).round() as u8);
        Color::rgb(red, green, blue)
    }

    pub fn paint(&mut self, turtle: &Turtle) -> Paint {
        self.uses_background |= turtle.mode != PenMode::Paint;
        match turtle.mode {
            PenMode::Paint => self.color(turtle.ink).into(),
            PenMode::Erase => self.color(self.background).into(),
            PenMode::Reverse => Paint { color: self.color(turtle.ink), blend: Blend::Reverse },
        }
    }

    pub fn clean(&mut self) {
        self.uses_background = false;
        self.scene.iter_mut().for_each(Scene::clear);
    }

    /// Adds a mark, if anybody will see it.
    pub fn draw(&mut self, mark: impl FnOnce(&mut Scene)) -> Outcome {
        let Some(scene) = &mut self.scene else { return Ok(()) };
        mark(scene);
        self.flatten_if_long()?;
        self.tick(false)
    }

    fn flatten_if_long(&mut self) -> Outcome {
        let kept = if self.camera.is_some() { MARKS_KEPT_FOR_FRAMES } else { MARKS_KEPT };
        let behind = if self.uses_background { self.color(self.background) } else { Color::TRANSPARENT };
        if let (Some(scene), Some(scale)) =
            (self.scene.as_mut().filter(|scene| scene.len() > kept), self.flattening)
        {
            scene.background = behind;
            let image = scene.render(scale).map_err(|error| Failure::fatal(error.to_string()))?;
            scene.clear();
            scene.image(image, scene.area(), Sampling::Blocks);
        }
        Ok(())
    }

    pub fn tick(&mut self, is_wait: bool) -> Outcome {
        let Some(every) = self.camera.as_ref().filter(|it| it.ticks_on_wait == is_wait).map(|it| it.every)
        else {
            return Ok(());
        };
        self.ticks += 1;
        if self.ticks.is_multiple_of(every) { self.take_frame() } else { Ok(()) }
    }

    fn take_frame(&mut self) -> Outcome {
        self.picture().zip(self.camera.as_mut()).map_or(Ok(()), |(scene, camera)| (camera.take)(scene))
    }

    /// An animation ends with the finished picture.
    pub fn take_last_frame(&mut self) -> Outcome {
        let is_taken =
            |it: &Camera| !it.ticks_on_wait && self.ticks > 0 && self.ticks.is_multiple_of(it.every);
        if self.camera.as_ref().is_none_or(is_taken) { Ok(()) } else { self.take_frame() }
    }

    /// Whether frames stand in for the passing of time.
    pub fn is_filmed(&self) -> bool {
        self.camera.is_some()
    }

    fn line(&mut self, turtle: &Turtle, from: Point, to: Point) -> Outcome {
        if !turtle.is_pen_down || self.scene.is_none() {
            return Ok(());
        }
        let paint = self.paint(turtle);
        self.draw(|scene| scene.line(on_canvas(from), on_canvas(to), turtle.pen_size, Cap::Round, paint))
    }

    pub fn stroke(&mut self, turtle: &Turtle, outline: Outline, paint: Paint) -> Outcome {
        self.draw(|scene| scene.stroke(outline, logoc_raster::Pen::solid(turtle.pen_size, Cap::Round), paint))
    }

    pub fn move_to(&mut self, turtle: &mut Turtle, target: Point) -> Outcome {
        let out_of_bounds = || Code::OutOfBounds.saying("turtle out of bounds");
        if !(target.x.is_finite() && target.y.is_finite()) {
            return Err(out_of_bounds());
        }
        let from = turtle.position;
        turtle.position = match self.edges {
            Edges::Fence => exit(from, target).unwrap_or(target),
            Edges::Wrap => wrapped(target),
            Edges::Window => target,
        };
        self.outline.iter_mut().for_each(|outline| outline.push(turtle.position));
        if turtle.position == target || self.edges == Edges::Fence {
            self.line(turtle, from, turtle.position)?;
            return if turtle.position == target { Ok(()) } else { Err(out_of_bounds()) };
        }
        let (mut from, mut to) = (from, target);
        let wraps = if turtle.is_pen_down && self.scene.is_some() { WRAPS_DRAWN } else { 0 };
        for _ in 0..wraps {
            let Some(edge) = exit(from, to) else { return self.line(turtle, from, to) };
            self.line(turtle, from, edge)?;
            let jump = |at: f64, goal: f64| {
                if at.abs() >= EDGE && at * goal > EDGE * EDGE { -SIDE * at.signum() } else { 0.0 }
            };
            let (across, up) = (jump(edge.x, to.x), jump(edge.y, to.y));
            (from, to) = (point(edge.x + across, edge.y + up), point(to.x + across, to.y + up));
        }
        Ok(())
    }
}

/// The same place on the canvas, taken as a torus.
pub fn wrapped(at: Point) -> Point {
    let wrap = |at: f64| if at.abs() <= EDGE + MARGIN { at } else { (at + EDGE).rem_euclid(SIDE) - EDGE };
    point(wrap(at.x), wrap(at.y))
}

/// Where a line from the canvas leaves it, if it does.
fn exit(from: Point, to: Point) -> Option<Point> {
    let reach =
        |from: f64, to: f64| (to.abs() > EDGE + MARGIN).then(|| (EDGE.copysign(to) - from) / (to - from));
    let (across, up) = (reach(from.x, to.x), reach(from.y, to.y));
    let part = across.into_iter().chain(up).reduce(f64::min)?;
    let at = |reach, from: f64, to: f64| {
        if reach == Some(part) { EDGE.copysign(to) } else { from + part * (to - from) }
    };
    Some(point(at(across, from.x, to.x), at(up, from.y, to.y)))
}

/// Whole coordinates fall in the middle of a pixel.
pub fn on_canvas(at: Point) -> Point {
    point(EDGE + at.x + 0.5, EDGE - at.y + 0.5)
}

impl Machine {
    /// Gives a turtle command to each listener that is a turtle.
    #[inline]
    pub(crate) fn command(
        &mut self,
        mut command: impl FnMut(&mut Turtle, &mut Screen) -> Outcome,
    ) -> Outcome {
        self.settle()?;
        for &listener in &self.listeners {
            if let Some(turtle) = &mut self.objects[listener].turtle {
                command(turtle, &mut self.screen)?;
            }
        }
        Ok(())
    }

    /// The first listener that is a turtle.
    #[inline]
    pub(crate) fn turtle(&mut self) -> Outcome<Turtle> {
        self.settle()?;
        let first = self.listeners.iter().find_map(|&listener| self.objects[listener].turtle);
        first.ok_or_else(|| {
            Code::BadInput.saying(format!("no turtle is listening to {}", crate::errors::CALLER))
        })
    }
}
