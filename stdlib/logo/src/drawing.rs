//! Pens, colours, and marks other than lines.

use std::sync::Arc;

use logoc_core::{Integer, Outcome, Value, form, primitive, routine};
use logoc_raster::{Font, Outline, Text};

use super::effects::{OUTSIDE, OWN};
use super::errors::{CALLER, Code, dislike};
use super::limits;
use super::machine::Machine;
use super::machine::scopes::Scope;
use super::machine::screen::{Ink, PenMode, Percentages, on_canvas};
use super::turtle::{change, finite, numbers};
use super::value::{Style, Thing, Word, look, natural, to_list, to_number, to_word, write};

logoc_core::category!(Logo, "drawing");

/// Pens and labels larger than this would cover any canvas.
const LARGEST_SIZE: f64 = 10_000.0;
/// The palette's first colours cannot be changed.
const FIXED_COLORS: usize = 8;

form! {
    /// Runs the list, then fills the polygon that the turtle went round with a colour, and outlines it.
    "filled", inputs = [ANY, LIST];
}

fn color_number(number: f64) -> Outcome<usize> {
    Some(natural(number)?).filter(|&number| number < limits::PALETTE).ok_or_else(|| dislike(&number.into()))
}

fn percentages(list: &Value) -> Outcome<Percentages> {
    Some(numbers(list)?)
        .filter(|parts| parts.iter().all(|it| (0.0..=100.0).contains(it)))
        .ok_or_else(|| dislike(list))
}

fn ink(color: &Value) -> Outcome<Ink> {
    match look(color)? {
        Thing::List(_) => percentages(color).map(Ink::Mixed),
        _ => color_number(to_number(color)?).map(Ink::Number),
    }
}

fn size(number: f64) -> Outcome<f64> {
    if (0.0..=LARGEST_SIZE).contains(&number) { Ok(number) } else { Err(dislike(&number.into())) }
}

/// Lowers the pen.
#[primitive("pendown", "pd", effects = (OWN))]
fn pendown(machine: &mut Machine) -> Outcome {
    change(machine, |turtle| turtle.is_pen_down = true)
}

/// Lifts the pen.
#[primitive("penup", "pu", effects = (OWN))]
fn penup(machine: &mut Machine) -> Outcome {
    change(machine, |turtle| turtle.is_pen_down = false)
}

/// Tells whether the pen is down.
#[primitive("pendownp", "pendown?", effects = (OWN))]
fn pendownp(machine: &mut Machine) -> Outcome<bool> {
    Ok(machine.turtle()?.is_pen_down)
}

fn set_mode(machine: &mut Machine, mode: PenMode) -> Outcome {
    change(machine, |turtle| (turtle.is_pen_down, turtle.mode) = (true, mode))
}

/// Lowers the pen, to draw in its colour.
#[primitive("penpaint", "ppt", effects = (OWN))]
fn penpaint(machine: &mut Machine) -> Outcome {
    set_mode(machine, PenMode::Paint)
}

/// Lowers the pen, to draw in the colour of the background.
#[primitive("penerase", "pe", effects = (OWN))]
fn penerase(machine: &mut Machine) -> Outcome {
    set_mode(machine, PenMode::Erase)
}

/// Lowers the pen, to invert what it passes over.
#[primitive("penreverse", "px", effects = (OWN))]
fn penreverse(machine: &mut Machine) -> Outcome {
    set_mode(machine, PenMode::Reverse)
}

const MODES: [(PenMode, &str); 3] =
    [(PenMode::Paint, "paint"), (PenMode::Erase, "erase"), (PenMode::Reverse, "reverse")];

/// Gives `paint`, `erase` or `reverse`.
#[primitive("penmode", effects = (OWN))]
fn penmode(machine: &mut Machine) -> Outcome<Value> {
    Ok(Word::new(MODES[machine.turtle()?.mode as usize].1).into())
}

/// Sets the width of the pen, from a number or the first of a list of two.
#[primitive("setpensize", effects = (OWN))]
fn setpensize(machine: &mut Machine, width: &Value) -> Outcome {
    let width =
        size(if let Thing::List(_) = look(width)? { numbers::<2>(width)?[0] } else { to_number(width)? })?;
    change(machine, |turtle| turtle.pen_size = width)
}

/// Gives the width of the pen twice, as a list.
#[primitive("pensize", effects = (OWN))]
fn pensize(machine: &mut Machine) -> Outcome<Vec<Value>> {
    Ok(vec![machine.turtle()?.pen_size.into(); 2])
}

/// Sets the colour of the pen, from a number in the palette or a list of red, green and blue from 0 to 100.
#[primitive("setpencolor", "setpc", effects = (OWN))]
fn setpencolor(machine: &mut Machine, color: &Value) -> Outcome {
    ink(color).and_then(|ink| change(machine, |turtle| turtle.ink = ink))
}

/// Gives the colour of the pen as it was set.
#[primitive("pencolor", "pc", effects = (OWN))]
fn pencolor(machine: &mut Machine) -> Outcome<Value> {
    Ok(machine.turtle()?.ink.into())
}

/// Gives the pen's position, mode, size and colour, for `setpen`.
#[primitive("pen", effects = (OWN))]
fn pen(machine: &mut Machine) -> Outcome<Vec<Value>> {
    let position = Word::new(if pendownp(machine)? { "pendown" } else { "penup" }).into();
    Ok(vec![position, penmode(machine)?, pensize(machine)?.into(), pencolor(machine)?])
}

