//! The `.nlogox` format of NetLogo 7.

use logoc_formats::Literal;
use logoc_formats::model::{
    Bounds, Button, ButtonAgent, Code, Dimensions, Element, Figure, InputBox, InputKind, LinkLine, LinkShape,
    Model, Monitor, Note, NoteColor, Pen, Plot, Point, Shape, Slider, Switch, View, Widget, WidgetKind,
};
use roxmltree::Node;

use super::dynamics::{Diagram, Flow, Formula, Stock};
use super::fields::Field;
use super::widgets::{chooser, pen_mode};
use super::{Fault, ModelFile, checked_view, version};
use crate::netlogo::parse_literal;

pub fn parse(text: &str) -> Result<ModelFile, Fault> {
    let document = logoc_formats::xml::parse(text).map_err(|error| Fault::new(error.cause, error.line))?;
    let newlines: Vec<usize> = text.match_indices('\n').map(|(offset, _)| offset).collect();
    let root = Tag { node: document.root_element(), newlines: &newlines };
    if root.name() != "model" {
        return Err(root.fault(format!("it is XML that holds <{}>, not a model", root.name())));
    }
    let (version, release) = version(&root.label("version"), root.line())?;
    let experiments = root.child("experiments");
    let mut model = Model {
        version,
        turtle_shapes: root.within("turtleShapes").map(Tag::shape).collect::<Result<_, _>>()?,
        link_shapes: root.within("linkShapes").map(Tag::link_shape).collect::<Result<_, _>>()?,
        experiments: experiments
            .map(|tag| Code { text: text[tag.node.range()].to_owned(), line: tag.line() })
            .unwrap_or_default(),
        preview_commands: root.code_in("previewCommands"),
        ..Model::default()
    };
    let mut view = None;
    for tag in root.within("widgets") {
        match tag.name() {
            "view" => view = Some(tag.view()?),
            "view3d" => return Err(tag.fault("it is a NetLogo 3D model, and 3D is not supported")),
            "plot" => model.plots.push(tag.plot()?),
            _ => {
                if let Some(kind) = tag.widget()? {
                    model.widgets.push(Widget { bounds: tag.bounds()?, line: tag.line(), kind });
                }
            }
        }
    }
    model.view = view.ok_or_else(|| root.fault("it has no <view>, so no world"))?;
    let dynamics = root.child("systemDynamics").map(Tag::diagram).transpose()?.map(|diagram| diagram.code());
    Ok(ModelFile { model, release, code: root.code_in("code"), dynamics })
}

#[derive(Clone, Copy)]
struct Tag<'a> {
    node: Node<'a, 'a>,
    /// The offset of each newline in the file.
    newlines: &'a [usize],
}

