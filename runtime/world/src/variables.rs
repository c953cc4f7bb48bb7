//! Reading and setting variables by index, with the checks that built-in ones and widgets make.
//!
//! Indices are those of `layout::turtle_variable` and its kin. Setting a variable of a dead agent does nothing.

use logoc_core::{Agent, Failure, Link, LiveSet, Outcome, Patch, Text, Turtle, Types, Value, fail};
use logoc_formats::Literal;
use logoc_formats::model::{Constraint, InputKind, LinkVariable, PatchVariable, TurtleVariable};

use crate::geometry::Point;
use crate::shapes::Shapes;
use crate::{World, color, layout};

/// A value on its way into a built-in variable.
struct Assignment<'a> {
    world: &'a World,
    agent: Agent,
    variable: &'a str,
    value: Value,
}

impl Assignment<'_> {
    #[cold]
    fn mismatch(&self, wanted: &str) -> Failure {
        let Assignment { world, agent, variable, value } = self;
        let (class, variable) = (world.singular_name(world.breed_of(*agent)), variable.to_uppercase());
        Failure::error(format!(
            "can't set {class} variable {variable} to non-{wanted} {}",
            world.display(value)
        ))
    }

    #[inline(always)]
    fn number(self) -> Outcome<f64> {
        self.value.as_number().ok_or_else(|| self.mismatch("number"))
    }

    #[inline(always)]
    fn boolean(self) -> Outcome<Value> {
        if self.value.as_boolean().is_some() { Ok(self.value) } else { Err(self.mismatch("true/false")) }
    }

    #[inline(always)]
    fn text(self) -> Outcome<Text> {
        self.value.as_text().cloned().ok_or_else(|| self.mismatch("string"))
    }

    #[inline(always)]
    fn color(self) -> Outcome<Value> {
        if let Some(number) = self.value.as_number() {
            return Ok(color::wrap(number).into());
        }
        color::check_list(self.value.as_list().ok_or_else(|| self.mismatch("number"))?)?;
        Ok(self.value)
    }

    fn shape(self, shapes: &Shapes) -> Outcome<Text> {
        let name = self.text()?;
        let Some(shape) = shapes.find(&name) else {
            fail!("\"{}\" is not a currently defined shape.", &*name)
        };
        // A model that compares its shape with what it set then finds the very same string.
        Ok(if **shape == *name { name } else { shape.clone() })
    }

    #[inline(always)]
    fn breed(self, sets: Types, sort: &str) -> Outcome<LiveSet> {
        match self.value.as_live_set() {
            Some(breed) if breed.types() == sets => Ok(breed),
            _ if self.value.types().meets(Types::AGENTSET) => {
                fail!("You can't set BREED to a non-{sort} agentset.")
            }
            _ => Err(self.mismatch("agentset")),
        }
    }
}

impl World {
    /// What an agent's colour variable would hold if it were set to this.
    pub fn checked_color(&self, agent: Agent, variable: &str, value: Value) -> Outcome<Value> {
        Assignment { world: self, agent, variable, value }.color()
    }

    /// A breed variable reads as 0 in a turtle that lacks it; see `turtle_owns`.
    #[inline]
    pub fn turtle_variable(&self, turtle: Turtle, index: usize) -> &Value {
        self.turtles.word(turtle.slot(), layout::turtle_variable(index))
    }

    #[inline]
    pub fn link_variable(&self, link: Link, index: usize) -> &Value {
        self.links.word(link.slot(), layout::link_variable(index))
    }

    #[inline(always)]
    pub fn patch_variable(&self, patch: Patch, index: usize) -> &Value {
        &self.patches.columns[index][patch.slot()]
    }

    /// False only for a variable of other breeds.
    #[inline]
    pub fn turtle_owns(&self, turtle: Turtle, index: usize) -> bool {
        index < TurtleVariable::COUNT
            || self.turtles.owns(self.turtle(turtle).breed, index - TurtleVariable::COUNT)
    }

