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

/// Every model has a turtle shape and a link shape called `default`.
pub fn supply_defaults(model: &mut Model) {
    if !model.turtle_shapes.iter().any(|shape| shape.name == "default") {
        model.turtle_shapes.splice(..0, built_in().0.into_iter().take(1));
    }
    if !model.link_shapes.iter().any(|shape| shape.name == "default") {
        model.link_shapes.splice(..0, built_in().1);
    }
}

fn shape(lines: &[Line]) -> Result<Shape, Fault> {
    // A shape with no name starts with what looks like the blank line above it.
    let unnamed = lines.len() > 1 && lines[0].read::<bool>().is_ok() && lines[1].read::<i32>().is_ok();
    let (name, rest) = if unnamed { ("", lines) } else { (lines[0].text, &lines[1..]) };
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
    let [name, curviness, _, _, _, _, ..] = lines else {
        return Err(lines[0].fault("this link shape is incomplete"));
    };
    let mut visible_lines = Vec::new();
    for line in &lines[2..5] {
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
        name: name.text.to_owned(),
        curviness: curviness.read()?,
        lines: visible_lines,
        indicator: shape(&lines[5..])?,
    })
}
