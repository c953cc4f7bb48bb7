//! The shapes of a `.nlogo` file, and those that a model gets when it brings none.

use logoc_formats::model::{Element, Figure, LinkLine, LinkShape, Model, Shape};

use super::Fault;
use super::fields::{Line, paragraphs};

pub fn turtle_shapes(lines: &[Line]) -> Result<Vec<Shape>, Fault> {
    paragraphs(lines).map(shape).collect()
}

pub fn link_shapes(lines: &[Line]) -> Result<Vec<LinkShape>, Fault> {
    paragraphs(lines).map(link_shape).collect()
}

/// Drawings of our own, under the names that every new NetLogo model has.
pub fn built_in() -> (Vec<Shape>, Vec<LinkShape>) {
    let lines = |text: &'static str| text.lines().map(|text| Line { text, number: 1 }).collect::<Vec<_>>();
    let turtles = turtle_shapes(&lines(include_str!("turtle-shapes.txt")));
    let links = link_shapes(&lines(include_str!("link-shapes.txt")));
    (turtles.unwrap_or_default(), links.unwrap_or_default())
}

/// Every model has a turtle shape and a link shape called `default`. One with no turtle shapes gets all of ours.
pub fn supply_defaults(model: &mut Model) {
    if model.turtle_shapes.is_empty() {
        model.turtle_shapes = built_in().0;
    } else if !model.turtle_shapes.iter().any(|shape| shape.name == "default") {
        model.turtle_shapes.splice(..0, built_in().0.into_iter().take(1));
    }
    if !model.link_shapes.iter().any(|shape| shape.name == "default") {
        model.link_shapes.splice(..0, built_in().1);
    }
}

/// The name of a shape and its other lines. An empty name is lost among the blank lines between shapes, which
/// shows in that the second line is not what should follow a name.
fn named<'a, 'b>(lines: &'b [Line<'a>], follows_name: fn(Line) -> bool) -> (&'a str, &'b [Line<'a>]) {
    match lines {
        [first, second, ..] if follows_name(*first) && !follows_name(*second) => ("", lines),
        _ => (lines[0].text, &lines[1..]),
    }
}

fn shape(lines: &[Line]) -> Result<Shape, Fault> {
    let (name, rest) = named(lines, |line| matches!(line.text.trim(), "true" | "false"));
    let [rotatable, _editable_color, elements @ ..] = rest else {
        return Err(lines[0].fault("this shape is incomplete"));
    };
    let elements = elements.iter().filter(|line| !line.text.trim().is_empty()).map(|&line| element(line));
    Ok(Shape {
        name: name.to_owned(),
        rotatable: rotatable.read()?,
        elements: elements.collect::<Result<_, _>>()?,
    })
}

fn element(line: Line) -> Result<Element, Fault> {
    let fault = || line.fault("a part of a shape was expected here");
    let words = line.words();
    let (kind, color, filled, recolored, numbers) = match &words[..] {
        [kind, color, recolored, numbers @ ..] if kind.text == "Line" => {
            (kind, color, false, recolored, numbers)
        }
        [kind, color, filled, recolored, numbers @ ..] => (kind, color, filled.read()?, recolored, numbers),
        _ => return Err(fault()),
    };
    let numbers: Vec<i32> = numbers.iter().map(|number| number.read()).collect::<Result<_, _>>()?;
    let figure = match (kind.text, numbers.as_chunks()) {
        ("Circle", (&[corner], &[diameter])) => Figure::Circle { corner, diameter },
        ("Line", (&[from, to], [])) => Figure::Line { from, to },
        ("Rectangle", (&[from, to], [])) => Figure::Rectangle { from, to },
        ("Polygon", (points, [])) => Figure::Polygon(points.to_vec()),
        _ => return Err(fault()),
    };
    Ok(Element { figure, color: color.read::<i32>()? as u32, filled, recolored: recolored.read()? })
}

fn link_shape(lines: &[Line]) -> Result<LinkShape, Fault> {
    let (name, rest) = named(lines, |line| line.read::<f64>().is_ok());
    let [curviness, _, _, _, _, ..] = rest else {
        return Err(lines[0].fault("this link shape is incomplete"));
    };
    let mut visible_lines = Vec::new();
    for line in &rest[1..4] {
        let [offset, visible, dashes @ ..] = &line.words()[..] else {
            return Err(line.fault("a line of a link shape was expected here"));
        };
        if visible.read()? {
            let dashes = dashes.iter().map(|dash| Ok(dash.read::<f64>()? as f32));
            visible_lines
                .push(LinkLine { offset: offset.read()?, dashes: dashes.collect::<Result<_, _>>()? });
        }
    }
    Ok(LinkShape {
        name: name.to_owned(),
        curviness: curviness.read()?,
        lines: visible_lines,
        indicator: shape(&rest[4..])?,
    })
}