    #[inline]
    pub fn link_owns(&self, link: Link, index: usize) -> bool {
        index < LinkVariable::COUNT || self.links.owns(self.link(link).breed, index - LinkVariable::COUNT)
    }

    pub fn set_turtle_variable(&mut self, turtle: Turtle, index: usize, value: Value) -> Outcome {
        if let Some(variable) = TurtleVariable::from_index(index) {
            return self.set_turtle_built_in(turtle, variable, value);
        }
        if !self.turtle_owns(turtle, index) {
            return Err(self.not_owned(turtle.into(), index));
        }
        if self.turtle_is_alive(turtle) {
            self.turtles.declared_mut(turtle.slot())[index - TurtleVariable::COUNT] = value;
        }
        Ok(())
    }

    /// Inlined so that a caller who names the variable gets only its own check.
    #[inline(always)]
    pub fn set_turtle_built_in(&mut self, turtle: Turtle, variable: TurtleVariable, value: Value) -> Outcome {
        if !self.turtle_is_alive(turtle) {
            return Ok(());
        }
        let here = self.turtle(turtle).position();
        let new = Assignment { world: self, agent: turtle.into(), variable: variable.name(), value };
        match variable {
            TurtleVariable::Who => fail!("You can't change a turtle's ID number."),
            TurtleVariable::Color => self.turtle_mut(turtle).color = new.color()?,
            TurtleVariable::Heading => self.set_heading(turtle, new.number()?),
            TurtleVariable::Xcor => self.set_position(turtle, Point { x: new.number()?, ..here })?,
            TurtleVariable::Ycor => self.set_position(turtle, Point { y: new.number()?, ..here })?,
            TurtleVariable::Shape => self.turtle_mut(turtle).shape = new.shape(&self.turtles.shapes)?,
            TurtleVariable::Label => self.turtle_mut(turtle).label = new.value,
            TurtleVariable::LabelColor => self.turtle_mut(turtle).label_color = new.color()?,
            TurtleVariable::Breed => self.change_turtle_breed(turtle, new.breed(Types::TURTLE_SET, "breed")?),
            TurtleVariable::Hidden => self.turtle_mut(turtle).hidden = new.boolean()?,
            TurtleVariable::Size => self.turtle_mut(turtle).size = new.number()?,
            TurtleVariable::PenSize => self.turtle_mut(turtle).pen_size = new.number()?,
            TurtleVariable::PenMode => self.set_pen_mode(turtle, &new.text()?),
        }
        Ok(())
    }

    /// The usual modes are stored as the world's own strings, so that their bits tell them apart.
    #[inline]
    pub fn set_pen_mode(&mut self, turtle: Turtle, mode: &str) {
        if self.turtle_is_alive(turtle) {
            self.has_pens_or_ties |= mode != "up";
            self.turtle_mut(turtle).pen_mode = match mode {
                "up" => self.texts.up.clone(),
                "down" => self.texts.down.clone(),
                "erase" => self.texts.erase.clone(),
                _ => Text::new(mode),
            };
        }
    }

    pub fn set_link_variable(&mut self, link: Link, index: usize, value: Value) -> Outcome {
        if let Some(variable) = LinkVariable::from_index(index) {
            return self.set_link_built_in(link, variable, value);
        }
        if !self.link_owns(link, index) {
            return Err(self.not_owned(link.into(), index));
        }
        if self.link_is_alive(link) {
            self.links.declared_mut(link.slot())[index - LinkVariable::COUNT] = value;
        }
        Ok(())
    }

    #[inline(always)]
    pub fn set_link_built_in(&mut self, link: Link, variable: LinkVariable, value: Value) -> Outcome {
        if !self.link_is_alive(link) {
            return Ok(());
        }
        let new = Assignment { world: self, agent: link.into(), variable: variable.name(), value };
        match variable {
            LinkVariable::End1 | LinkVariable::End2 => fail!("you can't change a link's endpoints"),
            LinkVariable::Color => self.link_mut(link).color = new.color()?,
            LinkVariable::Label => self.link_mut(link).label = new.value,
            LinkVariable::LabelColor => self.link_mut(link).label_color = new.color()?,
            LinkVariable::Hidden => self.link_mut(link).hidden = new.boolean()?,
            LinkVariable::Breed => self.change_link_breed(link, new.breed(Types::LINK_SET, "link-breed")?)?,
            LinkVariable::Thickness => self.link_mut(link).thickness = new.number()?,
            LinkVariable::Shape => self.link_mut(link).shape = new.shape(&self.links.shapes)?,
            LinkVariable::TieMode => self.set_tie_mode(link, &new.text()?),
        }
        Ok(())
    }

