//! The sections for globals, turtles, patches and links.

use logoc_core::{Agent, LiveSet, Outcome, Types, Value};
use logoc_formats::model::{Dimensions, LinkVariable, TurtleVariable, canonical_name};
use logoc_world::{Perspective, World};
use rustc_hash::FxHashSet;

use super::Importer;
use super::rows::Rows;
use super::sections::{Sections, Title};
use crate::export::variable_names;
use crate::literal::{Message, find_or_create_link, message_of, who_number};

/// The columns that say who an agent is, or describe the world, rather than give a variable to set.
fn identifying_columns(kind: Types) -> &'static [&'static str] {
    match kind {
        Types::TURTLE => &["who", "breed"],
        Types::PATCH => &["pxcor", "pycor"],
        Types::LINK => &["end1", "end2", "breed"],
        _ => &[
            "min-pxcor",
            "max-pxcor",
            "min-pycor",
            "max-pycor",
            "screen-edge-x",
            "screen-edge-y",
            "perspective",
            "subject",
            "nextindex",
            "directed-links",
            "ticks",
        ],
    }
}

struct Columns {
    names: Vec<String>,
    variables: Vec<Variable>,
}

struct Variable {
    column: usize,
    index: usize,
    /// The last cell that was read and its value. Most cells repeat the one above them.
    last_cell: String,
    last_value: Value,
}

impl Columns {
    fn cell<'a>(&self, rows: &'a Rows, name: &str) -> Option<&'a str> {
        self.names
            .iter()
            .position(|column| column == name)
            .map(|column| rows.cell(column))
            .filter(|cell| !cell.is_empty())
    }
}

fn assign(world: &mut World, agent: Agent, index: usize, value: Value) -> Outcome {
    match (agent.turtle(), agent.patch(), agent.link()) {
        (Some(turtle), ..) => world.set_turtle_variable(turtle, index, value),
        (_, Some(patch), _) => world.set_patch_variable(patch, index, value),
        (.., Some(link)) => world.set_link_variable(link, index, value),
        _ => world.set_global(index, value),
    }
}

