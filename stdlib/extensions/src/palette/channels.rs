//! Reading and changing one aspect of a colour, or of the running agent's.

use super::CATEGORY;
use super::Color;
use crate::refuse;
use logoc_core::{Agent, Caller, List, Outcome, Value, primitive, routine};
use logoc_formats::model::{LinkVariable, PatchVariable, TurtleVariable};
use logoc_world::World;

const OPAQUE: f64 = 255.0;

#[derive(Clone, Copy)]
enum Aspect {
    /// Red, green or blue.
    Channel(usize),
    /// Hue, saturation or brightness.
    Tone(usize),
    Alpha,
    Transparency,
}

impl Aspect {
    fn name_and_limit(self) -> (&'static str, f64) {
        match self {
            Aspect::Channel(_) => ("Value", 255.0),
            Aspect::Tone(index) => [("Hue", 360.0), ("Saturation", 100.0), ("Brightness", 100.0)][index],
            Aspect::Alpha => ("Alpha", OPAQUE),
            Aspect::Transparency => ("Transparency", 100.0),
        }
    }

    fn check(self, amount: f64) -> Outcome {
        let (name, limit) = self.name_and_limit();
        if !(0.0..=limit).contains(&amount) {
            refuse!("{name} must be in the range from 0 to {limit}.");
        }
        Ok(())
    }

    fn of(self, color: Color) -> f64 {
        match self {
            Aspect::Channel(index) => color.channels[index],
            Aspect::Tone(index) => color.hsb()[index],
            Aspect::Alpha => color.alpha.unwrap_or(OPAQUE),
            Aspect::Transparency => (1.0 - Aspect::Alpha.of(color) / OPAQUE) * 100.0,
        }
    }

    fn changed(self, mut color: Color, amount: f64) -> Color {
        match self {
            Aspect::Channel(index) => color.channels[index] = amount,
            Aspect::Tone(index) => {
                let mut tones = color.hsb();
                tones[index] = if index == 0 { amount.rem_euclid(360.0) } else { amount.clamp(0.0, 100.0) };
                color =
                    Color { alpha: color.alpha.filter(|&alpha| alpha != OPAQUE), ..Color::from_hsb(tones) };
            }
            Aspect::Alpha => color.alpha = Some(amount),
            Aspect::Transparency => color.alpha = Some(OPAQUE * (1.0 - amount / 100.0)),
        }
        color
    }

    fn is_about_alpha(self) -> bool {
        matches!(self, Aspect::Alpha | Aspect::Transparency)
    }

    fn with(self, color: &Value, amount: f64) -> Outcome<List> {
        let color = Color::of(color)?;
        if !matches!(self, Aspect::Tone(_)) {
            self.check(amount)?;
        }
        let mut color = self.changed(color, amount);
        color.alpha.take_if(|alpha| self.is_about_alpha() && *alpha == OPAQUE);
        Ok(color.list())
    }

    fn of_agent(self, world: &World, agent: Agent) -> Outcome<f64> {
        let color = agent_color(world, agent)?;
        Ok(self.of(Color { alpha: color.alpha.map(f64::trunc), ..color }))
    }

    fn set(self, world: &mut World, agent: Agent, amount: f64) -> Outcome {
        if self.is_about_alpha() && agent.patch().is_some() {
            refuse!("{} for 2D patches cannot be changed.", self.name_and_limit().0);
        }
        self.check(amount)?;
        let color = self.changed(agent_color(world, agent)?, amount).list().into();
        match (agent.turtle(), agent.link(), agent.patch()) {
            (Some(turtle), ..) => world.set_turtle_built_in(turtle, TurtleVariable::Color, color),
            (_, Some(link), _) => world.set_link_built_in(link, LinkVariable::Color, color),
            (.., Some(patch)) => world.set_patch_variable(patch, PatchVariable::Pcolor as usize, color),
            _ => Ok(()),
        }
    }
}

fn agent_color(world: &World, agent: Agent) -> Outcome<Color> {
    Color::of(match (agent.turtle(), agent.link(), agent.patch()) {
        (Some(turtle), ..) => &world.turtle(turtle).color,
        (_, Some(link), _) => &world.link(link).color,
        (.., Some(patch)) => world.patch_variable(patch, PatchVariable::Pcolor as usize),
        _ => refuse!("The observer has no color."),
    })
}

#[routine(effects = PURE)]
fn require_color(color: &Value) -> Outcome {
    Color::of(color).map(drop)
}

/// Declares the four primitives of an aspect, in a module of its own.
macro_rules! aspect {
    ($module:ident, $aspect:expr, $about:literal, $own:literal, $set:literal, $of:literal, $with:literal) => {
        mod $module {
            use super::*;

            #[doc = concat!("The ", $about, " of this agent's colour.")]
            #[primitive($own, agents = "-TPL", effects = READS_VARIABLES)]
            fn own(world: &World, Caller(agent): Caller<Agent>) -> Outcome<f64> {
                $aspect.of_agent(world, agent)
            }

            #[doc = concat!("Changes the ", $about, " of this agent's colour, which becomes a list.")]
            #[primitive($set, agents = "-TPL", effects = READS_VARIABLES | WRITES_VARIABLES | OPENS_PROGRAM)]
            fn set(world: &mut World, Caller(agent): Caller<Agent>, amount: f64) -> Outcome {
                $aspect.set(world, agent, amount)
            }

            #[doc = concat!("The ", $about, " of a colour.")]
            #[primitive($of, inputs = [NUMBER | LIST])]
            fn of(color: &Value) -> Outcome<f64> {
                Ok($aspect.of(Color::of(color)?))
            }

            #[doc = concat!("The colour on the left as a list, with another ", $about, ".")]
            #[primitive($with, inputs = [NUMBER | LIST, NUMBER], infix = 10, prechecks = [(1, &super::REQUIRE_COLOR)])]
            fn with(color: &Value, amount: f64) -> Outcome<List> {
                $aspect.with(color, amount)
            }
        }
    };
}

aspect!(
    red,
    Aspect::Channel(0),
    "red (0 to 255)",
    "palette:r",
    "palette:set-r",
    "palette:r-of",
    "palette:with-r"
);
aspect!(
    green,
    Aspect::Channel(1),
    "green (0 to 255)",
    "palette:g",
    "palette:set-g",
    "palette:g-of",
    "palette:with-g"
);
aspect!(
    blue,
    Aspect::Channel(2),
    "blue (0 to 255)",
    "palette:b",
    "palette:set-b",
    "palette:b-of",
    "palette:with-b"
);
aspect!(
    hue,
    Aspect::Tone(0),
    "hue (0 to 360)",
    "palette:hue",
    "palette:set-hue",
    "palette:hue-of",
    "palette:with-hue"
);
aspect!(
    saturation,
    Aspect::Tone(1),
    "saturation (0 to 100)",
    "palette:saturation",
    "palette:set-saturation",
    "palette:saturation-of",
    "palette:with-saturation"
);
aspect!(
    brightness,
    Aspect::Tone(2),
    "brightness (0 to 100)",
    "palette:brightness",
    "palette:set-brightness",
    "palette:brightness-of",
    "palette:with-brightness"
);
aspect!(
    alpha,
    Aspect::Alpha,
    "alpha (0 to 255)",
    "palette:alpha",
    "palette:set-alpha",
    "palette:alpha-of",
    "palette:with-alpha"
);
aspect!(
    transparency,
    Aspect::Transparency,
    "transparency (0 to 100)",
    "palette:transparency",
    "palette:set-transparency",
    "palette:transparency-of",
    "palette:with-transparency"
);
