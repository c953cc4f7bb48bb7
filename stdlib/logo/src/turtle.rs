//! Moving turtles. A command goes to every listener, and a question to the first.

use logoc_core::{Outcome, Value, maths, primitive};
use logoc_raster::{Point, point};

use super::effects::{OUTSIDE, OWN};
use super::errors::dislike;
use super::machine::Machine;
use super::machine::screen::{Edges, Turtle, wrapped};
use super::value::{Word, look, to_list};

logoc_core::category!(Logo, "turtle");

/// A list of exactly so many finite numbers.
pub(super) fn numbers<const COUNT: usize>(list: &Value) -> Outcome<[f64; COUNT]> {
    let members = to_list(list)?.iter().map(|member| Ok(look(member)?.number().filter(|it| it.is_finite())));
    let members = members.collect::<Outcome<Option<Vec<f64>>>>()?;
    members.and_then(|members| members.try_into().ok()).ok_or_else(|| dislike(list))
}

pub(super) fn finite(number: f64) -> Outcome<f64> {
    if number.is_finite() { Ok(number) } else { Err(dislike(&number.into())) }
}

#[inline]
fn go(machine: &mut Machine, target: impl Fn(&Turtle) -> Point) -> Outcome {
    machine.command(|turtle, screen| screen.move_to(turtle, target(turtle)))
}

#[inline]
pub(super) fn change(machine: &mut Machine, change: impl Fn(&mut Turtle)) -> Outcome {
    machine.command(|turtle, _| {
        change(turtle);
        Ok(())
    })
}

/// From 0 up to but not including 360.
fn normal(degrees: f64) -> f64 {
    if (0.0..360.0).contains(&degrees) { degrees } else { degrees.rem_euclid(360.0) % 360.0 }
}

/// As a program reads it back.
fn rounded(coordinate: f64) -> f64 {
    const PARTS: f64 = 1e6;
    if coordinate.abs() < maths::LARGEST_EXACT_INTEGER / PARTS {
        (coordinate * PARTS).round() / PARTS + 0.0
    } else {
        coordinate
    }
}

/// Moves the turtle ahead by a distance.
#[primitive("forward", "fd", effects = (OWN))]
fn forward(machine: &mut Machine, distance: f64) -> Outcome {
    go(machine, |turtle| turtle.ahead(turtle.heading, distance))
}

/// Moves the turtle backward by a distance.
#[primitive("back", "bk", effects = (OWN))]
fn back(machine: &mut Machine, distance: f64) -> Outcome {
    forward(machine, -distance)
}

/// Turns the turtle clockwise by so many degrees.
#[primitive("right", "rt", effects = (OWN))]
fn right(machine: &mut Machine, degrees: f64) -> Outcome {
    finite(degrees)
        .and_then(|degrees| change(machine, |turtle| turtle.heading = normal(turtle.heading + degrees)))
}

/// Turns the turtle anticlockwise by so many degrees.
#[primitive("left", "lt", effects = (OWN))]
fn left(machine: &mut Machine, degrees: f64) -> Outcome {
    right(machine, -finite(degrees)?)
}

/// Turns the turtle to a heading, in degrees clockwise from straight up.
#[primitive("setheading", "seth", effects = (OWN))]
fn setheading(machine: &mut Machine, degrees: f64) -> Outcome {
    finite(degrees).and_then(|degrees| change(machine, |turtle| turtle.heading = normal(degrees)))
}

/// Moves the turtle to the place that a list of x and y gives.
#[primitive("setpos", effects = (OWN))]
fn setpos(machine: &mut Machine, position: &Value) -> Outcome {
    numbers(position).and_then(|[x, y]| setxy(machine, x, y))
}

/// Moves the turtle to x and y.
#[primitive("setxy", effects = (OWN))]
fn setxy(machine: &mut Machine, x: f64, y: f64) -> Outcome {
    go(machine, |_| point(x, y))
}

/// Moves the turtle across to an x.
#[primitive("setx", effects = (OWN))]
fn setx(machine: &mut Machine, x: f64) -> Outcome {
    go(machine, |turtle| point(x, turtle.position.y))
}

/// Moves the turtle up or down to a y.
#[primitive("sety", effects = (OWN))]
fn sety(machine: &mut Machine, y: f64) -> Outcome {
    go(machine, |turtle| point(turtle.position.x, y))
}