impl Importer<'_> {
    /// Reads the row of names. A global may share its name with an earlier column that describes the world.
    fn columns(&mut self, rows: &mut Rows, kind: Types) -> Result<Columns, Message> {
        self.require(rows, "the names of the variables")?;
        let mut names: Vec<String> =
            (0..rows.width()).map(|column| canonical_name(rows.cell(column)).into()).collect();
        while names.pop_if(|name| name.is_empty()).is_some() {}
        let known = variable_names(self.world, kind);
        let (mut variables, mut unknown) = (Vec::new(), Vec::new());
        for (column, name) in names.iter().enumerate() {
            if !identifying_columns(kind).contains(&name.as_str()) || names[..column].contains(name) {
                match known.iter().position(|known| known == name) {
                    Some(index) => variables.push(Variable {
                        column,
                        index,
                        last_cell: String::new(),
                        last_value: Value::ZERO,
                    }),
                    None => unknown.push(name),
                }
            }
        }
        for name in unknown {
            self.warn(format!("the {kind} variable {name} does not exist in this model, and is ignored"));
        }
        Ok(Columns { names, variables })
    }

    fn check_width(rows: &Rows, columns: &Columns) -> Result<(), Message> {
        let (found, wanted) = (rows.width(), columns.names.len());
        if found < wanted || (wanted..found).any(|column| !rows.cell(column).is_empty()) {
            return Err(format!("this row has {found} cells, but its section names {wanted} variables"));
        }
        Ok(())
    }

    fn essential(&mut self, rows: &Rows, columns: &Columns, name: &str) -> Result<Value, Message> {
        let cell = columns
            .cell(rows, name)
            .ok_or_else(|| format!("there is no value for {name}, which is essential"))?;
        self.read(cell).map_err(|message| format!("{name} is {cell}. {message}"))
    }

    fn integer(&mut self, rows: &Rows, columns: &Columns, name: &str) -> Result<i32, Message> {
        let whole = self
            .essential(rows, columns, name)?
            .as_number()
            .filter(|&number| f64::from(number as i32) == number);
        Ok(whole.ok_or_else(|| format!("{name} must be an integer"))? as i32)
    }

    fn optional(&mut self, rows: &Rows, columns: &Columns, name: &str) -> Result<Value, Message> {
        if columns.cell(rows, name).is_some() {
            self.essential(rows, columns, name)
        } else {
            Ok(Value::NOBODY)
        }
    }

    /// Clears the world and gives it the file's size, then sets what belongs to the observer.
    pub(super) fn globals(&mut self, mut rows: Rows) -> Result<(), Message> {
        let mut columns = self.columns(&mut rows, Types::OBSERVER)?;
        self.require(&mut rows, "the values of the globals")?;
        Self::check_width(&rows, &columns)?;
        let dimensions = self.dimensions(&rows, &columns)?;
        if dimensions != self.world.dimensions() {
            self.world.resize(dimensions).map_err(message_of)?;
        }
        self.world.clear_all();
        crate::extension::clear(self.world);
        let directedness = self.optional(&rows, &columns, "directed-links")?;
        let directedness =
            directedness.as_str().filter(|&sort| sort != "NEITHER").map(|sort| sort == "DIRECTED");
        self.world.set_unbreeded_directedness(directedness);
        if let Some(ticks) = self.optional(&rows, &columns, "ticks")?.as_number() {
            self.world.ticks = ticks;
        }
        if let Some(next) = self.optional(&rows, &columns, "nextindex")?.as_number() {
            self.world.advance_who(next as u64).map_err(message_of)?;
        }
        let subject = self.optional(&rows, &columns, "subject")?;
        let perspective = match self.optional(&rows, &columns, "perspective")?.as_number() {
            Some(1.0) => subject.as_turtle().map(Perspective::Ride),
            Some(2.0) => subject.as_turtle().map(Perspective::Follow),
            Some(3.0) => subject.as_agent().map(Perspective::Watch),
            _ => None,
        };
        self.world.set_perspective(perspective.unwrap_or(Perspective::Observe));
        self.variables(&rows, &mut columns, Agent::OBSERVER);
        Ok(())
    }

    fn dimensions(&mut self, rows: &Rows, columns: &Columns) -> Result<Dimensions, Message> {
        let mut axis = |edge: &str, min: &str, max: &str| -> Result<(i32, i32), Message> {
            // Before NetLogo 3.1 every world was centred.
            if columns.cell(rows, edge).is_some() && columns.cell(rows, min).is_none() {
                return self.integer(rows, columns, edge).map(|reach| (reach.saturating_neg(), reach));
            }
            Ok((self.integer(rows, columns, min)?, self.integer(rows, columns, max)?))
        };
        let (min_pxcor, max_pxcor) = axis("screen-edge-x", "min-pxcor", "max-pxcor")?;
        let (min_pycor, max_pycor) = axis("screen-edge-y", "min-pycor", "max-pycor")?;
        Ok(Dimensions { min_pxcor, max_pxcor, min_pycor, max_pycor, ..self.world.dimensions() })
    }

    pub(super) fn agents(&mut self, sections: &Sections) -> Result<(), Message> {
        let mut defined = FxHashSet::default();
        for (title, kind) in
            [(Title::Turtles, Types::TURTLE), (Title::Patches, Types::PATCH), (Title::Links, Types::LINK)]
        {
            if !sections.has(title) {
                continue;
            }
            let mut rows = sections.rows(title);
            let mut columns = self.columns(&mut rows, kind)?;
            while self.advance(&mut rows) {
                Self::check_width(&rows, &columns)?;
                let agent = match kind {
                    Types::TURTLE => self.turtle(&rows, &columns)?,
                    Types::PATCH => self.patch(&rows, &columns)?,
                    _ => self.link(&rows, &columns)?,
                };
                defined.extend(agent.turtle());
                self.variables(&rows, &mut columns, agent);
            }
        }
        match self.world.turtles_of(LiveSet::TURTLES).into_iter().find(|turtle| !defined.contains(turtle)) {
            Some(turtle) => Err(format!(
                "{} was referenced in an agentset or agent but was not defined in the TURTLES section.",
                self.world.agent_name(turtle.into())
            )),
            None => Ok(()),
        }
    }

    fn breed(&mut self, rows: &Rows, columns: &Columns, all: LiveSet) -> LiveSet {
        let Some(cell) = columns.cell(rows, "breed") else { return all };
        let breed = self.read(cell).ok().and_then(|value| value.as_live_set());
        breed.filter(|breed| breed.types() == all.types()).unwrap_or_else(|| {
            self.warn(format!("{cell} is not a breed of this model, so its members get none"));
            all
        })
    }

    fn turtle(&mut self, rows: &Rows, columns: &Columns) -> Result<Agent, Message> {
        let who = who_number(&self.essential(rows, columns, "who")?)?;
        let breed = self.breed(rows, columns, LiveSet::TURTLES);
        let turtle = self.world.find_or_create_turtle(who).map_err(message_of)?;
        self.world.set_turtle_built_in(turtle, TurtleVariable::Breed, breed.into()).map_err(message_of)?;
        Ok(turtle.into())
    }

    fn patch(&mut self, rows: &Rows, columns: &Columns) -> Result<Agent, Message> {
        let (x, y) = (self.integer(rows, columns, "pxcor")?, self.integer(rows, columns, "pycor")?);
        let grid = self.world.grid();
        if !(grid.x.contains(x.into()) && grid.y.contains(y.into())) {
            return Err("Illegal Patch Coordinate- pxcor and pycor must be in range.".into());
        }
        Ok(self.world.patch(grid.index(x, y)).into())
    }

    fn link(&mut self, rows: &Rows, columns: &Columns) -> Result<Agent, Message> {
        let mut end = |end: LinkVariable| -> Result<_, Message> {
            Ok(self
                .essential(rows, columns, end.name())?
                .as_turtle()
                .ok_or("a link's end points must be turtles")?)
        };
        let (from, to) = (end(LinkVariable::End1)?, end(LinkVariable::End2)?);
        let breed = self.breed(rows, columns, LiveSet::LINKS);
        let link = find_or_create_link(self.world, from, to, breed).map_err(message_of)?;
        Ok(link.ok_or("this link cannot be made")?.into())
    }

    fn value(&mut self, variable: &mut Variable, cell: &str) -> Result<Value, Message> {
        // Two objects that are written alike must stay two.
        if cell != variable.last_cell || (variable.last_value.is_counted() && cell.contains("{{")) {
            variable.last_value = self.read(cell)?;
            cell.clone_into(&mut variable.last_cell);
        }
        Ok(variable.last_value.clone())
    }

    /// An empty cell, as for another breed's variable, leaves the variable as it is.
    fn variables(&mut self, rows: &Rows, columns: &mut Columns, agent: Agent) {
        for variable in &mut columns.variables {
            let Variable { column, index, .. } = *variable;
            let cell = rows.cell(column);
            if cell.is_empty() {
                continue;
            }
            let assigned = self
                .value(variable, cell)
                .and_then(|value| assign(self.world, agent, index, value).map_err(message_of));
            if let Err(message) = assigned {
                let message = if cell.starts_with("(anonymous") {
                    "Anonymous procedures cannot be imported."
                } else {
                    &message
                };
                self.warn(format!("{} keeps its default value. {message}", columns.names[column]));
            }
        }
    }
}
