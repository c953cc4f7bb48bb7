//! The view: patches, the drawing, links, turtles and the spotlight, in that order.

use logoc_core::{Agent, Link, LiveSet, Outcome, Turtle, Value, bounds};
use logoc_formats::model::PatchVariable;
use logoc_raster::{Color, Image, Sampling, Scene};
use logoc_world::drawing::{LinkLook, TurtleLook};
use logoc_world::{Perspective, Point, World, color};

use super::painter::{Medium, Painter};
use super::{drawing, failure};

/// What shows beyond an edge of the world while an agent is followed.
const BEYOND: Color = Color::rgb(180, 180, 180);

pub fn scene(world: &mut World, medium: Medium) -> Outcome<Scene> {
    let mut painter = Painter::new(world, medium);
    painter.scene.background = Color::BLACK;
    if let Perspective::Follow(turtle) | Perspective::Ride(turtle) = world.perspective() {
        painter.center_on(pair(world.turtle(turtle).position()));
        painter.scene.background = BEYOND;
    }
    patches(world, &mut painter)?;
    if !world.drawing.is_blank() {
        drawing::paint(world, &mut painter, medium)?;
    }
    links(world, &mut painter);
    turtles(world, &mut painter);
    bounds::poll()?;
    if let Some((at, size)) = world.perspective().subject().and_then(|agent| halo(world, agent)) {
        painter.spotlight(pair(at), size, matches!(world.perspective(), Perspective::Watch(_)));
    }
    Ok(painter.scene)
}

fn pair(Point { x, y }: Point) -> [f64; 2] {
    [x, y]
}

fn label(world: &World, label: &Value) -> Option<String> {
    (label.as_str() != Some("")).then(|| world.display(label))
}

fn patches(world: &World, painter: &mut Painter) -> Outcome {
    let column = |variable: PatchVariable| world.column(variable as usize);
    let colors = column(PatchVariable::Pcolor)
        .iter()
        .map(|value| Color::from_argb(color::of_variable(value)).with_alpha(255));
    let dimensions = world.dimensions();
    let colors =
        Image::from_colors(dimensions.width() as u32, dimensions.height() as u32, colors).map_err(failure)?;
    painter.cover(colors.into(), Sampling::Blocks);
    for (patch, value) in world.all_patches().zip(column(PatchVariable::Plabel)) {
        if let Some(text) = label(world, value) {
            let color = color::of_variable(&column(PatchVariable::PlabelColor)[patch.slot()]);
            painter.label(&text, color, pair(world.patch_center(patch)), 1.0, world.model.view.font_size);
        }
    }
    Ok(())
}

/// Breeds are drawn in the order of their declarations, and agents of no breed last; so for turtles.
fn links(world: &World, painter: &mut Painter) {
    for breed in (0..world.schema().link_breeds.len()).map(LiveSet::link_breed).chain([LiveSet::LINKS]) {
        for link in bounds::until_alarm(world.links_of(breed)) {
            let row = world.link(link);
            if row.breed == breed && !row.is_hidden() {
                let look = link_look(world, link);
                painter.link(&look);
                if let Some(text) = label(world, &row.label) {
                    painter.link_label(
                        &look,
                        &text,
                        color::of_variable(&row.label_color),
                        world.model.view.font_size,
                    );
                }
            }
        }
    }
}

fn turtles(world: &World, painter: &mut Painter) {
    for breed in (0..world.schema().breeds.len()).map(LiveSet::turtle_breed).chain([LiveSet::TURTLES]) {
        for turtle in bounds::until_alarm(world.turtles_of(breed)) {
            let row = world.turtle(turtle);
            if row.breed == breed && !row.is_hidden() {
                let look = turtle_look(world, turtle);
                painter.turtle(&look);
                if let Some(text) = label(world, &row.label) {
                    painter.label(
                        &text,
                        color::of_variable(&row.label_color),
                        look.at,
                        look.size,
                        world.model.view.font_size,
                    );
                }
            }
        }
    }
}

pub(super) fn turtle_look(world: &World, turtle: Turtle) -> TurtleLook {
    let row = world.turtle(turtle);
    TurtleLook {
        at: pair(row.position()),
        heading: row.heading,
        size: row.size,
        line_thickness: world.line_thickness(turtle),
        shape: world.model.turtle_shapes.iter().rposition(|shape| shape.name == *row.shape).unwrap_or(0),
        color: color::of_variable(&row.color),
    }
}

pub(super) fn link_look(world: &World, link: Link) -> LinkLook {
    let (row, (from, to)) = (world.link(link), world.link_segment(link));
    LinkLook {
        from: pair(from),
        to: pair(to),
        thickness: row.thickness,
        target_size: world.is_directed(link).then(|| world.turtle(row.end2).size),
        shape: world.model.link_shapes.iter().rposition(|shape| shape.name == *row.shape).unwrap_or(0),
        color: color::of_variable(&row.color),
    }
}

/// The middle and the size of the spotlight on an agent.
fn halo(world: &World, agent: Agent) -> Option<(Point, f64)> {
    if !world.is_alive(agent) {
        None
    } else if let Some(turtle) = agent.turtle() {
        Some((world.turtle(turtle).position(), 2.0 * world.turtle(turtle).size))
    } else if let Some(link) = agent.link() {
        let (from, to) = world.link_segment(link);
        Some((world.link_midpoint(link), from.distance_unwrapped(to)))
    } else {
        agent.patch().map(|patch| (world.patch_center(patch), 2.0))
    }
}
