//! Turtles: their rows, births and deaths.

use std::mem::offset_of;

use logoc_core::{Agent, LiveSet, Outcome, Patch, Text, Turtle, Types, Value, fail};

use crate::geometry::Point;
use crate::population::Row;
use crate::shapes::Shapes;
use crate::{Perspective, World, color, limits};

/// In a row's `sine`: the step of `fd 1` has not been worked out for its heading.
pub(crate) const STALE_SINE: f64 = 2.0;

/// The words that models use least come first, so that the busiest lie next to the model's own variables.
#[derive(Clone)]
#[repr(C)]
pub struct TurtleRow {
    pub pen_mode: Text,
    pub pen_size: f64,
    pub label_color: Value,
    pub label: Value,
    pub shape: Text,
    /// A boolean.
    pub hidden: Value,
    pub size: f64,
    pub who: f64,
    pub color: Value,
    pub(crate) sine: f64,
    pub(crate) cosine: f64,
    pub heading: f64,
    pub patch: Patch,
    /// See `occupants`. Together these make a tiny number, and so a valid value.
    pub(crate) previous_here: u32,
    pub(crate) next_here: u32,
    pub xcor: f64,
    pub ycor: f64,
    pub breed: LiveSet,
    pub(crate) handle: u64,
}

// SAFETY: every field is a value, a finite number, a handle with or without its tag, or the pair of slots.
unsafe impl Row for TurtleRow {
    type Handle = Turtle;
    type Key = u64;
    const ALL: LiveSet = LiveSet::TURTLES;
    const PLURAL: &str = "turtles";
    const TEXTS: [usize; 2] = [offset_of!(TurtleRow, pen_mode), offset_of!(TurtleRow, shape)];

    #[inline(always)]
    fn handle(slot: usize, generation: u32) -> Turtle {
        Turtle::new(slot, generation)
    }

    fn breed_at(index: usize) -> LiveSet {
        LiveSet::turtle_breed(index)
    }

    fn occupant_and_breed(&self) -> (u64, LiveSet) {
        (self.handle, self.breed)
    }

    #[inline(always)]
    fn occupant(&mut self) -> &mut u64 {
        &mut self.handle
    }

    #[inline(always)]
    fn breed_and_shape(&mut self) -> (&mut LiveSet, &mut Text) {
        (&mut self.breed, &mut self.shape)
    }
}

impl TurtleRow {
    #[inline(always)]
    pub fn position(&self) -> Point {
        Point { x: self.xcor, y: self.ycor }
    }

    pub fn is_hidden(&self) -> bool {
        self.hidden.as_boolean() == Some(true)
    }

    #[inline(always)]
    pub(crate) fn key(&self) -> u64 {
        self.who as i64 as u64
    }

    /// The turtle in a row that is known to be occupied.
    #[inline(always)]
    pub(crate) fn turtle(&self) -> Turtle {
        debug_assert!(self.handle > logoc_core::value::tag::PAYLOAD);
        // SAFETY: an occupied row holds its turtle's handle.
        unsafe { Turtle::from_bits(self.handle) }
    }
}

impl World {
    /// A dead turtle's row holds its last values, or another turtle's. This panics at a slot that the world lacks.
    #[inline(always)]
    pub fn turtle(&self, turtle: Turtle) -> &TurtleRow {
        self.turtles.row(turtle.slot())
    }

    #[inline(always)]
    pub(crate) fn turtle_mut(&mut self, turtle: Turtle) -> &mut TurtleRow {
        self.turtles.row_mut(turtle.slot())
    }

    #[inline(always)]
    pub fn turtle_is_alive(&self, turtle: Turtle) -> bool {
        self.turtles.find(turtle.slot()).is_some_and(|row| row.handle == turtle.bits())
    }

    /// The members of `turtles` or a breed, in who order.
    pub fn turtles_of(&self, breed: LiveSet) -> Vec<Turtle> {
        self.members(&breed.into()).iter().filter_map(|agent| agent.turtle()).collect()
    }

    #[inline]
    pub fn turtle_numbered(&self, who: u64) -> Option<Turtle> {
        let holder = self.turtles.rosters[0].borrow_mut().last_holder(who);
        holder.and_then(Agent::turtle).filter(|&turtle| self.turtle_is_alive(turtle))
    }

    pub fn turtle_shapes(&self) -> &Shapes {
        &self.turtles.shapes
    }

    pub fn next_who(&self) -> u64 {
        self.next_who
    }

    /// For importing a world. The number never goes back to one that a turtle has had.
    pub fn advance_who(&mut self, next: u64) -> Outcome {
        if next >= limits::WHO {
            fail!("Who numbers must be less than {}.", limits::WHO);
        }
        self.next_who = self.next_who.max(next);
        Ok(())
    }

    /// For importing a world: the turtle with this number, made if there is none.
    pub fn find_or_create_turtle(&mut self, who: u64) -> Outcome<Turtle> {
        if let Some(turtle) = self.turtle_numbered(who) {
            return Ok(turtle);
        }
        self.advance_who(who.saturating_add(1))?;
        let next = std::mem::replace(&mut self.next_who, who);
        let origin = self.patches.patch(self.grid.index(0, 0));
        let turtle = self.create_turtle(LiveSet::TURTLES, origin, color::BLACK, 0.0);
        self.next_who = next;
        turtle
    }

