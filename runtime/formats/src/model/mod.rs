//! Everything about a NetLogo model except its procedures.

mod built_in;
mod schema;
mod shapes;
mod widgets;

use serde::{Deserialize, Serialize};

pub use built_in::{LinkVariable, PatchVariable, TurtleVariable};
pub use schema::{Breed, Constraint, Global, Schema, Setting, canonical_name};
pub use shapes::{Element, Figure, LinkLine, LinkShape, Point, Shape};
pub use widgets::{
    Bounds, Button, ButtonAgent, Chooser, Code, InputBox, InputKind, Monitor, Note, NoteColor, Pen, PenMode,
    Plot, Slider, Switch, Widget, WidgetKind,
};

/// The default is what a bare `.nls` file gets, short of its shapes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Model {
    /// The file's name, without its folder.
    pub name: String,
    /// The release that saved the file, such as `6.4.0`. Empty for a bare `.nls` file.
    pub version: String,
    pub view: View,
    /// Every widget but the view and the plots, in file order.
    pub widgets: Vec<Widget>,
    /// In file order.
    pub plots: Vec<Plot>,
    pub turtle_shapes: Vec<Shape>,
    pub link_shapes: Vec<LinkShape>,
    /// The `<experiments>` element as it stands in the file, or nothing.
    pub experiments: Code,
    pub preview_commands: Code,
    pub schema: Schema,
}

impl Model {
    pub fn has_output_area(&self) -> bool {
        self.widgets.iter().any(|widget| matches!(widget.kind, WidgetKind::Output { .. }))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct View {
    pub bounds: Bounds,
    pub dimensions: Dimensions,
    /// Pixels along the side of a patch.
    pub patch_size: f64,
    /// Of labels.
    pub font_size: f64,
    pub frame_rate: f64,
    /// The tick counter's label, if the counter is shown.
    pub tick_counter: Option<String>,
}

impl Default for View {
    fn default() -> View {
        View {
            bounds: Bounds { left: 210, top: 10, right: 647, bottom: 448 },
            dimensions: Dimensions::default(),
            patch_size: 13.0,
            font_size: 10.0,
            frame_rate: 30.0,
            tick_counter: Some("ticks".to_owned()),
        }
    }
}

/// The extent and topology of a world. The default is a torus of 33 by 33 patches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Dimensions {
    pub min_pxcor: i32,
    pub max_pxcor: i32,
    pub min_pycor: i32,
    pub max_pycor: i32,
    pub wraps_x: bool,
    pub wraps_y: bool,
}

impl Default for Dimensions {
    fn default() -> Dimensions {
        Dimensions {
            min_pxcor: -16,
            max_pxcor: 16,
            min_pycor: -16,
            max_pycor: 16,
            wraps_x: true,
            wraps_y: true,
        }
    }
}

impl Dimensions {
    pub fn width(&self) -> usize {
        self.max_pxcor.abs_diff(self.min_pxcor) as usize + 1
    }

    pub fn height(&self) -> usize {
        self.max_pycor.abs_diff(self.min_pycor) as usize + 1
    }
}
