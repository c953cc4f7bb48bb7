//! Vector shapes of turtles and links.

use serde::{Deserialize, Serialize};

/// x and y in a square of [`Shape::SIDE`] units, y downward.
pub type Point = [i32; 2];

/// A turtle shape, or the direction indicator of a link shape. It is drawn facing up.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Shape {
    pub name: String,
    pub rotatable: bool,
    /// Back to front.
    pub elements: Vec<Element>,
}

impl Shape {
    pub const SIDE: i32 = 300;
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Element {
    pub figure: Figure,
    /// `0xAARRGGBB`.
    pub color: u32,
    pub filled: bool,
    /// Drawn in the agent's colour instead of `color`.
    pub recolored: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Figure {
    /// `corner` is the top left of the enclosing square.
    Circle {
        corner: Point,
        diameter: i32,
    },
    Line {
        from: Point,
        to: Point,
    },
    /// Two opposite corners, in either order.
    Rectangle {
        from: Point,
        to: Point,
    },
    Polygon(Vec<Point>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LinkShape {
    pub name: String,
    pub curviness: f64,
    /// The visible ones of its three parallel lines.
    pub lines: Vec<LinkLine>,
    pub indicator: Shape,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LinkLine {
    /// Sideways from the middle, in patches.
    pub offset: f64,
    /// Lengths drawn and skipped in turn. `[1, 0]` is solid.
    pub dashes: Vec<f32>,
}
