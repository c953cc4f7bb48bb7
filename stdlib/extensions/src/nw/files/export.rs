//! A network as tables of text, ready for any format.

use super::Format;
use crate::nw::algorithms::Edge;
use crate::nw::context::Network;
use logoc_core::{Outcome, Types, Value};
use logoc_world::{Style, World, color};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Double,
    Boolean,
    String,
}

impl Kind {
    fn of(value: &Value) -> Kind {
        match value.types() {
            Types::NUMBER => Kind::Double,
            Types::BOOLEAN => Kind::Boolean,
            _ => Kind::String,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Kind::Double => "double",
            Kind::Boolean => "boolean",
            Kind::String => "string",
        }
    }
}

pub struct Column {
    /// In upper case.
    pub name: String,
    pub kind: Kind,
    /// Absent for an agent whose breed lacks the variable.
    pub cells: Vec<Option<String>>,
}

impl Column {
    /// Whether every cell can be read as the column's kind.
    pub fn is_uniform(&self) -> bool {
        self.cells.iter().flatten().all(|cell| match self.kind {
            Kind::Double => super::syntax::number(cell, 0).is_ok(),
            Kind::Boolean => ["true", "false", "0", "1"].contains(&cell.as_str()),
            Kind::String => true,
        })
    }
}

/// The variables of all the turtles, or of all the links. Outside GraphML, colour is not among the columns.
#[derive(Default)]
pub struct Sheet {
    pub columns: Vec<Column>,
    pub colors: Vec<[u8; 3]>,
}

impl Sheet {
    fn new<'a>(
        world: &'a World,
        format: Format,
        rows: usize,
        names: impl Iterator<Item = &'a str>,
        value: impl Fn(usize, usize) -> Option<&'a Value>,
    ) -> Outcome<Sheet> {
        let mut sheet = Sheet::default();
        for (variable, name) in names.enumerate() {
            let values = || (0..rows).map(|row| value(row, variable));
            if name == "color" && format != Format::GraphMl {
                sheet.colors = values().flatten().map(channels).collect();
                continue;
            }
            // NetLogo types a GraphML attribute by the first agent alone.
            let mut kinds = values().flatten().map(Kind::of);
            let first =
                kinds.next().filter(|&first| format == Format::GraphMl || kinds.all(|kind| kind == first));
            let text = |value: &Value| {
                let (mut text, is_list) = (String::new(), value.as_list().is_some());
                let style = if is_list && format != Format::GraphMl { Style::Readable } else { Style::Plain };
                world.write_value(&mut text, value, style).map(|()| text)
            };
            let cells = values().map(|value| value.map(text).transpose()).collect::<Outcome<_>>()?;
            sheet.add(Column { name: name.to_uppercase(), kind: first.unwrap_or(Kind::String), cells });
        }
        Ok(sheet)
    }

    /// A breed's variable may hide one of the same name, and then takes its place in the rows of that breed.
    fn add(&mut self, column: Column) {
        let Some(earlier) = self.columns.iter_mut().find(|earlier| earlier.name == column.name) else {
            return self.columns.push(column);
        };
        for (cell, later) in earlier.cells.iter_mut().zip(column.cells).filter(|(_, later)| later.is_some()) {
            earlier.kind = if earlier.kind == column.kind { column.kind } else { Kind::String };
            *cell = later;
        }
    }

    /// The cells that a row has, each with its column.
    pub fn cells(&self, row: usize) -> impl Iterator<Item = (&Column, &str)> {
        self.columns.iter().filter_map(move |column| Some((column, column.cells[row].as_deref()?)))
    }

    pub fn cell(&self, row: usize, name: &str) -> Option<&str> {
        self.cells(row).find(|(column, _)| column.name == name).map(|(_, cell)| cell)
    }

    /// The weight of a link: its variable of that name if it is a number, or else 1.
    pub fn weight(&self, row: usize) -> &str {
        self.cell(row, "WEIGHT").filter(|cell| cell.parse::<f64>().is_ok()).unwrap_or("1")
    }
}

fn channels(color: &Value) -> [u8; 3] {
    match color.as_list() {
        Some(list) => [0, 1, 2].map(|index| list.get(index).and_then(Value::as_number).unwrap_or(0.0) as u8),
        None => color::unpack(color::to_argb(color.as_number().unwrap_or(0.0))),
    }
}

pub struct Export<'a> {
    pub identifiers: Vec<String>,
    pub turtles: Sheet,
    pub edges: &'a [Edge],
    pub links: Sheet,
    /// Whether any link is.
    pub is_directed: bool,
}

impl<'a> Export<'a> {
    pub fn new(world: &World, network: &'a Network, format: Format) -> Outcome<Export<'a>> {
        let (schema, Network { turtles, links, graph, .. }) = (world.schema(), network);
        let space = if format == Format::GraphMl { " " } else { "-" };
        let of_turtle = |row: usize, index| {
            world.turtle_owns(turtles[row], index).then(|| world.turtle_variable(turtles[row], index))
        };
        let of_link = |row: usize, index| {
            world.link_owns(links[row], index).then(|| world.link_variable(links[row], index))
        };
        Ok(Export {
            identifiers: turtles
                .iter()
                .map(|&turtle| world.agent_name(turtle.into()).replace(' ', space))
                .collect(),
            turtles: Sheet::new(
                world,
                format,
                turtles.len(),
                schema.turtle_variables().chain(schema.breed_variables()),
                of_turtle,
            )?,
            edges: &graph.edges,
            links: Sheet::new(
                world,
                format,
                links.len(),
                schema.link_variables().chain(schema.link_breed_variables()),
                of_link,
            )?,
            is_directed: graph.is_directed(),
        })
    }

    /// Whether two edges have the same ends, to a reader that takes all edges to be of the graph's own sort.
    pub fn has_parallel_edges(&self) -> bool {
        let mut seen = rustc_hash::FxHashSet::default();
        !self.edges.iter().all(|&Edge { ends: [from, to], .. }| {
            seen.insert(if self.is_directed { (from, to) } else { (from.min(to), from.max(to)) })
        })
    }

    /// The identifiers of a link's ends.
    pub fn ends(&self, row: usize) -> [&str; 2] {
        self.edges[row].ends.map(|end| self.identifiers[end as usize].as_str())
    }
}
