//! The drawing layer: a log of what pens and stamps have left, in world coordinates.
//!
//! Nothing is logged until someone who may want a picture calls [`Drawing::keep`]. That party also empties
//! the log whenever it is full, so a long run stays bounded.

use crate::World;

/// How many marks the log holds before its keeper is asked to take them.
pub const MARKS_KEPT: usize = 500_000;

/// A move of a turtle whose pen is not up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Trail {
    pub from: [f64; 2],
    /// Before wrapping, so it may lie outside the world.
    pub to: [f64; 2],
    /// In patches.
    pub width: f32,
    /// `0xAARRGGBB`.
    pub color: u32,
    pub erases: bool,
}

/// How a turtle looks at one moment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TurtleLook {
    pub at: [f64; 2],
    pub heading: f64,
    pub size: f64,
    /// Of the lines in its shape, in patches; 0 for one pixel.
    pub line_thickness: f64,
    /// An index into the model's turtle shapes.
    pub shape: usize,
    pub color: u32,
}

/// How a link looks at one moment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LinkLook {
    pub from: [f64; 2],
    /// The nearest copy of its second end, which may lie outside a world that wraps.
    pub to: [f64; 2],
    pub thickness: f64,
    /// For a directed link, the size of the turtle that it leads to.
    pub target_size: Option<f64>,
    /// An index into the model's link shapes.
    pub shape: usize,
    pub color: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Mark {
    Trail(Trail),
    TurtleStamp { look: Box<TurtleLook>, erases: bool },
    LinkStamp { look: Box<LinkLook>, erases: bool },
}

#[derive(Clone, Default)]
pub struct Drawing {
    marks: Vec<Mark>,
    drawn: bool,
    clearings: u64,
    keeper: Option<fn(&mut World)>,
}

impl Drawing {
    /// Starts logging. `take_marks` is called when the log is full, and must empty it.
    pub fn keep(&mut self, take_marks: fn(&mut World)) {
        self.keeper = Some(take_marks);
    }

    /// Whether an exported world has no `DRAWING` section.
    pub fn is_blank(&self) -> bool {
        !self.drawn
    }

    pub fn clear(&mut self) {
        self.marks.clear();
        self.drawn = false;
        self.clearings += 1;
    }

    /// How often it has been cleared, which tells its keeper when to forget the marks it has taken.
    pub fn clearings(&self) -> u64 {
        self.clearings
    }

    pub fn is_kept(&self) -> bool {
        self.keeper.is_some()
    }

    pub fn marks(&self) -> &[Mark] {
        &self.marks
    }

    /// Empties the log. The keeper now holds what is drawn.
    pub fn hand_over(&mut self) {
        self.marks.clear();
        self.drawn = true;
    }

    /// To be called when the patch size has changed. NetLogo then counts the drawing as blank until the next mark.
    pub fn rescale(&mut self) {
        self.drawn = false;
    }
}

impl World {
    /// Adds the mark that `mark` describes, which is only asked for if the drawing is being kept.
    #[inline]
    pub fn draw(&mut self, mark: impl FnOnce(&World) -> Mark) {
        self.drawing.drawn = true;
        if let Some(take_marks) = self.drawing.keeper {
            let mark = mark(self);
            self.drawing.marks.push(mark);
            if self.drawing.marks.len() >= MARKS_KEPT {
                take_marks(self);
            }
        }
    }
}