    pub fn set_tie_mode(&mut self, link: Link, mode: &str) {
        if self.link_is_alive(link) {
            self.network.has_ties |= mode != "none";
            self.has_pens_or_ties |= mode != "none";
            self.link_mut(link).tie_mode = match mode {
                "none" => self.texts.none.clone(),
                "fixed" => self.texts.fixed.clone(),
                _ => Text::new(mode),
            };
        }
    }

    #[inline(always)]
    pub fn set_patch_variable(&mut self, patch: Patch, index: usize, mut value: Value) -> Outcome {
        match PatchVariable::from_index(index) {
            Some(PatchVariable::Pxcor | PatchVariable::Pycor) => {
                fail!("You can't change a patch's coordinates.")
            }
            Some(variable @ (PatchVariable::Pcolor | PatchVariable::PlabelColor)) => {
                value = Assignment { world: self, agent: patch.into(), variable: variable.name(), value }
                    .color()?;
            }
            Some(PatchVariable::Plabel) | None => {}
        }
        if self.patch_is_alive(patch) {
            self.patches.columns[index][patch.slot()] = value;
        }
        Ok(())
    }

    /// Fails if the global's widget cannot hold the value.
    pub fn check_global(&self, index: usize, value: &Value) -> Outcome {
        let Some(setting) = &self.schema().globals[index].setting else { return Ok(()) };
        match &setting.constraint {
            Constraint::Slider if !value.is_number() => fail!("Value must be a number."),
            Constraint::Switch if value.as_boolean().is_none() => fail!("Value must be a boolean."),
            Constraint::Chooser(choices) if !choices.iter().any(|choice| is_choice(choice, value)) => {
                let choices = Value::from(&Literal::List(choices.clone()));
                fail!("Value must be one of: {}", self.readable(&choices))
            }
            Constraint::Input(kind) => {
                let wanted = if matches!(kind, InputKind::Number | InputKind::Color) {
                    Types::NUMBER
                } else {
                    Types::STRING
                };
                if value.types() != wanted {
                    let shown = value
                        .as_number()
                        .map_or_else(|| self.display(value), logoc_core::number::to_java_string);
                    fail!("You can't set this to {shown}");
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }

    pub fn set_global(&mut self, index: usize, value: Value) -> Outcome {
        self.check_global(index, &value)?;
        self.context.globals[index] = value;
        Ok(())
    }

    pub fn set_default_shape(&mut self, breed: LiveSet, name: &str) -> Outcome {
        let (shapes, kind) = match breed.types() {
            Types::TURTLE_SET => (&mut self.turtles.shapes, "turtle"),
            Types::LINK_SET => (&mut self.links.shapes, "link"),
            _ => fail!("Cannot set the default shape of patches, because patches do not have shapes."),
        };
        let Some(shape) = shapes.find(name).cloned() else {
            fail!("\"{name}\" is not a currently defined {kind} shape.")
        };
        shapes.set_default(breed, shape);
        Ok(())
    }
}

fn is_choice(choice: &Literal, value: &Value) -> bool {
    match choice {
        Literal::Number(number) => value.as_number() == Some(*number),
        Literal::Boolean(truth) => value.as_boolean() == Some(*truth),
        Literal::Nobody => value.is_nobody(),
        Literal::Text(text) => value.as_str() == Some(text),
        Literal::List(choices) => value.as_list().is_some_and(|items| {
            items.len() == choices.len()
                && choices.iter().zip(items.iter()).all(|(choice, item)| is_choice(choice, item))
        }),
    }
}