impl<'a> Tag<'a> {
    fn name(self) -> &'a str {
        self.node.tag_name().name()
    }

    fn line(self) -> u32 {
        self.newlines.partition_point(|&newline| newline < self.node.range().start) as u32 + 1
    }

    fn fault(self, cause: impl Into<String>) -> Fault {
        Fault::new(cause, self.line())
    }

    fn children(self) -> impl Iterator<Item = Tag<'a>> {
        self.node.children().filter(Node::is_element).map(move |node| Tag { node, ..self })
    }

    fn all(self, name: &'a str) -> impl Iterator<Item = Tag<'a>> {
        self.children().filter(move |child| child.name() == name)
    }

    fn child(self, name: &'a str) -> Option<Tag<'a>> {
        self.all(name).next()
    }

    fn within(self, name: &'a str) -> impl Iterator<Item = Tag<'a>> {
        self.all(name).flat_map(Tag::children)
    }

    fn text(self) -> String {
        self.node.children().filter(Node::is_text).filter_map(|node| node.text()).collect()
    }

    fn code(self) -> Code {
        Code { text: self.text(), line: self.line() }
    }

    fn code_in(self, name: &'a str) -> Code {
        self.child(name).map(Tag::code).unwrap_or_default()
    }

    fn label(self, attribute: &str) -> String {
        self.node.attribute(attribute).unwrap_or_default().to_owned()
    }

    fn read<T: Field>(self, attribute: &str) -> Result<T, Fault> {
        let fault = || self.fault(format!("`{attribute}` of <{}> must be {}", self.name(), T::DESCRIPTION));
        self.node.attribute(attribute).and_then(T::read).ok_or_else(fault)
    }

    fn point(self, x: &str, y: &str) -> Result<Point, Fault> {
        Ok([self.read(x)?, self.read(y)?])
    }

    fn bounds(self) -> Result<Bounds, Fault> {
        let ([left, top], [width, height]) = (self.point("x", "y")?, self.point("width", "height")?);
        Ok(Bounds { left, top, right: left.saturating_add(width), bottom: top.saturating_add(height) })
    }

    fn view(self) -> Result<View, Fault> {
        let view = View {
            bounds: self.bounds()?,
            dimensions: Dimensions {
                min_pxcor: self.read("minPxcor")?,
                max_pxcor: self.read("maxPxcor")?,
                min_pycor: self.read("minPycor")?,
                max_pycor: self.read("maxPycor")?,
                wraps_x: self.read("wrappingAllowedX")?,
                wraps_y: self.read("wrappingAllowedY")?,
            },
            patch_size: self.read("patchSize")?,
            font_size: self.read("fontSize")?,
            frame_rate: self.read("frameRate")?,
            tick_counter: self.read::<bool>("showTickCounter")?.then(|| self.label("tickCounterLabel")),
        };
        checked_view(view, self.line())
    }

    /// `None` for a kind of widget that some later release adds.
    fn widget(self) -> Result<Option<WidgetKind>, Fault> {
        let (variable, label) = (self.label("variable"), self.label("display"));
        Ok(Some(match self.name() {
            "button" => {
                let agent = match self.node.attribute("kind") {
                    Some("Turtle") => ButtonAgent::Turtles,
                    Some("Patch") => ButtonAgent::Patches,
                    Some("Link") => ButtonAgent::Links,
                    _ => ButtonAgent::Observer,
                };
                WidgetKind::Button(Button { label, code: self.code(), forever: self.read("forever")?, agent })
            }
            "slider" => WidgetKind::Slider(Slider {
                variable,
                value: self.read("default")?,
                minimum: self.label("min"),
                maximum: self.label("max"),
                step: self.label("step"),
                units: self.label("units"),
                vertical: self.label("direction") == "Vertical",
            }),
            "switch" => WidgetKind::Switch(Switch { variable, on: self.read("on")? }),
            "chooser" => {
                let choices = self.all("choice").map(Tag::choice).collect::<Result<_, _>>()?;
                WidgetKind::Chooser(chooser(variable, choices, self.read("current")?, self.line())?)
            }
            "input" => WidgetKind::InputBox(self.input_box(variable)?),
            "monitor" => WidgetKind::Monitor(Monitor {
                label,
                code: self.code(),
                precision: self.read("precision")?,
                font_size: self.read("fontSize")?,
            }),
            "note" => WidgetKind::Note(Note {
                text: self.text(),
                font_size: self.read("fontSize")?,
                color: self
                    .read("textColorLight")
                    .map_or(NoteColor::Number(0.0), |argb: i32| NoteColor::Argb(argb as u32)),
                transparent: self.read("backgroundLight").unwrap_or(0) == 0,
            }),
            "output" => WidgetKind::Output { font_size: self.read("fontSize")? },
            _ => return Ok(None),
        }))
    }

    fn choice(self) -> Result<Literal, Fault> {
        match self.label("type").as_str() {
            "string" => Ok(Literal::Text(self.label("value"))),
            "double" => self.read("value").map(Literal::Number),
            "boolean" => self.read("value").map(Literal::Boolean),
            // Previews of 7.0 wrote the items of a list as elements.
            "list" if self.children().next().is_some() => {
                let item = |tag: Tag| tag.choice().unwrap_or_else(|_| Literal::Text(tag.label("value")));
                Ok(Literal::List(self.children().map(item).collect()))
            }
            "list" => parse_literal(&self.text()).map_err(|error| self.fault(error.message)),
            _ => Err(self.fault("a <choice> must be a string, double, boolean or list")),
        }
    }

    fn input_box(self, variable: String) -> Result<InputBox, Fault> {
        let kind = match self.label("type").as_str() {
            "number" => InputKind::Number,
            "color" => InputKind::Color,
            "string" => InputKind::Text,
            "reporter" => InputKind::Reporter,
            "command" => InputKind::Commands,
            _ => return Err(self.fault("an <input> must be a number, color, string, reporter or command")),
        };
        let value = match kind {
            InputKind::Number | InputKind::Color => Literal::Number(
                f64::read(&self.text()).ok_or_else(|| self.fault("this <input> must hold a number"))?,
            ),
            _ => Literal::Text(self.text()),
        };
        Ok(InputBox { variable, kind, value, multiline: self.read("multiline").unwrap_or(false) })
    }

    fn plot(self) -> Result<Plot, Fault> {
        Ok(Plot {
            bounds: self.bounds()?,
            name: self.label("display"),
            x_label: self.label("xAxis"),
            y_label: self.label("yAxis"),
            x_min: self.read("xMin")?,
            x_max: self.read("xMax")?,
            y_min: self.read("yMin")?,
            y_max: self.read("yMax")?,
            auto_plot: self.read("autoPlotX")? || self.read("autoPlotY")?,
            legend: self.read("legend")?,
            setup: self.code_in("setup"),
            update: self.code_in("update"),
            pens: self.all("pen").map(Tag::pen).collect::<Result<_, _>>()?,
        })
    }

    fn pen(self) -> Result<Pen, Fault> {
        Ok(Pen {
            name: self.label("display"),
            interval: self.read("interval")?,
            mode: pen_mode(self.read("mode")?, self.line())?,
            color: self.read::<i32>("color")? as u32,
            in_legend: self.read("legend")?,
            setup: self.code_in("setup"),
            update: self.code_in("update"),
        })
    }

    fn shape(self) -> Result<Shape, Fault> {
        let mut elements = Vec::new();
        for tag in self.children() {
            let ends = || Ok((tag.point("startX", "startY")?, tag.point("endX", "endY")?));
            let figure = match tag.name() {
                "circle" => Figure::Circle { corner: tag.point("x", "y")?, diameter: tag.read("diameter")? },
                "line" => ends().map(|(from, to)| Figure::Line { from, to })?,
                "rectangle" => ends().map(|(from, to)| Figure::Rectangle { from, to })?,
                "polygon" => Figure::Polygon(
                    tag.all("point").map(|point| point.point("x", "y")).collect::<Result<_, _>>()?,
                ),
                _ => continue,
            };
            // Here alone the opacity comes last.
            let color = (tag.read::<i32>("color")? as u32).rotate_right(8);
            let filled = tag.read("filled").unwrap_or(false);
            elements.push(Element { figure, color, filled, recolored: tag.read("marked")? });
        }
        Ok(Shape { name: self.label("name"), rotatable: self.read("rotatable")?, elements })
    }

    fn link_shape(self) -> Result<LinkShape, Fault> {
        let mut lines = Vec::new();
        for tag in self.within("lines") {
            if tag.read("visible")? {
                let dashes = tag.all("dash").map(|dash| Ok(dash.read::<f64>("value")? as f32));
                lines.push(LinkLine { offset: tag.read("x")?, dashes: dashes.collect::<Result<_, _>>()? });
            }
        }
        let indicator = self.within("indicator").next().map(Tag::shape).transpose()?.unwrap_or_default();
        Ok(LinkShape { name: self.label("name"), curviness: self.read("curviness")?, lines, indicator })
    }

    fn diagram(self) -> Result<Diagram, Fault> {
        let mut diagram = Diagram { time_step: self.read("dt")?, ..Diagram::default() };
        for (tag, place) in self.children().zip(0..) {
            let formula = Formula { name: tag.label("name"), reporter: tag.text() };
            match tag.name() {
                "stock" => {
                    let non_negative = !tag.read::<bool>("allowNegative")?;
                    diagram.stocks.push(Stock { start: formula, non_negative, place });
                }
                "converter" => diagram.variables.push(formula),
                "rate" => {
                    let [from, to] = tag.point("startFigure", "endFigure")?.map(Some);
                    diagram.flows.push(Flow { rate: formula, from, to });
                }
                _ => {}
            }
        }
        Ok(diagram)
    }
}
