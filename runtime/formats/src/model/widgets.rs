//! The widgets of the Interface tab. A label that the file leaves out is empty.

use serde::{Deserialize, Serialize};

use crate::Literal;

/// Text that a model file holds outside its Code tab, with its escapes undone.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Code {
    pub text: String,
    /// The line of the file on which it starts, from 1.
    pub line: u32,
}

/// In pixels, from the top left of the interface.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bounds {
    pub left: i32,
    pub top: i32,
    pub right: i32,
    pub bottom: i32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Widget {
    pub bounds: Bounds,
    /// The line of the file on which it starts, from 1.
    pub line: u32,
    pub kind: WidgetKind,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum WidgetKind {
    Button(Button),
    Slider(Slider),
    Switch(Switch),
    Chooser(Chooser),
    InputBox(InputBox),
    Monitor(Monitor),
    Note(Note),
    Output { font_size: f64 },
}

impl WidgetKind {
    /// The global that the widget declares, spelled as in the file, and its saved value and constraint.
    pub fn setting(&self) -> Option<(&str, super::Setting)> {
        use super::{Constraint, Setting};
        let (variable, value, constraint) = match self {
            WidgetKind::Slider(slider) => {
                (&slider.variable, Literal::Number(slider.value), Constraint::Slider)
            }
            WidgetKind::Switch(switch) => (&switch.variable, Literal::Boolean(switch.on), Constraint::Switch),
            WidgetKind::Chooser(Chooser { variable, choices, chosen }) => {
                (variable, choices.get(*chosen)?.clone(), Constraint::Chooser(choices.clone()))
            }
            WidgetKind::InputBox(input) => {
                (&input.variable, input.value.clone(), Constraint::Input(input.kind))
            }
            _ => return None,
        };
        (!variable.is_empty()).then_some((variable, Setting { value, constraint }))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Button {
    pub label: String,
    pub code: Code,
    pub forever: bool,
    pub agent: ButtonAgent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ButtonAgent {
    Observer,
    Turtles,
    Patches,
    Links,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Slider {
    pub variable: String,
    pub value: f64,
    /// A reporter's text, as are the next two; most often a number.
    pub minimum: String,
    pub maximum: String,
    pub step: String,
    pub units: String,
    pub vertical: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Switch {
    pub variable: String,
    pub on: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Chooser {
    pub variable: String,
    pub choices: Vec<Literal>,
    pub chosen: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct InputBox {
    pub variable: String,
    pub kind: InputKind,
    pub value: Literal,
    pub multiline: bool,
}

/// `Number` and `Color` hold a number, the others a string.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum InputKind {
    Number,
    Color,
    Text,
    Reporter,
    Commands,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Monitor {
    pub label: String,
    pub code: Code,
    /// Decimal places.
    pub precision: i32,
    pub font_size: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Note {
    pub text: String,
    pub font_size: f64,
    pub color: NoteColor,
    pub transparent: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum NoteColor {
    /// A NetLogo colour, from 0 up to 140.
    Number(f64),
    /// `0xAARRGGBB`.
    Argb(u32),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Plot {
    pub bounds: Bounds,
    pub name: String,
    pub x_label: String,
    pub y_label: String,
    pub x_min: f64,
    pub x_max: f64,
    pub y_min: f64,
    pub y_max: f64,
    pub auto_plot: bool,
    pub legend: bool,
    pub setup: Code,
    pub update: Code,
    pub pens: Vec<Pen>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Pen {
    pub name: String,
    pub interval: f64,
    pub mode: PenMode,
    /// `0xAARRGGBB`.
    pub color: u32,
    pub in_legend: bool,
    pub setup: Code,
    pub update: Code,
}

/// The values are those of `set-plot-pen-mode`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum PenMode {
    #[default]
    Line = 0,
    Bar = 1,
    Point = 2,
}

impl PenMode {
    pub fn from_number(number: i64) -> Option<PenMode> {
        [PenMode::Line, PenMode::Bar, PenMode::Point].into_iter().find(|&mode| mode as i64 == number)
    }
}