/// Moves the turtle to the middle, and turns it straight up.
#[primitive("home", effects = (OWN))]
fn home(machine: &mut Machine) -> Outcome {
    setxy(machine, 0.0, 0.0).and_then(|()| setheading(machine, 0.0))
}

/// Gives the turtle's x and y as a list.
#[primitive("pos", effects = (OWN))]
fn pos(machine: &mut Machine) -> Outcome<Vec<Value>> {
    Ok(vec![xcor(machine)?.into(), ycor(machine)?.into()])
}

/// Gives the turtle's x, to six decimals.
#[primitive("xcor", effects = (OWN))]
pub fn xcor(machine: &mut Machine) -> Outcome<f64> {
    Ok(rounded(machine.turtle()?.position.x))
}

/// Gives the turtle's y, to six decimals.
#[primitive("ycor", effects = (OWN))]
pub fn ycor(machine: &mut Machine) -> Outcome<f64> {
    Ok(rounded(machine.turtle()?.position.y))
}

/// Gives the turtle's heading.
#[primitive("heading", effects = (OWN))]
fn heading(machine: &mut Machine) -> Outcome<f64> {
    Ok(machine.turtle()?.heading)
}

/// Gives the heading from the turtle to the place that a list of x and y gives.
#[primitive("towards", effects = (OWN))]
fn towards(machine: &mut Machine, position: &Value) -> Outcome<f64> {
    let ([x, y], from) = (numbers(position)?, machine.turtle()?.position);
    Ok(normal(maths::to_degrees(maths::atan2(x - from.x + 0.0, y - from.y + 0.0))))
}

/// Shows the turtle. No picture includes it.
#[primitive("showturtle", "st", effects = (OWN))]
fn showturtle(machine: &mut Machine) -> Outcome {
    change(machine, |turtle| turtle.is_shown = true)
}

/// Hides the turtle.
#[primitive("hideturtle", "ht", effects = (OWN))]
fn hideturtle(machine: &mut Machine) -> Outcome {
    change(machine, |turtle| turtle.is_shown = false)
}

/// Tells whether the turtle is shown.
#[primitive("shownp", "shown?", effects = (OWN))]
fn shownp(machine: &mut Machine) -> Outcome<bool> {
    Ok(machine.turtle()?.is_shown)
}

/// Erases the picture.
#[primitive("clean", effects = (OUTSIDE))]
fn clean(machine: &mut Machine) -> Outcome {
    machine.settle().map(|()| machine.screen.clean())
}

/// Erases the picture, and sends the turtle home without drawing.
#[primitive("clearscreen", "cs", effects = (OUTSIDE))]
fn clearscreen(machine: &mut Machine) -> Outcome {
    clean(machine)?;
    change(machine, |turtle| (turtle.position, turtle.heading) = (Point::default(), 0.0))
}

/// Turtles that are off the canvas come back to it, unless they may stay.
fn set_edges(machine: &mut Machine, edges: Edges) -> Outcome {
    machine.settle()?;
    if std::mem::replace(&mut machine.screen.edges, edges) == Edges::Window && edges != Edges::Window {
        machine.objects.turtles().for_each(|turtle| turtle.position = wrapped(turtle.position));
    }
    Ok(())
}

/// Makes a turtle that leaves the canvas come back at the opposite edge, as at the start.
#[primitive("wrap", effects = (OUTSIDE))]
fn wrap(machine: &mut Machine) -> Outcome {
    set_edges(machine, Edges::Wrap)
}

/// Lets turtles leave the canvas.
#[primitive("window", effects = (OUTSIDE))]
fn window(machine: &mut Machine) -> Outcome {
    set_edges(machine, Edges::Window)
}

/// Makes a turtle stop at the edge of the canvas, with an error.
#[primitive("fence", effects = (OUTSIDE))]
fn fence(machine: &mut Machine) -> Outcome {
    set_edges(machine, Edges::Fence)
}

/// Gives `wrap`, `window` or `fence`.
#[primitive("turtlemode", effects = (OWN))]
fn turtlemode(machine: &mut Machine) -> Value {
    let name = match machine.screen.edges {
        Edges::Wrap => "wrap",
        Edges::Window => "window",
        Edges::Fence => "fence",
    };
    Word::new(name).into()
}
