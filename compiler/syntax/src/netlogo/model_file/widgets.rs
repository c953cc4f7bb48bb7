//! The widgets of a `.nlogo` file: a kind, and then a field a line. Older releases wrote fewer fields.

use logoc_formats::Literal;
use logoc_formats::model::{
    Bounds, Button, ButtonAgent, Chooser, Code, Dimensions, InputBox, InputKind, Model, Monitor, Note,
    NoteColor, Pen, PenMode, Plot, Slider, Switch, View, Widget, WidgetKind,
};

use super::fields::{Field, Line, paragraphs};
use super::{Fault, checked_view};
use crate::netlogo::parse_literal;

/// `start` is the line of the separator above the section.
pub fn read(lines: &[Line], model: &mut Model, start: u32) -> Result<(), Fault> {
    let mut view = None;
    for lines in paragraphs(lines).flat_map(records) {
        let record = Record(lines);
        let kind = match lines[0].text.trim() {
            "GRAPHICS-WINDOW" => {
                view = Some(record.view()?);
                continue;
            }
            "PLOT" => {
                model.plots.push(record.plot()?);
                continue;
            }
            // The command centre was a widget before 4.1.
            "CC-WINDOW" => continue,
            "BUTTON" => WidgetKind::Button(record.button()?),
            "SLIDER" => WidgetKind::Slider(record.slider()?),
            "SWITCH" => {
                WidgetKind::Switch(Switch { variable: record.name(6)?, on: !record.read::<bool>(7)? })
            }
            "CHOOSER" | "CHOICE" => WidgetKind::Chooser(record.chooser()?),
            "INPUTBOX" => WidgetKind::InputBox(record.input_box()?),
            "MONITOR" => WidgetKind::Monitor(Monitor {
                label: record.label(5)?,
                code: record.code(6)?,
                precision: record.read(7)?,
                font_size: record.read_or(9, FONT_SIZE),
            }),
            "TEXTBOX" => WidgetKind::Note(Note {
                text: record.code(5).unwrap_or_default().text,
                font_size: record.read_or(6, FONT_SIZE),
                color: NoteColor::Number(record.read_or(7, 0.0)),
                transparent: record.read_or(8, true),
            }),
            "OUTPUT" => WidgetKind::Output { font_size: record.read_or(5, FONT_SIZE) },
            _ => return Err(lines[0].fault("a kind of widget was expected here")),
        };
        model.widgets.push(Widget { bounds: record.bounds()?, line: lines[0].number, kind });
    }
    model.view = view.ok_or_else(|| Fault::new("it has no view (GRAPHICS-WINDOW), so no world", start))?;
    Ok(())
}

/// How many lines a widget has in any release. Among them are all that may spell a kind of widget, as a label may.
fn least_length(kind: &str) -> usize {
    match kind {
        "GRAPHICS-WINDOW" => 21,
        "PLOT" => 14,
        "SLIDER" => 11,
        "CHOOSER" | "CHOICE" => 9,
        "BUTTON" | "MONITOR" | "SWITCH" => 8,
        "INPUTBOX" => 7,
        "TEXTBOX" | "CC-WINDOW" => 6,
        _ => 5,
    }
}

/// The widgets of a paragraph. NetLogo puts a blank line after each, but early previews and some tools do not.
fn records<'a, 'b>(mut rest: &'b [Line<'a>]) -> impl Iterator<Item = &'b [Line<'a>]> {
    let is_filled = |line: &Line| !line.text.trim().is_empty();
    let opens_widget = |lines: &[Line]| {
        lines[0].text.trim().starts_with(char::is_alphabetic)
            && lines[1..].iter().all(|line| line.read::<f64>().is_ok())
    };
    std::iter::from_fn(move || {
        rest = &rest[rest.iter().position(is_filled)?..];
        let least = least_length(rest[0].text.trim()).min(rest.len());
        let length = rest[least..].windows(5).position(opens_widget).map_or(rest.len(), |more| least + more);
        let record = rest.split_off(..length)?;
        let filled = record.iter().rposition(is_filled)? + 1;
        Some(&record[..filled.max(least)])
    })
}

const FONT_SIZE: f64 = 11.0;

/// The chooser that a saved index and choices make.
pub fn chooser(variable: String, choices: Vec<Literal>, chosen: i32, line: u32) -> Result<Chooser, Fault> {
    match usize::try_from(chosen) {
        Ok(chosen) if chosen < choices.len() => Ok(Chooser { variable, choices, chosen }),
        _ => Err(Fault::new(format!("the chooser {variable} has no choice number {chosen}"), line)),
    }
}

/// Choosers hold the word `nobody` as a string.
fn choice(value: Literal) -> Literal {
    match value {
        Literal::Nobody => Literal::Text("nobody".to_owned()),
        Literal::List(items) => Literal::List(items.into_iter().map(choice).collect()),
        _ => value,
    }
}