/// Puts the pen back as it was when `pen` gave this list.
#[primitive("setpen", effects = (OWN))]
fn setpen(machine: &mut Machine, pen: &Value) -> Outcome {
    let [position, mode, width, color, ..] = to_list(pen)?.as_slice() else { return Err(dislike(pen)) };
    let (mode, is_down) = (to_word(mode)?, to_word(position)?.eq_ignore_ascii_case("pendown"));
    let (mode, _) =
        MODES.iter().find(|(_, name)| mode.eq_ignore_ascii_case(name)).ok_or_else(|| dislike(pen))?;
    setpensize(machine, width)?;
    setpencolor(machine, color)?;
    change(machine, |turtle| (turtle.is_pen_down, turtle.mode) = (is_down, *mode))
}

/// Sets the colour behind the picture.
#[primitive("setbackground", "setbg", effects = (OUTSIDE))]
fn setbackground(machine: &mut Machine, color: &Value) -> Outcome {
    ink(color).map(|ink| machine.screen.background = ink)
}

/// Gives the colour behind the picture as it was set.
#[primitive("background", "bg", effects = (OWN))]
fn background(machine: &mut Machine) -> Value {
    machine.screen.background.into()
}

/// Gives a number from 8 on a colour, as a list of red, green and blue. The first eight stay as they are.
#[primitive("setpalette", effects = (OUTSIDE))]
fn setpalette(machine: &mut Machine, number: f64, color: &Value) -> Outcome {
    let (number, color) = (color_number(number)?, percentages(color)?);
    if number >= FIXED_COLORS {
        let palette = Arc::make_mut(&mut machine.screen.palette);
        palette.resize(palette.len().max(number + 1), Percentages::default());
        palette[number] = color;
    }
    Ok(())
}

/// Gives the red, green and blue of a colour number.
#[primitive("palette", effects = (OWN))]
fn palette(machine: &mut Machine, number: f64) -> Outcome<Value> {
    Ok(Ink::Mixed(machine.screen.percentages(Ink::Number(color_number(number)?))).into())
}

/// Draws part of a circle about the turtle, clockwise from its heading through an angle, with a radius.
#[primitive("arc", effects = (OWN))]
fn arc(machine: &mut Machine, angle: f64, radius: f64) -> Outcome {
    let (angle, radius) = (finite(angle)?.clamp(-360.0, 360.0), finite(radius)?);
    let steps = angle.abs().ceil().max(1.0);
    machine.command(|turtle, screen| {
        if !turtle.is_pen_down {
            return Ok(());
        }
        let at =
            |step: u32| on_canvas(turtle.ahead(turtle.heading + angle * f64::from(step) / steps, radius));
        let paint = screen.paint(turtle);
        screen.stroke(turtle, Outline::polyline((0..=steps as u32).map(at)), paint)
    })
}

/// Floods the region of one colour that the turtle is in with the colour of the pen.
#[primitive("fill", effects = (OWN))]
fn fill(machine: &mut Machine) -> Outcome {
    machine.command(|turtle, screen| {
        let color = screen.paint(turtle).color;
        screen.draw(|scene| scene.flood(on_canvas(turtle.position), color))
    })
}

#[routine(effects = (OWN))]
fn begin_filled(machine: &mut Machine, color: &Value) -> Outcome<Integer> {
    let (_, start) = (ink(color)?, machine.turtle()?.position);
    if machine.screen.outline.is_some() {
        return Err(Code::BadInput.saying(format!("{CALLER} cannot be used inside itself")));
    }
    machine.screen.outline = Some(vec![start]);
    Ok(Integer(machine.begin_scope(Scope::Filled)))
}

#[routine(effects = (OWN))]
fn draw_filled(machine: &mut Machine, color: &Value) -> Outcome {
    let (turtle, screen) = (machine.turtle()?, &mut machine.screen);
    let outline = Outline::polygon(screen.outline.take().into_iter().flatten().map(on_canvas));
    let (inside, edge) = (screen.color(ink(color)?), screen.color(turtle.ink));
    screen.draw(|scene| scene.fill(outline.clone(), inside))?;
    screen.stroke(&turtle, outline, edge.into())
}

/// Writes a word or list on the picture, upright, starting at the turtle.
#[primitive("label", effects = (OWN))]
fn label(machine: &mut Machine, content: &Value) -> Outcome {
    let mut text = String::new();
    write(&mut text, content, Style::PRINT)?;
    machine.command(|turtle, screen| {
        let font = Font::mono(turtle.label_height / Font::mono(1.0).line_height());
        let color = screen.paint(turtle).color;
        screen.draw(|scene| scene.text(Text::new(text.clone(), on_canvas(turtle.position), font, color)))
    })
}

/// Sets the height of the letters that `label` writes, in turtle steps.
#[primitive("setlabelheight", effects = (OWN))]
fn setlabelheight(machine: &mut Machine, height: f64) -> Outcome {
    size(height).and_then(|height| change(machine, |turtle| turtle.label_height = height))
}

/// Gives the width and height of a letter that `label` writes.
#[primitive("labelsize", effects = (OWN))]
fn labelsize(machine: &mut Machine) -> Outcome<Vec<Value>> {
    let (height, font) = (machine.turtle()?.label_height, Font::mono(1.0));
    Ok(vec![(height * font.width("m") / font.line_height()).round().into(), height.into()])
}