    /// Fails unless this many more turtles can be made.
    #[inline]
    pub fn make_room_for_turtles(&mut self, count: usize) -> Outcome {
        self.turtles.make_room(count)
    }

    /// Makes a turtle at the centre of a patch. Its colour and heading must be in range.
    #[inline]
    pub fn create_turtle(
        &mut self,
        breed: LiveSet,
        patch: Patch,
        color: f64,
        heading: f64,
    ) -> Outcome<Turtle> {
        self.turtles.make_room(1)?;
        let Point { x, y } = self.patch_center(patch);
        let turtle = self.turtles.occupy(breed, |turtles, turtle| TurtleRow {
            pen_mode: self.texts.up.clone(),
            pen_size: 1.0,
            label_color: color::WHITE.into(),
            label: self.texts.empty.clone().into(),
            shape: turtles.shapes.default_for(breed).clone(),
            hidden: Value::FALSE,
            size: 1.0,
            who: self.next_who as i64 as f64,
            color: color.into(),
            sine: STALE_SINE,
            cosine: 0.0,
            heading: if heading.is_nan() { f64::NAN } else { heading },
            patch,
            previous_here: 0,
            next_here: 0,
            xcor: x,
            ycor: y,
            breed,
            handle: turtle.bits(),
        });
        self.welcome(turtle);
        Ok(turtle)
    }

    /// Makes a turtle with a random colour and heading, as `create-turtles` and `sprout` do.
    #[inline]
    pub fn create_random_turtle(&mut self, breed: LiveSet, patch: Patch) -> Outcome<Turtle> {
        let color = 5 + 10 * self.context.generator.below(14) as i32;
        let heading = self.context.generator.below(360) as i32;
        self.create_turtle(breed, patch, color.into(), heading.into())
    }

    /// Makes a copy of a turtle. It keeps its parent's breed if the one given is `turtles`.
    #[inline]
    pub fn hatch(&mut self, parent: Turtle, breed: LiveSet) -> Outcome<Turtle> {
        self.turtles.make_room(1)?;
        let who = self.next_who as i64 as f64;
        let row = self.turtle(parent).clone();
        let breed = if breed == LiveSet::TURTLES { row.breed } else { breed };
        let changes_breed = breed != row.breed;
        let child = self.turtles.occupy(breed, |_, child| TurtleRow { who, handle: child.bits(), ..row });
        self.turtles.copy_declared(parent.slot(), child.slot());
        if changes_breed {
            self.turtles.rebrand(child.slot(), breed);
        }
        self.welcome(child);
        Ok(child)
    }

    #[inline(always)]
    fn welcome(&mut self, turtle: Turtle) {
        let &TurtleRow { breed, patch, .. } = self.turtle(turtle);
        self.turtles.enrol(breed, self.next_who, turtle);
        self.next_who += 1;
        self.note_arrival(turtle, patch);
    }

    #[inline]
    pub fn kill_turtle(&mut self, turtle: Turtle) {
        if !self.turtle_is_alive(turtle) {
            return;
        }
        if !self.attachments(turtle).is_empty() {
            self.kill_links_of(turtle);
        }
        if !self.line_thicknesses.is_empty() {
            self.line_thicknesses.remove(&turtle);
        }
        let row = self.turtle(turtle);
        let (breed, key, patch) = (row.breed, row.key(), row.patch);
        self.note_departure(turtle, patch);
        self.turtles.strike_off(breed, key);
        self.turtles.vacate(turtle.slot(), turtle.generation());
        self.note_death(Types::TURTLE_SET);
    }

    /// For an agent that is about to run something which may kill it, and after which NetLogo would let it go on with
    /// its variables.
    pub fn hold_row(&mut self, agent: Agent) {
        match (agent.turtle(), agent.link()) {
            (Some(turtle), _) => self.turtles.hold(turtle.slot()),
            (_, Some(link)) => self.links.hold(link.slot()),
            _ => {}
        }
    }

    /// Lets the held rows be reused. For when the observer runs, and so no other agent is in the middle of its turn.
    pub fn release_rows(&mut self) {
        self.turtles.release_held();
        self.links.release_held();
    }

    pub(crate) fn change_turtle_breed(&mut self, turtle: Turtle, breed: LiveSet) {
        let row = self.turtle(turtle);
        let (old, key) = (row.breed, row.key());
        if old == breed {
            return;
        }
        if old != LiveSet::TURTLES {
            self.turtles.remove_from(old.number(), key);
        }
        if breed != LiveSet::TURTLES {
            self.turtles.add_to(breed.number(), key, turtle);
        }
        self.turtles.rebrand(turtle.slot(), breed);
    }

    pub fn clear_turtles(&mut self) {
        self.clear_links();
        self.turtles.clear();
        self.clear_occupants();
        self.line_thicknesses.clear();
        self.note_death(Types::TURTLE_SET);
        (self.next_who, self.has_pens_or_ties, self.perspective) = (0, false, Perspective::Observe);
    }

    /// As `__set-line-thickness` left it.
    pub fn line_thickness(&self, turtle: Turtle) -> f64 {
        self.line_thicknesses.get(&turtle).copied().unwrap_or(0.0)
    }

    pub fn set_line_thickness(&mut self, turtle: Turtle, thickness: f64) {
        self.line_thicknesses.insert(turtle, thickness);
    }
}