/// The fields of one widget or pen. There is at least one.
struct Record<'a>(&'a [Line<'a>]);

impl Record<'_> {
    fn field(&self, index: usize) -> Result<Line<'_>, Fault> {
        let first = self.0[0];
        self.0
            .get(index)
            .copied()
            .ok_or_else(|| first.fault(format!("this {} is incomplete", first.text.trim())))
    }

    fn read<T: Field>(&self, index: usize) -> Result<T, Fault> {
        self.field(index)?.read()
    }

    /// For a field that affects only looks and that old files lack.
    fn read_or<T: Field>(&self, index: usize, default: T) -> T {
        self.read(index).unwrap_or(default)
    }

    fn label(&self, index: usize) -> Result<String, Fault> {
        Ok(Some(self.field(index)?.text).filter(|&text| text != "NIL").unwrap_or_default().to_owned())
    }

    fn name(&self, index: usize) -> Result<String, Fault> {
        Ok(self.label(index)?.trim().to_owned())
    }

    fn code(&self, index: usize) -> Result<Code, Fault> {
        let line = self.field(index)?;
        Ok(Code {
            text: if line.text == "NIL" { String::new() } else { line.unescaped() },
            line: line.number,
        })
    }

    fn bounds(&self) -> Result<Bounds, Fault> {
        Ok(Bounds { left: self.read(1)?, top: self.read(2)?, right: self.read(3)?, bottom: self.read(4)? })
    }

    fn view(&self) -> Result<View, Fault> {
        let view = View {
            bounds: self.bounds()?,
            dimensions: Dimensions {
                min_pxcor: self.read(17)?,
                max_pxcor: self.read(18)?,
                min_pycor: self.read(19)?,
                max_pycor: self.read(20)?,
                wraps_x: self.read(14)?,
                wraps_y: self.read(15)?,
            },
            patch_size: self.read(7)?,
            font_size: self.read(9)?,
            frame_rate: self.read_or(25, View::default().frame_rate),
            tick_counter: self.label(24).ok().filter(|_| self.read_or(23, true)),
        };
        checked_view(view, self.0[0].number)
    }

    fn button(&self) -> Result<Button, Fault> {
        let agent = match self.name(10).unwrap_or_default().as_str() {
            "TURTLE" => ButtonAgent::Turtles,
            "PATCH" => ButtonAgent::Patches,
            "LINK" => ButtonAgent::Links,
            _ => ButtonAgent::Observer,
        };
        Ok(Button { label: self.label(5)?, code: self.code(6)?, forever: self.read(7)?, agent })
    }

    fn slider(&self) -> Result<Slider, Fault> {
        Ok(Slider {
            variable: self.name(6)?,
            value: self.read(9)?,
            minimum: self.code(7)?.text,
            maximum: self.code(8)?.text,
            step: self.code(10)?.text,
            units: self.label(12).unwrap_or_default(),
            vertical: self.name(13).is_ok_and(|direction| direction == "VERTICAL"),
        })
    }

    fn chooser(&self) -> Result<Chooser, Fault> {
        let line = self.field(7)?;
        let choices = match parse_literal(&format!("[{}]", line.text)).map(choice) {
            Ok(Literal::List(choices)) => choices,
            _ => return Err(line.fault("a chooser's choices were expected here")),
        };
        chooser(self.name(6)?, choices, self.read(8)?, line.number)
    }

    fn input_box(&self) -> Result<InputBox, Fault> {
        let kind = match self.name(9).as_deref() {
            Ok("Number") => InputKind::Number,
            Ok("Color") => InputKind::Color,
            Ok("String (reporter)") => InputKind::Reporter,
            Ok("String (commands)") => InputKind::Commands,
            Ok("String") | Err(_) => InputKind::Text,
            Ok(_) => return Err(self.field(9)?.fault("a kind of input box was expected here")),
        };
        let value = match kind {
            InputKind::Number | InputKind::Color => Literal::Number(self.read(6)?),
            _ => Literal::Text(self.code(6)?.text),
        };
        Ok(InputBox { variable: self.name(5)?, kind, value, multiline: self.read_or(8, false) })
    }

    fn plot(&self) -> Result<Plot, Fault> {
        let end = self.0.iter().position(|line| line.text.trim() == "PENS").unwrap_or(self.0.len());
        let code = self.0[..end].get(14).map(|line| line.quoted_words()).unwrap_or_default();
        let pens = self.0.iter().skip(end + 1).filter(|line| !line.text.trim().is_empty());
        Ok(Plot {
            bounds: self.bounds()?,
            name: self.label(5)?,
            x_label: self.label(6)?,
            y_label: self.label(7)?,
            x_min: self.read(8)?,
            x_max: self.read(9)?,
            y_min: self.read(10)?,
            y_max: self.read(11)?,
            auto_plot: self.read(12)?,
            legend: self.read(13)?,
            setup: quoted_code(code.first()),
            update: quoted_code(code.get(1)),
            pens: pens.map(|&line| pen(line)).collect::<Result<_, _>>()?,
        })
    }
}

/// Plots and pens had no code before 5.0.
fn quoted_code(field: Option<&Line>) -> Code {
    field.map(|field| Code { text: field.unescaped(), line: field.number }).unwrap_or_default()
}

fn pen(line: Line) -> Result<Pen, Fault> {
    let [name, interval, mode, color, in_legend, code @ ..] = &line.quoted_words()[..] else {
        return Err(line.fault("a plot pen was expected here"));
    };
    Ok(Pen {
        name: name.unescaped(),
        interval: interval.read()?,
        mode: pen_mode(mode.read()?, line.number)?,
        color: color.read::<i32>()? as u32,
        in_legend: in_legend.read()?,
        setup: quoted_code(code.first()),
        update: quoted_code(code.get(1)),
    })
}

pub fn pen_mode(number: i32, line: u32) -> Result<PenMode, Fault> {
    PenMode::from_number(number.into()).ok_or_else(|| Fault::new("a pen's mode must be 0, 1 or 2", line))
}
